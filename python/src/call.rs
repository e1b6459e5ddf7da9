//! Runs one command on threads of its own, while Python's stay free and can interrupt it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use nearstat::command::python::{self, FunctionCall};
use nearstat::{Error, ErrorKind, Progress};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::layers::{AnyGiven, for_python};

/// How often to ask Python whether Ctrl-C was pressed.
const PAUSE: Duration = Duration::from_millis(50);

pyo3::create_exception!(
    _native,
    Failure,
    PyException,
    "Its arguments are a kind and a message."
);

/// A result as the command would print it in each format, with any layer and report.
#[pyclass(frozen, get_all)]
pub struct Reply {
    text: String,
    json: String,
    csv: String,
    table: String,
    layer: Option<Py<PyAny>>,
    report: Option<Py<Report>>,
}

/// What a result keeps to make its page from.
#[pyclass(frozen)]
pub struct Report(python::Report);

#[pymethods]
impl Report {
    /// The page, or None if the files have changed since the result.
    fn page(&self, py: Python) -> PyResult<Option<String>> {
        interruptibly(py, self.0.progress(), || self.0.page())
    }
}

#[pyfunction]
pub fn run(
    py: Python,
    command: String,
    options: BTreeMap<String, OsString>,
    layers: BTreeMap<String, AnyGiven>,
    keeps_layer: bool,
    invocation: String,
) -> PyResult<Reply> {
    let mut in_memory = Vec::new();
    for (name, given) in layers {
        let layer = given
            .into_memory()
            .map_err(|error| failure(error.in_file(&name)))?;
        in_memory.push((name, layer));
    }
    let call = FunctionCall {
        command,
        options,
        layers: in_memory,
        keeps_layer,
        invocation,
    };
    let progress = Progress::default();
    let reply = interruptibly(py, &progress, || call.run(&progress))?;
    Ok(Reply {
        text: reply.text,
        json: reply.json,
        csv: reply.csv,
        table: reply.table,
        layer: reply.layer.map(|layer| for_python(py, layer)).transpose()?,
        report: reply
            .report
            .map(|report| Py::new(py, Report(report)))
            .transpose()?,
    })
}

/// Does `work` on another thread, and cancels its `progress` if a signal handler raises an exception.
fn interruptibly<T: Send>(
    py: Python,
    progress: &Progress,
    work: impl FnOnce() -> nearstat::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (still_working, ended) = channel::<()>();
            let worker = scope.spawn(move || {
                let _dropped_at_the_end = still_working;
                work()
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

pub fn failure(error: Error) -> PyErr {
    let kind = match error.kind() {
        ErrorKind::Usage => "usage",
        ErrorKind::Output => "output",
        _ => "input",
    };
    Failure::new_err((kind, error.to_string()))
}
