//! Messages name an option by its field, in backticks. This turns that into what a caller types.

/// Respells the options that a message names, for an interface that has its own names for them.
///
/// Messages name an option in backticks by its field, with any value after an equals sign. `spell`
/// gets the two, and gives the new text, or `None` to leave it.
///
/// ```
/// let remedy = "Use a narrower `guard`, or `nsim=0`.";
/// let for_a_shell = nearstat::rename_options(remedy, |name, value| match value {
///     Some(value) => Some(format!("--{name} {value}")),
///     None => Some(format!("--{name}")),
/// });
/// assert_eq!(for_a_shell, "Use a narrower --guard, or --nsim 0.");
/// ```
pub fn rename_options(
    message: &str,
    spell: impl Fn(&str, Option<&str>) -> Option<String>,
) -> String {
    let mut renamed = String::with_capacity(message.len());
    let mut rest = message;
    while let Some((before, after)) = rest.split_once('`') {
        renamed += before;
        let (option, beyond) = after.split_once('`').unwrap_or_default();
        let (name, value) = match option.split_once('=') {
            Some((name, value)) => (name, Some(value)),
            None => (option, None),
        };
        let is_name = !name.is_empty()
            && name
                .bytes()
                .all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        if is_name && let Some(spelled) = spell(name, value) {
            renamed += &spelled;
            rest = beyond;
        } else {
            renamed.push('`');
            rest = after;
        }
    }
    renamed + rest
}

/// One caller's way to write options. By default they stay as the library's fields.
#[cfg(feature = "formats")]
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spelling(pub fn(&str) -> String);

#[cfg(feature = "formats")]
impl Spelling {
    pub(crate) fn apply(self, message: &str) -> String {
        self.0(message)
    }

    pub(crate) fn apply_to(self, warnings: &mut [super::warning::Warning]) {
        for warning in warnings {
            warning.message = self.apply(&warning.message);
        }
    }
}

#[cfg(feature = "formats")]
impl Default for Spelling {
    fn default() -> Self {
        Self(str::to_string)
    }
}

/// Two results are the same, whoever they are worded for.
#[cfg(feature = "formats")]
impl PartialEq for Spelling {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
