//! A town for each kind of baseline, with samplers that share no code with nearstat's.

use geo::{Coord, LineString, Point, Rect};
use nearstat::{
    Baseline, Nearness, Pattern, Rules, ScanOptions, Targets, TestOptions, Verdict, WarningCode,
    Window, colocation,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar as Random;
use rayon::prelude::*;

use super::calibration::l_with_a_hole;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Uniform,
    Polygons,
    Raster,
    Streets,
    Addresses,
    Controls,
}

pub const BASELINES: [Kind; 5] = [
    Kind::Polygons,
    Kind::Raster,
    Kind::Streets,
    Kind::Addresses,
    Kind::Controls,
];

/// The side of a block. The window cuts through some.
const BLOCK: f64 = 12.5;

/// The share of the greatest density that the block at a place has.
fn density(p: Coord) -> f64 {
    let [x, y] = [p.x, p.y].map(|value| ((value / BLOCK).floor() + 0.5) * BLOCK);
    0.04 + 0.96 * (-((x - 30.0).powi(2) + (y - 30.0).powi(2)) / 600.0).exp()
}

pub struct Town {
    pub window: Window,
    kind: Kind,
    addresses: Vec<Coord>,
    /// That of the controls is drawn anew for each pattern.
    fixed: Option<Baseline>,
}

impl Town {
    pub fn new(kind: Kind) -> Self {
        let mut town = Self {
            window: l_with_a_hole(),
            kind,
            addresses: Vec::new(),
            fixed: None,
        };
        let random = &mut Random::seed_from_u64(0);
        town.addresses = (0..3000).map(|_| town.anywhere(random)).collect();
        let corners = (0..64).map(|block| {
            Coord {
                x: f64::from(block % 8),
                y: f64::from(7 - block / 8),
            } * BLOCK
        });
        let side = Coord { x: BLOCK, y: BLOCK };
        let blocks = corners.map(|corner| {
            (
                Rect::new(corner, corner + side),
                Some(density(corner + side / 2.0)),
            )
        });
        let lines = (0..10).map(|street| 10.0 * f64::from(street) + 5.0);
        let streets =
            lines.flat_map(|at| [vec![(at, 0.0), (at, 100.0)], vec![(0.0, at), (100.0, at)]]);
        town.fixed = match kind {
            Kind::Uniform | Kind::Controls => None,
            Kind::Polygons => Baseline::new(blocks).ok(),
            Kind::Raster => {
                let totals: Vec<f64> = blocks.filter_map(|(_, total)| total).collect();
                Baseline::raster(Rect::new((0.0, 0.0), (100.0, 100.0)), 8, &totals).ok()
            }
            Kind::Streets => Baseline::new(streets.map(|ends| (LineString::from(ends), None))).ok(),
            Kind::Addresses => {
                Baseline::new(town.addresses.iter().map(|&p| (Point(p), Some(density(p))))).ok()
            }
        };
        assert_eq!(
            town.fixed.is_none(),
            matches!(kind, Kind::Uniform | Kind::Controls)
        );
        town
    }

    fn anywhere(&self, random: &mut Random) -> Coord {
        loop {
            let p = Coord {
                x: random.random(),
                y: random.random(),
            } * 100.0;
            if self.window.contains(p) {
                return p;
            }
        }
    }

    /// One point that follows the baseline and nothing else.
    fn point(&self, random: &mut Random) -> Coord {
        loop {
            let p = self.anywhere(random);
            let (candidate, chance) = match self.kind {
                Kind::Uniform => (p, 1.0),
                Kind::Streets => {
                    // Houses stand up to a twentieth of a block back from the centre line.
                    let across = 10.0 * f64::from(random.random_range(0..10))
                        + random.random_range(4.5..5.5);
                    let along = random.random_range(0.0..100.0);
                    (
                        if random.random() {
                            (along, across)
                        } else {
                            (across, along)
                        }
                        .into(),
                        1.0,
                    )
                }
                Kind::Addresses => {
                    let address = self.addresses[random.random_range(0..self.addresses.len())];
                    (address, density(address))
                }
                _ => (p, density(p)),
            };
            if self.window.contains(candidate) && random.random::<f64>() < chance {
                return candidate;
            }
        }
    }

    /// `n` points that follow the baseline. The last `added` are each placed within `reach` of
    /// the place that `near` picks, given the points so far.
    pub fn pattern(
        &self,
        n: usize,
        seed: u64,
        added: usize,
        reach: f64,
        near: impl Fn(&[Coord]) -> Coord,
    ) -> Pattern {
        let random = &mut Random::seed_from_u64(seed + 1);
        let mut points: Vec<Coord> = (added..n).map(|_| self.point(random)).collect();
        while points.len() < n {
            let offset = Coord {
                x: random.random_range(-1.0..1.0),
                y: random.random_range(-1.0..1.0),
            };
            let p = near(&points) + offset * reach;
            if offset.x.hypot(offset.y) < 1.0 && self.window.contains(p) {
                points.push(p);
            }
        }
        let mut rules = Rules::default();
        rules.baseline = self.fixed.clone();
        if self.kind == Kind::Controls {
            rules.baseline = Baseline::controls((0..3 * n).map(|_| self.point(random))).ok();
        }
        Pattern::with_rules(points, &self.window, rules).unwrap()
    }
}

