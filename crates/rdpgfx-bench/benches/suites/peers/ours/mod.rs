//! rdpgfx's own codecs, behind the peers' traits.

pub(crate) mod bitmap;
pub(crate) mod bulk;
pub(crate) mod client;
pub(crate) mod h264;
mod rfx;
pub(crate) mod server;
