//! What the rdpgfx crates' tests share: the corpus, test vectors, listings for snapshots, pictures,
//! packet captures and damaged input.
//!
//! This is for tests alone, so a missing or malformed file is a panic that names it.
//!
//! ```
//! use rdpgfx_pixels::Size;
//! use rdpgfx_testkit::{PictureKind, mutations, picture};
//!
//! let picture = picture(PictureKind::Interface, Size::new(70, 30), 1);
//! for (mutation, damaged) in mutations(picture.bytes(), 1) {
//!     assert_ne!(damaged, picture.bytes(), "{mutation:?}");
//! }
//! ```

#![forbid(unsafe_code)]

pub mod capture;
mod files;
mod listings;
mod mutations;
mod pictures;
mod vectors;

pub use files::{corpus, load_picture, read, records};
pub use listings::{hex_rows, number_rows, pixel_grid};
pub use mutations::{Mutation, mutations};
pub use pictures::{PictureKind, picture};
pub use vectors::{vector_bytes, vector_numbers};
