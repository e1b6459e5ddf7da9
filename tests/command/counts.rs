//! Rows with counts.

use serde_json::Value;

use crate::{Desk, assert_near, scattered, warns};

/// Writes 60 places as `rows.csv`, with counts that are `times` some small ones, and as `each.csv`
/// and `well.csv`, with a row for each of the ill and of the well.
fn write_places(desk: &Desk, times: usize) {
    let mut rows = String::from("x,y,kind,ill,well,people\n");
    let [mut each, mut well] = ["x,y,kind\n"; 2].map(String::from);
    for row in 0..60_usize {
        let place = format!(
            "{}.137,{}.219,{}",
            5 + row * 37 % 101,
            5 + row * 53 % 97,
            ["a", "b"][row % 2]
        );
        let ill = times * (row % 4 + if row * 37 % 101 < 20 { 6 } else { 0 });
        let others = times * (3 + row % 5);
        rows += &format!("{place},{ill},{others},{}\n", 100 + row);
        each += &format!("{place}\n").repeat(ill);
        well += &format!("{place}\n").repeat(others);
    }
    desk.write("rows.csv", rows);
    desk.write("each.csv", each);
    desk.write("well.csv", well);
}

fn both(desk: &Desk, command: &str, options: &str) -> [Value; 2] {
    [
        ("rows.csv --count ill", "rows.csv --control-count well"),
        ("each.csv", "well.csv"),
    ]
    .map(|(points, controls)| {
        let options = options.replace("CONTROLS", controls);
        desk.json(&format!(
            "{command} {points} --window 0,0,110,110 {options}"
        ))
    })
}

#[test]
fn results_equal_those_of_the_rows_repeated() {
    let desk = Desk::new();
    write_places(&desk, 1);
    for (command, options, key) in [
        ("analyze", "--nsim 19", "clark_evans"),
        ("analyze", "--nsim 19 --controls CONTROLS", "test"),
        ("curves", "--nsim 19 --functions K", "K"),
        ("types", "--nsim 19 --by kind", "pairs"),
        ("hotspots", "--controls CONTROLS", "hotspots"),
        ("quadrats", "--cells 3x3", "chi_square"),
        ("quadrats", "--cells 3x3 --controls CONTROLS", "test"),
    ] {
        let [counted, repeated] = both(&desk, command, options);
        assert!(!counted[key].is_null());
        assert_eq!(
            (&counted[key], &counted["points"]),
            (&repeated[key], &repeated["points"]),
            "{command}"
        );
    }
    let said = desk.run("analyze rows.csv --count ill --nsim 19", 0).1;
    assert!(
        said.contains("hotspots and quadrats") && !said.contains("merge"),
        "{said}"
    );
    let with_people = desk.json("analyze rows.csv --count ill --weight people --nsim 99");
    assert!(
        with_people["test"]["statistic"] == "area-counts"
            && !crate::warns(&with_people, "shared_places")
    );
}

#[test]
fn large_counts_give_what_the_rows_repeated_do_without_being_repeated() {
    let desk = Desk::new();
    write_places(&desk, 1400);
    desk.write("pump.csv", "x,y\n20,30\n");
    for (command, options, pointer) in [
        (
            "hotspots",
            "--nsim 39 --controls CONTROLS",
            "/hotspots/0/llr",
        ),
        (
            "hotspots",
            "--nsim 39 --alpha 0.9 --baseline rows.csv --weight people",
            "/hotspots/0/llr",
        ),
        (
            "quadrats",
            "--nsim 1 --cells 3x3 --resolution none",
            "/chi_square/statistic",
        ),
        (
            "density",
            "--cell 5 -o a.tif --overwrite --controls CONTROLS",
            "/max",
        ),
        ("types", "--nsim 1 --by kind", "/test/expected"),
        ("near", "--nsim 1 --to pump.csv", "/distances/q1"),
        (
            "near",
            "--nsim 1 --to pump.csv --controls CONTROLS",
            "/test/observed",
        ),
        (
            "near",
            "--nsim 1 --to pump.csv --by kind",
            "/groups/1/distances/mean",
        ),
        (
            "analyze",
            "--nsim 1 -k 2 --baseline rows.csv --weight people",
            "/clark_evans/donnelly/z",
        ),
    ] {
        let [counted, repeated] = both(&desk, command, options);
        assert_near(
            counted.pointer(pointer).unwrap(),
            repeated.pointer(pointer).unwrap().as_f64().unwrap(),
            1e-9,
        );
        assert_eq!(counted["points"], repeated["points"], "{command}");
    }
    let (printed, _) = desk.run(
        "analyze rows.csv --count ill --weight people --nsim 19 --report a.html",
        0,
    );
    // Every distance is 0, by chance too.
    assert!(!printed.contains("NaN"), "{printed}");
    assert!(
        desk.read("a.html").contains("What decided")
            && !desk.read("a.html").contains("Distances between")
    );
    desk.refuses(
        "analyze rows.csv --count ill",
        1,
        &["distance 0", "hotspots"],
    );
    desk.refuses(
        "hotspots rows.csv --count ill",
        1,
        &["every row", "--weight"],
    );
}

