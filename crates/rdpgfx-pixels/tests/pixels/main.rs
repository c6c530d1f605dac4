//! rdpgfx-pixels against naive models and the specification's matrices.

#![forbid(unsafe_code)]

mod canvas;
mod difference;
mod geometry;
mod instruction_set;
mod paint;
mod tile;
mod views;
mod ycbcr;
