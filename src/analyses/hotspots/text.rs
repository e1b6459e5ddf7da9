//! Hot spots and density in words, as a table and as text.

use super::run::{HotSpot, HotSpots};
use crate::analyses::density::run::Density;
use crate::base::words::{Readable, agree, coordinate, count, counted, distance, figure};
use crate::load::outcome::Outcome;
use crate::null::Null;
use crate::render::prose::{beyond, p_equals, p_value};
use crate::render::table::{Table, heading};
use crate::render::text::{baseline_line, setting, wrap};

pub(crate) fn verdict(result: &HotSpots) -> String {
    let found = result.hotspots.len();
    let beyond = match result.null {
        Null::Controls => " among the controls".into(),
        null => beyond(
            null,
            result.baseline_source.as_deref(),
            result.baseline_weight.as_deref(),
        ),
    };
    match found {
        0 if result.undecided => {
            "The scan could not decide, since the random patterns were too few.".into()
        }
        0 => format!(
            "There is no hot spot{beyond}: random patterns often have a circle as crowded as any here."
        ),
        _ => format!(
            "There {} {}{beyond}.",
            agree(found, "is", "are"),
            counted(found, "hot spot")
        ),
    }
}

pub(crate) fn evidence(result: &HotSpots) -> String {
    let mut text = format!(
        "Each p allows for the search, and is from Kulldorff's scan of {} (alpha {}).",
        counted(result.nsim, "random pattern"),
        result.alpha
    );
    if result.null == Null::Uniform && !result.hotspots.is_empty() {
        text += " A hot spot may only show where people or habitat are; to allow for that, add --baseline.";
    }
    text
}

/// As in "18 points within 340 m, where 0.3 were expected".
pub(crate) fn in_words(spot: &HotSpot, units: &str) -> String {
    let place = if spot.radius == 0.0 {
        "at one location".into()
    } else {
        format!("within {}", distance(spot.radius, units, 2))
    };
    format!(
        "{} {place}, where {} were expected",
        counted(spot.observed, "point"),
        figure(spot.expected, 2)
    )
}

fn centre(spot: &HotSpot) -> String {
    let [x, y] = [spot.x, spot.y].map(coordinate);
    format!("{x}, {y}")
}

pub(crate) fn table(result: &HotSpots, units: &str) -> Table {
    let mut rows = vec![heading(&[
        "Rank", "Points", "Expected", "Ratio", "Radius", "p", "Centre",
    ])];
    for spot in &result.hotspots {
        rows.push(vec![
            count(spot.rank),
            count(spot.observed),
            figure(spot.expected, 2),
            figure(spot.ratio, 2),
            distance(spot.radius, units, 2),
            p_value(spot.p),
            centre(spot),
        ]);
    }
    let note = "A circle shows roughly where the excess is, and its true outline may be another shape. \
                The centres are in the CRS of the points.";
    Table {
        rows,
        note: note.into(),
    }
}

pub(crate) fn hot_spots_text(outcome: &Outcome<HotSpots>, digits: usize) -> String {
    let Outcome { result, units, .. } = outcome;
    let mut text = wrap("", &format!("{} {}", verdict(result), evidence(result))) + "\n";
    for spot in &result.hotspots {
        let line = format!(
            "{} ({}), centred on {}",
            in_words(spot, units),
            p_equals(spot.p),
            centre(spot)
        );
        text += &wrap(&format!("{:>2}. ", spot.rank), &line);
    }
    if !result.hotspots.is_empty() {
        text += "\n";
    }
    text + &setting(outcome, &result.points, None, &result.window, digits)
        + &baseline_line(&result.baseline_source, &result.baseline_weight)
}

pub(crate) fn density_text(outcome: &Outcome<Density>, digits: usize) -> String {
    let Outcome { result, units, .. } = outcome;
    let finding = match result.max {
        Some(max) if result.null == Null::Uniform => {
            // The unit changes where there is less than about a thousandth of a point in its square.
            let unit = Readable::near(30.0 / max.sqrt(), units);
            format!(
                "The density peaks at {} points per square {}.",
                figure(max * unit.size * unit.size, 3),
                unit.name.trim_end_matches('s')
            )
        }
        Some(max) => format!(
            "The density peaks at {} times what the baseline would give. Cells are empty where \
             too few points are expected to tell.",
            figure(max, 3)
        ),
        None => "No cell has a value. Give a smaller --cell, or a larger --bandwidth.".into(),
    };
    let [bandwidth, cell] =
        [result.bandwidth, result.cell].map(|length| distance(length, units, 3));
    [
        wrap("", &format!("{finding} A surface is no test; hotspots is.")) + "\n",
        wrap("Bandwidth  ", &bandwidth),
        wrap(
            "Cells      ",
            &format!(
                "{} × {}, each {cell} wide",
                count(result.columns),
                count(result.rows)
            ),
        ),
        setting(outcome, &result.points, None, &result.window, digits),
        baseline_line(&result.baseline_source, &result.baseline_weight),
    ]
    .concat()
}
