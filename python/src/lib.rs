//! The compiled part of the Python module.
//!
//! It holds the command's own definitions of the options, so the two cannot drift apart. The Python
//! side turns keywords into arguments, and this side runs them without printing or exiting.

#[allow(dead_code, reason = "its `main` is not the entry point here")]
#[path = "../../src/bin/nearstat/main.rs"]
mod program;

#[path = "../../src/base/pool.rs"]
mod pool;

mod call;
mod spelling;

#[pyo3::pymodule]
mod _native {
    use std::collections::BTreeMap;
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::call::{Failure, Forms, run};
    use super::{program, spelling};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The keywords of a command, each with whether it takes a value.
    #[pyfunction]
    fn keywords(command: &str) -> BTreeMap<String, bool> {
        spelling::keywords(command)
    }

    /// The whole program, for the script that the wheel installs. Returns the exit status.
    #[pyfunction]
    fn run_program(arguments: Vec<OsString>) -> u8 {
        program::run_program(&arguments)
    }
}
