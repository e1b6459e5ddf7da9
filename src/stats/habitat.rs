//! What each covariate does to the density of the points, and whether that could be chance.
//!
//! The regression's own errors take the points for independent, and so are far too small for clumped ones.
//! Instead the pattern is shifted over the covariate, which keeps its clumps. What is shifted is the points less
//! the fit to the other covariates, so that a covariate is credited only with what it adds.

use geo::Coord;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::hypothesis::Tails;
use super::pattern::Pattern;
use super::pattern::routes::null_as_nan;
use super::simulation::thin;
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::geometry::cell_grid::CellGrid;
use crate::null::fitted::Fit;
use crate::null::regression::{solve, weighted_sum};
use crate::null::shifts::Shift;

/// The points that are shifted, at most, and the cells that stand for the fit: so many each, and at least.
const MOST_POINTS: usize = 10_000;
const REFERENCES_EACH: usize = 3;
const LEAST_REFERENCES: usize = 5000;

/// What one covariate does to the density of the points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CovariateEffect {
    /// The stem of its file, its layer or its field.
    pub name: String,
    /// Whether it is the distance from something, in the unit of the results.
    pub is_distance: bool,
    /// The rise of the log density for each unit of it. `None` for classes, and if it does not vary.
    pub coefficient: Option<f64>,
    /// The density at the top of `range` over that at the bottom, with the other covariates equal.
    pub effect: Option<f64>,
    /// Its middle half over the study area, or all of its range if one value fills that half.
    pub range: Option<[f64; 2]>,
    /// How often the pattern follows it as closely when shifted at random, beyond what the other covariates
    /// explain. `None` if no shift could tell.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: Option<f64>,
    /// Those of its classes that are in the study area.
    pub classes: Vec<ClassCount>,
}

/// The points in one class of a covariate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ClassCount {
    /// Its value, as text.
    pub name: String,
    /// The points in it.
    pub observed: usize,
    /// Those that its area would hold at an even density.
    pub expected: f64,
    /// Observed over expected. It is NaN, and null in JSON, for a class too thin to measure.
    #[serde(deserialize_with = "null_as_nan")]
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub ratio: f64,
}

impl CovariateEffect {
    #[cfg(feature = "formats")]
    pub(crate) fn rescale(&mut self, factor: f64) {
        if self.is_distance {
            self.coefficient = self.coefficient.map(|own| own / factor);
            self.range = self.range.map(|ends| ends.map(|end| end * factor));
        }
    }
}

impl Pattern {
    /// It is empty unless the null was fitted to covariates.
    pub(crate) fn covariate_effects(&self, engine: Engine) -> Result<Vec<CovariateEffect>> {
        let Some(fit) = self.fit() else {
            return Ok(Vec::new());
        };
        let of_one = |covariate: usize| {
            let mut effect = fit.effect_of(covariate);
            if let Some(overlay) = Overlay::new(fit, covariate, engine.options.seed) {
                let score = |&shift: &Coord| Ok(overlay.score(shift));
                let mut scores = engine.simulate(&Shift(&self.window), &score, 0..engine.first)?;
                // A shift that leaves nothing to compare says nothing either way.
                scores.retain(|score| !score.is_nan());
                let own = overlay.score(Coord::zero());
                effect.p = (!scores.is_empty() && !own.is_nan())
                    .then(|| Tails::by_rank(own, &scores).upper);
            }
            Ok(effect)
        };
        (0..fit.terms.len()).map(of_one).collect()
    }
}

impl Fit {
    /// The rows of the regression in the order of a covariate's values, each with its value.
    pub(crate) fn in_order_of(&self, covariate: usize) -> Vec<(f32, usize)> {
        use rayon::slice::ParallelSliceMut;
        let values = &self.survey.readings[covariate].in_cells;
        let mut rows = Vec::from_iter(self.rows.iter().map(|&cell| values[cell]).zip(0..));
        rows.par_sort_by(|a, b| a.0.total_cmp(&b.0));
        rows
    }

