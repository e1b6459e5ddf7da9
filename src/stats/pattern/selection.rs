//! Which of the points given take part, and in what role.

use std::sync::Arc;

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted, some_lie};
use crate::distance::finder::Finder;
use crate::distance::neighbours::Neighbours;
use crate::distance::space::Space;
use crate::geometry::planar::location_key;
use crate::geometry::window::Window;
use crate::null::Weighted;
use crate::stats::summary::Distances;

/// What to do with points outside the window.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Outside {
    /// Leave them out, with a warning.
    #[default]
    Drop,
    /// Let them serve as neighbours without being counted.
    Neighbours,
    /// Refuse to go on.
    Error,
}

/// What to do with points at the very same location.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Coincident {
    /// Keep them all. Each has a neighbour at distance 0.
    #[default]
    Keep,
    /// Keep only the first at each location.
    Merge,
}

/// What points at one location mean for a result.
#[derive(Clone, Copy)]
pub(crate) enum Coincidence {
    /// They may be one thing entered twice, or many things at one address.
    InDoubt,
    /// Under a baseline of areas that each have one place.
    PlacedByArea,
    /// Among cases and controls.
    InThePool,
    /// Counts or junctions, where chance puts many points at one place too, and counts where it does not.
    Meant,
    CountsWithoutPeople,
    #[cfg(feature = "formats")]
    Neighbours,
}

/// A row is a point's position in the input.
#[derive(Debug, Clone)]
pub(crate) struct Selection {
    /// The used points in input order, then those that only serve as neighbours.
    pub points: Vec<Coord>,
    pub rows: Vec<u32>,
    pub used: usize,
    /// The points outside the window, by ascending row.
    pub outside: Vec<(u32, Coord)>,
    /// How many points inside the window were merged away.
    pub merged: usize,
    /// Where they were.
    pub merged_points: Vec<Coord>,
    /// How many used points were recorded at the junctions of a network, and at the middles of its blocks.
    pub at_marks: [usize; 2],
    /// How distances are measured.
    pub space: Space,
    /// How many points each row stands for, where they are too many to be given one by one.
    pub counts: Option<Arc<[u32]>>,
}

impl Selection {
    /// Checks the points and selects them all.
    pub(crate) fn all(points: Vec<Coord>, space: &Space) -> Result<Self> {
        limits::check("the number of points", points.len(), limits::POINTS)?;
        if let Some(row) = points.iter().position(|&p| !limits::is_usable(p)) {
            return Err(limits::unusable(points[row]).at(format!("point {}", row + 1)));
        }
        let rows = (0..points.len() as u32).collect();
        let used = points.len();
        Ok(Self {
            points,
            rows,
            used,
            outside: Vec::new(),
            merged: 0,
            merged_points: Vec::new(),
            at_marks: [0; 2],
            space: space.clone(),
            counts: None,
        })
    }

    /// Several as one, with the used points of each in turn. `rows` has the row of each one's points in the whole.
    #[cfg(feature = "formats")]
    pub(crate) fn joined(parts: &[Self], rows: &[Vec<u32>]) -> Self {
        let mut all = Self::all(Vec::new(), &parts[0].space).expect("no point can be at fault");
        for are_used in [true, false] {
            for (part, rows) in parts.iter().zip(rows) {
                let own = if are_used {
                    0..part.used
                } else {
                    part.used..part.points.len()
                };
                all.points.extend(&part.points[own.clone()]);
                all.rows
                    .extend(part.rows[own].iter().map(|&row| rows[row as usize]));
            }
        }
        for (part, rows) in parts.iter().zip(rows) {
            all.used += part.used;
            all.merged += part.merged;
            all.merged_points.extend(&part.merged_points);
            all.outside
                .extend(part.outside.iter().map(|&(row, p)| (rows[row as usize], p)));
        }
        all.outside.sort_by_key(|&(row, _)| row);
        all
    }

    pub(crate) fn used_points(&self) -> &[Coord] {
        &self.points[..self.used]
    }

    pub(crate) fn count_in(&self, row: u32) -> u32 {
        self.counts
            .as_ref()
            .map_or(1, |counts| counts[row as usize])
    }

    /// How many points each of the used ones stands for.
    pub(crate) fn used_counts(&self) -> Vec<u32> {
        let used = self.rows[..self.used].iter();
        used.map(|&row| self.count_in(row)).collect()
    }

    /// The used points, each with how many it stands for.
    pub(crate) fn weighted(&self) -> impl Iterator<Item = Weighted> + Clone {
        let used = self.used_points().iter().zip(&self.rows);
        used.map(|(&p, &row)| (p, self.count_in(row).into()))
    }

    /// How many points the used ones stand for.
    pub(crate) fn used_total(&self) -> usize {
        match self.counts {
            Some(_) => self.weighted().map(|(_, count)| count as usize).sum(),
            None => self.used,
        }
    }

    /// The same with those that only serve as neighbours.
    pub(crate) fn all_total(&self) -> usize {
        let others = self.rows[self.used..].iter();
        self.used_total()
            + others
                .map(|&row| self.count_in(row) as usize)
                .sum::<usize>()
    }

