//! Data as it comes: stray rows, rounding, and tests that need more simulations.

use nearstat::{Process, Window};
use serde_json::Value;

use crate::{Desk, assert_near, warns};

/// Random points in a rectangle, as lines of a table with so many decimals.
fn lines([xmin, ymin, xmax, ymax]: [f64; 4], n: usize, decimals: usize) -> String {
    let area = Window::rectangle(xmin, ymin, xmax, ymax).unwrap();
    let points = Process::Random.simulate(&area, n, 7).unwrap();
    points
        .iter()
        .map(|p| format!("{:.decimals$},{:.decimals$}\n", p.x, p.y))
        .collect()
}

const CHICAGO: [f64; 4] = [-87.7, 41.8, -87.66, 41.83];

fn message<'a>(result: &'a Value, code: &str) -> &'a str {
    let warnings = result["warnings"].as_array().unwrap();
    let found = warnings.iter().find(|warning| warning["code"] == code);
    found.unwrap_or_else(|| panic!("no {code} in {warnings:?}"))["message"]
        .as_str()
        .unwrap()
}

#[test]
fn placeholders_and_strays_are_named_and_change_nothing() {
    let desk = Desk::new();
    let town = format!("lon,lat\n{}", lines(CHICAGO, 200, 7));
    desk.write("a.csv", &town);
    let clean = desk.json("analyze a.csv");
    for (rows, named) in [
        (
            "0,0\n".repeat(152),
            "rows 201, 202, 203, 204, 205 and 147 more",
        ),
        ("-9999,-9999\n".into(), "row 201"),
        ("87.68,41.81\n-87.68,4.181\n".into(), "rows 201 and 202"),
    ] {
        desk.write("a.csv", town.clone() + &rows);
        let result = desk.json("analyze a.csv -o nn.gpkg --overwrite");
        assert!(message(&result, "stray_points").contains(named));
        assert_eq!(
            (&result["test"], &result["crs"]),
            (&clean["test"], &clean["crs"])
        );
        assert_eq!(result["points"]["skipped"], rows.lines().count());
        assert_eq!(desk.column("nn.gpkg", "nn_id")[200], Value::Null);
    }
    assert_eq!(
        desk.json("analyze a.csv --strays keep --nsim 0")["points"]["used"],
        202
    );

    desk.write(
        "a.csv",
        town.clone() + &lines([-89.5, 43.0, -89.4, 43.1], 12, 7),
    );
    assert!(!warns(&desk.json("analyze a.csv --nsim 0"), "stray_points"));
    desk.write("a.csv", town + "hidden,hidden\n");
    assert_eq!(
        desk.json("analyze a.csv --where \"lon <> 'hidden'\"")["test"],
        clean["test"]
    );
}

#[test]
fn rounding_is_simulated_whether_repeats_are_kept_or_merged() {
    let desk = Desk::new();
    desk.write("a.csv", format!("lon,lat\n{}", lines(CHICAGO, 700, 3)));
    let study = "a.csv --window=-87.7,41.8,-87.66,41.83 --nsim 199";
    for rule in ["keep", "merge"] {
        let result = desk.json(&format!("analyze {study} --coincident {rule}"));
        assert!(message(&result, "rounded_coordinates").contains("0.001°"));
        assert_eq!(result["test"]["verdict"], "random");
        let curves = desk.json(&format!("curves {study} --functions G --coincident {rule}"));
        assert!(curves["G"]["envelope"]["p"].as_f64().unwrap() > 0.05);
    }
    let exact = desk.json(&format!(
        "analyze {study} --coincident merge --resolution none"
    ));
    assert_eq!(exact["test"]["verdict"], "regular");
    // Whoever types 50 for degrees means metres.
    for slip in [
        "--coincident merge --resolution 1",
        "--resolution 50",
        "--resolution 0.01",
    ] {
        let parts = ["a.csv", "no room", "unit of the coordinates"];
        desk.refuses(&format!("analyze {study} {slip}"), 1, &parts);
    }
    let given = desk.json(&format!("analyze {study} --resolution 0.001"));
    assert_eq!(given["test"]["verdict"], "random");

    let orchard: String = (0..100)
        .map(|i| format!("{},{}\n", i % 10 * 6, i / 10 * 6))
        .collect();
    desk.write("a.csv", format!("x,y\n{orchard}"));
    let result = desk.json("analyze a.csv --window=-3,-3,57,57 --coincident merge");
    assert!(result["test"]["verdict"] == "regular" && !warns(&result, "rounded_coordinates"));
}

