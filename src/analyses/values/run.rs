//! Tests the values of points, in one sample or several.

use super::result::{PatchCounts, ValueEnvelope, ValueOptions, Values};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::distance::space::Space;
use crate::stats::engine::Engine;
use crate::stats::functions::envelope;
use crate::stats::hypothesis::Alternative;
use crate::stats::marks::stand::{Marked, Stand};
use crate::stats::nearest::clark_evans;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::summary::Counts;
use crate::stats::statistic::Distance;
use crate::stats::summary::mean;

/// Locations with a neighbour, below which there is nothing to test.
const LEAST_SITES: usize = 4;

impl Pattern {
    /// Tests whether neighbours have like values, and whether those of crowded points differ. There is one of the
    /// `values` for each point that was given, and NaN for a blank.
    ///
    /// ```
    /// use nearstat::{Pattern, Process, ValueOptions, Verdict, Window};
    ///
    /// let plot = Window::rectangle(0.0, 0.0, 100.0, 100.0)?;
    /// let trees = Process::Random.simulate(&plot, 200, 1)?;
    /// let heights: Vec<f64> = trees.iter().map(|p| 20.0 + (p.x / 15.0).sin()).collect();
    /// let result = Pattern::new(trees, plot)?.values(&heights, &ValueOptions::default())?;
    /// assert_eq!((result.verdict, result.crowding.verdict), (Verdict::Alike, Verdict::Random));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn values(&self, values: &[f64], options: &ValueOptions) -> Result<Values> {
        crate::base::combinations::check(Some("values"), &self.rules.given())?;
        let mut counts = self.selection.counts(0);
        if values.len() != counts.read || values.iter().any(|value| value.is_infinite()) {
            return Err(Error::usage(
                format!(
                    "there are {} values for {} points, or one is infinite",
                    values.len(),
                    counts.read
                ),
                "Give a number for each point, and NaN for a blank.",
            ));
        }
        let marked = |(&place, &row): (_, &u32)| Marked {
            place,
            value: values[row as usize],
            row,
        };
        let mut points = Vec::from_iter(self.points().iter().zip(&self.selection.rows).map(marked));
        points.retain(|own| !own.value.is_nan());
        (counts.skipped, counts.used) = (counts.used - points.len(), points.len());
        of_samples(
            vec![points],
            counts,
            (self.space(), &self.progress),
            options.test.alpha,
            options,
        )
    }
}

/// By default there are enough shuffles for p to fall below `level`.
pub(super) fn of_samples(
    samples: Vec<Vec<Marked>>,
    mut points: Counts,
    (space, progress): (&Space, &Progress),
    level: f64,
    options: &ValueOptions,
) -> Result<Values> {
    options.test.check()?;
    limits::check_r(&options.r)?;
    let stand = Stand::new(samples, space, progress)?;
    check(&stand)?;
    points.coincident = stand.points.len() - stand.sites.len();

    let mut two_sided = options.test;
    two_sided.alternative = Alternative::TwoSided;
    let engine = Engine::new(&two_sided, progress).down_to(level);
    let mut test = stand.likeness(engine)?;
    if space.network().is_some() {
        test.distance = Distance::Network;
    }
    let mut r = options.r.clone();
    r.sort_by(f64::total_cmp);
    r.dedup();
    if r.is_empty() {
        r = stand.usual_distances(space);
    }
    let (curve, envelope) = mark_correlation(&stand, &r, space, engine)?;
    let surroundings = stand.surroundings();
    let in_patches = |is_high: bool| {
        let own = surroundings.iter().filter(|own| own.is_high == is_high);
        own.filter(|own| own.p_adjusted < test.alpha).count()
    };
    let mut warnings = clark_evans::warnings(stand.sites.len(), 0.0);
    warnings.extend(two_sided.warning_for(&test));
    Ok(Values {
        value: None,
        samples: None,
        points,
        mean: mean(stand.points.iter().map(|own| own.value)),
        neighbour_correlation: Some(stand.neighbour_correlation()).filter(|own| own.is_finite()),
        r,
        mark_correlation: curve,
        envelope,
        verdict: test.verdict,
        crowding: stand.crowding(engine)?,
        patches: PatchCounts {
            high: in_patches(true),
            low: in_patches(false),
        },
        test,
        warnings,
        surroundings,
    })
}

fn check(stand: &Stand) -> Result<()> {
    let linked = (0..stand.sites.len())
        .flat_map(|site| stand.neighbours(site, 1))
        .count();
    if linked < LEAST_SITES {
        return Err(Error::new(
            ErrorKind::TooFewPoints,
            format!("only {linked} locations have a value and a neighbour"),
            "The test needs at least 4, and about 30 to find much. Check the field, and any `window` or `sample`.",
        ));
    }
    if stand.ranks.iter().all(|&rank| rank == 0.0) {
        return Err(Error::input(
            "the values do not differ among neighbours: they are all the same",
            "Give a field that was measured on each point.",
        ));
    }
    Ok(())
}

fn mark_correlation(
    stand: &Stand,
    r: &[f64],
    space: &Space,
    engine: Engine,
) -> Result<(Vec<Option<f64>>, ValueEnvelope)> {
    limits::check(
        "`nsim` times the distances",
        engine.first.saturating_mul(r.len()),
        limits::ENVELOPE_VALUES,
    )?;
    let products = stand.products(r, space)?;
    let mut curves = vec![products.curve(&products.values)];
    let score = |values: &Vec<f64>| Ok(products.curve(values));
    engine.simulate_into(&products.shuffled(), &score, 0..engine.first, &mut curves)?;
    let all = Vec::from_iter(curves.iter().map(Vec::as_slice));
    let envelope::Band { lo, hi, p } = envelope::band(&all, 0, engine.options.alpha, false);
    let [own, lo, hi] = [curves.swap_remove(0), lo, hi].map(envelope::defined);
    Ok((own, ValueEnvelope { lo, hi, p }))
}
