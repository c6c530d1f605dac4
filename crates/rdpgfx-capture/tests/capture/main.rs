//! The readers, on files built in code from the specifications' layouts.

mod network;
mod obstacles;
mod outline;
mod recordings;
