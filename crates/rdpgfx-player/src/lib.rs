//! A recording's bytes in, timed frames out. It opens no file, starts no process and reads no
//! clock.
//!
//! ```
//! use rdpgfx_player::{Event, Player, PlayerOptions};
//! # use rdpgfx_player::pixels::{Image, ImageBuf, PixelFormat, Size};
//! # let picture = ImageBuf::new(Size::new(64, 48), PixelFormat::Bgrx)?;
//! # let mut bytes = Vec::new();
//! # rdpgfx_rfx::Encoder::default().encode_changes(&picture.view(), &mut bytes)?;
//! # let file = &bytes[..];
//! # let mut saved = Vec::new();
//! # let mut save = |number: u64, screen: Image<'_>| saved.push((number, screen.size()));
//!
//! let mut player = Player::from_reader(file, PlayerOptions::default())?;
//! while let Some(event) = player.next_event() {
//!     match event {
//!         Event::Frame(frame) => save(frame.number, frame.screen),
//!         Event::Fault(error) => eprintln!("{error}"), // The player goes on.
//!         _ => {}
//!     }
//! }
//! # assert_eq!(saved, [(1, picture.size())]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The kind of recording is told from its content. [`Player::pushed`] takes the bytes in pieces as
//! they arrive. A network capture is decrypted with [`PlayerOptions::keys`].
//! H.264 needs a decoder, given through [`PlayerOptions::client`].
//! A [`SeekingPlayer`] plays from any frame or time.

#![forbid(unsafe_code)]

mod clip;
mod clock;
mod connections;
mod error;
mod event;
mod options;
mod overlay;
mod playback;
mod player;
mod pointer_tracker;
mod retimer;
mod seeking;
mod source;
mod timeline;

pub use clip::{Clip, ClipOptions, Picture, Sampling};
pub use error::{Error, Fault, Warning};
pub use event::{BitmapReport, BlockReport, Event, Frame, OrderGroup, Painter};
pub use options::PlayerOptions;
pub use player::Player;
pub use rdpgfx_capture as capture;
pub use rdpgfx_client as client;
pub use rdpgfx_legacy as legacy;
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_pointer as pointer;
pub use retimer::Retimer;
pub use seeking::{ConnectionEntry, FrameEntry, Index, SeekOptions, SeekingPlayer};
pub use source::{Pushed, Source, Stream};
