//! Covariates and trends, on the sample wood.

use serde_json::{Value, json};

use crate::{Desk, assert_near, warns};

const WOOD: &str = "stand.csv --window wood.geojson --nsim 39";
const SOIL: &str = "'wood.geojson|field=soil'";

impl Desk {
    /// Runs one of GDAL's programs.
    fn gdal(&self, program: &str, line: &str) {
        assert!(
            self.program(program, &format!("-q {line}"))
                .status()
                .unwrap()
                .success(),
            "{line}"
        );
    }

    fn fitted(&self, covariates: &str) -> Value {
        self.json(&format!("analyze {WOOD} --covariates {covariates}"))
    }

    /// Strips of a square of side 100, from west to east, each with its value.
    fn strips(&self, values: &[&str]) {
        let width = 100 / values.len();
        let strip = |(at, value): (usize, &&str)| {
            let [left, right] = [at * width, (at + 1) * width];
            format!(
                "\"POLYGON (({left} 0, {right} 0, {right} 100, {left} 100, {left} 0))\",{value}"
            )
        };
        self.table("strips.csv", "WKT,v", values.iter().enumerate().map(strip));
    }

    /// So many points in each of four such strips.
    fn in_strips(&self, counts: [usize; 4]) {
        let mut places = crate::scattered(counts.iter().sum(), 100.0).into_iter();
        let strips =
            (0..4).flat_map(|strip| std::iter::repeat_n(25.0 * strip as f64, counts[strip]));
        let rows = strips.map(|left| {
            places
                .next()
                .map(|p| format!("{},{}", left + p.x / 4.0, p.y))
                .unwrap()
        });
        self.table("p.csv", "x,y", rows);
    }
}

#[test]
fn a_covariate_gives_one_fit_in_any_crs_and_cell_size() {
    let desk = Desk::new();
    desk.gdal("gdalwarp", "-t_srs EPSG:32631 -tr 4 4 hill.tif utm.tif");
    let [own, warped] = ["hill.tif", "utm.tif"].map(|file| desk.fitted(&format!("{file},{SOIL}")));
    let coefficient = own["covariates"][0]["coefficient"].as_f64().unwrap();
    assert!(
        (0.025..0.045).contains(&coefficient),
        "it was drawn with 0.035"
    );
    assert_near(&warped["covariates"][0]["coefficient"], coefficient, 0.02);
    assert_eq!(
        (&own["test"]["null"], &own["covariates"][1]["name"]),
        (&json!("fitted"), &json!("soil"))
    );
}

#[test]
fn densities_that_double_from_strip_to_strip_give_the_log_of_two() {
    let desk = Desk::new();
    desk.strips(&["10.5", "11.5", "12.5", "13.5"]);
    desk.in_strips([20, 40, 80, 160]);
    let result = desk.json("analyze p.csv --covariates 'strips.csv|field=v' --nsim 39");
    assert_near(&result["covariates"][0]["coefficient"], 2.0_f64.ln(), 0.002);
    assert_near(&result["window"]["area"], 10_000.0, 1e-6);
    let surface = desk.json("density p.csv --covariates 'strips.csv|field=v' -o fit.tif");
    assert_eq!(surface["fitted"], true);
    assert_near(&surface["max"], 160.0 / 2500.0, 0.005);
}

#[test]
fn empty_classes_and_gaps_are_told_and_stay_as_empty_or_full_as_they_are() {
    let desk = Desk::new();
    desk.strips(&["clay", "", "sand", "lake"]);
    desk.in_strips([100, 90, 20, 0]);
    // A lake that chance filled, or a gap that it left empty, would make these points look clustered.
    let result = desk
        .json("analyze p.csv --covariates 'strips.csv|field=v' --nsim 199 --alternative clustered");
    assert!(warns(&result, "empty_class") && warns(&result, "baseline_gaps"));
    assert_eq!(result["verdict"], "random");
    let lake = &result["covariates"][0]["classes"][1];
    assert_eq!(
        (&lake["name"], &lake["ratio"]),
        (&json!("lake"), &json!(0.0))
    );
    assert_near(&lake["expected"], 40.0, 0.002);
}

