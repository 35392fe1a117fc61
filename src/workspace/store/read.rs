//! Reads the plan, whole or from a known change on, and checks it.

use std::sync::Arc;

use jiff::Timestamp;
use rayon::prelude::*;
use rusqlite::{OptionalExtension, Params};

use super::{FILE, Store, damaged, row};
use crate::formats::decode::Text;
use crate::formats::network_file;
use crate::model::{Network, Word};
use crate::workspace::Error;
use crate::workspace::book::{Book, Images};
use crate::workspace::history::{Action, Change};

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
        let mut query = self
            .connection
            .prepare(&format!("SELECT {columns} FROM history {which}"))?;
        let change = |row: &rusqlite::Row| {
            Ok(Change {
                number: row.get(0)?,
                time: Timestamp::from_nanosecond(row.get::<_, i64>(1)?.into()).unwrap_or_default(),
                user: row.get(2)?,
                action: Action::from_word(&row.get::<_, String>(3)?)
                    .ok_or_else(|| damaged("an action is unknown"))?,
                summary: row.get(4)?,
                undone_by: row.get(5)?,
                fibers: row.get::<_, i64>(6)?.cast_unsigned(),
                crosstalk: row.get::<_, i64>(7)?.cast_unsigned(),
            })
        };
        query.query_and_then(parameters, change)?.collect()
    }

    /// None if nothing is stored yet. `known` is a book as it was after some change.
    pub fn read(&self, known: Option<(Book, &Change)>) -> Result<Option<Book>, Error> {
        let Some((mut book, seen)) = known else {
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
        self.read_rows(&mut book, "WHERE change > ?", [seen.number])?;
        Ok(Some(book))
    }

    fn read_whole(&self) -> Result<Option<Book>, Error> {
        let verdict: String = self
            .connection
            .pragma_query_value(None, "quick_check", |row| row.get(0))?;
        if verdict != "ok" {
            return Err(damaged(verdict.lines().last().unwrap_or_default()));
        }
        let text = self
            .connection
            .query_row("SELECT text FROM network", [], |row| row.get(0))
            .optional()?;
        let Some(text) = text.map(Text::new) else {
            return if self.history(1)?.is_empty() {
                Ok(None)
            } else {
                Err(damaged("its network is missing"))
            };
        };
        let network = network_file::read(FILE, &text)
            .0
            .ok_or_else(|| damaged("its network cannot be read"))?;
        let mut book = Book::new(Arc::new(network), text.content.into());
        self.read_rows(&mut book, "", [])?;
        Ok(Some(book))
    }

    fn read_rows(
        &self,
        book: &mut Book,
        which: &str,
        parameters: impl Params,
    ) -> Result<(), Error> {
        let images = self.images(
            book.network(),
            &format!("SELECT arrival, record FROM demand {which}"),
            parameters,
        )?;
        book.swap(images).map_err(damaged)?;
        book.take_changes();
        let last = "SELECT fibers, crosstalk, records, next_arrival FROM history ORDER BY change DESC LIMIT 1";
        let (fibers, crosstalk, records, next_arrival) =
            self.connection.query_row(last, [], |row| row.try_into())?;
        let totals = book.spectrum.totals();
        if (fibers, crosstalk, records)
            != (
                totals.fibers as i64,
                totals.crosstalk as i64,
                book.records().len() as i64,
            )
        {
            return Err(damaged(
                "its lightpaths do not add up to the totals that were stored with them",
            ));
        }
        book.next_arrival = next_arrival;
        Ok(())
    }

    fn images(
        &self,
        network: &Network,
        query: &str,
        parameters: impl Params,
    ) -> Result<Images, Error> {
        let mut query = self.connection.prepare(query)?;
        let rows: Vec<(i64, Option<String>)> = query
            .query_map(parameters, |row| row.try_into())?
            .collect::<Result<_, _>>()?;
        let image = |(arrival, json): (i64, Option<String>)| {
            let unreadable = || {
                damaged(format!(
                    "the record of demand number {arrival} cannot be read"
                ))
            };
            let record = json
                .map(|json| row::decode(network, arrival, &json).ok_or_else(unreadable))
                .transpose()?;
            Ok((arrival, record.map(Arc::new)))
        };
        Ok(rows
            .into_par_iter()
            .with_min_len(256)
            .map(image)
            .collect::<Result<Vec<_>, Error>>()?
            .into_iter()
            .collect())
    }

    /// The records that a change touched: before it, and after it.
    pub fn undo_images(&self, network: &Network, number: i64) -> Result<(Images, Images), Error> {
        let side = |side| {
            self.images(
                network,
                &format!("SELECT arrival, {side} FROM undo WHERE change = ?"),
                [number],
            )
        };
        Ok((side("before")?, side("after")?))
    }
}
