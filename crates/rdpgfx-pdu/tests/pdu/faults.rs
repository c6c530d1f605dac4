//! What is refused, what is tolerated, and what the errors say.

use rdpgfx_pdu::*;

use crate::{framed, hex, parse_one};

#[test]
fn errors_name_the_pdu_the_field_and_the_offset() {
    for (command, body, pdu, field, offset) in [
        (0x01, "0000 0000 22", "WireToSurface1", "pixelFormat", 12),
        (0x01, "0000 0000 20 0200 0000 0100 0100", "WireToSurface1", "destRect", 17),
        (0x02, "0000 0900 00000000 20 ffffffff 00", "WireToSurface2", "bitmapData", 21),
        (0x04, "0000 00000000 ffff 0000 0000 0100 0100", "SolidFill", "fillRects", 24),
        (0x04, "0000 00000000 0100 0000 0200 0100 0100", "SolidFill", "fillRects", 22),
        (0x0E, "ff7f0000", "ResetGraphics", "width", 8),
        (0x0E, "01000000 01000000 11000000", "ResetGraphics", "monitorCount", 16),
        (0x13, "04000800 02000000 0000", "CapsConfirm", "flags", 16),
    ] {
        let error = parse_one(&framed(command, body)).unwrap_err();
        assert_eq!((error.pdu(), error.field(), error.offset()), (pdu, field, Some(offset)));
        assert!(error.to_string().starts_with(&format!("{pdu}: {field} at offset {offset} ")));
    }
}

#[test]
fn parsing_goes_on_after_a_bad_pdu_and_an_unknown_one() {
    let message = [framed(0x14, "aa"), framed(0x0C, "0100"), framed(0x0A, "0700")].concat();
    let entries: Vec<_> = ServerPdu::parse_all(&message).collect();
    let places: Vec<_> = entries.iter().map(|entry| (entry.offset, entry.length)).collect();
    assert_eq!(places, [(0, 9), (9, 10), (19, 10)]);
    assert_eq!(entries[0].pdu, Ok(ServerPdu::Unknown(UnknownPdu { command: 0x14, body: &[0xAA] })));
    assert_eq!(entries[1].pdu.as_ref().unwrap_err().offset(), Some(17));
    assert_eq!(entries[2].pdu, Ok(DeleteSurface { surface: SurfaceId(7) }.into()));
    assert_eq!(ServerPdu::parse_from(&message, 9).collect::<Vec<_>>(), entries[1..]);
    assert_eq!(ServerPdu::parse_from(&message, 99).count(), 0);
}

#[test]
fn an_unsound_length_costs_the_rest_of_the_message() {
    for length in ["00000000", "07000000", "17000000", "ffffffff"] {
        let message = [hex(&format!("0c00 0000 {length} 01000000")), framed(0x0A, "0700")].concat();
        let error = parse_one(&message).unwrap_err();
        assert_eq!((error.pdu(), error.field()), ("EndFrame", "pduLength"));
    }
}

#[test]
fn flags_trailing_bytes_empty_rectangles_and_missing_padding_are_tolerated() {
    let flagged = hex("0c00 ffff 0d000000 01000000 ee");
    assert_eq!(parse_one(&flagged), Ok(EndFrame { frame: FrameId(1) }.into()));
    let empty = framed(0x06, "0000 0000000000000000 0100 0500 0600 0500 0600");
    let Ok(ServerPdu::SurfaceToCache(store)) = parse_one(&empty) else { panic!() };
    assert_eq!(store.rect, Rect::new(5, 6, 0, 0));
    let reset = ResetGraphics { size: Size::new(1, 2), monitors: List::default() };
    assert_eq!(parse_one(&framed(0x0E, "01000000 02000000 00000000")), Ok(reset.into()));
}

#[test]
fn a_value_that_does_not_fit_is_refused_and_leaves_the_buffer_as_it_was() {
    let (surface, color, size) = (SurfaceId(0), Color::BLACK, Size::new(1, 1));
    let (wide, many) = (Rect::new(65_535, 0, 1, 1), vec![Rect::default(); 65_536]);
    let monitors = [Monitor::primary(size); 17];
    let format = SurfaceFormat::Xrgb;
    let mut out = vec![9];
    for (pdu, field) in [
        (ServerPdu::from(SolidFill { surface, color, rects: (&wide).into() }), "fillRects"),
        (SolidFill { surface, color, rects: List::new(&many) }.into(), "fillRectCount"),
        (CreateSurface { surface, size: Size::new(1, 65_536), format }.into(), "height"),
        (ResetGraphics { size, monitors: (&monitors).into() }.into(), "monitorCount"),
        (ResetGraphics { size: Size::new(32_767, 1), monitors: List::default() }.into(), "width"),
    ] {
        let error = pdu.write(&mut out).unwrap_err();
        assert_eq!((error.pdu(), error.field(), &out[..]), (pdu.name(), field, &[9][..]));
    }
    let entries = vec![CacheEntryMetadata { key: CacheKey(0), bitmap_length: 0 }; 5462];
    let offer = |entries| ClientPdu::from(CacheImportOffer { entries: List::new(entries) });
    assert_eq!(offer(&entries).write(&mut out).unwrap_err().field(), "cacheEntriesCount");
    assert_eq!(offer(&entries[1..]).write(&mut out), Ok(()));
}
