//! Where and when? The scan of points with dates, which needs no population.

use geo::Coord;

use super::extent::Extent;
use super::layout::largest;
use super::result::{HotSpots, ScanOptions};
use super::run::Findings;
use super::sequence::{MOST_LISTED, SIMULATIONS_FOR_LARGE};
use super::study::Subject;
use crate::base::day::Day;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::null::Null;
use crate::null::shuffled::ShuffledWithin;
use crate::stats::hypothesis::{LARGE, Tails};
use crate::stats::pattern::selection::Coincidence;
use crate::stats::scan::Candidate;
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::time::cylinder_circles::CylinderCircles;
use crate::stats::time::cylinders::{Calendar, Cylinder, CylinderScan};
use crate::stats::time::events::Events;
use crate::stats::time::strata::{BLOCK, Shuffling, strata};
use crate::stats::time::when::{When, coarse_warning, step_in_days};

/// How long an outbreak that goes on may have lasted, by default: in days, or in steps of coarser dates.
const ONGOING_DAYS: i32 = 30;
const ONGOING_STEPS: i32 = 4;
/// Among very many places, how many circles of each size a place is in. A daily job must be quicker.
const OVERLAP: f64 = 24.0;
const OVERLAP_IF_ONGOING: f64 = 8.0;

impl Subject<'_> {
    /// In the unit of the plane.
    pub(super) fn hot_spots_in_time(&self, options: &ScanOptions) -> Result<HotSpots> {
        let pattern = self.pattern;
        options.check(&pattern.rules, true)?;
        let dated = self.inputs.dated(&self.rows())?;
        let rows = Events::of(pattern.points());
        let incidents = dated.incidents(pattern, &rows, false)?;
        let events = if incidents.are_rows() {
            rows
        } else {
            Events::of(&incidents.pick(pattern.points()))
        };
        let times = events.arranged(&incidents.pick(&dated.times));
        let days: Vec<i32> = times.iter().map(|when| when.day.number).collect();
        let last_day = &self.inputs.layers.points.last_day;
        let today = last_day.clone().filter(|_| options.ongoing).transpose()?;
        let step = step_in_days(&times);
        let longest = longest_period(&days, step, options)?;
        // A past outbreak may last for months, so only one that goes on is judged within blocks. They must be
        // long beside it, or a shuffle would keep it.
        let block = BLOCK * (f64::from(longest) / f64::from(ONGOING_DAYS)).max(1.0);
        let (strata, shuffling) = strata(&times, options.ongoing.then_some(block));
        let (calendar, positions) = Calendar::new(&days, longest, today.map(|day| day.number));
        let overlap = if options.ongoing || days.len() > LARGE {
            OVERLAP_IF_ONGOING
        } else {
            OVERLAP
        };
        let circles = CylinderCircles::new(&events, calendar.days.len(), largest(options), overlap);
        let mut scan = CylinderScan::new(&events, calendar, circles);

        let mut best = scan.best(&positions);
        let engine = pattern
            .engine(&options.test)
            .fewer_for(days.len(), SIMULATIONS_FOR_LARGE);
        let score = |days: &Vec<u32>| Ok(scan.best(days).map_or(0.0, |best| best.circle.llr));
        let null = ShuffledWithin::new(&positions, &strata);
        let simulate = |numbers| engine.simulate(&null, &score, numbers);
        let (maxima, undecided) = engine.maxima(simulate, |_| best.map(|best| best.circle.llr))?;

        let whole = Likelihood {
            n: dated.times.len() as f64,
            references: dated.times.len() as f64,
            is_pooled: false,
        };
        let calendar = scan.calendar.days.clone();
        let period_of = |spot: &Cylinder| {
            spot.period.map(|day| Day {
                number: calendar[day],
                ..times[0].day
            })
        };
        let p_of = |spot: &Cylinder| Tails::by_rank(spot.circle.llr, &maxima).upper;
        let strongest = best;
        let mut found = Vec::new();
        while let Some(spot) =
            best.filter(|spot| found.len() < MOST_LISTED && p_of(spot) < options.test.alpha)
        {
            found.push(spot);
            pattern.progress.check()?;
            scan.exclude(&spot.circle);
            best = scan.best(&positions);
        }
        let measured = |spot: &Cylinder| {
            let mut circle = spot.circle;
            let period @ [start, end] = period_of(spot);
            if !incidents.are_rows() {
                (circle.observed, circle.reference) =
                    rows_in(&circle, period, pattern.points(), &dated.times);
            }
            let is_in = |point: usize| {
                circle.holds(pattern.points()[point])
                    && (start..=end).contains(&dated.times[point].day)
            };
            (Extent::new(circle, pattern, is_in), p_of(spot))
        };

        let mut warnings = pattern.selection.warnings(0, Coincidence::Meant);
        warnings.extend(coarse_warning(&times, longest.into(), "`max_duration`"));
        warnings.extend(options.test.one_sided_warning(maxima.len(), undecided));
        if !scan.circles.are_all {
            let message = "There are too many places to try every circle through two of them, so of the larger circles only some \
                           were tried. The test is still exact, but a hot spot's outline is rougher. For every circle, give a small `max_radius`.";
            warnings.push(Warning::new(WarningCode::FewerCircles, message));
        }
        let findings = Findings {
            spots: found.iter().map(measured).collect(),
            strongest: strongest.as_ref().map(measured),
            whole,
            nsim: maxima.len(),
            undecided,
            warnings,
        };
        let mut result = pattern.list_spots(options, findings)?;
        let listed = result.hotspots.iter_mut().chain(&mut result.strongest);
        for (spot, cylinder) in listed.zip(found.iter().chain(&strongest)) {
            [spot.start, spot.end] = period_of(cylinder).map(Some);
            spot.incidents = Some(cylinder.circle.observed as usize)
                .filter(|&incidents| incidents < spot.observed);
            spot.recurrence_days = options.ongoing.then(|| step / spot.p);
        }
        Ok(HotSpots {
            null: Null::Shuffled,
            max_duration: Some(longest.into()),
            until: today,
            shuffling: Some(Shuffling {
                incident_field: dated.field(),
                ..shuffling
            }),
            step_days: today.map(|_| step),
            ..result
        })
    }
}

