//! A study of one layer of points in one window.

use std::fmt;
use std::path::Path;

use super::dates::no_time;
use super::inputs::Inputs;
use super::layers::Purpose;
use super::options::StudyOptions;
use super::zones::classify;
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::distance::targets::Targets;
use crate::stats::pattern::{Link, Pattern};
use crate::stats::time::dated::Dated;
use crate::stats::time::incidents::Incidents;
use crate::stats::time::when::When;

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
        if options.sample.is_some() {
            return Err(Error::usage(
                "a Study is of one map, and `sample` makes several",
                "Open a GroupedStudy.",
            ));
        }
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, Purpose::default())?;
        let pattern = if options.time.is_some() && options.window.is_none() {
            inputs.pattern_of_events(points)?
        } else {
            inputs.pattern(points)?
        };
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

    /// When each used point happened, with any ids of their incidents.
    pub(crate) fn dated(&self) -> Result<Dated> {
        self.inputs.dated(&self.pattern.rows())
    }

    /// A length in the unit of the results. Fails if it has a unit and the layers have no CRS.
    pub fn in_units(&self, length: Length) -> Result<f64> {
        self.inputs.frame.in_units(length, "a distance")
    }
}

impl Inputs {
    /// When some `rows` of the points happened, with any ids of their incidents.
    pub(crate) fn dated(&self, rows: &[usize]) -> Result<Dated> {
        let layer = &self.layers.points;
        if layer.times.is_empty() {
            return Err(no_time());
        }
        let times: Vec<When> = rows.iter().map(|&row| layer.times[row]).collect();
        if times.iter().all(|when| when.seconds == times[0].seconds) {
            return Err(layer.layer.blame(Error::input(
                "all the points have one date",
                "Check the field of `time`, and any `filter`.",
            )));
        }
        let named = layer.incident.as_ref().map(|column| {
            let classes = classify(column.values.iter());
            let id = |&row: &usize| {
                Some(classes.of[row]).filter(|_| !column.values[row].text().is_empty())
            };
            (
                column.field.name.clone(),
                Incidents::by_id(rows.iter().map(id)),
            )
        });
        Ok(Dated { times, named })
    }
}
