//! An operations console for optical networks of multi-core fiber whose cores run in both directions.
//!
//! The product's interface is the `contraflow` program: its commands, files and JSON. This library
//! exports only its entry point.
#![cfg_attr(
    not(test),
    deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

mod analysis;
mod assign;
mod cli;
mod console;
mod formats;
mod model;
mod search;
#[cfg(test)]
mod testing;
mod workspace;

/// Runs the program on this process's arguments, and gives its exit status.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
