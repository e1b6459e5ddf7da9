//! The map of the relative risk of each area, or of a density surface, with the points and the numbered hot spots.

use geo::Coord;

use super::study::Circle;
use crate::analyses::density::result::DensityOptions;
use crate::base::error::Result;
use crate::base::words::counted;
use crate::geometry::planar::Bounds;
use crate::geometry::segments::Segment;
use crate::geometry::window::Window;
use crate::load::study::Study;
use crate::render::svg::area_map::shade_areas;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale, path_through, stroked};
use crate::render::svg::map::dot_size;
use crate::render::svg::{INK, VERMILION};
use crate::stats::pattern::Pattern;

const RIM: &str = "#3b0f70";
/// Above this many, the points would hide the surface.
const MOST_DOTS: usize = 3000;
const MOST_NUMBERED: usize = 20;

pub(crate) fn hot_spots(
    study: &Study,
    seed: u64,
    circles: &[Circle],
    areas: &[Window],
    scale: Scale,
) -> Result<Map> {
    let pattern = &study.pattern;
    let discs = circles
        .iter()
        .map(|circle| Bounds::of([circle.centre]).grown(circle.radius));
    let drawn = discs.filter(|_| areas.is_empty());
    let mut canvas =
        Canvas::new(drawn.fold(pattern.window.bounds(), |all, disc| all.joined(&disc)));
    canvas.land(pattern);
    let mut caption = match shade_areas(&mut canvas, pattern, seed, scale)? {
        Some(caption) => caption + " Single areas stray by chance.",
        None => shade_surface(&mut canvas, study, scale)?,
    };
    canvas.border();
    if !pattern.has_counts_in_areas() {
        draw_points(&mut canvas, pattern.tested());
    }
    draw_spots(&mut canvas, circles, areas);
    if !circles.is_empty() {
        canvas.key(
            &stroked(&ring(Coord::zero(), 6.0), RIM, 2.0),
            "Hot spot, with its rank",
        );
    }
    if circles.len() > MOST_NUMBERED {
        caption += &format!(" Only the strongest {MOST_NUMBERED} hot spots are numbered.");
    }
    Ok(canvas.finish(scale, &counted(circles.len(), "hot spot"), caption))
}

/// The same on a network, where each hot spot is some of its lines.
pub(crate) fn black_spots(pattern: &Pattern, stretches: &[Vec<Segment>], scale: Scale) -> Map {
    let mut canvas = Canvas::over(pattern);
    canvas.baseline(pattern);
    canvas.border();
    let step = |line: &Segment| path_through(&[line.a, line.b].map(|end| canvas.pixel(end)));
    let path: String = stretches.iter().flatten().map(step).collect();
    canvas.stroke(&path, VERMILION, 7.0);
    draw_points(&mut canvas, pattern.tested());
    for (rank, lines) in (1..=MOST_NUMBERED).zip(stretches) {
        let bounds = Bounds::of(lines.iter().flat_map(|segment| [segment.a, segment.b]));
        let top = canvas.pixel(Coord {
            x: bounds.centre().x,
            y: bounds.max.y,
        });
        canvas.label(
            Coord {
                x: top.x,
                y: (top.y - 13.0).max(8.0),
            },
            &rank.to_string(),
        );
    }
    if !stretches.is_empty() {
        canvas.key(
            &stroked("M-5 0h10", VERMILION, 7.0),
            "Hot spot, with its rank",
        );
    }
    canvas.finish(
        scale,
        &counted(stretches.len(), "hot spot"),
        "A hot spot runs only along the lines, so it does not cross a river without a bridge."
            .into(),
    )
}

/// Returns the caption of the shades.
fn shade_surface(canvas: &mut Canvas, study: &Study, scale: Scale) -> Result<String> {
    let surface = study.density(&DensityOptions::default())?.result;
    let (usual, of, blanks) = match surface.null.has_baseline() {
        false => (
            surface.points.used as f64 / surface.window.area,
            "the mean density",
            "",
        ),
        true => (
            1.0,
            "the expected density",
            " It is left blank where too few points are expected to tell.",
        ),
    };
    let survey = canvas.survey(|p| surface.at(p).map_or(f64::NAN, |value| value / usual));
    canvas.shade_ratios(&survey, of);
    let bandwidth = scale.length(surface.bandwidth / scale.factor, 2);
    Ok(format!(
        "The surface is smoothed over {bandwidth}, and is no test.{blanks}"
    ))
}

fn draw_points(canvas: &mut Canvas, pattern: &Pattern) {
    let mut points = pattern.points().to_vec();
    let mut noun = "point";
    if pattern.rules.are_counted {
        points.dedup();
        noun = "row with a count above 0";
    }
    let stride = points.len().div_ceil(MOST_DOTS);
    canvas.dots(
        points.iter().copied().step_by(stride),
        INK,
        (dot_size(points.len()) / 2.0).max(1.5),
    );
    canvas.dot_key(
        INK,
        if stride > 1 {
            format!("One {noun} in {stride}")
        } else {
            format!("A {noun}")
        },
    );
}

/// Each is the outline of its `areas`, if there are any, and else its circle. The weaker of many are
/// thin and have no number. The numbers come last, so that nothing hides them.
fn draw_spots(canvas: &mut Canvas, circles: &[Circle], areas: &[Window]) {
    let outlines = canvas.outlines(&areas.iter().collect::<Vec<_>>(), MOST_VERTICES);
    let mut labels = Vec::new();
    for (position, circle) in circles.iter().enumerate() {
        let is_numbered = position < MOST_NUMBERED;
        let centre = canvas.pixel(circle.centre);
        let radius = (circle.radius * canvas.scale).max(if is_numbered { 4.0 } else { 2.0 });
        let (path, top) = match areas.get(position) {
            Some(window) => (
                outlines[position].clone(),
                canvas.pixel(window.bounds().max).y,
            ),
            None => (ring(centre, radius), centre.y - radius),
        };
        canvas.stroke(&path, RIM, if is_numbered { 2.0 } else { 0.6 });
        if is_numbered {
            labels.push(Coord {
                x: centre.x,
                y: (top - 9.0).max(8.0),
            });
        }
    }
    for (rank, at) in (1..).zip(labels) {
        canvas.label(at, &rank.to_string());
    }
}

fn ring(centre: Coord, radius: f64) -> String {
    let half = |across: f64| format!("a{radius:.1} {radius:.1} 0 1 0 {across:.1} 0");
    format!(
        "M{:.1} {:.1}{}{}",
        centre.x - radius,
        centre.y,
        half(2.0 * radius),
        half(-2.0 * radius)
    )
}
