//! Reads the plan, whole or from a known change on, and checks it.

use std::collections::BTreeSet;
use std::sync::Arc;

use jiff::Timestamp;
use rayon::prelude::*;
use rusqlite::{OptionalExtension, Params};

use super::failure::damaged;
use super::{FILE, Store, format_1, row};
use crate::formats::decode::Text;
use crate::formats::network_file;
use crate::model::Word;
use crate::workspace::Error;
use crate::workspace::state::{Action, Change, FiledNetwork, Image, PlanState};

impl Store {
    /// The newest first.
    pub fn history(&self, most: usize) -> Result<Vec<Change>, Error> {
        self.changes(
            "ORDER BY change DESC LIMIT ?",
            [i64::try_from(most).unwrap_or(-1)],
        )
    }

    /// That change and all later ones, the oldest first.
    pub fn history_from(&self, number: i64) -> Result<Vec<Change>, Error> {
        self.changes("WHERE change >= ? ORDER BY change", [number])
    }

    fn changes(&self, which: &str, parameters: impl Params) -> Result<Vec<Change>, Error> {
        let columns =
            "change, unix_nanoseconds, user, action, summary, undone_by, fibers, crosstalk";
        let subject = if self.is_format_1() {
            "summary"
        } else {
            "subject"
        };
        let mut query = self
            .connection
            .prepare(&format!("SELECT {columns}, {subject} FROM history {which}"))?;
        let change = |row: &rusqlite::Row| {
            Ok(Change {
                number: row.get(0)?,
                time: Timestamp::from_nanosecond(row.get::<_, i64>(1)?.into()).unwrap_or_default(),
                user: row.get(2)?,
                action: Action::from_word(&row.get::<_, String>(3)?)
                    .ok_or_else(|| damaged("an action is unknown"))?,
                summary: row.get(4)?,
                subject: row.get(8)?,
                undone_by: row.get(5)?,
                fibers: row.get::<_, i64>(6)?.cast_unsigned(),
                crosstalk: row.get::<_, i64>(7)?.cast_unsigned(),
            })
        };
        query.query_and_then(parameters, change)?.collect()
    }

    /// None if nothing is stored yet. `known` is the plan as it was after some change.
    pub fn read(&self, known: Option<(PlanState, &Change)>) -> Result<Option<PlanState>, Error> {
        let Some((mut state, seen)) = known else {
            return self.read_whole();
        };
        let since = self.history_from(seen.number)?;
        // Another time under the same number means that the file was replaced, as from a backup.
        let is_same_plan = since
            .first()
            .is_some_and(|first| (first.number, first.time) == (seen.number, seen.time));
        if !is_same_plan
            || since[1..]
                .iter()
                .any(|change| change.action == Action::Network)
        {
            return self.read_whole();
        }
        self.read_rows(&mut state, seen.number)?;
        Ok(Some(state))
    }

    fn read_whole(&self) -> Result<Option<PlanState>, Error> {
        let verdict: String = self
            .connection
            .pragma_query_value(None, "quick_check", |row| row.get(0))?;
        if verdict != "ok" {
            return Err(damaged(verdict.lines().last().unwrap_or_default()));
        }
        let Some(last) = self.history(1)?.pop() else {
            return Ok(None);
        };
        let network = self.network_after(last.number)?;
        let mut state = PlanState::new(network.ok_or_else(|| damaged("its network is missing"))?);
        self.read_rows(&mut state, 0)?;
        Ok(Some(state))
    }

    /// None before the first change, and before the last change of the network in format 1.
    pub fn network_after(&self, change: i64) -> Result<Option<FiledNetwork>, Error> {
        let query = if self.is_format_1() {
            "SELECT text FROM network WHERE ? >= (SELECT max(change) FROM history WHERE action = 'network')"
        } else {
            "SELECT text FROM network WHERE change <= ? ORDER BY change DESC LIMIT 1"
        };
        let text = self
            .connection
            .query_row(query, [change], |row| row.get(0))
            .optional()?;
        let read = |text: Text| {
            let network = network_file::read(FILE, &text).0;
            let network = network.ok_or_else(|| damaged("its network cannot be read"))?;
            Ok(FiledNetwork {
                network: Arc::new(network),
                text: text.content.into(),
            })
        };
        text.map(Text::new).map(read).transpose()
    }

    /// The rows that were written after the change `since`.
    fn read_rows(&self, state: &mut PlanState, since: i64) -> Result<(), Error> {
        // The plus keeps a whole read off the index, and so in the order of the table.
        let mut query = self.connection.prepare(match since {
            0 => "SELECT arrival, record FROM demand WHERE +change > ?",
            _ => "SELECT arrival, record FROM demand WHERE change > ?",
        })?;
        let rows = query.query_map([since], |row| row.try_into())?;
        let rows: Vec<(i64, Option<String>)> = rows.collect::<Result<_, _>>()?;
        let network = state.filed.network.clone();
        let image = |(arrival, json): (i64, Option<String>)| {
            let unreadable = || {
                damaged(format!(
                    "the record of demand number {arrival} cannot be read"
                ))
            };
            let decode =
                |json: String| row::decode(&network, arrival, &json).ok_or_else(unreadable);
            Ok(Image {
                arrival,
                record: json.map(decode).transpose()?.map(Arc::new),
            })
        };
        let images = rows.into_par_iter().with_min_len(256).map(image);
        state
            .replace(images.collect::<Result<_, Error>>()?)
            .map_err(damaged)?;
        if self.is_format_1() {
            format_1::find_blocked_codes(state);
            let lit = state.records().filter(|record| record.light().is_some());
            state.unconfirmed_files = lit.map(|record| record.file.clone()).collect();
        } else {
            let link = |name: &Arc<str>| {
                network
                    .find_link(name)
                    .ok_or_else(|| damaged("a drained link is unknown"))
            };
            let drained = self.names("SELECT link FROM drained")?;
            state.set_drained(drained.iter().map(link).collect::<Result<_, _>>()?);
            state.unconfirmed_files = self.unconfirmed_files()?;
        }
        state.take_difference();
        self.check_totals(state)
    }

    fn check_totals(&self, state: &mut PlanState) -> Result<(), Error> {
        let last = "SELECT fibers, crosstalk, records, next_arrival FROM history ORDER BY change DESC LIMIT 1";
        let (fibers, crosstalk, records, next_arrival): (i64, i64, i64, i64) =
            self.connection.query_row(last, [], |row| row.try_into())?;
        state.next_arrival = next_arrival;
        let totals = state.spectrum.totals();
        let found = [
            totals.fibers as i64,
            totals.crosstalk as i64,
            state.records().len() as i64,
        ];
        match found == [fibers, crosstalk, records] {
            true => Ok(()),
            false => Err(damaged(
                "its lightpaths do not add up to the totals that were stored with them",
            )),
        }
    }

    pub(super) fn unconfirmed_files(&self) -> Result<BTreeSet<Arc<str>>, Error> {
        self.names("SELECT file FROM unconfirmed")
    }

    fn names(&self, query: &str) -> Result<BTreeSet<Arc<str>>, Error> {
        let mut query = self.connection.prepare(query)?;
        Ok(query
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?)
    }
}
