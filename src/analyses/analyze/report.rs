//! The report of one analysis.

use askama::Template;

use super::choices::{Choices, compare};
use super::extras::Supplement;
use super::run::Analysis;
use crate::analyses::curves::meaning as reading;
use crate::analyses::curves::result::{Curves, Function};
use crate::base::error::Result;
use crate::base::words::{count, counted, figure};
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::html::figures::{Figure, distance_figure, mean_figure, simulated};
use crate::render::html::methods;
use crate::render::html::page::{Fact, caveats, render, setting_facts, settings, subject};
use crate::render::prose;
use crate::render::svg::canvas::{Map, Scale};
use crate::render::svg::map::{self, Colouring};
use crate::render::svg::plots::{self, Chance};
use crate::stats::nearest::explained::Example;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    subject: String,
    verdict: String,
    evidence: String,
    reservation: String,
    facts: Vec<Fact>,
    warnings: Vec<String>,
    map: Map,
    /// The data beside patterns from its baseline.
    examples: Vec<Map>,
    figures: Vec<Figure>,
    curves_note: String,
    curves: Vec<Figure>,
    choices: Choices,
    methods: String,
    settings: Vec<Fact>,
    provenance: &'a Provenance,
}

pub(crate) fn page(
    study: &Study,
    outcome: &Outcome<Analysis>,
    supplement: &Supplement,
    provenance: &Provenance,
) -> Result<String> {
    let Outcome {
        result: analysis,
        units,
        ..
    } = outcome;
    let inputs = &study.inputs;
    let factor = inputs.frame.factor();
    let guarded = analysis.clark_evans.guard.and_then(|guard| guard.n);
    let curves = supplement.curves.as_ref().ok();
    let scale = Scale::of(&inputs.frame, units);
    let pattern = &study.pattern;
    let baseline = analysis.baseline.as_ref();
    let distances: Vec<f64> = supplement.neighbours.order(1).collect();
    let colouring = Colouring {
        distances: &distances,
        expected: analysis.test.expected / factor,
        to: "neighbour",
    };
    let against = baseline.map(|baseline| (analysis.test.null, baseline));
    let facts = setting_facts(
        outcome,
        &analysis.points,
        guarded,
        &analysis.window,
        against,
    );
    let mut examples = Vec::new();
    if baseline.is_some() {
        examples.push(map::plain(pattern, pattern.tested().points(), true, scale));
        examples.extend(
            supplement
                .examples
                .iter()
                .take(3)
                .map(|example| map::plain(pattern, &example.points, false, scale)),
        );
    }
    render(&Page {
        examples,
        reservation: prose::reservation(&analysis.test, baseline).unwrap_or_default(),
        subject: subject(inputs),
        verdict: prose::verdict(&analysis.test, baseline),
        evidence: prose::evidence(&analysis.test),
        facts,
        warnings: caveats(&analysis.warnings, provenance),
        map: map::pattern(pattern, &colouring, scale),
        figures: figures(outcome, &distances, &supplement.examples, factor),
        curves_note: match &supplement.curves {
            Ok(curves) => note(curves, analysis.points.used),
            Err(error) => format!("The curves could not be computed: {}.", error.cause()),
        },
        curves: curves
            .map(|curves| curve_figures(curves, units))
            .unwrap_or_default(),
        choices: compare(analysis, &supplement.variants),
        methods: methods::single(inputs, outcome, curves),
        settings: settings(inputs, provenance, units),
        provenance,
    })
}

fn figures(
    outcome: &Outcome<Analysis>,
    in_plane: &[f64],
    examples: &[Example],
    factor: f64,
) -> Vec<Figure> {
    let Outcome {
        result: analysis,
        units,
        ..
    } = outcome;
    let distances = in_plane.iter().map(|distance| distance * factor).collect();
    let chance = if examples.is_empty() {
        Chance::Uniform(analysis.intensity)
    } else {
        simulated(examples, factor)
    };
    let mut figures = vec![
        mean_figure(&analysis.test, "neighbour", units),
        distance_figure(distances, &chance, "neighbour", units),
    ];
    if analysis.orders.len() > 1 {
        let caption = "Below 1, that neighbour is closer than chance would put it. The edge raises \
                       these figures, the more so for further orders.";
        figures.push(Figure {
            svg: plots::orders(analysis),
            caption: caption.into(),
        });
    }
    figures
}

fn note(curves: &Curves, used: usize) -> String {
    let band = match curves.nsim {
        0 => "Nothing was simulated, so there are no bands and these curves are not tests.".into(),
        nsim => format!(
            "The grey band comes from {}. The whole curve of a random pattern stays inside it {}% of the time, so leaving it anywhere is evidence.",
            counted(nsim, "random pattern"),
            figure(100.0 * (1.0 - curves.alpha), 4)
        ),
    };
    let thinned = (curves.points.used < used).then(|| {
        format!(
            " To bound the effort, the curves are those of {} drawn at random from the {}, whose neighbours are further apart; \
             the verdict above uses them all, and so does the curves command.",
            counted(curves.points.used, "point"),
            count(used)
        )
    });
    format!(
        "A pattern can be regular up close and clustered further out, which one index cannot show. {band}{}",
        thinned.unwrap_or_default()
    )
}

fn curve_figures(curves: &Curves, units: &str) -> Vec<Figure> {
    let figure = |curve: &crate::Curve| {
        let meaning = match curve.function {
            Function::G => "G, the share of points with a neighbour within r",
            Function::F => "F, the share of the area within r of a point",
            Function::J => "J, which sets G against F",
            Function::K | Function::L => "L, which counts all points within r of each",
        };
        Figure {
            svg: plots::curve(curve, curves, units),
            caption: format!("{meaning}: {}.", reading::reading(curve, curves, units)),
        }
    };
    curves.curves.iter().map(figure).collect()
}
