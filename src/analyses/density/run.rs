//! A kernel surface of the points, corrected for the edge or set against a baseline.

use geo::Coord;
use rayon::prelude::*;

use super::result::{Density, DensityOptions, Peak};
use super::smoothed::Smoothed;
use super::surface::Surface;
use crate::base::error::{Error, Result};
use crate::base::{combinations, limits};
use crate::null::one_each;
use crate::stats::pattern::Pattern;
use crate::stats::smoothing::Nodes;
use crate::stats::time::when::When;

const MOST_CELLS: usize = 100_000_000;
/// The window may be this many bandwidths across: the root of the area of its bounding box.
const MOST_BANDWIDTHS: f64 = 1500.0;

impl Pattern {
    /// Smooths the points with a Gaussian kernel. Each cell is divided by the share of the kernel
    /// about it that is inside the window (Diggle, 1985), or by what the baseline or the
    /// controls would give.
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
        self.density_at(options, &[])
    }

    /// The same for points that happened at some `times`, or have none.
    pub(super) fn density_at(&self, options: &DensityOptions, times: &[When]) -> Result<Density> {
        let own =
            combinations::given([("top", options.top.is_some()), ("dates", !times.is_empty())]);
        combinations::check(Some("density"), &[self.rules.given(), own].concat())?;
        limits::check_distance(
            "bandwidth",
            options.bandwidth,
            "Give the standard deviation of the kernel.",
        )?;
        if options
            .top
            .is_some_and(|share| !(share > 0.0 && share < 1.0))
        {
            return Err(Error::usage(
                "`top` is not between 0 and 100%",
                "Give a share such as 2% or 0.02.",
            ));
        }
        let blank = Density {
            points: self.counts()?,
            window: self.window_summary(),
            null: self.null(),
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            bandwidth: 0.0,
            cell: 0.0,
            columns: 0,
            rows: 0,
            max: None,
            warnings: self.warnings(0, None),
            peak: None,
            top: None,
            pieces: None,
            fitted: self.fit().is_some() && options.bandwidth.is_none(),
            top_places: Vec::new(),
            along: Vec::new(),
            is_bandwidth_chosen: options.bandwidth.is_none(),
            corner: Coord::zero(),
            side: 0.0,
            values: Vec::new(),
        };
        if let Some(network) = self.space().network() {
            return self.tested().density_along(network, options, blank);
        }
        let mut surface = self.density_in_cells(options, blank)?;
        if let Some(share) = options.top {
            self.add_top(&mut surface, share, options, times)?;
        }
        Ok(surface)
    }

    fn density_in_cells(&self, options: &DensityOptions, blank: Density) -> Result<Density> {
        let bounds = self.window.bounds();
        let usual = bounds.width().max(bounds.height()) / 500.0;
        if let Some(placed) = self.baseline.as_ref().filter(|_| blank.fitted) {
            let value = |p| {
                placed
                    .model
                    .density(p)
                    .map_or((f64::NAN, None), |own| (own, Some(own)))
            };
            return self.fill_cells(options.cell.unwrap_or(usual), value, blank);
        }
        let tested = self.tested();
        let from = Smoothed::of(tested, options.bandwidth.is_none())?;
        let bandwidth = tested.bandwidth(options.bandwidth, &from)?;
        let surface = tested.surface(from, bandwidth);
        // Without a baseline the ratio is to the mean density.
        let scale = if self.baseline.is_some() {
            1.0
        } else {
            self.intensity()
        };
        self.fill_cells(
            options.cell.unwrap_or(usual.min(bandwidth / 2.0)),
            |p| (scale * surface.ratio(p), surface.cautious_ratio(p)),
            Density { bandwidth, ..blank },
        )
    }

    /// `at` gives the value at a place, and how well a peak there would be supported.
    fn fill_cells(
        &self,
        side: f64,
        at: impl Fn(Coord) -> (f64, Option<f64>) + Sync,
        blank: Density,
    ) -> Result<Density> {
        let bounds = self.window.bounds();
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|length| (length / side).ceil() as usize);
        limits::check_distance("cell", Some(side), "Give the side of a cell.")?;
        if columns.saturating_mul(rows) > MOST_CELLS {
            let cause =
                format!("`cell` makes {columns} × {rows} cells, above the limit of 100 million");
            return Err(Error::limit(cause, "Give a larger one."));
        }

        let corner = Coord {
            x: bounds.min.x,
            y: bounds.max.y,
        };
        let task = self.progress.start("Filling cells", rows);
        let mut values = vec![f32::NAN; columns * rows];
        let peaks_of_rows = values
            .par_chunks_mut(columns)
            .enumerate()
            .map(|(row, values)| {
                let mut peak = None;
                for (column, value) in values.iter_mut().enumerate() {
                    let centre = corner
                        + Coord {
                            x: column as f64 + 0.5,
                            y: -(row as f64) - 0.5,
                        } * side;
                    if self.window.contains(centre) {
                        let (found, support) = at(centre);
                        *value = found as f32;
                        let own = Peak {
                            x: centre.x,
                            y: centre.y,
                            value: (*value).into(),
                        };
                        peak = surer(peak, support.map(|support| (support, own)));
                    }
                }
                task.advance(1).map(|()| peak)
            });
        let peaks_of_rows: Vec<_> = peaks_of_rows.collect::<Result<_>>()?;
        let peak = peaks_of_rows
            .into_iter()
            .fold(None, surer)
            .map(|(_, peak)| peak);
        Ok(Density {
            cell: side,
            columns,
            rows,
            max: values
                .iter()
                .copied()
                .filter(|value| !value.is_nan())
                .reduce(f32::max)
                .map(f64::from),
            peak,
            corner,
            side,
            values,
            ..blank
        })
    }

    pub(super) fn bandwidth(&self, given: Option<f64>, from: &Smoothed) -> Result<f64> {
        let bounds = self.window.bounds();
        let least = (bounds.width() * bounds.height())
            .sqrt()
            .max(bounds.diagonal() / 1000.0)
            / MOST_BANDWIDTHS;
        match given {
            Some(given) if given < least || given > 100.0 * bounds.diagonal() => {
                let cause =
                    "`bandwidth` is not between a 1,500th of the window's size and 100 times it";
                Err(Error::limit(
                    cause,
                    "Give one in that range, or a smaller window.",
                ))
            }
            Some(given) => Ok(given),
            None => Ok(super::bandwidth::choose(self, from)?.max(2.0 * least)),
        }
    }

    pub(super) fn surface(&self, mut from: Smoothed, bandwidth: f64) -> Surface {
        let _task = self.progress.start("Smoothing", 0);
        let bounds = self.window.bounds();
        let mut nodes = Nodes::over(bounds, (bandwidth / 6.0).min(bounds.diagonal() / 100.0));
        if nodes.count() > 4_000_000 {
            nodes = Nodes::over(bounds, bandwidth / 3.0);
        }
        if self.baseline.is_none() {
            from.references = one_each(&self.window_points(&nodes)).collect();
        } else if self.is_pooled() {
            from.take_out_cases();
        }
        Surface::new(self, &from, nodes, bandwidth)
    }

    /// A lattice in the window that is in step with the nodes, so that each node gets its true share.
    fn window_points(&self, nodes: &Nodes) -> Vec<Coord> {
        let wanted_step = (self.window.area() / 1e6).sqrt();
        let step = nodes.spacing / (nodes.spacing / wanted_step).ceil();
        let step = Coord { x: step, y: step };
        self.window.lattice(nodes.origin + step / 2.0, step)
    }
}

/// The better supported of two peaks, each with its cautious ratio. A tie goes to the first.
fn surer(first: Option<(f64, Peak)>, second: Option<(f64, Peak)>) -> Option<(f64, Peak)> {
    match (first, second) {
        (Some(first), Some(second)) if second.0 <= first.0 => Some(first),
        _ => second.or(first),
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
                    top: None,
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
                    / (std::f64::consts::TAU * variance)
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
