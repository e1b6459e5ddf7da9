//! The report of one analysis.

use askama::Template;

use super::choices::{Choices, compare};
use super::extras::ReportExtras;
use super::result::Analysis;
use super::{habitat, habitat_figures, overall};
use crate::analyses::curves::meaning::{cluster_width, meaning};
use crate::analyses::curves::plot;
use crate::analyses::curves::result::{Curve, Curves, Function};
use crate::base::error::Result;
use crate::base::warning::WarningCode;
use crate::base::words::{count, counted, distance, figure};
use crate::groups::tested::Tested;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::facts::{Fact, Medium};
use crate::render::html::figures::{
    Figure, distance_figure, mean_figure, scales_figure, scores_figure, simulated,
};
use crate::render::html::methods::{conclusion, noise, one_test, wider_testing};
use crate::render::html::page::{caveats, render, settings, subject};
use crate::render::prose;
use crate::render::svg::area_map::area_map;
use crate::render::svg::canvas::{Map, Scale};
use crate::render::svg::chart::{Axis, Chart};
use crate::render::svg::map::{self, Colouring};
use crate::render::svg::plots::ByChance;
use crate::render::svg::uneven_map::uneven_map;
use crate::render::svg::{BLUE, INK};
use crate::render::table::Table;
use crate::stats::hypothesis::Verdict;
use crate::stats::nearest::explained::Example;
use crate::stats::statistic::Statistic;

#[derive(Template)]
#[template(path = "analyses/analyze/report.html")]
struct Page<'a> {
    subject: String,
    verdict: String,
    evidence: String,
    reservation: String,
    facts: Vec<Fact>,
    warnings: Vec<String>,
    map: Map,
    /// The fit to any covariates.
    fitted: Option<Map>,
    effects: Vec<Table>,
    responses: Vec<Figure>,
    /// What decided the verdict, where the mean distance did not.
    areas: Option<Map>,
    scores: Option<Figure>,
    /// The same for the wider scales.
    uneven: Option<Map>,
    wider_scores: Option<Figure>,
    /// The data beside patterns from its baseline.
    examples: Vec<Map>,
    /// Large counts have none, and then no curves or choices either, since their distances say nothing.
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
    extras: &ReportExtras,
    provenance: &Provenance,
) -> Result<String> {
    let Outcome {
        result: analysis,
        units,
        ..
    } = outcome;
    let inputs = &study.inputs;
    let factor = inputs.frame.factor();

    let curves = extras.curves.as_ref().ok();
    let scale = Scale::of(&inputs.frame, units);
    let pattern = &study.pattern;
    let distances: Vec<f64> = extras.neighbours.order(1).collect();
    let colouring = Colouring {
        distances: &distances,
        expected: analysis.test.expected / factor,
        to: "neighbour",
    };

    let mut examples = Vec::new();
    if !extras.examples.is_empty() {
        examples.push(map::plain(pattern, pattern.tested().points(), true, scale));
        examples.extend(
            extras
                .examples
                .iter()
                .take(3)
                .map(|example| map::plain(pattern, &example.points, false, scale)),
        );
    }
    let areas = match analysis.test.statistic {
        Statistic::AreaCounts => area_map(pattern.tested(), analysis.test.seed, scale)?,
        _ => None,
    };
    let wider = analysis.wider.as_ref();
    // The places of a table have no outlines to shade, so they get this map too.
    let of_table = analysis
        .test
        .scale
        .filter(|_| pattern.has_counts_at_places());
    let width = wider.map(|wider| wider.scale).or(of_table);
    let is_uneven =
        wider.map_or(analysis.test.verdict, |wider| wider.verdict) == Verdict::Clustered;
    let uneven = width
        .map(|width| uneven_map(pattern, width, is_uneven, scale))
        .transpose()?
        .flatten();
    render(&Page {
        fitted: habitat_figures::map(pattern, scale),
        effects: habitat::tables(&analysis.covariates, units, 4),
        responses: (pattern.fit()).map_or(Vec::new(), |fit| {
            habitat_figures::figures(fit, &analysis.covariates, scale)
        }),
        uneven,
        wider_scores: wider
            .filter(|wider| wider.scales.len() > 1)
            .map(|wider| scores_figure(wider.statistic, &wider.scales, units)),
        areas,
        scores: scales_figure(&analysis.test, units),
        examples,
        reservation: outcome.spelling.apply(&overall::advice(analysis, units)),
        subject: subject(inputs),
        verdict: headline(analysis, curves, units),
        evidence: overall::evidence(analysis),
        facts: super::text::facts(outcome, Medium::Page),
        warnings: caveats(&analysis.warnings, provenance),
        map: map::pattern(pattern, &colouring, scale),
        figures: match pattern.selection.counts {
            Some(_) => Vec::new(),
            None => figures(outcome, &distances, &extras.examples, factor),
        },
        curves_note: match &extras.curves {
            Ok(curves) => {
                let width =
                    cluster_width(curves, units).filter(|_| analysis.verdict.has_clusters());
                width.map_or(String::new(), |width| width + " ")
                    + &note(curves, analysis.points.used)
            }
            Err(error) => format!("The curves could not be computed: {}.", error.cause()),
        },
        curves: curves
            .map(|curves| curve_figures(curves, units))
            .unwrap_or_default(),
        choices: compare(analysis, &extras.variants),
        methods: methods(inputs, outcome, curves),
        settings: settings(inputs, provenance, units),
        provenance,
    })
}

