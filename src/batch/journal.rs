//! A record of the jobs done, so that an interrupted batch can go on where it stopped.
//!
//! It is a file of JSON lines that is only appended to. A line that a kill cut short, or that
//! another version wrote, is passed over, and its job simply runs again.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::results::{Analysed, Printed};
use super::shard::Shard;
use crate::base::error::{Error, ErrorKind, Result};
use crate::io::source::Source;
use crate::io::stamp::stamp;
use crate::io::target::{Destination, Witness};

/// An output that a job is about to put in place, or the result of one that has finished.
#[derive(Debug, Serialize, Deserialize)]
struct Line {
    job: String,
    inputs: String,
    result: Option<Analysed>,
    /// In place of the result, for any command but `analyze`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    printed: Option<Printed>,
    /// The digests of its outputs. The first release recorded none.
    #[serde(default)]
    outputs: Option<Vec<String>>,
}

/// What a job is, and the state of the files that it reads.
#[derive(Debug, Clone)]
pub struct Fingerprint {
    job: String,
    inputs: String,
}

fn digest(text: &str) -> String {
    hex::encode(&Sha256::digest(text)[..12])
}

impl Fingerprint {
    /// `arguments` are the command that the job stands for, and its options.
    pub fn new(arguments: &[OsString], inputs: &[Source]) -> Self {
        Self {
            job: digest(&job_key(arguments)),
            inputs: digest(&format!("{} {}", env!("CARGO_PKG_VERSION"), stamp(inputs))),
        }
    }
}

/// The text by whose digest a journal knows a job. It is part of the stored format, so its
/// spelling is fixed here and does not follow that of the command line in a report.
fn job_key(arguments: &[OsString]) -> String {
    let mut key = "nearstat".to_string();
    for argument in arguments.iter().map(|argument| argument.to_string_lossy()) {
        let is_plain = argument
            .chars()
            .all(|c| c.is_alphanumeric() || "-_./:,=+@%".contains(c));
        if is_plain && !argument.is_empty() {
            key += &format!(" {argument}");
        } else {
            key += &format!(" '{}'", argument.replace('\'', r"'\''"));
        }
    }
    key
}

/// The journal of one batch file and shard.
#[derive(Debug)]
pub struct Journal {
    file: Arc<File>,
    path: PathBuf,
    /// The last line for each job.
    earlier: HashMap<String, Line>,
    /// The digest of every output of the earlier runs.
    written: HashSet<String>,
}

/// Records what one job does.
#[derive(Debug)]
pub struct Entry {
    file: Arc<File>,
    path: PathBuf,
    job: Fingerprint,
    outputs: Mutex<Vec<String>>,
}

impl Journal {
    /// A place in the user's state folder that belongs to this batch, since the folder of the jobs
    /// may be read-only or shared.
    pub fn default_path(jobs: &Path, shard: Option<Shard>) -> PathBuf {
        let named = ["XDG_STATE_HOME", "LOCALAPPDATA"]
            .into_iter()
            .filter_map(std::env::var_os)
            .find(|folder| !folder.is_empty());
        let state = named
            .map(PathBuf::from)
            .or_else(|| Some(std::env::home_dir()?.join(".local").join("state")));
        let usable = state
            .map(|state| state.join("nearstat"))
            .filter(|folder| std::fs::create_dir_all(folder).is_ok());
        let name = digest(&format!(
            "{:?} {shard:?}",
            jobs.canonicalize().unwrap_or_else(|_| jobs.into())
        ));
        usable
            .unwrap_or_else(std::env::temp_dir)
            .join(format!("batch-{name}.jsonl"))
    }

    /// Starts the journal afresh, or reads it and carries on.
    pub fn open(path: &Path, resume: bool) -> Result<Self> {
        let old = std::fs::read(path).unwrap_or_default();
        if !old.is_empty()
            && !old.trim_ascii_start().starts_with(b"{\"job\":")
            && !b"{\"job\":".starts_with(old.trim_ascii())
        {
            return Err(Error::new(
                ErrorKind::Output,
                "it exists and is not a journal",
                "Give --journal another name.",
            )
            .in_file(path.display()));
        }
        let mut earlier = HashMap::new();
        let mut written = HashSet::new();
        if resume {
            let lines = old.split(|&byte| byte == b'\n');
            for line in lines.filter_map(|line| serde_json::from_slice::<Line>(line).ok()) {
                written.extend(line.outputs.iter().flatten().cloned());
                earlier.insert(line.job.clone(), line);
            }
        }
        let file = File::options()
            .create(true)
            .write(true)
            .append(resume)
            .truncate(!resume)
            .open(path)
            .map_err(|error| failed(path, error))?;
        Ok(Self {
            file: file.into(),
            path: path.into(),
            earlier,
            written,
        })
    }

    fn finished(&self, job: &Fingerprint) -> Option<&Line> {
        let line = self.earlier.get(&job.job)?;
        (line.result.is_some() || line.printed.is_some()).then_some(line)
    }

    /// Whether an earlier run put any of this job's outputs in place, or finished it.
    pub fn knows(&self, job: &Fingerprint) -> bool {
        self.earlier.contains_key(&job.job)
    }

    /// Whether an output of this job, whose contents now have this `digest`, is as the batch left it.
    pub fn wrote(&self, job: &Fingerprint, digest: &str) -> bool {
        self.written.contains(digest)
            || self
                .finished(job)
                .is_some_and(|line| line.outputs.is_none())
    }

    /// The result of an earlier run, if the job's inputs have not changed since, and its outputs,
    /// whose contents now have these `digests`, are still the ones that it wrote.
    pub fn result(&self, job: &Fingerprint, digests: &[Option<String>]) -> Option<Analysed> {
        let line = self
            .finished(job)
            .filter(|line| line.inputs == job.inputs)?;
        let is_own = |digest: &String| line.outputs.as_ref().is_none_or(|own| own.contains(digest));
        if !digests
            .iter()
            .all(|digest| digest.as_ref().is_some_and(is_own))
        {
            return None;
        }
        line.result
            .clone()
            .or(line.printed.clone().map(Analysed::Other))
    }

    pub fn entry(&self, job: Fingerprint) -> Arc<Entry> {
        Arc::new(Entry {
            file: Arc::clone(&self.file),
            path: self.path.clone(),
            job,
            outputs: Mutex::default(),
        })
    }
}

impl Entry {
    fn outputs(&self) -> MutexGuard<'_, Vec<String>> {
        self.outputs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records the outputs so far, and the result if the job has finished.
    pub fn record(&self, result: Option<&Analysed>) -> Result<()> {
        let (result, printed) = match result.cloned() {
            Some(Analysed::Other(printed)) => (None, Some(printed)),
            result => (result, None),
        };
        let line = Line {
            job: self.job.job.clone(),
            inputs: self.job.inputs.clone(),
            result,
            printed,
            outputs: Some(self.outputs().clone()),
        };
        let text =
            serde_json::to_string(&line).map_err(|error| failed(&self.path, error.into()))?;
        (&*self.file)
            .write_all(format!("\n{text}").as_bytes())
            .map_err(|error| failed(&self.path, error))
    }
}

impl Witness for Entry {
    fn see(&self, staged: &Destination) -> Result<()> {
        self.outputs().extend(staged.digest());
        self.record(None)
    }
}

fn failed(path: &Path, error: std::io::Error) -> Error {
    Error::new(
        ErrorKind::Output,
        format!("the journal cannot be written ({error})"),
        "Name another place for it with --journal FILE.",
    )
    .in_file(path.display())
}
