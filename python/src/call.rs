//! Runs one command on threads of its own, while Python's stay free and can interrupt it.

use std::ffi::OsString;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use clap::Parser;
use nearstat::{Error, ErrorKind, Progress};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::pool::Pool;
use crate::program::caller::Caller;
use crate::program::cli::{Analysis, Cli, Command};
use crate::program::messages::no_threads;
use crate::spelling::{complaint, with_keywords};

/// How often to ask Python whether Ctrl-C was pressed.
const PAUSE: Duration = Duration::from_millis(50);
/// What the command's main thread has.
const STACK: usize = 8 << 20;

pyo3::create_exception!(
    _native,
    Failure,
    PyException,
    "Its arguments are a kind and a message."
);

/// A result as the command would print it in each format.
#[pyclass(frozen, get_all)]
pub struct Forms {
    text: String,
    json: String,
    csv: String,
}

/// `arguments` start with the program's name. A report shows `invocation` as the way to repeat it.
#[pyfunction]
pub fn run(py: Python, arguments: Vec<OsString>, invocation: String) -> PyResult<Forms> {
    let cli = Cli::try_parse_from(arguments)
        .map_err(|error| Failure::new_err(("usage", complaint(&error))))?;
    let Command::Analysis(command) = cli.command else {
        return Err(Failure::new_err(("usage", "that command has no function")));
    };
    let progress = Progress::default();
    let caller = Caller {
        progress: progress.clone(),
        invocation,
        spelling: with_keywords,
    };
    // A pool that outlived the call would be left without its threads in a forked process.
    let settings = rayon::ThreadPoolBuilder::new()
        .num_threads(cli.threads.map_or(0, usize::from))
        .stack_size(STACK);
    let pool = Pool::new(settings).map_err(|error| failure(no_threads(error)))?;
    let digits = cli.console.precision.into();

    py.detach(|| {
        std::thread::scope(|scope| {
            let (still_working, ended) = channel::<()>();
            let worker = scope.spawn(move || {
                let _dropped_at_the_end = still_working;
                pool.install(|| work(command, &caller, digits))
            });
            let waited = wait(&ended);
            if waited.is_err() {
                progress.cancel();
            }
            let outcome = worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            waited?;
            outcome.map_err(failure)
        })
    })
}

/// Waits until the sender is dropped, or a signal handler raises an exception.
fn wait(ended: &Receiver<()>) -> PyResult<()> {
    while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
        Python::attach(|py| py.check_signals())?;
    }
    Ok(())
}

fn work(command: Analysis, caller: &Caller, digits: usize) -> nearstat::Result<Forms> {
    let answer = command.run(caller)?;
    Ok(Forms {
        text: with_keywords(&answer.text(digits)),
        json: answer.json().expect("results have only text as keys"),
        csv: answer.csv(),
    })
}

fn failure(error: Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Usage => "usage",
        ErrorKind::Output => "output",
        _ => "input",
    };
    Failure::new_err((kind, with_keywords(&error.to_string())))
}
