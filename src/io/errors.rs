//! The errors that the readers and writers share.

use std::io;

use crate::base::error::{Error, ErrorKind};

/// How the remedy of a failed write ends, for as long as that is true.
pub(super) const NOTHING_REPLACED: &str = "Nothing was replaced.";

pub(crate) fn damaged(cause: impl Into<String>) -> Error {
    Error::input(
        cause,
        "The file is damaged or incomplete: copy or export it again.",
    )
}

pub(crate) fn changed() -> Error {
    Error::input("it changed while it was being read", "Try again.")
}

/// Whether Windows refused a file because another program has opened or locked it.
pub(crate) fn is_held_elsewhere(error: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows)
        && matches!(
            error.raw_os_error(),
            Some(SHARING_VIOLATION | LOCK_VIOLATION)
        )
}

pub(crate) fn unreadable(source: io::Error) -> Error {
    let error = match source.kind() {
        io::ErrorKind::NotFound => {
            Error::input("there is no such file", "Check the name and the folder.")
        }
        io::ErrorKind::UnexpectedEof => damaged("it ends too early"),
        _ if is_held_elsewhere(&source) => Error::input(
            "another program has it open",
            "Close it there, and try again.",
        ),
        _ => Error::input(
            format!("it cannot be read ({source})"),
            "Check the file and its permissions.",
        ),
    };
    error.caused_by(source)
}

pub(crate) fn unwritable(source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    let source = source.into();
    let remedy = format!("Check the free space and the folder's permissions. {NOTHING_REPLACED}");
    Error::new(
        ErrorKind::Output,
        format!("it cannot be written ({source})"),
        remedy,
    )
    .caused_by(source)
}

pub(crate) fn already_there(what: &str) -> Error {
    let remedy = "Add `overwrite` to replace it, or choose another name.";
    Error::new(ErrorKind::Output, format!("{what} exists already"), remedy)
}
