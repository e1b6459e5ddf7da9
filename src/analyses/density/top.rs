//! The densest share of a study area, and the share of new points that it would catch.
//!
//! The places always hold more of the points that they were drawn around than of new ones. So the
//! forecast draws them again without some points, and counts how many of those they catch.

use std::cmp::Reverse;

use geo::{Area, BooleanOps, Coord, MapCoords, Rect};
use rayon::prelude::*;

use super::result::{Density, DensityOptions, Top, TopPlace};
use super::smoothed::Smoothed;
use crate::base::error::{Error, Result};
use crate::base::random::{DEFAULT_SEED, Stream, random};
use crate::null::urn::{Urn, total_of};
use crate::null::{Weighted, total};
use crate::stats::pattern::Pattern;
use crate::stats::sites::Sites;
use crate::stats::summary::at_rank;
use crate::stats::time::when::When;

const FOLDS: usize = 10;
/// With dates, about this share of the points is the latest.
const LATEST: f64 = 0.2;

/// The cells of a surface that are in its window, and how many of them are its top.
struct Cells<'a> {
    surface: &'a Density,
    inside: Vec<usize>,
    wanted: usize,
}

impl Cells<'_> {
    /// Whether each cell is among the highest by some value. One that no point reaches never is.
    fn highest(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<bool> {
        let mut valued: Vec<(f64, usize)> = self
            .inside
            .par_iter()
            .map(|&cell| (value(cell), cell))
            .collect();
        valued.select_nth_unstable_by(self.wanted - 1, |a, b| {
            b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
        });
        let mut is_top = vec![false; self.surface.values.len()];
        for &(value, cell) in &valued[..self.wanted] {
            is_top[cell] = value > 0.0;
        }
        is_top
    }

    /// A place in the plane, from its column and its row.
    fn place(&self, Coord { x, y }: Coord) -> Coord {
        self.surface.corner + Coord { x, y: -y } * self.surface.side
    }

    fn corner(&self, cell: usize) -> Coord {
        (
            (cell % self.surface.columns) as f64,
            (cell / self.surface.columns) as f64,
        )
            .into()
    }

    /// The flagged cells in groups that share sides.
    fn groups(&self, mut is_left: Vec<bool>) -> Vec<Vec<usize>> {
        let columns = self.surface.columns;
        let mut groups = Vec::new();
        for first in 0..is_left.len() {
            let mut group = Vec::new();
            let mut open = vec![first];
            while let Some(cell) = open.pop() {
                if is_left.get_mut(cell).is_some_and(std::mem::take) {
                    group.push(cell);
                    open.extend(
                        cell.checked_sub(columns)
                            .into_iter()
                            .chain([cell + columns]),
                    );
                    open.extend((cell % columns > 0).then(|| cell - 1));
                    open.extend(((cell + 1) % columns > 0).then_some(cell + 1));
                }
            }
            group.sort_unstable();
            groups.extend((!group.is_empty()).then_some(group));
        }
        groups
    }

    fn outline(&self, group: &[usize]) -> geo::MultiPolygon {
        let runs = group.chunk_by(|&a, &b| b == a + 1 && b % self.surface.columns > 0);
        let far = Coord { x: 1.0, y: 1.0 };
        let strips: Vec<_> = runs
            .map(|run| {
                Rect::new(self.corner(run[0]), self.corner(run[run.len() - 1]) + far).to_polygon()
            })
            .collect();
        geo::unary_union(&strips).map_coords(|corner| self.place(corner))
    }
}

impl Pattern {
    /// Adds the densest `share` to its `surface`. The points happened at some `times`, or have none.
    pub(super) fn add_top(
        &self,
        surface: &mut Density,
        share: f64,
        options: &DensityOptions,
        times: &[When],
    ) -> Result<()> {
        let _task = self.progress.start("Trying the forecast", 0);
        let inside: Vec<usize> = (0..surface.values.len())
            .filter(|&cell| !surface.values[cell].is_nan())
            .collect();
        let wanted = (share * inside.len() as f64).round() as usize;
        if wanted == 0 {
            return Err(Error::usage(
                "`top` is less than one cell",
                "Give a larger share, or a smaller `cell`.",
            ));
        }
        let cells = Cells {
            surface,
            inside,
            wanted,
        };
        let points: Vec<Weighted> = self.selection.weighted().collect();
        let mut counts = vec![0; surface.values.len()];
        for (cell, count) in points
            .iter()
            .filter_map(|&(p, count)| Some((surface.cell_at(p)?, count)))
        {
            counts[cell] += count as usize;
        }
        let groups = cells.groups(cells.highest(|cell| surface.values[cell].into()));
        let place = |group: &Vec<usize>| {
            let outline = cells.outline(group).intersection(self.window.polygons());
            TopPlace {
                points: group.iter().map(|&cell| counts[cell]).sum(),
                area: outline.unsigned_area(),
                outline,
            }
        };
        let mut places: Vec<TopPlace> = groups.par_iter().map(place).collect();
        places.sort_by_key(|place| Reverse(place.points));

        let mut top = Top {
            share,
            points: places.iter().map(|place| place.points).sum::<usize>() as f64 / total(&points),
            forecast: 0.0,
            places: places.len(),
            tried: self.selection.used_total(),
            since: None,
        };
        if times.is_empty() {
            top.forecast = self.cross_validate(&cells, &points)?;
        } else {
            let since = start_of_the_latest(times, &self.selection.used_counts());
            let of_time = |is_late: bool| -> Vec<Weighted> {
                let own = points
                    .iter()
                    .zip(times)
                    .filter(|(_, when)| (when.seconds >= since.seconds) == is_late);
                own.map(|(&point, _)| point).collect()
            };
            let (mut earlier, latest) = (
                Smoothed::of(self, options.bandwidth.is_none())?,
                of_time(true),
            );
            earlier.points = of_time(false);
            let bandwidth = self.bandwidth(options.bandwidth, &earlier)?;
            top.forecast = self.caught(&cells, earlier, bandwidth, &latest) / total(&latest);
            (top.tried, top.since) = (total(&latest) as usize, Some(since.day));
        }
        (surface.top, surface.top_places) = (Some(top), places);
        Ok(())
    }

