//! The server: pictures in, the channel's messages out.

use std::mem::{self, MaybeUninit};
use std::time::{Duration, SystemTime};

use rdpgfx::pdu::{Capabilities, CapabilityFlags, Version};
use rdpgfx::server::{Picture, Server, Update};

use crate::buffers::{
    RdpgfxBytes, RdpgfxRect, RdpgfxRects, array, give, hint, lend_message, rects,
};
use crate::failure::{Failure, Result, create, guard, release, required};
use crate::image::RdpgfxImage;
use crate::options::{RdpgfxSettings, or_default};
use crate::status::*;

/// One of `RDPGFX_UPDATE_*`: what became of a picture.
pub type RdpgfxUpdate = u32;
/// A frame is queued.
pub const RDPGFX_UPDATE_SENT: RdpgfxUpdate = 0;
/// There was nothing to send.
pub const RDPGFX_UPDATE_UNCHANGED: RdpgfxUpdate = 1;
/// The channel is not open, or is behind. The changes will be part of a later frame.
pub const RDPGFX_UPDATE_DEFERRED: RdpgfxUpdate = 2;

/// Any of the bits `RDPGFX_SERVER_EVENT_*`.
pub type RdpgfxServerEvents = u32;
/// The channel has opened, or has other capabilities than before.
pub const RDPGFX_SERVER_EVENT_OPENED: RdpgfxServerEvents = 1;
/// Fewer frames are in flight, so a deferred picture may go now.
pub const RDPGFX_SERVER_EVENT_ACKNOWLEDGED: RdpgfxServerEvents = 2;

/// The server's end of the graphics channel. Times are microseconds on a clock of yours that never
/// runs backward.
#[derive(Debug)]
pub struct RdpgfxServer {
    pub(crate) inner: Server,
    events: RdpgfxServerEvents,
    serves_h264: bool,
}

/// Makes a server that awaits the client's capabilities.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_new(
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxServer>>,
) -> RdpgfxStatus {
    create(out, || {
        let settings = or_default(settings);
        let inner = Server::new(settings.server());
        Ok(RdpgfxServer { inner, events: 0, serves_h264: settings.serves_h264() })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_free(handle: Option<Box<RdpgfxServer>>) {
    release(handle);
}

/// Changes the settings from the next frame on. The level of compression stays.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_configure(
    server: Option<&mut RdpgfxServer>,
    settings: Option<&RdpgfxSettings>,
) -> RdpgfxStatus {
    guard(|| {
        let server = required(server, "server")?;
        server.inner.set_options(or_default(settings).server());
        server.serves_h264 = or_default(settings).serves_h264();
        Ok(RDPGFX_OK)
    })
}

/// Opens the channel at version 10.7 with no client, for a recording. Nobody acknowledges its
/// frames, so raise `RDPGFX_SETTING_MAX_FRAMES_IN_FLIGHT`.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_open_recording(server: Option<&mut RdpgfxServer>) -> RdpgfxStatus {
    guard(|| {
        let server = required(server, "server")?;
        let flags =
            if server.serves_h264 { CapabilityFlags::NONE } else { CapabilityFlags::AVC_DISABLED };
        server.inner.open(Capabilities::new(Version::V10_7, flags));
        server.events |= RDPGFX_SERVER_EVENT_OPENED;
        Ok(RDPGFX_OK)
    })
}

/// Divides the picture among up to 16 monitors, the primary first. With none, it is one monitor.
/// The next update checks them against the picture.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_server_set_monitors(
    server: Option<&mut RdpgfxServer>,
    monitors: *const RdpgfxRect,
    count: usize,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller lends `count` rectangles for this call.
        let monitors = unsafe { rects(monitors, count, "monitors") }?;
        required(server, "server")?.inner.set_monitors(&monitors);
        Ok(RDPGFX_OK)
    })
}

/// Says that it was `unix_us` after 1970 when your clock read `now_us`, for the frames' timestamps.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_set_utc(
    server: Option<&mut RdpgfxServer>,
    now_us: u64,
    unix_us: u64,
) -> RdpgfxStatus {
    guard(|| {
        let utc = SystemTime::UNIX_EPOCH.checked_add(Duration::from_micros(unix_us));
        let utc = utc.ok_or_else(|| Failure::unknown("time", unix_us))?;
        required(server, "server")?.inner.set_utc(Duration::from_micros(now_us), utc);
        Ok(RDPGFX_OK)
    })
}

