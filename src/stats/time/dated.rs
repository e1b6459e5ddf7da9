//! A pattern's points with their dates, as the incidents that a test in time shuffles.

use super::events::Events;
use super::incidents::Incidents;
use super::when::When;
use crate::base::error::{Error, ErrorKind, Result};
use crate::stats::pattern::Pattern;

/// What a layer says of the used points.
pub(crate) struct Dated {
    pub times: Vec<When>,
    /// The field that names their incidents, and those incidents, if one was given.
    pub named: Option<(String, Incidents)>,
}

impl Dated {
    pub(crate) fn field(&self) -> Option<String> {
        self.named.as_ref().map(|(field, _)| field.clone())
    }

    /// `rows` are the events of all the `pattern`'s points. A date is a day, unless the test `asks_hours`.
    pub(crate) fn incidents(
        &self,
        pattern: &Pattern,
        rows: &Events,
        asks_hours: bool,
    ) -> Result<Incidents> {
        let date = |row: u32| match self.times[row as usize] {
            when if asks_hours => when.seconds,
            when => when.day.number.into(),
        };
        let incidents = match &self.named {
            Some((_, incidents)) => incidents.clone(),
            None if pattern.rules.are_counted => Incidents::one_each(self.times.len()),
            None => Incidents::by_place_and_date(rows, date),
        };
        if incidents.first_rows.len() < 2 {
            let remedy = "Check the field of `incident`. Without one, the rows with one place and one date are one incident.";
            return Err(Error::new(
                ErrorKind::TooFewPoints,
                "all the rows are one incident",
                remedy,
            ));
        }
        Ok(incidents)
    }
}
