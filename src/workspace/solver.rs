//! Runs a solver that is on the PATH, through files in a scratch directory.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::analysis::program::{Answer, Program, Solver};
use crate::formats::lp::{self, SolverName};
use crate::model::Progress;

const MODEL: &str = "model.lp";
const SOLUTION: &str = "solution.sol";
const LOG: &str = "output.txt";
/// The solver's own limit leaves it time to write its answer before it is ended.
const OWN_SHARE: f64 = 0.85;

pub struct External {
    name: SolverName,
    program: &'static str,
}

impl External {
    /// None for the embedded solver.
    pub fn find(name: SolverName) -> Result<Option<Self>, String> {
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
            Err(format!("`{program}` is not on the PATH"))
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
            .stdin(Stdio::null())
            .stderr(log.try_clone()?)
            .stdout(log);
        command.spawn()
    }

    fn run(&self, program: &Program, deadline: Instant, progress: &Progress) -> io::Result<Answer> {
        let folder = tempfile::tempdir()?;
        let mut child = self.start(folder.path(), program, deadline)?;
        while child.try_wait()?.is_none() {
            if Instant::now() >= deadline || progress.go_on().is_err() {
                child.kill()?;
                child.wait()?;
                return Ok(Answer::default());
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        let [solution, log] = [SOLUTION, LOG]
            .map(|name| fs::read_to_string(folder.path().join(name)).unwrap_or_default());
        let last_words = log
            .lines()
            .rfind(|line| !line.trim().is_empty())
            .unwrap_or("nothing");
        lp::read_answer(self.name, program, &solution, &log)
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
    ) -> Result<Answer, String> {
        self.run(program, deadline, progress)
            .map_err(|error| format!("`{}` failed: {error}", self.program))
    }
}
