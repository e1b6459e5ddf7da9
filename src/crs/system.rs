//! A coordinate reference system, as plain data that threads can share.

use std::sync::Arc;

use geo::Coord;

use super::catalogue::{Dialect, Entry};
use super::definition::Definition;
use crate::base::error::{Error, ErrorKind, Result};
use crate::distance::globe::TRUE_LATITUDE;
use crate::distance::globe::ellipsoid::Ellipsoid;

/// What the coordinates of a CRS are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Axes {
    /// Longitude and latitude, with the degrees in one unit.
    Geographic(f64),
    /// A map projection, with the metres in one unit.
    Projected(f64),
    /// A site grid that is tied to no place on the Earth, with the metres in one unit.
    Local(f64),
}

/// Coordinates are always x then y, east then north, whatever the authority's axis order.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Crs {
    definition: Arc<Definition>,
    pub name: String,
    pub authority: Option<(String, i32)>,
    pub axes: Axes,
    /// For a plane of our own making, the geographic CRS that it projects.
    pub(super) base: Option<Box<Crs>>,
    /// For our chart of the whole Earth, its top right corner.
    pub(super) world_corner: Option<Coord>,
}

fn unknown(cause: String) -> Error {
    let remedy = "Name the CRS with `points_crs=EPSG:CODE`, or give none there for a plain plane.";
    Error::new(ErrorKind::Crs, cause, remedy)
}

impl Crs {
    pub(crate) fn wgs84() -> Result<Self> {
        Self::from_code("EPSG", "4326")
    }

    pub(crate) fn from_code(authority: &str, code: &str) -> Result<Self> {
        let name = format!("{}:{code}", authority.to_uppercase());
        let unlisted = || unknown(format!("PROJ does not know the CRS {name}"));
        // PROJ would take anything else for a name, and answer with the nearest that it has.
        if !is_plain_word(authority) || !is_plain_word(code) {
            return Err(unlisted());
        }
        let entry = Entry::new(&name).ok_or_else(unlisted)?;
        Self::from_entry(&entry)?.ok_or_else(unlisted)
    }

