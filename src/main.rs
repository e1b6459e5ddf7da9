//! The `nearstat` command. All of it is in the library, so that the Python module holds it too.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().collect();
    ExitCode::from(nearstat::command::run_program(&arguments))
}
