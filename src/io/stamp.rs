//! Tells whether the files of some layers have changed, without reading them.

use std::path::PathBuf;

use super::source::Source;

/// Text that is the same for as long as the files are. Journals store its digest.
pub(crate) fn stamp(sources: &[Source]) -> String {
    let mut states = Vec::new();
    for file in sources.iter().map(Source::file) {
        let sidecars = ["dbf", "prj", "cpg"].map(|extension| file.with_extension(extension));
        for part in sidecars.iter().map(PathBuf::as_path).chain([file]) {
            let found = std::fs::metadata(part).ok();
            states.push(found.map(|found| (found.len(), found.modified().ok())));
        }
    }
    format!("{states:?}")
}
