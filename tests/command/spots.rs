//! Hot spots to act on: their names and members, health tables, streets, and the densest places.

use serde_json::{Value, json};

use crate::{Desk, TOWN, assert_near, scattered, warns};

const STROKES: &str =
    "'strokes.csv|shapes=wards.geojson|key=ward:name' --count cases --weight people --nsim 99";
const STREETS: &str = "burglaries.csv --network streets.geojson --crossings join";

fn sum(values: &[Value]) -> f64 {
    values.iter().filter_map(Value::as_f64).sum()
}

#[test]
fn the_points_of_each_spot_are_as_many_as_it_says() {
    let desk = Desk::new();
    for options in [
        TOWN,
        STREETS,
        "cholera.csv --baseline blocks.geojson --weight population",
        "cholera.csv --controls flu.csv",
        "burglaries.csv --time date",
        "burglaries.csv --time date --baseline blocks.geojson --weight population",
    ] {
        let result = desk.json(&format!(
            "hotspots {options} --nsim 39 --points-output p.gpkg --overwrite"
        ));
        let ranks = desk.column("p.gpkg", "spot_rank");
        let spots = result["hotspots"].as_array().unwrap();
        assert!(
            !spots.is_empty() && ranks.len() as u64 == result["points"]["read"],
            "{options}"
        );
        for spot in spots {
            assert_eq!(
                ranks.iter().filter(|&rank| *rank == spot["rank"]).count(),
                spot["observed"],
                "{options}"
            );
            assert!(
                spot["llr"].as_f64() <= result["strongest"]["llr"].as_f64(),
                "{options}"
            );
        }
    }
}

#[test]
fn the_strongest_circle_is_told_when_none_is_significant() {
    let desk = Desk::new();
    let line = "hotspots flu.csv --baseline blocks.geojson --weight population --nsim 999";
    let (result, lenient) = (
        desk.json(line),
        desk.json(&format!("{line} --alpha 0.999 --max-share 0.5")),
    );
    assert_eq!(result["hotspots"], json!([]));
    assert_eq!(result["strongest"], lenient["hotspots"][0]);
    assert_eq!(result["strongest_areas"], lenient["areas"][0]);
}

#[test]
fn the_names_of_people_are_never_guessed_to_name_a_spot() {
    let desk = Desk::new();
    let crowd = scattered(30, 20.0).into_iter().chain(scattered(60, 1000.0));
    desk.table(
        "a.csv",
        "name,x,y",
        crowd
            .enumerate()
            .map(|(at, p)| format!("Patient {at},{},{}", p.x, p.y)),
    );
    let line = "hotspots a.csv --window 0,0,1000,1000 --nsim 39";
    let result = desk.json(line);
    assert!(result["hotspots"][0].is_object() && !result.to_string().contains("Patient"));
    assert_eq!(
        desk.json(&format!("{line} --id-field name"))["areas"][0][0],
        "Patient 0"
    );
    desk.refuses(
        &format!("{line} --id-field street"),
        1,
        &["'street'", "name, x, y"],
    );
}

#[test]
fn strata_give_each_area_what_its_people_would_have() {
    let desk = Desk::new();
    let plain = desk.json(&format!("hotspots {STROKES}"));
    assert!(
        warns(&plain, "stacked_rows") && plain["warnings"].to_string().contains("differ in age")
    );
    assert_eq!(plain["areas"][0], json!(["Harbour"]));

    let adjusted = desk.json(&format!(
        "hotspots {STROKES} --strata age --areas-output a.gpkg"
    ));
    assert!(!warns(&adjusted, "stacked_rows") && adjusted["hotspots"] == json!([]));
    let text = desk.read("strokes.csv");
    let rows: Vec<Vec<&str>> = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let total = |age: &str, column: usize| {
        rows.iter()
            .filter(|row| row[1] == age)
            .map(|row| row[column].parse::<f64>().unwrap())
            .sum::<f64>()
    };
    let expected = desk.column("a.gpkg", "expected");
    assert_eq!(expected.len(), 7);
    for (ward, expected) in rows.chunks(2).zip(&expected) {
        let each = ward
            .iter()
            .map(|row| row[2].parse::<f64>().unwrap() * total(row[1], 3) / total(row[1], 2));
        assert_near(expected, each.sum(), 1e-4);
    }
    assert!(desk.column("a.gpkg", "age").iter().all(Value::is_null));

    desk.refuses(
        &format!("hotspots {STROKES} --strata ward"),
        2,
        &["share a stratum"],
    );
    // The people may be a table of their own, and may come as totals too.
    let apart = "'strokes.csv|shapes=wards.geojson|key=ward:name' --count cases --centroids --baseline 'b.csv|shapes=wards.geojson|key=ward:name' --weight people --strata age";
    desk.write("b.csv", text.replace("under 65", "young"));
    desk.refuses(
        &format!("hotspots {apart}"),
        1,
        &["age 'under 65'", "no people"],
    );
    let all_ages = rows.chunks(2).map(|ward| {
        let both = |column: usize| {
            ward.iter()
                .map(|row| row[column].parse::<u32>().unwrap())
                .sum::<u32>()
        };
        format!("{},all,{},{}\n", ward[0][0], both(2), both(3))
    });
    desk.write("strokes.csv", text.clone() + &all_ages.collect::<String>());
    desk.refuses(
        &format!("hotspots {STROKES} --strata age"),
        1,
        &["'all'", "add up"],
    );
}

