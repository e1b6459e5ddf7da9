//! Prints the tables of `docs/calibration.md`, and fails if a rate is out of bounds.
//!
//! Run it with `cargo run --release --example calibration`. An argument keeps only the rows
//! whose name holds it.

#[path = "../tests/statistics/calibration.rs"]
mod calibration;
#[cfg(feature = "formats")]
#[path = "../tests/statistics/globe.rs"]
mod globe;
#[cfg(feature = "formats")]
#[path = "../tests/statistics/records.rs"]
mod records;
#[path = "../tests/statistics/rough.rs"]
mod rough;
#[cfg(feature = "formats")]
#[path = "../tests/statistics/seasons.rs"]
mod seasons;
#[cfg(feature = "formats")]
#[path = "../tests/statistics/streets.rs"]
mod streets;
#[path = "../tests/statistics/towns.rs"]
mod towns;

use std::ops::RangeInclusive;
use std::process::ExitCode;

use nearstat::{Method, Process};

use crate::towns::{BASELINES, Kind};

struct Tables {
    only: String,
    is_sound: bool,
}

impl Tables {
    fn wants(&self, name: &str) -> bool {
        name.contains(&self.only)
    }

    /// A rate as text, after checking it.
    fn rate(&mut self, percent: f64, bounds: &RangeInclusive<f64>) -> String {
        self.is_sound &= bounds.contains(&percent);
        format!("{percent:.1}%")
    }

    fn verdicts(&mut self) {
        heading(&[
            "points fall in",
            "n",
            "method",
            "nearstat's test",
            "uncorrected z",
            "uncorrected z in the bounding box",
        ]);
        for setting in calibration::settings() {
            let name = setting.name;
            if !self.wants(name) {
                continue;
            }
            for &n in setting.sizes {
                let (method, [verdict, plain, in_box]) =
                    calibration::false_alarms(&setting, n, 2000, None);
                let verdict = self.rate(verdict, &(3.5..=6.5));
                println!(
                    "| {name} | {n} | {} | **{verdict}** | {plain:.1}% | {in_box:.1}% |",
                    code(method)
                );
            }
        }
    }

    #[cfg(feature = "formats")]
    fn globe(&mut self) {
        heading(&["points fall in", "n", "method", "false alarms"]);
        let [whole, across] = globe::REGIONS;
        for ((name, region), n) in [(whole, 20), (whole, 20_001), (across, 20)] {
            if self.wants(&format!("ellipsoid {name} {n}")) {
                let (method, alarms) = globe::false_alarms(region, n, 2000, None);
                let alarms = self.rate(alarms, &(3.5..=6.5));
                println!("| {name} | {n} | {} | **{alarms}** |", code(method));
            }
        }
    }

    #[cfg(feature = "formats")]
    fn situations(&mut self, table: &str, situations: &[(&str, &str, records::Situation)]) {
        heading(&["situation", "false alarms", "effect", "found"]);
        for &(name, effect, situation) in situations {
            if self.wants(&format!("{table} {name}")) {
                let alarms = self.rate(records::rate(situation, false, 500, 199), &(0.0..=9.0));
                let found = self.rate(records::rate(situation, true, 100, 199), &(30.0..=100.0));
                println!("| {name} | **{alarms}** | {effect} | {found} |");
            }
        }
    }

    fn baselines(&mut self) {
        heading(&["baseline", "n", "false alarms", "clustering found"]);
        for (kind, n) in BASELINES
            .map(|kind| (kind, 200))
            .into_iter()
            .chain([(Kind::Polygons, 20_001)])
        {
            let name = format!("{kind:?}").to_lowercase();
            if self.wants(&format!("baseline {name}")) {
                let alarms = self.rate(towns::rejections(kind, n, 0.0, 2000, None), &(3.5..=6.5));
                let found = self.rate(towns::rejections(kind, n, 0.2, 100, None), &(50.0..=100.0));
                println!("| {name} | {n} | **{alarms}** | {found} |");
            }
        }
    }

    fn rough_baselines(&mut self) {
        heading(&["situation", "false alarms", "found"]);
        for (name, trial) in rough::SITUATIONS {
            if self.wants(&format!("rough {name}")) {
                let alarms = self.rate(rough::rate(trial, false, 500, 199), &(0.0..=8.0));
                let found = self.rate(rough::rate(trial, true, 100, 199), &(50.0..=100.0));
                println!("| {name} | **{alarms}** | {found} |");
            }
        }
    }

    #[cfg(feature = "formats")]
    fn networks(&mut self) {
        heading(&["along the streets", "false alarms", "found"]);
        for (name, finds, follows_traffic) in streets::TESTS {
            if self.wants(&format!("network {name}")) {
                let alarms = self.rate(
                    streets::rate(finds, follows_traffic, false, 2000, 199),
                    &(3.5..=6.5),
                );
                let found = self.rate(
                    streets::rate(finds, follows_traffic, true, 100, 199),
                    &(30.0..=100.0),
                );
                println!("| {name} | **{alarms}** | {found} |");
            }
        }
    }

