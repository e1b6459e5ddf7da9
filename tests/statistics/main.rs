//! The statistics, through the public API alone.

mod baselines;
mod calibration;
#[cfg(feature = "formats")]
mod globe;
mod hot_spots;
#[cfg(feature = "formats")]
mod records;
mod rough;
#[cfg(feature = "formats")]
mod seasons;
mod second_layers;
#[cfg(feature = "formats")]
mod streets;
mod towns;

use std::f64::consts::PI;

use calibration::l_with_a_hole;
use geo::{AffineOps, AffineTransform, Coord, Distance, Euclidean, Point};
use nearstat::{
    Alternative, Analysis, Coincident, CurveOptions, ErrorKind, Estimate, Function, Guard, Method,
    Outside, Pattern, Process, Rules, TestOptions, Verdict, WarningCode, Window, calculate,
};
use proptest::prelude::*;

fn with_nsim(nsim: usize) -> TestOptions {
    let mut options = TestOptions::default();
    options.nsim = Some(nsim);
    options
}

fn square() -> Window {
    Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap()
}

fn warns(analysis: &Analysis, code: WarningCode) -> bool {
    analysis.warnings.iter().any(|warning| warning.code == code)
}

fn assert_near(got: f64, wanted: f64, within: f64) {
    assert!(
        (got - wanted).abs() <= within,
        "{got} is not within {within} of {wanted}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_index_survives_shifting_rotating_scaling_and_reordering(
        seed in any::<u64>(), shift in -1e4..1e4_f64, degrees in 0.0..360.0, power in -3.0..4.0_f64, estimated in any::<bool>(),
    ) {
        let window = l_with_a_hole();
        let points = Process::clustered(None, None).simulate(&window, 700, seed).unwrap();
        let scale = 10.0_f64.powf(power);
        let change = AffineTransform::rotate(degrees, (0.0, 0.0)).compose(&AffineTransform::new(scale, 0.0, shift * scale, 0.0, scale, -shift * scale));
        let mut moved: Vec<Coord> = points.iter().rev().map(|&p| change.apply(p)).collect();
        moved.rotate_left(seed as usize % 700);
        let moved_window = Window::new(window.polygons().affine_transform(&change)).unwrap();
        let indices = |points: Vec<Coord>, window: Window| {
            let pattern = if estimated { Pattern::new(points, Estimate::RipleyRasson) } else { Pattern::new(points, window) };
            let found = pattern.unwrap().analyze(&with_nsim(0)).unwrap().clark_evans;
            [found.none.index, found.donnelly.unwrap().index, found.cdf.unwrap().index]
        };
        for (before, after) in indices(points, window).into_iter().zip(indices(moved, moved_window)) {
            prop_assert!((before - after).abs() < 1e-8, "{before} became {after}");
        }
    }

    #[test]
    fn the_curves_equal_their_definitions(seed in any::<u64>(), n in 20..90_usize) {
        let window = l_with_a_hole();
        let points = Process::Random.simulate(&window, n, seed).unwrap();
        let mut options = CurveOptions::default();
        options.functions = calibration::FUNCTIONS.to_vec();
        options.r = vec![2.0, 5.5, 9.0];
        options.grid = Some(23);
        options.test = with_nsim(0);
        let curves = Pattern::new(points.clone(), &window).unwrap().curves(&options).unwrap();
        let distances = |from: Coord| points.iter().filter(move |&&p| p != from).map(move |&p| Euclidean.distance(Point(p), Point(from)));
        let centres = (0..23 * 23).map(|cell| Coord { x: f64::from(cell % 23) + 0.5, y: f64::from(cell / 23) + 0.5 } * (100.0 / 23.0));
        let locations: Vec<Coord> = centres.filter(|&p| window.contains(p)).collect();
        for (step, &r) in options.r.iter().enumerate() {
            for (function, from) in [(Function::G, &points), (Function::F, &locations)] {
                let pairs: Vec<(f64, f64)> = from.iter().map(|&p| (distances(p).fold(f64::INFINITY, f64::min), window.boundary_distance(p))).collect();
                let count = |holds: &dyn Fn(f64, f64) -> bool| pairs.iter().filter(|&&(d, b)| holds(d, b)).count() as f64;
                let mut times: Vec<f64> = pairs.iter().filter(|&&(d, b)| d <= b && d <= r).map(|&(d, _)| d).collect();
                times.sort_by(f64::total_cmp);
                times.dedup();
                let survival: f64 = times.iter().map(|&time| 1.0 - count(&|d, b| d == time && d <= b) / count(&|d, b| d.min(b) >= time)).product();
                let curve = curves.get(function).unwrap();
                assert_near(curve.raw.as_ref().unwrap()[step].unwrap(), count(&|d, _| d <= r) / pairs.len() as f64, 1e-12);
                assert_near(curve.border.as_ref().unwrap()[step].unwrap_or(-1.0), (count(&|d, b| d <= r && b >= r) / count(&|_, b| b >= r)).max(-1.0), 1e-12);
                assert_near(curve.km.as_ref().unwrap()[step].unwrap(), 1.0 - survival, 1e-9);
            }
            let deep: Vec<Coord> = points.iter().copied().filter(|&p| window.boundary_distance(p) >= r).collect();
            let close = deep.iter().flat_map(|&p| distances(p)).filter(|&d| d <= r).count() as f64;
            let wanted = close * window.area() / (n * deep.len()) as f64;
            assert_near(curves.get(Function::K).unwrap().border.as_ref().unwrap()[step].unwrap_or(-1.0), wanted.max(-1.0), 1e-9);
        }
    }
}

