//! Gathers a file's demands and diagnostics, whichever reader finds them.

use rustc_hash::FxHashMap;

use crate::formats::account::{Account, Fact};
use crate::formats::{Diagnostic, Diagnostics};
use crate::model::text::{counted, grouped};
use crate::model::{Demand, DemandId, Network, limits};

/// A file's lines may all be empty, so they reserve only so much memory.
const MOST_EXPECTED_ROWS: usize = 1 << 17;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Without an id of its own it has its `content_id`, which identical rows share.
    pub demand: Demand,
    pub has_id: bool,
    pub line: usize,
}

/// With errors, a file has no rows.
#[derive(Debug, Default)]
pub struct DemandFile {
    pub rows: Vec<Row>,
    pub diagnostics: Vec<Diagnostic>,
    /// How it was read.
    pub facts: Vec<Fact>,
    /// It is TOML, or a text list under the manual's own headings. Every version reads those alike.
    pub is_plain: bool,
}

impl DemandFile {
    pub fn failed(file: &str, diagnostic: Diagnostic) -> Self {
        Self {
            diagnostics: vec![diagnostic.in_file(file)],
            ..Self::default()
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

pub fn too_many() -> Diagnostic {
    Diagnostic::new(
        format!(
            "more demands than the limit of {}",
            grouped(limits::DEMANDS)
        ),
        "split the work over several directories",
    )
}

pub fn duplicate_id(id: &str, other_place: &str) -> Diagnostic {
    Diagnostic::new(
        format!("duplicate id \"{id}\": it also stands at {other_place}"),
        "give each demand its own id, or none",
    )
}

pub struct Collector<'a> {
    pub file: &'a str,
    pub network: &'a Network,
    pub diagnostics: Diagnostics,
    /// Told after all other diagnostics, however many they are.
    pub closing_warning: Option<Diagnostic>,
    pub is_plain: bool,
    rows: Vec<Row>,
    /// The line of each id so far.
    id_lines: FxHashMap<DemandId, usize>,
}

impl<'a> Collector<'a> {
    pub fn new(file: &'a str, network: &'a Network) -> Self {
        Self {
            file,
            network,
            diagnostics: Diagnostics::of(file),
            closing_warning: None,
            is_plain: true,
            rows: Vec::new(),
            id_lines: FxHashMap::default(),
        }
    }

    /// Growing row by row would copy a large file's demands several times.
    pub fn expect_rows(&mut self, count: usize) {
        let count = count.min(MOST_EXPECTED_ROWS);
        self.rows.reserve(count);
        self.id_lines.reserve(count);
    }

    pub fn push(&mut self, row: Row) -> Result<(), Diagnostic> {
        if self.rows.len() == limits::DEMANDS {
            return Err(too_many());
        } else if row.has_id
            && let Some(line) = self.id_lines.insert(row.demand.id.clone(), row.line)
        {
            return Err(duplicate_id(
                &row.demand.id,
                &format!("{}:{line}", self.file),
            ));
        }
        self.rows.push(row);
        Ok(())
    }

    /// Nothing that is still to come could be told.
    pub fn is_hopeless(&self) -> bool {
        self.diagnostics.is_full() && self.diagnostics.has_errors()
    }

    pub fn finish(mut self, mut account: Account) -> DemandFile {
        account
            .warnings()
            .for_each(|warning| self.diagnostics.add(warning));
        if self.diagnostics.has_errors() {
            self.rows = Vec::new();
            account.explain("result", "nothing is taken, as the file has errors");
        } else {
            account.explain("result", counted(self.rows.len(), "demand"));
        }
        let mut diagnostics = self.diagnostics.finish();
        diagnostics.extend(
            self.closing_warning
                .map(|warning| warning.in_file(self.file)),
        );
        DemandFile {
            rows: self.rows,
            diagnostics,
            facts: account.into_facts(),
            is_plain: self.is_plain,
        }
    }
}
