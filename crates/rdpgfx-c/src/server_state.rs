//! What a server tells of itself and its link.

use std::mem::MaybeUninit;
use std::num::NonZeroU64;

use rdpgfx::server::Deferral;

use crate::event::microseconds;
use crate::failure::{Failure, guard, required};
use crate::server::RdpgfxServer;
use crate::status::*;

/// One of `RDPGFX_SERVER_VALUE_*`.
pub type RdpgfxServerValue = u32;
/// The confirmed capability version, as on the wire, or 0 until the channel opens.
pub const RDPGFX_SERVER_VALUE_VERSION: RdpgfxServerValue = 1;
/// Its flags.
pub const RDPGFX_SERVER_VALUE_FLAGS: RdpgfxServerValue = 2;
/// 1 if the client has all that it will get of the last picture.
pub const RDPGFX_SERVER_VALUE_SETTLED: RdpgfxServerValue = 3;
/// The frames that await their acknowledgement.
pub const RDPGFX_SERVER_VALUE_FRAMES_IN_FLIGHT: RdpgfxServerValue = 4;
/// The frames so far.
pub const RDPGFX_SERVER_VALUE_FRAMES: RdpgfxServerValue = 5;
/// The bytes of all messages so far.
pub const RDPGFX_SERVER_VALUE_BYTES: RdpgfxServerValue = 6;
/// The round trip, or 0 while it is unknown.
pub const RDPGFX_SERVER_VALUE_ROUND_TRIP_US: RdpgfxServerValue = 7;
/// The link's estimated bits a second, or 0 while there is no estimate.
pub const RDPGFX_SERVER_VALUE_BITRATE: RdpgfxServerValue = 8;
/// How long the link will be busy with what it was given.
pub const RDPGFX_SERVER_VALUE_BACKLOG_US: RdpgfxServerValue = 9;
/// When to try again, if the last picture was deferred for a busy link. Otherwise 0.
pub const RDPGFX_SERVER_VALUE_RETRY_AT_US: RdpgfxServerValue = 10;

/// Gives one number.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_server_get(
    server: Option<&RdpgfxServer>,
    key: RdpgfxServerValue,
    out: Option<&mut MaybeUninit<u64>>,
) -> RdpgfxStatus {
    guard(|| {
        let server = &required(server, "server")?.inner;
        let capabilities = server.capabilities();
        let value = match key {
            RDPGFX_SERVER_VALUE_VERSION => capabilities.map_or(0, |it| it.version.number().into()),
            RDPGFX_SERVER_VALUE_FLAGS => capabilities.map_or(0, |it| it.flags.0.into()),
            RDPGFX_SERVER_VALUE_SETTLED => server.is_settled().into(),
            RDPGFX_SERVER_VALUE_FRAMES_IN_FLIGHT => server.link().frames_in_flight.into(),
            RDPGFX_SERVER_VALUE_FRAMES => server.statistics().frames,
            RDPGFX_SERVER_VALUE_BYTES => server.statistics().message_bytes,
            RDPGFX_SERVER_VALUE_ROUND_TRIP_US => server.link().round_trip.map_or(0, microseconds),
            RDPGFX_SERVER_VALUE_BITRATE => server.link().estimate.map_or(0, NonZeroU64::get),
            RDPGFX_SERVER_VALUE_BACKLOG_US => microseconds(server.link().backlog),
            RDPGFX_SERVER_VALUE_RETRY_AT_US => match server.deferral() {
                Some(Deferral::LinkBusy { retry_at, .. }) => microseconds(retry_at),
                _ => 0,
            },
            other => return Err(Failure::unknown("value of a server", other)),
        };
        required(out, "out")?.write(value);
        Ok(RDPGFX_OK)
    })
}
