//! No run loses or spoils what is stored, whatever state it finds that in.

use std::fs;

use rusqlite::Connection;

use crate::Desk;

fn rows(desk: &Desk, file: &str, table: &str) -> usize {
    let database = Connection::open(desk.path(file)).unwrap();
    let state: String = database
        .query_row("PRAGMA integrity_check", [], |row| row.get(0))
        .unwrap();
    assert_eq!(state, "ok");
    database
        .query_row(&format!("SELECT count(*) FROM {table}"), [], |row| {
            row.get(0)
        })
        .unwrap()
}

fn execute(desk: &Desk, file: &str, sql: &str) -> Connection {
    let database = Connection::open(desk.path(file)).unwrap();
    database.execute_batch(sql).unwrap();
    database
}

#[test]
fn the_log_of_a_deleted_geopackage_never_joins_a_new_one() {
    for (mode, log) in [("WAL", "nn.gpkg-wal"), ("DELETE", "nn.gpkg-journal")] {
        let desk = Desk::new();
        desk.run("annotate nests.csv -o nn.gpkg", 0);
        let change = "PRAGMA cache_size = 1; BEGIN; CREATE TABLE notes AS SELECT zeroblob(99999)";
        let editor = execute(
            &desk,
            "nn.gpkg",
            &format!("PRAGMA journal_mode = {mode}; {change}"),
        );
        if mode == "WAL" {
            editor.execute_batch("COMMIT").unwrap();
        }
        let left_by_a_crash = fs::read(desk.path(log)).unwrap();
        drop(editor);
        fs::remove_file(desk.path("nn.gpkg")).unwrap();
        desk.write(log, left_by_a_crash);

        desk.refuses(
            "annotate lightning.csv -o nn.gpkg",
            1,
            &[log, "--overwrite"],
        );
        desk.run("annotate lightning.csv -o nn.gpkg --overwrite", 0);
        assert_eq!(rows(&desk, "nn.gpkg", "nn"), 300);
    }
}

/// The limit on the size of files is raised until the run succeeds, so that each step of it fails once.
#[cfg(unix)]
#[test]
fn the_layers_of_a_run_are_replaced_together_or_not_at_all() {
    let desk = Desk::new();
    desk.run(
        "simulate random --n 3000 --window town.geojson -o many.csv",
        0,
    );
    desk.run("annotate many.csv -o all.gpkg --output-layer other", 0);
    desk.run("annotate lightning.csv -o all.gpkg", 0);
    let names = desk.snapshot().into_keys().collect::<Vec<_>>();
    let succeeds = |blocks: &u32| {
        let script = format!(
            "-c \"ulimit -f {blocks}; exec '{}' annotate many.csv -o all.gpkg --links all.gpkg --overwrite\"",
            env!("CARGO_BIN_EXE_nearstat")
        );
        let status = desk.program("sh", &script).output().unwrap().status;
        assert_eq!(desk.snapshot().into_keys().collect::<Vec<_>>(), names);
        let wanted = if status.success() { 3000 } else { 300 };
        assert_eq!(
            [
                rows(&desk, "all.gpkg", "\"all\""),
                rows(&desk, "all.gpkg", "other")
            ],
            [wanted, 3000]
        );
        status.success()
    };
    assert!(
        (1..40)
            .map(|step| step * 400)
            .position(|blocks| succeeds(&blocks))
            .unwrap()
            > 3
    );
}

#[test]
fn only_a_whole_annotated_layer_may_replace_an_input() {
    let desk = Desk::new();
    desk.convert("crimes.gpkg -nln crimes");
    fs::hard_link(desk.path("streets.geojson"), desk.path("same.geojson")).unwrap();
    for line in [
        "hotspots crimes.gpkg --nsim 19 -o crimes.gpkg",
        "annotate crimes.gpkg --where \"kind = 'shed'\" -o crimes.gpkg",
        "annotate nests.csv --links nests.csv -o other.csv",
        "curves cholera.csv --controls flu.csv --nsim 19 --table flu.csv",
        "annotate crashes.csv --network streets.geojson -o same.geojson",
        "simulate random --n 5 --window town.geojson -o ./town.geojson",
    ] {
        desk.refuses(&format!("{line} --overwrite"), 1, &["this run reads"]);
    }
    let before = rows(&desk, "crimes.gpkg", "crimes");
    desk.run("annotate crimes.gpkg -o crimes.gpkg --overwrite", 0);
    assert_eq!(desk.column("crimes.gpkg", "nn_dist").len(), before);
}

const THREE_LAYERS: &str = "command,points,output,output-layer
annotate,lightning.csv,out.gpkg,a
annotate,lightning.csv,out.gpkg,b
annotate,lightning.csv,out.gpkg,c
";

