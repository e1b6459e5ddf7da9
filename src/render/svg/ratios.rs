//! Shades a map by how many times chance each place has.

use super::canvas::Canvas;

/// Multiples of what chance would give, and the colour above each.
const LIMITS: [f64; 6] = [-1.0, 0.5, 1.25, 2.0, 4.0, 8.0];

const COLOURS: [&str; 6] = [
    "#dcebf5", "#fdfbe9", "#fee6a8", "#fdbf6f", "#f58c4b", "#d9532e",
];

impl Canvas {
    /// Shades a survey of ratios, and adds the legend, which calls them times `of`.
    pub(crate) fn shade_ratios(&mut self, survey: &[f64], of: &str) {
        self.shade(survey, &LIMITS, &COLOURS);
        self.shade_keys(
            &LIMITS,
            &COLOURS,
            format!("Under {} times {of}", LIMITS[1]),
            "",
        );
    }
}
