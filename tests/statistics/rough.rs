//! A city whose homes are known one by one, tested against baselines as rough as a user's.
//!
//! No pattern here is drawn from the baseline that it is tested against, or by nearstat's samplers.

use std::f64::consts::TAU;

use geo::{Coord, Point, Rect};
use nearstat::{
    Baseline, Coincident, CurveOptions, Estimate, Function, Pattern, QuadratOptions, Rules,
    ScanOptions, StudyArea, Targets, TestOptions, Verdict, Window, colocation,
};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar as Random;

use super::towns::percent;

const SIDE: f64 = 100.0;

/// Whether the finding is made in a pattern, which has an effect to find or has none.
type Trial = fn(&City, bool, &mut Random, &TestOptions) -> bool;

pub const SITUATIONS: [(&str, Trial); 22] = [
    ("residents against their tracts", tracts),
    ("the same against a grid", grid),
    ("the same, by the scan", tracts_scanned),
    (
        "cases placed at their tract's centre",
        |city, effect, random, options| at_centres(city, effect, Coincident::Keep, random, options),
    ),
    ("the same, merged", |city, effect, random, options| {
        at_centres(city, effect, Coincident::Merge, random, options)
    }),
    (
        "ill trees against all the trees",
        |city, effect, random, options| contagion(city, effect, false, random, options),
    ),
    ("cases against controls", |city, effect, random, options| {
        contagion(city, effect, true, random, options)
    }),
    (
        "atlas squares that lie askew",
        |city, effect, random, options| atlas(city, effect, Coincident::Keep, random, options),
    ),
    (
        "the same squares, merged",
        |city, effect, random, options| atlas(city, effect, Coincident::Merge, random, options),
    ),
    ("near, with clumped points", near_clumps),
    ("near, against tracts", near_tracts),
    ("two types beside a clumped third", third_type),
    ("a second hot spot beside a strong one", second_spot),
    ("counts in tracts, by the scan", counts_scanned),
    (
        "quadrats, in a known window",
        |city, effect, random, options| {
            quadrats(
                even_or_clumped(effect, random),
                city.window.clone(),
                None,
                effect,
                options,
            )
        },
    ),
    (
        "quadrats, with no window given",
        |_, effect, random, options| {
            quadrats(
                even_or_clumped(effect, random),
                Estimate::default(),
                None,
                effect,
                options,
            )
        },
    ),
    (
        "quadrats, residents against their tracts",
        |city, effect, random, options| {
            quadrats(
                city.cases(effect, random),
                city.window.clone(),
                Some(city.tracts()),
                effect,
                options,
            )
        },
    ),
    (
        "quadrats, residents against controls",
        |city, effect, random, options| {
            quadrats(
                city.cases(effect, random),
                city.window.clone(),
                Some(city.controls(random)),
                effect,
                options,
            )
        },
    ),
    (
        "L, residents against their tracts",
        |city, effect, random, options| {
            leaves_band(
                Function::L,
                &city.pattern(
                    city.cases(effect, random),
                    Some(city.tracts()),
                    Coincident::Keep,
                ),
                options,
            )
        },
    ),
    ("pcf, in a known window", |city, effect, random, options| {
        leaves_band(
            Function::Pcf,
            &city.pattern(even_or_clumped(effect, random), None, Coincident::Keep),
            options,
        )
    }),
    (
        "pcf, residents against their tracts",
        |city, effect, random, options| {
            leaves_band(
                Function::Pcf,
                &city.pattern(
                    city.many_cases(effect, random),
                    Some(city.tracts()),
                    Coincident::Keep,
                ),
                options,
            )
        },
    ),
    (
        "pcf, residents against controls",
        |city, effect, random, options| {
            leaves_band(
                Function::Pcf,
                &city.pattern(
                    city.many_cases(effect, random),
                    Some(city.controls(random)),
                    Coincident::Keep,
                ),
                options,
            )
        },
    ),
];

/// The percentage of patterns in which a trial makes its finding.
pub fn rate(trial: Trial, has_effect: bool, patterns: u64, nsim: usize) -> f64 {
    let city = City::new();
    percent(patterns, Some(nsim), |options| {
        let mut options = *options;
        // p is a multiple of 1/(nsim + 1), so this lets it reach 0.05.
        options.alpha = 0.0501;
        trial(
            &city,
            has_effect,
            &mut Random::seed_from_u64(options.seed + 1),
            &options,
        )
    })
}

