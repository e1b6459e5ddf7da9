//! The shell as a caller, and command lines that it would read back unchanged.

use std::ffi::OsStr;

use super::spelling::with_flags;
use crate::analyses::call::Caller;
use crate::base::progress::Progress;
use crate::base::spelling::Spelling;

/// `arguments` are those after the program's name.
pub fn caller(
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    progress: Progress,
) -> Caller {
    let mut words = vec!["nearstat".to_string()];
    for argument in arguments {
        words.push(quoted(&argument.as_ref().to_string_lossy()));
    }
    Caller {
        progress,
        invocation: words.join(" "),
        spelling: Spelling(with_flags),
    }
}

pub(super) fn quoted(word: &str) -> String {
    if cfg!(windows) {
        return quoted_for_powershell(word);
    }
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter.quote(word).unwrap_or_default().into()
}

/// Plain words and paths are left bare, so that most lines also suit the Command Prompt.
fn quoted_for_powershell(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || r"-_./\:=".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    let mut quoted = String::from("'");
    for c in word.chars() {
        // It also takes the typographic single quotes for quotes, and each is escaped by doubling.
        if "'‘’‚‛".contains(c) {
            quoted.push(c);
        }
        quoted.push(c);
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    use super::quoted_for_powershell;

    #[test]
    fn powershell_expands_nothing() {
        assert_eq!(
            quoted_for_powershell(r"D:\Données\a.shp"),
            r"D:\Données\a.shp"
        );
        assert_eq!(quoted_for_powershell("$(a); b"), "'$(a); b'");
        assert_eq!(quoted_for_powershell("kind = 'it’s'"), "'kind = ''it’’s'''");
        assert_eq!(quoted_for_powershell(""), "''");
    }
}
