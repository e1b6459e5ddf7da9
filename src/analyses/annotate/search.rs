//! Finds and counts the neighbours that `annotate` writes: of any kind, or of the same value.

use std::collections::{BTreeMap, HashMap};
use std::iter::repeat_n;

use geo::Coord;
use rayon::prelude::*;

use super::annotations::{Annotations, Neighbour};
use super::run::AnnotateOptions;
use super::tally::Tally;
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::distance::finder::{Finder, count_within, each_within};
use crate::distance::neighbours::Neighbours;
use crate::distance::targets::{Hit, Targets, no_route_to_shapes};
use crate::geometry::parts::Parts;
use crate::load::inputs::Inputs;
use crate::load::point_layer::PointLayer;
use crate::load::samples::{Samples, pick};
use crate::load::zones::classify;
use crate::null::urn::number_of;
use crate::stats::pattern::selection::{Selection, check_orders};

/// What can be a neighbour, by row.
enum Candidates {
    Themselves,
    Points(Vec<Coord>),
    Shapes(Vec<Parts>),
}

/// The points and the targets that share a sample and a value.
#[derive(Default, Clone)]
struct Class {
    /// The used points, then those that only serve as neighbours.
    points: Vec<Coord>,
    rows: Vec<u32>,
    used: usize,
    targets: Vec<u32>,
}

pub(crate) struct Search<'a> {
    inputs: &'a Inputs,
    candidates: Candidates,
    /// The layer that those are in.
    neighbours: &'a PointLayer,
    /// The target that a row of the points is itself, if it is one.
    itself: HashMap<u32, u32>,
    tally: Option<Tally>,
    k: usize,
    /// These two are in the unit of the plane.
    max_distance: Option<f64>,
    radius: Option<f64>,
}

impl<'a> Search<'a> {
    /// `shared` has the row of the points that each target is, if it is one.
    pub(crate) fn new(
        inputs: &'a Inputs,
        options: &AnnotateOptions,
        shared: &[Option<u32>],
    ) -> Result<Self> {
        let candidates = match &inputs.layers.to {
            None => Candidates::Themselves,
            Some(to) if to.holds_only_points() => {
                Candidates::Points(inputs.project(to.originals()?.coords.clone(), to)?)
            }
            Some(to) if inputs.frame.network.is_some() => {
                return Err(to.layer.blame(no_route_to_shapes()));
            }
            Some(to) => Candidates::Shapes(inputs.frame.shapes(to, inputs.bounds.diagonal())?),
        };
        let neighbours = inputs.layers.to.as_ref().unwrap_or(&inputs.layers.points);
        let in_plane = |length: Option<Length>, option: &str| match length {
            Some(length) if length.value < 0.0 => Err(Error::usage(
                format!("{option} is negative"),
                "Give a distance of 0 or more.",
            )),
            _ => length
                .map(|length| inputs.frame.in_plane(length, option))
                .transpose(),
        };
        Ok(Self {
            inputs,
            candidates,
            neighbours,
            itself: (0..)
                .zip(shared)
                .filter_map(|(target, row)| Some(((*row)?, target)))
                .collect(),
            tally: options
                .tally
                .as_ref()
                .map(|field| Tally::read(neighbours, field))
                .transpose()?,
            k: options.k,
            max_distance: in_plane(options.max_distance, "`max_distance`")?,
            radius: in_plane(options.count_within, "`count_within`")?,
        })
    }

    /// Records all that is found. Returns how many points repeat a location in their own layer.
    pub(crate) fn run(
        &self,
        selection: &Selection,
        annotations: &mut Annotations,
    ) -> Result<usize> {
        let available = match &self.inputs.layers.to {
            Some(to) => to.total(),
            None => selection
                .require_two()
                .map(|()| selection.all_total() - 1)?,
        };
        check_orders(self.k, selection.used, available)?;
        if self.radius.is_some() {
            annotations.start_counts(self.tally.iter().flat_map(Tally::fields).collect());
        }
        let mut coincident = 0;
        for class in self
            .classes(selection)
            .iter()
            .filter(|class| class.used > 0)
        {
            match &self.candidates {
                Candidates::Themselves => {
                    coincident += self.among_themselves(class, annotations)?
                }
                Candidates::Points(all) => self.among_points(class, all, annotations)?,
                Candidates::Shapes(all) => self.among_shapes(class, all, annotations)?,
            }
        }
        if let Some(limit) = self.max_distance {
            annotations.forget_beyond(limit);
        }
        Ok(match self.candidates {
            Candidates::Themselves => selection.counts(coincident).coincident,
            _ => 0,
        })
    }

