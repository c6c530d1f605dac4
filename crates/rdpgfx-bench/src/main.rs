//! The program behind `cargo xtask bench` and `cargo xtask interop`.

use std::process::ExitCode;

use anyhow::{Result, bail};
use rdpgfx_bench::harness::Filter;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let command = arguments.next().unwrap_or_default();
    match run(&command, Filter::new(arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

#[cfg(feature = "peers")]
fn run(command: &str, filter: Filter) -> Result<()> {
    match command {
        "bench" => rdpgfx_bench::bench::run(filter),
        "interop" => rdpgfx_bench::interop::run(filter),
        _ => bail!("usage: rdpgfx-bench <bench|interop> [FILTER...]"),
    }
}

#[cfg(not(feature = "peers"))]
fn run(_command: &str, _filter: Filter) -> Result<()> {
    bail!(
        "this build has no peers: install FreeRDP 3 (freerdp3-dev on Debian), then run \
         `cargo xtask bench` or `cargo xtask interop`, which turn on the `peers` feature"
    )
}
