//! Cuts lines and polygons at the seam of a chart of the whole Earth.
//!
//! They arrive with no jump in x, so they may run off either side of the chart.

use geo::{BooleanOps, Contains, Coord, LineString, MultiPolygon, Polygon, Rect, Translate};

use crate::geometry::planar::{Bounds, beside};

pub(super) struct Seam {
    pub world: Bounds,
    /// The north and the south pole, in the CRS that the shapes come from.
    pub poles: [Coord; 2],
}

impl Seam {
    /// `p`, or its copy some turns of the Earth away that is nearest to `other`.
    pub(super) fn beside(&self, other: Coord, mut p: Coord) -> Coord {
        p.x = beside(other.x, p.x, self.world.width());
        p
    }

    /// The parts of a line, each within the chart.
    pub(super) fn cut_line(&self, line: &LineString) -> Vec<LineString> {
        let width = self.world.width();
        let turn_of = |p: Coord| (p.x / width).round();
        let back = |p: Coord, turn: f64| Coord {
            x: p.x - turn * width,
            y: p.y,
        };
        let mut parts = Vec::new();
        let mut part = Vec::from_iter(line.0.first().map(|&p| back(p, turn_of(p))));
        for edge in line.lines() {
            let [before, after] = [turn_of(edge.start), turn_of(edge.end)];
            if before != after {
                let seam = (before + after) / 2.0 * width;
                let crossing = edge.start + edge.delta() * ((seam - edge.start.x) / edge.dx());
                part.push(back(crossing, before));
                parts.push(LineString(std::mem::replace(
                    &mut part,
                    vec![back(crossing, after)],
                )));
            }
            part.push(back(edge.end, after));
        }
        parts.push(LineString(part));
        parts
    }

    /// The parts of a polygon within the chart. `images` are its rings, shell first.
    pub(super) fn cut_polygon(
        &self,
        original: &Polygon,
        mut images: Vec<LineString>,
    ) -> Vec<Polygon> {
        let originals = crate::geometry::rings::of([original]);
        let held: Vec<[bool; 2]> = originals.map(|ring| self.poles_in(ring)).collect();
        let chart = self.world.grown(1e-6);
        let is_plain = |(ring, held): (&LineString, &[bool; 2])| {
            *held != [true; 2]
                && self.turns(ring) == 0.0
                && ring.0.iter().all(|&p| chart.distance2(p) == 0.0)
        };
        if images.iter().zip(&held).all(is_plain) {
            let shell = images.remove(0);
            return vec![Polygon::new(shell, images)];
        }
        let regions = images
            .into_iter()
            .zip(held)
            .map(|(ring, held)| self.region(ring, held));
        regions
            .reduce(|shell, hole| shell.difference(&hole))
            .map_or(Vec::new(), |parts| parts.0)
    }

    fn poles_in(&self, ring: &LineString) -> [bool; 2] {
        let inside = Polygon::new(ring.clone(), Vec::new());
        self.poles
            .map(|pole| !pole.x.is_nan() && inside.contains(&pole))
    }

    /// How often a ring goes round the Earth's axis.
    fn turns(&self, ring: &LineString) -> f64 {
        match (ring.0.first(), ring.0.last()) {
            (Some(first), Some(last)) => ((last.x - first.x) / self.world.width()).round(),
            _ => 0.0,
        }
    }

    /// What a ring encloses, given whether it holds the north and the south pole.
    fn region(&self, mut ring: LineString, [north, south]: [bool; 2]) -> MultiPolygon {
        let Bounds { min, max } = self.world;
        let goes_round = self.turns(&ring) != 0.0;
        if goes_round {
            let is_northern = if north == south {
                ring.0.iter().map(|p| p.y).sum::<f64>() > 0.0
            } else {
                north
            };
            let y = if is_northern { max.y } else { min.y };
            let ends = [ring.0[ring.0.len() - 1], ring.0[0]];
            ring.0.extend(ends.map(|end| Coord { y, ..end }));
        }
        let extent = Bounds::of(ring.0.iter().copied());
        let polygon = Polygon::new(ring, Vec::new());
        let chart = Rect::new(min, max).to_polygon();
        let [first, last] =
            [extent.min.x, extent.max.x].map(|x| (x / self.world.width()).round() as i32);
        let mut region = MultiPolygon(Vec::new());
        for turn in first..=last {
            let shifted = polygon.translate(-f64::from(turn) * self.world.width(), 0.0);
            region = region.union(&shifted.intersection(&chart));
        }
        // In the chart, a ring around both poles encloses just what is outside it.
        let keeps_off_poles = extent.min.y > min.y + 1.0 && extent.max.y < max.y - 1.0;
        if north && south && !goes_round && keeps_off_poles {
            return chart.difference(&region);
        }
        region
    }
}