/// The verdict, unless that is no evidence and a curve below it leaves its band.
fn headline(analysis: &Analysis, curves: Option<&Curves>, units: &str) -> String {
    let departs = |curve: &&Curve| {
        curve
            .envelope
            .as_ref()
            .is_some_and(|envelope| !envelope.departures.is_empty())
    };
    let p = |curve: &Curve| {
        curve
            .envelope
            .as_ref()
            .and_then(|envelope| envelope.p)
            .unwrap_or(1.0)
    };
    let plainest = curves
        .iter()
        .flat_map(|curves| &curves.curves)
        .filter(departs)
        .min_by(|a, b| p(a).total_cmp(&p(b)));
    match (plainest, curves) {
        (Some(curve), Some(curves))
            if analysis.verdict == Verdict::Random && !analysis.is_undecided() =>
        {
            let tests = if analysis.wider.is_some() {
                "Neither main test finds a"
            } else {
                "The main test finds no"
            };
            let luck = if p(curve) * curves.curves.len() as f64 >= curves.alpha {
                format!(
                    " Among {}, that may be luck.",
                    counted(curves.curves.len(), "curve")
                )
            } else {
                String::new()
            };
            let effects = habitat::sentences(&analysis.covariates, curves.alpha, units);
            let gap = if effects.is_empty() { "" } else { " " };
            format!(
                "{effects}{gap}{tests} pattern{}, but {} leaves its band: {}.{luck}",
                prose::beyond_baseline(&analysis.test, analysis.baseline.as_ref()),
                curve.function.name(),
                meaning(curve, curves, units)
            )
        }
        _ => overall::headline(analysis, units),
    }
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
    let distances = in_plane
        .iter()
        .map(|distance| (distance * factor, 1))
        .collect();
    let chance = if examples.is_empty() {
        ByChance::Uniform(analysis.intensity)
    } else {
        simulated(examples, factor)
    };
    let mut figures = vec![
        mean_figure(&analysis.test, "neighbour", units),
        distance_figure(distances, &chance, "neighbour", units),
    ];
    if analysis.orders.len() > 1 && !analysis.clark_evans.is_absent() {
        let caption = "Below 1, that neighbour is closer than chance would put it. The edge raises \
                       these figures, the more so for further orders.";
        figures.push(Figure {
            svg: orders_chart(analysis),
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
        "The curves show at which distances a pattern lies. {band}{}",
        thinned.unwrap_or_default()
    )
}

fn curve_figures(curves: &Curves, units: &str) -> Vec<Figure> {
    let figure = |curve: &Curve| {
        let name = match curve.function {
            Function::G => "G, the share of points with a neighbour within r",
            Function::F => "F, the share of the area within r of a point",
            Function::J => "J, which sets G against F",
            Function::K => "K, which counts all points within r of each",
            Function::L => "L, which counts all points within r of each",
            Function::Pcf => "The pair correlation, which counts only the pairs about r apart",
        };
        Figure {
            svg: plot::curve(curve, curves, units),
            caption: format!("{name}: {}.", meaning(curve, curves, units)),
        }
    };
    curves.curves.iter().map(figure).collect()
}

fn orders_chart(analysis: &Analysis) -> String {
    let points: Vec<_> = analysis
        .orders
        .iter()
        .map(|order| (order.k as f64, order.index))
        .collect();
    let first = points[0];
    let last = points[points.len() - 1];
    let x = Axis::new(
        "Neighbour order (1 is the nearest)",
        [first.0, last.0],
        0.05,
    )
    .whole();
    let mut chart = Chart::new(
        "The index by neighbour order",
        x,
        Axis::new(
            "R, uncorrected",
            points.iter().map(|point| point.1).chain([0.9, 1.1]),
            0.08,
        ),
    );
    chart.line("Random", INK, true, &[(0.0, 1.0), (last.0 * 2.0, 1.0)]);
    chart.line("Observed", BLUE, false, &points);
    chart.dots(BLUE, &points);
    chart.finish(&format!(
        "R is {:.2} for the nearest neighbour and {:.2} for neighbour {}.",
        first.1, last.1, last.0
    ))
}

/// The paragraph to paste into a paper.
fn methods(inputs: &Inputs, outcome: &Outcome<Analysis>, curves: Option<&Curves>) -> String {
    let Outcome {
        result: analysis,
        units,
        ..
    } = outcome;
    let mut sentences = one_test(
        Analysis::statistic(inputs),
        inputs,
        &analysis.window,
        &analysis.points,
        &analysis.test,
        units,
    );
    if analysis
        .warnings
        .iter()
        .any(|warning| warning.code == WarningCode::RoundedCoordinates)
    {
        sentences.push("Simulated coordinates were rounded as the observed ones were.".into());
    }
    if !analysis.covariates.is_empty() {
        sentences.push("Each covariate was tested by random shifts of the residuals of the fit without it, with a correction of the variance (after Dvořák and Mrkvička 2024).".into());
    }
    sentences.extend(noise(analysis.noise));
    sentences.push(conclusion(&analysis.test, units));
    if let Some(wider) = &analysis.wider {
        let finding = match wider.is_clustered() {
            true => format!(
                "indicating unevenness at a scale of {}",
                distance(wider.scale, units, 2)
            ),
            false => "giving no evidence of unevenness".into(),
        };
        sentences.push(format!(
            "{} It gave {}, {finding}.",
            wider_testing(wider),
            prose::p_equals(wider.p)
        ));
    }
    if analysis.verdict == Verdict::Repeated {
        sentences.push(
            "With coincident points merged, neither test gave evidence of clustering.".into(),
        );
    }
    if let Some(curves) = curves.filter(|curves| curves.nsim > 0) {
        sentences.push(envelopes(curves, analysis.points.used));
    }
    sentences.join(" ")
}

fn envelopes(curves: &Curves, used: usize) -> String {
    let mut thinned = String::new();
    if curves.points.used < used {
        thinned = format!(
            " for a random sample of {}",
            counted(curves.points.used, "point")
        );
    }
    if curves.get(Function::F).is_none() {
        return format!(
            "The G function and the K function, with Ang's correction, were computed along the network{thinned} and compared with global extreme-rank-length envelopes of {} (Myllymäki et al. 2017).",
            counted(curves.nsim, "simulation")
        );
    }
    let with_l = match curves.get(Function::L) {
        Some(_) => " and the L and pair correlation functions (isotropic correction)",
        None => "",
    };
    format!(
        "The G, F and J functions (Kaplan-Meier estimates){with_l} were computed{thinned} and \
         compared with global extreme-rank-length envelopes of {} (Myllymäki et al. 2017).",
        counted(curves.nsim, "simulation")
    )
}
