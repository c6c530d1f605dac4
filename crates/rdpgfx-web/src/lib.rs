//! The WebAssembly binding behind the npm package `rdpgfx`.

#![forbid(unsafe_code)]
