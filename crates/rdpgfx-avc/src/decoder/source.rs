//! The H.264 stream of one surface: checks before the codec sees it, and recovery after a fault.

use rdpgfx_pixels::{Region, Size};

use crate::annex_b::sequence::Sequence;
use crate::annex_b::{self, UnitKind};
use crate::{Error, H264Decoder, View, Yuv420};

/// Servers round a picture's sides up to 16 or 32, and some hardware to this.
const LARGEST_ALIGNMENT: u32 = 64;

/// The largest picture that is accepted for `surface`.
pub(super) fn largest_picture(surface: Size) -> Size {
    let round = |side: u32| side.div_ceil(LARGEST_ALIGNMENT).saturating_mul(LARGEST_ALIGNMENT);
    Size::new(round(surface.width), round(surface.height))
}

pub(super) struct Source {
    pub(super) codec: Box<dyn H264Decoder>,
    /// Why the last sequence parameter set was kept from the codec. Its pictures are kept too.
    refusal: Option<Error>,
    /// Whether the codec failed on the last access unit.
    failed: bool,
}

impl Source {
    pub(super) fn new(codec: Box<dyn H264Decoder>) -> Self {
        Self { codec, refusal: None, failed: false }
    }

    pub(super) fn reset(&mut self) {
        self.codec.reset();
        self.refusal = None;
        self.failed = false;
    }

    /// Whether the codec holds all that there is to know of the stream.
    pub(super) fn is_sound(&self) -> bool {
        self.refusal.is_none() && !self.failed
    }

    /// Decodes `view` and lends `present` its picture, which is known to cover `region`.
    pub(super) fn decode(
        &mut self,
        view: &View<'_>,
        region: &Region,
        surface: Size,
        mut present: impl FnMut(&Yuv420<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let offset = view.h264_offset;
        let contents = Contents::check(view, surface).inspect_err(|error| {
            // A damaged set most likely repeats the one that the codec has.
            if !matches!(error, Error::CorruptPicture { .. }) {
                self.refusal = Some(error.clone());
            }
        })?;
        if contents.sequence {
            self.refusal = None;
        }
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone().at(offset));
        }
        // A codec that is stuck gets a fresh start, once nothing that it remembers is needed.
        if self.failed && contents.sequence && contents.key_slices {
            self.codec.reset();
        }

        let expected = !region.is_empty() || contents.slices;
        let mut outcome = if expected { Err(Error::MissingPicture { offset }) } else { Ok(()) };
        if view.h264().is_empty() {
            return outcome;
        }
        let decoded = self.codec.decode(view.h264(), &mut |picture| {
            let size = picture.size();
            let covers = region.rects().iter().all(|&rect| size.bounds().contains(rect));
            outcome = if covers && largest_picture(surface).bounds().contains(size.bounds()) {
                present(picture)
            } else {
                Err(Error::WrongPictureSize { offset, picture: size, surface })
            };
        });
        self.failed = decoded.is_err();
        decoded.map_err(|error| error.at(offset)).and(outcome)
    }
}

/// The kinds of unit in an access unit.
#[derive(Default)]
struct Contents {
    sequence: bool,
    slices: bool,
    key_slices: bool,
}

impl Contents {
    /// Refuses any sequence that would make the codec allocate more than `surface` warrants.
    fn check(view: &View<'_>, surface: Size) -> Result<Self, Error> {
        let (offset, mut contents) = (view.h264_offset, Self::default());
        for (kind, payload) in annex_b::units(view.h264()) {
            match kind {
                UnitKind::SequenceParameters | UnitKind::SubsetSequenceParameters => {
                    let sequence = Sequence::parse(&view.h264()[payload])
                        .map_err(|it| it.in_header("sequence parameter set").at(offset))?;
                    let picture = sequence.coded_size;
                    if !largest_picture(surface).bounds().contains(picture.bounds()) {
                        return Err(Error::WrongPictureSize { offset, picture, surface });
                    }
                    contents.sequence = true;
                }
                UnitKind::KeySlice => (contents.slices, contents.key_slices) = (true, true),
                UnitKind::Slice => contents.slices = true,
                _ => {}
            }
        }
        Ok(contents)
    }
}
