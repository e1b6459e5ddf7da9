//! A chart with labelled axes and a legend.

use super::{INK, escape, picture};
use crate::base::words::{Readable, figure, round_down};
use crate::render::svg::{BLUE, GREY};

pub(crate) const WIDTH: f64 = 420.0;
pub(crate) const HEIGHT: f64 = 310.0;
const LEFT: f64 = 66.0;
const RIGHT: f64 = WIDTH - 18.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = HEIGHT - 44.0;

pub(crate) struct Axis {
    label: String,
    low: f64,
    high: f64,
    /// Whether only whole numbers make sense on it.
    whole: bool,
    /// What one unit of its labels is in that of its values.
    size: f64,
    /// The labels of 0, 1, 2 and so on, if it has no others.
    names: Vec<String>,
}

impl Axis {
    /// Spans the finite values, with a share of that span to spare at each end that is not 0.
    pub(crate) fn new(
        label: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
        margin: f64,
    ) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = finite
            .fold(None, |span: Option<(f64, f64)>, value| {
                Some(span.map_or((value, value), |(low, high)| {
                    (low.min(value), high.max(value))
                }))
            })
            .unwrap_or((0.0, 1.0));
        let spare = if high > low {
            margin * (high - low)
        } else {
            (0.1 * high.abs()).max(1e-9)
        };
        Self {
            label: label.into(),
            low: if low == 0.0 { 0.0 } else { low - spare },
            high: high + spare,
            whole: false,
            size: 1.0,
            names: Vec::new(),
        }
    }

    /// For things at 0, 1, 2 and so on.
    pub(crate) fn named(label: String, names: Vec<String>) -> Self {
        let ends = [-0.25, names.len() as f64 - 0.75];
        Self {
            names,
            ..Self::new(label, ends, 0.0)
        }
    }

    /// The same for lengths in `units`, labelled in a unit that suits them.
    pub(crate) fn of_lengths(self, units: &str) -> Self {
        let Readable { name, size } = Readable::near(self.high.max(-self.low) / 5.0, units);
        Self {
            label: format!("{} ({name})", self.label),
            size,
            ..self
        }
    }

    /// The same for areas in square `units`.
    pub(crate) fn of_areas(self, units: &str) -> Self {
        let Readable { name, size } = Readable::near(self.high.max(-self.low).sqrt(), units);
        Self {
            label: format!("{} ({name}²)", self.label),
            size: size * size,
            ..self
        }
    }

    pub(crate) fn whole(self) -> Self {
        Self {
            whole: true,
            ..self
        }
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        if !self.names.is_empty() {
            return (0..).map(f64::from).zip(self.names.clone()).collect();
        }
        let [low, high] = [self.low, self.high].map(|end| end / self.size);
        let step = round_down((high - low) / 2.8).max(if self.whole { 1.0 } else { 0.0 });
        let label = move |value: f64| match [(1e9, "G"), (1e6, "M"), (1e3, "k")]
            .into_iter()
            .find(|(size, _)| high >= f64::max(*size, 1e5) && value != 0.0)
        {
            Some((size, prefix)) => format!("{}{prefix}", figure(value / size, 6)),
            None => figure(value, 7),
        };
        ((low / step).ceil() as i64..=(high / step).floor() as i64)
            .map(move |tick| (tick as f64 * step * self.size, label(tick as f64 * step)))
            .collect()
    }

    fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(-10.0, 10.0)
    }
}

pub(crate) struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    marks: String,
    /// Each entry's sample, drawn about the origin, and its label.
    legend: Vec<(String, String)>,
}

