//! Pixels to Planar (MS-RDPEGDI 3.1.9.3).

use rdpgfx_pixels::Image;

use super::EncoderOptions;
use super::header::Header;
use super::shrink::Shrinker;
use crate::planes::{Layout, SLACK, Splitter};
use crate::{Error, RowOrder};

/// Ends a stream of raw planes (2.2.2.5.1).
const PAD: [u8; 1] = [0];

/// Encodes Planar bitmaps. It keeps up to five bytes for each pixel of the largest so far.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    options: EncoderOptions,
    splitter: Splitter,
    shrinker: Shrinker,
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

    /// Appends `image` as one `RDP6_BITMAP_STREAM`. After an error `out` is as it was.
    pub fn encode(
        &mut self,
        image: &Image<'_>,
        order: RowOrder,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        Error::check_size(image.size())?;
        let (header, set) = (self.options.header(), self.options.set);
        let layout = Layout {
            space: header.space,
            stride: image.size().width as usize,
            alpha: header.has_alpha,
            exchanged: header.exchanges_red_and_blue(),
        };
        let [first, second, third, alpha] = self.splitter.split(set, image, order, layout);
        let planes = [alpha, first, second, third].map(|plane| &plane[..plane.len() - SLACK]);

        if header.run_length {
            let start = out.len();
            out.push(header.to_byte());
            let raw_end = out.len() + planes.iter().map(|p| p.len()).sum::<usize>() + PAD.len();
            for (plane, (width, _)) in planes.into_iter().zip(header.shapes(image.size())) {
                if !plane.is_empty() {
                    self.shrinker.shrink(set, plane, width, out);
                }
            }
            if out.len() < raw_end {
                return Ok(());
            }
            out.truncate(start);
        }
        out.push(Header { run_length: false, ..header }.to_byte());
        planes.into_iter().for_each(|plane| out.extend_from_slice(plane));
        out.extend(PAD);
        Ok(())
    }
}
