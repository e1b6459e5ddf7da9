//! Holds every search equal to a plain table of all pairs, and the joins to their rules.

use std::sync::Arc;

use geo::{Coord, LineString};
use proptest::prelude::*;

use super::build::Line;
use super::joins::Joining;
use super::shortcuts::Shortcuts;
use super::sites::NetworkSites;
use super::{Network, Place};
use crate::geometry::planar::norm2;
use crate::geometry::window::tests::seeded;

pub(crate) fn network(paths: &[Vec<(f64, f64)>], gap: f64, at_crossings: bool) -> Arc<Network> {
    let paths: Vec<LineString> = paths.iter().map(|path| path.clone().into()).collect();
    let lines: Vec<Line> = paths
        .iter()
        .map(|path| Line {
            path,
            density: 1.0,
            size: 1.0,
        })
        .collect();
    Arc::new(
        Network::new(&lines, Joining { gap, at_crossings }, 1.0, |a, b| {
            norm2(a - b).sqrt()
        })
        .unwrap(),
    )
}

/// The distance between every two places, by Floyd and Warshall's algorithm.
fn all_pairs(network: &Network, places: &[Place]) -> Vec<Vec<f64>> {
    let nodes = network.nodes.len();
    let mut table = vec![vec![f64::INFINITY; nodes]; nodes];
    for edge in &network.edges {
        let [a, b] = edge.ends.map(|node| node as usize);
        (table[a][a], table[b][b], table[a][b], table[b][a]) = (0.0, 0.0, edge.length, edge.length);
    }
    for via in 0..nodes {
        for (a, b) in (0..nodes).flat_map(|a| (0..nodes).map(move |b| (a, b))) {
            table[a][b] = table[a][b].min(table[a][via] + table[via][b]);
        }
    }
    let exits = |place: Place| {
        let edge = network.edges[place.edge as usize];
        [
            (edge.ends[0] as usize, place.along),
            (edge.ends[1] as usize, edge.length - place.along),
        ]
    };
    let between = |from: Place, to: Place| {
        let direct = if from.edge == to.edge {
            (from.along - to.along).abs()
        } else {
            f64::INFINITY
        };
        let routes = exits(from)
            .into_iter()
            .flat_map(|(a, first)| exits(to).map(|(b, last)| first + table[a][b] + last));
        routes.fold(direct, f64::min)
    };
    places
        .iter()
        .map(|&from| places.iter().map(|&to| between(from, to)).collect())
        .collect()
}

