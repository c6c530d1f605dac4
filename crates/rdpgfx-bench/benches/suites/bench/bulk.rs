//! Bulk compression: speed both ways, size, growth with the input, and memory.
//!
//! Sizes are those of whole files, with each record's length.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use fastrand::Rng;
use rdpgfx_bulk::Level;

use super::bulk_jobs::{CompressJob, CopyBytesJob, DecompressJob};
use crate::harness::Implementation::{FreeRdp, IronRdp};
use crate::harness::Threads::One;
use crate::harness::{Case, Comparison, Limit, MemoryUse, Report};
use crate::inputs::Corpus;
use crate::peers::ours::bulk::{self as ours, LEVELS};
use crate::peers::{freerdp, ironrdp};
use crate::scheme::Scheme;
use crate::streams::{Stream, file_size};

const RECORDINGS: [&str; 4] =
    ["ws2022-desktop", "ws2022-login", "ws2022-message", "ws2022-start-menu"];
const SAMPLES: [&str; 5] =
    ["login.mppc8k", "login.mppc64k", "login.ncrush", "login.xcrush", "windows.xcrush"];
/// The smallest that any peer makes these packets. `windows` is as Windows sent it, and NCRUSH and
/// `login` in XCRUSH are IronRDP's; the others are FreeRDP 2.11's.
const BEST_PEER_BYTES: [(&str, Scheme, u32); 5] = [
    ("login", Scheme::Mppc8k, 557_780),
    ("login", Scheme::Mppc64k, 566_494),
    ("login", Scheme::Ncrush, 509_565),
    ("login", Scheme::Xcrush, 958_445),
    ("windows", Scheme::Xcrush, 362_278),
];
const SHARE_OF_WINDOWS: f64 = 0.90;
const ZGFX_TIMES_FREERDP: f64 = 2.0;
const OTHERS_TIMES_FREERDP: f64 = 1.5;
const ZGFX_TIMES_IRONRDP: f64 = 20.0;
const DECOMPRESSOR_BYTES: usize = 6_000_000;
const COMPRESSOR_BYTES: usize = 24_000_000;
const SHORT_BYTES: usize = 10_000_000;
const LONG_BYTES: usize = 100_000_000;
/// Linear work gives 10 and quadratic work 100. The rest is room for a noisy clock.
const MOST_GROWTH: f64 = 15.0;
/// Anything quicker for 100 MB, such as lending a packet back untouched, is mostly the clock's noise.
const LEAST_JUDGED_TIME: Duration = Duration::from_millis(5);

#[derive(Clone, Copy)]
enum Filling {
    Noise,
    Zeros,
}

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    let recording = |name| Stream::recording(corpus, "recordings", name);
    let packets = |name| corpus.records(&format!("bulk/{name}.packets"));
    for name in RECORDINGS {
        report.case(&format!("bulk/decompress/{name}"), |case| decompress(case, &recording(name)?));
    }
    for name in SAMPLES {
        report.case(&format!("bulk/decompress/{name}"), |case| {
            decompress(case, &Stream::sample(corpus, name)?)
        });
    }
    for name in RECORDINGS {
        report.case(&format!("bulk/compress/{name}"), |case| {
            compress(case, Scheme::Zgfx, &recording(name)?.packets)
        });
        report.case(&format!("bulk/size/{name}"), |case| {
            let Stream { records, packets, .. } = recording(name)?;
            let share = sizes(case, Scheme::Zgfx, &packets, None)? / file_size(&records) as f64;
            case.figure("Default over Windows", share, Some(Limit::AtMost(SHARE_OF_WINDOWS)));
            Ok(())
        });
    }
    for (name, scheme, bytes) in BEST_PEER_BYTES {
        report.case(&format!("bulk/compress/{name}.{scheme}"), |case| {
            compress(case, scheme, &packets(name)?)
        });
        report.case(&format!("bulk/size/{name}.{scheme}"), |case| {
            sizes(case, scheme, &packets(name)?, Some(Limit::AtMost(bytes.into()))).map(drop)
        });
    }
    for scheme in Scheme::ALL {
        for (name, filling) in [("noise", Filling::Noise), ("zeros", Filling::Zeros)] {
            report.case(&format!("bulk/linear/{scheme}/{name}"), |case| {
                growth(case, scheme, filling)
            });
        }
    }
    // More than the history holds, so that it is seen at its fullest.
    let long_session = || {
        let mut packets = Vec::new();
        for name in RECORDINGS.into_iter().chain(["win7-remotefx", "ws2016-server-manager"]) {
            packets.extend(recording(name)?.packets);
        }
        ensure!(file_size(&packets) > Scheme::Zgfx.history_length(), "the history is not filled");
        Ok(packets)
    };
    report.case("bulk/memory/zgfx/decompressor", |case| {
        let mut compressor = ours::compressor(Scheme::Zgfx, Level::Fast);
        let stream = Stream::compressed(Scheme::Zgfx, &mut *compressor, &long_session()?)?;
        let build = || Ok(DecompressJob::new(&stream, ours::decompressor(Scheme::Zgfx)));
        case.memory(One, MemoryUse::measure(One, build)?, Some(DECOMPRESSOR_BYTES));
        Ok(())
    });
    for (name, level) in LEVELS {
        report.case(&format!("bulk/memory/zgfx/{name}"), |case| {
            let blank = CompressJob::blank(Scheme::Zgfx, &long_session()?);
            let build = || Ok(CompressJob::new(blank, ours::compressor(Scheme::Zgfx, level)));
            case.memory(One, MemoryUse::measure(One, build)?, Some(COMPRESSOR_BYTES));
            Ok(())
        });
    }
}

