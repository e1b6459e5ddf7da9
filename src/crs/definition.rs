//! A CRS in PROJJSON, the JSON form of WKT 2, from which its name, code and units are read.

use serde_json::{Value, json};

use crate::distance::globe::ellipsoid::Ellipsoid;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Definition(pub Value);

/// The metres or radians in a unit.
fn unit_size(unit: &Value) -> Option<f64> {
    match unit.as_str() {
        Some("metre") => Some(1.0),
        Some("degree") => Some(1.0_f64.to_radians()),
        _ => unit["conversion_factor"].as_f64(),
    }
}

/// A length is a number of metres, or a value with its unit.
fn metres(length: &Value) -> Option<f64> {
    length
        .as_f64()
        .or_else(|| Some(length["value"].as_f64()? * unit_size(&length["unit"])?))
}

/// The CRS without the datum shift that is bound to it.
fn unbound(crs: &Value) -> &Value {
    crs.get("source_crs").unwrap_or(crs)
}

/// The part of a CRS that says what x and y are.
fn horizontal(crs: &Value) -> &Value {
    match unbound(crs)["components"].get(0) {
        Some(first) => horizontal(first),
        None => unbound(crs),
    }
}

impl Definition {
    /// Whether a datum shift is bound to it, as TOWGS84 is.
    pub(super) fn has_own_shift(&self) -> bool {
        self.0.get("source_crs").is_some()
    }

    pub(super) fn name(&self) -> &str {
        unbound(&self.0)["name"].as_str().unwrap_or_default()
    }

    /// Its name, or a description if it has none. PROJ names whatever a PROJ string defines "unknown".
    pub(super) fn title(&self) -> String {
        if !["", "unknown", "unnamed"].contains(&self.name().to_lowercase().as_str()) {
            return self.name().into();
        }
        let method = horizontal(&self.0)["conversion"]["method"]["name"].as_str();
        format!("custom {}", method.unwrap_or("longitude and latitude"))
    }

    pub(super) fn with_axes_swapped(&self) -> Self {
        let mut swapped = self.clone();
        if let Some(Value::Array(axes)) = swapped.0.pointer_mut("/coordinate_system/axis")
            && axes.len() == 2
        {
            axes.swap(0, 1);
        }
        swapped
    }

    /// The authority and its code, if that is a number.
    pub(super) fn code(&self) -> Option<(String, i32)> {
        let id = &unbound(&self.0)["id"];
        let code = i32::try_from(id["code"].as_i64()?).ok()?;
        Some((id["authority"].as_str()?.into(), code))
    }

    /// The type of its horizontal part, such as `ProjectedCRS`.
    pub(super) fn type_name(&self) -> &str {
        horizontal(&self.0)["type"].as_str().unwrap_or_default()
    }

    /// The metres or radians in one unit of its coordinates.
    pub(super) fn unit(&self) -> Option<f64> {
        unit_size(&horizontal(&self.0)["coordinate_system"]["axis"][0]["unit"])
    }

    /// The ellipsoid of a geographic CRS.
    pub(super) fn ellipsoid(&self) -> Option<Ellipsoid> {
        let crs = horizontal(&self.0);
        let ellipsoid = &crs.get("datum").or(crs.get("datum_ensemble"))?["ellipsoid"];
        let semi_major = metres(
            ellipsoid
                .get("semi_major_axis")
                .or(ellipsoid.get("radius"))?,
        )?;
        let flattening = match ellipsoid["inverse_flattening"].as_f64() {
            Some(inverse) if inverse > 0.0 => inverse.recip(),
            _ => 1.0 - metres(&ellipsoid["semi_minor_axis"]).unwrap_or(semi_major) / semi_major,
        };
        Some(Ellipsoid::new(semi_major, flattening))
    }

    /// Another CRS on the same datum, which keeps any shift that is bound to this one.
    fn with_horizontal(&self, crs: Value) -> Self {
        let candidates = [&self.0, &self.0["components"][0]];
        let Some(bound) = candidates
            .into_iter()
            .find(|part| part.get("source_crs").is_some())
        else {
            return Self(crs);
        };
        let mut bound = bound.clone();
        bound["source_crs"] = crs;
        Self(bound)
    }

    /// The true longitude and latitude beneath a projection or a rotated pole.
    pub(super) fn geographic(&self) -> Self {
        let mut crs = horizontal(&self.0);
        while let Some(base) = crs.get("base_crs") {
            crs = base;
        }
        let mut crs = crs.clone();
        crs["type"] = "GeographicCRS".into();
        self.with_horizontal(crs)
    }

    /// A projection of this geographic CRS, in metres. The angles are in degrees.
    pub(super) fn projected(&self, name: &str, method: &str, angles: &[(&str, f64)]) -> Self {
        let mut parameters: Vec<Value> = angles
            .iter()
            .map(|&(name, value)| parameter(name, value, "degree"))
            .collect();
        parameters
            .extend(["False easting", "False northing"].map(|name| parameter(name, 0.0, "metre")));
        self.with_horizontal(json!({
            "type": "ProjectedCRS",
            "name": name,
            "base_crs": horizontal(&self.0),
            "conversion": {"name": method, "method": {"name": method}, "parameters": parameters},
            "coordinate_system": {
                "subtype": "Cartesian",
                "axis": [
                    {"name": "Easting", "abbreviation": "E", "direction": "east", "unit": "metre"},
                    {"name": "Northing", "abbreviation": "N", "direction": "north", "unit": "metre"},
                ],
            },
        }))
    }
}

fn parameter(name: &str, value: f64, unit: &str) -> Value {
    json!({"name": name, "value": value, "unit": unit})
}
