//! Planar and NSCodec: decoding FreeRDP's encodings of the screens.

use anyhow::Result;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Point};

use super::jobs::{CopyJob, DecodeJob, Playback};
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Report, Threads};
use crate::inputs::{Corpus, Recording, Update};
use crate::peers::freerdp::bitmap::Encoding;
use crate::peers::{freerdp, ours};

const TIMES_FREERDP: Option<f64> = Some(2.0);
const SCREENS: [&str; 4] = ["explorer/frame-000003", "windows", "photo", "greeter"];
/// Each with the levels by which decoders may differ.
const ENCODINGS: [(&str, Encoding, u8); 2] = [
    ("planar", Encoding::Planar { rle: true, bottom_up: false }, 0),
    ("nsc", Encoding::Nsc { color_loss: 3, subsampling: true }, 1),
];

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (codec, encoding, tolerance) in ENCODINGS {
        for screen in SCREENS {
            report.case(&format!("bitmap/{codec}/decode/{screen}"), |case| {
                decode(case, &corpus.screen(&format!("{screen}.png")), encoding, tolerance)
            });
        }
    }
}

fn decode(
    case: &mut Case<'_>,
    picture: &ImageBuf,
    encoding: Encoding,
    tolerance: u8,
) -> Result<()> {
    let codec = encoding.codec();
    let size = picture.size();
    let theirs = || freerdp::bitmap::Decoder::new(codec, size);
    let updates = vec![Update { origin: Point::ORIGIN, message: encoding.encode(picture)? }];
    let playback = &Playback::new(Recording { size, updates }, theirs()?, tolerance)?;
    let frame = || playback.blank_frame(PixelFormat::Bgrx);

    let mut comparison = Comparison::brief();
    let decoder = ours::bitmap::Decoder::new(codec)?;
    comparison.ours(Threads::One, DecodeJob { playback, decoder, frame: frame()? });
    let job = DecodeJob { playback, decoder: theirs()?, frame: frame()? };
    comparison.peer(FreeRdp, Threads::One, TIMES_FREERDP, job);
    comparison.copy(CopyJob::new(&playback.last_frame, vec![size.bounds()]));
    case.compare(comparison)
}
