//! The readers, on files built in code from the specifications' layouts.

mod containers;
mod network;
mod obstacles;
mod outline;
mod recordings;
mod sessions;
mod streaming;
