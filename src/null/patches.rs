//! Polygons and rasters as a null model: patches of ground, each with an even density.

use std::sync::Arc;

use geo::Coord;
use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;

#[cfg(feature = "formats")]
use super::Sketch;
use super::baseline::{no_overlap, no_weight};
use super::uniform::Uniform;
use super::{Null, NullModel, lottery};
use crate::base::error::Result;
use crate::base::random::{DEFAULT_SEED, Random, Stream, random};
use crate::base::warning::{Warning, WarningCode};
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::{Bounds, cross, norm2};
use crate::geometry::window::Window;

/// Patches on the boundary are split until this share of the draws falls inside the window.
const WANTED_HITS: f64 = 0.3;
const MOST_PIECES: usize = 1 << 20;
const MOST_SPLITS: usize = 50;

/// A triangle or a parallelogram: a corner, and the two sides that start there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Patch {
    pub corner: Coord,
    pub sides: [Coord; 2],
    pub is_triangle: bool,
    /// Weight per unit area.
    pub density: f64,
}

impl Patch {
    pub(crate) fn triangle([a, b, c]: [Coord; 3], density: f64) -> Self {
        Self {
            corner: a,
            sides: [b - a, c - a],
            is_triangle: true,
            density,
        }
    }

    /// A cell of a raster with its total.
    pub(crate) fn cell(corner: Coord, sides: [Coord; 2], total: f64) -> Self {
        Self {
            corner,
            sides,
            is_triangle: false,
            density: total / cross(sides[0], sides[1]).abs(),
        }
    }

    pub(super) fn area(&self) -> f64 {
        let whole = cross(self.sides[0], self.sides[1]).abs();
        if self.is_triangle { whole / 2.0 } else { whole }
    }

    fn weight(&self) -> f64 {
        self.density * self.area()
    }

    fn at(&self, first: f64, second: f64) -> Coord {
        self.corner + self.sides[0] * first + self.sides[1] * second
    }

    fn centre(&self) -> Coord {
        let share = if self.is_triangle { 1.0 / 3.0 } else { 0.5 };
        self.at(share, share)
    }

    fn bounds(&self) -> Bounds {
        let far = if self.is_triangle {
            self.corner
        } else {
            self.at(1.0, 1.0)
        };
        Bounds::of([self.corner, self.at(1.0, 0.0), self.at(0.0, 1.0), far])
    }

    /// A point on its edge is in it, to within a millionth of its size.
    fn contains(&self, p: Coord) -> bool {
        const SLACK: f64 = 1e-6;
        let [u, v] = self.sides;
        let first = cross(p - self.corner, v) / cross(u, v);
        let second = cross(u, p - self.corner) / cross(u, v);
        let reach = if self.is_triangle {
            first + second
        } else {
            first.max(second)
        };
        first.min(second) >= -SLACK && reach <= 1.0 + SLACK
    }

    fn point(&self, random: &mut Random) -> Coord {
        let [first, second]: [f64; 2] = [random.random(), random.random()];
        if self.is_triangle && first + second > 1.0 {
            self.at(1.0 - first, 1.0 - second)
        } else {
            self.at(first, second)
        }
    }

    /// Cut across its longest side.
    fn halves(self) -> [Self; 2] {
        if self.is_triangle {
            let [a, b, c] = [self.corner, self.at(1.0, 0.0), self.at(0.0, 1.0)];
            let mut turns = [[a, b, c], [b, c, a], [c, a, b]];
            turns.sort_by(|x, y| norm2(y[0] - y[1]).total_cmp(&norm2(x[0] - x[1])));
            let [start, end, apex] = turns[0];
            return [start, end]
                .map(|kept| Self::triangle([apex, kept, (start + end) / 2.0], self.density));
        }
        let longer = usize::from(norm2(self.sides[1]) > norm2(self.sides[0]));
        let mut first = self;
        first.sides[longer] = self.sides[longer] / 2.0;
        [
            first,
            Self {
                corner: self.corner + first.sides[longer],
                ..first
            },
        ]
    }
}

/// A patch that may reach into the window.
#[derive(Debug, Clone, Copy)]
struct Piece {
    patch: Patch,
    on_boundary: bool,
    centre_is_inside: bool,
}

impl Piece {
    fn new(patch: Patch, window: &Window) -> Option<Self> {
        let bounds = patch.bounds();
        if !bounds.meets(&window.bounds()) || patch.area() == 0.0 {
            return None;
        }
        let on_boundary = window
            .boundary_within(bounds.centre(), bounds.diagonal() / 2.0)
            .is_some();
        let centre_is_inside = window.contains(patch.centre());
        Some(Self {
            patch,
            on_boundary,
            centre_is_inside,
        })
        .filter(|_| on_boundary || centre_is_inside)
    }
}

