//! `near`, `types`, and `--to` in `curves` and `annotate`.

use serde_json::{Value, json};

use crate::{Desk, warns};

const PEOPLE: &str = "--baseline blocks.geojson --weight population";

#[test]
fn layers_that_both_follow_people_are_close_on_average_but_not_near() {
    let desk = Desk::new();
    desk.run(&format!("simulate random --n 30 {PEOPLE} -o shops.gpkg"), 0);
    let plain = "near flu.csv --to shops.gpkg --window town.geojson";
    assert!(desk.json(plain)["test"]["mean_distance_p"].as_f64() < Some(0.05));
    let against = desk.json(&format!("{plain} {PEOPLE} --report r.html"));
    assert!(against["test"]["verdict"] == "random" && !warns(&against, "dependent_points"));
    assert!(against.get("clark_evans").is_none() && desk.read("r.html").contains("Targets"));

    let groups = desk.json("near burglaries.csv --to shops.gpkg --window town.geojson --by kind");
    assert_eq!(groups["groups"][1]["test"]["verdict"], "random");
    desk.refuses(&format!("{plain} --nsim 0"), 2, &["--nsim 0"]);
    desk.refuses("near flu.csv --to flu.csv", 1, &["themselves", "subset"]);
}

#[test]
fn one_point_of_each_clump_mends_a_p_that_is_too_small() {
    let desk = Desk::new();
    let strikes = desk.read("lightning.csv");
    let visits = strikes
        .lines()
        .skip(1)
        .take(20)
        .flat_map(|line| (0..30).map(move |visit| format!("{visit},{line}\n")));
    desk.write(
        "visits.csv",
        format!("visit,strike,lon,lat\n{}", visits.collect::<String>()),
    );
    let shifted = "near visits.csv --to streets.geojson --window town.geojson";
    let result = desk.json(shifted);
    assert!(result["test"]["verdict"] == "random" && !warns(&result, "dependent_points"));
    let line = &(shifted.replace("near", "curves") + " --nsim 39");
    assert_eq!(desk.json(line)["G"]["envelope"]["departures"], json!([]));
    let line = &format!("{line} --baseline blocks.geojson");
    assert!(warns(&desk.json(line), "dependent_points"));
    for remedy in ["--where 'visit = 0'", "--coincident merge"] {
        let result = desk.json(&format!("{line} {remedy}"));
        assert!(!warns(&result, "dependent_points"));
    }
}

#[test]
fn a_tight_outbreak_at_one_well_is_near_it() {
    let desk = Desk::new();
    desk.write("well.csv", "lon,lat\n1.9731,55.5027\n");
    let verdict = |cases: &str| {
        let line = format!("near {cases} --to well.csv --window town.geojson");
        desk.json(&line)["test"]["verdict"].clone()
    };
    assert_eq!(
        [verdict("cholera.csv"), verdict("flu.csv")],
        ["near", "random"]
    );
}

#[test]
fn cross_curves_are_read_in_words() {
    let desk = Desk::new();
    let line = "curves crashes.csv --to streets.geojson --window town.geojson --nsim 99";
    assert!(
        desk.run(&format!("{line} --plot g.svg"), 0)
            .0
            .contains("nearer than chance from 0")
    );
    assert_eq!(desk.json(line)["G"]["theory"][5], Value::Null);
    desk.refuses(
        &format!("{line} --functions L"),
        1,
        &["points", "--functions G"],
    );
    let l = desk
        .json("curves lightning.csv --to nests.csv --window town.geojson --functions L --nsim 99");
    assert_eq!(l["L"]["envelope"]["departures"], json!([]));
}

#[test]
fn fifty_types_stay_readable() {
    let desk = Desk::new();
    let rows =
        (0..1000).map(|row| format!("<b>{},{},{}\n", row / 20, row * row % 997, row / 20 * 100));
    desk.write("a.csv", format!("kind,x,y\n{}", rows.collect::<String>()));
    let (said, _) = desk.run("types a.csv --by kind --report r.html", 0);
    assert!(
        said.contains("The types are segregated") && said.lines().count() < 45,
        "{said}"
    );
    assert!(
        said.lines().all(|line| line.chars().count() <= 80) && !desk.read("r.html").contains("<b>")
    );
    assert_eq!(
        desk.run("types a.csv --by kind --nsim 99 --format csv", 0)
            .0
            .lines()
            .count(),
        2501
    );
    desk.refuses("types a.csv --by kind --where \"y = 0\"", 1, &["2 types"]);
}

