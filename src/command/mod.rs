//! Flags, printing and exit statuses, made from the analyses' own options.
//!
//! The binary and the Python module are its only clients, and it is no part of the stable API.

mod batch;
mod cli;
mod console;
mod describe;
#[allow(unsafe_code)]
mod environment;
mod help;
mod look;
mod manual;
mod meter;
mod program;
pub mod python;
mod sample;
mod shell;
#[allow(unsafe_code)]
mod signals;
mod spelling;

pub use self::program::run_program;
