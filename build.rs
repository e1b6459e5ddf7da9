//! Links the system's PROJ, notes which GDAL to load, and stops the build with the remedy if a
//! system library is missing. The crates that bind the libraries would only fail at its very end.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(all(feature = "bundled", feature = "system-proj")) {
        println!("cargo::error=The feature bundled excludes system-proj and GDAL.");
        println!("cargo::error=Build with --no-default-features --features command,bundled.");
        return;
    }
    #[cfg(feature = "system-proj")]
    system::find_libraries();
    // PROJ asks Windows for the user's folders, and proj-sys does not link what answers.
    if cfg!(feature = "bundled") && std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        println!("cargo::rustc-link-lib=shell32");
        println!("cargo::rustc-link-lib=ole32");
    }
}

#[cfg(feature = "system-proj")]
mod system {
    use std::env;
    use std::path::{Path, PathBuf};
    use std::process::Command;

    pub fn find_libraries() {
        if env::var_os("DOCS_RS").is_some() {
            return note_gdal(Path::new(""));
        }
        if let Some(folder) = named_gdal_folder() {
            // The libraries are then beside GDAL, and pkg-config is not how they are found.
            println!("cargo::rustc-link-search={}", folder.display());
            println!("cargo::rustc-link-lib=proj");
            return note_gdal(&folder);
        }
        let mut libraries = vec![("proj", "7.2"), ("sqlite3", "3.26")];
        if cfg!(feature = "gdal") {
            libraries.push(("gdal", "3.4"));
        }
        for (library, version) in libraries {
            let found = pkg_config::Config::new()
                .cargo_metadata(library == "proj")
                .atleast_version(version)
                .probe(library);
            if found.is_err() {
                println!("cargo::error=pkg-config does not find {library} {version} or later.");
                for line in include_str!("scripts/libraries.txt").lines() {
                    println!("cargo::error={line}");
                }
                return;
            }
        }
        if cfg!(feature = "gdal") {
            note_gdal(&gdal_folder());
        }
    }

    /// Debian's pkg-config file names a folder that GDAL is not in, so the linker is asked too.
    fn gdal_folder() -> PathBuf {
        let named = PathBuf::from(pkg_config::get_variable("gdal", "libdir").unwrap_or_default());
        if named.join("libgdal.so").exists() {
            return named;
        }
        let linker = env::var_os("RUSTC_LINKER").unwrap_or("cc".into());
        let answer = Command::new(linker)
            .arg("-print-file-name=libgdal.so")
            .output();
        let printed = answer.map(|answer| answer.stdout).unwrap_or_default();
        let found = Path::new(String::from_utf8_lossy(&printed).trim()).canonicalize();
        found
            .ok()
            .and_then(|file| Some(file.parent()?.into()))
            .unwrap_or(named)
    }

    fn named_gdal_folder() -> Option<PathBuf> {
        println!("cargo::rerun-if-env-changed=GDAL_LIB_DIR");
        println!("cargo::rerun-if-env-changed=GDAL_HOME");
        let under_home = env::var_os("GDAL_HOME").map(|home| Path::new(&home).join("lib"));
        env::var_os("GDAL_LIB_DIR")
            .map(PathBuf::from)
            .or(under_home)
    }

    /// Tells the crate where GDAL is, given the folder of the libraries to link.
    fn note_gdal(libraries: &Path) {
        let (folder, file) = match env::var("CARGO_CFG_TARGET_OS").as_deref() {
            Ok("windows") => (libraries.with_file_name("bin"), "gdal.dll".into()),
            Ok("macos") => {
                let number = interface_number(&libraries.join("libgdal.dylib"));
                (libraries.into(), format!("libgdal{number}.dylib"))
            }
            _ => {
                let number = interface_number(&libraries.join("libgdal.so"));
                (libraries.into(), format!("libgdal.so{number}"))
            }
        };
        println!("cargo::rustc-env=NEARSTAT_GDAL_FOLDER={}", folder.display());
        println!("cargo::rustc-env=NEARSTAT_GDAL_FILE={file}");
    }

    /// The ".32" of libgdal.so.32.3.6.2, if `link` leads there. Only a name with that number is
    /// installed without the development files, and it stays through small updates.
    fn interface_number(link: &Path) -> String {
        let target = link.canonicalize().unwrap_or_default();
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let number = name.split('.').find(|part| part.parse::<u32>().is_ok());
        number.map_or(String::new(), |number| format!(".{number}"))
    }
}
