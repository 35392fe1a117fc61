//! Format 1: reading what it keeps differently, and upgrading it.
//!
//! It has one network, no `subject` in its history, no blocked codes, and in place of differences a
//! table `undo` with the records before and after each change that could still be undone.

use std::sync::Arc;

use rusqlite::params;

use super::failure::damaged;
use super::{FORMAT, SCHEMA, Store, journal, row};
use crate::model::{Blocked, BlockedCode, Network};
use crate::workspace::Error;
use crate::workspace::state::{BeforeAfter, Difference, Edit, PlanState, Record, Status};

/// Stands in until the assigner has been asked.
pub const UNKNOWN_CODE: BlockedCode = BlockedCode::NoSpectrum;

/// Each reason keeps its words.
pub fn find_blocked_codes(state: &mut PlanState) {
    for unplaced in state.blocked().collect::<Vec<_>>() {
        let code = state.why_blocked(&unplaced).code;
        let Some(mut record) = state.get(unplaced.arrival).map(|it| Record::clone(it)) else {
            continue;
        };
        if let Status::Blocked(why) | Status::ChangeBlocked { why, .. } = &mut record.status {
            *why = Blocked {
                code,
                ..why.clone()
            };
        }
        state.put(record);
    }
}

impl Store {
    pub fn is_format_1(&self) -> bool {
        self.format == 1
    }

    pub(super) fn format_1_difference(
        &self,
        change: i64,
        network: Arc<Network>,
    ) -> Result<Option<Difference>, Error> {
        let query = "SELECT arrival, before, after FROM undo WHERE change = ? ORDER BY arrival";
        let edit = |row: &rusqlite::Row| {
            let arrival = row.get(0)?;
            let record = |column| -> Result<_, Error> {
                let unreadable = || damaged(format!("what change {change} did cannot be read"));
                let decode =
                    |json: String| row::decode(&network, arrival, &json).ok_or_else(unreadable);
                row.get::<_, Option<String>>(column)?
                    .map(|json| decode(json).map(Arc::new))
                    .transpose()
            };
            Ok(Edit {
                arrival,
                before: record(1)?,
                after: record(2)?,
            })
        };
        let edits = self
            .connection
            .prepare(query)?
            .query_and_then([change], edit)?
            .collect::<Result<Vec<_>, Error>>()?;
        Ok((!edits.is_empty()).then(|| Difference {
            network: BeforeAfter::same(network),
            edits,
            drained: BeforeAfter::default(),
            fibers: Vec::new(),
        }))
    }

    /// Part of the transaction. `state` is the plan as it was just read, if it holds any.
    pub fn upgrade(&mut self, state: Option<&PlanState>) -> Result<(), Error> {
        journal::create_shared(&self.path);
        self.connection.execute_batch(&format!(
            "ALTER TABLE network RENAME TO network_1;
             ALTER TABLE history RENAME TO history_1;
             {SCHEMA}
             INSERT INTO history SELECT *, summary FROM history_1;
             INSERT INTO network
                 SELECT (SELECT max(change) FROM history WHERE action = 'network'), text FROM network_1;"
        ))?;
        if let Some(state) = state {
            let network = &state.filed.network;
            for change in self.history(usize::MAX)? {
                if let Some(difference) =
                    self.format_1_difference(change.number, network.clone())?
                {
                    self.write_difference(change.number, &difference, true)?;
                }
            }
            let mut put = self
                .connection
                .prepare("UPDATE demand SET record = ? WHERE arrival = ?")?;
            for record in state.records().filter(|record| record.blocked().is_some()) {
                put.execute(params![row::encode(network, record), record.arrival])?;
            }
            self.write_unconfirmed(state)?;
        }
        self.connection.execute_batch(&format!(
            "DROP TABLE network_1; DROP TABLE history_1; DROP TABLE undo; PRAGMA user_version = {FORMAT}"
        ))?;
        self.format = FORMAT;
        Ok(())
    }
}
