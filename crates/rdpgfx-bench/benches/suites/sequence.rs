//! Runs of screen pictures for the server to encode, and how faithfully they come back.

use std::fmt;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Rect};
use rdpgfx_server::ServerOptions;

use crate::harness::Threads;
use crate::inputs::Corpus;
use crate::peers::{Play, freerdp, ours};
use crate::streams::file_size;

/// Their pictures were themselves decoded from Windows' output, so some have been through a lossy
/// codec once.
pub(crate) const RECORDINGS: [&str; 3] = ["ws2022-desktop", "ws2022-login", "ws2022-start-menu"];
/// Folders of `screens/`, which were not decoded from Windows' graphics pipeline.
pub(crate) const SCREENS: [&str; 2] = ["win8", "explorer"];

/// Bounds for the recordings, in dB: over all frames, and for any one.
pub(crate) const LEAST_PSNR: f64 = 40.0;
pub(crate) const LEAST_FRAME_PSNR: f64 = 33.0;

pub(crate) struct Sequence {
    pub(crate) pictures: Vec<ImageBuf>,
    /// The size of the `.gfx` file that the pictures came from.
    pub(crate) windows_bytes: Option<usize>,
}

impl Sequence {
    /// One of [`RECORDINGS`], as our client shows it, or of [`SCREENS`].
    pub(crate) fn load(corpus: &Corpus, name: &str) -> Result<Self> {
        if SCREENS.contains(&name) {
            let mut pictures = Vec::new();
            for file in corpus.screen_names(&format!("{name}/"))? {
                pictures.push(ImageBuf::copy_of(&corpus.screen(&file).view(), PixelFormat::Bgrx)?);
            }
            return Ok(Self { pictures, windows_bytes: None });
        }
        let messages = corpus.records(&format!("recordings/{name}.gfx"))?;
        Ok(Self { windows_bytes: Some(file_size(&messages)), ..Self::decode(&messages)? })
    }

    /// The frames of a recording.
    pub(crate) fn decode(messages: &[Vec<u8>]) -> Result<Self> {
        let mut pictures = Vec::new();
        ours::client::Client::new().play(messages, &mut |frame| {
            pictures.push(ImageBuf::copy_of(&frame, PixelFormat::Bgrx)?);
            Ok(())
        })?;
        Ok(Self { pictures, windows_bytes: None })
    }

    /// The server's messages, without damage hints.
    pub(crate) fn encode(&self, options: ServerOptions) -> Result<Vec<Vec<u8>>> {
        ours::server::Server::plain(options).record(&self.pictures)
    }

    /// For each picture, the 64x64 tiles that differ from the one before.
    pub(crate) fn changed_tiles(&self) -> Result<Vec<Vec<Rect>>> {
        let mut all = Vec::new();
        let mut last = None::<&ImageBuf>;
        for picture in &self.pictures {
            let before = last.replace(picture).filter(|last| last.size() == picture.size());
            let bounds = picture.size().bounds();
            let mut changed = Vec::new();
            for tile in TileIndex::covering(bounds).filter_map(|it| it.rect().intersection(bounds))
            {
                let now = picture.view().crop(tile)?;
                let before = before.map(|before| before.view().crop(tile)).transpose()?;
                if !before.is_some_and(|before| before.rows().eq(now.rows())) {
                    changed.push(tile);
                }
            }
            all.push(changed);
        }
        Ok(all)
    }
}

/// How close frames are to their sources, in dB.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fidelity {
    /// From the mean squared error of all frames.
    pub(crate) whole: f64,
    pub(crate) worst_frame: f64,
    pub(crate) last_frame: f64,
}

impl Fidelity {
    /// Plays `messages` through FreeRDP's client, which must end one frame for each of `sources`.
    pub(crate) fn in_freerdp<'a>(
        messages: &[Vec<u8>],
        sources: impl IntoIterator<Item = &'a ImageBuf>,
    ) -> Result<Self> {
        let mut sources = sources.into_iter();
        let mut sum = Difference::default();
        let mut worst_frame = f64::INFINITY;
        let mut last_frame = None;
        freerdp::client::Client::new(Threads::One)?.play(messages, &mut |frame| {
            let source = sources.next().context("there are more frames than pictures")?;
            let difference = Difference::between(&frame, &source.view())?;
            worst_frame = worst_frame.min(*last_frame.insert(difference.psnr()));
            sum += difference;
            Ok(())
        })?;
        ensure!(sources.next().is_none(), "there are fewer frames than pictures");
        Ok(Self { whole: sum.psnr(), worst_frame, last_frame: last_frame.context("no frame")? })
    }
}

impl fmt::Display for Fidelity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { whole, worst_frame, last_frame } = self;
        write!(f, "{whole:.2} dB in all, {worst_frame:.2} at worst, {last_frame:.2} at the end")
    }
}
