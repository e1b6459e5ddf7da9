//! A condition that is ready to be tried on features.
//!
//! As in GDAL, text is compared without regard to the case of ASCII letters, but for `LIKE`. As in
//! SQL, a comparison with null is null, and so is its negation.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::cmp::Ordering;

use jiff::civil::DateTime;

use crate::io::dates::parse_loosely;
use crate::io::feature::{Feature, Value};

/// What an expression gives. Truth is the integer 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Type {
    Null,
    Integer,
    Real,
    Text,
    Date,
    DateTime,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Datum<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(Cow<'a, str>),
    Moment(DateTime),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// One element of a `LIKE` pattern.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Wildcard {
    AnyText,
    AnyLetter,
    Letter(char),
}

#[derive(Debug, Clone)]
pub(super) enum Expression {
    Constant(Datum<'static>),
    FeatureId,
    /// The field at a position.
    Field(usize, Type),
    Not(Box<Self>),
    And(Box<[Self; 2]>),
    Or(Box<[Self; 2]>),
    IsNull(Box<Self>),
    Compare(Box<[Self; 2]>, fn(Ordering) -> bool),
    In(Box<Self>, Vec<Self>),
    Like {
        text: Box<Self>,
        pattern: Box<Self>,
        escape: Option<char>,
        any_case: bool,
    },
    Calculate(Box<[Self; 2]>, Arithmetic),
    Concatenate(Vec<Self>),
    /// The text, the position of the first letter from 1 or from the end, and the length.
    Substring(Box<[Self; 3]>),
    Cast {
        value: Box<Self>,
        from: Type,
        to: Type,
    },
}

impl Expression {
    /// Fails with the text of a date that cannot be read, which must not pass for a null.
    pub(super) fn holds_for(&self, feature: &Feature) -> Result<bool, String> {
        let row = Row {
            feature,
            unreadable_date: OnceCell::new(),
        };
        let holds = self.evaluate(&row).truth() == Some(true);
        row.unreadable_date.into_inner().map_or(Ok(holds), Err)
    }

    fn evaluate<'a>(&'a self, row: &Row<'a>) -> Datum<'a> {
        let truth = |holds: bool| Datum::Integer(holds.into());
        match self {
            Self::Constant(Datum::Text(text)) => Datum::Text(Cow::Borrowed(text)),
            Self::Constant(datum) => datum.clone(),
            Self::FeatureId => Datum::Integer(row.feature.id),
            Self::Field(position, kind) => Datum::of(&row.feature.values[*position], *kind, row),
            Self::Not(inner) => inner
                .evaluate(row)
                .truth()
                .map_or(Datum::Null, |holds| truth(!holds)),
            Self::And(both) => {
                decided_by(false, both.iter().map(|side| side.evaluate(row).truth()))
            }
            Self::Or(either) => {
                decided_by(true, either.iter().map(|side| side.evaluate(row).truth()))
            }
            Self::IsNull(inner) => truth(inner.evaluate(row) == Datum::Null),
            Self::Compare(sides, accepts) => {
                let order = sides[0].evaluate(row).compare(&sides[1].evaluate(row));
                order.map_or(Datum::Null, |order| truth(accepts(order)))
            }
            Self::In(inner, list) => {
                let value = inner.evaluate(row);
                decided_by(
                    true,
                    list.iter()
                        .map(|item| value.compare(&item.evaluate(row)).map(Ordering::is_eq)),
                )
            }
            Self::Like {
                text,
                pattern,
                escape,
                any_case,
            } => match (text.evaluate(row), pattern.evaluate(row)) {
                (Datum::Text(text), Datum::Text(pattern)) => {
                    truth(is_like(&text, &wildcards(&pattern, *escape), *any_case))
                }
                _ => Datum::Null,
            },
            Self::Calculate(sides, operation) => {
                operation.apply(&sides[0].evaluate(row), &sides[1].evaluate(row))
            }
            Self::Concatenate(parts) => concatenate(parts.iter().map(|part| part.evaluate(row))),
            Self::Substring(arguments) => {
                let [text, first, length] =
                    arguments.each_ref().map(|argument| argument.evaluate(row));
                substring(&text, &first, &length)
            }
            Self::Cast { value, from, to } => row.cast(value.evaluate(row), *from, *to),
        }
    }
}

/// AND is decided by one false part and OR by one true part. Otherwise a null leaves them null.
fn decided_by(decisive: bool, parts: impl Iterator<Item = Option<bool>>) -> Datum<'static> {
    let mut otherwise = Datum::Integer((!decisive).into());
    for part in parts {
        match part {
            Some(holds) if holds == decisive => return Datum::Integer(decisive.into()),
            Some(_) => {}
            None => otherwise = Datum::Null,
        }
    }
    otherwise
}

/// A feature that a condition is being tried on.
struct Row<'a> {
    feature: &'a Feature,
    unreadable_date: OnceCell<String>,
}

impl<'a> Row<'a> {
    fn cast(&self, datum: Datum<'a>, from: Type, to: Type) -> Datum<'a> {
        if let (Datum::Text(text), Type::Date | Type::DateTime) = (&datum, to)
            && !text.trim().is_empty()
            && parse_loosely(text).is_none()
        {
            self.unreadable_date.get_or_init(|| text.to_string());
        }
        datum.cast(from, to)
    }
}

impl<'a> Datum<'a> {
    fn of(value: &'a Value, kind: Type, row: &Row<'a>) -> Self {
        match (value, kind) {
            (Value::Null, _) => Self::Null,
            (Value::Bool(truth), Type::Integer) => Self::Integer((*truth).into()),
            (Value::Int(number), Type::Integer) => Self::Integer(*number),
            (Value::Int(number), Type::Real) => Self::Real(*number as f64),
            (Value::Real(number), Type::Integer | Type::Real) => Self::Real(*number),
            (other, _) => row.cast(Self::Text(other.text()), Type::Text, kind),
        }
    }

