//! Results for a terminal 80 columns wide.

use textwrap::core::display_width;

use crate::base::words::Readable;
use crate::render::facts::Fact;
use crate::stats::summary::Distances;

const WIDTH: usize = 80;

/// Replaces the control characters with which text from a file could rewrite the screen.
fn without_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control(), " ")
}

/// A paragraph that starts with `label` and hangs from its end. Long names are never broken.
pub(crate) fn wrap(label: &str, text: &str) -> String {
    let indent = " ".repeat(label.len());
    let options = textwrap::Options::new(WIDTH)
        .initial_indent(label)
        .subsequent_indent(&indent);
    let options = options
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    // Spaces that cannot break keep "p = 0.002" on one line.
    textwrap::fill(
        &without_controls(text).replace(" = ", "\u{a0}=\u{a0}"),
        options,
    )
    .replace('\u{a0}', " ")
        + "\n"
}

/// Aligns the first column and the last `words` columns left, and the figures between them right.
pub(crate) fn aligned(rows: &[Vec<String>], words: usize) -> String {
    let rows: Vec<Vec<String>> = rows
        .iter()
        .map(|row| row.iter().map(|cell| without_controls(cell)).collect())
        .collect();
    let mut widths = vec![0; rows[0].len()];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = display_width(cell).max(*width);
        }
    }
    let mut text = String::new();
    for row in &rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(widths[column] - display_width(cell));
            if column == 0 || column + words >= widths.len() {
                line += &format!("{cell}{padding}  ");
            } else {
                line += &format!("{padding}{cell}  ");
            }
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}

pub(crate) fn distances(all: &Distances, units: &str, digits: usize) -> String {
    let unit = Readable::near(all.median, units);
    let [min, q1, median, q3, max] = [all.min, all.q1, all.median, all.q3, all.max]
        .map(|distance| unit.number(distance, digits.min(4)));
    wrap(
        "Distances  ",
        &format!(
            "min {min}, quartiles {q1} / {median} / {q3}, max {max} {}",
            unit.name
        ),
    )
}

/// Each fact on a line of its own, with the values aligned.
pub(crate) fn fact_lines(facts: impl IntoIterator<Item = Fact>) -> String {
    let line = |Fact { name, value }| wrap(&format!("{name:<11}"), &value);
    facts.into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::table::heading;

    #[test]
    fn a_table_aligns_by_display_width_and_shows_no_control_character() {
        let rows = [
            heading(&["Kind", "n", "Verdict"]),
            heading(&["樫\u{1b}", "1,200", "near"]),
        ];
        assert_eq!(
            aligned(&rows, 1),
            "Kind      n  Verdict\n樫    1,200  near\n"
        );
    }

    #[test]
    fn a_paragraph_hangs_from_its_label_and_keeps_an_equation_whole() {
        let text = format!("{} p = 0.002", "word ".repeat(14).trim());
        assert!(wrap("Test   ", &text).ends_with("word\n       p = 0.002\n"));
    }
}
