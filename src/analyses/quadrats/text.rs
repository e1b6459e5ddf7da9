//! A quadrat test in words, as text and as CSV.

use super::result::Quadrats;
use crate::base::warning::Warning;
use crate::base::words::{count, distance, figure, two_distances};
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::prose::{beyond, method, only_repeats, p_equals, sides};
use crate::render::text::{fact_lines, wrap};
use crate::stats::hypothesis::Verdict;

/// As in "500 m" or "480 m by 510 m".
pub(super) fn cell_size(result: &Quadrats, units: &str) -> String {
    match two_distances([result.cell_width, result.cell_height], units, 3) {
        [width, height] if width == height => width,
        [width, height] => format!("{width} by {height}"),
    }
}

pub(super) fn verdict(result: &Quadrats, units: &str) -> String {
    let test = &result.test;
    let beyond = beyond(
        test.null,
        result.baseline_source.as_deref(),
        result.baseline_weight.as_deref(),
    );
    let size = distance((result.cell_width * result.cell_height).sqrt(), units, 2);
    let counts = format!(
        "the counts in cells about {size} wide vary {} times as much as chance would make them",
        figure(test.index, 2)
    );
    match test.verdict {
        Verdict::Clustered => format!("The points are clustered{beyond}: {counts}."),
        Verdict::Repeated => format!("{} With them, {counts}.", only_repeats(&result.points)),
        Verdict::Regular => format!("The points are evenly spread: {counts}."),
        _ if test.undecided => {
            format!("The test could not decide, since the random patterns were too few: {counts}.")
        }
        _ if !test.null.has_baseline() => format!(
            "There is no evidence against randomness: {counts}, which is within the normal range."
        ),
        _ => format!(
            "There is no evidence of any pattern{beyond}: {counts}, which is within the normal range."
        ),
    }
}

pub(super) fn evidence(outcome: &Outcome<Quadrats>) -> String {
    let test = &outcome.result.test;
    let mut text = format!(
        "Here {} ({}, alpha {}), from {}. Cells of another size may give another answer.",
        p_equals(test.p),
        sides(test),
        test.alpha,
        method(test)
    );
    if !test.null.has_baseline() && test.verdict == Verdict::Clustered {
        text += &outcome.spelling.apply(" Points that only follow people or habitat are clustered too; to allow for that, add `baseline`.");
    }
    text
}

fn grid(result: &Quadrats, units: &str) -> String {
    format!(
        "{} × {}, each {}; {} could hold a point",
        count(result.columns),
        count(result.rows),
        cell_size(result, units),
        count(result.cells.len())
    )
}

fn chi_square(result: &Quadrats, digits: usize) -> String {
    let own = result.chi_square;
    let words = result.test.null.words();
    let doubt = match words.is_learned {
        true => Some(format!("it does not allow for fitting the {}", words.name)),
        false => super::run::too_few_expected(&result.cells),
    };
    let rough = doubt.map_or(String::new(), |doubt| {
        format!(", which is rough since {doubt}")
    });
    format!(
        "{} on {} degrees of freedom ({}{rough}), a dispersion of {}",
        figure(own.statistic, digits),
        count(own.df),
        p_equals(own.p),
        figure(result.dispersion, digits)
    )
}

impl Finding for Quadrats {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        wrap(
            "",
            &format!("{} {}", verdict(result, units), evidence(outcome)),
        ) + "\n"
            + &fact_lines(facts(outcome, Medium::Terminal(digits)))
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let test = ["verdict", "index", "p", "nsim", "seed", "null"];
        let all = [
            columns("", "/test", &test),
            columns("", "", &["dispersion", "columns", "rows"]),
            columns("", "", &["cell_width", "cell_height", "units"]),
            columns("chi_square_", "/chi_square", &["statistic", "df", "p"]),
            columns("points_", "/points", &["used"]),
            columns("", "", &["noise"]),
        ];
        sheet_of(&all.concat(), [as_json(outcome)])
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

pub(super) fn facts(outcome: &Outcome<Quadrats>, medium: Medium) -> Vec<Fact> {
    let Outcome { result, units, .. } = outcome;
    let mut facts = vec![Fact::new("Cells", grid(result, units))];
    facts.push(match medium {
        Medium::Terminal(digits) => Fact::new("Chi-square", chi_square(result, digits)),
        Medium::Page => Fact::new("χ²", chi_square(result, 4)),
    });
    facts.extend(medium.setting(outcome, &result.points, None, &result.window));
    facts.extend(medium.baseline(&result.baseline_source, &result.baseline_weight));
    facts.extend(Fact::noise(result.noise));
    facts
}
