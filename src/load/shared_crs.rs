//! Settles the CRS of the layers that have none.

use geo::Coord;

use crate::base::warning::{Warning, WarningCode};
use crate::crs::system::{Crs, could_be_degrees};
use crate::io::reader::Role;

/// One of the layers of a study.
pub(crate) struct Member<'a> {
    pub label: &'a str,
    pub role: Role,
    pub crs: &'a mut Option<Crs>,
}

/// Gives each layer that has no CRS the first that another has. `sample` is some of the points.
pub(crate) fn share(layers: Vec<Member>, sample: &[Coord]) -> Vec<Warning> {
    let first = layers
        .iter()
        .find_map(|layer| Some((layer.label, layer.crs.clone()?)));
    let Some((lender, shared)) = first else {
        return vec![no_crs(remedy_for(sample))];
    };
    let mut warnings = Vec::new();
    for layer in layers.into_iter().filter(|layer| layer.crs.is_none()) {
        *layer.crs = Some(shared.clone());
        let message = format!(
            "{} has no CRS, so it was given that of {lender}: {}. If that is wrong, declare its \
             own with {}.",
            layer.label,
            shared.title(),
            layer.role.advice("`points_crs`"),
        );
        warnings.push(Warning::new(WarningCode::AssumedCrs, message));
    }
    warnings
}

/// Makes every layer a plain plane, as the user asked.
pub(crate) fn remove(layers: Vec<Member>) -> Vec<Warning> {
    for layer in layers {
        *layer.crs = None;
    }
    vec![no_crs(
        "Leave out `points_crs=none` to use the layers' own.",
    )]
}

fn remedy_for(sample: &[Coord]) -> &'static str {
    if sample.iter().all(|&p| could_be_degrees(p)) {
        "If the coordinates are longitude and latitude, the result is wrong: add \
         `points_crs=EPSG:4326`."
    } else if sample
        .iter()
        .all(|p| could_be_degrees(Coord { x: p.y, y: p.x }))
    {
        "If the coordinates are latitude and longitude, the result is wrong: swap them."
    } else {
        "For real units, declare one with `points_crs=EPSG:CODE`, or name theirs with `units`."
    }
}

fn no_crs(remedy: &str) -> Warning {
    let message = format!(
        "There is no CRS, so the coordinates were taken as a plain plane and results are in their \
         own unit. {remedy}"
    );
    Warning::new(WarningCode::NoCrs, message)
}