/// The rows as given that are in a circle during a period, and those that it expects.
fn rows_in(
    circle: &Candidate,
    [start, end]: [Day; 2],
    points: &[Coord],
    times: &[When],
) -> (u32, f64) {
    let (mut here, mut then, mut both) = (0.0, 0.0, 0);
    for (&p, when) in points.iter().zip(times) {
        let (is_here, is_then) = (circle.holds(p), (start..=end).contains(&when.day));
        here += f64::from(is_here);
        then += f64::from(is_then);
        both += u32::from(is_here && is_then);
    }
    (both, here * then / points.len() as f64)
}

/// In whole days, for dates that are a `step` of so many days apart.
fn longest_period(days: &[i32], step: f64, options: &ScanOptions) -> Result<i32> {
    let span = days
        .iter()
        .max()
        .zip(days.iter().min())
        .map_or(1, |(last, first)| last - first + 1);
    match options.max_duration {
        _ if span < 2 => Err(Error::input(
            "all the points are of one day, and the scan counts in whole days",
            "Leave out `time` to scan in space alone.",
        )),
        Some(days) if days >= 1.0 => Ok(days as i32),
        Some(_) => Err(Error::usage(
            "`max_duration` is less than a day, and the scan counts in whole days",
            "Give 1d or more.",
        )),
        None if !options.ongoing => Ok(span / 2),
        None if step > 1.0 => Ok(ONGOING_STEPS * step as i32),
        None => Ok(ONGOING_DAYS),
    }
}
