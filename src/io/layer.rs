//! The one layer type, behind which every format is read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use geo::{Coord, CoordsIter, Polygon};

use super::dates::column::Style;
use super::feature::{Feature, Field, Value, Visitor, field_names, position_named};
use super::geometry::edges::Edges;
use super::geometry::{Census, Geometry, Shape, xy};
use super::read::condition::Selection;
use super::read::{self, Opened};
use super::reader::{GeometryNotes, Request, Role};
use super::source::Decimal;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::geometry::parts::Parts;
use crate::geometry::planar::{Bounds, location_key};

pub(crate) struct Layer {
    /// The name that the user gave, for messages.
    pub label: String,
    opened: Opened,
    /// The layer that it takes its geometry from, if it is a table with a key.
    shapes: Option<Opened>,
    /// `None` if every feature is wanted.
    selection: Option<Selection>,
    request: Request,
    progress: Progress,
    /// The locations that count as none.
    left_out: HashSet<[u64; 2]>,
    /// How often each located feature is visited, in order. It is empty if all are visited once.
    copies: Vec<u32>,
    /// The ids of the only features that are still part of it, if not all are.
    kept: Option<HashSet<i64>>,
}

/// The located features of a layer, in order. A multipoint gives one for each of its points.
#[derive(Debug, Default)]
pub(crate) struct Points {
    pub coords: Vec<Coord>,
    /// Empty unless asked for.
    pub ids: Vec<i64>,
    /// The values of each field that was asked for.
    pub columns: Vec<Vec<Value>>,
    /// Features with no geometry, and those with lines or polygons.
    pub unplaced: usize,
    pub other_shapes: usize,
    /// For each field that was asked for, its values in the features with no geometry.
    pub unplaced_columns: Vec<Vec<Value>>,
    pub census: Census,
}

/// What a pass over a layer needs of it.
#[derive(Clone, Copy)]
enum Wanted<'a> {
    /// Every feature with all its values, as for a copy.
    Everything,
    /// The features that may have a location, with the values of these fields.
    Fields(&'a [usize]),
}

/// A feature of a polygon layer.
pub(crate) struct PolygonFeature {
    pub polygons: Vec<Polygon>,
    /// The value of the field that was asked for, or null.
    pub key: Value,
}

/// A field, with its position among those of its layer.
pub(crate) struct FoundField {
    pub position: usize,
    pub field: Field,
}

/// A file that was read.
#[derive(PartialEq)]
pub(crate) struct InputFile {
    /// The name by which the user knows it.
    pub name: String,
    pub path: PathBuf,
    /// The layer that was read, if the file is a GeoPackage.
    pub table: Option<String>,
}

impl Layer {
    pub(crate) fn open(request: Request, progress: &Progress) -> Result<Self> {
        let is_piped = request.source.file() == Path::new("-");
        let label = if is_piped {
            "standard input".into()
        } else {
            request.source.to_string()
        };
        let (opened, shapes, selection) = read::open_and_select(&request, progress)
            .map_err(|error| request.role.blame(error, &label))?;
        Ok(Self {
            label,
            opened,
            shapes,
            selection,
            request,
            progress: progress.clone(),
            left_out: HashSet::new(),
            copies: Vec::new(),
            kept: None,
        })
    }

    /// From now on, a point at one of these places has no location.
    pub(crate) fn leave_out(&mut self, places: &[Coord]) {
        self.left_out
            .extend(places.iter().map(|&p| location_key(p)));
    }

    /// The number of rows in blocks whose bounds the file gives.
    pub(crate) fn bounded_rows(&self) -> usize {
        self.opened.reader.bounded_rows()
    }

    /// From now on, the rows of blocks that are far have no location, if they are at least so many.
    /// Returns their number.
    pub(crate) fn pass_over(
        &mut self,
        is_far: &dyn Fn(&Bounds) -> bool,
        least_rows: usize,
    ) -> usize {
        self.opened.reader.pass_over(is_far, least_rows)
    }

