//! `--baseline`, `--weight` and `--controls`.

use serde_json::Value;

use crate::{Desk, assert_near, finished, warns};

const PEOPLE: &str = "--baseline blocks.geojson --weight population";

fn gdal(desk: &Desk, program: &str, line: &str) {
    finished(desk.program(program, line).output().unwrap(), 0, line);
}

fn expected(result: &Value) -> f64 {
    result["test"]["expected"].as_f64().unwrap()
}

#[test]
fn people_and_streets_explain_what_only_follows_them() {
    let desk = Desk::new();
    let plain = desk.run("analyze flu.csv --window town.geojson", 0).0;
    assert!(plain.starts_with("The points are clustered") && plain.contains("--baseline"));
    let flu = desk.json(&format!("analyze flu.csv {PEOPLE}"));
    assert!(flu["test"]["verdict"] == "random" && flu["test"]["null"] == "polygons");
    assert_eq!(flu["warnings"], serde_json::json!([]));
    let uniform = desk.json("analyze flu.csv --window town.geojson");
    assert_near(
        &flu["baseline"]["uniform_index"],
        uniform["test"]["index"].as_f64().unwrap(),
        0.005,
    );

    let crashes = desk.json("analyze crashes.csv --window town.geojson --baseline streets.geojson");
    assert_eq!(crashes["test"]["verdict"], "random");
    assert_near(&crashes["baseline"]["moves"]["mean"], 3.1, 0.15);
    let said = desk
        .run(
            &format!("analyze cholera.csv {PEOPLE} --guard 50 --report r.html --nsim 99"),
            0,
        )
        .0;
    assert!(
        said.starts_with("The points are clustered beyond what population explains"),
        "{said}"
    );
    assert!(desk.read("r.html").contains("What chance looks like"));
}

#[test]
fn it_reaches_curves_zones_batches_and_simulate() {
    let desk = Desk::new();
    let curves = desk.json(&format!(
        "curves flu.csv {PEOPLE} --functions G,F,L --nsim 99"
    ));
    assert!(curves["G"]["envelope"]["mean"][20].as_f64() > curves["G"]["theory"][20].as_f64());
    assert!(curves["L"]["envelope"]["p"].as_f64() > Some(0.05));
    let zones = desk.json(&format!(
        "analyze flu.csv {PEOPLE} --window wards.geojson --zones name --nsim 99"
    ));
    assert_eq!(zones["groups"][1]["test"]["null"], "polygons");

    desk.run(&format!("simulate random --n 300 {PEOPLE} -o s.gpkg"), 0);
    desk.write(
        "a.csv",
        "points,baseline,weight,nsim\ns.gpkg,blocks.geojson,population,99\n",
    );
    let job = &desk.json("batch a.csv")["jobs"][0];
    assert!(
        job["test"]["verdict"] == "random"
            && job["baseline"]["uniform_index"].as_f64() < Some(0.85)
    );
    desk.write("blocks.geojson", "{}");
    desk.run("batch a.csv --resume", 3);

    let cases = "burglaries.csv --where \"kind = 'shed'\" --nsim 99 --controls";
    let among = desk.json(&format!(
        "analyze {cases} \"burglaries.csv|subset=kind = 'home'\""
    ));
    assert!(among["test"]["null"] == "controls" && !warns(&among, "estimated_window"));
    desk.refuses(
        &format!("analyze {cases} burglaries.csv"),
        1,
        &["include the cases", "subset"],
    );
}

