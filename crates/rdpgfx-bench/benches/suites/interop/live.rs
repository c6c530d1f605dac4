//! Whole connections on loopback: the examples of rdpgfx-ironrdp, and FreeRDP's programs.

use anyhow::{Context, Result, ensure};
use rdpgfx_client::{Client, ClientOptions, Event};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Size};
use rdpgfx_scene::Scene;

use super::programs::{ExampleClient, ExampleServer, PASSWORD, Screen, ShadowServer, xfreerdp};
use super::strict::require_no_findings;
use crate::harness::Checks;
use crate::inputs::Corpus;

/// Neither side is a whole number of tiles.
const SIZE: Size = Size::new(1000, 620);
pub(super) const EXACT: f64 = f64::INFINITY;
/// The shadow server codes the screen with loss, except in Planar.
const LEAST_SHADOW_PSNR: f64 = 35.0;

pub(super) fn suite(checks: &mut Checks, _: &Corpus) -> Result<()> {
    checks.check("live/server/lossless", || shown(&["--lossless"], &[], EXACT));
    checks.check("live/server/defaults", || shown(&[], &[], 38.0));
    checks.check("live/server/h264", || shown(&["--h264"], &["/gfx:AVC420"], 30.0));
    checks.check("live/server/wrong-password", || refused("guess", &[], "login refused"));
    checks.check("live/server/without-nla", || refused(PASSWORD, &["/sec:tls"], "refused"));
    checks.check("live/server/client-leaves", client_leaves);
    checks.check("live/client/shadow/h264", shadow_h264);
    let without_h264 = ["-gfx-avc420", "-gfx-avc444"];
    checks.check("live/client/shadow/without-h264", || shadow(&without_h264, LEAST_SHADOW_PSNR));
    let planar = ["-gfx-avc420", "-gfx-avc444", "-gfx-progressive", "-gfx-rfx"];
    checks.check("live/client/shadow/planar", || shadow(&planar, EXACT));
    checks.check("live/client/our-server", our_server);
    checks.check("live/client/wrong-fingerprint", wrong_fingerprint);
    Ok(())
}

pub(super) fn scene(frame: u32) -> Result<ImageBuf> {
    let mut picture = ImageBuf::new(SIZE, PixelFormat::Bgrx)?;
    Scene::new(SIZE)?.draw(frame, &mut picture.view_mut());
    Ok(picture)
}

fn psnr(first: &ImageBuf, second: &ImageBuf) -> Result<f64> {
    Ok(Difference::between(&first.view(), &second.view())?.psnr())
}

pub(super) fn figure(psnr: f64) -> String {
    if psnr == EXACT { "exact".to_owned() } else { format!("{psnr:.1} dB") }
}

/// FreeRDP's window shows one picture, and then the next.
fn shown(ours: &[&str], theirs: &[&str], least_psnr: f64) -> Result<String> {
    let pictures = [scene(0)?, scene(40)?];
    let server = ExampleServer::start(&pictures, |command| command.args(ours))?;
    let screen = Screen::start(SIZE)?;
    let mut client = xfreerdp(&screen, server.address, PASSWORD, |command| command.args(theirs))?;
    let mut figures = Vec::new();
    for picture in &pictures {
        let psnr = screen.wait_for_picture(&mut client, &picture.view(), least_psnr);
        figures.push(figure(psnr.with_context(|| server.process.last_words())?));
    }
    Ok(format!("screenshots: {}", figures.join(", then ")))
}

/// FreeRDP is turned away, and then let in by the same server once it logs in properly.
fn refused(password: &str, theirs: &[&str], reason: &str) -> Result<String> {
    let pictures = [scene(0)?];
    let mut server = ExampleServer::start(&pictures, |command| command.arg("--lossless"))?;
    let screen = Screen::start(SIZE)?;
    let mut client = xfreerdp(&screen, server.address, password, |command| command.args(theirs))?;
    let status = client.finish()?;
    ensure!(!status.success(), "the client succeeded");
    server.process.wait_for_line(reason)?;
    ensure!(!server.process.log().contains("logged in"), server.process.last_words());

    let mut client = xfreerdp(&screen, server.address, PASSWORD, |command| command)?;
    screen.wait_for_picture(&mut client, &pictures[0].view(), EXACT)?;
    server.process.wait_for_line("logged in")?;
    Ok(format!("refused ({status}); a proper login then gets the picture"))
}

