//! Why a changed network is not taken, in words that say what to do.

use std::collections::BTreeSet;

use crate::formats::{Diagnostic, network_file};
use crate::model::DemandId;
use crate::model::text::{counted, listed};
use crate::workspace::files::Wanted;

const MOST_NAMED: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    /// The lit lightpaths for whose sake it is refused, each with the cause.
    pub conflicts: Vec<(DemandId, String)>,
    /// Such as "Ithaca to Ithaca NY".
    pub renames: Vec<String>,
    tried_rerouting: bool,
    /// The demand files that have errors by the new network too.
    faulty_anyway: BTreeSet<Option<String>>,
}

fn files_with_errors(diagnostics: &[Diagnostic]) -> BTreeSet<Option<String>> {
    diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .map(|diagnostic| diagnostic.file.clone())
        .collect()
}

impl Refusal {
    pub(super) fn new(
        mut conflicts: Vec<(DemandId, String)>,
        renames: Vec<String>,
        tried_rerouting: bool,
        wanted: &Wanted,
    ) -> Self {
        conflicts.sort_by(|a, b| a.1.cmp(&b.1));
        Self {
            conflicts,
            renames,
            tried_rerouting,
            faulty_anyway: files_with_errors(&wanted.diagnostics),
        }
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let problem = if self.tried_rerouting {
            "would fit nowhere else"
        } else {
            "would no longer fit"
        };
        let remedy = match &self.renames[..] {
            _ if self.tried_rerouting => {
                "change or release these demands, or take the edit back".into()
            }
            [] => {
                "`apply --reroute` moves just those; or release them, or take the edit back".into()
            }
            renames => format!(
                "`apply --reroute` renames {} without moving their light",
                listed(renames, 3)
            ),
        };
        let causes = self.conflicts.chunk_by(|a, b| a.1 == b.1);
        let causes = causes.map(|same| {
            format!(
                "{} ({})",
                listed(same.iter().map(|it| &it.0), MOST_NAMED),
                same[0].1
            )
        });
        let cause = format!(
            "refused, as {} {problem}: {}",
            counted(self.conflicts.len(), "lightpath"),
            listed(causes, 6)
        );
        Diagnostic::new(cause, remedy).in_file(network_file::FILE)
    }

    /// The refusal, then the demand files' diagnostics. A file that only needs the new network gets one
    /// line, and not one for each of its rows.
    pub fn beside(&self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        let waiting = &files_with_errors(diagnostics) - &self.faulty_anyway;
        let waits = |file: &String| {
            Diagnostic::new(
                "it waits for the refused network.toml",
                "deal with that first",
            )
            .in_file(file)
        };
        let own = diagnostics
            .iter()
            .filter(|diagnostic| !waiting.contains(&diagnostic.file))
            .cloned();
        std::iter::once(self.diagnostic())
            .chain(waiting.iter().flatten().map(waits))
            .chain(own)
            .collect()
    }
}
