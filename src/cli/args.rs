//! The commands and their arguments. Help, man pages and completions all come from here.

use std::fmt::Write;
use std::path::PathBuf;

use clap::{CommandFactory, Parser, Subcommand};

use super::{
    add, check, compare, create, exact, export, field_work, generate, operate, optimize, outlook,
    plan, report, simulate, study, watch,
};

/// By what a user is doing.
const GROUPS: [(&str, &[&str]); 6] = [
    ("Start", &["init", "import", "check"]),
    (
        "Change the plan",
        &[
            "apply", "add", "edit", "release", "drain", "restore", "undo", "redo",
        ],
    ),
    (
        "Read the plan",
        &["status", "history", "orders", "export", "backup"],
    ),
    (
        "Plan ahead",
        &[
            "cuts", "capacity", "forecast", "plan", "compare", "report", "optimize", "simulate",
        ],
    ),
    ("Research", &["exact", "generate", "study"]),
    ("Set up", &["completions"]),
];

const EXAMPLES: &str = "\
Examples:
  contraflow               the console, on the network here or on a demo
  contraflow init net      a directory to start from
  contraflow net           the console on it

Exit status: 0 done, 1 done but some demand is blocked, 2 bad input or usage, 130 stopped.";

/// An operations console for multi-core fiber networks whose cores run in both directions
#[derive(Parser)]
#[command(name = "contraflow", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
#[command(
    max_term_width = 100,
    override_usage = "contraflow [DIR] [OPTIONS]\n       contraflow COMMAND [ARGUMENTS]"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The network directory to open in the console [default: this one, or a demo]
    pub dir: Option<PathBuf>,
    /// Look and ask what-if, but write nothing
    #[arg(long)]
    pub read_only: bool,
    /// Draw with ASCII only
    #[arg(long)]
    pub ascii: bool,
    /// Look for changes five times a second instead of waiting for events
    #[arg(long)]
    pub poll: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Make a directory from a bundled network
    #[command(after_help = "Example:\n  contraflow init net --from cost239")]
    Init(create::Init),
    /// Make a directory from other tools' files
    #[command(after_help = "Example:\n  contraflow import germany50.xml --to net --unit Gb/s")]
    Import(create::Import),
    /// Validate the files, and audit the stored plan
    #[command(after_help = "Example:\n  contraflow check net")]
    Check(check::Check),
    /// Bring the stored plan in line with the files
    #[command(after_help = "Examples:\n  contraflow apply net\n  contraflow apply net --watch")]
    Apply(watch::Apply),
    /// Provision one demand
    #[command(after_help = "Example:\n  contraflow add net Seattle \"Palo Alto\" 400G --id bank-7")]
    Add(add::Add),
    /// Change a demand, in place where it fits
    #[command(after_help = "Example:\n  contraflow edit net bank-7 --size 800G --protect node")]
    Edit(add::Edit),

    /// Free the lightpaths of demands
    #[command(after_help = "Example:\n  contraflow release net d17 d18")]
    Release(operate::Release),
    /// Move the light off links, and keep new demands off them
    #[command(after_help = "Example:\n  contraflow drain net Boulder-Lincoln --dry-run")]
    Drain(field_work::Links),
    /// Put drained links back, with the light that they had
    #[command(after_help = "Example:\n  contraflow restore net Boulder-Lincoln")]
    Restore(field_work::Links),
    /// Take back the last change by an operator
    #[command(after_help = "Example:\n  contraflow undo net")]
    Undo(operate::Undo),
    /// Take back an undo
    #[command(after_help = "Example:\n  contraflow redo net")]
    Redo(operate::Redo),
    /// Show the stored plan
    #[command(after_help = "Example:\n  contraflow status net --lightpaths")]
    Status(export::Status),
    /// Show who changed what, and when
    #[command(after_help = "Example:\n  contraflow history net")]
    History(operate::History),
    /// List what the field crews have to do since a change
    #[command(after_help = "Example:\n  contraflow orders net --since 7")]
    Orders(field_work::Orders),

    /// Write the stored plan for switches, spreadsheets or a new directory
    #[command(after_help = "Example:\n  contraflow export net --format csv > hops.csv")]
    Export(export::Export),
    /// Copy the stored plan, whoever is writing
    #[command(after_help = "Example:\n  contraflow backup net plan-monday.db")]
    Backup(operate::Backup),
    /// List every single failure, the worst first
    #[command(after_help = "Example:\n  contraflow cuts net")]
    Cuts(outlook::Cuts),
    /// Count how many more such demands fit without a new fiber
    #[command(after_help = "Example:\n  contraflow capacity net Seattle Ithaca 400G")]
    Capacity(outlook::Capacity),
    /// Show which links need a fiber as the traffic grows
    #[command(after_help = "Example:\n  contraflow forecast net --scale 1.5")]
    Forecast(outlook::Forecast),

    /// Plan from scratch, from the files alone
    #[command(after_help = "Example:\n  contraflow plan net --mode co --shuffles 1000")]
    Plan(plan::FromScratch),
    /// Compare counter- with co-propagation, as things are or what if
    #[command(
        after_help = "Examples:\n  contraflow compare net --samples 9 --optimize 10\n  contraflow compare net --scale 1.5 --cut Boulder-Lincoln --add Seattle,Ithaca,400G"
    )]
    Compare(compare::Compare),
    /// Write the comparison as one web page to pass on
    #[command(after_help = "Example:\n  contraflow report net --out net.html")]
    Report(report::WriteReport),
    /// Search for fewer fibers or less cost, then for less crosstalk
    #[command(
        after_help = "Examples:\n  contraflow optimize net --seconds 30\n  contraflow optimize net --max-moves 20 --apply"
    )]
    Optimize(optimize::Optimize),
    /// Measure blocking under random arrivals and departures
    #[command(
        after_help = "Example:\n  contraflow simulate net --erlangs 1500 --requests 1000000 --slots 5-35 --fibers 2"
    )]
    Simulate(simulate::Simulate),
    /// Solve the integer program of a small case
    #[command(after_help = "Example:\n  contraflow exact net --solver cbc --seconds 120")]
    Exact(exact::Solve),
    /// Write random traffic of the paper's kinds, as CSV
    #[command(
        after_help = "Example:\n  contraflow generate net --count 1000 --mean-slots 20 > traffic.csv"
    )]
    Generate(generate::Generate),
    /// Sweep load or asymmetry over all designs, with charts
    #[command(
        after_help = "Example:\n  contraflow study net --sweep asymmetry --cores 19 --out results"
    )]
    Study(study::RunStudy),
    /// Write the completions for a shell
    #[command(after_help = "Example:\n  source <(contraflow completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The definition, with a top-level help that groups the commands, which clap cannot do itself.
