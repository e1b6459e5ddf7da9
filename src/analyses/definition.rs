//! What an analysis declares to become a command, a Python function and a kind of batch job.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, FromArgMatches};
use schemars::{Schema, SchemaGenerator};

use super::call::{Answer, Call, Caller};
use crate::base::combinations::{INPUTS, Set, takes};
use crate::base::error::{Error, Result};
use crate::io::source::Source;

/// An analysis as a command. The type holds the options that are its own, and its comment is its help.
pub(crate) trait Command: Args {
    /// The few options that its help shows first, by their fields.
    const MAIN: &[&str];
    /// The single options of [`Call`] that it takes, by their fields, beside its sets in `combinations`.
    /// `overwrite` comes with any output, and `output_layer` with `output`.
    const ALSO_TAKES: &[&str];
    const FORMS: &[Form];
    const PRODUCT: Product = Product::Figures;

    /// Changes a shared option for this command alone, as to make it required.
    fn adjust(parser: clap::Command) -> clap::Command {
        parser
    }

    /// Whether its `output` is a raster, given its `own` options.
    fn writes_raster(_own: &ArgMatches, _call: &Call) -> bool {
        false
    }

    fn run(self, call: Call) -> Result<Answer>;
}

/// A form that the JSON of a command can take, with its name in the schema.
pub(crate) struct Form(pub &'static str, pub fn(&mut SchemaGenerator) -> Schema);

impl Form {
    pub(crate) const fn of<T: schemars::JsonSchema>(name: &'static str) -> Self {
        Self(name, SchemaGenerator::subschema_for::<T>)
    }
}

/// What a command is run for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Product {
    Figures,
    /// The layer that `output` names, which Python gives back if no file is named.
    Layer,
    /// The same for a raster, which some options turn into a layer.
    Raster,
}

/// Values as they are typed, by the names of their options without the first dashes.
pub(crate) type Options = BTreeMap<String, OsString>;

/// A [`Command`] of any type.
pub(crate) struct Definition {
    pub name: &'static str,
    pub product: Product,
    pub forms: &'static [Form],
    pub main: &'static [&'static str],
    takes: &'static [&'static str],
    add_own_options: fn(clap::Command) -> clap::Command,
    adjust: fn(clap::Command) -> clap::Command,
    writes_raster: fn(&ArgMatches, &Call) -> bool,
    run: fn(&ArgMatches, Call) -> Result<Answer>,
}

/// A command whose arguments have been understood.
pub(crate) struct Parsed {
    pub definition: &'static Definition,
    pub call: Call,
    matches: ArgMatches,
}

/// The parser of every shared option. One that names no set is in that of the option before it.
pub(crate) static SHARED: LazyLock<clap::Command> = LazyLock::new(|| {
    let mut set: Option<String> = None;
    let parser = Call::augment_args(clap::Command::new("shared").no_binary_name(true));
    parser.mut_args(|option| {
        set = option.get_help_heading().map(String::from).or(set.take());
        match &set {
            Some(set) => option.help_heading(set),
            None => option,
        }
    })
});

impl Definition {
    pub(crate) const fn of<C: Command>(name: &'static str) -> Self {
        Self {
            name,
            product: C::PRODUCT,
            forms: C::FORMS,
            main: C::MAIN,
            takes: C::ALSO_TAKES,
            add_own_options: C::augment_args,
            adjust: C::adjust,
            writes_raster: C::writes_raster,
            run: |matches, call| C::from_arg_matches(matches).map_err(complaint)?.run(call),
        }
    }

    fn takes(&self, option: &Arg) -> bool {
        let is_in_set = |set: Set| takes(self.name, set) && set.has(option);
        let takes_any = |ids: &[&str]| ids.iter().any(|id| self.takes.contains(id));
        let is_named = match option.get_id().as_str() {
            "overwrite" => takes_any(&["output", "report", "plot"]),
            "output_layer" => takes_any(&["output"]),
            id => takes_any(&[id]),
        };
        is_named
            || option.is_positional() && takes(self.name, Set::Points)
            || INPUTS
                .iter()
                .map(|input| input.0)
                .chain([Set::Points, Set::StudyArea, Set::Test])
                .any(is_in_set)
    }

