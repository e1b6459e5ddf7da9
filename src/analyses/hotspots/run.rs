//! Where are the clusters? Kulldorff's (1997) circular scan for an excess.

use geo::Coord;

use super::result::{HotSpot, HotSpots, ScanOptions};
use super::scan::Scan;
use super::sequence::Sequence;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::base::{combinations, limits};
use crate::null::Null;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::scan::Candidate;
use crate::stats::scan::likelihood::Likelihood;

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
        self.check_scan(options, false)?;

        let tested = self.tested();
        let rounding = self.rounding_for(Sensitivity::ClosestPairs);
        let mut warnings = self.warnings(self.counts()?.coincident, rounding);
        let scan = Scan::new(tested, rounding, options)?;
        warnings.extend(scan.fewer_circles_warning());
        let Sequence {
            scan,
            found,
            maxima,
            undecided,
            chosen_share,
            ..
        } = Sequence::run(
            scan,
            tested.points().len(),
            self.engine(&options.test),
            options.leaves_size_open(),
        )?;
        let nsim = maxima.len();
        warnings.extend(options.test.one_sided_warning(nsim, undecided));
        let members = match self.area_baseline() {
            Some(patches) => found
                .iter()
                .map(|(spot, _)| areas_in(spot, &patches.areas().centres))
                .collect(),
            None => Vec::new(),
        };

        let mut result = HotSpots {
            null: self.null(),
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            members,
            stretches: scan.stretches.clone(),
            noise: scan.noise,
            chosen_share: chosen_share.filter(|_| !found.is_empty()),
            ..self.list_spots(options, &found, scan.whole, (nsim, undecided), warnings)?
        };
        if !found.is_empty() && self.has_unexplained_repeats(rounding)? {
            tested.mark_repeated(&mut result, scan.whole, &maxima);
        }
        Ok(result)
    }

    /// The result of a scan of so many simulations, with the circles that were `found` and the p of each.
    /// Their figures are those of the `whole` data, whatever was taken out to find them.
    pub(super) fn list_spots(
        &self,
        options: &ScanOptions,
        found: &[(Candidate, f64)],
        whole: Likelihood,
        (nsim, undecided): (usize, bool),
        warnings: Vec<Warning>,
    ) -> Result<HotSpots> {
        let listed = |(rank, &(spot, p)): (usize, &(Candidate, f64))| HotSpot {
            rank,
            x: spot.centre.x,
            y: spot.centre.y,
            radius: spot.radius,
            observed: spot.observed as usize,
            expected: whole.expected(spot.reference),
            ratio: f64::from(spot.observed) / whole.expected(spot.reference),
            llr: whole.llr(spot.observed, spot.reference),
            p,
            start: None,
            end: None,
            recurrence_days: None,
            locations: None,
            incidents: None,
        };
        Ok(HotSpots {
            points: self.counts()?,
            window: self.window_summary(),
            null: Null::Shuffled,
            baseline_source: None,
            baseline_weight: None,
            max_share: options.max_share,
            max_radius: options.max_radius,
            chosen_share: None,
            max_duration: None,
            ongoing: options.ongoing,
            until: None,
            step_days: None,
            shuffling: None,
            noise: None,
            nsim,
            seed: options.test.seed,
            alpha: options.test.alpha,
            undecided,
            hotspots: (1..).zip(found).map(listed).collect(),
            areas: Vec::new(),
            members: Vec::new(),
            stretches: Vec::new(),
            circles: found.iter().map(|&(spot, _)| spot).collect(),
            warnings,
        })
    }

    pub(super) fn check_scan(&self, options: &ScanOptions, has_dates: bool) -> Result<()> {
        options.test.check()?;
        if !(options.max_share > 0.0 && options.max_share < 1.0) {
            return Err(Error::usage(
                format!("`max_share` is {}", options.max_share),
                "Give a share between 0 and 1, such as 0.1.",
            ));
        }
        let remedy = "Give the radius of the largest circle.";
        limits::check_distance("max_radius", options.max_radius, remedy)?;
        let own = [
            ("time", has_dates),
            ("ongoing", options.ongoing),
            ("max_duration", options.max_duration.is_some()),
        ];
        combinations::check(
            Some("hotspots"),
            &[self.rules.given(), combinations::given(own)].concat(),
        )
    }
}

fn areas_in(spot: &Candidate, centres: &[Coord]) -> Vec<u32> {
    let all = (0..).zip(centres);
    all.filter(|&(_, &centre)| spot.holds(centre))
        .map(|(area, _)| area)
        .collect()
}
