//! What an action is done to: the marked rows if there are any, and else the selected one.

use std::sync::Arc;

use super::state::{Happening, State, TableKind};
use crate::model::LinkId;
use crate::workspace::{Change, Record};

impl State {
    /// The opened lightpath, or the selected one, in the views that show one.
    pub fn record(&self) -> Option<&Arc<Record>> {
        match (self.page.opened, self.table()) {
            (Some(arrival), _) => self.snapshot.get(arrival),
            (None, TableKind::Paths) => self.snapshot.records.get(self.paths.selected?),
            _ => None,
        }
    }

    /// The link of the network whose row is selected in the table on screen.
    pub fn selected_link(&self) -> Option<LinkId> {
        let row = self.list().selected?;
        match self.table() {
            TableKind::NextFibers => Some(self.outlook.forecast.as_ref()?.fibers.get(row)?.link),
            TableKind::Cuts => self
                .outlook
                .cuts
                .get(row)
                .filter(|cut| cut.kind == "link")?
                .links
                .first()
                .copied(),
            table => (table.lists_links() && row < self.network().links().len())
                .then(|| LinkId::new(row)),
        }
    }

    /// Whether the table on screen has marks that an action would take.
    pub fn has_marks(&self) -> bool {
        !self.ignores_marks && !self.list().marked.is_empty()
    }

    pub fn can_mark(&self) -> bool {
        self.table().lists_links() || self.table() == TableKind::Paths
    }

    pub fn chosen_records(&self) -> Vec<&Arc<Record>> {
        if self.has_marks() && self.table() == TableKind::Paths {
            let marked = self.paths.marked.iter();
            marked.map(|&index| &self.snapshot.records[index]).collect()
        } else {
            Vec::from_iter(self.record())
        }
    }

    pub fn selected_change(&self) -> Option<&Change> {
        match self.happenings().nth(self.activity.selected?)? {
            Happening::Change(change) => Some(change),
            Happening::Diagnostic(_) => None,
        }
    }

    pub fn are_chosen_links_drained(&self) -> bool {
        let links = self.chosen_links_and_trials();
        !links.is_empty()
            && links
                .iter()
                .all(|link| self.network().drained().contains(link))
    }

    /// None where the filter hides every row: an action takes no link that is not on screen.
    pub fn chosen_links_and_trials(&self) -> Vec<LinkId> {
        let list = self.list();
        if !self.table().lists_links() {
            Vec::from_iter(self.selected_link())
        } else if self.has_marks() {
            list.marked.iter().copied().map(LinkId::new).collect()
        } else {
            let shared = self.link.filter(|_| list.filter.value().is_empty());
            Vec::from_iter(list.selected.map(LinkId::new).or(shared))
        }
    }
}
