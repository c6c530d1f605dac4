//! What a client or a player tells its caller.

use std::ffi::c_char;
use std::ptr;
use std::time::Duration;

use rdpgfx::Size;

use crate::buffers::RdpgfxRects;
use crate::image::{RDPGFX_PIXEL_FORMAT_BGRX, RdpgfxImage};

/// One of `RDPGFX_EVENT_*`.
pub type RdpgfxEventKind = u32;
/// A frame has ended.
pub const RDPGFX_EVENT_FRAME: RdpgfxEventKind = 1;
/// The output has a new size.
pub const RDPGFX_EVENT_RESIZED: RdpgfxEventKind = 2;
/// Client: the server has confirmed capabilities. Player: a capture's next connection begins.
pub const RDPGFX_EVENT_OPENED: RdpgfxEventKind = 3;
/// Player: something was passed over that a sound recording may hold.
pub const RDPGFX_EVENT_WARNING: RdpgfxEventKind = 4;

/// An event, which is lent. A field that does not concern it is 0 or NULL.
#[repr(C)]
#[derive(Debug)]
pub struct RdpgfxEvent {
    /// What has happened.
    pub kind: RdpgfxEventKind,
    /// The output's width, at a frame or a resize.
    pub width: u32,
    /// Its height.
    pub height: u32,
    /// Client: the frame's ID, or the capability version. Player: the frame's or connection's number.
    pub number: u64,
    /// Player: the frame's time, from the first frame.
    pub time_us: u64,
    /// Player: the frame's pixels, in BGRX. Do not write to them.
    pub screen: RdpgfxImage,
    /// Player: what the frame changed.
    pub damage: RdpgfxRects,
    /// A warning's text.
    pub message: *const c_char,
}

impl RdpgfxEvent {
    pub(crate) fn new(kind: RdpgfxEventKind, size: Size, number: u64) -> Self {
        Self { kind, width: size.width, height: size.height, number, ..Self::default() }
    }
}

impl Default for RdpgfxEvent {
    fn default() -> Self {
        let screen = RdpgfxImage {
            data: ptr::null_mut(),
            length: 0,
            stride: 0,
            width: 0,
            height: 0,
            format: RDPGFX_PIXEL_FORMAT_BGRX,
        };
        Self {
            kind: 0,
            width: 0,
            height: 0,
            number: 0,
            time_us: 0,
            screen,
            damage: RdpgfxRects::default(),
            message: ptr::null(),
        }
    }
}

pub(crate) fn microseconds(time: Duration) -> u64 {
    time.as_micros().try_into().unwrap_or(u64::MAX)
}
