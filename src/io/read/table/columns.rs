//! Recognises the columns that hold a table's locations by their names.
//!
//! A table declares no geometry, so without this every run would need `x_field` and `y_field`. Where
//! two columns fit equally well, it asks for those.

use csv::StringRecord;

use super::cells::{is_geometry, two_numbers};
use crate::base::error::{Error, Result};
use crate::crs::system::{Crs, is_missing_code};
use crate::io::feature::position_named;
use crate::io::reader::Request;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Location {
    /// `degrees` says whether they are named as longitude and latitude.
    Pair { x: usize, y: usize, degrees: bool },
    /// Well-known text, or well-known binary in hexadecimal.
    Geometry(usize),
    /// Two angles in one cell, as `(41.88, -87.63)`.
    Both { column: usize, latitude_first: bool },
    /// Another layer has it, and this table only its key.
    Elsewhere,
}

/// The names of one axis, in lower case without punctuation or units.
struct Axis {
    /// Enough as a whole name, or as one word of a name such as `pickup_lon`.
    words: &'static [&'static str],
    /// Enough only as a whole name.
    whole: &'static [&'static str],
    /// Whole names that also mean something else, such as length or a count.
    weak: &'static [&'static str],
}

const LONGITUDE: Axis = Axis {
    words: &[
        "longitude",
        "lon",
        "lng",
        "long",
        "longitud",
        "longitudine",
        "längengrad",
        "laengengrad",
        "経度",
        "经度",
        "долгота",
    ],
    whole: &[
        "decimallongitude",
        "gpslongitude",
        "londd",
        "longdd",
        "ddlon",
        "ddlong",
        "lonwgs84",
    ],
    weak: &["länge", "laenge"],
};
const LATITUDE: Axis = Axis {
    words: &[
        "latitude",
        "lat",
        "latitud",
        "latitudine",
        "breitengrad",
        "緯度",
        "纬度",
        "широта",
    ],
    whole: &[
        "decimallatitude",
        "gpslatitude",
        "latdd",
        "ddlat",
        "latwgs84",
    ],
    weak: &["breite"],
};
const EASTING: Axis = Axis {
    words: &["x", "easting", "eastings", "rechtswert", "ostwert"],
    whole: &[
        "pointx",
        "xcoord",
        "xcoordinate",
        "coordx",
        "xcoor",
        "utmx",
        "xutm",
        "utme",
        "utmeast",
        "east",
        "este",
        "gx",
    ],
    weak: &["e"],
};
const NORTHING: Axis = Axis {
    words: &["y", "northing", "northings", "hochwert", "nordwert"],
    whole: &[
        "pointy",
        "ycoord",
        "ycoordinate",
        "coordy",
        "ycoor",
        "utmy",
        "yutm",
        "utmn",
        "utmnorth",
        "north",
        "norte",
        "gy",
    ],
    weak: &["n"],
};
const GEOMETRY: [&str; 12] = [
    "wkt",
    "wkb",
    "ewkb",
    "wkbgeometry",
    "wktgeom",
    "geomwkt",
    "wktgeometry",
    "geometrywkt",
    "geometry",
    "geom",
    "thegeom",
    "shape",
];

/// The words of a name, split at punctuation and capitals. What follows a bracket is its unit.
fn words(name: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut previous = ' ';
    for c in name.split(['(', '[']).next().unwrap_or(name).chars() {
        if c.is_alphanumeric() {
            if !previous.is_alphanumeric() || previous.is_lowercase() && c.is_uppercase() {
                words.push(String::new());
            }
            if let Some(word) = words.last_mut() {
                word.extend(c.to_lowercase());
            }
        }
        previous = c;
    }
    words
}

/// The columns that match an axis best.
struct Match {
    columns: Vec<usize>,
    score: u8,
}

impl Axis {
    fn best(&self, header: &StringRecord) -> Match {
        let score = header
            .iter()
            .map(|name| self.score(name))
            .max()
            .unwrap_or(0);
        let columns =
            (0..header.len()).filter(|&column| score > 0 && self.score(&header[column]) == score);
        Match {
            columns: columns.collect(),
            score,
        }
    }

    /// 3 for the very word, 2 for another whole name, 1 for a weak one or one word among a few, 0 for no match.
    fn score(&self, name: &str) -> u8 {
        let words = words(name);
        let joined = words.concat();
        if self.words.contains(&joined.as_str()) {
            return 3;
        }
        if self.whole.contains(&joined.as_str()) {
            return 2;
        }
        let has_word =
            words.len() <= 4 && words.iter().any(|word| self.words.contains(&word.as_str()));
        u8::from(has_word || self.weak.contains(&joined.as_str()))
    }
}

/// Whether a reader would take a column of this name for a coordinate.
pub(crate) fn names_a_location(name: &str) -> bool {
    [LONGITUDE, LATITUDE, EASTING, NORTHING]
        .iter()
        .any(|axis| axis.score(name) > 0)
        || GEOMETRY.contains(&words(name).concat().as_str())
}

/// Other names under which portals put a geometry, or a latitude with its longitude.
const PLACES: [&str; 11] = [
    "location",
    "location1",
    "point",
    "georeference",
    "geolocation",
    "geopoint",
    "geopoint2d",
    "coordinates",
    "coords",
    "position",
    "gps",
];

/// Whether a reader might find a location under this name, depending on the cells.
pub(in crate::io::read) fn may_hold_a_location(name: &str) -> bool {
    names_a_location(name) || is_among(name, &PLACES) || name.to_lowercase().contains("lat")
}

