//! The graphics pipeline client: speed and memory on whole recordings.
//!
//! Each side inflates, parses, decodes, composes its output at every frame's end, and writes its
//! acknowledgements. Each run is a new connection, so both pay for their surfaces and caches.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat};

use super::jobs::CopyJob;
use crate::harness::Implementation::{FreeRdp, IronRdp};
use crate::harness::{Case, Comparison, Job, Limit, MemoryUse, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::{Play, freerdp, ironrdp, ours};
use crate::tolerance::Distance;

const TIMES_FREERDP: Option<f64> = Some(3.0);
/// Each with its target for speed.
const RECORDINGS: [(&str, Option<f64>); 7] = [
    ("ws2022-desktop", TIMES_FREERDP),
    ("ws2022-login", TIMES_FREERDP),
    ("ws2022-start-menu", TIMES_FREERDP),
    ("ws2016-desktop", TIMES_FREERDP),
    ("ws2016-server-manager", None),
    ("ws2016-taskbar", None),
    ("win7-remotefx", None),
];
/// For an output of up to `SMALL_OUTPUT` pixels.
const MOST_BYTES: f64 = 64e6;
const SMALL_OUTPUT: u64 = 1024 * 768;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (name, target) in RECORDINGS {
        let session =
            || Session::new(corpus.records(&format!("recordings/{name}.gfx"))?, Distance::FRAME);
        report.case(&format!("client/decode/{name}"), |case| decode(case, &session()?, target));
        report.case(&format!("client/memory/{name}"), |case| memory(case, &session()?));
    }
}

fn decode(case: &mut Case<'_>, session: &Session, target: Option<f64>) -> Result<()> {
    let mut comparison = Comparison::default();
    for threads in Threads::EACH {
        comparison.ours(threads, PlayJob::new(session, ours::client::Client::new()));
        let job = PlayJob::new(session, freerdp::client::Client::new(threads)?);
        comparison.peer(FreeRdp, threads, target, job);
    }
    comparison.peer(
        IronRdp,
        Threads::One,
        None,
        PlayJob::new(session, ironrdp::client::Client::new()?),
    );
    comparison.copy(session.copy_job()?);
    case.compare(comparison)
}

fn memory(case: &mut Case<'_>, session: &Session) -> Result<()> {
    let size = session.last_frame.size();
    let limit = (size.area() <= SMALL_OUTPUT).then_some(Limit::AtMost(MOST_BYTES));
    for threads in Threads::EACH {
        let build = || Ok(PlayJob::new(session, ours::client::Client::new()));
        let peak = MemoryUse::measure(threads, build)?.peak_bytes;
        let label = format!("Peak bytes with the {size} output, threads: {threads}");
        case.figure(label, peak as f64, limit);
    }
    Ok(())
}

/// A recording, and what FreeRDP makes of it.
pub(super) struct Session {
    messages: Vec<Vec<u8>>,
    /// How many messages are played before the clock starts.
    lead_in: usize,
    frames: usize,
    last_frame: ImageBuf,
    /// How far a client may be from `last_frame`.
    tolerance: Distance,
}

impl Session {
    pub(super) fn new(messages: Vec<Vec<u8>>, tolerance: Distance) -> Result<Self> {
        let mut frames = 0;
        let mut last_frame = ImageBuf::default();
        freerdp::client::Client::new(Threads::One)?.play(&messages, &mut |frame| {
            frames += 1;
            Ok(last_frame.assign(&frame, PixelFormat::Bgrx)?)
        })?;
        ensure!(frames > 0, "the recording has no frame");
        Ok(Self { messages, lead_in: 0, frames, last_frame, tolerance })
    }

    /// Leaves out of the timing the first frame, which pays for the surfaces.
    pub(super) fn after_first_frame(mut self) -> Result<Self> {
        let mut client = ours::client::Client::new();
        let mut ended = false;
        while !ended {
            client.receive(&self.messages[self.lead_in], &mut |_| {
                ended = true;
                Ok(())
            })?;
            self.lead_in += 1;
        }
        Ok(self)
    }

    /// Fails unless a client has shown every frame, and ended on the right picture.
    pub(super) fn check(&self, frames: usize, output: &Image<'_>) -> Result<()> {
        ensure!(frames == self.frames, "{frames} frames of {} ended", self.frames);
        let distance = Distance::between(output, &self.last_frame.view())?;
        distance.within(self.tolerance).map(drop).context("the last frame")
    }

    /// Copies, once for each frame, what changes on the output.
    pub(super) fn copy_job(&self) -> Result<CopyJob<'_>> {
        let mut client = ours::client::Client::new();
        let (lead_in, timed) = self.messages.split_at(self.lead_in);
        client.play(lead_in, &mut |_| Ok(()))?;
        client.composed = Some(Vec::new());
        client.play(timed, &mut |_| Ok(()))?;
        Ok(CopyJob::new(&self.last_frame, client.composed.unwrap_or_default()))
    }
}

/// Plays a whole recording.
pub(super) struct PlayJob<'a, C> {
    session: &'a Session,
    client: C,
    frames: usize,
}

impl<'a, C> PlayJob<'a, C> {
    pub(super) fn new(session: &'a Session, client: C) -> Self {
        Self { session, client, frames: 0 }
    }
}

impl<C: Play> PlayJob<'_, C> {
    fn play(&mut self, messages: &[Vec<u8>]) -> Result<()> {
        self.client.play(messages, &mut |frame| {
            black_box(frame);
            self.frames += 1;
            Ok(())
        })
    }
}

impl<C: Play> Job for PlayJob<'_, C> {
    fn reset(&mut self) -> Result<()> {
        self.frames = 0;
        self.client.reconnect()?;
        self.play(&self.session.messages[..self.session.lead_in])
    }

    fn run(&mut self) -> Result<()> {
        self.play(&self.session.messages[self.session.lead_in..])
    }

    fn check(&mut self) -> Result<()> {
        self.session.check(self.frames, &self.client.output()?)
    }
}
