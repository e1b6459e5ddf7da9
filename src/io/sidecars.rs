//! Finds the other files that a layer is read from, which lie beside it.

use std::path::{Path, PathBuf};

use super::paths::folder;

/// Every file beside `path` with its stem and one of the extensions.
pub(crate) fn all(path: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let stem = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();

    let belongs = |file: &PathBuf| {
        let name = file
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        name.strip_prefix(&stem)
            .and_then(|rest| rest.strip_prefix('.'))
            .is_some_and(|rest| extensions.contains(&rest))
    };
    let files = std::fs::read_dir(folder(path))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| path.with_file_name(entry.file_name()));
    let mut files: Vec<PathBuf> = files.filter(belongs).collect();
    files.sort();
    // Where case matters, `Trees.dbf` belongs to `Trees.shp` if there is one, and not to `trees.shp`.
    let spelling = |file: &Path| {
        file.file_name().map(|name| {
            name.as_encoded_bytes()
                .iter()
                .take(path.file_stem().unwrap_or_default().len())
                .copied()
                .collect::<Vec<u8>>()
        })
    };
    let has_own_shp = |file: &PathBuf| {
        spelling(file) != spelling(path)
            && ["shp", "SHP"]
                .iter()
                .any(|shp| is_another_file(&file.with_extension(shp), path))
    };
    files.retain(|file| !has_own_shp(file));
    files
}

fn is_another_file(file: &Path, path: &Path) -> bool {
    file.canonicalize()
        .is_ok_and(|file| path.canonicalize().ok() != Some(file))
}

/// The part with one extension, which is given in lower case.
pub(crate) fn find(path: &Path, extension: &str) -> Option<PathBuf> {
    let exact = [extension.to_string(), extension.to_uppercase()]
        .map(|extension| path.with_extension(extension));
    exact
        .into_iter()
        .find(|file| file.is_file())
        .or_else(|| all(path, &[extension]).into_iter().next())
}