fn client_leaves() -> Result<String> {
    let pictures = [scene(0)?];
    let mut server = ExampleServer::start(&pictures, |command| command.arg("--lossless"))?;
    for _ in 0..2 {
        let screen = Screen::start(SIZE)?;
        let mut client = xfreerdp(&screen, server.address, PASSWORD, |command| command)?;
        screen.wait_for_picture(&mut client, &pictures[0].view(), EXACT)?;
        drop(client);
        server.process.wait_for_line("left")?;
    }
    Ok("the next client's screenshot is exact too".to_owned())
}

fn shadow(theirs: &[&str], least_psnr: f64) -> Result<String> {
    let picture = scene(0)?;
    let screen = Screen::start(SIZE)?;
    screen.paint(&picture.view())?;
    let server = ShadowServer::start(&screen, |command| command.args(theirs))?;
    let client = ExampleClient::run(server.address, PASSWORD, |it| it.args(["--frames", "1"]))?;
    let frames = saved_frames(&client).with_context(|| server.process.last_words())?;
    let psnr = psnr(&frames[0], &picture)?;
    ensure!(psnr >= least_psnr, "{psnr:.1} dB, under {least_psnr}");
    Ok(format!("{}; the recording replays to the same frame", figure(psnr)))
}

/// The shadow server's AVC444 is coarse, so FreeRDP's own client sets the standard.
fn shadow_h264() -> Result<String> {
    const RECOGNISABLE: f64 = 25.0;
    let picture = scene(0)?;
    let screen = Screen::start(SIZE)?;
    let window = Screen::start(SIZE)?;
    screen.paint(&picture.view())?;
    let server = ShadowServer::start(&screen, |command| command)?;
    let mut client = xfreerdp(&window, server.address, PASSWORD, |it| it.arg("/gfx:AVC444"))?;
    let theirs = window.wait_for_picture(&mut client, &picture.view(), RECOGNISABLE)?;
    Ok(format!("{}; FreeRDP's client gets {}", shadow(&[], theirs - 0.5)?, figure(theirs)))
}

/// More frames of the moving scene than the server sends without acknowledgements.
fn our_server() -> Result<String> {
    const FRAMES: usize = 8;
    let mut server = ExampleServer::start(&[], |command| command)?;
    let fingerprint = server.process.wait_for_line("SHA-256 ")?;
    let secrets = server.process.home().join("secrets");
    let client = ExampleClient::run(server.address, PASSWORD, |command| {
        command.args(["--frames", &FRAMES.to_string(), "--fingerprint", &fingerprint]);
        command.env("SSLKEYLOGFILE", &secrets)
    })?;
    let frames = saved_frames(&client)?;
    require_no_findings(&client.recording()?)?;
    ensure!(frames.len() == FRAMES, "{} frames, not {FRAMES}", frames.len());
    ensure!(frames[0] != frames[FRAMES - 1], "the scene stands still");
    ensure!(std::fs::read_to_string(secrets)?.contains("CLIENT_"), "no TLS secrets were written");
    Ok(format!("{FRAMES} frames; the recording replays to the same"))
}

fn wrong_fingerprint() -> Result<String> {
    let server = ExampleServer::start(&[], |command| command)?;
    let other = "00".repeat(32);
    let client =
        ExampleClient::run(server.address, PASSWORD, |it| it.args(["--fingerprint", &other]))?;
    let refused = !client.succeeded && client.process.log().contains("not that of --fingerprint");
    ensure!(refused, client.process.last_words());
    ensure!(!server.process.log().contains("logged in"), server.process.last_words());
    Ok("the client does not log in".to_owned())
}

/// The frames of a client that succeeded: at least one, and the same as its recording gives.
fn saved_frames(client: &ExampleClient) -> Result<Vec<ImageBuf>> {
    ensure!(client.succeeded, client.process.last_words());
    let frames = client.frames();
    let mut replay = Client::new(ClientOptions::default().openh264());
    let mut output = ImageBuf::default();
    let mut replayed = 0;
    for message in client.recording()? {
        replay.receive(&message, Default::default())?;
        while let Some(event) = replay.next_event() {
            if let Event::FrameEnded { .. } = event? {
                replay.compose_resized(&mut output)?;
                let frame = frames.get(replayed).context("a recorded frame was not saved")?;
                ensure!(psnr(frame, &output)? == EXACT, "frame {replayed} replays differently");
                replayed += 1;
            }
        }
    }
    ensure!(replayed > 0 && replayed == frames.len(), "{replayed} of {} frames", frames.len());
    Ok(frames)
}
