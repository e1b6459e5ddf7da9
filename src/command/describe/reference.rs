//! The manual's page of every command, option and warning.

use clap::{Arg, CommandFactory};

use super::{choices, default, help, visible_options};
use crate::analyses::ANALYSES;
use crate::analyses::definition::{SHARED, name_of};
use crate::base::warning::WarningCode;
use crate::base::words::listed;
use crate::command::cli::Cli;

const OPENING: &str = "\
# Reference

<!-- Made by `nearstat describe reference`. Edit the declarations of the options instead. -->

Every command with its own options, and then the options that commands share. In Python an option \
is a keyword with underscores, as `guard_region`. In a job file it is a column, as `guard-region`.
";

pub(super) fn page() -> String {
    let mut page = OPENING.to_string();
    for definition in ANALYSES {
        let about = definition.parser().get_about().cloned().unwrap_or_default();
        let (shared, own): (Vec<Arg>, Vec<Arg>) = visible_options(&definition.parser())
            .into_iter()
            .partition(is_as_shared);
        page += &format!("\n## {}\n\n{about}.\n{}", definition.name, table(&own));
        let names: Vec<String> = shared
            .iter()
            .map(|option| format!("`--{}`", name_of(option)))
            .collect();
        page += &format!("\nIt also takes {}.\n", listed(&names));
    }
    let mut headings: Vec<Option<&str>> = Vec::new();
    for heading in SHARED.get_arguments().map(Arg::get_help_heading) {
        if !headings.contains(&heading) {
            headings.push(heading);
        }
    }
    page += "\n## Shared options\n";
    for heading in headings {
        let under = SHARED
            .get_arguments()
            .filter(|option| option.get_help_heading() == heading && !option.is_positional());
        page += &heading.map_or(String::new(), |heading| format!("\n### {heading}\n"));
        page += &table(&under.cloned().collect::<Vec<Arg>>());
    }
    let general: Vec<Arg> = Cli::command().get_arguments().cloned().collect();
    page + "\n### Every command\n" + &table(&general) + &warnings()
}

fn warnings() -> String {
    let mut section =
        "\n## Warnings\n\nEach message says what to do. In JSON and CSV they have these codes.\n\n\
                       | code | meaning |\n|---|---|\n"
            .to_string();
    let schema = schemars::schema_for!(WarningCode).to_value();
    for code in schema["oneOf"].as_array().into_iter().flatten() {
        let [name, meaning] =
            ["const", "description"].map(|key| code[key].as_str().unwrap_or_default());
        section += &format!(
            "| `{name}` | {} |\n",
            meaning.replace('\n', " ").trim_end_matches('.')
        );
    }
    section
}

/// Whether it is a shared option that the command has left as it is.
fn is_as_shared(option: &Arg) -> bool {
    !option.is_required_set()
        && SHARED
            .get_arguments()
            .any(|shared| row(shared) == row(option))
}

fn table(options: &[Arg]) -> String {
    let rows: String = options.iter().map(row).collect();
    if rows.is_empty() {
        rows
    } else {
        format!("\n| option | meaning | default |\n|---|---|---|\n{rows}")
    }
}

fn row(option: &Arg) -> String {
    let value = match (choices(option), option.get_value_names()) {
        (choices, _) if !choices.is_empty() => choices.join("\\|"),
        (_, Some([name, ..])) if option.get_action().takes_values() => name.to_string(),
        _ => String::new(),
    };
    let flag = option
        .get_long()
        .map_or(String::new(), |name| format!("--{name} "));
    let default = match default(option) {
        _ if option.is_required_set() => "required".into(),
        Some(value) => format!("`{value}`"),
        None => String::new(),
    };
    format!(
        "| `{}` | {} | {default} |\n",
        (flag + &value).trim(),
        help(option).replace('|', "\\|")
    )
}
