//! For each hot spot in space and time, the events in its circle over all the days.

use super::extent::Extent;
use super::result::{HotSpot, HotSpots};
use super::study::Subject;
use crate::base::error::Result;
use crate::render::html::figures::Figure;
use crate::render::svg::chart::{Axis, Chart};
use crate::render::svg::{INK, PALE_BLUE, VERMILION};
use crate::stats::time::when::{When, duration, step_in_days};

const MOST_SHOWN: usize = 6;
const MOST_BARS: i32 = 60;

pub(super) fn figures(subject: &Subject, found: &HotSpots) -> Result<Vec<Figure>> {
    if found.max_duration.is_none() {
        return Ok(Vec::new());
    }
    let times = subject.inputs.dated(&subject.rows())?.times;
    let counts = subject.pattern.tested().selection.used_counts();
    let spots = found.hotspots.iter().zip(&found.extents).take(MOST_SHOWN);
    Ok(spots
        .filter_map(|(spot, extent)| figure(&times, &counts, spot, extent))
        .collect())
}

fn figure(times: &[When], counts: &[u32], spot: &HotSpot, extent: &Extent) -> Option<Figure> {
    let (start, end) = spot.start.zip(spot.end)?;
    let days = times.iter().map(|when| when.day);
    let (first, last) = days.clone().min().zip(days.max())?;
    // The bars are counted back from the hot spot's end, so that it ends with one.
    let least = (last.number - first.number) / MOST_BARS + 1;
    // With weekly dates, a bar that is not whole weeks wide would be empty or double by turns.
    let step = step_in_days(times);
    let width = ((f64::from(least) / step).ceil() * step).ceil() as i32;
    let origin = end.number + 1 - width * ((end.number - first.number) / width + 1);
    let bar = |day: i32| ((day - origin) / width) as usize;
    let mut inside = vec![0.0; bar(last.number) + 1];
    let mut all = inside.clone();
    let mut then = 0.0;
    for (when, &count) in times.iter().zip(counts) {
        all[bar(when.day.number)] += f64::from(count);
        if (start..=end).contains(&when.day) {
            then += f64::from(count);
        }
    }
    for &point in &extent.ever {
        inside[bar(times[point as usize].day.number)] += f64::from(counts[point as usize]);
    }
    let share = spot.expected / then;
    let left = |bar: usize| f64::from(origin + width * bar as i32 - first.number);
    let bars: Vec<_> = inside
        .iter()
        .enumerate()
        .map(|(bar, &count)| (left(bar), left(bar + 1), count))
        .collect();
    let expected: Vec<_> = all
        .iter()
        .enumerate()
        .map(|(bar, count)| ((left(bar) + left(bar + 1)) / 2.0, share * count))
        .collect();

    let heights = inside
        .iter()
        .copied()
        .chain(expected.iter().map(|point| point.1))
        .chain([0.0]);
    let mut chart = Chart::new(
        format!("Hot spot {} over time", spot.rank),
        Axis::new(
            format!("Days since {first}"),
            [left(0), left(bars.len())],
            0.0,
        )
        .whole(),
        Axis::new(
            format!("Points in {}", duration(width.into())),
            heights,
            0.05,
        )
        .whole(),
    );
    chart.bars("In its circle", PALE_BLUE, &bars);
    chart.bars(
        "Its days",
        VERMILION,
        &bars[bar(start.number)..=bar(end.number)],
    );
    chart.line("Expected", INK, true, &expected);
    let days = super::text::period(start, end);
    let caption = format!(
        "The points in the circle of hot spot {}, which is {days}. What is expected rises and falls with the points of the whole map.",
        spot.rank
    );
    Some(Figure {
        svg: chart.finish(&caption),
        caption,
    })
}
