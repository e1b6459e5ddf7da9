//! A study of one layer of points in one window.

use std::fmt;
use std::path::Path;

use super::inputs::{Inputs, no_targets};
use super::layers::Reading;
use super::options::StudyOptions;
use super::outcome::Outcome;
use crate::analyses::analyze::run::Analysis;
use crate::analyses::curves::result::{CurveOptions, Curves};
use crate::analyses::near::run::Nearness;
use crate::base::error::Result;
use crate::base::units::Length;
use crate::distance::targets::Targets;
use crate::render::finding::{Finding, Setting};
use crate::stats::hypothesis::TestOptions;
use crate::stats::pattern::{Link, Pattern};

/// Points and a window read from GIS files and projected to a metric plane.
///
/// ```
/// use nearstat::{Study, StudyOptions, TestOptions, Verdict};
///
/// let mut options = StudyOptions::default();
/// options.window = Some("testdata/town.geojson".into());
/// let study = Study::open("testdata/burglaries.csv", &options)?;
/// let outcome = study.analyze(&TestOptions::default())?;
/// assert_eq!((outcome.units.as_str(), outcome.result.test.verdict), ("m", Verdict::Clustered));
/// # Ok::<(), nearstat::Error>(())
/// ```
pub struct Study {
    pub(crate) inputs: Inputs,
    pub(crate) pattern: Pattern,
    pub(crate) targets: Option<Targets>,
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study")
            .field("points", &self.inputs.layers.points.layer.label)
            .finish_non_exhaustive()
    }
}

impl Study {
    /// Reads a layer of points, which may be a [`Source`](crate::Source), and the window that the
    /// options name.
    pub fn open(points: impl AsRef<Path>, options: &StudyOptions) -> Result<Self> {
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, Reading::default())?;
        let pattern = inputs.pattern(points)?;
        Ok(Self {
            targets: inputs.targets()?,
            inputs,
            pattern,
        })
    }

    /// The pattern, in the coordinates of the plane. Their unit may differ from that of the results.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// As [`Pattern::analyze`], in the unit that the options name.
    pub fn analyze(&self, options: &TestOptions) -> Result<Outcome<Analysis>> {
        self.analyze_orders(1, options)
    }

    /// As [`Pattern::analyze_orders`], in the unit that the options name.
    pub fn analyze_orders(&self, k: usize, options: &TestOptions) -> Result<Outcome<Analysis>> {
        let mut analysis = self.pattern.analyze_orders(k, options)?;
        analysis.rescale(self.inputs.frame.factor());
        self.inputs.describe(analysis.setting());
        Ok(self.inputs.frame.outcome(analysis))
    }

    /// As [`Pattern::near`], for the layer that the options name as `to`.
    ///
    /// ```
    /// use nearstat::{Study, StudyOptions, TestOptions, Verdict};
    ///
    /// let mut options = StudyOptions::default();
    /// options.window = Some("testdata/town.geojson".into());
    /// options.to = Some("testdata/streets.geojson".into());
    /// let study = Study::open("testdata/crashes.csv", &options)?;
    /// assert_eq!(study.near(&TestOptions::default())?.result.test.verdict, Verdict::Near);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn near(&self, options: &TestOptions) -> Result<Outcome<Nearness>> {
        let mut nearness = self
            .pattern
            .near(self.targets.as_ref().ok_or_else(no_targets)?, options)?;
        nearness.to = self.inputs.targets_label();
        nearness.rescale(self.inputs.frame.factor());
        self.inputs.describe(nearness.setting());
        Ok(self.inputs.frame.outcome(nearness))
    }

    /// As [`Pattern::curves`], or [`Pattern::curves_to`] if the options name a layer as `to`.
    /// Distances, given and returned, are in the unit that the options name.
    ///
    /// ```
    /// use nearstat::{CurveOptions, Study, StudyOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let mut options = CurveOptions::default();
    /// options.r = vec![50.0, study.in_units("0.2km".parse()?)?];
    /// options.test.nsim = Some(0);
    /// assert_eq!(study.curves(&options)?.result.r, [50.0, 200.0]);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn curves(&self, options: &CurveOptions) -> Result<Outcome<Curves>> {
        let factor = self.inputs.frame.factor();
        let mut in_plane = options.clone();
        for r in in_plane.r.iter_mut().chain(&mut in_plane.rmax) {
            *r /= factor;
        }
        let mut curves = match &self.targets {
            Some(targets) => self.pattern.curves_to(targets, &in_plane)?,
            None => self.pattern.curves(&in_plane)?,
        };
        curves.to = self.inputs.targets_label();
        curves.rescale(factor);
        // Converting there and back can change the last digit of a distance that was asked for.
        for &asked in options.r.iter().chain(&options.rmax) {
            if let Ok(step) = curves
                .r
                .binary_search_by(|r| r.total_cmp(&(asked / factor * factor)))
            {
                curves.r[step] = asked;
            }
        }
        self.inputs.describe(Setting {
            points: &mut curves.points,
            window: &mut curves.window,
            warnings: &mut curves.warnings,
        });
        let frame = &self.inputs.frame;
        if curves
            .curves
            .iter()
            .any(|curve| curve.function.counts_pairs())
        {
            curves
                .warnings
                .extend(frame.chart_warning("K and L are measured"));
            return Ok(frame.planar_outcome(curves));
        }
        Ok(frame.outcome(curves))
    }

    /// As [`Pattern::neighbours`], in the unit that the options name. [`Study::feature_ids`] leads
    /// from the rows back to the layer.
    ///
    /// ```
    /// use nearstat::{Study, StudyOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let ids = study.feature_ids()?;
    /// for link in study.neighbours(1)? {
    ///     println!("{} is {:.0} m from {}", ids[link.from], link.distance, ids[link.to]);
    ///     assert!(link.distance > 69.0);
    /// }
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn neighbours(&self, k: usize) -> Result<Vec<Link>> {
        let mut links = self.pattern.neighbours(k)?;
        for link in &mut links {
            link.distance *= self.inputs.frame.factor();
        }
        Ok(links)
    }

    /// For each row, the id that QGIS shows for its feature. A feature without a location has no
    /// row, and a multipoint has one for each point. The first call reads the layer again.
    pub fn feature_ids(&self) -> Result<&[i64]> {
        Ok(&self.inputs.layers.points.originals()?.ids)
    }

    /// A length in the unit of the results. Fails if it has a unit and the layers have no CRS.
    pub fn in_units(&self, length: Length) -> Result<f64> {
        self.inputs.frame.in_units(length, "a distance")
    }
}
