//! Polygons and rasters as a null model: patches of ground, each with an even density.

use std::sync::{Arc, OnceLock};

use geo::Coord;
use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;
use rayon::prelude::*;

use super::areas::Areas;
use super::baseline::{no_overlap, no_weight};
use super::patch::{CRACK, Patch};
use super::uniform::Uniform;
use super::{Null, NullModel, lottery};
use crate::base::error::Result;
use crate::base::random::{DEFAULT_SEED, Random, Stream, random};
use crate::base::warning::{Warning, WarningCode};
use crate::geometry::boxes::BoxTree;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::geometry::window::overlap::{Mass, clipped_to, mass};

/// Patches on the boundary are split until this share of the draws falls inside the window.
const WANTED_HITS: f64 = 0.3;
const MOST_PIECES: usize = 1 << 20;
const MOST_SPLITS: usize = 50;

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

    fn inside(&self, window: &Window) -> Mass {
        let area = self.patch.area();
        let whole = Mass {
            area,
            moment: self.patch.centre() * area,
        };
        if !self.on_boundary {
            return whole;
        }
        // Dissolving areas into a window moves their vertices by a hair, which must not change a total.
        match window.overlap(&self.patch.corners()) {
            part if part.area > 0.99999 * area => whole,
            part if part.area < 1e-9 * area => Mass::default(),
            part => part,
        }
    }
}

/// Draws a piece by its weight and a place in it, and again if that is outside the window.
#[derive(Debug)]
pub(crate) struct Patches {
    kind: Null,
    window: Window,
    pieces: Vec<Piece>,
    lottery: WeightedAliasIndex<f64>,
    /// The box around each piece.
    boxes: BoxTree,
    /// The widest gap that there may be between the cells of a raster.
    crack: f64,
    /// Whether it has weights, and is no mere habitat. Ground without a patch is then likely to be a mistake.
    should_cover: bool,
    /// Made when first asked for, since many statistics need only points.
    areas: OnceLock<Areas>,
}

impl Patches {
    pub(super) fn within(
        window: &Window,
        patches: &[Patch],
        kind: Null,
        should_cover: bool,
    ) -> Result<Arc<dyn NullModel>> {
        let mut pieces: Vec<Piece> = patches
            .par_iter()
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
        let cells = patches
            .iter()
            .filter(|patch| kind == Null::Raster && patch.density > 0.0);
        let crack = CRACK * cells.map(Patch::area).fold(0.0, f64::max).sqrt();
        Ok(Arc::new(Self {
            crack,
            kind,
            window: window.clone(),
            pieces,
            lottery,
            boxes,
            should_cover,
            areas: OnceLock::new(),
        }))
    }

    fn each_at(&self, p: Coord, mut visit: impl FnMut(&Patch)) {
        // A place in a crack between cells counts for one beside it.
        let nudges = [
            (0.0, 0.0),
            (1.0, 1.0),
            (-1.0, -1.0),
            (1.0, -1.0),
            (-1.0, 1.0),
        ];
        for nudge in nudges.map(Coord::from) {
            let p = p + nudge * self.crack;
            let mut has_weight = false;
            self.boxes.visit(&Bounds::of([p]), |_, position| {
                let patch = &self.pieces[position].patch;
                if patch.contains(p) {
                    has_weight |= patch.density > 0.0;
                    visit(patch);
                }
            });
            if has_weight || self.crack == 0.0 {
                return;
            }
        }
    }

    /// Its features or cells, as far as they have weight in the window.
    pub(crate) fn areas(&self) -> &Areas {
        self.areas.get_or_init(|| {
            let weighted = self.pieces.iter().filter(|piece| piece.patch.density > 0.0);
            Areas::of(weighted.map(|piece| (&piece.patch, piece.inside(&self.window))))
        })
    }

    /// The position among its [`Areas`] of the one that holds a place. Where several do, one is
    /// picked as likely as it is to have put a point there, so that no area is favoured.
    pub(crate) fn locate(&self, p: Coord, random: &mut Random) -> Option<u32> {
        let mut total = 0.0;
        let mut owner = None;
        self.each_at(p, |patch| {
            total += patch.density;
            if random.random::<f64>() * total < patch.density {
                owner = Some(patch.owner);
            }
        });
        self.areas().position_of(owner?)
    }

