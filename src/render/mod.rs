//! Results in; text, CSV, SVG and HTML out. Nothing here prints, reads a file or simulates.

pub(crate) mod csv;
pub(crate) mod finding;
pub(crate) mod html;
pub(crate) mod prose;
pub(crate) mod svg;
pub(crate) mod table;
pub(crate) mod text;

use serde::Serialize;

use crate::analyses::analyze::run::Analysis;
use crate::analyses::curves::result::Curves;
use crate::analyses::density::run::Density;
use crate::analyses::hotspots::run::HotSpots;
use crate::analyses::near::run::Nearness;
use crate::analyses::types::study::Types;
use crate::batch::results::{Analysed, Batch};
use crate::groups::results::Groups;
use crate::load::outcome::{Calculated, Outcome, Written};

/// A result in the forms that the command prints. Its JSON form is its serialisation.
///
/// ```
/// use nearstat::{Render, Study, StudyOptions, TestOptions};
///
/// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
/// let outcome = study.analyze(&TestOptions::default())?;
/// assert!(outcome.to_text(4).starts_with("The points are clustered"));
/// assert!(outcome.to_csv().starts_with("verdict,index,p,"));
/// # Ok::<(), nearstat::Error>(())
/// ```
pub trait Render: Serialize + sealed::Sealed {
    /// For a person, 80 columns wide, with figures to `digits` significant digits. It leaves out
    /// the warnings.
    fn to_text(&self, digits: usize) -> String;
    /// One table.
    fn to_csv(&self) -> String;
}

/// Only this crate implements [`Render`], so that methods can be added to it.
mod sealed {
    pub trait Sealed {}
}

impl sealed::Sealed for Outcome<Analysis> {}

impl Render for Outcome<Analysis> {
    fn to_text(&self, digits: usize) -> String {
        text::analysis(self, digits)
    }

    fn to_csv(&self) -> String {
        csv::analysis(self)
    }
}

impl sealed::Sealed for Calculated {}

impl Render for Calculated {
    fn to_text(&self, digits: usize) -> String {
        text::calculation(self, digits)
    }

    fn to_csv(&self) -> String {
        csv::calculation(self)
    }
}

impl sealed::Sealed for Outcome<Curves> {}

impl Render for Outcome<Curves> {
    fn to_text(&self, digits: usize) -> String {
        text::curves(self, digits)
    }

    fn to_csv(&self) -> String {
        csv::curves(&self.result)
    }
}

impl sealed::Sealed for Outcome<Groups> {}

impl Render for Outcome<Groups> {
    fn to_text(&self, _digits: usize) -> String {
        text::groups(self)
    }

    fn to_csv(&self) -> String {
        csv::groups(&self.result)
    }
}

impl sealed::Sealed for Analysed {}

impl Render for Analysed {
    fn to_text(&self, digits: usize) -> String {
        match self {
            Self::Single(outcome) => outcome.to_text(digits),
            Self::Grouped(outcome) => outcome.to_text(digits),
        }
    }

    fn to_csv(&self) -> String {
        match self {
            Self::Single(outcome) => outcome.to_csv(),
            Self::Grouped(outcome) => outcome.to_csv(),
        }
    }
}

impl sealed::Sealed for Batch {}

impl Render for Batch {
    fn to_text(&self, _digits: usize) -> String {
        text::batch(self)
    }

    fn to_csv(&self) -> String {
        csv::batch(self)
    }
}

impl sealed::Sealed for Written {}

impl Render for Written {
    fn to_text(&self, _digits: usize) -> String {
        text::written(self)
    }

    fn to_csv(&self) -> String {
        csv::written(self)
    }
}

impl sealed::Sealed for Outcome<Nearness> {}

impl Render for Outcome<Nearness> {
    fn to_text(&self, digits: usize) -> String {
        text::nearness(self, digits)
    }

    fn to_csv(&self) -> String {
        csv::nearness(self)
    }
}

impl sealed::Sealed for Outcome<Groups<Nearness>> {}

impl Render for Outcome<Groups<Nearness>> {
    fn to_text(&self, _digits: usize) -> String {
        text::groups(self)
    }

    fn to_csv(&self) -> String {
        csv::near_groups(&self.result)
    }
}

impl sealed::Sealed for Outcome<Types> {}

impl Render for Outcome<Types> {
    fn to_text(&self, _digits: usize) -> String {
        text::types(self)
    }

    fn to_csv(&self) -> String {
        csv::types(&self.result)
    }
}

impl sealed::Sealed for Outcome<HotSpots> {}

impl Render for Outcome<HotSpots> {
    fn to_text(&self, digits: usize) -> String {
        crate::analyses::hotspots::text::hot_spots_text(self, digits)
    }

    fn to_csv(&self) -> String {
        csv::hot_spots(&self.result)
    }
}

impl sealed::Sealed for Outcome<Density> {}

impl Render for Outcome<Density> {
    fn to_text(&self, digits: usize) -> String {
        crate::analyses::hotspots::text::density_text(self, digits)
    }

    fn to_csv(&self) -> String {
        csv::density(self)
    }
}
