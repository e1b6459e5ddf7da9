//! Shades a map by how many times chance each place has.

use super::canvas::Canvas;

/// Multiples of what chance would give, from the narrowest classes to the widest. Each has the colour
/// above it. The rates of a disease may differ by a tenth, and the density of crime fiftyfold.
const LADDERS: [[f64; 7]; 5] = [
    [-1.0, 0.9, 0.95, 1.05, 1.1, 1.15, 1.2],
    [-1.0, 0.8, 0.9, 1.1, 1.2, 1.35, 1.5],
    [-1.0, 0.6, 0.8, 1.2, 1.5, 2.0, 3.0],
    [-1.0, 0.25, 0.5, 1.5, 2.5, 4.0, 8.0],
    [-1.0, 0.25, 0.5, 2.0, 5.0, 15.0, 50.0],
];
const COLOURS: [&str; 7] = [
    "#bcd9ec", "#dcebf5", "#fdfbe9", "#fee6a8", "#fdbf6f", "#f58c4b", "#d9532e",
];
/// At most this share of a map is in the highest class, and a sixth as much is far beyond its limit.
const TOP_SHARE: f64 = 0.03;

/// The classes of a map and of its close-ups.
#[derive(Clone, Copy)]
pub(crate) struct Ladder(&'static [f64; 7]);

impl Ladder {
    /// The narrowest classes that hold nearly all of some ratios, which may be NaN.
    pub(crate) fn suiting(ratios: &[f64]) -> Self {
        let above = |limit: f64| ratios.iter().filter(|&&ratio| ratio > limit).count() as f64;
        let most = TOP_SHARE * above(0.0);
        let narrowest = LADDERS
            .iter()
            .find(|limits| above(limits[6]) <= most && above(3.0 * limits[6]) <= most / 6.0);
        Self(narrowest.unwrap_or(&LADDERS[LADDERS.len() - 1]))
    }

    /// `None` for NaN.
    pub(crate) fn colour(self, ratio: f64) -> Option<&'static str> {
        let above = self.0.partition_point(|&limit| limit < ratio);
        Some(COLOURS[above.checked_sub(1)?])
    }
}

impl Canvas {
    pub(crate) fn shade_ratios(&mut self, survey: &[f64], ladder: Ladder) {
        self.shade(survey, ladder.0, &COLOURS);
    }

    /// The legend, which calls the ratios times `of`.
    pub(crate) fn ratio_keys(&mut self, Ladder(limits): Ladder, of: &str) {
        self.shade_keys(
            limits,
            &COLOURS,
            format!("Under {} times {of}", limits[1]),
            "",
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_that_differ_a_little_or_a_lot_both_get_many_colours() {
        for spread in [1.15_f64, 1.5, 3.0, 30.0] {
            let ratios: Vec<f64> = (-50..=50)
                .map(|step| spread.powf(f64::from(step) / 50.0))
                .collect();
            let ladder = Ladder::suiting(&ratios);
            let mut colours: Vec<_> = ratios.iter().map(|&ratio| ladder.colour(ratio)).collect();
            colours.dedup();
            assert!(
                colours.len() >= 5 && ladder.colour(f64::NAN).is_none(),
                "{spread}"
            );
        }
    }
}