fn decompress(case: &mut Case<'_>, stream: &Stream) -> Result<()> {
    let scheme = stream.scheme;
    let job = |decompressor| DecompressJob::new(stream, decompressor);
    let target = if scheme == Scheme::Zgfx { ZGFX_TIMES_FREERDP } else { OTHERS_TIMES_FREERDP };
    let mut comparison = Comparison::brief();
    comparison.ours(One, job(ours::decompressor(scheme)));
    comparison.peer(FreeRdp, One, Some(target), job(freerdp::bulk::decompressor(scheme)?));
    comparison.peer(IronRdp, One, None, job(ironrdp::bulk::decompressor(scheme)));
    comparison.copy(CopyBytesJob::new(stream));
    case.compare(comparison)
}

fn compress(case: &mut Case<'_>, scheme: Scheme, packets: &[Vec<u8>]) -> Result<()> {
    let job = |compressor| CompressJob::new(CompressJob::blank(scheme, packets), compressor);
    let mut comparison = Comparison::brief();
    comparison.ours(One, job(ours::compressor(scheme, Level::Default)));
    if scheme != Scheme::Zgfx {
        comparison.peer(FreeRdp, One, None, job(freerdp::bulk::compressor(scheme)?));
    }
    let target = (scheme == Scheme::Zgfx).then_some(ZGFX_TIMES_IRONRDP);
    comparison.peer(IronRdp, One, target, job(ironrdp::bulk::compressor(scheme)));
    case.compare(comparison)
}

/// Reports the size at each level. Gives that of the default level, which is to keep `limit`.
fn sizes(
    case: &mut Case<'_>,
    scheme: Scheme,
    packets: &[Vec<u8>],
    limit: Option<Limit>,
) -> Result<f64> {
    let mut at_default = f64::NAN;
    for (name, level) in LEVELS {
        let stream = Stream::compressed(scheme, &mut *ours::compressor(scheme, level), packets)?;
        stream.verify(&mut *freerdp::bulk::decompressor(scheme)?)?;
        let bytes = file_size(&stream.records) as f64;
        case.figure(format!("Bytes, {name}"), bytes, limit.filter(|_| level == Level::Default));
        if level == Level::Default {
            at_default = bytes;
        }
    }
    Ok(at_default)
}

fn growth(case: &mut Case<'_>, scheme: Scheme, filling: Filling) -> Result<()> {
    let mut short = [Duration::MAX; 2];
    let mut long = [Duration::MAX; 2];
    for _ in 0..2 {
        for (best, bytes) in [(&mut short, SHORT_BYTES), (&mut long, LONG_BYTES)] {
            let times = time_both_ways(scheme, filling, bytes)?;
            *best = [best[0].min(times[0]), best[1].min(times[1])];
        }
    }
    for (index, way) in ["Compressing", "Expanding"].into_iter().enumerate() {
        let growth = long[index].div_duration_f64(short[index]);
        let limit = (long[index] >= LEAST_JUDGED_TIME).then_some(Limit::AtMost(MOST_GROWTH));
        case.figure(format!("{way} 100 MB over 10 MB"), growth, limit);
        let speed = LONG_BYTES as f64 / 1e6 / long[index].as_secs_f64();
        case.figure(format!("{way}, MB/s"), speed.round(), None);
    }
    Ok(())
}

/// The times to compress and to expand `bytes` in packets of the greatest length. Each packet is
/// made just before its turn, so that the processor's cache favours neither length of input.
fn time_both_ways(scheme: Scheme, filling: Filling, bytes: usize) -> Result<[Duration; 2]> {
    let mut compressor = ours::compressor(scheme, Level::Default);
    let mut decompressor = ours::decompressor(scheme);
    let mut packet = vec![0; scheme.max_packet_length()];
    let mut record = Vec::new();
    let mut rng = Rng::with_seed(1);
    let mut times = [Duration::ZERO; 2];
    for _ in 0..bytes.div_ceil(packet.len()) {
        if matches!(filling, Filling::Noise) {
            rng.fill(&mut packet);
        }
        record.clear();
        let start = Instant::now();
        compressor.compress(&packet, &mut record)?;
        let middle = Instant::now();
        let plain = decompressor.decompress(&record)?;
        times = [times[0] + (middle - start), times[1] + middle.elapsed()];
        ensure!(plain == packet, "a packet came back changed");
    }
    Ok(times)
}
