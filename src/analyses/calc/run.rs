//! The z-tests of a count, an area and a mean distance.

use std::f64::consts::PI;

use serde::Serialize;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::warning::Warning;
use crate::stats::hypothesis::{Method, Test, TestOptions};
use crate::stats::nearest::clark_evans::{self, ClarkEvans, ZTest, donnelly, uncorrected};

/// The test from summary figures alone.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Calculation {
    /// The uncorrected index, and Donnelly's if a perimeter was given.
    pub clark_evans: ClarkEvans,
    /// Donnelly's z-test if a perimeter was given, else the uncorrected one.
    pub test: Test,
    /// Caveats.
    pub warnings: Vec<Warning>,
}

/// Tests `n` points in an `area` from their mean nearest-neighbour distance, all in one unit.
///
/// ```
/// use nearstat::{TestOptions, Verdict, calculate};
///
/// let result = calculate(120, 16.0, 0.14, None, &TestOptions::default())?;
/// assert!((result.test.index - 0.7668).abs() < 1e-4);
/// assert_eq!(result.test.verdict, Verdict::Clustered);
/// # Ok::<(), nearstat::Error>(())
/// ```
pub fn calculate(
    n: usize,
    area: f64,
    mean_distance: f64,
    perimeter: Option<f64>,
    options: &TestOptions,
) -> Result<Calculation> {
    options.check()?;
    if n < 2 {
        return Err(Error::new(
            ErrorKind::Usage,
            format!("`n` is {n}"),
            "At least 2 points are needed.",
        ));
    }
    for (option, value, least) in [
        ("`area`", area, 1e-100),
        ("`mean_distance`", mean_distance, 0.0),
        ("`perimeter`", perimeter.unwrap_or(1.0), 1e-100),
    ] {
        if !(least..1e100).contains(&value) {
            return Err(Error::usage(
                format!("{option} is {value}"),
                "Give a finite, positive number.",
            ));
        }
    }
    // A rounded figure for a circle may fall a little short.
    if perimeter.is_some_and(|perimeter| perimeter < 0.97 * (4.0 * PI * area).sqrt()) {
        let cause = "the perimeter is too short to enclose the area, even as a circle";
        return Err(Error::input(
            cause,
            "Check that `perimeter` and `area` are in the same units.",
        ));
    }
    let z_test = |null| ZTest::new(mean_distance, null, options.alternative);
    let none = z_test(uncorrected(n, n as f64 / area));
    let donnelly = perimeter.map(|perimeter| z_test(donnelly(n, area, perimeter)));
    let test = match donnelly {
        Some(donnelly) => donnelly.headline(Method::Donnelly, options),
        None => none.headline(Method::None, options),
    };
    Ok(Calculation {
        warnings: clark_evans::warnings(n, none.index),
        clark_evans: ClarkEvans {
            none,
            donnelly,
            cdf: None,
            guard: None,
            cdf_is_sound: false,
        },
        test,
    })
}
