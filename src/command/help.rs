//! What the help shows first: the questions, and for each command two examples and its main options.

use crate::analyses::definition::Definition;

pub(super) const QUESTIONS: &str = "\
Your question                            Command
Clustered, random or evenly spaced?      analyze POINTS --window AREA
More than people or habitat explain?     analyze with --baseline or --covariates
Along streets or rivers?                 analyze POINTS --network LINES
In which districts, kinds or years?      analyze with --zones, --by or --per
Where are the clusters?                  hotspots POINTS, density POINTS
Is there an outbreak?                    hotspots POINTS --time FIELD
Is one event followed by others nearby?  repeats POINTS --time FIELD
At what distances?                       curves POINTS
Are they near roads, pumps or ponds?     near POINTS --to LAYER
Which types go together?                 types POINTS --by FIELD
Are neighbours alike in size or price?   values POINTS --value FIELD
Do groups of plots or images differ?     compare POINTS --sample F --by F";

/// The examples come before the options, which fill more than a screen.
const EXAMPLES_FIRST: &str =
    "{about-with-newline}\n{usage-heading} {usage}{after-help}\n\n{all-args}";
pub(super) const QUESTIONS_FIRST: &str =
    "{about-with-newline}\n{before-help}{usage-heading} {usage}\n\n{all-args}{after-help}";

/// The parser of an analysis, laid out for the shell. Options without a heading are listed first.
pub(super) fn with_main_options_first(definition: &Definition) -> clap::Command {
    let parser = definition.parser().help_template(EXAMPLES_FIRST);
    parser.mut_args(|option| {
        match definition
            .main
            .iter()
            .position(|&main| option.get_id() == main)
        {
            Some(place) => option.help_heading(None).display_order(place),
            None if option.get_help_heading().is_none() && !option.is_positional() => {
                option.help_heading("More options")
            }
            None => option,
        }
    })
}

/// The program as `-h` shows it. That is the questions alone, and for a command only its main options.
pub(super) fn on_one_screen(program: clap::Command) -> clap::Command {
    const OPENING: &str = "{about-with-newline}\n{before-help}nearstat FILE says what a file holds, and which commands suit it.\nnearstat COMMAND -h gives examples. --help in place of -h shows everything.";
    const COMMAND: &str = "{about}{after-help}\n\n{options}\n\n--help shows all the options.";
    let brief = |option: clap::Arg| {
        let help = option
            .get_help()
            .map(ToString::to_string)
            .unwrap_or_default();
        let is_hidden = option.is_hide_set() || option.get_help_heading().is_some();
        option.help(first_clause(&help).to_string()).hide(is_hidden)
    };
    program
        .help_template(OPENING)
        .mut_args(brief)
        .mut_subcommands(|command| match command.get_after_help() {
            Some(_) => command.help_template(COMMAND).mut_args(brief),
            None => command,
        })
}

fn first_clause(help: &str) -> &str {
    let ends = [". ", "; ", " [default"].map(|end| help.find(end));
    &help[..ends.into_iter().flatten().min().unwrap_or(help.len())]
}

#[cfg(test)]
mod tests {
    use crate::analyses::ANALYSES;

    #[test]
    fn the_short_help_fits_one_screen() {
        let names = ANALYSES.iter().map(|definition| definition.name);
        for name in names.chain(["batch", "-h"]) {
            let program = super::on_one_screen(crate::command::cli::definition()).term_width(80);
            let help = program.try_get_matches_from(["nearstat", name, "-h"]);
            let help = help.unwrap_err().to_string();
            assert!((8..=25).contains(&help.lines().count()), "{help}");
        }
    }

    #[test]
    fn each_command_opens_with_two_examples_and_its_main_options() {
        for definition in ANALYSES {
            let help = super::with_main_options_first(definition)
                .term_width(200)
                .render_help()
                .to_string();
            let (opening, options) = help.split_once("\nOptions:\n").unwrap();
            assert_eq!(opening.matches("\n  nearstat ").count(), 2, "{help}");
            let main = options.split("\n\n").next().unwrap();
            let flags = main
                .lines()
                .map(str::trim)
                .filter(|line| line.starts_with('-') && !line.contains("--help"));
            assert_eq!(flags.count(), definition.main.len(), "{help}");
        }
    }
}
