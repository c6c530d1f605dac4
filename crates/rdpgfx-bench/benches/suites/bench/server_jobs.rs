//! Encoding whole runs of pictures: by our server, and as FreeRDP's RemoteFX.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Point, Rect};
use rdpgfx_rfx::Entropy;
use rdpgfx_scene::Scene;
use rdpgfx_server::ServerOptions;

use crate::harness::{Job, Threads};
use crate::peers::ours::server::Server;
use crate::peers::{Decode, Encode, Play, freerdp, ours};
use crate::sequence::{Fidelity, Sequence};

/// Shows that a timed run did its work. The targets for quality have rows of their own.
const LEAST_PSNR: f64 = 28.0;

/// Each run is a new connection, so it pays for the server's buffers.
pub(super) struct ServeJob<'a> {
    sequence: &'a Sequence,
    hints: Option<&'a [Vec<Rect>]>,
    options: ServerOptions,
    /// How many pictures are sent before the clock starts.
    lead_in: usize,
    server: Server,
    /// Output that has been decoded and found good. The same again needs no decoding.
    proven: Option<Vec<Vec<u8>>>,
}

impl<'a> ServeJob<'a> {
    pub(super) fn new(sequence: &'a Sequence, hints: Option<&'a [Vec<Rect>]>) -> Self {
        Self {
            sequence,
            hints,
            options: ServerOptions::default(),
            lead_in: 0,
            server: Server::new(),
            proven: None,
        }
    }

    pub(super) fn with_options(self, options: ServerOptions) -> Self {
        Self { options, ..self }
    }

    /// Leaves out of the timing the first frame, which pays for the buffers.
    pub(super) fn after_first_frame(self) -> Self {
        Self { lead_in: 1, ..self }
    }

    fn show(&mut self, pictures: Range<usize>) -> Result<()> {
        for index in pictures {
            let hints = self.hints.map(|hints| &hints[index][..]);
            self.server.show(&self.sequence.pictures[index].view(), hints)?;
        }
        Ok(())
    }
}

impl Job for ServeJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.server = Server::plain(self.options.clone());
        self.show(0..self.lead_in)
    }

    fn run(&mut self) -> Result<()> {
        self.show(self.lead_in..self.sequence.pictures.len())
    }

    fn check(&mut self) -> Result<()> {
        ensure_sound(&self.server.messages, &self.sequence.pictures, &mut self.proven)
    }
}

/// Fails unless `messages` show `pictures`, or are those already `proven` to.
pub(super) fn ensure_sound(
    messages: &[Vec<u8>],
    pictures: &[ImageBuf],
    proven: &mut Option<Vec<Vec<u8>>>,
) -> Result<()> {
    if proven.as_deref() != Some(messages) {
        let fidelity = Fidelity::in_freerdp(messages, pictures)?;
        ensure!(fidelity.worst_frame >= LEAST_PSNR, "{fidelity}");
        *proven = Some(messages.to_vec());
    }
    Ok(())
}

/// RemoteFX of the changed tiles, which it is told. It neither frames nor compresses them.
pub(super) struct RemoteFxJob<'a> {
    sequence: &'a Sequence,
    tiles: &'a [Vec<Rect>],
    encoder: freerdp::rfx::Encoder,
    /// One for each picture, and empty if nothing changed.
    messages: Vec<Vec<u8>>,
    /// The lengths of the first run's messages, which were decoded.
    proven: Option<Vec<usize>>,
}

impl<'a> RemoteFxJob<'a> {
    pub(super) fn new(
        sequence: &'a Sequence,
        tiles: &'a [Vec<Rect>],
        threads: Threads,
    ) -> Result<Self> {
        let encoder = freerdp::rfx::Encoder::new(threads, Entropy::Rlgr3)?;
        Ok(Self { sequence, tiles, encoder, messages: vec![Vec::new(); tiles.len()], proven: None })
    }

    fn decode(&self) -> Result<()> {
        let mut decoder = freerdp::rfx::Decoder::new(Threads::One)?;
        let mut frame = ImageBuf::default();
        for (picture, message) in self.sequence.pictures.iter().zip(&self.messages) {
            if frame.size() != picture.size() {
                frame.reset(picture.size(), PixelFormat::Bgrx)?;
            }
            if !message.is_empty() {
                decoder.decode(message, &mut frame, Point::ORIGIN)?;
            }
            let psnr = Difference::between(&frame.view(), &picture.view())?.psnr();
            ensure!(psnr >= LEAST_PSNR, "a frame has {psnr:.2} dB");
        }
        Ok(())
    }
}

impl Job for RemoteFxJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.messages.iter_mut().for_each(Vec::clear);
        self.encoder.restart();
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        let work = self.sequence.pictures.iter().zip(self.tiles).zip(&mut self.messages);
        work.filter(|((_, tiles), _)| !tiles.is_empty()).try_for_each(|((picture, tiles), out)| {
            self.encoder.encode(&picture.view(), tiles, out)
        })
    }

    fn check(&mut self) -> Result<()> {
        let lengths = Some(self.messages.iter().map(Vec::len).collect());
        if self.proven != lengths {
            self.decode()?;
            self.proven = lengths;
        }
        Ok(())
    }
}

/// Draws a scene and serves it. For memory, since the drawing would spoil a timing.
pub(super) struct SceneJob<'a> {
    scene: &'a Scene,
    frames: u32,
    output: Output,
    pub(super) picture: ImageBuf,
    pub(super) server: Server,
    /// Without the drawing.
    pub(super) encoding_time: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Kept,
    /// So that it does not count as the server's memory. Only a run that keeps it can be checked.
    Dropped,
}

impl<'a> SceneJob<'a> {
    pub(super) fn new(scene: &'a Scene, frames: u32, picture: ImageBuf, output: Output) -> Self {
        Self {
            scene,
            frames,
            output,
            picture,
            server: Server::new(),
            encoding_time: Duration::ZERO,
        }
    }
}

impl Job for SceneJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.server = Server::new();
        self.encoding_time = Duration::ZERO;
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        for frame in 0..self.frames {
            self.scene.draw(frame, &mut self.picture.view_mut());
            let start = Instant::now();
            self.server.show(&self.picture.view(), None)?;
            self.encoding_time += start.elapsed();
            if self.output == Output::Dropped {
                self.server.messages.clear();
            }
        }
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        match self.output {
            Output::Kept => ensure_ends_with(&self.server, &self.picture),
            Output::Dropped => Ok(()),
        }
    }
}

/// Fails unless what `server` has sent leaves a client showing `picture`.
pub(super) fn ensure_ends_with(server: &Server, picture: &ImageBuf) -> Result<()> {
    let mut client = ours::client::Client::new();
    client.play(&server.messages, &mut |_| Ok(()))?;
    let psnr = Difference::between(&client.output()?, &picture.view())?.psnr();
    ensure!(psnr >= LEAST_PSNR, "the last frame has {psnr:.2} dB");
    Ok(())
}
