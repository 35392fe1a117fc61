//! The arguments that many commands share.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
pub struct Directory {
    /// The network directory
    #[arg(default_value = ".")]
    pub dir: PathBuf,
}

#[derive(Args, Clone, Copy)]
pub struct Output {
    /// Print JSON instead of a table
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Clone, Copy)]
pub struct PlanOutput {
    /// List every lightpath too
    #[arg(long)]
    pub lightpaths: bool,
    /// List every link and every blocked demand, and not only the first few
    #[arg(long)]
    pub all: bool,
    /// Print the plan as JSON instead of a table
    #[arg(long)]
    pub json: bool,
}
