//! The whole client. Each message is PDUs, not compressed.

use std::time::Duration;

use rdpgfx_client::{Client, ClientOptions, Event, Limits, PersistentCache};
use rdpgfx_pdu::*;
use rdpgfx_pixels::InstructionSet;

use crate::input::{Twins, messages};
use crate::raw_video::RawVideo;

/// A single segment that is not compressed (MS-RDPEGFX 2.2.5.1).
pub(crate) const STORED: [u8; 2] = [0xE0, 0x04];

pub(super) fn run(data: &[u8]) {
    let mut twins = Twins::new(Size::new(100, 50), client);
    for pdus in messages(data) {
        let message = [&STORED, pdus].concat();
        twins.step(|client, output| {
            let received = client.receive(&message, Duration::ZERO).is_ok();
            let mut soundness = vec![received];
            while let Some(event) = client.next_event() {
                soundness.push(event.is_ok());
                if let Ok(Event::FrameEnded { .. }) = event {
                    client.compose(output);
                    client.compose_window(SurfaceId(1), output);
                }
            }
            while client.next_message().is_some() {}
            soundness
        });
    }
    twins.step(|client, _| {
        let file = client.export_cache().to_bytes();
        assert_eq!(PersistentCache::from_bytes(&file).unwrap().to_bytes(), file);
        file
    });
}

/// Low limits keep each run short, and within the fuzzer's reach.
pub(crate) fn client(set: InstructionSet) -> Client {
    let mut limits = Limits::default();
    limits.max_surface_pixels = 1 << 17;
    limits.max_output_pixels = 1 << 17;
    limits.max_surface_memory = 32 << 20;
    limits.max_cache_memory = 16 << 20;
    limits.max_message_work = 1 << 22;
    let options = ClientOptions::default().limits(limits).instruction_set(set);
    Client::new(options.h264(|_| Ok(Box::new(RawVideo))))
}
