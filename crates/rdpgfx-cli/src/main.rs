//! The `rdpgfx` command: arguments, files and printing.

#![forbid(unsafe_code)]

mod commands;
mod console;
mod encoding;
mod frame_folder;
mod hex_dump;
mod input;
mod interrupt;
mod mp4;
mod output;
mod packet_file;
mod packets;
mod paint_map;
mod palette;
mod payload;
mod pictures;
mod playback;
mod recording;
mod times;
mod usage;
mod values;
mod video;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{Args, Parser};

use crate::commands::Command;
use crate::console::{Console, WrongCall, escape_controls};

const AFTER_HELP: &str = "\
Examples:
  rdpgfx demo
  rdpgfx decode session.gfx -o frames
  rdpgfx decode session.pcapng --keylog keys.txt -o session.mp4
  rdpgfx encode screenshots -o session.rfx
  rdpgfx compress session.packets --format zgfx -o session.gfx
  rdpgfx decompress session.gfx -o session.packets
  rdpgfx extract session.pcapng --keylog keys.txt -o session.gfx
  rdpgfx inspect session.gfx --map maps
  rdpgfx bench decode session.rfx

Exit status: 0 for success, 1 for bad or damaged input or a failed write, 2 for a wrong call.";

/// Decode, encode, compress and inspect the graphics of the Remote Desktop Protocol
#[derive(Debug, Parser)]
#[command(name = "rdpgfx", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Options for every command")]
struct Settings {
    /// Threads to work on [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = values::threads)]
    threads: Option<NonZeroUsize>,
    /// Refuse a screen or picture of more pixels than this
    #[arg(long, global = true, value_name = "N", default_value_t = 8192 * 8192)]
    max_pixels: u64,
    /// Stop a recording that asks for more work than this for each of its bytes, in pixels copied
    #[arg(long, global = true, value_name = "N")]
    #[arg(default_value_t = rdpgfx::client::Limits::default().max_work_per_byte)]
    max_work_per_byte: u64,
}

/// What every command works with.
#[derive(Debug)]
struct Environment {
    console: Console,
    max_pixels: u64,
    max_work_per_byte: u64,
}

impl Environment {
    /// Holds a size to the limit, before anything of that size is allocated.
    fn admit(&self, size: rdpgfx::Size) -> Result<()> {
        anyhow::ensure!(
            size.area() <= self.max_pixels,
            "a screen of {size} is above the limit of {} pixels; --max-pixels raises it",
            self.max_pixels
        );
        Ok(())
    }
}

fn run(command: Command, threads: Option<NonZeroUsize>, env: &Environment) -> Result<()> {
    interrupt::watch().context("cannot watch for signals")?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, NonZeroUsize::get))
        .build()
        .context("cannot start the threads; ask for fewer with --threads")?;
    // On a thread of the pool, sharing out work needs no hand-over from outside.
    pool.install(|| command.run(env))
}

/// clap quotes arguments as they are, so its message is made from escaped ones.
fn parse_arguments() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let escaped = std::env::args_os().map(|it| escape_controls(&it.to_string_lossy()));
        let printable = Cli::try_parse_from(escaped).err();
        printable.unwrap_or_else(|| clap::Error::new(error.kind())).exit()
    })
}

fn main() -> ExitCode {
    let Cli { command, settings } = parse_arguments();
    let env = Environment {
        console: Console::new(),
        max_pixels: settings.max_pixels,
        max_work_per_byte: settings.max_work_per_byte,
    };
    let outcome = run(command, settings.threads, &env);
    if !interrupt::is_deferred() {
        interrupt::end_if_signalled();
    }
    env.console.finish(outcome.as_ref().err());
    interrupt::end_if_signalled();
    match outcome {
        Err(error) if error.is::<WrongCall>() => ExitCode::from(2),
        Ok(()) if env.console.faults() == 0 => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}
