//! `add` and `edit`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::Output;
use super::print_change::{DRY_RUN, effect_json, moves_of, open, summaries, warn_of_files};
use super::{output, print_plan, values, work};
use crate::formats::plan_json::{Entry, Listing};
use crate::model::limits;
use crate::model::text::tidy;
use crate::workspace::{Amendment, Order, Outcome};

/// The demands that the command was about, as a plan of their own.
fn tell(
    outcome: &Outcome,
    entries: Vec<Entry>,
    is_stored: bool,
    is_dry_run: bool,
    how: Output,
) -> Done {
    warn_of_files(outcome);
    let spectrum = &outcome.snapshot.spectrum;
    let listing = Listing { spectrum, entries };
    if how.json {
        output::json(&listing.json(json!({
            "id": listing.entries.first().map(|entry| &*entry.demand.id),
            "stored": is_stored && !is_dry_run,
            "light": effect_json(&outcome.effect),
        "moves": moves_of(outcome),
        })))?;
    } else {
        let mut lines = summaries(outcome);
        lines.extend((!is_stored).then(|| "Nothing was changed.".into()));
        lines.extend(
            listing
                .blocked()
                .map(|(id, reason)| format!("blocked {id}: {reason}")),
        );
        if listing.paths().next().is_some() {
            lines.extend(print_plan::lightpaths(&listing));
        }
        lines.push(print_plan::totals_line(spectrum.totals()));
        lines.extend(is_dry_run.then(|| DRY_RUN.into()));
        output::lines(lines)?;
    }
    Ok(Status::blocked_if(listing.blocked().next().is_some()))
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Add {
    /// The network directory
    dir: PathBuf,
    /// The node where it starts
    source: String,
    /// The node where it ends
    destination: String,
    /// Slots, as 8, or a rate, as 400G
    size: String,
    /// Its id [default: add- and a number]
    #[arg(long)]
    id: Option<String>,
    /// A remark that stays with it, such as a ticket number
    #[arg(long, value_name = "T")]
    note: Option<String>,
    /// Light a backup too, which shares no link, node or risk with it
    #[arg(long, value_name = "P")]
    protect: Option<String>,
    /// A node to pass; may be given several times, in order
    #[arg(long, value_name = "NODE")]
    via: Vec<String>,
    /// A node or link to stay clear of; may be given several times
    #[arg(long, value_name = "NAME")]
    avoid: Vec<String>,
    /// Light the opposite demand too, on the same route: both or neither
    #[arg(long)]
    both_ways: bool,
    /// Up to N hitless moves for a demand, where that saves a fiber or lets it in; not with --both-ways
    #[arg(long, value_name = "N", conflicts_with = "both_ways", value_parser = values::whole(0..=limits::MOVES_FOR_ROOM))]
    make_room: Option<usize>,

    /// Show where it would go, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: Output,
}

impl Add {
    pub fn run(self) -> Done {
        let order = Order {
            source: self.source,
            destination: self.destination,
            size: self.size,
            id: self.id,
            note: self.note.unwrap_or_default(),
            protect: self.protect.unwrap_or_default(),
            via: self.via,
            avoid: self.avoid,
            both_ways: self.both_ways,
            make_room: self.make_room.unwrap_or(0),
        };
        let mut workspace = open(&self.dir, self.dry_run);
        let (outcome, added) = work::run("adding", |it| workspace.add(&[order], it))?;
        let stored = added
            .ids
            .iter()
            .filter_map(|id| Some(outcome.snapshot.find(id)?.entry()));
        let turned_down = added.turned_down.iter().map(|(demand, why)| Entry {
            demand,
            light: None,
            blocked: Some(why),
            withdrawn: false,
            released: false,
        });
        let entries = stored.chain(turned_down).collect();
        tell(
            &outcome,
            entries,
            !added.ids.is_empty(),
            self.dry_run,
            self.output,
        )
    }
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("what").required(true).multiple(true))]
pub struct Edit {
    /// The network directory
    dir: PathBuf,
    /// A demand that was made with `add` or in the console
    id: String,
    /// Slots, as 8, or a rate, as 400G
    #[arg(long, value_name = "S", group = "what")]
    size: Option<String>,
    /// Its remark; "" clears it
    #[arg(long, value_name = "T", group = "what")]
    note: Option<String>,
    /// What its backup may not share with it: link, node or risk; none drops the backup
    #[arg(long, value_name = "P", group = "what")]
    protect: Option<String>,
    /// The nodes to pass, in place of the present ones; "" clears them
    #[arg(long, value_name = "NODE", group = "what")]
    via: Option<Vec<String>>,
    /// The nodes and links to stay clear of, in place of the present ones; "" clears them
    #[arg(long, value_name = "NAME", group = "what")]
    avoid: Option<Vec<String>>,
    /// Show what it would do, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: Output,
}

impl Edit {
    pub fn run(self) -> Done {
        let amendment = Amendment {
            size: self.size,
            note: self.note,
            protect: self.protect,
            via: self.via,
            avoid: self.avoid,
        };
        let mut workspace = open(&self.dir, self.dry_run);
        let outcome = work::run("editing", |it| workspace.edit(&self.id, &amendment, it))?;
        let entries = Vec::from_iter(outcome.snapshot.find(&tidy(&self.id)).map(|it| it.entry()));
        tell(
            &outcome,
            entries,
            !outcome.changes.is_empty(),
            self.dry_run,
            self.output,
        )
    }
}
