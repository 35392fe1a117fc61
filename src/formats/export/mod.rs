//! Plans, work orders and studies, written for spreadsheets, browsers and papers.
//!
//! Names and notes are escaped for each medium, so that none is ever run.

mod as_built;
mod chart;
mod drawing;
mod growth_chart;
pub mod map;
pub mod orders;
pub mod report;
mod study;
mod tables;

pub use as_built::network_as_built;
pub use study::study_files;
pub use tables::{csv_text, hops_csv, pinned_demands_csv, unguarded};