pub fn definition() -> clap::Command {
    let command = Cli::command();
    let (heading, literal) = (
        *command.get_styles().get_header(),
        *command.get_styles().get_literal(),
    );
    let mut groups = String::new();
    for (group, names) in GROUPS {
        let _ = writeln!(groups, "{heading}{group}:{heading:#}");
        for name in names {
            let about = command
                .find_subcommand(name)
                .and_then(|it| it.get_about())
                .cloned()
                .unwrap_or_default();
            let _ = writeln!(groups, "  {literal}{name:12}{literal:#} {about}");
        }
        groups.push('\n');
    }
    let console = format!("{heading}The console:{heading:#}\n{{positionals}}\n{{options}}");
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{groups}{console}{{after-help}}"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_a_group_and_has_an_example() {
        definition().debug_assert();
        let grouped: Vec<_> = GROUPS
            .iter()
            .flat_map(|(_, names)| names.iter().copied())
            .collect();
        assert_eq!(
            grouped,
            definition()
                .get_subcommands()
                .map(|it| it.get_name())
                .collect::<Vec<_>>()
        );
        for command in definition().get_subcommands() {
            let example = command.get_after_help().unwrap().to_string();
            assert!(
                example.contains(&format!("contraflow {}", command.get_name())),
                "{example}"
            );
        }
    }
}
