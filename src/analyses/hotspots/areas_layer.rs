//! Writes the features of the baseline, each with its hot spot and its relative risk.

use super::result::HotSpots;
use crate::base::error::{Error, Result};
use crate::io::feature::{FieldKind, Value};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::baseline::BaselineLayer;
use crate::load::point_layer::PointLayer;
use crate::load::study::Study;
use crate::null::urn::{count_at_each, number_of};
use crate::stats::population::Population;

const FIELDS: [(&str, FieldKind); 5] = [
    ("spot_rank", FieldKind::Int32),
    ("spot_ratio", FieldKind::Real),
    ("observed", FieldKind::Int32),
    ("expected", FieldKind::Real),
    ("ratio", FieldKind::Real),
];

impl Study {
    pub(super) fn stage_areas(&self, found: &HotSpots, target: &Target) -> Result<Staged> {
        let given = [self.pattern.rules.given(), vec!["areas_output"]];
        crate::base::combinations::check(Some("hotspots"), &given.concat())?;
        let population = self.pattern.tested().population(found.seed)?;
        let (Some(BaselineLayer::Shapes(layer)), Some(population)) =
            (&self.inputs.layers.baseline, population)
        else {
            return Err(Error::usage(
                "`areas_output` needs a baseline of points or of weighted polygons",
                "Add one with its `weight`, or leave it out.",
            ));
        };
        let sites = self.site_of_each_row(layer, &population)?;
        let observed = count_at_each(&population.observed, population.weights.len());
        let each = number_of(&population.observed) as f64 / population.weights.iter().sum::<f64>();
        // In the order of the fields.
        let values = |site: usize| {
            let place = population.sites.places[site];
            let mut spots = found.circles.iter().zip(&found.hotspots);
            let spot = spots
                .find(|(circle, _)| circle.holds(place))
                .map(|(_, spot)| spot);
            let expected = each * population.weights[site];
            [
                spot.map_or(Value::Null, |spot| Value::Int(spot.rank as i64)),
                spot.map_or(Value::Null, |spot| Value::Real(spot.ratio)),
                Value::Int(observed[site].into()),
                Value::Real(expected),
                Value::number(f64::from(observed[site]) / expected),
            ]
        };

        layer.stage_with(
            &FIELDS,
            &|row| Some(values(sites[row]?).into()),
            target,
            &self.inputs.progress,
        )
    }

    /// `None` for a row that is outside the window, or an area that has no weight there.
    fn site_of_each_row(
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
