//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// A result whose error is nearstat's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The family that an [`Error`] belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option has an impossible value, or two options contradict each other.
    Usage,
    /// An input is missing, damaged or ambiguous.
    Input,
    /// An output cannot be written.
    Output,
    /// The coordinates cannot be brought into a metric plane.
    Crs,
    /// The study area is unusable, or does not fit the points.
    Window,
    /// There are too few points for what was asked.
    TooFewPoints,
    /// A documented limit was passed.
    Limit,
    /// The work was stopped by [`Progress::cancel`](crate::Progress::cancel).
    Cancelled,
}

/// Why nearstat gave no answer. It displays as "file, place: cause. Remedy".
///
/// If another library failed first, its error is the [`source`](std::error::Error::source).
#[derive(Debug, Clone)]
pub struct Error {
    details: Box<Details>,
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.details == other.details
    }
}

impl Eq for Error {}

// The source is never changed, so a panic cannot leave it broken.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<String>,
    cause: String,
    remedy: String,
}

impl Error {
    /// An error of a program built on nearstat, worded as its own are. The remedy is a sentence.
    pub fn new(kind: ErrorKind, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        let details = Details {
            kind,
            file: None,
            place: None,
            cause: cause.into(),
            remedy: remedy.into(),
        };
        Self {
            details: Box::new(details),
            source: None,
        }
    }

    pub(crate) fn usage(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, cause, remedy)
    }

    pub(crate) fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause, remedy)
    }

    pub(crate) fn window(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Window, cause, remedy)
    }

    pub(crate) fn limit(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, cause, remedy)
    }

    /// Names the file at fault, unless code closer to the fault already has.
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.details.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, record or feature at fault, unless code closer to the fault already has.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.details.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Keeps the error of another library that led to this one.
    #[cfg(feature = "formats")]
    pub(crate) fn caused_by(
        mut self,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        self.source = Some(source.into().into());
        self
    }

    /// Passes its cause and its remedy through `reword`.
    pub(crate) fn reworded(mut self, reword: impl Fn(&str) -> String) -> Self {
        self.details.cause = reword(&self.details.cause);
        self.details.remedy = reword(&self.details.remedy);
        self
    }

    /// The family of the error.
    pub fn kind(&self) -> ErrorKind {
        self.details.kind
    }

    /// What went wrong, without the file, the place or the remedy.
    pub fn cause(&self) -> &str {
        &self.details.cause
    }

    /// What the user can do about it.
    pub fn remedy(&self) -> &str {
        &self.details.remedy
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details {
            file,
            place,
            cause,
            remedy,
            ..
        } = &*self.details;
        match (file, place) {
            (Some(file), Some(place)) => write!(f, "{file}, {place}: ")?,
            (Some(one), None) | (None, Some(one)) => write!(f, "{one}: ")?,
            (None, None) => {}
        }
        write!(f, "{}. {remedy}", cause.trim_end_matches(['.', ' ', '\n']))
    }
}
