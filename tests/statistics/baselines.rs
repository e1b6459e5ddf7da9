//! Baselines: their samplers against exact shares, and their tests against false alarms.

use geo::{Coord, LineString, Point, Polygon, Rect};
use nearstat::{Baseline, Coincident, CurveOptions, Function, Pattern, Rules, Verdict, Window};

use crate::towns::{BASELINES, Kind, Town, rejections};
use crate::{rough, with_nsim};

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn each_baseline_raises_few_false_alarms_and_has_power() {
    for kind in BASELINES {
        let rate = rejections(kind, 400, 0.0, 150, Some(99));
        assert!(rate <= 9.0, "{rate}% false alarms for {kind:?}");
        let rate = rejections(kind, 200, 0.3, 10, Some(99));
        assert!(rate >= 80.0, "{rate}% found for {kind:?}");
    }
    let uniform = Town::new(Kind::Uniform).pattern(50, 1, 0, 0.0, |points| points[0]);
    assert_eq!(uniform.analyze(&with_nsim(19)).unwrap().baseline, None);
}

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn rough_baselines_raise_few_false_alarms_and_have_power() {
    for (name, trial) in rough::SITUATIONS {
        // The mean distance raises from 30% to 100% in most of these.
        let rate = rough::rate(trial, false, 40, 39);
        assert!(rate <= 15.0, "{rate}% false alarms for {name}");
        let rate = rough::rate(trial, true, 10, 39);
        assert!(rate >= 40.0, "{rate}% found for {name}");
    }
}

#[track_caller]
fn assert_share(baseline: Baseline, window: &Window, holds: impl Fn(Coord) -> bool, wanted: f64) {
    let points = baseline.simulate(window, 40_000, 1).unwrap();
    assert!(points.iter().all(|&p| window.contains(p)));
    let share = points.into_iter().filter(|&p| holds(p)).count() as f64 / 40_000.0;
    assert!((share - wanted).abs() < 0.01, "{share} for {wanted}");
}

#[test]
fn what_is_outside_the_window_is_lost_with_its_share() {
    let window = Window::rectangle(0.0, 0.0, 10.0, 10.0).unwrap();
    let is_left = |p: Coord| p.x < 5.0;
    // A millionth of the first is inside, and the second has a hole of a fifth.
    let vast = Rect::new((5.0 - 5e3, 0.0), (5.0, 1e4)).to_polygon();
    let ring = |from, to| Rect::new(from, to).to_polygon().exterior().clone();
    let holed = Polygon::new(
        ring((5.0, 0.0), (10.0, 10.0)),
        vec![ring((6.0, 1.0), (8.0, 6.0))],
    );
    let polygons = Baseline::new([(vast.clone(), Some(3e6)), (holed.clone(), Some(1.0))]);
    assert_share(polygons.unwrap(), &window, is_left, 0.75);
    assert_share(
        Baseline::new([(vast, None), (holed, None)]).unwrap(),
        &window,
        is_left,
        50.0 / 90.0,
    );

    let lines = [
        (vec![(-15.0, 1.0), (5.0, 1.0)], Some(4.0)),
        (vec![(7.0, 0.0), (7.0, 10.0)], Some(3.0)),
    ];
    let lines = Baseline::new(lines.map(|(ends, weight)| (LineString::from(ends), weight)));
    assert_share(lines.unwrap(), &window, is_left, 0.25);
    let points = [(1.0, 2.0), (9.0, 8.0), (20.0, 90.0)]
        .map(|(x, weight)| (Point::new(x, 1.0), Some(weight)));
    assert_share(Baseline::new(points).unwrap(), &window, is_left, 0.2);
    let cells = Baseline::raster(Rect::new((-5.0, 0.0), (15.0, 10.0)), 2, &[6.0, 4.0]);
    assert_share(cells.unwrap(), &window, is_left, 0.6);
}

#[test]
fn many_points_at_a_few_addresses_can_be_kept_or_merged() {
    let window = Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap();
    let address = |number: i32| {
        Point::new(
            f64::from(number * 37 % 100),
            f64::from(number * number % 97),
        )
    };
    let mut rules = Rules::default();
    rules.baseline = Baseline::new((0..50).map(|number| (address(number), None))).ok();
    let points = (0..20_000).map(|number| address(number % 50));
    let kept = Pattern::with_rules(points.clone(), &window, rules.clone()).unwrap();
    let test = kept.analyze(&with_nsim(39)).unwrap().test;
    assert_eq!((test.index, test.p), (1.0, 1.0));
    let mut options = CurveOptions::default();
    options.functions = vec![Function::K];
    options.test = with_nsim(19);
    assert!(kept.curves(&options).unwrap().curves[0].estimate()[0] > Some(0.0));

    rules.coincident = Coincident::Merge;
    let merged = Pattern::with_rules(points, &window, rules)
        .unwrap()
        .analyze(&with_nsim(99))
        .unwrap();
    assert_eq!(
        (merged.points.used, merged.test.verdict),
        (50, Verdict::Random)
    );
}
