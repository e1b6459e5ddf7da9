use std::f64::consts::{PI, TAU};

use geo::{Coord, Distance, Euclidean, Intersects, LineString, MultiPolygon, Point, Polygon, Rect};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Window;
use super::estimate::Estimate;

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn star(centre: (f64, f64), radii: &[f64], scale: f64) -> LineString {
    let vertex = |(i, radius): (usize, &f64)| {
        let angle = TAU * i as f64 / radii.len() as f64;
        (
            centre.0 + scale * radius * angle.cos(),
            centre.1 + scale * radius * angle.sin(),
        )
    };
    radii.iter().enumerate().map(vertex).collect()
}

/// A ragged island with a lake, and an islet, within 150 of the origin.
pub(crate) fn islands() -> impl Strategy<Value = MultiPolygon> {
    let radii = || prop::collection::vec(0.5..1.0, 5..60);
    (radii(), radii(), radii()).prop_map(|(coast, lake, islet)| {
        let main = Polygon::new(
            star((0.0, 0.0), &coast, 100.0),
            vec![star((3.0, 2.0), &lake, 25.0)],
        );
        MultiPolygon(vec![
            main,
            Polygon::new(star((120.0, 110.0), &islet, 20.0), vec![]),
        ])
    })
}

fn square(x: f64, y: f64, side: f64) -> Polygon {
    Rect::new((x, y), (x + side, y + side)).to_polygon()
}

