//! A folder of parts, as Spark, DuckDB and Arrow write it. Folders named `key=value` give fields.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::{EXTENSIONS, MAGIC};
use crate::base::error::{Error, Result};
use crate::io::errors::unreadable;
use crate::io::feature::Value;
use crate::io::paths::extension;
use crate::io::read::text;

/// The parts in a folder and in all below it, in the order of their names.
pub(in crate::io::read) fn parts_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut parts = Vec::new();
    add_parts(folder, &mut HashSet::new(), &mut parts)?;
    parts.sort();
    Ok(parts)
}

/// Links may lead to a folder twice, or in a circle, so those that were `seen` are passed over.
fn add_parts(folder: &Path, seen: &mut HashSet<PathBuf>, parts: &mut Vec<PathBuf>) -> Result<()> {
    if !seen.insert(folder.canonicalize().map_err(unreadable)?) {
        return Ok(());
    }
    let entries = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(unreadable)?;
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Such as _SUCCESS, _temporary and checksums, but not a key such as _year=2024.
        if name.starts_with('.') || name.starts_with('_') && !name.contains('=') {
            continue;
        }
        if path.is_dir() {
            add_parts(&path, seen, parts)?;
        } else if path.is_file() && is_part(&path) {
            parts.push(path);
        }
    }
    Ok(())
}

/// Such tables keep the files of rows that were deleted or changed, and only their log knows which.
pub(in crate::io::read) fn refuse_tables_with_logs(parts: &[PathBuf]) -> Result<()> {
    let folders: BTreeSet<&Path> = parts.iter().filter_map(|part| part.parent()).collect();
    let folders: Vec<PathBuf> = folders
        .into_iter()
        .filter_map(|folder| folder.canonicalize().ok())
        .collect();
    let around: BTreeSet<&Path> = folders
        .iter()
        .flat_map(|folder| folder.ancestors())
        .collect();
    let is_iceberg = |folder: &Path| {
        let mut notes = std::fs::read_dir(folder.join("metadata"))
            .into_iter()
            .flatten()
            .flatten();
        folder.join("data").is_dir()
            && notes.any(|note| {
                note.file_name()
                    .to_string_lossy()
                    .ends_with(".metadata.json")
            })
    };
    let kind = around.into_iter().find_map(|folder| match () {
        () if folder.join("_delta_log").is_dir() => Some("a Delta"),
        () if folder.join(".hoodie").is_dir() => Some("a Hudi"),
        () => is_iceberg(folder).then_some("an Iceberg"),
    });
    kind.map_or(Ok(()), |kind| {
        Err(Error::input(
            format!("its files belong to {kind} table, and so may hold rows that were deleted or replaced"),
            "Export the table as plain Parquet, as with COPY in DuckDB.",
        ))
    })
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
