//! The sheet that a map is drawn on, with its legend and scale bar.

use std::collections::BTreeMap;

use geo::{Coord, LineString, MultiPolygon};

use super::{INK, escape, picture};
use crate::base::words::{distance, round_down};
use crate::crs::graticule::Graticule;
use crate::crs::plane::Plane;
use crate::geometry::planar::Bounds;
use crate::geometry::rings::{self, simplify};
use crate::geometry::window::Window;
use crate::load::frame::Frame;

pub(crate) const WIDTH: f64 = 600.0;
const MARGIN: f64 = 10.0;
/// The strip under the map that holds the scale bar.
const FOOTER: f64 = 34.0;
/// A close-up is shown smaller, so its letters are larger.
pub(super) const CLOSE_UP_FONT: f64 = 18.0;
/// The vertices that all outlines of one map may have together.
pub(crate) const MOST_VERTICES: usize = 25_000;

/// A map with its legend, whose samples are small pictures.
pub(crate) struct Map {
    pub svg: String,
    pub legend: Vec<(String, String)>,
    pub caption: String,
    pub heading: String,
    /// Parts of it at a larger scale, which share its legend.
    pub close_ups: Vec<Map>,
}

/// The unit of the results.
#[derive(Clone, Copy)]
pub(crate) struct Scale<'a> {
    pub units: &'a str,
    /// How many of them make one unit of the plane.
    pub factor: f64,
    /// The plane, if it is a chart of the globe that has no one scale.
    pub chart: Option<&'a Plane>,
}

impl<'a> Scale<'a> {
    pub(crate) fn of(frame: &'a Frame, units: &'a str) -> Self {
        Self {
            units,
            factor: frame.factor(),
            chart: frame.plane().filter(|plane| plane.is_rough_chart()),
        }
    }

    /// A length in the plane, as people read it. A legend cannot break it across lines.
    pub(crate) fn length(&self, in_plane: f64, digits: usize) -> String {
        distance(in_plane * self.factor, self.units, digits).replace(' ', "\u{a0}")
    }
}

pub(crate) struct Canvas {
    bounds: Bounds,
    /// Pixels in one unit of the plane.
    pub scale: f64,
    pub height: f64,
    pub body: String,
    legend: Vec<(String, String)>,
    /// Ends the names of what it defines, which must differ among the maps of a page.
    pub(super) id: String,
    /// Whether it shows only a part of what is drawn, and at half the width of the page.
    pub is_close_up: bool,
    /// The boxes in pixels that labels must keep out of.
    pub(super) crowded: Vec<Bounds>,
}

impl Canvas {
    pub(crate) fn new(bounds: Bounds) -> Self {
        let bounds = if bounds.diagonal() > 0.0 {
            bounds
        } else {
            bounds.grown(1.0)
        };
        let scale =
            ((WIDTH - 2.0 * MARGIN) / bounds.width()).min((WIDTH - 100.0) / bounds.height());
        let height = (bounds.height() * scale + 2.0 * MARGIN).ceil();
        Self {
            bounds,
            scale,
            height,
            body: String::new(),
            legend: Vec::new(),
            id: String::new(),
            is_close_up: false,
            crowded: Vec::new(),
        }
    }

    /// One of several on a page, each with an `id` of its own.
    pub(crate) fn among_others(bounds: Bounds, id: String) -> Self {
        Self {
            id,
            ..Self::new(bounds)
        }
    }

    /// A sheet that shows some `bounds` and their surroundings.
    pub(crate) fn close_up(bounds: Bounds, id: String) -> Self {
        let height = 1.5 * bounds.height().max(bounds.width() / 1.5);
        let half = Coord { x: 0.75, y: 0.5 } * height;
        let shown = Bounds::of([bounds.centre() - half, bounds.centre() + half]);
        Self {
            is_close_up: true,
            ..Self::among_others(shown, id)
        }
    }

    /// The part of the plane that it shows, and a little more.
    pub(crate) fn view(&self) -> Bounds {
        Bounds::of(
            self.frame()
                .grown(MARGIN)
                .corners()
                .map(|pixel| self.place(pixel)),
        )
    }

    /// Draws within the window.
    pub(crate) fn inside(&mut self, draw: impl FnOnce(&mut Self)) {
        self.body += &format!("<g clip-path=\"url(#inside{})\">", self.id);
        draw(self);
        self.body += "</g>\n";
    }

    pub(crate) fn pixel(&self, p: Coord) -> Coord {
        let offset = (p - self.bounds.centre()) * self.scale;
        Coord {
            x: WIDTH / 2.0 + offset.x,
            y: self.height / 2.0 - offset.y,
        }
    }

