//! The limits that every input is checked against on entry. `docs/formats.md` lists them.

use super::error::{Error, Result};

/// Largest coordinate magnitude. Beyond it a double no longer resolves one unit.
pub(crate) const COORDINATE: f64 = 1e15;
/// Points in one pattern, which are numbered with 32 bits.
pub(crate) const POINTS: usize = 2_000_000_000;
/// Neighbour orders.
pub(crate) const ORDERS: usize = 500;
/// Points times neighbour orders.
pub(crate) const NEIGHBOURS: usize = 2_000_000_000;
/// Simulations in one test.
pub(crate) const SIMULATIONS: usize = 1_000_000;
/// Cells along one side of F's grid.
pub(crate) const GRID: usize = 1_000_000;
/// F's test locations inside the window.
pub(crate) const TEST_LOCATIONS: usize = 25_000_000;
/// Values held for the envelopes: curves times distances times simulations.
pub(crate) const ENVELOPE_VALUES: usize = 200_000_000;
/// Points in one simulated pattern.
pub(crate) const SIMULATED_POINTS: usize = 200_000_000;

/// Levels of nesting in JSON and in geometry collections.
#[cfg(feature = "formats")]
pub(crate) const NESTING: usize = 100;
/// Bytes in one feature or table row.
#[cfg(feature = "formats")]
pub(crate) const RECORD_BYTES: usize = 512 << 20;
/// Bytes that a zip file or workbook unpacks to.
#[cfg(feature = "formats")]
pub(crate) const UNPACKED_BYTES: u64 = 16 << 30;
/// Attribute fields in one layer.
#[cfg(feature = "formats")]
pub(crate) const FIELDS: usize = 20_000;

/// Refuses a `value` of `what` that is above `limit`.
pub(crate) fn check(what: &str, value: usize, limit: usize) -> Result<()> {
    if value <= limit {
        return Ok(());
    }
    Err(Error::limit(
        format!("{what} is {value}, above the limit of {limit}"),
        "Use a smaller value.",
    ))
}

/// Refuses a distance for `option` that is not above 0.
pub(crate) fn check_distance(option: &str, given: Option<f64>, remedy: &str) -> Result<()> {
    match given {
        Some(value) if !(value > 0.0 && value.is_finite()) => Err(Error::usage(
            format!("`{option}` is not a distance above 0"),
            remedy,
        )),
        _ => Ok(()),
    }
}

/// Refuses the distances of a curve, unless each is finite and at least 0.
pub(crate) fn check_r(r: &[f64]) -> Result<()> {
    if r.iter().all(|r| (0.0..=COORDINATE).contains(r)) {
        return Ok(());
    }
    Err(Error::usage(
        "`r` holds a negative or infinite distance",
        "Give distances of 0 or more.",
    ))
}

/// Whether both coordinates are finite and within [`COORDINATE`].
pub(crate) fn is_usable(point: geo::Coord) -> bool {
    point.x.abs() <= COORDINATE && point.y.abs() <= COORDINATE
}

/// Fails on the first point that is not usable.
pub(crate) fn check_usable(points: impl IntoIterator<Item = geo::Coord>) -> Result<()> {
    match points.into_iter().find(|&p| !is_usable(p)) {
        Some(p) => Err(unusable(p)),
        None => Ok(()),
    }
}

/// The error for a point that fails [`is_usable`].
pub(crate) fn unusable(point: geo::Coord) -> Error {
    Error::input(
        format!(
            "({:e}, {:e}) is not a location: coordinates must be finite and within ±1e15",
            point.x, point.y
        ),
        "It may be a no-data marker; correct or remove it.",
    )
}
