//! Nothing in a user's file is lost or altered without a word, and ordinary files are read.

use std::io::Write;

use rusqlite::Connection;
use serde_json::json;

use crate::{Desk, warns};

const THREE: &str = "lon,lat\n2.0,55.5\n2.001,55.5\n2.003,55.5\n";
const XY: &str = "-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat";

fn query(desk: &Desk, file: &str, sql: &str) -> String {
    Connection::open(desk.path(file))
        .unwrap()
        .query_row(sql, [], |row| row.get(0))
        .unwrap()
}

/// Replaces the first `old` in a file by bytes of the same length.
fn patch(desk: &Desk, name: &str, old: &[u8], new: &[u8]) {
    let mut bytes = std::fs::read(desk.path(name)).unwrap();
    let start = bytes
        .windows(old.len())
        .position(|found| found == old)
        .unwrap();
    bytes[start..start + new.len()].copy_from_slice(new);
    desk.write(name, bytes);
}

#[test]
fn neighbours_join_to_src_id_in_every_format() {
    let desk = Desk::new();
    let feature = |id: i64, at: &[[f64; 2]]| json!({"type": "Feature", "properties": {"id": id}, "geometry": {"type": "MultiPoint", "coordinates": at}});
    desk.write(
        "a.geojson",
        json!([
            feature(9, &[[1.0, 1.0], [1.5, 1.0]]),
            feature(4, &[[1.1, 1.0]])
        ])
        .to_string(),
    );
    for name in ["b.gpkg", "b.shp", "b.geojson", "b.fgb"] {
        desk.run(&format!("annotate a.geojson -o {name}"), 0);
        assert_eq!(
            [desk.column(name, "src_id"), desk.column(name, "nn_id")],
            [[9, 9, 4], [4, 4, 9]]
        );
    }
    desk.convert("key.gpkg -lco FID=case_no");
    desk.run("annotate key.gpkg --id-field case_no -o key.shp", 0);
    assert_eq!(desk.column("key.shp", "case_no")[4], 5);
}

#[test]
fn a_geopackage_that_is_open_elsewhere_is_changed_in_place() {
    let desk = Desk::new();
    desk.convert("a.gpkg -nln crimes");
    let other = Connection::open(desk.path("a.gpkg")).unwrap();
    other.execute_batch("CREATE TABLE notes (text)").unwrap();
    desk.run("annotate nests.csv -o a.gpkg --output-layer nests", 0);
    other
        .execute_batch("INSERT INTO notes SELECT 'after ' || count(*) FROM nests")
        .unwrap();
    assert_eq!(
        query(&desk, "a.gpkg", "SELECT text FROM notes"),
        "after 185"
    );

    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    let (_, message) = desk.run("annotate nests.csv -o a.gpkg --output-layer more", 1);
    assert!(message.contains("locked"), "{message}");
}

#[test]
fn a_prj_keeps_its_code_whichever_axis_it_lists_first() {
    let desk = Desk::new();
    for code in ["4326", "4258", "31467", "3035", "2180"] {
        desk.convert(&format!("c{code}.shp -t_srs EPSG:{code}"));
        desk.run(&format!("annotate c{code}.shp -o c{code}.gpkg"), 0);
        assert_eq!(
            query(
                &desk,
                &format!("c{code}.gpkg"),
                "SELECT '' || srs_id FROM gpkg_contents"
            ),
            code
        );
    }
    desk.run("annotate c4258.shp -o back.csv", 0);
    assert_eq!(desk.json("analyze back.csv --nsim 0")["units"], "m");
}

#[test]
fn codes_keep_their_spelling_and_still_compare_as_numbers() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "plot,price,x,y\n12.1,3.50,0,0\n12.10,4.25,1,0\n13.2,1.00,3,0\n",
    );
    desk.run("annotate a.csv -o a.gpkg", 0);
    assert_eq!(desk.column("a.gpkg", "plot"), ["12.1", "12.10", "13.2"]);
    assert_eq!(desk.column("a.gpkg", "price"), [3.5, 4.25, 1.0]);
    for condition in ["plot < 13", "plot <> '12.10'"] {
        let line = format!("annotate a.csv --where \"{condition}\" -o b.csv --overwrite");
        assert_eq!(desk.json(&line)["features"], 2);
    }
}

