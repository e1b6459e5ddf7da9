//! Holds both searches equal to counting every circle point by point.

use geo::Coord;
use proptest::prelude::*;

use super::Largest;
use super::lattice_circles::{Fineness, LatticeCircles};
use super::likelihood::Likelihood;
use super::place_circles::{Exact, PlaceCircles};
use crate::base::random::{Stream, random};
use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::window::tests::seeded;
use crate::null::one_each;
use crate::null::urn::Urn;
use crate::stats::sites::Sites;

fn within(points: &[Coord], centre: Coord, radius2: f64) -> f64 {
    points
        .iter()
        .filter(|&&p| norm2(p - centre) <= radius2)
        .count() as f64
}

/// The log likelihood of so many cases among so many subjects, at their own rate.
fn bernoulli(cases: f64, subjects: f64) -> f64 {
    let parts = [cases, subjects - cases]
        .into_iter()
        .filter(|&part| part > 0.0);
    parts.map(|part| part * (part / subjects).ln()).sum()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn among_controls(places in prop::collection::vec((0..9, 0..9), 12..60), n in 2..11_usize, radius in prop::sample::select(vec![2.0, f64::INFINITY])) {
        let pooled: Vec<Coord> =
            places.iter().map(|&(x, y)| (f64::from(x), f64::from(y)).into()).collect();
        let [cases, all] = [n, pooled.len()].map(|count| count as f64);
        let mut wanted = 0.0_f64;
        for (first, &centre) in pooled.iter().enumerate() {
            for (_, &through) in pooled.iter().enumerate().filter(|&(other, _)| other != first) {
                let radius2 = norm2(through - centre);
                let [c, m] = [&pooled[..n], &pooled].map(|points| within(points, centre, radius2));
                if c >= 2.0 && m <= all / 2.0 && radius2 <= radius * radius && c / m > cases / all {
                    let apart = bernoulli(c, m) + bernoulli(cases - c, all - m);
                    wanted = wanted.max(apart - bernoulli(cases, all));
                }
            }
        }
        let likelihood = Likelihood { n: cases, references: all, is_pooled: true };
        let (sites, sizes) = Sites::weighing(&one_each(&pooled).collect::<Vec<_>>());
        let circles = PlaceCircles::new(&sites.places, &sizes, Largest { share: 0.5, radius }).unwrap();
        let candidates = circles.candidates(&sites.locate(one_each(&pooled[..n])), likelihood, 0.0, &[f64::INFINITY]);
        prop_assert!((candidates.iter().map(|circle| circle.llr).fold(0.0, f64::max) - wanted).abs() < 1e-9);
    }

    #[test]
    fn patterns_side_by_side_score_as_they_do_alone(
        places in prop::collection::vec(((0..9, 0..9), 1..40_000), 12..60),
        n in prop::sample::select(vec![5, 300, 50_000]),
        is_pooled in any::<bool>(),
    ) {
        let places: Vec<_> = places.iter().map(|&((x, y), size)| ((f64::from(x), f64::from(y)).into(), f64::from(size + 5000))).collect();
        let (sites, sizes) = Sites::weighing(&places);
        let urn = if is_pooled { Urn::without_replacement(sizes.clone()) } else { Urn::with_replacement(&sizes).unwrap() };
        let likelihood = Likelihood { n: n as f64, references: sizes.iter().sum(), is_pooled };
        let circles = PlaceCircles::new(&sites.places, &sizes, Largest { share: 0.5, radius: f64::INFINITY }).unwrap();
        let draw = |number| urn.draw(n, &mut random(1, Stream::Null(number)));
        let numbers: Vec<usize> = (0..70).collect();
        let maxima = circles.maxima(&numbers, |number| Ok(draw(number)), likelihood, Exact { share: 0.5, from: f64::INFINITY }).unwrap();
        let floor = maxima.iter().copied().fold(f64::INFINITY, f64::min);
        let mut exact = 0;
        for (number, found) in maxima.into_iter().enumerate() {
            let alone = circles.candidates(&draw(number), likelihood, 0.0, &[f64::INFINITY]).iter().map(|circle| circle.llr).fold(0.0, f64::max);
            prop_assert_eq!(found, alone.max(floor));
            exact += usize::from(found == alone);
        }
        prop_assert!(exact >= 16);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn on_a_lattice(
        places in prop::collection::vec((0.0..9.0, 0.0..4.0), 310..400),
        fineness in prop::sample::select(vec![Fineness::Coarse, Fineness::Fine]),
        gap in prop::sample::select(vec![0.0, 3000.0]),
    ) {
        // With a gap, the right half is a part of its own, far from the left.
        let apart = |(x, y): (f64, f64)| if x > 4.5 { (x + gap, y + gap) } else { (x, y) };
        let places: Vec<Coord> = places.into_iter().map(apart).map(Coord::from).collect();
        let (references, points) = places.split_at(300);
        let n = points.len() as f64;
        let likelihood = Likelihood { n, references: 300.0, is_pooled: false };
        let bounds = Bounds::of(places.iter().copied());
        let stacks = |points: &[Coord]| points.iter().map(|&p| (p, 1)).collect::<Vec<_>>();
        let circles = LatticeCircles::new(bounds, &stacks(references), 4..=150, 0.0..=f64::INFINITY, fineness);
        let mut scores = Vec::new();
        for size in circles.layouts.iter().flat_map(|layout| &layout.sizes).flatten() {
            // Of millions of circles, only those near a part can hold anything.
            let is_near = |centre: &Coord| [0.0, gap].iter().any(|at| (centre.x - at).abs().max((centre.y - at).abs()) < 10.0 + size.radius);
            for (circle, centre) in (0..size.circles()).map(|circle| (circle, size.centre(circle))).filter(|(_, centre)| is_near(centre)) {
                if size.is_in_margin(circle) {
                    continue;
                }
                let c = within(points, centre, size.radius.powi(2));
                if c < 2.0 {
                    continue;
                }
                let m = within(references, centre, size.radius.powi(2));
                let e = n * m / 300.0;
                if (4.0..=150.0).contains(&m) && c > e {
                    scores.push(c * (c / e).ln() + (n - c) * ((n - c) / (n - e)).ln());
                }
            }
        }
        let wanted = scores.iter().copied().fold(0.0, f64::max);
        for floor in [0.5, 1.5, 3.0] {
            let above = scores.iter().filter(|&&score| score > floor).count();
            prop_assert_eq!(circles.candidates(&stacks(points), likelihood, floor).len(), above);
        }
        // The second search reuses the counters of the first.
        for _ in 0..2 {
            prop_assert!(wanted > 0.0 && (circles.best(&stacks(points), likelihood, |_| true).unwrap().llr - wanted).abs() < 1e-9);
        }
    }
}