/// Takes one whole message of the client's: capabilities, acknowledgements or a cache offer. A bad
/// PDU gives an error and changes nothing; the others still take effect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_server_receive(
    server: Option<&mut RdpgfxServer>,
    data: *const u8,
    length: usize,
    now_us: u64,
) -> RdpgfxStatus {
    guard(|| {
        let RdpgfxServer { inner, events, .. } = required(server, "server")?;
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let message = unsafe { array(data, length, "data") }?;
        let capabilities = inner.capabilities();
        let frames_in_flight = inner.link().frames_in_flight;
        let received = inner.receive_at(message, Duration::from_micros(now_us));
        if inner.capabilities() != capabilities {
            *events |= RDPGFX_SERVER_EVENT_OPENED;
        }
        if inner.link().frames_in_flight < frames_in_flight {
            *events |= RDPGFX_SERVER_EVENT_ACKNOWLEDGED;
        }
        received?;
        Ok(RDPGFX_OK)
    })
}

/// Gives what has happened since the last such call, or 0.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_take_events(
    server: Option<&mut RdpgfxServer>,
    out: Option<&mut MaybeUninit<RdpgfxServerEvents>>,
) -> RdpgfxStatus {
    guard(|| {
        required(out, "out")?.write(mem::take(&mut required(server, "server")?.events));
        Ok(RDPGFX_OK)
    })
}

/// Encodes what has changed. A picture of a new size resizes the client's output. Only `damage` is
/// searched, or all if that is NULL. `out` may be NULL. Until `RDPGFX_SERVER_VALUE_SETTLED`, go on
/// calling at your frame rate even if nothing changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_server_update(
    server: Option<&mut RdpgfxServer>,
    image: Option<&RdpgfxImage>,
    damage: *const RdpgfxRect,
    count: usize,
    now_us: u64,
    out: Option<&mut MaybeUninit<RdpgfxUpdate>>,
) -> RdpgfxStatus {
    guard(|| {
        let server = &mut required(server, "server")?.inner;
        // SAFETY: the caller lends the image's buffer for this call.
        let image = unsafe { required(image, "image")?.view() }?;
        // SAFETY: the caller lends `count` rectangles for this call.
        let damage = unsafe { hint(damage, count) }?;
        give(
            out,
            outcome(server.update(&image, damage.as_deref(), Duration::from_micros(now_us))?),
        );
        Ok(RDPGFX_OK)
    })
}

/// The same from a separate buffer for each of the `count` monitors that were set. `damage` is NULL,
/// or has a list for each, in its own coordinates; a list whose `data` is NULL means all of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_server_update_monitors(
    server: Option<&mut RdpgfxServer>,
    images: *const RdpgfxImage,
    damage: *const RdpgfxRects,
    count: usize,
    now_us: u64,
    out: Option<&mut MaybeUninit<RdpgfxUpdate>>,
) -> RdpgfxStatus {
    guard(|| {
        let server = &mut required(server, "server")?.inner;
        // SAFETY: the caller lends `count` images for this call.
        let images = unsafe { array(images, count, "images") }?;
        // SAFETY: and as many lists, or none.
        let lists = unsafe { array(damage, if damage.is_null() { 0 } else { count }, "damage") }?;
        // SAFETY: and each list's rectangles.
        let hints = lists.iter().map(|list| unsafe { hint(list.data, list.count) });
        let hints = hints.collect::<Result<Vec<_>>>()?;
        let mut pictures = Vec::new();
        for (index, image) in images.iter().enumerate() {
            // SAFETY: and each image's buffer.
            let picture = Picture::new(unsafe { image.view() }?);
            let hint = hints.get(index).and_then(Option::as_deref);
            pictures.push(hint.map_or(picture, |damage| picture.damage(damage)));
        }
        give(out, outcome(server.update_monitors(&pictures, Duration::from_micros(now_us))?));
        Ok(RDPGFX_OK)
    })
}

fn outcome(update: Update) -> RdpgfxUpdate {
    match update {
        Update::Sent(_) => RDPGFX_UPDATE_SENT,
        Update::Unchanged => RDPGFX_UPDATE_UNCHANGED,
        _ => RDPGFX_UPDATE_DEFERRED,
    }
}

/// Has a rectangle sent again with the next picture, for the client's Refresh Rect PDU.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_refresh(
    server: Option<&mut RdpgfxServer>,
    rect: RdpgfxRect,
) -> RdpgfxStatus {
    guard(|| {
        required(server, "server")?.inner.refresh(rect.checked()?);
        Ok(RDPGFX_OK)
    })
}

/// Lends the next message, which must go on the channel as it is, or returns `RDPGFX_NONE`.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_next_message(
    server: Option<&mut RdpgfxServer>,
    out: Option<&mut MaybeUninit<RdpgfxBytes>>,
) -> RdpgfxStatus {
    guard(|| {
        let out = required(out, "out")?;
        Ok(lend_message(required(server, "server")?.inner.next_message(), out))
    })
}