    /// As yet without its p.
    fn effect_of(&self, covariate: usize) -> CovariateEffect {
        let (term, own) = (&self.terms[covariate], &self.survey.readings[covariate]);
        let standard = term
            .standard
            .filter(|_| self.free.contains(&term.columns.start));
        let coefficient =
            standard.map(|[_, spread]| self.coefficients[term.columns.start] / spread);
        let range = coefficient.map(|_| self.middle_half(covariate));
        CovariateEffect {
            name: own.covariate.name.clone(),
            is_distance: own.covariate.is_distance,
            coefficient,
            effect: (coefficient.zip(range))
                .map(|(each, [low, high])| (each * (high - low)).exp().min(f64::MAX)),
            range,
            p: None,
            classes: self.class_counts(covariate),
        }
    }

    fn middle_half(&self, covariate: usize) -> [f64; 2] {
        let (rows, areas) = (self.in_order_of(covariate), &self.regression.areas);
        let all: f64 = areas.iter().sum();
        let below = |share: f64| {
            let mut passed = 0.0;
            let found = rows.iter().find(|&&(_, row)| {
                passed += areas[row];
                passed >= share * all
            });
            f64::from(found.unwrap_or(&rows[rows.len() - 1]).0)
        };
        match [0.25, 0.75].map(below) {
            [low, high] if low == high => [0.0, 2.0].map(below),
            quartiles => quartiles,
        }
    }

    fn class_counts(&self, covariate: usize) -> Vec<ClassCount> {
        let own = &self.survey.readings[covariate];
        let names = &own.covariate.classes;
        if names.is_empty() {
            return Vec::new();
        }
        let (mut areas, mut points) = (vec![0.0; names.len()], vec![0; names.len()]);
        let cells = own.in_cells.iter().zip(&self.survey.areas);
        for (&class, area) in cells.filter(|(class, _)| !class.is_nan()) {
            areas[class as usize] += area;
        }
        for &class in own.at_points.iter().filter(|class| !class.is_nan()) {
            points[class as usize] += 1;
        }
        let density = points.iter().sum::<usize>() as f64 / areas.iter().sum::<f64>();
        let present = (0..names.len()).filter(|&class| areas[class] > 0.0 || points[class] > 0);
        let count = |class: usize| {
            let expected = density * areas[class];
            ClassCount {
                name: names[class].clone(),
                observed: points[class],
                expected,
                ratio: if expected > 0.0 {
                    points[class] as f64 / expected
                } else {
                    f64::NAN
                },
            }
        };
        present.map(count).collect()
    }
}

/// The column and the row of a cell.
type Place = [i32; 2];

/// One covariate, and what is shifted over it.
struct Overlay {
    grid: CellGrid,
    /// In each cell, its class, or the part of its number that the other covariates do not explain.
    values: Vec<f32>,
    classes: usize,
    points: Vec<Place>,
    /// Cells that are spread as the fit to the other covariates is.
    references: Vec<Place>,
}

