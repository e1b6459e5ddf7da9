//! The report of `quadrats`.

use super::result::{Cells, QuadratOptions, Quadrats};
use super::text;
use crate::base::error::{ErrorKind, Result};
use crate::base::words::{Readable, count, counted, figure};
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::facts::Medium;
use crate::render::html::brief::Content;
use crate::render::html::figures::Figure;
use crate::render::html::methods::{fates, noise, sampling, software_in_plane, study_area};
use crate::render::prose::p_equals;
use crate::render::svg::INK;
use crate::render::svg::canvas::{Canvas, Map, Scale};
use crate::render::svg::chart::{Axis, Chart};
use crate::render::svg::map::dot_size;
use crate::render::table::Table;
use crate::stats::hypothesis::{Test, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::summary::quantile;

/// Residuals, and the colour above each.
const LIMITS: [f64; 7] = [f64::NEG_INFINITY, -3.0, -2.0, -1.0, 1.0, 2.0, 3.0];
const COLOURS: [&str; 7] = [
    "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d",
];
/// With more, the lines or the dots would hide the shades.
const MOST_LINES: usize = 150;
const MOST_DOTS: usize = 3000;
/// The sides of the other cells that are tried, as multiples of the test's own.
const OTHER_SIZES: [f64; 7] = [0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0];
const SIMULATIONS_FOR_SIZES: usize = 99;

impl Study {
    /// As [`Study::report`]: the cells on a map, and the dispersion at several sizes of cell.
    pub fn quadrats_report(&self, outcome: &Outcome<Quadrats>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;

        let scale = Scale::of(&self.inputs.frame, units);
        let content = Content {
            verdict: text::verdict(result, units),
            evidence: text::evidence(outcome),
            facts: text::facts(outcome, Medium::Page),
            warnings: &result.warnings,
            maps: vec![map(&self.pattern, result, scale)],
            heading: "Other sizes of cell",
            table: Table::default(),
            figures: sizes_figure(&self.pattern, result, scale)?
                .into_iter()
                .collect(),
            methods: methods(self, outcome),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, result.test.seed)?,
            units,
        )
    }
}

fn map(pattern: &Pattern, result: &Quadrats, scale: Scale) -> Map {
    let grid = result.grid;
    let mut residuals = vec![f64::NAN; grid.len()];
    for cell in &result.cells {
        residuals[result.number_of(cell)] = cell.residual;
    }
    let mut canvas = Canvas::over(pattern);
    let survey = canvas.survey(|p| residuals[grid.cell_at(p)]);
    canvas.shade(&survey, &LIMITS, &COLOURS);
    let lowest = format!("Residual under {}: far fewer than expected", LIMITS[1]);
    canvas.shade_keys(&LIMITS, &COLOURS, lowest, ": far more");
    if grid.columns + grid.rows <= MOST_LINES {
        let [first, last] =
            [grid.top_left, grid.corners(grid.len() - 1)[1]].map(|corner| canvas.pixel(corner));
        let between = |from: f64, to: f64, cells: usize| {
            (1..cells).map(move |line| from + (to - from) * line as f64 / cells as f64)
        };
        let mut lines: String = between(first.x, last.x, grid.columns)
            .map(|x| format!("M{x:.1} {:.1}V{:.1}", first.y, last.y))
            .collect();
        lines.extend(
            between(first.y, last.y, grid.rows)
                .map(|y| format!("M{:.1} {y:.1}H{:.1}", first.x, last.x)),
        );
        canvas.body += "<g clip-path=\"url(#inside)\">";
        canvas.stroke(&lines, "#777", 0.6);
        canvas.body += "</g>\n";
    }
    canvas.border();
    let points = pattern.tested().points();
    if points.len() <= MOST_DOTS && !pattern.rules.are_counted {
        canvas.dots(
            points.iter().copied(),
            INK,
            (dot_size(points.len()) / 2.0).max(1.5),
        );
        canvas.dot_key(INK, "A point");
    }
    let caption = "A residual is a cell's count less the expected one, over the root of the expected one. By chance about one cell in twenty is beyond 2 either way.";
    canvas.finish(scale, "the counts in the cells", caption.into())
}

/// `None` if fewer than two sizes can be tested.
fn sizes_figure(pattern: &Pattern, result: &Quadrats, scale: Scale) -> Result<Option<Figure>> {
    let own = (result.grid.width * result.grid.height).sqrt();
    let test = TestOptions {
        nsim: Some(SIMULATIONS_FOR_SIZES),
        ..result.test.options()
    };
    let mut sizes: Vec<(f64, Test)> = Vec::new();
    for side in OTHER_SIZES.map(|times| times * own) {
        match pattern.quadrats(&QuadratOptions {
            cells: Cells::Side(side),
            test,
        }) {
            Ok(other) if other.test.expected > 0.0 => sizes.push((side * scale.factor, other.test)),
            // There would be only one cell, or too many.
            Err(error) if !matches!(error.kind(), ErrorKind::Usage | ErrorKind::Limit) => {
                return Err(error);
            }
            _ => {}
        }
    }
    if sizes.len() < 2 {
        return Ok(None);
    }
    let unit = Readable::near(own * scale.factor, scale.units);
    let names = sizes.iter().map(|(side, _)| unit.number(*side, 2));
    let x = Axis::named(format!("Side of a cell ({})", unit.name), names.collect());
    let values = Vec::from_iter(sizes.iter().map(|(_, test)| {
        let edge = |share| quantile(&mut test.simulated().to_vec(), share) / test.expected;
        [test.index, edge(0.025), edge(0.975)]
    }));
    let (title, y) = (
        "The dispersion at each size of cell",
        "Times that of chance",
    );
    let chart = Chart::within_band(title, x, y, "95% of random patterns", &values);
    let above = values.iter().filter(|[own, _, high]| own > high).count();
    Ok(Some(Figure {
        svg: chart.finish(&format!("The dispersion is above the band at {above} of {} sizes.", sizes.len())),
        caption: "Above the band the counts vary more than chance would make them, and below it less. The dispersion \
                  rises until a cell holds a whole cluster. The band does not allow for trying many sizes, so it is no test.".into(),
    }))
}

/// The paragraph to paste into a paper.
fn methods(study: &Study, outcome: &Outcome<Quadrats>) -> String {
    let inputs = &study.inputs;
    let Outcome { result, units, .. } = outcome;
    let test = &result.test;
    let mut sentences = vec![
        format!(
            "Points were counted in a grid of {} × {} quadrats of {}, clipped to the study area, and compared with the expected counts by Pearson's χ².",
            count(result.columns),
            count(result.rows),
            text::cell_size(result, units)
        ),
        software_in_plane(inputs),
        study_area(inputs, &result.window, &result.points, units),
    ];
    sentences.extend(fates(inputs, &result.points));
    if study.pattern.area_baseline().is_some() {
        sentences.push("For the test, each area of the baseline was counted whole in the quadrat of its centre.".into());
    }
    let against = match test.nsim {
        0 => "its distribution".into(),
        nsim => format!(
            "that of {} (seed {})",
            counted(nsim, "random pattern"),
            test.seed
        ),
    };
    sentences.push(format!(
        "χ² was {}, and was compared with {against}: {}.{}",
        figure(test.observed, 4),
        p_equals(test.p),
        sampling(inputs, test.null, study.pattern.pool().is_some())
    ));
    sentences.extend(noise(result.noise));
    sentences.join(" ")
}
