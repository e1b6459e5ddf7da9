use serde_json::json;

use crate::{Desk, TOWN, assert_near, finished, warns};

/// Three points whose nearest distances are 5.5, 5.5 and 11.
const MEAN: f64 = 22.0 / 3.0;

#[track_caller]
fn assert_reads(desk: &Desk, name: &str, contents: impl AsRef<[u8]>, skipped: usize) {
    desk.write(name, &contents);
    let result = desk.json(&format!(
        "analyze {name} --window 0,0,9999,9999 --points-crs none --nsim 0"
    ));
    assert_eq!(
        (&result["points"]["used"], &result["points"]["skipped"]),
        (&json!(3), &json!(skipped)),
        "{}",
        String::from_utf8_lossy(contents.as_ref())
    );
    assert_near(&result["distances"]["mean"], MEAN, 1e-9);
}

fn utf16(text: &str, mark: bool) -> Vec<u8> {
    mark.then_some(0xFEFF)
        .into_iter()
        .chain(text.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect()
}

#[test]
fn tables_as_people_save_them() {
    let desk = Desk::new();
    let plain = "x,y\n1000,2000\n1005.5,2000\n1005.5,2011\n";
    for table in [
        plain,
        "\u{feff}Y ,X\r2000,1000\r2000,1005.5\r2011,1005.5",
        "sep=;\r\nEasting (m);Northing (m)\r\n1.000;2.000\r\n1.005,5;2.000\r\n1.005,50;2.011\r\n;\r\n",
        "Plot 4, with x and y in metres\n\nPOINT_X,POINT_Y\n\"1,000\",\"2,000\"\n\"1,005.5\",2e3\n\n1005.5,+2011\n",
        "# survey\nx|y\n1 000|2000\n1'005.5|2000\nx|y\n1005.5|2011\n",
        "  x     y\n1000   2000\n1005.5 2000\n1005.5 2011\n",
        "name\tx\ty\n\"open\t1000\t2000\nb\t1005.5\t2000\n5\" nail\t1005.5\t2011\n",
        "Länge,Breite,n,x,y\n4,2,1,1000,2000\n5,3,1,1005.5,2000\n6,1,2,1005.5,2011\n",
        "note,geometry\n\"a,\nb\",POINT (1000 2000)\nc,\"MULTIPOINT (1005.5 2000, 1005.5 2011)\"\n",
    ] {
        assert_reads(&desk, "table.csv", table, 0);
    }
    assert_reads(
        &desk,
        "table.csv",
        "name,x,y\nShell,1000,2000\nTotal,1005.5,2000\nEsso,1005.5,2011\nTotal,3011,6011\n",
        1,
    );
    assert_reads(
        &desk,
        "table.csv",
        "name,x,y\nShell,1000,2000\nEsso,1005.5,2000\nTotal,1005.5,2011\n",
        0,
    );
    assert_reads(&desk, "table.txt", utf16(plain, true), 0);
    assert_reads(&desk, "table.dat", utf16(plain, true), 0);
    desk.write("bare.txt", utf16(plain, false));
    desk.refuses("annotate bare.txt -o o.csv", 1, &["--encoding utf-16le"]);
    desk.run("annotate bare.txt -o o.csv --encoding utf-16le", 0);
    assert_reads(
        &desk,
        "table.csv",
        format!("{plain}NA,NA\n7,\nSource: our survey\n"),
        3,
    );
}

#[test]
fn a_doubtful_table_is_refused_with_its_line() {
    let desk = Desk::new();
    for (table, parts) in [
        ("x,y\r\n1,2\r\n\r\n3,4O\r\n", &["line 4", "'4O'", "'y'"][..]),
        ("x,y\r1,2\r3,4O\r", &["line 3"]),
        (
            "x;y\n1,234;2,345\n",
            &["line 2", "1.234 or 1234", "--decimal"],
        ),
        ("name,x,y\na,1,2\nSmith, 4,5,6\n", &["line 3", "4 cells"]),
        ("name,x,y\n\"open,1,2\nb,3,4\n", &["line 2", "never closes"]),
        (
            "name,x,y\n\"a,1,2\nb,3,4\nc\",5,6\nd,7,8\n",
            &["line 2", "swallows"],
        ),
        ("lon,lat\n1,2\n41,-120\n", &["line 3", "swapped"]),
        (
            "from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n",
            &["from_lon", "to_lon", "--x-field"],
        ),
        ("WKT\nPOINT (1 2)\nPOINT (3.5O 4)\n", &["line 3", "WKT"]),
    ] {
        desk.write("table.csv", table);
        desk.refuses("analyze table.csv", 1, &[parts, &["table.csv"]].concat());
    }
    desk.write("table.csv", "Länge,Breite,x,y\n4,2,0,0\n5,3,0,7\n");
    assert_eq!(
        desk.json("analyze table.csv --window 0,0,9,9")["distances"]["mean"],
        7.0
    );
    desk.write("table.csv", "x;y\n1,234;2,345\n1,234;2,346\n");
    assert_near(
        &desk.json("analyze table.csv --window 0,0,9,9 --decimal comma")["distances"]["mean"],
        0.001,
        1e-9,
    );
}

#[test]
fn geojson_in_all_its_forms() {
    let desk = Desk::new();
    let points = [[1000.0, 2000.0], [1005.5, 2000.0], [1005.5, 2011.0]];
    let geometries = points.map(|at| json!({"coordinates": at, "type": "Point"}));
    let features = geometries.clone().map(
        |geometry| json!({"type": "Feature", "properties": {"features": [1], "a": "\\\"]}"}, "geometry": geometry}),
    );
    let collection = json!({"features": features, "type": "FeatureCollection"});
    for text in [
        format!("\u{feff}{collection:#}"),
        collection.to_string().replace("[1]", "NaN"),
        json!(features).to_string(),
        features.iter().map(|feature| format!("\u{1e}{feature}\r\n")).collect(),
        json!({"type": "MultiPoint", "coordinates": points}).to_string(),
        json!({"type": "Feature", "geometry": {"type": "GeometryCollection", "geometries": geometries}}).to_string(),
    ] {
        assert_reads(&desk, "points.json", text, 0);
    }
    let gaps = r#"{"type":"Feature","geometry":null} {"type":"Point","coordinates":[]} {"type":"LineString","coordinates":[[0,0],[1,1]]}"#;
    assert_reads(
        &desk,
        "points.json",
        utf16(&format!("{collection}\n{gaps}"), true),
        3,
    );

    let latin = collection
        .to_string()
        .replace("[1]", "\"caf?\"")
        .bytes()
        .map(|byte| if byte == b'?' { 0xE9 } else { byte })
        .collect::<Vec<_>>();
    desk.write("latin.json", latin);
    assert!(warns(
        &desk.json("annotate latin.json -o nn.gpkg"),
        "assumed_encoding"
    ));
    assert_eq!(desk.column("nn.gpkg", "features"), ["café"; 3]);

    desk.write(
        "bad.json",
        format!("{collection:#}").replace("2011.0", "2011.0.1"),
    );
    desk.refuses("analyze bad.json", 1, &["bad.json, line 4"]);
    desk.write(
        "bad.json",
        format!("{{\"type\":\"Feature\",\"properties\":{}", "[".repeat(5000)),
    );
    desk.refuses("analyze bad.json", 1, &["nested"]);
}

#[test]
fn geojson_below_a_comment_is_not_taken_for_a_table() {
    let desk = Desk::new();
    let feature = json!({"type": "Feature", "properties": {"x": 1, "y": 2}, "geometry": null});
    for above in ["// exported on Monday", "```json", "Nests\r\n\r"] {
        desk.write("nests.geojson", format!("{above}\n{feature}\n"));
        desk.refuses(
            "analyze nests.geojson",
            1,
            &["nests.geojson", "above its GeoJSON", "Remove the lines"],
        );
    }
}

#[test]
fn every_format_gives_the_result_of_the_table() {
    let desk = Desk::new();
    let wanted = desk.json(&format!("analyze {TOWN} --nsim 0"))["distances"]["mean"]
        .as_f64()
        .unwrap();
    let sheds = desk.json(&format!(
        "analyze {TOWN} --nsim 0 --where \"kind = 'shed' AND date >= '2025-07-01'\""
    ))["points"]
        .clone();
    assert!((10..30).contains(&sheds["read"].as_u64().unwrap()));
    for (name, options) in [
        ("a.gpkg", ""),
        ("a.shp", "-dim XYZM"),
        ("b.shp", "-nlt MULTIPOINT"),
        ("a.shp.zip", ""),
        ("a.geojson", ""),
        ("a.geojsonl", ""),
        ("a.fgb", ""),
        ("a.kml", ""),
        ("a.gml", ""),
        ("a.sqlite", ""),
        ("a.gdb", "-f OpenFileGDB -nlt POINT"),
        ("a.gpx", "-dsco GPX_USE_EXTENSIONS=YES"),
        ("a.xlsx", ""),
        ("a.ods", ""),
    ] {
        let needs_gdal = ["a.kml", "a.gml", "a.sqlite", "a.gdb", "a.gpx"].contains(&name);
        if needs_gdal && !cfg!(feature = "gdal") {
            desk.convert(&format!("{name} {options}"));
            desk.refuses(&format!("analyze {name}"), 1, &["GDAL"]);
            continue;
        }
        if name.ends_with("xlsx") || name.ends_with("ods") {
            desk.ogr2ogr(&format!("{name} burglaries.csv"));
        } else {
            desk.convert(&format!("{name} {options}"));
        }
        let _ = std::fs::remove_file(desk.path("a.xsd"));
        let before = desk.snapshot();
        let analyze = format!("analyze {name} --window town.geojson --nsim 0");
        assert_near(&desk.json(&analyze)["distances"]["mean"], wanted, 1e-6);
        // These two rename fields.
        if !name.ends_with("gpx") && !name.ends_with("gdb") {
            assert_eq!(
                desk.json(&format!(
                    "{analyze} --where \"kind = 'shed' AND date >= '2025-07-01'\""
                ))["points"],
                sheds,
                "{name}"
            );
        }
        desk.refuses(
            &format!("{analyze} --where 'colour = 1'"),
            1,
            &["--where", "kind"],
        );
        assert!(
            desk.snapshot() == before,
            "reading {name} changed the folder"
        );
    }
}

#[test]
fn standard_input_can_be_annotated() {
    let desk = Desk::new();
    desk.convert("a.geojson");
    for name in ["a.geojson", "burglaries.csv"] {
        let input = std::fs::File::open(desk.path(name)).unwrap();
        finished(
            desk.command("annotate - -o nn.gpkg --overwrite")
                .stdin(input)
                .output()
                .unwrap(),
            0,
            name,
        );
        assert_eq!(desk.column("nn.gpkg", "case")[286], "0287");
    }
}

#[test]
fn shapefiles_with_parts_missing_deleted_or_in_another_code_page() {
    let desk = Desk::new();
    desk.write("names.csv", "name,x,y\nŁódź,0,0\ngone,1,0\nŽilina,3,0\n");
    for (page, declare) in [
        ("CP1250", ""),
        ("CP852", ""),
        ("CP1250", "--encoding windows-1250"),
    ] {
        desk.ogr2ogr(&format!(
            "-overwrite a.shp names.csv -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -lco ENCODING={page}"
        ));
        let mut table = std::fs::read(desk.path("a.dbf")).unwrap();
        let row = table.windows(4).position(|cell| cell == b"gone").unwrap();
        table[row - 1] = b'*';
        desk.write("a.dbf", table);
        if !declare.is_empty() {
            ["a.cpg", "a.shx"]
                .iter()
                .for_each(|part| std::fs::remove_file(desk.path(part)).unwrap());
            std::fs::rename(desk.path("a.dbf"), desk.path("A.Dbf")).unwrap();
            assert!(warns(
                &desk.json("annotate a.shp -o guess.gpkg"),
                "assumed_encoding"
            ));
        }
        desk.run(
            &format!("annotate a.shp -o nn.gpkg --overwrite {declare}"),
            0,
        );
        assert_eq!(
            [
                desk.column("nn.gpkg", "name"),
                desk.column("nn.gpkg", "nn_id")
            ],
            [[json!("Łódź"), json!("Žilina")], [json!(2), json!(0)]]
        );
    }
}

#[test]
fn geopackage_layers_views_and_write_ahead_logs() {
    let desk = Desk::new();
    desk.convert("a.gpkg -nln crimes");
    desk.ogr2ogr("-update a.gpkg town.geojson -nln town");
    let used = |line: &str| {
        desk.json(&format!("analyze {line} --window a.gpkg --nsim 0"))["points"]["used"].clone()
    };
    assert_eq!(used("a.gpkg"), 284);

    let db = rusqlite::Connection::open(desk.path("a.gpkg")).unwrap();
    let view = "PRAGMA journal_mode = WAL;
        CREATE VIEW sheds AS SELECT fid, geom FROM crimes WHERE kind = 'shed' AND NOT ST_IsEmpty(geom);
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('sheds', 'features', 4326);
        INSERT INTO gpkg_geometry_columns VALUES ('sheds', 'geom', 'POINT', 4326, 0, 0);";
    db.execute_batch(view).unwrap();
    // The view is still only in the log, as while QGIS has the file open.
    assert_eq!(used("'a.gpkg|layername=sheds'"), 40);
    desk.run("annotate nests.csv -o a.gpkg --output-layer nests", 0);
    assert_eq!(
        db.query_row("SELECT count(*) FROM nests", [], |row| row.get::<_, i64>(0)),
        Ok(185)
    );
    drop(db);

    let before = desk.snapshot();
    assert_eq!(
        [used("a.gpkg --layer sheds"), used("a.gpkg --layer crimes")],
        [40, 284]
    );
    assert!(desk.snapshot() == before);
    desk.refuses("analyze a.gpkg", 1, &["crimes", "sheds", "--layer"]);
}

#[test]
fn a_zip_that_claims_too_much_is_refused_before_unpacking() {
    let desk = Desk::new();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    (0..5).for_each(|part| {
        zip.start_file(
            format!("{part}.shp"),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
    });
    let mut bytes = zip.finish().unwrap().into_inner();
    for entry in (0..bytes.len() - 4)
        .filter(|&at| bytes[at..at + 4] == *b"PK\x01\x02")
        .collect::<Vec<_>>()
    {
        bytes[entry + 24..entry + 28].copy_from_slice(&0xF000_0000_u32.to_le_bytes());
    }
    desk.write("bomb.zip", bytes);
    desk.refuses("analyze bomb.zip", 1, &["bomb.zip", "16 GiB"]);
}

#[test]
fn a_space_after_each_comma_is_no_part_of_a_value() {
    let desk = Desk::new();
    desk.write("typed.csv", desk.read("burglaries.csv").replace(',', ", "));
    let [typed, clean] = ["typed", "burglaries"].map(|file| {
        desk.json(&format!(
            "analyze {file}.csv --where \"kind <> 'shed'\" --nsim 0"
        ))
    });
    assert_eq!(typed["points"], clean["points"]);
}
