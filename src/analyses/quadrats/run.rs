//! The quadrat test: Pearson's χ² of the counts in the cells of a grid.

use std::collections::HashSet;

use geo::Coord;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::chance::{Comparison, spread_weights};
use super::result::{Cells, ChiSquare, Quadrat, QuadratOptions, Quadrats};
use super::table::Weights;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::count;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::planar::location_key;
use crate::geometry::window::Window;
use crate::stats::engine::finer_warning;
use crate::stats::hypothesis::{Expectation, Method, Tails, Test, Verdict};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::statistic::Statistic;

const MOST_CELLS: usize = 1_000_000;
/// By default a cell holds about this many points, and the window has about so many cells.
const USUAL_POINTS: f64 = 10.0;
const USUAL_CELLS: [f64; 2] = [4.0, 400.0];

impl Pattern {
    /// Tests whether the counts in the cells of a grid vary more or less than chance would make them.
    ///
    /// ```
    /// use nearstat::{Cells, Pattern, Process, QuadratOptions, Verdict, Window};
    ///
    /// let meadow = Window::rectangle(0.0, 0.0, 100.0, 100.0)?;
    /// let daisies = Process::clustered(None, None).simulate(&meadow, 200, 1)?;
    /// let mut options = QuadratOptions::default();
    /// options.cells = Cells::Side(20.0);
    /// let result = Pattern::new(daisies, meadow)?.quadrats(&options)?;
    /// assert_eq!((result.chi_square.df, result.test.verdict), (24, Verdict::Clustered));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn quadrats(&self, options: &QuadratOptions) -> Result<Quadrats> {
        options.test.check()?;
        self.check_for("quadrats")?;
        let tested = self.tested();
        let grid = self.checked_grid(options.cells)?;
        self.refuse_sheet_without_window(grid)?;
        let comparison = Comparison::new(tested, grid, options.cells, options.test.seed)?;
        if comparison.weights.degrees_of_freedom() == 0 {
            return Err(Error::usage(
                "chance would put every point in one cell",
                "Use smaller cells, with `cell` or `cells`.",
            ));
        }
        if comparison.observed.iter().all(|&count| count == 0) {
            return Err(Error::input(
                "no point lies where the baseline has weight",
                "Check the baseline and its `weight`.",
            ));
        }

        // The textbook's table spreads each area over its cells, if the points say where in it they are.
        let spread = (self.area_baseline().is_some() && !self.is_placed_by_area())
            .then(|| spread_weights(tested, grid));
        let (weights, counts) = match spread
            .as_ref()
            .filter(|spread| spread.degrees_of_freedom() > 0)
        {
            Some(spread) => (spread, spread.count(tested.selection.weighted())),
            None => (&comparison.weights, comparison.observed.clone()),
        };
        let (statistic, df) = (weights.chi_square(&counts), weights.degrees_of_freedom());
        let tails = tails_of_chi_square(statistic / self.share_not_picked(), df);
        let chi_square = ChiSquare {
            statistic,
            df,
            p: options.test.alternative.p(tails),
        };
        let mut test = match options.test.nsim {
            Some(0) if self.baseline.is_none() => {
                let null = Expectation {
                    mean: df as f64,
                    se: (2.0 * df as f64).sqrt(),
                };
                Test::new(Method::ChiSquare, statistic, null, tails, &options.test)
                    .of(self.null(), Statistic::QuadratCounts)
            }
            _ => comparison.rank(&options.test)?,
        };
        let mut merged_p = 1.0;
        let holds = |merged: &Self| {
            let cells = match options.cells {
                Cells::Auto if self.widest_scale().is_infinite() => {
                    Cells::Across(grid.columns, grid.rows)
                }
                given => given,
            };
            let merged = merged.quadrats(&QuadratOptions { cells, ..*options })?.test;
            merged_p = merged.p;
            Ok(merged.verdict == Verdict::Clustered)
        };
        if test.verdict == Verdict::Clustered
            && self.rests_on_repeats(self.rounding_for(Sensitivity::Mean), holds)?
        {
            (test.verdict, test.p) = (Verdict::Repeated, test.p.max(merged_p));
        }

