//! What differs for a pattern whose distances are routes along a network.

use serde::{Deserialize, Deserializer};

use super::Pattern;
use crate::base::error::{Error, ErrorKind, Result};
use crate::stats::statistic::Distance;

impl Pattern {
    pub(crate) fn is_on_network(&self) -> bool {
        self.space().network().is_some()
    }

    pub(crate) fn kind_of_distance(&self) -> Distance {
        if self.is_on_network() {
            Distance::Network
        } else {
            Distance::Straight
        }
    }

    /// The points as a map shows them, which on a network is where they were moved to.
    #[cfg(feature = "formats")]
    pub(crate) fn drawn_points(&self) -> &[geo::Coord] {
        let moved = self.tested().points();
        if self.is_on_network() && moved.len() == self.points().len() {
            moved
        } else {
            self.points()
        }
    }

    /// A figure that holds only where points can be anywhere in an area, or else NaN.
    pub(crate) fn only_in_areas(&self, figure: f64) -> f64 {
        if self.is_on_network() {
            f64::NAN
        } else {
            figure
        }
    }

    /// `what` is work on an area, and `instead` says what to do.
    pub(crate) fn refuse_network(&self, what: &str, instead: &str) -> Result<()> {
        if self.is_on_network() {
            return Err(Error::usage(
                format!("{what} of an area, and with `network` the points lie only on lines"),
                instead,
            ));
        }
        Ok(())
    }
}

/// Fails if every distance is NaN. `to` is "another" or "a target".
pub(crate) fn require_a_route(mut distances: impl Iterator<Item = f64>, to: &str) -> Result<()> {
    if distances.any(|distance| !distance.is_nan()) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::TooFewPoints,
        format!("no route along the network leads from any point to {to}"),
        "If the lines should meet, use `crossings=join` or a wider `join`.",
    ))
}

/// Reads a figure that JSON has as null on a network.
pub(crate) fn null_as_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
}
