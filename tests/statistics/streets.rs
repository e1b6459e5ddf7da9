//! Tests along a network, on a crooked town whose points stand back from its streets.

use geo::Coord;
use nearstat::{CurveOptions, ScanOptions, Study, StudyOptions, TestOptions, Verdict};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar as Random;

use super::towns::percent;

/// Whether a test makes its finding, where there is an effect to find or none.
type Finds = fn(&Study, bool, &TestOptions) -> bool;

/// Each with whether the points follow the traffic, and so have controls.
pub const TESTS: [(&str, Finds, bool); 7] = [
    ("analyze", analyze, false),
    ("analyze, among controls", analyze, true),
    ("near", near, false),
    ("G", |study, _, test| leaves_band(0, study, test), false),
    ("K", |study, _, test| leaves_band(1, study, test), false),
    ("hotspots", scan, false),
    ("hotspots, among controls", scan, true),
];

const SOURCE: Coord = Coord { x: 400.0, y: 500.0 };

/// Blocks of about 100, with a fifth of the streets missing, so that some end blindly.
pub fn streets() -> Vec<[Coord; 2]> {
    let random = &mut Random::seed_from_u64(0);
    let mut corner = |at: usize| {
        Coord {
            x: (at % 10) as f64,
            y: (at / 10) as f64,
        } * 100.0
            + Coord {
                x: random.random(),
                y: random.random(),
            } * 30.0
    };
    let corners: Vec<Coord> = (0..100).map(&mut corner).collect();
    let pairs = (0..100).flat_map(|at| {
        [
            (at % 10 < 9).then_some([at, at + 1]),
            (at < 90).then_some([at, at + 10]),
        ]
    });
    pairs
        .flatten()
        .filter(|_| random.random_bool(0.8))
        .map(|ends| ends.map(|at| corners[at]))
        .collect()
}

/// Anywhere along a street where `allows` says so, and up to 8 to either side of it.
fn beside(
    streets: &[[Coord; 2]],
    random: &mut Random,
    mut allows: impl FnMut(Coord, &mut Random) -> bool,
) -> Coord {
    loop {
        let [a, b] = *streets.choose(random).unwrap();
        let length = (b.x - a.x).hypot(b.y - a.y);
        let p = a + (b - a) * random.random::<f64>();
        if random.random::<f64>() * 140.0 < length && allows(p, random) {
            return p + Coord {
                x: a.y - b.y,
                y: b.x - a.x,
            } * (random.random_range(-8.0..8.0) / length);
        }
    }
}

/// The percentage of patterns of 150 points in which a test makes its finding. With an effect, 30 of
/// them are within 70 of one place, and 30 are each within 15 of another.
pub fn rate(
    finds: Finds,
    follows_traffic: bool,
    has_effect: bool,
    patterns: u64,
    nsim: usize,
) -> f64 {
    let streets = streets();
    let lines: String = streets
        .iter()
        .map(|[a, b]| format!("\"LINESTRING ({} {}, {} {})\"\n", a.x, a.y, b.x, b.y))
        .collect();
    percent(patterns, Some(nsim), |test| {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: String| {
            std::fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name)
        };
        let table = |points: &[Coord]| {
            points.iter().fold("x,y\n".to_string(), |text, p| {
                text + &format!("{},{}\n", p.x, p.y)
            })
        };
        let random = &mut Random::seed_from_u64(test.seed + 1);
        let is_busy = |p: Coord, random: &mut Random| {
            !follows_traffic || random.random::<f64>() * 1100.0 < p.x + 100.0
        };
        let is_close = |p: Coord, _: &mut Random| (p.x - SOURCE.x).hypot(p.y - SOURCE.y) < 70.0;
        let mut points: Vec<Coord> = (0..150)
            .map(|_| beside(&streets, random, is_busy))
            .collect();
        if has_effect {
            for row in 0..30 {
                points[row] = beside(&streets, random, is_close);
                let other = points[row + 60];
                points[row + 30] = beside(&streets, random, |p, _| {
                    (p.x - other.x).hypot(p.y - other.y) < 15.0
                });
            }
        }
        let controls: Vec<Coord> = (0..300)
            .map(|_| beside(&streets, random, is_busy))
            .collect();

        let mut options = StudyOptions::default();
        options.network = Some(write("streets.csv", format!("WKT\n{lines}")));
        options.to = Some(write("source.csv", table(&[SOURCE])));
        options.controls = follows_traffic.then(|| write("controls.csv", table(&controls)));
        let mut test = *test;
        // p is a multiple of 1/(nsim + 1), so this lets it reach 0.05.
        test.alpha = 0.0501;
        finds(
            &Study::open(write("points.csv", table(&points)), &options).unwrap(),
            has_effect,
            &test,
        )
    })
}

fn analyze(study: &Study, has_effect: bool, test: &TestOptions) -> bool {
    let verdict = study.analyze(test).unwrap().result.test.verdict;
    verdict == Verdict::Clustered || !has_effect && verdict != Verdict::Random
}

fn near(study: &Study, has_effect: bool, test: &TestOptions) -> bool {
    let verdict = study.near(test).unwrap().result.test.verdict;
    verdict == Verdict::Near || !has_effect && verdict != Verdict::Random
}

fn leaves_band(curve: usize, study: &Study, test: &TestOptions) -> bool {
    let mut options = CurveOptions::default();
    options.test = *test;
    let curves = study.pattern().curves(&options).unwrap().curves;
    !curves[curve]
        .envelope
        .as_ref()
        .unwrap()
        .departures
        .is_empty()
}

fn scan(study: &Study, _: bool, test: &TestOptions) -> bool {
    let mut options = ScanOptions::default();
    options.test = *test;
    options.max_radius = Some(300.0);
    !study
        .hot_spots(&options)
        .unwrap()
        .result
        .hotspots
        .is_empty()
}
