//! The scan against false alarms, and its expected counts against areas.

use nearstat::{Pattern, Process, ScanOptions, Window};

use crate::calibration::l_with_a_hole;
use crate::towns::{Kind, scan_alarms};
use crate::with_nsim;

#[test]
#[ignore = "it takes minutes, so only scripts/test runs it"]
fn a_scan_raises_few_false_alarms_and_finds_what_was_planted() {
    for kind in [Kind::Uniform, Kind::Polygons, Kind::Controls] {
        // With 19 simulations at this level, an exact test has a rate of 5%. One of 15% would pass
        // one time in eighty.
        let rate = scan_alarms(kind, 40, 0, 160, 19);
        assert!(rate <= 8.5, "{rate}% for {kind:?}");
        assert_eq!(scan_alarms(kind, 100, 20, 2, 99), 100.0, "{kind:?}");
    }
}

#[test]
fn the_expected_count_leaves_out_holes_and_what_is_beyond_the_boundary() {
    let window = l_with_a_hole();
    let mut points = Process::Random.simulate(&window, 100, 1).unwrap();
    let beside_the_hole = Window::rectangle(0.0, 8.0, 10.0, 22.0).unwrap();
    points.extend(Process::Random.simulate(&beside_the_hole, 60, 2).unwrap());
    let mut options = ScanOptions::default();
    options.test = with_nsim(99);
    let spot = Pattern::new(points.clone(), &window)
        .unwrap()
        .hot_spots(&options)
        .unwrap()
        .hotspots[0];

    let inside = |points: &[geo::Coord]| {
        points
            .iter()
            .filter(|p| (p.x - spot.x).hypot(p.y - spot.y) <= spot.radius)
            .count()
    };
    let share = inside(&Process::Random.simulate(&window, 500_000, 3).unwrap()) as f64 / 5e5;
    assert_eq!(spot.observed, inside(&points));
    assert!((spot.expected / (160.0 * share) - 1.0).abs() < 0.03);
    assert!(share * window.area() < 0.95 * std::f64::consts::PI * spot.radius.powi(2));
}