pub struct City {
    window: Window,
    homes: Vec<Coord>,
}

fn anywhere(random: &mut Random) -> Coord {
    Coord {
        x: random.random(),
        y: random.random(),
    } * SIDE
}

/// A place in the city within `reach` of another.
fn beside(centre: Coord, reach: f64, random: &mut Random) -> Coord {
    loop {
        let (sine, cosine) = random.random_range(0.0..TAU).sin_cos();
        let p = centre + Coord { x: cosine, y: sine } * reach * random.random::<f64>().sqrt();
        if (0.0..SIDE).contains(&p.x) && (0.0..SIDE).contains(&p.y) {
            return p;
        }
    }
}

fn apart(a: Coord, b: Coord) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

fn clumps(count: usize, size: usize, reach: f64, random: &mut Random) -> Vec<Coord> {
    let centres: Vec<Coord> = (0..count).map(|_| anywhere(random)).collect();
    (0..count * size)
        .map(|number| beside(centres[number % count], reach, random))
        .collect()
}

impl City {
    /// The homes stand in estates, with empty ground between.
    fn new() -> Self {
        Self {
            window: Window::rectangle(0.0, 0.0, SIDE, SIDE).unwrap(),
            homes: clumps(250, 80, 2.0, &mut Random::seed_from_u64(0)),
        }
    }

    /// The homes in each of `across` by `across` squares, row by row from the top.
    fn census(&self, across: usize) -> Vec<f64> {
        let mut totals = vec![0.0; across * across];
        for home in &self.homes {
            let [column, row] =
                [home.x, SIDE - home.y].map(|at| (at / SIDE * across as f64) as usize);
            totals[row * across + column] += 1.0;
        }
        totals
    }

    fn tracts(&self) -> Baseline {
        let tract = |(number, people): (usize, f64)| {
            let corner = Coord {
                x: (number % 10) as f64,
                y: (9 - number / 10) as f64,
            } * 10.0;
            (
                Rect::new(corner, corner + Coord { x: 10.0, y: 10.0 }),
                Some(people),
            )
        };
        Baseline::new(self.census(10).into_iter().enumerate().map(tract)).unwrap()
    }

    /// 500 residents. With an effect, those within 12 of the `source` run three times the risk.
    fn cases_about(&self, source: Coord, has_effect: bool, random: &mut Random) -> Vec<Coord> {
        let mut cases = Vec::new();
        while cases.len() < 500 {
            let home = *self.homes.choose(random).unwrap();
            if has_effect && apart(home, source) < 12.0 || random.random_bool(1.0 / 3.0) {
                cases.push(home);
            }
        }
        cases
    }

    fn cases(&self, has_effect: bool, random: &mut Random) -> Vec<Coord> {
        self.cases_about(*self.homes.choose(random).unwrap(), has_effect, random)
    }

    /// Twice as many, since a curve that does not accumulate needs more to see one wide excess.
    fn many_cases(&self, has_effect: bool, random: &mut Random) -> Vec<Coord> {
        let source = *self.homes.choose(random).unwrap();
        [(); 2]
            .map(|()| self.cases_about(source, has_effect, random))
            .concat()
    }

    fn controls(&self, random: &mut Random) -> Baseline {
        Baseline::controls((0..1000).map(|_| *self.homes.choose(random).unwrap())).unwrap()
    }

    fn pattern(
        &self,
        points: Vec<Coord>,
        baseline: Option<Baseline>,
        coincident: Coincident,
    ) -> Pattern {
        let mut rules = Rules::default();
        rules.baseline = baseline;
        rules.coincident = coincident;
        Pattern::with_rules(points, &self.window, rules).unwrap()
    }
}

/// With an effect only the right verdict counts, and without one any is a false alarm.
fn counts(verdict: Verdict, has_effect: bool, right: Verdict) -> bool {
    verdict == right || !has_effect && verdict != Verdict::Random
}