    /// Those that it takes, and the inputs that it parses only to say why it refuses them.
    fn shared_options(&self) -> impl Iterator<Item = &'static Arg> {
        let own = (self.add_own_options)(clap::Command::new(self.name));
        SHARED.get_arguments().filter(move |option| {
            let id = option.get_id().as_str();
            let is_input = INPUTS.iter().any(|(_, options, _)| options.contains(&id));
            let is_own = own.get_arguments().any(|own| own.get_id() == id);
            self.takes(option) || is_input && !is_own && takes(self.name, Set::StudyArea)
        })
    }

    pub(crate) fn parser(&self) -> clap::Command {
        let mut parser =
            (self.add_own_options)(clap::Command::new(self.name)).next_help_heading(None);
        for option in self.shared_options() {
            // Without a place of their own, the options are listed in the order of their declarations.
            let place = 100 + parser.get_arguments().count();
            parser = parser.arg(
                option
                    .clone()
                    .required(option.is_positional())
                    .hide(!self.takes(option))
                    .display_order(place),
            );
        }
        (self.adjust)(parser)
    }

    /// Takes what its [`Definition::parser`] has accepted.
    pub(crate) fn parse(&'static self, matches: ArgMatches) -> Result<Parsed> {
        // A `Call` can only be filled by a parser that knows all of its options.
        let shared = arguments(&SHARED, given_options(self.shared_options(), &matches))?;
        let shared = SHARED
            .clone()
            .try_get_matches_from(shared)
            .map_err(complaint)?;
        let mut call = Call::from_arg_matches(&shared).map_err(complaint)?;
        call.study.names_units = shared.value_source("units") == Some(ValueSource::CommandLine);
        if let Some(list) = given_options(SHARED.get_arguments(), &shared).get("covariates") {
            // The parser has cut the list at every comma, even one within a condition.
            let layers = Source::list(&list.to_string_lossy(), Path::new(""));
            call.study.covariates = layers.into_iter().map(PathBuf::from).collect();
        }
        if (self.writes_raster)(&matches, &call) {
            call.outputs.raster = call.outputs.output.take();
        }
        Ok(Parsed {
            definition: self,
            call,
            matches,
        })
    }
}

impl Parsed {
    /// Checks what can be known before the slow work, and then does it.
    pub(crate) fn run(mut self, caller: Caller) -> Result<Answer> {
        self.call.answer_to(caller);
        self.call.check(self.definition.name)?;
        (self.definition.run)(&self.matches, self.call)
    }
}

/// The name of an option in a job file. With underscores for its dashes, it is Python's keyword.
pub(crate) fn name_of(option: &Arg) -> &str {
    option.get_long().unwrap_or(option.get_id().as_str())
}

/// Those of the `options` that were given, and not left at their defaults.
pub(crate) fn given_options<'a>(
    options: impl Iterator<Item = &'a Arg>,
    matches: &ArgMatches,
) -> Options {
    let mut given = Options::new();
    for option in options {
        let id = option.get_id().as_str();
        if matches.value_source(id) == Some(ValueSource::CommandLine)
            && let Some(values) = matches.get_raw(id)
        {
            let list = Vec::from_iter(values).join(OsStr::new(","));
            given.insert(name_of(option).into(), list);
        }
    }
    given
}

/// The command line that gives these options. No value in it can be taken for a flag.
pub(crate) fn arguments(parser: &clap::Command, options: Options) -> Result<Vec<OsString>> {
    let mut flags = Vec::new();
    let mut positional = Vec::new();
    for (name, value) in options {
        let Some(option) = parser
            .get_arguments()
            .find(|option| name_of(option) == name)
        else {
            let cause = format!("{name} is not an option of {}", parser.get_name());
            return Err(Error::usage(cause, "Leave it out."));
        };
        let mut flag = OsString::from(format!("--{name}"));
        if option.is_positional() {
            positional.extend(["--".into(), value]);
        } else if option.get_action().takes_values() {
            flag.extend(["=".into(), value]);
            flags.push(flag);
        } else if is_true(&name, &value.to_string_lossy())? {
            flags.push(flag);
        }
    }
    Ok([flags, positional].concat())
}

fn is_true(option: &str, cell: &str) -> Result<bool> {
    match cell.to_lowercase().as_str() {
        "true" | "yes" | "y" | "1" | "x" => Ok(true),
        "false" | "no" | "n" | "0" => Ok(false),
        _ => Err(Error::usage(
            format!("'{cell}' under {option} is neither yes nor no"),
            "Write yes, no, or nothing.",
        )),
    }
}

/// The first paragraph of the parser's complaint. The rest is about typing a command line.
pub(crate) fn complaint(error: clap::Error) -> Error {
    let message = error.render().to_string();
    let first = message.trim_start_matches("error: ").split("\n\n").next();
    let words: Vec<&str> = first.unwrap_or_default().split_whitespace().collect();
    Error::usage(words.join(" "), "Correct that value.")
}

/// For [`Command::adjust`]: allows only some of an option's values.
pub(crate) fn only(values: &'static [&'static str]) -> impl Fn(Arg) -> Arg {
    move |option| option.value_parser(clap::builder::PossibleValuesParser::new(values))
}

/// For [`Command::adjust`]: an option that the analysis itself refuses, with the reason.
pub(crate) fn hidden(option: Arg) -> Arg {
    option.hide(true)
}

/// What the value of an option is, as far as a caller that is not a shell must know.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Flag,
    /// A layer to read, and a file to write.
    Layer,
    Output,
    Crs,
    /// The name of a field of some layer.
    Field,
    Condition,
    Other,
}

impl Kind {
    pub(crate) fn of(option: &Arg) -> Self {
        let is_path = option.get_value_parser().type_id() == std::any::TypeId::of::<PathBuf>();
        match option.get_value_names().unwrap_or_default() {
            _ if !option.get_action().takes_values() => Self::Flag,
            _ if is_path && Set::Output.has(option) => Self::Output,
            _ if is_path => Self::Layer,
            [name] if name == "CRS" => Self::Crs,
            [name] if name == "FIELD" => Self::Field,
            [name] if name == "SQL" => Self::Condition,
            _ => Self::Other,
        }
    }
}
