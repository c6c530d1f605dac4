//! Captures of loopback connections, decoded by the `rdpgfx` command.

mod command;
mod negotiated;
mod plain_text;
mod relay;
mod security;
mod tap;

use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Result, ensure};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Size};
use rdpgfx_scene::Scene;

use self::command::Rdpgfx;
use self::tap::Tap;
use super::programs::{ExampleClient, ExampleServer, PASSWORD, Screen, ShadowServer, xfreerdp};
use crate::harness::Checks;
use crate::inputs::Corpus;

/// Neither side is a whole number of tiles.
const SIZE: Size = Size::new(1000, 620);
const EXACT: f64 = f64::INFINITY;
/// The shadow server codes the screen with loss. Another frame of the scene is under 25 dB.
const LEAST_SHADOW_PSNR: f64 = 30.0;
/// Two RemoteFX decoders round differently.
const LEAST_WAVELET_PSNR: f64 = 48.0;
const CAPTURE: &str = "capture.pcap";
const KEYS: &str = "keys.txt";

/// The arguments of FreeRDP's two programs, and what the capture must then hold.
struct Case {
    name: &'static str,
    server: &'static [&'static str],
    client: &'static [&'static str],
    /// Rows of `rdpgfx inspect`.
    rows: &'static [&'static str],
    /// Against the client's own window.
    least_psnr: f64,
}

/// There is none for NSCodec: asked for that, the shadow server 3.10 sends Planar.
const SHADOW_CASES: [Case; 4] = [
    Case {
        name: "channel",
        server: &[],
        client: &["/gfx"],
        rows: &["EndFrame"],
        least_psnr: LEAST_WAVELET_PSNR,
    },
    Case {
        name: "remotefx",
        server: &["-gfx"],
        client: &["/rfx"],
        rows: &["SurfaceBits", "RemoteFX"],
        least_psnr: LEAST_WAVELET_PSNR,
    },
    Case {
        name: "planar",
        server: &["-gfx", "-rfx", "-nsc"],
        client: &["/bpp:32"],
        rows: &["BitmapData", "Planar"],
        least_psnr: EXACT,
    },
    Case {
        name: "rle",
        server: &["-gfx", "-rfx", "-nsc"],
        client: &["/bpp:16"],
        rows: &["BitmapData", "Interleaved RLE"],
        least_psnr: EXACT,
    },
];

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    checks.check("capture/our-server/xfreerdp", our_server);
    checks.check("capture/our-server/our-client", our_client);
    for case in &SHADOW_CASES {
        checks.check(&format!("capture/shadow/{}", case.name), || shadow(case));
    }
    security::suite(checks);
    plain_text::suite(checks, corpus)
}

fn scene() -> Result<ImageBuf> {
    let mut picture = ImageBuf::new(SIZE, PixelFormat::Bgrx)?;
    Scene::new(SIZE)?.draw(0, &mut picture.view_mut());
    Ok(picture)
}

fn psnr(first: &ImageBuf, second: &ImageBuf) -> Result<f64> {
    Ok(Difference::between(&first.view(), &second.view())?.psnr())
}

fn figure(psnr: f64) -> String {
    if psnr == EXACT { "exact".to_owned() } else { format!("{psnr:.1} dB") }
}

/// Captures FreeRDP's client until it shows `picture`, and gives a screenshot of its window.
fn watch(
    server: SocketAddr,
    folder: &Path,
    arguments: &[&str],
    picture: &ImageBuf,
    least_psnr: f64,
) -> Result<ImageBuf> {
    let screen = Screen::start(SIZE)?;
    let tap = Tap::start(server, &folder.join(CAPTURE))?;
    let secrets = format!("/tls:secrets-file:{}", folder.join(KEYS).display());
    let mut client =
        xfreerdp(&screen, tap.address(), PASSWORD, |it| it.args(arguments).arg(secrets))?;
    screen.wait_for_picture(&mut client, &picture.view(), least_psnr)?;
    let window = screen.screenshot()?;
    drop(client);
    tap.finish()?;
    Ok(window)
}

