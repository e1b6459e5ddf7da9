//! `nearstat describe`: the files that are made from the declarations of the options and results.

mod python;
mod reference;
mod schema;

use clap::{Arg, Args, CommandFactory, ValueEnum};

use super::cli::Cli;
use super::console::say;
use crate::analyses::ANALYSES;
use crate::analyses::definition::name_of;
use crate::base::error::Result;

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// docs/result.schema.json
    Schema,
    /// docs/reference.md
    Reference,
    /// The options of each command as JSON, for a test of the plugin
    Options,
    /// python/nearstat/__init__.py
    PythonPackage,
    /// python/nearstat/_commands.py
    PythonFunctions,
    /// python/nearstat/_options.py
    PythonKeywords,
}

/// Print a file that is made from the declarations of the options and results
#[derive(Args)]
pub(crate) struct Describe {
    /// The file
    part: Part,
}

impl Describe {
    pub(crate) fn run(self) -> Result<()> {
        say(match self.part {
            Part::Schema => schema::document(),
            Part::Reference => reference::page(),
            Part::Options => options_as_json(),
            Part::PythonPackage => python::package(),
            Part::PythonFunctions => python::functions(),
            Part::PythonKeywords => python::keywords(),
        })
    }
}

/// The options that a user is shown, positional ones first and then the required ones.
pub(crate) fn visible_options(parser: &clap::Command) -> Vec<Arg> {
    let mut options: Vec<Arg> = parser.get_arguments().cloned().collect();
    options.retain(|option| !option.is_hide_set());
    options.sort_by_key(|option| (!option.is_positional(), !option.is_required_set()));
    options
}

/// The same, and the general options that are not about a terminal.
pub(crate) fn python_options(parser: &clap::Command) -> Vec<Arg> {
    let general = Cli::command();
    let general = general
        .get_arguments()
        .filter(|option| matches!(name_of(option), "precision" | "threads"));
    visible_options(parser)
        .into_iter()
        .chain(general.cloned())
        .collect()
}

fn choices(option: &Arg) -> Vec<String> {
    if !option.get_action().takes_values() {
        return Vec::new();
    }
    let values = option.get_possible_values();
    values.iter().map(|value| value.get_name().into()).collect()
}

fn default(option: &Arg) -> Option<String> {
    let values: Vec<_> = option
        .get_default_values()
        .iter()
        .map(|value| value.to_string_lossy())
        .collect();
    Some(values.join(",")).filter(|values| !values.is_empty())
}

fn help(option: &Arg) -> String {
    option
        .get_help()
        .map(ToString::to_string)
        .unwrap_or_default()
}

fn options_as_json() -> String {
    let mut commands = serde_json::Map::new();
    for definition in ANALYSES {
        let mut options = serde_json::Map::new();
        for option in visible_options(&definition.parser()) {
            let facts = serde_json::json!({
                "takes_value": option.get_action().takes_values(),
                "choices": choices(&option),
                "default": default(&option),
            });
            options.insert(name_of(&option).into(), facts);
        }
        commands.insert(definition.name.into(), options.into());
    }
    format!("{:#}\n", serde_json::Value::from(commands))
}
