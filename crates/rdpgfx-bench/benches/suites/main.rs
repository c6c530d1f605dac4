//! The program behind `cargo xtask bench` and `cargo xtask interop`. Words after the command choose
//! the cases whose names contain one of them.
//!
//! - `peers` wraps each implementation's public interface, with a module for each codec.
//! - `transcript` gives a peer's whole client the PDUs of a recorded server.
//! - `network` writes captures, encrypts them with OpenSSL, and reads them with tshark.
//! - `bench` and `interop` hold the suites. A new one is a file, and a line in that folder's list.

mod bench;
mod command;
mod inputs;
mod interop;
mod network;
mod peers;
mod recorder;
mod scenes;
mod scheme;
mod sequence;
mod streams;
mod tolerance;
mod transcript;

use std::process::ExitCode;

use anyhow::anyhow;
use rdpgfx_bench::harness::{self, Filter};

fn main() -> ExitCode {
    // `cargo bench` adds this flag to the words that it passes on.
    let mut arguments = std::env::args().skip(1).filter(|word| word != "--bench");
    let outcome = match arguments.next().as_deref() {
        Some("bench") => bench::run(Filter::new(arguments)),
        Some("interop") => interop::run(Filter::new(arguments)),
        Some("interop-library") => {
            let version = arguments.next().unwrap_or_default();
            interop::run_with_library(&version, Filter::new(arguments))
        }
        _ => Err(anyhow!("usage: suites <bench|interop|interop-library VERSION> [FILTER...]")),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