#[test]
fn covariates_that_would_give_a_wild_coefficient_are_refused() {
    let desk = Desk::new();
    desk.gdal(
        "gdal_translate",
        "-scale 0 1 0 3.28 -ot Float32 hill.tif feet.tif",
    );
    desk.refuses(
        &format!("analyze {WOOD} --covariates hill.tif,feet.tif"),
        1,
        &["feet repeats", "hill"],
    );
    desk.refuses(
        &format!("analyze {WOOD} --covariates wood.geojson"),
        1,
        &["FILE|field=NAME", "soil"],
    );
    desk.in_strips([0, 0, 0, 50]);
    for (values, cause) in [
        (["0", "0", "0", "1"], "extreme of v"),
        (["-9999", "2", "3", "4"], "no data"),
    ] {
        desk.strips(&values);
        desk.refuses(
            "analyze p.csv --covariates 'strips.csv|field=v'",
            1,
            &[cause],
        );
    }
}

#[test]
fn a_distance_has_its_coefficient_in_the_unit_of_the_results() {
    let desk = Desk::new();
    let each = |units: &str| {
        desk.fitted(&format!("streets.geojson --units {units}"))["covariates"][0]["coefficient"]
            .clone()
    };
    assert_near(&each("km"), 1000.0 * each("m").as_f64().unwrap(), 1e-9);
}

#[test]
fn every_command_takes_both_nulls_and_no_output_replaces_a_covariate() {
    let desk = Desk::new();
    for (null, option) in [
        ("fitted", "--covariates hill.tif"),
        ("trend", "--trend 150m"),
    ] {
        for command in [
            "curves",
            "hotspots",
            "quadrats",
            "near --to streets.geojson",
        ] {
            let result = desk.json(&format!("{command} {WOOD} {option}"));
            assert!(
                result["null"] == null || result["test"]["null"] == null,
                "{command}"
            );
        }
    }
    desk.refuses(
        "density stand.csv --covariates hill.tif -o hill.tif --overwrite",
        1,
        &["hill.tif"],
    );
}

#[test]
fn a_height_or_the_points_own_surface_is_no_baseline() {
    let desk = Desk::new();
    assert!(warns(
        &desk.json(&format!("analyze {WOOD} --baseline hill.tif")),
        "baseline_is_not_counts"
    ));
    for bandwidth in ["", "--bandwidth 30", "--bandwidth 100"] {
        desk.run(
            &format!("density stand.csv --window wood.geojson {bandwidth} -o own.tif --overwrite"),
            0,
        );
        desk.refuses(
            &format!("analyze {WOOD} --baseline own.tif"),
            1,
            &["these very points", "--trend"],
        );
    }
    desk.run(
        "density flu.csv --window town.geojson --bandwidth 400 -o flu.tif",
        0,
    );
    desk.run(
        "analyze cholera.csv --window town.geojson --baseline flu.tif --nsim 19",
        0,
    );
}

#[test]
fn a_job_finds_its_covariates_beside_its_file() {
    let desk = Desk::new();
    desk.copy_testdata("far");
    std::fs::rename(
        desk.path("far/wood.geojson"),
        desk.path("far/soils.geojson"),
    )
    .unwrap();
    let covariates = "hill.tif,soils.geojson|field=soil|subset=soil IN ('loam', 'peat', 'sand')";
    desk.write(
        "far/j.csv",
        format!("points,covariates\nstand.csv,\"{covariates}\"\n"),
    );
    let job = &desk.json("batch far/j.csv --trend 1km --nsim 19")["jobs"][0];
    assert_eq!(job["covariates"][1]["classes"].as_array().unwrap().len(), 3);
}

#[test]
fn quadrats_are_smaller_than_the_squares_of_a_trend() {
    let desk = Desk::new();
    let line = format!("quadrats {WOOD} --trend 100m");
    assert_near(&desk.json(&line)["cell_width"], 50.0, 1e-9);
    desk.run(&format!("{line} --report page.html"), 0);
    desk.refuses(&format!("{line} --cell 100m"), 2, &["--trend", "--cell"]);
}
