//! Guesses what the fields of a layer hold. The guesses only suggest commands, and change no result.

use std::collections::HashMap;

use heck::ToSnakeCase;

use crate::io::dates::{is_blank, looks_like_date};
use crate::io::feature::{Field, Value};
use crate::io::read::table::names_a_location;
use crate::io::source::Decimal;
use crate::load::weights::number;

/// A field with more different values than this is not taken for types, or for samples.
const MOST_TYPES: usize = 30;
const MOST_SAMPLES: usize = 1000;
/// So many values of a field are tried as dates, which is slow.
const TRIED_AS_DATES: usize = 200;

/// Words in the name of a field that tell what its values cannot.
const OF_IDS: [&str; 8] = [
    "id", "fid", "gid", "objectid", "geoid", "fips", "code", "tag",
];
const OF_SAMPLES: [&str; 7] = [
    "plot", "image", "sample", "slide", "roi", "quadrat", "transect",
];
const OF_COUNTS: [&str; 10] = [
    "n",
    "count",
    "cases",
    "deaths",
    "events",
    "total",
    "people",
    "pop",
    "population",
    "residents",
];

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Holds {
    Dates,
    Samples,
    Types,
    Counts,
    Values,
    /// Ids, names, coordinates, or one value throughout.
    Other,
}

/// What has been seen of the values of a field. Blanks are left out.
#[derive(Default)]
pub(super) struct Seen {
    pub name: String,
    /// The different values, until they are too many for samples, each with the first row that has it.
    pub different: HashMap<String, usize>,
    pub sum: f64,
    values: usize,
    dates: usize,
    numbers: usize,
    whole_numbers: usize,
    /// The numbers that are one more than the last, as those of rows are.
    next_numbers: usize,
    last: f64,
}

impl Seen {
    pub(super) fn new(field: Field) -> Self {
        Self {
            name: field.name,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, value: &Value, row: usize) {
        let text = value.text();
        if is_blank(text.trim()) {
            return;
        }
        self.values += 1;
        self.dates += usize::from(self.values <= TRIED_AS_DATES && looks_like_date(&text));
        if let Ok(Some(number)) = number(value, Some(Decimal::Point), &self.name) {
            self.numbers += 1;
            self.whole_numbers += usize::from(number >= 0.0 && number.fract() == 0.0);
            self.next_numbers += usize::from(number == self.last + 1.0);
            self.sum += number;
            self.last = number;
        }
        if self.different.len() <= MOST_SAMPLES && !self.different.contains_key(&*text) {
            self.different.insert(text.into(), row);
        }
    }

    /// In a layer `of_areas`, any whole numbers may be counts.
    pub(super) fn holds(&self, of_areas: bool) -> Holds {
        let name = self.name.to_snake_case();
        let is_named = |words: &[&str]| name.split('_').any(|word| words.contains(&word));
        let is_most = |some: usize, all: usize| 10 * some >= 9 * all;
        let different = self.different.len();
        let repeats = |most| different <= most && 2 * different <= self.values;
        let are_whole = is_most(self.whole_numbers, self.values);
        let are_numbers = is_most(self.numbers, self.values);

        if different < 2 || is_most(self.next_numbers + 1, self.values) {
            Holds::Other
        } else if is_most(self.dates, self.values.min(TRIED_AS_DATES)) {
            Holds::Dates
        } else if is_named(&OF_SAMPLES) && repeats(MOST_SAMPLES) {
            Holds::Samples
        } else if are_whole && !is_named(&OF_IDS) && (of_areas || is_named(&OF_COUNTS)) {
            Holds::Counts
        } else if repeats(MOST_TYPES) && (!are_numbers || are_whole && different <= 10) {
            Holds::Types
        } else if are_numbers && !is_named(&OF_IDS) && !names_a_location(&self.name) {
            Holds::Values
        } else {
            Holds::Other
        }
    }

    /// Whether it changes only where a new one of the `samples` begins, as a treatment does.
    pub(super) fn follows(&self, samples: &Self) -> bool {
        let begins = |row| samples.different.values().any(|first| first == row);
        self.different.values().all(begins)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::feature::FieldKind;

    #[test]
    fn fields_are_told_apart() {
        type Column = fn(usize) -> String;
        let columns: [(&str, Column, Holds); 9] = [
            ("case", |row| format!("{row:04}"), Holds::Other),
            ("TreeID", |row| (7 * row).to_string(), Holds::Other),
            ("lat", |row| format!("55.{row}1"), Holds::Other),
            (
                "seen",
                |row| format!("{}/03/2024", row % 28 + 1),
                Holds::Dates,
            ),
            ("plot_id", |row| (row / 20).to_string(), Holds::Samples),
            (
                "kind",
                |row| ["oak", "", "ash"][row % 3].into(),
                Holds::Types,
            ),
            ("stage", |row| (row % 4).to_string(), Holds::Types),
            ("n_cases", |row| (row % 4).to_string(), Holds::Counts),
            ("dbh", |row| (row * 7 % 23).to_string(), Holds::Values),
        ];
        for (name, column, holds) in columns {
            let mut seen = Seen::new(Field::new(name, FieldKind::Text));
            (0..100).for_each(|row| seen.add(&column(row).into(), row));
            assert_eq!(seen.holds(false), holds, "{name}");
        }
    }
}
