use geo::Coord;
use proptest::prelude::*;

use super::finder::Finder;
use super::index::Index;
use super::neighbours::Neighbours;
use super::plane::grid::Grid;
use super::plane::triangulation::Triangulation;
use super::space::Space;
use crate::base::progress::Progress;
use crate::geometry::planar::norm2;
use crate::geometry::window::tests::seeded;

/// Up to several tiles' worth of points, in the layouts that break triangulations.
fn layouts() -> impl Strategy<Value = Vec<Coord>> {
    let draws = prop::collection::vec((0.0..1.0_f64, 0.0..1.0_f64), 7..1800);
    (0..10, draws, prop::sample::select(vec![0.0, 5_820_000.0])).prop_map(
        |(layout, draws, offset)| {
            let n = draws.len();
            let place = |(i, (u, v)): (usize, (f64, f64))| match layout {
                0 => (u * 1000.0, v * 700.0),
                1 => ((i % 37) as f64, (i / 37) as f64),
                2 => ((u * 30.0).floor() * 0.1, (v * 30.0).floor() * 0.1),
                3 => (u * 600.0, u * 800.0),
                4 if i == 3 => (500.0, 90.0),
                4 => (i as f64, 0.0),
                5 => ((i % 3) as f64 * 1e5, u * 100.0),
                6 if i == 0 => (0.0, 0.0),
                6 => (i as f64 / n as f64 * std::f64::consts::TAU).sin_cos(),
                7 => ((u * 2.0).floor(), (v * 2.0).floor()),
                8 if i % 10 == 0 => (u * 1e4, v * 1e4),
                8 => (u * 1e-4, v * 1e-4),
                _ => (u.powi(8), v.powi(8)),
            };
            draws
                .into_iter()
                .enumerate()
                .map(place)
                .map(|(x, y)| Coord {
                    x: x + offset,
                    y: y + offset,
                })
                .map(super::plane::triangulation::canonical)
                .collect()
        },
    )
}

fn brute_force(points: &[Coord], queries: &[Coord], k: usize, themselves: bool) -> Neighbours {
    let mut result = Neighbours {
        k,
        distances: vec![],
        rows: vec![],
    };
    for (asker, &query) in queries.iter().enumerate() {
        let others = points
            .iter()
            .zip(0_u32..)
            .filter(|&(_, row)| !themselves || row as usize != asker);
        let mut all: Vec<_> = others
            .map(|(&p, row)| (norm2(p - query).to_bits(), row))
            .collect();
        all.select_nth_unstable(k - 1);
        all[..k].sort_unstable();
        result.distances.extend(
            all[..k]
                .iter()
                .map(|&(bits, _)| f64::from_bits(bits).sqrt()),
        );
        result.rows.extend(all[..k].iter().map(|&(_, row)| row));
    }
    result
}

fn nearby(points: &[Coord]) -> Vec<Coord> {
    points
        .windows(2)
        .take(150)
        .flat_map(|pair| {
            [
                (pair[0] + pair[1]) / 2.0,
                pair[0] + Coord { x: 3.5, y: -40.0 },
            ]
        })
        .collect()
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_triangulation_equals_brute_force(points in layouts(), k in prop::sample::select(vec![1, 1, 2, 6])) {
        let triangulation = Finder::numbered(&points, &Space::Plane, &Progress::default()).unwrap();
        prop_assert!(triangulation.among_themselves(points.len(), k).unwrap() == brute_force(&points, &points, k, true));
        let queries = nearby(&points);
        prop_assert!(triangulation.nearest_to(&queries, k).unwrap() == brute_force(&points, &queries, k, false));
    }

    #[test]
    fn the_grid_equals_brute_force(points in layouts(), area_each in prop::sample::select(vec![1e-6, 1.0, 30.0, 500.0])) {
        let grid = Grid::new(&points, area_each);
        let counted = &points[..points.len() - 2];
        prop_assert!(grid.among_themselves(counted.len()) == brute_force(&points, counted, 1, true).distances);
        let queries = nearby(&points);
        let index = Index::new(&points, Some(area_each).filter(|_| points.len().is_multiple_of(2)), &Space::Plane);
        prop_assert!(index.among_themselves(counted.len()).unwrap() == grid.among_themselves(counted.len()));
        prop_assert!(index.nearest_to(&queries).unwrap() == brute_force(&points, &queries, 1, false).distances);
        for (&query, plain) in queries.iter().zip(brute_force(&points, &queries, 1, false).distances) {
            prop_assert_eq!(grid.nearest_to(&[query])[0], plain);
            let radius = plain * 2.345_678_9;
            let mut found = Vec::new();
            grid.within(query, radius, &mut found, |index, _| index);
            prop_assert_eq!(found.len(), points.iter().filter(|&&p| norm2(p - query).sqrt() <= radius).count());
        }
    }
}

#[test]
fn tiny_and_signed_zero_coordinates_are_accepted() {
    let points = [(1e-300, 0.0), (-0.0, 0.0), (3.0, 4.0)].map(Coord::from);
    let found = Triangulation::new(&points, &[0, 1, 2], &Progress::default())
        .unwrap()
        .among_themselves(3, 1)
        .unwrap();
    assert_eq!(
        (found.distances, found.rows),
        (vec![0.0, 0.0, 5.0], vec![1, 0, 0])
    );
}
