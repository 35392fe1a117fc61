//! Runs a solver that is on the PATH, through files in a scratch directory.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::analysis::program::{Answer, Program, Solver, SolverFailure};
use crate::formats::Diagnostic;
use crate::formats::lp::{self, SolverName};
use crate::model::Progress;

const MODEL: &str = "model.lp";
const SOLUTION: &str = "solution.sol";
const LOG: &str = "output.txt";
/// The solver's own limit leaves it time to write its answer before it is ended.
const OWN_SHARE: f64 = 0.85;

/// How long an interrupted solver has to write its best plan.
const AFTER_INTERRUPT: Duration = Duration::from_millis(900);

pub struct External {
    name: SolverName,
    program: &'static str,
}

impl External {
    /// None for the embedded solver.
    pub fn find(name: SolverName) -> Result<Option<Self>, Diagnostic> {
        let program = match name {
            SolverName::Embedded => return Ok(None),
            SolverName::Cbc => "cbc",
            SolverName::Highs => "highs",
            SolverName::Gurobi => "gurobi_cl",
        };
        let path = std::env::var_os("PATH").unwrap_or_default();
        let is_installed =
            std::env::split_paths(&path).any(|folder| folder.join(program).is_file());
        if is_installed {
            Ok(Some(Self { name, program }))
        } else {
            Err(Diagnostic::new(
                format!("`{program}` is not on the PATH"),
                "install it, or leave out --solver",
            ))
        }
    }

    fn start(&self, folder: &Path, program: &Program, deadline: Instant) -> io::Result<Child> {
        let mut model = BufWriter::new(File::create(folder.join(MODEL))?);
        lp::write(&mut model, program, "")?;
        model.flush()?;
        let seconds = (deadline
            .saturating_duration_since(Instant::now())
            .as_secs_f64()
            * OWN_SHARE)
            .max(0.1);
        // Without a gap of zero, a solver calls a plan optimal that is only close to it.
        let arguments = match self.name {
            SolverName::Gurobi => {
                format!("TimeLimit={seconds} MIPGap=0 ResultFile={SOLUTION} {MODEL}")
            }
            SolverName::Highs => {
                fs::write(folder.join("options"), "mip_rel_gap = 0\n")?;
                format!(
                    "--time_limit {seconds} --options_file options --solution_file {SOLUTION} {MODEL}"
                )
            }
            _ => format!(
                "{MODEL} timeMode elapsed seconds {seconds} ratioGap 0 solve solution {SOLUTION}"
            ),
        };
        let log = File::create(folder.join(LOG))?;
        let mut command = Command::new(self.program);
        command
            .args(arguments.split(' '))
            .current_dir(folder)
            // Out of reach of the terminal, so that it gets one interrupt and not two.
            .process_group(0)
            .stdin(Stdio::null())
            .stderr(log.try_clone()?)
            .stdout(log);
        command.spawn()
    }

    fn run(&self, program: &Program, deadline: Instant, progress: &Progress) -> io::Result<Answer> {
        let folder = tempfile::tempdir()?;
        let own_limit = Instant::now()
            + deadline
                .saturating_duration_since(Instant::now())
                .mul_f64(OWN_SHARE);
        let mut child = self.start(folder.path(), program, deadline)?;
        let (mut last_moment, mut is_interrupted) = (deadline, false);
        while child.try_wait()?.is_none() {
            if !is_interrupted && progress.go_on().is_err() {
                kill_process(Pid::from_child(&child), Signal::INT)?;
                (last_moment, is_interrupted) =
                    (deadline.min(Instant::now() + AFTER_INTERRUPT), true);
            }
            if Instant::now() >= last_moment {
                child.kill()?;
                child.wait()?;
                return Ok(Answer::default());
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        // CBC calls a model infeasible if it is stopped before it has found any solution.
        let was_stopped = is_interrupted || Instant::now() >= own_limit;
        let doubted = |answer: Answer| Answer {
            proved: answer.proved && (answer.values.is_some() || !was_stopped),
            ..answer
        };
        let [solution, log] = [SOLUTION, LOG]
            .map(|name| fs::read_to_string(folder.path().join(name)).unwrap_or_default());
        let last_words = log
            .lines()
            .rfind(|line| !line.trim().is_empty())
            .unwrap_or("nothing");
        lp::read_answer(self.name, program, &solution, &log)
            .map(doubted)
            .or_else(|| progress.go_on().is_err().then(Answer::default))
            .ok_or_else(|| {
                io::Error::new(
                    ErrorKind::InvalidData,
                    format!("it gave no answer, and said last: {last_words}"),
                )
            })
    }
}

impl Solver for External {
    fn solve(
        &self,
        program: &Program,
        deadline: Instant,
        progress: &Progress,
    ) -> Result<Answer, SolverFailure> {
        self.run(program, deadline, progress)
            .map_err(|error| SolverFailure::External {
                program: self.program,
                cause: error.to_string(),
            })
    }
}
