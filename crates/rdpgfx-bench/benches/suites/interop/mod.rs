//! The cross-checks' suites.

mod avc;
mod bitmap;
mod bitmap_encoders;
mod bulk;
mod c_host;
mod capture;
mod clear;
mod client;
mod clients;
mod coverage;
mod decoders;
mod ironrdp_server;
mod live;
mod programs;
mod progressive;
mod rfx;
mod server;
mod strict;
mod traffic;
mod video;
mod widths;

use anyhow::{Result, ensure};

use crate::harness::{Checks, Filter};
use crate::inputs::Corpus;
use crate::peers;

type Suite = fn(&mut Checks, &Corpus) -> Result<()>;

/// These call FreeRDP's library, in whichever version is loaded.
const LIBRARY_SUITES: &[Suite] = &[
    rfx::suite,
    bulk::suite,
    client::suite,
    bitmap::suite,
    avc::suite,
    bitmap_encoders::suite,
    clear::suite,
    progressive::suite,
    server::suite,
    widths::suite,
];
/// These start installed programs: FreeRDP's, xrdp, tshark and ffmpeg.
const PROGRAM_SUITES: &[Suite] =
    &[live::suite, c_host::suite, ironrdp_server::suite, capture::suite, video::suite];

/// Runs the checks that `filter` chooses, and prints a line for each. Fails if one does.
pub(crate) fn run(filter: Filter) -> Result<()> {
    run_suites(&[LIBRARY_SUITES, PROGRAM_SUITES].concat(), filter)?.finish()
}

/// The same for FreeRDP's library alone, which must be of `version`. `filter` may choose nothing.
pub(crate) fn run_with_library(version: &str, filter: Filter) -> Result<()> {
    let loaded = peers::freerdp::version();
    ensure!(loaded == version, "FreeRDP {loaded} was loaded in place of {version}");
    let checks = run_suites(LIBRARY_SUITES, filter)?;
    if checks.has_run() { checks.finish() } else { Ok(()) }
}

fn run_suites(suites: &[Suite], filter: Filter) -> Result<Checks> {
    let corpus = Corpus::find()?;
    println!("Peers: {}", peers::start()?);
    let peer = format!("FreeRDP {}", peers::freerdp::version());
    let mut checks = Checks::new(filter).with_peer(&peer);
    suites.iter().try_for_each(|suite| suite(&mut checks, &corpus))?;
    Ok(checks)
}
