//! The map of some hot spots over the relative risk of each area, a density surface or a network, with
//! close-ups of the first.

use std::cell::OnceCell;

use geo::{Coord, CoordsIter, InteriorPoint, MultiPolygon};

use super::result::{HotSpots, Named};
use super::study::{Circle, Scanned, Subject};
use super::text::{Shown, period};
use crate::analyses::density::result::{Density, DensityOptions};
use crate::base::error::Result;
use crate::base::words::counted;
use crate::geometry::planar::Bounds;
use crate::geometry::segments::Segment;
use crate::load::baseline::BaselineLayer;
use crate::render::svg::area_map::AreaRatios;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale, path_through, stroked};
use crate::render::svg::labels::MARKED;
use crate::render::svg::map::dot_size;
use crate::render::svg::ratios::Ladder;
use crate::render::svg::{INK, VERMILION};
use crate::stats::pattern::Pattern;
use crate::stats::time::when::When;

const OTHER_DAYS: &str = "#c4c4c4";
/// Above this many, the points would hide the surface.
const MOST_DOTS: usize = 3000;
const MOST_NUMBERED: usize = 20;
const MOST_NAMED: usize = 10;
/// A spot that is over this share of the map's width needs no close-up, unless that shows other days or names.
const PLAIN_TO_SEE: f64 = 0.3;

pub(super) struct Drawing<'a> {
    subject: Subject<'a>,
    found: &'a HotSpots,
    scale: Scale<'a>,
    circles: Vec<Circle>,
    /// Among areas, the outline of each hot spot.
    outlines: Vec<MultiPolygon>,
    /// The features of a baseline of polygons.
    areas: Vec<MultiPolygon>,
    /// Without areas, lines or dates, the smoothed points and their classes.
    surface: Option<(Ladder, Density)>,
    /// The classes of the areas on the main map. Its close-ups may show other days, but share its legend.
    ladder: OnceCell<Ladder>,
    /// When each point happened, if they have dates.
    times: Vec<When>,
}

impl<'a> Drawing<'a> {
    pub(super) fn new((subject, found): Scanned<'a>, scale: Scale<'a>) -> Result<Self> {
        let Subject {
            inputs, pattern, ..
        } = subject;
        let mut drawing = Self {
            subject,
            found,
            scale,
            circles: subject.circles(found)?,
            outlines: Vec::new(),
            areas: Vec::new(),
            surface: None,
            ladder: OnceCell::new(),
            times: Vec::new(),
        };
        if found.is_of_areas() {
            drawing.outlines = subject.outlines(found)?;
        }
        if found.max_duration.is_some() {
            drawing.times = inputs.dated(&subject.rows())?.times;
        }
        if pattern.area_baseline().is_some() {
            if let Some(BaselineLayer::Shapes(layer)) = &inputs.layers.baseline {
                let shapes = inputs.frame.shapes(layer, inputs.bounds.diagonal())?;
                drawing.areas = shapes
                    .into_iter()
                    .map(|parts| MultiPolygon(parts.polygons))
                    .collect();
            }
        } else if drawing.times.is_empty() && !pattern.is_on_network() {
            let surface = pattern.density(&DensityOptions::default())?;
            drawing.surface = Some((surface.ladder(), surface));
        }
        Ok(drawing)
    }

    /// The map with a `number` among those of its page, and with so many close-ups.
    pub(super) fn map(&self, number: usize, close_ups: usize) -> Result<Map> {
        let pattern = self.subject.pattern;
        let window = pattern.window.bounds();
        let spots = (0..self.circles.len()).map(|spot| self.bounds_of(spot));
        let mut canvas = Canvas::among_others(
            spots.fold(window, |all, own| all.joined(&own)),
            number.to_string(),
        );
        let mut caption = self.draw(&mut canvas, self.found.shown().next().as_ref())?;
        self.number_spots(&mut canvas);
        if self.circles.len() > MOST_NUMBERED {
            caption += &format!(" Only the first {MOST_NUMBERED} hot spots are numbered.");
        }
        let mut map = canvas.finish(
            self.scale,
            &counted(self.circles.len(), "hot spot"),
            caption,
        );
        if let Some((name, _)) = self.subject.group {
            map.heading = format!("Map of {name}");
        }
        for (spot, shown) in self.found.shown().enumerate().take(close_ups) {
            let bounds = self.bounds_of(spot);
            let says_more = !shown.names.is_empty() || !self.times.is_empty();
            if says_more || bounds.diagonal() < PLAIN_TO_SEE * window.diagonal() {
                // A hot spot at one place is shown with what lies around it.
                let least = Bounds::of([bounds.centre()]).grown(self.least_shown());
                let canvas = Canvas::close_up(bounds.joined(&least), format!("{number}-{spot}"));
                map.close_ups.push(self.close_up(canvas, &shown)?);
            }
        }
        Ok(map)
    }