    /// The points, each moved to a random place in its own area. One that has no area stays.
    pub(crate) fn scattered_in_areas(&self, points: &[Coord], random: &mut Random) -> Vec<Coord> {
        /// The window may hold only a sliver of an area.
        const ATTEMPTS: usize = 10_000;
        let mut pieces: Vec<&Piece> = self
            .pieces
            .iter()
            .filter(|piece| piece.patch.density > 0.0)
            .collect();
        pieces.sort_by_key(|piece| piece.patch.owner);
        // The area of the pieces before each, and then of all.
        let mut passed = vec![0.0];
        for piece in &pieces {
            passed.push(passed[passed.len() - 1] + piece.patch.area());
        }
        let mut scattered = |p: Coord| {
            let owner = self.areas().owners[self.locate(p, random)? as usize];
            let [first, end] = [owner, owner + 1]
                .map(|owner| pieces.partition_point(|piece| piece.patch.owner < owner));
            (0..ATTEMPTS).find_map(|_| {
                let at = passed[first] + random.random::<f64>() * (passed[end] - passed[first]);
                let piece =
                    pieces[first + passed[first + 1..end].partition_point(|&passed| passed < at)];
                Some(piece.patch.point(random))
                    .filter(|&p| !piece.on_boundary || self.window.contains(p))
            })
        };
        points.iter().map(|&p| scattered(p).unwrap_or(p)).collect()
    }

    /// Triangles and cells that make up each set of areas. They may reach beyond the window.
    #[cfg(feature = "formats")]
    pub(crate) fn outlines(&self, sets: &[Vec<u32>]) -> Vec<Vec<geo::Polygon>> {
        let mut set_of = std::collections::HashMap::new();
        for (set, areas) in sets.iter().enumerate() {
            set_of.extend(
                areas
                    .iter()
                    .map(|&area| (self.areas().owners[area as usize], set)),
            );
        }
        let mut outlines = vec![Vec::new(); sets.len()];
        for Piece { patch, .. } in self.pieces.iter().filter(|piece| piece.patch.density > 0.0) {
            if let Some(&set) = set_of.get(&patch.owner) {
                outlines[set].push(geo::Polygon::new(patch.corners().into(), Vec::new()));
            }
        }
        outlines
    }
}

/// An area's count is in the window or not with its anchor, so its weight must be too. This moves all
/// the weight of an area that the window cuts into the part that is inside, or takes it all away.
pub(super) fn in_or_out_whole(patches: &[Patch], anchors: &[Coord], window: &Window) -> Vec<Patch> {
    let mut whole = vec![0.0; anchors.len()];
    let mut inside = vec![0.0; anchors.len()];
    for &patch in patches {
        whole[patch.owner as usize] += patch.area();
        inside[patch.owner as usize] +=
            Piece::new(patch, window).map_or(0.0, |piece| piece.inside(window).area);
    }
    let factor = |area: usize| {
        if inside[area] > 0.0 && window.contains(anchors[area]) {
            whole[area] / inside[area]
        } else {
            0.0
        }
    };
    let factors: Vec<f64> = (0..anchors.len()).map(factor).collect();
    let mut patches = patches.to_vec();
    for patch in &mut patches {
        patch.density *= factors[patch.owner as usize];
    }
    patches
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

    fn weight_in_cells(&self, grid: &CellGrid) -> Vec<f64> {
        let mut weights = vec![0.0; grid.len()];
        for Piece {
            patch, on_boundary, ..
        } in self.pieces.iter().filter(|piece| piece.patch.density > 0.0)
        {
            for cell in grid.cells_under(patch.bounds()) {
                let part = clipped_to(&patch.corners(), grid.bounds(cell));
                if part.len() < 3 {
                    continue;
                }
                let inside = if *on_boundary {
                    self.window.overlap(&part)
                } else {
                    mass(&part)
                };
                // What is less than this is only rounding.
                if inside.area > 1e-9 * patch.area().min(grid.width * grid.height) {
                    weights[cell] += patch.density * inside.area;
                }
            }
        }
        weights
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

    fn is_uniform(&self) -> bool {
        let inside = self
            .pieces
            .iter()
            .map(|piece| piece.inside(&self.window).area);
        !self.should_cover && (inside.sum::<f64>() / self.window.area() - 1.0).abs() < 0.01
    }

    fn as_areas(&self) -> Option<&Self> {
        Some(self).filter(|_| self.should_cover)
    }

    fn density(&self, p: Coord) -> Option<f64> {
        let mut density = None;
        self.each_at(p, |patch| *density.get_or_insert(0.0) += patch.density);
        density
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
}
