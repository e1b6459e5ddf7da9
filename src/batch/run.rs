//! Turns each job into the command that it stands for, and runs those that are still to do.

use std::ffi::OsString;
use std::path::Path;

use super::independent;
use super::job::{Columns, Job};
use super::journal::{Fingerprint, Journal};
use super::read_with;
use super::results::{Analysed, Batch, Printed};
use super::shard::Shard;
use crate::analyses::analyze::result::Analysis;
use crate::analyses::call::{Answer, Caller};
use crate::analyses::definition::{
    Definition, Kind, Options, Parsed, arguments, complaint, name_of,
};
use crate::analyses::{ANALYSES, named};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::groups::results::Groups;
use crate::io::kept_open::Keeping;
use crate::io::target::Destination;
use crate::load::outcome::{Named, Outcome};

/// A job that gives one of the first options does not inherit the second, with which it would conflict.
const DISPLACES: [(&[&str], &[&str]); 3] = [
    (&NULLS, &NULLS),
    (&["controls", "covariates", "trend"], &["weight"]),
    (&["guard", "guard-region"], &["guard", "guard-region"]),
];
const NULLS: [&str; 4] = ["baseline", "controls", "covariates", "trend"];

/// A column that stored jobs may have, and that no command takes any more.
const RETIRED: &str = "test";

/// A job as a command.
pub(super) struct Plan {
    pub parsed: Parsed,
    /// Its arguments, without `--overwrite`.
    arguments: Vec<OsString>,
    pub outputs: Vec<Destination>,
}

/// The jobs of a file, each with its name. One that is faulty will fail alone.
pub(crate) struct Planned(Vec<(String, Result<Plan>)>);

