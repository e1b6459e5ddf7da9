//! The map of a surface with any places of its top, or of the density along a network.

use std::collections::BTreeMap;

use geo::{Coord, InteriorPoint};

use super::result::Density;
use crate::base::words::counted;
use crate::render::svg::INK;
use crate::render::svg::canvas::{Canvas, MOST_VERTICES, Map, Scale, path_through, stroked};
use crate::render::svg::labels::MARKED;
use crate::render::svg::ratios::Ladder;
use crate::stats::pattern::Pattern;

pub(super) const MOST_NUMBERED: usize = 15;

impl Density {
    /// The classes that suit its cells.
    pub(crate) fn ladder(&self) -> Ladder {
        let usual = self.usual();
        let ratios: Vec<f64> = self
            .values
            .iter()
            .map(|&value| f64::from(value) / usual)
            .collect();
        Ladder::suiting(&ratios)
    }

    /// Shades a map by its cells, and returns the caption.
    pub(crate) fn shade(&self, canvas: &mut Canvas, ladder: Ladder, scale: Scale) -> String {
        let (of, blanks) = match self.is_relative() {
            false => ("the mean density", ""),
            true => (
                "the expected density",
                " It is left blank where too few points are expected to tell.",
            ),
        };
        let usual = self.usual();
        let survey = canvas.survey(|p| self.at(p).map_or(f64::NAN, |value| value / usual));
        canvas.shade_ratios(&survey, ladder);
        canvas.ratio_keys(ladder, of);
        if self.fitted {
            return "The density that the covariates predict.".into();
        }
        // The bandwidth and the cell are in one unit, and the side is the cell in the plane.
        let bandwidth = scale.length(self.bandwidth / self.cell * self.side, 2);
        format!("The surface is smoothed over {bandwidth}, and is no test.{blanks}")
    }

    pub(super) fn map(&self, pattern: &Pattern, scale: Scale) -> Map {
        let mut canvas = Canvas::over(pattern);
        if self.pieces.is_some() {
            let caption = self.draw_pieces(&mut canvas, scale);
            return canvas.finish(scale, "the density along the lines", caption);
        }
        let mut caption = self.shade(&mut canvas, self.ladder(), scale);
        canvas.border();
        if self.top.is_none() {
            return canvas.finish(scale, "the density", caption);
        }
        let outlines = canvas.paths(
            self.top_places.iter().map(|place| &place.outline),
            MOST_VERTICES,
        );
        canvas.stroke(&outlines.concat(), MARKED, 1.4);
        canvas.key(
            &stroked("M-5 -5h10v10h-10z", MARKED, 1.4),
            "One of the densest places, with its rank",
        );
        let marks = self.top_places.iter().take(MOST_NUMBERED).map(|place| {
            let inner = place
                .outline
                .interior_point()
                .map_or(Coord::zero(), Coord::from);
            (
                canvas.pixel(inner),
                0.5 * place.area.sqrt() / scale.factor * canvas.scale,
            )
        });
        canvas.numbers(&marks.collect::<Vec<_>>());
        if self.top_places.len() > MOST_NUMBERED {
            caption += &format!(" Only the first {MOST_NUMBERED} places are numbered.");
        }
        canvas.finish(
            scale,
            &counted(self.top_places.len(), "dense place"),
            caption,
        )
    }

    /// Returns the caption.
    fn draw_pieces(&self, canvas: &mut Canvas, scale: Scale) -> String {
        let (has_ratios, usual) = (self.has_ratios_along(), self.usual());
        let ratios: Vec<f64> = self
            .along
            .iter()
            .map(|piece| {
                if has_ratios {
                    piece.ratio.unwrap_or(f64::NAN)
                } else {
                    piece.density / usual
                }
            })
            .collect();
        let ladder = Ladder::suiting(&ratios);
        // Pieces that cover the same pixels are drawn once, with the highest ratio.
        let step = (2.0 * self.along.len() as f64 / MOST_VERTICES as f64).clamp(0.5, 5.0);
        let mut strokes = BTreeMap::new();
        for (piece, &ratio) in self.along.iter().zip(&ratios) {
            for line in &piece.lines {
                let ends = [line.a, line.b]
                    .map(|end| canvas.pixel(end) / step)
                    .map(|p| [p.x.round() as i32, p.y.round() as i32]);
                let highest = strokes.entry(ends).or_insert(ratio);
                *highest = highest.max(ratio);
            }
        }
        let mut strokes: Vec<_> = strokes.into_iter().collect();
        strokes.sort_by(|a, b| a.1.total_cmp(&b.1));
        let path = |strokes: &[([[i32; 2]; 2], f64)]| -> String {
            let pixel = |[x, y]: [i32; 2]| {
                Coord {
                    x: x.into(),
                    y: y.into(),
                } * step
            };
            strokes
                .iter()
                .map(|(ends, _)| path_through(&ends.map(pixel)))
                .collect()
        };
        let length: f64 = self.along.iter().map(|piece| piece.length).sum();
        // The more line there is on the sheet, the thinner it must be.
        let width = (375.0 / (length / scale.factor * canvas.scale).sqrt()).clamp(1.0, 4.5);
        canvas.body += &format!(
            "<g opacity=\"0.45\">{}</g>",
            stroked(&path(&strokes), INK, width + 1.0)
        );
        for class in strokes.chunk_by(|a, b| ladder.colour(a.1) == ladder.colour(b.1)) {
            canvas.stroke(
                &path(class),
                ladder.colour(class[0].1).unwrap_or("white"),
                width,
            );
        }
        canvas.ratio_keys(
            ladder,
            if has_ratios {
                "the expected density"
            } else {
                "the mean density"
            },
        );
        format!(
            "The points are smoothed over {} along the lines. That is no test.",
            scale.length(self.bandwidth / scale.factor, 2)
        )
    }
}
