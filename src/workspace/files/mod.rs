//! What the directory's files ask for, and the careful ways of reading and writing them.
//!
//! A file is taken whole or not at all. This folder reads the `state`, so that rows without ids keep
//! theirs, and never edits it.

mod advice;
pub mod create;
pub mod disk;
pub mod scan;
mod sources;
mod wanted;

pub use sources::Files;
pub use wanted::{Wanted, WantedRow};