/// The quick form of the calibration. With 199 simulations the exact rate is 4%.
#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn random_patterns_raise_few_false_alarms() {
    for setting in calibration::settings() {
        let sizes: &[usize] = if setting.sizes.contains(&10) {
            &[10, 60]
        } else {
            &[60]
        };
        for &n in sizes {
            let (_, [rate, ..]) = calibration::false_alarms(&setting, n, 500, Some(199));
            assert!(
                (1.5..=7.0).contains(&rate),
                "{rate}% for {n} points in the {}",
                setting.name
            );
        }
    }
}

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn the_tests_for_large_patterns_raise_few_false_alarms() {
    let settings = calibration::settings();
    for (setting, wanted) in [
        (&settings[1], Method::DonnellyEffective),
        (&settings[2], Method::SimulatedT),
    ] {
        let (method, [rate, uncorrected, _]) =
            calibration::false_alarms(setting, 20_001, 120, None);
        assert_eq!(method, wanted);
        assert!(
            rate <= 10.0 && uncorrected > 20.0,
            "{rate}% and {uncorrected}% in the {}",
            setting.name
        );
    }
}

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn envelopes_are_tests_with_power() {
    let rates = calibration::envelope_alarms(Process::Random, 100, 200, 99, Some(30));
    assert!(
        rates.iter().all(|rate| (1.0..=8.5).contains(rate)),
        "{rates:?}"
    );
    for process in [Process::clustered(None, None), Process::regular(None)] {
        let rates = calibration::envelope_alarms(process, 100, 10, 99, None);
        assert!(
            rates.iter().all(|&rate| rate >= 80.0),
            "{process:?}: {rates:?}"
        );
    }
}

#[test]
fn an_explicit_nsim_is_obeyed_for_a_large_pattern() {
    let pattern = Pattern::new(
        Process::Random.simulate(&square(), 25_000, 1).unwrap(),
        square(),
    )
    .unwrap();
    let test = pattern.analyze(&with_nsim(5)).unwrap().test;
    assert_eq!((test.method, test.nsim), (Method::MonteCarlo, 5));
}

#[test]
fn a_two_scale_pattern_is_regular_up_close_and_clustered_further_out() {
    let colony = |(x, y): (f64, f64)| {
        Process::regular(Some(2.0))
            .simulate(
                &Window::rectangle(x, y, x + 20.0, y + 20.0).unwrap(),
                55,
                x as u64,
            )
            .unwrap()
    };
    let points = [(5.0, 10.0), (60.0, 20.0), (30.0, 70.0)]
        .into_iter()
        .flat_map(colony);
    let mut options = CurveOptions::default();
    options.functions = vec![Function::L];
    options.test = with_nsim(199);
    let curves = Pattern::new(points, square())
        .unwrap()
        .curves(&options)
        .unwrap();
    let departures = &curves.curves[0].envelope.as_ref().unwrap().departures;
    let first = departures[0];
    let last = departures[departures.len() - 1];
    assert_eq!(
        (first.verdict, last.verdict),
        (Verdict::Regular, Verdict::Clustered)
    );
    assert!(first.to < 2.2 && last.to > 15.0, "{departures:?}");
}

