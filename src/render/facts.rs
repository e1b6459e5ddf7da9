//! What was measured, and where: the list that follows a verdict, in a terminal and on a page.

use super::prose;
use crate::base::words::{figure, listed};
use crate::load::dates::TimeSummary;
use crate::load::outcome::Outcome;
use crate::stats::hypothesis::Test;
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::time::strata::Shuffling;

/// A line of a list of facts.
pub(crate) struct Fact {
    pub name: &'static str,
    pub value: String,
}

impl Fact {
    pub(crate) fn new(name: &'static str, value: impl Into<String>) -> Self {
        Self {
            name,
            value: value.into(),
        }
    }

    /// Which rows were one incident, and the strata of the shuffles. Each is said only if it applied.
    pub(crate) fn shuffling(shuffling: Option<&Shuffling>, points: &Counts) -> Vec<Self> {
        let incidents = shuffling
            .and_then(|own| prose::incidents(own, points))
            .map(|text| Self::new("Incidents", text));
        let strata = shuffling
            .and_then(prose::strata)
            .map(|text| Self::new("Shuffles", text));
        incidents.into_iter().chain(strata).collect()
    }

    pub(crate) fn strata(fields: &[String]) -> Option<Self> {
        let value = || format!("the expected counts allow for {}", listed(fields));
        (!fields.is_empty()).then(|| Self::new("Strata", value()))
    }

    /// The size of the noise between areas, if it was estimated.
    pub(crate) fn noise(noise: Option<f64>) -> Option<Self> {
        let value = match noise? {
            0.0 => "none between neighbouring areas, beyond that of counting".into(),
            size => format!(
                "rates stray by about {}% from area to area, so chance has as much",
                figure(100.0 * size, 2)
            ),
        };
        Some(Self::new("Noise", value))
    }
}

/// Where facts are shown.
#[derive(Clone, Copy)]
pub(crate) enum Medium {
    /// With so many significant digits.
    Terminal(usize),
    /// A page is handed on, so it names files without their folders.
    Page,
}

impl Medium {
    fn file(self, label: &str) -> String {
        match self {
            Self::Terminal(_) => label.into(),
            Self::Page => prose::short_name(label),
        }
    }

    pub(crate) fn setting<T>(
        self,
        outcome: &Outcome<T>,
        points: &Counts,
        guarded: Option<usize>,
        window: &WindowSummary,
    ) -> Vec<Fact> {
        let (names, digits) = match self {
            Self::Terminal(digits) => (["Window", "Area"], digits),
            Self::Page => (["Study area", "Size"], 4),
        };
        let Outcome { units, network, .. } = outcome;
        let mut facts = vec![Fact::new("Points", prose::points(points, guarded))];
        // A window that is only the box around a network is of no interest.
        if network
            .as_ref()
            .is_none_or(|lines| lines.source != window.source)
        {
            facts.push(Fact::new(names[0], self.file(&window.source)));
            facts.push(Fact::new(names[1], prose::size(window, units, digits)));
        }
        if let Some(TimeSummary { first, last }) = &outcome.time {
            facts.push(Fact::new("Dates", format!("{first} to {last}")));
        }
        facts.extend(self.network(outcome));
        facts.extend(Fact::strata(&outcome.strata));
        facts.extend(prose::marks(points).map(|marks| Fact::new("Recorded", marks)));
        facts.push(Fact::new("CRS", prose::crs(&outcome.crs)));
        facts
    }

    pub(crate) fn network<T>(self, outcome: &Outcome<T>) -> Option<Fact> {
        let lines = outcome.network.as_ref()?;
        let (name, summary) = (
            self.file(&lines.source),
            prose::network(lines, &outcome.units),
        );
        Some(Fact::new("Network", format!("{name}: {summary}")))
    }

    pub(crate) fn baseline(self, source: &Option<String>, weight: &Option<String>) -> Option<Fact> {
        let layer = prose::weighted(&self.file(source.as_ref()?), weight.as_deref());
        Some(Fact::new("Baseline", layer))
    }

    /// The same for a test, which may have moved the points onto it.
    pub(crate) fn tested_baseline(
        self,
        test: &Test,
        baseline: Option<&BaselineSummary>,
        units: &str,
    ) -> Option<Fact> {
        let mut shown = baseline?.clone();
        shown.source = shown.source.map(|source| self.file(&source));
        Some(Fact::new(
            "Baseline",
            prose::baseline(test.null, &shown, units),
        ))
    }
}