    fn classes(&self, selection: &Selection) -> Vec<Class> {
        let layers = &self.inputs.layers;
        let values = |layer: &'a PointLayer| layer.by.iter().flat_map(|column| &column.values);
        let sorted = classify(values(&layers.points).chain(layers.to.iter().flat_map(values)));
        let value_of = |position: usize| sorted.of.get(position).copied().unwrap_or(0);
        let samples = Samples::of(&layers.points.samples);
        let mut sample_of = vec![0; layers.points.rows];
        for (sample, rows) in samples
            .iter()
            .flat_map(|samples| samples.rows.iter().enumerate())
        {
            rows.iter()
                .for_each(|&row| sample_of[row as usize] = sample);
        }

        let mut classes: BTreeMap<(usize, u32), Class> = BTreeMap::new();
        for (position, (&p, &row)) in selection.points.iter().zip(&selection.rows).enumerate() {
            let class = classes
                .entry((sample_of[row as usize], value_of(row as usize)))
                .or_default();
            class.points.push(p);
            class.rows.push(row);
            class.used += usize::from(position < selection.used);
        }
        let theirs = layers.to.as_ref().and_then(|to| Samples::of(&to.samples));
        let all = Vec::from_iter(0..layers.to.as_ref().map_or(0, |to| to.rows as u32));
        let of_samples = match (&samples, &theirs) {
            (Some(samples), Some(theirs)) => samples.matched_in(theirs),
            _ => vec![&all[..]; samples.as_ref().map_or(1, |samples| samples.rows.len())],
        };
        for (sample, rows) in of_samples.into_iter().enumerate() {
            for &row in rows {
                let class = classes.get_mut(&(sample, value_of(layers.points.rows + row as usize)));
                class.into_iter().for_each(|class| class.targets.push(row));
            }
        }
        classes.into_values().collect()
    }

    /// The row among the neighbours that a row of the points is itself, if it is one of them.
    fn itself(&self, row: u32) -> Option<u32> {
        match self.candidates {
            Candidates::Themselves => Some(row),
            _ => self.itself.get(&row).copied(),
        }
    }

    /// The orders to search for, of which one may be the point itself.
    fn orders(&self) -> usize {
        self.k + usize::from(!self.itself.is_empty())
    }

    /// How many points a `row` of the neighbours holds, but for the one that looks from its `own` row.
    fn others_in(&self, row: u32, own: u32) -> u32 {
        self.neighbours.count_in(row as usize) - u32::from(Some(row) == self.itself(own))
    }

    fn record(&self, class: &Class, found: &Neighbours, annotations: &mut Annotations) {
        let is_among_them = matches!(self.candidates, Candidates::Themselves);
        for (position, &own) in class.rows[..class.used].iter().enumerate() {
            let copies = |(distance, row)| {
                repeat_n(
                    Neighbour { distance, row },
                    self.others_in(row, own) as usize,
                )
            };
            let others = found
                .around(position, is_among_them.then_some(own))
                .flat_map(copies);
            for (order, neighbour) in others.take(self.k).enumerate() {
                annotations.set(own, order, neighbour);
            }
        }
    }

    /// The number of the neighbours in some `rows`, and any tally of them.
    fn sum_up(&self, rows: impl Iterator<Item = u32>, own: u32) -> (usize, Vec<f64>) {
        let mut near = Vec::from_iter(rows.map(|row| (row, self.others_in(row, own))));
        let tallied = self.tally.as_ref().map(|tally| tally.of(&mut near));
        (number_of(&near), tallied.unwrap_or_default())
    }

    /// Whether each neighbour within the radius must be looked at, and not only counted.
    fn must_list(&self) -> bool {
        self.tally.is_some() || self.neighbours.counts.is_some()
    }

    fn finder(&self, points: &[Coord], rows: &[u32]) -> Result<Finder> {
        Finder::new(
            points,
            rows,
            &self.inputs.rules.space,
            &self.inputs.progress,
        )
    }

