//! Writes one change: only the rows that it touched.

use std::collections::BTreeSet;

use rusqlite::params;

use super::{Store, journal, row};
use crate::model::Word;
use crate::workspace::Error;
use crate::workspace::state::{Action, Change, Difference, PlanState};

impl Store {
    /// `state` is the plan after the change.
    pub fn write(
        &self,
        change: &Change,
        state: &PlanState,
        difference: &Difference,
    ) -> Result<(), Error> {
        journal::create_shared(&self.path);
        let (database, network) = (&self.connection, &state.filed.network);
        // Records are stored by names, and a new network may change any of those.
        let touched: BTreeSet<_> = if change.action == Action::Network {
            database.execute("DELETE FROM demand", [])?;
            database.execute(
                "INSERT INTO network VALUES (?, ?)",
                params![change.number, &*state.filed.text],
            )?;
            state.records().map(|record| record.arrival).collect()
        } else {
            difference.edits.iter().map(|edit| edit.arrival).collect()
        };
        let mut put = database.prepare("INSERT OR REPLACE INTO demand VALUES (?, ?, ?)")?;
        for arrival in touched {
            let record = state
                .get(arrival)
                .map(|record| row::encode(network, record));
            put.execute(params![arrival, change.number, record])?;
        }
        database.execute("DELETE FROM drained WHERE true", [])?;
        for &link in state.drained() {
            database.execute("INSERT INTO drained VALUES (?)", [&network.link(link).name])?;
        }
        self.write_difference(change.number, difference, change.action.is_an_operators())?;
        database.execute(
            "INSERT INTO history VALUES (?, ?, ?, ?, ?, NULL, ?, ?, ?, ?, ?)",
            params![
                change.number,
                change.time.as_nanosecond() as i64,
                change.user,
                change.action.word(),
                change.summary,
                change.fibers as i64,
                change.crosstalk as i64,
                state.records().len() as i64,
                state.next_arrival,
                change.subject,
            ],
        )?;
        Ok(())
    }

    pub fn write_unconfirmed(&self, state: &PlanState) -> Result<(), Error> {
        if self.unconfirmed_files()? == state.unconfirmed_files {
            return Ok(());
        }
        journal::create_shared(&self.path);
        self.connection.execute("DELETE FROM unconfirmed", [])?;
        for file in &state.unconfirmed_files {
            self.connection
                .execute("INSERT INTO unconfirmed VALUES (?)", [&**file])?;
        }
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
