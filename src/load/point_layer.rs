//! A layer of points, as read. A row is a position among its located points.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, OnceLock, PoisonError};

use geo::Coord;

use super::counts::{CountField, Counts, Fate, is_large};
use super::dates;
use super::far_rows::Vicinity;
use super::labels::tidy;
use super::options::StudyOptions;
use super::samples::pick;
use super::shared_crs::Member;
use crate::base::day::Day;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, count, counted, listed};
use crate::crs::system::Crs;
use crate::geometry::parts::Parts;
use crate::geometry::planar::location_key;
use crate::io::errors;
use crate::io::feature::{Field, FieldKind, Value};
use crate::io::geometry::{Census, GeometryType};
use crate::io::layer::{FoundField, Layer};
use crate::io::reader::{Request, Role};
use crate::null::urn::total_of;
use crate::stats::time::when::When;

/// What to read of each point beyond its coordinates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// Whether the originals are sure to be needed, and so are kept from the start.
    pub originals: bool,
    /// The field that names a point.
    pub id_field: Option<&'a str>,
    /// The field that groups the points.
    pub by: Option<&'a str>,
    /// Whether the layer may lack that field.
    pub is_by_optional: bool,
    /// The field of the points' values.
    pub value: Option<&'a str>,
    /// The fields of the samples. A layer other than the points may lack any of them.
    pub samples: &'a [String],
    /// The options that say where its dates are, if it may have any.
    pub dates: Option<&'a StudyOptions>,
    /// Where its points matter, if not everywhere.
    pub vicinity: Option<&'a Vicinity>,
}

/// A field with its value in each row.
pub(crate) struct Column {
    pub field: Field,
    /// Its position among the fields of its layer.
    pub position: usize,
    pub values: Vec<Value>,
}

/// Each row's coordinates in the layer's own CRS, and its feature's id.
pub(crate) struct Originals {
    pub coords: Vec<Coord>,
    pub ids: Vec<i64>,
}

pub(crate) struct PointLayer {
    pub layer: Layer,
    pub crs: Option<Crs>,
    pub census: Census,
    pub id_field: Option<Column>,
    pub by: Option<Column>,
    pub value: Option<Column>,
    /// The ids of the incidents that the rows are of.
    pub incident: Option<Column>,
    /// Those fields of the samples that it has.
    pub samples: Vec<Column>,
    pub rows: usize,
    /// How many points each row stands for, if they are too many to have a row each.
    pub counts: Option<Vec<u32>>,
    /// When each row happened. It is empty if there are no dates.
    pub times: Vec<When>,
    /// With dates, the last day of their period, or why that is in doubt.
    pub last_day: Option<Result<Day>>,
    reading_warnings: Vec<Warning>,
    /// Where a row stands for several, the positions of the fields that differ among them.
    pub(super) mixed_fields: Vec<usize>,
    /// Features with no geometry, and those with lines or polygons.
    unplaced: usize,
    other_shapes: usize,
    /// The points that the former stand for.
    unplaced_points: usize,
    /// The points at placeholders, the strays, and those without a date.
    left_out: usize,
    /// An analysis has no use for them, and they would add a third to its memory. So they are read
    /// again if they are asked for, and the checksum tells whether the file is still the same.
    originals: OnceLock<Originals>,
    checksum: u64,
    /// Shapes that were read and only looked at, for the next who wants them.
    spare_shapes: Mutex<Option<Vec<Parts>>>,
}

fn checksum(coords: &[Coord]) -> u64 {
    coords.iter().fold(0, |sum, p| {
        sum.rotate_left(5)
            .wrapping_add(p.x.to_bits() ^ p.y.to_bits().rotate_left(32))
    })
}

fn keep_flagged<T>(values: &mut Vec<T>, flags: &[bool]) {
    let mut flags = flags.iter();
    values.retain(|_| flags.next() == Some(&true));
}

/// The end of a warning about rows with counts that are skipped.
pub(super) fn what_is_lost(points: usize) -> String {
    match points {
        0 => String::new(),
        _ => format!(" That leaves out {}.", counted(points, "point")),
    }
}

/// Each value as often as its `copies` say, or once if there are none.
fn repeated<T: Clone>(values: Vec<T>, copies: &[u32]) -> Vec<T> {
    if copies.is_empty() {
        return values;
    }
    let pairs = values.into_iter().zip(copies);
    pairs
        .flat_map(|(value, &copies)| std::iter::repeat_n(value, copies as usize))
        .collect()
}

