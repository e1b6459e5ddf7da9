//! Groups of points by their dates, and the plot of their index over time.

use jiff::civil::Date;

use super::results::Group;
use super::tested::Tested;
use crate::base::day::Day;
use crate::base::error::{Error, Result};
use crate::io::feature::Value;
use crate::load::dates::no_time;
use crate::load::zones::Classes;
use crate::render::html::figures::Figure;
use crate::render::svg::VERMILION;
use crate::render::svg::chart::{Axis, Chart};
use crate::stats::hypothesis::Verdict;
use crate::stats::time::when::When;

/// The labels that fit under a chart.
const MOST_LABELS: usize = 4;
/// With fewer points than this a period is thin.
const FEW_POINTS: usize = 30;

/// A length of time by which points are grouped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Period {
    /// From Monday to Sunday, named like 2024-W09.
    Week,
    /// Named like 2024-03.
    Month,
    /// Named like 2024-Q1.
    Quarter,
    /// A calendar year.
    Year,
}

impl Period {
    fn name(self, date: Date) -> String {
        match self {
            Self::Week => {
                let week = date.iso_week_date();
                format!("{:04}-W{:02}", week.year(), week.week())
            }
            Self::Month => format!("{:04}-{:02}", date.year(), date.month()),
            Self::Quarter => format!("{:04}-Q{}", date.year(), (date.month() + 2) / 3),
            Self::Year => format!("{:04}", date.year()),
        }
    }

    /// Every period from the first of the times to the last, be it empty or not.
    pub(super) fn classes(self, times: &[When]) -> Result<Classes> {
        let days = times.iter().map(|when| when.day);
        let (first, last) = days
            .clone()
            .min()
            .zip(days.clone().max())
            .ok_or_else(no_time)?;
        let no_calendar = || {
            Error::input(
                "the dates are plain numbers of days, and `per` needs a calendar",
                "Write them as dates, or group them with `by`.",
            )
        };
        let mut values: Vec<Value> = Vec::new();
        let mut of_day = Vec::new();
        for number in first.number..=last.number {
            let name =
                Value::Text(self.name(Day { number, ..first }.date().ok_or_else(no_calendar)?));
            if values.last() != Some(&name) {
                values.push(name);
            }
            of_day.push(values.len() as u32 - 1);
        }
        Ok(Classes {
            values,
            of: days
                .map(|day| of_day[(day.number - first.number) as usize])
                .collect(),
        })
    }
}

/// The groups are the periods of one zone, in order.
pub(super) fn figure<T: Tested>(groups: &[Group<T>]) -> Figure {
    let stride = groups.len().div_ceil(MOST_LABELS);
    let name = |(at, group): (usize, &Group<T>)| {
        group
            .by
            .clone()
            .filter(|_| at % stride == 0)
            .unwrap_or_default()
    };
    let mut values = Vec::new();
    let mut significant = Vec::new();
    for (at, group) in groups.iter().enumerate() {
        let test = group.result().map(|result| result.common().test);
        let index = test.map_or(f64::NAN, |test| test.index);
        let spread = test
            .and_then(|test| Some(1.96 * test.se? / test.expected))
            .unwrap_or(f64::NAN);
        values.push([index, 1.0 - spread, 1.0 + spread]);
        if group
            .verdict_adjusted
            .is_some_and(|verdict| verdict != Verdict::Random)
        {
            significant.push((at as f64, index));
        }
    }

    let title: String = groups[0]
        .zone
        .as_ref()
        .map_or("R over time".into(), |zone| {
            format!("R over time: {zone:.30}")
        });
    let names = groups.iter().enumerate().map(name);
    let x = Axis::named("Period".into(), names.collect());
    let mut chart = Chart::within_band(&title, x, "R", "95% of random patterns", &values);
    chart.dots(VERMILION, &significant);
    let thin = groups.iter().filter(|group| group.n < FEW_POINTS).count();
    let mut caption = "An orange dot has a verdict after allowing for all the periods, which may come from a wider scale than R sees. The band is wider where points are few.".to_string();
    if thin > 0 {
        caption += &format!(
            " There are fewer than {FEW_POINTS} in {thin} of the {} periods, and a gap is one with too few to test.",
            groups.len()
        );
    }
    Figure {
        svg: chart.finish(&caption),
        caption,
    }
}
