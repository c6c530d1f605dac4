//! Decrypts a recorded RDP connection with the keys that its owner gives.
//!
//! | Security | Opened by | Take |
//! |---|---|---|
//! | TLS 1.0 to 1.3 | A key log | [`tls::Decryptor`] |
//! | TLS 1.0 to 1.2 with RSA key exchange | A key log, or the server's private key | [`tls::Decryptor`] |
//! | Standard RDP Security | The server's private key | [`standard::Decryptor`] |
//!
//! No key is built in or guessed, and `Debug` shows neither secrets nor data. This is for
//! recordings only: it authenticates no peer, and does not run in constant time.
//!
//! ```
//! use rdpgfx_decrypt::tls::{Decryptor, Sessions};
//! use rdpgfx_decrypt::{Error, Keys, Side};
//!
//! /// What the server said, from a connection's TCP segments in order.
//! fn server_data(segments: &[(Side, &[u8])], keys: &Keys) -> Result<Vec<u8>, Error> {
//!     let mut decryptor = Decryptor::new();
//!     let mut sessions = Sessions::default();
//!     let mut plain = Vec::new();
//!     for &(sender, bytes) in segments {
//!         decryptor.push(sender, bytes);
//!         for side in [sender, sender.other()] {
//!             while let Some(data) = decryptor.next(side, keys, &mut sessions)? {
//!                 if side == Side::Server {
//!                     plain.extend_from_slice(data);
//!                 }
//!             }
//!         }
//!     }
//!     Ok(plain)
//! }
//!
//! let mut keys = Keys::default();
//! keys.add_key_log(format!("CLIENT_RANDOM {} {}\n", "01".repeat(32), "02".repeat(48)).as_bytes())?;
//! let refusal = server_data(&[(Side::Server, b"\x15\x03\x03\x00\x02\x02\x28")], &keys);
//! assert_eq!(
//!     refusal.unwrap_err().to_string(),
//!     "the server gave up the TLS handshake with alert 40 (handshake_failure)"
//! );
//! # Ok::<(), rdpgfx_decrypt::KeyError>(())
//! ```

#![forbid(unsafe_code)]

mod cipher;
mod error;
mod hash;
mod keys;
mod side;
pub mod standard;
pub mod tls;

pub use error::Error;
pub use keys::{KeyError, Keys};
pub use side::Side;
