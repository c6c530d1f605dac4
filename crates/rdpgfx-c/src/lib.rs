//! The C interface to rdpgfx. `include/rdpgfx.h` is generated from this crate, and states the rules
//! on pointers, lifetimes and threads that each `unsafe` function here asks of its caller. Rust
//! programs use the `rdpgfx` crate instead.
//!
//! ```
//! use std::mem::MaybeUninit;
//!
//! use rdpgfx_c::*;
//!
//! let mut decoder = MaybeUninit::uninit();
//! assert_eq!(rdpgfx_decoder_new(99, None, Some(&mut decoder)), RDPGFX_ERROR_ARGUMENT);
//! ```

// The header gives the contract once, for every function.
#![allow(clippy::missing_safety_doc)]

// The blank lines keep this order, which is the header's.
mod status;

mod library;

mod buffers;

mod image;

mod codec;

mod settings;

mod options;

mod h264_encoder;

mod h264_decoder;

mod server;

mod server_state;

mod pointer;

mod event;

mod client;

mod player;

mod encoder;

mod decoder;

mod bulk;

mod failure;
mod h264_stream;
mod reader;

pub use buffers::*;
pub use bulk::*;
pub use client::*;
pub use codec::*;
pub use decoder::*;
pub use encoder::*;
pub use event::*;
pub use h264_decoder::*;
pub use h264_encoder::*;
pub use image::*;
pub use library::*;
pub use options::*;
pub use player::*;
pub use pointer::*;
pub use server::*;
pub use server_state::*;
pub use settings::*;
pub use status::*;
