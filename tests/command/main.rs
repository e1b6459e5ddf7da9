//! The real binary, as a user runs it. GDAL's `ogr2ogr` makes inputs and reads outputs.

mod analyze;
mod baselines;
mod batch;
mod coordinates;
mod counts;
mod docs;
mod environment;
mod faults;
mod fidelity;
mod first_look;
mod globe;
mod habitat;
mod inputs;
mod kept;
mod layout;
#[cfg(feature = "gdal")]
mod network;
mod places;
mod quadrats;
mod reading;
mod records;
mod released;
mod routes;
mod samples;
mod scales;
mod second_layers;
mod sources;
mod spots;
mod time;
mod values;
mod writing;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

const TOWN: &str = "burglaries.csv --window town.geojson";

/// A working folder with a copy of `testdata/`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.copy_testdata("");
        desk
    }

    fn copy_testdata(&self, folder: &str) {
        fs::create_dir_all(self.path(folder)).unwrap();
        for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata"))
            .unwrap()
            .map(Result::unwrap)
        {
            fs::copy(file.path(), self.path(folder).join(file.file_name())).unwrap();
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The name and contents of every file, and the name of every folder.
    fn snapshot(&self) -> std::collections::BTreeMap<PathBuf, Vec<u8>> {
        let paths = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().path());
        paths
            .map(|path| (path.clone(), fs::read(path).unwrap_or_default()))
            .collect()
    }

    /// `line` is split as a shell would split it.
    fn program(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(shlex::split(line).unwrap())
            .current_dir(self.0.path())
            .env("XDG_STATE_HOME", self.path("state"));
        command
    }

    fn command(&self, line: &str) -> Command {
        self.program(env!("CARGO_BIN_EXE_nearstat"), line)
    }

    #[track_caller]
    fn run(&self, line: &str, status: i32) -> (String, String) {
        finished(self.command(line).output().unwrap(), status, line)
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json"), 0).0).unwrap()
    }

    /// Checks that a command fails with a message that has each of `parts`, and changes nothing.
    #[track_caller]
    fn refuses(&self, line: &str, status: i32, parts: &[&str]) {
        let before = self.snapshot();
        let (printed, message) = self.run(line, status);
        assert!(
            printed.is_empty() && parts.iter().all(|part| message.contains(part)),
            "{line}: {message}"
        );
        assert!(self.snapshot() == before, "{line} changed the folder");
    }

    #[track_caller]
    fn ogr2ogr(&self, line: &str) -> String {
        finished(
            self.program("ogr2ogr", line)
                .output()
                .expect("the tests need GDAL's ogr2ogr"),
            0,
            line,
        )
        .0
    }

    /// The burglaries in another format, converted by GDAL.
    fn convert(&self, destination: &str) {
        let columns =
            "-oo X_POSSIBLE_NAMES=longitude -oo Y_POSSIBLE_NAMES=latitude -oo KEEP_GEOM_COLUMNS=NO";
        let crs = if destination.contains("-t_srs") {
            "-s_srs"
        } else {
            "-a_srs"
        };
        self.ogr2ogr(&format!(
            "{destination} burglaries.csv {columns} {crs} EPSG:4326"
        ));
    }

    /// Writes `rows` under a `header`, each on a line.
    fn table(&self, name: &str, header: &str, rows: impl IntoIterator<Item = String>) {
        let lines: String = rows.into_iter().map(|row| row + "\n").collect();
        self.write(name, format!("{header}\n{lines}"));
    }

    /// One field of a layer as GDAL reads it. `source` is a file, and perhaps a layer.
    fn column(&self, source: &str, field: &str) -> Vec<Value> {
        let layer: Value =
            serde_json::from_str(&self.ogr2ogr(&format!("-f GeoJSON /vsistdout/ {source}")))
                .unwrap();
        layer["features"]
            .as_array()
            .unwrap()
            .iter()
            .map(|feature| feature["properties"][field].clone())
            .collect()
    }
}

#[track_caller]
fn finished(output: Output, status: i32, line: &str) -> (String, String) {
    let [printed, message] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{line}: {message}");
    (printed, message)
}

#[track_caller]
fn assert_near(got: &Value, wanted: f64, share: f64) {
    assert!(
        (got.as_f64().unwrap() - wanted).abs() <= share * wanted.abs(),
        "{got} is not near {wanted}"
    );
}

/// Random places in a square whose first corner is 0, 0.
fn scattered(n: usize, side: f64) -> Vec<geo_types::Coord> {
    let square = nearstat::Window::rectangle(0.0, 0.0, side, side).unwrap();
    nearstat::Process::Random.simulate(&square, n, 3).unwrap()
}

fn warns(result: &Value, code: &str) -> bool {
    result["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .any(|warning| warning["code"] == code)
}
