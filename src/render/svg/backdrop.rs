//! Draws what lies under the points: the window, its guard and its baseline.

use std::collections::BTreeSet;

use geo::BooleanOps;

use super::canvas::{Canvas, MOST_VERTICES, stroked};
use crate::geometry::planar::Bounds;
use crate::geometry::segments::Segment;
use crate::stats::pattern::{Guard, Pattern};
use crate::stats::summary::quantile;

const LAND: &str = "#f6f5f0";
const GUARD: &str = "#f3d9a4";
pub(super) const BASELINE: &str = "#a39a8b";
const SHADES: [&str; 4] = ["#ebe6dc", "#dcd4c4", "#c7bca8", "#aa9e88"];

impl Canvas {
    /// A sheet that shows the pattern's window.
    pub(crate) fn over(pattern: &Pattern) -> Self {
        let mut canvas = Self::new(pattern.window.bounds());
        canvas.land(pattern);
        canvas
    }

    /// Fills the window, and defines it for clipping and for [`Canvas::border`].
    pub(crate) fn land(&mut self, pattern: &Pattern) {
        let mut windows = vec![&pattern.window];
        if let Some(Guard::Region(region)) = &pattern.rules.guard {
            windows.push(region);
        }
        let paths = if self.is_close_up {
            let view = geo::Rect::new(self.view().min, self.view().max).to_polygon();
            self.paths(
                [&pattern.window.polygons().intersection(&view)].into_iter(),
                MOST_VERTICES / 5,
            )
        } else {
            self.outlines(&windows, MOST_VERTICES)
        };
        let id = self.id.clone();
        let colour = if paths.len() > 1 { GUARD } else { LAND };
        self.body += &format!(
            "<defs><path id=\"window{id}\" d=\"{}\" fill-rule=\"evenodd\" clip-rule=\"evenodd\"/>\
             <clipPath id=\"inside{id}\"><use href=\"#window{id}\"/></clipPath></defs>\n\
             <use href=\"#window{id}\" fill=\"{colour}\"/>\n",
            paths[0]
        );
        self.swatch(LAND, "Study area");
        let Some(guard) = &pattern.rules.guard else {
            return;
        };
        self.swatch(GUARD, "Guard zone: its points serve only as neighbours");
        let drawn = match guard {
            // In a chart of the globe the guard's width varies.
            Guard::Distance(_) if !pattern.space().is_to_scale() => {
                let survey =
                    self.survey(|p| f64::from(u8::from(!guard.admits(&pattern.window, p))));
                return self.shade(&survey, &[0.5], &[GUARD]);
            }
            // A stroke twice the guard's width covers exactly what is within it of the boundary.
            Guard::Distance(width) => format!(
                "<use href=\"#window{id}\" fill=\"none\" stroke=\"{GUARD}\" stroke-width=\"{:.1}\" \
                 stroke-linejoin=\"round\"/>",
                2.0 * width * self.scale
            ),
            Guard::Region(_) => format!(
                r#"<path d="{}" fill="{LAND}" fill-rule="evenodd"/>"#,
                paths[1]
            ),
        };
        self.inside(|canvas| canvas.body += &drawn);
    }

    pub(crate) fn border(&mut self) {
        let id = &self.id;
        self.body += &format!(
            "<use href=\"#window{id}\" fill=\"none\" stroke=\"#555\" stroke-linejoin=\"round\"/>\n"
        );
    }

    pub(crate) fn baseline(&mut self, pattern: &Pattern) {
        if let Some(network) = pattern.space().network() {
            self.segments(network.tree.iter(), BASELINE, "Network");
            if !pattern.is_at_places() {
                return self.moves(pattern);
            }
        }
        let Some(model) = pattern.baseline.as_ref().map(|placed| &placed.model) else {
            return;
        };
        if let Some(segments) = model.sketch() {
            let label = if pattern.is_pooled() {
                "Controls"
            } else {
                "Baseline"
            };
            return self.segments(segments.iter(), BASELINE, label);
        }
        let survey = self.survey(|p| model.density(p).unwrap_or(0.0));
        let mut positive: Vec<f64> = survey
            .iter()
            .copied()
            .filter(|&value| value > 0.0)
            .collect();
        positive.push(0.0);
        // The slack keeps an even density in one shade.
        let limits = [0.0, 0.4, 0.7, 0.9].map(|share| quantile(&mut positive, share) * 1.001);
        self.body += "<g opacity=\"0.85\">";
        self.shade(&survey, &limits, &SHADES);
        self.body += "</g>";
        self.swatch(
            SHADES[2],
            "Baseline: the darker, the more points chance puts there",
        );
    }

    /// Draws the moves onto a network that are long enough to see.
    fn moves(&mut self, pattern: &Pattern) {
        let moves = pattern
            .points()
            .iter()
            .zip(pattern.drawn_points())
            .map(|(&a, &b)| Segment { a, b });
        let moves: Vec<Segment> = moves
            .filter(|step| step.length() * self.scale > 3.0)
            .collect();
        if !moves.is_empty() {
            self.segments(
                moves.iter(),
                super::BLUE,
                "Move of a point onto the network",
            );
        }
    }

    /// Draws lines, and points as dots, on a lattice of pixels that is coarse enough to bound them.
    pub(crate) fn segments<'a>(
        &mut self,
        segments: impl Iterator<Item = &'a Segment> + Clone,
        colour: &str,
        label: &str,
    ) {
        let frame = self.frame();
        let are_points = segments.clone().all(|segment| segment.a == segment.b);
        let mut step = 0.5;
        let strokes = loop {
            let mut strokes = BTreeSet::new();
            for segment in segments.clone() {
                let ends = [self.pixel(segment.a), self.pixel(segment.b)];
                if Bounds::of(ends).meets(&frame) {
                    strokes.insert(
                        ends.map(|p| [p.x, p.y].map(|value| (value / step).round() as i64)),
                    );
                }
            }
            if strokes.len() <= MOST_VERTICES {
                break strokes;
            }
            step *= 1.5;
        };
        let mut path = String::new();
        for ends in &strokes {
            let [[x, y], [to_x, to_y]] = ends.map(|end| end.map(|steps| steps as f64 * step));
            path += &format!("M{x:.1} {y:.1}L{to_x:.1} {to_y:.1}");
        }
        let dot = (200.0 / (strokes.len() as f64).sqrt()).clamp(2.0, 7.0);
        self.stroke(
            &path,
            colour,
            if are_points {
                dot
            } else if self.is_close_up {
                2.5
            } else {
                1.2
            },
        );
        if are_points {
            self.dot_key(colour, label);
        } else {
            self.key(&stroked("M-7 0h14", colour, 2.0), label);
        }
    }
}
