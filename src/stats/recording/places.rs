//! Recordings of single points: rounding, and the merging of those at one place.

use geo::Coord;

use super::{Recording, Taken};
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::geometry::planar::location_key;
use crate::geometry::window::Window;
use crate::null::NullModel;
use crate::null::rounding::Rounding;
use std::sync::Arc;

pub(crate) struct Rounded<'a> {
    pub rounding: &'a Rounding,
    /// The window that a rounded point must be in, unless that is estimated from the points.
    pub window: Option<&'a Window>,
    /// A rounded point goes back onto the lines of a baseline, as those of the data did.
    pub null: Arc<dyn NullModel + 'a>,
}

impl Recording for Rounded<'_> {
    fn record(&self, points: &mut Vec<Coord>, _: &mut Taken, _: &mut Random) -> Result<()> {
        self.rounding.apply(points)?;
        points.retain(|&p| p.x.is_finite() && self.window.is_none_or(|area| area.contains(p)));
        points.iter_mut().for_each(|p| *p = self.null.settle(*p));
        Ok(())
    }

    fn no_room(&self, n: usize) -> Option<Error> {
        let cause = format!(
            "rounding to {} leaves no room for {n} points in the window",
            self.rounding.description
        );
        Some(Error::input(
            cause,
            "Give the true step with `resolution`, or `resolution=none`.",
        ))
    }
}

/// A point that repeats a location is lost.
pub(crate) struct Merged;

impl Recording for Merged {
    fn record(&self, points: &mut Vec<Coord>, taken: &mut Taken, _: &mut Random) -> Result<()> {
        points.retain(|&p| taken.insert(location_key(p)));
        Ok(())
    }

    fn no_room(&self, n: usize) -> Option<Error> {
        let cause = format!("chance almost never picks {n} different places of the baseline");
        Some(Error::input(cause, "Leave out `coincident=merge`."))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::base::random::{Stream, random};
    use crate::null::lattice::Lattice;
    use crate::stats::simulation::Refit;
    use crate::{Coincident, Pattern, Rules};

    fn drawn(n: usize, coincident: Coincident) -> Result<Vec<Coord>> {
        let rules = Rules {
            coincident,
            ..Rules::default()
        };
        let data = Pattern::with_rules(
            [(1.0, 1.0), (2.0, 3.0)],
            Window::rectangle(0.2, 0.2, 4.2, 4.2)?,
            rules,
        )?;
        let rounding = Rounding::in_plane(Lattice {
            origin: Coord::zero(),
            step: 1.0,
        });
        data.simulator(Some(&rounding), Refit::Never)?
            .points(n, &mut random(1, Stream::Process))
    }

    #[test]
    fn rounded_points_stay_in_the_window_and_keep_their_number() {
        let points = drawn(200, Coincident::Keep).unwrap();
        let is_node = |value: f64| [1.0, 2.0, 3.0, 4.0].contains(&value);
        assert!(points.len() == 200 && points.iter().all(|p| is_node(p.x) && is_node(p.y)));
    }

    #[test]
    fn merged_points_fill_the_nodes_and_no_more() {
        let places: HashSet<_> = drawn(16, Coincident::Merge)
            .unwrap()
            .into_iter()
            .map(location_key)
            .collect();
        assert_eq!(places.len(), 16);
        assert!(
            drawn(17, Coincident::Merge)
                .unwrap_err()
                .cause()
                .contains("no room")
        );
    }
}
