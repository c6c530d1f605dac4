//! Our whole client and FreeRDP's, fed one frame at a time.

use anyhow::{Context, Result};
use rdpgfx_pdu::{ServerPdu, SurfaceFormat};
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Point, Size};

use super::bitmap::odd_pictures;
use crate::harness::Threads;
use crate::inputs::Corpus;
use crate::peers::{Play, freerdp, ours};
use crate::recorder::{Recorder, SURFACE};
use crate::tolerance::Distance;

/// Two clients, which must stay within a bound of each other after every frame.
pub(super) struct Clients {
    recorder: Recorder,
    ours: ours::client::Client,
    theirs: freerdp::client::Client,
    bound: Distance,
    /// The farthest that they have been apart.
    pub(super) worst: Distance,
}

impl Clients {
    pub(super) fn new(format: SurfaceFormat, bound: Distance) -> Result<Self> {
        let ours = ours::client::Client::new();
        let theirs = freerdp::client::Client::new(Threads::One)?;
        Ok(Self {
            recorder: Recorder::with_format(format),
            ours,
            theirs,
            bound,
            worst: Distance::EXACT,
        })
    }

    /// Shows a frame of one PDU, and lends FreeRDP's output. A new `size` makes a new surface.
    pub(super) fn show(&mut self, size: Size, pdu: ServerPdu<'_>) -> Result<Image<'_>> {
        self.recorder.frame(size, &[pdu])?;
        let message = self.recorder.messages().last().context("no message was written")?;
        self.ours.receive(message, &mut |_| Ok(())).context("rdpgfx decoding")?;
        self.theirs.receive(message, &mut |_| Ok(()))?;
        let apart = Distance::between(&self.ours.output()?, &self.output()?)?;
        self.worst =
            self.worst.worst(apart.within(self.bound).with_context(|| self.dispute(size))?);
        self.output()
    }

    /// Says where the clients are too far apart.
    fn dispute(&self, size: Size) -> String {
        let points = (0..size.height).flat_map(|y| (0..size.width).map(move |x| Point::new(x, y)));
        let disputed: Vec<_> = points
            .filter_map(|point| {
                let [ours, theirs] = [self.ours.output(), self.output()]
                    .map(|output| Some(PixelFormat::Bgrx.pack(output.ok()?.pixel(point)?)));
                let (ours, theirs) = ours.zip(theirs)?;
                let is_far =
                    ours.iter().zip(theirs).any(|(a, b)| a.abs_diff(b) > self.bound.levels);
                is_far.then_some((point, ours, theirs))
            })
            .collect();
        disputed.first().map_or("the clients differ".to_owned(), |(point, ours, theirs)| {
            let count = disputed.len();
            format!("{count} pixels differ, the first at {point}: BGRX {ours:?} in rdpgfx, {theirs:?} in FreeRDP")
        })
    }

    /// What FreeRDP shows.
    pub(super) fn output(&self) -> Result<Image<'_>> {
        self.theirs.output()
    }

    /// FreeRDP's surface, with its alpha.
    pub(super) fn surface(&self) -> Result<Image<'_>> {
        self.theirs.surface(SURFACE)
    }

    pub(super) fn messages(&self) -> &[Vec<u8>] {
        self.recorder.messages()
    }
}

/// Pictures, each with its name.
pub(super) type Pictures = Vec<(ImageBuf, String)>;

pub(super) fn screens(corpus: &Corpus) -> Result<Pictures> {
    Ok(corpus.screen_names("")?.into_iter().map(|name| (corpus.screen(&name), name)).collect())
}

pub(super) fn sizes() -> Pictures {
    odd_pictures(1).collect()
}

/// Runs `check` on each picture, and gives the worst of its distances.
pub(super) fn worst_of(
    pictures: &Pictures,
    mut check: impl FnMut(&ImageBuf) -> Result<Distance>,
) -> Result<String> {
    let mut worst = Distance::EXACT;
    for (picture, name) in pictures {
        worst = worst.worst(check(picture).with_context(|| format!("{name}, {}", picture.size()))?);
    }
    Ok(format!("{} pictures, {worst} at worst", pictures.len()))
}
