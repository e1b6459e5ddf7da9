//! Distances along a network.

use serde_json::Value;

use crate::{Desk, assert_near, warns};

const STREETS: &str = "--network streets.geojson --crossings join";

/// Two banks 10 apart with a bridge at their left end, a lane that stops 2 short of one, and an island.
fn write_river(desk: &Desk) {
    let lines = [
        "0 0, 100 0",
        "100 10, 0 10",
        "0 0, 0 10",
        "0 10, 100 10",
        "60 -2, 60 -30",
        "200 0, 210 0",
    ];
    let rows = lines.map(|line| format!("LINESTRING ({line});1\n"));
    desk.write("lines.csv", format!("WKT;lanes\n{}", rows.concat()));
    desk.write("a.csv", "x,y\n50,1\n50,9\n80,-0.5\n205,3\n");
}

fn numbers(desk: &Desk, layer: &str, field: &str) -> Vec<Option<f64>> {
    let rounded = |value: &Value| Some((value.as_f64()? * 1e6).round() / 1e6);
    desk.column(layer, field).iter().map(rounded).collect()
}

#[test]
fn points_on_opposite_banks_are_no_neighbours() {
    let desk = Desk::new();
    write_river(&desk);
    let line = "annotate a.csv --network lines.csv --points-crs EPSG:32632 --crs EPSG:32632";
    let written = desk.json(&format!("{line} -k 2 --count-within 30 -o nn.gpkg --links routes.gpkg --parts-output parts.gpkg --loose-ends-output ends.gpkg"));
    assert!(warns(&written, "network_parts") && warns(&written, "network_gaps"));
    assert_eq!(
        numbers(&desk, "nn.gpkg", "nn_dist"),
        [Some(30.0), Some(110.0), Some(30.0), None]
    );
    assert_eq!(
        numbers(&desk, "nn.gpkg", "nn2_dist"),
        [Some(110.0), Some(140.0), Some(140.0), None]
    );
    assert_eq!(
        numbers(&desk, "nn.gpkg", "moved"),
        [1.0, 1.0, 0.5, 3.0].map(Some)
    );
    assert_eq!(desk.column("nn.gpkg", "n_within"), [1, 0, 1, 0]);
    let routes = desk.ogr2ogr("-f CSV /vsistdout/ routes.gpkg -lco GEOMETRY=AS_WKT");
    assert!(
        routes.contains("LINESTRING (50 10,0 10,0 0,50 0)"),
        "{routes}"
    );
    assert_eq!(
        numbers(&desk, "parts.gpkg", "length"),
        [210.0, 28.0, 10.0].map(Some)
    );
    assert!(numbers(&desk, "ends.gpkg", "gap").contains(&Some(2.0)));

    let mended = desk.json(&format!(
        "{} --join 2.5m --max-move 2",
        line.replace("annotate", "analyze")
    ));
    assert!(!warns(&mended, "network_gaps") && warns(&mended, "points_off_network"));
    assert!(mended["network"]["parts"] == 2 && mended["points"]["used"] == 3);
    assert_near(&mended["test"]["observed"], 170.0 / 3.0, 1e-9);
    assert!(mended["clark_evans"].is_null() && mended["intensity"].is_null());
}

#[test]
fn crashes_that_only_follow_the_streets_are_random_along_them() {
    let desk = Desk::new();
    assert!(warns(
        &desk.json("analyze crashes.csv --network streets.geojson --nsim 1"),
        "unjoined_crossings"
    ));
    let line = format!("analyze crashes.csv {STREETS} --nsim 199");
    let result = desk.json(&format!("{line} --threads 1"));
    assert!(result["test"]["verdict"] == "random" && result["test"]["distance"] == "network");
    assert!(!warns(&result, "unjoined_crossings"));
    assert_eq!(result, desk.json(&format!("{line} --threads 3")));
    let curves = desk.json(&format!(
        "curves crashes.csv {STREETS} --nsim 0 --units km --r 0.3"
    ));
    assert_near(&curves["K"]["network"][0], 0.3, 0.1);
    assert_eq!(
        desk.json(&format!("hotspots crashes.csv {STREETS} --nsim 99"))["hotspots"],
        serde_json::json!([])
    );
    assert!(
        desk.run(
            "analyze crashes.csv --baseline streets.geojson --nsim 19",
            0
        )
        .0
        .contains("--network")
    );
}

#[test]
fn a_black_spot_is_written_as_its_stretches() {
    let desk = Desk::new();
    for null in ["", "--controls flu.csv"] {
        let found = desk.json(&format!(
            "hotspots cholera.csv {STREETS} {null} --nsim 39 --max-share 0.5 -o spots.gpkg --overwrite"
        ));
        // The 55 cases of the well are moved onto several streets, and some end far apart by road.
        assert!(
            found["hotspots"][0]["observed"].as_u64() >= Some(45),
            "{found}"
        );
        assert!(
            desk.ogr2ogr("-f CSV /vsistdout/ spots.gpkg -lco GEOMETRY=AS_WKT")
                .contains("MULTILINESTRING")
        );
    }
}

