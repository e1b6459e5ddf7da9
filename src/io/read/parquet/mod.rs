//! Reads GeoParquet, Parquet's own geometry types, and plain tables, from one file or many.

mod folder;
mod location;
mod pages;
mod part;
mod shapes;

use std::ops::Range;
use std::path::{Path, PathBuf};

use parquet::basic::LogicalType;
use rayon::prelude::*;

pub(super) use self::folder::parts_in;
use self::location::{Encoding, Location};
use self::part::{Cursor, Part};
use self::shapes::Shapes;
use super::table;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;
use crate::io::choose::check_single_layer;
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor};
use crate::io::geometry::{Geometry, Shape, xy};
use crate::io::reader::{PlainPoints, Reader, Request};

pub(super) struct Parquet {
    parts: Vec<Member>,
    /// Those of the files, and then those that their folders name.
    fields: Vec<Field>,
    groups: Vec<Group>,
    /// For a table whose locations are text, those of all its rows, and their CRS.
    located: table::Located,
    wants_shapes: bool,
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

enum FieldSource {
    Column(usize),
    Folder(Value),
}

/// A large row group is read in pieces of so many rows, so that threads can share it.
const PIECE: usize = 250_000;

/// A row group, or a piece of one. A row's id is its position in the whole layer, from 0.
struct Group {
    member: usize,
    index: usize,
    /// Its rows among those of the whole row group.
    rows: Range<usize>,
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
        check_alike(&parts)?;
        let mut fields = column_fields(&mut parts);
        add_folder_fields(&mut parts, root, &mut fields);
        let mut groups = Vec::new();
        let mut first_id = 0;
        for (member, Member { part, .. }) in parts.iter().enumerate() {
            for index in 0..part.metadata.num_row_groups() {
                let all = part.rows_in(index);
                groups.extend((0..all).step_by(PIECE).map(|start| Group {
                    member,
                    index,
                    rows: start..all.min(start + PIECE),
                    first_id: first_id + start,
                    is_passed_over: false,
                }));
                first_id += all;
            }
        }
        let mut layer = Self {
            parts,
            fields,
            groups,
            located: table::Located::default(),
            wants_shapes: request.role.wants_polygons(),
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
        let open = member
            .part
            .group(group.index, group.rows.clone())
            .map_err(blame)?;
        let mut cursors: Vec<(usize, Cursor)> = Vec::new();
        let mut constants = Vec::new();
        for (at, source) in member.sources.iter().enumerate() {
            match source {
                _ if !wanted.contains(&at) => {}
                FieldSource::Column(column) => {
                    cursors.push((at, open.cursor(*column).map_err(blame)?))
                }
                FieldSource::Folder(value) => constants.push((at, value)),
            }
        }
        let mut shapes = Shapes::open(&open, member.location.encoding).map_err(blame)?;
        let mut feature = Feature::default();
        for id in group.first_id..group.first_id + group.rows.len() {
            feature.id = id as i64;
            feature.values.clear();
            if !wanted.is_empty() {
                feature.values.resize(self.fields.len(), Value::Null);
            }
            for (at, cursor) in &mut cursors {
                feature.values[*at] = cursor.value().map_err(blame)?;
            }
            for &(at, value) in &constants {
                feature.values[at].clone_from(value);
            }
            match self.located.geometries.get(id) {
                Some(known) => feature.place(known.clone()),
                None => {
                    let shape = shapes
                        .next()
                        .map_err(|error| blame(error.at(format!("feature {id}"))))?;
                    feature.place(Ok(shape));
                }
            }
            visit(&mut feature)?;
        }
        Ok(())
    }

    fn bounds_of(&self, group: &Group) -> Option<Bounds> {
        let Member { part, location, .. } = &self.parts[group.member];
        location.bounds(part, group.index)
    }

