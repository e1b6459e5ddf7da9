//! A folder of parts, as Spark, DuckDB and Arrow write it. Folders named `key=value` give fields.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::base::error::Result;
use crate::io::errors::unreadable;
use crate::io::feature::Value;
use crate::io::parquet::{EXTENSIONS, MAGIC};
use crate::io::paths::extension;
use crate::io::read::text;

/// More keys than any data set is split by. It also ends a circle of links.
const DEEPEST: usize = 8;

/// The parts, in the order of their names.
pub(in crate::io::read) fn parts_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut parts = Vec::new();
    add_parts(folder, DEEPEST, &mut parts)?;
    parts.sort();
    Ok(parts)
}

fn add_parts(folder: &Path, depth: usize, parts: &mut Vec<PathBuf>) -> Result<()> {
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let (path, name) = (
            entry.path(),
            entry.file_name().to_string_lossy().into_owned(),
        );
        // Such as _SUCCESS, _metadata and checksums.
        if name.starts_with(['_', '.']) {
            continue;
        }
        if path.is_dir() && name.contains('=') && depth > 0 {
            add_parts(&path, depth - 1, parts)?;
        } else if path.is_file() && is_part(&path) {
            parts.push(path);
        }
    }
    Ok(())
}

/// GBIF's parts have no extension.
fn is_part(file: &Path) -> bool {
    match extension(file).as_str() {
        "" => text::head(file).is_ok_and(|head| head.starts_with(MAGIC)),
        extension => EXTENSIONS.contains(&extension),
    }
}

/// The keys and values that the folders between `root` and a part name.
pub(super) fn keys_of(part: &Path, root: &Path) -> Vec<(String, Value)> {
    let folders = part
        .strip_prefix(root)
        .ok()
        .and_then(Path::parent)
        .unwrap_or(Path::new(""));
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let pairs = folders
        .iter()
        .filter_map(|name| name.to_str()?.split_once('='));
    pairs
        .map(|(key, value)| match value {
            "__HIVE_DEFAULT_PARTITION__" | "NULL" => (decoded(key), Value::Null),
            _ => (decoded(key), Value::Text(decoded(value))),
        })
        .collect()
}

/// The whole number that a key's value spells, unless it is a code such as 007.
pub(super) fn as_integer(value: &Value) -> Option<Value> {
    match value {
        Value::Text(text) => text
            .parse()
            .ok()
            .filter(|number: &i64| number.to_string() == *text)
            .map(Value::Int),
        other => Some(other.clone()),
    }
}
