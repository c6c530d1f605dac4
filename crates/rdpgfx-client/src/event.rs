//! What a client tells its caller.

use rdpgfx_pdu::{Capabilities, CodecId, FrameId, SurfaceId, Timestamp};
use rdpgfx_pixels::Size;

use crate::Mapping;

/// Something that a PDU did. The client's state is that just after the PDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The server chose a capability set. If it had before, every surface is now gone.
    #[non_exhaustive]
    CapabilitiesConfirmed {
        /// The set, unless its version is unknown.
        capabilities: Option<Capabilities>,
    },
    /// The server set the output's size, perhaps to what it was, and its
    /// [`monitors`](crate::Client::monitors).
    #[non_exhaustive]
    OutputResized {
        /// The new size.
        size: Size,
    },
    /// A frame is complete: the time to show it.
    #[non_exhaustive]
    FrameEnded {
        /// Its identifier.
        frame: FrameId,
        /// The server's time at its start; zero if it had no start.
        timestamp: Timestamp,
    },
    /// There is a new surface. It replaces any that had its identifier.
    #[non_exhaustive]
    SurfaceCreated {
        /// Its identifier.
        surface: SurfaceId,
        /// Its size.
        size: Size,
    },
    /// A surface is gone, and its mapping with it.
    #[non_exhaustive]
    SurfaceDeleted {
        /// Its identifier.
        surface: SurfaceId,
    },
    /// A surface is now shown on the output or in a window, and nowhere else.
    #[non_exhaustive]
    SurfaceMapped {
        /// Its identifier.
        surface: SurfaceId,
        /// Where it is shown.
        mapping: Mapping,
    },
    /// The server took bitmaps of the persistent cache.
    #[non_exhaustive]
    CacheImported {
        /// How many.
        entries: usize,
    },
    /// A PDU has been run, well or not, and [`painted`](crate::Client::painted) tells where. Its
    /// own event or error comes next. Only with
    /// [`report_pdus`](crate::ClientOptions::report_pdus).
    Pdu(PduReport),
}

/// A description of one PDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PduReport {
    /// Its name, such as `SolidFill`.
    pub name: &'static str,
    /// Where it starts in its inflated message.
    pub offset: usize,
    /// Its bytes, with the header.
    pub length: usize,
    /// The codec of its bitmap, if it has one.
    pub codec: Option<CodecId>,
    /// The surface that it paints on, if it is of a kind that paints.
    pub surface: Option<SurfaceId>,
}
