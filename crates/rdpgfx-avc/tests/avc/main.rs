//! The decoder and the encoder, through their public interface.

mod decoding;
mod encoding;
