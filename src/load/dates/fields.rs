//! Puts a date together from its fields: a whole date or its parts, and then perhaps a time of day.

use jiff::ToSpan;
use jiff::civil::Date;

use crate::base::error::{Error, Result};
use crate::io::dates::clock::{self, Zone};
use crate::io::dates::column::Style;
use crate::io::dates::{Dated, Grain, is_blank};

/// A field with the text of each row.
pub(super) struct Texts {
    pub name: String,
    pub cells: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Month,
    Week,
    Day,
    Hour,
}

/// What the name of a field of each part holds, or is.
const NAMES: [(Part, &[&str], &[&str]); 4] = [
    (
        Part::Day,
        &["day", "jour"],
        &["d", "dd", "dy", "da", "tag", "dia", "día", "dag"],
    ),
    (
        Part::Week,
        &["week", "woche", "semaine", "semana", "settimana"],
        &["w", "wk", "ww", "kw"],
    ),
    (
        Part::Month,
        &["month", "monat", "maand", "mois"],
        &["m", "mm", "mo", "mon", "mth", "mes", "mês", "mese"],
    ),
    (Part::Hour, &["hour", "time"], &["h", "hh", "hr"]),
];

impl Texts {
    fn filled(&self) -> impl Iterator<Item = &String> {
        self.cells.iter().filter(|text| !is_blank(text))
    }

    fn holds_years(&self) -> bool {
        let is_year =
            |text: &String| text.len() == 4 && text.parse::<u16>().is_ok_and(|year| year >= 1000);
        self.filled().all(is_year)
    }

    fn holds_words(&self) -> bool {
        self.filled()
            .all(|text| text.chars().all(char::is_alphabetic))
    }

    /// Whether each cell is too short to be a date alone.
    fn holds_parts(&self) -> bool {
        self.holds_words() || self.filled().all(|text| text.len() <= 4)
    }

    /// A number from 1 to 12 could be any part, so only the field's name can tell.
    fn part(&self) -> Option<Part> {
        let name = self.name.to_lowercase();
        let mut named = NAMES.iter().filter(|(_, words, short)| {
            words.iter().any(|word| name.contains(word)) || short.contains(&name.as_str())
        });
        match (named.next(), named.next()) {
            (Some(&(part, ..)), None) => Some(part),
            // As in day_of_month.
            (Some((Part::Day, ..)), Some((Part::Month, ..))) => Some(Part::Day),
            _ => self.holds_words().then_some(Part::Month),
        }
    }
}

/// Each row's date, or `None` for a blank. `known` is the style of the first field, if a condition has
/// found it out from more rows than these. `place` names a row for an error.
pub(super) fn read(
    mut fields: Vec<Texts>,
    format: Option<&str>,
    known: Option<&Style>,
    place: &dyn Fn(usize) -> String,
) -> Result<Vec<Option<Dated>>> {
    let is_whole = !fields[0].holds_parts() || fields.len() == 1;
    let known = known.filter(|_| is_whole);
    let texts = match format {
        Some(_) => joined(&std::mem::take(&mut fields), " "),
        None if is_whole => whole(fields.remove(0))?,
        None => from_parts(&mut fields)?,
    };
    let style = known
        .cloned()
        .map_or_else(|| Style::of(&texts, format, place), Ok)?;
    let mut dates = style.read_all(&texts, place)?;
    if !fields.is_empty() {
        let clocks = clock::read(&joined(&fields, ":"), place)?;
        for (dated, clock) in dates.iter_mut().zip(clocks) {
            if let Some(dated) = dated.as_mut().filter(|dated| dated.grain >= Grain::Day) {
                dated.clock = clock;
            }
        }
    }
    check_zones(&dates, place)?;
    Ok(dates)
}

/// Plain numbers are days, which those of a field of weeks or of months are not.
fn whole(field: Texts) -> Result<Vec<String>> {
    let is_short = || field.filled().all(|text| text.len() <= 3);
    if matches!(field.part(), Some(Part::Week | Part::Month))
        && field.filled().count() > 0
        && is_short()
    {
        return Err(Error::input(
            format!(
                "the field {} holds weeks or months, and not their year",
                field.name
            ),
            format!("Name that first, as in `time=year,{}`.", field.name),
        ));
    }
    Ok(field.cells)
}

