//! `hotspots` and `density`.

use serde_json::json;

use crate::{Desk, assert_near, finished, warns};

const PEOPLE: &str = "--baseline blocks.geojson --weight population";
/// Where `testdata/make.py` puts the well.
const WELL: [f64; 2] = [2.0 - 1700.0 / 63_200.0, 55.5 + 300.0 / 111_330.0];

/// The value of a raster at a longitude and latitude, as GDAL places it.
fn value_at(desk: &Desk, raster: &str, [x, y]: [f64; 2]) -> f64 {
    let line = format!("-valonly -wgs84 {raster} {x} {y}");
    finished(
        desk.program("gdallocationinfo", &line).output().unwrap(),
        0,
        &line,
    )
    .0
    .trim()
    .parse()
    .unwrap()
}

#[test]
fn the_well_is_a_hot_spot_and_the_crowded_centre_is_not() {
    let desk = Desk::new();
    let line = format!("hotspots cholera.csv {PEOPLE} --nsim 99");
    let found = desk.json(&format!("{line} -o spots.gpkg --report r.html"));
    let spots = found["hotspots"].as_array().unwrap();
    let total = |key: &str| {
        spots
            .iter()
            .map(|spot| spot[key].as_f64().unwrap())
            .sum::<f64>()
    };
    // The spots are the two blocks that the well's cases fall in, so they need not be centred on it.
    assert_eq!(found["areas"], serde_json::json!([["B15"], ["B08"]]));
    let [x, y] = WELL;
    desk.write("well.csv", format!("lon,lat\n{x},{y}\n{},{y}", x + 1e-5));
    let at_the_well = desk.json("analyze well.csv --window spots.gpkg --nsim 0");
    assert_eq!(at_the_well["points"]["used"], 2);
    assert!(total("observed") == 55.0 && total("expected") < 1.0);
    let inside = desk.json("analyze cholera.csv --window spots.gpkg --nsim 0");
    assert_eq!(inside["points"]["used"], 55);
    assert!(desk.read("r.html").contains("Hot spot, with its rank"));
    assert_eq!(
        desk.json(&format!("{line} --threads 1")),
        desk.json(&format!("{line} --threads 3"))
    );

    let flu = "hotspots flu.csv --window town.geojson --nsim 99";
    assert!(desk.run(flu, 0).0.contains("--baseline"));
    let none = desk.run(&format!("{flu} {PEOPLE} -o none.shp"), 0).0;
    assert!(none.starts_with("There is no hot spot") && desk.path("none.shp").exists());
    assert!(
        desk.run(&line.replace("99", "9"), 0)
            .0
            .contains("could not decide")
    );
    desk.refuses(&format!("{flu} --max-share 2"), 2, &["--max-share"]);
}

#[test]
fn very_many_controls_get_fewer_circles_and_the_same_hot_spot() {
    let desk = Desk::new();
    for (controls, is_rough) in [(600, false), (12_000, true)] {
        desk.run(
            &format!("simulate random --n {controls} {PEOPLE} -o c.gpkg --overwrite"),
            0,
        );
        let found = desk.json("hotspots cholera.csv --controls c.gpkg --nsim 39");
        assert_eq!(warns(&found, "fewer_circles"), is_rough);
        assert_near(&found["hotspots"][0]["observed"], 55.0, 0.1);
    }
    let followed = desk.json("hotspots cholera.csv --controls c.gpkg --nsim 39 --max-radius 200");
    assert!(!warns(&followed, "fewer_circles") && followed["hotspots"][0]["observed"] == 55);
}

#[test]
fn a_surface_is_where_gdal_looks_for_it() {
    let desk = Desk::new();
    let line = "density cholera.csv --window town.geojson --bandwidth 100m --units km --overwrite";
    for crs in ["", "--crs EPSG:32631"] {
        let result = desk.json(&format!("{line} {crs} -o d.tif"));
        assert_near(&result["max"], value_at(&desk, "d.tif", WELL), 0.05);
        // 55 points spread over a disc of 130 m, under a kernel of 100 m.
        assert_near(&result["max"], 590.0, 0.15);
        assert_eq!(
            value_at(&desk, "d.tif", [2.0 - 700.0 / 63_200.0, 55.5045]),
            -9999.0
        );
    }
    let other = desk.json("analyze flu.csv --window town.geojson --baseline d.tif --nsim 19");
    assert_eq!(other["test"]["null"], json!("raster"));

    desk.run(
        &format!("density cholera.csv {PEOPLE} --bandwidth 300 -o risk.tif"),
        0,
    );
    assert!((0.3..1.2).contains(&value_at(&desk, "risk.tif", [1.997, 55.494])));
    desk.refuses(
        &format!("{line} -o e.tif --cell 1m --buffer 9km"),
        1,
        &["--cell", "limit"],
    );
    desk.refuses(
        "density cholera.csv -o e.tif --bandwidth 0.1",
        1,
        &["--bandwidth"],
    );
    desk.refuses("density cholera.csv -o e.png", 2, &[".tif"]);
}
