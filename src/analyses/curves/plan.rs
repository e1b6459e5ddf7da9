//! What the curves measure in every pattern, and at which distances.

use geo::Coord;

use super::result::{CurveOptions, Function};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::distance::targets::Targets;
use crate::stats::functions::network_k::LinesInWindow;
use crate::stats::pattern::Pattern;

/// Steps of r after 0. K and L look about four times as far as G and F, so they get more.
pub(super) const STEPS: usize = 128;
const STEPS_WITH_PAIRS: usize = 256;

/// What the functions asked for are made from.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    pub neighbours: bool,
    pub empty_space: bool,
    pub pairs: bool,
    pub correlation: bool,
}

impl Needs {
    pub(crate) fn of(functions: &[Function]) -> Self {
        let has = |function| functions.contains(&function);
        Self {
            neighbours: has(Function::G) || has(Function::J),
            empty_space: has(Function::F) || has(Function::J),
            pairs: functions.iter().any(|function| function.counts_pairs()),
            correlation: has(Function::Pcf),
        }
    }
}

/// What is measured in every pattern, and where.
pub(crate) struct Plan {
    pub functions: Vec<Function>,
    pub needs: Needs,
    pub r: Vec<f64>,
    /// F's grid, its test locations in the data's window, and their distances to its boundary.
    pub grid: usize,
    pub locations: Vec<Coord>,
    pub boundaries: Vec<f64>,
    /// With a second layer, its targets and those of them that are points in the window.
    pub targets: Option<Targets>,
    pub ends: Option<Vec<Coord>>,
    /// The positions of the points whose pairs are counted, if those are only a sample.
    pub paired: Option<Vec<usize>>,
    /// On a network, its lines in the window.
    pub lines: Option<LinesInWindow>,
}

pub(crate) fn checked_functions(
    options: &CurveOptions,
    pattern: &Pattern,
) -> Result<Vec<Function>> {
    options.test.check()?;
    limits::check_r(&options.r)?;
    check_rmax(options.rmax)?;
    let mut functions = options.functions.clone();
    functions.sort_unstable();
    functions.dedup();
    if functions.is_empty() {
        return Err(Error::usage(
            "no function was asked for",
            "Name some of G, F, J, K, L and pcf.",
        ));
    }
    if pattern.is_on_network() && functions == CurveOptions::default().functions {
        return Ok(vec![Function::G, Function::K]);
    }
    if functions
        .iter()
        .any(|function| !matches!(function, Function::G | Function::K))
    {
        pattern.refuse_network(
            "F, J, L and pcf are functions",
            "Use `functions=G,K`. Along a network K is r for random points, as L is in an area.",
        )?;
    }
    Ok(functions)
}

pub(crate) fn check_rmax(rmax: Option<f64>) -> Result<()> {
    if rmax.is_some_and(|rmax| !(rmax > 0.0 && rmax <= limits::COORDINATE)) {
        return Err(Error::usage(
            "`rmax` is not a distance above 0",
            "Give the largest distance of the curves.",
        ));
    }
    Ok(())
}

/// The distances that were asked for, or else equal steps up to `rmax` or the `usual` one.
pub(crate) fn steps(options: &CurveOptions, needs: Needs, usual: f64) -> Vec<f64> {
    if !options.r.is_empty() {
        let mut r = options.r.clone();
        r.sort_by(f64::total_cmp);
        r.dedup();
        return r;
    }
    let rmax = options.rmax.unwrap_or(usual);
    let steps = if needs.pairs { STEPS_WITH_PAIRS } else { STEPS };
    (0..=steps)
        .map(|step| rmax * step as f64 / steps as f64)
        .collect()
}

pub(crate) fn lines_of(pattern: &Pattern) -> Option<LinesInWindow> {
    Some(LinesInWindow::new(
        pattern.space().network()?,
        &pattern.window,
    ))
}
