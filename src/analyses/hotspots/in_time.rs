//! Where and when? The scan of points with dates. Chance shuffles those, or has a population.

use std::ops::Range;

use geo::Coord;

use super::extent::Extent;
use super::layout::largest;
use super::result::{HotSpots, ScanOptions};
use super::run::Findings;
use super::sequence::{MOST_LISTED, SIMULATIONS_FOR_LARGE, insignificant_score};
use super::study::Subject;
use crate::base::day::Day;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::null::Null;
use crate::null::shuffled::ShuffledWithin;
use crate::null::shuffled_table::{Occurrence, ShuffledTable};
use crate::null::urn::total_of;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::{LARGE, Tails};
use crate::stats::pattern::selection::Coincidence;
use crate::stats::population::Population;
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::time::by_site::BySite;
use crate::stats::time::cylinder_circles::CylinderCircles;
use crate::stats::time::cylinders::{Calendar, Cylinder, CylinderScan};
use crate::stats::time::events::Events;
use crate::stats::time::expected::Expected;
use crate::stats::time::strata::{BLOCK, Shuffling, strata};
use crate::stats::time::when::{When, coarse_warning, step_in_days};

/// How long an outbreak that goes on may have lasted, by default: in days, or in steps of coarser dates.
const ONGOING_DAYS: i32 = 30;
const ONGOING_STEPS: i32 = 4;
/// Among very many places, how many circles of each size a place is in. A daily job must be quicker.
const OVERLAP: f64 = 24.0;
const OVERLAP_IF_ONGOING: f64 = 8.0;

/// What a scan in time is to search, under either null.
pub(super) struct Plan<'a> {
    options: &'a ScanOptions,
    engine: Engine<'a>,
    /// The most days in a period, and any day that each must reach.
    longest: i32,
    today: Option<Day>,
}

/// The cylinders that a scan found, each with its p.
pub(super) struct Cylinders {
    spots: Vec<(Cylinder, f64)>,
    strongest: Option<(Cylinder, f64)>,
    /// The number of each day that their periods count in.
    days: Vec<i32>,
    nsim: usize,
    undecided: bool,
    tried_all_circles: bool,
}

