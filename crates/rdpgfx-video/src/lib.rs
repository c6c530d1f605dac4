//! A remote desktop's frames and mouse pointer as an MP4 video, at their true times.
//!
//! Give an [`Mp4Writer`] each frame and each change of the pointer. It codes them as H.264 into a
//! spool, and [`finish`](Mp4Writer::finish) writes the file, with its index at the front.
//!
//! ```
//! use std::io::Cursor;
//! use std::time::Duration;
//!
//! use rdpgfx_video::pixels::{Color, ImageBuf, PixelFormat, Rect, Size};
//! use rdpgfx_video::{Mp4Options, Mp4Writer};
//!
//! // For a long video the spool is a temporary file.
//! let mut writer = Mp4Writer::new(Cursor::new(Vec::new()), Mp4Options::default())?;
//! let mut screen = ImageBuf::new(Size::new(320, 200), PixelFormat::Bgrx)?;
//! writer.frame(Duration::ZERO, &screen.view(), &[])?;
//!
//! let window = Rect::new(40, 40, 200, 100);
//! screen.view_mut().fill(window, Color::rgb(0, 120, 215));
//! writer.frame(Duration::from_secs(2), &screen.view(), &[window])?;
//!
//! let mut file = Vec::new();
//! let summary = writer.finish(Duration::from_secs(3600), &mut file)?;
//! assert_eq!(summary.duration, Duration::from_secs(3600));
//! assert!(file.len() < 5000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod container;
mod error;
mod key_frames;
mod layout;
mod nal;
mod options;
mod planes;
mod screen;
mod timeline;
mod track;
mod writer;

pub use error::Error;
pub use layout::MAX_SIZE;
pub use options::Mp4Options;
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_pointer as pointer;
pub use timeline::MAX_PAUSE;
pub use writer::{Mp4Writer, Summary};
