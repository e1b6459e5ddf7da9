//! One job of a batch.

use std::collections::BTreeMap;
use std::path::Path;

use crate::base::error::Result;
use crate::io::source::Source;
use crate::load::options::WindowSource;

/// The columns that a file of jobs may have, beside `name` and `points`.
pub(super) struct Columns {
    pub known: Vec<String>,
    /// Those whose values are paths.
    pub paths: Vec<String>,
}

/// One analysis, as a file of jobs describes it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Job {
    /// Its `name`, or else its number.
    pub name: String,
    /// Its `points` and its options, by the names of their columns, such as `guard-region`. Paths
    /// are relative to the working folder. An error here fails this job alone.
    pub options: Result<BTreeMap<String, String>>,
    /// Options that apply if neither the job nor the caller gives them.
    pub fallbacks: BTreeMap<String, String>,
}

impl Job {
    pub(super) fn new(name: String, options: Result<BTreeMap<String, String>>) -> Self {
        Self {
            name,
            options,
            fallbacks: BTreeMap::new(),
        }
    }

    /// In the file, paths are relative to its `folder`.
    pub(super) fn resolve_paths(&mut self, folder: &Path, paths: &[String]) {
        let within = |source: &str| match source.split('|').next() {
            Some(url) if url.contains("://") => source.into(),
            _ => folder.join(source).to_string_lossy().into_owned(),
        };
        let resolved = |layer: &String| {
            // What follows a subset is part of its condition.
            let (settings, subset) = layer.split_at(layer.find("|subset=").unwrap_or(layer.len()));
            let files: Vec<String> = settings.split("|shapes=").map(within).collect();
            files.join("|shapes=") + subset
        };
        for (name, value) in self.options.iter_mut().flatten() {
            let is_file = name != "window"
                || matches!(
                    WindowSource::parse(Path::new(value)),
                    Ok(WindowSource::File(_))
                );
            if name == "covariates" {
                *value = Vec::from_iter(Source::list(value, folder).iter().map(resolved)).join(",");
            } else if paths.contains(name) && is_file {
                *value = resolved(value);
            }
        }
    }
}
