//! Where are the clusters? Kulldorff's (1997) circular scan for an excess.

use geo::Coord;

use super::result::{HotSpot, HotSpots, ScanOptions};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::geometry::planar::norm2;
use crate::stats::hypothesis::{DEFAULT_SIMULATIONS, LARGE, Tails, TestOptions, needs_simulations};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::scan::lattice_circles::{Fineness, LatticeCircles};
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::scan::pooled_circles::PooledCircles;
use crate::stats::scan::{Candidate, Circles};
use crate::stats::simulation::Simulator;

/// With fewer reference points in it, what a circle should hold is too uncertain.
const LEAST_REFERENCES: u32 = 50;
/// Above this many points the lattice of circles is coarser.
const MOST_FOR_FINE_LATTICE: usize = 5000;
const SIMULATIONS_FOR_LARGE: usize = 199;
const MOST_LISTED: usize = 1000;

impl Pattern {
    /// Finds the circles that hold more points than chance would put in any.
    ///
    /// ```
    /// use nearstat::{Pattern, Process, ScanOptions, Window};
    ///
    /// let town = Window::rectangle(0.0, 0.0, 100.0, 100.0)?;
    /// let mut cases = Process::Random.simulate(&town, 60, 1)?;
    /// cases.extend(Process::Random.simulate(&Window::rectangle(20.0, 20.0, 26.0, 26.0)?, 15, 2)?);
    /// let best = Pattern::new(cases, town)?.hot_spots(&ScanOptions::default())?.hotspots[0];
    /// assert!((best.x - 23.0).hypot(best.y - 23.0) < best.radius && best.p == 0.001);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn hot_spots(&self, options: &ScanOptions) -> Result<HotSpots> {
        self.check_scan(options)?;
        let TestOptions { seed, alpha, .. } = options.test;
        let tested = self.tested();
        let rounding = self.rounding_for(Sensitivity::ClosestPairs);
        let simulator = Simulator::in_fixed_window(tested, rounding, seed)?;
        let points = self.counts()?;
        let mut warnings = self.warnings(points.coincident, rounding);
        let (circles, likelihood) = tested.circles(&simulator, options, &mut warnings)?;

        let best = circles.best(tested.points());
        let usual = if points.used > LARGE {
            SIMULATIONS_FOR_LARGE
        } else {
            DEFAULT_SIMULATIONS
        };
        let mut nsim = options.test.nsim.unwrap_or(usual);
        let mut maxima = Vec::new();
        let undecided = loop {
            maxima.extend(simulator.run(maxima.len()..nsim, |pattern| {
                Ok(circles.best(&pattern.points[..pattern.used]))
            })?);
            let least = 1.0 / (nsim + 1) as f64;
            let undecided = least >= alpha && Tails::by_rank(best, &maxima).upper <= least;
            match options.test.more_simulations(nsim, least, alpha) {
                Some(more) if undecided => nsim = more,
                _ => break undecided,
            }
        };
        warnings.extend(options.test.one_sided_warning(nsim, undecided));
        Ok(HotSpots {
            points,
            window: self.window_summary(),
            null: self.null(),
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            max_share: options.max_share,
            nsim,
            seed,
            alpha,
            undecided,
            hotspots: list(
                significant(&*circles, tested.points(), &maxima, alpha),
                likelihood,
                &maxima,
            ),
            warnings,
        })
    }

    fn check_scan(&self, options: &ScanOptions) -> Result<()> {
        options.test.check()?;
        if options.test.nsim == Some(0) {
            return Err(needs_simulations("a scan"));
        }
        if !(options.max_share > 0.0 && options.max_share < 1.0) {
            return Err(Error::usage(
                format!("`max_share` is {}", options.max_share),
                "Give a share between 0 and 1, such as 0.1.",
            ));
        }
        self.refuse_guard("a scan")
    }

    fn circles(
        &self,
        simulator: &Simulator,
        options: &ScanOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Box<dyn Circles>, Likelihood)> {
        let _task = self.progress.start("Laying out circles", 0);
        let pooled = self.pooled();
        let is_pooled = pooled.is_some();
        let references =
            pooled.map_or_else(|| self.references(simulator, options.test.seed), Ok)?;
        let n = self.selection.used;
        let likelihood = Likelihood {
            n: n as f64,
            references: references.len() as f64,
            is_pooled,
        };
        let most = (options.max_share * likelihood.references) as u32;
        let mut least = LEAST_REFERENCES;
        if is_pooled {
            if let Some(circles) = PooledCircles::new(&references, most, likelihood) {
                return Ok((Box::new(circles), likelihood));
            }
            least = 2;
            let message = "There are too many cases and controls to try every circle through two of \
                           them, so circles on a lattice were tried. The test is still exact, but a \
                           hot spot's outline is rougher. For every circle, use a smaller window.";
            warnings.push(Warning::new(WarningCode::FewerCircles, message));
        }
        if most < 2 * least {
            return Err(Error::usage(
                "`max_share` leaves no circle to try",
                "Give a larger share.",
            ));
        }
        let fineness = Fineness {
            steps: if n <= MOST_FOR_FINE_LATTICE { 3 } else { 2 },
        };
        let circles = LatticeCircles::new(
            self.window.bounds(),
            &references,
            least..=most,
            likelihood,
            fineness,
        );
        Ok((Box::new(circles), likelihood))
    }
}

/// The circles whose p is below alpha.
fn significant(
    circles: &dyn Circles,
    points: &[Coord],
    maxima: &[f64],
    alpha: f64,
) -> Vec<Candidate> {
    let mut descending = maxima.to_vec();
    descending.sort_by(|a, b| b.total_cmp(a));
    let p_with = |as_high: &usize| (1 + as_high) as f64 / (maxima.len() + 1) as f64;
    let Some(tolerated) = (0..maxima.len())
        .take_while(|as_high| p_with(as_high) < alpha)
        .last()
    else {
        return Vec::new();
    };
    // A score that only rounding puts above that of a simulation is a tie.
    let floor = descending[tolerated] * (1.0 + 1e-9);
    let mut candidates = Vec::new();
    circles.search(points, floor, &mut |candidate| {
        candidates.push(candidate);
        floor
    });
    candidates
}

fn list(mut candidates: Vec<Candidate>, likelihood: Likelihood, maxima: &[f64]) -> Vec<HotSpot> {
    candidates.sort_by(|a, b| b.llr.total_cmp(&a.llr).then(a.radius.total_cmp(&b.radius)));
    let mut listed: Vec<HotSpot> = Vec::new();
    for Candidate {
        centre,
        radius,
        observed,
        reference,
        llr,
    } in candidates
    {
        let overlaps = |spot: &HotSpot| {
            norm2(centre - (spot.x, spot.y).into()) <= (radius + spot.radius).powi(2)
        };
        if listed.len() == MOST_LISTED || listed.iter().any(overlaps) {
            continue;
        }
        let expected = likelihood.expected(reference);
        listed.push(HotSpot {
            rank: listed.len() + 1,
            x: centre.x,
            y: centre.y,
            radius,
            observed: observed as usize,
            expected,
            ratio: f64::from(observed) / expected,
            llr,
            p: Tails::by_rank(llr, maxima).upper,
        });
    }
    listed
}