    #[cfg(feature = "formats")]
    fn time(&mut self) {
        heading(&["in time", "false alarms", "found"]);
        for (name, finds, plant) in seasons::TESTS {
            if self.wants(&format!("time {name}")) {
                let alarms = self.rate(seasons::rate(finds, None, 500, 199), &(2.0..=8.0));
                let found = self.rate(seasons::rate(finds, Some(plant), 100, 199), &(50.0..=100.0));
                println!("| {name} | **{alarms}** | {found} |");
            }
        }
    }

    fn second_layers(&mut self) {
        heading(&["test", "n", "false alarms", "found"]);
        for (kind, n) in [
            (Kind::Uniform, 200),
            (Kind::Polygons, 200),
            (Kind::Controls, 200),
        ] {
            let name = format!("near, {kind:?}").to_lowercase();
            if self.wants(&name) {
                // Shifts of a whole pattern err on the safe side. So does the verdict against
                // polygons, which needs two findings; the first of them has its own row below.
                let least = if matches!(kind, Kind::Controls) {
                    3.5
                } else {
                    0.0
                };
                let alarms = self.rate(
                    towns::near_rejections(kind, n, 0.0, 2000, None),
                    &(least..=6.5),
                );
                let found = self.rate(
                    towns::near_rejections(kind, n, 0.2, 100, None),
                    &(50.0..=100.0),
                );
                println!("| {name} | {n} | **{alarms}** | {found} |");
            }
        }
        let name = "near, polygons: a verdict or its warning";
        if self.wants(name) {
            let alarms = self.rate(towns::near_first_alarms(200, 2000, None), &(3.5..=6.5));
            println!("| {name} | 200 | **{alarms}** | |");
        }
        for (name, by_pairs, least) in [
            ("types, the verdict", false, 3.5),
            ("types, any pair", true, 0.0),
        ] {
            if self.wants(name) {
                let alarms = self.rate(
                    towns::type_rejections(0.0, 2000, None, by_pairs),
                    &(least..=6.5),
                );
                let found = self.rate(
                    towns::type_rejections(0.2, 100, None, by_pairs),
                    &(50.0..=100.0),
                );
                println!("| {name} | 200 | **{alarms}** | {found} |");
            }
        }
    }

    fn hot_spots(&mut self) {
        heading(&["null", "any hot spot", "the planted one found"]);
        for kind in [Kind::Uniform, Kind::Polygons, Kind::Controls] {
            let name = format!("{kind:?}").to_lowercase();
            if self.wants(&format!("scan {name}")) {
                let alarms = self.rate(towns::scan_alarms(kind, 100, 0, 1000, 199), &(3.0..=7.0));
                let found = self.rate(towns::scan_alarms(kind, 100, 10, 100, 199), &(50.0..=100.0));
                println!("| {name} | **{alarms}** | {found} |");
            }
        }
    }

    fn envelopes(&mut self) {
        heading(&["pattern", "n", "patterns", "G", "F", "J", "K", "L", "pcf"]);
        let clusters = Process::clustered(None, None);
        let inhibition = Process::regular(None);
        for (name, process, n, patterns, bounds) in [
            (
                "random (false alarms)",
                Process::Random,
                100,
                1000,
                3.0..=7.0,
            ),
            // With so many points, the weights of simulated pairs come from a table.
            (
                "random (false alarms)",
                Process::Random,
                600,
                1000,
                3.0..=7.0,
            ),
            ("Thomas clusters (found)", clusters, 100, 200, 80.0..=100.0),
            (
                "sequential inhibition (found)",
                inhibition,
                100,
                200,
                80.0..=100.0,
            ),
        ] {
            if self.wants(&format!("envelopes {name} {n}")) {
                let rates = calibration::envelope_alarms(process, n, patterns, 199, None);
                let rates = rates.map(|rate| self.rate(rate, &bounds));
                println!("| {name} | {n} | {patterns} | {} |", rates.join(" | "));
            }
        }
    }
}

fn heading(columns: &[&str]) {
    println!(
        "\n| {} |\n{}|",
        columns.join(" | "),
        "|---".repeat(columns.len())
    );
}

fn code(method: Method) -> String {
    serde_json::to_string(&method)
        .unwrap_or_default()
        .replace('"', "`")
}

fn main() -> ExitCode {
    let mut tables = Tables {
        only: std::env::args().nth(1).unwrap_or_default(),
        is_sound: true,
    };
    #[cfg(feature = "formats")]
    for (table, situations) in [
        ("scales", &records::SCALES[..]),
        ("records", &records::RECORDS),
        ("samples", &records::SAMPLES),
        ("habitat", &records::HABITAT),
    ] {
        tables.situations(table, situations);
    }
    tables.verdicts();
    #[cfg(feature = "formats")]
    tables.globe();
    tables.baselines();
    tables.rough_baselines();
    #[cfg(feature = "formats")]
    tables.networks();
    #[cfg(feature = "formats")]
    tables.time();
    tables.second_layers();
    tables.hot_spots();
    tables.envelopes();
    if tables.is_sound {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
