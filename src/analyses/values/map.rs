//! The maps of the values, and of their patches.

use geo::Coord;

use super::result::Values;
use super::study::ValueStudy;
use crate::base::words::{count, counted, figure};
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale};
use crate::render::svg::map::{VIRIDIS, dot_size};
use crate::render::svg::{BLUE, GREY, VERMILION};
use crate::stats::marks::patches::Surroundings;

const MOST_DOTS: usize = 20_000;

/// The points of one sample that are drawn, each with the level below which it is in a patch.
struct Shown<'a> {
    study: &'a ValueStudy,
    window: Option<&'a Window>,
    points: Vec<(Surroundings, f64)>,
}

impl ValueStudy {
    /// Of the largest sample, if there are several.
    pub(super) fn maps(&self, results: &[&Values], scale: Scale) -> Vec<Map> {
        let plot =
            (self.plots.iter().max_by_key(|plot| plot.rows.len())).expect("there is at least one");
        let all = results.iter().flat_map(|own| {
            own.surroundings
                .iter()
                .map(|&point| (point, own.test.alpha))
        });
        let points = Vec::from_iter(
            all.filter(|(own, _)| plot.rows.binary_search(&(own.row as u32)).is_ok()),
        );
        if points.is_empty() {
            return Vec::new();
        }
        let stride = points.len().div_ceil(MOST_DOTS);
        let shown = Shown {
            study: self,
            window: plot.window.as_ref(),
            points: points.into_iter().step_by(stride).collect(),
        };
        let mut maps = vec![shown.values(scale)];
        maps.extend(shown.patches(scale));
        for map in &mut maps {
            map.heading.extend(
                plot.name
                    .as_ref()
                    .map(|name| format!(" in the largest sample, {name}")),
            );
            map.caption
                .extend((stride > 1).then(|| format!(" One point in {stride} is shown.")));
        }
        maps
    }
}

impl Shown<'_> {
    fn canvas(&self) -> Canvas {
        let own = Bounds::of(self.places(|_, _| true));
        let network = self.study.inputs.rules.space.network();
        let window = self.window.filter(|_| network.is_none());
        let mut canvas =
            Canvas::new(window.map_or(own.grown(0.02 * own.diagonal()), Window::bounds));
        let outline = canvas.outlines(window.as_slice(), MOST_VERTICES).concat();
        canvas.stroke(&outline, "#777", 1.0);
        if let Some(network) = network {
            canvas.segments(network.tree.iter(), GREY, "Network");
        }
        canvas
    }

    fn places(&self, is_wanted: impl Fn(&Surroundings, f64) -> bool) -> Vec<Coord> {
        let wanted = self
            .points
            .iter()
            .filter(|(own, alpha)| is_wanted(own, *alpha));
        wanted.map(|(own, _)| self.study.points[own.row]).collect()
    }

    fn values(&self, scale: Scale) -> Map {
        let value = |own: &Surroundings| self.study.values[own.row];
        let mut sorted = Vec::from_iter(self.points.iter().map(|(own, _)| value(own)));
        sorted.sort_by(f64::total_cmp);
        let (mut canvas, mut first) = (self.canvas(), 0);
        for (fifth, colour) in (1..).zip(VIRIDIS.iter().rev()) {
            let top = sorted[(fifth * sorted.len()).div_ceil(VIRIDIS.len()) - 1];
            // Equal values stay in one class, which may leave the next one empty.
            let Some(&bottom) = sorted.get(first).filter(|&&bottom| bottom <= top) else {
                continue;
            };
            let places = self.places(|own, _| (bottom..=top).contains(&value(own)));
            first += places.len();
            canvas.dots(places, colour, dot_size(sorted.len()));
            canvas.dot_key(
                colour,
                format!("{} to {}", figure(bottom, 3), figure(top, 3)),
            );
        }
        let caption = format!(
            "The points by their {}: the darker, the higher.",
            self.study.field
        );
        Map {
            heading: "The values".into(),
            ..canvas.finish(scale, &counted(sorted.len(), "point"), caption)
        }
    }

    fn patches(&self, scale: Scale) -> Option<Map> {
        let others = self.places(|own, alpha| own.p_adjusted >= alpha);
        if others.len() == self.points.len() {
            return None;
        }
        let (mut canvas, size) = (self.canvas(), dot_size(self.points.len()));
        canvas.dots(others, "#bbbbbb", 0.6 * size);
        for (is_high, colour, label) in [
            (true, VERMILION, "High among high"),
            (false, BLUE, "Low among low"),
        ] {
            let places = self.places(|own, alpha| own.p_adjusted < alpha && own.is_high == is_high);
            canvas.dot_key(colour, format!("{label} ({})", count(places.len())));
            canvas.dots(places, colour, size);
        }
        canvas.dot_key("#bbbbbb", "In no patch");
        let caption = "A point is marked if its eight nearest neighbours lean to its own side of the median further than chance would have them, with allowance for testing every point.";
        Some(Map {
            heading: "The patches".into(),
            ..canvas.finish(scale, "high and low patches", caption.into())
        })
    }
}
