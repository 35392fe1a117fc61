//! Plans and studies, written for spreadsheets, browsers and papers.

pub mod chart;
pub mod drawing;
mod tables;

pub use tables::{csv_text, hops_csv, pinned_demands_csv, study_csv, unguarded};
