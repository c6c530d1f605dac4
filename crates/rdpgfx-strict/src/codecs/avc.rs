//! AVC420, AVC444 and AVC444v2 (2.2.4.4 to 2.2.4.6): the metablocks, and the size of the pictures.

use rdpgfx_avc::{BitmapStream, Codec, View};
use rdpgfx_pdu::WireToSurface1;
use rdpgfx_pixels::{Rect, Size};

use crate::Rule;
use crate::finding::{Log, require};

pub(super) fn check(codec: Codec, pdu: WireToSurface1<'_>, surface: Size, log: &mut Log) {
    let padded = Size::new(surface.width.next_multiple_of(16), surface.height.next_multiple_of(16));
    require!(
        log,
        codec != Codec::Avc444v2 || padded.width.is_multiple_of(32),
        Avc444v2Width,
        "the surface is {} wide, which rounds up to {}: not a multiple of 32",
        surface.width,
        padded.width
    );
    let stream = match BitmapStream::parse(codec, pdu.data) {
        Ok(stream) => stream,
        Err(error) => return log.add(Rule::AvcMalformed, error),
    };
    if codec != Codec::Avc420 {
        lone_view_length(stream, pdu.data, log);
    }
    let views = [stream.main, stream.auxiliary].into_iter().flatten();
    for view in views.clone() {
        metablock(view, surface, log);
        picture(view, padded, log);
    }
    let rects = views.flat_map(|view| view.regions()).map(|region| region.rect);
    if let Some(hull) = rects.filter(|rect| !rect.is_empty()).reduce(Rect::hull) {
        destination(pdu.rect, hull, log);
    }
}

/// With two views, parsing has put the length to use.
fn lone_view_length(stream: BitmapStream<'_>, data: &[u8], log: &mut Log) {
    let Some((&info, view)) = data.split_first_chunk() else { return };
    let found = (u32::from_le_bytes(info) & 0x3FFF_FFFF) as usize;
    let expected = match (stream.main, stream.auxiliary) {
        (Some(_), Some(_)) => return,
        (Some(_), None) => view.len(),
        (None, _) => 0,
    };
    require!(
        log,
        found == expected,
        AvcLength,
        "cbAvc420EncodedBitstream1 is {found}: expected {expected}"
    );
}

fn metablock(view: View<'_>, surface: Size, log: &mut Log) {
    for region in view.regions() {
        let rect = region.rect;
        require!(log, !rect.is_empty(), EmptyArea, "the region rectangle {rect} is empty");
        let fits = rect.right() <= surface.width && rect.bottom() <= surface.height;
        require!(log, fits, AvcRegionOutside, "{rect} reaches past the surface, of {surface}");
        require!(log, region.qp <= 51, AvcQuality, "qp is {}", region.qp);
        require!(log, region.quality <= 100, AvcQuality, "qualityVal is {}", region.quality);
    }
    require!(log, !view.has_reserved_bit(), AvcReserved, "a qpVal has its reserved bit set");
}

fn picture(view: View<'_>, padded: Size, log: &mut Log) {
    let zeros = view.h264().iter().take_while(|&&byte| byte == 0).count();
    let has_start_code = zeros >= 2 && view.h264().get(zeros) == Some(&1);
    require!(log, has_start_code, AvcMalformed, "the H.264 data does not begin with a start code");
    for (size, is_cropped) in view.declared_pictures() {
        require!(log, !is_cropped, AvcCropped, "the sequence parameters crop the {size} picture");
        require!(log, size == padded, AvcPictureSize, "the picture is {size}: expected {padded}");
    }
}

fn destination(rect: Rect, hull: Rect, log: &mut Log) {
    let rule = if rect.contains(hull) { Rule::AvcDestExtent } else { Rule::AvcDestRect };
    if rect != Rect::from_edges(0, 0, hull.right(), hull.bottom()) {
        log.add(rule, format_args!("destRect is {rect}, but the regions span {hull}"));
    }
}
