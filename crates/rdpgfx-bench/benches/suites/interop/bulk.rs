//! Bulk compression: each side expands what the other compresses, exactly.

use anyhow::{Context, Result, ensure};
use rdpgfx_bulk::Level;

use super::traffic;
use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::peers::ours::bulk::{self as ours, LEVELS};
use crate::peers::{Compress, freerdp, ironrdp};
use crate::scheme::Scheme;
use crate::streams::{Stream, file_size};

const LEAST_WRAPS: usize = 3;
const FREERDP_PACKET_LENGTH: usize = 8000;
const AT_FRONT: u8 = 0x40;
const FLUSHED: u8 = 0x80;
/// In the first byte of an XCRUSH payload (MS-RDPEGDI 2.2.2.4.1).
const L1_AT_FRONT: u8 = 0x04;

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    for name in corpus.names("bulk", ".bulk")? {
        checks
            .check(&format!("bulk/samples/{name}"), || we_expand(&Stream::sample(corpus, &name)?));
    }
    for folder in ["recordings", "h264"] {
        for name in corpus.names(folder, ".gfx")? {
            let stream = || Stream::recording(corpus, folder, &name);
            checks.check(&format!("bulk/{folder}/{name}"), || we_expand(&stream()?));
            if folder == "recordings" {
                checks.check(&format!("bulk/zgfx/default/{name}"), || {
                    all_expand(&ours_of(Scheme::Zgfx, Level::Default, &stream()?.packets)?)
                });
            }
        }
    }
    for scheme in Scheme::ALL {
        let login = || corpus.records("bulk/login.packets");
        for (seed, (name, level)) in (1..).zip(LEVELS) {
            checks.check(&format!("bulk/{scheme}/{name}/seeded"), || seeded(scheme, level, seed));
            checks.check(&format!("bulk/{scheme}/{name}/login"), || {
                all_expand(&ours_of(scheme, level, &login()?)?)
            });
        }
        let theirs = |mut compressor: Box<dyn Compress>, packets: &[Vec<u8>]| {
            we_expand(&Stream::compressed(scheme, &mut *compressor, packets)?)
        };
        checks.check(&format!("bulk/{scheme}/from-ironrdp/login"), || {
            theirs(ironrdp::bulk::compressor(scheme), &login()?)
        });
        if scheme != Scheme::Zgfx {
            checks.check(&format!("bulk/{scheme}/from-freerdp/seeded"), || {
                let mut packets = traffic::packets(scheme, 4);
                // FreeRDP passes over long packets. Its XCRUSH may stop compressing after noise.
                packets.iter_mut().for_each(|packet| packet.truncate(FREERDP_PACKET_LENGTH));
                if scheme == Scheme::Xcrush {
                    packets.retain(|packet| packet.len() > 100 && !is_noise(packet));
                }
                theirs(freerdp::bulk::compressor(scheme)?, &packets)
            });
        }
    }
    Ok(())
}

/// Noise has few spaces, where the made-up text has many.
fn is_noise(packet: &[u8]) -> bool {
    packet.iter().filter(|&&byte| byte == b' ').count() < packet.len() / 50
}

fn ours_of(scheme: Scheme, level: Level, packets: &[Vec<u8>]) -> Result<Stream> {
    Stream::compressed(scheme, &mut *ours::compressor(scheme, level), packets)
}

fn we_expand(stream: &Stream) -> Result<String> {
    stream.verify(&mut *ours::decompressor(stream.scheme)).context("rdpgfx")?;
    let plain = file_size(&stream.packets);
    let packed = file_size(&stream.records);
    Ok(format!("{} packets exact, {plain} bytes in {packed}", stream.packets.len()))
}

fn all_expand(stream: &Stream) -> Result<String> {
    stream.verify(&mut *freerdp::bulk::decompressor(stream.scheme)?).context("FreeRDP")?;
    let figures = we_expand(stream)?;
    stream.verify(&mut *ironrdp::bulk::decompressor(stream.scheme)).context("IronRDP alone")?;
    Ok(figures)
}

fn seeded(scheme: Scheme, level: Level, seed: u64) -> Result<String> {
    let stream = ours_of(scheme, level, &traffic::packets(scheme, seed))?;
    let figures = all_expand(&stream).with_context(|| format!("seed {seed}"))?;
    // Packets that all went out uncompressed would prove nothing.
    let plain = file_size(&stream.packets);
    let packed = file_size(&stream.records);
    ensure!(packed < plain / 4 * 3, "hardly compressed: {figures}");
    let wraps = wraps(&stream);
    ensure!(wraps >= LEAST_WRAPS, "the history wrapped only {wraps} times");
    Ok(format!("{figures}, {wraps} wraps"))
}

/// How often the history wrapped or slid, not counting flushes.
fn wraps(stream: &Stream) -> usize {
    let count =
        |wraps: fn(&[u8]) -> bool| stream.records.iter().skip(1).filter(|it| wraps(it)).count();
    match stream.scheme {
        Scheme::Zgfx => {
            stream.packets.iter().map(Vec::len).sum::<usize>() / Scheme::Zgfx.history_length()
        }
        Scheme::Xcrush => {
            count(|record| matches!(record, [0x23 | 0x63, l1, ..] if l1 & L1_AT_FRONT != 0))
        }
        _ => count(|record| record[0] & (AT_FRONT | FLUSHED) == AT_FRONT),
    }
}
