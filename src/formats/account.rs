//! How a file was read, and what of it was not.

use super::{Diagnostic, Location};
use crate::model::text::grouped;

/// How many names of one group are told. The rest are counted.
const MOST_NAMES: usize = 40;
const MOST_EXAMPLES: usize = 5;
const NAME_CHARS: usize = 60;

/// What a reader tells of in groups, however often it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    UnreadColumn,
    UnheadedColumn,
    UnreadRow,
    HashRow,
    RepeatedRow,
    HiddenRow,
    HiddenColumn,
    UncalculatedNote,
    UnreadSheet,
    HiddenSheet,
    UnreadKey,
}

impl Finding {
    /// The noun, what holds for it, and the remedy.
    fn wording(self) -> [&'static str; 3] {
        let recalculate = "open the workbook in a spreadsheet program, and save it again";
        match self {
            Self::UnreadColumn => [
                "column",
                "not read",
                "to keep a column, name it `id` or `note`",
            ],
            Self::UnheadedColumn => [
                "column",
                "not read, for lack of a heading",
                "add a heading, or remove the values",
            ],
            Self::UnreadRow => [
                "row",
                "not read",
                "remove it, or begin it with # and a space",
            ],
            Self::HashRow => [
                "row",
                "not read: it looks like data, but # begins a comment",
                "write '# for a value that begins with #, or put a space after the # of a comment",
            ],
            Self::RepeatedRow => [
                "row",
                "read although an earlier row has the same name",
                "remove one, unless both are meant",
            ],
            Self::HiddenRow => [
                "row",
                "hidden, and read all the same",
                "show it, or delete it",
            ],
            Self::HiddenColumn => [
                "column",
                "hidden, and read all the same",
                "show it, or delete it",
            ],
            Self::UncalculatedNote => [
                "note",
                "left empty, being a formula without a stored value",
                recalculate,
            ],
            Self::UnreadSheet => [
                "sheet",
                "not read",
                "if it holds demands, head its columns `source`, `destination`, and `slots` or `gbps`",
            ],
            Self::HiddenSheet => [
                "sheet",
                "hidden, and not read",
                "show it to have it read, or delete it",
            ],
            Self::UnreadKey => ["key", "not read", "remove it"],
        }
    }

    fn is_about_rows(self) -> bool {
        matches!(self.wording()[0], "row" | "note")
    }
}

#[derive(Debug)]
struct Group {
    finding: Finding,
    /// Such as `in the sheet "Links", `.
    scope: String,
    names: Vec<String>,
    count: usize,
    first_place: Option<Location>,
    remedy: Option<String>,
}

impl Group {
    fn subject(&self) -> String {
        let [noun, ..] = self.finding.wording();
        let plural = if self.count == 1 { "" } else { "s" };
        let mut names = self.names.join(", ");
        if self.count > self.names.len() {
            names += &format!(" and {} more", grouped(self.count - self.names.len()));
        }
        format!("{}the {noun}{plural} {names}", self.scope)
    }

    fn sentence(&self) -> String {
        let verb = if self.count == 1 { "is" } else { "are" };
        format!("{} {verb} {}", self.subject(), self.finding.wording()[1])
    }
}

/// One line of `check --explain`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    pub topic: String,
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Account {
    facts: Vec<Fact>,
    groups: Vec<Group>,
}

pub fn quoted(name: &str) -> String {
    match name.char_indices().nth(NAME_CHARS) {
        Some((end, _)) => format!("\"{}...\"", &name[..end]),
        None => format!("\"{name}\""),
    }
}

impl Account {
    pub fn explain(&mut self, topic: impl Into<String>, text: impl Into<String>) {
        self.facts.push(Fact {
            topic: topic.into(),
            text: text.into(),
        });
    }

    /// Only a group's first member is asked for its place.
    pub fn add(
        &mut self,
        finding: Finding,
        scope: &str,
        name: String,
        place: impl FnOnce() -> Option<Location>,
    ) {
        // Findings of one scope come together, so only the newest groups need a look.
        let mut recent = self.groups.iter_mut().rev().take(16);
        match recent.find(|group| group.finding == finding && group.scope == scope) {
            Some(group) => {
                let most = if finding.is_about_rows() {
                    MOST_EXAMPLES
                } else {
                    MOST_NAMES
                };
                group.count += 1;
                if group.names.len() < most {
                    group.names.push(name);
                }
            }
            None => self.groups.push(Group {
                finding,
                scope: scope.into(),
                names: vec![name],
                count: 1,
                first_place: place(),
                remedy: None,
            }),
        }
    }

    /// A better remedy than the usual one, for the newest group of this kind.
    pub fn suggest(&mut self, finding: Finding, remedy: String) {
        if let Some(group) = self.groups.iter_mut().rfind(|it| it.finding == finding) {
            group.remedy.get_or_insert(remedy);
        }
    }

    /// As `import` lists them.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        self.groups
            .iter()
            .map(|group| match group.finding.wording()[1] {
                "not read" => format!("left out: {}", group.subject()),
                _ => format!("note: {}", group.sentence()),
            })
    }

    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.groups.iter().map(|group| {
            let remedy = group
                .remedy
                .as_deref()
                .unwrap_or(group.finding.wording()[2]);
            Diagnostic {
                place: group.first_place.clone().map(Box::new),
                ..Diagnostic::new(group.sentence(), remedy).warning()
            }
        })
    }

    pub fn into_facts(mut self) -> Vec<Fact> {
        for sentence in self.groups.iter().map(Group::sentence).collect::<Vec<_>>() {
            self.explain("reported", sentence);
        }
        self.facts.sort_by_key(|fact| fact.topic == "result");
        self.facts
    }
}
