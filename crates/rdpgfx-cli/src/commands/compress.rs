//! `rdpgfx compress`.

use std::io::Read;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::console::count;
use crate::packets::Compression;
use crate::values::{Format, Level};
use crate::{Environment, input, output, packet_file};

const EXAMPLES: &str = "\
Examples:
  rdpgfx compress session.packets --format zgfx -o session.gfx
  rdpgfx compress session.packets --format xcrush --level best -o session.bulk";

/// Compress a file of packets with one of RDP's bulk compressors
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compress {
    #[command(flatten)]
    job: Job,
    /// The file to write: a .gfx for zgfx, and a .bulk for the others
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

/// The arguments that `bench` shares.
#[derive(Debug, Args)]
#[group(id = "compress_job")]
pub(super) struct Job {
    /// Packets, each after its length in four bytes, little-endian
    #[arg(value_name = "IN.packets")]
    pub(super) input: PathBuf,
    /// The compressed format
    #[arg(long, ignore_case = true)]
    format: Format,
    /// How hard to try
    #[arg(long, default_value = "default", ignore_case = true)]
    level: Level,
}

impl Job {
    pub(super) fn start<R: Read>(&self, source: R) -> Compression<R> {
        Compression::new(source, self.format, self.level.into())
    }
}

impl Compress {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        let Self { job, output } = self;
        output::protect_inputs(&output, &[&job.input])?;
        let mut compression = job.start(input::follow(&job.input, "compressing", &env.console)?);
        packet_file::save(&mut compression, &output, &env.console)?;
        if let (too_long @ 1.., Some(format)) = (compression.too_long, job.format.bulk()) {
            env.console.warn(format_args!(
                "left {} uncompressed: this format takes at most {} bytes in one",
                count(too_long, "packet"),
                format.max_packet_length()
            ));
        }
        Ok(())
    }
}
