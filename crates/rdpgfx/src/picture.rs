//! Picture files: PNG, BMP, JPEG and PNM in, PNG out.
//!
//! ```
//! use rdpgfx::{Color, ImageBuf, PixelFormat, Point, Size, picture};
//!
//! let mut image = ImageBuf::new(Size::new(4, 4), PixelFormat::Bgrx)?;
//! image.view_mut().fill(Size::new(2, 2).bounds(), Color::rgb(200, 30, 0));
//! let mut file = Vec::new();
//! picture::write_png(&image.view(), &mut file)?;
//!
//! let loaded = picture::read(std::io::Cursor::new(file), 1 << 20)?;
//! assert_eq!(loaded.view().pixel(Point::new(1, 1)), Some(Color::rgb(200, 30, 0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::{self, BufRead, Seek, Write};

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::metadata::Orientation;
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageReader};

use crate::{Image, ImageBuf, PixelFormat, Size};

/// A picture that cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source or the destination failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The content is of no format that can be read.
    #[error("the content is not a PNG, BMP, JPEG or PNM picture")]
    UnknownFormat,
    /// The picture has more pixels than the caller allows.
    #[error("the picture is {size}, above the limit of {max_pixels} pixels")]
    #[non_exhaustive]
    TooLarge {
        /// The size that the file states.
        size: Size,
        /// The caller's limit.
        max_pixels: u64,
    },
    /// The file is damaged, or the format cannot hold the picture.
    #[error("the picture is damaged or of an unusual kind: {0}")]
    Format(Box<dyn std::error::Error + Send + Sync>),
}

fn format_error(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::Format(Box::new(error))
}

/// Whether a file that starts with `head` (16 bytes are enough) is of a format that [`read`] takes.
pub fn is_picture(head: &[u8]) -> bool {
    image::guess_format(head).is_ok_and(|format| format.reading_enabled())
}

/// Reads a picture as [`PixelFormat::Rgba`], turned upright if its metadata asks for that.
///
/// The format is told from the content. `max_pixels` is checked before the pixels are allocated.
pub fn read(source: impl BufRead + Seek, max_pixels: u64) -> Result<ImageBuf, Error> {
    let reader = ImageReader::new(source).with_guessed_format()?;
    if !reader.format().is_some_and(|format| format.reading_enabled()) {
        return Err(Error::UnknownFormat);
    }
    let mut decoder = reader.into_decoder().map_err(format_error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height);
    if size.area() > max_pixels {
        return Err(Error::TooLarge { size, max_pixels });
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(format_error)?;
    picture.apply_orientation(orientation);
    let size = Size::new(picture.width(), picture.height());
    ImageBuf::from_vec(picture.into_rgba8().into_raw(), size, PixelFormat::Rgba)
        .map_err(format_error)
}

/// Writes `image` as an RGB PNG, without alpha. The compression favours speed.
pub fn write_png(image: &Image<'_>, mut destination: impl Write) -> Result<(), Error> {
    let (size, format) = (image.size(), image.format());
    let mut rgb = Vec::with_capacity(size.area() as usize);
    for row in image.rows() {
        let colors = row.iter().map(|&pixel| format.unpack(pixel));
        rgb.extend(colors.map(|color| [color.red, color.green, color.blue]));
    }
    // The encoder writes its last chunk when dropped, where a failure would go unseen.
    let mut file = Vec::new();
    PngEncoder::new_with_quality(&mut file, CompressionType::Fast, FilterType::Up)
        .write_image(rgb.as_flattened(), size.width, size.height, ExtendedColorType::Rgb8)
        .map_err(format_error)?;
    Ok(destination.write_all(&file)?)
}
