//! `quadrats`, and the pair correlation.

use crate::{Desk, assert_near, warns};

#[test]
fn a_small_grid_gives_the_figures_worked_out_by_hand() {
    let desk = Desk::new();
    // Six at the top left, two at the top right, none at the bottom left and four at the bottom right.
    let places = [
        (1, 6),
        (2, 7),
        (3, 8),
        (4, 9),
        (1, 9),
        (4, 6),
        (6, 6),
        (9, 9),
        (6, 1),
        (7, 3),
        (8, 2),
        (9, 4),
    ];
    let rows = places.map(|(x, y)| format!("{x}.013,{y}.027\n"));
    desk.write("a.csv", format!("x,y\n{}", rows.concat()));
    let result = desk.json("quadrats a.csv --window 0,0,10,10 --cells 2x2 --nsim 0 -o cells.gpkg");
    assert_eq!(desk.column("cells.gpkg", "observed"), [6, 2, 0, 4]);
    assert_near(
        &desk.column("cells.gpkg", "residual")[0],
        3.0_f64.sqrt(),
        1e-9,
    );
    assert_near(&result["dispersion"], 20.0 / 9.0, 1e-9);
    // Twice the upper tail of 20/3 on 3 degrees of freedom.
    assert_near(&result["test"]["p"], 2.0 * 0.083_316_3, 1e-5);
    assert!(warns(&result, "small_expected_counts"));

    for (options, status, part) in [
        ("--cells 1x1", 2, "one cell"),
        ("--cells five", 2, "5x4"),
        ("--cell 0.001", 1, "a million"),
        ("--guard 1", 2, "guard"),
    ] {
        desk.refuses(
            &format!("quadrats a.csv --window 0,0,10,10 {options}"),
            status,
            &[part],
        );
    }
}

#[test]
fn each_null_explains_the_points_that_follow_it() {
    let desk = Desk::new();
    let people = "--baseline blocks.geojson --weight population";
    desk.run(&format!("simulate random --n 500 {people} -o well.gpkg"), 0);
    for (line, verdict) in [
        ("lightning.csv".into(), "random"),
        ("flu.csv".into(), "clustered"),
        (format!("flu.csv {people}"), "random"),
        (format!("cholera.csv {people}"), "clustered"),
        ("flu.csv --controls well.gpkg".into(), "random"),
        ("cholera.csv --controls well.gpkg".into(), "clustered"),
        ("crashes.csv --baseline streets.geojson".into(), "random"),
    ] {
        let line: String = format!("quadrats {line} --window town.geojson --cells 4x4");
        let result = desk.json(&format!("{line} --threads 1"));
        assert_eq!(result["test"]["verdict"], verdict, "{line}");
        assert_eq!(result, desk.json(&format!("{line} --threads 3")));
    }
}

#[test]
fn the_pair_correlation_says_how_wide_the_colonies_are() {
    let desk = Desk::new();
    let said = desk
        .run(
            "curves nests.csv --window town.geojson --functions pcf --nsim 99",
            0,
        )
        .0
        .replace('\n', " ");
    let width = said
        .split_once("up to ")
        .and_then(|(_, rest)| rest.split_once(" m apart"))
        .map(|(width, _)| width.parse::<f64>());
    // They were drawn 660 m wide.
    assert!(matches!(width, Some(Ok(450.0..=700.0))), "{said}");
}

#[test]
fn a_field_sheet_needs_its_plot_and_a_sliver_of_that_is_no_cell() {
    let desk = Desk::new();
    let rows = (0..36).map(|at| {
        format!(
            "{},{},{}",
            at % 6 * 10 + 5,
            at / 6 * 10 + 5,
            2 + at * at % 7
        )
    });
    desk.table("sheet.csv", "x,y,n", rows);
    let line = "quadrats sheet.csv --count n --cell 10 --nsim 39";
    desk.refuses(line, 1, &["--window"]);
    for window in ["0,0,60,60", "0,-0.01,60.01,60"] {
        assert_eq!(
            desk.json(&format!("{line} --window {window}"))["chi_square"]["df"],
            35,
            "{window}"
        );
    }
}
