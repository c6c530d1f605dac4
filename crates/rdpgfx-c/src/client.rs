//! The client: the channel's messages in, pixels and replies out.

use std::mem::MaybeUninit;
use std::time::Duration;

use rdpgfx::Size;
use rdpgfx::client::{Client, Event};

use crate::buffers::{LentRects, RdpgfxBytes, RdpgfxRects, array, give, lend_message};
use crate::event::*;
use crate::failure::{create, guard, release, required};
use crate::image::RdpgfxImage;
use crate::options::{RdpgfxSettings, or_default};
use crate::status::*;

/// The client's end of the graphics channel.
#[derive(Debug)]
pub struct RdpgfxClient {
    inner: Client,
    event: RdpgfxEvent,
    damage: LentRects,
}

/// Makes a client. Its first message, the capabilities, is ready to be taken.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_client_new(
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxClient>>,
) -> RdpgfxStatus {
    create(out, || {
        let inner = Client::new(or_default(settings).client());
        Ok(RdpgfxClient { inner, event: RdpgfxEvent::default(), damage: LentRects::default() })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_client_free(handle: Option<Box<RdpgfxClient>>) {
    release(handle);
}

/// Takes one whole message of the server's. Then take the events, which decodes it. `now_us` may
/// count from any moment, and may stand still.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_client_receive(
    client: Option<&mut RdpgfxClient>,
    data: *const u8,
    length: usize,
    now_us: u64,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let message = unsafe { array(data, length, "data") }?;
        required(client, "client")?.inner.receive(message, Duration::from_micros(now_us))?;
        Ok(RDPGFX_OK)
    })
}

/// Decodes up to the next event and lends it, or returns `RDPGFX_NONE`. An error tells of one PDU
/// that was lost: go on calling.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_client_next_event(
    client: Option<&mut RdpgfxClient>,
    out: Option<&mut MaybeUninit<*const RdpgfxEvent>>,
) -> RdpgfxStatus {
    guard(|| {
        let client = required(client, "client")?;
        let out = required(out, "out")?;
        while let Some(event) = client.inner.next_event() {
            client.event = match event? {
                Event::FrameEnded { frame, .. } => {
                    RdpgfxEvent::new(RDPGFX_EVENT_FRAME, client.inner.output_size(), frame.0.into())
                }
                Event::OutputResized { size, .. } => {
                    RdpgfxEvent::new(RDPGFX_EVENT_RESIZED, size, 0)
                }
                Event::CapabilitiesConfirmed { capabilities, .. } => {
                    let version = capabilities.map_or(0, |it| it.version.number());
                    RdpgfxEvent::new(RDPGFX_EVENT_OPENED, Size::default(), version.into())
                }
                _ => continue,
            };
            out.write(&client.event);
            return Ok(RDPGFX_OK);
        }
        Ok(RDPGFX_NONE)
    })
}

/// Brings your picture of the output up to date, and lends what changed, unless `out` is NULL. Give
/// the same picture each time: only changes are drawn, or all after a change of size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_client_compose(
    client: Option<&mut RdpgfxClient>,
    image: Option<&RdpgfxImage>,
    out: Option<&mut MaybeUninit<RdpgfxRects>>,
) -> RdpgfxStatus {
    guard(|| {
        let client = required(client, "client")?;
        // SAFETY: the caller lends the image's buffer for this call.
        let mut image = unsafe { required(image, "image")?.view_mut() }?;
        give(out, client.damage.lend(client.inner.compose(&mut image)));
        Ok(RDPGFX_OK)
    })
}

/// Has the next composition draw everything, as another buffer needs.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_client_invalidate(client: Option<&mut RdpgfxClient>) -> RdpgfxStatus {
    guard(|| {
        required(client, "client")?.inner.invalidate_output();
        Ok(RDPGFX_OK)
    })
}

/// Lends the next message for the server, or returns `RDPGFX_NONE`.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_client_next_message(
    client: Option<&mut RdpgfxClient>,
    out: Option<&mut MaybeUninit<RdpgfxBytes>>,
) -> RdpgfxStatus {
    guard(|| {
        let out = required(out, "out")?;
        Ok(lend_message(required(client, "client")?.inner.next_message(), out))
    })
}