/// Draws a piece by its weight and a place in it, and again if that is outside the window.
#[derive(Debug)]
pub(super) struct Patches {
    kind: Null,
    window: Window,
    pieces: Vec<Piece>,
    lottery: WeightedAliasIndex<f64>,
    /// The box around each piece.
    boxes: BoxTree,
    /// Whether ground without a patch is likely to be a mistake.
    should_cover: bool,
}

impl Patches {
    pub(super) fn within(
        window: &Window,
        patches: &[Patch],
        kind: Null,
        should_cover: bool,
    ) -> Result<Arc<dyn NullModel>> {
        let mut pieces: Vec<Piece> = patches
            .iter()
            .filter_map(|&patch| Piece::new(patch, window))
            .collect();
        for _ in 0..MOST_SPLITS {
            if share_inside(&pieces) >= WANTED_HITS || pieces.len() > MOST_PIECES {
                break;
            }
            let crossing: Vec<Piece> = pieces
                .extract_if(.., |piece| piece.on_boundary && piece.patch.density > 0.0)
                .collect();
            let halves = crossing.iter().flat_map(|piece| piece.patch.halves());
            pieces.extend(halves.filter_map(|half| Piece::new(half, window)));
        }
        if pieces.is_empty() {
            return Err(no_overlap());
        }
        let weights = pieces.iter().map(|piece| piece.patch.weight()).collect();
        let lottery = lottery(weights)
            .filter(|_| share_inside(&pieces) > 1e-3)
            .ok_or_else(no_weight)?;
        let boxes = BoxTree::new(pieces.iter().map(|piece| {
            let bounds = piece.patch.bounds();
            bounds.grown(1e-6 * bounds.diagonal())
        }));
        Ok(Arc::new(Self {
            kind,
            window: window.clone(),
            pieces,
            lottery,
            boxes,
            should_cover,
        }))
    }

    /// `None` where there is no patch.
    fn density(&self, p: Coord) -> Option<f64> {
        let mut density = None;
        self.boxes.visit(&Bounds::of([p]), |_, position| {
            let patch = &self.pieces[position].patch;
            if patch.contains(p) {
                *density.get_or_insert(0.0) += patch.density;
            }
        });
        density
    }
}

/// About how much of the weight is inside the window.
fn share_inside(pieces: &[Piece]) -> f64 {
    let inside = pieces.iter().filter(|piece| piece.centre_is_inside);
    let weight = |piece: &Piece| piece.patch.weight();
    inside.map(weight).sum::<f64>() / pieces.iter().map(weight).sum::<f64>()
}

impl NullModel for Patches {
    fn kind(&self) -> Null {
        self.kind
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let mut points = Vec::with_capacity(n);
        while points.len() < n {
            let piece = &self.pieces[random.sample(&self.lottery)];
            let p = piece.patch.point(random);
            if !piece.on_boundary || self.window.contains(p) {
                points.push(p);
            }
        }
        Ok(points)
    }

    fn effective_area(&self, _n: usize) -> Option<f64> {
        let mut total = 0.0;
        let mut crowding = 0.0;
        for Piece { patch, .. } in self.pieces.iter().filter(|piece| piece.centre_is_inside) {
            total += patch.weight();
            crowding += patch.weight() * patch.density;
        }
        Some(total * total / crowding)
    }

    fn allows(&self, p: Coord) -> bool {
        self.density(p).is_some_and(|density| density > 0.0)
    }

    fn warnings(&self) -> Vec<Warning> {
        const PROBES: usize = 2000;
        let random = &mut random(DEFAULT_SEED, Stream::Process);
        let probes = Uniform::new(&self.window).and_then(|uniform| uniform.points(PROBES, random));
        let bare = probes
            .unwrap_or_default()
            .into_iter()
            .filter(|&p| self.density(p).is_none());
        let percent = 100 * bare.count() / PROBES;
        if !self.should_cover || percent < 2 {
            return Vec::new();
        }
        let message = format!(
            "The baseline does not reach about {percent}% of the window, where chance therefore \
             puts no point. If points can occur there, extend the baseline or shrink the window."
        );
        vec![Warning::new(WarningCode::BaselineGaps, message)]
    }

    #[cfg(feature = "formats")]
    fn sketch(&self) -> Option<Sketch<'_>> {
        Some(Sketch::Density(Box::new(|p| {
            self.density(p).unwrap_or(0.0)
        })))
    }
}
