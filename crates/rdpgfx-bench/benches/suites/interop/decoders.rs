//! Our decoder and its peers, given one stream.

use std::fmt;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{Color, Difference, ImageBuf, PixelFormat, Point, Rect, Size};

use crate::harness::Implementation;
use crate::peers::Decode;

/// Unlike black or grey, not what a missing or empty tile would look like.
const BACKGROUND: Color = Color::rgb(255, 0, 255);

struct Member {
    who: Implementation,
    decoder: Box<dyn Decode>,
    frame: ImageBuf,
    /// How many levels it may be from our frame, and the most that it has been.
    tolerance: u8,
    largest: u8,
}

/// Decoders that get the same messages, and must show the same frame after each.
pub(super) struct Decoders {
    /// Ours is the first.
    members: Vec<Member>,
}

impl Decoders {
    pub(super) fn new(ours: impl Decode + 'static) -> Self {
        Self { members: Vec::new() }.with(Implementation::Rdpgfx, ours, 0)
    }

    /// Adds a peer, which may be `tolerance` levels from our frame.
    pub(super) fn with(
        mut self,
        who: Implementation,
        decoder: impl Decode + 'static,
        tolerance: u8,
    ) -> Self {
        let decoder = Box::new(decoder);
        let frame = ImageBuf::default();
        self.members.push(Member { who, decoder, frame, tolerance, largest: 0 });
        self
    }

    /// Gives everyone a new, unpainted frame. The decoders keep their state.
    pub(super) fn resize(&mut self, size: Size) -> Result<()> {
        for Member { frame, .. } in &mut self.members {
            frame.reset(size, PixelFormat::Bgrx)?;
            frame.view_mut().fill(size.bounds(), BACKGROUND);
        }
        Ok(())
    }

    /// The frame that `who` shows.
    pub(super) fn frame(&self, who: Implementation) -> Result<&ImageBuf> {
        let member = self.members.iter().find(|member| member.who == who);
        Ok(&member.with_context(|| format!("{who} has no decoder here"))?.frame)
    }

    /// Everyone decodes `message`, and the frames are compared.
    pub(super) fn show(&mut self, message: &[u8], origin: Point) -> Result<()> {
        for Member { who, decoder, frame, .. } in &mut self.members {
            decoder.decode(message, frame, origin).with_context(|| format!("{who} decoding"))?;
        }
        let (ours, peers) = self.members.split_at_mut(1);
        for Member { who, frame, tolerance, largest, .. } in peers {
            let levels = Difference::between(&ours[0].frame.view(), &frame.view())?.largest();
            ensure!(levels <= *tolerance, "{who}'s frame is {levels} levels from ours");
            *largest = levels.max(*largest);
        }
        Ok(())
    }

    /// The PSNR of the frame that `who` shows, which must be at least `least`.
    pub(super) fn psnr(&self, who: Implementation, source: &ImageBuf, least: f64) -> Result<f64> {
        let psnr = Difference::between(&self.frame(who)?.view(), &source.view())?.psnr();
        ensure!(psnr >= least, "{who}'s frame has {psnr:.2} dB, under {least}");
        Ok(psnr)
    }

    /// Fails unless, since [`resize`](Self::resize), everyone has painted `damage` to at least
    /// `least` dB of `source`, and no other pixel.
    pub(super) fn ensure_painted(
        &self,
        source: &ImageBuf,
        damage: &[Rect],
        least: f64,
    ) -> Result<()> {
        for Member { who, frame, .. } in &self.members {
            let mut inside = Difference::default();
            let mut outside = frame.clone();
            for &rect in damage {
                inside +=
                    Difference::between(&frame.view().crop(rect)?, &source.view().crop(rect)?)?;
                outside.view_mut().fill(rect, BACKGROUND);
            }
            let psnr = inside.psnr();
            ensure!(psnr >= least, "{who} shows the damage at {psnr:.2} dB, under {least}");
            let is_background = |&pixel| PixelFormat::Bgrx.unpack(pixel) == BACKGROUND;
            let is_clean = outside.view().rows().flatten().all(is_background);
            ensure!(is_clean, "{who} painted outside the damage");
        }
        Ok(())
    }
}

/// How close each peer has stayed.
impl fmt::Display for Decoders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("levels from ours:")?;
        self.members[1..].iter().try_for_each(|peer| write!(f, " {} {}", peer.who, peer.largest))
    }
}