#[test]
fn a_large_hexagonal_lattice_has_the_greatest_index() {
    let points = Process::Hexagonal
        .simulate(&l_with_a_hole(), 40_000, 1)
        .unwrap();
    let analysis = Pattern::new(points, l_with_a_hole())
        .unwrap()
        .analyze(&TestOptions::default())
        .unwrap();
    assert_eq!(
        (analysis.points.used, analysis.test.verdict),
        (40_000, Verdict::Regular)
    );
    assert_near(analysis.clark_evans.none.index, 2.149, 0.005);
}

#[test]
fn the_isotropic_correction_is_unbiased_around_a_hole() {
    let mut options = CurveOptions::default();
    options.functions = vec![Function::K];
    options.r = vec![20.0];
    options.test = with_nsim(0);
    let estimate = |seed| {
        let pattern = Pattern::new(
            Process::Random
                .simulate(&l_with_a_hole(), 200, seed)
                .unwrap(),
            l_with_a_hole(),
        )
        .unwrap();
        pattern.curves(&options).unwrap().curves[0].estimate()[0].unwrap()
    };
    assert_near(
        (0..100).map(estimate).sum::<f64>() / 100.0 / (PI * 400.0),
        1.0,
        0.01,
    );
}

#[test]
fn clusters_reach_in_from_outside_so_the_edge_is_not_thin() {
    let points = Process::clustered(Some(4000), Some(5.0))
        .simulate(&square(), 100_000, 1)
        .unwrap();
    let at_the_edge = points
        .iter()
        .filter(|&&p| square().boundary_distance(p) < 2.0)
        .count();
    assert_near(at_the_edge as f64 / 100_000.0, 1.0 - 0.96 * 0.96, 0.005);
}

#[test]
fn regular_points_that_cannot_fit_are_an_error() {
    for distance in [50.0, 9.5] {
        let error = Process::regular(Some(distance))
            .simulate(&square(), 100, 1)
            .unwrap_err();
        assert!(error.to_string().contains("cannot fit"), "{error}");
    }
}

#[test]
fn thin_and_scattered_windows_get_points_and_test_locations() {
    let speck = |x: f64| geo::Rect::new((x, x), (x + 1.0, x + 1.0)).to_polygon();
    let sliver = geo::Polygon::new(
        vec![(0.0, 0.0), (1e4, 7e3), (1e4, 7e3 + 1.0), (0.0, 1.0)].into(),
        vec![],
    );
    for window in [
        Window::new(vec![speck(0.0), speck(1e4)]).unwrap(),
        Window::new(sliver).unwrap(),
    ] {
        let pattern =
            Pattern::new(Process::Random.simulate(&window, 400, 1).unwrap(), &window).unwrap();
        assert_eq!(pattern.points().len(), 400);
        assert_near(
            pattern.analyze(&with_nsim(99)).unwrap().test.index,
            1.0,
            0.1,
        );
        let mut options = CurveOptions::default();
        options.test = with_nsim(0);
        assert!(pattern.curves(&options).unwrap().test_locations.unwrap() > 2500);
    }
}

#[test]
fn the_rules_decide_who_counts_and_who_is_a_neighbour() {
    let points = [
        (1.0, 50.0),
        (-2.0, 50.0),
        (50.0, 50.0),
        (50.0, 50.0),
        (50.0, 60.0),
    ];
    let under = |change: fn(&mut Rules)| {
        let mut rules = Rules::default();
        change(&mut rules);
        Pattern::with_rules(points, square(), rules)
    };
    assert_eq!(
        under(|_| {}).unwrap().nearest_distances(),
        [49.0, 0.0, 0.0, 10.0]
    );
    assert_eq!(
        under(|rules| rules.outside = Outside::Neighbours)
            .unwrap()
            .nearest_distances(),
        [3.0, 0.0, 0.0, 10.0]
    );
    assert_eq!(
        under(|rules| rules.coincident = Coincident::Merge)
            .unwrap()
            .nearest_distances(),
        [49.0, 10.0, 10.0]
    );
    assert_eq!(under(|rules| rules.buffer = 5.0).unwrap().points().len(), 5);
    assert_eq!(
        under(|rules| rules.outside = Outside::Error)
            .unwrap_err()
            .kind(),
        ErrorKind::Window
    );

    let guarded = under(|rules| rules.guard = Some(Guard::Distance(40.0)))
        .unwrap()
        .analyze(&with_nsim(0))
        .unwrap();
    assert_eq!(
        (guarded.test.method, guarded.clark_evans.guard.unwrap().n),
        (Method::Guard, Some(3))
    );
    assert_near(guarded.test.observed, 10.0 / 3.0, 1e-12);
    assert!(!warns(&guarded, WarningCode::GuardExcludesNothing));
    let useless = under(|rules| rules.guard = Some(Guard::Region(square())))
        .unwrap()
        .analyze(&with_nsim(9))
        .unwrap();
    assert!(
        warns(&useless, WarningCode::GuardExcludesNothing)
            && warns(&useless, WarningCode::TooFewSimulations)
    );
}

