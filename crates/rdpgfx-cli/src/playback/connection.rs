//! Plays the connections of a network capture, each with fresh decoders.

use std::ops::ControlFlow;

use anyhow::{Result, anyhow};

use super::{CurrentFrame, Play, Show, gfx, legacy};
use crate::Environment;
use crate::console::count;
use crate::recording::{Content, Message};

pub(super) struct Player<'a> {
    env: &'a Environment,
    legacy: legacy::Player<'a>,
    /// From its first message on, the graphics channel has the screen to itself.
    channel: Option<gfx::Player>,
    skipped_bitmaps: u64,
}

impl<'a> Player<'a> {
    pub(super) fn new(env: &'a Environment) -> Self {
        Self { env, legacy: legacy::Player::new(env), channel: None, skipped_bitmaps: 0 }
    }
}

impl Play for Player<'_> {
    fn message(&mut self, message: &Message<'_>, show: &mut Show<'_>) -> Result<ControlFlow<()>> {
        match message.content {
            Content::Connection(number, connection) => {
                if show.current.has_content {
                    show.fault(anyhow!("the connection ends before the frame does"));
                }
                self.finish(show);
                (*self, show.current) = (Self::new(self.env), CurrentFrame::default());
                show.viewer.connection(number, connection)?;
            }
            Content::Gfx => {
                let channel = self.channel.get_or_insert_with(|| gfx::Player::new(self.env));
                return channel.message(message, show);
            }
            _ if self.channel.is_none() => return self.legacy.message(message, show),
            Content::Bitmap(_) | Content::SurfaceBits(_) => self.skipped_bitmaps += 1,
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    fn finish(&mut self, show: &mut Show<'_>) {
        if let Some(channel) = &mut self.channel {
            channel.finish(show);
        }
        if self.skipped_bitmaps > 0 {
            let bitmaps = count(self.skipped_bitmaps, "bitmap");
            show.console.warn(format_args!("skipped {bitmaps} sent beside the graphics channel"));
        }
    }
}
