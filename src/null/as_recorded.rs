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
}

impl Rounding {
    pub(crate) fn in_plane(lattice: Lattice) -> Self {
        Self {
            lattice,
            mappings: None,
            cell_area: lattice.step * lattice.step,
            description: format!("steps of {}", lattice.step),
        }
    }

    fn apply(&self, points: &mut [Coord]) -> Result<()> {
        if let Some([there, _]) = &self.mappings {
            there.apply(points)?;
        }
        for p in points.iter_mut() {
            *p = self.lattice.nearest(*p);
        }
        if let Some([_, back]) = &self.mappings {
            back.apply(points)?;
        }
        Ok(())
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
