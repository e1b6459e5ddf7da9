//! What someone needs to get the same result again.

use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::inputs::Inputs;
use crate::base::error::Result;
use crate::crs::transform::proj_version;
use crate::io::digest::add_file;
use crate::io::errors::unreadable;
use crate::io::paths::is_url;

pub(crate) struct Provenance {
    /// The command or the call that did the work.
    pub command: String,
    pub seed: u64,
    pub libraries: String,
    pub checksums: Vec<Checksum>,
}

/// The SHA-256 of a file that was read.
pub(crate) struct Checksum {
    pub name: String,
    pub sum: String,
}

/// The versions of PROJ and any GDAL in use, as "GDAL 3.6.2, PROJ 9.1.1".
pub fn library_versions() -> String {
    let versions = [
        #[cfg(feature = "gdal")]
        format!("GDAL {}", gdal::version::VersionInfo::release_name()),
        format!("PROJ {}", proj_version()),
    ];
    versions.join(", ")
}

impl Provenance {
    pub(crate) fn of(inputs: &Inputs, command: &str, seed: u64) -> Result<Self> {
        let mut checksums = Vec::new();
        for file in inputs.layers.files() {
            add_checksums(&file.name, &file.path, &mut checksums)
                .map_err(|error| unreadable(error).in_file(&file.name))?;
        }
        Ok(Self {
            command: command.into(),
            seed,
            libraries: library_versions(),
            checksums,
        })
    }
}

fn add_checksums(name: &str, path: &Path, checksums: &mut Vec<Checksum>) -> io::Result<()> {
    if path.is_dir() {
        let entries = std::fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut files: Vec<PathBuf> = entries.collect::<io::Result<_>>()?;
        files.sort();
        for file in files.iter().filter(|file| file.is_file()) {
            add_checksums(&file.display().to_string(), file, checksums)?;
        }
        return Ok(());
    }
    let sum = if is_url(path) {
        "read in place, so not summed".into()
    } else {
        let mut hash = Sha256::new();
        add_file(path, &mut hash)?;
        hex::encode(hash.finalize())
    };
    checksums.push(Checksum {
        name: name.into(),
        sum,
    });
    Ok(())
}
