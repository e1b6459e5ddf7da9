//! Keeps GDAL on this machine while it opens a user's file.
//!
//! A local file can point elsewhere: a VRT to a URL or a database, GML to a remote schema, and a
//! few lines of XML to a web service. None of these is followed.

use std::ffi::CStr;
use std::path::Path;

use super::library::Gdal;
use super::messages::Quiet;
use super::requests::RequestsRefused;
use super::xml::{self, XmlNode};
use crate::base::error::{Error, Result};

/// How many virtual layers may stand one on another.
const DEEPEST: usize = 8;

/// Drivers that talk to a server or start another program.
const REMOTE: [&str; 27] = [
    "ADBC",
    "AmigoCloud",
    "Carto",
    "CouchDB",
    "CSW",
    "EEDA",
    "Elasticsearch",
    "GDALG",
    "GMLAS",
    "GPSBabel",
    "HANA",
    "HTTP",
    "IDB",
    "MongoDBv3",
    "MSSQLSpatial",
    "MySQL",
    "NGW",
    "OAPIF",
    "OCI",
    "ODBC",
    "OGCAPI",
    "OGR_OGDI",
    "PGeo",
    "PLSCENES",
    "PostgreSQL",
    "SDE",
    "WFS",
];

/// Set for this thread only. They also stop GDAL from leaving files beside the user's.
const SETTINGS: [(&CStr, &CStr); 7] = [
    // libcurl refuses an unknown proxy scheme before it connects to anything.
    (c"GDAL_HTTP_PROXY", c"offline://offline"),
    (c"GDAL_HTTPS_PROXY", c"offline://offline"),
    (c"CPL_VSIL_CURL_ALLOWED_FILENAME", c"none"),
    (c"GML_DOWNLOAD_WFS_SCHEMA", c"NO"),
    (c"GML_DOWNLOAD_SCHEMA", c"NO"),
    (c"OGR_SQLITE_STATIC_VIRTUAL_OGR", c"NO"),
    (c"GDAL_PAM_ENABLED", c"NO"),
];

/// While it lives, GDAL makes no request from this thread.
pub(in crate::io) struct Offline {
    gdal: &'static Gdal,
    _requests: RequestsRefused,
}

impl Offline {
    pub(in crate::io) fn new(gdal: &'static Gdal) -> Self {
        for (key, value) in SETTINGS {
            gdal.configure(key, Some(value));
        }
        Self {
            gdal,
            _requests: RequestsRefused::new(gdal),
        }
    }
}

impl Drop for Offline {
    fn drop(&mut self) {
        for (key, _) in SETTINGS {
            self.gdal.configure(key, None);
        }
    }
}

/// The name of the driver that claims a file, judging by its name and first bytes.
pub(in crate::io) fn driver_for(path: &Path) -> Option<String> {
    let gdal = Gdal::loaded().ok()?;
    let _quiet = Quiet::new(gdal);
    let _offline = Offline::new(gdal);
    gdal.identify(path, &local_drivers(gdal))
}

/// The vector drivers that read files.
pub(in crate::io) fn local_drivers(gdal: &Gdal) -> Vec<String> {
    let mut drivers = gdal.vector_drivers();
    drivers.retain(|name| !REMOTE.contains(&name.as_str()));
    drivers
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
        Some("OGR_VRT" | "VRT") if depth < DEEPEST => {
            let gdal = Gdal::loaded()?;
            let _quiet = Quiet::new(gdal);
            check_nodes(&xml::parse(gdal, path), path, depth)
        }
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

fn check_nodes(nodes: &[XmlNode], path: &Path, depth: usize) -> Result<()> {
    for node in nodes {
        match node.value.to_lowercase().as_str() {
            "srcsql" => {
                return Err(refuse(
                    "a virtual layer with SrcSQL could reach the network",
                ));
            }
            "srcdatasource" => check_source(node, path, depth)?,
            _ => check_nodes(&node.children, path, depth)?,
        }
    }
    Ok(())
}

fn check_source(node: &XmlNode, path: &Path, depth: usize) -> Result<()> {
    let source = text_of(node);
    let source = source.strip_prefix("CSV:").unwrap_or(source);
    let relative = node
        .children
        .iter()
        .find(|child| child.value.eq_ignore_ascii_case("relativeToVRT"));
    let relative = relative.map_or("", text_of).to_lowercase();
    let is_relative = !["", "0", "no", "false", "off"].contains(&relative.as_str());
    let file = match path.parent() {
        Some(folder) if is_relative => folder.join(source),
        _ => source.into(),
    };
    if !file.exists() || source.starts_with("/vsi") || source.contains("://") {
        return Err(refuse(format!(
            "its source '{source}' is not a local file, and nothing is fetched unless you type \
             its URL"
        )));
    }
    check_virtual(&file, depth + 1)
}

fn text_of(node: &XmlNode) -> &str {
    node.children
        .iter()
        .find(|child| child.is_text)
        .map_or("", |child| &child.value)
}
