//! `rdpgfx inspect`. Frames are printed as they come, so a long recording takes no more memory.

mod gfx;
mod ledger;
mod rfx;
mod strict;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use rdpgfx::capture::{Connection, Kind};
use rdpgfx::client::PduReport;
use rdpgfx::rfx::wire::Block;
use rdpgfx::{Rect, Size};
use serde_json::json;

use self::ledger::Ledger;
use crate::Environment;
use crate::console::{Console, count};
use crate::paint_map::PaintMap;
use crate::playback::{self, Frame, Painter, Viewer};
use crate::recording::{BitmapFormat, CaptureOptions};

const EXAMPLES: &str = "\
Examples:
  rdpgfx inspect session.gfx
  rdpgfx inspect session.rfx --json
  rdpgfx inspect session.pcapng --keylog keys.txt
  rdpgfx inspect session.gfx --map maps
  rdpgfx inspect session.gfx --strict";

/// List a recording's frames, and where its bytes go
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Inspect {
    /// A network capture, a .gfx recording, a .rfx stream or FreeRDP's RemoteFX dump
    recording: PathBuf,
    #[command(flatten)]
    capture: CaptureOptions,
    /// Print one JSON object instead of tables
    #[arg(long)]
    json: bool,
    /// Write pictures of which codec or command painted where to this folder
    #[arg(long, value_name = "DIR")]
    map: Option<PathBuf>,
    /// List the rules of MS-RDPEGFX that the server breaks instead; a broken MUST gives status 1
    #[arg(long, conflicts_with = "map")]
    strict: bool,
}

impl Inspect {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        let console = &env.console;
        let mut reader = self.capture.stream(&self.recording, console)?;
        if self.strict {
            return strict::run(&mut *reader, self.json, console);
        }
        let inputs = self.capture.files(&self.recording);
        let map = self.map.map(|path| PaintMap::open(&path, &inputs, console));
        let mut report = Report {
            console,
            json: self.json,
            ledger: match reader.kind() {
                Kind::Gfx | Kind::NetworkCapture => Box::new(gfx::PduLedger::default()),
                _ => Box::new(rfx::BlockLedger::default()),
            },
            map: map.transpose()?,
            connection: None,
            frames: 0,
            first_timestamp: None,
        };
        report.header(reader.kind())?;
        playback::play(&mut *reader, &mut report, env)?;
        if self.json { report.json_footer() } else { report.table_footer() }?;
        let Some(map) = report.map else { return Ok(()) };
        ensure!(
            report.frames > 0,
            "{} has no frame to map; give a recording that has one",
            self.recording.display()
        );
        map.close(console);
        Ok(())
    }
}

struct Report<'a> {
    console: &'a Console,
    json: bool,
    ledger: Box<dyn Ledger>,
    map: Option<PaintMap>,
    connection: Option<u64>,
    frames: u64,
    first_timestamp: Option<Duration>,
}

impl Report<'_> {
    fn header(&self, kind: Kind) -> Result<()> {
        if self.json {
            let kind = match kind {
                Kind::Gfx => "gfx",
                Kind::Rfx => "rfx",
                Kind::SurfaceDump => "surface-dump",
                Kind::NetworkCapture => "capture",
                _ => "other",
            };
            return self.console.print(format_args!(r#"{{"kind":"{kind}","frames":["#));
        }
        let columns = self.ledger.columns();
        self.console.print(format_args!(
            "This is {kind}.\n\n frame      offset   seconds        size {columns}"
        ))
    }

    fn json_footer(&self) -> Result<()> {
        let mut totals = self.ledger.totals();
        totals["frames"] = self.frames.into();
        totals["errors"] = self.console.faults().into();
        let tables = self.ledger.tables().into_iter();
        let tables: Vec<_> = tables
            .map(|(name, table)| format!(r#""{}s":{}"#, name.to_lowercase(), table.json()))
            .collect();
        self.console.print(format_args!(r#"],{},"totals":{totals}}}"#, tables.join(",")))
    }

    fn table_footer(&self) -> Result<()> {
        for (name, table) in self.ledger.tables() {
            self.console.print(format_args!("\n{}", table.text(name)))?;
        }
        let frames = count(self.frames, "frame");
        self.console.print(format_args!("\n{frames}, {}", self.ledger.summary()))
    }
}

impl Viewer for Report<'_> {
    fn wants_paint(&self) -> bool {
        self.map.is_some()
    }

    fn block(&mut self, block: &Block<'_>, length: usize) {
        self.ledger.block(block, length);
    }

    fn connection(&mut self, number: u64, connection: Connection) -> Result<()> {
        self.connection = Some(number);
        if self.json {
            return Ok(());
        }
        self.console.print(format_args!("Connection {number}: {connection}"))
    }

    fn message(&mut self, data: &[u8]) -> Result<()> {
        self.ledger.message(data.len());
        Ok(())
    }

    fn bitmap(&mut self, name: &'static str, format: BitmapFormat, length: usize) {
        self.ledger.bitmap(name, format.name(), length);
    }

    fn pdu(&mut self, pdu: &PduReport) {
        self.ledger.pdu(pdu);
    }

    fn resize(&mut self, size: Size) {
        if let Some(map) = &mut self.map {
            map.resize(size);
        }
    }

    fn paint(&mut self, painter: Painter, rect: Rect) {
        if let Some(map) = &mut self.map {
            map.paint(painter, rect);
        }
    }

    fn frame(&mut self, frame: &Frame<'_>) -> Result<ControlFlow<()>> {
        let (cells, mut row) = self.ledger.end_frame();
        let Frame { number, offset, damaged, .. } = *frame;
        let size = frame.screen.size();
        let seconds = frame
            .timestamp
            .map(|now| now.saturating_sub(*self.first_timestamp.get_or_insert(now)).as_secs_f64());
        if self.json {
            for (key, value) in [
                ("frame", json!(number)),
                ("offset", json!(offset)),
                ("seconds", json!(seconds)),
                ("width", json!(size.width)),
                ("height", json!(size.height)),
                ("damaged", json!(damaged)),
            ] {
                row[key] = value;
            }
            if let Some(connection) = self.connection {
                row["connection"] = connection.into();
            }
            let separator = if self.frames == 0 { ' ' } else { ',' };
            self.console.print(format_args!("{separator}{row}"))?;
        } else {
            let seconds = seconds.map_or("-".into(), |seconds| format!("{seconds:.3}"));
            let (size, mark) = (size.to_string(), if damaged { "  damaged" } else { "" });
            self.console.print(format_args!(
                "{number:>6} {offset:>11} {seconds:>9} {size:>11} {cells}{mark}"
            ))?;
        }
        self.frames += 1;
        if let Some(map) = &mut self.map {
            map.frame(frame)?;
        }
        Ok(ControlFlow::Continue(()))
    }
}
