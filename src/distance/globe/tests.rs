//! Holds the globe's shortcuts equal to plain geodesics, at the poles, at 180° and between antipodes.

use geo::{Coord, Distance, Geodesic, Point};
use proptest::prelude::*;

use crate::base::progress::Progress;
use crate::crs::plane::Plane;
use crate::crs::sample::Sample;
use crate::crs::system::Crs;
use crate::crs::transform::Transform;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::geometry::segments::Segment;
use crate::geometry::window::tests::seeded;

/// The globe that a study of a `region` gets, and some places in its chart.
fn charted(region: &[Coord], places: &[Coord]) -> (Space, Vec<Coord>) {
    let wgs84 = Crs::wgs84().unwrap();
    let area = Sample::of_points(region.to_vec(), None);
    let plane = Plane::choose(&wgs84, None, &area, None).unwrap();
    let images = Transform::new(&wgs84, &plane.crs)
        .unwrap()
        .of(places.iter().copied());
    assert!(!plane.space.is_to_scale());
    (plane.space, images)
}

fn geodesic(from: Coord, to: Coord) -> f64 {
    Geodesic.distance(Point(from), Point(to))
}

/// Places within `spread` degrees of a centre. Some repeat, and some are on the pole or the seam.
fn around(x: f64, y: f64, spread: f64) -> impl Strategy<Value = Vec<Coord>> {
    let offset = move || prop_oneof![9 => -spread..spread, 2 => Just(0.0)];
    let place = (offset(), offset()).prop_map(move |(east, north)| Coord {
        x: (x + east + 180.0).rem_euclid(360.0) - 180.0,
        y: (y + north).clamp(-90.0, 90.0),
    });
    prop::collection::vec(place, 5..50)
}

/// A region that decides the chart, and two sets of places in it.
fn layouts() -> impl Strategy<Value = (Vec<Coord>, Vec<Coord>, Vec<Coord>)> {
    let region =
        |corners: &[(f64, f64)]| Just(corners.iter().copied().map(Coord::from).collect::<Vec<_>>());
    let world = || {
        region(&[
            (0.0, 90.0),
            (0.0, -90.0),
            (-100.0, 0.0),
            (0.0, 0.0),
            (100.0, 0.0),
            (180.0, 0.0),
        ])
    };
    prop_oneof![
        (world(), around(0.0, 0.0, 180.0), around(0.0, 0.0, 180.0)),
        (world(), around(20.0, 35.0, 2.0), around(-160.0, -35.0, 2.0)),
        (world(), around(0.0, 0.0, 0.5), around(180.0, 0.0, 0.5)),
        (world(), around(0.0, 89.0, 3.0), around(170.0, 88.0, 20.0)),
        (
            region(&[(0.0, -50.0), (120.0, -50.0), (-120.0, -50.0)]),
            around(0.0, -89.0, 40.0),
            around(180.0, -80.0, 5.0)
        ),
        (
            region(&[(150.0, 0.0), (-150.0, 60.0)]),
            around(180.0, 30.0, 3.0),
            around(180.0, 30.0, 30.0)
        ),
    ]
}

/// Within a centimetre.
fn close(a: f64, b: f64) -> bool {
    (a - b).abs() < 0.01
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn neighbours_and_counts_equal_brute_force((region, askers, targets) in layouts(), radius in 0.0..2.1e7) {
        let (globe, images) = charted(&region, &[&targets[..], &askers[..]].concat());
        let (target_images, asker_images) = images.split_at(targets.len());
        let finder = Finder::numbered(target_images, &globe, &Progress::default()).unwrap();
        let index = EdgeIndex::of_points(target_images, &globe);
        let own = finder.among_themselves(targets.len(), 3).unwrap();
        let across = finder.nearest_to(asker_images, 3).unwrap();
        for (found, places, skipped) in [(own, &targets, 1), (across, &askers, 0)] {
            for (number, &p) in places.iter().enumerate() {
                let mut all: Vec<f64> = targets.iter().map(|&to| geodesic(p, to)).collect();
                all.sort_by(f64::total_cmp);
                for order in 0..3 {
                    let slot = 3 * number + order;
                    let wanted = all[order + skipped];
                    prop_assert!(close(found.distances[slot], wanted), "{} for {wanted}", found.distances[slot]);
                    prop_assert!(close(geodesic(p, targets[found.rows[slot] as usize]), wanted));
                }
            }
        }
        for (&p, &image) in askers.iter().zip(asker_images) {
            for radius in [radius, radius / 100.0] {
                let within = targets.iter().filter(|&&to| geodesic(p, to) <= radius).count();
                prop_assert_eq!(index.count_within(image, radius * radius), within);
            }
        }
    }

    #[test]
    fn the_distance_to_an_edge_is_the_least_to_any_place_on_it((region, askers, ends) in layouts()) {
        let (globe, images) = charted(&region, &[ends[0], ends[1], askers[0], askers[1]]);
        let edge = Segment { a: images[0], b: images[1] };
        let index = EdgeIndex::new([edge], &globe);
        for &p in &images[2..] {
            // Each round looks a hundred times more closely about the best place so far.
            let mut best = 0.5;
            for step in [5e-4, 5e-6, 5e-8] {
                let shares = (-1000..=1000).map(|number| (best + f64::from(number) * step).clamp(0.0, 1.0));
                let measured = shares.map(|share| (globe.distance(p, edge.at(share)), share));
                best = measured.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
            }
            let wanted = globe.distance(p, edge.at(best));
            let found = index.distance2(p).sqrt();
            prop_assert!((found - wanted).abs() < 2.0 + 1e-5 * wanted, "{found} for {wanted}");
        }
    }
}

#[test]
fn a_tie_among_points_at_one_place_goes_to_the_earliest() {
    let mut places = vec![Coord { x: 10.0, y: 10.0 }; 500];
    places.push(Coord { x: -160.0, y: -5.0 });
    let (globe, images) = charted(&places, &places);
    let finder = Finder::numbered(&images, &globe, &Progress::default()).unwrap();
    let rows = finder.among_themselves(places.len(), 2).unwrap().rows;
    assert_eq!(rows[..4], [1, 2, 0, 2]);
    assert!(rows[4..].chunks(2).all(|pair| pair == [0, 1]));
}