impl Plan<'_> {
    /// The calendar of some events, and the position of each in it.
    pub(super) fn calendar(&self, times: &[When], counts: &[u32]) -> (Calendar, Vec<u32>) {
        let days: Vec<i32> = times.iter().map(|when| when.day.number).collect();
        Calendar::new(
            &days,
            counts,
            self.longest,
            self.today.map(|day| day.number),
        )
    }

    pub(super) fn scan<'a>(
        &self,
        sites: &'a [Coord],
        expected: Expected,
        calendar: Calendar,
    ) -> CylinderScan<'a> {
        let is_large = calendar.totals().iter().sum::<usize>() > LARGE;
        let overlap = if self.options.ongoing || is_large {
            OVERLAP_IF_ONGOING
        } else {
            OVERLAP
        };
        let circles = CylinderCircles::new(
            sites,
            &expected.totals,
            calendar.days.len(),
            largest(self.options),
            overlap,
        );
        CylinderScan::new(sites, expected, calendar, circles)
    }

    /// `simulate` gives the best score of each of the samples with some numbers. Above the data's best,
    /// which it is given too, a score need not be exact.
    pub(super) fn search(
        &self,
        scan: CylinderScan,
        observed: &BySite,
        simulate: impl Fn(&Engine, &CylinderScan, Range<usize>, f64) -> Result<Vec<f64>>,
    ) -> Result<Cylinders> {
        let engine = &self.engine;
        let best = scan.best(observed);
        let (maxima, undecided) = engine.maxima_while_in_doubt(
            |numbers| {
                simulate(
                    engine,
                    &scan,
                    numbers,
                    best.map_or(0.0, |best| best.circle.llr),
                )
            },
            best.map(|best| best.circle.llr),
        )?;
        let ranked = |spot: Cylinder| (spot, Tails::by_rank(spot.circle.llr, &maxima).upper);
        let strongest = best.map(ranked);
        let is_significant = |&(_, p): &(Cylinder, f64)| p < engine.options.alpha;
        let mut spots = Vec::new();
        if strongest.as_ref().is_some_and(is_significant) {
            let least = insignificant_score(&maxima, engine.options.alpha);
            let apart = scan.apart(observed, least).map(ranked);
            for spot in apart.take_while(is_significant).take(MOST_LISTED) {
                engine.progress.check()?;
                spots.push(spot);
            }
        }
        Ok(Cylinders {
            spots,
            strongest,
            days: scan.calendar.days,
            nsim: maxima.len(),
            undecided,
            tried_all_circles: scan.circles.are_all,
        })
    }

    /// For so many events at each of some `places` and `times`, with the dates shuffled among them.
    fn search_shuffled(
        &self,
        places: &[Coord],
        (times, counts): (&[When], &[u32]),
    ) -> Result<(Cylinders, Shuffling)> {
        let events = Events::of(places);
        let (times, counts) = (events.arranged(times), events.arranged(counts));
        // A past outbreak may last for months, so only one that goes on is judged within blocks. They must be
        // long beside it, or a shuffle would keep it.
        let block = BLOCK * (f64::from(self.longest) / f64::from(ONGOING_DAYS)).max(1.0);
        let (strata, shuffling) = strata(&times, &counts, self.options.ongoing.then_some(block));
        let (calendar, positions) = self.calendar(&times, &counts);
        let scan = self.scan(
            &events.sites,
            Expected::as_they_are(&events, &counts),
            calendar,
        );
        let occurrences = events.occurrences(&positions, &counts);
        let observed = scan.occurring(&occurrences);
        let found = if shuffling.incidents > counts.len() {
            let null = ShuffledTable::new(&occurrences, &strata)?;
            self.search(scan, &observed, |engine, scan, numbers, enough| {
                let score =
                    |sample: &Vec<Occurrence>| Ok(scan.best_score(&scan.occurring(sample), enough));
                engine.simulate(&null, &score, numbers)
            })?
        } else {
            let null = ShuffledWithin::new(&positions, &strata);
            self.search(scan, &observed, |engine, scan, numbers, enough| {
                let score =
                    |days: &Vec<u32>| Ok(scan.best_score(&scan.dated(&events, days), enough));
                engine.simulate(&null, &score, numbers)
            })?
        };
        Ok((found, shuffling))
    }
}

