//! FreeRDP's client, and a server in C that has its connection from FreeRDP and its graphics from us.

use anyhow::{Context, Result, bail, ensure};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Point, Rect, Size};

use super::live::{EXACT, figure, scene};
use super::programs::{CServer, PASSWORD, Screen, XConnection, xfreerdp};
use crate::harness::Checks;
use crate::inputs::Corpus;

const SQUARE_SIDE: u32 = 64;
const SQUARE_COLOR: Color = Color::rgb(0xff, 0x80, 0x00);
/// The server sends no more than this without an acknowledgement.
const MOST_IN_FLIGHT: u64 = 3;

pub(super) fn suite(checks: &mut Checks, _: &Corpus) -> Result<()> {
    checks.check("live/c-host/auto", || shown("auto", &[], 38.0));
    checks.check("live/c-host/h264", || shown("h264", &["/gfx:AVC420"], 30.0));
    checks.check("live/c-host/pointer-and-resize", pointer_and_resize);
    Ok(())
}

/// The screen once the square has come to rest in the middle of a `window` in the screen's corner.
fn at_rest(wallpaper: &ImageBuf, window: Size) -> Result<ImageBuf> {
    let mut screen = ImageBuf::new(wallpaper.size(), PixelFormat::Bgrx)?;
    let shown = wallpaper.view().crop(Rect::new(0, 0, window.width, window.height))?;
    screen.view_mut().copy_from(&shown, Point::new(0, 0));
    let left = (window.width - SQUARE_SIDE) / 2;
    let top = (window.height - SQUARE_SIDE) / 2;
    screen.view_mut().fill(Rect::new(left, top, SQUARE_SIDE, SQUARE_SIDE), SQUARE_COLOR);
    Ok(screen)
}

/// The square crosses the picture, the client acknowledges every frame, and the server ends cleanly
/// with the client still connected.
fn shown(mode: &str, theirs: &[&str], least_psnr: f64) -> Result<String> {
    let wallpaper = scene(0)?;
    let mut server = CServer::start(&wallpaper, mode)?;
    let screen = Screen::start(wallpaper.size())?;
    let mut client = xfreerdp(&screen, server.address, PASSWORD, |command| command.args(theirs))?;

    // The server says this when it has nothing left to send and no frame is in flight.
    let report = server.process.wait_for_line("at rest: ")?;
    let numbers: Vec<u64> = report.split(' ').filter_map(|word| word.parse().ok()).collect();
    let [frames, replies, _bytes] = numbers[..] else { bail!("cannot read `{report}`") };
    // One reply is the capabilities. A client that suspends its acknowledgements sends too few.
    ensure!(frames > MOST_IN_FLIGHT && replies > frames, "only {report}");

    let expected = at_rest(&wallpaper, wallpaper.size())?;
    let psnr = screen.wait_for_picture(&mut client, &expected.view(), least_psnr);
    let psnr = psnr.with_context(|| server.process.last_words())?;
    ensure!(server.process.stop()?.success(), server.process.last_words());
    Ok(format!("screenshot: {}; {frames} frames, all acknowledged", figure(psnr)))
}

fn pointer_and_resize() -> Result<String> {
    const SMALLER: Size = Size::new(810, 500);
    const WHITE: u32 = 0xffff_ffff;
    /// Two bars of 21 pixels that share one.
    const CROSS_PIXELS: usize = 41;
    let wallpaper = scene(0)?;
    let server = CServer::start(&wallpaper, "lossless")?;
    let screen = Screen::start(wallpaper.size())?;
    let mut client =
        xfreerdp(&screen, server.address, PASSWORD, |it| it.arg("/dynamic-resolution"))?;
    screen.wait_for_picture(&mut client, &at_rest(&wallpaper, wallpaper.size())?.view(), EXACT)?;

    let display = XConnection::open(&screen)?;
    let white = display.pointer()?.into_iter().filter(|&pixel| pixel == WHITE).count();
    ensure!(white == CROSS_PIXELS, "the pointer has {white} white pixels, not {CROSS_PIXELS}");

    display.resize_window(SMALLER)?;
    let psnr = screen.wait_for_picture(&mut client, &at_rest(&wallpaper, SMALLER)?.view(), EXACT);
    psnr.with_context(|| server.process.last_words())?;
    Ok("the pointer is the cross; screenshots before and after a resize are exact".to_owned())
}