    /// Reads a code, an OGC URN or URL, WKT, PROJJSON or a PROJ string. Names are looked up, never fetched.
    /// Gives `None` for `none`, and for the placeholders that stand for no CRS.
    pub(crate) fn parse(text: &str) -> Result<Option<Self>> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\0');
        let lower = text.to_lowercase();
        if lower == "none" || lower == "undefined" {
            return Ok(None);
        }
        if lower.ends_with("crs84") || lower.ends_with("crs84h") || lower == "wgs84" {
            return Self::wgs84().map(Some);
        }
        let entry = if lower.starts_with('{') {
            match Self::by_its_id(text) {
                Some(registered) => return Ok(Some(registered)),
                None => Entry::new(text),
            }
        } else if lower.starts_with('+') {
            Entry::new(&format!("{text} +type=crs"))
        } else if lower.contains('[') {
            Entry::from_wkt(text)
        } else {
            return Self::from_reference(text).map(Some);
        };
        let entry = entry
            .ok_or_else(|| unknown(format!("the CRS definition '{text:.60}' cannot be read")))?;
        Self::from_entry(&entry)
    }

    /// The CRS that PROJJSON names by a code. An older PROJ may know that, but not the newer JSON.
    fn by_its_id(projjson: &str) -> Option<Self> {
        let id = &serde_json::from_str::<serde_json::Value>(projjson).ok()?["id"];
        let code = id["code"]
            .as_str()
            .map_or_else(|| id["code"].to_string(), Into::into);
        Self::parse(&format!(
            "{}:{code}",
            id["authority"]
                .as_str()
                .filter(|name| is_plain_word(name))?
        ))
        .ok()?
    }

    /// As [`Crs::parse`], for what a user gave to `option`.
    pub(crate) fn declared(text: &str, option: &str) -> Result<Option<Self>> {
        let remedy = "Give a code such as EPSG:32633, WKT, a PROJ string, or none.";
        Self::parse(text)
            .map_err(|error| Error::usage(format!("{option}: {}", error.cause()), remedy))
    }

    /// From `27700`, `EPSG:27700`, or a URN or URL that ends in a code.
    fn from_reference(reference: &str) -> Result<Self> {
        let parts: Vec<&str> = reference.split([':', '/']).collect();
        let after_crs = parts
            .iter()
            .position(|part| part.eq_ignore_ascii_case("crs"))
            .map_or(0, |at| at + 1);
        let authority = if parts.len() == 1 {
            "EPSG"
        } else {
            parts.get(after_crs).unwrap_or(&"")
        };
        Self::from_code(authority, parts[parts.len() - 1])
    }

    fn from_entry(entry: &Entry) -> Result<Option<Self>> {
        let json = entry
            .to_json()
            .and_then(|json| serde_json::from_str(&json).ok());
        let definition = Definition(json.ok_or_else(|| unknown("PROJ cannot use the CRS".into()))?);
        let name = definition.name().to_lowercase();
        let is_site_grid = definition.type_name() == "EngineeringCRS";
        if name.starts_with("undefined") || is_site_grid && name.contains("unknown") {
            return Ok(None);
        }
        Self::new(definition).map(Some)
    }

    fn new(definition: Definition) -> Result<Self> {
        let name = definition.title();
        let unit = definition.unit().unwrap_or(f64::NAN);
        let axes = match definition.type_name() {
            "GeographicCRS" | "DerivedGeographicCRS" => Axes::Geographic(unit.to_degrees()),
            "ProjectedCRS" | "DerivedProjectedCRS" => Axes::Projected(unit),
            "EngineeringCRS" => Axes::Local(unit),
            _ => {
                return Err(unknown(format!(
                    "the CRS '{name}' is neither geographic nor projected"
                )));
            }
        };
        if !(1e-9..1e9).contains(&unit) {
            return Err(unknown(format!("the CRS '{name}' has an impossible unit")));
        }
        Ok(Self {
            authority: definition.code(),
            definition: Arc::new(definition),
            name,
            axes,
            base: None,
            world_corner: None,
        })
    }

    /// The registered CRS that this one equals, if it has no code itself. A `.prj` file has none.
    pub(crate) fn identified(self) -> Self {
        if self.authority.is_some() {
            return self;
        }
        // A `.prj` always lists east first, and PROJ does not match that to a CRS that lists north first.
        for definition in [
            (*self.definition).clone(),
            self.definition.with_axes_swapped(),
        ] {
            let Some(entry) = Entry::new(&definition.0.to_string()) else {
                continue;
            };
            for (candidate, confidence) in entry.matches() {
                if (confidence >= 90 || confidence >= 70 && candidate.is_equivalent(&entry))
                    && let Ok(Some(registered)) = Self::from_entry(&candidate)
                    && registered.authority.is_some()
                {
                    return registered;
                }
            }
        }
        self
    }

    /// The definition in a form that PROJ reads.
    pub(super) fn json(&self) -> String {
        self.definition.0.to_string()
    }

    /// The definition as PROJ itself writes it, which fills in what ours leave out.
    pub(crate) fn projjson(&self) -> serde_json::Value {
        let whole = self
            .entry()
            .and_then(|entry| serde_json::from_str(&entry.to_json()?).ok());
        whole.unwrap_or_else(|| self.definition.0.clone())
    }

    pub(super) fn entry(&self) -> Option<Entry> {
        Entry::new(&self.json())
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        if self.definition == other.definition
            || self.authority.is_some() && self.authority == other.authority
        {
            return true;
        }
        if self.is_geographic() != other.is_geographic() {
            return false;
        }
        self.entry()
            .zip(other.entry())
            .is_some_and(|(ours, theirs)| ours.is_equivalent(&theirs))
    }

    pub(crate) fn is_geographic(&self) -> bool {
        matches!(self.axes, Axes::Geographic(_))
    }

    pub(crate) fn is_in_degrees(&self) -> bool {
        matches!(self.axes, Axes::Geographic(degrees) if (degrees - 1.0).abs() < 1e-9)
    }

    pub(crate) fn is_site_grid(&self) -> bool {
        matches!(self.axes, Axes::Local(_))
    }

    /// The units of longitude in a full turn. `None` unless it is geographic.
    pub(crate) fn turn(&self) -> Option<f64> {
        if let Axes::Geographic(degrees) = self.axes {
            Some(360.0 / degrees)
        } else {
            None
        }
    }

    pub(crate) fn is_wgs84(&self) -> bool {
        self.authority
            .as_ref()
            .is_some_and(|(authority, code)| authority == "EPSG" && *code == 4326)
    }

    /// `EPSG:32633` if it has a code, else its name.
    pub(crate) fn label(&self) -> String {
        self.authority.as_ref().map_or_else(
            || self.name.clone(),
            |(authority, code)| format!("{authority}:{code}"),
        )
    }

    /// Its name, with its code if it has one.
    pub(crate) fn title(&self) -> String {
        if self.authority.is_some() {
            format!("{} ({})", self.name, self.label())
        } else {
            self.name.clone()
        }
    }

    /// Whether `p` can be a location in this CRS. Longitudes may run from 0 to 360.
    pub(crate) fn allows(&self, p: Coord) -> bool {
        !matches!(self.axes, Axes::Geographic(degrees) if !could_be_degrees(p * degrees))
    }

    /// The error for a place that it does not allow.
    pub(crate) fn refuse(&self, Coord { x, y }: Coord, remedy: &str) -> Error {
        let cause = format!(
            "({x}, {y}) cannot be a longitude and latitude in {}",
            self.title()
        );
        Error::new(ErrorKind::Crs, cause, remedy)
    }

    /// The definition in the WKT 1 that most readers expect, or in WKT 2 if it has no other form.
    pub(crate) fn wkt(&self) -> String {
        self.first_possible(&[Dialect::Wkt1, Dialect::Wkt2])
    }

    /// The definition in WKT 1, unless that has no words for it.
    pub(crate) fn wkt1(&self) -> Option<String> {
        Some(self.first_possible(&[Dialect::Wkt1])).filter(|wkt| !wkt.is_empty())
    }

    /// The definition for a `.prj` file.
    pub(crate) fn esri_wkt(&self) -> String {
        self.first_possible(&[Dialect::Esri, Dialect::Wkt1, Dialect::Wkt2])
    }

    /// The definition for a GeoTIFF. Esri's dialect has no place for a datum shift.
    pub(crate) fn wkt_with_shift(&self) -> String {
        if self.definition.has_own_shift() {
            self.first_possible(&[Dialect::Wkt1, Dialect::Wkt2])
        } else {
            self.esri_wkt()
        }
    }

    /// The same with Helmert's three or seven parameters to WGS 84, unless it has a code or a shift.
    pub(crate) fn with_shift(self, parameters: &[f64]) -> Self {
        if self.authority.is_some()
            || self.definition.has_own_shift()
            || ![3, 7].contains(&parameters.len())
        {
            return self;
        }
        let mut wkt = self.first_possible(&[Dialect::Wkt1]);
        let Some(start) = wkt.find("SPHEROID[") else {
            return self;
        };
        let mut depth = 0;
        let length = wkt[start..].find(|letter| {
            depth += i32::from(letter == '[') - i32::from(letter == ']');
            letter == ']' && depth == 0
        });
        let numbers: Vec<String> = parameters.iter().map(f64::to_string).collect();
        wkt.insert_str(
            length.map_or(start, |length| start + length + 1),
            &format!(",TOWGS84[{}]", numbers.join(",")),
        );
        Self::parse(&wkt).ok().flatten().unwrap_or(self)
    }

    fn first_possible(&self, dialects: &[Dialect]) -> String {
        let entry = self.entry();
        dialects
            .iter()
            .find_map(|&dialect| entry.as_ref()?.to_wkt(dialect))
            .unwrap_or_default()
    }

    /// The longitude and latitude that it is based on.
    pub(super) fn geographic(&self) -> Result<Self> {
        Self::new(self.definition.geographic())
    }

    /// The ellipsoid of a geographic CRS.
    pub(super) fn ellipsoid(&self) -> Option<Ellipsoid> {
        self.definition.ellipsoid()
    }

    /// An equal-area projection of this geographic CRS, about a centre in degrees.
    pub(super) fn azimuthal(&self, Coord { x, y }: Coord) -> Result<Self> {
        self.projected(
            &format!("Lambert azimuthal equal-area, centred on latitude {y}, longitude {x}"),
            "Lambert Azimuthal Equal Area",
            &[
                ("Latitude of natural origin", y),
                ("Longitude of natural origin", x),
            ],
        )
    }

    /// An equal-area projection of the whole Earth, about a longitude in degrees.
    pub(super) fn cylindrical(&self, longitude: f64) -> Result<Self> {
        self.projected(
            &format!("Lambert cylindrical equal-area, centred on longitude {longitude}"),
            "Lambert Cylindrical Equal Area",
            &[
                ("Latitude of 1st standard parallel", TRUE_LATITUDE),
                ("Longitude of natural origin", longitude),
            ],
        )
    }

    fn projected(&self, name: &str, method: &str, angles: &[(&str, f64)]) -> Result<Self> {
        let mut plane = Self::new(self.definition.projected(name, method, angles))?;
        plane.base = Some(Box::new(self.clone()));
        Ok(plane)
    }
}

fn is_plain_word(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "+_".contains(c))
}

pub(crate) fn could_be_degrees(p: Coord) -> bool {
    (-181.0..=360.001).contains(&p.x) && p.y.abs() <= 90.000_001
}

/// Whether it is all nines, as -999 and 9999.9 are, which files use for "unknown".
pub(crate) fn is_missing_code(value: f64) -> bool {
    value.abs() >= 99.0
        && value
            .abs()
            .to_string()
            .bytes()
            .all(|byte| byte == b'9' || byte == b'.')
}

/// Whether it can stand among longitudes and latitudes, as a place or as the code for none.
pub(crate) fn fits_among_degrees(p: Coord) -> bool {
    could_be_degrees(p) || is_missing_code(p.x) || is_missing_code(p.y)
}
