//! Progressive through its public interface.

mod bad_input;
mod decoding;
mod encoding;
mod stream;