    /// Half the height of the smallest close-up.
    fn least_shown(&self) -> f64 {
        let pattern = self.subject.pattern;
        let places = pattern
            .baseline
            .as_ref()
            .and_then(|placed| placed.model.places());
        let spacing = places.map_or(0.0, |places| {
            (pattern.window.area() / places.len() as f64).sqrt()
        });
        spacing.max(0.012 * pattern.window.bounds().diagonal())
    }

    fn close_up(&self, mut canvas: Canvas, shown: &Shown) -> Result<Map> {
        self.draw(&mut canvas, Some(shown))?;
        let rises: &[f64] = match self.found.named {
            Named::Areas if self.found.is_of_areas() => &[0.0, 1.1, -1.1],
            _ => &[1.0, -1.0],
        };
        let places = self
            .found
            .extents
            .get(shown.spot.rank - 1)
            .map_or(&[][..], |own| &own.named_places);
        for (name, &place) in shown.names.iter().zip(places).take(MOST_NAMED) {
            canvas.name(name, canvas.pixel(place), rises);
        }
        let rank = shown.spot.rank;
        let caption = format!("Hot spot {rank} has {}.", shown.in_words(self.scale.units));
        Ok(canvas.finish(self.scale, &format!("hot spot {rank}"), caption))
    }

    fn bounds_of(&self, spot: usize) -> Bounds {
        let Circle { centre, radius } = self.circles[spot];
        let own = match (self.outlines.get(spot), self.lines_of(spot)) {
            (Some(outline), _) => Bounds::of(outline.coords_iter()),
            (None, []) => Bounds::of([centre]).grown(radius),
            (None, lines) => Bounds::of(lines.iter().flat_map(|line| [line.a, line.b])),
        };
        own.joined(&Bounds::of([centre]))
    }

    fn lines_of(&self, spot: usize) -> &[Segment] {
        self.found
            .extents
            .get(spot)
            .map_or(&[], |extent| &extent.lines)
    }

    /// Draws all but the labels, and returns the caption. With dates it shows the days of one `spot`.
    fn draw(&self, canvas: &mut Canvas, spot: Option<&Shown>) -> Result<String> {
        let all = self.subject.pattern;
        canvas.land(all);
        let mut caption = Vec::new();
        let mut of_its_days = None;
        if let Some(spot) = spot.map(|shown| shown.spot)
            && let Some((start, end)) = spot.start.zip(spot.end)
        {
            caption.push(format!(
                "It shows the days of hot spot {}, {}.",
                spot.rank,
                period(start, end)
            ));
            let tested = all.tested();
            let dated = tested.selection.weighted().zip(&self.times);
            let own = dated.filter(|(_, when)| (start..=end).contains(&when.day));
            let (mut points, mut counts): (Vec<Coord>, Vec<u32>) =
                own.map(|((p, count), _)| (p, count as u32)).unzip();
            // A pattern needs two rows, and a hot spot may be one row with a count.
            if let [count] = counts[..] {
                (points, counts) = (points.repeat(2), vec![1, count - 1]);
            }
            let mut rules = all.rules.clone();
            rules.buffer = 0.0;
            rules.counts = rules.counts.map(|_| counts.into());
            of_its_days = Some(Pattern::with_rules(points, &all.window, rules)?);
        }
        let shown = of_its_days.as_ref().unwrap_or(all);
        caption.extend(self.shade(canvas, shown)?);
        canvas.border();
        self.draw_lines(canvas);
        if !all.has_counts_in_areas() {
            if of_its_days.is_some() && all.area_baseline().is_none() {
                draw_points(canvas, all.tested(), OTHER_DAYS, " of other days");
            }
            draw_points(
                canvas,
                shown.tested(),
                INK,
                if of_its_days.is_some() {
                    " of those days"
                } else {
                    ""
                },
            );
        }
        self.draw_rims(canvas, spot.map(|shown| shown.spot.rank - 1));
        Ok(caption.join(" "))
    }

