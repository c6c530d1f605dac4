//! Takes H.264's place, so that the fuzzer chooses the size and the samples of each picture.
//!
//! An access unit is the width and the height in macroblocks, then samples to repeat. Before them
//! may come the start of a filler unit, so that it passes for Annex B.

use rdpgfx_avc::{Error, H264Decoder, H264Encoder, PictureSettings, Yuv420};
use rdpgfx_pixels::Size;

const MACROBLOCK: usize = 16;
const MAX_MACROBLOCKS: u8 = 16;
const FILLER_START: &[u8] = &[0, 0, 1, 12];

pub(crate) struct RawVideo;

impl H264Decoder for RawVideo {
    fn decode(&mut self, unit: &[u8], present: &mut dyn FnMut(&Yuv420<'_>)) -> Result<(), Error> {
        let unit = unit.strip_prefix(FILLER_START).unwrap_or(unit);
        let Some((sides, samples)) = unit.split_first_chunk::<2>() else { return Ok(()) };
        if samples.is_empty() {
            return Err(Error::h264("no samples"));
        }
        let [width, height] = sides.map(|side| usize::from(side % MAX_MACROBLOCKS) * MACROBLOCK);
        let samples = samples.repeat((width * height * 2).div_ceil(samples.len()));
        let (luma, chroma) = samples.split_at(width * height);
        let (blue, red) = chroma.split_at(chroma.len() / 2);
        let size = Size::new(width as u32, height as u32);
        present(&Yuv420::new(size, [luma, blue, red], [width, width / 2, width / 2])?);
        Ok(())
    }

    fn reset(&mut self) {}
}

impl H264Encoder for RawVideo {
    fn encode(
        &mut self,
        picture: &Yuv420<'_>,
        _: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let Size { width, height } = picture.size();
        out.extend(FILLER_START);
        out.extend([width, height].map(|side| (side as usize / MACROBLOCK) as u8));
        // Without zeros, no sample can begin a start code.
        out.extend(picture.planes()[0][..MACROBLOCK].iter().map(|&sample| sample.max(1)));
        Ok(())
    }
}
