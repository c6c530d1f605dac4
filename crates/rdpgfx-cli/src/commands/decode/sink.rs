//! Where a recording's pictures go.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use rdpgfx::player::Picture;

use super::paced_mp4::PacedMp4;
use crate::console::Console;
use crate::frame_folder::FrameFolder;
use crate::output::{self, has_extension};
use crate::video::{self, Video};
use crate::{mp4, times};

/// What the name given to `-o` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Folder,
    Png,
    Y4m,
    Mp4,
}

impl Target {
    pub(super) fn named_by(path: &Path) -> Self {
        match path {
            _ if video::is_named_by(path) => Self::Y4m,
            _ if output::names_folder(path) => Self::Folder,
            _ if has_extension(path, "png") => Self::Png,
            _ if mp4::is_named_by(path) => Self::Mp4,
            _ => Self::Folder,
        }
    }

    pub(super) fn is_video(self) -> bool {
        matches!(self, Self::Y4m | Self::Mp4)
    }
}

pub(super) enum Sink<'a> {
    Folder(FrameFolder),
    Png(&'a Path),
    Y4m(Video<'a>),
    Mp4(PacedMp4<'a>),
}

impl Sink<'_> {
    /// `number` and `time` are the picture's place in the output.
    pub(super) fn write(
        &mut self,
        picture: &Picture<'_>,
        number: u64,
        time: Option<Duration>,
        console: &Console,
    ) -> Result<()> {
        match self {
            Self::Folder(folder) => folder.write(number, &picture.screen),
            Self::Png(path) => {
                output::save_png(&picture.screen, path)?;
                let at = time.map(|time| format!(", as at {},", times::elapsed(time)));
                let at = at.unwrap_or_default();
                console.note(format_args!("wrote frame {number}{at} to {}", path.display()));
                Ok(())
            }
            Self::Y4m(video) => video.frame(time, &picture.screen),
            Self::Mp4(video) => video.write(picture, time),
        }
    }

    /// A video's last picture lasts until `end`.
    pub(super) fn close(self, end: Option<Duration>, console: &Console) -> Result<()> {
        match self {
            Self::Folder(folder) => folder.close(console),
            Self::Png(_) => {}
            Self::Y4m(video) => video.close(end)?,
            Self::Mp4(video) => video.close(end, console)?,
        }
        Ok(())
    }

    /// After a failed write: frames stay, and a video is given up.
    pub(super) fn abandon(self, console: &Console) {
        if let Self::Folder(folder) = self {
            folder.close(console);
        }
    }
}
