//! Outputs that are checked before the slow work and appear whole or not at all.
//!
//! Each is written in a hidden folder beside its destination, and renamed into place.

use std::fmt::Debug;
use std::fs::{self, File};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::errors::{already_there, unwritable};
use super::layer::InputFile;
use super::paths::folder;
use super::scratch::Scratch;
use super::sidecars;
use super::source::Source;
use super::staged::Staged;
use super::write::memory::KeptOutput;
use super::write::{Contents, Format, geopackage};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::io::feature::{Feature, Field, Visitor};
use crate::io::geometry::GeometryType;

/// The parts of a Shapefile, and the indexes and metadata that would be stale beside a new one.
const SHAPEFILE_PARTS: [&str; 18] = [
    "shp", "shx", "dbf", "prj", "cpg", "qpj", "qix", "sbn", "sbx", "fbn", "fbx", "ain", "aih",
    "ixs", "mxs", "idm", "ind", "shp.xml",
];

/// A place where an output may be written.
#[derive(Debug, Clone)]
pub(crate) struct Target {
    /// As the user gave it.
    label: PathBuf,
    /// Absolute, with links followed.
    pub(super) path: PathBuf,
    /// `None` for a page or a picture.
    pub(super) format: Option<Format>,
    pub(super) layer: String,
    pub(super) overwrite: bool,
    /// Where the layer goes instead, if it is no file.
    kept: Option<KeptOutput>,
    pub(super) witness: Option<Arc<dyn Witness>>,
}

/// Sees each output just before it is put in place, so that no interruption can come between an
/// output and the record of it.
pub(crate) trait Witness: Debug + Send + Sync + RefUnwindSafe {
    /// `staged` is where the output is now.
    fn see(&self, staged: &Destination) -> Result<()>;
}

fn refuse(cause: impl Into<String>, remedy: &str) -> Error {
    Error::new(ErrorKind::Output, cause, remedy)
}

/// Windows does not replace a file that Excel or QGIS has open. Asking for the right to delete it
/// tells, and changes nothing.
#[cfg(windows)]
fn is_kept_open(file: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;

    const DELETE: u32 = 0x0001_0000;
    let opened = File::options().access_mode(DELETE).open(file);
    opened.is_err_and(|error| super::errors::is_held_elsewhere(&error))
}

/// The absolute path with links followed, as far as they exist.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = |folder: PathBuf| folder.join(path.file_name().unwrap_or_default());
    fs::canonicalize(path)
        .or_else(|_| fs::canonicalize(folder(path)).map(in_folder))
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.into())
}

/// A file, or a layer of a GeoPackage. Two are equal exactly when writing one replaces the other.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Destination {
    pub(super) file: PathBuf,
    /// In lower case.
    pub(crate) layer: Option<String>,
}

impl Destination {
    /// Where a layer that is read could have been written, if it is in a format that is written.
    pub fn of(source: &Source) -> Option<Self> {
        let target = Target::layer(source.file(), source.layer.as_deref(), false);
        target.ok().map(|target| target.destination())
    }

    /// The file, as an absolute path.
    pub fn file(&self) -> &Path {
        &self.file
    }
}

impl Target {
    /// A layer, in the format that the extension names. By default the layer is named as the file.
    pub(crate) fn layer(destination: &Path, layer: Option<&str>, overwrite: bool) -> Result<Self> {
        let destination = Source::parse(destination)?;
        if destination.has_reading_settings() {
            let error = refuse(
                "an output has no setting but layername",
                "Leave out the others.",
            );
            return Err(error.in_file(destination));
        }
        let path = destination.file();
        let mut target = Self::file(path, overwrite);
        target.format = Some(Format::of(path).map_err(|error| error.in_file(path.display()))?);
        if let Some(name) = destination.layer.as_deref().or(layer) {
            target.layer = name.into();
        }
        Ok(target)
    }

    /// A text file, such as a report.
    pub(crate) fn file(label: &Path, overwrite: bool) -> Self {
        let path = resolved(label);
        let layer = label
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        Self {
            label: label.into(),
            path,
            format: None,
            layer,
            overwrite,
            kept: None,
            witness: None,
        }
    }

    /// A layer that stays in memory.
    pub(crate) fn in_memory(label: &Path, kept: &KeptOutput) -> Self {
        Self {
            kept: Some(kept.clone()),
            ..Self::file(label, true)
        }
    }

    /// The name that the user gave.
    pub(crate) fn label(&self) -> String {
        self.label.display().to_string()
    }

    pub(crate) fn destination(&self) -> Destination {
        let is_container = self.format == Some(Format::GeoPackage);
        Destination {
            file: self.path.clone(),
            layer: is_container.then(|| self.layer.to_lowercase()),
        }
    }

    /// Whether writing it would replace something that was read.
    pub(super) fn replaces(&self, input: &InputFile) -> bool {
        let is_same_layer = match (self.destination().layer, &input.table) {
            (Some(own), Some(table)) => own == table.to_lowercase(),
            (own, _) => own.is_none(),
        };
        self.kept.is_none()
            && is_same_layer
            && same_file::is_same_file(&self.path, &input.path).unwrap_or(false)
    }

    /// Gives it another layer name if it would replace `other` in the same GeoPackage.
    pub(crate) fn beside(mut self, other: Option<&Self>, suffix: &str) -> Self {
        if other.is_some_and(|other| {
            self.format == Some(Format::GeoPackage) && self.destination() == other.destination()
        }) {
            self.layer += suffix;
        }
        self
    }

