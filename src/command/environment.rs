//! The settings of the process, which the library leaves to its owner.
//!
//! QGIS, conda and PostGIS point PROJ and GDAL at their own files. Those suit their versions of the
//! libraries, and can break the ones that this program loads.

use std::env;
use std::ffi::OsStr;
use std::path::Path;

use crate::crs::catalogue::database_version;

const DATA_SETTINGS: [&str; 3] = ["PROJ_DATA", "PROJ_LIB", "GDAL_DATA"];

/// This must run before any other thread is started, since one could read the environment.
pub(super) fn prepare() {
    // The contexts of the `proj` crate and of GDAL would otherwise fetch grids, and print.
    set("PROJ_NETWORK", Some("OFF".as_ref()));
    set("PROJ_DEBUG", Some("0".as_ref()));
    // A self-contained build heeds none of the others.
    if !cfg!(feature = "bundled") {
        drop_foreign_data();
        drop_foreign_plugins();
    }
}

fn set(name: &str, value: Option<&OsStr>) {
    // SAFETY: only `prepare` comes here, while the program has a single thread.
    unsafe {
        match value {
            Some(value) => env::set_var(name, value),
            None => env::remove_var(name),
        }
    }
}

/// The settings stay if they lead to a database of PROJ's own version, as they do for a folder of
/// grids beside it, or if PROJ finds none without them.
fn drop_foreign_data() {
    let settings = DATA_SETTINGS.map(|name| (name, env::var_os(name)));
    if settings.iter().all(|(_, value)| value.is_none()) {
        return;
    }
    let named = database_version();
    DATA_SETTINGS.iter().for_each(|name| set(name, None));
    let own = database_version();
    if own.is_none() || own == named {
        for (name, value) in settings {
            set(name, value.as_deref());
        }
    }
}

/// Plugins that lie beside a GDAL would load it as a second one. If it is the one in use, it finds
/// them without being told.
fn drop_foreign_plugins() {
    let folders = env::var_os("GDAL_DRIVER_PATH").unwrap_or_default();
    if env::split_paths(&folders).any(|folder| is_beside_a_gdal(&folder)) {
        set("GDAL_DRIVER_PATH", None);
    }
}

fn is_beside_a_gdal(folder: &Path) -> bool {
    let Some(Ok(entries)) = folder.parent().map(Path::read_dir) else {
        return false;
    };
    entries
        .flatten()
        .any(|entry| entry.file_name().to_string_lossy().starts_with("libgdal."))
}
