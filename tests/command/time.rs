//! Dates as they are written, near repeats, the scan in time, and periods.

use serde_json::json;

use crate::{Desk, TOWN};

/// Three events, whose dates are in the columns `when`.
fn events(desk: &Desk, when: &str, dates: [&str; 3]) {
    let [a, b, c] = dates;
    desk.write(
        "events.csv",
        format!("x,y,{when}\n0,0,{a}\n30,0,{b}\n900,500,{c}\n"),
    );
}

#[test]
fn every_spelling_gives_the_same_days() {
    let desk = Desk::new();
    for (when, dates) in [
        ("d", ["2022-03-04", "2022-03-09", "2022-04-25"]),
        ("d", ["3/4/2022 0:00", "3/9/2022 0:00", "4/25/2022 0:00"]),
        ("d", ["04.03.22", "2022-03-09", "25.04.22"]),
        ("d", ["4 Mar 2022", "March 9th 2022", "25APR2022"]),
        ("d", ["20220304", "20220309", "20220425"]),
        ("d", ["44624", "44629", "44676"]),
        ("d", ["1646352000000", "1646784000000", "1650844800000"]),
        (
            "d,t",
            ["2022-03-04,1405", "2022-03-09,5", "2022-04-25,2359"],
        ),
        (
            "d,t",
            ["2022-03-04,14:05", "2022-03-09,0:05", "2022-04-25,11:59 PM"],
        ),
        ("year,month,day", ["2022,3,4", "2022,3,9", "2022,4,25"]),
    ] {
        events(&desk, when, dates);
        let found = desk.json(&format!(
            "repeats events.csv --time {when} --r 100 --lags 1w --nsim 9"
        ));
        let [first, last] =
            ["first", "last"].map(|end| &found["time"][end].as_str().unwrap()[..10]);
        assert_eq!((first, last), ("2022-03-04", "2022-04-25"), "{dates:?}");
        assert_eq!(
            found["observed"],
            json!([[0, 0], [1, 0], [0, 2]]),
            "{dates:?}"
        );
    }
}

#[test]
fn a_doubtful_date_is_never_guessed() {
    let desk = Desk::new();
    let line = "repeats events.csv --time d --nsim 9";
    events(&desk, "d", ["3/4/2022", "3/9/2022", "4/5/2022"]);
    desk.refuses(line, 1, &["events.csv", "--time-format"]);
    assert_eq!(
        desk.json(&format!("{line} --time-format %d/%m/%Y"))["time"]["last"],
        "2022-09-03"
    );
    events(&desk, "d", ["2022-03-04", "2022-02-30", "2022-04-25"]);
    desk.refuses(line, 1, &["events.csv", "2022-02-30"]);
}

#[test]
fn blanks_placeholders_and_coarse_dates_are_told() {
    let desk = Desk::new();
    let more = "0998,,home,2,55.5\n0999,1900-01-01,home,2,55.5\n";
    desk.write("more.csv", desk.read("burglaries.csv") + more);
    let found = desk.json("repeats more.csv --time date --nsim 9");
    assert_eq!(
        found["observed"],
        desk.json("repeats burglaries.csv --time date --nsim 9")["observed"]
    );
    let warnings = found["warnings"].to_string();
    assert!(
        warnings.contains("features_skipped") && warnings.contains("stray_dates"),
        "{warnings}"
    );

    events(&desk, "d", ["2018-01", "2018-02", "2018-07"]);
    assert!(
        desk.json("repeats events.csv --time d --lags 7d --nsim 9")["warnings"]
            .to_string()
            .contains("coarse_dates")
    );
}

#[test]
fn events_are_written_with_their_chains() {
    let desk = Desk::new();
    events(&desk, "d", ["2022-03-09", "2022-03-04", "2022-04-25"]);
    desk.run(
        "repeats events.csv --time d --r 100 --lags 1w --nsim 9 -o chains.csv",
        0,
    );
    let written = desk.read("chains.csv");
    let ends = [
        "n_earlier,n_later,chain,chain_size",
        "1,0,1,2",
        "0,1,1,2",
        "0,0,,1",
    ];
    assert!(
        written.lines().count() == 4
            && written
                .lines()
                .zip(ends)
                .all(|(line, end)| line.ends_with(end)),
        "{written}"
    );
}

#[test]
fn counts_scan_as_their_single_events_do() {
    let desk = Desk::new();
    let rows = (0..60).map(|row| {
        (
            row % 6 * 100,
            row / 6 + 1,
            if row == 56 { 12 } else { 1 + row % 2 },
        )
    });
    let counted: Vec<String> = rows
        .clone()
        .map(|(x, day, count)| format!("{x},0,2024-05-{day:02},{count}"))
        .collect();
    let single: Vec<String> = rows
        .flat_map(|(x, day, count)| vec![format!("{x},0,2024-05-{day:02}"); count])
        .collect();
    desk.write("counted.csv", format!("x,y,day,n\n{}", counted.join("\n")));
    desk.write("single.csv", format!("x,y,day\n{}", single.join("\n")));
    let spot = |source: &str| {
        desk.json(&format!("hotspots {source} --time day --ongoing --nsim 99"))["hotspots"][0]
            .take()
    };
    let found = spot("counted.csv --count n");
    assert_eq!(found, spot("single.csv"));
    assert_eq!(
        (&found["observed"], &found["start"]),
        (&json!(12), &json!("2024-05-10"))
    );
    assert_eq!(
        found["recurrence_days"].as_f64(),
        found["p"].as_f64().map(f64::recip)
    );
}

#[test]
fn an_empty_period_keeps_its_row() {
    let desk = Desk::new();
    let found = desk.json(&format!("analyze {TOWN} --time date --per month --nsim 0 --where \"date < '2025-02-01' OR date >= '2025-03-01'\""));
    let groups = found["groups"].as_array().unwrap();
    assert_eq!((groups.len(), &groups[1]["name"]), (12, &json!("2025-02")));
    assert!(groups[1]["test"].is_null() && groups[2]["test"].is_object());
}

#[test]
fn threads_and_batches_change_nothing() {
    let desk = Desk::new();
    desk.write(
        "dated.csv",
        "command,points,time\nrepeats,burglaries.csv,date\nhotspots,burglaries.csv,date\n",
    );
    let jobs = desk.json("batch dated.csv --nsim 39")["jobs"].take();
    for (job, command, key) in [(0, "repeats", "p"), (1, "hotspots", "hotspots")] {
        let alone = desk.json(&format!(
            "{command} burglaries.csv --time date --nsim 39 --threads 1"
        ));
        assert!(
            alone[key].is_array() && alone[key] == jobs[job][key],
            "{command}"
        );
    }
}

#[test]
fn options_that_need_dates_say_so() {
    let desk = Desk::new();
    for line in [
        "hotspots burglaries.csv --ongoing",
        "analyze burglaries.csv --per year",
        "repeats burglaries.csv",
    ] {
        desk.refuses(line, 2, &["--time"]);
    }
}
