//! Which rows are one incident. A row for each victim, or a report that was entered twice, would look like
//! a repeat or an outbreak.

use super::events::Events;

#[derive(Clone)]
pub(crate) struct Incidents {
    /// For each row, the position of its incident.
    pub of_row: Vec<u32>,
    /// The first row of each incident. They ascend.
    pub first_rows: Vec<u32>,
}

impl Incidents {
    /// From the first row of the incident that each row is of.
    fn led_by(leaders: impl Iterator<Item = u32>) -> Self {
        let (mut of_row, mut first_rows) = (Vec::new(), Vec::new());
        for (row, leader) in (0..).zip(leaders) {
            if leader == row {
                first_rows.push(row);
                of_row.push(first_rows.len() as u32 - 1);
            } else {
                of_row.push(of_row[leader as usize]);
            }
        }
        Self { of_row, first_rows }
    }

    pub(crate) fn one_each(rows: usize) -> Self {
        Self::led_by(0..rows as u32)
    }

    /// The rows that share an id are one incident. One that has none is its own.
    #[cfg(feature = "formats")]
    pub(crate) fn by_id(ids: impl Iterator<Item = Option<u32>>) -> Self {
        let mut first_rows = std::collections::HashMap::new();
        Self::led_by(
            (0..)
                .zip(ids)
                .map(|(row, id)| id.map_or(row, |id| *first_rows.entry(id).or_insert(row))),
        )
    }

    /// The rows with one place and one date are one incident. But if most places recur on other dates they are
    /// areas, such as postcodes, in which two incidents may well share a day.
    pub(crate) fn by_place_and_date(events: &Events, date: impl Fn(u32) -> i64) -> Self {
        let mut leaders: Vec<u32> = (0..events.order.len() as u32).collect();
        let mut recurring = 0;
        for site in (0..events.sites.len()).filter(|&site| events.at(site).len() > 1) {
            let mut rows = events.order[events.at(site)].to_vec();
            rows.sort_unstable_by_key(|&row| (date(row), row));
            recurring += usize::from(date(rows[0]) != date(rows[rows.len() - 1]));
            for same in rows.chunk_by(|&a, &b| date(a) == date(b)) {
                same.iter().for_each(|&row| leaders[row as usize] = same[0]);
            }
        }
        if 2 * recurring > events.sites.len() {
            return Self::one_each(leaders.len());
        }
        Self::led_by(leaders.into_iter())
    }

    pub(crate) fn are_rows(&self) -> bool {
        self.first_rows.len() == self.of_row.len()
    }

    /// The value of each incident's first row.
    pub(crate) fn pick<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.first_rows
            .iter()
            .map(|&row| values[row as usize])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use geo::Coord;

    use super::*;

    fn incidents(rows: &[(f64, i64)]) -> Incidents {
        let places: Vec<Coord> = rows.iter().map(|&(x, _)| (x, 0.0).into()).collect();
        Incidents::by_place_and_date(&Events::of(&places), |row| rows[row as usize].1)
    }

    #[test]
    fn rows_at_one_address_on_one_date_are_one_incident() {
        let found = incidents(&[(1.0, 5), (2.0, 5), (1.0, 6), (1.0, 5), (3.0, 5)]);
        assert_eq!(
            (found.of_row, found.first_rows),
            (vec![0, 1, 2, 0, 3], vec![0, 1, 2, 4])
        );
    }

    #[test]
    fn places_that_mostly_recur_are_areas() {
        assert!(
            incidents(&[(1.0, 5), (1.0, 5), (1.0, 6), (2.0, 5), (2.0, 7), (3.0, 5)]).are_rows()
        );
    }
}