#[test]
fn shapefiles_as_other_programs_leave_them() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "one,two,n,lon,lat\noak tree,b,111,2,55\nŁódź,c,222,2.1,55\nash,d,333,2.3,55\n",
    );
    desk.write("a.csvt", "String,String,Integer(20),Real,Real");
    desk.ogr2ogr(&format!("a.shp a.csv {XY} -lco ENCODING=ISO-8859-2"));
    patch(&desk, "a.dbf", b"oak tree", b"oak\0");
    patch(&desk, "a.dbf", b"two\0", b"one");
    patch(&desk, "a.dbf", b"222", b"2.5");
    // The header's length, in 16-bit words, as it was before the last point was added.
    patch(&desk, "a.shp", &[0, 0, 0, 92], &[0, 0, 0, 78]);
    for page in ["ISO 8859-2", "88592", "iso8859_2", "28592"] {
        desk.write("a.cpg", page);
        desk.run("annotate a.shp -o nn.gpkg --overwrite", 0);
        assert_eq!(desk.column("nn.gpkg", "one"), ["oak", "Łódź", "ash"]);
    }
    assert_eq!(desk.column("nn.gpkg", "one_2"), ["b", "c", "d"]);
    assert_eq!(desk.column("nn.gpkg", "n"), [111.0, 2.5, 333.0]);

    let rings = "((0 0,0 9,9 9,9 0,0 0)),((1 1,1 2,2 2,2 1,1 1))";
    desk.write(
        "area.csv",
        format!("id,WKT\n1,\"MULTIPOLYGON ({rings})\"\n"),
    );
    desk.ogr2ogr("nested.shp area.csv");
    // GDAL has turned the inner ring round, so it is turned back.
    let ring = |vertices: [f64; 6]| vertices.map(f64::to_le_bytes).concat();
    patch(
        &desk,
        "nested.shp",
        &ring([2.0, 1.0, 2.0, 2.0, 1.0, 2.0]),
        &ring([1.0, 2.0, 2.0, 2.0, 2.0, 1.0]),
    );
    assert!(warns(&desk.json("analyze a.csv --x-field lon --y-field lon --points-crs none --window nested.shp --nsim 0"), "window_repaired"));
    desk.write(
        "area.csv",
        "id,WKT\n1,\"POLYGON Z ((0 0 1,0 9 1,9 9 1,9 0 1,0 0 1))\"\n",
    );
    desk.ogr2ogr("patch.shp area.csv -lco SHPT=MULTIPATCH");
    assert_eq!(
        desk.json("simulate random --n 5 --window patch.shp -o s.csv")["features"],
        5
    );
}

#[test]
fn losses_are_named_and_the_output_still_opens() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "id,WKT\n1,\"MULTILINESTRING ((0 0,1 1))\"\n2,\"CIRCULARSTRING Z (4 0 1,5 1 1,6 0 1)\"\n",
    );
    let (_, said) = desk.run("annotate a.csv --centroids -o a.fgb", 0);
    assert!(
        said.contains("curves were written as lines") && said.contains("height of 0"),
        "{said}"
    );
    assert_eq!(desk.column("a.fgb", "nn_id"), [2, 1]);

    desk.convert("b.gpkg -nln b");
    let domain =
        "CREATE TABLE gpkg_data_columns (table_name, column_name, mime_type, constraint_name);
        INSERT INTO gpkg_data_columns VALUES ('b', 'kind', NULL, 'kinds')";
    Connection::open(desk.path("b.gpkg"))
        .unwrap()
        .execute_batch(domain)
        .unwrap();
    assert!(
        desk.run("annotate b.gpkg -o c.gpkg", 0)
            .1
            .contains("domains of these fields: kind")
    );
}

#[test]
fn ordinary_files_give_the_result_of_the_plain_table() {
    let desk = Desk::new();
    desk.write("plain.csv", THREE);
    let mean = |name: &str| {
        desk.json(&format!("analyze {name} --window 1,55,3,56 --nsim 0"))["distances"]["mean"]
            .clone()
    };

    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(THREE.as_bytes()).unwrap();
    desk.write("a.csv.gz", packed.finish().unwrap());
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [
        ("notes.csv", "a,b\n1,2\n"),
        ("meta.json", "{\"a\":1}"),
        ("data.txt", THREE),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    desk.write("a.zip", zip.finish().unwrap().into_inner());

    let each = |line: &dyn Fn(f64) -> String| [2.0, 2.001, 2.003].map(line);
    desk.write(
        "one.csv",
        format!(
            "id,Location\n{}",
            each(&|x| format!("1,\"1 High St\n(55.5, {x})\"\n")).concat()
        ),
    );
    let binary = |x: f64| hex::encode([x, 55.5].map(f64::to_le_bytes).concat());
    desk.write(
        "hex.csv",
        format!(
            "id,geom\n{}",
            each(&|x| format!("1,0101000020E6100000{}\n", binary(x))).concat()
        ),
    );
    desk.write("prj.csv", THREE.replace("lon,lat", "x,y"));
    desk.convert("crs.shp");
    desk.write("prj.prj", desk.read("crs.prj"));
    let point = |x: f64| {
        format!(
            r#"{{"type":"Feature","properties":{{"a":"\ud83d"}},"geometry":{{"type":"Point","coordinates":[{x},55.5]}}}}"#
        )
    };
    desk.write("half.geojson", each(&point).join("\n"));
    desk.run("annotate half.geojson -o half.gpkg", 0);
    assert_eq!(desk.column("half.gpkg", "a")[0], "\u{fffd}");
    let mut names = vec![
        "a.csv.gz",
        "a.zip",
        "one.csv",
        "hex.csv",
        "prj.csv",
        "half.geojson",
    ];

    if cfg!(feature = "gdal") {
        let folder = |x: f64| {
            format!(
                "<Folder><name>f{x}</name><Placemark><Point><coordinates>{x},55.5</coordinates></Point></Placemark></Folder>"
            )
        };
        desk.write(
            "a.kml",
            format!(
                "<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>{}</Document></kml>",
                each(&folder).concat()
            ),
        );
        let features = [2.0, 2.001, 2.003]
            .map(|x| json!({"attributes": {"FeatureID": 1}, "geometry": {"x": x, "y": 55.5}}));
        let fields = json!([{"name": "FeatureID", "type": "esriFieldTypeInteger"}]);
        desk.write("esri.json", json!({"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 4326}, "fields": fields, "features": features}).to_string());
        names.extend(["a.kml", "esri.json"]);
    }
    for name in names {
        assert_eq!(mean(name), mean("plain.csv"), "{name}");
    }
    desk.write("a.parquet", "PAR1....");
    desk.refuses("analyze a.parquet", 1, &["Parquet", "cut short"]);
}
