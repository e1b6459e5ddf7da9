//! Tables that the terminal and the report both show.

#[derive(Default)]
pub(crate) struct Table {
    /// The heading, then each line. The first and the last column are words.
    pub rows: Vec<Vec<String>>,
    pub note: String,
}

pub(crate) fn heading(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

impl Table {
    pub(crate) fn cell_tag(&self, row: impl std::borrow::Borrow<usize>) -> &'static str {
        if *row.borrow() == 0 { "th" } else { "td" }
    }
}
