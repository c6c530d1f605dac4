//! The index of a recording, as plain JavaScript values.

use js_sys::Array;
use rdpgfx_player::{ConnectionEntry, FrameEntry, Index};
use wasm_bindgen::prelude::*;

use crate::values::{fault, number, object, warning};

pub(crate) fn summary(index: &Index) -> JsValue {
    let faults = index.faults().iter().map(fault);
    let problems: Array = faults.chain(index.warnings().iter().map(warning)).collect();
    object(&[
        ("frameCount", index.frames().len().into()),
        ("duration", index.duration().as_secs_f64().into()),
        ("bytesRead", number(index.bytes_read())),
        ("isComplete", index.is_complete().into()),
        ("connections", index.connections().iter().map(connection).collect::<Array>().into()),
        ("problems", problems.into()),
    ])
}

fn connection(entry: &ConnectionEntry) -> JsValue {
    object(&[
        ("number", number(entry.number)),
        ("client", entry.connection.client.to_string().into()),
        ("server", entry.connection.server.to_string().into()),
        ("firstFrame", number(entry.frames.start)),
        ("frameCount", number(entry.frames.end - entry.frames.start)),
    ])
}

/// Five numbers for each, since there may be millions.
pub(crate) fn frames(index: &Index, start: usize, end: usize) -> Vec<f64> {
    let fields = |entry: &FrameEntry| {
        [
            entry.number as f64,
            entry.time.as_secs_f64(),
            entry.bytes as f64,
            entry.damaged_area as f64,
            entry.has_fault.into(),
        ]
    };
    index.frames().iter().take(end).skip(start).flat_map(fields).collect()
}
