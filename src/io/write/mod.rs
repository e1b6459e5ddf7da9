//! One writer for each format.

pub(crate) mod csv;
mod flatgeobuf;
mod geojson;
pub(super) mod geopackage;
pub(crate) mod memory;
mod parquet;
mod shapefile;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::errors::unwritable;
use super::feature::{Feature, Field, Names, Value, Visitor};
use super::geometry::{Census, GeometryType};
use super::paths::extension;
use super::pipeline::{Stopped, pipeline};
use super::reader::GeometryNotes;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::Crs;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Format {
    GeoPackage,
    Shapefile,
    GeoJson,
    FlatGeobuf,
    Parquet,
    Csv,
}

/// A layer to write. Its features are streamed, and a writer may ask for them more than once.
#[derive(Clone)]
pub(crate) struct Contents<'a> {
    pub fields: Vec<Field>,
    /// How many of the fields, from the first, are the user's own.
    pub given: usize,
    pub crs: Option<Crs>,
    pub census: Census,
    /// About how many features there are, for progress.
    pub count: usize,
    /// Whether the ids ascend from 0 or above, so that they can be a table's key.
    pub ids_ascend: bool,
    /// Whether the ids mean something to the user even if they do not.
    pub own_ids: bool,
    /// Whether the fields hold the geometry already.
    pub is_table: bool,
    pub notes: GeometryNotes,
    pub progress: &'a Progress,
    pub features: &'a (dyn Fn(Visitor) -> Result<()> + Sync),
}

impl<'a> Contents<'a> {
    /// A layer that nearstat makes itself, whose ids count from 1.
    pub(crate) fn new(
        fields: Vec<Field>,
        crs: Option<Crs>,
        kind: GeometryType,
        count: usize,
        progress: &'a Progress,
        features: &'a (dyn Fn(Visitor) -> Result<()> + Sync),
    ) -> Self {
        Self {
            fields,
            given: 0,
            crs,
            census: Census::of(kind),
            count,
            ids_ascend: true,
            own_ids: false,
            is_table: false,
            notes: GeometryNotes::default(),
            progress,
            features,
        }
    }

    /// Visits the features a batch at a time, while the next are read, and returns their number.
    fn each_batch(&self, mut visit: impl FnMut(&mut [Feature]) -> Result<()>) -> Result<usize> {
        const BATCH_FEATURES: usize = 1024;
        const BATCH_BYTES: usize = 1 << 20;
        let produce =
            |emit: &mut dyn FnMut(Vec<Feature>) -> Result<Option<Vec<Feature>>, Stopped>| {
                let mut batch = Vec::new();
                let mut filled = 0;
                let mut bytes = 0;
                (self.features)(&mut |feature| {
                    bytes += feature.values.iter().map(Value::bytes).sum::<usize>();
                    batch.resize_with(batch.len().max(filled + 1), Feature::default);
                    std::mem::swap(feature, &mut batch[filled]);
                    filled += 1;
                    if filled == BATCH_FEATURES || bytes > BATCH_BYTES {
                        batch.truncate(filled);
                        batch = emit(std::mem::take(&mut batch))?.unwrap_or_default();
                        filled = 0;
                        bytes = 0;
                    }
                    Ok(())
                })?;
                batch.truncate(filled);
                Ok(emit(batch).map(drop)?)
            };
        let task = self.progress.start("Writing", self.count);
        let mut count = 0;
        let consume = |batch: &mut Vec<Feature>| {
            count += batch.len();
            task.advance(batch.len())?;
            visit(batch)
        };
        pipeline(produce, consume)?.map(|()| count)
    }

    /// Visits the features and returns their number.
    fn each(&self, mut visit: impl FnMut(&mut Feature) -> Result<()>) -> Result<usize> {
        self.each_batch(|batch| batch.iter_mut().try_for_each(&mut visit))
    }

    /// The fields' names, made distinct without regard to case and at most `bytes` long.
    /// A name that fits is never changed for the sake of one that does not.
    fn distinct_names(&self, bytes: usize, losses: &mut Losses) -> Vec<String> {
        let mut names = Names::default();
        let mut claimed = vec![String::new(); self.fields.len()];
        let mut order: Vec<usize> = (0..self.fields.len()).collect();
        order.sort_by_key(|&at| self.fields[at].name.len() > bytes);
        for at in order {
            let name = &self.fields[at].name;
            claimed[at] = names.claim_within(
                &if name.is_empty() {
                    "field".into()
                } else {
                    name.replace('\0', "")
                },
                bytes,
            );
            if claimed[at] != *name {
                losses.note(
                    "field names were changed to fit the format",
                    &format!("{name} to {}", claimed[at]),
                );
            }
        }
        claimed
    }
}

