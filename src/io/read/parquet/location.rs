//! Where a Parquet file keeps its geometry, in which CRS, and the bounds of each row group.

use geo::Coord;
use parquet::basic::{EdgeInterpolationAlgorithm, LogicalType};
use parquet::file::statistics::Statistics;
use serde_json::Value as Json;

use super::part::Part;
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;
use crate::io::errors::damaged;
use crate::io::feature::FieldKind;
use crate::io::geometry::edges::Edges;
use crate::io::geometry::{GeometryType, wkb};
use crate::io::read::table::{coordinate_columns, may_hold_a_location, names_a_location};
use crate::io::reader::{GeometryNotes, Request};

/// Columns are known by their positions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Wkb(usize),
    /// GeoArrow's lists of coordinates.
    Native(usize, GeometryType),
    Pair([usize; 2]),
    /// Text or anything else that the reader of tables must make sense of.
    Cells,
}

/// How the CRS is given. It is looked up only if the user declares none.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum CrsNote {
    None,
    LongitudeLatitude,
    Text(String),
}

pub(super) struct Location {
    pub encoding: Encoding,
    pub crs: CrsNote,
    pub notes: GeometryNotes,
    /// The code of the CRS, if that is known only from the geometries themselves.
    pub srid: Option<u32>,
    /// The column that repeats each row's bounds. It belongs to the geometry and is no attribute.
    pub covering: Option<usize>,
    /// The paths of the leaves that hold the least x and y, and the greatest.
    limits: Option<[Vec<String>; 4]>,
}

impl Encoding {
    pub(super) fn columns(self) -> Vec<usize> {
        match self {
            Self::Wkb(column) | Self::Native(column, _) => vec![column],
            Self::Pair(both) => both.into(),
            Self::Cells => Vec::new(),
        }
    }
}

impl CrsNote {
    pub(super) fn parsed(&self) -> Result<Option<Crs>> {
        match self {
            Self::None => Ok(None),
            Self::LongitudeLatitude => Crs::wgs84().map(Some),
            Self::Text(text) => Ok(Crs::parse(text)?.map(Crs::identified)),
        }
    }
}

impl Location {
    fn new(encoding: Encoding, crs: CrsNote) -> Self {
        Self {
            encoding,
            crs,
            notes: GeometryNotes::default(),
            srid: None,
            covering: None,
            limits: None,
        }
    }

    pub(super) fn of(part: &Part, request: &Request) -> Result<Self> {
        if request.source.x.is_none() {
            if let Some(note) = part.note("geo") {
                return Self::of_geoparquet(part, note);
            }
            if let Some(location) = Self::of_own_type(part) {
                return Ok(location);
            }
        }
        Self::of_table(part, request)
    }

    fn of_geoparquet(part: &Part, note: &str) -> Result<Self> {
        let note: Json = serde_json::from_str(note)
            .map_err(|error| damaged(format!("its geo metadata is not JSON ({error})")))?;
        let name = note["primary_column"].as_str().unwrap_or("geometry");
        let column = part.position_of(name).ok_or_else(|| {
            Error::input(
                format!("its metadata names a geometry column '{name}', which it does not have"),
                "Export it again with its geometry, or name its coordinates with `x_field` and `y_field`.",
            )
        })?;
        let about = &note["columns"][name];
        let spelled = about["encoding"].as_str().unwrap_or("WKB");
        let native = GeometryType::ALL[..6]
            .iter()
            .find(|kind| kind.name().eq_ignore_ascii_case(spelled));
        let encoding = match (native, part.columns[column].kind()) {
            (Some(&kind), FieldKind::Json) => Encoding::Native(column, kind),
            (None, FieldKind::Bytes) if spelled.eq_ignore_ascii_case("wkb") => {
                Encoding::Wkb(column)
            }
            _ => {
                let cause = format!(
                    "its column '{name}' is not geometry in the encoding '{spelled}' of GeoParquet 1.1"
                );
                return Err(Error::input(cause, "Export it again with WKB geometry."));
            }
        };
        let crs = match about.get("crs") {
            None => CrsNote::LongitudeLatitude,
            Some(Json::Null) => CrsNote::None,
            // Versions before 0.4 have WKT.
            Some(Json::String(text)) => CrsNote::Text(text.clone()),
            Some(definition) => CrsNote::Text(definition.to_string()),
        };
        let mut location = Self::new(encoding, crs);
        location.notes = GeometryNotes {
            edges: about["edges"].as_str().and_then(Edges::named),
            epoch: about["epoch"].as_f64(),
        };
        let paths = ["xmin", "ymin", "xmax", "ymax"].map(|key| {
            serde_json::from_value::<Vec<String>>(about["covering"]["bbox"][key].clone())
                .unwrap_or_default()
        });
        if let Some(covering) = paths[0].first().and_then(|name| part.position_of(name)) {
            location.covering = Some(covering);
            location.limits = Some(paths);
        } else if encoding == Encoding::Native(column, GeometryType::Point) {
            location.limits = Some(["x", "y", "x", "y"].map(|axis| vec![name.into(), axis.into()]));
        }
        Ok(location)
    }

