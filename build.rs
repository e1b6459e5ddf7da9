//! Links the system's PROJ, and stops the build with the remedy if a system library is missing.
//! The crates that bind the libraries would only fail at its very end.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(all(feature = "bundled", feature = "system-proj")) {
        println!("cargo::error=The feature bundled excludes system-proj and GDAL.");
        println!("cargo::error=Build with --no-default-features --features command,bundled.");
        return;
    }
    #[cfg(feature = "system-proj")]
    find_libraries();
    // PROJ asks Windows for the user's folders, and proj-sys does not link what answers.
    if cfg!(feature = "bundled") && std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        println!("cargo::rustc-link-lib=shell32");
        println!("cargo::rustc-link-lib=ole32");
    }
}

#[cfg(feature = "system-proj")]
fn find_libraries() {
    let is_set = |name: &str| std::env::var_os(name).is_some();
    if is_set("DOCS_RS") {
        return;
    }
    // With these set, the libraries are beside GDAL, and pkg-config is not how they are found.
    if is_set("GDAL_HOME") || is_set("GDAL_LIB_DIR") {
        println!("cargo::rustc-link-lib=proj");
        return;
    }
    // A missing GDAL never gets this far, since gdal-sys stops first with a message of its own.
    for (library, version) in [("proj", "7.2"), ("sqlite3", "3.26")] {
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
}
