//! What a call returns.

/// `RDPGFX_OK`, `RDPGFX_NONE`, or a negative `RDPGFX_ERROR_*`.
pub type RdpgfxStatus = i32;
/// Success.
pub const RDPGFX_OK: RdpgfxStatus = 0;
/// There is nothing to take now.
pub const RDPGFX_NONE: RdpgfxStatus = 1;
/// A pointer that is needed is NULL.
pub const RDPGFX_ERROR_NULL: RdpgfxStatus = -1;
/// A value is unknown or out of range, or the call does not suit the handle.
pub const RDPGFX_ERROR_ARGUMENT: RdpgfxStatus = -2;
/// An image's buffer is too short for its size and stride.
pub const RDPGFX_ERROR_SHORT_BUFFER: RdpgfxStatus = -3;
/// A stride is shorter than a row.
pub const RDPGFX_ERROR_STRIDE: RdpgfxStatus = -4;
/// The input is damaged or out of order.
pub const RDPGFX_ERROR_DATA: RdpgfxStatus = -5;
/// The peer, or this build, lacks the codec.
pub const RDPGFX_ERROR_UNSUPPORTED: RdpgfxStatus = -6;
/// The input is over a limit of the settings.
pub const RDPGFX_ERROR_LIMIT: RdpgfxStatus = -7;
/// There is no memory for a picture.
pub const RDPGFX_ERROR_MEMORY: RdpgfxStatus = -8;
/// The call came too early, and can be made again.
pub const RDPGFX_ERROR_AGAIN: RdpgfxStatus = -9;
/// The H.264 encoder failed, or a codec could not be opened.
pub const RDPGFX_ERROR_H264: RdpgfxStatus = -10;
/// The read callback failed.
pub const RDPGFX_ERROR_READ: RdpgfxStatus = -11;
/// A bug in the library. Free the handle.
pub const RDPGFX_ERROR_INTERNAL: RdpgfxStatus = -12;
/// Client: a PDU reads an empty cache slot, as in a recording made with a persistent cache.
pub const RDPGFX_ERROR_CACHE_MISS: RdpgfxStatus = -13;
