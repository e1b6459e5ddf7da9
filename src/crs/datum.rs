//! Notices when PROJ only guesses the shift between two datums.

use super::system::Crs;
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
        .is_some_and(|(from, to)| from.has_only_ballpark_to(&to))
}

/// The warning for a layer that is brought from its `own` CRS into that of the study.
pub(crate) fn guessed_shift(
    label: &str,
    own: Option<&Crs>,
    study: Option<&Crs>,
) -> Option<Warning> {
    let (own, study) = own.zip(study)?;
    if own.is_site_grid() || study.is_site_grid() || !is_guessed(own, study) {
        return None;
    }
    let message = format!(
        "{label}: PROJ knows no shift from the datum of {} to that of {}, and made none. The two \
         may be up to some hundred metres apart. Declare the CRS by its EPSG code, or bring all \
         layers into one CRS first.",
        own.title(),
        study.title()
    );
    Some(Warning::new(WarningCode::GuessedDatumShift, message))
}