impl Chart {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            marks: String::new(),
            legend: Vec::new(),
        }
    }

    /// An observed value at each place of a named axis, within a `band` from chance's low value to its high.
    pub(crate) fn within_band(
        title: &str,
        x: Axis,
        y: &str,
        band: &str,
        values: &[[f64; 3]],
    ) -> Self {
        let places = (0..).map(f64::from).zip(values);
        let (observed, spans): (Vec<_>, Vec<_>) = places
            .map(|(at, &[value, low, high])| ((at, value), (at, low, high)))
            .unzip();
        let mut chart = Self::new(title, x, Axis::new(y, values.concat(), 0.08));
        chart.band(band, GREY, &spans);
        chart.line("Observed", BLUE, false, &observed);
        chart.dots(BLUE, &observed);
        chart
    }

    fn across(&self, x: f64) -> f64 {
        LEFT + self.x.share(x) * (RIGHT - LEFT)
    }

    fn down(&self, y: f64) -> f64 {
        BOTTOM - self.y.share(y) * (BOTTOM - TOP)
    }

    fn path(&self, points: impl Iterator<Item = (f64, f64)>) -> String {
        let command = |(at, (x, y))| {
            format!(
                "{}{:.1} {:.1}",
                if at == 0 { "M" } else { "L" },
                self.across(x),
                self.down(y)
            )
        };
        points.enumerate().map(command).collect()
    }

    /// A line that breaks where a value is not finite.
    pub(crate) fn line(&mut self, label: &str, colour: &str, dashed: bool, points: &[(f64, f64)]) {
        let style = format!(
            "fill=\"none\" stroke=\"{colour}\" stroke-linejoin=\"round\" {}",
            if dashed {
                "stroke-width=\"1.5\" stroke-dasharray=\"5 4\""
            } else {
                "stroke-width=\"2\""
            }
        );
        let path: String = points
            .split(|(_, y)| !y.is_finite())
            .map(|run| self.path(run.iter().copied()))
            .collect();
        self.marks += &format!("<path d=\"{path}\" {style}/>\n");
        self.legend
            .push((format!("<path d=\"M0 0h20\" {style}/>"), label.into()));
    }

    /// A thin line behind the others, which the legend leaves out.
    pub(crate) fn faint_line(&mut self, colour: &str, points: &[(f64, f64)]) {
        let path = self.path(points.iter().copied());
        self.marks += &format!(
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"0.7\" opacity=\"0.35\"/>\n"
        );
    }

    /// A band through which others show, and which the legend leaves out.
    pub(crate) fn faint_band(&mut self, colour: &str, spans: &[(f64, f64, f64)]) {
        let path = self.outline(spans);
        self.marks += &format!("<path d=\"{path}\" fill=\"{colour}\" opacity=\"0.2\"/>\n");
    }

    pub(crate) fn dots(&mut self, colour: &str, points: &[(f64, f64)]) {
        for &(x, y) in points.iter().filter(|(_, y)| y.is_finite()) {
            self.marks += &format!(
                "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.5\" fill=\"{colour}\"/>",
                self.across(x),
                self.down(y)
            );
        }
    }

    /// A vertical line across the chart.
    pub(crate) fn rule(&mut self, label: &str, colour: &str, x: f64) {
        self.line(label, colour, false, &[(x, self.y.low), (x, self.y.high)]);
    }

    /// Shades all that is left of `x`, and says why in its corner.
    pub(crate) fn shade_below(&mut self, why: &str, x: f64) {
        self.marks += &format!(
            "<path d=\"M{LEFT} {TOP}H{:.1}V{BOTTOM}H{LEFT}z\" fill=\"#f3d9a4\" opacity=\"0.45\"/>\
             <text x=\"{}\" y=\"{}\" font-size=\"11\">{}</text>\n",
            self.across(x),
            LEFT + 5.0,
            BOTTOM - 6.0,
            escape(why)
        );
    }

    /// The region between a lower and an upper value at each x.
    pub(crate) fn band(&mut self, label: &str, colour: &str, spans: &[(f64, f64, f64)]) {
        self.fill(label, colour, &self.outline(spans), colour);
    }

    fn outline(&self, spans: &[(f64, f64, f64)]) -> String {
        let around = |run: &[(f64, f64, f64)]| {
            let back = run.iter().rev().map(|&(x, _, high)| (x, high));
            self.path(run.iter().map(|&(x, low, _)| (x, low)).chain(back))
        };
        spans
            .split(|(_, low, high)| !(low + high).is_finite())
            .map(around)
            .collect()
    }

    /// Bars from 0, each with its left edge, right edge and height.
    pub(crate) fn bars(&mut self, label: &str, colour: &str, bars: &[(f64, f64, f64)]) {
        let outline = |&(left, right, height): &(f64, f64, f64)| {
            self.path([(left, 0.0), (left, height), (right, height), (right, 0.0)].into_iter())
        };
        let path: String = bars.iter().filter(|bar| bar.2 > 0.0).map(outline).collect();
        self.fill(label, colour, &path, "#5b9bc4");
    }

    fn fill(&mut self, label: &str, colour: &str, path: &str, edge: &str) {
        self.marks += &format!(
            "<path d=\"{path}\" fill=\"{colour}\" stroke=\"{edge}\" stroke-width=\"0.6\"/>\n"
        );
        self.legend.push((
            format!("<path d=\"M0 -6h20v12h-20z\" fill=\"{colour}\"/>"),
            label.into(),
        ));
    }

    pub(crate) fn finish(self, description: &str) -> String {
        let text = |x: f64, y: f64, anchor: &str, text: &str| {
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>",
                escape(text)
            )
        };
        let mut body = format!(
            "<text x=\"8\" y=\"17\" font-size=\"15\" font-weight=\"bold\">{}</text>\n",
            escape(&self.title)
        );
        let mut left = 8.0;
        for (sample, label) in &self.legend {
            body += &format!(
                "<g transform=\"translate({left:.1} 34)\" font-size=\"12\">{sample}{}</g>\n",
                text(25.0, 4.0, "start", label)
            );
            // In the widest common font, this leaves a gap after a short label as after a long one.
            left += 46.0 + 6.6 * label.chars().count() as f64;
        }
        for (value, label) in self.y.ticks() {
            let y = self.down(value);
            body += &format!(
                "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#ececec\"/>{}\n",
                text(LEFT - 6.0, y + 4.0, "end", &label)
            );
        }
        for (value, label) in self.x.ticks() {
            let x = self.across(value);
            body += &format!(
                "<path d=\"M{x:.1} {BOTTOM}v4\" stroke=\"{INK}\"/>{}\n",
                text(x, BOTTOM + 18.0, "middle", &label)
            );
        }
        // A nested picture clips what it holds, and needs no id that another chart could share.
        let width = RIGHT - LEFT;
        let height = BOTTOM - TOP + 2.0;
        body += &format!(
            "<svg x=\"{LEFT}\" y=\"{0}\" width=\"{width}\" height=\"{height}\" viewBox=\"{LEFT} {0} {width} {height}\">\n{1}</svg>\n",
            TOP - 1.0,
            self.marks
        );
        body += &format!(
            "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"{INK}\"/>\n"
        );
        body += &text((LEFT + RIGHT) / 2.0, HEIGHT - 7.0, "middle", &self.x.label);
        body += &format!(
            "<g transform=\"rotate(-90)\">{}</g>\n",
            text(-(TOP + BOTTOM) / 2.0, 14.0, "middle", &self.y.label)
        );
        picture(WIDTH, HEIGHT, description, &body)
    }
}
