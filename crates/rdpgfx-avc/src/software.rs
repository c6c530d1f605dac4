//! What both software decoders share: vetting each header, and concealing lost pictures.
//!
//! A codec sees only parameter sets and slices that were parsed here. When a picture is lost, it
//! gets a substitute that repeats the one before, so that later pictures find their references.
//! When it has lost its state, it starts again from the last two pictures, sent uncompressed.
//! Either way it then counts pictures differently from the stream, so slices are renumbered.

mod access_unit;
mod references;
mod restore;
mod substitute;

use std::sync::Arc;

use rdpgfx_pixels::Size;

pub(crate) use self::access_unit::CodedPicture;
use self::access_unit::{ParameterSets, SequenceSet};
use self::references::References;
use self::restore::Fidelity;
use self::substitute::Substitute;
use crate::annex_b::sequence::Sequence;
use crate::{Error, Yuv420};

/// An H.264 library.
pub(crate) trait Backend {
    /// The profile under which it is to decode Main and High streams.
    const HIGH_PROFILE: u8;
    /// The most macroblocks in a picture.
    const MAX_MACROBLOCKS: u64;
    /// The most pixels along either side.
    const MAX_SIDE: u32;
    /// The most bytes in an access unit.
    const MAX_BYTES: usize;

    /// Refuses a picture with a tool that the library lacks, or would decode wrongly.
    fn check(picture: &CodedPicture<'_>) -> Result<(), Error>;

    /// Decodes one whole picture. `out` is written only on success.
    fn decode(&mut self, unit: &[u8], out: Option<&mut Planes>) -> Result<(), Error>;

    /// Refuses to show `picture`, just decoded, if it belongs before one that was shown.
    fn check_order(&mut self, _picture: &CodedPicture<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// Whether it holds reference pictures. A reset ends that, and a failure may.
    fn is_running(&self) -> bool;

    fn reset(&mut self);
}

/// A decoded picture, without padding.
#[derive(Default)]
pub(crate) struct Planes {
    pub(crate) size: Size,
    pub(crate) samples: [Vec<u8>; 3],
}

impl Planes {
    fn view(&self) -> Result<Yuv420<'_>, Error> {
        let width = self.size.width as usize;
        let planes = self.samples.each_ref().map(Vec::as_slice);
        Yuv420::new(self.size, planes, [width, width / 2, width / 2])
    }
}

/// One stream, on the library `B`.
#[derive(Default)]
pub(crate) struct Stream<B> {
    backend: B,
    sets: ParameterSets,
    /// The sequence parameter set that the backend has.
    active: Vec<u8>,
    /// The `frame_num` that the stream should use next, once it has begun.
    expected: Option<u32>,
    /// The `frame_num` that the backend expects.
    next: u32,
    /// Whether the last call failed, so that a gap is no news.
    reported: bool,
    /// The last two pictures, older first: AVC444 alternates between two views.
    recent: [Arc<Planes>; 2],
    unit: Vec<u8>,
    keeps_references: bool,
    /// Those of the backend, if they are kept and could be followed since the last key frame.
    references: Option<References>,
    fidelity: Fidelity,
}

impl<B: Backend> Stream<B> {
    /// Presents a picture that follows a loss, and then reports the loss.
    pub(crate) fn decode(
        &mut self,
        data: &[u8],
        present: &mut dyn FnMut(&Yuv420<'_>),
    ) -> Result<(), Error> {
        self.decode_pictures(data, present).inspect_err(|_| self.follow(None, false))
    }

    fn decode_pictures(
        &mut self,
        data: &[u8],
        present: &mut dyn FnMut(&Yuv420<'_>),
    ) -> Result<(), Error> {
        let reported = std::mem::replace(&mut self.reported, true);
        let pictures = self.sets.read::<B>(data)?;
        let mut lost = false;
        for picture in &pictures {
            lost |= self.decode_picture(picture)?;
        }
        self.reported = false;
        if let Some(picture) = pictures.last() {
            self.backend.check_order(picture)?;
            present(&self.recent[1].view()?);
        }
        if lost && !reported {
            return Err(Error::h264("a picture that it builds on is missing"));
        }
        Ok(())
    }

    pub(crate) fn reset(&mut self)
    where
        B: Default,
    {
        *self = Self { keeps_references: self.keeps_references, ..Self::default() };
    }

    /// Returns whether pictures before it were lost.
    fn decode_picture(&mut self, picture: &CodedPicture<'_>) -> Result<bool, Error> {
        B::check(picture)?;
        let set = &*picture.sequence;
        let first = &picture.slices[0];
        if self.fidelity == Fidelity::Restored && !first.is_key() {
            self.rebuild()?;
        }
        if self.active != set.unit {
            self.backend.reset();
            self.active.clone_from(&set.unit);
            self.expected = None;
        }
        let lost = !first.is_key() && self.conceal(picture)?;
        self.unit.clear();
        if first.is_key() {
            self.next = 0;
            self.unit.extend_from_slice(&set.unit);
        }
        picture.write(self.next, &mut self.unit);
        if self.unit.len() > B::MAX_BYTES {
            return Err(Error::unsupported("more bytes in one picture than level 5.2 allows"));
        }
        // Should this picture fail, the next one finds a gap of one.
        self.expected = Some(first.frame_num);
        if let Err(error) = self.decode_unit() {
            if first.is_key() {
                self.backend.reset();
            }
            return Err(error);
        }
        self.recent.swap(0, 1);
        if self.keeps_references {
            let references = References::after(self.references.take(), picture, &self.recent[1]);
            self.follow(references, first.is_key());
        }
        if first.restarts_numbering() {
            self.expected = Some(1);
            self.next = 1;
        } else if first.is_reference() {
            self.expected = Some(wrap(&set.fields, first.frame_num + 1));
            self.next = wrap(&set.fields, self.next + 1);
        }
        Ok(lost)
    }

    /// Decodes `unit` in place of the older recent picture.
    fn decode_unit(&mut self) -> Result<(), Error> {
        if let Some(planes) = Arc::get_mut(&mut self.recent[0]) {
            return self.backend.decode(&self.unit, Some(planes));
        }
        // That picture is still a reference.
        let mut planes = Planes::default();
        self.backend.decode(&self.unit, Some(&mut planes))?;
        self.recent[0] = Arc::new(planes);
        Ok(())
    }

    /// Gives the backend a reference for each that `picture` may use (8.2.5.2).
    /// Returns whether any was lost.
    fn conceal(&mut self, picture: &CodedPicture<'_>) -> Result<bool, Error> {
        let set = &*picture.sequence;
        let first = &picture.slices[0];
        let gap = self.expected.map(|expected| first.frame_num.wrapping_sub(expected));
        // A number that repeats the last one is a careless encoder's, not a whole cycle lost.
        let gap = gap.map(|gap| wrap(&set.fields, gap.wrapping_add(1)).saturating_sub(1));
        if !self.backend.is_running() {
            self.restart(set, first.order)?;
        }
        for _ in 0..gap.unwrap_or(0).min(set.fields.reference_frames) {
            self.substitute(set, Substitute::Repeat, first.order)?;
        }
        Ok(gap.is_none_or(|gap| gap > 0 && !set.fields.allows_gaps))
    }

    fn restart(&mut self, set: &SequenceSet, order: u32) -> Result<(), Error> {
        self.next = 0;
        self.substitute(set, Substitute::Older, order)?;
        for _ in 2..set.fields.reference_frames {
            self.substitute(set, Substitute::Repeat, order)?;
        }
        self.substitute(set, Substitute::Newer, order)
    }

    fn substitute(&mut self, set: &SequenceSet, kind: Substitute, order: u32) -> Result<(), Error> {
        self.follow(None, false);
        let mut unit = Vec::new();
        kind.write(set, self.next, order, &self.recent, &mut unit);
        if unit.len() > B::MAX_BYTES || self.backend.decode(&unit, None).is_err() {
            self.backend.reset();
            return Err(Error::KeyFrameNeeded { offset: 0 });
        }
        self.next = wrap(&set.fields, self.next + 1);
        Ok(())
    }
}

fn wrap(sequence: &Sequence, frame_num: u32) -> u32 {
    frame_num & ((1 << sequence.frame_num_bits) - 1)
}
