//! The overall verdict, in every form that leads with it.

use serde_json::Value;

use crate::{Desk, scattered};

const SQUARE: &str = "--window 0,0,1000,1000";

/// Two kinds of points. Those of `even` are random, and those of `east` thin out to a third in the west.
fn gradient() -> Desk {
    let desk = Desk::new();
    let rows = scattered(700, 1000.0)
        .into_iter()
        .enumerate()
        .filter_map(|(row, p)| {
            let is_kept = row < 200 || (row % 100) as f64 <= 25.0 + p.x / 13.0;
            is_kept.then(|| {
                format!(
                    "{},{},{}",
                    p.x,
                    p.y,
                    if row < 200 { "even" } else { "east" }
                )
            })
        });
    desk.table("trees.csv", "x,y,kind", rows);
    desk
}

fn words(desk: &Desk, line: &str) -> String {
    Vec::from_iter(desk.run(line, 0).0.split_whitespace()).join(" ")
}

#[test]
fn a_gradient_that_neighbours_miss_is_clustered_and_has_a_side() {
    let desk = gradient();
    let line = format!("analyze trees.csv {SQUARE} --where \"kind = 'east'\"");
    let result = desk.json(&line);
    assert_eq!(
        [
            &result["test"]["verdict"],
            &result["wider"]["verdict"],
            &result["verdict"]
        ],
        ["random", "clustered", "clustered"]
    );
    let text = words(&desk, &line);
    assert!(
        text.starts_with("The points are clustered. Neighbours are about as far apart"),
        "{text}"
    );
    assert!(
        text.contains("towards the") && text.contains("hotspots") && text.contains("--baseline"),
        "{text}"
    );
    assert!(
        desk.run(&format!("{line} --format csv"), 0)
            .0
            .contains("\nclustered,")
    );
    for none in ["--nsim 0", "--alternative regular"] {
        assert_eq!(desk.json(&format!("{line} {none}"))["wider"], Value::Null);
    }
    assert!(words(&desk, &format!("{line} --nsim 39")).contains("too few to judge wider scales"));
    desk.run(&format!("{line} --nsim 99 --report report.html"), 0);
    assert!(
        desk.read("report.html")
            .contains("Denser and sparser than chance")
    );
}

#[test]
fn groups_and_batches_follow_the_overall_verdict() {
    let desk = gradient();
    let groups = desk.json(&format!("analyze trees.csv {SQUARE} --by kind"));
    let verdicts = [0, 1].map(|group| &groups["groups"][group]["verdict_adjusted"]);
    assert_eq!(verdicts, ["clustered", "random"]);
    desk.write(
        "own.csv",
        "name,points,window,where\neast,trees.csv,\"0,0,1000,1000\",kind = 'east'\n",
    );
    assert!(
        desk.run("batch own.csv", 0)
            .0
            .trim_end()
            .ends_with("clustered")
    );
}

#[test]
fn a_bearing_is_from_true_north_in_a_plane_whose_axes_point_south_and_west() {
    let desk = Desk::new();
    let clump = scattered(40, 60.0)
        .into_iter()
        .map(|p| p + (470.0, 900.0).into());
    desk.table(
        "clump.csv",
        "x,y",
        scattered(100, 1000.0)
            .into_iter()
            .chain(clump)
            .map(|p| format!("{},{}", p.x, p.y + 3e6)),
    );
    let line = "analyze clump.csv --window 0,3000000,1000,3001000 --points-crs";
    assert!(words(&desk, &format!("{line} EPSG:2048")).contains("densest in the south,"));
    assert!(
        words(&desk, &format!("{line} '+proj=tmerc +ellps=WGS84'"))
            .contains("densest in the north,")
    );
}

#[test]
fn a_stored_result_with_one_test_has_its_verdict() {
    let mut stored = Desk::new().json("analyze nests.csv --window town.geojson --nsim 99");
    for key in ["verdict", "wider", "noise"] {
        stored.as_object_mut().unwrap().remove(key).unwrap();
    }
    let opened: nearstat::Outcome<nearstat::Analysis> = serde_json::from_value(stored).unwrap();
    assert_eq!(
        (opened.result.verdict, opened.result.wider),
        (nearstat::Verdict::Clustered, None)
    );
}

#[test]
fn default_curves_against_areas_test_something() {
    let desk = Desk::new();
    let result =
        desk.json("curves cholera.csv --baseline blocks.geojson --weight population --nsim 99");
    assert_eq!(
        result["L"]["envelope"]["departures"][0]["verdict"],
        "clustered"
    );
    assert!(result["G"]["km"].is_array());
}
