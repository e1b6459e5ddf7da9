//! Finds the step to which coordinates were rounded.

use std::str::FromStr;

use geo::Coord;

use crate::base::error::{Error, Result};

/// With fewer points, a common factor such as 2 or 5 could be luck.
const LEAST_FOR_FACTORS: usize = 8;
const MOST_DECIMALS: i32 = 8;

/// The step to which the coordinates of the points were rounded.
///
/// ```
/// use nearstat::{Pattern, Process, Resolution, Rules, TestOptions, WarningCode, Window};
///
/// let plot = Window::rectangle(0.0, 0.0, 40.0, 40.0)?;
/// let trees = Process::Random.simulate(&plot, 300, 1)?;
/// let to_the_metre = trees.iter().map(|p| (p.x.round(), p.y.round()));
/// let mut rules = Rules::default();
/// rules.resolution = Resolution::Step(1.0); // which would be found without this
/// let result = Pattern::with_rules(to_the_metre, plot, rules)?.analyze(&TestOptions::default())?;
/// assert!(result.warnings.iter().any(|w| w.code == WarningCode::RoundedCoordinates));
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Resolution {
    /// Whatever step they all lie on, unless they look planted on it.
    #[default]
    Detect,
    /// They are exact.
    Exact,
    /// This step, in the unit of the coordinates as given.
    Step(f64),
    /// Whatever step they all lie on, even if they look planted on it, as the squares of an atlas do.
    Grid,
}

impl FromStr for Resolution {
    type Err = Error;

    /// From `auto`, `none`, `grid` or a number.
    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "auto" => Ok(Self::Detect),
            "grid" => Ok(Self::Grid),
            "none" => Ok(Self::Exact),
            number => Self::Step(number.parse().unwrap_or(f64::NAN)).checked(),
        }
    }
}

impl Resolution {
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Step(step) if !(1e-12..1e15).contains(&step) => Err(Error::usage(
                "`resolution` is not a step above 0",
                "Give a number in the unit of the coordinates, such as 0.001, or none, or grid.",
            )),
            _ => Ok(self),
        }
    }
}

/// The places that rounded coordinates can take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lattice {
    /// Any one of them.
    pub origin: Coord,
    pub step: f64,
}

impl Lattice {
    /// The lattice of the points, if they have one. Degrees may be whole minutes or seconds too.
    pub(crate) fn of(points: &[Coord], resolution: Resolution, in_degrees: bool) -> Option<Self> {
        let step = match resolution {
            Resolution::Exact => return None,
            Resolution::Step(step) => step,
            Resolution::Detect | Resolution::Grid if in_degrees => {
                let steps = [decimal_step(points), sexagesimal_step(points)];
                steps.into_iter().flatten().reduce(f64::max)?
            }
            Resolution::Detect | Resolution::Grid => decimal_step(points)?,
        };
        Some(Self {
            origin: *points.first()?,
            step,
        })
    }

    pub(crate) fn nearest(&self, p: Coord) -> Coord {
        let steps = (p - self.origin) / self.step;
        self.origin
            + Coord {
                x: steps.x.round(),
                y: steps.y.round(),
            } * self.step
    }
}

fn decimal_step(points: &[Coord]) -> Option<f64> {
    (0..=MOST_DECIMALS).find_map(|decimals| common_step(points, 10_f64.powi(decimals), 1e-4))
}

/// The tolerances allow for minutes written to four decimals of a degree, and seconds to five.
fn sexagesimal_step(points: &[Coord]) -> Option<f64> {
    if points.len() < LEAST_FOR_FACTORS {
        return None;
    }
    common_step(points, 60.0, 0.004).or_else(|| common_step(points, 3600.0, 0.02))
}

/// The largest step between the points, if all are whole once multiplied by `parts`.
fn common_step(points: &[Coord], parts: f64, tolerance: f64) -> Option<f64> {
    /// Beyond this a double has too few decimals left to tell.
    const LARGEST: f64 = 1e11;
    let first = *points.first()? * parts;
    let mut factor = 0;
    for &p in points {
        for (value, start) in [(p.x * parts, first.x), (p.y * parts, first.y)] {
            if value.abs() > LARGEST || (value - value.round()).abs() > tolerance {
                return None;
            }
            if factor != 1 {
                factor = greatest_common_divisor(factor, (value - start).abs().round() as u64);
            }
        }
    }
    if factor == 0 {
        return None;
    }
    if points.len() < LEAST_FOR_FACTORS {
        factor = 1;
    }
    Some(factor as f64 / parts)
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Process, Window};

    fn step_after(change: impl Fn(f64) -> f64, in_degrees: bool) -> Option<f64> {
        let area = Window::rectangle(10.0, 40.0, 60.0, 80.0).unwrap();
        let points = Process::Random.simulate(&area, 50, 1).unwrap();
        let points: Vec<Coord> = points
            .iter()
            .map(|p| (change(p.x), change(p.y)).into())
            .collect();
        Lattice::of(&points, Resolution::Detect, in_degrees).map(|lattice| lattice.step)
    }

    #[test]
    fn steps_are_found_whatever_their_offset() {
        assert_eq!(step_after(|x| x, true), None);
        assert_eq!(step_after(|x| (x * 1e3).round() / 1e3, true), Some(0.001));
        assert_eq!(
            step_after(|x| x.round() * 250.0 + 125.0, false),
            Some(250.0)
        );
        assert_eq!(step_after(|x| (x * 2.0).round() / 2.0, false), Some(0.5));
        let minutes = |x: f64| ((x * 60.0).round() / 60.0 * 1e5).round() / 1e5;
        assert_eq!(step_after(minutes, true), Some(1.0 / 60.0));
        assert_eq!(step_after(minutes, false), Some(1e-5));
    }
}
