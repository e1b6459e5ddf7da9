//! Outputs that are complete, and the step that puts all those of a run in place.
//!
//! Whatever takes room on the disk is done for every output before the first is replaced. What is
//! then left are commits and renames.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::errors::{NOTHING_REPLACED, already_there, unwritable};
use super::scratch::{Scratch, uninterrupted};
use super::sqlite::take_turn;
use super::target::{Destination, Target};
use super::write::geopackage::{Merge, NewLayer, is_database, stale_logs};
use super::write::{Format, replace};
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::base::words::listed;

/// An output that is complete but not yet in place. Dropping it leaves no trace.
#[derive(Debug)]
pub(crate) struct Staged {
    pub(super) target: Target,
    /// `None` for a layer in memory.
    pub(super) scratch: Option<Scratch>,
    pub(crate) features: usize,
    pub(crate) warnings: Vec<Warning>,
}

/// The outputs that go to one file. Only a GeoPackage has more than one.
struct Delivery<'a> {
    target: &'a Target,
    scratch: &'a Scratch,
    layers: Vec<NewLayer<'a>>,
    /// Whether the file is a GeoPackage that is there already.
    joins: bool,
}

impl Staged {
    /// Puts outputs in place, once all of them are complete. Returns the warnings of their writers.
    pub(crate) fn commit_all(staged: Vec<Self>) -> Result<Vec<Warning>> {
        // Runs that share several GeoPackages lock them in one order, so none waits for ever.
        let mut deliveries: BTreeMap<&Path, Delivery> = BTreeMap::new();
        for Self {
            target, scratch, ..
        } in &staged
        {
            let Some(scratch) = scratch else { continue };
            // A file may have appeared or been opened during the work, and must stop all the outputs.
            target
                .check_existing()
                .map_err(|error| error.in_file(target.label()))?;
            if let Some(witness) = &target.witness {
                witness.see(&Destination {
                    file: target.file_in(scratch),
                    ..target.destination()
                })?;
            }
            let delivery = deliveries.entry(&target.path).or_insert(Delivery {
                target,
                scratch,
                layers: Vec::new(),
                joins: target.format == Some(Format::GeoPackage) && is_database(&target.path)?,
            });
            delivery.layers.push(NewLayer {
                file: target.file_in(scratch),
                name: &target.layer,
            });
        }
        deliver(deliveries.into_values().collect())?;
        Ok(staged
            .into_iter()
            .flat_map(|staged| staged.warnings)
            .collect())
    }

    pub(crate) fn label(&self) -> String {
        self.target.label()
    }
}

fn deliver(deliveries: Vec<Delivery>) -> Result<()> {
    let (joining, new): (Vec<_>, Vec<_>) = deliveries.iter().partition(|delivery| delivery.joins);
    for delivery in &new {
        delivery
            .gather()
            .map_err(|error| delivery.blame(error, &[]))?;
    }
    let mut done = Vec::new();
    let turn = take_turn();
    let whole = uninterrupted();
    // Renaming would pull a GeoPackage from under a program that has it open, so a transaction serves.
    let merges = joining
        .iter()
        .map(|delivery| delivery.merge().map_err(|error| delivery.blame(error, &[])));
    for (merge, delivery) in merges.collect::<Result<Vec<_>>>()?.into_iter().zip(joining) {
        merge
            .commit()
            .map_err(|error| delivery.blame(error, &done))?;
        done.push(delivery.target.label());
    }
    drop((whole, turn));
    for delivery in new {
        delivery
            .move_in()
            .map_err(|error| delivery.blame(error, &done))?;
        done.push(delivery.target.label());
    }
    Ok(())
}

impl Delivery<'_> {
    /// Names the file, and those that are `done` and cannot be taken back.
    fn blame(&self, error: Error, done: &[String]) -> Error {
        let error = error.in_file(self.target.label());
        if done.is_empty() {
            return error;
        }
        let news = format!("Only {} had been written.", listed(done));
        error.reworded(|text| text.replace(NOTHING_REPLACED, &news))
    }

    fn merge(&self) -> Result<Merge> {
        Merge::prepare(&self.target.path, &self.layers, self.target.overwrite)
    }

    /// Puts all the layers of a new GeoPackage into the file of the first.
    fn gather(&self) -> Result<()> {
        match &self.layers[..] {
            [first, others @ ..] if !others.is_empty() => {
                Merge::prepare(&first.file, others, false)?.commit()
            }
            _ => Ok(()),
        }
    }

    fn move_in(&self) -> Result<()> {
        let file = &self.layers[0].file;
        match self.target.format {
            Some(Format::GeoPackage) => self.move_geopackage(file),
            Some(Format::Shapefile) => self.swap_parts(file).map_err(unwritable),
            _ => replace(file, &self.target.path).map_err(unwritable),
        }
    }

    fn move_geopackage(&self, file: &Path) -> Result<()> {
        let path = &self.target.path;
        for log in stale_logs(path)? {
            fs::remove_file(log).map_err(unwritable)?;
        }
        if move_if_free(file, path).is_ok() {
            return Ok(());
        }
        if is_database(path)? {
            let _turn = take_turn();
            let _whole = uninterrupted();
            return self.merge()?.commit();
        }
        if path.exists() && !self.target.overwrite {
            return Err(already_there("it"));
        }
        replace(file, path).map_err(unwritable)
    }

    /// Several files cannot be renamed as one. The old `.shp` leaves first and the new one comes
    /// last, so no reader ever finds parts of both, and a failure moves everything back.
    fn swap_parts(&self, shp: &Path) -> std::io::Result<()> {
        let folder = self.target.path.parent().unwrap_or(Path::new(""));
        let backup = self.scratch.path().join("previous");
        let mut parts = fs::read_dir(self.scratch.path())?
            .map(|part| Ok(part?.path()))
            .collect::<std::io::Result<Vec<_>>>()?;
        parts.sort_by_key(|part| part == shp);
        fs::create_dir(&backup)?;
        let into = |folder: &Path, file: PathBuf| {
            (folder.join(file.file_name().unwrap_or_default()), file)
        };
        let out = self
            .target
            .existing()
            .into_iter()
            .map(|old| into(&backup, old));
        let moves: Vec<(PathBuf, PathBuf)> = out
            .chain(parts.into_iter().map(|new| into(folder, new)))
            .collect();
        let _whole = uninterrupted();
        for (done, (to, from)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                moves[..done]
                    .iter()
                    .rev()
                    .for_each(|(to, from)| drop(fs::rename(to, from)));
                return Err(error);
            }
        }
        Ok(())
    }
}

/// Fails if the name is taken, even by another run an instant ago, or if the file system cannot
/// promise that.
fn move_if_free(file: &Path, destination: &Path) -> std::io::Result<()> {
    let mut file = tempfile::TempPath::try_from_path(file)?;
    file.disable_cleanup(true);
    Ok(file.persist_noclobber(destination)?)
}
