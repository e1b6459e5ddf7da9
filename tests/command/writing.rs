use serde_json::{Value, json};

use crate::{Desk, TOWN, warns};

#[test]
fn every_field_of_the_annotated_layer() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "name,nn_dist,x,y\na,1,10,50\nb,2,10,53\nc,3,14,50\nlost,4,,\nout,5,-1,50\nd,6,1,50\n",
    );
    for output in ["nn.gpkg", "nn.shp", "nn.geojson", "nn.fgb"] {
        assert_eq!(desk.json(&format!("annotate a.csv --window 0,0,99,99 --guard 5 -k 2 --id-field name -o {output} --links links.gpkg --overwrite"))["features"], 6);
        for (field, wanted) in [
            ("nn_id", json!(["b", "a", "a", null, null, "a"])),
            ("nn_dist", json!([1, 2, 3, 4, 5, 6])),
            ("nn_dist_2", json!([3.0, 3.0, 4.0, null, null, 9.0])),
            ("nn_azimuth", json!([0.0, 180.0, 270.0, null, null, 90.0])),
            ("nn2_id", json!(["c", "c", "b", null, null, "b"])),
            ("edge_dist", json!([10.0, 10.0, 14.0, null, null, 1.0])),
            ("in_window", json!([true, true, true, null, false, true])),
            ("censored", json!([false, false, false, null, null, true])),
            ("in_guard", json!([true, true, true, null, null, false])),
        ] {
            // A Shapefile has them as 1 and 0.
            let is_flag = wanted[0].is_boolean() && output == "nn.shp";
            let truth = |value: Value| {
                if is_flag {
                    json!(value.as_i64().map(|digit| digit == 1))
                } else {
                    value
                }
            };
            assert_eq!(
                desk.column(output, field)
                    .into_iter()
                    .map(truth)
                    .collect::<Value>(),
                wanted,
                "{field} in {output}"
            );
        }
    }
    assert_eq!(
        desk.column("links.gpkg", "from_id"),
        ["a", "a", "b", "b", "c", "c", "d", "d"]
    );
}

#[test]
fn neighbours_in_another_layer_and_crs() {
    let desk = Desk::new();
    desk.convert("crimes.gpkg -t_srs EPSG:3857");
    desk.run(
        "annotate burglaries.csv --to crimes.gpkg --id-field kind -o nn.gpkg",
        0,
    );
    assert!(
        desk.column("nn.gpkg", "nn_dist")
            .iter()
            .all(|distance| distance.as_f64().unwrap() < 1e-3)
    );
    assert_eq!(
        desk.column("nn.gpkg", "nn_id"),
        desk.column("nn.gpkg", "kind")
    );
}

#[test]
fn lists_times_and_odd_values_pass_through_a_geopackage() {
    let desk = Desk::new();
    let properties = [
        json!({"list": [1, {"a": null}], "when": "2024-05-01T12:30:00.250+02:00", "fid": "x", "geom": 1.5, "empty": ""}),
        json!({"list": null, "when": "2024-05-01T12:30:00.000Z", "fid": "x", "geom": -0.5, "empty": null}),
    ];
    let feature = |(x, properties): (i32, &Value)| json!({"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": [x, 1, 9.5]}});
    desk.write(
        "a.geojson",
        (0..)
            .zip(&properties)
            .map(feature)
            .collect::<Value>()
            .to_string(),
    );
    for line in [
        "a.geojson -o nn.gpkg",
        "a.geojson -o nn.gpkg --overwrite",
        "nn.gpkg -o back.geojson",
    ] {
        assert_eq!(
            desk.json(&format!("annotate {line}"))["warnings"],
            json!([])
        );
    }
    let back: Value = serde_json::from_str(&desk.read("back.geojson")).unwrap();
    for (feature, wanted) in back["features"].as_array().unwrap().iter().zip(&properties) {
        assert_eq!(feature["geometry"]["coordinates"][2], 9.5);
        assert!(
            feature["properties"]
                .as_object()
                .unwrap()
                .iter()
                .take(5)
                .eq(wanted.as_object().unwrap()),
            "{feature}"
        );
    }
    assert_eq!(desk.column("nn.gpkg", "list")[0], properties[0]["list"]);
}

#[test]
fn the_crs_is_kept() {
    let desk = Desk::new();
    desk.convert("a.shp -t_srs EPSG:27700");
    for output in ["nn.gpkg", "nn.shp", "nn.fgb"] {
        desk.run(&format!("annotate a.shp -o {output}"), 0);
        assert!(
            desk.ogr2ogr(&format!("-f GeoJSON /vsistdout/ {output} -limit 1"))
                .contains("EPSG::27700"),
            "{output}"
        );
    }
}

