//! From a recording's times, which may be missing or run backwards, to those of an MP4 video.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use rdpgfx::player::Picture;

use crate::console::{Console, count};
use crate::mp4::Mp4File;
use crate::video::VideoOptions;

/// A shorter step back is packets out of order. A longer one is a new clock, or a connection that
/// overlapped the one before.
const LONGEST_REORDERING: Duration = Duration::from_secs(1);

pub(super) struct PacedMp4<'a> {
    file: Mp4File<'a>,
    shows_pointer: bool,
    /// How long a picture lasts where the times do not tell.
    interval: Duration,
    max_gap: Duration,
    /// The latest picture's place in the video.
    position: Option<Duration>,
    latest_time: Option<Duration>,
    shortened: u64,
}

impl<'a> PacedMp4<'a> {
    pub(super) fn create(
        path: &Path,
        options: VideoOptions,
        shows_pointer: bool,
        console: &'a Console,
    ) -> Result<Self> {
        Ok(Self {
            file: Mp4File::create(path, options.fps(), console)?,
            shows_pointer,
            interval: Duration::from_nanos(1_000_000_000_u64.div_ceil(options.fps().into())),
            max_gap: options.max_gap().unwrap_or(Duration::MAX),
            position: None,
            latest_time: None,
            shortened: 0,
        })
    }

    pub(super) fn write(&mut self, picture: &Picture<'_>, time: Option<Duration>) -> Result<()> {
        let gap = self.gap_until(time);
        let position = self.position.map_or(Duration::ZERO, |before| before.saturating_add(gap));
        self.position = Some(position);
        self.file.frame(position, &picture.screen, picture.damage)?;
        if self.shows_pointer { self.file.pointer(position, picture.pointer) } else { Ok(()) }
    }

    /// The last picture lasts until `end`.
    pub(super) fn close(mut self, end: Option<Duration>, console: &Console) -> Result<()> {
        let gap = self.gap_until(end).max(self.interval);
        self.file.close(self.position.unwrap_or_default().saturating_add(gap))?;
        if let pauses @ 1.. = self.shortened {
            console.note(format_args!("shortened {} to --max-gap", count(pauses, "pause")));
        }
        Ok(())
    }

    fn gap_until(&mut self, time: Option<Duration>) -> Duration {
        let gap = match time.zip(self.latest_time) {
            Some((now, before)) if now >= before => now - before,
            Some((now, before)) if before - now < LONGEST_REORDERING => return Duration::ZERO,
            _ => self.interval,
        };
        self.latest_time = time;
        self.shortened += u64::from(gap > self.max_gap);
        gap.min(self.max_gap)
    }
}