impl PointLayer {
    /// The layer, and the coordinates of its rows.
    pub(crate) fn read(
        request: Request,
        extras: Extras,
        progress: &Progress,
    ) -> Result<(Self, Vec<Coord>)> {
        let mut layer = Layer::open(request, progress)?;
        let unread = extras
            .vicinity
            .map_or(Ok(None), |vicinity| vicinity.narrow(&mut layer))?;
        let find =
            |name: Option<&str>, option| name.map(|name| layer.field(name, option)).transpose();
        let by_option = match layer.role() {
            Role::Covariate => "FILE|field=NAME",
            role if role.has_weights() => "`weight`",
            _ => "`by`",
        };
        let named = [
            find(extras.id_field, "`id_field`")?,
            find(extras.by, by_option).or_else(|error| {
                if extras.is_by_optional {
                    Ok(None)
                } else {
                    Err(error)
                }
            })?,
            find(
                extras.dates.and_then(|options| options.incident.as_deref()),
                "`incident`",
            )?,
            find(extras.value, "`value`")?,
            find(layer.count_field(), "`count`")?,
        ];
        let time_fields = extras.dates.map_or(Ok(Vec::new()), |options| {
            dates::find_fields(&layer, options)
        })?;
        // One pass reads them all, so that the values of a row belong together whatever happens to the file.
        let found = extras
            .samples
            .iter()
            .map(|name| layer.field(name, "`sample`"));
        let sample_fields: Vec<FoundField> = match layer.role() {
            Role::Points => found.collect::<Result<_>>()?,
            _ => found.flatten().collect(),
        };
        let all_fields = sample_fields
            .iter()
            .chain(named.iter().flatten())
            .chain(&time_fields);
        let positions: Vec<usize> = all_fields.map(|found| found.position).collect();
        let has_rules = layer.count_field().is_some() || !time_fields.is_empty();
        let mut points = layer.points(extras.originals || has_rules, &positions)?;

        let time_columns = points
            .columns
            .split_off(positions.len() - time_fields.len());
        let dates = match extras.dates.filter(|_| !time_fields.is_empty()) {
            Some(options) => Some(dates::read(
                &layer,
                &time_fields,
                time_columns,
                &points.ids,
                options,
            )?),
            None => None,
        };
        let fates = match &dates {
            Some(dates) => dates.fates(),
            None => vec![Fate::Used; if has_rules { points.coords.len() } else { 0 }],
        };
        let [id_field, by, incident, value, count_field] = named;
        let counts = match &count_field {
            Some(found) => {
                let field = CountField {
                    name: &found.field.name,
                    values: &points.columns.pop().unwrap_or_default(),
                    unplaced: &points.unplaced_columns[points.columns.len()],
                };
                Counts::read(&layer, &field, &points.ids, &fates)?
            }
            None => Counts::one_each(&fates, points.unplaced),
        };
        let copies = counts.copies();
        let mut times = Vec::new();
        if let Some(dates) = &dates {
            times = repeated(dates.times.clone(), &copies)
                .into_iter()
                .flatten()
                .collect();
        }
        let coords = repeated(points.coords, &copies);
        let mut columns = points.columns.into_iter();
        let mut column = |FoundField { field, position }| Column {
            field,
            position,
            values: repeated(columns.next().expect("each was read"), &copies),
        };
        let mut samples: Vec<Column> = sample_fields.into_iter().map(&mut column).collect();
        let [id_field, mut by, mut incident, value] =
            [id_field, by, incident, value].map(|found| found.map(&mut column));
        by.iter_mut()
            .chain(&mut incident)
            .chain(&mut samples)
            .flat_map(|column| &mut column.values)
            .for_each(tidy);
        let mut originals = OnceLock::new();
        if extras.originals {
            originals = Originals {
                coords: coords.clone(),
                ids: repeated(points.ids, &copies),
            }
            .into();
        }
        if copies.iter().any(|&copies| copies != 1) {
            layer.repeat(copies);
        }
        let (last_day, date_warnings) = dates.map(|dates| (dates.end, dates.warnings)).unzip();
        let read = Self {
            crs: layer.crs()?,
            layer,
            census: points.census,
            id_field,
            by,
            value,
            incident,
            samples,
            rows: coords.len(),
            times,
            last_day,
            reading_warnings: unread
                .into_iter()
                .chain(date_warnings.into_iter().flatten())
                .collect(),
            mixed_fields: Vec::new(),
            unplaced: points.unplaced,
            other_shapes: points.other_shapes,
            unplaced_points: counts.unplaced,
            left_out: counts.skipped,
            counts: counts.kept(),
            originals,
            checksum: checksum(&coords),
            spare_shapes: Mutex::default(),
        };
        Ok((read, coords))
    }

    pub(crate) fn originals(&self) -> Result<&Originals> {
        if let Some(originals) = self.originals.get() {
            return Ok(originals);
        }
        let points = self.layer.points(true, &[])?;
        if points.coords.len() != self.rows || checksum(&points.coords) != self.checksum {
            return Err(self.changed());
        }
        Ok(self.originals.get_or_init(|| Originals {
            coords: points.coords,
            ids: points.ids,
        }))
    }

