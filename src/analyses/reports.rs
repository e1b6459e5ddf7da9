//! Writes the reports of `near` and `types`.

use super::near::run::Nearness;
use super::types::study::{TypeStudy, Types};
use crate::base::error::Result;
use crate::groups::GroupedStudy;
use crate::groups::results::Groups;
use crate::io::outputs::{Output, Outputs};
use crate::io::target::Staged;
use crate::load::inputs::no_targets;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;

impl Outputs {
    /// Writes a page as the `report`, if one is wanted. `page` gets the `command` to show.
    ///
    /// ```
    /// use nearstat::{Outputs, StudyOptions, TestOptions, TypeStudy};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let study = TypeStudy::open("testdata/burglaries.csv", &StudyOptions::default(), "kind")?;
    /// let outcome = study.analyze(&TestOptions::default())?;
    /// let mut outputs = Outputs::default();
    /// outputs.report = Some(folder.path().join("kinds.html"));
    /// outputs.write_report(|command| study.report(&outcome, command))?;
    /// assert!(folder.path().join("kinds.html").exists());
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn write_report(&self, page: impl FnOnce(&str) -> Result<String>) -> Result<()> {
        if let Some(target) = self.targets_among(&[Output::Report])?.get(Output::Report) {
            Staged::commit_all(vec![target.write_bytes(page(&self.command)?)?])?;
        }
        Ok(())
    }
}

impl Study {
    /// As [`Study::report`], for a result of [`Study::near`].
    pub fn near_report(&self, outcome: &Outcome<Nearness>, command: &str) -> Result<String> {
        let targets = self.targets.as_ref().ok_or_else(no_targets)?;
        let seed = outcome.result.test.seed;
        let examples = self.pattern.examples(Some(targets), seed)?;
        super::near::report::page(
            self,
            targets,
            outcome,
            &examples,
            &Provenance::of(&self.inputs, command, seed)?,
        )
    }
}

impl GroupedStudy {
    /// As [`GroupedStudy::report`], for a result of [`GroupedStudy::near`].
    pub fn near_report(
        &self,
        outcome: &Outcome<Groups<Nearness>>,
        command: &str,
    ) -> Result<String> {
        self.check_own(outcome)?;
        crate::groups::report::page(
            self,
            outcome,
            &Provenance::of(&self.inputs, command, outcome.result.seed)?,
        )
    }
}

impl TypeStudy {
    /// As [`Study::report`]: a map of the types, and the table of pairs.
    pub fn report(&self, outcome: &Outcome<Types>, command: &str) -> Result<String> {
        let seed = outcome.result.colocation.test.seed;
        super::types::report::page(self, outcome, &Provenance::of(&self.inputs, command, seed)?)
    }
}
