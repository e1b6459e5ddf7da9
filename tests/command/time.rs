//! Dates as they are written, near repeats, the scan in time, and periods.

use serde_json::json;

use crate::{Desk, TOWN, scattered, warns};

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

#[test]
fn weeks_are_never_taken_for_months() {
    let desk = Desk::new();
    for (when, dates) in [
        ("year,week", ["2021,1", "2021,2", "2021,12"]),
        ("d", ["2021-W01", "2021-W02", "2021-W12"]),
    ] {
        events(&desk, when, dates);
        let found = desk.json(&format!("repeats events.csv --time {when} --nsim 9"));
        assert_eq!(
            found["time"],
            json!({"first": "2021-01-04", "last": "2021-03-22"})
        );
    }
    events(&desk, "year,period", ["2021,1", "2021,2", "2021,12"]);
    desk.refuses(
        "repeats events.csv --time year,period",
        1,
        &["--time-format"],
    );
}

#[test]
fn a_bare_year_among_days_is_left_out() {
    let desk = Desk::new();
    let more = "0998,2025,home,2,55.5\n0999,2025-04,home,2,55.5\n";
    desk.write("more.csv", desk.read("burglaries.csv") + more);
    let [found, clean] = ["more", "burglaries"]
        .map(|file| desk.json(&format!("repeats {file}.csv --time date --nsim 9")));
    assert!(found["observed"] == clean["observed"] && found["points"]["skipped"] == 2);
    assert!(
        found["warnings"].to_string().contains("less finely"),
        "{}",
        found["warnings"]
    );
}

#[test]
fn local_midnights_are_whole_days_apart_across_summer_time() {
    let desk = Desk::new();
    let table = |dates| {
        events(&desk, "d", dates);
        desk.json("repeats events.csv --time d --r 100 --lags 1w --nsim 9")["observed"].take()
    };
    assert_eq!(
        table([
            "2021-03-10T00:00-05:00",
            "2021-03-17T00:00-04:00",
            "2021-05-01T00:00-04:00"
        ]),
        table(["2021-03-10", "2021-03-17", "2021-05-01"])
    );
}

#[test]
fn the_time_cells_of_a_spreadsheet_are_times_of_day() {
    let desk = Desk::new();
    events(
        &desk,
        "d,t",
        [
            "2022-03-04,23:30:00",
            "2022-03-05,00:15:00",
            "2022-04-25,12:00:00",
        ],
    );
    desk.ogr2ogr("events.ods events.csv -oo AUTODETECT_TYPE=YES");
    let [sheet, text] = ["ods", "csv"].map(|format| {
        desk.json(&format!(
            "repeats events.{format} --time d,t --r 100 --lags 1h --nsim 9"
        ))
    });
    assert_eq!(
        (&sheet["observed"], &sheet["time"]),
        (&text["observed"], &text["time"])
    );
    assert_eq!(sheet["observed"][1][0], 1);
}

/// A row for each of 20 clinics and each of 30 dates that are `step` days apart. The first clinic has an
/// outbreak in the last three dates before `silent_from`, and from then on all the counts are 0.
fn write_clinics(desk: &Desk, step: i64, silent_from: usize) {
    let dates = jiff::civil::date(2024, 1, 1).series(jiff::Span::new().days(step));
    let rows = dates.take(30).enumerate().flat_map(|(at, date)| {
        scattered(20, 8000.0)
            .into_iter()
            .enumerate()
            .map(move |(clinic, p)| {
                let outbreak = if clinic == 0 && at + 3 >= silent_from {
                    9
                } else {
                    0
                };
                let cases = if at < silent_from {
                    (at + clinic) % 2 + outbreak
                } else {
                    0
                };
                format!("{},{},{date},{cases}", p.x, p.y)
            })
    });
    desk.table("clinics.csv", "x,y,date,cases", rows);
}

const CLINICS: &str = "hotspots clinics.csv --time date --count cases --nsim 99";

#[test]
fn an_outbreak_at_a_fixed_place_is_listed_once() {
    let desk = Desk::new();
    write_clinics(&desk, 1, 30);
    assert_eq!(desk.json(CLINICS)["hotspots"].as_array().unwrap().len(), 1);
}

#[test]
fn an_outbreak_goes_on_only_if_it_reaches_today() {
    let desk = Desk::new();
    let ongoing = |more: &str| desk.json(&format!("{CLINICS} --ongoing --max-duration 5d {more}"));
    write_clinics(&desk, 1, 24);
    let over = ongoing("");
    assert_eq!(
        (&over["until"], &over["hotspots"]),
        (&json!("2024-01-30"), &json!([]))
    );
    assert_eq!(
        ongoing("--until 2024-01-24")["hotspots"][0]["start"],
        "2024-01-22"
    );

    write_clinics(&desk, 1, 30);
    desk.write(
        "clinics.csv",
        desk.read("clinics.csv") + "50,50,2024-10-01,1\n",
    );
    desk.refuses(
        &format!("{CLINICS} --ongoing"),
        1,
        &["2024-10-01", "--until"],
    );
    assert_eq!(
        ongoing("--until 2024-01-30")["hotspots"][0]["end"],
        "2024-01-30"
    );
}

#[test]
fn weekly_counts_recur_in_weeks() {
    let desk = Desk::new();
    write_clinics(&desk, 7, 30);
    let found = desk.json(&format!("{CLINICS} --ongoing"));
    assert_eq!(found["hotspots"][0]["recurrence_days"], 700.0);
    assert!(
        !warns(&found, "stray_dates")
            && desk
                .run(&format!("{CLINICS} --ongoing"), 0)
                .0
                .contains("weeks")
    );
}