    /// From now on, each of the points that were read comes so many times.
    pub(crate) fn repeat(&mut self, copies: Vec<u32>) {
        self.copies = copies;
    }

    /// From now on, it has only the features with these ids.
    pub(crate) fn keep_only(&mut self, ids: &[i64]) {
        self.kept = Some(ids.iter().copied().collect());
    }

    fn keeps(&self, id: i64) -> bool {
        self.kept.as_ref().is_none_or(|kept| kept.contains(&id))
    }

    /// The field that says how many points a row stands for.
    pub(crate) fn count_field(&self) -> Option<&str> {
        self.request.source.count.as_deref()
    }

    /// Whether it is a baseline of the very polygons that hold the counts.
    pub(crate) fn holds_the_counts(&self) -> bool {
        self.request.inner_points && self.keeps_shapes()
    }

    pub(crate) fn is_left_out(&self, p: Coord) -> bool {
        !self.left_out.is_empty() && self.left_out.contains(&location_key(p))
    }

    /// Whether both are read from one layer of one file, perhaps under different conditions.
    pub(crate) fn shares_file_with(&self, other: &Self) -> bool {
        if let Some(ours) = &self.request.in_memory {
            return other
                .request
                .in_memory
                .as_ref()
                .is_some_and(|theirs| Arc::ptr_eq(ours, theirs));
        }
        let [ours, theirs] = [self, other].map(|layer| &layer.request.source);
        same_file::is_same_file(ours.file(), theirs.file()).unwrap_or(false)
            && (ours.layer == theirs.layer || ours.layer.is_none() || theirs.layer.is_none())
    }

    /// Whether lines and polygons count as they are. Each then has a row, at its first vertex.
    pub(crate) fn keeps_shapes(&self) -> bool {
        self.request.role.takes_any_shape() && !self.request.centroids
    }

    pub(crate) fn geometry_notes(&self) -> GeometryNotes {
        self.opened.reader.geometry_notes()
    }

    /// What its edges are, unless they are straight in its CRS.
    fn curved_edges(&self) -> Result<Option<Edges>> {
        let Some(edges) = self.geometry_notes().edges else {
            return Ok(None);
        };
        Ok(self.crs()?.filter(Crs::is_in_degrees).map(|_| edges))
    }

    /// The geometry of each row.
    pub(crate) fn shapes(&self) -> Result<Vec<Parts>> {
        let edges = self.curved_edges()?;
        let mut shapes = Vec::new();
        self.each_point(Wanted::Fields(&[]), |feature, location| {
            let (Some(p), Some(geometry)) = (location, &feature.geometry) else {
                return Ok(());
            };
            let mut parts = if self.keeps_shapes() {
                geometry.shape.parts()
            } else {
                Parts {
                    points: vec![p],
                    ..Parts::default()
                }
            };
            check_usable(
                parts.segments().flat_map(|segment| [segment.a, segment.b]),
                feature,
            )?;
            if let Some(edges) = edges {
                edges.follow(&mut parts.lines, &mut parts.polygons)?;
            }
            shapes.push(parts);
            Ok(())
        })?;
        Ok(shapes)
    }

    pub(crate) fn role(&self) -> Role {
        self.request.role
    }

    /// Says that an error is this layer's, and makes its advice fit.
    pub(crate) fn blame(&self, error: Error) -> Error {
        self.request.role.blame(error, &self.label)
    }

    pub(crate) fn fields(&self) -> Result<Vec<Field>> {
        self.opened
            .reader
            .fields()
            .map_err(|error| self.blame(error))
    }

    /// The field that `option` names.
    pub(crate) fn field(&self, name: &str, option: &str) -> Result<FoundField> {
        let mut fields = self.fields()?;
        let Some(position) = position_named(fields.iter().map(|field| field.name.as_str()), name)
        else {
            let remedy = if fields.is_empty() {
                "The layer has no fields.".into()
            } else {
                format!("Its fields are: {}.", field_names(&fields))
            };
            return Err(self.blame(Error::input(
                format!("it has no field '{name}' for {option}"),
                remedy,
            )));
        };
        Ok(FoundField {
            position,
            field: fields.swap_remove(position),
        })
    }

