//! Days, as results name them.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{Date, date};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) const SECONDS_IN_A_DAY: i64 = 86_400;
const FIRST: Date = date(1970, 1, 1);

/// A day. It is shown, and written in JSON, as `2024-03-09`, or as `day 68` if the data had only numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day {
    /// From 1970-01-01, if it is a date.
    pub(crate) number: i32,
    pub(crate) is_date: bool,
}

impl Day {
    pub(crate) fn of(date: Date) -> Self {
        Self {
            number: (date.duration_since(FIRST).as_secs() / SECONDS_IN_A_DAY) as i32,
            is_date: true,
        }
    }

    /// `None` if it is only a number.
    pub(crate) fn date(self) -> Option<Date> {
        let since = SignedDuration::from_secs(i64::from(self.number) * SECONDS_IN_A_DAY);
        FIRST.checked_add(since).ok().filter(|_| self.is_date)
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.date() {
            Some(date) => write!(f, "{date}"),
            None => write!(f, "day {}", self.number),
        }
    }
}

impl Serialize for Day {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Day {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let day = match text.strip_prefix("day ") {
            Some(number) => number.parse().ok().map(|number| Self {
                number,
                is_date: false,
            }),
            None => text.parse().ok().map(Self::of),
        };
        day.ok_or_else(|| serde::de::Error::custom("it is not a day"))
    }
}
