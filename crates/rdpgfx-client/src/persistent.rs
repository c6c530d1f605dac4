//! Bitmaps that outlive a connection (MS-RDPEGFX 3.3.1.5), and their file format.

use std::fmt;

use rdpgfx_pdu::CacheKey;
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, PixelFormat, Size};

use crate::cache::Bitmap;

const SIGNATURE: &[u8; 8] = b"RDPGFXBC";
const VERSION: u32 = 1;
const HAS_ALPHA: u32 = 1;
/// The large cache's slot count: no client exports more.
const MAX_ENTRIES: u32 = 25_600;

/// Cached bitmaps with their keys, to carry from one connection to the next.
///
/// [`Client::export_cache`](crate::Client::export_cache) makes one, and
/// [`ClientOptions::persistent_cache`](crate::ClientOptions::persistent_cache) offers it to a
/// server. It holds pieces of the user's screen, unencrypted: store it as privately as those.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct PersistentCache {
    pub(crate) bitmaps: Vec<Bitmap>,
}

/// Why a cache file was refused. Nothing of such a file is loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CacheFileError {
    /// The signature is missing.
    #[error("not a persistent cache file: it does not start with RDPGFXBC")]
    NotACacheFile,
    /// The file is of a version that this library does not know.
    #[error("the cache file is of version {version}, and only version {VERSION} can be read")]
    #[non_exhaustive]
    UnknownVersion {
        /// The file's version.
        version: u32,
    },
    /// The file was cut or changed after it was written.
    #[error("the cache file is damaged: its checksum does not match")]
    Damaged,
    /// The checksum is right, but the content breaks the format.
    #[error("the cache file is malformed at offset {offset}")]
    #[non_exhaustive]
    Malformed {
        /// Where reading stopped.
        offset: usize,
    },
}

impl PersistentCache {
    /// Reads what [`to_bytes`](Self::to_bytes) wrote: all of it, or nothing.
    pub fn from_bytes(file: &[u8]) -> Result<Self, CacheFileError> {
        let mut rest = file.strip_prefix(SIGNATURE).ok_or(CacheFileError::NotACacheFile)?;
        let version = u32::from_le_bytes(take(&mut rest).ok_or(CacheFileError::Damaged)?);
        if version != VERSION {
            return Err(CacheFileError::UnknownVersion { version });
        }
        let (mut rest, checksum) = rest.split_last_chunk().ok_or(CacheFileError::Damaged)?;
        let end = file.len() - checksum.len();
        if crc32fast::hash(&file[..end]) != u32::from_le_bytes(*checksum) {
            return Err(CacheFileError::Damaged);
        }
        match read_bitmaps(&mut rest) {
            Some(bitmaps) if rest.is_empty() => Ok(Self { bitmaps }),
            _ => Err(CacheFileError::Malformed { offset: end - rest.len() }),
        }
    }

    /// The content of a cache file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = SIGNATURE.to_vec();
        file.reserve(
            self.bitmaps.iter().map(|bitmap| 16 + bitmap.pixels.len()).sum::<usize>() + 12,
        );
        file.extend(VERSION.to_le_bytes());
        file.extend((self.bitmaps.len() as u32).to_le_bytes());
        for bitmap in &self.bitmaps {
            file.extend(bitmap.key.0.to_le_bytes());
            file.extend((bitmap.size.width as u16).to_le_bytes());
            file.extend((bitmap.size.height as u16).to_le_bytes());
            file.extend(if bitmap.format.has_alpha() { HAS_ALPHA } else { 0 }.to_le_bytes());
            file.extend_from_slice(&bitmap.pixels);
        }
        file.extend(crc32fast::hash(&file).to_le_bytes());
        file
    }

    /// The number of bitmaps.
    pub fn len(&self) -> usize {
        self.bitmaps.len()
    }

    /// Whether there is no bitmap.
    pub fn is_empty(&self) -> bool {
        self.bitmaps.is_empty()
    }

    /// Each bitmap after its key, in the order in which they are offered.
    pub fn iter(&self) -> impl Iterator<Item = (CacheKey, Image<'_>)> {
        self.bitmaps.iter().map(|bitmap| (bitmap.key, bitmap.view()))
    }
}

impl fmt::Debug for PersistentCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PersistentCache").field("len", &self.len()).finish()
    }
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}

fn read_bitmaps(rest: &mut &[u8]) -> Option<Vec<Bitmap>> {
    let count = Some(u32::from_le_bytes(take(rest)?)).filter(|&count| count <= MAX_ENTRIES)?;
    (0..count).map(|_| read_bitmap(rest)).collect()
}

fn read_bitmap(rest: &mut &[u8]) -> Option<Bitmap> {
    let key = CacheKey(u64::from_le_bytes(take(rest)?));
    let (width, height) = (u16::from_le_bytes(take(rest)?), u16::from_le_bytes(take(rest)?));
    let size = Size::new(width.into(), height.into());
    let format = match u32::from_le_bytes(take(rest)?) {
        0 => PixelFormat::Bgrx,
        HAS_ALPHA => PixelFormat::Bgra,
        _ => return None,
    };
    let length = usize::try_from(size.area() * BYTES_PER_PIXEL as u64).ok()?;
    let mut pixels = rest.split_off(..length)?.to_vec();
    if !format.has_alpha() {
        // Surfaces rely on the unused byte being opaque.
        pixels.as_chunks_mut::<BYTES_PER_PIXEL>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
    }
    Some(Bitmap { key, size, format, pixels })
}
