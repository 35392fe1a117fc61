//! `generate`.

use clap::Args;

use super::exit::{Done, Status};
use super::flags::Directory;
use super::output::warned;
use super::{output, values};
use crate::analysis::traffic::Traffic;
use crate::formats::{Diagnostic, demands, network_file};
use crate::model::{Network, limits};
use crate::workspace::Workspace;

#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    directory: Directory,
    /// How many demands; they come in opposite pairs
    #[arg(long, value_name = "N", value_parser = values::whole(0..=limits::DEMANDS))]
    count: usize,
    /// The mean size of a demand, or with --asymmetry of a pair
    #[arg(long, value_name = "X", value_parser = values::slots)]
    mean_slots: usize,
    /// The smallest size; the largest is 2X minus this
    #[arg(long, value_name = "N", default_value = "5", value_parser = values::slots)]
    min_slots: usize,
    /// Split each pair's total 1 : R
    #[arg(long, value_name = "R", value_parser = values::ratio)]
    asymmetry: Option<f64>,
    /// The same seed gives the same demands on every machine
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// The ids are this and a number; files of one directory each need their own
    #[arg(long, value_name = "TEXT", default_value = "d")]
    prefix: String,
}

pub fn require_two_nodes(network: &Network) -> Result<(), Diagnostic> {
    let diagnostic = || {
        Diagnostic::new("traffic needs two nodes", "declare them as [[node]]")
            .in_file(network_file::FILE)
    };
    if network.nodes().len() < 2 {
        Err(diagnostic())
    } else {
        Ok(())
    }
}

pub fn traffic(
    count: usize,
    mean_slots: usize,
    min_slots: usize,
    asymmetry: Option<f64>,
) -> Result<Traffic, Diagnostic> {
    if min_slots > mean_slots {
        let cause = format!("the mean size, {mean_slots}, is below the smallest, {min_slots}");
        return Err(Diagnostic::new(
            cause,
            "raise --mean-slots, or lower --min-slots",
        ));
    }
    Ok(Traffic {
        count,
        mean_slots: mean_slots as u32,
        min_slots: min_slots as u32,
        asymmetry,
    })
}

impl Generate {
    pub fn run(self) -> Done {
        let network = warned(Workspace::new(&self.directory.dir).network())?.network;
        require_two_nodes(&network)?;
        let traffic = traffic(self.count, self.mean_slots, self.min_slots, self.asymmetry)?;
        let mut demands = traffic.generate(network.nodes().len(), self.seed);
        for (demand, number) in demands.iter_mut().zip(1..) {
            demand.id = demands::id(&format!("{}{number}", self.prefix))?;
        }
        output::raw(&demands::write::csv(&network, &demands))?;
        Ok(Status::Done)
    }
}
