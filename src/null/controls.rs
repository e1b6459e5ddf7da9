//! Cases among controls: chance decides which of them all are the cases (Cuzick and Edwards, 1990).

use std::sync::Arc;

use geo::Coord;

use super::urn::Urn;
use super::{Null, NullModel, Weighted, total};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::random::Random;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
use crate::geometry::window::Window;

const FEWEST: usize = 5;

#[derive(Debug)]
pub(super) struct Controls {
    /// The cases, then the controls.
    pooled: Vec<Weighted>,
    /// The position of the first control.
    cases: usize,
    urn: Urn,
}

impl Controls {
    pub(super) fn within(
        window: &Window,
        controls: &[Weighted],
        cases: Vec<Weighted>,
    ) -> Result<Arc<dyn NullModel>> {
        let mut pooled = cases;
        let cases = pooled.len();
        pooled.extend(controls.iter().filter(|&&(p, _)| window.contains(p)));
        let inside = total(&pooled[cases..]) as usize;
        if inside < FEWEST {
            let cause = format!(
                "the window holds {}, and at least {FEWEST} are needed",
                counted(inside, "control")
            );
            let remedy = "Check the layer of `controls`, its subset and its CRS.";
            return Err(Error::new(ErrorKind::TooFewPoints, cause, remedy));
        }
        Ok(Arc::new(Self {
            urn: Urn::without_replacement(pooled.iter().map(|&(_, count)| count)),
            pooled,
            cases,
        }))
    }
}

impl NullModel for Controls {
    fn kind(&self) -> Null {
        Null::Controls
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let drawn = self.urn.draw(n, random).into_iter();
        let points = drawn.flat_map(|(place, count)| {
            std::iter::repeat_n(self.pooled[place as usize].0, count as usize)
        });
        Ok(points.collect())
    }

    fn pool(&self) -> Option<&[Weighted]> {
        Some(&self.pooled)
    }

    fn warnings(&self) -> Vec<Warning> {
        let cases = total(&self.pooled[..self.cases]) as usize;
        let controls = total(&self.pooled[self.cases..]) as usize;
        if controls >= cases {
            return Vec::new();
        }
        let message = format!(
            "With {} for {} the test can detect only strong patterns. Use at least as many \
             controls as cases.",
            counted(controls, "control"),
            counted(cases, "case")
        );
        vec![Warning::new(WarningCode::SmallSample, message)]
    }

    #[cfg(feature = "formats")]
    fn sketch(&self) -> Option<Vec<crate::geometry::segments::Segment>> {
        let controls = self.pooled[self.cases..].iter();
        Some(
            controls
                .map(|&(p, _)| crate::geometry::segments::Segment::point(p))
                .collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};

    #[test]
    fn cases_are_drawn_once_each_from_the_pool_in_the_window() {
        let window = Window::rectangle(0.0, 0.0, 9.5, 1.0).unwrap();
        let row: Vec<Weighted> = (0..15).map(|x| ((f64::from(x), 0.5).into(), 1.0)).collect();
        let model = Controls::within(&window, &row[4..], row[..4].into()).unwrap();
        let mut times = [0; 15];
        for number in 0..2000 {
            let mut drawn = model
                .points(4, &mut random(1, Stream::Null(number)))
                .unwrap();
            drawn.sort_by(|a, b| a.x.total_cmp(&b.x));
            assert!(drawn.is_sorted_by(|a, b| a.x < b.x));
            drawn.iter().for_each(|p| times[p.x as usize] += 1);
        }
        assert!(
            times[..10].iter().all(|times| (720..880).contains(times)),
            "{times:?}"
        );
        assert_eq!(times[10..], [0; 5]);
        let error = Controls::within(&window, &row[6..], row[..4].into()).unwrap_err();
        assert!(error.cause().contains("4 controls"));
    }
}
