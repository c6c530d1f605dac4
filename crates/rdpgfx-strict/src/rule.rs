//! The rules, each with its weight and its section.

use std::fmt;

/// How much a broken rule weighs. The gravest is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Legal, but real clients read it differently, or it is unproven with them.
    Portability,
    /// The specification says SHOULD or SHOULD NOT.
    Should,
    /// The specification says MUST or MUST NOT, of this or of the description that it breaks.
    Must,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portability => "portability",
            Self::Should => "SHOULD",
            Self::Must => "MUST",
        })
    }
}

macro_rules! rules {
    ($($variant:ident = $name:literal, $severity:ident, $section:literal, $summary:literal;)*) => {
        /// What a stream has to keep to.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// A short name that does not change, such as `surface-missing`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// How much it weighs to break it.
            pub const fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            /// The specification and section that lay it down, or that describe its subject.
            pub const fn section(self) -> &'static str {
                match self { $(Self::$variant => $section,)* }
            }

            /// What it asks for, in a sentence.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

rules! {
    // The envelope and the PDUs' layout.
    Zgfx = "zgfx", Must, "MS-RDPEGFX 3.1.9.1.2",
        "A message is sound ZGFX: known codes only, no reserved literal, at most 65,535 bytes \
         in a segment, and a true `uncompressedSize`.";
    ZgfxPadding = "zgfx-padding", Portability, "MS-RDPEGFX 2.2.5",
        "A message has no empty segment, no reserved bit set, and no bytes after its last \
         segment.";
    MessageSize = "message-size", Portability, "MS-RDPEGFX 2.2.5.1",
        "A message expands to at most 128 MiB, which is what this project's readers take.";
    PduMalformed = "pdu-malformed", Must, "MS-RDPEGFX 2.2.2",
        "A PDU lies whole in its message, and each field holds a value that it may hold.";
    PduLength = "pdu-length", Must, "MS-RDPEGFX 2.2.1.5",
        "`pduLength` is that of the PDU's fields, and 340 for ResetGraphics.";
    PduReserved = "pdu-reserved", Must, "MS-RDPEGFX 2.2.1.5",
        "The header's flags, and the reserved field of a mapping, are zero.";
    PduUnknown = "pdu-unknown", Must, "MS-RDPEGFX 2.2.1.5",
        "`cmdId` is one that a server sends.";

    // Capabilities.
    CapsConfirmFirst = "caps-confirm-first", Must, "MS-RDPEGFX 1.7",
        "CapsConfirm comes before any other PDU.";
    CapsNotAdvertised = "caps-not-advertised", Must, "MS-RDPEGFX 2.2.2.19",
        "The confirmed set is one that the client advertised, and turns on nothing that the \
         client turned off.";
    CapsMalformed = "caps-malformed", Must, "MS-RDPEGFX 2.2.3",
        "A set has its version's length and zeros where reserved, and never `AVC_THINCLIENT` \
         with `AVC_DISABLED`.";
    CapsFlags = "caps-flags", Should, "MS-RDPEGFX 2.2.3.2",
        "The flags of 8 and 8.1 are a listed combination: `AVC420_ENABLED` needs `SMALL_CACHE`.";
    CapsUnknown = "caps-unknown", Portability, "MS-RDPEGFX 2.2.1.6",
        "The confirmed version and its flags are in the specification.";
    Unanswered = "unanswered", Must, "MS-RDPEGFX 3.2.5.18",
        "CapsAdvertise and CacheImportOffer are answered.";
    CodecUnknown = "codec-unknown", Must, "MS-RDPEGFX 2.2.2.1",
        "`codecId` is one that the PDU may carry.";
    CodecNotConfirmed = "codec-not-confirmed", Must, "MS-RDPEGFX 1.7",
        "The confirmed set allows the codec: no Progressive for a thin client, H.264 by its \
         flags, AVC444 from 10, AVC444v2 from 10.1.";
    ScaledMapping = "scaled-mapping", Must, "MS-RDPEGFX 1.5.1",
        "A scaled mapping needs 10.5 or later, without `SCALEDMAP_DISABLE`.";

    // Frames.
    OutsideFrame = "outside-frame", Must, "MS-RDPEGFX 3.2.5",
        "Bitmaps, fills and copies, to and from the cache too, lie between StartFrame and \
         EndFrame.";
    FrameNested = "frame-nested", Should, "MS-RDPEGFX 3.2.5.11",
        "Frames are not nested.";
    FrameEnd = "frame-end", Should, "MS-RDPEGFX 3.2.5.12",
        "EndFrame names the frame that is open.";
    FrameIdReused = "frame-id-reused", Must, "MS-RDPEGFX 2.2.2.11",
        "Each frame has an ID of its own.";
    FrameUnfinished = "frame-unfinished", Portability, "MS-RDPEGFX 2.2.2.12",
        "The stream does not stop inside a frame.";
    TimestampFields = "timestamp-fields", Must, "MS-RDPEGFX 2.2.2.11",
        "A timestamp's hours, minutes, seconds and milliseconds are in range.";
    TimestampNotUtc = "timestamp-not-utc", Must, "MS-RDPEGFX 2.2.2.11",
        "A timestamp is UTC or zero: within ten minutes of its packet's time, or without one, \
         not a clock that runs on from the first minute after midnight.";

    // Surfaces and the cache.
    SurfaceMissing = "surface-missing", Must, "MS-RDPEGFX 3.2.5",
        "A surface that a PDU names exists.";
    SurfaceIdInUse = "surface-id-in-use", Must, "MS-RDPEGFX 3.2.5.9",
        "A new surface's ID is free.";
    SurfaceInFrame = "surface-in-frame", Portability, "MS-RDPEGFX 3.2.5.9",
        "Surfaces are created and deleted between frames.";
    SurfaceOutlivesReset = "surface-outlives-reset", Portability, "MS-RDPEGFX 3.2.5.14",
        "A surface that is not mapped is not kept across ResetGraphics.";
    OutsideSurface = "outside-surface", Must, "MS-RDPEGFX 2.2.2",
        "What is drawn or copied lies on its surface.";
    EmptyArea = "empty-area", Portability, "MS-RDPEGFX 2.2.1.2",
        "No surface, output or rectangle is empty.";
    NoMonitor = "no-monitor", Portability, "MS-RDPEGFX 2.2.2.14",
        "ResetGraphics lists a monitor, which Microsoft's macOS client needs.";
    CacheSlotRange = "cache-slot-range", Must, "MS-RDPEGFX 3.3.1.4",
        "A cache slot is from 1 to 25,600, or to 4,096 in the small cache.";
    CacheSlotEmpty = "cache-slot-empty", Must, "MS-RDPEGFX 3.2.5.7",
        "A slot that is read or evicted holds a bitmap.";
    CacheSize = "cache-size", Must, "MS-RDPEGFX 3.3.1.4",
        "The cache holds at most 100 MB, or 16 MB if small.";
    CacheImport = "cache-import", Must, "MS-RDPEGFX 3.2.5.17",
        "CacheImportReply answers an offer, with no more entries than it had.";

    // Uncompressed, Planar, Alpha and RemoteFX.
    UncompressedLength = "uncompressed-length", Must, "MS-RDPEGFX 2.2.2.1",
        "An uncompressed bitmap has four bytes for each pixel.";
    PlanarMalformed = "planar-malformed", Must, "MS-RDPEGDI 2.2.2.5.1",
        "The header is valid, the planes fill the bitmap exactly, and raw planes end in a pad \
         byte.";
    PlanarColor = "planar-color", Portability, "MS-RDPEGDI 3.1.9.1.2",
        "YCoCg planes come without an alpha plane, with which clients differ on red and blue.";
    AlphaMalformed = "alpha-malformed", Must, "MS-RDPEGFX 2.2.4.3",
        "The signature is right, and the values fill the bitmap exactly.";
    LongRunLength = "long-run-length", Should, "MS-RDPEGFX 2.2.4.1.1.1.1",
        "In ClearCodec and Alpha, `runLengthFactor3` is only for runs of 65,535 or more.";
    RfxMalformed = "rfx-malformed", Must, "MS-RDPRFX 2.2.2",
        "Blocks and tiles are whole and valid, and each component has all its coefficients.";
    RfxOrder = "rfx-order", Must, "MS-RDPRFX 3.1.8.3.1",
        "Headers come first, and in image mode before every frame; a frame is begin, region, \
         tileset, end.";

    // ClearCodec.
    ClearMalformed = "clear-malformed", Must, "MS-RDPEGFX 2.2.4.1",
        "Flags, glyph index, layers, bands, runs and subcodecs are whole, in range and inside \
         the bitmap.";
    ClearSequence = "clear-sequence", Must, "MS-RDPEGFX 2.2.4.1",
        "`seqNumber` starts at zero and goes up by one.";
    ClearCacheHit = "clear-cache-hit", Must, "MS-RDPEGFX 2.2.4.1.1.2.1.1",
        "A glyph or V-bar that is hit has been stored, and fits its place.";
    ClearSubcodecSize = "clear-subcodec-size", Must, "MS-RDPEGFX 2.2.4.1.1.3.1",
        "A subcodec takes at most three bytes for each pixel.";
    ClearGlyphSubcodec = "clear-glyph-subcodec", Portability, "MS-RDPEGFX 2.2.4.1",
        "A glyph has no subcodec layer, which Windows has not been seen to send.";
    ClearBitmapSize = "clear-bitmap-size", Portability, "MS-RDPEGFX 2.2.4.1",
        "A bitmap has at most twice the pixels of the largest seen from Windows.";

    // Progressive.
    ProgressiveMalformed = "progressive-malformed", Must, "MS-RDPEGFX 2.2.4.2.1",
        "Blocks have known types and true lengths and counts, values and indices are in range, \
         and first passes have all their coefficients.";
    ProgressiveFrameBegin = "progressive-frame-begin", Must, "MS-RDPEGFX 2.2.4.2.1.2",
        "FRAME_BEGIN comes once, after any CONTEXT and before the regions.";
    ProgressiveBlocks = "progressive-blocks", Should, "MS-RDPEGFX 2.2.4.2.1",
        "SYNC is first and has its magic, `ctxId` is zero, `regionCount` is true, and one \
         FRAME_END follows the regions.";
    ProgressiveTail = "progressive-tail", Should, "MS-RDPEGFX 2.2.4.2.1.5.3",
        "A tile has no tail.";
    ProgressiveCoverage = "progressive-coverage", Must, "MS-RDPEGFX 2.2.4.2.1.5",
        "Tiles sent so far in the frame cover a region's rectangles.";
    ProgressiveOverlap = "progressive-overlap", Must, "MS-RDPEGFX 2.2.4.2.1.5",
        "The rectangles of a frame's regions are distinct.";
    ProgressiveContext = "progressive-context", Must, "MS-RDPEGFX 3.2.5.3",
        "A codec context that is deleted, or that carries an upgrade, exists.";
    ProgressiveReference = "progressive-reference", Must, "MS-RDPEGFX 3.1.8.1.4",
        "A difference or an upgrade has a tile to build on, and an upgrade takes no bits back.";
    ProgressiveQuant = "progressive-quant", Portability, "MS-RDPEGFX 2.2.4.2.1.5.2",
        "Quant values are 6 or more, and do not change under a difference or an upgrade.";
    ProgressiveClassicWavelet = "progressive-classic-wavelet", Portability, "MS-RDPEGFX 3.2.8.1.2",
        "Differences and upgrades use the reduce-extrapolate wavelet, as in Windows and xrdp.";

    // H.264.
    AvcMalformed = "avc-malformed", Must, "MS-RDPEGFX 2.2.4.4",
        "The metablocks are whole, `LC` is not 3, and the pictures are in Annex B form.";
    AvcLength = "avc-length", Must, "MS-RDPEGFX 2.2.4.5",
        "`cbAvc420EncodedBitstream1` is the size of the YUV420 frame, or zero without one.";
    AvcQuality = "avc-quality", Must, "MS-RDPEGFX 2.2.4.4.2",
        "`qp` is at most 51, and `qualityVal` at most 100.";
    AvcReserved = "avc-reserved", Should, "MS-RDPEGFX 2.2.4.4.2",
        "The reserved bit beside `qp` is zero.";
    AvcDestRect = "avc-dest-rect", Must, "MS-RDPEGFX 2.2.2.1",
        "`destRect` bounds the region rectangles.";
    AvcDestExtent = "avc-dest-extent", Portability, "MS-RDPEGFX 2.2.2.1",
        "`destRect` runs from (0, 0) to the far corner of the region rectangles, as clients \
         differ on where those count from.";
    AvcRegionOutside = "avc-region-outside", Portability, "MS-RDPEGFX 2.2.4.4.1",
        "Region rectangles lie on the surface, not in the picture's padding.";
    AvcCropped = "avc-cropped", Must, "MS-RDPEGFX 2.2.4.4",
        "The H.264 stream does not crop its pictures: their sides are multiples of 16.";
    AvcPictureSize = "avc-picture-size", Portability, "MS-RDPEGFX 2.2.4.4",
        "The picture is the surface's size rounded up to 16, as mstsc wants.";
    AvcMixedFrame = "avc-mixed-frame", Must, "MS-RDPEGFX 2.2.3.7",
        "AVC420 shares a frame with other codecs only from 10.4.";
    Avc444v2Width = "avc444v2-width", Portability, "MS-RDPEGFX 3.3.8.3.3",
        "With AVC444v2, the surface's width rounded up to 16 is a multiple of 32, or clients \
         split the chroma differently.";

    // The checker itself.
    TooMuchState = "too-much-state", Portability, "MS-RDPEGFX 3.3.1",
        "The stream stays within what the checker follows; beyond that, rules about earlier \
         PDUs are off.";
}

impl Rule {
    /// Whether a PDU that the checker missed could make a sound stream seem to break it.
    pub(crate) const fn needs_history(self) -> bool {
        use Rule::*;
        matches!(
            self,
            CapsConfirmFirst
                | Unanswered
                | OutsideFrame
                | FrameNested
                | FrameEnd
                | FrameUnfinished
                | SurfaceMissing
                | SurfaceIdInUse
                | SurfaceOutlivesReset
                | CacheSlotEmpty
                | CacheSize
                | RfxOrder
                | ClearSequence
                | ClearCacheHit
                | ProgressiveCoverage
                | ProgressiveContext
                | ProgressiveReference
        )
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
