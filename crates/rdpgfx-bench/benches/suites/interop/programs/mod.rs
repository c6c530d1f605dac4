//! Real programs for live checks: X screens, RDP servers and RDP clients, on free displays and
//! loopback ports. Every wait has a time-out, and dropping a handle ends its program and removes its
//! files.
//!
//! A function that starts a client or a server takes `customize`, which may add arguments and
//! environment variables.

mod c_server;
mod examples;
mod freerdp;
mod process;
mod screen;
mod xlib;
mod xrdp;

pub(super) use c_server::CServer;
pub(super) use examples::{ExampleClient, ExampleServer};
pub(super) use freerdp::{ShadowServer, xfreerdp};
pub(super) use screen::Screen;
pub(super) use xlib::XConnection;
pub(super) use xrdp::{Security, Xrdp};

/// The account that the servers accept.
pub(super) const USER: &str = "viewer";
pub(super) const PASSWORD: &str = "loopback-only";
