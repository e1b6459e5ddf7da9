//! Numbers as people read them, for messages and reports.

/// A whole number with thousands separators.
pub(crate) fn count(n: usize) -> String {
    group(&n.to_string())
}

/// "1 point" or "2,000 points".
pub(crate) fn counted(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(n), if n == 1 { "" } else { "s" })
}

/// The form of a word that agrees with `n`.
pub(crate) fn agree<'a>(n: usize, one: &'a str, many: &'a str) -> &'a str {
    if n == 1 { one } else { many }
}

/// As in "a, b and c".
pub(crate) fn listed(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] => format!("{} and {last}", first.join(", ")),
    }
}

/// "3 of 287 points lie".
pub(crate) fn some_lie(some: usize, all: usize) -> String {
    format!(
        "{} of {} {}",
        count(some),
        counted(all, "point"),
        agree(some, "lies", "lie")
    )
}

/// `value` to `digits` significant digits. Digits before the decimal point are all kept.
pub(crate) fn figure(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let digits = digits.max(1);
    if !(1e-4..1e15).contains(&value.abs()) {
        return format!("{value:.*e}", digits - 1);
    }
    let decimals = (digits as i32 - 1 - value.abs().log10().floor() as i32).max(0);
    let text = format!("{:.*}", decimals as usize, value.abs());
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let fraction = fraction.trim_end_matches('0');
    let sign = if value < 0.0 { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{}{point}{fraction}", group(whole))
}

/// A coordinate, without the separators that would confuse a pair of them.
#[cfg(feature = "formats")]
pub(crate) fn coordinate(value: f64) -> String {
    figure(value, 7).replace(',', "")
}

/// The unit in which people read lengths of some size: many metres are kilometres, and many feet
/// are miles.
#[cfg(feature = "formats")]
#[derive(Clone, Copy)]
pub(crate) struct Readable<'a> {
    pub name: &'a str,
    /// How many of the results' unit it is.
    pub size: f64,
}

#[cfg(feature = "formats")]
impl<'a> Readable<'a> {
    /// For lengths of about `typical`, which is in `units`.
    pub(crate) fn near(typical: f64, units: &'a str) -> Self {
        let (name, size) = match units {
            "m" if typical >= 999.5 => ("km", 1000.0),
            "ft" if typical >= 9995.0 => ("mi", 5280.0),
            "us-ft" if typical >= 9995.0 => ("mi", 5280.0 * 0.999_998),
            _ => (units, 1.0),
        };
        Self { name, size }
    }

    /// A length in the results' unit, as a number in this one.
    pub(crate) fn number(&self, length: f64, digits: usize) -> String {
        rounded(length / self.size, digits)
    }

    /// The same with the unit's name.
    pub(crate) fn length(&self, length: f64, digits: usize) -> String {
        format!("{} {}", self.number(length, digits), self.name)
    }
}

/// A distance as people read it.
#[cfg(feature = "formats")]
pub(crate) fn distance(value: f64, units: &str, digits: usize) -> String {
    Readable::near(value, units).length(value, digits)
}

/// Two distances in one unit, so that they can be compared.
#[cfg(feature = "formats")]
pub(crate) fn two_distances(values: [f64; 2], units: &str, digits: usize) -> [String; 2] {
    let unit = Readable::near(
        values[0]
            .min(values[1])
            .max(values[0].max(values[1]) / 20.0),
        units,
    );
    values.map(|value| unit.length(value, digits))
}

/// An area as people read it. `value` is in square `units`.
#[cfg(feature = "formats")]
pub(crate) fn area(value: f64, units: &str, digits: usize) -> String {
    let Readable { name, size } = Readable::near(value.sqrt(), units);
    match value / (size * size) {
        many if (1e6..1e9).contains(&many) => {
            format!("{} million {name}²", rounded(many / 1e6, digits))
        }
        few => format!("{} {name}²", rounded(few, digits)),
    }
}

/// As `figure`, but whole digits beyond the significant ones become zeros.
#[cfg(feature = "formats")]
fn rounded(value: f64, digits: usize) -> String {
    let shortened = format!("{value:.*e}", digits.max(1) - 1).parse();
    figure(shortened.unwrap_or(value), digits)
}

fn group(digits: &str) -> String {
    let mut text = String::new();
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Cuts labels to `most` letters, unless two of `all` would then read alike.
#[cfg(feature = "formats")]
pub(crate) fn shortener<'a>(
    all: impl IntoIterator<Item = &'a str>,
    most: usize,
) -> impl Fn(&str) -> String {
    let cut = move |label: &str| match label.chars().nth(most) {
        Some(_) => label.chars().take(most - 1).chain(['…']).collect(),
        None => label.to_string(),
    };
    let mut owners = std::collections::HashMap::<String, std::collections::HashSet<&str>>::new();
    for label in all {
        owners.entry(cut(label)).or_default().insert(label);
    }
    move |label| match cut(label) {
        short if owners.get(&short).is_some_and(|owners| owners.len() > 1) => label.into(),
        short => short,
    }
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
pub(crate) fn round_down(limit: f64) -> f64 {
    let power = 10.0_f64.powf(limit.log10().floor());
    power
        * [5.0, 2.0]
            .into_iter()
            .find(|&step| step * power <= limit)
            .unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_their_magnitude() {
        assert_eq!(figure(480.70131, 7), "480.7013");
        assert_eq!(figure(-1234567.8, 3), "-1,234,568");
        assert_eq!(figure(0.002, 4), "0.002");
        assert_eq!(figure(3.17362e-54, 3), "3.17e-54");
        assert_eq!(figure(999.96, 4), "1,000");
        assert_eq!(counted(1000, "point"), "1,000 points");
    }

    #[cfg(feature = "formats")]
    #[test]
    fn large_lengths_and_areas_change_their_unit() {
        assert_eq!(distance(1_000_000.0, "m", 3), "1,000 km");
        assert_eq!(distance(121_972.0, "m", 4), "122 km");
        assert_eq!(distance(26_400.0, "ft", 3), "5 mi");
        assert_eq!(distance(26_412.0, "units", 3), "26,400 units");
        assert_eq!(two_distances([900.0, 1200.0], "m", 3), ["900 m", "1,200 m"]);
        assert_eq!(area(7_778_879_616_106.0, "m", 4), "7.779 million km²");
        assert_eq!(area(15_086_001.0, "m", 4), "15.09 km²");
        assert_eq!(area(900.0, "m", 4), "900 m²");
    }
}
