//! The compiled part of the Python module: a thin client of the library's commands.

mod arrow;
mod call;
mod layers;

#[pyo3::pymodule]
mod _native {
    use std::collections::BTreeMap;
    use std::ffi::OsString;

    use nearstat::command;
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::arrow::ArrowTable;
    #[pymodule_export]
    use super::call::{Failure, Reply, Report, run};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The keywords of a command, each with the kind of its value.
    #[pyfunction]
    fn keywords(command: &str) -> BTreeMap<String, &'static str> {
        command::python::keywords(command)
    }

    /// The whole program, for the script that the wheel installs. Returns the exit status.
    #[pyfunction]
    fn run_program(arguments: Vec<OsString>) -> u8 {
        command::run_program(&arguments)
    }
}
