//! Network captures of RDP connections, read in one pass.
//!
//! [`connections`] takes each packet of the [`file`] through [`link`] and [`fragments`].
//! [`openings`] finds where connections start. Each is then a [`flow`]: [`tcp`], perhaps TLS,
//! [`frames`] and [`session`]. [`order`] puts their messages one connection after another. The
//! upper layers also serve the files that hold plain PDUs: [`exported`] and [`pyrdp`].

mod capture;
mod connections;
mod exported;
mod file;
mod flow;
mod flows;
mod fragments;
mod frames;
mod link;
mod obstacle;
mod openings;
mod order;
mod pyrdp;
mod session;
mod storage;
mod tcp;

use rdpgfx_decrypt::Side;

pub use self::capture::Capture;
pub(crate) use self::connections::Connections;
pub(crate) use self::exported::EXPORTED_PDUS;
pub(crate) use self::file::{FirstLink, first_link};
pub use self::obstacle::Obstacle;
pub(crate) use self::pyrdp::{PyrdpReplay, starts_like_pyrdp};

const RDP_PORT: u16 = 3389;
