//! Pointer updates of both paths, brought to one form.

use crate::{PointerKind, PointerUpdate};

/// MS-RDPBCGR 2.2.9.1.2.1. `None` if `code` is not a pointer's.
pub(super) fn fast_path(code: u8, data: &[u8]) -> Option<PointerUpdate<'_>> {
    use PointerKind::{Cached, Color, Default, Hidden, Large, New, Position};
    let mut kinds = [Hidden, Default, Position, Color, Cached, New, Large].into_iter();
    kinds.find(|kind| kind.update_code() == code).map(|kind| PointerUpdate { kind, data })
}

/// MS-RDPBCGR 2.2.9.1.1.4, from `messageType` on.
pub(super) fn slow_path(pdu: &[u8]) -> Option<PointerUpdate<'_>> {
    let [message_type, 0, _, _, ref data @ ..] = *pdu else { return None };
    let kind = match message_type {
        1 if data.starts_with(&[0; 4]) => PointerKind::Hidden,
        1 => PointerKind::Default,
        3 => PointerKind::Position,
        6 => PointerKind::Color,
        7 => PointerKind::Cached,
        8 => PointerKind::New,
        9 => PointerKind::Large,
        _ => return None,
    };
    // The fast path names a system pointer by the code alone.
    Some(PointerUpdate { kind, data: if message_type == 1 { &[] } else { data } })
}
