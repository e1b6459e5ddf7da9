//! What is known of each point read, ready to be written beside its attributes.

use geo::Coord;
use rayon::prelude::*;

use crate::distance::neighbours::Neighbours;
use crate::io::feature::{Field, Value};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::selection::Selection;

/// Indexed by row, the position of a point among those read. Distances are in the plane's unit.
pub(crate) struct Annotations {
    pub k: usize,
    /// `k` for each row. Their distances are NaN if it was not used.
    neighbours: Vec<Neighbour>,
    /// Empty without a window.
    pub places: Vec<Place>,
    /// For lines and polygons, the nearest place of each neighbour in the plane. Else empty.
    pub ends: Vec<Coord>,
    /// The neighbours that each row has within a distance, if they were counted. Else empty.
    pub counts: Vec<Option<u32>>,
    /// The fields of any tally of those, and their values in each row in turn. NaN is none.
    pub tally_fields: Vec<Field>,
    tallies: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Neighbour {
    pub distance: f64,
    pub row: u32,
}

/// Where a point stands in the window.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub in_window: bool,
    pub in_guard: Option<bool>,
    /// The distance to the boundary, or NaN if the point was not used.
    pub edge: f64,
}

impl Annotations {
    /// Every point starts as unused, and outside the window if there is one.
    pub(crate) fn new(rows: usize, k: usize, with_window: bool) -> Self {
        let nobody = Neighbour {
            distance: f64::NAN,
            row: 0,
        };
        let outside = Place {
            in_window: false,
            in_guard: None,
            edge: f64::NAN,
        };
        Self {
            k,
            neighbours: vec![nobody; rows * k],
            places: vec![outside; if with_window { rows } else { 0 }],
            ends: Vec::new(),
            counts: Vec::new(),
            tally_fields: Vec::new(),
            tallies: Vec::new(),
        }
    }

    /// The neighbours that a row has: up to `k`, and none if it was not used.
    pub(crate) fn neighbours(&self, row: usize) -> &[Neighbour] {
        let slots = &self.neighbours[row * self.k..][..self.k];
        &slots[..slots.partition_point(|neighbour| !neighbour.distance.is_nan())]
    }

    /// Orders count from 0 here.
    pub(crate) fn set(&mut self, row: u32, order: usize, neighbour: Neighbour) {
        self.neighbours[row as usize * self.k + order] = neighbour;
    }

    pub(crate) fn set_end(&mut self, row: u32, order: usize, place: Coord) {
        self.ends.resize(self.neighbours.len(), Coord::zero());
        self.ends[row as usize * self.k + order] = place;
    }

    pub(crate) fn start_counts(&mut self, tally_fields: Vec<Field>) {
        self.counts = vec![None; self.neighbours.len() / self.k];
        self.tallies = vec![f64::NAN; self.counts.len() * tally_fields.len()];
        self.tally_fields = tally_fields;
    }

    pub(crate) fn set_tally(&mut self, row: u32, values: &[f64]) {
        self.tallies[row as usize * values.len()..][..values.len()].copy_from_slice(values);
    }

    pub(crate) fn tally(&self, row: usize) -> impl Iterator<Item = Value> {
        let own = self.tallies.iter().skip(row * self.tally_fields.len());
        self.tally_fields
            .iter()
            .zip(own)
            .map(|(field, &value)| match field.kind.is_integer() {
                true if !value.is_nan() => Value::Int(value as i64),
                _ => Value::number(value),
            })
    }

    pub(crate) fn set_count(&mut self, row: u32, count: usize) {
        if let Some(slot) = self.counts.get_mut(row as usize) {
            *slot = Some(count as u32);
        }
    }

    pub(crate) fn forget_beyond(&mut self, limit: f64) {
        for neighbour in &mut self.neighbours {
            if neighbour.distance > limit * (1.0 + 1e-12) {
                neighbour.distance = f64::NAN;
            }
        }
    }

    /// Records the neighbours of the used points. `row_of` turns the selection's rows into those
    /// of the layer. A point that is in several zones keeps what the first recorded.
    pub(crate) fn record_neighbours(
        &mut self,
        selection: &Selection,
        found: &Neighbours,
        row_of: impl Fn(u32) -> u32,
    ) {
        let lists = found
            .distances
            .chunks(self.k)
            .zip(found.rows.chunks(self.k));
        for (&row, (distances, rows)) in selection.rows.iter().zip(lists) {
            let slots = &mut self.neighbours[row_of(row) as usize * self.k..][..self.k];
            if !slots[0].distance.is_nan() {
                continue;
            }
            for (order, slot) in slots.iter_mut().enumerate() {
                *slot = Neighbour {
                    distance: distances[order],
                    row: row_of(rows[order]),
                };
            }
        }
    }

    /// Records where the points of a pattern stand in its window, likewise.
    pub(crate) fn record_places(&mut self, pattern: &Pattern, row_of: impl Fn(u32) -> u32) {
        let selection = &pattern.selection;
        let mut outside = selection.outside.iter().map(|&(row, _)| row).peekable();
        for row in 0..(selection.used + selection.merged + selection.outside.len()) as u32 {
            self.places[row_of(row) as usize].in_window |= outside.next_if_eq(&row).is_none();
        }
        // A straight line to the boundary says nothing of a route.
        let edges = if pattern.is_on_network() {
            vec![f64::INFINITY; selection.used]
        } else {
            let distance = |&p: &Coord| pattern.window.boundary_distance(p);
            pattern.points().par_iter().map(distance).collect()
        };
        for (used, (&row, edge)) in selection.rows.iter().zip(edges).enumerate() {
            let place = &mut self.places[row_of(row) as usize];
            if place.edge.is_nan() {
                place.edge = edge;
                place.in_guard = pattern.guarded.as_ref().map(|guarded| guarded[used]);
            }
        }
    }
}
