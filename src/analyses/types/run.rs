//! Which types are each other's nearest neighbours: the nearest-neighbour table (Pielou, 1961) and
//! the colocation quotient (Leslie and Kronenfeld, 2011).

use std::ops::Range;

use geo::Coord;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::result::{Colocation, TypeCount, TypePair};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::base::random::{Stream, random};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, counted};
use crate::distance::space::Space;
use crate::null::Null;
use crate::stats::benjamini_hochberg;
use crate::stats::hypothesis::{
    Alternative, DEFAULT_SIMULATIONS, Expectation, Method, Tails, Test, TestOptions, Verdict,
    needs_simulations,
};
use crate::stats::nearest::nearest_table::Links;
use crate::stats::pattern::selection::Selection;

const MOST_TYPES: usize = 300;
/// Shuffles times their size, past which no more are made unasked.
const MOST_WORK: f64 = 1e10;

/// Tests which types are each other's nearest neighbours, by shuffling the types. It needs no window.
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
    of_numbered(
        &Selection::all(points, &Space::Plane)?,
        &types,
        &names,
        options,
        &Progress::default(),
    )
}

/// The same for types given as positions among `names`, each of which some point has.
pub(crate) fn of_numbered(
    selection: &Selection,
    types: &[u32],
    names: &[String],
    options: &TestOptions,
    progress: &Progress,
) -> Result<Colocation> {
    options.check()?;
    let points = selection.used_points();
    check(points.len(), names.len(), options)?;
    let links = Links::of(points, &selection.space, progress)?;
    let types: Vec<u16> = links
        .order
        .iter()
        .map(|&at| types[at as usize] as u16)
        .collect();
    let mut counts: Vec<TypeCount> = names
        .iter()
        .map(|name| TypeCount {
            name: name.clone(),
            n: 0,
        })
        .collect();
    for &own in &types {
        counts[usize::from(own)].n += 1;
    }
    let observed = links.table(&types, names.len());
    let shuffler = Shuffler {
        links,
        types,
        count: names.len(),
        observed,
        seed: options.seed,
        progress,
    };

    let mut tally = Tally::new(names.len());
    let mut nsim = options.nsim.unwrap_or(DEFAULT_SIMULATIONS);
    loop {
        let more = shuffler.run(tally.same_type.len()..nsim)?;
        tally = tally.joined(more);
        let mut result = Colocation {
            pairs: pairs(&counts, &shuffler.observed, &tally, options.alpha),
            test: overall(&counts, &shuffler.observed, &tally, options),
            types: counts.clone(),
            warnings: Vec::new(),
        };
        let least = Alternative::TwoSided.least_p(nsim);
        let open = result
            .pairs
            .iter()
            .filter(|pair| pair.p <= least && pair.verdict == Verdict::Random)
            .count();
        let level = options.alpha * open.max(1) as f64 / result.pairs.len() as f64;
        let is_affordable =
            |&more: &usize| more as f64 * (points.len() + result.pairs.len()) as f64 <= MOST_WORK;
        match options
            .more_simulations(nsim, least, level)
            .filter(is_affordable)
        {
            Some(more) if open > 0 || result.test.undecided => nsim = more,
            _ => {
                result.warnings.extend(options.warning_for(&result.test));
                result.warnings.extend(undecided_warning(open, level));
                return Ok(result);
            }
        }
    }
}

fn check(points: usize, types: usize, options: &TestOptions) -> Result<()> {
    if options.nsim == Some(0) {
        return Err(needs_simulations("a test of types"));
    }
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
            "at least 2 types are needed, but the {} have {types}",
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

struct Shuffler<'a> {
    links: Links,
    types: Vec<u16>,
    count: usize,
    observed: Vec<f64>,
    seed: u64,
    progress: &'a Progress,
}

/// What the shuffles gave: for each pair how many were at most and at least the observed count.
struct Tally {
    at_most: Vec<u32>,
    at_least: Vec<u32>,
    /// For each shuffle, the points whose neighbour is of their own type.
    same_type: Vec<f64>,
}