#[test]
fn csv_keeps_formulas_as_text_and_negative_numbers_as_numbers() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "=name,depth,x,y\n=1+1,-3.5,-1,0\n@SUM(A1),-2.5,1,0\n-cmd,-1.5,5,0\n",
    );
    assert!(warns(
        &desk.json("annotate a.csv -o nn.csv"),
        "format_limit"
    ));
    assert_eq!(
        desk.read("nn.csv"),
        "'=name,depth,x,y,nn_id,nn_dist,nn_azimuth,src_id\n'=1+1,-3.5,-1,0,2,2.0,90.0,1\n\
         '@SUM(A1),-2.5,1,0,1,2.0,270.0,2\n'-cmd,-1.5,5,0,2,4.0,270.0,3\n"
    );
    assert!(
        desk.run(
            "analyze a.csv --window -9,-9,9,9 --by =name --format csv",
            0
        )
        .0
        .contains("\n'=1+1,")
    );
}

#[test]
fn outputs_are_checked_before_anything_is_read() {
    let desk = Desk::new();
    desk.run("annotate nests.csv -o nn.gpkg --links nn.shp", 0);
    for (output, part) in [
        ("nn.gpkg", "--overwrite"),
        ("nn.shp", "--overwrite"),
        ("nowhere/nn.csv", "folder"),
        ("nn.xyz", ".gpkg"),
        ("gpkg_x.gpkg", "cannot be named"),
    ] {
        desk.refuses(
            &format!("annotate missing.csv -o {output}"),
            1,
            &[output, part],
        );
    }
    desk.refuses(
        "annotate nests.csv -o a.csv --links ./a.csv",
        2,
        &["two outputs"],
    );
}

#[test]
fn overwriting_keeps_other_layers_and_no_stale_sidecar() {
    let desk = Desk::new();
    desk.convert("db.gpkg -nln crimes");
    desk.ogr2ogr("-update db.gpkg wards.geojson");
    desk.run(
        "annotate db.gpkg -o db.gpkg --output-layer crimes --overwrite",
        0,
    );
    assert!(
        desk.column("db.gpkg crimes", "nn_dist")
            .iter()
            .all(Value::is_number)
            && desk.column("db.gpkg wards", "name").len() == 7
    );

    desk.run("annotate nests.csv -o nn.shp", 0);
    ["nn.qix", "nn.SBN", "nn.shp.xml", "nn.qml"]
        .iter()
        .for_each(|sidecar| desk.write(sidecar, "old"));
    desk.run(
        "annotate nests.csv --points-crs none -o nn.shp --overwrite",
        0,
    );
    let left: Vec<String> = desk
        .snapshot()
        .keys()
        .filter_map(|path| Some(path.file_name()?.to_str()?.strip_prefix("nn.")?.into()))
        .collect();
    assert_eq!(left, ["cpg", "dbf", "qml", "shp", "shx"]);
}

#[cfg(unix)]
const FORMATS: [&str; 5] = ["gpkg", "shp", "geojson", "fgb", "csv"];

/// A limit on the size of files makes writes fail as they do on a full disk.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_output_whole() {
    let desk = Desk::new();
    desk.run(
        "simulate random --n 20000 --window town.geojson -o many.gpkg",
        0,
    );
    for format in FORMATS {
        desk.run(&format!("analyze {TOWN} --nsim 0 -o nn.{format}"), 0);
        let before = desk.snapshot();
        let script = format!(
            "-c \"ulimit -f 600; exec '{}' annotate many.gpkg -o nn.{format} --overwrite\"",
            env!("CARGO_BIN_EXE_nearstat")
        );
        let message = crate::finished(desk.program("sh", &script).output().unwrap(), 1, format).1;
        assert!(
            message.contains(&format!("nn.{format}: it cannot be written"))
                && desk.snapshot() == before,
            "{message}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_kill_or_an_interruption_while_writing_leaves_the_old_output_whole() {
    use std::io::{BufRead, BufReader};

    let desk = Desk::new();
    desk.run("simulate random --n 200000 --window 0,0,1,1 -o many.shp", 0);
    for signal in ["INT", "KILL"] {
        for format in FORMATS {
            desk.run(&format!("annotate nests.csv -o nn.{format} --overwrite"), 0);
            let before = desk.snapshot();
            let mut command = desk.command(&format!(
                "annotate many.shp -k 3 -o nn.{format} --overwrite --progress lines"
            ));
            let mut child = command
                .stderr(std::process::Stdio::piped())
                .spawn()
                .unwrap();
            assert!(
                BufReader::new(child.stderr.as_mut().unwrap())
                    .lines()
                    .any(|line| line.unwrap() == "progress: 2% Writing")
            );
            desk.program("sh", &format!("-c 'kill -{signal} {}'", child.id()))
                .status()
                .unwrap();
            assert_eq!(
                child.wait().unwrap().code(),
                (signal == "INT").then_some(130)
            );
            let mut after = desk.snapshot();
            // Nothing can clear up after a kill, so its hidden folder stays.
            after.retain(|path, _| signal == "INT" || before.contains_key(path) || !path.is_dir());
            assert!(after == before, "{signal} while writing {format}");
        }
    }
}
