//! The words of a condition: which names it has, and what each is compared with.
//!
//! SQLite parses and evaluates it. This only finds what must be prepared for that, or refused.

#[derive(Debug, Clone, PartialEq)]
enum Word {
    /// Without its quotation marks, as is a name.
    Text(String),
    Name(String),
    /// With any dashes and slashes in it, which show a date that lacks its quotation marks.
    Number(String),
    Sign(String),
}

pub(super) struct Words {
    words: Vec<Word>,
    /// The condition with backticks for its double quotes. SQLite takes an unknown name in double quotes
    /// for text, so that a mistyped field would select every row.
    pub sql: String,
}

/// How a field is compared.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Uses {
    /// Whether it is ever asked to be less or greater than something.
    pub is_ordered: bool,
    /// The texts that it is compared with in any way, and those that it is ordered against.
    pub texts: Vec<String>,
    pub bounds: Vec<String>,
    /// The same for what is written without quotation marks.
    pub numbers: Vec<String>,
    pub has_numeric_bound: bool,
}

const ORDERS: [&str; 5] = ["<", "<=", ">", ">=", "between"];
const MATCHES: [&str; 5] = ["=", "==", "<>", "!=", "is"];

impl Word {
    fn is_any(&self, spellings: &[&str]) -> bool {
        let (Self::Name(word) | Self::Sign(word)) = self else {
            return false;
        };
        spellings
            .iter()
            .any(|spelling| word.eq_ignore_ascii_case(spelling))
    }
}

/// The length of a quotation up to its `closing` mark, which stands for itself where it is doubled.
fn quotation_length(text: &str, closing: char) -> usize {
    let mut end = 1;
    while let Some(length) = text[end..].find(closing) {
        end += length + 1;
        if !text[end..].starts_with(closing) {
            return end;
        }
        end += 1;
    }
    text.len()
}

/// The word that a text starts with, unless that is a space or a comment, and its length.
fn first_word(text: &str, first: char) -> (Option<Word>, usize) {
    let run =
        |belongs: &dyn Fn(char) -> bool| &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())];
    let until = |end: &str| text.find(end).map_or(text.len(), |at| at + end.len());
    let plain = |kind: fn(String) -> Word, word: &str| (Some(kind(word.into())), word.len());
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$' || !c.is_ascii();
    match first {
        '\'' | '"' | '`' | '[' => {
            let closing = if first == '[' { ']' } else { first };
            let length = quotation_length(text, closing);
            let inner = text[1..length].strip_suffix(closing).unwrap_or_default();
            let inner = inner.replace(&format!("{closing}{closing}"), &closing.to_string());
            let kind = if first == '\'' {
                Word::Text
            } else {
                Word::Name
            };
            (Some(kind(inner)), length)
        }
        _ if text.starts_with("--") => (None, until("\n")),
        _ if text.starts_with("/*") => (None, until("*/")),
        // The sign of a number does not matter here.
        _ if first.is_ascii_whitespace() || first == '-' => (None, 1),
        '0'..='9' | '.' => plain(
            Word::Number,
            run(&|c| c.is_ascii_digit() || ".-/".contains(c)),
        ),
        '<' | '>' | '=' | '!' => plain(Word::Sign, run(&|c| "<>=!".contains(c))),
        _ if is_in_name(first) => plain(Word::Name, run(&is_in_name)),
        _ => plain(Word::Sign, &text[..1]),
    }
}

impl Words {
    pub(super) fn of(condition: &str) -> Self {
        let mut found = Self {
            words: Vec::new(),
            sql: String::new(),
        };
        let mut rest = condition;
        while let Some(first) = rest.chars().next() {
            let (word, length) = first_word(rest, first);
            match &word {
                Some(Word::Name(name)) if first == '"' => {
                    found.sql += &format!("`{}`", name.replace('`', "``"))
                }
                _ => found.sql += &rest[..length],
            }
            found.words.extend(word);
            rest = &rest[length..];
        }
        found
    }

    /// Every name once, as it is first spelled. Keywords are among them.
    pub(super) fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Vec::new();
        for word in &self.words {
            if let Word::Name(name) = word
                && !names.iter().any(|known| known.eq_ignore_ascii_case(name))
            {
                names.push(name);
            }
        }
        names
    }

    pub(super) fn calls_any(&self, functions: &[&str]) -> bool {
        let mut pairs = self.words.windows(2);
        pairs.any(|pair| pair[0].is_any(functions) && pair[1].is_any(&["("]))
    }

    pub(super) fn uses_of(&self, field: &str) -> Uses {
        let mut uses = Uses::default();
        for at in (0..self.words.len()).filter(|&at| self.words[at].is_any(&[field])) {
            if let [.., other, sign] = &self.words[..at] {
                uses.add(sign, [other]);
            }
            let mut after = self.words[at + 1..]
                .iter()
                .filter(|word| !word.is_any(&["not"]));
            match after.next() {
                Some(sign) if sign.is_any(&["between"]) => uses.add(sign, after.take(3)),
                Some(sign) if sign.is_any(&["in"]) => {
                    uses.add(sign, after.take_while(|word| !word.is_any(&[")"])))
                }
                Some(sign) => uses.add(sign, after.take(1)),
                None => {}
            }
        }
        uses
    }
}

impl Uses {
    fn add<'a>(&mut self, sign: &Word, others: impl IntoIterator<Item = &'a Word>) {
        let is_order = sign.is_any(&ORDERS);
        if !is_order && !sign.is_any(&MATCHES) && !sign.is_any(&["in"]) {
            return;
        }
        self.is_ordered |= is_order;
        for other in others {
            match other {
                Word::Text(text) => {
                    self.texts.push(text.clone());
                    self.bounds.extend(is_order.then(|| text.clone()));
                }
                Word::Number(number) => {
                    self.numbers.push(number.clone());
                    self.has_numeric_bound |= is_order;
                }
                Word::Name(_) | Word::Sign(_) => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_has_only_its_own_comparisons() {
        let words = Words::of(
            r#"-3 < n AND "it's" NOT IN ('a''b', 'n') /* n = 'c' */ OR d BETWEEN '1' AND 2-3"#,
        );
        assert!(words.sql.contains("`it's` NOT IN"));
        assert!(words.uses_of("N").has_numeric_bound && words.uses_of("n").texts.is_empty());
        let listed = words.uses_of("it's");
        assert!(!listed.is_ordered && listed.texts == ["a'b", "n"]);
        let between = words.uses_of("d");
        assert!(between.bounds == ["1"] && between.numbers == ["2-3"]);
    }
}
