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

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::metadata::Orientation;
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageError, ImageFormat,
    ImageReader,
};

use crate::{Image, ImageBuf, PixelFormat, Size};

/// Enough of a file to tell its format.
const HEAD_LENGTH: u64 = 32;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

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
    /// The content is a picture of another format.
    #[error("this is a picture in {format} format, and only PNG, BMP, JPEG and PNM are read")]
    #[non_exhaustive]
    UnsupportedFormat {
        /// The format's usual name, such as `GIF`.
        format: &'static str,
    },
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The file ends before the picture does.
    #[error("the file is cut short")]
    Truncated,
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

/// Whether a file that starts with `head` (32 bytes are enough) is of a format that [`read`] takes.
pub fn is_picture(head: &[u8]) -> bool {
    detect(head).is_ok()
}

fn detect(head: &[u8]) -> Result<ImageFormat, Error> {
    let unsupported = |format| Err(Error::UnsupportedFormat { format });
    // An editor may put the mark before a PNM file in ASCII.
    if let [b'P', b'1'..=b'7', rest @ ..] = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head) {
        // Notes can start with "P1" or "BM" too, so more than the signature has to fit.
        let field = rest.trim_ascii_start();
        let is_header =
            matches!(field, [] | [b'0'..=b'9' | b'#', ..]) || field.starts_with(b"WIDTH");
        return if is_header { Ok(ImageFormat::Pnm) } else { Err(Error::UnknownFormat) };
    }
    match (image::guess_format(head), head.get(4..12)) {
        _ if head.is_empty() => Err(Error::Empty),
        (Ok(format @ (ImageFormat::Png | ImageFormat::Jpeg)), _) => Ok(format),
        // The upper bytes of the header's length.
        (Ok(ImageFormat::Bmp), _) if head.get(15..18).is_none_or(|it| it == [0; 3]) => {
            Ok(ImageFormat::Bmp)
        }
        (Ok(ImageFormat::Gif), _) => unsupported("GIF"),
        (Ok(ImageFormat::WebP), _) => unsupported("WebP"),
        (Ok(ImageFormat::Tiff), _) => unsupported("TIFF"),
        (Ok(ImageFormat::Qoi), _) => unsupported("QOI"),
        (_, Some(b"ftypavif" | b"ftypavis")) => unsupported("AVIF"),
        (_, Some(b"ftypheic" | b"ftypheix" | b"ftypmif1" | b"ftypmsf1")) => unsupported("HEIC"),
        (_, Some(b"jP  \r\n\x87\n")) => unsupported("JPEG 2000"),
        (_, Some(b"JXL \r\n\x87\n")) => unsupported("JPEG XL"),
        _ => Err(Error::UnknownFormat),
    }
}

/// Walks a JPEG file's markers up to EOI (ITU-T T.81 B.1.1). The decoder would fill in what a cut
/// file lacks, and say nothing.
fn find_jpeg_end(source: &mut impl BufRead) -> io::Result<()> {
    let (mut marker, mut length) = ([0], [0; 2]);
    loop {
        if marker != [0xFF] {
            source.skip_until(0xFF)?;
        }
        source.read_exact(&mut marker)?;
        match marker {
            [0xD9] => return Ok(()),
            // Stuffing, markers without a segment, and fill.
            [0x00 | 0x01 | 0xD0..=0xD8 | 0xFF] => {}
            _ => {
                // A segment may hold a thumbnail, with an EOI of its own.
                source.read_exact(&mut length)?;
                let rest = u16::from_be_bytes(length).saturating_sub(2);
                io::copy(&mut source.take(rest.into()), &mut io::sink())?;
            }
        }
    }
}

fn read_error(error: impl Into<ImageError>) -> Error {
    match error.into() {
        ImageError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Error::Truncated
        }
        ImageError::IoError(error) if error.raw_os_error().is_some() => Error::Io(error),
        error => format_error(error),
    }
}

/// Reads a picture as [`PixelFormat::Rgba`], turned upright if its metadata asks for that.
///
/// The format is told from the content. `max_pixels` is checked before the pixels are allocated.
pub fn read(mut source: impl BufRead + Seek, max_pixels: u64) -> Result<ImageBuf, Error> {
    let (mut start, mut head) = (source.stream_position()?, Vec::new());
    source.by_ref().take(HEAD_LENGTH).read_to_end(&mut head)?;
    let format = detect(&head)?;
    if format == ImageFormat::Jpeg {
        source.seek(SeekFrom::Start(start))?;
        find_jpeg_end(&mut source).map_err(read_error)?;
    } else if head.starts_with(BYTE_ORDER_MARK) {
        start += BYTE_ORDER_MARK.len() as u64;
    }
    source.seek(SeekFrom::Start(start))?;
    match decode(ImageReader::with_format(&mut source, format), max_pixels) {
        // This decoder has no error of its own for an early end.
        Err(Error::Format(_)) if format == ImageFormat::Pnm && source.fill_buf()?.is_empty() => {
            Err(Error::Truncated)
        }
        outcome => outcome,
    }
}

fn decode(reader: ImageReader<impl BufRead + Seek>, max_pixels: u64) -> Result<ImageBuf, Error> {
    let mut decoder = reader.into_decoder().map_err(read_error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height);
    if size.area() > max_pixels {
        return Err(Error::TooLarge { size, max_pixels });
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(read_error)?;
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
