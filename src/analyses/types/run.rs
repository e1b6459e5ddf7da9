//! Which types go together, and which are each other's nearest neighbours: the nearest-neighbour table (Pielou, 1961) and
//! the colocation quotient (Leslie and Kronenfeld, 2011).

use geo::Coord;

use super::association::associations;
use super::pairs::{Judged, Pairs};
use super::result::{Colocation, TypeCount, TypePair};
use super::shuffles::{Shuffler, Typed};
use super::summed::{Summed, Tally, add};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, count, counted};
use crate::distance::space::Space;
use crate::null::Null;
use crate::stats::benjamini_hochberg;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::{
    Alternative, FEWER_SIMULATIONS, Test, TestOptions, Verdict, index_of,
};
use crate::stats::pattern::selection::Selection;
use crate::stats::statistic::Statistic;
use rayon::prelude::*;

const MOST_TYPES: usize = 300;
/// Shuffles times their size, past which no more are made unasked.
const MOST_WORK: f64 = 1e10;

/// Tests which types go together, and which are each other's nearest neighbours. It needs no window.
///
/// ```
/// use nearstat::{TestOptions, Verdict, colocation};
///
/// let trees = (0..40).map(|i| ((f64::from(i * i), 0.0), if i < 20 { "oak" } else { "ash" }));
/// let result = colocation(trees, &TestOptions::default())?;
/// assert_eq!(result.test.verdict, Verdict::Segregated);
/// assert_eq!((result.pairs[3].name.as_str(), result.pairs[3].observed), ("oak to oak", 20.0));
/// # Ok::<(), nearstat::Error>(())
/// ```
pub fn colocation(
    points: impl IntoIterator<Item = (impl Into<Coord>, impl ToString)>,
    options: &TestOptions,
) -> Result<Colocation> {
    let (points, labels): (Vec<Coord>, Vec<String>) = points
        .into_iter()
        .map(|(p, label)| (p.into(), label.to_string()))
        .unzip();
    let mut names = labels.clone();
    names.sort_unstable();
    names.dedup();
    let types: Vec<u32> = labels
        .iter()
        .map(|label| names.partition_point(|name| name < label) as u32)
        .collect();
    let points = Selection::all(points, &Space::Plane)?.weighted().collect();
    let all = Typed {
        points,
        types,
        window: None,
    };
    of_samples(
        &[all],
        &names,
        (None, &Space::Plane),
        options,
        &Progress::default(),
    )
}

/// The same for some samples, and pairs within a `radius`. Each of the `names` has some point.
pub(crate) fn of_samples(
    samples: &[Typed],
    names: &[String],
    (radius, space): (Option<f64>, &Space),
    options: &TestOptions,
    progress: &Progress,
) -> Result<Colocation> {
    options.check()?;
    let points = samples.iter().map(|sample| sample.points.len()).sum();
    check(points, names.len(), options)?;
    let affordable = MOST_WORK / (points + names.len().pow(2)) as f64;
    let engine = Engine::new(options, progress)
        .fewer_for(points, FEWER_SIMULATIONS)
        .at_most(affordable as usize);
    let mut result = nearest(samples, names, space, engine)?;
    let found = associations(samples, names.len(), radius, &engine)?;
    for (pair, own) in result.pairs.iter_mut().zip(found.pairs) {
        pair.association = Some(own);
    }
    result.association_nsim = found.nsim;
    if result.warnings.is_empty() {
        let level =
            options.alpha * found.undecided as f64 / (names.len() * (names.len() + 1) / 2) as f64;
        result
            .warnings
            .extend(undecided_warning(found.undecided, level));
    }
    if !found.has_room {
        let message = "No point is as far as `r` inside its window, so shifts cannot show which types go together. Give a smaller `r`, or the true `window`.";
        result
            .warnings
            .push(Warning::new(WarningCode::SmallSample, message));
    }
    Ok(result)
}

