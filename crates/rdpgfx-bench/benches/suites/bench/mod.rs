//! The benchmark's suites.

mod avc;
mod bitmap;
mod bulk;
mod bulk_jobs;
mod c_interface;
mod capture;
mod client;
mod encoders;
mod full_screen;
mod growth;
mod jobs;
mod link;
mod long_capture;
mod orders;
mod rfx;
mod scene_bytes;
mod scene_link;
mod scene_speed;
mod seek;
mod server;
mod server_jobs;
mod web;

use anyhow::Result;

use crate::harness::{Filter, Report, describe_machine};
use crate::inputs::Corpus;
use crate::peers;
use crate::scenes::Scene;

const SUITES: &[fn(&mut Report, &Corpus)] = &[
    rfx::suite,
    bulk::suite,
    client::suite,
    bitmap::suite,
    orders::suite,
    avc::suite,
    encoders::suite,
    server::suite,
    full_screen::suite,
    growth::suite,
    capture::suite,
    seek::suite,
    web::suite,
    c_interface::suite,
];

/// Measures the cases that `filter` chooses, and prints Markdown. Fails on a missed target.
pub(crate) fn run(filter: Filter) -> Result<()> {
    anyhow::ensure!(!cfg!(debug_assertions), "timings need a build with --release");
    let corpus = Corpus::find()?;
    let scenes = Scene::all(&corpus)?;
    let peers = peers::start()?;
    println!("# Benchmark\n\n- Machine: {}\n- Peers: {peers}\n", describe_machine());
    let mut report = Report::new(filter);
    SUITES.iter().for_each(|suite| suite(&mut report, &corpus));
    scene_bytes::suite(&mut report, &corpus, &scenes);
    scene_link::suite(&mut report, &scenes);
    scene_speed::suite(&mut report, &corpus, &scenes);
    report.finish()
}
