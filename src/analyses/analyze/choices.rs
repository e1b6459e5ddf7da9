//! How much the conclusion depends on the analyst's choices.

use super::extras::{Choice, Variant};
use super::result::Analysis;
use super::words::corrections;
use crate::base::warning::WarningCode;
use crate::base::words::agree;
use crate::geometry::window::estimate::Estimate;
use crate::render::prose;
use crate::stats::hypothesis::{Method, Verdict};
use crate::stats::pattern::selection::Coincident;

const FORMULAS: &str = "The formulas only approximate the effect of the edge, and with no correction \
    a pattern looks more regular than it is.";
const REPEATS: &str = "Points that share a location change the result, so check whether they are \
    real repeats or duplicate records.";
const BASELINE: &str = "Without the baseline the test asks another question: whether the points are \
    spread evenly over the whole area.";
const WINDOWS: &str = "A box or a hull takes in ground where no point may be possible, and leaves \
    out empty ground at the rim. Rely on the window that matches where points could have been.";

pub(crate) struct Line {
    pub label: &'static str,
    pub index: String,
    pub p: String,
    pub verdict: &'static str,
    pub disagrees: bool,
    /// Why it might disagree.
    reason: &'static str,
}

pub(crate) struct Choices {
    pub lines: Vec<Line>,
    /// Whether they agree, in plain words.
    pub summary: String,
    /// Why other programs print other numbers.
    pub elsewhere: String,
}

/// What one choice leads to.
#[derive(Clone, Copy)]
struct Conclusion {
    index: f64,
    p: f64,
    verdict: Verdict,
    undecided: bool,
}

impl Conclusion {
    fn of(analysis: &Analysis) -> Self {
        Self {
            index: analysis.test.index,
            p: analysis.test.p,
            verdict: analysis.verdict,
            undecided: analysis.is_undecided(),
        }
    }
}

impl Line {
    /// `conclusion` is `None` if the choice was not possible, and `own` is the verdict to set it against.
    fn new(
        label: &'static str,
        conclusion: Option<Conclusion>,
        own: Verdict,
        reason: &'static str,
    ) -> Self {
        Self {
            label,
            index: conclusion
                .map(|found| format!("{:.3}", found.index))
                .unwrap_or_default(),
            p: conclusion
                .map(|found| prose::p_value(found.p))
                .unwrap_or_default(),
            verdict: conclusion.map_or("not possible", |found| {
                prose::verdict_word(found.verdict, found.undecided)
            }),
            disagrees: conclusion.is_some_and(|found| found.verdict != own),
            reason,
        }
    }
}

pub(crate) fn compare(analysis: &Analysis, variants: &[Variant]) -> Choices {
    let own = analysis.verdict;
    let same = Some(Conclusion::of(analysis));
    let mut lines = vec![Line::new("This report", same, own, "")];
    // The formulas know nothing of a baseline.
    if analysis.baseline.is_none() {
        lines.extend(formula_lines(analysis));
    }
    if analysis.points.coincident + analysis.points.merged == 0 {
        lines.push(Line::new(
            "Coincident points merged (there are none)",
            same,
            own,
            "",
        ));
    }
    for variant in variants {
        let (label, reason) = match variant.choice {
            Choice::Coincident(Coincident::Keep) => ("Coincident points kept", REPEATS),
            Choice::Coincident(Coincident::Merge) => ("Coincident points merged", REPEATS),
            Choice::Window(Estimate::Bbox) => ("Bounding box as the window", WINDOWS),
            Choice::NoBaseline => ("No baseline", BASELINE),
            Choice::Window(_) => ("Convex hull as the window", WINDOWS),
        };
        let conclusion = variant.analysis.as_ref().ok().map(Conclusion::of);
        lines.push(Line::new(label, conclusion, own, reason));
    }
    let mut summary = summary(&lines);
    if analysis
        .warnings
        .iter()
        .any(|warning| warning.code == WarningCode::StrayPoints)
    {
        summary += " All of them leave out the stray points that the warning above names.";
    }
    Choices {
        summary,
        elsewhere: elsewhere(analysis, variants),
        lines,
    }
}

fn formula_lines(analysis: &Analysis) -> Vec<Line> {
    let test = &analysis.test;
    let mut lines = Vec::new();
    for (name, formula) in corrections(&analysis.clark_evans) {
        let label = match name {
            "none" => "No edge correction",
            "donnelly" if test.method != Method::Donnelly => "Donnelly's edge correction",
            "cdf" => "Kaplan-Meier edge correction",
            "guard" if test.method != Method::Guard => "Guard correction, by formula",
            _ => continue,
        };
        let verdict = test
            .alternative
            .leaning(formula.z < 0.0)
            .if_significant(formula.p, test.alpha);
        let conclusion = Conclusion {
            index: formula.index,
            p: formula.p,
            verdict,
            undecided: false,
        };
        // A formula sees only the nearest neighbours, so it is set against their test.
        lines.push(Line::new(label, Some(conclusion), test.verdict, FORMULAS));
    }
    lines
}

fn summary(lines: &[Line]) -> String {
    let mut reasons: Vec<&str> = lines
        .iter()
        .filter(|line| line.disagrees)
        .map(|line| line.reason)
        .collect();
    let differing = reasons.len();
    if differing == 0 {
        return "The conclusion does not depend on these choices: every one gives the same verdict.".into();
    }
    reasons.dedup();
    format!(
        "The choices disagree: {differing} of the {} others {} a different verdict. {}",
        lines.len() - 1,
        agree(differing, "gives", "give"),
        reasons.join(" ")
    )
}

fn elsewhere(analysis: &Analysis, variants: &[Variant]) -> String {
    if analysis.clark_evans.is_absent() {
        return "QGIS and ArcGIS measure as the crow flies and let chance put points anywhere, so to them any points on streets are clustered. Programs for networks differ in which lines they join.".into();
    }
    let in_box = match variants
        .iter()
        .find(|variant| variant.choice == Choice::Window(Estimate::Bbox))
    {
        Some(variant) => variant.analysis.as_ref().ok(),
        None => Some(analysis),
    };
    let qgis = in_box.map_or(String::new(), |other| {
        let plain = other.clark_evans.none;
        format!(
            ", which here gives R = {:.3} and z = {:.2}",
            plain.index, plain.z
        )
    });
    format!(
        "QGIS takes the bounding box of all points as the study area and makes no edge \
         correction{qgis}. ArcGIS makes none either, and unless given an area it takes the \
         smallest rectangle around the points. spatstat uses the true window, and prints the \
         uncorrected, Donnelly and Kaplan-Meier figures. Measuring in another CRS changes the last \
         digits."
    )
}