#[test]
fn a_key_without_one_shape_is_named_and_the_shapes_are_spared() {
    let desk = Desk::new();
    desk.refuses(
        &format!("hotspots {STROKES} -o wards.geojson --overwrite"),
        1,
        &["this run reads"],
    );
    desk.refuses(
        &format!("hotspots {}", STROKES.replace("ward:name", "ward")),
        1,
        &["wards.geojson", "'ward'", "key=A:B"],
    );
    desk.write(
        "strokes.csv",
        desk.read("strokes.csv") + "Atlantis,under 65,5,0\n",
    );
    desk.refuses(
        &format!("hotspots {STROKES}"),
        1,
        &["row 15", "'Atlantis'", "no feature"],
    );
    assert!(
        desk.json(&format!(
            "hotspots {STROKES} --where \"ward <> 'Atlantis'\""
        ))["strongest"]
            .is_object()
    );
}

#[test]
fn a_job_finds_the_shapes_beside_its_table() {
    let desk = Desk::new();
    desk.copy_testdata("far");
    std::fs::remove_file(desk.path("wards.geojson")).unwrap();
    desk.write("far/mine.csv", "command,points,count,weight,strata\nhotspots,strokes.csv|shapes=wards.geojson|key=ward:name,cases,people,age\n");
    assert_eq!(
        desk.json("batch far/mine.csv")["jobs"][0]["strata"],
        json!(["age"])
    );
}

#[test]
fn expected_counts_that_are_rescaled_say_so() {
    let desk = Desk::new();
    for (each, is_rescaled) in [(2.5, true), (4.0, false)] {
        desk.table(
            "a.csv",
            "x,y,cases,expected",
            scattered(20, 100.0)
                .into_iter()
                .map(|p| format!("{},{},4,{each}", p.x, p.y)),
        );
        let result = desk.json("hotspots a.csv --count cases --weight expected --nsim 39");
        assert_eq!(warns(&result, "expected_rescaled"), is_rescaled);
    }
}

#[test]
fn each_group_has_the_spots_that_it_has_alone_among_its_own_people() {
    let desk = Desk::new();
    for (all, field, value, group) in [
        (&*format!("{TOWN} --nsim 99"), "kind", "home", 0),
        (STROKES, "age", "under 65", 1),
    ] {
        let together = desk.json(&format!(
            "hotspots {all} --by {field} -o a.gpkg --overwrite"
        ));
        let alone = desk.json(&format!("hotspots {all} --where \"{field} = '{value}'\""));
        let own = &together["groups"][group];
        assert_eq!(own["name"], value);
        assert_near(
            &own["strongest"]["llr"],
            alone["strongest"]["llr"].as_f64().unwrap(),
            1e-6,
        );
        assert_eq!(
            desk.column("a.gpkg", "group").len(),
            alone["hotspots"].as_array().unwrap().len()
        );
    }
    desk.refuses(&format!("hotspots {TOWN} --zones name"), 2, &["--zones"]);
}

