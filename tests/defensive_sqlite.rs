//! Apple's SQLite opens every connection in defensive mode, and the bundled one with foreign keys on.
//! This makes any SQLite do both, for the whole process, so it is a test program of its own.

#![allow(unsafe_code, reason = "only C can put SQLite in that mode")]

use nearstat::{AnnotateOptions, Outputs, StudyOptions, annotate};
use rusqlite::auto_extension::{init_auto_extension, register_auto_extension};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ffi};

unsafe extern "C" fn make_defensive(
    db: *mut ffi::sqlite3,
    message: *mut *mut std::ffi::c_char,
    _: *const ffi::sqlite3_api_routines,
) -> std::ffi::c_int {
    let set = |db: Connection| {
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY, true)?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)
            .map(drop)
    };
    // SAFETY: the pointers are those that SQLite passes to an extension.
    unsafe { init_auto_extension(db, message, set) }
}

#[test]
fn new_and_existing_geopackages_get_their_spatial_index() {
    // SAFETY: the extension neither opens nor closes a database.
    unsafe { register_auto_extension(make_defensive) }.unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("nests.gpkg");
    for layer in ["first", "second"] {
        let mut outputs = Outputs::default();
        outputs.output = Some(file.clone());
        outputs.output_layer = Some(layer.into());
        let (study, options) = (StudyOptions::default(), AnnotateOptions::default());
        annotate("testdata/nests.csv", &study, &options, &outputs).unwrap();

        let db = Connection::open(&file).unwrap();
        assert!(db.db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE).unwrap());
        let count = format!("SELECT count(*) FROM rtree_{layer}_geom");
        assert_eq!(db.query_row(&count, [], |row| row.get(0)), Ok(185));
    }
}

#[test]
fn a_replaced_layer_keeps_the_rows_that_refer_to_it_and_gets_the_triggers_of_its_version() {
    // SAFETY: the extension neither opens nor closes a database.
    unsafe { register_auto_extension(make_defensive) }.unwrap();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("nests.gpkg");
    let mut outputs = Outputs::default();
    outputs.output = Some(file.clone());
    outputs.overwrite = true;
    let write = || {
        annotate(
            "testdata/nests.csv",
            &StudyOptions::default(),
            &AnnotateOptions::default(),
            &outputs,
        )
        .unwrap()
    };
    let text = |query| {
        Connection::open(&file)
            .unwrap()
            .query_row(query, [], |row| row.get::<_, String>(0))
            .unwrap()
    };
    let updates = "SELECT group_concat(substr(name, -1), '') FROM (SELECT name FROM sqlite_master WHERE name LIKE '%update_' ORDER BY 1)";
    write();
    assert_eq!(text(updates), "1234");
    let visits = "CREATE TABLE visits (nest INTEGER REFERENCES nests (fid) ON DELETE CASCADE);
                  INSERT INTO visits SELECT fid FROM nests; PRAGMA user_version = 10400";
    Connection::open(&file)
        .unwrap()
        .execute_batch(visits)
        .unwrap();
    write();
    assert_eq!(text("SELECT count(*) || '' FROM visits"), "185");
    assert_eq!(text(updates), "24567");
}
