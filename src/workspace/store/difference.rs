//! Each change's difference, stored as deflated JSON, and the rule by which it is let go.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use rusqlite::{OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::Store;
use super::failure::damaged;
use super::row::Row;
use crate::model::{LinkId, Network};
use crate::workspace::Error;
use crate::workspace::state::{Arrival, BeforeAfter, Difference, Edit, Record};

/// Undone changes are kept, the newest first, until they and their undos hold this many edits for
/// each demand of the plan. A small plan counts as one of `LEAST_DEMANDS`.
const EDITS_KEPT_PER_DEMAND: usize = 4;
const LEAST_DEMANDS: usize = 1000;

/// Each pair is before and after.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredDifference<'a> {
    drained: [Vec<String>; 2],
    #[serde(borrow)]
    edits: Vec<(Arrival, [Option<Row<'a>>; 2])>,
}

fn pack(difference: &Difference, edits: &[&Edit]) -> std::io::Result<Vec<u8>> {
    fn row<'a>(network: &'a Network, record: &'a Option<Arc<Record>>) -> Option<Row<'a>> {
        record.as_ref().map(|record| Row::new(network, record))
    }
    let (old, new) = (&difference.network.before, &difference.network.after);
    let names = |network: &Network, links: &BTreeSet<LinkId>| {
        links
            .iter()
            .map(|&it| network.link(it).name.clone())
            .collect()
    };
    let stored = StoredDifference {
        drained: [
            names(old, &difference.drained.before),
            names(new, &difference.drained.after),
        ],
        edits: edits
            .iter()
            .map(|it| (it.arrival, [row(old, &it.before), row(new, &it.after)]))
            .collect(),
    };
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(&serde_json::to_vec(&stored)?)?;
    encoder.finish()
}

fn unpack(packed: &[u8], network: BeforeAfter<Arc<Network>>) -> Option<Difference> {
    let mut json = String::new();
    ZlibDecoder::new(packed).read_to_string(&mut json).ok()?;
    let StoredDifference { drained, edits } = serde_json::from_str(&json).ok()?;
    let links = |network: &Network, names: &[String]| {
        names
            .iter()
            .map(|it| network.find_link(it))
            .collect::<Option<_>>()
    };
    let edit = |(arrival, [before, after]): (Arrival, [Option<Row>; 2])| {
        let record = |network, row: Option<Row>| match row {
            Some(row) => row.resolve(network, arrival).map(|it| Some(Arc::new(it))),
            None => Some(None),
        };
        Some(Edit {
            arrival,
            before: record(&network.before, before)?,
            after: record(&network.after, after)?,
        })
    };
    Some(Difference {
        edits: edits.into_iter().map(edit).collect::<Option<_>>()?,
        drained: BeforeAfter {
            before: links(&network.before, &drained[0])?,
            after: links(&network.after, &drained[1])?,
        },
        fibers: Vec::new(),
        network,
    })
}

/// What is known of a difference without unpacking it.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    pub change: i64,
    pub edits: usize,
    pub cancels: Option<i64>,
}

/// Each change and its exact undo between which lie only other such pairs, as with brackets.
/// Leaving a pair out changes nothing that comes after it. The oldest undo comes first.
pub fn cancelled_pairs(outlines: &[Outline]) -> Vec<[Outline; 2]> {
    let (mut open, mut pairs) = (Vec::<Outline>::new(), Vec::new());
    for &outline in outlines.iter().filter(|outline| outline.edits > 0) {
        match open.pop_if(|last| outline.cancels == Some(last.change)) {
            Some(change) => pairs.push([change, outline]),
            None => open.push(outline),
        }
    }
    pairs
}

impl Store {
    /// What only an undo would need is left out where there can be none.
    pub(super) fn write_difference(
        &self,
        change: i64,
        difference: &Difference,
        can_be_taken_back: bool,
    ) -> Result<(), Error> {
        let is_needed = |edit: &&Edit| can_be_taken_back || difference.changes_light(edit);
        let edits: Vec<_> = difference.edits.iter().filter(is_needed).collect();
        let packed = pack(difference, &edits).map_err(damaged)?;
        let insert = "INSERT INTO difference VALUES (?, ?, NULL, ?)";
        self.connection
            .execute(insert, params![change, edits.len() as i64, packed])?;
        Ok(())
    }

    /// None if it was let go, or never kept.
    pub fn difference(
        &self,
        change: i64,
        network: BeforeAfter<Arc<Network>>,
    ) -> Result<Option<Difference>, Error> {
        if self.format == 1 {
            return self.format_1_difference(change, network.after);
        }
        let query = "SELECT packed FROM difference WHERE change = ? AND packed IS NOT NULL";
        let packed: Option<Vec<u8>> = self
            .connection
            .query_row(query, [change], |row| row.get(0))
            .optional()?;
        let unreadable = || damaged(format!("what change {change} did cannot be read"));
        packed
            .map(|packed| unpack(&packed, network).ok_or_else(unreadable))
            .transpose()
    }

    /// Of the changes after `since`, the oldest first.
    pub fn outlines(&self, since: i64) -> Result<Vec<Outline>, Error> {
        if self.format == 1 {
            return Ok(Vec::new());
        }
        let query =
            "SELECT change, edits, cancels FROM difference WHERE change > ? ORDER BY change";
        let outline = |row: &rusqlite::Row| {
            Ok(Outline {
                change: row.get(0)?,
                edits: row.get::<_, u32>(1)? as usize,
                cancels: row.get(2)?,
            })
        };
        Ok(self
            .connection
            .prepare(query)?
            .query_map([since], outline)?
            .collect::<Result<_, _>>()?)
    }

    /// By deleting the row and adding it anew, since SQLite merges pages only after a deletion.
    fn let_go(&self, outline: Outline) -> Result<(), Error> {
        let delete = "DELETE FROM difference WHERE change = ? AND packed IS NOT NULL";
        if self.connection.execute(delete, [outline.change])? > 0 {
            let values = params![outline.change, outline.edits as i64, outline.cancels];
            self.connection
                .execute("INSERT INTO difference VALUES (?, ?, ?, NULL)", values)?;
        }
        Ok(())
    }

    /// Notes that `undo` has left all light as it was before `change`, and lets old such pairs go.
    pub fn mark_cancelled(&self, change: i64, undo: i64, demands: usize) -> Result<(), Error> {
        self.connection.execute(
            "UPDATE difference SET cancels = ? WHERE change = ?",
            [change, undo],
        )?;
        let (most, mut kept) = (EDITS_KEPT_PER_DEMAND * demands.max(LEAST_DEMANDS), 0);
        for [change, undo] in cancelled_pairs(&self.outlines(0)?).into_iter().rev() {
            if kept >= most {
                self.let_go(change)?;
                self.let_go(undo)?;
            }
            kept += change.edits + undo.edits;
        }
        Ok(())
    }
}