        let cells = listed(weights, &counts);
        let points = self.counts()?;
        let mut warnings = self.warnings(points.coincident, self.rounding_for(Sensitivity::Mean));
        warnings.extend(options.test.warning_for(&test));
        if let Some(doubt) = too_few_expected(&cells).filter(|_| test.method == Method::ChiSquare) {
            let message = format!(
                "The p of the χ² distribution does not hold, since {doubt}. Leave out `nsim=0` for a test that does."
            );
            warnings.push(Warning::new(WarningCode::SmallExpectedCounts, message));
        }
        // Noise between the areas would explain a large χ² as well.
        if spread.is_some()
            && comparison.noise.is_none_or(|size| size == 0.0)
            && tails.lower < test.alpha / 2.0
            && test.verdict == Verdict::Random
            && !test.undecided
        {
            warnings.push(finer_warning(
                "χ² is large only through where the points lie",
            ));
        }
        Ok(Quadrats {
            points,
            window: self.window_summary(),
            columns: grid.columns,
            rows: grid.rows,
            cell_width: grid.width,
            cell_height: grid.height,
            dispersion: statistic / df as f64,
            chi_square,
            test,
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            noise: comparison.noise,
            cells,
            warnings,
            grid,
        })
    }

    fn checked_grid(&self, cells: Cells) -> Result<CellGrid> {
        match cells {
            Cells::Side(side) => {
                limits::check_distance("cell", Some(side), "Give the side of a cell.")?
            }
            Cells::Across(0, _) | Cells::Across(_, 0) => {
                return Err(Error::usage(
                    "`cells` has no columns or no rows",
                    "Give two numbers, as in 5x4.",
                ));
            }
            _ => {}
        }
        let mut grid = grid_in(&self.window, cells, self.selection.used_total());
        // Chance keeps the count of each square of a trend, so only smaller cells can differ from it.
        let (side, trend) = (grid.width.min(grid.height), self.widest_scale());
        if cells == Cells::Auto && side > trend / 2.0 {
            grid = CellGrid::of_squares(self.window.bounds(), trend / 2.0);
        } else if side > 0.999 * trend {
            return Err(Error::usage(
                "the cells are as wide as the `trend`, whose counts chance keeps",
                "Use smaller cells, with `cell` or `cells`.",
            ));
        }
        if grid.len() > MOST_CELLS {
            let cause = format!(
                "the grid has {} × {} cells, above the limit of a million",
                count(grid.columns),
                count(grid.rows)
            );
            return Err(Error::limit(
                cause,
                "Use larger cells, with `cell` or `cells`.",
            ));
        }
        Ok(grid)
    }

    /// Counts that were made by quadrat stand at the quadrats' centres. An estimate around those cuts
    /// through the outer quadrats, whose cells then expect too few.
    fn refuse_sheet_without_window(&self, grid: CellGrid) -> Result<()> {
        if self.estimated.is_none() || self.baseline.is_some() {
            return Ok(());
        }
        let distinct = |key: fn(Coord) -> [u64; 2]| {
            self.points()
                .iter()
                .map(|&p| key(p))
                .collect::<HashSet<_>>()
                .len()
        };
        let rounding = self.rounding_for(Sensitivity::Mean);
        let is_coarse =
            rounding.is_some_and(|rounding| rounding.cell_area > grid.width * grid.height / 4.0);
        // Quadrats need not be square, but their centres fill most of some rows and columns.
        let fills_grid = || {
            let lines = distinct(|p| [p.x.to_bits(), 0]) * distinct(|p| [0, p.y.to_bits()]);
            lines <= 2 * distinct(location_key)
        };
        if is_coarse || self.rules.are_counted && fills_grid() {
            return Err(Error::window(
                "the points stand for the squares of a grid, and their centres do not show where that ends",
                "Give the outline of all the squares as `window`, and their side as `cell`.",
            ));
        }
        Ok(())
    }

    /// Counts that are picked from a pool vary less, by this factor.
    fn share_not_picked(&self) -> f64 {
        let Some(pool) = self.pool() else { return 1.0 };
        (1.0 - self.selection.used_total() as f64 / crate::null::total(pool)).max(f64::MIN_POSITIVE)
    }
}

/// The grid over a window that holds `n` points.
pub(super) fn grid_in(window: &Window, cells: Cells, n: usize) -> CellGrid {
    let bounds = window.bounds();
    match cells {
        Cells::Across(columns, rows) => CellGrid::dividing(bounds, [columns, rows]),
        Cells::Side(side) => CellGrid::of_squares(bounds, side),
        Cells::Auto => {
            let wanted = (n as f64 / USUAL_POINTS).clamp(USUAL_CELLS[0], USUAL_CELLS[1]);
            // A thin window needs no more cells along it than that, and one in far-apart pieces must stay within the limit.
            let longest = bounds.width().max(bounds.height());
            let shortest = bounds.width().min(bounds.height());
            let side = (window.area() / wanted)
                .sqrt()
                .max(window.area() / wanted / shortest)
                .max(longest / 500.0);
            CellGrid::dividing(
                bounds,
                [bounds.width(), bounds.height()]
                    .map(|length| ((length / side).round() as usize).max(1)),
            )
        }
    }
}

/// The lower tail is the one of clustering, which is that of a large χ².
fn tails_of_chi_square(statistic: f64, df: usize) -> Tails {
    let distribution = ChiSquared::new(df as f64).expect("there are at least two cells");
    Tails {
        lower: distribution.sf(statistic),
        upper: distribution.cdf(statistic),
    }
}

fn listed(weights: &Weights, counts: &[u32]) -> Vec<Quadrat> {
    let cells = weights
        .compare(counts)
        .map(|(cell, observed, expected)| Quadrat {
            row: cell / weights.grid.columns + 1,
            column: cell % weights.grid.columns + 1,
            observed: observed as usize,
            expected,
            residual: (observed - expected) / expected.sqrt(),
        });
    cells.collect()
}

/// By Cochran's (1954) rule, no cell may expect under 1 point, and at most a fifth under 5.
pub(super) fn too_few_expected(cells: &[Quadrat]) -> Option<String> {
    let under = |limit: f64| cells.iter().filter(|cell| cell.expected < limit).count();
    let (limit, small) = if 5 * under(5.0) > cells.len() {
        ("5 points", under(5.0))
    } else {
        ("1 point", under(1.0))
    };
    (small > 0).then(|| {
        format!(
            "{} of {} cells expect fewer than {limit}",
            count(small),
            count(cells.len())
        )
    })
}
