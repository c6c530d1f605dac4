//! Encoding Progressive, Planar and ClearCodec. Each run starts a new stream, with empty caches.

use anyhow::Result;
use rdpgfx_bitmap::{RowOrder, planar};
use rdpgfx_pdu::CodecId;
use rdpgfx_pixels::{Image, ImageBuf, Point, Rect};
use rdpgfx_rfx::Entropy;

use super::jobs::EncodeJob;
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::freerdp::bitmap::Encoding;
use crate::peers::{Decode, Encode, Play, freerdp};
use crate::recorder::{Recorder, bitmap};

const TIMES_FREERDP: Option<f64> = Some(3.0);
const SCREENS: [&str; 4] = ["explorer/frame-000003", "windows", "photo", "greeter"];
/// Shows that a timed run did its work. The cross-checks hold the close comparison.
const LEAST_PSNR: f64 = 38.0;
const LOSSLESS: f64 = f64::INFINITY;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for screen in SCREENS {
        let picture = || corpus.screen(&format!("{screen}.png"));
        report.case(&format!("encode/progressive/{screen}"), |case| {
            let mut encoder = rdpgfx_progressive::Encoder::default();
            let ours = Whole(move |picture: &Image<'_>, out: &mut Vec<u8>| {
                encoder.reset();
                Ok(encoder.encode(picture, &[picture.bounds()], out)?)
            });
            same_codec(case, &picture(), ours, Encoding::Progressive, LEAST_PSNR)
        });
        report.case(&format!("encode/planar/{screen}"), |case| {
            let mut encoder = planar::Encoder::new(planar::EncoderOptions::default());
            let ours = Whole(move |picture: &Image<'_>, out: &mut Vec<u8>| {
                Ok(encoder.encode(picture, RowOrder::TopDown, out)?)
            });
            same_codec(
                case,
                &picture(),
                ours,
                Encoding::Planar { rle: true, bottom_up: false },
                LOSSLESS,
            )
        });
        let target = (screen == SCREENS[0]).then_some(1.0);
        report.case(&format!("encode/clear-beside-rfx/{screen}"), |case| {
            clear(case, &picture(), target)
        });
    }
}

/// A function that encodes whole pictures.
struct Whole<F>(F);

impl<F: FnMut(&Image<'_>, &mut Vec<u8>) -> Result<()> + Send> Encode for Whole<F> {
    fn encode(&mut self, picture: &Image<'_>, _: &[Rect], out: &mut Vec<u8>) -> Result<()> {
        self.0(picture, out)
    }
}

fn same_codec(
    case: &mut Case<'_>,
    picture: &ImageBuf,
    ours: impl Encode,
    encoding: Encoding,
    least_psnr: f64,
) -> Result<()> {
    let judge = || freerdp::bitmap::Decoder::new(encoding.codec(), picture.size());
    let mut encoder = freerdp::bitmap::Encoder::new(encoding, picture)?;
    let theirs = Whole(move |_: &Image<'_>, out: &mut Vec<u8>| {
        out.extend_from_slice(encoder.encode()?);
        Ok(())
    });
    let ours = EncodeJob::new(picture, ours, judge()?, least_psnr);
    contest(case, ours, EncodeJob::new(picture, theirs, judge()?, least_psnr), TIMES_FREERDP)
}

/// FreeRDP has no ClearCodec encoder, so its RemoteFX is the yardstick.
fn clear(case: &mut Case<'_>, picture: &ImageBuf, target: Option<f64>) -> Result<()> {
    let mut encoder = rdpgfx_clear::Encoder::new(rdpgfx_clear::EncoderOptions::default());
    let ours = Whole(move |picture: &Image<'_>, out: &mut Vec<u8>| {
        encoder.reset();
        Ok(encoder.encode(picture, out)?)
    });
    let theirs = freerdp::rfx::Encoder::new(Threads::One, Entropy::Rlgr3)?;
    let theirs =
        EncodeJob::new(picture, theirs, freerdp::rfx::Decoder::new(Threads::One)?, LEAST_PSNR);
    contest(case, EncodeJob::new(picture, ours, ClearJudge, LOSSLESS), theirs, target)
}

fn contest(
    case: &mut Case<'_>,
    mut ours: EncodeJob<'_, impl Encode, impl Decode>,
    mut theirs: EncodeJob<'_, impl Encode, impl Decode>,
    target: Option<f64>,
) -> Result<()> {
    for (whose, (bytes, psnr)) in
        [("Our", ours.size_and_psnr()?), ("FreeRDP's", theirs.size_and_psnr()?)]
    {
        case.figure(format!("{whose} bytes"), bytes as f64, None);
        if psnr.is_finite() {
            case.figure(format!("{whose} PSNR, dB"), psnr, None);
        }
    }
    let mut comparison = Comparison::brief();
    comparison.ours(Threads::One, ours);
    comparison.peer(FreeRdp, Threads::One, target, theirs);
    case.compare(comparison)
}

/// Gives each payload to a new FreeRDP client, whose caches are empty.
struct ClearJudge;

impl Decode for ClearJudge {
    fn reset(&mut self) -> Result<()> {
        Ok(())
    }

    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()> {
        let mut recorder = Recorder::new();
        let size = frame.size();
        recorder.frame(size, &[bitmap(CodecId::ClearCodec, size.bounds(), message)])?;
        freerdp::client::Client::new(Threads::One)?.play(recorder.messages(), &mut |shown| {
            frame.view_mut().copy_from(&shown, origin);
            Ok(())
        })
    }
}
