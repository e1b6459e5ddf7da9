//! The map of a pattern, whose size does not grow with the data.

use geo::Coord;

use super::canvas::{Canvas, Map, Scale, WIDTH, stroked};
use super::{BLUE, INK, VERMILION};
use crate::base::words::{count, counted};
use crate::distance::targets::Targets;
use crate::geometry::planar::Bounds;
use crate::stats::pattern::Pattern;

/// Above this many points the map shows cells.
const MOST_DOTS: usize = 20_000;
/// Above this many, rings or crosses would bury the map, and the caption counts them instead.
const MOST_MARKS: usize = 1000;
/// Distances are classed at these multiples of the random mean, from dark to light.
const BREAKS: [f64; 4] = [0.25, 0.5, 1.0, 1.5];
pub(crate) const VIRIDIS: [&str; 5] = ["#440154", "#3b528b", "#21918c", "#5ec962", "#d4b800"];
const PALE_VERMILION: &str = "#eab48a";
const CROSS: &str = "m-3.5 -3.5l7 7m0 -7l-7 7";
const RING: &str = "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0";

/// The diameter in pixels that suits so many dots.
pub(crate) fn dot_size(n: usize) -> f64 {
    (130.0 / (n as f64).sqrt()).clamp(2.0, 8.0)
}

/// A distance for each used point, by which it is coloured.
pub(crate) struct Colouring<'a> {
    pub distances: &'a [f64],
    /// Their mean by chance.
    pub expected: f64,
    /// What they are measured to, as "neighbour".
    pub to: &'a str,
}

impl Colouring<'_> {
    fn colour(&self, distance: f64) -> usize {
        // A point that no route links to any is as far as can be.
        if distance.is_nan() {
            return BREAKS.len();
        }
        BREAKS.partition_point(|multiple| multiple * self.expected <= distance)
    }
}

impl Canvas {
    /// Draws the points, or cells of them, with their legend. Returns the caption.
    pub(crate) fn coloured(
        &mut self,
        pattern: &Pattern,
        colouring: &Colouring,
        scale: Scale,
    ) -> String {
        let to = colouring.to;
        let n = pattern.points().len();
        let mut caption = format!(
            "Each point is coloured by the distance to its nearest {to}: the darker, the closer."
        );
        if n <= MOST_DOTS {
            for (class, colour) in VIRIDIS.into_iter().enumerate().rev() {
                let all = pattern.drawn_points().iter().zip(colouring.distances);
                let own = all.filter(|&(_, &distance)| colouring.colour(distance) == class);
                self.dots(own.map(|(&p, _)| p), colour, dot_size(n));
            }
        } else {
            let side = self.cells(pattern, colouring);
            caption = format!(
                "With {} points the map shows their density: each square, {} wide, is coloured by \
                 the mean distance from its points to their nearest {to}.",
                count(pattern.selection.used_total()),
                scale.length(side / self.scale, 2)
            );
        }
        let limits = BREAKS.map(|multiple| scale.length(multiple * colouring.expected, 2));
        for (class, colour) in VIRIDIS.into_iter().enumerate() {
            self.dot_key(
                colour,
                match class {
                    0 => format!("Nearest {to} under {}", limits[0]),
                    4 => format!("Over {}", limits[3]),
                    _ => format!("{} to {}", limits[class - 1], limits[class]),
                },
            );
        }
        caption
    }

    /// Returns the side of a cell in pixels.
    fn cells(&mut self, pattern: &Pattern, colouring: &Colouring) -> f64 {
        let side = (self.scale * (6.0 / pattern.intensity()).sqrt())
            .round()
            .clamp(3.0, 8.0);
        let columns = (WIDTH / side) as usize + 1;
        let mut sums = vec![0.0; columns * ((self.height / side) as usize + 1)];
        let mut counts = vec![0.0; sums.len()];
        for ((p, count), distance) in pattern.selection.weighted().zip(colouring.distances) {
            let at = self.pixel(p) / side;
            let cell = at.y as usize * columns + at.x as usize;
            sums[cell] += count * distance;
            counts[cell] += count;
        }
        let mut paths = <[String; 5]>::default();
        for cell in (0..sums.len()).filter(|&cell| counts[cell] > 0.0) {
            let x = (cell % columns) as f64 * side;
            let y = (cell / columns) as f64 * side;
            paths[colouring.colour(sums[cell] / counts[cell])] +=
                &format!("M{x} {y}h{side}v{side}h-{side}z");
        }
        for (path, colour) in paths.iter().zip(VIRIDIS) {
            self.fill(path, colour);
        }
        side
    }

