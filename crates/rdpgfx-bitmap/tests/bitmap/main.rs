//! The bitmap codecs, through their public interface.

mod alpha;
mod corpus;
mod damage;
mod encode;
mod nsc;
mod planar;
mod rle;
mod support;
mod uncompressed;