/// Twelve places for ten weeks, in which the first three have an outbreak. `each.csv` has a row for each case.
fn write_weeks(desk: &Desk) {
    let [mut rows, mut each] = ["x,y,day,people,id,ill\n", "x,y,day,people,id\n"].map(String::from);
    for (place, week) in (0..12).flat_map(|place| (0..10).map(move |week| (place, week))) {
        let row = format!(
            "{},{},{},{}",
            10 * place,
            place * 37 % 50,
            7 * week,
            500 + place
        );
        let ill = 1700 + place * week % 7 + if place < 3 && week / 2 == 2 { 400 } else { 0 };
        rows += &format!("{row},0,{ill}\n");
        (0..ill).for_each(|case| each += &format!("{row},{place}-{week}-{case}\n"));
    }
    desk.write("rows.csv", rows);
    desk.write("each.csv", each);
}

#[test]
fn large_counts_with_dates_give_what_the_rows_repeated_do() {
    let desk = Desk::new();
    write_weeks(&desk);
    for (command, pointers) in [
        (
            "repeats --r 30,60",
            &["/observed", "/shuffling/incidents", "/shuffling/parts"][..],
        ),
        (
            "hotspots",
            &[
                "/hotspots/0/observed",
                "/hotspots/0/llr",
                "/hotspots/0/start",
            ],
        ),
        (
            "hotspots --baseline people.csv --weight people",
            &["/hotspots/0/expected"],
        ),
    ] {
        let places =
            (0..12).map(|place| format!("{},{},{}\n", 10 * place, place * 37 % 50, 500 + place));
        desk.write(
            "people.csv",
            "x,y,people\n".to_string() + &String::from_iter(places),
        );
        let [counted, repeated] =
            ["rows.csv --count ill", "each.csv --incident id"].map(|points| {
                desk.json(&format!(
                    "{command} {points} --time day --nsim 39 --window -9,-9,120,60"
                ))
            });
        for pointer in pointers {
            assert_eq!(
                counted.pointer(pointer).unwrap(),
                repeated.pointer(pointer).unwrap(),
                "{command}"
            );
        }
    }
}

#[test]
fn the_neighbours_of_large_counts_are_those_of_their_points() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "x,y,n,v\n1,1,1,5\n2,1,2,7\n4,1,900000000,1\n9,1,1,0\n",
    );
    desk.run(
        "annotate a.csv --count n -k 3 --count-within 2 --tally v -o b.gpkg",
        0,
    );
    for (field, wanted) in [
        ("nn_dist", [1.0, 0.0, 0.0, 5.0]),
        ("nn2_dist", [1.0, 1.0, 0.0, 5.0]),
        ("nn3_dist", [3.0, 2.0, 0.0, 5.0]),
        ("n_within", [2.0, 900_000_002.0, 900_000_001.0, 0.0]),
        ("sum_v", [14.0, 900_000_012.0, 900_000_013.0, 0.0]),
    ] {
        let found = Vec::from_iter(
            desk.column("b.gpkg", field)
                .iter()
                .filter_map(Value::as_f64),
        );
        assert_eq!(found, wanted, "{field}");
    }
    desk.write("c.csv", "x,y\n3,3\n5,0\n2,7\n");
    desk.refuses(
        "curves c.csv --to 'a.csv|count=n' --window 0,0,9,9",
        1,
        &["a.csv", "4 rows"],
    );
}

