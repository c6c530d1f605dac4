//! The parser at its public boundary.

mod corpus;
mod encoding;
mod examples;