    /// The CRS that the user declared, or else the file's.
    pub(crate) fn crs(&self) -> Result<Option<Crs>> {
        match &self.request.crs {
            Some(declared) => Ok(declared.clone()),
            None => self.opened.reader.crs().map_err(|error| self.blame(error)),
        }
    }

    pub(crate) fn has_own_ids(&self) -> bool {
        // Positions in the whole layer are worth keeping in a part of it.
        let source = &self.request.source;
        self.opened.reader.has_own_ids()
            || source.geometry_type.is_some()
            || source.subset.is_some()
    }

    /// How the dates of the points are written, if its condition has found that out.
    pub(crate) fn date_style(&self) -> Option<&Style> {
        self.selection.as_ref()?.date_style.as_ref()
    }

    fn is_selected(&self, id: i64) -> bool {
        self.selection
            .as_ref()
            .is_none_or(|selection| selection.has(id))
    }

    pub(crate) fn declared_decimal(&self) -> Option<Decimal> {
        self.request.source.decimal
    }

    /// The decimal sign that its other numbers prove, if it is a table.
    pub(crate) fn shown_decimal(&self) -> Option<Decimal> {
        self.opened.reader.shown_decimal()
    }

    pub(crate) fn is_table(&self) -> bool {
        self.opened.reader.is_table()
    }

    /// Caveats on the file. Some matter only if its `attributes` were used.
    pub(crate) fn warnings(&self, attributes: bool) -> Vec<Warning> {
        let mut warnings = self
            .opened
            .reader
            .warnings(attributes || self.selection.is_some());
        warnings.extend(
            self.selection
                .iter()
                .flat_map(|selection| selection.warnings.clone()),
        );
        for warning in &mut warnings {
            warning.message = format!("{}: {}", self.label, self.role().advice(&warning.message));
        }
        warnings
    }

    /// The fields that join it to its shapes, if it is such a table: its own, and theirs.
    pub(crate) fn keys(&self) -> Option<[&str; 2]> {
        self.request.source.keys()
    }

    pub(crate) fn files(&self) -> Vec<InputFile> {
        let own = Some(&self.opened).filter(|_| self.request.in_memory.is_none());
        let shapes = self
            .shapes
            .as_ref()
            .filter(|_| self.request.shapes_in_memory.is_none());
        own.into_iter()
            .chain(shapes)
            .flat_map(|opened| self.files_of(opened))
            .collect()
    }

    fn files_of(&self, opened: &Opened) -> Vec<InputFile> {
        let Opened {
            reader,
            file,
            scratch,
        } = opened;
        if scratch.iter().any(|folder| file.starts_with(folder.path())) {
            return vec![InputFile {
                name: self.label.clone(),
                path: file.clone(),
                table: None,
            }];
        }
        let mut paths = reader.files();
        // What was unpacked is covered by the file that it came from.
        if paths.is_empty() || !scratch.is_empty() {
            paths = vec![file.clone()];
        }
        let table = reader.table_name().map(String::from);
        let own = paths.into_iter().map(|path| (path, table.clone()));
        let named = crate::io::vrt::sources(file).into_iter();
        let named = named.filter(|(path, _)| path.is_file());
        own.chain(named.map(|(path, layer)| (path, Some(layer))))
            .map(|(path, table)| InputFile {
                name: path.display().to_string(),
                path,
                table,
            })
            .collect()
    }

    /// Whether a copy of its features would hold all that is in this file, or this table of it.
    pub(crate) fn is_all_of(&self, input: &InputFile) -> bool {
        let source = &self.request.source;
        // A Shapefile may be named by any of its parts.
        let stem = |file: &Path| file.with_extension("");
        source.subset.is_none()
            && self.shapes.is_none()
            && self.kept.is_none()
            && source.geometry_type.is_none()
            && self.files().iter().any(|own| {
                stem(&own.path) == stem(&self.opened.file)
                    && own.table == input.table
                    && same_file::is_same_file(&own.path, &input.path).unwrap_or(false)
            })
    }

