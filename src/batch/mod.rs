//! Files of jobs, and their results together. Running a job is the caller's part.
//!
//! ```
//! use nearstat::batch::{Analysed, Batch, read_jobs};
//! use nearstat::{Named, Render, Study, StudyOptions, TestOptions};
//!
//! let known = ["where".to_string(), "guard".to_string()];
//! let mut results = Vec::new();
//! for job in read_jobs("testdata/jobs.csv", &known)? {
//!     let given = job.options?;
//!     let mut options = StudyOptions::default();
//!     options.filter = given.get("where").cloned();
//!     options.guard = given.get("guard").map(|distance| distance.parse()).transpose()?;
//!     let study = Study::open(&given["points"], &options);
//!     let outcome = study.and_then(|study| study.analyze(&TestOptions::default()));
//!     results.push(Named::new(job.name, outcome.map(|one| Analysed::Single(Box::new(one)))));
//! }
//! assert!(Batch::new(results).to_text(7).starts_with("3 jobs: 3 done"));
//! # Ok::<(), nearstat::Error>(())
//! ```

#[cfg(feature = "command")]
mod independent;
pub(crate) mod job;
pub(crate) mod joined;
#[cfg(feature = "command")]
pub(crate) mod journal;
pub(crate) mod literal;
pub(crate) mod qgis;
pub(crate) mod results;
#[cfg(feature = "command")]
pub(crate) mod run;
#[cfg(feature = "command")]
pub(crate) mod shard;
pub(crate) mod table;
pub(crate) mod text;

use std::collections::HashSet;
use std::path::Path;

use self::job::Columns;
pub use self::job::Job;
pub use self::results::{Analysed, Batch, Printed};
use crate::base::error::{Error, Result};
use crate::io::read::text::TextFile;

/// Reads a table of jobs or a QGIS batch file. `known` are the options that a column may name.
/// The paths among the options of `analyze` are resolved against the folder of the file.
pub fn read_jobs(path: impl AsRef<Path>, known: &[String]) -> Result<Vec<Job>> {
    let paths = [
        "points",
        "baseline",
        "controls",
        "window",
        "guard-region",
        "output",
        "links",
        "report",
        "zones-output",
    ];
    let columns = Columns {
        known: known.to_vec(),
        paths: paths.map(String::from).into(),
    };
    read_with(path.as_ref(), &columns)
}

fn read_with(path: &Path, columns: &Columns) -> Result<Vec<Job>> {
    let mut jobs = parse(path, &columns.known).map_err(|error| error.in_file(path.display()))?;
    for job in &mut jobs {
        job.resolve_paths(path.parent().unwrap_or(Path::new("")), &columns.paths);
    }
    Ok(jobs)
}

fn parse(path: &Path, known: &[String]) -> Result<Vec<Job>> {
    let file = TextFile::open(path, None)?;
    let jobs = if file.is_json()? {
        qgis::jobs(&file.read_whole()?, known)?
    } else {
        table::jobs(&file, known)?
    };
    if jobs.is_empty() {
        let remedy = "Write a header row with a column named points, and one row for each job.";
        return Err(Error::input("it holds no job", remedy));
    }
    let mut names = HashSet::new();
    if let Some(twin) = jobs.iter().find(|job| !names.insert(&job.name)) {
        return Err(Error::input(
            format!("two jobs are named '{}'", twin.name),
            "Give each its own name.",
        ));
    }
    Ok(jobs)
}
