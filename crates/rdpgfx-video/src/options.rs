//! The settings of a video.

/// How an [`Mp4Writer`](crate::Mp4Writer) works. Start from `default()`.
#[derive(Clone, Copy, Debug)]
pub struct Mp4Options {
    pub(crate) max_fps: u32,
}

impl Default for Mp4Options {
    fn default() -> Self {
        Self { max_fps: 30 }
    }
}

impl Mp4Options {
    /// The most pictures in a second, from 1 to 1000; 30 by default. Of the changes within one such
    /// interval the last is shown, at its own time.
    #[must_use]
    pub fn max_fps(mut self, fps: u32) -> Self {
        self.max_fps = fps.clamp(1, 1000);
        self
    }
}