    /// A value of each used point in turn, with how many points it stands for.
    pub(crate) fn counted<T>(
        &self,
        values: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = (T, u32)> {
        values
            .into_iter()
            .zip(self.rows.iter().map(|&row| self.count_in(row)))
    }

    /// From a distance of each used point.
    pub(crate) fn summarise(&self, distances: Vec<f64>) -> Distances {
        match self.counts {
            Some(_) => Distances::of_counts(self.counted(distances).collect()),
            None => Distances::of(distances),
        }
    }

    pub(crate) fn outside_total(&self) -> usize {
        self.outside
            .iter()
            .map(|&(row, _)| self.count_in(row) as usize)
            .sum()
    }

    /// Moves the points that `window` does not contain out of use.
    pub(crate) fn clip(&mut self, window: &Window, rule: Outside) -> Result<()> {
        let inside: Vec<bool> = self
            .points
            .par_iter()
            .map(|&p| window.contains(p))
            .collect();
        self.outside = self.keep(&inside);
        self.used = self.points.len();
        let outside = self.outside.len();
        let given = self.outside.len() + self.used;
        match rule {
            _ if self.used == 0 && outside > 0 => Err(Error::window(
                format!("all {} lie outside the window", counted(outside, "point")),
                "Check that the points and the window have the same coordinates.",
            )),
            Outside::Error if outside > 0 => Err(Error::window(
                format!("{} outside the window", some_lie(outside, given)),
                "Correct the points or the window, or use `outside=drop` or `outside=neighbours`.",
            )
            .at(format!("first at point {}", self.outside[0].0 + 1))),
            Outside::Neighbours => {
                self.rows.extend(self.outside.iter().map(|&(row, _)| row));
                self.points.extend(self.outside.iter().map(|&(_, p)| p));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Applies the rule for points that repeat an earlier location.
    pub(crate) fn treat_coincident(&mut self, rule: Coincident) {
        self.treat_coincident_within(rule, |_| 0);
    }

    /// The same, where only points whose rows are of one `class` repeat each other.
    pub(crate) fn treat_coincident_within(
        &mut self,
        rule: Coincident,
        class: impl Fn(u32) -> u32 + Sync,
    ) {
        if rule == Coincident::Keep {
            return;
        }
        let key = |&index: &u32| {
            (
                location_key(self.points[index as usize]),
                class(self.rows[index as usize]),
            )
        };
        let mut order: Vec<u32> = (0..self.points.len() as u32).collect();
        order.par_sort_unstable_by_key(|index| (key(index), *index));
        let mut first = vec![false; order.len()];
        for run in order.chunk_by(|a, b| key(a) == key(b)) {
            first[run[0] as usize] = true;
        }
        let repeats = first[..self.used].iter().filter(|&&first| !first).count();
        self.merged += repeats;
        self.used -= repeats;
        let gone = self.keep(&first);
        self.merged_points
            .extend(gone[..repeats].iter().map(|&(_, p)| p));
    }

    /// Keeps the flagged points in order, and returns the others with their rows.
    fn keep(&mut self, flags: &[bool]) -> Vec<(u32, Coord)> {
        let mut gone = Vec::new();
        let mut kept = flags.iter().take_while(|&&flag| flag).count();
        for (at, &flag) in flags.iter().enumerate().skip(kept) {
            if flag {
                self.points[kept] = self.points[at];
                self.rows[kept] = self.rows[at];
                kept += 1;
            } else {
                gone.push((self.rows[at], self.points[at]));
            }
        }
        self.points.truncate(kept);
        self.rows.truncate(kept);
        gone
    }

    /// Fails unless there are two points to compare.
    pub(crate) fn require_two(&self) -> Result<()> {
        if self.used >= 2 {
            return Ok(());
        }
        let inside = if self.outside.is_empty() {
            ""
        } else {
            " inside the window"
        };
        let merged = if self.merged > 0 {
            " after merging"
        } else {
            ""
        };
        let needed = if self.used_total() > 1 {
            "rows"
        } else {
            "points"
        };
        let cause = format!(
            "at least 2 {needed} are needed, but there {} {}{inside}{merged}",
            agree(self.used, "is", "are"),
            self.used
        );
        Err(Error::new(
            ErrorKind::TooFewPoints,
            cause,
            "Check the layer, the filter and the window.",
        ))
    }

    /// The neighbours of orders 1 to `k` of the used points.
    pub(crate) fn neighbours(&self, k: usize, progress: &Progress) -> Result<Neighbours> {
        self.require_two()?;
        check_orders(k, self.used, self.all_total() - 1)?;
        let rows = k.min(self.points.len() - 1);
        let found = self.finder(progress)?.among_themselves(self.used, rows)?;
        Ok(match self.counts {
            Some(_) => found.among_counts(k, &self.rows[..self.used], |row| self.count_in(row)),
            None => found,
        })
    }

    pub(crate) fn finder(&self, progress: &Progress) -> Result<Finder> {
        Finder::new(&self.points, &self.rows, &self.space, progress)
    }

    /// How many used points repeat an earlier location.
    pub(crate) fn coincident(&self, neighbours: &Neighbours) -> usize {
        neighbours.repeats(&self.rows)
    }

    pub(crate) fn warnings(&self, coincident: usize, repeats: Coincidence) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if !self.outside.is_empty() {
            warnings.push(self.outside_warning());
        }
        warnings.extend(self.repeats_warning(coincident, repeats));
        warnings
    }

    fn repeats_warning(&self, coincident: usize, repeats: Coincidence) -> Option<Warning> {
        let repeated = match repeats {
            // They are counted even if they were merged, which needs saying.
            Coincidence::PlacedByArea => coincident + self.merged,
            _ => coincident,
        };

        let meaning = match repeats {
            _ if repeated == 0 => return None,
            Coincidence::Meant => return None,
            Coincidence::CountsWithoutPeople => {
                "A count puts its points at one place, which chance would not, so they count as clustering. If each row stands for an area or an address, give its people as `weight`, with no `baseline`; to test the places themselves, leave out `count`"
            }
            // Merging the centres of areas, or junctions, would leave a pattern that is falsely regular.
            Coincidence::InDoubt if 5 * repeated > self.used => {
                "Each counts as a point. If they were placed at the centres of areas, give those as the `baseline` with their `weight`; if at junctions or blocks, give the streets as `network`"
            }
            Coincidence::InDoubt => {
                "Each counts as a point. If they are duplicate records, `coincident=merge` takes them out of the figures"
            }
            Coincidence::PlacedByArea => {
                "The points seem to have been placed by area, so each counts in its area, and the distances between them say nothing"
            }
            Coincidence::InThePool => {
                "The controls allow for shared addresses; if they are duplicate records, leave those out with `filter`"
            }
            #[cfg(feature = "formats")]
            Coincidence::Neighbours => {
                "Points at one location are each other's neighbours; if they come from shared addresses or duplicate records, use `coincident=merge`"
            }
        };
        let message = format!(
            "{} {} an earlier location. {meaning}.",
            counted(repeated, "point"),
            agree(repeated, "repeats", "repeat")
        );
        Some(Warning::new(WarningCode::CoincidentPoints, message))
    }

    fn outside_warning(&self) -> Warning {
        let outside = self.outside_total();
        let fate = if self.points.len() > self.used {
            let serve = agree(outside, "serves", "serve");
            format!("{serve} only as neighbours. If they belong to the study, widen the window")
        } else {
            let were = agree(outside, "was", "were");
            format!(
                "{were} left out. Check the window, or let them be neighbours with \
                 `outside=neighbours`"
            )
        };
        let fact = some_lie(outside, self.used_total() + self.merged + outside);
        Warning::new(
            WarningCode::PointsOutside,
            format!("{fact} outside the window and {fate}."),
        )
    }
}

/// Checks that each of `askers` points can have `k` neighbours among `available` others.
pub(crate) fn check_orders(k: usize, askers: usize, available: usize) -> Result<()> {
    if k == 0 {
        return Err(Error::usage("`k` is 0", "Neighbour orders start at 1."));
    }
    limits::check("`k`", k, limits::ORDERS)?;
    limits::check(
        "`k` times the number of points",
        k.saturating_mul(askers),
        limits::NEIGHBOURS,
    )?;
    if k > available {
        let cause = format!(
            "`k` is {k}, but each point has only {}",
            counted(available, "possible neighbour")
        );
        return Err(Error::new(
            ErrorKind::TooFewPoints,
            cause,
            "Use a smaller `k`.",
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selected(outside: Outside, coincident: Coincident) -> Result<Selection> {
        let points = [
            (9.0, 9.0),
            (1.0, 1.0),
            (2.0, 2.0),
            (1.0, 1.0),
            (0.0, -0.0),
            (0.0, 0.0),
        ];
        let mut selection = Selection::all(points.map(Coord::from).into(), &Space::Plane)?;
        selection.clip(&Window::rectangle(0.0, 0.0, 2.0, 2.0)?, outside)?;
        selection.treat_coincident(coincident);
        Ok(selection)
    }

    #[test]
    fn rows_follow_the_points_through_clipping_and_merging() {
        let kept = selected(Outside::Drop, Coincident::Keep).unwrap();
        assert_eq!((kept.rows, kept.used), (vec![1, 2, 3, 4, 5], 5));
        let merged = selected(Outside::Neighbours, Coincident::Merge).unwrap();
        assert_eq!(
            (merged.rows, merged.used, merged.merged),
            (vec![1, 2, 4, 0], 3, 2)
        );
    }

    #[test]
    fn a_refused_point_is_named() {
        let error = selected(Outside::Error, Coincident::Keep).unwrap_err();
        assert!(
            error
                .to_string()
                .starts_with("first at point 1: 1 of 6 points lies outside")
        );
    }
}
