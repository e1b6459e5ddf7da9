//! Reads what a virtual layer (VRT) draws on, as GDAL would.
//!
//! GDAL ignores the case of names, and takes an attribute for an element of the same name.

use std::io::Read;
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use super::errors::unreadable;
use super::paths::{extension, folder};
use crate::base::error::{Error, Result};

/// One `SrcDataSource`, with the layer that is taken from it.
pub(crate) struct Reference {
    /// As it is written, without the prefix that forces the CSV driver.
    pub name: String,
    /// That name as a path from the working folder.
    #[cfg_attr(not(feature = "gdal"), allow(dead_code))]
    pub file: PathBuf,
    pub layer: String,
}

pub(crate) struct Virtual {
    pub references: Vec<Reference>,
    /// Whether it runs a query of its own, which may name any source.
    #[cfg_attr(not(feature = "gdal"), allow(dead_code))]
    pub has_sql: bool,
}

impl Virtual {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(unreadable)?;
        let text = String::from_utf8_lossy(&bytes);
        let document = Document::parse(&text).map_err(|error| {
            Error::input(
                format!("it is not valid XML ({error})"),
                "Correct that place.",
            )
        })?;
        let mut references = Vec::new();
        let mut has_sql = false;
        for node in document.descendants() {
            has_sql |= values_of(node, "SrcSQL").next().is_some();
            let layer = values_of(node, "SrcLayer")
                .chain(values_of(node, "name"))
                .next();
            for (holder, name) in values_of(node, "SrcDataSource") {
                // A source that is given as an attribute can have none of its own.
                let is_relative = holder != node
                    && values_of(holder, "relativeToVRT").any(|(_, value)| {
                        !["0", "no", "false", "off"].contains(&value.to_lowercase().as_str())
                    });
                let name = name.trim_start();
                let name = name.strip_prefix("CSV:").unwrap_or(name);
                references.push(Reference {
                    name: name.into(),
                    file: if is_relative {
                        folder(path).join(name)
                    } else {
                        name.into()
                    },
                    layer: layer.map_or("", |(_, layer)| layer.trim()).into(),
                });
            }
        }
        Ok(Self {
            references,
            has_sql,
        })
    }
}

/// The attributes and the children of a node that have a name, each with the element that holds its value.
fn values_of<'a>(
    node: Node<'a, 'a>,
    name: &'a str,
) -> impl Iterator<Item = (Node<'a, 'a>, &'a str)> {
    let attributes = node
        .attributes()
        .filter(move |own| own.name().eq_ignore_ascii_case(name));
    let children = node
        .children()
        .filter(move |child| child.tag_name().name().eq_ignore_ascii_case(name));
    // Parsers differ in how they join the text around a comment, so a value may hold nothing else.
    let contents = |child: Node<'a, 'a>| child.text().filter(|_| child.children().count() == 1);
    attributes
        .map(move |own| (node, own.value()))
        .chain(children.map(move |child| (child, contents(child).unwrap_or_default())))
}

/// The files that a file names, each with its layer, if it is a virtual layer. GDAL knows one by its
/// first kilobyte, whatever its extension.
pub(crate) fn sources(file: &Path) -> Vec<(PathBuf, String)> {
    let mut start = Vec::new();
    let is_virtual = file.is_file()
        && std::fs::File::open(file)
            .and_then(|opened| opened.take(1024).read_to_end(&mut start))
            .is_ok()
        && String::from_utf8_lossy(&start).contains("<OGRVRTDataSource");
    let read = (is_virtual || extension(file) == "vrt")
        .then(|| Virtual::read(file).ok())
        .flatten();
    let references = read.into_iter().flat_map(|read| read.references);
    // A name is taken both as it stands and as relative to the file, since sparing a file too many does no harm.
    let both_ways = |Reference { name, layer, .. }| {
        [PathBuf::from(&name), folder(file).join(&name)].map(|path| (path, layer.clone()))
    };
    references.flat_map(both_ways).collect()
}
