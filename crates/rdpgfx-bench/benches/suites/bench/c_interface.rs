//! The exported C functions beside the Rust calls that they wrap. Each run starts from a new handle.

use std::mem::MaybeUninit;
use std::time::Duration;
use std::{ptr, slice};

use anyhow::{Result, ensure};
use rdpgfx_c::*;
use rdpgfx_client::{Client, ClientOptions, Event};
use rdpgfx_pixels::{ImageBuf, ImageMut, PixelFormat, Size};
use rdpgfx_server::{Capabilities, CapabilityFlags, Server, Version};

use crate::harness::{Case, Comparison, Implementation, Job, Report, Threads};
use crate::inputs::Corpus;

const TIMES_RUST: Option<f64> = Some(0.971);

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    let picture = || ImageBuf::copy_of(&corpus.screen("windows.png").view(), PixelFormat::Bgrx);
    report.case("c-interface/server/windows", |case| {
        let picture = &picture()?;
        compare(case, &|out| serve_in_rust(picture, out), &|out| serve_in_c(picture, out))
    });
    report.case("c-interface/client/windows", |case| {
        let picture = picture()?;
        let mut server = recording_server(&picture)?;
        let messages = std::iter::from_fn(|| server.next_message().map(<[u8]>::to_vec));
        let messages = &messages.collect::<Vec<_>>();
        let size = picture.size();
        compare(case, &|out| show_in_rust(messages, size, out), &|out| {
            show_in_c(messages, size, out)
        })
    });
}

type Work<'a> = &'a (dyn Fn(&mut Vec<u8>) -> Result<()> + Sync);

struct SameBytes<'a> {
    work: Work<'a>,
    output: Vec<u8>,
    expected: &'a [u8],
}

impl Job for SameBytes<'_> {
    fn reset(&mut self) -> Result<()> {
        self.output.clear();
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        (self.work)(&mut self.output)
    }

    fn check(&mut self) -> Result<()> {
        ensure!(self.output == self.expected, "the output is not that of the Rust calls");
        Ok(())
    }
}

fn compare<'a>(case: &mut Case<'_>, in_rust: Work<'a>, in_c: Work<'a>) -> Result<()> {
    let mut expected = Vec::new();
    in_rust(&mut expected)?;
    let job = |work| SameBytes { work, output: Vec::new(), expected: &expected };
    let mut comparison = Comparison::default();
    comparison.ours(Threads::One, job(in_c));
    comparison.peer(Implementation::RustCalls, Threads::One, TIMES_RUST, job(in_rust));
    case.compare(comparison)
}

fn recording_server(picture: &ImageBuf) -> Result<Server> {
    let mut server = Server::default();
    server.open(Capabilities::new(Version::V10_7, CapabilityFlags::AVC_DISABLED));
    server.update(&picture.view(), None, Duration::ZERO)?;
    Ok(server)
}

fn serve_in_rust(picture: &ImageBuf, out: &mut Vec<u8>) -> Result<()> {
    let mut server = recording_server(picture)?;
    while let Some(message) = server.next_message() {
        out.extend_from_slice(message);
    }
    Ok(())
}

fn screen(size: Size, pixels: &mut Vec<u8>) -> Result<ImageMut<'_>> {
    pixels.resize(size.area() as usize * 4, 0);
    Ok(ImageMut::new(pixels, size, size.width as usize * 4, PixelFormat::Bgrx)?)
}

fn show_in_rust(messages: &[Vec<u8>], size: Size, out: &mut Vec<u8>) -> Result<()> {
    let mut screen = screen(size, out)?;
    let mut client = Client::new(ClientOptions::default());
    for message in messages {
        client.receive(message, Duration::ZERO)?;
        while let Some(event) = client.next_event() {
            if let Event::FrameEnded { .. } = event? {
                client.compose(&mut screen);
            }
        }
    }
    Ok(())
}

/// Whether a call gave something.
fn gave(status: RdpgfxStatus) -> Result<bool> {
    ensure!(status >= 0, "a call returned {status}");
    Ok(status == RDPGFX_OK)
}

fn serve_in_c(picture: &ImageBuf, out: &mut Vec<u8>) -> Result<()> {
    let image = RdpgfxImage::from(picture.view());
    let mut server = MaybeUninit::uninit();
    let mut message = MaybeUninit::uninit();
    gave(rdpgfx_server_new(None, Some(&mut server)))?;
    // SAFETY: each output is read after its call succeeded, and before the next call on the
    // handle. The picture outlives the update.
    unsafe {
        let server = server.assume_init();
        gave(rdpgfx_server_open_recording(server.as_mut()))?;
        gave(rdpgfx_server_update(server.as_mut(), Some(&image), ptr::null(), 0, 0, None))?;
        while gave(rdpgfx_server_next_message(server.as_mut(), Some(&mut message)))? {
            let RdpgfxBytes { data, length } = message.assume_init();
            out.extend_from_slice(slice::from_raw_parts(data, length));
        }
        rdpgfx_server_free(Some(Box::from_raw(server)));
    }
    Ok(())
}

fn show_in_c(messages: &[Vec<u8>], size: Size, out: &mut Vec<u8>) -> Result<()> {
    let mut image = RdpgfxImage::from(screen(size, out)?.view());
    image.data = out.as_mut_ptr();
    let mut client = MaybeUninit::uninit();
    let mut event = MaybeUninit::uninit();
    gave(rdpgfx_client_new(None, Some(&mut client)))?;
    // SAFETY: each output is read after its call succeeded, and before the next call on the
    // handle. The messages and `out` outlive the calls, and nothing else uses `out`.
    unsafe {
        let client = client.assume_init();
        for message in messages {
            gave(rdpgfx_client_receive(client.as_mut(), message.as_ptr(), message.len(), 0))?;
            while gave(rdpgfx_client_next_event(client.as_mut(), Some(&mut event)))? {
                if (*event.assume_init()).kind == RDPGFX_EVENT_FRAME {
                    gave(rdpgfx_client_compose(client.as_mut(), Some(&image), None))?;
                }
            }
        }
        rdpgfx_client_free(Some(Box::from_raw(client)));
    }
    Ok(())
}