#[test]
fn a_baseline_with_counts_is_its_rows_repeated() {
    let desk = Desk::new();
    for times in [1, 1400] {
        write_places(&desk, times);
        let [counted, repeated] = ["'rows.csv|count=well'", "well.csv"].map(|baseline| {
            let options = "--window 0,0,110,110 --nsim 1 --where 'ill > 0'";
            desk.json(&format!(
                "quadrats rows.csv --cells 2x2 --baseline {baseline} {options}"
            ))
        });
        assert_near(
            &counted["cells"][0]["expected"],
            repeated["cells"][0]["expected"].as_f64().unwrap(),
            1e-9,
        );
    }
}

#[test]
fn an_annotated_layer_has_each_row_once() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y,n\n1,1,1\n2,1,0\n4,1,3\n9,1,1\n");
    desk.run(
        "annotate a.csv --count n --count-within 3 -o b.gpkg --links c.gpkg",
        0,
    );
    let numbers = |field| {
        desk.column("b.gpkg", field)
            .iter()
            .map(Value::as_f64)
            .collect::<Vec<_>>()
    };
    assert_eq!(numbers("nn_dist"), [Some(3.0), None, Some(0.0), Some(5.0)]);
    assert_eq!(numbers("n_within"), [Some(3.0), None, Some(3.0), Some(0.0)]);
    assert_eq!(desk.column("c.gpkg", "nn_id"), [3, 3, 3]);
}

#[test]
fn an_area_counts_whole_even_if_it_is_a_ring_or_the_window_cuts_it() {
    let desk = Desk::new();
    let square = |left: i32| format!("({left} 0, {0} 0, {0} 9, {left} 9, {left} 0)", left + 9);
    let hole = "(3 3, 6 3, 6 6, 3 6, 3 3)";
    let mut rows = format!(
        "WKT;ill;people\nPOLYGON ({}, {hole});100;1000\nPOLYGON ({hole});10;100\n",
        square(0)
    );
    rows.extend([9, 18, 27].map(|left| format!("POLYGON ({});100;1000\n", square(left))));
    desk.write("areas.csv", rows);
    let found = desk.json(
        "hotspots areas.csv --count ill --weight people --window 0,0,24,9 --areas-output risk.gpkg",
    );
    assert!(found["hotspots"] == serde_json::json!([]) && warns(&found, "points_outside"));
    let ratios = desk.column("risk.gpkg", "ratio");
    ratios[..4]
        .iter()
        .for_each(|ratio| assert_near(ratio, 1.0, 1e-9));
    assert!(ratios[4].is_null());
    desk.refuses(
        "hotspots areas.csv --count ill",
        1,
        &["--weight", "--centroids"],
    );
    desk.refuses(
        "curves areas.csv --count ill --weight people",
        1,
        &["quadrats"],
    );
}

#[test]
fn the_wards_of_a_hot_spot_have_its_rank_and_a_radius_limits_it() {
    let desk = Desk::new();
    let line = "hotspots wards.geojson --count cholera --weight people";
    let found = desk.json(&format!("{line} -o a.gpkg --areas-output risk.geojson"));
    let ranks = desk.column("risk.geojson", "spot_rank");
    let names = desk.column("risk.geojson", "name").into_iter().zip(ranks);
    let first: Vec<Value> = names
        .filter(|(_, rank)| *rank == 1)
        .map(|(name, _)| name)
        .collect();
    assert_eq!(found["areas"][0], Value::from(first));

    let blocks = "hotspots burglaries.csv --window town.geojson --nsim 39 --max-radius 0.12km";
    let found = desk.json(blocks);
    let radii: Vec<f64> = found["hotspots"]
        .as_array()
        .unwrap()
        .iter()
        .map(|spot| spot["radius"].as_f64().unwrap())
        .collect();
    assert!(
        !radii.is_empty() && radii.iter().all(|&radius| radius <= 120.0001),
        "{radii:?}"
    );
    desk.refuses(&format!("{blocks} --areas-output b.gpkg"), 2, &["baseline"]);
    desk.refuses(&format!("{line} --max-radius 0"), 2, &["--max-radius"]);
}

