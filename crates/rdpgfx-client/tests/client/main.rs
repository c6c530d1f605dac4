//! The client, driven through its public interface.

mod cache;
mod channel;
mod corpus;
mod drawing;
mod h264;
mod limits;
mod output;
mod work_rate;

use std::time::Duration;

use rdpgfx_client::{Client, ClientOptions, Error, Event, Fault};
use rdpgfx_pdu::*;
use rdpgfx_pixels::{ImageBuf, PixelFormat};

const RED: Color = Color::rgb(255, 0, 0);
const BLUE: Color = Color::rgb(0, 0, 255);
const BLACK: Color = Color::BLACK;
const SIZE: Size = Size::new(16, 16);

/// One uncompressed ZGFX message.
fn message(pdus: &[ServerPdu<'_>]) -> Vec<u8> {
    let mut message = vec![0xE0, 0x04];
    pdus.iter().for_each(|pdu| pdu.write(&mut message).unwrap());
    message
}

fn confirm(version: Version, flags: CapabilityFlags) -> ServerPdu<'static> {
    CapsConfirm { set: Capabilities::new(version, flags).into() }.into()
}

fn reset(size: Size) -> ServerPdu<'static> {
    ResetGraphics { size, monitors: List::default() }.into()
}

fn create(id: u16, size: Size) -> ServerPdu<'static> {
    CreateSurface { surface: SurfaceId(id), size, format: SurfaceFormat::Xrgb }.into()
}

fn delete(id: u16) -> ServerPdu<'static> {
    DeleteSurface { surface: SurfaceId(id) }.into()
}

fn map(id: u16, x: u32, y: u32) -> ServerPdu<'static> {
    MapSurfaceToOutput { surface: SurfaceId(id), origin: Point::new(x, y) }.into()
}

fn fill(id: u16, color: Color, rect: &Rect) -> ServerPdu<'_> {
    SolidFill { surface: SurfaceId(id), color, rects: rect.into() }.into()
}

fn store(slot: u16, rect: Rect) -> ServerPdu<'static> {
    let key = CacheKey(slot.into());
    SurfaceToCache { surface: SurfaceId(0), key, slot: CacheSlot(slot), rect }.into()
}

fn recall(slot: u16, id: u16, to: &Point16) -> ServerPdu<'_> {
    CacheToSurface { slot: CacheSlot(slot), surface: SurfaceId(id), points: to.into() }.into()
}

fn bitmap(codec: CodecId, rect: Rect, data: &[u8]) -> ServerPdu<'_> {
    WireToSurface1 { surface: SurfaceId(0), codec, format: SurfaceFormat::Argb, rect, data }.into()
}

fn end(frame: u32) -> ServerPdu<'static> {
    EndFrame { frame: FrameId(frame) }.into()
}

/// A client and its caller's screen.
struct Rig {
    client: Client,
    screen: ImageBuf,
}

impl Rig {
    /// Confirmed, with surface 0 over all of the output, and with the replies taken.
    fn with(options: ClientOptions) -> Self {
        let mut rig = Self { client: Client::new(options), screen: ImageBuf::default() };
        let version = confirm(Version::V10_7, CapabilityFlags::AVC_DISABLED);
        rig.run(&[version, reset(SIZE), create(0, SIZE), map(0, 0, 0)]);
        rig.compose();
        rig.replies();
        rig
    }

    fn new() -> Self {
        Self::with(ClientOptions::default())
    }

    fn send(&mut self, pdus: &[ServerPdu<'_>]) -> Vec<Result<Event, Error>> {
        self.client.receive(&message(pdus), Duration::ZERO).unwrap();
        std::iter::from_fn(|| self.client.next_event()).collect()
    }

    #[track_caller]
    fn run(&mut self, pdus: &[ServerPdu<'_>]) -> Vec<Event> {
        self.send(pdus).into_iter().collect::<Result<_, _>>().unwrap()
    }

    /// The one fault that `pdus` must cause.
    #[track_caller]
    fn fault(&mut self, pdus: &[ServerPdu<'_>]) -> Fault {
        let errors: Vec<_> = self.send(pdus).into_iter().filter_map(Result::err).collect();
        assert_eq!(errors.len(), 1, "{errors:?}");
        errors[0].fault().clone()
    }

    fn compose(&mut self) -> Vec<Rect> {
        if self.screen.size() != self.client.output_size() {
            self.screen.reset(self.client.output_size(), PixelFormat::Rgba).unwrap();
            // The client has to paint the black itself.
            self.screen.view_mut().fill(self.client.output_size().bounds(), Color::rgb(1, 2, 3));
        }
        self.client.compose(&mut self.screen.view_mut()).to_vec()
    }

    fn shown(&mut self, x: u32, y: u32) -> Color {
        self.compose();
        self.screen.view().pixel(Point::new(x, y)).unwrap()
    }

    fn pixel(&self, id: u16, x: u32, y: u32) -> Color {
        self.client.surface(SurfaceId(id)).unwrap().image().pixel(Point::new(x, y)).unwrap()
    }

    fn replies(&mut self) -> Vec<Vec<u8>> {
        std::iter::from_fn(|| self.client.next_message().map(<[u8]>::to_vec)).collect()
    }
}

fn parse_reply(reply: &[u8]) -> ClientPdu<'_> {
    ClientPdu::parse_all(reply).next().unwrap().pdu.unwrap()
}
