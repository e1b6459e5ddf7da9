//! Each null against the density that it claims, which is worked out here by hand. So many draws
//! show a share that is off by a fiftieth of itself.

use geo::{Coord, Geometry, Point, Rect, line_string};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::baseline::Baseline;
use super::shifts::Shifts;
use super::shuffled::{Shuffled, ShuffledCounts};
use super::shuffled_table::{Occurrence, ShuffledTable};
use super::uniform::Uniform;
use super::{Chance, NullModel, one_each};
use crate::base::random::{Random, Stream, random};
use crate::geometry::window::Window;

const DRAWS: usize = 100_000;

/// `class` draws once, and gives the position of the outcome among the `weights`.
#[track_caller]
fn assert_follows(weights: &[f64], mut class: impl FnMut(&mut Random) -> usize) {
    let random = &mut random(1, Stream::Process);
    let mut counts = vec![0.0; weights.len()];
    (0..DRAWS).for_each(|_| counts[class(random)] += 1.0);
    let each = DRAWS as f64 / weights.iter().sum::<f64>();
    let cells = counts
        .iter()
        .zip(weights)
        .filter(|&(&count, &weight)| count + weight > 0.0);
    let chi_square: f64 = cells
        .clone()
        .map(|(count, weight)| (count - each * weight).powi(2) / (each * weight))
        .sum();
    let p = ChiSquared::new((cells.count() - 1) as f64)
        .unwrap()
        .sf(chi_square);
    assert!(p > 0.001, "{counts:?} against {weights:?}");
}

/// A square of side 2, without the top right half of its top right quarter.
fn window() -> Window {
    Window::new(geo::Polygon::new(
        vec![(0.0, 0.0), (2.0, 0.0), (2.0, 1.0), (1.0, 2.0), (0.0, 2.0)].into(),
        Vec::new(),
    ))
    .unwrap()
}

/// The quarters run from the bottom left to the top right.
fn quarter(p: Coord) -> usize {
    usize::from(p.x >= 1.0) + 2 * usize::from(p.y >= 1.0)
}

#[track_caller]
fn assert_fills_quarters(null: &dyn NullModel, weights: [f64; 4]) {
    assert_follows(&weights, |random| {
        quarter(null.points(1, random).unwrap()[0])
    });
}

#[test]
fn uniform_points_follow_the_area() {
    assert_fills_quarters(&Uniform::new(&window()).unwrap(), [1.0, 1.0, 1.0, 0.5]);
}

#[test]
fn a_fit_and_a_trend_follow_the_points_that_they_were_learned_from() {
    let data = [
        (0.5, 0.5),
        (0.2, 0.7),
        (0.6, 0.1),
        (1.5, 0.5),
        (0.5, 1.5),
        (1.2, 1.2),
    ]
    .map(Coord::from);
    let east = crate::Covariate::numbers("east", |p| f64::from(p.x >= 1.0));
    for (baseline, weights) in [
        (Baseline::trend(1.0), [3.0, 1.0, 1.0, 1.0]),
        (Baseline::fitted([east]), [2.0, 4.0 / 3.0, 2.0, 2.0 / 3.0]),
    ] {
        let null = baseline
            .unwrap()
            .within(&window(), one_each(&data), false)
            .unwrap();
        assert_fills_quarters(&*null, weights);
        let quarters = crate::geometry::cell_grid::CellGrid::dividing(window().bounds(), [2, 2]);
        for (found, position) in null
            .weight_in_cells(&quarters)
            .into_iter()
            .zip([2, 3, 0, 1])
        {
            assert!((found - weights[position]).abs() < 0.01, "{found}");
        }
    }
}

#[test]
fn a_baseline_is_followed_as_far_as_it_is_in_the_window() {
    let square = |x, y| Geometry::from(Rect::new((x, y), (x + 1.0, y + 1.0)));
    let across = |y| Geometry::from(line_string![(x: 0.0, y: y), (x: 2.0, y: y)]);
    let place = |x, y| Geometry::from(Point::new(x, y));
    for (baseline, weights) in [
        (
            Baseline::new([
                (square(0.0, 0.0), Some(3.0)),
                (square(0.5, 0.0), Some(2.0)),
                (square(1.0, 1.0), Some(8.0)),
            ]),
            [4.0, 1.0, 0.0, 4.0],
        ),
        (
            Baseline::new([(square(0.0, 1.0), None), (square(1.0, 1.0), None)]),
            [0.0, 0.0, 1.0, 0.5],
        ),
        (
            Baseline::raster(
                Rect::new((0.0, 0.0), (2.0, 2.0)),
                2,
                &[1.0, 6.0, 2.0, f64::NAN],
            ),
            [2.0, 0.0, 1.0, 3.0],
        ),
        (
            Baseline::new([(across(0.5), Some(2.0)), (across(1.5), Some(8.0))]),
            [1.0, 1.0, 4.0, 2.0],
        ),
        (
            Baseline::new([
                (place(0.5, 0.5), Some(1.0)),
                (place(1.5, 0.5), Some(3.0)),
                (place(1.9, 1.9), Some(9.0)),
            ]),
            [1.0, 3.0, 0.0, 0.0],
        ),
    ] {
        assert_fills_quarters(
            &*baseline
                .unwrap()
                .within(&window(), std::iter::empty(), false)
                .unwrap(),
            weights,
        );
    }
}

