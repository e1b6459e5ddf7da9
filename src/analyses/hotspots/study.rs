//! The hot spots of a layer, in its own coordinates and unit.

use geo::Coord;

use super::result::{HotSpots, ScanOptions};
use crate::base::error::Result;
use crate::load::baseline::BaselineLayer;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::stats::rescale::multiply;

/// A hot spot in the plane.
pub(crate) struct Circle {
    pub centre: Coord,
    pub radius: f64,
}

impl Study {
    /// As [`Pattern::hot_spots`](crate::Pattern::hot_spots). Centres are in the CRS of the points,
    /// and radii in the unit that the options name. If the points have dates, the scan is in space and time.
    ///
    /// ```
    /// use nearstat::{ScanOptions, Study, StudyOptions};
    ///
    /// let mut options = StudyOptions::default();
    /// options.baseline = Some("testdata/blocks.geojson".into());
    /// options.weight = Some("population".into());
    /// let study = Study::open("testdata/cholera.csv", &options)?;
    /// let found = study.hot_spots(&ScanOptions::default())?.result.hotspots;
    /// assert!(found.len() == 1 && found[0].observed == 55);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn hot_spots(&self, options: &ScanOptions) -> Result<Outcome<HotSpots>> {
        let frame = &self.inputs.frame;
        let in_plane = ScanOptions {
            max_radius: options.max_radius.map(|radius| radius / frame.factor()),
            ..*options
        };
        let mut found = if frame.time.is_some() {
            self.hot_spots_in_time(&in_plane)?
        } else {
            self.pattern.hot_spots(&in_plane)?
        };
        found.rescale(frame.factor());
        found.max_radius = options.max_radius;
        found.areas = self.names_of_areas(&found.members)?;
        let mut centres = centres(&found);
        frame.unproject(&mut centres)?;
        for (spot, centre) in found.hotspots.iter_mut().zip(centres) {
            (spot.x, spot.y) = centre.x_y();
        }
        self.inputs
            .describe((&mut found.points, &mut found.window, &mut found.warnings));
        found
            .warnings
            .extend(frame.chart_warning("The circles are drawn"));
        let mut outcome = frame.planar_outcome(found);
        if let (Some(time), Some(today)) = (&mut outcome.time, outcome.result.until) {
            time.last = today;
        }
        Ok(outcome)
    }

    fn names_of_areas(&self, members: &[Vec<u32>]) -> Result<Vec<Vec<String>>> {
        let layer = self
            .inputs
            .layers
            .baseline
            .as_ref()
            .and_then(BaselineLayer::vector);
        let (Some(layer), Some(patches), [_, ..]) = (layer, self.pattern.area_baseline(), members)
        else {
            return Ok(Vec::new());
        };
        let names = layer.row_names()?;
        let name = |&area: &u32| names[patches.areas().owners[area as usize] as usize].clone();
        Ok(members
            .iter()
            .map(|areas| areas.iter().map(name).collect())
            .collect())
    }

    pub(crate) fn circles(&self, found: &HotSpots) -> Result<Vec<Circle>> {
        let frame = &self.inputs.frame;
        let mut centres = centres(found);
        frame.project(&mut centres, None)?;
        let circles = centres.into_iter().zip(&found.hotspots);
        Ok(circles
            .map(|(centre, spot)| Circle {
                centre,
                radius: spot.radius / frame.factor(),
            })
            .collect())
    }
}

fn centres(found: &HotSpots) -> Vec<Coord> {
    found
        .hotspots
        .iter()
        .map(|spot| (spot.x, spot.y).into())
        .collect()
}

impl HotSpots {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply(
            self.hotspots.iter_mut().map(|spot| &mut spot.radius),
            factor,
        );
    }
}