/// The table of nearest neighbours and its tests.
fn nearest(
    samples: &[Typed],
    names: &[String],
    space: &Space,
    engine: Engine,
) -> Result<Colocation> {
    let options = &engine.options;
    let shuffler = |sample| Shuffler::new(sample, names.len(), space, engine.progress);
    let shufflers: Vec<Shuffler> = samples.par_iter().map(shuffler).collect::<Result<_>>()?;
    let (mut totals, mut expected) = (vec![0.0; names.len()], vec![0.0; names.len().pow(2)]);
    for (sample, shuffler) in samples.iter().zip(&shufflers) {
        add(&mut totals, &sample.counts(names.len()));
        add(&mut expected, &shuffler.expected());
    }
    let counts = names.iter().zip(totals).map(|(name, n)| TypeCount {
        name: name.clone(),
        n: n as usize,
    });
    let counts: Vec<TypeCount> = counts.collect();
    let all = Summed::new(shufflers, names.len(), &engine)?;
    let mut tally = Tally::new(names.len());
    let mut two_alone = Pairs::new(samples, names.len(), space, engine);
    engine.until_decided(|numbers| {
        let nsim = numbers.end;
        all.simulate(&engine, numbers, &mut tally)?;
        two_alone.judge(nsim)?;
        // A type alone has only its own as neighbours, so it is judged among all the points.
        for own in 0..names.len() {
            let pair = own * (names.len() + 1);
            two_alone.judged[pair] = Judged {
                observed: all.observed[pair],
                expected: expected[pair],
                p: tally.p(pair),
                is_at_floor: tally.as_extreme(pair) == 0,
            };
        }
        let mut result = Colocation {
            pairs: pairs(
                &counts,
                [&all.observed, &expected],
                &two_alone.judged,
                options.alpha,
            ),
            test: overall(&counts, [&all.observed, &expected], &tally, &engine),
            types: counts.clone(),
            association_nsim: 0,
            warnings: Vec::new(),
        };
        let least = Alternative::TwoSided.least_p(nsim);
        let open = result
            .pairs
            .iter()
            .filter(|pair| pair.p <= least && pair.p_adjusted >= options.alpha)
            .count();
        // Among so many tests, a pair at the least p needs this level to be significant.
        let level = options.alpha * open.max(1) as f64 / result.pairs.len() as f64;
        result.warnings.extend(options.warning_for(&result.test));
        result.warnings.extend(undecided_warning(open, level));
        let adjusted = (open > 0 || result.test.undecided).then_some(least * options.alpha / level);
        Ok((result, adjusted))
    })
}

fn check(points: usize, types: usize, options: &TestOptions) -> Result<()> {
    if options.alternative != Alternative::TwoSided {
        return Err(Error::usage(
            "the test of types is two-sided",
            "Leave out `alternative`.",
        ));
    }
    if types > MOST_TYPES {
        let cause = format!(
            "there are {} types, above the limit of {MOST_TYPES}",
            count(types)
        );
        return Err(Error::limit(
            cause,
            "Give `by` a field with fewer values, or select some with `filter`.",
        ));
    }
    if types < 2 {
        let cause = format!(
            "at least 2 types are needed, but there {} {types} among {}",
            agree(types, "is", "are"),
            counted(points, "point")
        );
        return Err(Error::new(
            ErrorKind::TooFewPoints,
            cause,
            "Check the field of `by`, and any `filter`.",
        ));
    }
    Ok(())
}

fn undecided_warning(open: usize, level: f64) -> Option<Warning> {
    if open == 0 {
        return None;
    }
    let message = format!(
        "Among so many tests, the shuffles are too few to decide for {}. Use `nsim={}`, or fewer types.",
        counted(open, "pair"),
        ((2.0 / level).ceil() as usize).min(limits::SIMULATIONS)
    );
    Some(Warning::new(WarningCode::TooFewSimulations, message))
}

fn pairs(
    counts: &[TypeCount],
    [observed, expected]: [&[f64]; 2],
    judged: &[Judged],
    alpha: f64,
) -> Vec<TypePair> {
    let p: Vec<f64> = judged.iter().map(|pair| pair.p).collect();
    let mut pairs = Vec::new();
    for (pair, p_adjusted) in benjamini_hochberg::adjust(&p).into_iter().enumerate() {
        let [from, to] = [pair / counts.len(), pair % counts.len()];
        let expected = expected[pair];
        let own = judged[pair];
        let leaning = match (own.observed > own.expected, observed[pair] > expected) {
            (true, true) => Verdict::Near,
            (false, false) => Verdict::Far,
            _ => Verdict::Random,
        };
        pairs.push(TypePair {
            name: format!("{} to {}", counts[from].name, counts[to].name),
            association: None,
            from: counts[from].name.clone(),
            to: counts[to].name.clone(),
            observed: observed[pair],
            expected,
            index: Some(observed[pair] / expected).filter(|index| index.is_finite()),
            p: p[pair],
            p_adjusted,
            verdict: leaning.if_significant(p_adjusted, alpha),
            pair_observed: own.observed,
            pair_expected: own.expected,
            pair_index: Some(own.observed / own.expected).filter(|index| index.is_finite()),
        });
    }
    pairs
}

fn overall(
    counts: &[TypeCount],
    [observed, expected]: [&[f64]; 2],
    tally: &Tally,
    engine: &Engine,
) -> Test {
    let same_type = observed.iter().step_by(counts.len() + 1).sum();
    let mut test = engine.ranked(
        Null::Shuffled,
        Statistic::SameType,
        same_type,
        &tally.same_type,
    );
    // The mean of all possible shuffles is known exactly.
    test.expected = expected.iter().step_by(counts.len() + 1).sum();
    test.index = index_of(same_type, test.expected);
    test.meaning(Verdict::Segregated, Verdict::Mixed)
}
