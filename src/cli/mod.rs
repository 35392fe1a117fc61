//! The commands: a thin face of `workspace`, for scripts and quick looks.
//!
//! A command has no rules of its own: it parses its arguments, calls the folders above, and prints
//! the verdict before the detail. `args` lists the commands, and no command imports it.

mod add;
mod args;
mod check;
mod compare;
mod create;
mod exact;
mod exit;
mod export;
mod field_work;
mod flags;
mod generate;
mod inventory;
#[cfg(test)]
mod manual;
mod operate;
mod optimize;
mod outlook;
mod output;
mod plan;
mod print_change;
mod print_plan;
mod report;
mod scenario;
mod simulate;
mod study;
mod table;
mod values;
mod watch;
mod work;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use args::{Cli, Command};
use clap::FromArgMatches;
use exit::{Done, Status};

use crate::console::{Console, Options};
use crate::formats::{Diagnostic, grid};
use crate::workspace::{Error, Workspace};

/// A mistyped command looks like a directory that does not exist.
fn mistyped(word: &Path) -> Option<Diagnostic> {
    let name = word.to_str().filter(|_| !word.exists())?;
    let definition = args::definition();
    let commands = definition.get_subcommands().map(clap::Command::get_name);
    let otherwise =
        "`contraflow init DIR` makes a directory, and `contraflow --help` lists the commands";
    Some(Diagnostic::unknown(
        "directory or command",
        name,
        commands,
        otherwise,
    ))
}

/// clap takes a first word that is no command for the console's directory, and then blames the
/// second word. This blames the first.
fn misplaced_command(words: &[OsString]) -> Option<Diagnostic> {
    let [_, first, second, ..] = words else {
        return None;
    };
    let definition = args::definition();
    let is_command = |word: &OsString| word == "help" || definition.find_subcommand(word).is_some();
    if is_command(first) || first.as_encoded_bytes().starts_with(b"-") {
        return None;
    }
    if is_command(second) {
        let (directory, command) = (first.display(), second.display());
        let remedy = format!("write `contraflow {command} {directory}`");
        return Some(Diagnostic::new(
            "the command comes before the directory",
            remedy,
        ));
    }
    mistyped(Path::new(first))
}

fn parse() -> Result<Cli, Diagnostic> {
    let words: Vec<_> = std::env::args_os().collect();
    let matches = args::definition().try_get_matches_from(&words);
    matches
        .and_then(|matches| Cli::from_arg_matches(&matches))
        .map_err(|error| misplaced_command(&words).unwrap_or_else(|| error.exit()))
}

fn open_console(cli: Cli) -> Done {
    if let Some(diagnostic) = cli.dir.as_deref().and_then(mistyped) {
        return Err(diagnostic.into());
    }
    let directory = cli
        .dir
        .or_else(|| Workspace::holds_a_network(Path::new(".")).then(|| ".".into()));
    let options = Options {
        directory,
        read_only: cli.read_only,
        ascii: cli.ascii,
        poll: cli.poll,
    };
    let console = work::run("opening", |progress| Console::open(options, progress))?;
    // From here on the console hears the signals itself, as it must restore the terminal.
    if !work::should_stop() {
        console.run()?;
    }
    Ok(Status::Done)
}

fn dispatch(mut cli: Cli) -> Done {
    let Some(command) = cli.command.take() else {
        return open_console(cli);
    };
    match command {
        Command::Init(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Apply(command) => command.run(),
        Command::Add(command) => command.run(),
        Command::Edit(command) => command.run(),
        Command::Redo(command) => command.run(),
        Command::Orders(command) => command.run(),
        Command::Backup(command) => command.run(),
        Command::Cuts(command) => command.run(),
        Command::Capacity(command) => command.run(),
        Command::Forecast(command) => command.run(),
        Command::Drain(links) => links.drain(),
        Command::Restore(links) => links.restore(),
        Command::Release(command) => command.run(),
        Command::Undo(command) => command.run(),
        Command::Status(command) => command.run(),
        Command::History(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Plan(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Report(command) => command.run(),
        Command::Optimize(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Exact(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Study(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::definition(), "contraflow", &mut script);
            output::raw(&String::from_utf8_lossy(&script))?;
            Ok(Status::Done)
        }
    }
}

pub fn run() -> ExitCode {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !grid::is_reading() {
            report_panic(panic);
        }
    }));
    // Past a limit on file size, a write then fails as on a full disk instead of ending the program.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::<AtomicBool>::default());
    let status = parse()
        .map_err(Error::from)
        .and_then(dispatch)
        .unwrap_or_else(|error| match &error {
            Error::Diagnostics(diagnostics) => {
                output::diagnostics(diagnostics);
                Status::BadInput
            }
            Error::Cancelled => {
                output::remark(&error.to_string());
                Status::Stopped
            }
        });
    ExitCode::from(status as u8)
}
