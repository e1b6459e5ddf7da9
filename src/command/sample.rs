//! `nearstat sample`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use crate::base::error::{Error, ErrorKind, Result};
use crate::io::errors::unwritable;

macro_rules! from_testdata {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../testdata/", $name)))),*] };
}

const FILES: [(&str, &[u8]); 18] = from_testdata![
    "README.md",
    "blocks.geojson",
    "burglaries.csv",
    "cholera.csv",
    "crashes.csv",
    "flu.csv",
    "hill.tif",
    "jobs.csv",
    "lightning.csv",
    "nests.csv",
    "plots.csv",
    "questions.csv",
    "stand.csv",
    "streets.geojson",
    "strokes.csv",
    "town.geojson",
    "wards.geojson",
    "wood.geojson"
];

/// Write the files of the sample town, which the tutorial uses
#[derive(Args)]
pub struct Sample {
    /// The folder to write them to
    #[arg(default_value = "testdata")]
    folder: PathBuf,
}

impl Sample {
    pub fn run(self) -> Result<()> {
        let mut missing = Vec::new();
        for (name, contents) in FILES {
            let path = self.folder.join(name);
            if path.symlink_metadata().is_err() {
                missing.push((path, contents));
            } else if !(path.is_file() && fs::read(&path).is_ok_and(|found| found == contents)) {
                let error = Error::new(
                    ErrorKind::Output,
                    "another file of that name is there",
                    "Name a new folder: nearstat sample FOLDER.",
                );
                return Err(error.in_file(path.display()));
            }
        }
        fs::create_dir_all(&self.folder)
            .map_err(|error| unwritable(error).in_file(self.folder.display()))?;
        for (path, contents) in missing {
            write_whole(&path, contents)
                .map_err(|error| unwritable(error).in_file(path.display()))?;
        }
        console::say(format!(
            "Wrote the sample town to {}.\n",
            self.folder.display()
        ))
    }
}

fn write_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    let written = File::create_new(path)?.write_all(contents);
    written.inspect_err(|_| drop(fs::remove_file(path)))
}
