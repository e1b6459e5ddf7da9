//! A page with a verdict, maps, and a table or some figures.

use askama::Template;

use super::figures::Figure;
use super::page::{caveats, render, settings, subject};
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::load::inputs::Inputs;
use crate::load::provenance::Provenance;
use crate::render::facts::Fact;
use crate::render::svg::canvas::Map;
use crate::render::table::Table;

pub(crate) struct Content<'a> {
    pub verdict: String,
    pub evidence: String,
    pub facts: Vec<Fact>,
    pub warnings: &'a [Warning],
    pub maps: Vec<Map>,
    /// That of the table, or of the figures.
    pub heading: &'static str,
    pub table: Table,
    pub figures: Vec<Figure>,
    pub methods: String,
}

#[derive(Template)]
#[template(path = "brief.html")]
struct Page<'a> {
    content: &'a Content<'a>,
    /// Each with its heading.
    tables: Vec<(&'a str, &'a Table)>,
    subject: String,
    verdict: &'a str,
    warnings: Vec<String>,
    methods: &'a str,
    settings: Vec<Fact>,
    provenance: &'a Provenance,
}

impl Content<'_> {
    pub(crate) fn render(
        &self,
        inputs: &Inputs,
        provenance: &Provenance,
        units: &str,
    ) -> Result<String> {
        self.render_with(&[], inputs, provenance, units)
    }

    /// The same with `more` tables, each under its heading.
    pub(crate) fn render_with(
        &self,
        more: &[(&str, Table)],
        inputs: &Inputs,
        provenance: &Provenance,
        units: &str,
    ) -> Result<String> {
        let tables = [(self.heading, &self.table)]
            .into_iter()
            .chain(more.iter().map(|(heading, table)| (*heading, table)));
        render(&Page {
            content: self,
            tables: tables.filter(|(_, table)| table.rows.len() > 1).collect(),
            subject: subject(inputs),
            verdict: &self.verdict,
            warnings: caveats(self.warnings, provenance),
            methods: &self.methods,
            settings: settings(inputs, provenance, units),
            provenance,
        })
    }
}
