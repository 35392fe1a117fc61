//! Plans and studies, written for spreadsheets, browsers and papers.

mod as_built;
mod chart;
pub mod drawing;
mod study;
mod tables;

pub use as_built::network_as_built;
pub use study::study_files;
pub use tables::{csv_text, hops_csv, pinned_demands_csv, unguarded};