/// Takes the fields of the date, and leaves those of the time of day.
fn from_parts(fields: &mut Vec<Texts>) -> Result<Vec<String>> {
    let count = fields.len().min(3);
    let year = fields[..count].iter().position(Texts::holds_years);
    let find = |part| (0..count).find(|&at| Some(at) != year && fields[at].part() == Some(part));
    let (order, is_weeks) = match (year, find(Part::Week), find(Part::Month), find(Part::Day)) {
        (Some(year), Some(week), ..) if fields.len() == 2 => (vec![year, week], true),
        (Some(year), None, Some(month), Some(day)) => (vec![year, month, day], false),
        (Some(year), None, Some(month), None) if count == 2 => (vec![year, month], false),
        (_, None, ..) if count == 3 && find(Part::Hour).is_none() => (vec![0, 1, 2], false),
        _ => {
            let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
            return Err(Error::input(
                format!(
                    "the fields {} could make a date in more than one way",
                    names.join(", ")
                ),
                "Say which with `time_format`, with a space between fields: \"%Y %m\" for months, \"%G %V\" for ISO weeks, or \"%Y %j\" for days of the year.",
            ));
        }
    };
    let mut taken: Vec<Option<Texts>> = fields.drain(..order.len()).map(Some).collect();
    let parts: Vec<Texts> = order.iter().filter_map(|&at| taken[at].take()).collect();
    Ok(match is_weeks {
        true if parts[1].name.to_lowercase().contains("mmwr") => {
            let weeks = joined(&parts, " ").into_iter();
            weeks.map(|text| mmwr_week(&text).unwrap_or(text)).collect()
        }
        true => joined(&parts, "-W"),
        false => joined(&parts, "/"),
    })
}

/// The first day of a year's week as the health agencies of the United States count them: from Sunday,
/// and from the week that has 4 January.
fn mmwr_week(text: &str) -> Option<String> {
    let (year, week) = text.split_once(' ')?;
    let week: i32 = week.parse().ok().filter(|week| (1..=53).contains(week))?;
    let fourth = Date::new(year.parse().ok()?, 1, 4).ok()?;
    let days: i32 = 7 * (week - 1) - i32::from(fourth.weekday().to_sunday_zero_offset());
    Some(fourth.checked_add(days.days()).ok()?.to_string())
}

/// A row is blank if any of its parts is.
fn joined(fields: &[Texts], between: &str) -> Vec<String> {
    let row = |row: usize| {
        let cells: Vec<&str> = fields
            .iter()
            .map(|field| field.cells[row].as_str())
            .collect();
        if cells.iter().any(|cell| is_blank(cell)) {
            String::new()
        } else {
            cells.join(between)
        }
    };
    (0..fields[0].cells.len()).map(row).collect()
}

/// A zone whose offset is unknown does no harm, as long as every time is in it.
fn check_zones(dates: &[Option<Dated>], place: &dyn Fn(usize) -> String) -> Result<()> {
    let zone_of =
        |dated: &Option<Dated>| Some(dated.as_ref()?.clock.zone).filter(|&zone| zone != Zone::None);
    let Some(row) = dates
        .iter()
        .position(|dated| matches!(zone_of(dated), Some(Zone::Named(_))))
    else {
        return Ok(());
    };
    if dates
        .iter()
        .filter_map(zone_of)
        .all(|zone| Some(zone) == zone_of(&dates[row]))
    {
        return Ok(());
    }
    let error = Error::input(
        "its time zone differs from that of other rows, and the name alone does not say by how much",
        "Write the zones as offsets, such as +01:00, or leave them out.",
    );
    Err(error.at(place(row)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(names: &str, row: &str) -> Result<Dated> {
        let fields = names
            .split(',')
            .zip(row.split(','))
            .map(|(name, cell)| Texts {
                name: name.into(),
                cells: vec![cell.into()],
            });
        Ok(read(fields.collect(), None, None, &|_| String::new())?[0].unwrap())
    }

    #[test]
    fn the_names_of_fields_say_which_part_each_is() {
        for (names, row, day) in [
            ("year,week", "2021,2", "2021-01-11"),
            ("epi_week,yr", "53,2020", "2020-12-28"),
            ("MMWR_year,MMWR_week", "2014,53", "2014-12-28"),
            ("year,month", "2021,2", "2021-02-01"),
            ("a,b", "2021,Feb", "2021-02-01"),
            ("day,month,year", "3,2,2021", "2021-02-03"),
            ("year,day,month,hour,minute", "2021,3,2,23,59", "2021-02-03"),
            ("date,time", "2021-02-03,23:30-05:00", "2021-02-03"),
            ("date,time", "2021-02-03,00:30+09:00", "2021-02-03"),
        ] {
            assert_eq!(
                first(names, row).unwrap().when().day.to_string(),
                day,
                "{names}"
            );
        }
        for (names, row) in [
            ("year,n", "2021,2"),
            ("year,day", "2021,2"),
            ("year,month,hour", "2021,2,3"),
            ("week", "2"),
        ] {
            assert!(
                first(names, row).unwrap_err().remedy().contains("`time"),
                "{names}"
            );
        }
    }
}
