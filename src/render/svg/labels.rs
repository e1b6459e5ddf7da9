//! Puts numbers and names on a map, each by its own place and clear of the others.

use std::f64::consts::TAU;

use geo::Coord;

use super::canvas::{CLOSE_UP_FONT, Canvas, path_through};
use crate::geometry::planar::Bounds;

/// The colour of a numbered shape and of its number.
pub(crate) const MARKED: &str = "#3b0f70";
/// The radius of the disc that a number stands in, in pixels.
const BADGE: f64 = 9.0;
const ROOM_FOR_A_BADGE: f64 = 13.0;

impl Canvas {
    /// Numbers some shapes from 1. Each has a pixel within it, and how far it reaches from there.
    pub(crate) fn numbers(&mut self, shapes: &[(Coord, f64)]) {
        // No number may hide a small shape, or stand where that of a large one belongs.
        let middles = shapes
            .iter()
            .map(|&(centre, reach)| Bounds::of([centre]).grown(reach.min(BADGE)));
        self.crowded.extend(middles);
        for (number, &(centre, reach)) in (1..).zip(shapes) {
            self.number(number, centre, reach);
        }
    }

    /// Takes a box for a label, if it is free and on the sheet.
    fn claim(&mut self, wanted: Bounds) -> bool {
        let is_on_sheet = [wanted.min, wanted.max]
            .iter()
            .all(|&p| self.frame().distance2(p) == 0.0);
        let is_free = is_on_sheet && !self.crowded.iter().any(|taken| taken.meets(&wanted));
        self.crowded.extend(is_free.then_some(wanted));
        is_free
    }

    /// The number stands on a shape that is large enough, and else as near as there is room, with a line to it.
    fn number(&mut self, number: usize, centre: Coord, reach: f64) {
        const DIRECTIONS: u32 = 12;
        let way = |turn: u32| {
            Coord::from((TAU * (0.5 + f64::from(turn) / f64::from(DIRECTIONS))).sin_cos())
        };
        let rings = if reach < ROOM_FOR_A_BADGE { 0..8 } else { 0..0 };
        let mut places = rings.flat_map(|ring| {
            let distance = reach + BADGE * (1.3 + 1.2 * f64::from(ring));
            (0..DIRECTIONS).map(move |turn| (way(turn), distance))
        });
        let free = places.find(|&(way, distance)| {
            self.claim(Bounds::of([centre + way * distance]).grown(BADGE))
        });
        let (way, distance) = free.unwrap_or_default();
        let at = centre + way * distance;
        if distance > reach + BADGE {
            self.stroke(&path_through(&[centre + way * reach, at]), MARKED, 1.2);
        }
        self.body += &format!(
            "<circle cx=\"{0:.1}\" cy=\"{1:.1}\" r=\"{BADGE}\" fill=\"{MARKED}\"/><text x=\"{0:.1}\" y=\"{2:.1}\" \
             text-anchor=\"middle\" font-size=\"12\" font-weight=\"bold\" fill=\"white\">{number}</text>\n",
            at.x,
            at.y,
            at.y + 4.2
        );
    }

    /// Writes a name at a pixel of a close-up, or just above or below it, if there is room.
    pub(crate) fn name(&mut self, name: &str, at: Coord, rises: &[f64]) {
        let half = Coord {
            x: 0.29 * name.chars().count() as f64,
            y: 0.55,
        } * CLOSE_UP_FONT;
        let mut places = rises.iter().map(|rise| {
            at - Coord {
                x: 0.0,
                y: rise * CLOSE_UP_FONT,
            }
        });
        if let Some(free) = places.find(|&p| self.claim(Bounds::of([p - half, p + half]))) {
            self.label(free, name);
        }
    }
}