    fn place(&self, pixel: Coord) -> Coord {
        let offset = Coord {
            x: pixel.x - WIDTH / 2.0,
            y: self.height / 2.0 - pixel.y,
        };
        self.bounds.centre() + offset / self.scale
    }

    pub(crate) fn frame(&self) -> Bounds {
        Bounds::of([
            Coord::zero(),
            Coord {
                x: WIDTH,
                y: self.height,
            },
        ])
    }

    /// Adds a line to the legend, with a picture about the origin.
    pub(crate) fn key(&mut self, sample: &str, label: impl Into<String>) {
        let sample = format!(
            r#"<svg viewBox="-8 -8 16 16" width="16" height="16" aria-hidden="true">{sample}</svg>"#
        );
        self.legend.push((sample, label.into()));
    }

    pub(crate) fn swatch(&mut self, colour: &str, label: impl Into<String>) {
        self.key(
            &format!(r##"<path d="M-7 -7h14v14h-14z" fill="{colour}" stroke="#777"/>"##),
            label,
        );
    }

    pub(crate) fn dot_key(&mut self, colour: &str, label: impl Into<String>) {
        self.key(&format!(r#"<circle r="5" fill="{colour}"/>"#), label);
    }

    pub(crate) fn stroke(&mut self, path: &str, colour: &str, width: f64) {
        self.body += &stroked(path, colour, width);
    }

    pub(crate) fn fill(&mut self, path: &str, colour: &str) {
        self.body +=
            &format!("<path d=\"{path}\" fill=\"{colour}\" shape-rendering=\"crispEdges\"/>\n");
    }

    /// Dots of a diameter, no more of them than can be told apart.
    pub(crate) fn dots(
        &mut self,
        points: impl IntoIterator<Item = Coord>,
        colour: &str,
        diameter: f64,
    ) {
        let path = self.marks(points, "h0", diameter / 2.0);
        self.stroke(&path, colour, diameter);
    }

    /// A path with one `shape` in each square of `spacing` pixels that holds any of the points.
    pub(crate) fn marks(
        &self,
        points: impl IntoIterator<Item = Coord>,
        shape: &str,
        spacing: f64,
    ) -> String {
        const MOST_MARKS: usize = 20_000;
        let pixels = points.into_iter().map(|p| self.pixel(p));
        let pixels: Vec<Coord> = pixels
            .filter(|&p| self.frame().distance2(p) == 0.0)
            .collect();
        let spacing = if pixels.len() > MOST_MARKS {
            spacing.max(4.0)
        } else {
            spacing
        };
        let mut squares = BTreeMap::new();
        for p in pixels {
            squares
                .entry([(p.x / spacing) as i32, (p.y / spacing) as i32])
                .or_insert(p);
        }
        squares
            .values()
            .map(|p| format!("M{:.1} {:.1}{shape}", p.x, p.y))
            .collect()
    }

    /// The value at the centre of each small square, row by row.
    pub(crate) fn survey(&self, value: impl Fn(Coord) -> f64) -> Vec<f64> {
        let squares = 0..SQUARES_ACROSS * (self.height / SQUARE).ceil() as usize;
        let centres = squares.map(|square| {
            Coord {
                x: (square % SQUARES_ACROSS) as f64 + 0.5,
                y: (square / SQUARES_ACROSS) as f64 + 0.5,
            } * SQUARE
        });
        centres.map(|pixel| value(self.place(pixel))).collect()
    }

    /// Colours the squares of a survey. A value takes the colour of the last limit below it.
    pub(crate) fn shade(&mut self, survey: &[f64], limits: &[f64], colours: &[&str]) {
        let mut paths = vec![String::new(); colours.len()];
        let classes: Vec<usize> = survey
            .iter()
            .map(|&value| limits.partition_point(|&limit| limit < value))
            .collect();
        for (row, classes) in classes.chunks(SQUARES_ACROSS).enumerate() {
            let mut x = 0.0;
            for run in classes.chunk_by(|a, b| a == b) {
                let width = run.len() as f64 * SQUARE;
                if run[0] > 0 {
                    paths[run[0] - 1] +=
                        &format!("M{x} {}h{width}v{SQUARE}h-{width}z", row as f64 * SQUARE);
                }
                x += width;
            }
        }
        self.inside(|canvas| {
            for (path, colour) in paths.iter().zip(colours) {
                canvas.fill(path, colour);
            }
        });
    }

    /// Adds the legend of such shades. `lowest` is the label of the first, and `highest` ends that of the last.
    pub(crate) fn shade_keys(
        &mut self,
        limits: &[f64],
        colours: &[&str],
        lowest: String,
        highest: &str,
    ) {
        for (class, colour) in colours.iter().enumerate() {
            let label = match limits.get(class + 1) {
                _ if class == 0 => lowest.clone(),
                Some(upper) => format!("{} to {upper}", limits[class]),
                None => format!("Over {}{highest}", limits[class]),
            };
            self.swatch(colour, label.replace('-', "−"));
        }
    }

    /// The path of each window, simplified together until they fit `budget` vertices.
    pub(crate) fn outlines(&self, windows: &[&Window], budget: usize) -> Vec<String> {
        self.paths(windows.iter().map(|window| window.polygons()), budget)
    }

    /// The same for any polygons.
    pub(crate) fn paths<'a>(
        &self,
        shapes: impl Iterator<Item = &'a MultiPolygon>,
        budget: usize,
    ) -> Vec<String> {
        let mut all: Vec<Vec<LineString>> = Vec::new();
        for shape in shapes {
            let rings = rings::of(shape);
            all.push(
                rings
                    .map(|ring| ring.0.iter().map(|&p| self.pixel(p)).collect())
                    .collect(),
            );
        }
        let mut tolerance = 0.1;
        loop {
            for rings in &mut all {
                rings
                    .retain(|ring| Bounds::of(ring.0.iter().copied()).diagonal() > 2.0 * tolerance);
                for ring in rings {
                    *ring = simplify(ring, tolerance);
                }
            }
            if all.iter().flatten().map(|ring| ring.0.len()).sum::<usize>() <= budget {
                return all
                    .iter()
                    .map(|rings| {
                        rings
                            .iter()
                            .map(|ring| path_through(&ring.0[1..]) + "z")
                            .collect()
                    })
                    .collect();
            }
            tolerance *= 1.5;
        }
    }

    pub(crate) fn label(&mut self, at: Coord, text: &str) {
        self.body += &format!(
            "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" stroke=\"white\" stroke-width=\"3\" \
             stroke-linejoin=\"round\" paint-order=\"stroke\">{}</text>\n",
            at.x,
            at.y + 4.0,
            escape(text)
        );
    }

    /// `subject` starts the text alternative, which goes on with the caption.
    pub(crate) fn finish(mut self, scale: Scale, subject: &str, caption: String) -> Map {
        if self.is_close_up {
            // A picture within the picture cuts off what would run over the scale bar.
            self.body = format!(
                "<svg width=\"{WIDTH}\" height=\"{0}\" font-size=\"{CLOSE_UP_FONT}\">{1}</svg>{2}",
                self.height,
                self.body,
                stroked(&format!("M0 0H{WIDTH}V{}H0z", self.height), "#777", 1.5)
            );
        }
        match scale.chart {
            Some(chart) => self.graticule(chart),
            None => self.scale_bar(scale),
        }
        let description = format!("Map of {subject}. {caption}");
        Map {
            svg: picture(WIDTH, self.height + FOOTER, &description, &self.body),
            legend: self.legend,
            caption,
            heading: "Map".into(),
            close_ups: Vec::new(),
        }
    }

    /// Meridians and parallels, which take the place of a scale bar.
    fn graticule(&mut self, chart: &Plane) {
        let Graticule { degrees, lines } = Graticule::over(&chart.crs, self.bounds);
        let mut path = String::new();
        for line in lines {
            let pixels = simplify(&line.0.iter().map(|&p| self.pixel(p)).collect(), 0.3);
            path += &path_through(&pixels.0);
        }
        self.body += &format!("<g opacity=\"0.3\">{}</g>", stroked(&path, INK, 0.5));
        self.footnote(
            MARGIN,
            &format!("Equal-area map, with lines every {degrees}°"),
        );
    }

    fn scale_bar(&mut self, scale: Scale) {
        let length = round_down(WIDTH / 4.0 / self.scale * scale.factor) / scale.factor;
        let pixels = length * self.scale;
        let y = self.height + 20.0;
        self.stroke(
            &format!("M{MARGIN} {:.1}v7h{pixels:.1}v-7", y - 7.0),
            INK,
            1.5,
        );
        self.footnote(MARGIN + pixels + 8.0, &scale.length(length, 3));
    }

    fn footnote(&mut self, x: f64, text: &str) {
        let (y, text) = (self.height + 20.0, escape(text));
        self.body += &format!(r#"<text x="{x:.1}" y="{y:.1}" font-size="17">{text}</text>"#);
    }
}

/// The side in pixels of the squares in which a surface is drawn.
const SQUARE: f64 = 3.0;
const SQUARES_ACROSS: usize = (WIDTH / SQUARE) as usize;

pub(crate) fn stroked(path: &str, colour: &str, width: f64) -> String {
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\" \
         stroke-linecap=\"round\"/>\n"
    )
}

pub(crate) fn path_through(pixels: &[Coord]) -> String {
    let vertices = pixels.iter().map(|p| format!("{:.1} {:.1}", p.x, p.y));
    format!("M{}", vertices.collect::<Vec<_>>().join(" "))
}