#[test]
fn one_sided_tests_look_one_way() {
    let pattern = Pattern::new(
        Process::regular(None).simulate(&square(), 80, 1).unwrap(),
        square(),
    )
    .unwrap();
    for (alternative, p, verdict) in [
        (Alternative::TwoSided, 0.02, Verdict::Regular),
        (Alternative::Regular, 0.01, Verdict::Regular),
        (Alternative::Clustered, 1.0, Verdict::Random),
    ] {
        let mut options = with_nsim(99);
        options.alternative = alternative;
        let test = pattern.analyze(&options).unwrap().test;
        assert_eq!((test.p, test.verdict), (p, verdict));
    }
}

#[test]
fn far_tails_keep_their_precision() {
    // The clustered pattern of Tidy Ecology's Clark-Evans tutorial: z = -15.5057.
    let mean = 0.5 / 200.0_f64.sqrt() - 15.505_7 * 0.26136 / 200.0;
    assert_near(
        calculate(200, 1.0, mean, None, &TestOptions::default())
            .unwrap()
            .test
            .p
            / 3.174e-54,
        1.0,
        0.01,
    );
}

#[test]
fn impossible_input_is_refused() {
    assert_eq!(
        Pattern::new([(f64::NAN, 0.0), (1.0, 1.0)], square())
            .unwrap_err()
            .kind(),
        ErrorKind::Input
    );
    assert_eq!(
        Pattern::new([(1.0, 1.0)], square()).unwrap_err().kind(),
        ErrorKind::TooFewPoints
    );
    assert_eq!(
        Pattern::new(Vec::<Coord>::new(), Estimate::Hull)
            .unwrap_err()
            .kind(),
        ErrorKind::TooFewPoints
    );
    assert!(Window::new(Vec::<geo::Polygon>::new()).is_err());
    let pattern = Pattern::new([(1.0, 1.0), (2.0, 2.0)], square()).unwrap();
    assert_eq!(
        pattern.analyze_orders(2, &with_nsim(0)).unwrap_err().kind(),
        ErrorKind::TooFewPoints
    );
    assert_eq!(
        pattern.analyze(&with_nsim(usize::MAX)).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[cfg(feature = "formats")]
#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn tests_along_streets_raise_few_false_alarms_and_have_power() {
    for (name, finds, follows_traffic) in streets::TESTS {
        let rate = streets::rate(finds, follows_traffic, false, 30, 39);
        assert!(rate <= 17.0, "{rate}% false alarms for {name}");
        let rate = streets::rate(finds, follows_traffic, true, 6, 39);
        assert!(rate >= 30.0, "{rate}% found for {name}");
    }
}

#[cfg(feature = "formats")]
#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn tests_in_time_raise_few_false_alarms_and_have_power() {
    for (name, finds, plant) in seasons::TESTS {
        let rate = seasons::rate(finds, None, 30, 39);
        assert!(rate <= 17.0, "{rate}% false alarms for {name}");
        let rate = seasons::rate(finds, Some(plant), 6, 39);
        assert!(rate >= 50.0, "{rate}% found for {name}");
    }
}

/// A few patterns can only show a gross fault in one situation, so the mean over them all is bounded too.
#[cfg(feature = "formats")]
#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn wide_patterns_are_found_and_the_keeping_of_records_raises_few_false_alarms() {
    let situations = [
        &records::SCALES[..],
        &records::RECORDS,
        &records::SAMPLES,
        &records::HABITAT,
    ]
    .concat();
    let (mut alarms, mut found) = (0.0, 0.0);
    for &(name, _, situation) in &situations {
        let rates = [false, true].map(|has_effect| records::rate(situation, has_effect, 12, 99));
        assert!(rates[0] < 40.0 && rates[1] > 0.0, "{rates:?} for {name}");
        alarms += rates[0] / situations.len() as f64;
        found += rates[1] / situations.len() as f64;
    }
    assert!(
        alarms <= 10.0 && found >= 75.0,
        "{alarms}% false alarms, and {found}% found"
    );
}
