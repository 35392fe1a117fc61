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

/// "The `noun` X is `predicate`: `remedy`".
struct Wording {
    noun: &'static str,
    predicate: &'static str,
    remedy: &'static str,
}

impl Finding {
    fn wording(self) -> Wording {
        let recalculate = "open the workbook in a spreadsheet program, and save it again";
        match self {
            Self::UnreadColumn => Wording {
                noun: "column",
                predicate: "not read",
                remedy: "to keep a column, name it `id` or `note`",
            },
            Self::UnheadedColumn => Wording {
                noun: "column",
                predicate: "not read, for lack of a heading",
                remedy: "add a heading, or remove the values",
            },
            Self::UnreadRow => Wording {
                noun: "row",
                predicate: "not read",
                remedy: "remove it, or begin it with # and a space",
            },
            Self::HashRow => Wording {
                noun: "row",
                predicate: "not read: it looks like data, but # begins a comment",
                remedy: "write '# for a value that begins with #, or put a space after the # of a comment",
            },
            Self::RepeatedRow => Wording {
                noun: "row",
                predicate: "read although an earlier row has the same name",
                remedy: "remove one, unless both are meant",
            },
            Self::HiddenRow => Wording {
                noun: "row",
                predicate: "hidden, and read all the same",
                remedy: "show it, or delete it",
            },
            Self::HiddenColumn => Wording {
                noun: "column",
                predicate: "hidden, and read all the same",
                remedy: "show it, or delete it",
            },
            Self::UncalculatedNote => Wording {
                noun: "note",
                predicate: "left empty, being a formula without a stored value",
                remedy: recalculate,
            },
            Self::UnreadSheet => Wording {
                noun: "sheet",
                predicate: "not read",
                remedy: "if it holds demands, head its columns `source`, `destination`, and `slots` or `gbps`",
            },
            Self::HiddenSheet => Wording {
                noun: "sheet",
                predicate: "hidden, and not read",
                remedy: "show it to have it read, or delete it",
            },
            Self::UnreadKey => Wording {
                noun: "key",
                predicate: "not read",
                remedy: "remove it",
            },
        }
    }

    fn is_about_rows(self) -> bool {
        matches!(self.wording().noun, "row" | "note")
    }
}

#[derive(Debug)]
struct Group {
    finding: Finding,
    /// Such as `in the sheet "Links", `; for keys, the key that holds them.
    scope: String,
    names: Vec<String>,
    count: usize,
    first_place: Option<Location>,
    remedy: Option<String>,
}

impl Group {
    fn names(&self) -> String {
        match self.count - self.names.len() {
            0 => self.names.join(", "),
            more => format!("{} and {} more", self.names.join(", "), grouped(more)),
        }
    }

    fn subject(&self) -> String {
        let noun = self.finding.wording().noun;
        let plural = if self.count == 1 { "" } else { "s" };
        format!("{}the {noun}{plural} {}", self.scope, self.names())
    }

    fn sentence(&self) -> String {
        let verb = if self.count == 1 { "is" } else { "are" };
        format!(
            "{} {verb} {}",
            self.subject(),
            self.finding.wording().predicate
        )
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

pub fn shortened(name: &str) -> String {
    match name.char_indices().nth(NAME_CHARS) {
        Some((end, _)) => format!("{}...", &name[..end]),
        None => name.into(),
    }
}

pub fn quoted(name: &str) -> String {
    format!("\"{}\"", shortened(name))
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
            Some(group) if !finding.is_about_rows() && group.names.contains(&name) => {}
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

    /// As `import` lists them. Other tools' files have many keys, so those share one remark.
    pub fn remarks(&self) -> Vec<String> {
        let (keys, others): (Vec<_>, Vec<_>) = self
            .groups
            .iter()
            .partition(|it| it.finding == Finding::UnreadKey);
        let remark = |group: &Group| match group.finding.wording().predicate {
            "not read" => format!("left out: {}", group.subject()),
            _ => format!("note: {}", group.sentence()),
        };
        let held = |group: &&Group| match &*group.scope {
            "" => group.names(),
            holder => format!("in {holder}: {}", group.names()),
        };
        let keys = (!keys.is_empty()).then(|| {
            format!(
                "left out: the keys {}",
                Vec::from_iter(keys.iter().map(held)).join("; ")
            )
        });
        others.into_iter().map(remark).chain(keys).collect()
    }

    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.groups.iter().map(|group| {
            let remedy = group
                .remedy
                .as_deref()
                .unwrap_or(group.finding.wording().remedy);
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