    /// How many `new` points are in the top cells of a surface of others.
    fn caught(&self, cells: &Cells, from: Smoothed, bandwidth: f64, new: &[Weighted]) -> f64 {
        if from.points.is_empty() {
            return 0.0;
        }
        let surface = self.surface(from, bandwidth);
        let is_top = cells.highest(|cell| {
            surface
                .ratio(cells.place(cells.corner(cell) + Coord { x: 0.5, y: 0.5 }))
                .max(0.0)
        });
        let inside = new
            .iter()
            .filter(|&&(p, _)| cells.surface.cell_at(p).is_some_and(|cell| is_top[cell]));
        inside.fold(0.0, |sum, (_, count)| sum + count)
    }

    /// The points of one place are left out together, since they may be one event that was entered many
    /// times. Those of a count are separate events.
    fn cross_validate(&self, cells: &Cells, points: &[Weighted]) -> Result<f64> {
        let (sites, counts) = Sites::weighing(points);
        let urn = Urn::with_replacement(&[1.0; FOLDS]).expect("each fold has weight");
        let random = &mut random(DEFAULT_SEED, Stream::Locating);
        let mut folds = vec![Vec::new(); FOLDS];
        for (&place, count) in sites.places.iter().zip(counts) {
            let (draws, each) = if self.rules.are_counted {
                (count as usize, 1.0)
            } else {
                (1, count)
            };
            for (fold, drawn) in urn.draw(draws, random) {
                folds[fold as usize].push((place, each * f64::from(drawn)));
            }
        }
        let mut caught = 0.0;
        for (fold, new) in folds.iter().enumerate() {
            self.progress.check()?;
            let mut others = Smoothed::of(self, false)?;
            others.points = [&folds[..fold], &folds[fold + 1..]].concat().concat();
            caught += self.caught(cells, others, cells.surface.bandwidth, new);
        }
        Ok(caught / total(points))
    }
}

/// The first of the latest times. They are not all the same, so some are earlier.
fn start_of_the_latest(times: &[When], counts: &[u32]) -> When {
    let days = times.iter().map(|when| f64::from(when.day.number));
    let mut days = Vec::from_iter(days.zip(counts.iter().copied()));
    let cut = at_rank(
        &mut days,
        ((1.0 - LATEST) * total_of(counts) as f64) as usize,
    );
    let first = times.iter().map(|when| when.seconds).min();
    let is_late = |when: &&When| f64::from(when.day.number) >= cut && Some(when.seconds) > first;
    let late = times.iter().filter(is_late);
    *late
        .min_by_key(|when| when.seconds)
        .expect("the times differ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Process, Window};

    #[test]
    fn the_forecast_is_what_new_points_bear_out() {
        let town = Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap();
        let centre = Window::rectangle(20.0, 20.0, 40.0, 40.0).unwrap();
        for busy in [0, 400] {
            let draw = |times: usize, seed| {
                let mut points = Process::Random.simulate(&town, 1000 * times, seed).unwrap();
                points.extend(
                    Process::Random
                        .simulate(&centre, 2 + busy * times, seed + 1)
                        .unwrap(),
                );
                points
            };
            let options = DensityOptions {
                bandwidth: Some(1.5),
                cell: Some(0.5),
                top: Some(0.1),
            };
            let found = Pattern::new(draw(1, 1), &town)
                .unwrap()
                .density(&options)
                .unwrap();
            let places = Window::new(
                found
                    .top_places
                    .iter()
                    .flat_map(|place| place.outline.0.clone())
                    .collect::<Vec<_>>(),
            )
            .unwrap();
            let new = draw(20, 3);
            let caught =
                new.iter().filter(|&&p| places.contains(p)).count() as f64 / new.len() as f64;
            let top = found.top.unwrap();
            assert!((places.area() - 1000.0).abs() < 1e-3);
            assert!(
                (top.forecast - caught).abs() < 0.03 && top.points > caught + 0.08,
                "{top:?} and {caught}"
            );
        }
    }
}
