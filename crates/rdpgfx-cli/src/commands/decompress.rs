//! `rdpgfx decompress`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::packets::Expansion;
use crate::{Environment, input, output, packet_file};

const EXAMPLES: &str = "\
Examples:
  rdpgfx decompress session.gfx -o session.packets
  rdpgfx decompress session.bulk -o session.packets";

/// Expand a file of ZGFX, NCRUSH, XCRUSH or MPPC packets
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Decompress {
    #[command(flatten)]
    job: Job,
    /// The file to write
    #[arg(short, long, value_name = "OUT.packets")]
    output: PathBuf,
}

/// The arguments that `bench` shares.
#[derive(Debug, Args)]
#[group(id = "decompress_job")]
pub(super) struct Job {
    /// The compressed file, whose format is told from its content
    #[arg(value_name = "IN.gfx|IN.bulk")]
    pub(super) input: PathBuf,
}

impl Decompress {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        let Self { job: Job { input }, output } = self;
        output::protect_inputs(&output, &[&input])?;
        let source = input::follow(&input, "expanding", &env.console)?;
        packet_file::save(&mut Expansion::new(source, &input)?, &output, &env.console)
    }
}
