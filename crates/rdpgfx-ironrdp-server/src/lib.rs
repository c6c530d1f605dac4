//! The rdpgfx encoder for RDP servers built on `ironrdp-server`.
//!
//! [`wrap`] the display that you have, and give both results to the builder:
//!
//! ```
//! use ironrdp_server::{RdpServer, RdpServerDisplay};
//! use rdpgfx_ironrdp_server::server::ServerOptions;
//!
//! fn build(display: impl RdpServerDisplay + 'static) -> RdpServer {
//!     let (display, factory) = rdpgfx_ironrdp_server::wrap(display, ServerOptions::default());
//!     RdpServer::builder()
//!         .with_addr(([127, 0, 0, 1], 3389))
//!         .with_no_security()
//!         .with_no_input()
//!         .with_display_handler(display)
//!         .with_gfx_factory(Some(factory))
//!         .build()
//! }
//! ```
//!
//! Its bitmaps and resizes then go out on the graphics channel. Pointer updates pass through, and
//! so does everything for a client without that channel. The runtime needs its timers enabled.

#![forbid(unsafe_code)]

mod desktop;
mod display;
mod factory;
mod handler;
mod outbox;
mod session;

use ironrdp_server::{GfxServerFactory, RdpServerDisplay};
use rdpgfx_server::ServerOptions;

pub use display::Display;
pub use rdpgfx_server as server;

use crate::factory::Factory;

/// Gives the display handler and the graphics factory for one `RdpServer`.
///
/// Each connection gets a new encoder with `options`. Their `compression` is not used: ZGFX runs at
/// its default level.
pub fn wrap<D: RdpServerDisplay + 'static>(
    display: D,
    options: ServerOptions,
) -> (Display<D>, Box<dyn GfxServerFactory>) {
    let factory = Factory::new(options);
    (Display::new(display, factory.current()), Box::new(factory))
}
