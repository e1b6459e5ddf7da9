//! The bands of distance and of time: checks those that were given, and chooses the others.

use crate::base::day::SECONDS_IN_A_DAY;
use crate::base::error::{Error, Result};
use crate::base::words::round_down;
use crate::distance::finder::Finder;
use crate::stats::pattern::Pattern;
use crate::stats::summary::quantile;
use crate::stats::time::events::Events;
use crate::stats::time::when::{MONTH, When, precision};

const USUAL_BANDS: [f64; 4] = [1.0, 2.0, 3.0, 4.0];
const MOST_BANDS: usize = 100;
const WEEK: f64 = 7.0;

/// In ascending order. An end of 0 is left out, since the first band starts there anyway.
fn checked(ends: &[f64], option: &str) -> Result<Vec<f64>> {
    if ends.iter().any(|end| !(0.0..1e15).contains(end))
        || ends.iter().all(|&end| end == 0.0)
        || ends.len() > MOST_BANDS
    {
        return Err(Error::usage(
            format!("{option} must be from 1 to {MOST_BANDS} values above 0"),
            "Give the end of each band.",
        ));
    }
    let mut ends: Vec<f64> = ends.iter().copied().filter(|&end| end > 0.0).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    Ok(ends)
}

/// In the unit of the results. By default a band is a round distance near that between places, so that
/// the first holds enough pairs, and the last not too many.
pub(super) fn distances(
    given: &[f64],
    pattern: &Pattern,
    events: &Events,
    factor: f64,
) -> Result<Vec<f64>> {
    if !given.is_empty() {
        return checked(given, "`r`");
    }
    let sites = events.sites.len();
    if sites < 2 {
        return Ok(vec![1.0]);
    }
    let mut apart = Finder::numbered(&events.sites, pattern.space(), &pattern.progress)?
        .among_themselves(sites, 1)?
        .distances;
    let width = round_down(2.0 * quantile(&mut apart, 0.5) * factor);
    // Rounding to 12 digits keeps 3 × 0.1 a short number.
    Ok(USUAL_BANDS
        .map(|bands| format!("{:.12e}", bands * width).parse().unwrap_or(width))
        .into())
}

/// In days. By default weeks, unless the dates are coarser than that or span less than 16 of them.
pub(super) fn lags(given: &[f64], times: &[When]) -> Result<Vec<f64>> {
    if !given.is_empty() {
        return checked(given, "`lags`");
    }
    let seconds = times.iter().map(|when| when.seconds);
    let span = seconds
        .clone()
        .max()
        .zip(seconds.min())
        .map_or(0, |(last, first)| last - first) as f64
        / SECONDS_IN_A_DAY as f64;
    let step = precision(times);
    Ok(USUAL_BANDS
        .map(|bands| match span / 16.0 {
            // Each band then holds a whole number of months, whatever their lengths.
            _ if step == 28.0 => (bands * MONTH).floor() - 2.0,
            width if width >= 1.0 => bands * width.floor().min(WEEK).max(step),
            width => bands * ((24.0 * width).floor().max(1.0) / 24.0).max(step),
        })
        .into())
}

/// The bands that the verdict tries: those of the table, with its first ones divided. Repeats next door
/// within two days would be lost among all the pairs of a week.
pub(super) fn finer(r: &[f64], lags: &[f64], times: &[When]) -> (Vec<f64>, Vec<f64>) {
    let unit = if lags[0] >= 2.0 { 1.0 } else { 1.0 / 24.0_f64 }.max(precision(times));
    let shorter = Some((lags[0] / 2.0 / unit).floor() * unit).filter(|&lag| lag > 0.0);
    (
        [&[r[0] / 4.0, r[0] / 2.0], r].concat(),
        [shorter.as_slice(), lags].concat(),
    )
}
