//! What a program that starts nearstat, such as QGIS, sets up around it.

use std::fs;
use std::process::Stdio;

use crate::{Desk, TOWN, finished};

#[test]
fn the_data_of_another_proj_or_gdal_are_ignored() {
    let desk = Desk::new();
    let line = format!("analyze {TOWN} --nsim 0 --crs EPSG:32631");
    let wanted = desk.run(&line, 0);
    for folder in ["empty", "damaged", "newer"] {
        fs::create_dir(desk.path(folder)).unwrap();
    }
    desk.write("damaged/proj.db", "not a database");
    let metadata = "CREATE TABLE metadata (key, value); INSERT INTO metadata VALUES \
        ('DATABASE.LAYOUT.VERSION.MAJOR', 1), ('DATABASE.LAYOUT.VERSION.MINOR', 99), \
        ('PROJ.VERSION', '99.0.0')";
    let newer = rusqlite::Connection::open(desk.path("newer/proj.db")).unwrap();
    newer.execute_batch(metadata).unwrap();

    for setting in ["PROJ_DATA", "PROJ_LIB", "GDAL_DATA"] {
        for folder in ["missing", "empty", "damaged", "newer"] {
            let output = desk.command(&line).env(setting, desk.path(folder)).output();
            assert_eq!(finished(output.unwrap(), 0, folder), wanted, "{setting}");
        }
    }
}

/// The loader names each library that it is asked for, even one that is no library.
#[cfg(all(feature = "gdal", target_os = "linux"))]
#[test]
fn the_plugins_of_another_gdal_are_not_loaded() {
    let desk = Desk::new();
    desk.convert("burglaries.kml");
    fs::create_dir_all(desk.path("lib/gdalplugins")).unwrap();
    desk.write("lib/gdalplugins/ogr_Other.so", "");
    let is_loaded = || {
        let mut command = desk.command("analyze burglaries.kml --nsim 0");
        command.env("GDAL_DRIVER_PATH", desk.path("lib/gdalplugins"));
        let output = command.env("LD_DEBUG", "files").output().unwrap();
        finished(output, 0, "plugins").1.contains("ogr_Other.so")
    };
    assert!(is_loaded());
    desk.write("lib/libgdal.so.99", "");
    assert!(!is_loaded());
}

#[test]
fn closing_standard_input_stops_it_cleanly_if_asked() {
    let desk = Desk::new();
    let before = desk.snapshot();
    let line = format!("analyze {TOWN} --nsim 1000000 -o nn.gpkg --stop-with-stdin");
    let output = desk.command(&line).stdin(Stdio::piped()).output().unwrap();
    assert!(finished(output, 130, &line).1.contains("Interrupted"));
    assert!(desk.snapshot() == before);
}
