//! The server's automatic encoder, watched by FreeRDP's client and by ours.

use std::num::NonZeroU64;

use anyhow::{Result, ensure};
use rdpgfx_pdu::CacheLimits;
use rdpgfx_pixels::{BYTES_PER_PIXEL, ImageBuf, PixelFormat, Rect, Size, tile};
use rdpgfx_scene::Scene;
use rdpgfx_server::{Capabilities, CapabilityFlags, ServerOptions, Version};
use rdpgfx_testkit::{PictureKind, picture};

use super::client::every_frame;
use super::strict::require_no_findings;
use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::peers::ours::server::{PICTURES_PER_SECOND, Server};
use crate::sequence::{Fidelity, LEAST_FRAME_PSNR, LEAST_PSNR, RECORDINGS, SCREENS, Sequence};
use crate::streams::file_size;
use crate::tolerance::Distance;

/// Neither side is a whole number of tiles.
const SIZE: Size = Size::new(1000, 620);
const FRAMES: u32 = 45;
/// Ten seconds of a still screen.
const MOST_PICTURES_TO_SETTLE: usize = 300;

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    for name in RECORDINGS.into_iter().chain(SCREENS) {
        let check = || reencode(&Sequence::load(corpus, name)?);
        checks.check(&format!("server/reencode/{name}"), check);
    }
    checks.check("server/scene/defaults", || Run::of_scene(Server::new())?.judge(Distance::FRAME));
    checks.check("server/scene/lossless", lossless);
    checks.check("server/scene/unproven-forms", unproven_forms);
    checks.check("server/scene/thin-client", thin_client);
    checks.check("server/scene/small-cache", small_cache);
    checks.check("server/scene/low-bitrate", low_bitrate);
    checks.check("server/scene/two-monitors", two_monitors);
    checks.check("server/scene/resize", resize);
    checks.check("server/scene/openh264", openh264);
    Ok(())
}

fn reencode(sequence: &Sequence) -> Result<String> {
    let messages = sequence.encode(ServerOptions::default())?;
    require_no_findings(&messages)?;
    let fidelity = Fidelity::in_freerdp(&messages, &sequence.pictures)?;
    let frames = sequence.pictures.len();
    let bytes = file_size(&messages);
    let mut figures = format!("{frames} frames, {bytes} bytes; {fidelity}");
    if let Some(windows) = sequence.windows_bytes {
        let share = bytes as f64 / windows as f64;
        figures += &format!("; {share:.3} of Windows' {windows} bytes, whence the pictures");
        ensure!(bytes < windows, "not smaller than Windows: {figures}");
        ensure!(fidelity.whole >= LEAST_PSNR, "under {LEAST_PSNR} dB: {figures}");
        let least = LEAST_FRAME_PSNR;
        ensure!(fidelity.worst_frame >= least, "a frame is under {least} dB: {figures}");
    }
    every_frame(&messages, Distance::FRAME)?;
    Ok(figures)
}

fn lossless() -> Result<String> {
    let options = ServerOptions::default().lossless(true);
    let mut run = Run::of_scene(Server::with(options, Server::plain_client()))?;
    let figures = run.judge(Distance::EXACT)?;
    ensure!(run.fidelity()?.whole == f64::INFINITY, "not exact: {figures}");
    Ok(figures)
}

/// The strict checker is left out, since it objects to these forms.
fn unproven_forms() -> Result<String> {
    let mut run = Run::of_scene(Server::plain(ServerOptions::default().unproven_forms(true)))?;
    run.settle()?;
    every_frame(&run.server.messages, Distance::FRAME).map(|agreement| agreement.to_string())
}

fn thin_client() -> Result<String> {
    let client = Capabilities::new(Version::V8, CapabilityFlags::THIN_CLIENT);
    let mut run = Run::of_scene(Server::with(ServerOptions::default(), client))?;
    let figures = run.judge(Distance::FRAME)?;
    ensure!(run.server.count("Progressive") == 0, "a thin client got Progressive");
    Ok(figures)
}

/// A slide show that overfills the cache, and then runs backward.
fn small_cache() -> Result<String> {
    const SLIDES: u64 = 12;
    let flags = CapabilityFlags::AVC_DISABLED | CapabilityFlags::SMALL_CACHE;
    let client = Capabilities::new(Version::V10_7, flags);
    let mut run = Run::new(Server::with(ServerOptions::default(), client));
    for seed in (0..SLIDES).chain((0..SLIDES - 1).rev()) {
        let kind = if seed % 4 == 3 { PictureKind::Interface } else { PictureKind::Photo };
        run.show(picture(kind, SIZE, seed))?;
        // Slides in quick succession would be an animation, which is not cached.
        run.server.pause();
        run.settle()?;
    }
    let figures = run.judge(Distance::FRAME)?;
    let stored = run.server.count("SurfaceToCache");
    let recalled = run.server.count("CacheToSurface");
    let room = CacheLimits::SMALL.bytes / (tile::AREA * BYTES_PER_PIXEL) as u64;
    let cache = format!("{stored} tiles stored in room for {room}, {recalled} recalled");
    ensure!(stored > room && recalled > 0, "eviction was not reached: {cache}");
    Ok(format!("{cache}; {figures}"))
}

