//! Notices when PROJ only guesses the shift between two datums.

use geo::Coord;

use super::system::Crs;
use super::transform::Transform;
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};

/// Whether PROJ has nothing better than to take one datum for the other.
pub(crate) fn is_guessed(from: &Crs, to: &Crs) -> bool {
    let (Ok(from), Ok(to)) = (from.geographic(), to.geographic()) else {
        return false;
    };
    if from.same_as(&to) {
        return false;
    }
    from.entry()
        .zip(to.entry())
        .is_some_and(|(from, to)| from.has_only_ballpark_to(&to, None))
}

/// Whether some of the `places`, which are in the CRS `from`, are outside the area of every shift
/// that PROJ knows. It then makes none.
fn is_guessed_at(places: &[Coord], from: &Crs, to: &Crs) -> Result<bool> {
    /// A search of PROJ's database takes milliseconds.
    const MOST_ASKED: usize = 3;
    let [own, other] = [from.geographic()?, to.geographic()?];
    let (Some(own_entry), Some(other_entry), Some(turn)) = (own.entry(), other.entry(), own.turn())
    else {
        return Ok(false);
    };
    if own.same_as(&other) {
        return Ok(false);
    }
    let shift = Transform::new(&own, &other)?;
    let mut unmoved = Transform::new(from, &own)?.of(places.iter().copied());
    unmoved.retain(|&p| (shift.image(p).y - p.y).abs() < 1e-12);
    // Some datums are rightly taken for the same, as NAD83 and WGS 84 are.
    let mut asked = unmoved.into_iter().rev().take(MOST_ASKED);
    Ok(asked.any(|p| own_entry.has_only_ballpark_to(&other_entry, Some(p * (360.0 / turn)))))
}

/// The warning for a layer that is brought from its `own` CRS into that of the `study`, in which the
/// `places` show where that is.
pub(crate) fn guessed_shift(
    label: &str,
    own: Option<&Crs>,
    study: Option<&Crs>,
    places: &[Coord],
) -> Option<Warning> {
    let (own, study) = own.zip(study)?;
    if own.is_site_grid() || study.is_site_grid() {
        return None;
    }
    let (extent, remedy) = if is_guessed(own, study) {
        (
            "",
            "Declare the CRS by its EPSG code, or bring all layers into one CRS first",
        )
    } else if is_guessed_at(places, study, own).unwrap_or(false) {
        (
            " for some of the study area",
            "Bring all layers into one CRS first, with a shift of your choice",
        )
    } else {
        return None;
    };
    let message = format!(
        "{label}: PROJ knows no shift from the datum of {} to that of {}{extent}, and made none. The \
         two may be up to some hundred metres apart. {remedy}.",
        own.title(),
        study.title()
    );
    Some(Warning::new(WarningCode::GuessedDatumShift, message))
}