#[test]
fn a_place_whose_people_grow_is_no_outbreak() {
    let desk = Desk::new();
    let write = |has_grown: bool| {
        let rows = (0..12)
            .flat_map(|place| (2015..2025).map(move |year| (place, year)))
            .map(|(place, year)| {
                let times = if place == 5 && year > 2021 { 6 } else { 1 };
                format!(
                    "{},{},{year}-01-01,{},{}",
                    place % 4,
                    place / 4,
                    2 * times,
                    if has_grown { 100 * times } else { 100 }
                )
            });
        desk.table("a.csv", "x,y,day,cases,people", rows);
        desk.json("hotspots a.csv --count cases --weight people --time day --nsim 99")
    };
    let grown = write(true);
    assert!(grown["hotspots"] == json!([]) && !warns(&grown, "stacked_rows"));
    let spot = &write(false)["hotspots"][0];
    assert_eq!(
        (&spot["observed"], &spot["start"]),
        (&json!(36), &json!("2022-01-01"))
    );
    assert_near(&spot["expected"], 3.0 * 34.0 / 12.0, 1e-9);
}

#[test]
fn streets_and_junctions_are_named_and_ranked() {
    let desk = Desk::new();
    let result = desk.json(&format!(
        "hotspots {STREETS} --nsim 39 --areas-output a.gpkg --junctions-output a.gpkg"
    ));
    let first = result["areas"][0][0].as_str().unwrap();
    assert!(
        desk.column("a.gpkg a_areas", "name")
            .contains(&first.into())
    );
    for field in ["observed", "expected"] {
        assert_near(
            &result["points"]["used"],
            sum(&desk.column("a.gpkg a_areas", field)),
            1e-9,
        );
    }
    let observed = desk.column("a.gpkg a", "observed");
    assert!(observed.len() > 1 && observed.is_sorted_by(|a, b| a.as_u64() >= b.as_u64()));
    assert!(
        desk.column("a.gpkg a", "streets")
            .iter()
            .all(|names| names.as_str().unwrap().contains("; Street"))
    );
}

#[test]
fn the_density_along_streets_keeps_every_point_in_any_unit() {
    let desk = Desk::new();
    let result = desk.json(&format!(
        "density {STREETS} --units km --controls lightning.csv -o a.gpkg"
    ));
    let [lengths, densities, ratios] =
        ["length", "density", "ratio"].map(|field| desk.column("a.gpkg", field));
    let points = lengths
        .iter()
        .zip(&densities)
        .map(|(a, b)| a.as_f64().unwrap() * b.as_f64().unwrap());
    assert_near(&result["points"]["used"], points.sum(), 1e-9);
    assert_near(&result["network"]["length"], sum(&lengths), 1e-6);
    assert!(ratios.iter().any(|ratio| ratio.as_f64() > Some(3.0)));
}

#[test]
fn the_latest_points_have_no_say_in_their_forecast() {
    let desk = Desk::new();
    // The busy corner moves to the far side for the last fifth of the days.
    let rows = scattered(500, 100.0)
        .into_iter()
        .enumerate()
        .map(|(at, p)| {
            let (shift, month) = if at < 400 {
                (0.0, 1 + at % 8)
            } else {
                (900.0, 10)
            };
            format!("{},{},2024-{month:02}-15", p.x + shift, p.y + shift)
        });
    desk.table("a.csv", "x,y,day", rows);
    let line = "density a.csv --window 0,0,1000,1000 --top 4%";
    let top = &desk.json(&format!("{line} --time day -o a.gpkg"))["top"];
    assert_eq!(
        (&top["forecast"], &top["points"], &top["since"]),
        (&json!(0.0), &json!(1.0), &json!("2024-10-15"))
    );
    assert_eq!(desk.column("a.gpkg", "points"), [400, 100]);
    assert_near(&sum(&desk.column("a.gpkg", "area")).into(), 40_000.0, 1e-3);
    assert!(desk.json(line)["top"]["forecast"].as_f64() > Some(0.95));

    desk.refuses("density a.csv --top 2", 2, &["2%"]);
    desk.refuses("density a.csv --time day -o b.tif", 2, &["--time", "--top"]);
    desk.refuses(
        "density flu.csv --top 2% --baseline blocks.geojson",
        2,
        &["--top cannot go with --baseline"],
    );
}

#[test]
fn groups_that_all_fail_are_not_said_to_have_no_hot_spot() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y,kind\n1.5,2.5,a\n7.5,4.5,b\n");
    let (printed, _) = desk.run("hotspots a.csv --by kind --window 0,0,9,9", 0);
    assert!(
        printed.starts_with("No group could be scanned.\n"),
        "{printed}"
    );
}
