use std::process::Stdio;

use serde_json::json;

use crate::{Desk, TOWN, assert_near, finished, warns};

#[test]
fn the_true_window_gives_the_right_answer_where_a_bounding_box_does_not() {
    let desk = Desk::new();
    assert_eq!(
        desk.json("analyze lightning.csv --window town.geojson")["test"]["verdict"],
        "random"
    );
    let in_box = desk.json("analyze lightning.csv --window bbox");
    assert!(in_box["test"]["verdict"] == "clustered" && warns(&in_box, "estimated_window"));
}

#[test]
fn wards_dissolve_into_the_town() {
    let desk = Desk::new();
    let [town, wards] = ["town", "wards"].map(|window| {
        desk.json(&format!(
            "analyze burglaries.csv --window {window}.geojson --nsim 0"
        ))
    });
    assert_eq!(
        town["points"],
        json!({"read": 287, "used": 284, "outside": 3, "skipped": 0, "coincident": 9, "merged": 0})
    );
    assert_near(
        &wards["window"]["perimeter"],
        town["window"]["perimeter"].as_f64().unwrap(),
        1e-6,
    );
}

#[test]
fn output_does_not_depend_on_threads() {
    let desk = Desk::new();
    let everything = |threads: usize| {
        let commands = [
            "simulate clustered --n 25000 --window town.geojson -o many.gpkg --overwrite".to_string(),
            "analyze many.gpkg --window town.geojson -k 2 -o nn.shp --overwrite".into(),
            "curves many.gpkg --window town.geojson --functions G,F,K --rmax 20 --nsim 3".into(),
            format!("analyze {TOWN} --guard 50"),
            "analyze burglaries.csv --window wards.geojson --zones name --by kind -o zones.geojson --overwrite".into(),
        ];
        let printed = commands
            .map(|command| desk.run(&format!("{command} --format json --threads {threads}"), 0));
        let files = desk.snapshot();
        std::fs::remove_file(desk.path("many.gpkg")).unwrap();
        (printed, files)
    };
    assert!(everything(1) == everything(3));
}

#[test]
fn units_convert_every_length() {
    let desk = Desk::new();
    let [metres, feet] = ["--guard 152.4", "--guard 500 --units ft"]
        .map(|more| desk.json(&format!("analyze {TOWN} -k 2 --nsim 19 {more}")));
    for (pointer, power) in [
        ("/distances/q3", 1),
        ("/window/area", 2),
        ("/intensity", -2),
        ("/test/se", 1),
        ("/test/index", 0),
        ("/orders/1/expected", 1),
        ("/clark_evans/guard/observed", 1),
    ] {
        assert_near(
            feet.pointer(pointer).unwrap(),
            metres.pointer(pointer).unwrap().as_f64().unwrap() / 0.3048_f64.powi(power),
            1e-12,
        );
    }
    let [metres, km] = ["--r 100,0.3km", "--r 0.1,300m --units km"]
        .map(|more| desk.json(&format!("curves {TOWN} --functions G,K,L --nsim 19 {more}")));
    assert_eq!(km["r"], json!([0.1, 0.3]));
    for (pointer, power) in [
        ("/G/km/0", 0),
        ("/K/isotropic/1", 2),
        ("/K/theory/1", 2),
        ("/L/envelope/hi/1", 1),
    ] {
        assert_near(
            km.pointer(pointer).unwrap(),
            metres.pointer(pointer).unwrap().as_f64().unwrap() / 1000_f64.powi(power),
            1e-12,
        );
    }
}

#[test]
fn calc_converts_mixed_units() {
    let desk = Desk::new();
    for figures in [
        "--area 16km2 --mean-distance 140m",
        "--area 1600ha --mean-distance 0.14km",
        "--area 16 --mean-distance 140m --units km",
    ] {
        assert_near(
            &desk.json(&format!("calc --n 120 {figures}"))["test"]["index"],
            0.766_811_6,
            1e-6,
        );
    }
    assert!(warns(
        &desk.json("calc --n 120 --area 16 --mean-distance 140"),
        "impossible_index"
    ));
    assert!(
        desk.run(
            "calc --n 120 --area 16 --mean-distance 0.14 --precision 3",
            0
        )
        .0
        .contains(" 0.767 ")
    );
    desk.refuses(
        "calc --n 120 --area 16km --mean-distance 140m",
        2,
        &["not a unit of area"],
    );
    desk.refuses(
        "calc --n 120 --area 16km2 --mean-distance 140m --perimeter 16",
        1,
        &["same units"],
    );
}

#[test]
fn curves_say_what_they_mean_and_make_one_table() {
    let desk = Desk::new();
    let text = desk
        .run(
            "curves nests.csv --window town.geojson --functions l --nsim 99",
            0,
        )
        .0;
    assert!(
        text.find("regular from").unwrap() < text.find("clustered from").unwrap(),
        "{text}"
    );
    assert!(
        desk.run(&format!("curves {TOWN} --nsim 39 --pointwise"), 0)
            .0
            .contains("not a test")
    );
    let table = desk
        .run(&format!("curves {TOWN} --nsim 0 --format csv"), 0)
        .0;
    assert!(
        table.starts_with("function,r,theory,raw,border,km,isotropic,lo,hi,p,mean,network\nG,0.0,")
            && table.lines().count() == 1 + 3 * 129
    );

    desk.run(
        "simulate hexagonal --n 200 --window town.geojson -o lattice.csv",
        0,
    );
    assert!(
        !desk
            .run(
                "curves lattice.csv --window town.geojson --functions G --nsim 99",
                0
            )
            .0
            .contains("clustered")
    );
}

#[test]
fn wrong_usage_and_limits_are_refused_at_once() {
    let desk = Desk::new();
    for (more, status, part) in [
        ("--alpha 5", 2, "--alpha"),
        ("-k 0", 2, "-k"),
        ("--guard -5", 2, "--guard"),
        ("--x-field a", 2, "--y-field"),
        ("--crs EPSG:4326", 2, "degrees"),
        ("--points-crs EPSG:1", 2, "--points-crs"),
        ("--report burglaries.csv --overwrite", 2, ".html"),
        ("--nsim 99999999999", 1, "limit"),
        ("-k 99999", 1, "limit"),
        ("--by nothing", 1, "case, date, kind"),
        ("--buffer -9km", 1, "leaves nothing"),
        ("--outside error", 1, "3 of 287"),
    ] {
        desk.refuses(&format!("analyze {TOWN} {more}"), status, &[part]);
    }
    desk.refuses(
        &format!("curves {TOWN} --grid 100000"),
        1,
        &["--grid", "limit"],
    );
    desk.refuses(
        "simulate regular --n 500 --min-distance 1km --window town.geojson -o even.csv",
        1,
        &["cannot fit"],
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let desk = Desk::new();
    let mut child = desk
        .command("curves lightning.csv --window town.geojson --nsim 39 --format json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert_eq!(
        finished(child.wait_with_output().unwrap(), 0, "curves").1,
        ""
    );
}

#[test]
fn version_names_the_libraries() {
    let version = Desk::new().run("--version", 0).0;
    assert!(
        version.contains("GDAL 3.") == cfg!(feature = "gdal") && version.contains("PROJ "),
        "{version}"
    );
}