    /// The first column of Parquet's own GEOMETRY or GEOGRAPHY type.
    fn of_own_type(part: &Part) -> Option<Self> {
        part.columns.iter().enumerate().find_map(|(at, column)| {
            let (crs, edges) = match column.declared.get_basic_info().logical_type_ref()? {
                LogicalType::Geometry(own) => (own.crs.as_deref(), None),
                LogicalType::Geography(own) => match own.algorithm {
                    None | Some(EdgeInterpolationAlgorithm::SPHERICAL) => {
                        (own.crs.as_deref(), Some(Edges::GreatCircles))
                    }
                    Some(_) => (own.crs.as_deref(), Some(Edges::Geodesics)),
                },
                _ => return None,
            };
            let crs = match crs.map(|text| (text, text.split_once(':'))) {
                None | Some(("", _)) => CrsNote::LongitudeLatitude,
                Some((_, Some(("srid", "0")))) => CrsNote::None,
                Some((_, Some(("srid", code)))) => CrsNote::Text(format!("EPSG:{code}")),
                Some((text, Some(("projjson", key)))) => {
                    CrsNote::Text(part.note(key).unwrap_or(text).into())
                }
                Some((text, _)) => CrsNote::Text(text.into()),
            };
            Some(Self {
                notes: GeometryNotes { edges, epoch: None },
                ..Self::new(Encoding::Wkb(at), crs)
            })
        })
    }

    fn of_table(part: &Part, request: &Request) -> Result<Self> {
        let kind = |at: usize| part.columns[at].kind();
        let names: Vec<&str> = part.names().collect();
        let mut binary = (0..names.len()).filter(|&at| kind(at) == FieldKind::Bytes);
        let holds_wkb = |&at: &usize| {
            let first = part.first_bytes(at).ok().flatten();
            first.is_some_and(|bytes| wkb::decode(&bytes).is_ok())
        };
        let unmarked_wkb = match binary.clone().find(|&at| names_a_location(names[at])) {
            None if !names.iter().any(|name| may_hold_a_location(name)) => binary.find(holds_wkb),
            named => named,
        };
        Ok(match (coordinate_columns(&names, request)?, unmarked_wkb) {
            (Some(([x, y], degrees)), _) if kind(x).is_number() && kind(y).is_number() => {
                let crs = if degrees {
                    CrsNote::LongitudeLatitude
                } else {
                    CrsNote::None
                };
                let is_float = |at| matches!(kind(at), FieldKind::Real | FieldKind::Float32);
                let limits = (is_float(x) && is_float(y))
                    .then(|| [x, y, x, y].map(|at| vec![names[at].into()]));
                Self {
                    limits,
                    ..Self::new(Encoding::Pair([x, y]), crs)
                }
            }
            (None, Some(column)) if request.source.x.is_none() => {
                let first = part.first_bytes(column)?;
                let srid = first
                    .and_then(|bytes| wkb::srid(&bytes))
                    .filter(|&code| code != 0);
                let crs = srid.map_or(CrsNote::None, |code| CrsNote::Text(format!("EPSG:{code}")));
                Self {
                    srid,
                    ..Self::new(Encoding::Wkb(column), crs)
                }
            }
            _ => Self::new(Encoding::Cells, CrsNote::None),
        })
    }

    /// Whether a column is the geometry or its bounds, and so no attribute.
    pub(super) fn takes(&self, column: usize) -> bool {
        self.covering == Some(column)
            || matches!(self.encoding, Encoding::Wkb(own) | Encoding::Native(own, _) if own == column)
    }

    /// A box around a row group, if the footer gives one.
    pub(super) fn bounds(&self, part: &Part, group: usize) -> Option<Bounds> {
        let [left, bottom, right, top] = match (&self.limits, self.encoding) {
            (Some(paths), _) => {
                let range = |at: usize| {
                    float_range(
                        part.chunk(
                            group,
                            &paths[at].iter().map(String::as_str).collect::<Vec<_>>(),
                        )?
                        .statistics()?,
                    )
                };
                [range(0)?[0], range(1)?[0], range(2)?[1], range(3)?[1]]
            }
            (None, Encoding::Wkb(column)) => {
                let chunk = part.chunk(group, &[part.columns[column].declared.name()])?;
                let own = chunk.geo_statistics()?.bounding_box()?;
                [
                    own.get_xmin(),
                    own.get_ymin(),
                    own.get_xmax(),
                    own.get_ymax(),
                ]
            }
            _ => return None,
        };
        // A box across the antimeridian has its left beyond its right.
        (left <= right && bottom <= top)
            .then(|| Bounds::of([Coord { x: left, y: bottom }, Coord { x: right, y: top }]))
    }
}

fn float_range(statistics: &Statistics) -> Option<[f64; 2]> {
    match statistics {
        Statistics::Double(own) => Some([*own.min_opt()?, *own.max_opt()?]),
        Statistics::Float(own) => Some([*own.min_opt()?, *own.max_opt()?].map(f64::from)),
        _ => None,
    }
}