impl Tally {
    fn new(types: usize) -> Self {
        Self {
            at_most: vec![0; types * types],
            at_least: vec![0; types * types],
            same_type: Vec::new(),
        }
    }

    fn joined(mut self, other: Self) -> Self {
        for pair in 0..self.at_most.len() {
            self.at_most[pair] += other.at_most[pair];
            self.at_least[pair] += other.at_least[pair];
        }
        self.same_type.extend(other.same_type);
        self
    }
}

impl Shuffler<'_> {
    fn run(&self, numbers: Range<usize>) -> Result<Tally> {
        let task = self.progress.start("Shuffling", numbers.len());
        let empty = || Tally::new(self.count);
        let tallies = numbers
            .into_par_iter()
            .try_fold(empty, |mut tally, number| {
                let mut types = self.types.clone();
                types.shuffle(&mut random(self.seed, Stream::Null(number)));
                let table = self.links.table(&types, self.count);
                for (pair, (&value, &observed)) in table.iter().zip(&self.observed).enumerate() {
                    // Shares of ties add up in another order each time.
                    let tie = 1e-9 * observed.max(1.0);
                    tally.at_most[pair] += u32::from(value <= observed + tie);
                    tally.at_least[pair] += u32::from(value >= observed - tie);
                }
                tally
                    .same_type
                    .push(table.iter().step_by(self.count + 1).sum());
                task.advance(1).map(|()| tally)
            });
        tallies.try_reduce(empty, |first, second| Ok(first.joined(second)))
    }
}

fn expected(counts: &[TypeCount], from: usize, to: usize) -> f64 {
    let n: usize = counts.iter().map(|count| count.n).sum();
    counts[from].n as f64 * (counts[to].n - usize::from(from == to)) as f64 / (n - 1) as f64
}

fn pairs(counts: &[TypeCount], observed: &[f64], tally: &Tally, alpha: f64) -> Vec<TypePair> {
    let share = |extreme: u32| f64::from(extreme + 1) / (tally.same_type.len() + 1) as f64;
    let tails = tally
        .at_most
        .iter()
        .zip(&tally.at_least)
        .map(|(&lower, &upper)| Tails {
            lower: share(lower),
            upper: share(upper),
        });
    let p: Vec<f64> = tails.map(|tails| Alternative::TwoSided.p(tails)).collect();
    let mut pairs = Vec::new();
    for (pair, p_adjusted) in benjamini_hochberg::adjust(&p).into_iter().enumerate() {
        let [from, to] = [pair / counts.len(), pair % counts.len()];
        let expected = expected(counts, from, to);
        let leaning = if observed[pair] > expected {
            Verdict::Near
        } else {
            Verdict::Far
        };
        pairs.push(TypePair {
            name: format!("{} to {}", counts[from].name, counts[to].name),
            from: counts[from].name.clone(),
            to: counts[to].name.clone(),
            observed: observed[pair],
            expected,
            index: Some(observed[pair] / expected).filter(|index| index.is_finite()),
            p: p[pair],
            p_adjusted,
            verdict: leaning.if_significant(p_adjusted, alpha),
        });
    }
    pairs
}

fn overall(counts: &[TypeCount], observed: &[f64], tally: &Tally, options: &TestOptions) -> Test {
    let same_type = observed.iter().step_by(counts.len() + 1).sum();
    let mean = (0..counts.len())
        .map(|own| expected(counts, own, own))
        .sum();
    let null = Expectation {
        mean,
        ..Expectation::of(&tally.same_type)
    };
    let tails = Tails::by_rank(same_type, &tally.same_type);
    let mut test = Test::new(Method::MonteCarlo, same_type, null, tails, options)
        .with_simulations(tally.same_type.clone());
    test.null = Null::Shuffled;
    test.meaning(Verdict::Mixed, Verdict::Segregated)
}
