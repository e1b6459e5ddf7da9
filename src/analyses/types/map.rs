//! The map of points by their types.

use std::cmp::Reverse;

use geo::Coord;

use super::result::TypeCount;
use crate::base::words::{count, counted, shortener};
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale};
use crate::render::svg::map::dot_size;
use crate::render::svg::{BLUE, VERMILION};

const COLOURS: [&str; 6] = [BLUE, VERMILION, "#009e73", "#cc79a7", "#e69f00", "#222222"];
const OTHERS: &str = "#bbbbbb";
const MOST_DOTS: usize = 20_000;

/// `types` gives each point's position among the `counts`.
pub(crate) fn types(
    points: &[Coord],
    types: &[u32],
    counts: &[TypeCount],
    window: Option<&Window>,
    scale: Scale,
) -> Map {
    let mut canvas = Canvas::new(window.map_or(Bounds::of(points.iter().copied()), Window::bounds));
    let outline = canvas.outlines(window.as_slice(), MOST_VERTICES).concat();
    canvas.stroke(&outline, "#777", 1.0);
    let mut commonest: Vec<u32> = (0..counts.len() as u32).collect();
    commonest.sort_by_key(|&own| Reverse(counts[own as usize].n));
    commonest.truncate(COLOURS.len());

    let stride = points.len().div_ceil(MOST_DOTS);
    let shown = points.iter().zip(types).step_by(stride);
    let size = dot_size(points.len());
    canvas.dots(
        shown
            .clone()
            .filter(|(_, own)| !commonest.contains(own))
            .map(|(&p, _)| p),
        OTHERS,
        size,
    );
    let short = shortener(counts.iter().map(|kind| kind.name.as_str()), 40);
    for (wanted, colour) in commonest.iter().zip(COLOURS) {
        canvas.dots(
            shown
                .clone()
                .filter(|(_, own)| *own == wanted)
                .map(|(&p, _)| p),
            colour,
            size,
        );
        let TypeCount { name, n } = &counts[*wanted as usize];
        canvas.dot_key(colour, format!("{} ({})", short(name), count(*n)));
    }
    if counts.len() > COLOURS.len() {
        canvas.dot_key(OTHERS, counted(counts.len() - COLOURS.len(), "other type"));
    }
    let mut caption = "The points are coloured by their type.".to_string();
    if stride > 1 {
        caption += &format!(" One in {stride} is shown.");
    }
    canvas.finish(scale, &counted(points.len(), "point"), caption)
}
