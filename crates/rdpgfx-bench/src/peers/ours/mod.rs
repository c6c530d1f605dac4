//! rdpgfx's own codecs, behind the peers' traits.

pub(crate) mod bulk;
mod rfx;