/// The capture's last frame, which its extract must end in too.
fn decode(rdpgfx: &Rdpgfx<'_>) -> Result<ImageBuf> {
    let mut last = rdpgfx.frames(&[CAPTURE, "--keylog", KEYS, "--frames", "last"])?;
    rdpgfx.run(&["extract", CAPTURE, "--keylog", KEYS, "-o", "extract.gfx"])?;
    let extracted = rdpgfx.frames(&["extract.gfx", "--frames", "last"])?;
    ensure!(extracted == last, "the extract ends in another frame");
    Ok(last.swap_remove(0))
}

fn our_server() -> Result<String> {
    let pictures = [scene()?];
    let server = ExampleServer::start(&pictures, |command| command.arg("--lossless"))?;
    let rdpgfx = Rdpgfx::within(server.process.home())?;
    watch(server.address, server.process.home(), &[], &pictures[0], EXACT)?;
    let psnr = psnr(&decode(&rdpgfx)?, &pictures[0])?;
    ensure!(psnr == EXACT, "the last frame has {psnr:.1} dB");
    let refusal = rdpgfx.frames(&[CAPTURE]).err().map(|error| error.to_string());
    ensure!(refusal.is_some_and(|words| words.contains("--keylog")), "no word of the key log");
    Ok("the source exactly, from the extract too; without secrets, a remedy".to_owned())
}

/// The moving scene, always through the relay, so that it too stays tested.
fn our_client() -> Result<String> {
    const FRAMES: usize = 8;
    let server = ExampleServer::start(&[], |command| command)?;
    let folder = server.process.home();
    let rdpgfx = Rdpgfx::within(folder)?;
    let tap = Tap::relay(server.address, &folder.join(CAPTURE))?;
    let client = ExampleClient::run(tap.address(), PASSWORD, |command| {
        command.args(["--frames", &FRAMES.to_string()]).env("SSLKEYLOGFILE", folder.join(KEYS))
    })?;
    ensure!(client.succeeded, client.process.last_words());
    tap.finish()?;
    let frames = rdpgfx.frames(&[CAPTURE, "--keylog", KEYS, "--frames", &format!("1-{FRAMES}")])?;
    let saved = client.frames();
    ensure!(
        [frames.len(), saved.len()] == [FRAMES; 2],
        "{} and {} frames",
        frames.len(),
        saved.len()
    );
    for (number, (frame, saved)) in (1..).zip(frames.iter().zip(&saved)) {
        ensure!(
            psnr(frame, saved)? == EXACT,
            "frame {number} is not the one that the client saved"
        );
    }
    Ok(format!("the {FRAMES} frames that the client saved, exactly"))
}

fn shadow(case: &Case) -> Result<String> {
    let picture = scene()?;
    let screen = Screen::start(SIZE)?;
    screen.paint(&picture.view())?;
    let server = ShadowServer::start(&screen, |command| command.args(case.server))?;
    let folder = server.process.home();
    let rdpgfx = Rdpgfx::within(folder)?;
    let window = watch(server.address, folder, case.client, &picture, LEAST_SHADOW_PSNR)?;

    let report = rdpgfx.run(&["inspect", CAPTURE, "--keylog", KEYS])?;
    let tables = report.rsplit_once("\nPDU ").map_or("", |(_, tables)| tables);
    for row in case.rows {
        ensure!(tables.lines().any(|line| line.starts_with(row)), "no {row} in:\n{tables}");
    }
    let last = &decode(&rdpgfx)?;
    let to_window = psnr(last, &window)?;
    let to_source = psnr(last, &picture)?;
    let figures =
        format!("against FreeRDP's window {}, the source {}", figure(to_window), figure(to_source));
    ensure!(to_window >= case.least_psnr && to_source >= LEAST_SHADOW_PSNR, figures);
    Ok(figures)
}