fn is_found(pattern: &Pattern, has_effect: bool, options: &TestOptions) -> bool {
    counts(
        pattern.analyze(options).unwrap().test.verdict,
        has_effect,
        Verdict::Clustered,
    )
}

fn tracts(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    is_found(
        &city.pattern(
            city.cases(effect, random),
            Some(city.tracts()),
            Coincident::Keep,
        ),
        effect,
        options,
    )
}

fn grid(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let grid = Baseline::raster(Rect::new((0.0, 0.0), (SIDE, SIDE)), 25, &city.census(25));
    is_found(
        &city.pattern(city.cases(effect, random), grid.ok(), Coincident::Keep),
        effect,
        options,
    )
}

fn scan(pattern: &Pattern, test: &TestOptions) -> Vec<nearstat::HotSpot> {
    let mut options = ScanOptions::default();
    options.test = *test;
    pattern.hot_spots(&options).unwrap().hotspots
}

fn tracts_scanned(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let pattern = city.pattern(
        city.cases(effect, random),
        Some(city.tracts()),
        Coincident::Keep,
    );
    !scan(&pattern, options).is_empty()
}

fn at_centres(
    city: &City,
    effect: bool,
    coincident: Coincident,
    random: &mut Random,
    options: &TestOptions,
) -> bool {
    let centre = |at: f64| (at / 10.0).floor() * 10.0 + 5.0;
    let cases = city
        .cases(effect, random)
        .into_iter()
        .map(|p| (centre(p.x), centre(p.y)).into());
    is_found(
        &city.pattern(cases.collect(), Some(city.tracts()), coincident),
        effect,
        options,
    )
}

/// 150 of 750 are ill. With an effect, 30 of them caught it from one of their four nearest.
fn contagion(
    city: &City,
    effect: bool,
    has_controls: bool,
    random: &mut Random,
    options: &TestOptions,
) -> bool {
    let mut all = city.homes.clone();
    all.shuffle(random);
    all.truncate(750);
    let mut ill: Vec<usize> = (0..if effect { 120 } else { 150 }).collect();
    while ill.len() < 150 {
        let source = all[*ill.choose(random).unwrap()];
        let mut nearest: Vec<usize> = (0..all.len()).collect();
        nearest.sort_by(|&a, &b| apart(all[a], source).total_cmp(&apart(all[b], source)));
        let caught = nearest[random.random_range(1..=4)];
        if !ill.contains(&caught) {
            ill.push(caught);
        }
    }
    let baseline = if has_controls {
        Baseline::controls(
            (0..all.len())
                .filter(|one| !ill.contains(one))
                .map(|one| all[one]),
        )
    } else {
        Baseline::new(all.iter().map(|&p| (Point(p), None)))
    };
    let cases = ill.into_iter().map(|one| all[one]).collect();
    is_found(
        &city.pattern(cases, baseline.ok(), Coincident::Keep),
        effect,
        options,
    )
}

/// 300 records at the centres of squares with a side of 4. With an effect, they come in clumps.
fn atlas(
    city: &City,
    effect: bool,
    coincident: Coincident,
    random: &mut Random,
    options: &TestOptions,
) -> bool {
    let turned = |p: Coord, angle: f64| Coord {
        x: p.x * angle.cos() - p.y * angle.sin(),
        y: p.x * angle.sin() + p.y * angle.cos(),
    };
    let published = |p: Coord| {
        let square = turned(p, 0.07) / 4.0;
        let centre = turned(
            Coord {
                x: square.x.round(),
                y: square.y.round(),
            } * 4.0,
            -0.07,
        );
        Coord {
            x: (centre.x * 10.0).round(),
            y: (centre.y * 10.0).round(),
        } / 10.0
    };
    let records = if effect {
        clumps(30, 10, 6.0, random)
    } else {
        clumps(300, 1, 0.0, random)
    };
    is_found(
        &city.pattern(
            records.into_iter().map(published).collect(),
            None,
            coincident,
        ),
        effect,
        options,
    )
}

fn is_near(pattern: &Pattern, targets: &[Coord], has_effect: bool, options: &TestOptions) -> bool {
    let targets = Targets::new(targets.iter().map(|&p| Point(p))).unwrap();
    counts(
        pattern.near(&targets, options).unwrap().test.verdict,
        has_effect,
        Verdict::Near,
    )
}

