//! The commands: a thin face of `workspace`, for scripts and quick looks.
//!
//! A command has no rules of its own: it parses its arguments, calls the folders above, and prints
//! the verdict before the detail. `args` lists the commands, and no command imports it.

mod args;
mod compare;
mod exact;
mod exit;
mod export;
mod files;
mod flags;
mod generate;
#[cfg(test)]
mod manual;
mod operate;
mod optimize;
mod output;
mod plan;
mod report;
mod simulate;
mod study;
mod table;
mod values;
mod watch;
mod work;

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

fn open_console(cli: Cli) -> Done {
    // A mistyped command looks like a directory.
    if let Some(name) = cli
        .dir
        .as_deref()
        .filter(|it| !it.exists())
        .and_then(Path::to_str)
    {
        let definition = args::definition();
        let commands = definition
            .get_subcommands()
            .map(|command| command.get_name());
        let otherwise =
            "`contraflow init DIR` makes a directory, and `contraflow --help` lists the commands";
        return Err(Diagnostic::unknown("directory or command", name, commands, otherwise).into());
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
        Command::Release(command) => command.run(),
        Command::Undo(command) => command.run(),
        Command::Status(command) => command.run(),
        Command::History(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Plan(command) => command.run(),
        Command::Compare(command) => command.run(),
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
    let cli = Cli::from_arg_matches(&args::definition().get_matches())
        .unwrap_or_else(|error| error.exit());
    let status = dispatch(cli).unwrap_or_else(|error| match &error {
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
