//! Habitat as a null: a log-linear Poisson model of the points' density, fitted to some covariates.
//!
//! Each point is drawn again from the fitted density within its own classes. Ground where a covariate has no
//! data is a stratum of its own, with an even density.

use std::collections::HashMap;
use std::ops::Range;

use geo::Coord;
use nalgebra::{DMatrix, DVector};

use super::Null;
use super::covariate::Covariate;
use super::redrawn::{Cell, Redrawn};
use super::regression::{Entry, Regression};
use super::survey::{Reading, Survey};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, figure, listed};
use crate::geometry::window::Window;

/// The coefficient of a class that has no point. Its exponential is 0.
const EMPTY: f64 = -1e4;
/// The share of a column's variance that the earlier ones must leave unexplained, for a fit and for no warning.
const LEAST_OWN: f64 = 0.01;
const LITTLE_OWN: f64 = 0.15;

#[derive(Debug)]
pub(crate) struct Fit {
    pub survey: Survey,
    /// For each row of the regression, the position of its cell in the survey.
    pub rows: Vec<usize>,
    pub regression: Regression,
    pub terms: Vec<Term>,
    /// The columns that were fitted. The others are of classes that are empty or the reference, or do not vary.
    pub free: Vec<usize>,
    pub coefficients: DVector<f64>,
    /// The points that it was fitted to.
    pub points: Vec<Coord>,
}

/// How one covariate enters the regression.
#[derive(Debug)]
pub(crate) struct Term {
    pub columns: Range<usize>,
    /// The mean and the standard deviation of a number, by which it is standardised.
    pub standard: Option<[f64; 2]>,
}

impl Term {
    fn new(first: usize, own: &Reading, rows: &[usize]) -> Self {
        let classes = own.covariate.classes.len();
        let values = || rows.iter().map(|&row| f64::from(own.in_cells[row]));
        let mean = values().sum::<f64>() / rows.len() as f64;
        let variance =
            values().map(|value| (value - mean).powi(2)).sum::<f64>() / rows.len() as f64;
        Self {
            columns: first..first + classes.max(1),
            standard: (classes == 0)
                .then(|| [mean, variance.sqrt().max(1e-7 * mean.abs()).max(1e-30)]),
        }
    }

    fn entry(&self, value: f32) -> Entry {
        let first = self.columns.start as u32;
        match self.standard {
            Some([mean, spread]) => (first, ((f64::from(value) - mean) / spread) as f32),
            None => (first + value as u32, 1.0),
        }
    }
}

pub(super) fn within(
    window: &Window,
    covariates: &[Covariate],
    points: Vec<Coord>,
) -> Result<Redrawn> {
    let survey = Survey::of(window, covariates, &points)?;
    let mut warnings = survey.gaps()?;
    let fit = Fit::new(survey, &points, &mut warnings)?;
    let survey = &fit.survey;

    const NO_DATA: u32 = 0;
    let cell = |(&number, &area)| Cell {
        number,
        area,
        density: 1.0,
        stratum: NO_DATA,
    };
    let mut cells: Vec<Cell> = survey.cells.iter().zip(&survey.areas).map(cell).collect();
    let mut strata: HashMap<Vec<u32>, u32> = HashMap::new();
    let mut columns = Vec::new();
    let rows = fit.rows.iter().zip(fit.regression.rows());
    for ((&position, row), density) in rows.zip(fit.regression.densities(&fit.coefficients)) {
        // A number is always in the same column, so the columns of a row tell its classes.
        columns.clear();
        columns.extend(row.iter().map(|&(column, _)| column));
        if !strata.contains_key(&columns) {
            strata.insert(columns.clone(), strata.len() as u32 + 1);
        }
        (cells[position].density, cells[position].stratum) = (density, strata[&columns]);
    }
    let with_stratum = |p: Coord| match survey.position_at(p) {
        Some(position) => (p, cells[position].stratum),
        // A stratum with no cell leaves the point where it is.
        None => (p, strata.len() as u32 + 1),
    };
    let data = points.into_iter().map(with_stratum).collect();
    let mut null = Redrawn::new(Null::Fitted, window, survey.grid, cells, data);
    (null.fit, null.warnings) = (Some(fit), warnings);
    Ok(null)
}

