//! `exact`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use serde_json::json;

use super::exit::Done;
use super::flags::{Directory, PlanOutput};
use super::output::warned;
use super::print_plan::{self, Unstored};
use super::{values, work};
use crate::analysis::program::{Embedded, Solver};
use crate::assign::Routes;
use crate::formats::Diagnostic;
use crate::formats::lp::{self, SolverName};
use crate::model::Mode;
use crate::model::text::{counted, grouped};
use crate::search::exact::{Exact, MOST_VARIABLES, Refusal, Solution};
use crate::workspace::disk::io_diagnostic;
use crate::workspace::solver::External;
use crate::workspace::{Inputs, Workspace};

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    directory: Directory,
    /// The time limit; at its end come the best plan known and a bound
    #[arg(long, value_name = "T", default_value = "60", value_parser = values::seconds)]
    seconds: Duration,
    /// The design [default: the network's]
    #[arg(long, value_parser = values::real_mode())]
    mode: Option<Mode>,
    /// Any but the embedded one must be on the PATH
    #[arg(long, value_name = "NAME", default_value = "embedded", value_parser = values::word::<SolverName>())]
    solver: SolverName,
    /// Minimize fibers + A x crosstalk, as the paper does with 0.01, instead of one after the other
    #[arg(long, value_name = "A", value_parser = values::real(0.0..=1e6))]
    alpha: Option<f64>,
    /// Also write the model in LP format. With --seconds 0 nothing is solved, and the plan shown is the assigner's
    #[arg(long, value_name = "FILE")]
    write_lp: Option<PathBuf>,
    #[command(flatten)]
    output: PlanOutput,
}

fn diagnostic(refusal: Refusal) -> Diagnostic {
    match refusal {
        Refusal::Unmodelled { key, demand } => {
            let whose = demand.map_or("network.toml sets".into(), |id| {
                format!("the demand {id} has")
            });
            Diagnostic::new(
                format!("the exact model does not know `{key}`, which {whose}"),
                "`optimize` honours it",
            )
        }
        Refusal::TooLarge { variables } => Diagnostic::new(
            format!(
                "the model is too large: {} variables or more, past the limit of {}",
                grouped(variables),
                grouped(MOST_VARIABLES)
            ),
            "use `contraflow optimize`, which gives a good plan and a bound at any size",
        ),
        Refusal::Solver(cause) => Diagnostic::new(
            cause.to_string(),
            "try another --solver, or `contraflow optimize`",
        ),
    }
}

fn write_model(exact: &Exact, alpha: Option<f64>, path: &Path) -> Result<(), Diagnostic> {
    let (program, fiber_weight) = exact.whole_program();
    let comment = format!(
        "contraflow: minimize {fiber_weight} x fibers + {} x crosstalk",
        alpha.unwrap_or(1.0)
    );
    let written = File::create(path).map(BufWriter::new).and_then(|mut file| {
        lp::write(&mut file, &program, &comment)?;
        file.flush()
    });
    written.map_err(|error| io_diagnostic("write", path.display(), &error))
}

impl Solve {
    pub fn run(self) -> Done {
        let started = Instant::now();
        let Inputs {
            network, demands, ..
        } = warned(Workspace::new(&self.directory.dir).inputs())?;
        let external = External::find(self.solver)?;
        let solver: &dyn Solver = external.as_ref().map_or(&Embedded, |it| it);
        let (mode, routes) = (
            self.mode.unwrap_or(network.assigner.mode),
            Routes::new(network),
        );
        let Solution {
            plan,
            optimal,
            fiber_lower_bound,
            infeasible,
        } = work::run("solving", |progress| {
            progress.run_until(started + self.seconds);
            let exact = Exact::new(&routes, &demands, mode, self.alpha).map_err(diagnostic)?;
            self.write_lp
                .as_ref()
                .map_or(Ok(()), |path| write_model(&exact, self.alpha, path))?;
            exact
                .solve(solver, started + self.seconds, progress)
                .map_err(diagnostic)
        })?;
        let scope = format!(
            "over the candidate routes ({} for each demand)",
            routes.network().assigner.routes
        );
        let note = if optimal {
            format!("Proved optimal {scope}.")
        } else if infeasible {
            format!("No plan serves all demands {scope}; this is the assigner's.")
        } else {
            format!(
                "Not proved optimal in the time. No plan {scope} has fewer than {}.",
                counted(fiber_lower_bound, "fiber")
            )
        };
        let extra = json!({ "optimal": optimal, "fiber_lower_bound": fiber_lower_bound });
        print_plan::plan(
            &Unstored::new(&routes, &demands, plan).listing(),
            self.output,
            extra,
            vec![note],
        )
    }
}
