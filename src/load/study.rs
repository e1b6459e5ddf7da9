//! A study of one layer of points in one window.

use std::fmt;
use std::path::Path;

use super::inputs::Inputs;
use super::layers::Purpose;
use super::options::StudyOptions;
use crate::base::error::Result;
use crate::base::units::Length;
use crate::distance::targets::Targets;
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
        let purpose = Purpose {
            takes_counts: options.to.is_none(),
            ..Purpose::default()
        };
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, purpose)?;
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
    /// row, and a multipoint or a count has one for each point. The first call reads the layer again.
    pub fn feature_ids(&self) -> Result<&[i64]> {
        Ok(&self.inputs.layers.points.originals()?.ids)
    }

    /// A length in the unit of the results. Fails if it has a unit and the layers have no CRS.
    pub fn in_units(&self, length: Length) -> Result<f64> {
        self.inputs.frame.in_units(length, "a distance")
    }
}
