//! The mean curves of many samples, weighted by their points.
//!
//! The first simulations of all the samples give one mean curve, the second ones another, and so on. The
//! envelope of those is as exact as that of one sample.

use super::enclose::{Enclosing, enclose};
use super::result::{Curve, Curves, Estimator};
use crate::stats::engine::Engine;
use crate::stats::functions::envelope::defined;

/// A weighted mean at each distance, of those curves that are defined there.
#[derive(Clone, Default)]
struct Mean(Vec<[f64; 2]>);

impl Mean {
    fn add(&mut self, curve: &[f64], weight: f64) {
        self.0.resize(curve.len(), [0.0; 2]);
        for ([sum, weights], value) in self
            .0
            .iter_mut()
            .zip(curve)
            .filter(|(_, value)| value.is_finite())
        {
            *sum += weight * value;
            *weights += weight;
        }
    }

    fn values(&self) -> Vec<f64> {
        self.0.iter().map(|[sum, weights]| sum / weights).collect()
    }
}

#[derive(Clone, Default)]
struct Means {
    data: Mean,
    theory: Mean,
    scattered: Mean,
    simulated: Vec<Mean>,
}

/// The samples so far, which all have the same functions, distances and number of simulations.
#[derive(Clone, Default)]
pub(super) struct Pool {
    /// The first sample, with the points and the areas of the others added.
    all: Option<Curves>,
    means: Vec<Means>,
}

impl Pool {
    /// Takes away the sample's simulated curves, since those of hundreds would not fit in memory.
    pub(super) fn add(&mut self, sample: &mut Curves) {
        let weight = sample.points.used as f64;
        self.means.resize(sample.curves.len(), Means::default());
        for (means, curve) in self.means.iter_mut().zip(&mut sample.curves) {
            let data: Vec<f64> = curve
                .estimate()
                .iter()
                .map(|value| value.unwrap_or(f64::NAN))
                .collect();
            means.data.add(&data, weight);
            means.theory.add(&curve.theory, weight);
            let Some(envelope) = &mut curve.envelope else {
                continue;
            };
            means
                .scattered
                .add(envelope.scattered.as_ref().unwrap_or(&data), weight);
            means
                .simulated
                .resize(envelope.simulated.len(), Mean::default());
            for (mean, simulated) in means
                .simulated
                .iter_mut()
                .zip(std::mem::take(&mut envelope.simulated))
            {
                mean.add(&simulated, weight);
            }
        }
        let Some(all) = &mut self.all else {
            self.all = Some(sample.clone());
            return;
        };
        all.points.add(&sample.points);
        all.window.area += sample.window.area;
        all.window.perimeter += sample.window.perimeter;
        all.tested_from = [all.tested_from, sample.tested_from]
            .into_iter()
            .flatten()
            .reduce(f64::max);
    }

    /// Each curve has only the estimator that is tested. `None` if there was no sample.
    pub(super) fn finish(self, engine: &Engine, pointwise: bool) -> Option<Curves> {
        let mut all = self.all?;
        let enclosing = Enclosing {
            r: &all.r,
            has_targets: all.to.is_some(),
            tested_from: all.tested_from,
            engine,
            pointwise,
        };
        for (curve, means) in all.curves.iter_mut().zip(self.means) {
            let is_on_network = curve.km.is_none() && curve.isotropic.is_none();
            let estimator = curve.function.tested_estimator(is_on_network);
            let only = |wanted| (wanted == estimator).then(|| defined(means.data.values()));
            *curve = Curve {
                function: curve.function,
                theory: means.theory.values(),
                raw: only(Estimator::Raw),
                border: None,
                km: only(Estimator::Km),
                isotropic: only(Estimator::Isotropic),
                network: only(Estimator::Network),
                envelope: None,
            };
            if all.nsim > 0 {
                let simulated = means.simulated.iter().map(Mean::values).collect();
                let scattered = all.tested_from.map(|_| means.scattered.values());
                curve.envelope = Some(enclose(curve, estimator, simulated, scattered, &enclosing));
            }
        }
        (all.grid, all.test_locations, all.paired) = (None, None, None);
        all.seed = engine.options.seed;
        all.warnings.clear();
        Some(all)
    }
}