impl Planned {
    /// Reads and checks all the jobs, and keeps those of the `shard`.
    pub(crate) fn read(path: &Path, defaults: &Options, shard: Option<Shard>) -> Result<Self> {
        let mut jobs = Vec::new();
        for job in read_with(path, &all_columns())? {
            let plan = plan(&job, defaults);
            jobs.push((job.name, plan));
        }
        independent::check(&jobs, path).map_err(|error| error.in_file(path.display()))?;
        Ok(Self(match shard {
            Some(shard) => shard.select(jobs),
            None => jobs,
        }))
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    /// `caller` makes the caller of a command line, and `on_done` is told as each job ends.
    pub(crate) fn run(
        self,
        journal: &Journal,
        digits: usize,
        caller: impl Fn(&[OsString]) -> Caller,
        mut on_done: impl FnMut(),
    ) -> Batch {
        let spelling = caller(&[]).spelling;
        let _keeping = Keeping::start();
        let mut results = Vec::new();
        for (name, plan) in self.0 {
            let result = plan.and_then(|plan| execute(plan, journal, digits, &caller));
            results.push(Named::new(
                name,
                result.map_err(|error| error.reworded(|text| spelling.apply(text))),
            ));
            on_done();
        }
        Batch::new(results)
    }
}

/// Every option of every command.
fn all_columns() -> Columns {
    let mut columns = Columns {
        known: vec!["command".into(), RETIRED.into()],
        paths: Vec::new(),
    };
    for parser in ANALYSES.iter().map(Definition::parser) {
        for option in parser.get_arguments() {
            let name = name_of(option).to_string();
            if matches!(Kind::of(option), Kind::Layer | Kind::Output) {
                columns.paths.push(name.clone());
            }
            if !columns.known.contains(&name) {
                columns.known.push(name);
            }
        }
    }
    columns
}

fn plan(job: &Job, defaults: &Options) -> Result<Plan> {
    let mut own = job.options.clone()?;
    let wants_mean_distance = own.remove(RETIRED).is_some_and(|choice| choice != "auto");
    let command = own.remove("command").unwrap_or("analyze".into());
    let definition = named(&command.to_lowercase()).ok_or_else(|| {
        let names: Vec<&str> = ANALYSES.iter().map(|definition| definition.name).collect();
        Error::usage(
            format!("'{command}' is not a command"),
            format!("Write one of {}.", names.join(", ")),
        )
    })?;
    let parser = definition.parser().no_binary_name(true);
    let takes = |name: &str| parser.get_arguments().any(|option| name_of(option) == name);

    // A default that would change the job's question is among these, and is then refused with its reason.
    // The job's own options go over those of the command line, and those over its fallbacks.
    let mut options = Options::new();
    options.extend(
        job.fallbacks
            .iter()
            .map(|(name, value)| (name.clone(), value.into())),
    );
    options.extend(defaults.clone().into_iter().filter(|(name, _)| takes(name)));
    for (given, displaced) in DISPLACES {
        if given.iter().any(|&name| own.contains_key(name)) {
            options.retain(|name, _| !displaced.contains(&name.as_str()));
        }
    }
    options.extend(own.into_iter().map(|(name, value)| (name, value.into())));
    if takes("points") && !options.contains_key("points") {
        return Err(Error::usage(
            "the job has no points",
            "Fill in its points cell.",
        ));
    }

    let mut arguments = arguments(&parser, options)?;
    let matches = parser.try_get_matches_from(&arguments).map_err(complaint)?;
    let mut parsed = definition.parse(matches)?;
    if wants_mean_distance {
        let message = "The job's test is no longer an option, so its verdict rests on the statistic that suits its input. The p of the mean distance is test.mean_distance_p.";
        parsed
            .call
            .notices
            .push(Warning::new(WarningCode::RetiredOption, message));
    }
    arguments.retain(|argument| argument != "--overwrite");
    Ok(Plan {
        outputs: parsed.call.outputs.destinations()?,
        parsed,
        arguments,
    })
}

fn execute(
    plan: Plan,
    journal: &Journal,
    digits: usize,
    caller: impl Fn(&[OsString]) -> Caller,
) -> Result<Analysed> {
    let Plan {
        mut parsed,
        arguments,
        outputs,
    } = plan;
    let command = parsed.definition.name;
    let line = [vec![command.into()], arguments].concat();
    let fingerprint = Fingerprint::new(&line, &parsed.call.inputs());
    let digests: Vec<Option<String>> = outputs.iter().map(Destination::digest).collect();
    if let Some(result) = journal.result(&fingerprint, &digests) {
        return Ok(result);
    }
    // Only what the batch itself wrote, and nobody has changed since, is replaced unasked.
    let is_foreign = |digest: &String| !journal.wrote(&fingerprint, digest);
    let foreign = digests
        .iter()
        .position(|digest| digest.as_ref().is_some_and(is_foreign));
    let overwrite = &mut parsed.call.outputs.overwrite;
    match foreign {
        Some(position) if !*overwrite && journal.knows(&fingerprint) => {
            return Err(changed_since(&outputs[position]));
        }
        Some(_) => {}
        None => *overwrite |= digests.iter().any(Option::is_some),
    }
    let entry = journal.entry(fingerprint);
    parsed.call.outputs.witness = Some(entry.clone());
    let result = analysed(command, &parsed.run(caller(&line))?, digits);
    entry.record(Some(&result))?;
    Ok(result)
}

fn changed_since(output: &Destination) -> Error {
    let layer = output.layer.as_ref();
    let what = layer.map_or("it".into(), |layer| format!("its layer '{layer}'"));
    Error::new(
        ErrorKind::Output,
        format!("{what} is not what this batch wrote there"),
        "Add `overwrite` to replace it, or move it away.",
    )
    .in_file(output.file().display())
}

/// The results of `analyze` keep their types, which the library's callers rely on.
fn analysed(command: &str, answer: &Answer, digits: usize) -> Analysed {
    let result: &dyn std::any::Any = &*answer.result;
    if let Some(outcome) = result.downcast_ref::<Outcome<Analysis>>() {
        return Analysed::Single(Box::new(outcome.clone()));
    }
    if let Some(outcome) = result.downcast_ref::<Outcome<Groups<Analysis>>>() {
        return Analysed::Grouped(outcome.clone());
    }
    Analysed::Other(Printed {
        command: command.into(),
        json: serde_json::from_str(&answer.result.json()).unwrap_or_default(),
        text: answer.result.text(digits),
        sheet: answer.result.table(),
    })
}
