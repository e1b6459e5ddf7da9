//! Units of length and area, and quantities that carry one.

use std::fmt;
use std::str::FromStr;

use super::error::{Error, Result};

/// A unit of length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Unit {
    /// `m`
    #[default]
    #[cfg_attr(feature = "command", value(name = "m"))]
    Metre,
    /// `km`
    #[cfg_attr(feature = "command", value(name = "km"))]
    Kilometre,
    /// `ft`, the international foot.
    #[cfg_attr(feature = "command", value(name = "ft"))]
    Foot,
    /// `us-ft`, the US survey foot.
    #[cfg_attr(feature = "command", value(name = "us-ft"))]
    UsSurveyFoot,
    /// `mi`, the international mile.
    #[cfg_attr(feature = "command", value(name = "mi"))]
    Mile,
    /// `cm`
    #[cfg_attr(feature = "command", value(name = "cm"))]
    Centimetre,
    /// `mm`
    #[cfg_attr(feature = "command", value(name = "mm"))]
    Millimetre,
    /// `um`, the micrometre.
    #[cfg_attr(feature = "command", value(name = "um", alias = "µm", alias = "μm"))]
    Micrometre,
    /// `px`, the pixel of an image, which converts to no other unit.
    #[cfg_attr(feature = "command", value(name = "px"))]
    Pixel,
}

impl Unit {
    /// Its length in metres, or NaN for a pixel.
    pub fn metres(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Kilometre => 1000.0,
            Self::Foot => 0.3048,
            Self::UsSurveyFoot => 1200.0 / 3937.0,
            Self::Mile => 1609.344,
            Self::Centimetre => 0.01,
            Self::Millimetre => 0.001,
            Self::Micrometre => 1e-6,
            Self::Pixel => f64::NAN,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Metre => "m",
            Self::Kilometre => "km",
            Self::Foot => "ft",
            Self::UsSurveyFoot => "us-ft",
            Self::Mile => "mi",
            Self::Centimetre => "cm",
            Self::Millimetre => "mm",
            Self::Micrometre => "um",
            Self::Pixel => "px",
        })
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" => Ok(Self::Metre),
            "km" => Ok(Self::Kilometre),
            "ft" | "foot" | "feet" => Ok(Self::Foot),
            "us-ft" => Ok(Self::UsSurveyFoot),
            "mi" | "mile" | "miles" => Ok(Self::Mile),
            "cm" => Ok(Self::Centimetre),
            "mm" => Ok(Self::Millimetre),
            "um" | "µm" | "μm" => Ok(Self::Micrometre),
            "px" => Ok(Self::Pixel),
            _ => Err(Error::usage(
                format!("'{text}' is not a unit of length"),
                "Use m, km, ft, us-ft, mi, cm, mm, um or px.",
            )),
        }
    }
}

/// A distance as a user gives it: `250`, which is in the unit of the results, or `0.5mi`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Length {
    /// The number.
    pub value: f64,
    /// Its unit, if it has one of its own.
    pub unit: Option<Unit>,
}

impl Length {
    /// The length in `unit`, which a bare number is taken to be in already. It is NaN between pixels and
    /// another unit.
    pub fn to(self, unit: Unit) -> f64 {
        match self.unit {
            Some(own) if own != unit => self.value * (own.metres() / unit.metres()),
            _ => self.value,
        }
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (value, unit) = split(text, "250, 250m or 0.5mi")?;
        Ok(Self {
            value,
            unit: unit.map(str::parse).transpose()?,
        })
    }
}

/// An area as a user gives it: `16`, `16km2` or `40ha`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Area {
    /// The number, in squares of `unit`.
    pub value: f64,
    /// The side of its unit, if it has one of its own.
    pub unit: Option<Unit>,
}

impl Area {
    /// The area in squares of `unit`, which a bare number is taken to be in already.
    pub fn to(self, unit: Unit) -> f64 {
        self.value
            * Length {
                value: 1.0,
                unit: self.unit,
            }
            .to(unit)
            .powi(2)
    }
}

impl FromStr for Area {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (value, unit) = split(text, "16, 16km2 or 40ha")?;
        let Some(unit) = unit else {
            return Ok(Self { value, unit: None });
        };
        let (factor, side) = match unit.to_lowercase().as_str() {
            "ha" => (1e4, Some(Unit::Metre)),
            "ac" | "acre" | "acres" => (43_560.0, Some(Unit::Foot)),
            unit => (
                1.0,
                ["^2", "2", "²"]
                    .iter()
                    .find_map(|square| unit.strip_suffix(square)?.parse().ok()),
            ),
        };
        let unknown = || {
            Error::usage(
                format!("'{unit}' is not a unit of area"),
                "Use m2, km2, ha, ft2, us-ft2, mi2 or acre.",
            )
        };
        Ok(Self {
            value: value * factor,
            unit: Some(side.ok_or_else(unknown)?),
        })
    }
}

/// The longest finite number that starts `text`, and any unit after it.
fn split<'a>(text: &'a str, examples: &str) -> Result<(f64, Option<&'a str>)> {
    let text = text.trim();
    let number = |end: usize| Some((text.get(..end)?.parse::<f64>().ok()?, text[end..].trim()));
    match (1..=text.len()).rev().find_map(number) {
        Some((value, unit))
            if value.is_finite() && unit.chars().next().is_none_or(char::is_alphabetic) =>
        {
            Ok((value, (!unit.is_empty()).then_some(unit)))
        }
        _ => Err(Error::usage(
            format!("'{text}' is not a number"),
            format!("Write it as {examples}, with a decimal point."),
        )),
    }
}
