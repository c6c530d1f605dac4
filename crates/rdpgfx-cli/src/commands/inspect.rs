//! `rdpgfx inspect`. Frames are printed as they come, so a long recording takes no more memory.

mod gfx;
mod reasons;
mod rfx;
mod span;
mod statistics;
mod strict;

use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rdpgfx::capture::{Connection, Kind};
use rdpgfx::player::{Event, Frame};
use serde_json::json;

use self::span::Span;
use self::statistics::Statistics;
use crate::Environment;
use crate::console::{Console, WrongCall, count};
use crate::paint_map::PaintMap;
use crate::recording::CaptureOptions;
use crate::{input, playback};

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
    /// A network capture, exported PDUs, a PyRDP replay, a .gfx recording, a .rfx stream or
    /// FreeRDP's RemoteFX dump; - for standard input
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
        let recording = match self.capture.stream(&self.recording, console) {
            Err(error) if self.json && !error.is::<WrongCall>() => {
                console.fault(&error);
                return self.empty_json(console);
            }
            opened => opened?,
        };
        let options = self.capture.player_options(env);
        if self.strict {
            return strict::run(recording, options, self.json, env);
        }
        let inputs = self.capture.files(&self.recording);
        let map = self.map.map(|path| PaintMap::open(&path, &inputs, console));
        let mut report = Report {
            console,
            json: self.json,
            statistics: match recording.kind {
                Kind::Rfx | Kind::SurfaceDump => Box::new(rfx::BlockStatistics::default()),
                _ => Box::new(gfx::PduStatistics::default()),
            },
            map: map.transpose()?,
            connection: None,
            frames: 0,
            span: Span::new(recording.kind),
        };
        report.header(recording.kind)?;
        let options = options.report_details(true).report_paint(report.map.is_some());
        playback::play(recording.source, options, env, |event| report.handle(event))?;
        if self.json { report.json_footer() } else { report.table_footer() }?;
        let Some(map) = report.map else { return Ok(()) };
        ensure!(
            report.frames > 0,
            "{} has no frame to map; give a recording that has one",
            input::name(&self.recording)
        );
        map.close(console);
        Ok(())
    }

    /// The report on an input that cannot be opened.
    fn empty_json(&self, console: &Console) -> Result<()> {
        let lists =
            if self.strict { r#""findings":[],"rules":[]"# } else { r#""kind":null,"frames":[]"# };
        let reasons = reasons::members(console);
        let totals = json!({"frames": 0, "errors": console.faults()});
        console.print(format_args!(r#"{{{lists},{reasons},"totals":{totals}}}"#))
    }
}

struct Report<'a> {
    console: &'a Console,
    json: bool,
    statistics: Box<dyn Statistics>,
    map: Option<PaintMap>,
    connection: Option<u64>,
    frames: u64,
    span: Span,
}

impl Report<'_> {
    fn header(&self, kind: Kind) -> Result<()> {
        if self.json {
            let kind = match kind {
                Kind::Gfx => "gfx",
                Kind::Rfx => "rfx",
                Kind::SurfaceDump => "surface-dump",
                Kind::NetworkCapture => "capture",
                Kind::ExportedPdus => "exported-pdus",
                Kind::PyrdpReplay => "pyrdp-replay",
                _ => "other",
            };
            return self.console.print(format_args!(r#"{{"kind":"{kind}","frames":["#));
        }
        let columns = self.statistics.columns();
        let time = self.time_cell("time (UTC)");
        self.console.print(format_args!(
            "This is {kind}.\n\n frame      offset   seconds{time}        size {columns}"
        ))
    }

    fn time_cell(&self, text: &str) -> String {
        if self.span.is_dated { format!(" {text:>25}") } else { String::new() }
    }

    fn json_footer(&self) -> Result<()> {
        let mut totals = self.statistics.totals();
        totals["frames"] = self.frames.into();
        totals["errors"] = self.console.faults().into();
        let tables = self.statistics.tables().into_iter();
        let tables: Vec<_> = tables
            .map(|(name, table)| format!(r#""{}s":{}"#, name.to_lowercase(), table.json()))
            .collect();
        let members = [tables.join(","), self.span.members(), reasons::members(self.console)];
        self.console.print(format_args!(r#"],{},"totals":{totals}}}"#, members.join(",")))
    }

    fn table_footer(&self) -> Result<()> {
        for (name, table) in self.statistics.tables() {
            self.console.print(format_args!("\n{}", table.text(name)))?;
        }
        if let Some(sentence) = self.span.sentence() {
            self.console.print(format_args!("\n{sentence}"))?;
        }
        let frames = count(self.frames, "frame");
        self.console.print(format_args!("\n{frames}, {}", self.statistics.summary()))
    }

    fn handle(&mut self, event: Event<'_>) -> Result<ControlFlow<()>> {
        match (event, &mut self.map) {
            (Event::Connection { number, connection, .. }, _) => {
                self.connection(number, connection)?
            }
            (Event::Frame(frame), _) => self.frame(&frame)?,
            (Event::Pointer { timestamp, .. } | Event::Disconnected { timestamp, .. }, _) => {
                self.span.extend(timestamp)
            }
            (Event::Resized(size), Some(map)) => map.resize(size),
            (Event::Painted { painter, rect, .. }, Some(map)) => map.paint(painter, rect),
            (event, _) => self.statistics.count(&event),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn connection(&mut self, number: u64, connection: Connection) -> Result<()> {
        self.connection = Some(number);
        if self.json {
            return Ok(());
        }
        self.console.print(format_args!("Connection {number}: {connection}"))
    }

    fn frame(&mut self, frame: &Frame<'_>) -> Result<()> {
        let (cells, mut row) = self.statistics.end_frame();
        let Frame { number, offset, has_fault: damaged, .. } = *frame;
        let size = frame.screen.size();
        let seconds = frame.timestamp.map(|time| self.span.frame(time));
        let time = self.span.utc(frame.timestamp);
        if self.json {
            for (key, value) in [
                ("frame", json!(number)),
                ("offset", json!(offset)),
                ("seconds", json!(seconds)),
                ("time", json!(time)),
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
            let time = self.time_cell(time.as_deref().unwrap_or("-"));
            let size = size.to_string();
            let mark = if damaged { "  damaged" } else { "" };
            self.console.print(format_args!(
                "{number:>6} {offset:>11} {seconds:>9}{time} {size:>11} {cells}{mark}"
            ))?;
        }
        self.frames += 1;
        if let Some(map) = &mut self.map {
            map.frame(frame)?;
        }
        Ok(())
    }
}
