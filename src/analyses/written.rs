//! The result of work whose product is a layer.

use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::base::words::counted;
use crate::io::staged::Staged;
use crate::load::outcome::SCHEMA;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::finding::{Render, Sealed};
use crate::render::text::wrap;

/// The result of work whose product is a layer.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema), schemars(inline))]
#[non_exhaustive]
pub struct Written {
    /// The version of the JSON form.
    #[cfg_attr(feature = "command", schemars(extend("const" = SCHEMA)))]
    pub schema: u32,
    /// The name of the layer's file.
    pub output: String,
    /// The number of its features.
    pub features: usize,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
}

pub(crate) fn no_output() -> Error {
    Error::usage(
        "there is nowhere to write the layer",
        "Name a file with `output`.",
    )
}

/// Puts at least one output in place, and describes the first.
pub(crate) fn commit(staged: Vec<Staged>, mut warnings: Vec<Warning>) -> Result<Written> {
    let output = staged[0].label();
    let features = staged[0].features;
    warnings.extend(Staged::commit_all(staged)?);
    Ok(Written {
        schema: SCHEMA,
        output,
        features,
        warnings,
    })
}

impl Sealed for Written {
    fn sheet(&self) -> Sheet {
        sheet_of(
            &columns("", "", &["output", "features", "warnings"]),
            [as_json(self)],
        )
    }
}

impl Render for Written {
    fn to_text(&self, _digits: usize) -> String {
        let features = counted(self.features, "feature");
        wrap("", &format!("Wrote {features} to {}.", self.output))
    }
}
