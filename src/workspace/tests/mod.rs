mod field_work;
mod files;
mod mixed;
mod promise;
mod sequences;

use std::collections::BTreeMap;
use std::fs;

use tempfile::TempDir;

use super::*;
use crate::formats::demands::own_file;
use crate::formats::export::pinned_demands_csv;
use crate::model::{Light, Word};
use crate::search::optimize::{Budget, Settings};
use crate::testing::network_text;

const TIGHT: &str = "[fiber]\ncores = 1\nslots = 10";

pub struct Scratch {
    pub folder: TempDir,
    pub workspace: Workspace,
}

impl Scratch {
    pub fn new(links: &str, settings: &str) -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("demands")).unwrap();
        let scratch = Self {
            workspace: Workspace::new(folder.path()),
            folder,
        };
        scratch.write("network.toml", &network_text(links, settings));
        scratch
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    /// Rows of `id,source,destination,slots`, parted by spaces.
    pub fn rows(&self, name: &str, rows: &str) {
        self.write(
            &format!("demands/{name}.csv"),
            &format!("id,source,destination,slots\n{}\n", rows.replace(' ', "\n")),
        );
    }

    fn remove(&self, name: &str) {
        fs::remove_file(self.folder.path().join(name)).unwrap();
    }

    /// Audited, and held equal to what a new process would read.
    #[track_caller]
    fn checked(&self, outcome: Outcome) -> Arc<Snapshot> {
        let stored = Workspace::new(self.folder.path())
            .stored(&Progress::default())
            .unwrap()
            .unwrap();
        assert_eq!(outcome.snapshot.audit(), Vec::<String>::new());
        assert_eq!(stored.records, outcome.snapshot.records);
        outcome.snapshot
    }

    #[track_caller]
    fn apply_with(&mut self, prune: bool, reroute: bool) -> Arc<Snapshot> {
        let outcome = self
            .workspace
            .apply(
                Consent {
                    prune,
                    reroute,
                    make_room: 0,
                },
                &Progress::default(),
            )
            .unwrap();
        self.checked(outcome)
    }

    #[track_caller]
    pub fn apply(&mut self) -> Arc<Snapshot> {
        self.apply_with(false, false)
    }

    fn add(&mut self, row: &str) -> Result<Arc<Snapshot>, Error> {
        let (outcome, _) = self.workspace.add(&[order(row)], &Progress::default())?;
        Ok(self.checked(outcome))
    }

    /// Any change that must succeed.
    #[track_caller]
    fn change(
        &mut self,
        make: impl FnOnce(&mut Workspace, &Progress) -> Result<Outcome, Error>,
    ) -> Outcome {
        let outcome = make(&mut self.workspace, &Progress::default()).unwrap();
        self.checked(outcome.clone());
        outcome
    }

    /// A new directory's plan, from this one's network and exported demands.
    fn rebuilt(&mut self) -> Arc<Snapshot> {
        let (snapshot, mut copy) = (self.apply(), Self::new("", ""));
        copy.write("network.toml", &snapshot.network_text);
        copy.write("demands.csv", &pinned_demands_csv(&snapshot.listing()));
        copy.apply()
    }

    fn release(&mut self, id: &str) -> Result<Arc<Snapshot>, Error> {
        self.workspace
            .release(&[id], &Progress::default())
            .map(|outcome| self.checked(outcome))
    }

    fn undo(&mut self, number: Option<i64>) -> Result<Arc<Snapshot>, Error> {
        self.workspace
            .undo(number, &Progress::default())
            .map(|outcome| self.checked(outcome))
    }
}

/// "a lit A > B 1-4; b blocked".
fn outline(snapshot: &Snapshot) -> String {
    let record = |record: &Arc<Record>| {
        let places = record
            .paths()
            .map(|path| format!(" {} {}", path.route_text(snapshot.network()), path.window));
        format!(
            "{} {}{}",
            record.demand.id,
            record.state().word(),
            places.collect::<String>()
        )
    };
    snapshot
        .records
        .iter()
        .map(record)
        .collect::<Vec<_>>()
        .join("; ")
}

fn lights(snapshot: &Snapshot) -> BTreeMap<String, Light> {
    snapshot
        .records
        .iter()
        .filter_map(|it| Some((it.demand.id.to_string(), it.light()?.clone())))
        .collect()
}

/// From `id,source,destination,size`.
fn order(row: &str) -> Order {
    let parts: Vec<_> = row.split(',').map(String::from).collect();
    let [id, source, destination, size] = parts.try_into().unwrap();
    Order {
        source,
        destination,
        size,
        id: Some(id),
        ..Order::default()
    }
}

fn names(links: &str) -> Vec<String> {
    links.split(' ').map(String::from).collect()
}

fn causes(snapshot: &Snapshot) -> String {
    let blocked = snapshot
        .records
        .iter()
        .filter_map(|it| Some(it.blocked()?.to_string()));
    snapshot
        .diagnostics
        .iter()
        .map(Diagnostic::to_string)
        .chain(blocked)
        .collect::<Vec<_>>()
        .join("; ")
}

fn steps(iterations: u64, max_moves: Option<usize>) -> Settings {
    Settings {
        max_moves,
        ..Settings::within(Budget {
            time: None,
            iterations: Some(iterations),
        })
    }
}
