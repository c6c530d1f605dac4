//! Checks what a server sends on the graphics channel against the rules of MS-RDPEGFX.
//!
//! A client forgives what it can, or closes the channel without saying why. A [`Checker`] forgives
//! nothing, and each [`Finding`] names the frame, the PDU and the section. [`Rule`] lists what it
//! looks for. It paints no pixels, so a large surface costs it nothing.
//!
//! ```
//! use rdpgfx_strict::{Checker, Rule, Severity};
//!
//! // An uncompressed message that deletes surface 7, on a channel that has only just opened.
//! let message = [0xE0, 0x04, 0x0A, 0, 0, 0, 10, 0, 0, 0, 7, 0];
//! let findings = Checker::new().server_message(&message, None);
//!
//! assert_eq!(findings[0].rule, Rule::CapsConfirmFirst);
//! assert_eq!(findings[1].rule.severity(), Severity::Must);
//! assert_eq!(
//!     findings[1].to_string(),
//!     "frame 1, DeleteSurface: MUST: surface 7 does not exist [surface-missing, MS-RDPEGFX 3.2.5]"
//! );
//! ```

#![forbid(unsafe_code)]

mod cache;
mod capabilities;
mod checker;
mod codecs;
mod envelope;
mod finding;
mod frames;
mod layout;
mod rule;
mod session;
mod surfaces;
mod timestamps;

pub use checker::Checker;
pub use finding::Finding;
pub use rule::{Rule, Severity};
