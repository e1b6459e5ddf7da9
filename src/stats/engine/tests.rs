//! The engine's exactness, which every test inherits. Samples are single numbers here, so that
//! enough runs fit in a second to tell a rate of 5% from one of 6%.

use rand::RngExt;

use super::scales::ScaledStatistic;
use super::*;
use crate::base::random::Random;
use crate::stats::hypothesis::{Alternative, Verdict};
use crate::stats::statistic::Effect;

const RUNS: u64 = 20_000;

/// Draws below 1, in so many equal steps.
struct Steps(f64);

impl Chance for Steps {
    type Sample = [f64; 2];

    fn kind(&self) -> Null {
        Null::Uniform
    }

    fn draw(&self, random: &mut Random) -> Result<[f64; 2]> {
        Ok([(); 2].map(|()| (random.random::<f64>() * self.0).floor() / self.0))
    }
}

fn first(sample: &[f64; 2]) -> Result<f64> {
    Ok(sample[0])
}

/// Its second scale is skewed and far wider, which standardising must make up for.
struct TwoScales([f64; 2]);

impl ScaledStatistic for TwoScales {
    type Sample = [f64; 2];

    fn name(&self) -> Statistic {
        Statistic::AreaCounts
    }

    fn scales(&self) -> Vec<f64> {
        vec![1.0, 2.0]
    }

    fn data(&self) -> &[f64; 2] {
        &self.0
    }

    fn values(&self, [narrow, wide]: &[f64; 2]) -> Vec<f64> {
        vec![*narrow, 100.0 * wide.powi(3)]
    }

    fn effect(&self, _: usize) -> Effect {
        Effect {
            observed: 0.0,
            expected: 0.0,
            within: 0.0,
        }
    }
}

/// How often p is at most 0.05, for data that the null drew.
fn false_alarms(
    null: &Steps,
    alternative: Alternative,
    p: impl Fn(Engine, [f64; 2]) -> f64 + Sync,
) -> f64 {
    let alarms = (0..RUNS).into_par_iter().filter(|&seed| {
        let options = TestOptions {
            nsim: Some(39),
            seed,
            alternative,
            ..TestOptions::default()
        };
        let data = null.draw(&mut random(seed, Stream::Process)).unwrap();
        p(Engine::new(&options, &Progress::default()), data) <= 0.05
    });
    alarms.count() as f64 / RUNS as f64
}

#[track_caller]
fn assert_exact(rate: f64) {
    // This is three standard errors.
    assert!((rate - 0.05).abs() < 0.0047, "{rate}");
}

#[test]
fn a_rank_is_exact_and_ties_only_make_it_cautious() {
    for alternative in [
        Alternative::TwoSided,
        Alternative::Clustered,
        Alternative::Regular,
    ] {
        let rate = |null: Steps| {
            false_alarms(&null, alternative, |engine, data| {
                engine
                    .rank(&null, &first, Statistic::MeanDistance, data[0])
                    .unwrap()
                    .p
            })
        };
        assert_exact(rate(Steps(1e12)));
        assert!(rate(Steps(20.0)) < 0.05);
    }
}

#[test]
fn the_best_of_several_scales_is_exact() {
    let null = Steps(1e12);
    assert_exact(false_alarms(
        &null,
        Alternative::Clustered,
        |engine, data| {
            let mean = engine.ranked(Null::Uniform, Statistic::MeanDistance, 1.0, &[1.0]);
            engine
                .rank_over_scales(&null, &TwoScales(data), mean)
                .unwrap()
                .p
        },
    ));
}

#[test]
fn a_search_is_exact() {
    let null = Steps(1e12);
    assert_exact(false_alarms(
        &null,
        Alternative::Clustered,
        |engine, data| {
            let (maxima, _) = engine
                .maxima(
                    |numbers| engine.simulate(&null, &first, numbers),
                    Some(data[0]),
                )
                .unwrap();
            Tails::by_rank(data[0], &maxima).upper
        },
    ));
}

#[test]
fn a_search_that_stops_early_changes_no_significant_p() {
    let (null, progress) = (Steps(1e12), Progress::default());
    let engine = Engine::new(&TestOptions::default(), &progress);
    let simulate = |numbers| engine.simulate(&null, &first, numbers);
    let (all, _) = engine.maxima(simulate, None).unwrap();
    for best in (0..200).map(|step| f64::from(step) / 200.0) {
        let (some, _) = engine.maxima_while_in_doubt(simulate, Some(best)).unwrap();
        let [early, full] = [&some, &all].map(|maxima| Tails::by_rank(best, maxima).upper);
        assert!(
            early == full || early.min(full) > 0.05,
            "{early} for {full}"
        );
        assert!(best > 0.7 || some.len() < 200, "{best}: {}", some.len());
    }
}

#[test]
fn simulations_are_added_only_while_they_keep_p_from_the_level() {
    let progress = Progress::default();
    let test = |observed, nsim| {
        let options = TestOptions {
            nsim,
            alpha: 0.0005,
            ..TestOptions::default()
        };
        Engine::new(&options, &progress)
            .rank(&Steps(1e12), &first, Statistic::MeanDistance, observed)
            .unwrap()
    };
    let [usual, beyond, given] = [test(0.5, None), test(-1.0, None), test(-1.0, Some(999))];
    assert_eq!([usual.nsim, beyond.nsim, given.nsim], [999, 7999, 999]);
    assert!(beyond.verdict == Verdict::Clustered && given.undecided);
    assert_eq!(beyond.simulated()[..999], *usual.simulated());
}
