//! The parser at its public boundary.

mod encoding;
mod examples;
