//! Seeds for the client.

use crate::input::blank;
use crate::raw_video::RawVideo;
use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::*;
use rdpgfx_pixels::InstructionSet;
use rdpgfx_server::{Codec, Server, ServerOptions};
use std::time::Duration;

use super::{join, pictures};
use crate::targets::client::client;
use crate::targets::server::CODECS;

const VIEW: Size = Size::new(70, 20);

pub(super) fn seeds() -> Vec<Vec<u8>> {
    CODECS.into_iter().map(recording).collect()
}

fn recording(codec: Codec) -> Vec<u8> {
    let options = ServerOptions::default().codec(codec).h264(|_| Ok(Box::new(RawVideo)));
    let (mut server, mut zgfx) = (Server::new(options), Decompressor::new());
    server.receive(client(InstructionSet::best()).next_message().unwrap()).unwrap();
    let mut inflated = Vec::new();
    for picture in pictures(VIEW).skip(1) {
        server.update(&picture.view(), None, Duration::ZERO).unwrap();
        while let Some(message) = server.next_message() {
            inflated.push(zgfx.decompress(message).unwrap().to_vec());
        }
    }
    join(inflated.into_iter().chain([rarer_pdus()]))
}

/// What our server seldom or never sends.
fn rarer_pdus() -> Vec<u8> {
    let (source, surface, slot, window) = (SurfaceId(0), SurfaceId(1), CacheSlot(1), WindowId(1));
    let (size, target_size, rect) = (Size::new(30, 30), Size::new(45, 20), Rect::new(1, 2, 20, 9));
    let (origin, format) = (Point::new(5, 5), SurfaceFormat::Argb);
    let point = Point16::new(3, 4);
    let mut alpha = Vec::new();
    let plane = blank(rect.size());
    rdpgfx_bitmap::alpha::encode(&plane.view(), &mut alpha).unwrap();
    let end = ServerPdu::from(EndFrame { frame: FrameId(9) });
    let mut message = Vec::new();
    for pdu in [
        CreateSurface { surface, size, format }.into(),
        SolidFill { surface, color: Color::rgb(1, 2, 3), rects: (&rect).into() }.into(),
        WireToSurface1 { surface, codec: CodecId::Alpha, format, rect, data: &alpha }.into(),
        SurfaceToSurface { source, destination: surface, rect, points: (&point).into() }.into(),
        SurfaceToCache { surface, key: CacheKey(7), slot, rect }.into(),
        CacheToSurface { slot, surface: source, points: (&point).into() }.into(),
        MapSurfaceToScaledOutput { surface, origin, target_size }.into(),
        end,
        MapSurfaceToScaledWindow { surface, window, mapped_size: size, target_size }.into(),
        end,
        EvictCacheEntry { slot }.into(),
        DeleteSurface { surface: source }.into(),
        end,
    ] {
        pdu.write(&mut message).unwrap();
    }
    message
}
