//! The one trait that the result of every analysis has, and the forms that follow from it.

use serde::Serialize;

use crate::base::spelling::Spelling;
use crate::base::warning::Warning;
use crate::load::outcome::Outcome;
use crate::render::csv::Sheet;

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
pub trait Render: Serialize + Sealed {
    /// For a person, 80 columns wide, with figures to `digits` significant digits. It leaves out
    /// the warnings.
    fn to_text(&self, digits: usize) -> String;
    /// One table.
    fn to_csv(&self) -> String {
        self.sheet().csv()
    }
}

/// It cannot be named outside the crate, so methods can be added to [`Render`].
pub trait Sealed {
    fn sheet(&self) -> Sheet;
}

/// What an analysis finds. Groups, batches, the command and Python know a result only by this.
pub(crate) trait Finding: Serialize + Sized + Send + Sync + 'static {
    /// As [`Render::to_text`].
    fn text(outcome: &Outcome<Self>, digits: usize) -> String;

    fn sheet(outcome: &Outcome<Self>) -> Sheet;

    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    fn warnings_mut(&mut self) -> &mut Vec<Warning>;

    /// Rewrites the options that its messages name.
    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    fn respell(&mut self, spelling: Spelling) {
        spelling.apply_to(self.warnings_mut());
    }
}

impl<T> Outcome<T> {
    /// From now on its messages, text and report name options as the caller writes them.
    pub(crate) fn respell(&mut self, spelling: Spelling)
    where
        T: Finding,
    {
        self.spelling = spelling;
        self.result.respell(spelling);
    }
}

impl<T: Finding> Sealed for Outcome<T> {
    fn sheet(&self) -> Sheet {
        T::sheet(self)
    }
}

impl<T: Finding> Render for Outcome<T> {
    fn to_text(&self, digits: usize) -> String {
        T::text(self, digits)
    }
}