/// The percentage of the seeds up to `patterns` for which a trial holds.
pub fn percent(
    patterns: u64,
    nsim: Option<usize>,
    trial: impl Fn(&TestOptions) -> bool + Sync,
) -> f64 {
    let holds = |&seed: &u64| {
        let mut options = TestOptions::default();
        options.seed = seed;
        options.nsim = nsim;
        trial(&options)
    };
    100.0 * (0..patterns).into_par_iter().filter(holds).count() as f64 / patterns as f64
}

/// How often `analyze` finds a pattern, when a share of the points are close companions of others.
/// Areas cannot see that, so there the share is an excess in one district.
pub fn rejections(kind: Kind, n: usize, share: f64, patterns: u64, nsim: Option<usize>) -> f64 {
    let town = Town::new(kind);
    let companions = (share * n as f64) as usize;
    percent(patterns, nsim, |options| {
        let pattern = match kind {
            Kind::Polygons | Kind::Raster => {
                town.pattern(n, options.seed, companions, 10.0, |_| (70.0, 20.0).into())
            }
            _ => town.pattern(n, options.seed, companions, 0.3, |points| {
                points[points.len() - (n - companions)]
            }),
        };
        let verdict = pattern.analyze(options).unwrap().test.verdict;
        verdict == Verdict::Clustered || companions == 0 && verdict != Verdict::Random
    })
}

/// How often `near` finds a pattern, when a share of the points are placed by the targets.
pub fn near_rejections(
    kind: Kind,
    n: usize,
    share: f64,
    patterns: u64,
    nsim: Option<usize>,
) -> f64 {
    near_rate(kind, n, share, patterns, nsim, |result| {
        result.test.verdict == Verdict::Near
            || share == 0.0 && result.test.verdict != Verdict::Random
    })
}

/// How often it finds one in points that only follow polygons, before its second test turns some
/// findings into a warning.
pub fn near_first_alarms(n: usize, patterns: u64, nsim: Option<usize>) -> f64 {
    near_rate(Kind::Polygons, n, 0.0, patterns, nsim, |result| {
        let mut codes = result.warnings.iter().map(|warning| warning.code);
        result.test.verdict != Verdict::Random
            || codes.any(|code| code == WarningCode::FinerThanBaseline)
    })
}

fn near_rate(
    kind: Kind,
    n: usize,
    share: f64,
    patterns: u64,
    nsim: Option<usize>,
    counts: impl Fn(&Nearness) -> bool + Sync,
) -> f64 {
    let town = Town::new(kind);
    let wells = [(35.0, 30.0), (20.0, 70.0), (80.0, 20.0), (110.0, 30.0)].map(Point::from);
    let targets = Targets::new(wells).unwrap();
    let drawn = (share * n as f64) as usize;
    percent(patterns, nsim, |options| {
        let pattern = town.pattern(n, options.seed, drawn, 5.0, |points| {
            wells[points.len() % 3].0
        });
        counts(&pattern.near(&targets, options).unwrap())
    })
}

/// How often `types` finds a pattern among 200 uneven points, overall or in any pair. A share of
/// them are close companions of the same type.
pub fn type_rejections(share: f64, patterns: u64, nsim: Option<usize>, by_pairs: bool) -> f64 {
    const N: usize = 200;
    let town = Town::new(Kind::Polygons);
    let first = N - (share * N as f64) as usize;
    percent(patterns, nsim, |options| {
        let pattern = town.pattern(N, options.seed, N - first, 0.3, |points| {
            points[points.len() - first]
        });
        let types = (0..N).map(|row| ["oak", "oak", "ash", "elm"][row % first % 4]);
        let result = colocation(pattern.points().iter().copied().zip(types), options).unwrap();
        if by_pairs {
            result
                .pairs
                .iter()
                .any(|pair| pair.verdict != Verdict::Random)
        } else {
            result.test.verdict != Verdict::Random
        }
    })
}

/// How often a scan of `n` points lists a hot spot: any, or one at the `planted` extra points.
pub fn scan_alarms(kind: Kind, n: usize, planted: usize, patterns: u64, nsim: usize) -> f64 {
    let town = Town::new(kind);
    let source = Coord { x: 70.0, y: 20.0 };
    percent(patterns, Some(nsim), |test| {
        let mut options = ScanOptions::default();
        options.test = *test;
        // p is a multiple of 1/(nsim + 1), so this lets it reach 0.05.
        options.test.alpha = 0.0501;
        let found = town
            .pattern(n, test.seed, planted, 4.0, |_| source)
            .hot_spots(&options)
            .unwrap();
        // Among areas a circle reaches only to their centres.
        let margin = if kind == Kind::Polygons {
            BLOCK / 2.0
        } else {
            0.0
        };
        found.hotspots.iter().any(|spot| {
            planted == 0 || (spot.x - source.x).hypot(spot.y - source.y) < spot.radius + margin
        })
    })
}
