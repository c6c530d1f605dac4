//! The server through its public interface, mostly against the client.

mod channel;
mod session;

use std::time::Duration;

use rdpgfx_client::{Client, ClientOptions, Event};
use rdpgfx_pdu::*;
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat};
use rdpgfx_server::{Server, ServerOptions, Update};
use rdpgfx_testkit::{PictureKind, picture};

fn bytes<'a>(pdu: impl Into<ClientPdu<'a>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    pdu.into().write(&mut bytes).unwrap();
    bytes
}

fn advertise(version: Version, flags: CapabilityFlags) -> Vec<u8> {
    bytes(CapsAdvertise { sets: (&[Capabilities::new(version, flags).into()]).into() })
}

fn acknowledge(frame: u32, queue_depth: QueueDepth) -> Vec<u8> {
    bytes(FrameAcknowledge { queue_depth, frame: FrameId(frame), total_frames_decoded: frame })
}

fn photo(width: u32, height: u32, seed: u64) -> ImageBuf {
    picture(PictureKind::Photo, Size::new(width, height), seed)
}

/// A client and the output that it composes.
struct Viewer {
    client: Client,
    output: ImageBuf,
}

impl Viewer {
    fn new(options: ClientOptions) -> Self {
        Self { client: Client::new(options), output: ImageBuf::default() }
    }

    /// Runs a message, and returns the last frame that ended in it.
    fn receive(&mut self, message: &[u8]) -> Option<FrameId> {
        self.client.receive(message, Duration::ZERO).unwrap();
        let mut ended = None;
        while let Some(event) = self.client.next_event() {
            match event.unwrap() {
                Event::OutputResized { size, .. } if size != self.output.size() => {
                    self.output.reset(size, PixelFormat::Bgrx).unwrap();
                }
                Event::FrameEnded { frame, .. } => {
                    self.client.compose(&mut self.output.view_mut());
                    ended = Some(frame);
                }
                _ => {}
            }
        }
        ended
    }
}

/// A server and a client with no delay between them.
struct Pair {
    server: Server,
    viewer: Viewer,
    now: Duration,
}

impl Pair {
    fn new(options: ServerOptions) -> Self {
        Self::with_client(options, ClientOptions::default())
    }

    fn with_client(options: ServerOptions, client: ClientOptions) -> Self {
        let mut pair =
            Self { server: Server::new(options), viewer: Viewer::new(client), now: Duration::ZERO };
        pair.exchange();
        pair.exchange();
        pair
    }

    /// Passes messages to the client and back, and returns the server's bytes.
    fn exchange(&mut self) -> usize {
        let mut total = 0;
        for _ in 0..2 {
            while let Some(message) = self.server.next_message() {
                total += message.len();
                self.viewer.receive(message);
            }
            while let Some(reply) = self.viewer.client.next_reply() {
                self.server.receive(reply).unwrap();
            }
        }
        total
    }

    fn update(&mut self, picture: &ImageBuf, damage: Option<&[Rect]>) -> Update {
        self.now += Duration::from_millis(33);
        self.server.update(&picture.view(), damage, self.now).unwrap()
    }

    /// Sends `picture`, and returns the bytes that took.
    fn show(&mut self, picture: &ImageBuf) -> usize {
        assert_ne!(self.update(picture, None), Update::Deferred);
        self.exchange()
    }

    fn difference(&self, picture: &ImageBuf) -> Difference {
        Difference::between(&picture.view(), &self.viewer.output.view()).unwrap()
    }
}