    /// Returns the caption of what lies under the points.
    fn shade(&self, canvas: &mut Canvas, pattern: &Pattern) -> Result<Option<String>> {
        if pattern.is_on_network() {
            canvas.baseline(pattern);
            return Ok(Some("A hot spot runs only along the lines, so it does not cross a river without a bridge.".into()));
        }
        if let Some(mut ratios) = AreaRatios::of(pattern, self.found.seed)? {
            ratios.ladder = *self.ladder.get_or_init(|| ratios.ladder);
            ratios.shade(canvas, &self.areas);
            return Ok(Some(
                ratios.caption(self.scale) + " Single areas stray by chance.",
            ));
        }
        let surface = self.surface.as_ref();
        Ok(surface.map(|(ladder, surface)| surface.shade(canvas, *ladder, self.scale)))
    }

    /// The hot spots of a network, which lie under the points.
    fn draw_lines(&self, canvas: &mut Canvas) {
        let view = canvas.view();
        let lines = (0..self.circles.len()).flat_map(|spot| self.lines_of(spot));
        let seen = lines.filter(|line| Bounds::of([line.a, line.b]).meets(&view));
        let path: String = seen
            .map(|line| path_through(&[line.a, line.b].map(|end| canvas.pixel(end))))
            .collect();
        if !path.is_empty() {
            canvas.stroke(
                &path,
                VERMILION,
                if canvas.is_close_up { 12.0 } else { 7.0 },
            );
            canvas.key(
                &stroked("M-5 0h10", VERMILION, 7.0),
                "Hot spot, with its rank",
            );
        }
    }

    /// Each is the outline of its areas, if it has any, and else its circle. The weaker of many are thin, and so
    /// are all but its `own` in a close-up.
    fn draw_rims(&self, canvas: &mut Canvas, own: Option<usize>) {
        if self.subject.pattern.is_on_network() || self.circles.is_empty() {
            return;
        }
        let outlines = canvas.paths(self.outlines.iter(), MOST_VERTICES);
        for (spot, circle) in self.circles.iter().enumerate() {
            if !self.bounds_of(spot).meets(&canvas.view()) {
                continue;
            }
            let (least, width) = match spot {
                _ if canvas.is_close_up => (10.0, if own == Some(spot) { 3.5 } else { 1.2 }),
                ..MOST_NUMBERED => (4.0, 2.0),
                _ => (2.0, 0.8),
            };
            let disc = || {
                ring(
                    canvas.pixel(circle.centre),
                    (circle.radius * canvas.scale).max(least),
                )
            };
            let path = outlines.get(spot).cloned().unwrap_or_else(disc);
            canvas.stroke(&path, MARKED, width);
        }
        canvas.key(
            &stroked(&ring(Coord::zero(), 6.0), MARKED, 2.0),
            "Hot spot, with its rank",
        );
    }

    fn number_spots(&self, canvas: &mut Canvas) {
        let mark = |spot: usize| {
            let bounds = self.bounds_of(spot);
            let inner = self
                .outlines
                .get(spot)
                .and_then(InteriorPoint::interior_point);
            let centre = inner.map_or(self.circles[spot].centre, Coord::from);
            // A number would hide the lines of a network, however far they reach.
            let reach = if self.subject.pattern.is_on_network() {
                0.0
            } else {
                bounds.width().min(bounds.height()) / 2.0
            };
            (canvas.pixel(centre), (reach * canvas.scale).max(4.0))
        };
        let marks: Vec<(Coord, f64)> = (0..self.circles.len().min(MOST_NUMBERED))
            .map(mark)
            .collect();
        canvas.numbers(&marks);
    }
}

/// `which` ends their label.
fn draw_points(canvas: &mut Canvas, pattern: &Pattern, colour: &str, which: &str) {
    let view = canvas.view();
    let mut points = pattern.points().to_vec();
    points.retain(|&p| view.distance2(p) == 0.0);
    let mut noun = "point";
    if pattern.rules.are_counted {
        points.dedup();
        noun = "row with a count above 0";
    }
    let stride = points.len().div_ceil(MOST_DOTS).max(1);
    let size = (dot_size(points.len()) / 2.0).max(1.5) * if canvas.is_close_up { 1.6 } else { 1.0 };
    canvas.dots(points.iter().copied().step_by(stride), colour, size);
    let label = if stride > 1 {
        format!("One {noun} in {stride}{which}")
    } else {
        format!("A {noun}{which}")
    };
    canvas.dot_key(colour, label);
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
