//! Lines as a null model, and points as lines of no length. The data move to the nearest of them.

use geo::Coord;
use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;

use super::baseline::{no_overlap, no_weight};
use super::{Null, NullModel, Weighted, lottery};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::space::Space;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::segments::Segment;
use crate::geometry::window::Window;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Stretch {
    pub segment: Segment,
    pub weight: f64,
    /// The length of the whole feature that it is a part of.
    pub size: f64,
}

#[derive(Debug)]
pub(super) struct Segments {
    kind: Null,
    stretches: Vec<Stretch>,
    lottery: WeightedAliasIndex<f64>,
    index: EdgeIndex,
    /// A place this near to a stretch is on it.
    touch: f64,
}

impl Segments {
    pub(super) fn within(
        window: &Window,
        all: &[Stretch],
        kind: Null,
        space: &Space,
    ) -> Result<Self> {
        let mut stretches = Vec::new();
        for &whole in all {
            if kind == Null::Lines {
                for segment in window.clip(whole.segment) {
                    let weight = whole.weight * segment.length() / whole.segment.length();
                    stretches.push(Stretch {
                        segment,
                        weight,
                        ..whole
                    });
                }
            } else if window.contains(whole.segment.a) {
                stretches.push(whole);
            }
        }
        if stretches.is_empty() {
            return Err(no_overlap());
        }
        let lottery = lottery(stretches.iter().map(|stretch| stretch.weight).collect())
            .ok_or_else(no_weight)?;
        let index = EdgeIndex::new(stretches.iter().map(|stretch| stretch.segment), space);
        let touch = space.precision(window.bounds());
        Ok(Self {
            kind,
            stretches,
            lottery,
            index,
            touch,
        })
    }
}

impl NullModel for Segments {
    fn kind(&self) -> Null {
        self.kind
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let points = (0..n).map(|_| {
            self.stretches[random.sample(&self.lottery)]
                .segment
                .at(random.random())
        });
        Ok(points.collect())
    }

    fn places(&self) -> Option<Vec<Weighted>> {
        let places = self
            .stretches
            .iter()
            .map(|point| (point.segment.a, point.weight));
        (self.kind == Null::Points).then(|| places.collect())
    }

    fn stretches(&self) -> &[Stretch] {
        if self.kind == Null::Lines {
            &self.stretches
        } else {
            &[]
        }
    }

    fn weight_in_cells(&self, grid: &CellGrid) -> Vec<f64> {
        let mut weights = vec![0.0; grid.len()];
        for stretch in &self.stretches {
            for (cell, share) in grid.cells_along(stretch.segment) {
                weights[cell] += stretch.weight * share.max(0.0);
            }
        }
        weights
    }

    /// On lines of length L neighbours are L/2n apart, and in an area A they are √(A/n)/2.
    fn effective_area(&self, n: usize) -> Option<f64> {
        if self.kind == Null::Points {
            return None;
        }
        let mut total = 0.0;
        let mut crowding = 0.0;
        for Stretch {
            segment, weight, ..
        } in self.stretches.iter().filter(|stretch| stretch.weight > 0.0)
        {
            total += weight;
            crowding += weight * weight / segment.length();
        }
        Some((total * total / crowding).powi(2) / n as f64)
    }

    fn settle(&self, p: Coord) -> Coord {
        self.index.nearest_place(p).unwrap_or(p)
    }

    fn allows(&self, p: Coord) -> bool {
        self.stretch_at(p).is_some()
    }

    fn stretch_at(&self, p: Coord) -> Option<usize> {
        let touch2 = self.touch * self.touch;
        let mut found = None;
        self.index
            .search(p, touch2, usize::MAX, &mut |_, position, _| {
                found = found.or((self.stretches[position].weight > 0.0).then_some(position));
                // A limit below 0 ends the search.
                if found.is_some() { -1.0 } else { touch2 }
            });
        found
    }

    #[cfg(feature = "formats")]
    fn sketch(&self) -> Option<Vec<Segment>> {
        Some(self.index.segments())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_settles_on_the_part_of_a_line_that_is_in_the_window() {
        let window = Window::rectangle(0.0, 0.0, 10.0, 10.0).unwrap();
        let street = |y: f64, weight| Stretch {
            segment: Segment {
                a: (-5.0, y).into(),
                b: (5.0, y).into(),
            },
            weight,
            size: 10.0,
        };
        let streets = [street(2.0, 1.0), street(6.0, 0.0), street(10.5, 1.0)];
        let model = Segments::within(&window, &streets, Null::Lines, &Space::Plane).unwrap();
        assert_eq!(model.settle((9.0, 3.0).into()), (5.0, 2.0).into());
        assert_eq!(model.settle((1.0, 10.0).into()), (1.0, 6.0).into());
        assert!(model.allows((5.0, 2.0).into()) && !model.allows((1.0, 6.0).into()));
    }
}