#[test]
fn a_raster_in_any_layout_or_crs_gives_the_same_answer() {
    let desk = Desk::new();
    desk.ogr2ogr("b.gpkg blocks.geojson -t_srs EPSG:32631 -nln b");
    let density = "-dialect sqlite -sql 'SELECT geom, population / ST_Area(geom) AS d FROM b' -a d";
    gdal(
        &desk,
        "gdal_rasterize",
        &format!("-q {density} -tr 20 20 -init -9999 -a_nodata -9999 b.gpkg plain.tif"),
    );
    gdal(
        &desk,
        "gdal_translate",
        "-q plain.tif tiled.tif -ot Float32 -co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=32 -co COMPRESS=DEFLATE -co PREDICTOR=3",
    );
    gdal(
        &desk,
        "gdal_translate",
        "-q plain.tif two.tif -b 1 -b 1 -co COMPRESS=LZW -co INTERLEAVE=BAND -mo AREA_OR_POINT=Point",
    );
    gdal(
        &desk,
        "gdalwarp",
        "-q plain.tif degrees.tif -t_srs EPSG:4326 -co COMPRESS=ZSTD",
    );
    gdal(
        &desk,
        "gdalwarp",
        "-q plain.tif mollweide.tif -t_srs ESRI:54009 -co BIGTIFF=YES",
    );
    let study = "analyze flu.csv --window town.geojson --nsim 199";
    let wanted = expected(&desk.json(&format!("{study} {PEOPLE}")));
    for name in ["plain", "tiled", "two", "degrees", "mollweide"] {
        let result = desk.json(&format!("{study} --baseline {name}.tif"));
        assert_near(&result["test"]["expected"], wanted, 0.02);
    }
    gdal(
        &desk,
        "gdal_translate",
        "-q plain.tif bare.tif -a_nodata none",
    );
    desk.refuses(
        &format!("{study} --baseline bare.tif"),
        1,
        &["bare.tif", "-9999", "--negative zero"],
    );
    gdal(
        &desk,
        "gdal_translate",
        "-q plain.tif part.tif -srcwin 0 0 120 300",
    );
    let part = desk.json(&format!("{study} --baseline part.tif"));
    assert!(warns(&part, "baseline_gaps") && warns(&part, "points_off_baseline"));
}

#[test]
fn a_bad_baseline_gets_a_cause_and_a_remedy() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y\n1,1\n2,5\n7,3\n");
    let square = "\"POLYGON ((0 0,9 0,9 9,0 9,0 0))\"";
    desk.write(
        "b.csv",
        format!("none,text,code,WKT\n0,many,-9999,{square}\n"),
    );
    desk.write("mixed.csv", format!("id,WKT\n1,{square}\n2,POINT (1 1)\n"));
    desk.write("far.csv", "id,WKT\n1,\"LINESTRING (50 50,60 60)\"\n");
    desk.write("few.csv", "x,y\n3,3\n");
    for (options, status, parts) in [
        (
            "--baseline b.csv --weight heads",
            1,
            &["heads", "none, text, code"][..],
        ),
        (
            "--baseline b.csv --weight text",
            1,
            &["feature 1", "'many'", "--weight"],
        ),
        (
            "--baseline b.csv --weight code",
            1,
            &["-9999", "--negative zero"],
        ),
        (
            "--baseline b.csv --weight none",
            1,
            &["b.csv", "0 throughout"],
        ),
        ("--baseline far.csv", 1, &["far.csv", "no part", "CRS"]),
        ("--baseline mixed.csv", 1, &["mixes", "geometrytype"]),
        ("--controls few.csv", 1, &["1 control,"]),
        (
            "--controls few.csv --coincident merge",
            2,
            &["--coincident merge"],
        ),
        ("--controls few.csv --baseline b.csv", 2, &["one of them"]),
        ("--weight none", 2, &["--baseline"]),
        ("--baseline b.csv --nsim 0", 2, &["--nsim 0"]),
    ] {
        desk.refuses(
            &format!("analyze a.csv --window 0,0,9,9 {options}"),
            status,
            parts,
        );
    }
    desk.run(
        "analyze a.csv --baseline 'mixed.csv|geometrytype=Polygon'",
        0,
    );
    desk.refuses(
        "simulate regular --n 5 --baseline b.csv -o s.csv",
        2,
        &["random"],
    );
}
