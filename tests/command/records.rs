//! Rows that were entered twice, incidents, and populations that are estimates.

use crate::{Desk, scattered};

const SQUARE: &str = "--window 0,0,1000,1000";

#[test]
fn repeated_rows_alone_are_no_clustering_in_any_command() {
    let desk = Desk::new();
    let points = scattered(300, 1000.0);
    let rows = points.iter().chain(&points[..20]).chain([&points[0]; 15]);
    desk.table("twice.csv", "x,y", rows.map(|p| format!("{},{}", p.x, p.y)));
    let run = |command: &str| desk.json(&format!("{command} twice.csv {SQUARE} --nsim 199"));
    let result = run("analyze");
    assert_eq!(
        [&result["test"]["verdict"], &result["verdict"]],
        ["clustered", "repeated"]
    );
    let text = desk.run(&format!("analyze twice.csv {SQUARE}"), 0).0;
    assert!(
        text.starts_with("Only the repeated locations stand out: 35 of the 335 points"),
        "{text}"
    );
    assert_eq!(run("quadrats")["test"]["verdict"], "repeated");
    assert_eq!(
        run("curves --functions G")["G"]["envelope"]["departures"][0]["verdict"],
        "repeated"
    );
    assert!(
        run("hotspots")["hotspots"][0]["locations"]
            .as_u64()
            .unwrap()
            < 5
    );
}

/// 300 incidents in a year, of which the first 30 have a second row `aside` from the first.
fn reports(aside: f64) -> Desk {
    let desk = Desk::new();
    let points = scattered(300, 1000.0);
    let row = |id: usize, aside: f64| {
        format!(
            "{},{},{},case {id}",
            points[id].x + aside,
            points[id].y,
            1 + id * 97 % 365
        )
    };
    desk.table(
        "reports.csv",
        "x,y,day,id",
        (0..300)
            .map(|id| row(id, 0.0))
            .chain((0..30).map(|id| row(id, aside))),
    );
    desk
}

#[test]
fn the_table_of_repeats_is_of_rows_and_its_test_of_incidents() {
    let desk = reports(0.0);
    let result = desk.json("repeats reports.csv --time day -o chains.csv");
    assert_eq!(
        [&result["observed"][0][0], &result["shuffling"]["incidents"]],
        [30, 300]
    );
    assert_eq!(result["test"]["verdict"], "random");
    assert!(result["incident_ratio"][0][0].is_null());
    assert!(
        desk.run("repeats reports.csv --time day", 0)
            .0
            .contains("300 in 330 rows")
    );
}

#[test]
fn an_id_joins_the_rows_of_an_incident_whose_places_differ() {
    let desk = reports(0.5);
    let verdict = |more: &str| {
        desk.json(&format!("repeats reports.csv --time day {more}"))["test"]["verdict"].clone()
    };
    assert_eq!(
        [verdict(""), verdict("--incident id")],
        ["repeats", "random"]
    );
    let scan = desk.json("hotspots reports.csv --time day --incident id --nsim 19");
    assert_eq!(scan["shuffling"]["incidents"], 300);
    desk.refuses(
        "hotspots reports.csv --incident id",
        2,
        &["--incident", "--time"],
    );
    desk.refuses(
        "repeats reports.csv --time day --incident case",
        1,
        &["case", "id"],
    );
}

#[test]
fn noise_between_areas_is_measured_and_is_no_finding() {
    let desk = Desk::new();
    let errors = scattered(100, 1.0);
    let row = |area: usize| {
        format!(
            "{},{},500,{:.0}",
            area % 10,
            area / 10,
            1e4 * (0.8 + 0.4 * errors[area].x)
        )
    };
    desk.table("tracts.csv", "x,y,cases,people", (0..100).map(row));
    let run = |command: &str| {
        desk.json(&format!(
            "{command} tracts.csv --count cases --weight people --nsim 199"
        ))
    };
    let [analysis, scan, quadrats] = ["analyze", "hotspots", "quadrats"].map(run);
    for result in [&analysis, &scan, &quadrats] {
        crate::assert_near(&result["noise"], 0.115, 0.25);
    }
    assert_eq!(
        [
            &analysis["test"]["statistic"],
            &analysis["verdict"],
            &quadrats["test"]["verdict"]
        ],
        ["area-counts", "random", "random"]
    );
    assert!(scan["hotspots"].as_array().unwrap().is_empty());
}
