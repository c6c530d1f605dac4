//! How the fuzzer's bytes become messages, and the decoders that take them.

use std::fmt::Debug;

use rdpgfx_pixels::{ImageBuf, ImageMut, InstructionSet, PixelFormat, Size};

/// Several tiles, the last of them cut off both ways.
pub(crate) const SCREEN: Size = Size::new(130, 70);

/// The messages of an input, each after its length in two bytes. The last may be cut short.
pub(crate) fn messages(mut data: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (length, rest) = data.split_first_chunk()?;
        let message;
        (message, data) = rest.split_at(rest.len().min(u16::from_le_bytes(*length).into()));
        Some(message)
    })
}

pub(crate) fn blank(size: Size) -> ImageBuf {
    ImageBuf::new(size, PixelFormat::Bgra).expect("a small picture")
}

/// A decoder on the plain path and another on the vector path, which must always agree.
pub(crate) struct Twins<D> {
    sides: [(D, ImageBuf); 2],
}

impl<D> Twins<D> {
    pub(crate) fn new(size: Size, decoder: impl Fn(InstructionSet) -> D) -> Self {
        let sets = [InstructionSet::PLAIN, InstructionSet::best()];
        Self { sides: sets.map(|set| (decoder(set), blank(size))) }
    }

    pub(crate) fn resize(&mut self, size: Size) {
        self.sides.iter_mut().for_each(|(_, image)| *image = blank(size));
    }

    /// Runs `step` on both, and compares what it returns and what it paints.
    pub(crate) fn step<R: PartialEq + Debug>(
        &mut self,
        step: impl Fn(&mut D, &mut ImageMut<'_>) -> R,
    ) {
        let [plain, vector] =
            self.sides.each_mut().map(|(decoder, image)| step(decoder, &mut image.view_mut()));
        assert_eq!(plain, vector);
        let [(_, plain), (_, vector)] = &self.sides;
        assert!(plain.bytes() == vector.bytes(), "the plain and vector paths paint differently");
    }
}
