//! Keeps GDAL on this machine while it opens a user's file.
//!
//! A local file can point elsewhere: a VRT to a URL or a database, GML to a remote schema, and a
//! few lines of XML to a web service. None of these is followed.

use std::path::Path;

use gdal::config::{clear_thread_local_config_option, set_thread_local_config_option};
use gdal::{DriverManager, Metadata};

use super::unwrapped::{Hooks, identify};
use crate::base::error::{Error, Result};
use crate::io::vrt::{Reference, Virtual};

/// How many virtual layers may stand one on another.
const DEEPEST: usize = 8;

/// Drivers that talk to a server or start another program.
const REMOTE: &str = "ADBC AmigoCloud Carto CouchDB CSW EEDA Elasticsearch GDALG GMLAS GPSBabel HANA HTTP IDB \
    MongoDBv3 MSSQLSpatial MySQL NGW OAPIF OCI ODBC OGCAPI OGR_OGDI PGeo PLSCENES PostgreSQL SDE WFS";

/// Set for this thread only. They also stop GDAL from leaving files beside the user's.
const SETTINGS: [(&str, &str); 7] = [
    // libcurl refuses an unknown proxy scheme before it connects to anything.
    ("GDAL_HTTP_PROXY", "offline://offline"),
    ("GDAL_HTTPS_PROXY", "offline://offline"),
    ("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
    ("GML_DOWNLOAD_WFS_SCHEMA", "NO"),
    ("GML_DOWNLOAD_SCHEMA", "NO"),
    ("OGR_SQLITE_STATIC_VIRTUAL_OGR", "NO"),
    ("GDAL_PAM_ENABLED", "NO"),
];

/// While it lives, GDAL prints nothing and makes no request from this thread.
pub(in crate::io) struct Offline {
    _hooks: Hooks,
}

impl Offline {
    pub(in crate::io) fn new() -> Self {
        for (key, value) in SETTINGS {
            set_thread_local_config_option(key, value).expect("no setting has a zero byte");
        }
        Self {
            _hooks: Hooks::new(false),
        }
    }
}

impl Drop for Offline {
    fn drop(&mut self) {
        for (key, _) in SETTINGS {
            clear_thread_local_config_option(key).expect("no setting has a zero byte");
        }
    }
}

/// The name of the driver that claims a file, judging by its name and first bytes.
pub(in crate::io) fn driver_for(path: &Path) -> Option<String> {
    let _offline = Offline::new();
    Some(identify(path, &local_drivers())?.short_name())
}

/// The vector drivers that read files.
pub(in crate::io) fn local_drivers() -> Vec<String> {
    DriverManager::all()
        .filter(|driver| driver.metadata_item("DCAP_VECTOR", "").is_some())
        .map(|driver| driver.short_name())
        .filter(|name| !REMOTE.split(' ').any(|remote| remote == name))
        .collect()
}

fn refuse(cause: impl Into<String>) -> Error {
    Error::input(
        cause,
        "Name the data file itself, or convert the layer with ogr2ogr.",
    )
}

/// Refuses a virtual layer unless all that it draws on are local files of local formats.
pub(in crate::io) fn check_virtual(path: &Path, depth: usize) -> Result<()> {
    match driver_for(path).as_deref() {
        Some("OGR_VRT" | "VRT") if depth < DEEPEST => check_sources(path, depth),
        Some("OGR_VRT" | "VRT") => Err(refuse(
            "its virtual layers refer to one another without end",
        )),
        None if depth > 0 => Err(refuse(format!(
            "its source '{}' is not in a local format",
            path.display()
        ))),
        _ => Ok(()),
    }
}

fn check_sources(path: &Path, depth: usize) -> Result<()> {
    let layer = Virtual::read(path)?;
    if layer.has_sql {
        return Err(refuse(
            "a virtual layer with SrcSQL could reach the network",
        ));
    }
    for Reference { name, file, .. } in layer.references {
        if name.is_empty() || !file.exists() || name.starts_with("/vsi") || name.contains("://") {
            return Err(refuse(format!(
                "its source '{name}' is not a local file, and nothing is fetched unless you type its URL"
            )));
        }
        check_virtual(&file, depth + 1)?;
    }
    Ok(())
}
