//! Reads GeoParquet, Parquet's own geometry types, and plain tables, from one file or many.

mod fields;
mod folder;
mod location;
mod part;
mod shapes;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::fields::{FieldSource, conformed};
pub(super) use self::folder::{parts_in, refuse_tables_with_logs};
use self::location::{Encoding, Location};
use self::part::Part;
use super::table;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;
use crate::io::choose::check_single_layer;
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor};
use crate::io::reader::{GeometryNotes, Reader, Request};

/// The first and the last bytes of a file.
pub(super) const MAGIC: &[u8] = b"PAR1";
pub(crate) const EXTENSIONS: [&str; 4] = ["parquet", "geoparquet", "parq", "pq"];

pub(super) struct Parquet {
    parts: Vec<Member>,
    /// Those of the files, and then those that their folders name.
    fields: Vec<Field>,
    groups: Vec<Group>,
    /// For a table whose locations are text, those of all its rows, and their CRS.
    located: table::Located,
}

/// A part, with what the layer needs to know of it.
struct Member {
    part: Part,
    location: Location,
    /// Where the values of each field of the layer come from.
    sources: Vec<FieldSource>,
    /// Its name in a message, if there are several parts.
    label: Option<String>,
}

/// A row group. A row's id is its position in the whole layer, from 0.
struct Group {
    member: usize,
    index: usize,
    rows: usize,
    first_id: usize,
    is_passed_over: bool,
}

impl Member {
    fn open(path: &Path, root: &Path, request: &Request) -> Result<Self> {
        let label = path
            .strip_prefix(root)
            .ok()
            .filter(|_| path != root)
            .map(|name| name.display().to_string());
        let opened = Part::open(path).and_then(|part| Ok((Location::of(&part, request)?, part)));
        let (location, part) = opened.map_err(|error| in_part(error, label.as_deref()))?;
        Ok(Self {
            part,
            location,
            sources: Vec::new(),
            label,
        })
    }
}

fn in_part(error: Error, label: Option<&str>) -> Error {
    match label {
        Some(label) => error.at(format!("part {label}")),
        None => error,
    }
}

impl Parquet {
    /// `root` is the folder of the `parts`, or the one file itself.
    pub(super) fn open(root: &Path, parts: &[PathBuf], request: &Request) -> Result<Self> {
        check_single_layer(root, request)?;
        let opened: Vec<_> = parts
            .par_iter()
            .map(|path| Member::open(path, root, request))
            .collect();
        let mut parts = opened.into_iter().collect::<Result<Vec<_>>>()?;
        let fields = fields::of(&mut parts, root)?;
        let mut groups = Vec::new();
        let mut first_id = 0;
        for (member, Member { part, .. }) in parts.iter().enumerate() {
            for index in 0..part.metadata().num_row_groups() {
                let rows = part.rows_in(index);
                groups.push(Group {
                    member,
                    index,
                    rows,
                    first_id,
                    is_passed_over: false,
                });
                first_id += rows;
            }
        }
        let mut layer = Self {
            parts,
            fields,
            groups,
            located: table::Located::default(),
        };
        if layer.parts[0].location.encoding == Encoding::Cells {
            layer.located = layer.locate(request)?;
        }
        Ok(layer)
    }

    /// Lets the reader of tables find and read the locations.
    fn locate(&self, request: &Request) -> Result<table::Located> {
        let is_plain =
            |at: &usize| !matches!(self.fields[*at].kind, FieldKind::Json | FieldKind::Bytes);
        let columns: Vec<usize> = (0..self.fields.len()).filter(is_plain).collect();
        let header: csv::StringRecord = columns.iter().map(|&at| &self.fields[at].name).collect();
        let mut rows = Vec::new();
        // Without a likely name, the header alone gives the error.
        if request.source.x.is_some() || header.iter().any(table::may_hold_a_location) {
            self.scan_some(&columns, &mut |feature| {
                let cells = columns.iter().map(|&at| feature.values[at].text());
                rows.push(cells.collect());
                Ok(())
            })?;
        }
        table::locate(header, rows, request)
    }

