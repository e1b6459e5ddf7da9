//! The result with its unit, as text and as CSV.

use serde::Serialize;

use super::run::Calculation;
use crate::analyses::analyze::text::{indices, z_tests};
use crate::analyses::analyze::words::verdict;
use crate::base::units::Unit;
use crate::load::outcome::{SCHEMA, unit_name};
use crate::render::csv::{Sheet, TEST, as_json, columns, sheet_of};
use crate::render::finding::{Render, Sealed};
use crate::render::prose::{evidence, negligible};
use crate::render::text::wrap;

/// The result of [`calculate`](crate::calculate) with its unit, as the command prints it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema), schemars(inline))]
#[non_exhaustive]
pub struct Calculated {
    /// The version of the JSON form.
    #[cfg_attr(feature = "command", schemars(extend("const" = SCHEMA)))]
    pub schema: u32,
    /// The unit of every length, or "units" if the figures had none.
    #[cfg_attr(feature = "command", schemars(extend("enum" = crate::load::outcome::UNIT_NAMES)))]
    pub units: String,
    /// The result itself.
    #[serde(flatten)]
    pub result: Calculation,
}

impl Calculated {
    /// `unit` is `None` where the figures had none.
    pub fn new(result: Calculation, unit: Option<Unit>) -> Self {
        Self {
            schema: SCHEMA,
            units: unit_name(unit),
            result,
        }
    }
}

impl Sealed for Calculated {
    fn sheet(&self) -> Sheet {
        sheet_of(
            &[
                columns("", "/test", &TEST[..6]),
                columns("", "", &["units"]),
                z_tests(&["none", "donnelly"]),
                columns("", "", &["warnings"]),
            ]
            .concat(),
            [as_json(self)],
        )
    }
}

impl Render for Calculated {
    fn to_text(&self, digits: usize) -> String {
        let Calculation {
            clark_evans, test, ..
        } = &self.result;
        format!(
            "{}\n{}",
            wrap(
                "",
                &format!(
                    "{}{} {}",
                    verdict(test, None, ""),
                    negligible(test),
                    evidence(test)
                )
            ),
            indices(clark_evans, test, &self.units, digits)
        )
    }
}