fn assert_measures(window: &Window, area: f64, perimeter: f64) {
    assert!(
        (window.area() / area - 1.0).abs() < 1e-5,
        "area {}",
        window.area()
    );
    assert!(
        (window.perimeter() / perimeter - 1.0).abs() < 1e-5,
        "perimeter {}",
        window.perimeter()
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn containment_and_distance_equal_brute_force(
        polygons in islands(),
        points in prop::collection::vec((-160.0..160.0, -160.0..160.0, 0.0..40.0), 200),
    ) {
        let window = Window::new(polygons.clone()).unwrap();
        let rings = || super::rings::of(&polygons);
        for (x, y, limit) in points {
            let point = Point::new(x, y);
            let plain = rings().map(|ring| Euclidean.distance(&point, ring)).fold(f64::INFINITY, f64::min);
            prop_assert_eq!(window.contains(point), polygons.intersects(&point));
            prop_assert!((window.boundary_distance(point) - plain).abs() < 1e-9);
            prop_assert_eq!(window.boundary_within(point.0, limit).is_some(), plain < limit);
        }
        for edge in rings().flat_map(LineString::lines) {
            prop_assert!(window.contains(edge.start) && window.contains(edge.start + edge.delta() / 3.0));
        }
    }

    #[test]
    fn the_shortcut_for_squares_on_the_boundary_equals_containment(polygons in islands(), across in 0.0..1.0, up in 0.0..1.0) {
        let window = Window::new(polygons).unwrap();
        for (position, &square) in window.cover().squares.iter().enumerate() {
            let p = window.cover().at(square, across, up);
            prop_assert_eq!(window.contains_in_square(position, p), window.contains(p));
            prop_assert!(square.on_boundary || window.contains(p));
        }
    }

    #[test]
    fn circle_shares_equal_dense_sampling(polygons in islands(), angle in 0.0..TAU) {
        let window = Window::new(polygons.clone()).unwrap();
        let centre = Coord { x: 33.0 * angle.cos(), y: 33.0 * angle.sin() };
        prop_assume!(window.contains(centre));
        let mut radii: Vec<f64> = polygons.0[0].exterior().0.iter().map(|&p| crate::geometry::planar::norm2(p - centre).sqrt()).collect();
        radii.sort_by(f64::total_cmp);
        for (&radius, share) in radii.iter().zip(window.circle_shares(centre, &radii)) {
            let circle = star(centre.x_y(), &[1.0; 4000], radius);
            let sampled = circle.0.iter().filter(|&&p| window.contains(p)).count() as f64 / 4000.0;
            prop_assert!((share - sampled).abs() < 0.004, "{share} against {sampled}");
        }
    }

    #[test]
    fn a_buffer_holds_just_the_places_within_its_distance(coast in prop::collection::vec((0.9..1.0, -3.0..3.0), 400), others in islands(), distance in -12.0..40.0_f64) {
        // Vertices out of step with their angles make hooks and overhangs.
        let vertex = |(step, &(radius, lead)): (usize, &(f64, f64))| {
            let (sine, cosine) = (TAU * (step as f64 + lead) / 400.0).sin_cos();
            (-125.0 + 60.0 * radius * cosine, 60.0 * radius * sine)
        };
        let mut polygons = others;
        polygons.0.push(Polygon::new(coast.iter().enumerate().map(vertex).collect(), vec![]));
        let window = Window::new(polygons).unwrap();
        let buffered = window.buffer(distance).unwrap();
        let corners = super::rings::of(buffered.polygons()).flat_map(|ring| ring.0.clone());
        for corner in corners {
            prop_assert!((window.boundary_distance(corner) / distance.abs() - 1.0).abs() < 1e-3);
        }
        let around = Window::rectangle(-240.0, -150.0, 190.0, 180.0).unwrap();
        for p in crate::Process::Random.simulate(&around, 5000, 1).unwrap() {
            let beyond = window.boundary_distance(p) * if window.contains(p) { -1.0 } else { 1.0 };
            prop_assert!(buffered.contains(p) == (beyond < distance) || (beyond / distance - 1.0).abs() < 1e-3);
        }
    }

    #[test]
    fn parcels_a_hair_apart_have_no_inner_boundary(shifts in prop::collection::vec(-1e-4..1e-4, 32)) {
        // Rows are staggered, so that corners meet the middles of edges.
        let parcel = |i: usize| {
            square((i % 4) as f64 * 100.0 + (i / 4 % 2) as f64 * 50.0 + shifts[2 * i], (i / 4) as f64 * 100.0 + shifts[2 * i + 1], 100.0)
        };
        assert_measures(&Window::new((0..16).map(parcel).collect::<Vec<_>>()).unwrap(), 160_000.0, 1900.0);
    }
}

#[test]
fn a_short_buffer_of_a_very_ragged_coast_is_true_to_a_fiftieth() {
    let radii: Vec<f64> = (0..120_000)
        .map(|step| 1.0 + 2e-5 * (0.8 * f64::from(step)).sin())
        .collect();
    let window = Window::new(Polygon::new(star((0.0, 0.0), &radii, 20_000.0), vec![])).unwrap();
    for distance in [1.0, -1.0] {
        let buffered = window.buffer(distance).unwrap();
        assert_eq!(super::rings::of(buffered.polygons()).count(), 1);
        let outline = buffered.polygons().0[0].exterior();
        assert!(outline.0.len() < 2 * radii.len());
        for p in outline
            .lines()
            .flat_map(|edge| [edge.start, edge.start + edge.delta() / 2.0])
        {
            assert!((window.boundary_distance(p) - 1.0).abs() < 0.02);
            assert_eq!(window.contains(p), distance < 0.0);
        }
    }
}

#[test]
fn invalid_polygons_are_repaired() {
    let bow_tie = Polygon::new(
        vec![(0.0, 0.0), (2.0, 2.0), (2.0, 0.0), (0.0, 2.0)].into(),
        vec![],
    );
    let window = Window::new(bow_tie).unwrap();
    assert_measures(&window, 2.0, 4.0 + 4.0 * 2.0_f64.sqrt());
    assert!(window.repair_warning("window").is_some());

    let ring = |x, y, side| square(x, y, side).exterior().clone();
    let with = |shell, holes| Window::new(Polygon::new(shell, holes)).unwrap();
    let shell = ring(0.0, 0.0, 10.0);
    let hole = ring(1.0, 1.0, 2.0);
    assert_measures(&with(hole.clone(), vec![shell.clone()]), 96.0, 48.0);
    assert_measures(
        &with(
            shell.clone(),
            vec![hole.clone(), hole.clone(), shell.clone()],
        ),
        96.0,
        48.0,
    );
    assert_measures(
        &with(shell.clone(), vec![hole.clone(), ring(2.0, 2.0, 2.0)]),
        93.0,
        52.0,
    );
    assert_measures(&with(shell.clone(), vec![ring(9.0, 4.0, 2.0)]), 98.0, 42.0);
    assert_measures(
        &with(shell.clone(), vec![ring(20.0, 0.0, 2.0)]),
        104.0,
        48.0,
    );
    assert_measures(
        &with(shell.clone(), vec![hole, ring(1.5, 1.5, 1.0)]),
        97.0,
        52.0,
    );
    let empty_hole = with(shell, vec![LineString::empty()]);
    assert!(empty_hole.repair_warning("window").is_none());
    assert!(empty_hole.buffer(1.0).is_ok());
}

#[test]
fn a_real_gap_stays_and_a_slit_goes() {
    assert_measures(
        &Window::new(vec![square(0.0, 0.0, 1000.0), square(1000.1, 0.0, 1000.0)]).unwrap(),
        2e6,
        8000.0,
    );
    let slit = vec![
        (0.0, 0.0),
        (5.0, 0.0),
        (5.0, 8.0),
        (5.000_000_01, 0.0),
        (10.0, 0.0),
        (10.0, 10.0),
        (0.0, 10.0),
    ];
    assert_measures(
        &Window::new(Polygon::new(slit.into(), vec![])).unwrap(),
        100.0,
        40.0,
    );
}

#[test]
fn buffers_grow_and_shrink() {
    let window = Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap();
    assert_measures(
        &window.buffer(10.0).unwrap(),
        14_000.0 + PI * 100.0,
        400.0 + TAU * 10.0,
    );
    assert_measures(&window.buffer(-10.0).unwrap(), 6400.0, 320.0);
    assert!(window.buffer(-60.0).is_err());
    let islet = Window::new(vec![square(0.0, 0.0, 0.01), square(1000.0, 0.0, 0.01)]).unwrap();
    assert_eq!(islet.buffer(100.0).unwrap().polygons().0.len(), 2);
}

#[test]
fn a_ragged_coast_is_buffered_to_the_true_distance() {
    let radii: Vec<f64> = (0..20_000)
        .map(|step| 1.0 + 0.02 * (f64::from(step) * 0.618_034).fract())
        .collect();
    let coast = Window::new(Polygon::new(star((0.0, 0.0), &radii, 1000.0), vec![])).unwrap();
    for distance in [200.0_f64, -200.0] {
        for &vertex in &coast.buffer(distance).unwrap().polygons().0[0].exterior().0 {
            assert!((coast.boundary_distance(vertex) / distance.abs() - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn estimates_have_their_defined_areas() {
    let points = [
        (0.0, 1.0),
        (1.0, 0.0),
        (3.0, 2.0),
        (2.0, 3.0),
        (2.0, 1.0),
        (1.0, 1.0),
        (2.0, 2.0),
        (0.0, 1.0),
    ]
    .map(Coord::from);
    let area = |way: Estimate| super::rings::signed_area(&way.ring(&points).unwrap());
    for (way, wanted) in [
        (Estimate::Bbox, 9.0),
        (Estimate::MinRect, 4.0),
        (Estimate::Hull, 4.0),
        (Estimate::RipleyRasson, 8.0),
    ] {
        assert!(
            (area(way) - wanted).abs() < 1e-9,
            "{way:?} has area {}",
            area(way)
        );
    }
    assert!(
        Estimate::Hull
            .ring(&[(0.0, 0.0), (1.0, 1.0), (2.0, 2.0)].map(Coord::from))
            .is_err()
    );
    assert!(Estimate::RipleyRasson.ring(&points[..4]).is_err());
}
