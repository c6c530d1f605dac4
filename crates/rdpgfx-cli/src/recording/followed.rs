//! Progress through a capture that reads its own file.

use indicatif::ProgressBar;
use rdpgfx::capture::{Capture, Kind, Message};
use rdpgfx::player::{self, Source};

pub(super) struct Followed {
    pub(super) capture: Capture,
    pub(super) bar: ProgressBar,
}

impl Source for Followed {
    fn kind(&self) -> Option<Kind> {
        Some(Kind::NetworkCapture)
    }

    fn next_message(&mut self) -> Result<Option<Message<'_>>, player::Error> {
        let message = self.capture.next_message()?;
        if let Some(message) = &message {
            self.bar.set_position(message.offset);
        }
        Ok(message)
    }
}
