use rdpgfx_bitmap::rle::Depth;
use rdpgfx_bitmap::{Error, RowOrder, alpha, nsc, planar, rle};
use rdpgfx_pixels::{Color, ImageBuf, InstructionSet, PixelFormat, Rect, Size};
use rdpgfx_testkit::pixel_grid;

pub(crate) const BACKDROP: Color = Color::rgba(1, 2, 3, 77);
pub(crate) const FORMATS: [PixelFormat; 4] =
    [PixelFormat::Bgrx, PixelFormat::Bgra, PixelFormat::Rgbx, PixelFormat::Rgba];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Codec {
    Planar,
    Nsc,
    Alpha,
    Rle(Depth),
}

pub(crate) fn backdrop(size: Size, format: PixelFormat) -> ImageBuf {
    let mut image = ImageBuf::new(size, format).unwrap();
    image.view_mut().fill(size.bounds(), BACKDROP);
    image
}

pub(crate) fn colors(image: &ImageBuf) -> Vec<Color> {
    image.view().rows().flatten().map(|pixel| image.view().format().unpack(*pixel)).collect()
}

impl Codec {
    /// Top-down, onto a backdrop with alpha.
    pub(crate) fn decode(self, data: &[u8], width: u32, height: u32) -> Result<Vec<Color>, Error> {
        self.decode_as(data, Size::new(width, height), RowOrder::TopDown, PixelFormat::Bgra)
    }

    /// Decodes into the middle of a larger surface. Checks that every instruction set agrees, that
    /// the border is untouched, and that after an error everything is.
    pub(crate) fn decode_as(
        self,
        data: &[u8],
        size: Size,
        order: RowOrder,
        format: PixelFormat,
    ) -> Result<Vec<Color>, Error> {
        let blank = backdrop(Size::new(size.width + 3, size.height + 2), format);
        let area = Rect::new(1, 1, size.width, size.height);
        let mut outcomes = InstructionSet::available().into_iter().map(|set| {
            let mut surface = blank.clone();
            let target = &mut surface.view_mut().into_crop(area).unwrap();
            let result = match self {
                Self::Planar => {
                    planar::Decoder::new().with_instruction_set(set).decode(data, order, target)
                }
                Self::Nsc => {
                    nsc::Decoder::new().with_instruction_set(set).decode(data, order, target)
                }
                Self::Alpha => alpha::decode(data, target),
                Self::Rle(depth) => rle::Decoder::new().decode(data, depth, order, target),
            };
            (set, result, surface)
        });
        let (_, result, mut surface) = outcomes.next().unwrap();
        for (set, other_result, other) in outcomes {
            assert_eq!(other_result, result, "{set:?}");
            assert!(other.bytes() == surface.bytes(), "{set:?} differs at {size}, {format:?}");
        }
        let pixels = ImageBuf::copy_of(&surface.view().crop(area).unwrap(), format).unwrap();
        if result.is_ok() {
            surface.view_mut().fill(area, BACKDROP);
        }
        assert!(surface.bytes() == blank.bytes(), "pixels changed that should not have");
        result.map(|()| colors(&pixels))
    }

    #[track_caller]
    pub(crate) fn refuses(self, data: &[u8], width: u32, height: u32, message: &str) {
        let error = self.decode(data, width, height).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

/// For a snapshot: colours as `RRGGBB`.
pub(crate) fn grid(pixels: &[Color], width: usize) -> String {
    let rgb = |color: &Color| u32::from_be_bytes([0, color.red, color.green, color.blue]);
    pixel_grid(&Vec::from_iter(pixels.iter().map(rgb)), width)
}

/// A colour over the backdrop's alpha.
pub(crate) fn over(red: u8, green: u8, blue: u8) -> Color {
    Color::rgba(red, green, blue, BACKDROP.alpha)
}

/// Runs of all lengths between stretches of noise.
pub(crate) fn runs_and_noise(rng: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    let mut values = Vec::new();
    while values.len() < length {
        let (longest_run, noise) = [(4, 2), (4, 50), (80, 3), (400, 3)][rng.usize(..4)];
        values.extend(std::iter::repeat_n(rng.u8(..), rng.usize(..longest_run)));
        values.extend((0..rng.usize(..noise)).map(|_| rng.u8(..)));
    }
    values.truncate(length);
    values
}
