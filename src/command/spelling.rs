//! The options that a message names, as flags or as Python's keywords.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use clap::{Arg, CommandFactory};

use super::cli::Cli;
use crate::analyses::ANALYSES;
use crate::analyses::definition::{Definition, complaint, name_of};
use crate::base::error::Error;
use crate::base::spelling::rename_options;

/// Every option of every command, by the name of its field.
static OPTIONS: LazyLock<BTreeMap<String, Arg>> = LazyLock::new(|| {
    let mut options = BTreeMap::new();
    for parser in ANALYSES
        .iter()
        .map(Definition::parser)
        .chain([Cli::command()])
    {
        let named = parser
            .get_arguments()
            .filter(|option| !option.is_positional());
        options.extend(named.map(|option| (option.get_id().to_string(), option.clone())));
    }
    options
});

pub(super) fn with_flags(message: &str) -> String {
    rename_options(message, |field, value| {
        let flag = match name_of(OPTIONS.get(field)?) {
            "k" => "-k".into(),
            name => format!("--{name}"),
        };
        Some(match value {
            Some(value) => format!("{flag} {value}"),
            None => flag,
        })
    })
}

pub(super) fn with_marks(message: &str) -> String {
    rename_options(message, |field, value| {
        let value = value.map_or(String::new(), |value| format!("={value}"));
        Some(format!("`{}{value}`", name_of(OPTIONS.get(field)?)))
    })
}

pub(super) fn keyword(option: &Arg) -> String {
    name_of(option).replace('-', "_")
}

pub(super) fn with_keywords(message: &str) -> String {
    rename_options(message, |field, value| {
        let option = OPTIONS.get(field)?;
        let keyword = keyword(option);
        Some(match value {
            None if option.get_action().takes_values() => format!("`{keyword}`"),
            None => format!("`{keyword}=True`"),
            Some(value) if value.parse::<f64>().is_ok() => format!("`{keyword}={value}`"),
            Some(value) => format!("`{keyword}=\"{value}\"`"),
        })
    })
}

/// The parser's complaint, in which `--max-share <SHARE>` becomes `max_share`.
pub(super) fn complaint_with_keywords(error: clap::Error) -> Error {
    let error = complaint(error);
    let mut words: Vec<String> = Vec::new();
    for word in error.cause().split(' ') {
        let bare = word.trim_matches(['\'', ':', '<', '>']);
        if let Some(flag) = bare.strip_prefix("--") {
            words.push(format!("`{}`", flag.replace('-', "_")));
        } else if !word.trim_start_matches('\'').starts_with('<') {
            words.push(word.into());
        } else if let Some(keyword) = words.last_mut().filter(|last| last.ends_with('`')) {
            // The flag's value has no name in Python.
            keyword.extend(word.matches(':'));
        } else {
            words.push(format!("`{}`", bare.to_lowercase()));
        }
    }
    Error::usage(words.join(" "), error.remedy())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_caller_reads_options_as_it_writes_them() {
        let message = "Try `filter`, `k=2`, `window_crs=none` or `overwrite`, but not `colour`.";
        assert_eq!(
            with_flags(message),
            "Try --where, -k 2, --window-crs none or --overwrite, but not `colour`."
        );
        assert_eq!(
            with_keywords(message),
            "Try `where`, `k=2`, `window_crs=\"none\"` or `overwrite=True`, but not `colour`."
        );
    }
}
