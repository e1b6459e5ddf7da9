//! Where are the clusters? Kulldorff's (1997) circular scan for an excess.

use super::extent::Extent;
use super::result::{HotSpot, HotSpots, Named, ScanOptions};
use super::scan::Scan;
use super::sequence::Sequence;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::base::{combinations, limits};
use crate::geometry::segments::Segment;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::pattern::{Pattern, Rules};
use crate::stats::scan::likelihood::Likelihood;

/// What a scan of so many simulations has found.
pub(super) struct Findings {
    /// The hot spots, and the best circle of all, each with its p.
    pub spots: Vec<(Extent, f64)>,
    pub strongest: Option<(Extent, f64)>,
    /// Their figures are those of the whole data, whatever was taken out to find them.
    pub whole: Likelihood,
    pub nsim: usize,
    pub undecided: bool,
    pub warnings: Vec<Warning>,
}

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
        options.check(&self.rules, false)?;

        let tested = self.tested();
        let rounding = self.rounding_for(Sensitivity::ClosestPairs);
        let mut warnings = self.warnings(self.counts()?.coincident, rounding);
        let scan = Scan::new(tested, rounding, options)?;
        warnings.extend(scan.fewer_circles_warning());
        let Sequence {
            scan,
            found,
            strongest,
            maxima,
            undecided,
            sizes,
            ..
        } = Sequence::run(
            scan,
            tested.points().len(),
            self.engine(&options.test),
            options.leaves_size_open(),
        )?;
        let nsim = maxima.len();
        warnings.extend(options.test.one_sided_warning(nsim, undecided));
        let findings = Findings {
            spots: found,
            strongest,
            whole: scan.whole,
            nsim,
            undecided,
            warnings,
        };
        let mut result = HotSpots {
            noise: scan.noise,
            chosen_share: sizes.map(|sizes| sizes.share),
            ..self.list_spots(options, findings)?
        };
        if !result.hotspots.is_empty() && self.has_unexplained_repeats(rounding)? {
            tested.mark_repeated(&mut result, scan.whole, &maxima);
        }
        Ok(result)
    }

    pub(super) fn list_spots(&self, options: &ScanOptions, found: Findings) -> Result<HotSpots> {
        let whole = found.whole;
        let listed = |(rank, (extent, p)): (usize, &(Extent, f64))| {
            let spot = extent.circle;
            // Lines are drawn even about a hot spot at one address, which has no length.
            let is_one_address = spot.radius == 0.0 && self.is_at_places();
            let lines = extent.lines.iter().filter(|_| !is_one_address);
            let length = |line: &Segment| self.space().direct().distance(line.a, line.b);
            HotSpot {
                rank,
                x: spot.centre.x,
                y: spot.centre.y,
                radius: spot.radius,
                length: self
                    .is_on_network()
                    .then(|| lines.map(length).fold(0.0, |sum, more| sum + more)),
                observed: spot.observed as usize,
                expected: whole.expected(spot.reference),
                ratio: f64::from(spot.observed) / whole.expected(spot.reference),
                llr: whole.llr(spot.observed, spot.reference),
                p: *p,
                start: None,
                end: None,
                recurrence_days: None,
                locations: None,
                incidents: None,
            }
        };
        Ok(HotSpots {
            points: self.counts()?,
            window: self.window_summary(),
            null: self.null(),
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            max_share: options.max_share,
            max_radius: options.max_radius,
            chosen_share: None,
            max_duration: None,
            ongoing: options.ongoing,
            until: None,
            step_days: None,
            shuffling: None,
            noise: None,
            nsim: found.nsim,
            seed: options.test.seed,
            alpha: options.test.alpha,
            undecided: found.undecided,
            hotspots: (1..).zip(&found.spots).map(listed).collect(),
            strongest: found.strongest.as_ref().map(|spot| listed((1, spot))),
            areas: Vec::new(),
            strongest_areas: Vec::new(),
            named: Named::default(),
            extents: found.spots.into_iter().map(|(extent, _)| extent).collect(),
            strongest_extent: found.strongest.map(|(extent, _)| extent),
            warnings: found.warnings,
        })
    }
}

impl ScanOptions {
    pub(super) fn check(&self, rules: &Rules, has_dates: bool) -> Result<()> {
        self.test.check()?;
        if !(self.max_share > 0.0 && self.max_share < 1.0) {
            return Err(Error::usage(
                format!("`max_share` is {}", self.max_share),
                "Give a share between 0 and 1, such as 0.1.",
            ));
        }
        let remedy = "Give the radius of the largest circle.";
        limits::check_distance("max_radius", self.max_radius, remedy)?;
        let own = [
            ("time", has_dates),
            ("ongoing", self.ongoing),
            ("max_duration", self.max_duration.is_some()),
        ];
        combinations::check(
            Some("hotspots"),
            &[rules.given(), combinations::given(own)].concat(),
        )
    }
}