/// The columns of x and y, and whether they are named as longitude and latitude.
pub(in crate::io::read) fn coordinate_columns(
    names: &[&str],
    request: &Request,
) -> Result<Option<([usize; 2], bool)>> {
    let names_shapes = names
        .iter()
        .any(|name| is_among(name, before_pairs(request)));
    Ok(
        match find(&names.iter().collect(), std::iter::empty(), request)? {
            Some(Location::Pair { x, y, degrees })
                if request.source.x.is_some() || !names_shapes =>
            {
                Some(([x, y], degrees))
            }
            _ => None,
        },
    )
}

/// The names of the geometry columns that go before a pair of coordinates.
fn before_pairs(request: &Request) -> &'static [&'static str] {
    if request.role.wants_polygons() || request.role.has_weights() {
        &GEOMETRY
    } else {
        &GEOMETRY[..1]
    }
}

/// The location columns, if this row is a header that names them. `below` are the next rows.
pub(super) fn find<'a>(
    header: &StringRecord,
    below: impl Iterator<Item = &'a StringRecord> + Clone,
    request: &Request,
) -> Result<Option<Location>> {
    if let Some([key, _]) = request.source.keys() {
        // A title may be the name of the key, but a header has more than that.
        let is_header = header.iter().filter(|name| !name.trim().is_empty()).count() > 1
            || below.clone().all(|row| row.len() < 2);
        let has_key = position_named(header.iter().map(str::trim), key).is_some();
        return Ok((has_key && is_header).then_some(Location::Elsewhere));
    }
    if let (Some(x), Some(y)) = (&request.source.x, &request.source.y) {
        let [x, y] = [x, y].map(|name| position_named(header.iter().map(str::trim), name.trim()));
        return Ok(x.zip(y).map(|(x, y)| pair(header, x, y)));
    }
    let geometry = |names: &[&str]| {
        let mut named = (0..header.len()).filter(|&column| is_among(&header[column], names));
        named
            .find(|&column| cells(below.clone(), column).any(is_geometry))
            .map(Location::Geometry)
    };
    if let Some(location) = geometry(before_pairs(request)) {
        return Ok(Some(location));
    }
    Ok(named_pair(header, request)?
        .or_else(|| geometry(&GEOMETRY))
        .or_else(|| geometry(&PLACES))
        .or_else(|| both_in_one(header, below.clone())))
}

fn is_among(name: &str, names: &[&str]) -> bool {
    names.contains(&words(name).concat().as_str())
}

fn cells<'a>(
    rows: impl Iterator<Item = &'a StringRecord>,
    column: usize,
) -> impl Iterator<Item = &'a str> {
    rows.filter_map(move |row| row.get(column)).map(str::trim)
}

fn pair(header: &StringRecord, x: usize, y: usize) -> Location {
    // Which of the two comes first is the user's affair; degrees they are either way.
    let is_angle = |name: &str| LONGITUDE.score(name) + LATITUDE.score(name) > 0;
    Location::Pair {
        x,
        y,
        degrees: is_angle(&header[x]) && is_angle(&header[y]),
    }
}

fn named_pair(header: &StringRecord, request: &Request) -> Result<Option<Location>> {
    let mut pairs =
        [[LONGITUDE, LATITUDE], [EASTING, NORTHING]].map(|axes| axes.map(|axis| axis.best(header)));
    if request
        .crs
        .as_ref()
        .is_some_and(|crs| !crs.as_ref().is_some_and(Crs::is_geographic))
    {
        pairs.reverse();
    }
    // A whole name beats a word, and otherwise the first kind of pair wins.
    pairs.sort_by_key(|[x, y]| x.score.min(y.score) < 2);
    for [x, y] in pairs {
        let names: Vec<&str> = x
            .columns
            .iter()
            .chain(&y.columns)
            .map(|&column| header[column].trim())
            .collect();
        let has_other_separator = names.iter().any(|name| name.contains([';', '\t', '|']));
        if x.score == 0 || y.score == 0 || x.columns == y.columns || has_other_separator {
            continue;
        }
        if let ([x], [y]) = (&x.columns[..], &y.columns[..]) {
            return Ok(Some(pair(header, *x, *y)));
        }
        let cause = format!(
            "several columns could be the coordinates: {}",
            names.join(", ")
        );
        return Err(Error::input(cause, "Choose with `x_field` and `y_field`."));
    }
    Ok(None)
}

/// Latitude comes first, unless the name says otherwise or the first number cannot be one.
fn both_in_one<'a>(
    header: &StringRecord,
    below: impl Iterator<Item = &'a StringRecord> + Clone,
) -> Option<Location> {
    for (column, name) in header.iter().enumerate() {
        let lower = name.to_lowercase();
        let order = lower
            .find("lat")
            .zip(lower.find("lon").or(lower.find("lng")));
        if order.is_none() && !is_among(name, &PLACES) {
            continue;
        }
        let pairs: Vec<[f64; 2]> = cells(below.clone(), column)
            .filter_map(two_numbers)
            .collect();
        if pairs.is_empty() {
            continue;
        }
        let latitude_first = match order {
            Some((latitude, longitude)) => latitude < longitude,
            None => pairs
                .iter()
                .all(|&[first, _]| first.abs() <= 90.0 || is_missing_code(first)),
        };
        return Some(Location::Both {
            column,
            latitude_first,
        });
    }
    None
}
