//! Tells a workbook's kind from its content.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::package::Package;
use super::stored::{StoredSheet, unreadable};
use super::{ods, xls, xlsx};
use crate::formats::Diagnostic;
use crate::formats::budget::Budget;

const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// Tells a panic hook to keep quiet: a panic now becomes a diagnostic of the file.
pub fn is_reading() -> bool {
    IS_READING.get()
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    Package::is_one(bytes) || bytes.starts_with(COMPOUND_FILE)
}

/// The kind's name, and the sheets.
pub fn read(bytes: &[u8], budget: &Budget) -> Result<(&'static str, Vec<StoredSheet>), Diagnostic> {
    IS_READING.set(true);
    // calamine indexes into what the file claims, and panics on some damaged ones.
    let sheets = catch_unwind(AssertUnwindSafe(|| read_by_kind(bytes, budget)));
    IS_READING.set(false);
    sheets.unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn read_by_kind(
    bytes: &[u8],
    budget: &Budget,
) -> Result<(&'static str, Vec<StoredSheet>), Diagnostic> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(("Excel 97 workbook", xls::read(bytes, budget)?));
    } else if !Package::is_one(bytes) {
        return Err(unreadable("it is named like one, but is none"));
    }
    let package = Package::open(bytes)?;
    if package.find("workbook.xml").is_some() {
        Ok(("Excel workbook", xlsx::read(bytes, package, budget)?))
    } else if let Some(content) = package.find("content.xml") {
        Ok((
            "OpenDocument spreadsheet",
            ods::read(package, content, budget)?,
        ))
    } else if package.find("workbook.bin").is_some() {
        Err(unreadable("it is in the binary format .xlsb"))
    } else {
        Err(unreadable("it is a zip archive of other files"))
    }
}