    /// Visits its rows. The fields that are not `wanted` are null.
    fn scan_group(
        &self,
        group: &Group,
        wanted: &[usize],
        mut visit: impl FnMut(&mut Feature) -> Result<()>,
    ) -> Result<()> {
        let member = &self.parts[group.member];
        let blame = |error| in_part(error, member.label.as_deref());
        let mut columns = member.location.encoding.columns();
        columns.extend(wanted.iter().filter_map(|&at| match member.sources[at] {
            FieldSource::Column(column) => Some(column),
            FieldSource::Constant(_) => None,
        }));
        let mut feature = Feature::default();
        let mut ids = group.first_id..;
        for batch in member.part.batches(group.index, &columns).map_err(blame)? {
            let batch = batch.map_err(blame)?;
            let cells = wanted.iter().map(|&at| match &member.sources[at] {
                FieldSource::Column(column) => batch.values(*column),
                FieldSource::Constant(value) => Ok(vec![value.clone(); batch.rows()]),
            });
            let mut cells: Vec<Vec<Value>> = cells.collect::<Result<_>>().map_err(blame)?;
            let shapes = shapes::of(&batch, &member.location).map_err(blame)?;
            for ((row, shape), id) in shapes.into_iter().enumerate().zip(&mut ids) {
                feature.id = id as i64;
                feature.values.clear();
                feature.values.resize(
                    if wanted.is_empty() {
                        0
                    } else {
                        self.fields.len()
                    },
                    Value::Null,
                );
                for (&at, cells) in wanted.iter().zip(&mut cells) {
                    feature.values[at] = conformed(
                        std::mem::replace(&mut cells[row], Value::Null),
                        self.fields[at].kind,
                    );
                }
                let shape = shape.map_err(|error| blame(error.at(format!("feature {id}"))))?;
                feature.place(
                    self.located
                        .geometries
                        .get(id)
                        .cloned()
                        .unwrap_or(Ok(shape)),
                );
                visit(&mut feature)?;
            }
        }
        Ok(())
    }

    fn bounds_of(&self, group: &Group) -> Option<Bounds> {
        let Member { part, location, .. } = &self.parts[group.member];
        location.bounds(part, group.index)
    }
}

impl Reader for Parquet {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        match &self.parts[0].location {
            Location {
                encoding: Encoding::Cells,
                ..
            } => Ok(self.located.crs.clone()),
            location => location.crs.parsed(),
        }
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let all: Vec<usize> = (0..self.fields.len()).filter(|_| attributes).collect();
        self.groups
            .iter()
            .try_for_each(|group| self.scan_group(group, &all, &mut *visit))
    }

    fn scan_some(&self, fields: &[usize], visit: Visitor) -> Result<()> {
        let mut groups = self.groups.iter().filter(|group| !group.is_passed_over);
        groups.try_for_each(|group| self.scan_group(group, fields, &mut *visit))
    }

    fn bounded_rows(&self) -> usize {
        self.groups
            .iter()
            .filter(|group| self.bounds_of(group).is_some())
            .map(|group| group.rows)
            .sum()
    }

    fn pass_over(&mut self, is_far: &dyn Fn(&Bounds) -> bool, least_rows: usize) -> usize {
        let is_far = |group: &Group| self.bounds_of(group).is_some_and(|bounds| is_far(&bounds));
        let far: Vec<bool> = self.groups.iter().map(is_far).collect();
        let rows = self
            .groups
            .iter()
            .zip(&far)
            .filter(|(_, far)| **far)
            .map(|(group, _)| group.rows)
            .sum();
        // If all are far, the points are needed to say why they miss the window.
        if rows < least_rows || !far.contains(&false) {
            return 0;
        }
        for (group, far) in self.groups.iter_mut().zip(far) {
            group.is_passed_over = far;
        }
        rows
    }

    fn passes_over(&self, id: i64) -> bool {
        let after = self
            .groups
            .partition_point(|group| group.first_id as i64 <= id);
        self.groups[..after]
            .last()
            .is_some_and(|group| group.is_passed_over)
    }

    fn warnings(&self, attributes: bool) -> Vec<Warning> {
        let columns = self.parts[0].part.columns.iter().filter(|_| attributes);
        let intervals = columns.filter(|column| {
            matches!(
                column.field.data_type(),
                arrow_schema::DataType::Interval(_)
            )
        });
        let message = |name| {
            format!(
                "The intervals in {name} are read without their months. To keep those, export them as text."
            )
        };
        intervals
            .map(|column| Warning::new(WarningCode::FormatLimit, message(column.field.name())))
            .collect()
    }

    fn is_table(&self) -> bool {
        matches!(
            self.parts[0].location.encoding,
            Encoding::Pair(_) | Encoding::Cells
        )
    }

    fn geometry_notes(&self) -> GeometryNotes {
        self.parts[0].location.notes.clone()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.parts
            .iter()
            .map(|member| member.part.path.clone())
            .collect()
    }
}
