//! One folder for each analysis: its options, the run, the result, and how that result reads and
//! looks. Its `command.rs` makes it a command, a Python function and a kind of batch job.

#[cfg(feature = "command")]
pub(crate) mod call;
#[cfg(feature = "command")]
pub(crate) mod definition;
#[cfg(feature = "formats")]
pub(crate) mod written;

pub(crate) mod analyze;
#[cfg(feature = "formats")]
pub(crate) mod annotate;
pub(crate) mod calc;
#[cfg(feature = "formats")]
pub(crate) mod compare;
pub(crate) mod curves;
pub(crate) mod density;
pub(crate) mod hotspots;
pub(crate) mod near;
pub(crate) mod quadrats;
pub(crate) mod repeats;
#[cfg(feature = "formats")]
pub(crate) mod simulate;
pub(crate) mod types;
pub(crate) mod values;

#[cfg(feature = "command")]
use self::definition::Definition;

/// Every analysis, in the order of the help. Nothing else lists them.
#[cfg(feature = "command")]
pub(crate) static ANALYSES: &[Definition] = &[
    Definition::of::<analyze::command::Flags>("analyze"),
    Definition::of::<annotate::command::Flags>("annotate"),
    Definition::of::<curves::command::Flags>("curves"),
    Definition::of::<near::command::Flags>("near"),
    Definition::of::<types::command::Flags>("types"),
    Definition::of::<values::command::Flags>("values"),
    Definition::of::<compare::command::Flags>("compare"),
    Definition::of::<hotspots::command::Flags>("hotspots"),
    Definition::of::<density::command::Flags>("density"),
    Definition::of::<quadrats::command::Flags>("quadrats"),
    Definition::of::<repeats::command::Flags>("repeats"),
    Definition::of::<calc::command::Flags>("calc"),
    Definition::of::<simulate::command::Flags>("simulate"),
];

#[cfg(feature = "command")]
pub(crate) fn named(name: &str) -> Option<&'static Definition> {
    ANALYSES.iter().find(|definition| definition.name == name)
}