impl Fit {
    fn new(survey: Survey, all: &[Coord], warnings: &mut Vec<Warning>) -> Result<Self> {
        let readings = &survey.readings;
        let has_data = |&cell: &usize| readings.iter().all(|own| !own.in_cells[cell].is_nan());
        let rows: Vec<usize> = (0..survey.cells.len()).filter(has_data).collect();
        let mut terms: Vec<Term> = Vec::new();
        for own in readings {
            let first = terms.last().map_or(0, |last| last.columns.end);
            terms.push(Term::new(first, own, &rows));
        }
        let both = || terms.iter().zip(readings);
        let of_cell = |&cell: &usize| both().map(move |(term, own)| term.entry(own.in_cells[cell]));
        let entries: Vec<Entry> = rows.iter().flat_map(of_cell).collect();
        let areas: Vec<f64> = rows.iter().map(|&cell| survey.areas[cell]).collect();

        let mut ground = vec![0.0; terms[terms.len() - 1].columns.end];
        for (row, area) in entries.chunks_exact(terms.len()).zip(&areas) {
            row.iter()
                .for_each(|&(column, _)| ground[column as usize] += area);
        }
        let mut observed = DVector::zeros(ground.len());
        let mut points = Vec::new();
        for (point, &p) in all.iter().enumerate() {
            let row = both().map(|(term, own)| term.entry(own.at_points[point]));
            // A class that is thinner than the cells may have points and no ground.
            let is_known = readings.iter().all(|own| !own.at_points[point].is_nan())
                && row.clone().all(|(column, _)| ground[column as usize] > 0.0);
            if is_known {
                row.for_each(|(column, value)| observed[column as usize] += f64::from(value));
                points.push(p);
            }
        }
        if points.len() < 2 {
            return Err(Error::input(
                "fewer than two points lie where all the covariates have data",
                "Check their CRS, and that each covers the study area.",
            ));
        }
        let mut fit = Self {
            coefficients: DVector::zeros(ground.len()),
            regression: Regression {
                entries,
                areas,
                observed: observed / points.len() as f64,
            },
            survey,
            rows,
            terms,
            free: Vec::new(),
            points,
        };
        warnings.extend(fit.choose_columns(&ground));
        warnings.extend(fit.check_columns()?);
        let fitted = fit.regression.fit(fit.coefficients.clone(), &fit.free);
        (fit.coefficients, _) = fitted.map_err(|column| {
            Error::input(
                format!("the points lie only at one extreme of {}, so its effect has no limit", fit.name_of(column)),
                "Leave that covariate out. If points can only be there, give that ground as the `window`.",
            )
        })?;
        Ok(fit)
    }

    /// Frees every column but those of the empty classes, and of each covariate's largest class, against which
    /// the others are measured. `ground` is the area of each column.
    fn choose_columns(&mut self, ground: &[f64]) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (term, own) in self.terms.iter().zip(&self.survey.readings) {
            if term.standard.is_some() {
                self.free.push(term.columns.start);
                continue;
            }
            let present = term.columns.clone().filter(|&column| ground[column] > 0.0);
            let (mut held, empty): (Vec<usize>, Vec<usize>) =
                present.partition(|&column| self.regression.observed[column] > 0.0);
            held.sort_by(|&a, &b| ground[b].total_cmp(&ground[a]));
            self.free.extend(&held[1..]);
            let mut names = Vec::new();
            for column in empty {
                self.coefficients[column] = EMPTY;
                names.push(format!(
                    "'{}'",
                    own.covariate.classes[column - term.columns.start]
                ));
            }
            if !names.is_empty() {
                let message = format!(
                    "No point lies in the {} {} of {}, so chance puts none there.",
                    agree(names.len(), "class", "classes"),
                    listed(&names),
                    own.covariate.name
                );
                warnings.push(Warning::new(WarningCode::EmptyClass, message));
            }
        }
        warnings
    }

    /// Leaves out the columns that do not vary, and fails if one repeats the others.
    fn check_columns(&mut self) -> Result<Vec<Warning>> {
        let covariances = self.regression.moments(&self.coefficients).covariances;
        let variance = |column: usize| covariances[(column, column)];
        let (free, even): (Vec<usize>, Vec<usize>) = self
            .free
            .iter()
            .partition(|&&column| variance(column) > 1e-9);
        let mut messages = Vec::from_iter(even.into_iter().map(|column| {
            let name = self.name_of(column);
            format!("{name} is the same throughout the study area, and was left out of the fit.")
        }));
        let correlation = |a: usize, b: usize| {
            covariances[(free[a], free[b])] / (variance(free[a]) * variance(free[b])).sqrt()
        };
        // The small addition lets columns that repeat one another be factored, and so be named.
        let matrix = DMatrix::from_fn(free.len(), free.len(), |a, b| {
            correlation(a, b) + if a == b { 1e-7 } else { 0.0 }
        });
        let roots = matrix.cholesky().map(|factors| factors.l().diagonal());
        for (at, root) in roots.iter().flatten().enumerate() {
            let own = root * root;
            let likest = (0..at).max_by(|&a, &b| {
                correlation(at, a)
                    .abs()
                    .total_cmp(&correlation(at, b).abs())
            });
            let Some(likest) = likest.filter(|_| own < LITTLE_OWN) else {
                continue;
            };
            let [name, other] = [at, likest].map(|at| self.name_of(free[at]));
            let cause = format!(
                "{name} repeats other covariates, most of all {other}: they explain {}% of its variance",
                figure(100.0 * (1.0 - own), 3)
            );
            if own < LEAST_OWN {
                return Err(Error::input(
                    cause,
                    "Their effects cannot be told apart, so leave one of them out.",
                ));
            }
            messages.push(format!(
                "{cause}. The fit as a whole holds, but each one's own effect is unsure."
            ));
        }
        self.free = free;
        let warning = |message| Warning::new(WarningCode::WeakCovariate, message);
        Ok(messages.into_iter().map(warning).collect())
    }

    fn name_of(&self, column: usize) -> String {
        let at = self
            .terms
            .partition_point(|term| term.columns.end <= column);
        let Covariate { name, classes, .. } = &self.survey.readings[at].covariate;
        match classes.get(column - self.terms[at].columns.start) {
            Some(class) => format!("the class '{class}' of {name}"),
            None => name.clone(),
        }
    }
}
