//! rdpgfx's own codecs, behind the peers' traits.

mod rfx;
