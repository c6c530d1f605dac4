//! RemoteFX: speed both ways, size and memory.

use anyhow::Result;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Rect};
use rdpgfx_rfx::{Decoder, Encoder, EncoderOptions, Entropy};

use super::jobs::{CopyJob, DecodeJob, EncodeJob, Playback};
use crate::harness::Implementation::{FreeRdp, IronRdp};
use crate::harness::{Case, Comparison, Limit, MemoryUse, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::{Decode, Encode, freerdp, ironrdp};

const TIMES_FREERDP: Option<f64> = Some(3.0);
const DECODER_BYTES_PER_THREAD: usize = 1_000_000;
/// Shows that a timed run did its work. The cross-checks hold the close comparison.
const LEAST_PSNR: f64 = 40.0;
/// With the same quant table IronRDP's output is larger and coarser, so its time is not for the
/// same result. The report gives its size and PSNR too.
const LEAST_IRONRDP_PSNR: f64 = 25.0;

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    let playback = || {
        let reference = freerdp::rfx::Decoder::new(Threads::One)?;
        Playback::new(corpus.remotefx_recording("win7-remotefx")?, reference, 2)
    };
    report.case("rfx/decode/win7-remotefx", |case| decode(case, &playback()?));
    report.case("rfx/encode/greeter", |case| encode(case, &corpus.screen("greeter.png")));
    report.case("rfx/memory/win7-remotefx", |case| decoder_memory(case, &playback()?));
}

fn decode(case: &mut Case<'_>, playback: &Playback) -> Result<()> {
    let painted = painted_rects(playback)?;
    let mut comparison = Comparison::default();
    for threads in Threads::EACH {
        comparison.ours(threads, decode_job(playback, Decoder::new(), PixelFormat::Bgrx)?);
        let job = decode_job(playback, freerdp::rfx::Decoder::new(threads)?, PixelFormat::Bgrx)?;
        comparison.peer(FreeRdp, threads, TIMES_FREERDP, job);
    }
    let job = decode_job(playback, ironrdp::rfx::Decoder::new(), ironrdp::rfx::Decoder::FORMAT)?;
    comparison.peer(IronRdp, Threads::One, None, job);
    comparison.copy(CopyJob::new(&playback.last_frame, painted));
    case.compare(comparison)
}

fn decode_job<D: Decode>(
    playback: &Playback,
    decoder: D,
    format: PixelFormat,
) -> Result<DecodeJob<'_, D>> {
    Ok(DecodeJob { playback, decoder, frame: playback.blank_frame(format)? })
}

fn painted_rects(playback: &Playback) -> Result<Vec<Rect>> {
    let mut decoder = Decoder::new();
    let mut frame = playback.blank_frame(PixelFormat::Bgrx)?;
    let mut rects = Vec::new();
    for update in &playback.recording.updates {
        Decode::decode(&mut decoder, &update.message, &mut frame, update.origin)?;
        rects.extend(decoder.damage().iter().map(|rect| rect.offset_by(update.origin)));
    }
    Ok(rects)
}

fn decoder_memory(case: &mut Case<'_>, playback: &Playback) -> Result<()> {
    for threads in Threads::EACH {
        let frame = playback.blank_frame(PixelFormat::Bgrx)?;
        let build = || Ok(DecodeJob { playback, decoder: Decoder::new(), frame });
        let memory = MemoryUse::measure(threads, build)?;
        case.memory(threads, memory, Some(DECODER_BYTES_PER_THREAD * threads.count()));
    }
    Ok(())
}

fn encode(case: &mut Case<'_>, picture: &ImageBuf) -> Result<()> {
    let options = || EncoderOptions::default().entropy(Entropy::Rlgr3);
    let ours = || encode_job(picture, Encoder::new(options()), LEAST_PSNR);
    let theirs = |threads| {
        encode_job(picture, freerdp::rfx::Encoder::new(threads, Entropy::Rlgr3)?, LEAST_PSNR)
    };
    let iron = || encode_job(picture, ironrdp::rfx::Encoder::default(), LEAST_IRONRDP_PSNR);

    let mut comparison = Comparison::default();
    for threads in Threads::EACH {
        comparison.ours(threads, ours()?);
        let target = TIMES_FREERDP.filter(|_| threads == Threads::One);
        comparison.peer(FreeRdp, threads, target, theirs(threads)?);
    }
    comparison.peer(IronRdp, Threads::One, None, iron()?);
    case.compare(comparison)?;

    let (our_bytes, our_psnr) = ours()?.size_and_psnr()?;
    let (their_bytes, their_psnr) = theirs(Threads::One)?.size_and_psnr()?;
    case.figure("Bytes", our_bytes as f64, None);
    case.figure(
        "Bytes over FreeRDP's",
        our_bytes as f64 / their_bytes as f64,
        Some(Limit::AtMost(1.02)),
    );
    case.figure("PSNR, dB", our_psnr, None);
    case.figure("PSNR less FreeRDP's, dB", our_psnr - their_psnr, Some(Limit::AtLeast(-0.2)));
    let (iron_bytes, iron_psnr) = iron()?.size_and_psnr()?;
    case.figure("IronRDP's bytes", iron_bytes as f64, None);
    case.figure("IronRDP's PSNR, dB", iron_psnr, None);
    Ok(())
}

fn encode_job<E: Encode>(
    picture: &ImageBuf,
    encoder: E,
    least_psnr: f64,
) -> Result<EncodeJob<'_, E, freerdp::rfx::Decoder>> {
    Ok(EncodeJob::new(picture, encoder, freerdp::rfx::Decoder::new(Threads::One)?, least_psnr))
}
