//! Cases among controls: chance decides which of them all are the cases (Cuzick and Edwards, 1990).

use std::sync::Arc;

use geo::Coord;

#[cfg(feature = "formats")]
use super::Sketch;
use super::{Null, NullModel};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random::Random;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
use crate::geometry::window::Window;

const FEWEST: usize = 5;

#[derive(Debug)]
pub(super) struct Controls {
    /// The cases, then the controls.
    pooled: Vec<Coord>,
    cases: usize,
}

impl Controls {
    pub(super) fn within(
        window: &Window,
        controls: &[Coord],
        cases: &[Coord],
    ) -> Result<Arc<dyn NullModel>> {
        let mut pooled = cases.to_vec();
        pooled.extend(controls.iter().filter(|&&p| window.contains(p)));
        let inside = pooled.len() - cases.len();
        if inside < FEWEST {
            let cause = format!(
                "the window holds {}, and at least {FEWEST} are needed",
                counted(inside, "control")
            );
            let remedy = "Check the layer of `controls`, its subset and its CRS.";
            return Err(Error::new(ErrorKind::TooFewPoints, cause, remedy));
        }
        Ok(Arc::new(Self {
            pooled,
            cases: cases.len(),
        }))
    }
}

impl NullModel for Controls {
    fn kind(&self) -> Null {
        Null::Controls
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let picked = rand::seq::index::sample(random, self.pooled.len(), n);
        Ok(picked
            .into_iter()
            .map(|position| self.pooled[position])
            .collect())
    }

    fn warnings(&self) -> Vec<Warning> {
        let controls = self.pooled.len() - self.cases;
        if controls >= self.cases {
            return Vec::new();
        }
        let message = format!(
            "With {} for {} the test can detect only strong patterns. Use at least as many \
             controls as cases.",
            counted(controls, "control"),
            counted(self.cases, "case")
        );
        vec![Warning::new(WarningCode::SmallSample, message)]
    }

    #[cfg(feature = "formats")]
    fn sketch(&self) -> Option<Sketch<'_>> {
        let controls = self.pooled[self.cases..].iter();
        Some(Sketch::Segments(
            controls
                .map(|&p| crate::geometry::segments::Segment::point(p))
                .collect(),
        ))
    }
}