impl Overlay {
    /// `None` for a number that does not vary.
    fn new(fit: &Fit, covariate: usize, seed: u64) -> Option<Self> {
        let (survey, regression) = (&fit.survey, &fit.regression);
        let (columns, own) = (&fit.terms[covariate].columns, &survey.readings[covariate]);
        let (classes, grid) = (own.covariate.classes.len(), survey.grid);
        if classes == 0 && !fit.free.contains(&columns.start) {
            return None;
        }
        let mut start = fit.coefficients.clone();
        start.rows_mut(columns.start, columns.len()).fill(0.0);
        let others = Vec::from_iter(
            fit.free
                .iter()
                .copied()
                .filter(|own| !columns.contains(own)),
        );
        let (coefficients, moments) = regression.fit(start, &others).ok()?;

        let shared = moments.covariances.column(columns.start).into_owned();
        let mut unexplained = -solve(&moments.covariances, &shared, &others)?;
        unexplained[columns.start] = 1.0;
        let mut values = vec![f32::NAN; grid.len()];
        for (&position, row) in fit.rows.iter().zip(regression.rows()) {
            values[survey.cells[position]] = match classes {
                0 => weighted_sum(row, &unexplained) as f32,
                _ => own.in_cells[position],
            };
        }

        let place = |cell: usize| [cell % grid.columns, cell / grid.columns].map(|at| at as i32);
        let points = thin(&fit.points, fit.points.len().min(MOST_POINTS), seed);
        let mut cells = Vec::from_iter(points.iter().map(|&p| grid.cell_at(p)));
        cells.sort_unstable();
        let densities = regression.densities(&coefficients);
        let weights = Vec::from_iter(densities.iter().zip(&regression.areas).map(|(a, b)| a * b));
        let wanted = (REFERENCES_EACH * points.len()).max(LEAST_REFERENCES);
        let references = spread_by(&weights, wanted, seed).into_iter();
        Some(Self {
            grid,
            values,
            classes,
            points: cells.into_iter().map(place).collect(),
            references: (references.map(|row| place(survey.cells[fit.rows[row]]))).collect(),
        })
    }

    /// The values under some places once they are shifted, where there are any.
    fn under(&self, places: &[Place], shift: Coord) -> impl Iterator<Item = f64> {
        let CellGrid {
            columns,
            rows,
            width,
            height,
            ..
        } = self.grid;
        let [right, down] = [shift.x / width, -shift.y / height].map(|cells| cells.round() as i32);
        places.iter().filter_map(move |[column, row]| {
            let [column, row] = [column + right, row + down].map(|at| at as usize);
            let value =
                (column < columns && row < rows).then(|| self.values[row * columns + column]);
            value.filter(|value| !value.is_nan()).map(f64::from)
        })
    }

    /// χ² for each degree of freedom, between the points and the references that a shift leaves on the covariate.
    /// That makes up for the points that it loses. It is NaN if nothing is left to compare.
    fn score(&self, shift: Coord) -> f64 {
        let both = [&self.points, &self.references];
        if self.classes == 0 {
            let [[n, sum, _], [m, total, squares]] = both.map(|places| {
                (self.under(places, shift)).fold([0.0; 3], |[n, sum, squares], value| {
                    [n + 1.0, sum + value, squares + value * value]
                })
            });
            let (mean, variance) = (total / m, squares / m - (total / m).powi(2));
            let score = (sum - n * mean).powi(2) / (n * variance);
            return if variance > 1e-9 { score } else { f64::NAN };
        }
        let [observed, by_chance] = both.map(|places| {
            let mut counts = vec![0.0; self.classes];
            (self.under(places, shift)).for_each(|class| counts[class as usize] += 1.0);
            counts
        });
        let each = observed.iter().sum::<f64>() / by_chance.iter().sum::<f64>();
        let present = observed
            .iter()
            .zip(&by_chance)
            .filter(|&(_, &all)| all > 0.0);
        let parts = present.map(|(own, all)| (own - each * all).powi(2) / (each * all));
        match parts.clone().count() {
            0 | 1 => f64::NAN,
            count => parts.sum::<f64>() / (count - 1) as f64,
        }
    }
}

/// So many positions, ascending: one at random from each equal share of the `weights`.
fn spread_by(weights: &[f64], wanted: usize, seed: u64) -> Vec<usize> {
    let random = &mut random(seed, Stream::Reference(0));
    let step = weights.iter().sum::<f64>() / wanted as f64;
    let (mut position, mut passed) = (0, weights[0]);
    let next = |share: usize| {
        let target = (share as f64 + random.random::<f64>()) * step;
        while passed < target && position + 1 < weights.len() {
            position += 1;
            passed += weights[position];
        }
        position
    };
    (0..wanted).map(next).collect()
}