    /// Fails now if writing would fail later for any reason that can be known.
    pub(crate) fn check(&self) -> Result<()> {
        if self.kept.is_some() {
            return Ok(());
        }
        self.check_existing()
            .and_then(|()| self.scratch().map(drop))
            .map_err(|error| error.in_file(self.label()))
    }

    pub(super) fn check_existing(&self) -> Result<()> {
        match fs::metadata(&self.path) {
            Ok(found) if !found.is_file() => {
                return Err(refuse(
                    "it is a folder or a device",
                    "Give the name of a file.",
                ));
            }
            Ok(found) if found.permissions().readonly() => {
                return Err(refuse(
                    "it is read-only",
                    "Choose another name, or change its permissions.",
                ));
            }
            _ => {}
        }
        // Another run may make a GeoPackage at any moment, so that is asked after the listing.
        let mut existing = self.existing();
        if self.format == Some(Format::GeoPackage) {
            geopackage::check_name(&self.layer)?;
            if geopackage::is_database(&self.path)? {
                return geopackage::check_room(&self.path, &self.layer, self.overwrite);
            }
            let logs = geopackage::stale_logs(&self.path)?;
            if let (Some(log), false) = (logs.first(), self.overwrite) {
                let name = log.file_name().unwrap_or_default().display();
                return Err(refuse(
                    format!("{name} lies beside it, with changes to an earlier file of this name"),
                    "If you moved that file, move this one with it. If you deleted it, add `overwrite`.",
                ));
            }
            existing.extend(logs);
        }
        for file in existing {
            let name = if file == self.path {
                "it".into()
            } else {
                format!(
                    "its part {}",
                    file.file_name().unwrap_or_default().display()
                )
            };
            if !self.overwrite {
                return Err(already_there(&name));
            }
            #[cfg(windows)]
            if is_kept_open(&file) {
                let remedy = "Close it there, or choose another name. Nothing was replaced.";
                return Err(refuse(format!("another program has {name} open"), remedy));
            }
        }
        Ok(())
    }

    /// The files that writing would replace, the main one first.
    pub(super) fn existing(&self) -> Vec<PathBuf> {
        let mut files = if self.format == Some(Format::Shapefile) {
            sidecars::all(&self.path, &SHAPEFILE_PARTS)
        } else {
            Vec::new()
        };
        files.retain(|file| *file != self.path);
        self.path
            .exists()
            .then(|| self.path.clone())
            .into_iter()
            .chain(files)
            .collect()
    }

    fn scratch(&self) -> Result<Scratch> {
        Scratch::within(self.path.parent().unwrap_or(&self.path)).map_err(|error| {
            match error.kind() {
                std::io::ErrorKind::NotFound => {
                    refuse("its folder does not exist", "Create the folder first.")
                }
                kind => unwritable(std::io::Error::from(kind)),
            }
        })
    }

    /// Where it is written, before it is moved into place.
    pub(super) fn file_in(&self, scratch: &Scratch) -> PathBuf {
        scratch
            .path()
            .join(self.path.file_name().unwrap_or_default())
    }

    fn stage(&self, write: impl FnOnce(&Path) -> Result<(usize, Vec<Warning>)>) -> Result<Staged> {
        let staged = self.scratch().and_then(|scratch| {
            let (features, warnings) = write(&self.file_in(&scratch))?;
            // A full disk may only show when the data are forced out.
            for file in fs::read_dir(scratch.path()).map_err(unwritable)? {
                file.and_then(|file| File::options().write(true).open(file.path())?.sync_all())
                    .map_err(unwritable)?;
            }
            let named = |warning: Warning| {
                Warning::new(
                    warning.code,
                    format!("{}: {}", self.label(), warning.message),
                )
            };
            Ok(Staged {
                target: self.clone(),
                scratch: Some(scratch),
                features,
                warnings: warnings.into_iter().map(named).collect(),
            })
        });
        staged.map_err(|error| error.in_file(self.label()))
    }

    pub(crate) fn write_layer(&self, contents: &Contents) -> Result<Staged> {
        if let Some(kept) = &self.kept {
            return Ok(Staged {
                target: self.clone(),
                scratch: None,
                features: kept.write(contents)?,
                warnings: Vec::new(),
            });
        }
        self.stage(|file| {
            self.format
                .unwrap_or(Format::GeoPackage)
                .write(file, &self.layer, &self.path, contents)
        })
    }

    /// Writes features that nearstat has made, which are all of one `kind`.
    pub(crate) fn write_features(
        &self,
        fields: Vec<Field>,
        crs: Option<Crs>,
        kind: GeometryType,
        features: &[Feature],
        progress: &Progress,
    ) -> Result<Staged> {
        let each = |visit: Visitor| features.iter().try_for_each(|one| visit(&mut one.clone()));
        let count = features.len();
        self.write_layer(&Contents::new(fields, crs, kind, count, progress, &each))
    }

    /// Writes a page or a picture.
    pub(crate) fn write_bytes(&self, bytes: impl AsRef<[u8]>) -> Result<Staged> {
        self.stage(|file| {
            fs::write(file, bytes)
                .map(|()| (0, Vec::new()))
                .map_err(unwritable)
        })
    }
}
