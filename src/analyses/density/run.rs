//! A kernel surface of the points, corrected for the edge or set against a baseline.

use std::f64::consts::PI;

use geo::Coord;
use rayon::prelude::*;

use super::result::{Density, DensityOptions};
use crate::base::error::{Error, Result};
use crate::base::random::DEFAULT_SEED;
use crate::stats::hypothesis::Expectation;
use crate::stats::pattern::Pattern;
use crate::stats::simulation::Simulator;
use crate::stats::smoothing::Nodes;

const MOST_CELLS: usize = 100_000_000;
/// The window may be this many bandwidths across: the root of the area of its bounding box.
const MOST_BANDWIDTHS: f64 = 1500.0;
/// A relative risk is left empty where fewer points than this are expected within two bandwidths.
const LEAST_EXPECTED: f64 = 1.0;

impl Pattern {
    /// Smooths the points with a Gaussian kernel. Each cell is divided by the share of the kernel
    /// about it that is inside the window (Diggle, 1985), or by what the baseline would give.
    ///
    /// ```
    /// use nearstat::{DensityOptions, Pattern, Process, Window};
    ///
    /// let field = Window::rectangle(0.0, 0.0, 10.0, 10.0)?;
    /// let pattern = Pattern::new(Process::Random.simulate(&field, 5000, 1)?, field)?;
    /// let at_the_corner = pattern.density(&DensityOptions::default())?.at((0.1, 0.1));
    /// assert!((35.0..65.0).contains(&at_the_corner.unwrap()));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn density(&self, options: &DensityOptions) -> Result<Density> {
        self.refuse_guard("a density")?;
        let bounds = self.window.bounds();
        let bandwidth = self.bandwidth(options.bandwidth)?;
        let side = options
            .cell
            .unwrap_or((bounds.width().max(bounds.height()) / 500.0).min(bandwidth / 2.0));
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|length| (length / side).ceil() as usize);
        if !(side > 0.0 && side.is_finite()) {
            return Err(Error::usage(
                "`cell` is not a distance above 0",
                "Give the side of a cell.",
            ));
        }
        if columns.saturating_mul(rows) > MOST_CELLS {
            let cause =
                format!("`cell` makes {columns} × {rows} cells, above the limit of 100 million");
            return Err(Error::limit(cause, "Give a larger one."));
        }

        let surface = self.surface(bandwidth)?;
        let corner = Coord {
            x: bounds.min.x,
            y: bounds.max.y,
        };
        let task = self.progress.start("Filling cells", rows);
        let mut values = vec![f32::NAN; columns * rows];
        values
            .par_chunks_mut(columns)
            .enumerate()
            .try_for_each(|(row, values)| {
                for (column, value) in values.iter_mut().enumerate() {
                    let centre = corner
                        + Coord {
                            x: column as f64 + 0.5,
                            y: -(row as f64) - 0.5,
                        } * side;
                    if self.window.contains(centre) {
                        *value = surface.at(centre) as f32;
                    }
                }
                task.advance(1)
            })?;
        let points = self.counts()?;
        Ok(Density {
            points,
            window: self.window_summary(),
            null: self.null(),
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            bandwidth,
            cell: side,
            columns,
            rows,
            max: values
                .iter()
                .copied()
                .filter(|value| !value.is_nan())
                .reduce(f32::max)
                .map(f64::from),
            warnings: self.warnings(0, None),
            corner,
            side,
            values,
        })
    }

    fn bandwidth(&self, given: Option<f64>) -> Result<f64> {
        let bounds = self.window.bounds();
        let least = (bounds.width() * bounds.height())
            .sqrt()
            .max(bounds.diagonal() / 1000.0)
            / MOST_BANDWIDTHS;
        match given {
            Some(given) if !(given > 0.0 && given.is_finite()) => Err(Error::usage(
                "`bandwidth` is not a distance above 0",
                "Give the standard deviation of the kernel.",
            )),
            Some(given) if given < least || given > 100.0 * bounds.diagonal() => {
                let cause =
                    "`bandwidth` is not between a 1,500th of the window's size and 100 times it";
                Err(Error::limit(
                    cause,
                    "Give one in that range, or a smaller window.",
                ))
            }
            Some(given) => Ok(given),
            None => {
                let (xs, ys): (Vec<f64>, Vec<f64>) = self.points().iter().map(Coord::x_y).unzip();
                let spread =
                    Expectation::of(&xs).se.hypot(Expectation::of(&ys).se) / 2.0_f64.sqrt();
                Ok((spread * (xs.len() as f64).powf(-1.0 / 6.0)).max(2.0 * least))
            }
        }
    }

    fn surface(&self, bandwidth: f64) -> Result<Surface> {
        let _task = self.progress.start("Smoothing", 0);
        let bounds = self.window.bounds();
        let mut nodes = Nodes::over(bounds, (bandwidth / 6.0).min(bounds.diagonal() / 100.0));
        if nodes.count() > 4_000_000 {
            nodes = Nodes::over(bounds, bandwidth / 3.0);
        }
        let tested = self.tested();
        let references = match (&self.baseline, tested.pooled()) {
            (None, _) => self.window_points(&nodes),
            (Some(_), Some(pooled)) => pooled,
            (Some(_), None) => {
                tested.references(&Simulator::new(tested, None, DEFAULT_SEED)?, DEFAULT_SEED)?
            }
        };
        let mut expected = nodes.smooth(&references, bandwidth);
        let each = tested.selection.used as f64 / references.len() as f64;
        for value in &mut expected {
            *value *= each;
        }
        let is_risk = self.baseline.is_some();
        Ok(Surface {
            nodes,
            observed: nodes.smooth(tested.points(), bandwidth),
            expected,
            least: if is_risk {
                LEAST_EXPECTED / (4.0 * PI * bandwidth * bandwidth).min(self.window.area())
            } else {
                0.0
            },
            scale: if is_risk { 1.0 } else { self.intensity() },
        })
    }

    /// A lattice in the window that is in step with the nodes, so that each node gets its true share.
    fn window_points(&self, nodes: &Nodes) -> Vec<Coord> {
        let wanted_step = (self.window.area() / 1e6).sqrt();
        let step = nodes.spacing / (nodes.spacing / wanted_step).ceil();
        let step = Coord { x: step, y: step };
        self.window.lattice(nodes.origin + step / 2.0, step)
    }
}

