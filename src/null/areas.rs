//! The polygons or cells of a weighted baseline, each taken whole.
//!
//! Such a baseline knows how many people an area has, and nothing of where in it they are.

use geo::Coord;

use super::patch::Patch;
use crate::geometry::window::overlap::Mass;

/// Those that have weight in the window, in the order of their layer.
#[derive(Debug)]
pub(crate) struct Areas {
    /// The number of each one's feature or cell, ascending.
    pub owners: Vec<u32>,
    /// The centroid of its part in the window.
    pub centres: Vec<Coord>,
    /// Its share of all the weight there.
    pub shares: Vec<f64>,
    /// The size of its part in the window.
    pub sizes: Vec<f64>,
    /// The usual distance between areas: the root of the size of the one that holds a typical point.
    pub spacing: f64,
}

#[derive(Clone, Copy, Default)]
struct Total {
    inside: Mass,
    weight: f64,
}

impl Areas {
    /// From patches, each with its part in the window.
    pub(super) fn of<'a>(patches: impl Iterator<Item = (&'a Patch, Mass)>) -> Self {
        let mut totals: Vec<Total> = Vec::new();
        for (patch, inside) in patches {
            totals.resize(totals.len().max(patch.owner as usize + 1), Total::default());
            let total = &mut totals[patch.owner as usize];
            total.inside.area += inside.area;
            total.inside.moment = total.inside.moment + inside.moment;
            total.weight += patch.density * inside.area;
        }
        let (owners, totals): (Vec<u32>, Vec<Total>) = (0..)
            .zip(totals)
            .filter(|(_, total)| total.weight > 0.0)
            .unzip();
        let weight: f64 = totals.iter().map(|total| total.weight).sum();
        Self {
            owners,
            centres: totals
                .iter()
                .map(|total| total.inside.moment / total.inside.area)
                .collect(),
            shares: totals.iter().map(|total| total.weight / weight).collect(),
            sizes: totals.iter().map(|total| total.inside.area).collect(),
            spacing: median_size(totals, weight).sqrt(),
        }
    }

    pub(super) fn position_of(&self, owner: u32) -> Option<u32> {
        self.owners
            .binary_search(&owner)
            .ok()
            .map(|position| position as u32)
    }
}

/// The size below which the areas hold half of the `weight`.
fn median_size(mut totals: Vec<Total>, weight: f64) -> f64 {
    totals.sort_unstable_by(|a, b| a.inside.area.total_cmp(&b.inside.area));
    let mut passed = 0.0;
    let median = totals.iter().find(|total| {
        passed += total.weight;
        passed >= weight / 2.0
    });
    median.map_or(0.0, |total| total.inside.area)
}

#[cfg(test)]
mod tests {
    use geo::Rect;

    use crate::base::random::{Stream, random};
    use crate::{Baseline, Window};

    #[test]
    fn an_area_that_the_window_cuts_keeps_its_part_and_an_empty_one_is_none() {
        let people = [(0.0, 300.0), (10.0, 0.0), (20.0, 400.0)]
            .map(|(left, people)| (Rect::new((left, 0.0), (left + 10.0, 10.0)), Some(people)));
        let window = Window::rectangle(0.0, 0.0, 22.5, 10.0).unwrap();
        let model = Baseline::new(people)
            .unwrap()
            .within(&window, std::iter::empty(), false)
            .unwrap();
        let patches = model.as_areas().unwrap();
        let areas = patches.areas();
        assert_eq!(areas.owners, [0, 2]);
        assert!((areas.shares[0] - 0.75).abs() < 1e-6 && (areas.centres[1].x - 21.25).abs() < 1e-6);
        assert!((areas.spacing - 10.0).abs() < 1e-6);
        let located = [5.0, 15.0, 21.0]
            .map(|x| patches.locate((x, 2.0).into(), &mut random(1, Stream::Process)));
        assert_eq!(located, [Some(0), None, Some(1)]);
    }
}
