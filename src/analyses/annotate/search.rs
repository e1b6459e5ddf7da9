//! Finds and counts the neighbours that `annotate` writes: of any kind, or of the same value.

use geo::Coord;
use rayon::prelude::*;

use super::annotations::{Annotations, Neighbour};
use super::run::AnnotateOptions;
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::distance::finder::{Finder, count_within};
use crate::distance::neighbours::Neighbours;
use crate::distance::targets::{Targets, no_route_to_shapes};
use crate::geometry::parts::Parts;
use crate::load::inputs::Inputs;
use crate::load::point_layer::PointLayer;
use crate::load::zones::classify;
use crate::stats::pattern::selection::{Selection, check_orders};

/// What can be a neighbour, by row.
enum Candidates {
    Themselves,
    Points(Vec<Coord>),
    Shapes(Vec<Parts>),
}

/// The points and the targets that share a value.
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
    selection: &'a Selection,
    candidates: Candidates,
    k: usize,
    /// These two are in the unit of the plane.
    max_distance: Option<f64>,
    radius: Option<f64>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        inputs: &'a Inputs,
        selection: &'a Selection,
        options: &AnnotateOptions,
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
        let available = match &inputs.layers.to {
            Some(to) => to.rows,
            None => selection
                .require_two()
                .map(|()| selection.points.len() - 1)?,
        };
        check_orders(options.k, selection.used, available)?;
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
            selection,
            candidates,
            k: options.k,
            max_distance: in_plane(options.max_distance, "`max_distance`")?,
            radius: in_plane(options.count_within, "`count_within`")?,
        })
    }

    /// Records all that is found. Returns how many points repeat a location in their own layer.
    pub(crate) fn run(&self, annotations: &mut Annotations) -> Result<usize> {
        if self.radius.is_some() {
            annotations.start_counts();
        }
        let mut coincident = 0;
        for class in self.classes().iter().filter(|class| class.used > 0) {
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
        Ok(coincident)
    }

    fn classes(&self) -> Vec<Class> {
        let layers = &self.inputs.layers;
        let values = |layer: &'a PointLayer| layer.by.iter().flat_map(|column| &column.values);
        let sorted = classify(values(&layers.points).chain(layers.to.iter().flat_map(values)));
        let class_of = |position: usize| sorted.of.get(position).map_or(0, |&class| class as usize);
        let mut classes = vec![Class::default(); sorted.values.len().max(1)];
        for (position, (&p, &row)) in self
            .selection
            .points
            .iter()
            .zip(&self.selection.rows)
            .enumerate()
        {
            let class = &mut classes[class_of(row as usize)];
            class.points.push(p);
            class.rows.push(row);
            class.used += usize::from(position < self.selection.used);
        }
        for row in 0..layers.to.as_ref().map_or(0, |to| to.rows) {
            classes[class_of(layers.points.rows + row)]
                .targets
                .push(row as u32);
        }
        classes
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
        self.count_points(class, &class.points, 1, annotations);
        let k = self.k.min(class.points.len() - 1);
        if k == 0 {
            return Ok(0);
        }
        let found = self
            .finder(&class.points, &class.rows)?
            .among_themselves(class.used, k)?;
        record(class, &found, annotations);
        Ok(found.repeats(&class.rows))
    }

    fn among_points(
        &self,
        class: &Class,
        all: &[Coord],
        annotations: &mut Annotations,
    ) -> Result<()> {
        let targets: Vec<Coord> = class.targets.iter().map(|&row| all[row as usize]).collect();
        self.count_points(class, &targets, 0, annotations);
        if !targets.is_empty() {
            let finder = self.finder(&targets, &class.targets)?;
            let found =
                finder.nearest_to(&class.points[..class.used], self.k.min(targets.len()))?;
            record(class, &found, annotations);
        }
        Ok(())
    }

    /// `itself` is 1 if each point is also among the `others`.
    fn count_points(
        &self,
        class: &Class,
        others: &[Coord],
        itself: usize,
        annotations: &mut Annotations,
    ) {
        let Some(radius) = self.radius else { return };
        let counts = count_within(
            others,
            &class.points[..class.used],
            widened(radius),
            &self.inputs.rules.space,
        );
        for (&row, count) in class.rows.iter().zip(counts) {
            annotations.set_count(row, count - itself);
        }
    }

    fn among_shapes(
        &self,
        class: &Class,
        all: &[Parts],
        annotations: &mut Annotations,
    ) -> Result<()> {
        const AT_ONCE: usize = 1 << 16;
        let shapes: Vec<Parts> = class
            .targets
            .iter()
            .map(|&row| all[row as usize].clone())
            .collect();
        let targets = Targets::from_parts(&shapes, self.inputs.frame.space()).ok();
        let task = self.inputs.progress.start("Finding neighbours", class.used);
        for (points, rows) in class.points[..class.used]
            .chunks(AT_ONCE)
            .zip(class.rows.chunks(AT_ONCE))
        {
            let found = points.par_iter().map(|&p| {
                let count = |targets: &Targets| {
                    self.radius
                        .map_or(0, |radius| targets.count_within(p, widened(radius).powi(2)))
                };
                targets
                    .as_ref()
                    .map(|targets| (targets.nearest(p, self.k), count(targets)))
                    .unwrap_or_default()
            });
            for (&row, (hits, count)) in rows.iter().zip(found.collect::<Vec<_>>()) {
                annotations.set_count(row, count);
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

fn record(class: &Class, found: &Neighbours, annotations: &mut Annotations) {
    for (slot, (&distance, &row)) in found.distances.iter().zip(&found.rows).enumerate() {
        annotations.set(
            class.rows[slot / found.k],
            slot % found.k,
            Neighbour { distance, row },
        );
    }
}