impl Subject<'_> {
    /// In the unit of the plane.
    pub(super) fn hot_spots_in_time(&self, options: &ScanOptions) -> Result<HotSpots> {
        let pattern = self.pattern;
        options.check(&pattern.rules, true)?;
        let tested = pattern.tested();
        let dated = self.inputs.dated(&self.rows())?;
        let incidents = dated.incidents(tested, &Events::of(tested.points()), false)?;
        let times = incidents.pick(&dated.times);
        let of_rows = tested.selection.used_counts();
        let counts = incidents.pick(&of_rows);
        let step = step_in_days(&times);
        let last_day = &self.inputs.layers.points.last_day;
        let days: Vec<i32> = times.iter().map(|when| when.day.number).collect();
        let plan = Plan {
            options,
            engine: pattern
                .engine(&options.test)
                .fewer_for(total_of(&counts), SIMULATIONS_FOR_LARGE),
            longest: longest_period(&days, step, options)?,
            today: last_day.clone().filter(|_| options.ongoing).transpose()?,
        };
        let (population, noise) = tested.noisy_population(options.test.seed)?;
        let (found, shuffling, mut warnings) = match &population {
            Some(population) => {
                let sites = incidents.pick(&population.site_of_point);
                let found =
                    self.search_among_people(&plan, population, &sites, (&times, &counts))?;
                (
                    found,
                    Shuffling::none(total_of(&counts)),
                    pattern.warnings(0, None),
                )
            }
            None if pattern.null().has_baseline() => {
                let cause = "with `time`, the `baseline` must be polygons with a `weight`, points or a raster";
                return Err(Error::usage(
                    cause,
                    "Or leave it out: shuffling the dates allows for any population.",
                ));
            }
            None => {
                let (found, shuffling) =
                    plan.search_shuffled(&incidents.pick(tested.points()), (&times, &counts))?;
                (
                    found,
                    shuffling,
                    pattern.selection.warnings(0, Coincidence::Meant),
                )
            }
        };
        warnings.extend(coarse_warning(
            &times,
            plan.longest.into(),
            "`max_duration`",
        ));
        warnings.extend(options.test.one_sided_warning(found.nsim, found.undecided));
        if !found.tried_all_circles {
            let message = "There are too many places to try every circle through two of them, so of the larger circles only some \
                           were tried. The test is still exact, but a hot spot's outline is rougher. For every circle, give a small `max_radius`.";
            warnings.push(Warning::new(WarningCode::FewerCircles, message));
        }

        let period_of = |spot: &Cylinder| {
            spot.period.map(|day| Day {
                number: found.days[day],
                ..times[0].day
            })
        };
        let measured = |(spot, p): &(Cylinder, f64)| {
            (
                self.measure(
                    spot,
                    period_of(spot),
                    population.as_ref(),
                    [(&dated.times, &of_rows), (&times, &counts)],
                ),
                *p,
            )
        };
        let is_placed =
            |row: &usize| (population.as_ref()).is_none_or(|own| own.site_of_point[*row].is_some());
        let placed = (0..of_rows.len()).filter(is_placed);
        let n = placed.map(|row| f64::from(of_rows[row])).sum();
        let findings = Findings {
            spots: found.spots.iter().map(measured).collect(),
            strongest: found.strongest.as_ref().map(measured),
            whole: Likelihood {
                n,
                references: n,
                is_pooled: false,
            },
            nsim: found.nsim,
            undecided: found.undecided,
            warnings,
        };
        let mut result = pattern.list_spots(options, findings)?;
        let listed = result.hotspots.iter_mut().chain(&mut result.strongest);
        for (spot, (cylinder, _)) in listed.zip(found.spots.iter().chain(&found.strongest)) {
            [spot.start, spot.end] = period_of(cylinder).map(Some);
            spot.incidents = Some(cylinder.circle.observed as usize)
                .filter(|&incidents| incidents < spot.observed);
            spot.recurrence_days = options.ongoing.then(|| step / spot.p);
        }
        Ok(HotSpots {
            null: if population.is_some() {
                result.null
            } else {
                Null::Shuffled
            },
            noise,
            max_duration: Some(plan.longest.into()),
            until: plan.today,
            shuffling: Some(Shuffling {
                incident_field: dated.field(),
                ..shuffling
            }),
            step_days: plan.today.map(|_| step),
            ..result
        })
    }

    /// What a cylinder holds and expects of the rows as given, from the times and counts of those and of their incidents.
    fn measure(
        &self,
        spot: &Cylinder,
        [start, end]: [Day; 2],
        population: Option<&Population>,
        [rows, incidents]: [(&[When], &[u32]); 2],
    ) -> Extent {
        let (pattern, circle) = (self.pattern.tested(), spot.circle);
        let is_then = |when: &When| (start..=end).contains(&when.day);
        let then = |(times, counts): (&[When], &[u32])| {
            let own = times.iter().zip(counts).filter(|(when, _)| is_then(when));
            own.map(|(_, &count)| f64::from(count)).sum::<f64>()
        };
        let size = |points: &[u32]| {
            points
                .iter()
                .map(|&point| rows.1[point as usize])
                .sum::<u32>()
        };
        let holding = |count: &dyn Fn(usize) -> bool| match population {
            Some(population) => {
                let held: Vec<bool> = population
                    .sites
                    .places
                    .iter()
                    .map(|&p| circle.holds(p))
                    .collect();
                Extent::of_sites(circle, pattern, (population, &held), count)
            }
            None => Extent::new(circle, pattern, |point| {
                circle.holds(pattern.points()[point]) && count(point)
            }),
        };
        let mut extent = holding(&|point| is_then(&rows.0[point]));
        extent.ever = holding(&|_| true).points;
        extent.circle.observed = size(&extent.points);
        extent.circle.reference = match population {
            Some(_) => circle.reference * then(rows) / then(incidents),
            None => f64::from(size(&extent.ever)) * then(rows) / total_of(rows.1) as f64,
        };
        extent
    }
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
