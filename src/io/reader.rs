//! What a reader is asked for, and what it gives.

use std::path::PathBuf;
use std::sync::Arc;

use super::feature::{Field, Visitor};
use super::geometry::edges::Edges;
use super::memory::MemoryLayer;
use super::raster::memory::MemoryRaster;
use super::source::{Decimal, Source};
use crate::base::error::{Error, Result};
use crate::base::spelling::rename_options;
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;

/// The part that a layer plays in a study.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Role {
    #[default]
    Points,
    Window,
    GuardRegion,
    /// A second layer, in which neighbours are found.
    Targets,
    Baseline,
    Controls,
    Network,
    Covariate,
}

impl Role {
    pub(crate) fn wants_polygons(self) -> bool {
        matches!(self, Self::Window | Self::GuardRegion)
    }

    /// Whether a feature counts with its whole shape, be it a point, a line or a polygon.
    pub(crate) fn takes_any_shape(self) -> bool {
        matches!(
            self,
            Self::Baseline | Self::Targets | Self::Network | Self::Covariate
        )
    }

    /// Whether its features are totals that are spread over their shapes.
    pub(crate) fn has_weights(self) -> bool {
        matches!(self, Self::Baseline | Self::Network)
    }

    /// Says that an error is that of the layer in this role, and makes its advice fit.
    pub(crate) fn blame(self, error: Error, label: &str) -> Error {
        error.in_file(label).reworded(|text| self.advice(text))
    }

    /// Readers advise the options that act on the points. This turns such advice into the options
    /// or the settings that act on a layer in this role.
    pub(crate) fn advice(self, text: &str) -> String {
        rename_options(text, |option, value| {
            let (key, placeholder) = match (self, option) {
                (Self::Points, _) => return None,
                (Self::Window, "points_crs") => return Some(option_with("window_crs", value)),
                (Self::Window, "layer") => return Some(option_with("window_layer", value)),
                (_, "points_crs") => ("crs", "EPSG:CODE"),
                (_, "layer") => ("layername", "NAME"),
                (_, "x_field") => ("x", "NAME"),
                (_, "y_field") => ("y", "NAME"),
                (_, "encoding") => ("encoding", "NAME"),
                (_, "decimal") => ("decimal", "SIGN"),
                (Self::Controls, "count") => return Some(option_with("control_count", value)),
                (_, "count") => ("count", "FIELD"),
                (_, "filter") => return Some("its subset".into()),
                _ => return None,
            };
            Some(format!("FILE|{key}={}", value.unwrap_or(placeholder)))
        })
    }
}

fn option_with(name: &str, value: Option<&str>) -> String {
    match value {
        Some(value) => format!("`{name}={value}`"),
        None => format!("`{name}`"),
    }
}

/// A layer to read, and what it is wanted for.
#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    pub source: Source,
    pub role: Role,
    /// Whether lines and polygons stand for their centres.
    pub centroids: bool,
    /// Whether each polygon stands for a point that is sure to be inside it, as its count must.
    pub inner_points: bool,
    /// The source's own setting of the CRS, parsed. The inner `None` is a plain plane.
    pub crs: Option<Option<Crs>>,
    /// The field of weights, counts or values, whose numbers a table must not guess at.
    pub weight: Option<String>,
    /// The fields of the dates and their format, since a condition compares those as dates.
    pub time: Option<String>,
    pub time_format: Option<String>,
    /// The layer itself, if the source names one in memory.
    pub in_memory: Option<Arc<MemoryLayer>>,
    pub raster_in_memory: Option<Arc<MemoryRaster>>,
    /// The same for the layer that has the shapes of a table.
    pub shapes_in_memory: Option<Arc<MemoryLayer>>,
}

impl Request {
    pub(crate) fn new(source: Source, role: Role) -> Result<Self> {
        if source.x.is_some() != source.y.is_some() {
            let cause = role.advice("only one of `x_field` and `y_field` was given");
            return Err(Error::usage(cause, "Give both."));
        }
        if role != Role::Covariate && (source.field.is_some() || source.classes.is_some()) {
            let error = Error::usage(
                "its settings field and classes are only for `covariates`",
                "Leave them out. The field of a baseline is its `weight`.",
            );
            return Err(error.in_file(source));
        }
        let option = role.advice("`points_crs`");
        let crs = source
            .crs
            .as_deref()
            .map(|text| Crs::declared(text, &option))
            .transpose()?;
        Ok(Self {
            weight: source.count.clone(),
            time: None,
            time_format: None,
            inner_points: false,
            source,
            role,
            centroids: false,
            crs,
            in_memory: None,
            raster_in_memory: None,
            shapes_in_memory: None,
        })
    }
}

/// What a format says of its geometry, beyond the CRS.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct GeometryNotes {
    /// `None` if they are straight in its CRS.
    pub edges: Option<Edges>,
    /// The year in which the coordinates were true, in a CRS that moves with its plate.
    pub epoch: Option<f64>,
}

/// The table of a layer in a GeoPackage.
pub(crate) struct StoredTable {
    pub file: PathBuf,
    /// The names of two columns that are no fields.
    pub key: Option<String>,
    pub geometry: String,
}

/// A layer that can be read any number of times, holding one feature in memory at a time.
pub(crate) trait Reader: Send + Sync {
    fn fields(&self) -> Result<Vec<Field>>;

    fn crs(&self) -> Result<Option<Crs>>;

    /// Visits every feature in order, with its attributes if they are asked for.
    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()>;

    /// The same where only the values of some `fields` are needed, and only the features that are
    /// not passed over. The other values may be null.
    fn scan_some(&self, fields: &[usize], visit: Visitor) -> Result<()> {
        self.scan(!fields.is_empty(), visit)
    }

    /// The number of rows in blocks whose bounds the file gives.
    fn bounded_rows(&self) -> usize {
        0
    }

    /// From now on, passes over the blocks whose bounds are far, if they have at least so many rows
    /// together. Returns their number.
    fn pass_over(&mut self, _is_far: &dyn Fn(&Bounds) -> bool, _least_rows: usize) -> usize {
        0
    }

    fn passes_over(&self, _id: i64) -> bool {
        false
    }

    /// Whether the ids are stored in the file, and not just positions in it.
    fn has_own_ids(&self) -> bool {
        false
    }

    /// Whether the geometry comes from fields, which any copy of the attributes then carries.
    fn is_table(&self) -> bool {
        false
    }

    /// The decimal sign that the numbers of a table prove, if they agree on one.
    fn shown_decimal(&self) -> Option<Decimal> {
        None
    }

    /// Caveats on what was read. Some matter only if `attributes` were used.
    fn warnings(&self, _attributes: bool) -> Vec<Warning> {
        Vec::new()
    }

    fn geometry_notes(&self) -> GeometryNotes {
        GeometryNotes::default()
    }

    fn table(&self) -> Option<&StoredTable> {
        None
    }

    /// Its name, if its file may hold several layers.
    fn table_name(&self) -> Option<&str> {
        None
    }

    /// The files that the layer is read from, if there are more than the one named.
    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}