    /// Marks some points, unless they are too many. Says whether it did.
    fn mark(&mut self, points: &[Coord], shape: &str, colour: &str, label: &str) -> bool {
        if points.is_empty() || points.len() > MOST_MARKS {
            return points.is_empty();
        }
        let path = self.marks(points.iter().copied(), shape, 1.0);
        self.stroke(&path, colour, 1.3);
        self.key(&stroked(&format!("M0 0{shape}"), colour, 1.3), label);
        true
    }
}

pub(crate) fn pattern(pattern: &Pattern, colouring: &Colouring, scale: Scale) -> Map {
    let window = pattern.window.bounds();
    let mut outside: Vec<Coord> = pattern.selection.outside.iter().map(|&(_, p)| p).collect();
    outside.retain(|&p| window.distance2(p).sqrt() <= 0.2 * window.diagonal());
    if outside.len() > MOST_MARKS {
        outside.clear();
    }
    let mut canvas = Canvas::new(window.joined(&Bounds::of(outside.iter().copied())));
    canvas.land(pattern);
    canvas.baseline(pattern);
    let mut caption = canvas.coloured(pattern, colouring, scale);
    canvas.border();

    let all = pattern.drawn_points().iter().zip(colouring.distances);
    let stacked: Vec<Coord> = all
        .filter(|&(_, &distance)| distance == 0.0)
        .map(|(&p, _)| p)
        .collect();
    if !canvas.mark(&stacked, RING, INK, "Several points at one location") {
        caption += &format!(
            " Too many to mark: {} that share a location.",
            counted(stacked.len(), "point")
        );
    }
    canvas.mark(&outside, CROSS, VERMILION, "Outside the study area");
    let hidden = pattern.selection.outside.len() - outside.len();
    if hidden > 0 {
        caption += &format!(
            " Outside the study area and not shown: {}.",
            counted(hidden, "point")
        );
    }
    let subject = format!(
        "{} in the study area",
        counted(pattern.selection.used_total(), "point")
    );
    canvas.finish(scale, &subject, caption)
}

pub(crate) fn with_targets(
    pattern: &Pattern,
    targets: &Targets,
    colouring: &Colouring,
    scale: Scale,
) -> Map {
    let window = pattern.window.bounds();
    let mut canvas = Canvas::new(window.grown(0.04 * window.diagonal()));
    canvas.land(pattern);
    canvas.baseline(pattern);
    canvas.border();
    // A network of lines would bury the points, as the points would bury a few targets.
    let edges = targets.edges();
    let is_network = edges.len() > MOST_MARKS && pattern.points().len() <= MOST_DOTS;
    if is_network {
        canvas.segments(edges.iter(), PALE_VERMILION, "Targets");
    }
    let caption = canvas.coloured(pattern, colouring, scale);
    if !is_network {
        canvas.segments(edges.iter(), VERMILION, "Targets");
    }
    canvas.finish(
        scale,
        &format!(
            "{} and their targets",
            counted(pattern.selection.used_total(), "point")
        ),
        caption,
    )
}

/// Plain dots in the pattern's window, to set one pattern beside another.
pub(crate) fn plain(pattern: &Pattern, points: &[Coord], is_data: bool, scale: Scale) -> Map {
    let mut canvas = Canvas::new(pattern.window.bounds());
    let outline = canvas.outlines(&[&pattern.window], 2000).concat();
    canvas.stroke(&outline, "#777", 1.5);
    let shown = points
        .iter()
        .copied()
        .step_by(points.len().div_ceil(MOST_DOTS / 4));
    canvas.dots(
        shown,
        if is_data { VERMILION } else { BLUE },
        1.4 * dot_size(points.len()),
    );
    let caption = if is_data { "The data" } else { "By chance" };
    canvas.finish(scale, &counted(points.len(), "point"), caption.into())
}
