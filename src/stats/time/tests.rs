//! Holds the table, the chains and the scan equal to looking at every pair and every cylinder.

use geo::Coord;
use proptest::prelude::*;

use super::chains::links;
use super::close_pairs::ClosePairs;
use super::cylinder_circles::CylinderCircles;
use super::cylinders::{Calendar, CylinderScan};
use super::events::Events;
use super::expected::Expected;
use super::knox::Knox;
use super::knox_lanes::Lanes;
use crate::base::progress::Progress;
use crate::distance::space::Space;
use crate::geometry::planar::norm2;
use crate::geometry::window::tests::seeded;
use crate::null::shuffled_table::Occurrence;
use crate::stats::scan::Largest;

/// On a lattice, where ties are common. With a `crowd`, so many more share two places.
fn events(rows: &[(i32, i32, i32)], crowd: usize) -> (Vec<Coord>, Vec<i32>) {
    let crowded = (0..crowd as i32).map(|row| (row % 2, 0, row * 7 % 20));
    rows.iter()
        .copied()
        .chain(crowded)
        .map(|(x, y, day)| {
            (
                Coord {
                    x: x.into(),
                    y: y.into(),
                },
                day,
            )
        })
        .unzip()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_table_and_the_chains_equal_those_of_all_pairs(
        rows in prop::collection::vec((0..9, 0..9, 0..20), 5..80),
        crowd in prop::sample::select(vec![0, 240]),
        steps in prop::sample::select(vec![1, 5000]),
    ) {
        let (points, days) = events(&rows, crowd);
        let events = Events::of(&points);
        let pairs = ClosePairs::new(&events, &[2.0, 3.5], &Space::Plane);
        let times: Vec<u32> = events.arranged(&days).iter().map(|&day| day as u32 * steps).collect();
        let ones = vec![1; times.len()];
        let progress = Progress::default();
        let engine = crate::stats::engine::Engine::new(&crate::TestOptions::default(), &progress);
        let null = crate::null::shuffled::Shuffled(&times);
        let knox = Knox::new(&pairs, events.occurrences(&times, &ones), &[3 * steps, 7 * steps], &progress);
        let tables = engine.simulate(&null, &Lanes(&knox), 0..67).unwrap();
        let places = events.arranged(&points);
        let all_pairs = || (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        for number in [0, 66] {
            let times = engine.draw(&null, number).unwrap();
            let mut wanted = vec![0; 12];
            for (a, b) in all_pairs() {
                let apart = norm2(places[a] - places[b]).sqrt();
                let row = usize::from(apart > 0.0) + usize::from(apart >= 2.0) + usize::from(apart >= 3.5);
                let lag = times[a].abs_diff(times[b]) / steps;
                wanted[3 * row + usize::from(lag >= 3) + usize::from(lag >= 7)] += 1;
            }
            prop_assert_eq!(&tables[number], &wanted);
            prop_assert_eq!(&knox.table_of(&events.occurrences(&times, &ones)).unwrap(), &wanted);
        }

        let found = links(&pairs, (&days.iter().map(|&day| day.into()).collect::<Vec<_>>(), &ones), 2, &progress).unwrap();
        let mut earlier = vec![0; points.len()];
        for (a, b) in all_pairs().filter(|&(a, b)| norm2(points[a] - points[b]) < 3.5 * 3.5 && (days[a] - days[b]).abs() < 2) {
            earlier[if days[a] >= days[b] { a } else { b }] += 1;
            prop_assert!(found[a].chain > 0 && found[a].chain == found[b].chain);
        }
        prop_assert_eq!(found.iter().map(|own| own.earlier).collect::<Vec<_>>(), earlier);
        prop_assert!(found.iter().all(|own| (own.chain == 0) == (own.earlier + own.later == 0)));
    }

    #[test]
    fn the_scan_equals_the_best_of_all_cylinders(
        rows in prop::collection::vec((0..9, 0..9, 0..20), 20..150),
        crowd in prop::sample::select(vec![0, 140]),
        longest in 1..12_i32,
        is_ongoing in any::<bool>(),
        quiet_days in 0..3_i32,
    ) {
        let (points, mut days) = events(&rows, crowd);
        days.iter_mut().for_each(|day| *day %= 20 - quiet_days);
        let n = points.len() as f64;
        let last_day = days.iter().max().unwrap() + quiet_days;
        let mut wanted = 0.0_f64;
        for (centre, radius2) in (0..81).flat_map(|at| (0..129).map(move |radius2| (Coord { x: (at % 9).into(), y: (at / 9).into() }, f64::from(radius2)))) {
            if !points.contains(&centre) || !points.iter().any(|&p| norm2(p - centre) == radius2) {
                continue;
            }
            let mut sums = [[0.0_f64; 21]; 2];
            for (&p, &day) in points.iter().zip(&days) {
                let inside = f64::from(norm2(p - centre) <= radius2);
                for (sums, added) in sums.iter_mut().zip([inside, 1.0]) {
                    sums.iter_mut().skip(day as usize + 1).for_each(|sum| *sum += added);
                }
            }
            for (first, last) in (0..20_i32).flat_map(|first| (first..(first + longest).min(20)).map(move |last| (first, last))) {
                let [count, period]: [f64; 2] = sums.map(|sums| sums[last as usize + 1] - sums[first as usize]);
                let expected = sums[0][20] * period / n;
                if count >= 2.0 && count > expected && sums[0][20] <= n / 2.0 && (!is_ongoing || last == last_day) {
                    wanted = wanted.max(count * (count / expected).ln() + (n - count) * ((n - count) / (n - expected)).ln());
                }
            }
        }
        let events = Events::of(&points);
        let (calendar, positions) = Calendar::new(&events.arranged(&days), &vec![1; days.len()], longest, is_ongoing.then_some(last_day));
        let expected = Expected::as_they_are(&events, &vec![1; days.len()]);
        let circles = CylinderCircles::new(&events.sites, &expected.totals, 20, Largest { share: 0.5, radius: f64::INFINITY }, 8.0);
        let scan = CylinderScan::new(&events.sites, expected, calendar, circles);
        let found = scan.best(&scan.dated(&events, &positions)).map_or(0.0, |best| best.circle.llr);
        prop_assert!((found - wanted).abs() < 1e-9, "{found} for {wanted}");
    }

    #[test]
    fn the_queue_lists_what_a_new_scan_for_each_spot_would(
        rows in prop::collection::vec((0..9, 0..9, 0..20), 20..150),
        least in prop::sample::select(vec![0.0, 2.0]),
    ) {
        let (points, days) = events(&rows, 0);
        let events = Events::of(&points);
        let (calendar, positions) = Calendar::new(&events.arranged(&days), &vec![1; days.len()], 5, None);
        let expected = Expected::as_they_are(&events, &vec![1; days.len()]);
        let circles = CylinderCircles::new(&events.sites, &expected.totals, 20, Largest { share: 0.5, radius: f64::INFINITY }, 8.0);
        let mut scan = CylinderScan::new(&events.sites, expected, calendar, circles);
        let dated = scan.dated(&events, &positions);
        let listed = Vec::from_iter(scan.apart(&dated, least).map(|spot| (spot.circle.centre, spot.circle.radius, spot.period)));
        let mut wanted = Vec::new();
        while let Some(spot) = scan.best(&dated).filter(|spot| spot.circle.llr > least) {
            wanted.push((spot.circle.centre, spot.circle.radius, spot.period));
            for (&centre, steps) in events.sites.iter().zip(&mut scan.circles.steps) {
                steps.retain(|step| spot.circle.is_apart_from(centre, norm2(events.sites[step.site as usize] - centre).sqrt()));
            }
        }
        prop_assert_eq!(listed, wanted);
    }

    #[test]
    fn with_people_it_equals_the_best_of_all_cylinders_too(
        rows in prop::collection::vec((0..12_u32, 0..10_i32), 10..200),
        people in prop::collection::vec(1..60_i32, 120),
        (varies, is_ongoing) in any::<(bool, bool)>(),
        longest in 1..6_usize,
    ) {
        // The places lie in a row, and the first has next to nobody.
        let sites: Vec<Coord> = (0..12).map(|site| (f64::from(site), 0.0).into()).collect();
        let days: Vec<i32> = rows.iter().map(|row| row.1).collect();
        let (calendar, positions) = Calendar::new(&days, &vec![1; days.len()], longest as i32, is_ongoing.then_some(9));
        let of_day = |day: usize| (0..12).map(|site| f64::from(people[12 * day + site]) * if site == 0 { 0.01 } else { 1.0 }).collect::<Vec<_>>();
        let weights: Vec<Vec<f64>> = (0..if varies { calendar.days.len() } else { 1 }).map(of_day).collect();
        let (totals, n) = (calendar.totals(), rows.len() as f64);
        let expects = |site: usize, day: usize| {
            let own = &weights[day % weights.len()];
            totals[day] as f64 * own[site] / own.iter().sum::<f64>()
        };
        let mut wanted = 0.0_f64;
        for (centre, radius) in (0..12_usize).flat_map(|centre| (0..12).map(move |radius| (centre, radius))) {
            let held = || (0..12).filter(|site| centre.abs_diff(*site) <= radius);
            let within = |days: std::ops::Range<usize>| days.flat_map(|day| held().map(move |site| expects(site, day))).sum::<f64>();
            for (first, last) in (0..totals.len()).flat_map(|last| (0..=last).map(move |first| (first, last))) {
                let is_in = |(row, &day): (&(u32, i32), &u32)| centre.abs_diff(row.0 as usize) <= radius && (first..=last).contains(&(day as usize));
                let (count, expected) = (rows.iter().zip(&positions).filter(|&own| is_in(own)).count() as f64, within(first..last + 1));
                let is_allowed = calendar.days[last] - calendar.days[first] < longest as i32 && (!is_ongoing || last + 1 == totals.len());
                if is_allowed && count >= 2.0 && count > expected && within(0..totals.len()) <= n / 2.0 {
                    wanted = wanted.max(count * (count / expected).ln() + (n - count) * ((n - count) / (n - expected)).ln());
                }
            }
        }
        let expected = Expected::by_weight(&totals, &weights);
        let circles = CylinderCircles::new(&sites, &expected.totals, 10, Largest { share: 0.5, radius: f64::INFINITY }, 8.0);
        let scan = CylinderScan::new(&sites, expected, calendar, circles);
        let events: Vec<_> = rows.iter().zip(positions).map(|(row, day)| Occurrence { site: row.0, day, count: 1 }).collect();
        let found = scan.best(&scan.occurring(&events)).map_or(0.0, |best| best.circle.llr);
        prop_assert!((found - wanted).abs() < 1e-9, "{found} for {wanted}");
    }
}