    /// The geometry of each row.
    pub(crate) fn shapes(&self) -> Result<Vec<Parts>> {
        let spare = self
            .spare_shapes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        let shapes = spare.map_or_else(|| self.layer.shapes(), Ok)?;
        if shapes.len() != self.rows {
            return Err(self.changed());
        }
        Ok(shapes)
    }

    /// Shows the shapes to `look`, and keeps them so that they need not be read again.
    pub(crate) fn look_at_shapes<T>(&self, look: impl FnOnce(&[Parts]) -> T) -> Result<T> {
        let shapes = self.shapes()?;
        let seen = look(&shapes);
        *self
            .spare_shapes
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = Some(shapes);
        Ok(seen)
    }

    /// Names the first few features at these places, as in "rows 7, 31 and 40". Also counts them.
    pub(crate) fn name_features_at(&self, places: &[Coord]) -> Result<(String, usize)> {
        const NAMED: usize = 5;
        let places: HashSet<_> = places.iter().map(|&p| location_key(p)).collect();
        let Originals { coords, ids } = self.originals()?;
        let rows = (0..self.rows).filter(|&row| places.contains(&location_key(coords[row])));
        // The points of a count, or of a multipoint, are one feature.
        let mut features: Vec<i64> = rows.map(|row| ids[row]).collect();
        features.dedup();
        let mut names: Vec<String> = features.iter().take(NAMED).map(i64::to_string).collect();
        let total = features.len();
        if total > NAMED {
            names.push(format!("{} more", count(total - NAMED)));
        }
        let noun = if self.layer.is_table() {
            "row"
        } else {
            "feature"
        };
        Ok((
            format!("{noun}{} {}", agree(total, "", "s"), listed(&names)),
            total,
        ))
    }

    /// Takes the rows at these places out of the layer and out of its `coords`. Returns the number of
    /// their points.
    pub(crate) fn leave_out(&mut self, places: &[Coord], coords: &mut Vec<Coord>) -> Result<usize> {
        self.layer.leave_out(places);
        let kept: Vec<bool> = coords.iter().map(|&p| !self.layer.is_left_out(p)).collect();
        keep_flagged(coords, &kept);
        keep_flagged(&mut self.times, &kept);
        let gone = (0..self.rows).filter(|&row| !kept[row]);
        let points = gone.map(|row| self.count_in(row) as usize).sum::<usize>();
        self.left_out += points;
        if let Some(counts) = &mut self.counts {
            keep_flagged(counts, &kept);
        }
        for column in self
            .id_field
            .iter_mut()
            .chain(&mut self.by)
            .chain(&mut self.value)
            .chain(&mut self.incident)
            .chain(&mut self.samples)
        {
            keep_flagged(&mut column.values, &kept);
        }
        if let Some(originals) = self.originals.get_mut() {
            keep_flagged(&mut originals.coords, &kept);
            keep_flagged(&mut originals.ids, &kept);
        }
        self.rows = coords.len();
        self.checksum = checksum(coords);
        if coords.is_empty() {
            let cause = "all its locations are placeholders, such as 0,0 or -999";
            return Err(self
                .layer
                .blame(Error::input(cause, "Fill in the coordinates.")));
        }
        Ok(points)
    }

    /// Keeps only the flagged rows of a baseline, none of which is a part of a multipoint.
    pub(super) fn keep_rows(&mut self, kept: &[bool]) {
        let Originals { coords, ids } = self.originals.get_mut().expect("a baseline keeps them");
        keep_flagged(coords, kept);
        keep_flagged(ids, kept);
        keep_flagged(&mut self.times, kept);
        for column in self.by.iter_mut().chain(&mut self.samples) {
            keep_flagged(&mut column.values, kept);
        }
        self.layer.keep_only(ids);
        self.rows = coords.len();
        self.checksum = checksum(coords);
    }

    /// The points that a row stands for.
    pub(crate) fn count_in(&self, row: usize) -> u32 {
        self.counts.as_ref().map_or(1, |counts| counts[row])
    }

    /// Some `rows` as they would be if they were read alone: repeated, or else with their counts.
    pub(crate) fn as_if_alone(&self, rows: Vec<u32>) -> (Vec<u32>, Option<Vec<u32>>) {
        match self.counts.as_ref().map(|all| pick(all, &rows)) {
            Some(counts) if !is_large(total_of(&counts), rows.len()) => {
                (repeated(rows, &counts), None)
            }
            counts => (rows, counts),
        }
    }

    /// The points that all its rows stand for.
    pub(crate) fn total(&self) -> usize {
        self.counts.as_deref().map_or(self.rows, total_of)
    }

