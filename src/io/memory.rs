//! A layer that a program holds in memory.

use std::collections::HashSet;

use geo::{Coord, LineString};

use super::feature::{Field, FieldKind, Value};
use super::geometry::{Geometry, GeometryType, Shape, polygon_shape, vertex};
use super::reader::GeometryNotes;
use crate::base::error::{Error, Result};
use crate::base::words::counted;

/// Features with their attributes, which a study reads as it would a file.
///
/// ```
/// use nearstat::geo_types::Point;
/// use nearstat::{MemoryLayer, Study, StudyOptions};
///
/// let trees = MemoryLayer::new([0.0, 30.0, 70.0, 75.0].map(|x| Point::new(x, x * x / 100.0)))
///     .with_crs("EPSG:27700")
///     .with_ids([11, 12, 13, 14])?
///     .with_field("kind", ["oak", "ash", "oak", "oak"])?;
/// let mut options = StudyOptions::default();
/// options.window = Some("0,0,100,100".into());
/// options.filter = Some("kind = 'oak'".into());
/// let name = options.add_layer("trees", trees);
/// assert_eq!(Study::open(name, &options)?.feature_ids()?, [11, 13, 14]);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct MemoryLayer {
    pub(crate) locations: Locations,
    pub(crate) ids: Vec<i64>,
    pub(crate) crs: Option<String>,
    pub(crate) notes: GeometryNotes,
    pub(crate) fields: Vec<Field>,
    /// The values of each field. A field that the work will not read may have none.
    pub(crate) columns: Vec<Vec<Value>>,
}

#[derive(Debug, Clone)]
pub(crate) enum Locations {
    /// A point that is not a number is missing.
    Points(Vec<Coord>),
    Shapes(Vec<Option<Geometry>>),
    /// In some of the fields, which are found by their names as in any table.
    InFields,
}

impl MemoryLayer {
    /// Points, lines or polygons, with no CRS and no fields. Their ids count from 0.
    pub fn new(features: impl IntoIterator<Item = impl Into<geo::Geometry>>) -> Self {
        let shapes: Vec<_> = features
            .into_iter()
            .map(|feature| Geometry::flat(shape_of(feature.into())))
            .collect();
        Self::of(shapes.len(), Locations::Shapes(shapes))
    }

    /// Points alone, which takes less memory. One that is NaN has no location.
    pub fn points(points: impl IntoIterator<Item = impl Into<Coord>>) -> Self {
        let points: Vec<Coord> = points.into_iter().map(Into::into).collect();
        Self::of(points.len(), Locations::Points(points))
    }

    /// So many `rows`, whose coordinates are fields named like x and y or longitude and latitude.
    pub fn table(rows: usize) -> Self {
        Self::of(rows, Locations::InFields)
    }

    pub(crate) fn of(count: usize, locations: Locations) -> Self {
        Self {
            locations,
            ids: (0..count as i64).collect(),
            crs: None,
            notes: GeometryNotes::default(),
            fields: Vec::new(),
            columns: Vec::new(),
        }
    }

    /// The same in a CRS: a code such as `EPSG:32633`, WKT or a PROJ string.
    pub fn with_crs(mut self, crs: impl Into<String>) -> Self {
        self.crs = Some(crs.into());
        self
    }

    /// The same with an id for each feature. Fails unless there are as many, all different.
    pub fn with_ids(mut self, ids: impl IntoIterator<Item = i64>) -> Result<Self> {
        let ids: Vec<i64> = ids.into_iter().collect();
        self.check_count(ids.len(), "ids")?;
        if !ids.is_sorted_by(|a, b| a < b) && ids.iter().collect::<HashSet<_>>().len() < ids.len() {
            return Err(Error::input(
                "two features have the same id",
                "Give each its own.",
            ));
        }
        self.ids = ids;
        Ok(self)
    }

    /// The same with one more field. Fails unless there is a value for each feature.
    pub fn with_field(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Result<Self> {
        let values: Vec<Value> = values.into_iter().map(Into::into).collect();
        self.check_count(values.len(), &format!("values of {name}"))?;
        self.fields.push(Field::new(name, kind_of(&values)));
        self.columns.push(values);
        Ok(self)
    }

    fn check_count(&self, given: usize, what: &str) -> Result<()> {
        if given == self.ids.len() {
            return Ok(());
        }
        let cause = format!(
            "the layer has {}, but {given} {what}",
            counted(self.ids.len(), "feature")
        );
        Err(Error::input(cause, "Give one for each feature."))
    }

    /// The attributes of the feature at a position.
    pub(crate) fn values(&self, row: usize) -> impl Iterator<Item = &Value> {
        self.columns
            .iter()
            .map(move |column| column.get(row).unwrap_or(&Value::Null))
    }
}

fn kind_of(values: &[Value]) -> FieldKind {
    let all = |is: fn(&Value) -> bool| {
        values
            .iter()
            .all(|value| *value == Value::Null || is(value))
    };
    if all(|value| matches!(value, Value::Text(_))) {
        FieldKind::Text
    } else if all(|value| matches!(value, Value::Bool(_))) {
        FieldKind::Bool
    } else if all(|value| matches!(value, Value::Int(_))) {
        FieldKind::Int64
    } else if all(|value| value.as_number().is_some()) {
        FieldKind::Real
    } else {
        FieldKind::Text
    }
}

fn shape_of(geometry: geo::Geometry) -> Shape {
    use geo::Geometry as Any;

    let line = |line: &LineString| Shape::Line(line.0.iter().copied().map(vertex).collect());
    let point = |point: &geo::Point| Shape::Point(vertex(point.0));
    match geometry {
        Any::Point(one) => point(&one),
        Any::Line(one) => line(&one.into()),
        Any::LineString(one) => line(&one),
        Any::Polygon(one) => polygon_shape(&one),
        Any::Rect(one) => polygon_shape(&one.into()),
        Any::Triangle(one) => polygon_shape(&one.into()),
        Any::MultiPoint(many) => {
            Shape::Many(GeometryType::MultiPoint, many.iter().map(point).collect())
        }
        Any::MultiLineString(many) => Shape::Many(
            GeometryType::MultiLineString,
            many.iter().map(line).collect(),
        ),
        Any::MultiPolygon(many) => Shape::Many(
            GeometryType::MultiPolygon,
            many.iter().map(polygon_shape).collect(),
        ),
        Any::GeometryCollection(many) => Shape::Many(
            GeometryType::GeometryCollection,
            many.into_iter().map(shape_of).collect(),
        ),
    }
}