#[test]
fn groups_zones_and_batches_measure_along_it_too() {
    let desk = Desk::new();
    let zones = desk.json(&format!("analyze crashes.csv {STREETS} --window wards.geojson --zones name --nsim 19 --report r.html"));
    assert!(
        zones["groups"]
            .as_array()
            .unwrap()
            .iter()
            .all(|zone| zone["test"]["distance"] == "network")
    );
    desk.write(
        "jobs.csv",
        "name,points,network,crossings\na,crashes.csv,streets.geojson,join\n",
    );
    let first = desk.json("batch jobs.csv --nsim 19");
    assert_eq!(
        first["jobs"][0]["network"]["parts"],
        zones["network"]["parts"]
    );
    assert_eq!(
        first["jobs"],
        desk.json("batch jobs.csv --nsim 19 --resume")["jobs"]
    );
}

#[test]
fn what_needs_an_area_is_refused_with_the_reason() {
    let desk = Desk::new();
    for (line, status, part) in [
        ("analyze crashes.csv --guard 50", 2, "allow for the edge"),
        ("analyze crashes.csv --nsim 0", 2, "--nsim 0"),
        (
            "analyze crashes.csv --baseline blocks.geojson --weight population",
            2,
            "--controls",
        ),
        ("curves crashes.csv --functions L", 2, "G,K"),
        ("density crashes.csv --top 2%", 2, "hotspots"),
        ("quadrats crashes.csv", 2, "--baseline"),
        ("types burglaries.csv --by kind", 2, "crow flies"),
        ("near crashes.csv --to wards.geojson", 1, "--centroids"),
    ] {
        desk.refuses(
            &format!("{line} --network streets.geojson"),
            status,
            &[part],
        );
    }
    desk.refuses(
        "analyze crashes.csv --network flu.csv",
        1,
        &["flu.csv", "no lines"],
    );
    desk.refuses("analyze crashes.csv --join 1", 2, &["--network"]);
}

#[test]
fn a_street_counts_once_however_it_is_drawn() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y\n30,40\n60,80\n240,320\n");
    for lines in [
        "LINESTRING (0 0, 300 400)\nLINESTRING (300 400, 45 60.01, 0 0)",
        "LINESTRING (0 0, 150 200)\nLINESTRING (45 60, 300 400)",
        "POINT (0 0)\nLINESTRING (0 0, 300 400)\nPOINT (300 400)",
    ] {
        desk.table(
            "lines.csv",
            "WKT;n",
            lines.lines().map(|line| format!("{line};1")),
        );
        let line = "annotate a.csv --network lines.csv --points-crs EPSG:32632 --crs EPSG:32632";
        desk.run(
            &format!("{line} -o nn.gpkg --parts-output parts.gpkg --overwrite"),
            0,
        );
        assert_near(&desk.column("parts.gpkg", "length")[0], 500.0, 1e-4);
        for (got, wanted) in desk
            .column("nn.gpkg", "nn_dist")
            .iter()
            .zip([50.0, 50.0, 300.0])
        {
            assert_near(got, wanted, 1e-3);
        }
    }
}

#[test]
fn a_roundabout_that_is_stored_as_a_polygon_is_a_road() {
    let desk = Desk::new();
    desk.write("lines.csv", "WKT;n\nLINESTRING (-90 0, 0 0);1\nPOLYGON ((0 0, 9 0, 9 9, 0 9, 0 0));1\nLINESTRING (9 9, 99 9);1\n");
    desk.write("a.csv", "x,y\n-10,0\n19,9\n");
    desk.run("annotate a.csv --network lines.csv -o nn.gpkg", 0);
    assert_eq!(numbers(&desk, "nn.gpkg", "nn_dist"), [Some(38.0); 2]);
}

#[test]
fn what_lies_far_from_every_line_is_named_or_left_out() {
    let desk = Desk::new();
    desk.write("street.csv", "WKT;n\nLINESTRING (0 0, 1000 0);1\n");
    desk.write("homes.csv", "x,y\n100,5\n900,5\n");
    desk.write("clinics.csv", "x,y\n0,10\n9000,0\n");
    desk.write("swapped.csv", "x,y\n5,50000\n5,50900\n");
    let options =
        "--network street.csv --points-crs EPSG:32632 --crs EPSG:32632 -o nn.gpkg --overwrite";
    let moved = desk.json(&format!("annotate homes.csv --to clinics.csv {options}"));
    assert!(
        warns(&moved, "points_moved_far")
            && moved["warnings"].to_string().contains("clinics.csv: row 2")
    );
    desk.run(
        &format!("annotate homes.csv --to clinics.csv --max-move 100 {options}"),
        0,
    );
    assert_eq!(
        numbers(&desk, "nn.gpkg", "nn_dist"),
        [Some(100.0), Some(900.0)]
    );
    desk.refuses(
        &format!("annotate swapped.csv {options}"),
        1,
        &["swapped.csv", "far from the network"],
    );
}
