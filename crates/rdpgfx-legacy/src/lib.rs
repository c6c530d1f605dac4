//! The screen outside the graphics channel (MS-RDPBCGR 2.2.9): bitmap updates, surface commands,
//! drawing orders (MS-RDPEGDI), palettes and frame markers in; pixels, damage and events out. It
//! touches no socket, file or clock.
//!
//! ```
//! use rdpgfx_legacy::pixels::{Color, Point, Rect, Size};
//! use rdpgfx_legacy::{Event, Screen};
//!
//! let mut screen = Screen::default();
//! screen.resize(Size::new(640, 480))?; // From the capability exchange.
//! screen.clear_damage();
//!
//! // A bitmap update: one red pixel of 24 bits at (2, 3).
//! let update = [1, 0, 1, 0, 2, 0, 3, 0, 2, 0, 3, 0, 1, 0, 1, 0, 24, 0, 0, 0, 4, 0, 0, 0, 255, 0];
//! screen.receive_slow_path(&update)?;
//! while let Some(event) = screen.next_event() {
//!     if let Event::FrameEnded { .. } = event? {
//!         assert_eq!(screen.damage(), [Rect::new(2, 3, 1, 1)]);
//!         screen.clear_damage();
//!     }
//! }
//! assert_eq!(screen.image().pixel(Point::new(2, 3)), Some(Color::rgb(255, 0, 0)));
//! # Ok::<(), rdpgfx_legacy::Error>(())
//! ```

#![forbid(unsafe_code)]

mod bitmap;
mod cache;
mod capabilities;
mod codecs;
mod depth;
mod draw;
mod error;
mod event;
mod frame;
mod framebuffer;
mod inbox;
mod options;
mod screen;
mod wire;
mod work;

pub use bitmap::{Bitmap, Codec};
pub use error::{Cache, Error, Fault, Limit};
pub use event::{BitmapReport, Event, OrderCounts, OrderReport};
pub use options::ScreenOptions;
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_orders::{Error as OrderError, OrderKind};
pub use rdpgfx_pixels as pixels;
pub use screen::Screen;