    fn truth(&self) -> Option<bool> {
        self.real().map(|number| number != 0.0)
    }

    fn real(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::Moment(a), Self::Moment(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => {
                let lower = |byte: u8| byte.to_ascii_lowercase();
                Some(a.bytes().map(lower).cmp(b.bytes().map(lower)))
            }
            _ => self.real()?.partial_cmp(&other.real()?),
        }
    }

    pub(super) fn cast(self, from: Type, to: Type) -> Self {
        match (self, to) {
            (Self::Integer(number), Type::Real) => Self::Real(number as f64),
            (Self::Real(number), Type::Integer) => Self::Integer(number as i64),
            (Self::Integer(number), Type::Text) => Self::Text(number.to_string().into()),
            (Self::Real(number), Type::Text) => Self::Text(number.to_string().into()),
            (Self::Text(text), Type::Integer) => Self::Integer(
                text.trim()
                    .parse()
                    .unwrap_or_else(|_| leading_number(&text) as i64),
            ),
            (Self::Text(text), Type::Real) => Self::Real(leading_number(&text)),
            (Self::Text(text), Type::Date | Type::DateTime) => {
                parse_loosely(&text).map_or(Self::Null, Self::Moment)
            }
            (Self::Moment(moment), Type::Text) => {
                let form = if from == Type::Date {
                    "%Y/%m/%d"
                } else {
                    "%Y/%m/%d %H:%M:%S"
                };
                Self::Text(moment.strftime(form).to_string().into())
            }
            (same, _) => same,
        }
    }
}

/// The number that a text starts with, or 0.
fn leading_number(text: &str) -> f64 {
    const LONGEST: usize = 64;
    let text = text.trim_start();
    let ends = (1..=text.len().min(LONGEST)).rev();
    ends.filter_map(|end| text.get(..end)?.parse().ok())
        .next()
        .unwrap_or(0.0)
}

impl Arithmetic {
    fn apply(self, a: &Datum, b: &Datum) -> Datum<'static> {
        let (Some(x), Some(y)) = (a.real(), b.real()) else {
            return Datum::Null;
        };
        // GDAL's answer to a division by 0.
        if matches!(self, Self::Divide | Self::Remainder) && y == 0.0 {
            return Datum::Integer(i32::MAX.into());
        }
        if let (&Datum::Integer(a), &Datum::Integer(b)) = (a, b) {
            let result = match self {
                Self::Add => a.checked_add(b),
                Self::Subtract => a.checked_sub(b),
                Self::Multiply => a.checked_mul(b),
                Self::Divide => a.checked_div(b),
                Self::Remainder => a.checked_rem(b),
            };
            return result.map_or(Datum::Null, Datum::Integer);
        }
        Datum::Real(match self {
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Divide => x / y,
            Self::Remainder => x % y,
        })
    }
}

fn concatenate<'a>(parts: impl Iterator<Item = Datum<'a>>) -> Datum<'static> {
    let mut whole = String::new();
    for part in parts {
        let Datum::Text(part) = part else {
            return Datum::Null;
        };
        whole += &part;
    }
    Datum::Text(whole.into())
}

fn substring(text: &Datum, first: &Datum, length: &Datum) -> Datum<'static> {
    let (Datum::Text(text), Some(first), Some(length)) = (text, first.real(), length.real()) else {
        return Datum::Null;
    };
    let skipped = if first < 0.0 {
        text.chars().count() as f64 + first
    } else {
        first - 1.0
    };
    Datum::Text(
        text.chars()
            .skip(skipped as usize)
            .take(length as usize)
            .collect(),
    )
}

fn wildcards(pattern: &str, escape: Option<char>) -> Vec<Wildcard> {
    let mut letters = pattern.chars();
    let mut wildcards = Vec::new();
    while let Some(letter) = letters.next() {
        wildcards.push(match letter {
            _ if Some(letter) == escape => Wildcard::Letter(letters.next().unwrap_or(letter)),
            '%' => Wildcard::AnyText,
            '_' => Wildcard::AnyLetter,
            _ => Wildcard::Letter(letter),
        });
    }
    wildcards
}

/// On a mismatch only the latest `%` needs to take one more letter, so no pattern is slow.
fn is_like(text: &str, pattern: &[Wildcard], any_case: bool) -> bool {
    let letters: Vec<char> = text.chars().collect();
    let mut in_text = 0;
    let mut in_pattern = 0;
    let mut retry = None;
    while let Some(&letter) = letters.get(in_text) {
        let fits = match pattern.get(in_pattern) {
            Some(Wildcard::AnyText) => {
                in_pattern += 1;
                retry = Some((in_text, in_pattern));
                continue;
            }
            Some(Wildcard::AnyLetter) => true,
            Some(Wildcard::Letter(own)) => {
                *own == letter || any_case && own.eq_ignore_ascii_case(&letter)
            }
            None => false,
        };
        if fits {
            in_text += 1;
            in_pattern += 1;
        } else if let Some((text_then, pattern_then)) = retry {
            in_text = text_then + 1;
            in_pattern = pattern_then;
            retry = Some((in_text, in_pattern));
        } else {
            return false;
        }
    }
    pattern[in_pattern..]
        .iter()
        .all(|&rest| rest == Wildcard::AnyText)
}
