//! Plans and studies, written for spreadsheets, browsers and papers.

mod chart;
pub mod drawing;
mod study;
mod tables;

pub use study::study_files;
pub use tables::{csv_text, hops_csv, pinned_demands_csv, unguarded};
