//! What one pattern, real or simulated, gives for the distance functions.

use std::f64::consts::PI;

use geo::Coord;

use super::plan::Plan;
use super::result::{Estimator, Function};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::targets::Targets;
use crate::geometry::window::Window;
use crate::geometry::window::share_table::ShareTable;
use crate::stats::functions::distance_distribution::{Sample, boundaries};
use crate::stats::functions::ripley_k::{self, Pairs, RipleyK};
use crate::stats::pattern::only_guarded;

/// The used points of a pattern, in their window.
pub(crate) struct Subject<'a> {
    pub points: &'a [Coord],
    pub guarded: Option<&'a [bool]>,
    pub window: &'a Window,
    /// Multiplies its distances to those of the data.
    pub scale: f64,
    /// Of a simulated pattern, only the tested estimators are asked for.
    pub is_simulated: bool,
}

/// G or F: distances with their Kaplan-Meier estimate, which J needs too.
struct Distribution {
    sample: Sample,
    kaplan_meier: Vec<f64>,
}

/// The functions of one pattern. Each is absent until what it is made from is added.
pub(crate) struct Measured<'a> {
    subject: Subject<'a>,
    /// In the pattern's own scale.
    r: Vec<f64>,
    g: Option<Distribution>,
    f: Option<Distribution>,
    k: Option<RipleyK>,
    is_on_network: bool,
    network_k: Option<Vec<f64>>,
}

impl<'a> Measured<'a> {
    pub(crate) fn new(subject: Subject<'a>, plan: &Plan) -> Self {
        let r = plan.r.iter().map(|r| r / subject.scale).collect();
        Self {
            subject,
            r,
            g: None,
            f: None,
            k: None,
            is_on_network: plan.lines.is_some(),
            network_k: None,
        }
    }

    /// The largest r.
    fn reach(&self) -> f64 {
        self.r[self.r.len() - 1]
    }

    /// Adds G, from each point's distance to its neighbour.
    pub(crate) fn add_neighbours(&mut self, mut distances: Vec<f64>) {
        if self.is_on_network {
            distances.retain(|distance| !distance.is_nan());
            // No straight boundary cuts a route short.
            let boundaries = vec![f64::INFINITY; distances.len()];
            self.g = Some(Distribution {
                sample: Sample {
                    distances,
                    boundaries,
                },
                kaplan_meier: Vec::new(),
            });
            return;
        }
        let Subject {
            points,
            guarded,
            window,
            ..
        } = self.subject;
        let centres: Vec<Coord> = only_guarded(points.iter().copied(), guarded).collect();
        let distances = only_guarded(distances, guarded).collect();
        self.g = Some(self.distribution(self.sample(window, &centres, distances)));
    }

    /// The `distances` from some locations, with as much of the boundary as the estimators need.
    pub(crate) fn sample(&self, window: &Window, from: &[Coord], distances: Vec<f64>) -> Sample {
        let reach = |&distance: &f64| {
            if self.subject.is_simulated {
                // A boundary beyond the nearest point censors nothing.
                distance.min(self.reach())
            } else {
                self.reach()
            }
        };
        Sample {
            boundaries: boundaries(window, from, distances.iter().map(reach)),
            distances,
        }
    }

    /// Adds F, from the test locations' distances.
    pub(crate) fn add_empty_space(&mut self, sample: Sample) {
        self.f = Some(self.distribution(sample));
    }

    /// Adds K and L, and the pair correlation if the plan has it.
    pub(crate) fn add_pairs(
        &mut self,
        plan: &Plan,
        table: Option<&ShareTable>,
        progress: &Progress,
    ) -> Result<()> {
        let Subject {
            points,
            guarded,
            window,
            ..
        } = self.subject;
        if let Some(lines) = &plan.lines {
            self.network_k = Some(lines.k(points, plan.ends.as_deref(), &self.r, progress)?);
            return Ok(());
        }
        let sample = plan.paired.as_ref().map(|positions| {
            let points: Vec<Coord> = positions.iter().map(|&at| points[at]).collect();
            (
                points,
                guarded.map(|guarded| Vec::from_iter(positions.iter().map(|&at| guarded[at]))),
            )
        });
        let (points, guarded) = sample
            .as_ref()
            .map_or((points, guarded), |(points, guarded)| {
                (points, guarded.as_deref())
            });
        self.k = Some(ripley_k::estimate(
            Pairs {
                points,
                guarded,
                targets: plan.ends.as_deref(),
                shared: plan.targets.as_ref().map(Targets::shared_places),
                with_correlation: plan.needs.correlation,
                table,
            },
            window,
            &self.r,
            progress,
        )?);
        Ok(())
    }

    fn distribution(&self, sample: Sample) -> Distribution {
        Distribution {
            kaplan_meier: sample.kaplan_meier(&self.r),
            sample,
        }
    }

    /// One estimate of one function, if it has that estimator.
    pub(crate) fn values(&self, function: Function, estimator: Estimator) -> Option<Vec<f64>> {
        match function {
            _ if self.is_on_network && estimator != function.tested_estimator(true) => None,
            Function::K if self.is_on_network => self.network_k.clone(),
            Function::G => self.g.as_ref()?.values(estimator, &self.r),
            Function::F => self.f.as_ref()?.values(estimator, &self.r),
            Function::J if estimator == Estimator::Km => {
                let pairs = self
                    .g
                    .as_ref()?
                    .kaplan_meier
                    .iter()
                    .zip(&self.f.as_ref()?.kaplan_meier);
                Some(pairs.map(|(g, f)| (1.0 - g) / (1.0 - f)).collect())
            }
            Function::Pcf if estimator == Estimator::Isotropic => {
                self.k.as_ref()?.correlation.clone()
            }
            Function::J | Function::Pcf => None,
            Function::K => self.ripley_k(estimator),
            Function::L => Some(
                self.ripley_k(estimator)?
                    .iter()
                    .map(|k| (k / PI).sqrt())
                    .collect(),
            ),
        }
    }

    /// The estimate that an envelope tests.
    pub(crate) fn tested(&self, function: Function) -> Vec<f64> {
        self.values(function, function.tested_estimator(self.is_on_network))
            .unwrap_or_default()
    }

    fn ripley_k(&self, estimator: Estimator) -> Option<Vec<f64>> {
        let values = match estimator {
            Estimator::Border => self.k.as_ref()?.border.as_ref()?,
            Estimator::Isotropic => &self.k.as_ref()?.isotropic,
            Estimator::Raw | Estimator::Km | Estimator::Network => return None,
        };
        let scale = self.subject.scale;
        Some(values.iter().map(|k| k * scale * scale).collect())
    }
}

impl Distribution {
    fn values(&self, estimator: Estimator, r: &[f64]) -> Option<Vec<f64>> {
        match estimator {
            Estimator::Raw => Some(self.sample.raw(r)),
            Estimator::Border => Some(self.sample.border(r)),
            Estimator::Km => Some(self.kaplan_meier.clone()),
            Estimator::Isotropic | Estimator::Network => None,
        }
    }
}
