//! The what-if arguments that `compare` and `report` share.

use std::sync::Arc;

use clap::Args;

use super::values;
use crate::analysis::scenario::Scenario;
use crate::formats::{Diagnostic, demands, failure, trial};
use crate::model::{Demand, LinkId, Network, Strategy};
use crate::workspace::Order;

#[derive(Args)]
#[command(next_help_heading = "What if")]
pub struct ScenarioArgs {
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
    /// Cores in the fibers of one link; may be given several times
    #[arg(long, value_name = "LINK,N")]
    link_cores: Vec<String>,
    /// A trial link between two nodes; may be given several times
    #[arg(long, value_name = "A,B,KM")]
    link: Vec<String>,
    /// How a window is picked [default: the network's]
    #[arg(long, value_parser = values::word::<Strategy>())]
    strategy: Option<Strategy>,
    /// The power coupling between neighbouring cores, such as 1e-6 [default: the network's]
    #[arg(long, value_name = "PER_KM", value_parser = values::real(0.0..=1.0))]
    coupling: Option<f64>,
    /// Let every core run either way, whatever `directions` says
    #[arg(long)]
    free_directions: bool,
    /// A link that is cut, or a node or a risk with all its links; may be given several times
    #[arg(long, value_name = "NAME")]
    cut: Vec<String>,
}

fn trial_demand(network: &Network, text: &str, number: usize) -> Result<Demand, Diagnostic> {
    trial::three_parts(text, "SOURCE,DESTINATION,SIZE", |parts| {
        let [source, destination, size] = parts.map(String::from);
        let order = Order {
            source,
            destination,
            size,
            ..Order::default()
        };
        order.demand(network, &format!("trial-{number}"))
    })
}

fn link_and_cores(network: &Network, text: &str) -> Result<(LinkId, usize), Diagnostic> {
    let (name, cores) = text
        .rsplit_once(',')
        .ok_or_else(|| Diagnostic::new("two parts are needed", "write LINK,CORES"))?;
    let cores = values::cores(cores.trim()).map_err(|remedy| {
        Diagnostic::new(
            format!("no built-in fiber has \"{cores}\" cores"),
            remedy.to_string(),
        )
    })?;
    Ok((demands::find_link(network, name)?, cores))
}

impl ScenarioArgs {
    pub fn read(&self, today: &Arc<Network>) -> Result<Scenario, Diagnostic> {
        let mut scenario = Scenario {
            scale: self.scale,
            asymmetry: self.asymmetry,
            cores: self.cores,
            strategy: self.strategy,
            coupling_per_km: self.coupling,
            frees_directions: self.free_directions,
            ..Scenario::default()
        };
        for (text, number) in self.add.iter().zip(1..) {
            let demand = trial_demand(today, text, number);
            scenario
                .trials
                .push(demand.map_err(|it| it.in_file(format!("--add {text}")))?);
        }
        for text in &self.link {
            let link = trial::link(today, text);
            scenario
                .trial_links
                .push(link.map_err(|it| it.in_file(format!("--link {text}")))?);
        }
        let with_trial_links = scenario.network(today);
        for text in &self.link_cores {
            let (link, cores) = link_and_cores(&with_trial_links, text)
                .map_err(|it| it.in_file(format!("--link-cores {text}")))?;
            scenario.link_cores.insert(link, cores);
        }
        for name in &self.cut {
            let failure = failure::find(today, name).map_err(|it| it.in_file("--cut"))?;
            scenario.cuts.extend(failure.links(today));
        }
        scenario.cuts.sort();
        scenario.cuts.dedup();
        Ok(scenario)
    }
}