    /// Whether each row stands for one point, as a centroid also does.
    pub(crate) fn holds_only_points(&self) -> bool {
        !self.layer.keeps_shapes()
            || self
                .census
                .kinds()
                .all(|kind| kind.single() == GeometryType::Point)
    }

    pub(crate) fn holds_only_polygons(&self) -> bool {
        (self.census.kinds()).all(|kind| kind.single() == GeometryType::Polygon)
    }

    /// Whether the two have counts in different fields, and so may share their rows.
    pub(crate) fn counts_apart_from(&self, other: &Self) -> bool {
        let fields = self.layer.count_field().zip(other.layer.count_field());
        fields.is_some_and(|(own, others)| !own.eq_ignore_ascii_case(others))
    }

    /// For each row of the `other` layer, its row here, if the two are the very same feature of one file.
    pub(crate) fn rows_shared_with(&self, other: &Self) -> Result<Vec<Option<u32>>> {
        if !self.layer.shares_file_with(&other.layer) {
            return Ok(vec![None; other.rows]);
        }
        // The members of a multipoint share an id, but a shape has no one place.
        let are_points = other.holds_only_points();
        let features = |layer: &Self| -> Result<Vec<_>> {
            let Originals { coords, ids } = layer.originals()?;
            let feature = |(&id, &p): (&i64, &Coord)| (id, are_points.then(|| location_key(p)));
            Ok(ids.iter().zip(coords).map(feature).collect())
        };
        // Of the rows that repeat a feature, the first is the one that is written.
        let numbered = features(self)?.into_iter().zip(0..self.rows as u32);
        let own: HashMap<_, u32> = numbered.rev().collect();
        Ok(features(other)?
            .iter()
            .map(|feature| own.get(feature).copied())
            .collect())
    }

    pub(super) fn member(&mut self) -> Member<'_> {
        Member {
            label: &self.layer.label,
            role: self.layer.role(),
            crs: &mut self.crs,
        }
    }

    pub(crate) fn changed(&self) -> Error {
        self.layer.blame(errors::changed())
    }

    /// The values of each row in the fields at some `positions`, which are read now.
    pub(crate) fn columns(&self, positions: &[usize]) -> Result<Vec<Vec<Value>>> {
        let read = self.layer.points(false, positions)?;
        if read.coords.len() != self.rows || checksum(&read.coords) != self.checksum {
            return Err(self.changed());
        }
        Ok(read.columns)
    }

    /// A field that holds the names of its rows.
    pub(crate) fn name_field(&self, name: String) -> Field {
        match &self.id_field {
            Some(column) => Field {
                name,
                has_domain: false,
                ..column.field.clone()
            },
            None => Field::new(name, FieldKind::Int64),
        }
    }

    /// The points that have no row.
    pub(crate) fn skipped(&self) -> usize {
        self.unplaced_points + self.other_shapes + self.left_out
    }

    /// Fails if one of its `coords` is impossible in its CRS.
    pub(crate) fn check_range(&self, coords: &[Coord]) -> Result<()> {
        let Some(crs) = &self.crs else { return Ok(()) };
        let Some(row) = coords.iter().position(|&p| !crs.allows(p)) else {
            return Ok(());
        };
        let Coord { x, y } = coords[row];
        let remedy = if crs.allows(Coord { x: y, y: x }) {
            "Latitude seems to come first: swap x and y, or declare the true CRS with `points_crs`."
        } else {
            "Correct it, or declare the true CRS with `points_crs`."
        };
        let error = crs
            .refuse(coords[row], remedy)
            .at(format!("point {}", row + 1));
        Err(self.layer.blame(error))
    }

    /// Its caveats. Some matter only if its `attributes` were used.
    pub(crate) fn warnings(&self, attributes: bool) -> Vec<Warning> {
        let mut sentences = Vec::new();
        for (number, which, remedy) in [
            (
                self.unplaced,
                "without a location",
                "Fill in the missing coordinates to include them.",
            ),
            (
                self.other_shapes,
                "with lines or polygons",
                "Add `centroids` to use their centres.",
            ),
        ] {
            if number > 0 {
                let were = agree(number, "was", "were");
                sentences.push(format!(
                    "{} {which} {were} skipped. {remedy}",
                    counted(number, "feature")
                ));
            }
        }
        let mut warnings = Vec::new();
        if !sentences.is_empty() {
            let mut message = format!("{}: {}", self.layer.label, sentences.join(" "));
            if self.layer.count_field().is_some() {
                message += &what_is_lost(self.unplaced_points);
            }
            warnings.push(Warning::new(WarningCode::FeaturesSkipped, message));
        }
        warnings.extend(self.reading_warnings.iter().cloned());
        warnings.extend(self.layer.warnings(attributes));
        warnings
    }
}
