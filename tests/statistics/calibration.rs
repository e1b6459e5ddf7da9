//! Counts false alarms on random patterns. `examples/calibration.rs` prints the full tables.

use std::f64::consts::TAU;

use geo::{BoundingRect, Coord, LineString, Polygon, Rect};
use nearstat::{
    Coincident, CurveOptions, Estimate, Function, Guard, Method, Pattern, Process, Rules,
    StudyArea, TestOptions, Verdict, Window,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar;
use rayon::prelude::*;

pub const FUNCTIONS: [Function; 6] = [
    Function::G,
    Function::F,
    Function::J,
    Function::K,
    Function::L,
    Function::Pcf,
];

/// Where the points really fall, and what the analysis is told.
pub struct Setting {
    pub name: &'static str,
    truth: Window,
    told: StudyArea,
    rules: Rules,
    /// The numbers of points to try.
    pub sizes: &'static [usize],
    /// Whether the points are rounded, to about half their spacing.
    is_rounded: bool,
}

pub fn l_with_a_hole() -> Window {
    let shell = vec![
        (0.0, 0.0),
        (100.0, 0.0),
        (100.0, 40.0),
        (40.0, 40.0),
        (40.0, 100.0),
        (0.0, 100.0),
    ];
    let hole = Rect::new((10.0, 10.0), (25.0, 25.0))
        .to_polygon()
        .exterior()
        .clone();
    Window::new(Polygon::new(shell.into(), vec![hole])).unwrap()
}

/// Six islands, with coasts that are ragged down to a thousandth of their size.
fn archipelago() -> Window {
    let island = |(x, y, radius): (f64, f64, f64)| {
        let vertex = |step: i32| {
            let angle = TAU * f64::from(step) / 1500.0;
            let waves: f64 = [3.0, 8.0, 21.0, 55.0, 144.0, 377.0]
                .map(|k: f64| (k * angle + x).sin() / k.powf(0.7))
                .iter()
                .sum();
            Coord { x, y }
                + Coord {
                    x: angle.cos(),
                    y: angle.sin(),
                } * radius
                    * (1.0 + 0.4 * waves)
        };
        Polygon::new((0..1500).map(vertex).collect::<LineString>(), vec![])
    };
    let islands = [
        (25.0, 30.0, 20.0),
        (75.0, 65.0, 14.0),
        (70.0, 15.0, 8.0),
        (25.0, 80.0, 6.0),
        (50.0, 88.0, 3.0),
        (95.0, 35.0, 2.0),
    ];
    Window::new(islands.map(island).to_vec()).unwrap()
}

pub fn settings() -> Vec<Setting> {
    let square = Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap();
    let known = |name, truth: Window| Setting {
        name,
        told: (&truth).into(),
        truth,
        rules: Rules::default(),
        sizes: &[10, 200, 20_001],
        is_rounded: false,
    };
    let mut guarded = known("L with a hole, guard of 5", l_with_a_hole());
    guarded.rules.guard = Some(Guard::Distance(5.0));
    let rounded = |name, coincident| {
        let mut setting = known(name, l_with_a_hole());
        setting.rules.coincident = coincident;
        // Merging must leave more than 20,000.
        Setting {
            sizes: &[200, 24_000],
            is_rounded: true,
            ..setting
        }
    };
    let islet = Rect::new((300.0, 50.0), (300.2, 50.2)).to_polygon();
    let with_islet = Window::new(vec![square.polygons().0[0].clone(), islet]).unwrap();
    vec![
        known("square", square.clone()),
        known("L with a hole", l_with_a_hole()),
        known(
            "strip, 500 to 1",
            Window::rectangle(0.0, 0.0, 500.0, 1.0).unwrap(),
        ),
        known("ragged archipelago", archipelago()),
        Setting {
            told: Estimate::default().into(),
            ..known("square, no window given", square.clone())
        },
        Setting {
            told: Estimate::Hull.into(),
            ..known("square, window `hull`", square)
        },
        guarded,
        rounded("L, rounded", Coincident::Keep),
        rounded("L, rounded and merged", Coincident::Merge),
        Setting {
            sizes: &[20_001],
            ..known("square and a far islet", with_islet)
        },
    ]
}

/// Plain rejection sampling with another generator, so that a fault in nearstat's own sampler
/// cannot cancel out.
fn random_points(window: &Window, n: usize, seed: u64) -> Vec<Coord> {
    let mut random = Xoshiro256StarStar::seed_from_u64(seed);
    let bounds = window.polygons().bounding_rect().unwrap();
    let draw = || {
        bounds.min()
            + Coord {
                x: random.random::<f64>() * bounds.width(),
                y: random.random::<f64>() * bounds.height(),
            }
    };
    std::iter::repeat_with(draw)
        .filter(|&p| window.contains(p))
        .take(n)
        .collect()
}

fn share<T>(outcomes: &[T], holds: impl Fn(&T) -> bool) -> f64 {
    100.0 * outcomes.iter().filter(|outcome| holds(outcome)).count() as f64 / outcomes.len() as f64
}

/// The method of the verdict, and the percentage of false alarms at the 5% level from the verdict,
/// the uncorrected z-test, and that test in the bounding box.
pub fn false_alarms(
    setting: &Setting,
    n: usize,
    patterns: u64,
    nsim: Option<usize>,
) -> (Method, [f64; 3]) {
    let trial = |seed: u64| {
        // Ten points can all be corners of their hull, or all be outside a guard.
        let drawn = |attempt: u64| {
            let mut points = random_points(&setting.truth, n, seed + (attempt << 32));
            if setting.is_rounded {
                let step = if n < 1000 { 2.5 } else { 0.25 };
                for p in &mut points {
                    *p = Coord {
                        x: (p.x / step).round(),
                        y: (p.y / step).round(),
                    } * step;
                }
            }
            Pattern::with_rules(points, setting.told.clone(), setting.rules.clone()).ok()
        };
        let pattern = (0..100).find_map(drawn).unwrap();
        let mut options = TestOptions::default();
        options.seed = seed;
        options.nsim = nsim;
        let analysis = pattern.analyze(&options).unwrap();
        options.nsim = Some(0);
        let in_box = Pattern::new(pattern.points().to_vec(), Estimate::Bbox)
            .unwrap()
            .analyze(&options)
            .unwrap();
        let alarms = [
            analysis.test.verdict != Verdict::Random,
            analysis.clark_evans.none.p < 0.05,
            in_box.clark_evans.none.p < 0.05,
        ];
        (analysis.test.method, alarms)
    };
    let trials: Vec<_> = (0..patterns).into_par_iter().map(trial).collect();
    (
        trials[0].0,
        [0, 1, 2].map(|which| share(&trials, |(_, alarms)| alarms[which])),
    )
}

/// For each of [`FUNCTIONS`], the percentage of patterns of `n` points in the L with a hole that
/// leave the global envelope. A pattern that is not random counts only if it leaves on the right side.
pub fn envelope_alarms(
    process: Process,
    n: usize,
    patterns: u64,
    nsim: usize,
    grid: Option<usize>,
) -> [f64; 6] {
    let window = l_with_a_hole();
    let trial = |seed: u64| {
        let (points, wanted) = match process {
            Process::Random => (random_points(&window, n, seed), None),
            Process::Clustered { .. } => (
                process.simulate(&window, n, seed).unwrap(),
                Some(Verdict::Clustered),
            ),
            _ => (
                process.simulate(&window, n, seed).unwrap(),
                Some(Verdict::Regular),
            ),
        };
        let mut options = CurveOptions::default();
        options.functions = FUNCTIONS.to_vec();
        options.grid = grid;
        options.test.seed = seed;
        options.test.nsim = Some(nsim);
        let curves = Pattern::new(points, &window)
            .unwrap()
            .curves(&options)
            .unwrap();
        FUNCTIONS.map(|function| {
            let envelope = curves.get(function).unwrap().envelope.as_ref().unwrap();
            assert_eq!(envelope.p.unwrap() < 0.05, !envelope.departures.is_empty());
            envelope
                .departures
                .iter()
                .any(|departure| wanted.is_none_or(|wanted| departure.verdict == wanted))
        })
    };
    let trials: Vec<_> = (0..patterns).into_par_iter().map(trial).collect();
    std::array::from_fn(|which| share(&trials, |alarms| alarms[which]))
}