/// 25 clumps and 20 targets. With an effect, 8 of the targets are in a clump.
fn near_clumps(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let points = clumps(25, 10, 4.0, random);
    let mut targets = clumps(20, 1, 0.0, random);
    if effect {
        targets[..8].copy_from_slice(&points[..8]);
    }
    is_near(
        &city.pattern(points, None, Coincident::Keep),
        &targets,
        effect,
        options,
    )
}

/// Three targets, of which one is the source of any effect.
fn near_tracts(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let targets = clumps(3, 1, 0.0, random);
    let cases = city.cases_about(targets[0], effect, random);
    is_near(
        &city.pattern(cases, Some(city.tracts()), Coincident::Keep),
        &targets,
        effect,
        options,
    )
}

/// With an effect, 30 of 100 elms stand beside an ash.
fn third_type(_: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let mut trees = clumps(200, 1, 0.0, random);
    for elm in (100..130).filter(|_| effect) {
        trees[elm] = beside(trees[elm - 100], 1.0, random);
    }
    trees.extend(clumps(8, 25, 3.0, random));
    let types = (0..400).map(|tree| ["ash", "elm", "oak", "oak"][tree / 100]);
    let pairs = colocation(trees.into_iter().zip(types), options)
        .unwrap()
        .pairs;
    pairs
        .iter()
        .any(|pair| pair.from == "ash" && pair.to == "elm" && pair.p < options.alpha)
}

/// 100 even points and a spot of 100. With an effect, there is also a spot of 12.
fn second_spot(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let [strong, weak] = [(25.0, 25.0), (70.0, 65.0)].map(Coord::from);
    let mut points = clumps(100, 1, 0.0, random);
    points.extend((0..100).map(|_| beside(strong, 5.0, random)));
    points.extend(
        (0..12)
            .filter(|_| effect)
            .map(|_| beside(weak, 6.0, random)),
    );
    let spots = scan(&city.pattern(points, None, Coincident::Keep), options);
    spots
        .iter()
        .skip(1)
        .any(|spot| !effect || apart((spot.x, spot.y).into(), weak) < spot.radius)
}

/// Each tract is a row, with its cases and its people at its centre.
fn counts_scanned(city: &City, effect: bool, random: &mut Random, options: &TestOptions) -> bool {
    let centre = |column: f64, row: f64| Coord {
        x: 10.0 * column + 5.0,
        y: 10.0 * row + 5.0,
    };
    let people = city
        .census(10)
        .into_iter()
        .enumerate()
        .map(|(tract, people)| {
            (
                Point(centre((tract % 10) as f64, (9 - tract / 10) as f64)),
                Some(people),
            )
        });
    let cases = city
        .cases(effect, random)
        .into_iter()
        .map(|home| centre((home.x / 10.0).floor(), (home.y / 10.0).floor()));
    !scan(
        &city.pattern(
            cases.collect(),
            Baseline::new(people).ok(),
            Coincident::Keep,
        ),
        options,
    )
    .is_empty()
}

/// 200 points. With an effect, 40 of them are in five clumps.
fn even_or_clumped(effect: bool, random: &mut Random) -> Vec<Coord> {
    let mut points = clumps(if effect { 160 } else { 200 }, 1, 0.0, random);
    points.extend(clumps(if effect { 5 } else { 0 }, 8, 5.0, random));
    points
}

fn quadrats(
    points: Vec<Coord>,
    area: impl Into<StudyArea>,
    baseline: Option<Baseline>,
    effect: bool,
    test: &TestOptions,
) -> bool {
    let mut rules = Rules::default();
    rules.baseline = baseline;
    let mut options = QuadratOptions::default();
    options.test = *test;
    let result = Pattern::with_rules(points, area, rules)
        .unwrap()
        .quadrats(&options)
        .unwrap();
    counts(result.test.verdict, effect, Verdict::Clustered)
}

fn leaves_band(function: Function, pattern: &Pattern, test: &TestOptions) -> bool {
    let mut options = CurveOptions::default();
    options.functions = vec![function];
    options.test = *test;
    let curves = pattern.curves(&options).unwrap().curves;
    !curves[0].envelope.as_ref().unwrap().departures.is_empty()
}
