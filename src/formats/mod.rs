//! From bytes to the model, and back.
//!
//! A reader uses or reports every key, column and row, stays within one `budget`, and never panics on
//! bad input. A writer keeps users' text as text. This folder uses `model`, `assign`, `analysis` and
//! `search`, and opens no file.

pub mod account;
mod budget;
pub mod decode;
pub mod demands;
mod diagnostic;
pub mod export;
pub mod failure;
pub mod grid;
mod headings;
pub mod import;
pub mod lp;
pub mod network_file;
pub mod number;
mod physics_file;
pub mod plan_json;
pub mod record;
mod settings_file;
#[cfg(test)]
pub mod tests;
pub mod toml_table;
mod tree;
pub mod trial;
mod units;
mod xml;

pub use diagnostic::{Diagnostic, Diagnostics, Location};
