//! The map of points by their types.

use std::cmp::Reverse;

use super::result::TypeCount;
use super::shuffles::Typed;
use crate::base::words::{count, counted, shortener};
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::render::svg::COLOURS;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale};
use crate::render::svg::map::dot_size;

const OTHERS: &str = "#bbbbbb";
const MOST_DOTS: usize = 20_000;

pub(crate) fn types(sample: &Typed, counts: &[TypeCount], scale: Scale) -> Map {
    let (points, types, window) = (sample.places(), &sample.types, sample.window.as_ref());
    let n = sample.counts(counts.len());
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
        let (name, n) = (&counts[*wanted as usize].name, n[*wanted as usize] as usize);
        canvas.dot_key(colour, format!("{} ({})", short(name), count(n)));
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
