//! Sets a pattern against its baseline.

use std::sync::Arc;

use geo::Coord;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::marks::Marks;
use super::selection::Coincident;
use super::{Pattern, admitted};
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::some_lie;
use crate::null::baseline::Baseline;
use crate::null::fitted::Fit;
use crate::null::{Null, NullModel};
use crate::stats::summary::mean_of_counts;

/// How far the points were moved onto a baseline of lines or points, for the test.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Moves {
    /// The mean distance.
    pub mean: f64,
    /// The largest.
    pub max: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct PlacedBaseline {
    pub model: Arc<dyn NullModel>,
    /// The pattern as the test sees it, if the model moves its points.
    moved: Option<Box<Pattern>>,
    pub moves: Option<Moves>,
    /// How far each point was moved.
    pub lengths: Arc<[f64]>,
    /// The junctions or the middles of a network that the points were recorded at.
    marks: Option<Arc<Marks>>,
}

impl Pattern {
    pub(super) fn place_baseline(&mut self, baseline: &Baseline) -> Result<()> {
        let model = baseline.within(
            &self.window,
            self.selection.weighted(),
            self.rules.coincident == Coincident::Merge,
        )?;
        let must_move = matches!(model.kind(), Null::Lines | Null::Points);
        let mut placed = PlacedBaseline {
            model,
            moved: None,
            moves: None,
            lengths: Arc::default(),
            marks: None,
        };
        if must_move {
            let mut settled: Vec<Coord> = self
                .points()
                .par_iter()
                .map(|&p| placed.model.settle(p))
                .collect();
            let lengths = settled
                .iter()
                .zip(self.points())
                .map(|(&to, &from)| self.space().direct().distance(from, to));
            let mean = mean_of_counts(self.selection.counted(lengths.clone()));
            placed.lengths = lengths.clone().collect();
            placed.moves = Some(Moves {
                mean,
                max: lengths.fold(0.0, f64::max),
            });
            // Controls and addresses were recorded as the points were, so only lines need this.
            if let (Some(network), Null::Lines) = (self.space().network(), placed.model.kind()) {
                let merges = self.rules.coincident == Coincident::Merge;
                placed.marks =
                    Marks::settle(network, &self.window, &mut settled, &placed.lengths, merges)
                        .map(Arc::new);
                for habit in placed.marks.iter().flat_map(|marks| &marks.habits) {
                    self.selection.at_marks[habit.mark as usize] = habit.points;
                }
            }
            let mut moved = self.moved_to(&settled)?;
            moved.baseline = Some(placed.clone());
            placed.moved = Some(Box::new(moved));
        }
        self.baseline = Some(placed);
        Ok(())
    }

    pub(crate) fn moved_to(&self, places: &[Coord]) -> Result<Self> {
        let mut moved = self.clone();
        moved.selection.points[..places.len()].copy_from_slice(places);
        moved.selection.treat_coincident(self.rules.coincident);
        moved.selection.require_two()?;
        if let Some(guard) = &self.rules.guard {
            moved.guarded = Some(admitted(guard, &self.window, moved.points())?);
        }
        Ok(moved)
    }

    /// The pattern that is compared with simulations: itself, or its points moved onto the baseline.
    pub(crate) fn tested(&self) -> &Self {
        self.baseline
            .as_ref()
            .and_then(|placed| placed.moved.as_deref())
            .unwrap_or(self)
    }

    /// Changes a setting that the moved pattern must share.
    pub(crate) fn change(&mut self, change: impl Fn(&mut Self)) {
        change(self);
        if let Some(PlacedBaseline {
            moved: Some(moved), ..
        }) = &mut self.baseline
        {
            change(moved);
        }
    }

    pub(crate) fn marks(&self) -> Option<&Marks> {
        self.baseline.as_ref()?.marks.as_deref()
    }

    pub(crate) fn baseline_source(&self) -> Option<String> {
        self.rules
            .baseline
            .as_ref()
            .filter(|baseline| !baseline.is_the_network)?
            .source
            .clone()
    }

    pub(crate) fn baseline_weight(&self) -> Option<String> {
        self.rules.baseline.as_ref()?.weight.clone()
    }

    pub(crate) fn null(&self) -> Null {
        self.baseline
            .as_ref()
            .map_or(Null::Uniform, |placed| placed.model.kind())
    }

    /// The scale beyond which its null keeps its own unevenness. It is infinite for most.
    pub(crate) fn widest_scale(&self) -> f64 {
        let own = self
            .baseline
            .as_ref()
            .and_then(|own| own.model.widest_scale());
        own.unwrap_or(f64::INFINITY)
    }

    pub(crate) fn fit(&self) -> Option<&Fit> {
        self.baseline.as_ref()?.model.as_fit()
    }

    /// Whether chance can put points only at some given places.
    pub(crate) fn is_at_places(&self) -> bool {
        matches!(self.null(), Null::Points | Null::Controls)
    }

    /// Whether its own points are among those places, as cases among controls.
    pub(crate) fn is_pooled(&self) -> bool {
        self.rules
            .baseline
            .as_ref()
            .and_then(Baseline::pooled_controls)
            .is_some()
    }

    pub(crate) fn baseline_warnings(&self) -> Vec<Warning> {
        let Some(PlacedBaseline { model, .. }) = &self.baseline else {
            return Vec::new();
        };
        let mut warnings = model.warnings();
        warnings.extend(self.uniform_warning());
        warnings.extend(self.moved_far_warning());
        warnings.extend(self.density_warning());
        let selection = &self.tested().selection;
        let points = selection.used_points().par_iter().zip(&selection.rows);
        let off = points.filter(|&(&p, _)| !model.allows(p));
        let off: usize = off.map(|(_, &row)| selection.count_in(row) as usize).sum();
        if off > 0 {
            let fate = match model.as_areas() {
                Some(_) => {
                    "Counts in areas leave such points out, and among distances they look isolated"
                }
                None => "Among distances such points look isolated",
            };
            let message = format!(
                "{} where the baseline has no weight, so that chance never puts a point there. {fate}. Check the baseline, or leave such ground out of the window.",
                some_lie(off, selection.used_total())
            );
            let named = self
                .rules
                .baseline
                .as_ref()
                .map(|baseline| baseline.by_its_name(&message));
            warnings.push(Warning::new(
                WarningCode::PointsOffBaseline,
                named.unwrap_or(message),
            ));
        }
        warnings
    }
}