#[test]
fn a_count_that_is_none_is_named() {
    let desk = Desk::new();
    for (count, parts) in [
        ("-9", &["-9", "below 0"][..]),
        ("2.5", &["2.5", "whole"]),
        ("<5", &["<5", "--where"]),
        ("", &["no count", "Write 0"]),
        ("1.750", &["1.75 or 1750", "decimal="]),
    ] {
        desk.write("a.csv", format!("x;y;n\n1;1;1\n2;5;{count}\n7;3;2\n"));
        desk.refuses(
            "analyze a.csv --count n",
            1,
            &[&["a.csv, feature 2"], parts].concat(),
        );
    }
    assert_eq!(
        desk.json("analyze 'a.csv|decimal=comma|count=n' --nsim 0")["points"]["used"],
        1753
    );
    desk.refuses(
        "hotspots wards.geojson --count flu --controls 'wards.geojson|count=flu'",
        1,
        &["include the cases"],
    );
}

#[test]
fn an_unassigned_row_changes_nothing_but_the_count_of_skipped_cases() {
    let desk = Desk::new();
    let scan = |more: &str| {
        let places = scattered(40, 3.0).into_iter().enumerate();
        let rows =
            places.map(|(row, p)| format!("{},{},{},9000", p.x - 90.0, p.y + 38.0, 18 + row % 5));
        desk.table("a.csv", "lon,lat,cases,people", rows.chain([more.into()]));
        desk.json("hotspots a.csv --count cases --weight people --nsim 99")
    };
    let clean = scan("");
    for row in ["0,0,150,0", ",,150,0"] {
        let found = scan(row);
        assert_eq!(found["points"]["skipped"], 150);
        for key in ["hotspots", "window", "crs"] {
            assert_eq!(found[key], clean[key], "{row}");
        }
    }
}

#[test]
fn a_hot_spot_has_more_cases_than_it_expects() {
    let desk = Desk::new();
    let places = scattered(30, 6000.0).into_iter().enumerate();
    let rows = places.map(|(row, p)| {
        format!(
            "{},{},{},5000",
            p.x,
            p.y,
            [1800, 80].get(row).unwrap_or(&40)
        )
    });
    desk.table("a.csv", "x,y,cases,people", rows);
    let found = desk.json("hotspots a.csv --count cases --weight people --nsim 99");
    let spots = found["hotspots"].as_array().unwrap();
    assert!(!spots.is_empty() && spots.iter().all(|spot| spot["ratio"].as_f64() > Some(1.0)));
}

#[test]
fn a_weight_that_is_a_density_is_told_from_a_total() {
    let desk = Desk::new();
    // Strips of very different widths, with 20 cases and 2,000 people in each.
    let strips = (0..24).scan(0.0, |left, at| {
        let width = [100.0, 300.0, 1200.0][at % 3];
        *left += width;
        Some([*left - width, *left])
    });
    let tracts = strips.clone().map(|[a, b]| {
        format!(
            "POLYGON (({a} 0, {b} 0, {b} 999, {a} 999, {a} 0));2000;{:.0}",
            2e6 / (b - a)
        )
    });
    desk.table("tracts.csv", "WKT;a;b", tracts);
    let cases = strips.flat_map(|[a, b]| {
        scattered(20, 1.0)
            .into_iter()
            .map(move |p| format!("{},{}", a + p.x * (b - a), p.y * 999.0))
    });
    desk.table("cases.csv", "x,y", cases);
    let is_told = |field| {
        warns(
            &desk.json(&format!(
                "analyze cases.csv --baseline tracts.csv --weight {field} --nsim 39"
            )),
            "baseline_is_density",
        )
    };
    assert_eq!(["a", "b"].map(is_told), [false, true]);
}