#[test]
fn cases_are_picked_from_controls_or_hosts_without_replacement() {
    let cases = [Coord { x: 0.2, y: 0.2 }, Coord { x: 0.4, y: 0.2 }];
    let others = [1.1, 1.2, 1.3, 1.4, 1.5].map(|x| Coord { x, y: 0.5 });
    let hosts = cases.iter().chain(&others).map(|&p| (Point::from(p), None));
    for baseline in [Baseline::controls(others), Baseline::new(hosts)] {
        let null = baseline
            .unwrap()
            .within(&window(), one_each(&cases), false)
            .unwrap();
        // Of the 21 pairs among the seven, so many have none, one or both on the right.
        assert_follows(&[1.0, 10.0, 10.0], |random| {
            null.points(2, random)
                .unwrap()
                .into_iter()
                .map(quarter)
                .sum()
        });
    }
}

#[test]
fn every_shuffle_is_as_likely_as_any_other() {
    assert_follows(&[0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0], |random| {
        let order = Shuffled(&[0, 1, 2]).draw(random).unwrap();
        3 * order[0] + order[1]
    });
    // Two points of the first type are among three at one site and two at another.
    let counts = [vec![2, 0], vec![1, 2]];
    assert_follows(&[1.0, 6.0, 3.0], |random| {
        ShuffledCounts(&counts).draw(random).unwrap()[0][0] as usize
    });
    // The first table is dealt out singly, and the second drawn by its cells. The last row is a stratum of its own.
    for (counts, ways) in [
        ([2, 1, 2, 7], &[1.0, 6.0, 3.0][..]),
        ([3, 1, 5, 7], &[10.0, 40.0, 30.0, 4.0]),
    ] {
        let cells = [(0, 0), (0, 1), (1, 1), (0, 2)].into_iter().zip(counts);
        let events =
            Vec::from_iter(cells.map(|((site, day), count)| Occurrence { site, day, count }));
        let null = ShuffledTable::new(&events, &[vec![0, 1, 2], vec![3]]).unwrap();
        assert_follows(ways, |random| {
            let sample = null.draw(random).unwrap();
            let at = |cell| {
                sample
                    .iter()
                    .filter(|own| (own.site, own.day) == cell)
                    .map(|own| own.count as usize)
                    .sum::<usize>()
            };
            assert_eq!(at((0, 2)), 7);
            at((0, 0))
        });
    }
}

#[test]
fn a_shift_goes_every_way_alike_and_keeps_the_pattern() {
    let window = Window::rectangle(0.0, 0.0, 2.0, 2.0).unwrap();
    let points = [Coord { x: 1.0, y: 1.0 }, Coord { x: 1.01, y: 1.0 }];
    assert_follows(&[1.0; 4], |random| {
        let shifted = Shifts {
            points: &points,
            window: &window,
        }
        .draw(random)
        .unwrap();
        assert!(
            shifted
                .windows(2)
                .all(|two| (two[1].x - two[0].x - 0.01).abs() < 1e-12)
        );
        quarter(shifted[0])
    });
}

#[test]
fn a_shuffle_within_strata_gives_each_order_within_them_and_no_other() {
    let null =
        super::shuffled::ShuffledWithin::new(&[10, 11, 12, 13, 14], &[vec![0, 2, 4], vec![1, 3]]);
    let random = &mut random(1, Stream::Process);
    let mut counts = std::collections::BTreeMap::<Vec<i32>, usize>::new();
    for _ in 0..12_000 {
        *counts.entry(null.draw(random).unwrap()).or_default() += 1;
    }
    assert_eq!(counts.len(), 12);
    for (order, count) in counts {
        assert!(
            order
                .iter()
                .zip(0..)
                .all(|(value, position)| value % 2 == position % 2)
        );
        assert!(count.abs_diff(1000) < 120, "{count} of {order:?}");
    }
}
