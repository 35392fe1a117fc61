//! Writes one change: only the rows that it touched.

use rusqlite::params;

use super::{Store, row};
use crate::model::Word;
use crate::workspace::Error;
use crate::workspace::book::{Book, Images};
use crate::workspace::history::{Action, Change};
use crate::workspace::record::Record;

impl Store {
    /// `before` holds what the touched records were. After a new network, that is all of them.
    pub fn write(&self, change: &Change, book: &Book, before: &Images) -> Result<(), Error> {
        let (database, number) = (&self.connection, change.number);
        if change.action == Action::Network {
            database.execute_batch("DELETE FROM network; DELETE FROM demand; DELETE FROM undo")?;
            database.execute("INSERT INTO network VALUES (?)", [&*book.network_text])?;
        }
        let encode =
            |record: Option<&Record>| record.map(|record| row::encode(book.network(), record));
        let mut put = database.prepare("INSERT OR REPLACE INTO demand VALUES (?, ?, ?)")?;
        let mut remember = database.prepare("INSERT INTO undo VALUES (?, ?, ?, ?)")?;
        for (&arrival, before) in before {
            let after = encode(book.get(arrival).map(|record| &**record));
            put.execute(params![arrival, number, after])?;
            if change.action.can_be_undone() {
                remember.execute(params![number, arrival, encode(before.as_deref()), after])?;
            }
        }
        database.execute(
            "INSERT INTO history VALUES (?, ?, ?, ?, ?, NULL, ?, ?, ?, ?)",
            params![
                number,
                change.time.as_nanosecond() as i64,
                change.user,
                change.action.word(),
                change.summary,
                change.fibers as i64,
                change.crosstalk as i64,
                book.records().len() as i64,
                book.next_arrival,
            ],
        )?;
        Ok(())
    }

    pub fn mark_undone(&self, number: i64, by: i64) -> Result<(), Error> {
        self.connection.execute(
            "UPDATE history SET undone_by = ? WHERE change = ?",
            [by, number],
        )?;
        Ok(())
    }
}
