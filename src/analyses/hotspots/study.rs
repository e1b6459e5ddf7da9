//! Where the points of a study crowd: hot spots and the density surface.

use geo::Coord;

use super::run::{HotSpots, ScanOptions};
use crate::analyses::density::run::{Density, DensityOptions};
use crate::base::error::Result;
use crate::crs::transform::transform_points;
use crate::load::frame::Earth;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::render::finding::Setting;

/// A hot spot in the plane.
pub(crate) struct Circle {
    pub centre: Coord,
    pub radius: f64,
}

impl Study {
    /// As [`Pattern::hot_spots`](crate::Pattern::hot_spots). Centres are in the CRS of the points,
    /// and radii in the unit that the options name.
    ///
    /// ```
    /// use nearstat::{ScanOptions, Study, StudyOptions};
    ///
    /// let mut options = StudyOptions::default();
    /// options.baseline = Some("testdata/blocks.geojson".into());
    /// options.weight = Some("population".into());
    /// let study = Study::open("testdata/cholera.csv", &options)?;
    /// let found = study.hot_spots(&ScanOptions::default())?.result.hotspots;
    /// assert!(found.len() == 1 && found[0].radius < 200.0);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn hot_spots(&self, options: &ScanOptions) -> Result<Outcome<HotSpots>> {
        let frame = &self.inputs.frame;
        let mut found = self.pattern.hot_spots(options)?;
        found.rescale(frame.factor());
        if let Some(Earth { source, plane }) = &frame.earth {
            let mut centres = centres(&found);
            transform_points(&mut centres, &plane.crs, source)?;
            for (spot, centre) in found.hotspots.iter_mut().zip(centres) {
                (spot.x, spot.y) = centre.x_y();
            }
        }
        self.inputs.describe(Setting {
            points: &mut found.points,
            window: &mut found.window,
            warnings: &mut found.warnings,
        });
        found
            .warnings
            .extend(frame.chart_warning("The circles are drawn"));
        Ok(frame.planar_outcome(found))
    }

    /// As [`Pattern::density`](crate::Pattern::density). Lengths and areas, given and returned, are
    /// in the unit that the options name.
    ///
    /// ```
    /// use nearstat::{DensityOptions, Study, StudyOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let mut options = DensityOptions::default();
    /// options.bandwidth = Some(100.0);
    /// let per_square_metre = study.density(&options)?.result.max.unwrap();
    /// assert!((1e-4..2e-4).contains(&per_square_metre));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn density(&self, options: &DensityOptions) -> Result<Outcome<Density>> {
        let factor = self.inputs.frame.factor();
        let in_plane = DensityOptions {
            bandwidth: options.bandwidth.map(|length| length / factor),
            cell: options.cell.map(|length| length / factor),
        };
        let mut density = self.pattern.density(&in_plane)?;
        density.rescale(factor);
        self.inputs.describe(Setting {
            points: &mut density.points,
            window: &mut density.window,
            warnings: &mut density.warnings,
        });
        let frame = &self.inputs.frame;
        density
            .warnings
            .extend(frame.chart_warning("The cells and the kernel lie"));
        Ok(frame.planar_outcome(density))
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
