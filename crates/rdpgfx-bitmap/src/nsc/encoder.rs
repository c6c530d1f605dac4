//! Pixels to NSCodec (MS-RDPNSC 3.1.8.3).

use rdpgfx_pixels::Image;

use super::EncoderOptions;
use super::header::Header;
use super::shrink::shrink;
use crate::planes::{ColorSpace, Layout, Scratch, Splitter};
use crate::{Error, RowOrder};

/// Encodes NSCodec bitmaps. It keeps about five bytes for each pixel of the largest so far.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    options: EncoderOptions,
    splitter: Splitter,
    coded: Scratch,
}

impl Encoder {
    /// An encoder with these settings.
    pub fn new(options: EncoderOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Changes the settings for the bitmaps to come.
    pub fn set_options(&mut self, options: EncoderOptions) {
        self.options = options;
    }

    /// Appends `image` as one `NSCODEC_BITMAP_STREAM`. After an error `out` is as it was.
    pub fn encode(
        &mut self,
        image: &Image<'_>,
        order: RowOrder,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        Error::check_size(image.size())?;
        let EncoderOptions { loss, subsampled, alpha, set } = self.options;
        let mut header = Header { byte_counts: [0; 4], loss: loss.get(), subsampled };
        let shapes = header.shapes(image.size());
        let space = ColorSpace::YCoCg { loss: loss.get(), subsampled };
        let layout = Layout { space, stride: shapes[0].0, alpha, exchanged: false };
        let planes = self.splitter.split(set, image, order, layout);

        let start = out.len();
        out.extend_from_slice(&header.to_bytes());
        for (count, plane) in header.byte_counts.iter_mut().zip(planes) {
            let bytes = shrink(set, plane, &mut self.coded);
            *count = bytes.len();
            out.extend_from_slice(bytes);
        }
        let header = header.to_bytes();
        out[start..][..header.len()].copy_from_slice(&header);
        Ok(())
    }
}
