//! `rdpgfx inspect`. Frames are printed as they come, so a long recording takes no more memory.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use rdpgfx::capture::Kind;
use rdpgfx::rfx::wire::Block;
use serde_json::{Value, json};

use crate::console::{Console, count};
use crate::playback::{self, Frame, Viewer};
use crate::{Environment, input};

const EXAMPLES: &str = "\
Examples:
  rdpgfx inspect session.pcap
  rdpgfx inspect session.rfx --json";

/// List a recording's frames, and where its bytes go
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Inspect {
    /// A .rfx stream or FreeRDP's RemoteFX dump
    recording: PathBuf,
    /// Print one JSON object instead of tables
    #[arg(long)]
    json: bool,
}

impl Inspect {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        let reader = input::stream(&self.recording, &env.console)?;
        let mut report = Report {
            console: &env.console,
            json: self.json,
            frame: FrameTally::default(),
            totals: Totals::default(),
        };
        report.header(reader.kind())?;
        playback::play(reader, &mut report, env)?;
        report.footer()
    }
}

struct Report<'a> {
    console: &'a Console,
    json: bool,
    frame: FrameTally,
    totals: Totals,
}

#[derive(Default)]
struct FrameTally {
    bytes: u64,
    rects: u64,
    tiles: u64,
}

#[derive(Default)]
struct Totals {
    frames: u64,
    tiles: u64,
    first_timestamp: Option<Duration>,
    entropy: BTreeSet<String>,
    blocks: BTreeMap<&'static str, BlockTally>,
}

#[derive(Default)]
struct BlockTally {
    count: u64,
    bytes: u64,
}

impl Report<'_> {
    fn header(&self, kind: Kind) -> Result<()> {
        if self.json {
            let kind = match kind {
                Kind::Rfx => "rfx",
                Kind::SurfaceDump => "surface-dump",
                _ => "other",
            };
            return self.console.print(format_args!(r#"{{"kind":"{kind}","frames":["#));
        }
        self.console.print(format_args!(
            "This is {kind}.\n\n frame      offset   seconds        size   rects   tiles      bytes"
        ))
    }

    fn footer(&self) -> Result<()> {
        let Totals { frames, tiles, entropy, blocks, .. } = &self.totals;
        let bytes: u64 = blocks.values().map(|tally| tally.bytes).sum();
        if self.json {
            let blocks: Value = blocks
                .iter()
                .map(|(&name, tally)| (name, json!({"count": tally.count, "bytes": tally.bytes})))
                .collect();
            let totals = json!({
                "frames": frames, "tiles": tiles, "bytes": bytes, "entropy": entropy,
                "errors": self.console.faults(),
            });
            return self.console.print(format_args!(r#"],"blocks":{blocks},"totals":{totals}}}"#));
        }
        self.console.print("\nblock               count       bytes")?;
        for (name, BlockTally { count, bytes }) in blocks {
            self.console.print(format_args!("{name:<15} {count:>9} {bytes:>11}"))?;
        }
        let mut summary =
            vec![count(*frames, "frame"), count(*tiles, "tile"), count(bytes, "byte")];
        summary.extend(entropy.iter().map(|name| name.to_uppercase()));
        self.console.print(format_args!("\n{}", summary.join(", ")))
    }
}

impl Viewer for Report<'_> {
    fn block(&mut self, block: &Block<'_>, length: usize) {
        let tally = self.totals.blocks.entry(block.name()).or_default();
        tally.count += 1;
        tally.bytes += length as u64;
        self.frame.bytes += length as u64;
        match block {
            Block::Region(rects) => self.frame.rects += rects.clone().count() as u64,
            Block::Tileset(tileset) => {
                self.frame.tiles += tileset.tile_count() as u64;
                self.totals.entropy.insert(format!("{:?}", tileset.entropy()).to_lowercase());
            }
            _ => {}
        }
    }

    fn frame(&mut self, frame: &Frame<'_>) -> Result<ControlFlow<()>> {
        let FrameTally { bytes, rects, tiles } = mem::take(&mut self.frame);
        let Frame { number, offset, damaged, .. } = *frame;
        let size = frame.screen.size();
        let seconds = frame.timestamp.map(|now| {
            now.saturating_sub(*self.totals.first_timestamp.get_or_insert(now)).as_secs_f64()
        });
        if self.json {
            let separator = if self.totals.frames == 0 { ' ' } else { ',' };
            let row = json!({
                "frame": number, "offset": offset, "seconds": seconds,
                "width": size.width, "height": size.height,
                "rects": rects, "tiles": tiles, "bytes": bytes, "damaged": damaged,
            });
            self.console.print(format_args!("{separator}{row}"))?;
        } else {
            let seconds = seconds.map_or("-".into(), |seconds| format!("{seconds:.3}"));
            let (size, mark) = (size.to_string(), if damaged { "  damaged" } else { "" });
            self.console.print(format_args!(
                "{number:>6} {offset:>11} {seconds:>9} {size:>11} {rects:>7} {tiles:>7} {bytes:>10}{mark}"
            ))?;
        }
        self.totals.frames += 1;
        self.totals.tiles += tiles;
        Ok(ControlFlow::Continue(()))
    }
}