#[test]
fn annotate_measures_to_shapes_by_value_within_limits() {
    let desk = Desk::new();
    desk.write("a.csv", "kind,x,y\na,1,1\na,5,4\nb,5,10\nc,20,0\n");
    let pond = "POLYGON ((0 0,2 0,2 2,0 2,0 0))";
    desk.write(
        "b.csv",
        format!("kind,WKT\na,\"{pond}\"\nb,\"LINESTRING (0 7,9 7)\"\n"),
    );
    let annotate = |options: &str, field: &str| {
        desk.run(
            &format!("annotate a.csv {options} -o nn.gpkg --links links.csv --overwrite"),
            0,
        );
        Value::from(desk.column("nn.gpkg", field))
    };
    assert_eq!(
        annotate("--to b.csv --max-distance 3", "nn_dist"),
        json!([0.0, 3.0, 3.0, null])
    );
    assert_eq!(desk.column("nn.gpkg", "nn_azimuth")[2], 180.0);
    assert!(desk.read("links.csv").contains("5 4,5 7"));
    assert_eq!(annotate("--to b.csv -k 2", "nn2_id"), json!([2, 1, 1, 1]));
    assert_eq!(
        annotate("--to b.csv --by kind", "nn_id"),
        json!([1, 1, 2, null])
    );
    assert_eq!(
        annotate("--to b.csv --count-within 4", "n_within"),
        json!([1, 2, 1, 0])
    );
    assert_eq!(
        annotate("--by kind", "nn_dist"),
        json!([5.0, 5.0, null, null])
    );
    assert_eq!(
        annotate("--count-within 6", "n_within"),
        json!([1, 2, 1, 0])
    );
    assert_eq!(
        annotate("--by kind --count-within 6", "n_within"),
        json!([1, 1, 0, 0])
    );
}

#[test]
fn cells_that_ring_a_tumour_without_touching_it_are_not_far() {
    let desk = Desk::new();
    let cells = |from: f64, to: f64| {
        let all = crate::scattered(1600, 0.4).into_iter().enumerate();
        all.map(|(at, p)| [(at % 40) as f64 + p.x, (at / 40) as f64 + p.y])
            .filter(move |[x, y]| {
                let apart = [[10.0, 10.0], [22.0, 14.0], [15.0, 24.0]]
                    .map(|[a, b]: [f64; 2]| (x - a).hypot(y - b));
                (from..to).contains(&apart.into_iter().fold(f64::MAX, f64::min))
            })
            .map(|[x, y]| format!("{x},{y}"))
    };
    desk.table("tumour.csv", "x,y", cells(0.0, 3.3));
    desk.table("immune.csv", "x,y", cells(3.3, 5.0).step_by(2));
    let test = desk.json("near immune.csv --to tumour.csv --nsim 199")["test"].take();
    assert!(
        test["observed"].as_f64() < test["expected"].as_f64() && test["verdict"] != "far",
        "{test}"
    );
}

#[test]
fn each_image_has_its_own_targets_and_controls() {
    let desk = Desk::new();
    let places = crate::scattered(240, 100.0);
    for (file, part) in ["cells.csv", "others.csv"]
        .into_iter()
        .zip(places.chunks(120))
    {
        let rows = part
            .iter()
            .enumerate()
            .map(|(at, p)| format!("{},{},{}", p.x, p.y, ["a", "b"][at % 2]));
        desk.table(file, "x,y,image", rows);
    }
    for command in ["near cells.csv --to", "analyze cells.csv --controls"] {
        let options = "--window 0,0,100,100 --nsim 39";
        let all = desk.json(&format!("{command} others.csv --by image {options}"));
        let alone = desk.json(&format!(
            "{command} \"others.csv|subset=image = 'b'\" --where \"image = 'b'\" {options}"
        ));
        assert_eq!(all["groups"][1]["test"], alone["test"], "{command}");
    }
}
