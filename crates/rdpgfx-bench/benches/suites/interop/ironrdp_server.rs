//! FreeRDP's client on loopback, and a server built on `ironrdp-server` with our encoder.

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Point, Rect, Size};
use rdpgfx_scene::Scene;

use super::programs::{ExampleServer, PASSWORD, Screen, xfreerdp};
use crate::harness::Checks;
use crate::inputs::Corpus;

/// The example's slides and pointer.
const SMALL: Size = Size::new(500, 310);
const LARGE: Size = Size::new(640, 400);
const POINTER_SIDE: u32 = 16;
const MAGENTA: Color = Color::rgb(255, 0, 255);

const ACKNOWLEDGED: &str = "frames acknowledged: ";
const EXACT: f64 = f64::INFINITY;

pub(super) fn suite(checks: &mut Checks, _: &Corpus) -> Result<()> {
    checks.check("live/ironrdp-server/graphics", graphics);
    checks.check("live/ironrdp-server/without-graphics", without_graphics);
    Ok(())
}

/// The screen with a slide in its corner and the pointer in its middle.
fn screen_with(slide: Size) -> Result<ImageBuf> {
    let mut picture = ImageBuf::new(LARGE, PixelFormat::Bgrx)?;
    Scene::new(slide)?.draw(0, &mut picture.view_mut().into_crop(slide.bounds())?);
    let middle = Point::new(LARGE.width / 2, LARGE.height / 2);
    picture.view_mut().fill(Rect::at(middle, Size::new(POINTER_SIDE, POINTER_SIDE)), MAGENTA);
    Ok(picture)
}

fn graphics() -> Result<String> {
    let mut server = ExampleServer::slides()?;
    let screen = Screen::with_pointer(LARGE)?;
    let mut client = xfreerdp(&screen, server.address, PASSWORD, |command| command)?;
    for slide in [SMALL, LARGE] {
        let shown = screen.wait_for_picture(&mut client, &screen_with(slide)?.view(), EXACT);
        shown.with_context(|| server.process.last_words())?;
    }
    let frames = server.process.wait_for("two acknowledgements", |server| {
        let log = server.log();
        let counts = log.lines().filter_map(|line| line.strip_prefix(ACKNOWLEDGED)?.parse().ok());
        Ok(counts.max().filter(|frames: &u64| *frames >= 2))
    })?;
    Ok(format!("exact with the pointer, also after a resize; {frames} frames acknowledged"))
}

/// FreeRDP opens the channel only at 32 bits a pixel.
fn without_graphics() -> Result<String> {
    let server = ExampleServer::slides()?;
    let screen = Screen::with_pointer(LARGE)?;
    let mut client = xfreerdp(&screen, server.address, PASSWORD, |it| it.arg("/bpp:24"))?;
    let shown = screen.wait_for_picture(&mut client, &screen_with(LARGE)?.view(), EXACT);
    shown.with_context(|| server.process.last_words())?;
    ensure!(!server.process.log().contains(ACKNOWLEDGED), "the client used the graphics channel");
    Ok("exact with the pointer, after a resize".to_owned())
}
