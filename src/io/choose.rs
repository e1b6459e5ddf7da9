//! Picks one layer of a container.

use std::path::Path;

use super::feature::position_named;
use super::geometry::{Geometry, Shape};
use super::reader::{Request, Role};
use crate::base::error::{Error, Result};

/// How many features are looked at where a layer does not declare its type.
pub(in crate::io) const PEEKED_FEATURES: usize = 200;

/// What a layer may hold, as far as its header tells.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(in crate::io) struct Holds {
    pub points: bool,
    pub lines: bool,
    pub polygons: bool,
}

impl Holds {
    pub(in crate::io) const ANYTHING: Self = Self {
        points: true,
        lines: true,
        polygons: true,
    };

    /// From the name of a geometry type in any of its spellings. `None` if that allows several.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let has = |words: &[&str]| words.iter().any(|word| name.to_uppercase().contains(word));
        let polygons = has(&["POLYGON", "SURFACE", "TRIANGLE"]) || name.eq_ignore_ascii_case("TIN");
        let holds = Self {
            points: has(&["POINT"]),
            lines: !polygons && has(&["LINE", "CURVE", "CIRCULAR"]),
            polygons,
        };
        (holds != Self::default()).then_some(holds)
    }

    pub(in crate::io) fn include(&mut self, geometry: Option<&Geometry>) {
        let Some(geometry) = geometry else { return };
        geometry.shape.each_part(&mut |part| match part {
            Shape::Point(_) => self.points = true,
            Shape::Line(_) => self.lines = true,
            _ => self.polygons = true,
        });
    }

    fn suits(self, request: &Request) -> bool {
        if request.role.wants_polygons() {
            return self.polygons;
        }
        if request.role == Role::Network {
            return self.lines;
        }
        self.points
            || (request.centroids || request.role.takes_any_shape())
                && (self.lines || self.polygons)
    }
}

/// A layer of a container.
pub(in crate::io) struct Listed {
    pub name: String,
    pub holds: Holds,
}

fn names<'a>(layers: impl IntoIterator<Item = &'a Listed>) -> String {
    let names: Vec<&str> = layers
        .into_iter()
        .map(|layer| layer.name.as_str())
        .collect();
    names.join(", ")
}

/// The positions of the layers with the right geometry.
pub(in crate::io) fn suitable(layers: &[Listed], request: &Request) -> Vec<usize> {
    // Among layers of several kinds, targets are taken to be the points.
    let only_points = request.role == Role::Targets
        && !request.centroids
        && layers.iter().any(|layer| layer.holds.points);
    let suits = |holds: Holds| holds.suits(request) && (holds.points || !only_points);
    (0..layers.len())
        .filter(|&at| suits(layers[at].holds))
        .collect()
}

/// The position of the layer that was asked for, or else of the only one with the right geometry.
pub(in crate::io) fn choose(layers: &[Listed], request: &Request) -> Result<usize> {
    let what = if request.role.wants_polygons() {
        "polygons"
    } else if request.role == Role::Baseline {
        "baseline"
    } else if request.role == Role::Covariate {
        "covariate"
    } else if request.role == Role::Network {
        "lines"
    } else {
        "points"
    };
    if layers.is_empty() {
        return Err(Error::input(
            format!("it has no layer with {what}"),
            "Check that it is the right file.",
        ));
    }
    let missing = |which: String| {
        Error::input(
            format!("it has no layer {which}"),
            format!("Its layers are: {}.", names(layers)),
        )
    };
    if let Some(name) = &request.source.layer {
        let own_names = layers.iter().map(|layer| layer.name.as_str());
        return position_named(own_names, name).ok_or_else(|| missing(format!("'{name}'")));
    }
    match request.source.layer_id {
        Some(position) if position < layers.len() => return Ok(position),
        Some(position) => return Err(missing(format!("at position {position}"))),
        None => {}
    }

    let fitting = suitable(layers, request);
    match fitting[..] {
        [only] => Ok(only),
        // Reading the only layer there is gives the most exact complaint about it.
        [] if layers.len() == 1 => Ok(0),
        [] => {
            let mut remedy = "Check the file, or name a layer".to_string();
            if !request.role.wants_polygons() && request.role != Role::Network {
                remedy += ", and add `centroids` to use the centres of lines or polygons";
            }
            Err(Error::input(
                format!("none of its layers ({}) holds {what}", names(layers)),
                remedy + ".",
            ))
        }
        _ => {
            let candidates = names(fitting.iter().map(|&at| &layers[at]));
            let cause = format!("several of its layers could hold the {what}: {candidates}");
            Err(Error::input(cause, "Choose one with `layer=NAME`."))
        }
    }
}

/// Refuses a layer name other than the file's own, for formats that have one layer.
pub(crate) fn check_single_layer(path: &Path, request: &Request) -> Result<()> {
    let name = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    choose(
        &[Listed {
            name,
            holds: Holds::ANYTHING,
        }],
        request,
    )
    .map(drop)
}
