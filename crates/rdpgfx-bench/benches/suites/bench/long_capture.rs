//! Makes a TLS capture of any length: a real connection, which goes on with the same updates over
//! and over. OpenSSL encrypts it as TLS 1.3.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Context, Result};
use openssl::ssl::{SslOptions, SslVersion};
use rdpgfx_bitmap::{RowOrder, planar};
use rdpgfx_pixels::{Image, ImageBuf, Point, Rect};

use crate::inputs::Corpus;
use crate::network::pcap::PcapWriter;
use crate::network::tls::Endpoints;
use crate::network::{Secret, Side, tshark};
use crate::transcript::exported_payloads;

/// Its updates can be repeated, as they use no cache and no bulk compression.
const SOURCE: &str = "captures/weston-tls12-nsc";
const TIME_PER_PDU: Duration = Duration::from_millis(10);
const TPKT_VERSION: u8 = 3;
const TILE_SIDE: u32 = 64;

type Pdu = (Side, Vec<u8>);

/// What is repeated.
#[derive(Clone, Copy)]
pub(super) enum Updates {
    /// The connection's own: a desktop in NSCodec.
    Desktop,
    /// A photograph in Planar tiles, as a server without the graphics pipeline sends a video.
    Photo,
}

pub(super) struct LongCapture {
    pub(super) key_log: String,
    pub(super) plain_bytes: u64,
    pub(super) last_frame: ImageBuf,
}

/// Writes at least `length` bytes to `path`.
pub(super) fn write(
    corpus: &Corpus,
    updates: Updates,
    length: u64,
    path: &Path,
) -> Result<LongCapture> {
    let source = source_pdus(corpus)?;
    let is_fast_path = |(_, pdu): &Pdu| pdu.first() != Some(&TPKT_VERSION);
    let connecting = source.iter().position(is_fast_path).context("no fast-path PDU")?;
    let session: Vec<_> = source.iter().filter(|pdu| is_fast_path(pdu)).cloned().collect();
    let mut last_frame = corpus.picture(&format!("{SOURCE}.last.png"));
    let repeated = match updates {
        Updates::Desktop => session.clone(),
        Updates::Photo => {
            let photo = corpus.screen("photo.png");
            last_frame.view_mut().copy_from(&photo.view(), Point::ORIGIN);
            planar_tiles(&photo.view())?
        }
    };

    let mut writer = PcapWriter::create(path, UNIX_EPOCH.elapsed()?)?;
    let mut endpoints = Endpoints::new(SslVersion::TLS1_3, SslOptions::empty())?;
    endpoints.connect(&mut writer)?;
    let mut plain_bytes = 0;
    let mut send = |pdus: &[Pdu]| {
        pdus.iter().try_for_each(|(side, pdu)| {
            writer.time += TIME_PER_PDU;
            plain_bytes += pdu.len() as u64;
            endpoints.send(*side, pdu, &mut writer)
        })
    };
    send(&source[..connecting])?;
    send(&session)?;
    send(&repeated)?;
    while fs::metadata(path)?.len() < length {
        send(&repeated)?;
    }
    writer.disconnect()?;
    // Or the kernel would write it out while something is timed.
    File::open(path)?.sync_all()?;
    Ok(LongCapture { key_log: endpoints.key_log(), plain_bytes, last_frame })
}

fn source_pdus(corpus: &Corpus) -> Result<Vec<Pdu>> {
    let secret = Secret::KeyLog(corpus.path(&format!("{SOURCE}.keys")));
    let exported = tshark::exported_pdus(&corpus.path(&format!("{SOURCE}.pcapng")), &secret)?;
    let payloads = exported_payloads(&exported)?;
    let &(client_port, _) = payloads.first().context("tshark exports nothing")?;
    let side = |port| if port == client_port { Side::Client } else { Side::Server };
    Ok(payloads.iter().map(|&(port, pdu)| (side(port), pdu.to_vec())).collect())
}

fn planar_tiles(picture: &Image<'_>) -> Result<Vec<Pdu>> {
    let mut encoder = planar::Encoder::new(planar::EncoderOptions::default());
    let mut pdus = Vec::new();
    for top in (0..picture.size().height).step_by(TILE_SIDE as usize) {
        for left in (0..picture.size().width).step_by(TILE_SIDE as usize) {
            let tile = Rect::new(left, top, TILE_SIDE, TILE_SIDE);
            let mut data = Vec::new();
            encoder.encode(&picture.crop(tile)?, RowOrder::BottomUp, &mut data)?;
            pdus.push((Side::Server, bitmap_update(tile, &data)));
        }
    }
    Ok(pdus)
}

/// A fast-path PDU with one compressed bitmap of 32 bits (MS-RDPBCGR 2.2.9.1.2.1.2).
fn bitmap_update(tile: Rect, data: &[u8]) -> Vec<u8> {
    const FASTPATH_UPDATETYPE_BITMAP: u8 = 1;
    const UPDATETYPE_BITMAP: u32 = 1;
    const BITMAP_COMPRESSION: u32 = 0x0001;
    const NO_BITMAP_COMPRESSION_HDR: u32 = 0x0400;
    const HEADERS_LENGTH: u16 = 6;
    let Point { x: left, y: top } = tile.origin();
    let fields: [&[u32]; 4] = [
        &[UPDATETYPE_BITMAP, 1],
        &[left, top, tile.right() - 1, tile.bottom() - 1],
        &[TILE_SIDE, TILE_SIDE, 32],
        &[BITMAP_COMPRESSION | NO_BITMAP_COMPRESSION_HDR, data.len() as u32],
    ];
    let fields = fields.concat().into_iter().flat_map(|field| (field as u16).to_le_bytes());
    let update: Vec<_> = fields.chain(data.iter().copied()).collect();
    let size = update.len() as u16;
    let length = (0x8000 | (HEADERS_LENGTH + size)).to_be_bytes();
    [&[0][..], &length, &[FASTPATH_UPDATETYPE_BITMAP], &size.to_le_bytes(), &update].concat()
}