proptest! {
    #![proptest_config(seeded(120))]

    /// On a lattice, where loops, flyovers, islands, ties and shared places are all common.
    #[test]
    fn searches_equal_the_table_of_all_pairs(
        paths in prop::collection::vec(prop::collection::vec((0..7_i32, 0..7_i32), 2..4), 1..12),
        points in prop::collection::vec((0..14, 0..14), 4..30),
        k in 1..4_usize,
        limit in 0.1..9.0,
        listed in 1..20_usize,
    ) {
        let mut paths: Vec<Vec<(f64, f64)>> = paths.iter().map(|path| path.iter().map(|&(x, y)| (f64::from(x), f64::from(y))).collect()).collect();
        paths.push(vec![(0.0, 0.0), (1.0, 0.0)]);
        let network = network(&paths, 0.0, false);
        let points: Vec<Coord> = points.iter().map(|&(x, y)| (f64::from(x) / 2.0, f64::from(y) / 2.0).into()).collect();
        let places = network.locate_all(&points);
        let table = all_pairs(&network, &places);
        let sites = NetworkSites::new(&network, &points, 0..);
        let askers: Vec<_> = places.iter().copied().zip((0..).map(Some)).collect();
        let is_near = |found: f64, wanted: f64| (found - wanted).abs() < 1e-9 || found.is_nan() && wanted.is_infinite();

        let shortcuts = Shortcuts::new(&network, listed);
        let [walked, read] = [None, Some(&shortcuts)].map(|shortcuts| sites.by_walks(&askers, 1, usize::MAX, shortcuts).unwrap());
        let bits = |distances: &[f64]| distances.iter().map(|distance| distance.to_bits()).collect::<Vec<_>>();
        prop_assert_eq!((bits(&walked.distances), &walked.rows), (bits(&read.distances), &read.rows));
        for p in points.iter().copied().chain(places.iter().map(|&place| network.coordinates(place))) {
            prop_assert!(shortcuts.nearest_edge(p).is_none_or(|found| found == network.nearest_edge(p)));
        }

        for found in [sites.by_walks(&askers, k, usize::MAX, None).unwrap(), sites.by_labels(&askers, k)] {
            for (own, distances) in table.iter().enumerate() {
                let mut others = distances.clone();
                others.remove(own);
                others.sort_by(f64::total_cmp);
                for (slot, wanted) in (own * k..).zip(&others[..k]) {
                    prop_assert!(is_near(found.distances[slot], *wanted));
                    let row = found.rows[slot] as usize;
                    prop_assert!(wanted.is_infinite() || row != own && is_near(distances[row], *wanted));
                }
            }
        }
        let targets = NetworkSites::new(&network, &points[..2], 0..);
        let to_targets = targets.distances_from(&points, &targets.labels());
        for (own, count) in sites.count_within(&points, limit).into_iter().enumerate() {
            prop_assert_eq!(count, table[own].iter().filter(|&&distance| distance <= limit).count());
            prop_assert!(is_near(to_targets[own], table[own][0].min(table[own][1])));
            let (length, vertices) = network.route(places[0], places[own]).unwrap_or((f64::NAN, Vec::new()));
            let drawn: f64 = vertices.windows(2).map(|pair| norm2(pair[1] - pair[0]).sqrt()).sum();
            prop_assert!(is_near(length, table[0][own]) && (length.is_nan() || is_near(drawn, length)));
        }
    }
}

#[test]
fn lines_join_where_the_rules_say_and_nowhere_else() {
    let main = vec![(0.0, 0.0), (10.0, 0.0)];
    let parts = |other: &[(f64, f64)], gap, at_crossings| {
        network(&[main.clone(), other.into()], gap, at_crossings)
            .part_lengths
            .len()
    };
    let [tee, short, crossing] = [0.0, 0.3, -4.0].map(|y| [(5.0, y), (5.0, 5.0)]);
    assert_eq!([parts(&tee, 0.5, false), parts(&tee, 0.0, false)], [1, 2]);
    assert_eq!(
        [parts(&short, 0.5, false), parts(&short, 0.2, false)],
        [1, 2]
    );
    assert_eq!(
        [parts(&crossing, 0.5, true), parts(&crossing, 0.5, false)],
        [1, 2]
    );

    let twice = network(
        &[
            main.clone(),
            vec![(10.0, 0.0), (0.0, 0.0)],
            vec![(2.0, 0.0), (6.0, 0.0)],
            short.into(),
        ],
        0.5,
        false,
    );
    assert!((twice.length() - 14.7).abs() < 1e-9);
    let unjoined = network(&[main, short.into()], 0.2, false);
    let gaps: Vec<f64> = unjoined
        .loose_ends(2.0)
        .into_iter()
        .filter_map(|(_, gap)| gap)
        .collect();
    assert_eq!(gaps, [0.3]);
}

#[test]
fn a_loop_that_stops_short_of_its_own_line_is_closed() {
    let lasso = network(
        &[vec![
            (0.0, 0.0),
            (10.0, 0.0),
            (10.0, 4.0),
            (5.0, 4.0),
            (5.0, 0.1),
        ]],
        0.5,
        false,
    );
    let [from, to] = [(4.0, 0.0), (5.0, 1.0)].map(|p| lasso.locate(p.into()));
    assert!((lasso.route(from, to).unwrap().0 - 2.0).abs() < 1e-9);
}