/// The observed density and the one that chance would give, each at the nodes.
struct Surface {
    nodes: Nodes,
    observed: Vec<f64>,
    expected: Vec<f64>,
    /// The expected density below which nothing can be told.
    least: f64,
    /// What their ratio is multiplied by.
    scale: f64,
}

impl Surface {
    fn at(&self, p: Coord) -> f64 {
        let expected = self.nodes.interpolate(&self.expected, p);
        if expected > self.least {
            self.scale * self.nodes.interpolate(&self.observed, p) / expected
        } else {
            f64::NAN
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::planar::norm2;
    use crate::{Process, Window};

    #[test]
    fn it_equals_the_kernel_sum_over_the_share_inside() {
        let window = Window::rectangle(0.0, 0.0, 30.0, 10.0).unwrap();
        let points = Process::clustered(None, Some(2.0))
            .simulate(&window, 200, 1)
            .unwrap();
        let pattern = Pattern::new(points.clone(), &window).unwrap();
        for bandwidth in [0.7, 3.0, 50.0] {
            let density = pattern
                .density(&DensityOptions {
                    bandwidth: Some(bandwidth),
                    cell: Some(1.0),
                })
                .unwrap();
            let share = |at: f64, side: f64| {
                let below = |edge: f64| {
                    statrs::function::erf::erf((edge - at) / bandwidth / 2.0_f64.sqrt())
                };
                (below(side) - below(0.0)) / 2.0
            };
            for p in window.lattice((0.5, 0.5).into(), (1.0, 1.0).into()) {
                let variance = bandwidth * bandwidth;
                let kernels = points
                    .iter()
                    .map(|&to| (-norm2(to - p) / 2.0 / variance).exp());
                let wanted = kernels.sum::<f64>()
                    / (2.0 * PI * variance)
                    / share(p.x, 30.0)
                    / share(p.y, 10.0);
                assert!(
                    (density.at(p).unwrap() - wanted).abs() < 0.01 * density.max.unwrap(),
                    "{p:?}"
                );
            }
        }
    }
}
