//! The settings of the process, which the library leaves to its owner.
//!
//! QGIS, conda and PostGIS point PROJ and GDAL at their own files. Those suit their versions of the
//! libraries, and can break the ones that this program loads.

use std::env;
use std::ffi::{CStr, CString};
use std::path::Path;

const DATA_SETTINGS: [&str; 3] = ["PROJ_DATA", "PROJ_LIB", "GDAL_DATA"];

/// # Safety
/// No other thread may be running, since it could read the environment.
pub unsafe fn prepare() {
    unsafe {
        // GDAL makes PROJ contexts of its own.
        env::set_var("PROJ_NETWORK", "OFF");
        env::set_var("PROJ_DEBUG", "0");
        // A self-contained build heeds none of the others.
        if !cfg!(feature = "bundled") {
            drop_foreign_data();
            drop_foreign_plugins();
        }
    }
}

/// The settings stay if they lead to a database of PROJ's own version, as they do for a folder of
/// grids beside it, or if PROJ finds none without them.
unsafe fn drop_foreign_data() {
    let settings: Vec<_> = env::vars_os()
        .filter(|(name, _)| DATA_SETTINGS.iter().any(|setting| name == setting))
        .collect();
    if settings.is_empty() {
        return;
    }
    let named = database_version();
    for (name, _) in &settings {
        unsafe { env::remove_var(name) };
    }
    let own = database_version();
    if own.is_none() || own == named {
        for (name, value) in settings {
            unsafe { env::set_var(name, value) };
        }
    }
}

/// The version of PROJ for which the database that it finds was made.
fn database_version() -> Option<CString> {
    // SAFETY: the context lends the text, which is copied before the context is freed.
    unsafe {
        let context = proj_sys::proj_context_create();
        proj_sys::proj_log_level(context, proj_sys::PJ_LOG_LEVEL_PJ_LOG_NONE);
        let text = proj_sys::proj_context_get_database_metadata(context, c"PROJ.VERSION".as_ptr());
        let version = text.as_ref().map(|_| CStr::from_ptr(text).to_owned());
        proj_sys::proj_context_destroy(context);
        version
    }
}

/// Plugins that lie beside a GDAL would load it as a second one. If it is the one in use, it finds
/// them without being told.
unsafe fn drop_foreign_plugins() {
    let folders = env::var_os("GDAL_DRIVER_PATH").unwrap_or_default();
    if env::split_paths(&folders).any(|folder| is_beside_a_gdal(&folder)) {
        unsafe { env::remove_var("GDAL_DRIVER_PATH") };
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
