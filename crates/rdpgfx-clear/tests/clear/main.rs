//! ClearCodec through its public interface.

mod bad_input;
mod caches;
mod corpus;
mod encoder;
mod examples;
mod layers;
mod support;
