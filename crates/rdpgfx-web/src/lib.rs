//! The WebAssembly binding behind the npm package `rdpgfx`. It only converts values.
//!
//! Its one caller is the TypeScript in `package/`, which is the public interface, and which checks
//! the arguments. `cargo xtask web --out DIR` builds both.

#![forbid(unsafe_code)]

mod client;
mod file;
mod index;
mod options;
mod picture;
mod player;
mod values;

pub use client::Client;
pub use options::Options;
pub use player::{Player, Step};
