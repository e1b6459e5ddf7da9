//! Points that carry a value.

use serde_json::json;

use crate::{Desk, assert_near, scattered, warns};

#[test]
fn the_figures_are_those_of_their_definitions_with_stacks_and_blanks() {
    let desk = Desk::new();
    let mut points = scattered(120, 100.0);
    points.extend_from_within(..10);
    let value = |row: usize| 5.0 + (row * 7 % 11) as f64 + points[row].x / 20.0;
    let rows = (0..130).map(|row| format!("{},{},{}", points[row].x, points[row].y, value(row)));
    desk.table(
        "t.csv",
        "x,y,v",
        rows.chain(["1,1,".into(), "2,2,NA".into()]),
    );
    let result = desk.json("values t.csv --value v --r 20,8 --nsim 19");
    assert_eq!(
        (
            &result["points"]["skipped"],
            &result["points"]["coincident"]
        ),
        (&json!(2), &json!(10))
    );
    assert!(warns(&result, "features_skipped"));
    let mean = (0..130).map(value).sum::<f64>() / 130.0;
    for (step, r) in [8.0, 20.0].into_iter().enumerate() {
        let pairs = (0..130).flat_map(|a| (0..a).map(move |b| (a, b)));
        let close = pairs
            .filter(|&(a, b)| (points[a].x - points[b].x).hypot(points[a].y - points[b].y) <= r);
        let products = Vec::from_iter(close.map(|(a, b)| value(a) * value(b)));
        let wanted = products.iter().sum::<f64>() / products.len() as f64 / (mean * mean);
        assert_near(&result["mark_correlation"][step], wanted, 1e-12);
    }
}

#[test]
fn a_chessboard_is_unlike_and_plots_that_only_differ_from_each_other_are_not_alike() {
    let desk = Desk::new();
    desk.table(
        "t.csv",
        "x,y,v",
        (0..100).map(|at| format!("{},{},{}", at % 10, at / 10, (at + at / 10) % 2)),
    );
    assert_eq!(desk.json("values t.csv --value v")["verdict"], "unlike");
    let rows = scattered(200, 50.0).into_iter().enumerate();
    desk.table(
        "t.csv",
        "x,y,plot,v",
        rows.map(|(row, p)| {
            format!(
                "{},{},{},{}",
                p.x + 100.0 * (row % 2) as f64,
                p.y,
                row % 2,
                100 * (row % 2) + row * 7 % 13
            )
        }),
    );
    assert_eq!(desk.json("values t.csv --value v")["verdict"], "alike");
    let within = desk.json("values t.csv --value v --sample plot");
    assert_eq!(
        (&within["verdict"], &within["samples"]),
        (&json!("random"), &json!(2))
    );
    assert!(within["neighbour_correlation"].as_f64().unwrap().abs() < 0.25);
}

#[test]
fn along_a_network_the_far_bank_is_no_neighbour() {
    let desk = Desk::new();
    desk.table(
        "banks.csv",
        "WKT,n",
        ["\"LINESTRING (0 0, 400 0, 400 1, 0 1)\",1".into()],
    );
    let sides = |at: usize| {
        [(0, 9), (1, 1)].map(|(y, level)| format!("{},{y},{}", 10 * at, 10 * level + at % 3))
    };
    desk.table("t.csv", "x,y,v", (0..39).flat_map(sides));
    let correlation = |more: &str| {
        desk.json(&format!("values t.csv --value v {more}"))["neighbour_correlation"]
            .as_f64()
            .unwrap()
    };
    assert!(correlation("") < -0.9 && correlation("--network banks.csv") > 0.9);
}

#[test]
fn the_layer_marks_the_patches_that_the_result_counts() {
    let desk = Desk::new();
    let result = desk.json("values stand.csv --value dbh -o patches.gpkg --nsim 39");
    let patches = desk.column("patches.gpkg", "patch");
    for side in ["high", "low"] {
        let marked = patches.iter().filter(|&own| own == side).count();
        assert!(marked > 20 && result["patches"][side] == marked);
    }
}

#[test]
fn what_is_no_number_is_named() {
    let desk = Desk::new();
    desk.refuses(
        "values burglaries.csv --value kind",
        1,
        &["burglaries.csv", "kind is not a number"],
    );
    desk.table(
        "t.csv",
        "x,y,v",
        (0..9).map(|at| format!("{at},{},\"1,{at}00\"", at * at)),
    );
    desk.refuses("values t.csv --value v", 1, &["could be", "decimal"]);
    desk.table(
        "t.csv",
        "x,y,v",
        (0..9).map(|at| format!("{at},{},4", at * at)),
    );
    desk.refuses("values t.csv --value v", 1, &["all the same"]);
}
