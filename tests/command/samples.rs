//! Many plots or images: each by itself, all together, and groups of them compared.

use serde_json::{Value, json};

use crate::{Desk, assert_near, warns};

const PLOTS: &str = "plots.csv --sample plot --window 0,0,50,50";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Writes the rows of the plots again, as `change` gives them from their cells.
fn rewritten(desk: &Desk, header: &str, change: impl Fn(&[&str]) -> Vec<String>) {
    let text = desk.read("plots.csv");
    desk.table(
        "t.csv",
        header,
        text.lines()
            .skip(1)
            .flat_map(|row| change(&Vec::from_iter(row.split(',')))),
    );
}

#[test]
fn each_sample_is_measured_as_it_would_be_alone_and_the_pooled_curve_is_their_mean() {
    let desk = Desk::new();
    let alone = "plots.csv --window 0,0,50,50 --where \"plot = 'P03'\"";
    let all = desk.json(&format!("analyze {PLOTS} --nsim 39"));
    assert_eq!(
        all["groups"][2]["distances"],
        desk.json(&format!("analyze {alone} --nsim 0"))["distances"]
    );
    assert_eq!(
        (&all["pooled"]["verdict"], &all["pooled"]["samples"]),
        (&json!("clustered"), &json!(12))
    );

    let curves = desk.json(&format!("curves {PLOTS} --functions K --r 5 --nsim 99"));
    let k = |curves: &Value| number(&curves["K"]["isotropic"][0]);
    assert_eq!(
        k(&curves["groups"][2]),
        k(&desk.json(&format!("curves {alone} --functions K --r 5 --nsim 0")))
    );
    let sum: f64 = curves["groups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| k(own) * number(&own["n"]))
        .sum();
    assert_near(
        &curves["pooled"]["K"]["isotropic"][0],
        sum / number(&curves["pooled"]["points"]["used"]),
        1e-9,
    );
    assert_eq!(
        curves["pooled"]["K"]["envelope"]["departures"][0]["verdict"],
        "clustered"
    );

    let compared = desk.json(&format!("compare {PLOTS} --by treatment --rmax 10"));
    assert_near(
        &compared["samples"][2]["index"],
        k(&curves["groups"][2]) / (25.0 * std::f64::consts::PI),
        1e-9,
    );
}

#[test]
fn curves_take_zones_and_groups() {
    let desk = Desk::new();
    let line = "curves burglaries.csv --window wards.geojson --functions G --nsim 39";
    assert_eq!(
        desk.json(&format!("{line} --zones name"))["groups"]
            .as_array()
            .unwrap()
            .len(),
        7
    );
    let kinds = desk.json(&format!("{line} --by kind --plot c.svg --table c.csv"));
    assert_eq!(
        kinds["groups"][1]["G"],
        desk.json(&format!("{line} --where \"kind = 'shed'\""))["G"]
    );
    assert!(
        desk.read("c.svg").contains(">shed<") && desk.read("c.csv").starts_with("name,function,r,")
    );
}

#[test]
fn the_grazed_plots_differ_but_not_in_their_birches() {
    let desk = Desk::new();
    let line = format!("compare {PLOTS} --by treatment");
    let to_oaks = "--to \"plots.csv|subset=species = 'oak'\"";
    let hazels = desk.json(&format!("{line} --where \"species = 'hazel'\" {to_oaks}"));
    assert_eq!(
        (&hazels["verdict"], &hazels["difference"]["higher"]),
        (&json!("different"), &json!("grazed"))
    );
    assert_eq!(
        desk.json(&format!("{line} --where \"species = 'birch'\" {to_oaks}"))["verdict"],
        "random"
    );
    assert_eq!(
        desk.run(&format!("{line} --format csv"), 0)
            .0
            .lines()
            .count(),
        13
    );
}

#[test]
fn more_images_of_the_same_units_are_no_more_evidence() {
    let desk = Desk::new();
    rewritten(&desk, "plot,treatment,species,x,y,image", |row| {
        (0..3)
            .map(|image| format!("{},{image}", row.join(",")))
            .collect()
    });
    let nested = desk.json("compare t.csv --sample plot,image --by treatment --window 0,0,50,50");
    assert_eq!(
        (
            &nested["groups"][0]["units"],
            &nested["groups"][0]["samples"]
        ),
        (&json!(6), &json!(18))
    );
    assert_eq!(
        nested["test"]["p"],
        desk.json(&format!("compare {PLOTS} --by treatment"))["test"]["p"]
    );
}

#[test]
fn too_few_units_are_refused_or_undecided_and_pairs_are_found() {
    let desk = Desk::new();
    let line = format!("compare {PLOTS} --by treatment --where");
    desk.refuses(
        &format!("{line} \"plot < 'P04'\""),
        1,
        &["two or more values of plot", "'grazed' has 1"],
    );
    let few = desk.json(&format!("{line} \"plot < 'P07'\""));
    assert!(few["test"]["undecided"] == true && warns(&few, "small_sample"));
    assert_eq!(
        desk.json(&format!("compare {PLOTS} --by species"))["test"]["paired"],
        12
    );
}

#[test]
fn types_go_together_within_their_samples_wherever_those_lie() {
    let desk = Desk::new();
    let result = desk.json("types plots.csv --by species --sample plot --r 3");
    let pair = |name: &str| {
        result["pairs"]
            .as_array()
            .unwrap()
            .iter()
            .find(|pair| pair["name"] == name)
            .unwrap()
    };
    assert_eq!(
        pair("hazel to oak")["association"],
        pair("oak to hazel")["association"]
    );
    assert_eq!(pair("hazel to oak")["association"]["verdict"], "together");
    for name in ["birch to oak", "birch to birch"] {
        assert_eq!(pair(name)["association"]["verdict"], "random");
    }
    for pair in result["pairs"].as_array().unwrap() {
        let against = if number(&pair["index"]) > 1.0 {
            "far"
        } else {
            "near"
        };
        assert_ne!(pair["verdict"], against);
    }
    rewritten(&desk, "plot,species,x,y", |row| {
        let x = row[3].parse::<f64>().unwrap() + 64.0 * row[0][1..].parse::<f64>().unwrap();
        vec![format!("{},{},{x},{}", row[0], row[2], row[4])]
    });
    let moved = desk.json("types t.csv --by species --sample plot --r 3 --nsim 19");
    assert_near(
        &moved["test"]["observed"],
        number(&result["test"]["observed"]),
        1e-9,
    );

    rewritten(&desk, "size,x,y", |row| {
        vec![format!("{0},{0},{1}", row[3], row[4])]
    });
    desk.refuses("types t.csv --by size", 1, &["size", "values"]);
}

#[test]
fn a_tally_keeps_to_its_sample_and_leaves_out_the_point_itself() {
    let desk = Desk::new();
    desk.write(
        "t.csv",
        "image,type,size,x,y\n1,T,1,0,0\n1,B,2,3,4\n1,B,4,3,5\n2,B,8,0,1\n2,B,16,0,3\n",
    );
    let line = "annotate t.csv --sample image --units um --count-within 5 --overwrite -o o.gpkg";
    let column = |field| Vec::from_iter(desk.column("o.gpkg", field).iter().map(number));
    assert!(!warns(
        &desk.json(&format!("{line} --tally type")),
        "no_crs"
    ));
    assert_eq!(column("n_B"), [1.0; 5]);
    desk.json(&format!(
        "{line} --tally size --to \"t.csv|subset=type = 'B'\""
    ));
    assert_eq!(column("nn_dist"), [5.0, 1.0, 1.0, 2.0, 2.0]);
    assert_eq!(column("sum_size"), [2.0, 4.0, 2.0, 16.0, 8.0]);
}
