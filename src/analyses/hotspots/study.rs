//! The hot spots of a layer, in its own coordinates and unit.

use geo::Coord;

use super::names::Names;
use super::result::{HotSpot, HotSpots, ScanOptions};
use crate::base::error::Result;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::stats::pattern::Pattern;
use crate::stats::rescale::multiply;

/// The points that one scan is about: those of a study, or one group of them.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub inputs: &'a Inputs,
    pub pattern: &'a Pattern,
    /// For a group, its name, and the layer's row of each point that was given to its pattern.
    pub group: Option<(&'a str, &'a [u32])>,
}

/// Some points with the hot spots that were found among them.
pub(super) type Scanned<'a> = (Subject<'a>, &'a HotSpots);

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
    /// let mut scan = ScanOptions::default();
    /// let cores = study.hot_spots(&scan)?.result.hotspots;
    /// assert_eq!(cores[0].observed + cores[1].observed, 55);
    /// scan.chooses_size = false;
    /// let found = study.hot_spots(&scan)?.result.hotspots;
    /// assert!(found.len() == 1 && found[0].observed == 55);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn hot_spots(&self, options: &ScanOptions) -> Result<Outcome<HotSpots>> {
        let mut outcome = self
            .subject()
            .hot_spots(options, &Names::of(&self.inputs)?)?;
        let found = &mut outcome.result;
        self.inputs
            .describe((&mut found.points, &mut found.window, &mut found.warnings));
        Ok(outcome)
    }

    pub(super) fn subject(&self) -> Subject<'_> {
        Subject {
            inputs: &self.inputs,
            pattern: &self.pattern,
            group: None,
        }
    }
}

impl Subject<'_> {
    pub(super) fn hot_spots(
        &self,
        options: &ScanOptions,
        names: &Names,
    ) -> Result<Outcome<HotSpots>> {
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
        found.max_radius = options.max_radius;
        found.window.rescale(frame.factor());
        names.add_to(&mut found, self);
        let mut spots: Vec<&mut HotSpot> = found
            .hotspots
            .iter_mut()
            .chain(&mut found.strongest)
            .collect();
        let mut centres: Vec<Coord> = spots.iter().map(|spot| (spot.x, spot.y).into()).collect();
        frame.unproject(&mut centres)?;
        for (spot, centre) in spots.iter_mut().zip(centres) {
            (spot.x, spot.y) = centre.x_y();
            multiply(
                spot.length.iter_mut().chain([&mut spot.radius]),
                frame.factor(),
            );
        }
        found
            .warnings
            .extend(frame.chart_warning("The circles are drawn"));
        let mut outcome = frame.planar_outcome(found);
        if let (Some(time), Some(today)) = (&mut outcome.time, outcome.result.until) {
            time.last = today;
        }
        Ok(outcome)
    }

    /// The layer's row of each point of the pattern as it is tested.
    pub(super) fn rows(&self) -> Vec<usize> {
        let own = self.pattern.tested().rows().into_iter();
        own.map(|row| self.group.map_or(row, |(_, rows)| rows[row] as usize))
            .collect()
    }

    pub(super) fn circles(&self, found: &HotSpots) -> Result<Vec<Circle>> {
        let frame = &self.inputs.frame;
        let mut centres: Vec<Coord> = found
            .hotspots
            .iter()
            .map(|spot| (spot.x, spot.y).into())
            .collect();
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