    fn among_themselves(&self, class: &Class, annotations: &mut Annotations) -> Result<usize> {
        self.count_points(class, (&class.points, &class.rows), annotations);
        let k = self.k.min(class.points.len() - 1);
        if k == 0 {
            // A row that is alone may still have a count.
            self.record(class, &Neighbours::blank(1, 0), annotations);
            return Ok(0);
        }
        let found = self
            .finder(&class.points, &class.rows)?
            .among_themselves(class.used, k)?;
        self.record(class, &found, annotations);
        Ok(found.repeats(&class.rows))
    }

    fn among_points(
        &self,
        class: &Class,
        all: &[Coord],
        annotations: &mut Annotations,
    ) -> Result<()> {
        let targets: Vec<Coord> = pick(all, &class.targets);
        self.count_points(class, (&targets, &class.targets), annotations);
        if !targets.is_empty() {
            let finder = self.finder(&targets, &class.targets)?;
            let found = finder.nearest_to(
                &class.points[..class.used],
                self.orders().min(targets.len()),
            )?;
            self.record(class, &found, annotations);
        }
        Ok(())
    }

    /// Counts and tallies some `others`, which have these `rows`.
    fn count_points(
        &self,
        class: &Class,
        (others, rows): (&[Coord], &[u32]),
        annotations: &mut Annotations,
    ) {
        let Some(radius) = self.radius.map(widened) else {
            return;
        };
        let (places, space) = (&class.points[..class.used], &self.inputs.rules.space);
        if !self.must_list() {
            for (&row, count) in class
                .rows
                .iter()
                .zip(count_within(others, places, radius, space))
            {
                annotations.set_count(row, count.saturating_sub(self.itself(row).iter().count()));
            }
            return;
        }
        let found = each_within(others, places, (radius, space), |point, found| {
            let near = found.iter().map(|&(other, _)| rows[other as usize]);
            self.sum_up(near, class.rows[point])
        });
        for (&row, (count, values)) in class.rows.iter().zip(found) {
            annotations.set_count(row, count);
            annotations.set_tally(row, &values);
        }
    }

    fn among_shapes(
        &self,
        class: &Class,
        all: &[Parts],
        annotations: &mut Annotations,
    ) -> Result<()> {
        const AT_ONCE: usize = 1 << 16;
        let shapes = pick(all, &class.targets);
        let targets = Targets::from_parts(&shapes, self.inputs.frame.space()).ok();
        let task = self.inputs.progress.start("Finding neighbours", class.used);
        for (points, rows) in class.points[..class.used]
            .chunks(AT_ONCE)
            .zip(class.rows.chunks(AT_ONCE))
        {
            let found = points.par_iter().zip(rows).map(|(&p, &row)| {
                let nearest = |k: usize| {
                    let some = targets.as_ref().filter(|_| k > 0);
                    some.map_or(Vec::new(), |targets| targets.nearest(p, k))
                };
                let row_of = |hit: &Hit| class.targets[hit.feature as usize];
                let both = targets.as_ref().zip(self.radius);
                let within = both.map_or(0, |(targets, radius)| {
                    targets.count_within(p, widened(radius).powi(2))
                });
                let summed = match self.must_list() || self.itself(row).is_some() {
                    true => self.sum_up(nearest(within).iter().map(row_of), row),
                    false => (within, Vec::new()),
                };
                let copies = |hit: Hit| repeat_n(hit, self.others_in(row_of(&hit), row) as usize);
                let hits = nearest(self.orders()).into_iter().flat_map(copies);
                (Vec::from_iter(hits.take(self.k)), summed)
            });
            for (&row, (hits, (count, tallied))) in rows.iter().zip(found.collect::<Vec<_>>()) {
                annotations.set_count(row, count);
                annotations.set_tally(row, &tallied);
                for (order, hit) in hits.into_iter().enumerate() {
                    annotations.set(
                        row,
                        order,
                        Neighbour {
                            distance: hit.distance,
                            row: class.targets[hit.feature as usize],
                        },
                    );
                    annotations.set_end(row, order, hit.place);
                }
            }
            task.advance(points.len())?;
        }
        Ok(())
    }
}

/// A radius, widened so that a neighbour typed at just that distance is within it.
fn widened(radius: f64) -> f64 {
    radius * (1.0 + 1e-12)
}
