//! `compare`.

use clap::Args;
use serde_json::{Value, json};

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::table::table;
use super::{output, values, work};
use crate::analysis::compare::{Comparison, Design, Scenario};
use crate::analysis::cut::{Damage, Fate};
use crate::analysis::figures::{FIGURES, Figure};
use crate::formats::plan_json::{TotalsJson, rounded};
use crate::formats::{Diagnostic, failure};
use crate::model::{Demand, Mode, Network, Strategy, Word};
use crate::workspace::{Consent, Error, Order, Workspace};

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    directory: Directory,
    /// A trial demand; may be given several times
    #[arg(long, value_name = "SRC,DST,SIZE")]
    add: Vec<String>,
    /// Multiply the size of every demand but the trial ones
    #[arg(long, value_name = "F", default_value = "1", value_parser = values::real(0.001..=1000.0))]
    scale: f64,
    /// Split the total of each pair of opposite demands 1 : R
    #[arg(long, value_name = "R", value_parser = values::ratio)]
    asymmetry: Option<f64>,
    /// Cores in every fiber
    #[arg(long, value_name = "N", value_parser = values::cores)]
    cores: Option<usize>,
    /// How a window is picked [default: the network's]
    #[arg(long, value_parser = values::word::<Strategy>())]
    strategy: Option<Strategy>,
    /// A link, node or shared risk that fails; may be given several times
    #[arg(long, value_name = "NAME")]
    cut: Vec<String>,
    #[command(flatten)]
    output: Output,
}

/// Names and sizes may hold commas too, so every way to split the text is tried.
fn trial(network: &Network, text: &str, number: usize) -> Result<Demand, Diagnostic> {
    let commas = || text.match_indices(',').map(|(at, _)| at);
    let splits = commas().flat_map(|first| {
        commas()
            .filter(move |&second| second > first)
            .map(move |it| (first, it))
    });
    let mut readings = splits.map(|(first, second)| {
        let [source, destination, size] = [
            &text[..first],
            &text[first + 1..second],
            &text[second + 1..],
        ]
        .map(String::from);
        Order {
            source,
            destination,
            size,
            id: None,
        }
        .demand(network, &format!("trial-{number}"))
    });
    let first = readings
        .next()
        .ok_or_else(|| Diagnostic::new("three parts are needed", "write SOURCE,DESTINATION,SIZE"));
    let reading = first.and_then(|first| {
        first.or_else(|diagnostic| readings.find(Result::is_ok).unwrap_or(Err(diagnostic)))
    });
    reading.map_err(|diagnostic| diagnostic.in_file(format!("--add {text}")))
}

fn designs_table(designs: &[Design]) -> Vec<String> {
    let row = |figure: &Figure| {
        let cells = designs.iter().map(|design| figure.text(&design.score()));
        let changes = designs[1..]
            .iter()
            .map(|other| figure.change(&designs[0].score(), &other.score()));
        std::iter::once(figure.name.into())
            .chain(cells)
            .chain(changes)
            .collect()
    };
    table(
        &[
            "",
            ">counter",
            ">co",
            ">co-symmetric",
            ">vs co",
            ">vs co-symmetric",
        ],
        FIGURES.iter().map(row),
    )
}

fn damage_json(network: &Network, damage: &Damage) -> Value {
    let ids = |fate| {
        damage
            .affected
            .iter()
            .filter(move |it| it.fate == fate)
            .map(|it| &*it.id)
            .collect::<Vec<_>>()
    };
    let fibers = damage
        .new_fibers
        .iter()
        .map(|&(link, count)| json!({ "link": network.link(link).name, "fibers": count }));
    json!({
        "survives": ids(Fate::Survives),
        "restorable": ids(Fate::Restorable),
        "needs_fibers": ids(Fate::NeedsFibers),
        "lost": ids(Fate::Lost),
        "new_fibers": fibers.collect::<Vec<_>>(),
    })
}

impl Compare {
    fn scenario(&self, network: &Network) -> Result<Scenario, Diagnostic> {
        let mut cuts = Vec::new();
        for name in &self.cut {
            let failure = failure::find(network, name).map_err(|it| it.in_file("--cut"))?;
            cuts.extend(failure.links(network));
        }
        Ok(Scenario {
            scale: self.scale,
            asymmetry: self.asymmetry,
            cores: self.cores,
            strategy: self.strategy,
            cuts,
            trials: self
                .add
                .iter()
                .zip(1..)
                .map(|(text, number)| trial(network, text, number))
                .collect::<Result<_, _>>()?,
        })
    }

    pub fn run(self) -> Done {
        let mut workspace = Workspace::dry_run(&self.directory.dir);
        let (live, designs, damage) = work::run("comparing", |progress| {
            let live = workspace
                .apply(Consent::default(), progress)?
                .snapshot
                .without_errors()?;
            let scenario = self.scenario(live.network())?;
            let designs =
                Comparison::new(&live.routes, &live.demands(), &scenario).designs(progress)?;
            let damage = (!scenario.cuts.is_empty())
                .then(|| live.damage(&scenario.cuts, progress))
                .transpose()?;
            Ok::<_, Error>((live, designs, damage))
        })?;
        output::diagnostics(&live.diagnostics);
        if self.output.json {
            let mut all = json!({ "designs": {} });
            for (mode, design) in Mode::DESIGNS.into_iter().zip(&designs) {
                let mut totals = json!(TotalsJson::from(design.plan.totals()));
                totals["blocked"] = json!(design.blocked);
                totals["worst_crosstalk_db"] =
                    json!(design.worst.crosstalk_db.map(|level| rounded(level, 2)));
                totals["worst_margin_db"] =
                    json!(design.worst.margin_db.map(|margin| rounded(margin, 2)));
                all["designs"][mode.word()] = totals;
            }
            damage.inspect(|damage| all["cut"] = damage_json(live.network(), damage));
            output::json(&all)?;
        } else {
            let mut lines = designs_table(&designs);
            lines.extend([
                String::new(),
                "Each design is planned from scratch; the stored plan has a history.".into(),
            ]);
            lines.extend(
                damage
                    .iter()
                    .flat_map(|damage| damage.describe(live.network())),
            );
            output::lines(lines)?;
        }
        Ok(Status::blocked_if(
            designs.iter().any(|design| design.blocked > 0),
        ))
    }
}
