//! A message that outlives its reader.

use crate::{
    Bitmap, BulkPacket, Capabilities, Content, Message, Orders, PointerUpdate, SurfaceBits,
};

/// A copy of a [`Message`].
#[derive(Clone, Debug)]
pub struct StoredMessage {
    /// Without its data.
    shell: Message<'static>,
    data: Vec<u8>,
}

impl StoredMessage {
    /// Copies `message`.
    pub fn new(message: &Message<'_>) -> Self {
        let &Message { offset, timestamp, content } = message;
        let shell = Message { offset, timestamp, content: content.with_data(&[]) };
        Self { shell, data: content.data().to_vec() }
    }

    /// Lends the message.
    pub fn message(&self) -> Message<'_> {
        Message { content: self.shell.content.with_data(&self.data), ..self.shell }
    }
}

impl<'a> Content<'a> {
    /// The bytes that it borrows.
    #[doc(hidden)]
    pub fn data(self) -> &'a [u8] {
        match self {
            Self::RfxBlock(data)
            | Self::GfxMessage(data)
            | Self::Bitmap(Bitmap { data, .. })
            | Self::Orders(Orders { data, .. })
            | Self::Capabilities(Capabilities { sets: data, .. })
            | Self::Pointer(PointerUpdate { data, .. })
            | Self::SurfaceBits(SurfaceBits { data, .. }) => data,
            Self::BulkPacket(packet) => packet.payload,
            Self::Palette(colors) => colors.as_flattened(),
            Self::FrameBegin(_)
            | Self::FrameEnd(_)
            | Self::Connection(_)
            | Self::DesktopSize(_)
            | Self::MousePosition(_)
            | Self::Disconnect(_)
            | Self::UpdateEnd => &[],
        }
    }

    /// The same content around other bytes. Too few for a palette make it black.
    pub(crate) fn with_data<'b>(self, data: &'b [u8]) -> Content<'b> {
        match self {
            Self::RfxBlock(_) => Content::RfxBlock(data),
            Self::GfxMessage(_) => Content::GfxMessage(data),
            Self::Bitmap(Bitmap { destination, size, bits_per_pixel, codec, .. }) => {
                Content::Bitmap(Bitmap { destination, size, bits_per_pixel, codec, data })
            }
            Self::SurfaceBits(bits) => Content::SurfaceBits(SurfaceBits {
                destination: bits.destination,
                bits_per_pixel: bits.bits_per_pixel,
                codec_id: bits.codec_id,
                codec: bits.codec,
                data,
                data_offset: bits.data_offset,
            }),
            Self::BulkPacket(BulkPacket { flags, .. }) => {
                Content::BulkPacket(BulkPacket { flags, payload: data })
            }
            Self::Palette(_) => {
                Content::Palette(data.as_chunks().0.first_chunk().unwrap_or(&[[0; 3]; 256]))
            }
            Self::FrameBegin(id) => Content::FrameBegin(id),
            Self::FrameEnd(id) => Content::FrameEnd(id),
            Self::Connection(connection) => Content::Connection(connection),
            Self::DesktopSize(size) => Content::DesktopSize(size),
            Self::Disconnect(ending) => Content::Disconnect(ending),
            Self::UpdateEnd => Content::UpdateEnd,
            Self::Orders(Orders { count, .. }) => Content::Orders(Orders { count, data }),
            Self::Capabilities(Capabilities { bits_per_pixel, count, .. }) => {
                Content::Capabilities(Capabilities { bits_per_pixel, count, sets: data })
            }
            Self::Pointer(PointerUpdate { kind, .. }) => {
                Content::Pointer(PointerUpdate { kind, data })
            }
            Self::MousePosition(point) => Content::MousePosition(point),
        }
    }
}
