//! Another null model, with its points rounded and merged as the data were.

use std::collections::HashSet;
use std::sync::Arc;

use geo::Coord;

use super::lattice::Lattice;
use super::{Mapping, Null, NullModel};
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::geometry::planar::location_key;
use crate::geometry::window::Window;

/// Draws for each point after which there is taken to be no room left.
const DRAWS_EACH: usize = 200;

/// How the data were rounded.
#[derive(Debug, Clone)]
pub(crate) struct Rounding {
    pub lattice: Lattice,
    /// From the plane to the coordinates of the lattice, and back, if the two differ.
    pub mappings: Option<[Arc<dyn Mapping>; 2]>,
    /// The area of one cell in the plane.
    pub cell_area: f64,
    /// The step with its unit.
    pub description: String,
    /// A finer rounding that came later, as when the centres of squares are written with few decimals.
    pub then: Option<Box<Self>>,
}

impl Rounding {
    pub(crate) fn in_plane(lattice: Lattice) -> Self {
        Self {
            lattice,
            mappings: None,
            cell_area: lattice.step * lattice.step,
            description: format!("steps of {}", lattice.step),
            then: None,
        }
    }

    pub(super) fn apply(&self, points: &mut [Coord]) -> Result<()> {
        if let Some([there, _]) = &self.mappings {
            there.apply(points)?;
        }
        for p in points.iter_mut() {
            *p = self.lattice.nearest(*p);
        }
        if let Some([_, back]) = &self.mappings {
            back.apply(points)?;
        }
        self.then
            .as_ref()
            .map_or(Ok(()), |later| later.apply(points))
    }
}

#[derive(Debug)]
pub(crate) struct AsRecorded<'a> {
    pub exact: Arc<dyn NullModel + 'a>,
    pub rounding: Option<&'a Rounding>,
    /// The window that a rounded point must be in, unless it is estimated from the points.
    pub window: Option<&'a Window>,
    /// Whether a point that repeats a location is lost.
    pub merges: bool,
}

impl AsRecorded<'_> {
    fn no_room(&self, n: usize) -> Error {
        match self.rounding {
            Some(Rounding { description, .. }) => Error::input(
                format!("rounding to {description} leaves no room for {n} points in the window"),
                "Give the true step with `resolution`, or `resolution=none`.",
            ),
            None => Error::input(
                format!("chance almost never picks {n} different places of the baseline"),
                "Leave out `coincident=merge`.",
            ),
        }
    }
}

impl NullModel for AsRecorded<'_> {
    fn kind(&self) -> Null {
        self.exact.kind()
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let mut points = Vec::with_capacity(n);
        let mut taken = HashSet::new();
        let mut drawn = 0;
        while points.len() < n {
            if drawn > DRAWS_EACH * n {
                return Err(self.no_room(n));
            }
            let mut batch = self.exact.points((n - points.len()).max(n / 100), random)?;
            drawn += batch.len();
            if let Some(rounding) = self.rounding {
                rounding.apply(&mut batch)?;
                batch.retain(|&p| {
                    p.x.is_finite() && self.window.is_none_or(|area| area.contains(p))
                });
                for p in &mut batch {
                    *p = self.exact.settle(*p);
                }
            }
            batch.retain(|&p| !self.merges || taken.insert(location_key(p)));
            points.extend(batch);
        }
        points.truncate(n);
        Ok(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};
    use crate::null::uniform::Uniform;

    fn drawn(n: usize, merges: bool) -> Result<Vec<Coord>> {
        let window = Window::rectangle(0.2, 0.2, 4.2, 4.2)?;
        let model = AsRecorded {
            exact: Arc::new(Uniform::new(&window)?),
            rounding: Some(&Rounding::in_plane(Lattice {
                origin: Coord::zero(),
                step: 1.0,
            })),
            window: Some(&window),
            merges,
        };
        model.points(n, &mut random(1, Stream::Process))
    }

    #[test]
    fn rounded_points_stay_in_the_window_and_keep_their_number() {
        let points = drawn(200, false).unwrap();
        let is_node = |value: f64| [1.0, 2.0, 3.0, 4.0].contains(&value);
        assert!(points.len() == 200 && points.iter().all(|p| is_node(p.x) && is_node(p.y)));
    }

    #[test]
    fn merged_points_fill_the_nodes_and_no_more() {
        let places: HashSet<_> = drawn(16, true)
            .unwrap()
            .into_iter()
            .map(location_key)
            .collect();
        assert_eq!(places.len(), 16);
        assert!(drawn(17, true).unwrap_err().cause().contains("no room"));
    }
}