    /// Visits the features of the geometry type that was asked for, or else all of them.
    fn scan(&self, wanted: Wanted, visit: Visitor) -> Result<()> {
        let only = self.request.source.geometry_type;
        let mut visit = |feature: &mut Feature| {
            self.progress.check()?;
            if !self.is_selected(feature.id) {
                return Ok(());
            }
            if let Some(fault) = feature.fault.take() {
                return Err(fault);
            }
            let own = feature
                .geometry
                .as_ref()
                .map(|geometry| geometry.shape.kind().single());
            if only.is_none() || own == only {
                visit(feature)
            } else {
                Ok(())
            }
        };
        let outcome = match wanted {
            Wanted::Everything => self.opened.reader.scan(true, &mut visit),
            Wanted::Fields(fields) => self.opened.reader.scan_some(fields, &mut visit),
        };
        outcome.map_err(|error| self.blame(error))
    }

    /// Visits each feature with its location, if it has one. A multipoint comes once for each point,
    /// and a row with a count as often as that says.
    fn each_point(
        &self,
        wanted: Wanted,
        mut visit: impl FnMut(&mut Feature, Option<Coord>) -> Result<()>,
    ) -> Result<()> {
        self.each_counted(wanted, |feature, location, copies| {
            (0..copies.max(1)).try_for_each(|_| visit(feature, location))
        })
    }

    /// Visits every feature with all its values. A row with a count comes once, with the number of
    /// its points.
    pub(crate) fn each_row(
        &self,
        visit: impl FnMut(&mut Feature, Option<Coord>, usize) -> Result<()>,
    ) -> Result<()> {
        self.each_counted(Wanted::Everything, visit)
    }

    fn each_counted(
        &self,
        wanted: Wanted,
        mut visit: impl FnMut(&mut Feature, Option<Coord>, usize) -> Result<()>,
    ) -> Result<()> {
        let mut all_copies = self.copies.iter().copied();
        let mut visit = |feature: &mut Feature, location: Option<Coord>| {
            let copies = location.map_or(0, |_| all_copies.next().unwrap_or(1));
            match location.filter(|&p| copies > 0 && !self.is_left_out(p)) {
                _ if !self.keeps(feature.id) => Ok(()),
                Some(p) => visit(feature, Some(p), copies as usize),
                None => visit(feature, None, 0),
            }
        };
        self.scan(wanted, &mut |feature| {
            let is_read = !self.opened.reader.passes_over(feature.id);
            let Some(geometry) = feature.geometry.as_ref().filter(|_| is_read) else {
                return visit(feature, None);
            };
            let location = match &geometry.shape {
                Shape::Point(vertex) => Some(xy(vertex)),
                shape if shape.is_points() => return each_member(feature, geometry, &mut visit),
                shape if self.request.inner_points => shape.inner_point(),
                shape if self.request.centroids => shape.centroid(),
                shape if self.keeps_shapes() => shape.first_vertex(),
                _ => None,
            };
            check_usable(location, feature)?;
            visit(feature, location)
        })
    }

    /// Reads the points, with their ids if wanted, and the values of the fields at `columns`.
    pub(crate) fn points(&self, with_ids: bool, columns: &[usize]) -> Result<Points> {
        let _task = self.progress.start("Reading", 0);
        let mut points = Points {
            columns: vec![Vec::new(); columns.len()],
            unplaced_columns: vec![Vec::new(); columns.len()],
            ..Points::default()
        };
        self.each_point(Wanted::Fields(columns), |feature, location| {
            if let Some(geometry) = &feature.geometry {
                points.census.count(geometry);
            }
            let add_values = |lists: &mut [Vec<Value>]| {
                for (values, &at) in lists.iter_mut().zip(columns) {
                    values.push(feature.values[at].for_analysis());
                }
            };
            match location {
                None if feature.geometry.is_none() => {
                    points.unplaced += 1;
                    add_values(&mut points.unplaced_columns);
                }
                None => points.other_shapes += 1,
                Some(p) => {
                    points.coords.push(p);
                    if with_ids {
                        points.ids.push(feature.id);
                    }
                    add_values(&mut points.columns);
                }
            }
            Ok(())
        })?;
        if points.coords.is_empty() {
            return Err(self.blame(self.why_no_points(&points)));
        }
        Ok(points)
    }

