//! The server of RDP's graphics pipeline (MS-RDPEGFX): screen pictures in, the channel's bytes out.
//! It touches no socket, file or clock.
//!
//! [`Server`] takes pictures. [`Channel`], the layer below it, takes the caller's own PDUs.
//!
//! ```
//! use std::time::Duration;
//!
//! use rdpgfx_server::pixels::{ImageBuf, PixelFormat, Size};
//! use rdpgfx_server::{Server, ServerOptions, Update};
//! # let mut client = rdpgfx_client::Client::new(Default::default());
//! # let (from_client, send) = (client.next_message().unwrap(), |_: &[u8]| ());
//!
//! let mut server = Server::new(ServerOptions::default());
//! let screen = ImageBuf::new(Size::new(1024, 768), PixelFormat::Bgrx)?;
//!
//! // For each message of the channel:
//! server.receive(from_client)?;
//!
//! // For each picture, and now and then while `server.is_settled()` is false:
//! let update = server.update(&screen.view(), None, Duration::ZERO)?;
//! assert!(matches!(update, Update::Sent(_)));
//!
//! // After either:
//! while let Some(message) = server.next_message() {
//!     send(message);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod auto;
mod blocks;
mod budget;
mod changes;
mod channel;
mod clock;
mod cover;
mod emit;
mod error;
mod layout;
mod link;
mod moves;
mod options;
mod picture;
mod plan;
mod screen;
mod server;
mod statistics;

pub use channel::{Channel, ChannelEvent};
pub use error::Error;
pub use link::{Deferral, LinkState};
pub use options::{Codec, ServerOptions};
pub use picture::{Move, Picture};
pub use rdpgfx_avc as avc;
pub use rdpgfx_bulk::Level;
pub use rdpgfx_pdu as pdu;
pub use rdpgfx_pdu::{Capabilities, CapabilityFlags, CodecId, FrameId, Version};
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_progressive::{Ladder, Rung};
pub use rdpgfx_rfx::Entropy;
pub use server::{Server, Update};
pub use statistics::{FrameStatistics, Statistics, Usage};
