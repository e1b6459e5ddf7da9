//! Holds both searches equal to counting every circle point by point.

use geo::Coord;
use proptest::prelude::*;

use super::Circles;
use super::lattice_circles::{Fineness, LatticeCircles};
use super::likelihood::Likelihood;
use super::place_circles::PlaceCircles;
use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::window::tests::seeded;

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
    fn among_controls(places in prop::collection::vec((0..9, 0..9), 12..60), n in 2..11_usize) {
        let pooled: Vec<Coord> =
            places.iter().map(|&(x, y)| (f64::from(x), f64::from(y)).into()).collect();
        let [cases, all] = [n, pooled.len()].map(|count| count as f64);
        let mut wanted = 0.0_f64;
        for (first, &centre) in pooled.iter().enumerate() {
            for (_, &through) in pooled.iter().enumerate().filter(|&(other, _)| other != first) {
                let radius2 = norm2(through - centre);
                let [c, m] = [&pooled[..n], &pooled].map(|points| within(points, centre, radius2));
                if c >= 2.0 && m <= all / 2.0 && c / m > cases / all {
                    let apart = bernoulli(c, m) + bernoulli(cases - c, all - m);
                    wanted = wanted.max(apart - bernoulli(cases, all));
                }
            }
        }
        let likelihood = Likelihood { n: cases, references: all, is_pooled: true };
        let places: Vec<(Coord, f64)> = pooled.iter().map(|&p| (p, 1.0)).collect();
        let circles = PlaceCircles::new(&places, all / 2.0).unwrap();
        prop_assert!((circles.best(&pooled[..n], likelihood, &|_| true) - wanted).abs() < 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn on_a_lattice(
        places in prop::collection::vec((0.0..9.0, 0.0..4.0), 310..400),
        steps in 2..4_u8,
        gap in prop::sample::select(vec![0.0, 3000.0]),
    ) {
        // With a gap, the right half is a part of its own, far from the left.
        let apart = |(x, y): (f64, f64)| if x > 4.5 { (x + gap, y + gap) } else { (x, y) };
        let places: Vec<Coord> = places.into_iter().map(apart).map(Coord::from).collect();
        let (references, points) = places.split_at(300);
        let n = points.len() as f64;
        let likelihood = Likelihood { n, references: 300.0, is_pooled: false };
        let bounds = Bounds::of(places.iter().copied());
        let circles =
            LatticeCircles::new(bounds, references, 4..=150, 0.0, Fineness { steps });
        let mut wanted = 0.0_f64;
        for size in circles.layouts.iter().flat_map(|layout| &layout.sizes).flatten() {
            // Of millions of circles, only those near a part can hold anything.
            let is_near = |centre: &Coord| [0.0, gap].iter().any(|at| (centre.x - at).abs().max((centre.y - at).abs()) < 10.0 + size.radius);
            for centre in (0..size.references.len() - 1).map(|circle| size.centre(circle)).filter(is_near) {
                let c = within(points, centre, size.radius.powi(2));
                if c < 2.0 {
                    continue;
                }
                let m = within(references, centre, size.radius.powi(2));
                let e = n * m / 300.0;
                if (4.0..=150.0).contains(&m) && c > e {
                    wanted = wanted.max(c * (c / e).ln() + (n - c) * ((n - c) / (n - e)).ln());
                }
            }
        }
        // The second search reuses the counters of the first.
        for _ in 0..2 {
            prop_assert!(wanted > 0.0 && (circles.best(points, likelihood, &|_| true) - wanted).abs() < 1e-9);
        }
    }
}