    fn why_no_points(&self, points: &Points) -> Error {
        if points.other_shapes > 0 && self.count_field().is_some() {
            return Error::input(
                "it holds lines or polygons, not points",
                "To test counts in polygons, give their people as `weight`, with no `baseline`. Otherwise add `centroids` to use their centres.",
            );
        }
        if points.other_shapes > 0 {
            return Error::input(
                "it holds lines or polygons, not points",
                "Add `centroids` to use their centres.",
            );
        }
        match &self.request.source.subset {
            None if self.role() != Role::Points => Error::input(
                "it holds no feature with a location",
                "Check that it is the right layer.",
            ),
            Some(condition) if points.unplaced == 0 => Error::input(
                format!("`filter` \"{condition}\" selects no point, and at least 2 are needed"),
                self.why_none_is_selected(),
            ),
            _ => Error::input(
                "it holds no point with a location, and at least 2 are needed",
                "Check that it is the right layer.",
            ),
        }
    }

    fn why_none_is_selected(&self) -> &str {
        let warning = self
            .selection
            .as_ref()
            .and_then(|selection| selection.warnings.first());
        warning.map_or("Check its spelling and values.", |warning| &warning.message)
    }

    /// Reads the features that have polygons, each with its value of the field at `column`.
    pub(crate) fn polygons(&self, column: Option<usize>) -> Result<Vec<PolygonFeature>> {
        let _task = self.progress.start("Reading", 0);
        let mut features = Vec::new();
        let mut seen = 0;
        let edges = self.curved_edges()?;
        self.scan(Wanted::Fields(column.as_slice()), &mut |feature| {
            seen += 1;
            let mut polygons = feature
                .geometry
                .as_ref()
                .map(|geometry| geometry.shape.polygons())
                .unwrap_or_default();
            check_usable(polygons.iter().flat_map(CoordsIter::coords_iter), feature)?;
            if let Some(edges) = edges {
                edges.follow(&mut [], &mut polygons)?;
            }
            if !polygons.is_empty() && self.keeps(feature.id) {
                let key = column.map_or(Value::Null, |at| feature.values[at].for_analysis());
                features.push(PolygonFeature { polygons, key });
            }
            Ok(())
        })?;
        if !features.is_empty() {
            return Ok(features);
        }
        Err(self.blame(match &self.request.source.subset {
            Some(_) if seen == 0 => {
                Error::window("its subset selects no feature", self.why_none_is_selected())
            }
            _ => Error::window(
                "it holds no polygon",
                "Give a polygon layer. An outline drawn as a line must be turned into a polygon \
                 first.",
            ),
        }))
    }
}

/// Visits each point of a multipoint as a feature of its own.
fn each_member(
    feature: &Feature,
    geometry: &Geometry,
    visit: &mut impl FnMut(&mut Feature, Option<Coord>) -> Result<()>,
) -> Result<()> {
    let mut vertices = Vec::new();
    geometry.shape.each_path(&mut |path| vertices.push(path[0]));
    check_usable(vertices.iter().map(xy), feature)?;
    for vertex in vertices {
        let mut member = Feature::new(
            feature.id,
            Geometry::new(Shape::Point(vertex), geometry.z, geometry.m),
            feature.values.clone(),
        );
        visit(&mut member, Some(xy(&vertex)))?;
    }
    Ok(())
}

fn check_usable(places: impl IntoIterator<Item = Coord>, feature: &Feature) -> Result<()> {
    limits::check_usable(places).map_err(|error| error.at(format!("feature {}", feature.id)))
}