    /// The points of a row group and their ids, unless a row has anything else.
    fn points_of(&self, group: &Group, with_ids: bool) -> Option<PlainPoints> {
        let Member { part, location, .. } = &self.parts[group.member];
        if let Encoding::Wkb(column) = location.encoding
            && let Some(coords) = part
                .group(group.index, group.rows.clone())
                .ok()?
                .plain_points(column)
        {
            let count = if with_ids { coords.len() } else { 0 };
            return Some(PlainPoints {
                ids: (group.first_id as i64..).take(count).collect(),
                ..PlainPoints::new(coords)
            });
        }
        let mut points = PlainPoints::new(Vec::new());
        let scanned = self.scan_group(group, &[], |feature| {
            let Some(Geometry {
                shape: Shape::Point(vertex),
                z: false,
                m: false,
                ..
            }) = &feature.geometry
            else {
                return Err(Error::input("it is not a plain point", "Read it in full."));
            };
            points.coords.push(xy(vertex));
            if with_ids {
                points.ids.push(feature.id);
            }
            Ok(())
        });
        scanned.ok().map(|()| points)
    }
}

/// A folder may just as well hold different layers, which must not be taken for one.
fn check_alike(parts: &[Member]) -> Result<()> {
    let first = &parts[0];
    for other in &parts[1..] {
        let is_text = |member: &Member| member.location.encoding == Encoding::Cells;
        let difference =
            if !other.part.names().eq(first.part.names()) || is_text(other) != is_text(first) {
                "columns"
            } else if other.location.crs != first.location.crs && !have_one_crs(first, other)? {
                "coordinate systems"
            } else {
                continue;
            };
        let [one, another] =
            [first, other].map(|member| member.label.as_deref().unwrap_or_default());
        return Err(Error::input(
            format!(
                "{one} and {another} have different {difference}, so they are not parts of one layer"
            ),
            "Name the file that is meant.",
        ));
    }
    Ok(())
}

fn have_one_crs(one: &Member, another: &Member) -> Result<bool> {
    let both = one
        .location
        .crs
        .parsed()?
        .zip(another.location.crs.parsed()?);
    Ok(both.is_some_and(|(one, another)| one.same_as(&another)))
}

fn column_fields(parts: &mut [Member]) -> Vec<Field> {
    let columns: Vec<usize> = (0..parts[0].part.columns.len())
        .filter(|&at| !parts[0].location.takes(at))
        .collect();
    for member in parts.iter_mut() {
        member.sources = columns.iter().copied().map(FieldSource::Column).collect();
    }
    let field = |at: usize| {
        // A part in which a column has only nulls may give it no type.
        let typed = parts
            .iter()
            .map(|member| &member.part.columns[at])
            .find(|column| {
                column.declared.get_basic_info().logical_type_ref() != Some(&LogicalType::Unknown)
            });
        let column = typed.unwrap_or(&parts[0].part.columns[at]);
        let mut field = Field::new(
            column.declared.name(),
            typed.map_or(FieldKind::Text, |column| column.node.kind()),
        );
        field.parquet_type = typed.map(|column| column.declared.clone());
        field
    };
    columns.into_iter().map(field).collect()
}

fn add_folder_fields(parts: &mut [Member], root: &Path, fields: &mut Vec<Field>) {
    let keys: Vec<_> = parts
        .iter()
        .map(|member| folder::keys_of(&member.part.path, root))
        .collect();
    for (name, _) in keys.iter().flatten() {
        if fields.iter().any(|field| field.name == *name) {
            continue;
        }
        let value_in = |own: &Vec<(String, Value)>| {
            own.iter()
                .find(|(key, _)| key == name)
                .map_or(Value::Null, |(_, value)| value.clone())
        };
        let texts: Vec<Value> = keys.iter().map(value_in).collect();
        let (kind, values) = match texts.iter().map(folder::as_integer).collect() {
            Some(integers) => (FieldKind::Int64, integers),
            None => (FieldKind::Text, texts),
        };
        fields.push(Field::new(name, kind));
        for (member, value) in parts.iter_mut().zip(values) {
            member.sources.push(FieldSource::Folder(value));
        }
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

    fn plain_points(&self, ids: bool) -> Option<PlainPoints> {
        let groups = self.groups.par_iter().filter(|group| !group.is_passed_over);
        let pieces = groups.map(|group| self.points_of(group, ids));
        let points = PlainPoints::joined(&pieces.collect::<Option<Vec<_>>>()?);
        Some(points).filter(|points| !points.coords.is_empty())
    }

    fn bounded_rows(&self) -> usize {
        self.groups
            .iter()
            .filter(|group| self.bounds_of(group).is_some())
            .map(|group| group.rows.len())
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
            .map(|(group, _)| group.rows.len())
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

    fn is_table(&self) -> bool {
        matches!(
            self.parts[0].location.encoding,
            Encoding::Pair(_) | Encoding::Cells
        )
    }

    fn warnings(&self, _attributes: bool) -> Vec<Warning> {
        if !(self.wants_shapes && self.parts[0].location.is_spherical) {
            return Vec::new();
        }
        let message = "its edges are meant as great circles, but are taken as in any other layer. That matters only for edges of many kilometres: add vertices along those.";
        vec![Warning::new(WarningCode::FormatLimit, message)]
    }

    fn files(&self) -> Vec<PathBuf> {
        self.parts
            .iter()
            .map(|member| member.part.path.clone())
            .collect()
    }
}
