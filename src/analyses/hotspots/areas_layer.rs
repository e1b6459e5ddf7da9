//! Writes the features of the baseline or the network, each with its hot spot and its relative risk.

use statrs::distribution::{ContinuousCDF, Gamma};

use super::result::{HotSpot, HotSpots};
use super::study::Subject;
use crate::base::error::{Error, Result};
use crate::io::feature::{FieldKind, Value};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::baseline::BaselineLayer;
use crate::load::point_layer::PointLayer;
use crate::load::study::Study;
use crate::null::urn::{count_at_each, number_of};
use crate::stats::population::Population;

/// The points of one area or line, and those that chance would give it.
#[derive(Clone, Copy, Default)]
pub(super) struct Risk<'a> {
    pub spot: Option<&'a HotSpot>,
    pub observed: f64,
    pub expected: f64,
}

impl Risk<'_> {
    /// `observed` is the kind of that field.
    pub(super) fn fields(observed: FieldKind) -> Vec<(&'static str, FieldKind)> {
        vec![
            ("spot_rank", FieldKind::Int32),
            ("spot_ratio", FieldKind::Real),
            ("observed", observed),
            ("expected", FieldKind::Real),
            ("ratio", FieldKind::Real),
            ("ratio_low", FieldKind::Real),
            ("ratio_high", FieldKind::Real),
        ]
    }

    /// In the order of the fields, with `observed` as a value of its kind.
    pub(super) fn values(&self, observed: Value) -> Vec<Value> {
        let [low, high] = self.limits();
        let mut values = vec![
            self.spot.map(|spot| spot.rank as i64).into(),
            self.spot.map(|spot| spot.ratio).into(),
            observed,
            Value::Real(self.expected),
        ];
        let ratios = [self.observed / self.expected, low, high];
        values.extend(ratios.map(|ratio| Some(ratio).filter(|_| self.expected > 0.0).into()));
        values
    }

    /// The exact 95% Poisson limits of its ratio (Garwood, 1936).
    pub(super) fn limits(&self) -> [f64; 2] {
        let limit = |shape, share| Gamma::new(shape, 1.0).map_or(0.0, |own| own.inverse_cdf(share));
        [
            limit(self.observed, 0.025),
            limit(self.observed + 1.0, 0.975),
        ]
        .map(|count| count / self.expected)
    }
}

impl Study {
    pub(super) fn stage_areas(&self, found: &HotSpots, target: &Target) -> Result<Staged> {
        found.check_own()?;
        if self.pattern.is_on_network() {
            return self.stage_streets(found, target);
        }
        let population = self.pattern.tested().population(found.seed)?;
        let (Some(BaselineLayer::Shapes(layer)), Some(population)) =
            (&self.inputs.layers.baseline, population)
        else {
            return Err(Error::usage(
                "`areas_output` needs a baseline of points or of weighted polygons",
                "Add one with its `weight`, or leave it out.",
            ));
        };
        let sites = self.subject().site_of_each_row(layer, &population)?;
        let observed = count_at_each(&population.observed, population.weights.len());
        let each = number_of(&population.observed) as f64 / population.weights.iter().sum::<f64>();
        let values = |site: usize| {
            let place = population.sites.places[site];
            let mut spots = found.extents.iter().zip(&found.hotspots);
            let risk = Risk {
                spot: spots
                    .find(|(extent, _)| extent.circle.holds(place))
                    .map(|(_, spot)| spot),
                observed: observed[site].into(),
                expected: each * population.weights[site],
            };
            risk.values(Value::Int(observed[site].into()))
        };

        layer.stage_with(
            &Risk::fields(FieldKind::Int32),
            &|row| sites[row].map(values),
            target,
            &self.inputs.progress,
        )
    }
}

impl Subject<'_> {
    /// `None` for a row that is outside the window, or an area that has no weight there.
    pub(super) fn site_of_each_row(
        &self,
        layer: &PointLayer,
        population: &Population,
    ) -> Result<Vec<Option<usize>>> {
        if let Some(patches) = self.pattern.area_baseline() {
            let mut sites = vec![None; layer.rows];
            for (&row, &site) in patches.areas().owners.iter().zip(&population.site_of_area) {
                sites[row as usize] = Some(site as usize);
            }
            return Ok(sites);
        }
        let places = self.inputs.frame.places_of(layer)?;
        let site = |p| {
            self.pattern
                .window
                .contains(p)
                .then(|| population.sites.position(p))
        };
        Ok(places.into_iter().map(site).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_are_those_of_the_published_tables() {
        for (observed, wanted) in [
            (0.0, [0.0, 3.6889]),
            (1.0, [0.0253, 5.5716]),
            (10.0, [4.7954, 18.3904]),
            (1000.0, [938.973, 1063.9521]),
        ] {
            let risk = Risk {
                spot: None,
                observed,
                expected: 2.0,
            };
            for (limit, wanted) in risk.limits().into_iter().zip(wanted) {
                assert!(
                    (2.0 * limit - wanted).abs() < 1e-3,
                    "{limit} for {observed}"
                );
            }
        }
    }
}