#[test]
fn a_test_simulates_as_much_as_its_decision_needs_or_says_that_it_cannot_decide() {
    let desk = Desk::new();
    let clump = lines([10.0, 10.0, 12.0, 12.0], 20, 6);
    desk.write("a.csv", format!("x,y\n{clump}"));
    let study = "a.csv --window 0,0,100,100 --alpha 0.0005";
    assert_eq!(
        desk.json(&format!("analyze {study}"))["test"]["verdict"],
        "clustered"
    );
    let envelope = &desk.json(&format!("curves {study} --functions G"))["G"]["envelope"];
    assert_eq!(envelope["departures"][0]["verdict"], "clustered");
    assert!(
        desk.run(&format!("analyze {study} --nsim 99"), 0)
            .0
            .contains("could not decide")
    );
    assert!(
        desk.run(&format!("curves {study} --nsim 99"), 0)
            .0
            .contains("too few simulations")
    );

    let random = lines([0.0, 0.0, 100.0, 100.0], 600, 6);
    let rows = clump.lines().chain(random.lines()).enumerate();
    let rows: String = rows
        .map(|(row, place)| format!("{},{place}\n", row / 20))
        .collect();
    desk.write("a.csv", format!("g,x,y\n{rows}"));
    let groups = &desk.json("analyze a.csv --window 0,0,100,100 --by g")["groups"];
    assert_eq!(groups[0]["verdict_adjusted"], "clustered");
    assert_eq!(groups[1]["test"]["nsim"], 999);
    let few = desk.json("analyze a.csv --window 0,0,100,100 --by g --nsim 999");
    assert!(few["groups"][0]["undecided_adjusted"] == true && warns(&few, "too_few_simulations"));
}

#[test]
fn a_remote_part_is_simulated_and_named() {
    let desk = Desk::new();
    let land = "POLYGON ((0 0,1000 0,1000 1000,0 1000,0 0))";
    let islet = "POLYGON ((3000 0,3002 0,3002 2,3000 2,3000 0))";
    desk.write(
        "area.csv",
        format!("name,WKT\nland,\"{land}\"\nislet,\"{islet}\"\n"),
    );
    desk.write(
        "a.csv",
        format!("x,y\n3001,1\n{}", lines([0.0, 0.0, 1e3, 1e3], 20_001, 6)),
    );
    let result = desk.json("analyze a.csv --window area.csv");
    assert!(result["test"]["method"] == "monte-carlo" && warns(&result, "remote_part"));
    assert_ne!(result["test"]["verdict"], "regular");
    let without = desk.json("analyze a.csv --window \"area.csv|subset=name = 'land'\"");
    assert!(without["test"]["method"] == "donnelly-effective" && !warns(&without, "remote_part"));
}

#[test]
fn words_that_would_mislead() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        format!("x,y\n{}", lines([0.0, 0.0, 9000.0, 20.0], 100, 4)),
    );
    assert!(
        !desk
            .run("analyze a.csv --window 0,0,9000,20", 0)
            .0
            .contains("cdf")
    );
    for option in ["--guard 200", "--window hull", "--window bbox"] {
        assert!(warns(
            &desk.json(&format!("analyze nests.csv --nsim 0 {option}")),
            "approximate_test"
        ));
    }
    let custom = "--points-crs '+proj=tmerc +lon_0=2 +ellps=intl'";
    let result = desk.json(&format!("analyze a.csv {custom} --nsim 0"));
    assert_eq!(result["crs"]["source"], "custom Transverse Mercator");
    let guessed =
        "analyze nests.csv --points-crs '+proj=longlat +ellps=intl' --window town.geojson";
    assert!(warns(&desk.json(guessed), "guessed_datum_shift"));
    assert!(!warns(
        &desk.json(&guessed.replace("+proj=longlat +ellps=intl", "EPSG:4230")),
        "guessed_datum_shift"
    ));
    assert!(
        desk.run("curves nests.csv --functions L --rmax 300 --nsim 99", 0)
            .0
            .contains("least 300 m")
    );

    assert!(warns(
        &desk.json("annotate nests.csv --to nests.csv -o a.gpkg"),
        "same_layer"
    ));
    desk.run("annotate nests.csv -o b.gpkg", 0);
    assert_eq!(
        desk.column("a.gpkg", "nn_dist"),
        desk.column("b.gpkg", "nn_dist")
    );
    assert_near(&desk.column("a.gpkg", "src_id")[0], 1.0, 0.0);
}

#[test]
fn an_option_that_can_have_no_effect_is_refused_in_a_batch_too() {
    let desk = Desk::new();
    for (line, option) in [
        ("analyze nests.csv --window-layer a", "--window-layer"),
        (
            "analyze nests.csv --window hull --window-crs EPSG:27700",
            "--window-crs",
        ),
        ("analyze nests.csv --negative zero", "--negative"),
        ("analyze nests.csv --id-field nest", "--id-field"),
        (
            "annotate nests.csv -o a.csv --output-layer a",
            "--output-layer",
        ),
        ("density nests.csv -o a.tif --by nest", "--by"),
        (
            "repeats burglaries.csv --time date --network streets.geojson",
            "--network",
        ),
    ] {
        desk.refuses(line, 2, &[option]);
    }
    desk.write(
        "list.csv",
        "command,points,time\nrepeats,burglaries.csv,date\n",
    );
    let printed = desk.run("batch list.csv --network streets.geojson", 3).0;
    assert!(printed.contains("does not take --network"), "{printed}");
}
