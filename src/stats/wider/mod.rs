//! Are the points uneven at scales that the nearest neighbour cannot see?
//!
//! Observed less expected counts in cells are smoothed at widths that double, squared and summed. That
//! is Tango's (1995) index under a triangular kernel. The largest standardised value is ranked.

pub(crate) mod cells;
mod pyramid;

use geo::Coord;
use serde::{Deserialize, Serialize};

use self::cells::{Cells, interest};
use super::engine::Engine;
use super::hypothesis::{Alternative, Verdict, least_p};
use super::pattern::Pattern;
use super::statistic::{Effect, ScaleScore, Statistic};
use crate::base::error::Result;
use crate::geometry::planar::norm2;

/// Simulations of a large pattern, unless a number is given or the decision needs more.
const FEWER_SIMULATIONS: usize = 199;

/// The test of unevenness at scales from half the points' spacing to a fifth of the study area's width.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Wider {
    /// What `p` and `verdict` come from.
    pub statistic: Statistic,
    /// The width of smoothing at which the unevenness is the plainest.
    pub scale: f64,
    /// How often chance is as uneven at any of the scales. It is one-sided.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// A fifth of the significance level. The verdict is clustered if p is at most this.
    pub alpha: f64,
    /// The number of patterns simulated.
    pub nsim: usize,
    /// Clustered or random.
    pub verdict: Verdict,
    /// Whether p is the least that the simulations allow, and still above `alpha`.
    pub undecided: bool,
    /// The square that strays the furthest from chance at that scale, with more points or with fewer.
    pub effect: Effect,
    /// If the verdict is clustered, the bearing of that square from the middle of the study area, in
    /// degrees from north. `None` if it is at the middle.
    pub bearing: Option<f64>,
    /// The score at each scale.
    pub scales: Vec<ScaleScore>,
    /// That middle and that square's centre, in the plane.
    #[serde(skip)]
    pub(crate) way: [Coord; 2],
}

impl Wider {
    /// The bound that p must be below, in a study with this `alpha`. With a fifth of it, both tests together
    /// raise few more false alarms than one. The hair more lets 99 simulations reach 0.01.
    pub(crate) fn bound(alpha: f64) -> f64 {
        alpha / 5.0 * (1.0 + 1e-9)
    }

    pub(crate) fn is_clustered(&self) -> bool {
        self.verdict == Verdict::Clustered
    }

    /// Whether only more simulations could make p smaller.
    pub(crate) fn is_at_floor(&self) -> bool {
        self.p <= least_p(self.nsim)
    }
}

impl Pattern {
    /// `None` where the test of the counts in areas covers these scales, nothing may be simulated, or
    /// only regularity is looked for.
    pub(crate) fn wider(&self, engine: Engine) -> Result<Option<Wider>> {
        let options = engine.options;
        if self.is_tested_by_counts()
            || options.nsim == Some(0)
            || options.alternative == Alternative::Regular
        {
            return Ok(None);
        }
        let Some(cells) = Cells::of(self.tested())? else {
            return Ok(None);
        };
        let engine = engine.fewer_for(self.selection.used, FEWER_SIMULATIONS);
        let ranked = engine.down_to(Wider::bound(engine.level)).rank_highest(
            &cells,
            &cells,
            Wider::bound(options.alpha),
        )?;
        // A strong pattern scores far above the band at many scales, and the highest score then says little of
        // its size. The square that stands out the most does.
        let beyond_band = (0..ranked.scales.len())
            .filter(|&level| ranked.scales[level].score > ranked.scales[level].hi);
        let squares = beyond_band
            .chain([ranked.winner])
            .map(|level| (level, cells.most_uneven(level)));
        // Each level has a quarter of the squares of the one before, and so a quarter of the chances to stand out.
        let plainness = |(level, (effect, _)): &(usize, (Effect, Coord))| {
            interest(effect) + *level as f64 * 4.0_f64.ln()
        };
        let (_, (effect, centre)) = squares
            .max_by(|a, b| plainness(a).total_cmp(&plainness(b)))
            .expect("one scale won");
        let bounds = self.window.bounds();
        let way = centre - bounds.centre();
        let mut wider = Wider {
            statistic: Statistic::CellCounts,
            scale: effect.within,
            p: ranked.p,
            alpha: options.alpha / 5.0,
            nsim: ranked.nsim,
            verdict: Verdict::Clustered.if_significant(ranked.p, Wider::bound(options.alpha)),
            undecided: false,
            effect,
            bearing: None,
            scales: ranked.scales,
            way: [bounds.centre(), centre],
        };
        wider.undecided = wider.is_at_floor() && !wider.is_clustered();
        if wider.is_clustered() && norm2(way).sqrt() > bounds.diagonal() / 10.0 {
            wider.bearing = Some(way.x.atan2(way.y).to_degrees().rem_euclid(360.0));
        }
        Ok(Some(wider))
    }
}
