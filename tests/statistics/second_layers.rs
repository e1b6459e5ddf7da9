//! Nearness, cross curves and types.

use geo::{Distance, Euclidean, Point};
use nearstat::{CurveOptions, Function, Pattern, Process, Targets, TestOptions};

use crate::calibration::l_with_a_hole;
use crate::towns::{Kind, Town, near_first_alarms, near_rejections, type_rejections};
use crate::with_nsim;

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn near_and_types_raise_few_false_alarms_and_have_power() {
    for kind in [Kind::Uniform, Kind::Streets, Kind::Controls] {
        let rate = near_rejections(kind, 60, 0.0, 200, Some(99));
        assert!(rate <= 8.0, "{rate}% for {kind:?}");
        // Now and then a shift is nearly none, and two such among 99 would hide any effect.
        assert!(
            near_rejections(kind, 200, 0.4, 10, Some(399)) >= 90.0,
            "{kind:?}"
        );
    }
    assert!((1.0..=9.0).contains(&near_first_alarms(60, 200, Some(99))));
    for by_pairs in [false, true] {
        assert!(type_rejections(0.0, 200, Some(199), by_pairs) <= 8.0);
        assert!(type_rejections(0.4, 10, None, by_pairs) >= 90.0);
    }
}

#[test]
fn the_shortcut_for_many_points_agrees_with_the_exact_test() {
    let pattern = Town::new(Kind::Polygons).pattern(20_001, 1, 0, 0.0, |points| points[0]);
    let targets = Targets::new([Point::new(30.0, 30.0), Point::new(20.0, 90.0)]).unwrap();
    let mut options = TestOptions::default();
    let quick = pattern.near(&targets, &options).unwrap().test;
    options.nsim = Some(199);
    let exact = pattern.near(&targets, &options).unwrap().test;
    let se = exact.se.unwrap();
    assert!(quick.simulated().is_empty() && exact.simulated().len() == 199);
    assert!(
        (quick.expected - exact.expected).abs() < se && (quick.se.unwrap() / se - 1.0).abs() < 0.2
    );
}

#[test]
fn cross_k_equals_its_definition() {
    let window = l_with_a_hole();
    let [points, targets] = [1, 2].map(|seed| Process::Random.simulate(&window, 80, seed).unwrap());
    let mut options = CurveOptions::default();
    options.functions = vec![Function::K];
    options.r = vec![6.0];
    options.test = with_nsim(0);
    let all = targets
        .iter()
        .map(|&p| Point(p))
        .chain([Point::new(-1.0, 50.0)]);
    let pattern = Pattern::new(points.clone(), &window).unwrap();
    let curves = pattern
        .curves_to(&Targets::new(all).unwrap(), &options)
        .unwrap();

    let inner: Vec<_> = points
        .iter()
        .filter(|&&p| window.boundary_distance(p) >= 6.0)
        .collect();
    let pairs = inner.iter().flat_map(|&&p| {
        targets
            .iter()
            .filter(move |&&to| Euclidean.distance(p, to) <= 6.0)
    });
    let wanted = pairs.count() as f64 / (80.0 / window.area() * inner.len() as f64);
    assert!((curves.curves[0].border.as_ref().unwrap()[0].unwrap() - wanted).abs() < 1e-9);
}
