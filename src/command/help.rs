//! What the help shows first: the questions, and for each command two examples and its main options.

use crate::analyses::definition::Definition;

pub(super) const QUESTIONS: &str = "\
Your question                               Command
Clustered, random or evenly spaced?         analyze POINTS --window AREA
More than people explain?                   analyze POINTS --baseline LAYER
More than slope or soil explain?            analyze POINTS --covariates LAYERS
Along streets or rivers?                    analyze POINTS --network LINES
In which districts, kinds or years?         analyze with --zones, --by or --per
Where are the clusters?                     hotspots POINTS, density POINTS
From a table of cases and people?           hotspots AREAS --count N --weight N
Is there an outbreak?                       hotspots POINTS --time FIELD
Is one event followed by others nearby?     repeats POINTS --time FIELD
At what distances?                          curves POINTS
Do the counts in a grid vary too much?      quadrats POINTS
Are they near roads, pumps or ponds?        near POINTS --to LAYER
Which types go together?                    types POINTS --by FIELD
Are neighbours alike in size or price?      values POINTS --value FIELD
Do groups of plots or images differ?        compare POINTS --sample F --by F
Which is each point's nearest, and how far? annotate POINTS -o LAYER";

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

#[cfg(test)]
mod tests {
    use crate::analyses::ANALYSES;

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
