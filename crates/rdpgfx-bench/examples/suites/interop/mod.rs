//! The cross-checks' suites.

mod audience;
mod avc;
mod bitmap;
mod bitmap_encoders;
mod bulk;
mod capture;
mod census;
mod clear;
mod client;
mod live;
mod progressive;
mod rfx;
mod rig;
mod server;
mod stage;
mod strict;
mod traffic;

use anyhow::Result;

use crate::harness::{Checks, Filter};
use crate::inputs::Corpus;
use crate::peers;

const SUITES: &[fn(&mut Checks, &Corpus) -> Result<()>] = &[
    rfx::suite,
    bulk::suite,
    client::suite,
    bitmap::suite,
    avc::suite,
    bitmap_encoders::suite,
    clear::suite,
    progressive::suite,
    server::suite,
    live::suite,
    capture::suite,
];

/// Runs the checks that `filter` chooses, and prints a line for each. Fails if one does.
pub(crate) fn run(filter: Filter) -> Result<()> {
    let corpus = Corpus::find()?;
    println!("Peers: {}", peers::start()?);
    let mut checks = Checks::new(filter);
    SUITES.iter().try_for_each(|suite| suite(&mut checks, &corpus))?;
    checks.finish()
}
