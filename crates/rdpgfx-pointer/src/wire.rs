//! The numbers that name the updates, on both paths.

/// The values of `systemPointerType` (MS-RDPBCGR 2.2.9.1.1.4.3).
pub(crate) const SYSPTR_NULL: u32 = 0;
pub(crate) const SYSPTR_DEFAULT: u32 = 0x7F00;
/// The `messageType` that stands for both system pointers.
pub(crate) const PTRMSGTYPE_SYSTEM: u16 = 1;

/// A kind of pointer update. As a `u8`, it is the fast path's `updateCode`
/// (MS-RDPBCGR 2.2.9.1.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpdateCode {
    /// The system pointer, hidden.
    Hidden = 5,
    /// The system's default pointer.
    SystemDefault = 6,
    /// Pointer Position Update.
    Position = 8,
    /// Color Pointer Update: a shape at 24 bits per pixel.
    Color = 9,
    /// Cached Pointer Update.
    Cached = 10,
    /// New Pointer Update: a shape at any depth.
    New = 11,
    /// Large Pointer Update: a shape above 96 pixels. The slow path has none.
    Large = 12,
}

impl UpdateCode {
    pub(crate) const ALL: [Self; 7] = [
        Self::Hidden,
        Self::SystemDefault,
        Self::Position,
        Self::Color,
        Self::Cached,
        Self::New,
        Self::Large,
    ];

    /// Its `messageType` on the slow path (MS-RDPBCGR 2.2.9.1.1.4).
    pub(crate) fn message_type(self) -> Option<u16> {
        match self {
            Self::Hidden | Self::SystemDefault => Some(PTRMSGTYPE_SYSTEM),
            Self::Position => Some(3),
            Self::Color => Some(6),
            Self::Cached => Some(7),
            Self::New => Some(8),
            Self::Large => None,
        }
    }
}

impl From<UpdateCode> for u8 {
    fn from(code: UpdateCode) -> Self {
        code as Self
    }
}
