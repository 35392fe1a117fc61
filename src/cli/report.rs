//! `report`.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::compare::{Compared, MOST_SAMPLES};
use super::exit::Done;
use super::flags::{Directory, Output};
use super::scenario::ScenarioArgs;
use super::{output, values, work};
use crate::analysis::compare::USUAL_ORDERS;
use crate::analysis::growth::Growth;
use crate::formats::Diagnostic;
use crate::formats::export::report::Report;
use crate::workspace::disk::io_diagnostic;

#[derive(Args)]
pub struct WriteReport {
    #[command(flatten)]
    directory: Directory,
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
    /// Plan this many orders of the demands, the given one first, for a median and a range
    #[arg(long, value_name = "N", default_value_t = USUAL_ORDERS, value_parser = values::whole(1..=MOST_SAMPLES))]
    samples: usize,
    /// Optimize every design for this long, shared among its samples
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    optimize: Option<Duration>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scenario: ScenarioArgs,
}

/// Before the work, so that a slip costs neither minutes nor somebody's file.
fn check_target(path: &Path) -> Result<(), Diagnostic> {
    let is_page = path
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"));
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
    let diagnostic = if folder.is_some_and(|folder| !folder.is_dir()) {
        Diagnostic::new("its folder does not exist", "make the folder first")
    } else if path.is_dir() {
        Diagnostic::new("this is a folder", "name a file, such as report.html")
    } else if !is_page && fs::metadata(path).is_ok_and(|it| it.is_file() && it.len() > 0) {
        Diagnostic::new(
            "this file exists and is not a web page",
            "name a file that ends in .html",
        )
    } else {
        return Ok(());
    };
    Err(diagnostic.in_file(path.display()))
}

impl WriteReport {
    pub fn run(self) -> Done {
        check_target(&self.out)?;
        let compared = Compared::work_out(
            &self.directory.dir,
            &self.scenario,
            self.samples,
            self.optimize,
        )?;
        let mut growth = Growth::default();
        work::run("growing the traffic", |progress| {
            progress.expect(Growth::steps(&compared.comparison, self.samples));
            growth.refine(&compared.comparison, self.samples, progress)
        })?;
        let report = Report {
            today: compared.live.network(),
            scenario: &compared.scenario,
            demands: &compared.comparison.demands(),
            designs: &compared.designs,
            growth: &growth,
            damage: compared.damage.as_ref(),
            date: jiff::Timestamp::now()
                .to_zoned_datetime(jiff::tz::TimeZone::system())
                .date(),
        };
        let page = report.html().map_err(Diagnostic::from)?;
        fs::write(&self.out, page)
            .map_err(|error| io_diagnostic("write", self.out.display(), &error))?;
        if self.output.json {
            let mut all = compared.json(true);
            all["file"] = json!(self.out.to_string_lossy());
            output::json(&all)?;
        } else {
            let wrote = format!("Wrote {}.", self.out.display());
            output::lines(std::iter::once(wrote).chain(compared.verdict_lines()))?;
        }
        Ok(compared.status())
    }
}
