//! The mouse's positions in the client's input. Keys are stepped over unread, and input that
//! cannot be read is dropped: no picture depends on it.

use std::iter;

use rdpgfx_pixels::Point;

/// PTRFLAGS_WHEEL and PTRFLAGS_HWHEEL, with which the position means nothing.
const WHEELS: u16 = 0x0600;
const INPUT_EVENT_MOUSE: u16 = 0x8001;
const INPUT_EVENT_MOUSEX: u16 = 0x8002;

/// The fast path's event codes (MS-RDPBCGR 2.2.8.1.2.2).
const SCANCODE: u8 = 0;
const MOUSE: u8 = 1;
const MOUSEX: u8 = 2;
const SYNC: u8 = 3;
const UNICODE: u8 = 4;
const RELMOUSE: u8 = 5;
const QOE_TIMESTAMP: u8 = 6;

/// From a fast-path input PDU's first byte, and the plain bytes after its length and any signature
/// (MS-RDPBCGR 2.2.8.1.2).
pub(super) fn fast_path(header: u8, mut events: &[u8]) -> impl Iterator<Item = Point> {
    let count = match header >> 2 & 0x0F {
        0 => events.split_off_first().copied().unwrap_or(0),
        count => count,
    };
    let next_event = move || {
        let code = events.split_off_first()? >> 5;
        let length = match code {
            SYNC => 0,
            SCANCODE => 1,
            UNICODE => 2,
            QOE_TIMESTAMP => 4,
            MOUSE | MOUSEX | RELMOUSE => 6,
            _ => return None,
        };
        Some((code, events.split_off(..length)?))
    };
    iter::from_fn(next_event)
        .take(count.into())
        .filter(|&(code, _)| matches!(code, MOUSE | MOUSEX))
        .filter_map(|(_, event)| position(event))
}

/// From a `TS_INPUT_PDU_DATA`, at its `numEvents` (MS-RDPBCGR 2.2.8.1.1.3.1).
pub(super) fn slow_path(data: &[u8]) -> impl Iterator<Item = Point> {
    let count = data.first_chunk().map_or(0, |&count| u16::from_le_bytes(count));
    let events = data.get(4..).unwrap_or_default().as_chunks::<12>().0;
    events.iter().take(count.into()).filter_map(|event| {
        match u16::from_le_bytes([event[4], event[5]]) {
            INPUT_EVENT_MOUSE | INPUT_EVENT_MOUSEX => position(&event[6..]),
            _ => None,
        }
    })
}

/// From a `TS_POINTER_EVENT` or a `TS_POINTERX_EVENT`.
fn position(event: &[u8]) -> Option<Point> {
    let [flags, x, y] = event.as_chunks().0.first_chunk()?.map(u16::from_le_bytes);
    (flags & WHEELS == 0).then(|| Point::new(x.into(), y.into()))
}