fn low_bitrate() -> Result<String> {
    const BITRATE: u64 = 500_000;
    let options = ServerOptions::default().bitrate(NonZeroU64::new(BITRATE));
    let mut run = Run::new(Server::with(options, Server::plain_client()));
    run.play(SIZE, 0..2 * FRAMES)?;
    // The bitrate may be kept by coarser frames as well as by fewer.
    let mut free = Run::new(Server::new());
    free.play(SIZE, 0..2 * FRAMES)?;
    let capacity = BITRATE / 8 * u64::from(2 * FRAMES / PICTURES_PER_SECOND);
    let fits = |run: &Run| file_size(&run.server.messages) as u64 <= capacity + capacity / 5;
    ensure!(!fits(&free), "the scene needs no more than the bitrate");
    ensure!(fits(&run), "{} bytes for a link of {capacity}", file_size(&run.server.messages));
    run.judge(Distance::FRAME)
}

/// The border is off the tile grid, and crosses the dragged window.
fn two_monitors() -> Result<String> {
    let mut server = Server::new();
    let Size { width, height } = SIZE;
    let halves = [Rect::from_edges(0, 0, 510, height), Rect::from_edges(510, 0, width, height)];
    server.inner.set_monitors(&halves);
    let mut run = Run::of_scene(server)?;
    ensure!(run.server.count("MapSurfaceToOutput") == 2, "there are not two monitors");
    run.judge(Distance::FRAME)
}

fn resize() -> Result<String> {
    let mut run = Run::new(Server::new());
    for (step, size) in (0..).zip([SIZE, Size::new(643, 481), Size::new(1280, 720), SIZE]) {
        run.play(size, step * 12..(step + 1) * 12)?;
    }
    run.judge(Distance::FRAME)
}

fn openh264() -> Result<String> {
    let mut run = Run::of_scene(Server::with_h264(ServerOptions::default()))?;
    let pdus = run.server.count("AVC");
    ensure!(pdus > 0, "the video did not go to H.264");
    Ok(format!("{pdus} H.264 PDUs; {}", run.judge(Distance::FRAME)?))
}

/// A server, and the pictures that it has been given.
struct Run {
    server: Server,
    pictures: Vec<ImageBuf>,
    /// For each frame, the index of its picture.
    shown: Vec<usize>,
}

impl Run {
    fn new(server: Server) -> Self {
        Self { server, pictures: Vec::new(), shown: Vec::new() }
    }

    fn of_scene(server: Server) -> Result<Self> {
        let mut run = Self::new(server);
        run.play(SIZE, 0..FRAMES)?;
        Ok(run)
    }

    fn play(&mut self, size: Size, frames: std::ops::Range<u32>) -> Result<()> {
        let scene = Scene::new(size)?;
        for frame in frames {
            let mut picture = ImageBuf::new(size, PixelFormat::Bgrx)?;
            scene.draw(frame, &mut picture.view_mut());
            self.show(picture)?;
        }
        Ok(())
    }

    fn show(&mut self, picture: ImageBuf) -> Result<()> {
        self.pictures.push(picture);
        self.repeat()
    }

    /// Gives the server the last picture again.
    fn repeat(&mut self) -> Result<()> {
        let last = self.pictures.len() - 1;
        if self.server.show(&self.pictures[last].view(), None)? {
            self.shown.push(last);
        }
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        for _ in 0..MOST_PICTURES_TO_SETTLE {
            if self.server.inner.is_settled() {
                break;
            }
            self.repeat()?;
        }
        ensure!(self.server.inner.is_settled(), "a still screen did not settle");
        Ok(())
    }

    fn fidelity(&self) -> Result<Fidelity> {
        require_no_findings(&self.server.messages)?;
        let sources = self.shown.iter().map(|&index| &self.pictures[index]);
        Fidelity::in_freerdp(&self.server.messages, sources)
    }

    /// Once the screen has settled: the clients agree on every frame, and show the last picture.
    fn judge(&mut self, bound: Distance) -> Result<String> {
        self.settle()?;
        let agreement = every_frame(&self.server.messages, bound)?;
        let fidelity = self.fidelity()?;
        let bytes = file_size(&self.server.messages);
        ensure!(fidelity.last_frame >= LEAST_FRAME_PSNR, "settled far off: {fidelity}");
        Ok(format!("{agreement}; {bytes} bytes; {fidelity}"))
    }
}
