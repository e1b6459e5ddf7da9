//! Keeps GDAL on this machine while it opens a user's file.
//!
//! A local file can point elsewhere: a VRT to a URL or a database, GML to a remote schema, and a
//! few lines of XML to a web service. None of these is followed.

use std::path::Path;

use gdal::config::{clear_thread_local_config_option, set_thread_local_config_option};
use gdal::{DriverManager, Metadata};

use super::unwrapped::{Hooks, identify};
use crate::base::error::{Error, Result};
use crate::io::errors::unreadable;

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

/// GDAL ignores the case of names, and takes an attribute for an element of the same name.
fn check_sources(path: &Path, depth: usize) -> Result<()> {
    let bytes = std::fs::read(path).map_err(unreadable)?;
    let text = String::from_utf8_lossy(&bytes);
    let document = roxmltree::Document::parse(&text).map_err(|error| {
        Error::input(
            format!("it is not valid XML ({error})"),
            "Correct that place.",
        )
    })?;
    for node in document.descendants().filter(roxmltree::Node::is_element) {
        let attributes = node.attributes().map(|own| (own.name(), own.value()));
        let is_relative = attributes.clone().any(|(name, value)| {
            name.eq_ignore_ascii_case("relativeToVRT")
                && !["0", "no", "false", "off"].contains(&value.to_lowercase().as_str())
        });
        // Parsers differ in how they join the text around a comment, so a source may hold nothing else.
        let contents = node.text().filter(|_| node.children().count() == 1);
        for (name, value) in
            attributes.chain([(node.tag_name().name(), contents.unwrap_or_default())])
        {
            if name.eq_ignore_ascii_case("SrcSQL") {
                return Err(refuse(
                    "a virtual layer with SrcSQL could reach the network",
                ));
            }
            if name.eq_ignore_ascii_case("SrcDataSource") {
                check_source(
                    value.trim_start(),
                    path.parent().filter(|_| is_relative),
                    depth,
                )?;
            }
        }
    }
    Ok(())
}

fn check_source(source: &str, folder: Option<&Path>, depth: usize) -> Result<()> {
    let source = source.strip_prefix("CSV:").unwrap_or(source);
    let file = folder.unwrap_or(Path::new("")).join(source);
    if source.is_empty() || !file.exists() || source.starts_with("/vsi") || source.contains("://") {
        return Err(refuse(format!(
            "its source '{source}' is not a local file, and nothing is fetched unless you type its URL"
        )));
    }
    check_virtual(&file, depth + 1)
}