/// What a format could not hold as it was: each kind of loss, with the fields that it touched.
#[derive(Default)]
struct Losses(BTreeMap<&'static str, Vec<String>>);

impl Losses {
    fn note(&mut self, loss: &'static str, subject: &str) {
        let subjects = self.0.entry(loss).or_default();
        if !subjects.iter().any(|known| known == subject) {
            subjects.push(subject.into());
        }
    }

    fn into_warnings(self, format: Format) -> Vec<Warning> {
        let remedy = match format {
            Format::GeoPackage | Format::Parquet => {
                "To keep all, join the new fields to the original layer by src_id."
            }
            _ => "A GeoPackage (.gpkg) holds more.",
        };
        let warning = |(loss, subjects): (&str, Vec<String>)| {
            Warning::new(
                WarningCode::FormatLimit,
                format!("{loss}: {}. {remedy}", subjects.join(", ")),
            )
        };
        self.0.into_iter().map(warning).collect()
    }
}

/// Renames `file` over `destination`, keeping the permissions of what was there.
pub(super) fn replace(file: &Path, destination: &Path) -> std::io::Result<()> {
    if let Ok(old) = std::fs::metadata(destination) {
        std::fs::set_permissions(file, old.permissions())?;
    }
    std::fs::rename(file, destination)
}

fn create(path: &Path) -> Result<BufWriter<File>> {
    File::create(path)
        .map(|file| BufWriter::with_capacity(1 << 18, file))
        .map_err(unwritable)
}

impl Format {
    pub(super) fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "gpkg" => Ok(Self::GeoPackage),
            "shp" => Ok(Self::Shapefile),
            "geojson" | "json" => Ok(Self::GeoJson),
            "fgb" => Ok(Self::FlatGeobuf),
            "parquet" | "geoparquet" => Ok(Self::Parquet),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::new(
                ErrorKind::Output,
                "its extension names no format that nearstat writes",
                "End the name in .gpkg, .shp, .geojson, .fgb, .parquet or .csv.",
            )),
        }
    }

    fn note_common_losses(self, contents: &Contents, losses: &mut Losses) {
        let census = contents.census;
        if census.curved {
            losses.note(
                "curves were written as lines, with a vertex every half degree",
                "geometry",
            );
        }
        if census.z && census.flat && matches!(self, Self::Shapefile | Self::FlatGeobuf) {
            losses.note("features without heights got a height of 0", "geometry");
        }
        if self != Self::Parquet {
            if contents.notes.edges.is_some()
                && census
                    .kinds()
                    .any(|kind| kind.single() != GeometryType::Point)
            {
                losses.note(
                    "edges that follow the Earth will be read as straight ones",
                    "geometry",
                );
            }
            if contents.notes.epoch.is_some() {
                losses.note("the epoch of the coordinates was left out", "geometry");
            }
            for field in contents
                .fields
                .iter()
                .filter(|field| field.geo_metadata.is_some())
            {
                losses.note(
                    "further geometries became plain values, without their CRS",
                    &field.name,
                );
            }
        }
        for field in contents.fields.iter().filter(|field| field.has_domain) {
            losses.note(
                "the values were kept, but not the domains of these fields",
                &field.name,
            );
        }
    }

    /// Writes `file`, which will become or join `destination`. Returns the number of features.
    pub(super) fn write(
        self,
        file: &Path,
        layer: &str,
        destination: &Path,
        contents: &Contents,
    ) -> Result<(usize, Vec<Warning>)> {
        let mut losses = Losses::default();
        self.note_common_losses(contents, &mut losses);
        let had_nan: Vec<AtomicBool> = contents.fields.iter().map(|_| false.into()).collect();
        let without_nan = |visit: Visitor| {
            (contents.features)(&mut |feature| {
                for (value, had_nan) in feature.values.iter_mut().zip(&had_nan) {
                    if matches!(value, Value::Real(number) if number.is_nan()) {
                        *value = Value::Null;
                        had_nan.store(true, Relaxed);
                    }
                }
                visit(feature)
            })
        };
        let mut contents = contents.clone();
        if !matches!(self, Self::Parquet | Self::FlatGeobuf) {
            contents.features = &without_nan;
        }
        let contents = &contents;
        let count = match self {
            Self::GeoPackage => geopackage::write(file, layer, destination, contents, &mut losses),
            Self::Shapefile => shapefile::write(file, contents, &mut losses),
            Self::GeoJson => geojson::write(file, layer, contents, &mut losses),
            Self::FlatGeobuf => flatgeobuf::write(file, layer, contents, &mut losses),
            Self::Parquet => parquet::write(file, contents, &mut losses),
            Self::Csv => csv::write(file, contents, &mut losses),
        }?;
        for (field, had_nan) in contents.fields.iter().zip(&had_nan) {
            if had_nan.load(Relaxed) {
                losses.note("NaN became null", &field.name);
            }
        }
        Ok((count, losses.into_warnings(self)))
    }
}
