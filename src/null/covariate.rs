//! Something that is known of every place, and that the density of the points may follow.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::Result;
use crate::distance::targets::Targets;

/// Gives the value at each of some places, or NaN.
type Read = dyn Fn(&[Coord]) -> Result<Vec<f64>> + Send + Sync + RefUnwindSafe;

/// A number or a class for every place, such as its height or its soil. It is in the plane of the points.
/// [`Baseline::fitted`](crate::Baseline::fitted) has an example.
#[derive(Clone)]
pub struct Covariate {
    pub(crate) name: String,
    /// The names of its classes, whose positions are then its values. It is empty for numbers.
    pub(crate) classes: Vec<String>,
    /// Whether its values are lengths in the plane.
    pub(crate) is_distance: bool,
    /// If it is a raster along the axes of the plane, a corner of one cell and the sides of each.
    pub(crate) cells: Option<[Coord; 2]>,
    read: Arc<Read>,
}

impl fmt::Debug for Covariate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Covariate").field("name", &self.name)).finish_non_exhaustive()
    }
}

impl Covariate {
    /// From the number at each place, which is NaN where it is not known.
    pub fn numbers(
        name: &str,
        at: impl Fn(Coord) -> f64 + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self::reading(name, move |places| {
            Ok(places.par_iter().map(|&p| at(p)).collect())
        })
    }

    /// From the names of some `classes`, and the position among them of the one at each place.
    pub fn classes(
        name: &str,
        classes: impl IntoIterator<Item = impl Into<String>>,
        at: impl Fn(Coord) -> Option<usize> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        let classes: Vec<String> = classes.into_iter().map(Into::into).collect();
        let count = classes.len();
        let position =
            move |p| (at(p).filter(|&own| own < count)).map_or(f64::NAN, |own| own as f64);
        Self {
            classes,
            ..Self::numbers(name, position)
        }
    }

    /// The distance from the nearest of some targets.
    pub fn distance(name: &str, targets: Targets) -> Self {
        Self {
            is_distance: true,
            ..Self::reading(name, move |places| Ok(targets.distances(places)))
        }
    }

    pub(crate) fn reading(
        name: &str,
        read: impl Fn(&[Coord]) -> Result<Vec<f64>> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            classes: Vec::new(),
            is_distance: false,
            cells: None,
            read: Arc::new(read),
        }
    }

    /// From polygons with their values. Where they overlap the last counts, as a GIS would show it.
    #[cfg(feature = "formats")]
    pub(crate) fn of_polygons(name: &str, polygons: &[(&geo::Polygon, f64)]) -> Self {
        use super::patch::Patch;
        use crate::geometry::{boxes::BoxTree, planar::Bounds, window::triangles::triangles};

        let cut = polygons.par_iter().flat_map_iter(|&(polygon, value)| {
            let own = triangles(polygon).into_iter();
            own.map(move |corners| (Patch::triangle(corners, 0.0), value))
        });
        let pieces: Vec<(Patch, f64)> = cut.collect();
        let boxes = BoxTree::new(pieces.iter().map(|(patch, _)| {
            let bounds = patch.bounds();
            bounds.grown(1e-6 * bounds.diagonal())
        }));
        Self::numbers(name, move |p| {
            let mut last = None;
            boxes.visit(&Bounds::of([p]), |_, piece| {
                if pieces[piece].0.contains(p) {
                    last = last.max(Some(piece));
                }
            });
            last.map_or(f64::NAN, |piece| pieces[piece].1)
        })
    }

    /// Its value at each place, or NaN.
    pub(super) fn at(&self, places: &[Coord]) -> Result<Vec<f32>> {
        let values = (self.read)(places)?.into_iter().map(|value| value as f32);
        let finite = |value: f32| if value.is_finite() { value } else { f32::NAN };
        Ok(values.map(finite).collect())
    }
}