#[test]
fn resume_writes_every_layer_that_is_gone_and_replaces_none_of_another() {
    let desk = Desk::new();
    desk.write("list.csv", THREE_LAYERS);
    desk.run("batch list.csv", 0);
    fs::remove_file(desk.path("out.gpkg")).unwrap();
    desk.run("batch list.csv --resume", 0);
    assert_eq!(
        ["a", "b", "c"].map(|layer| rows(&desk, "out.gpkg", layer)),
        [300; 3]
    );

    desk.run(
        "annotate nests.csv -o out.gpkg --output-layer b --overwrite",
        0,
    );
    let nests = rows(&desk, "out.gpkg", "b");
    let (printed, message) = desk.run("batch list.csv --resume", 3);
    assert!((printed + &message).contains("--overwrite") && rows(&desk, "out.gpkg", "b") == nests);
}

#[test]
fn resume_spares_a_file_that_its_job_never_wrote() {
    let desk = Desk::new();
    desk.write(
        "list.csv",
        "command,points,output\nannotate,late.csv,mine.csv\n",
    );
    desk.run("batch list.csv", 3);
    desk.write("late.csv", desk.read("nests.csv"));
    desk.write("mine.csv", "my work");
    desk.run("batch list.csv --resume", 3);
    assert_eq!(desk.read("mine.csv"), "my work");
}

#[test]
fn a_job_may_not_read_the_layer_of_another_by_leaving_out_its_name() {
    let desk = Desk::new();
    desk.write("list.csv", THREE_LAYERS.to_owned() + "analyze,out.gpkg,,\n");
    desk.refuses("batch list.csv", 1, &["out.gpkg"]);
}

#[test]
fn a_geopackage_is_read_as_its_editor_last_committed_it() {
    let desk = Desk::new();
    desk.run("annotate lightning.csv -o nn.gpkg", 0);
    let changes = "PRAGMA journal_mode = WAL; DELETE FROM nn WHERE fid > 200; BEGIN; DELETE FROM nn WHERE fid > 100";
    let editor = execute(&desk, "nn.gpkg", changes);
    let read = || desk.json("analyze nn.gpkg --nsim 0")["points"]["read"].take();
    assert_eq!(read(), 200);
    editor.execute_batch("COMMIT").unwrap();
    drop(editor);
    let before = desk.snapshot();
    assert!(read() == 100 && desk.snapshot() == before);
}

#[test]
fn a_view_has_the_key_of_its_points_and_a_dropped_table_is_no_layer() {
    let desk = Desk::new();
    desk.run("annotate lightning.csv -o nn.gpkg", 0);
    desk.run("annotate nests.csv -o nn.gpkg --output-layer gone", 0);
    execute(&desk, "nn.gpkg", "DROP TABLE gone");
    assert_eq!(desk.json("analyze nn.gpkg --nsim 0")["points"]["read"], 300);
    let view = "CREATE TABLE sides (fid INTEGER PRIMARY KEY); INSERT INTO sides VALUES (0), (1);
        CREATE VIEW joined AS SELECT sides.fid, nn.fid AS own, geom FROM nn JOIN sides ON nn.fid % 2 = sides.fid ORDER BY own;
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('joined', 'features', 4326);
        INSERT INTO gpkg_geometry_columns VALUES ('joined', 'geom', 'POINT', 4326, 0, 0)";
    execute(&desk, "nn.gpkg", view);
    desk.run("annotate nn.gpkg --layer joined -o again.geojson", 0);
    assert_eq!(
        desk.column("again.geojson", "src_id"),
        Vec::from_iter(1..=300)
    );
}

#[test]
fn a_crs_that_only_wkt_2_can_describe_has_a_column_of_its_own() {
    let desk = Desk::new();
    desk.write("a.csv", "x,y\n5000,9000\n5100,9000\n5000,9300\n");
    desk.run("annotate a.csv --points-crs EPSG:8857 -o nn.gpkg", 0);
    let proper =
        "gpkg_spatial_ref_sys WHERE definition = 'undefined' AND definition_12_063 LIKE 'PROJCRS%'";
    assert_eq!(rows(&desk, "nn.gpkg", proper), 1);
    assert_eq!(
        desk.json("analyze nn.gpkg --window bbox --nsim 0")["crs"]["source"],
        "EPSG:8857"
    );
}

#[cfg(feature = "gdal")]
#[test]
fn an_output_never_replaces_the_source_of_a_virtual_layer_however_that_is_spelled() {
    let desk = Desk::new();
    desk.convert("-nln p p.gpkg");
    for layer in [
        r#"<OGRVRTLayer name="p"><SrcDataSource>p.gpkg</SrcDataSource></OGRVRTLayer>"#,
        r#"<OGRVRTLayer name="v"><srcdatasource relativeToVRT="1">p.gpkg</srcdatasource><srclayer>p</srclayer></OGRVRTLayer>"#,
        r#"<OGRVRTLayer name="p" SrcDataSource="p.gpkg"/>"#,
    ] {
        desk.write(
            "v.vrt",
            format!("<OGRVRTDataSource>{layer}</OGRVRTDataSource>"),
        );
        desk.refuses(
            "quadrats v.vrt -o p.gpkg --overwrite",
            1,
            &["p.gpkg", "would replace it"],
        );
    }
}
