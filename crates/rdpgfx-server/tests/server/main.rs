//! The server through its public interface, mostly against the client.

mod auto;
mod cache;
mod channel;
mod clients;
mod hints;
mod large_updates;
mod link;
mod random_walk;
mod rate_control;
mod scroll_cost;
mod session;
mod wire;

use std::collections::VecDeque;
use std::time::Duration;

use rdpgfx_client::{Client, ClientOptions, Event};
use rdpgfx_pdu::*;
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat};
use rdpgfx_server::{Server, ServerOptions, Update};
use rdpgfx_strict::Checker;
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

/// Lines of black glyphs on white, which never repeat as a whole.
fn text(width: u32, height: u32, seed: u64) -> ImageBuf {
    let mut rng = fastrand::Rng::with_seed(seed);
    let glyphs: [u64; 40] = std::array::from_fn(|_| rng.u64(..) & rng.u64(..));
    let mut page = flat(width, height, Color::rgb(255, 255, 255));
    for (left, top) in
        (0..height).step_by(12).flat_map(|y| (0..width).step_by(7).map(move |x| (x, y)))
    {
        let glyph = glyphs[rng.usize(..glyphs.len())];
        for bit in (0..45).filter(|bit| glyph >> bit & 1 == 1) {
            page.view_mut().fill(Rect::new(left + bit % 5, top + bit / 5, 1, 1), Color::BLACK);
        }
    }
    page
}

fn flat(width: u32, height: u32, color: Color) -> ImageBuf {
    let mut picture = ImageBuf::new(Size::new(width, height), PixelFormat::Bgrx).unwrap();
    picture.view_mut().fill(Rect::new(0, 0, width, height), color);
    picture
}

fn cut(picture: &ImageBuf, rect: Rect) -> ImageBuf {
    ImageBuf::copy_of(&picture.view().crop(rect).unwrap(), PixelFormat::Bgrx).unwrap()
}

fn paste(picture: &mut ImageBuf, part: &ImageBuf, x: u32, y: u32) {
    picture.view_mut().copy_from(&part.view(), Point::new(x, y));
}

fn difference_in(first: &ImageBuf, second: &ImageBuf, rect: Rect) -> Difference {
    Difference::between(&first.view().crop(rect).unwrap(), &second.view().crop(rect).unwrap())
        .unwrap()
}

/// Any finding in a server's next message fails the test.
#[track_caller]
fn assert_strict(checker: &mut Checker, message: &[u8]) {
    if let Some(finding) = checker.server_message(message, None).first() {
        panic!("{finding}");
    }
}

/// The first of `messages`, if its time has come.
fn take_due(
    messages: &mut VecDeque<(Duration, Vec<u8>)>,
    now: Duration,
) -> Option<(Duration, Vec<u8>)> {
    (messages.front()?.0 <= now).then(|| messages.pop_front())?
}

/// A client and the output that it composes.
struct Viewer {
    checker: Checker,
    client: Client,
    output: ImageBuf,
}

impl Viewer {
    fn new(options: ClientOptions) -> Self {
        Self { checker: Checker::new(), client: Client::new(options), output: ImageBuf::default() }
    }

    /// Runs a message, and returns the last frame that ended in it.
    fn receive(&mut self, message: &[u8]) -> Option<FrameId> {
        assert_strict(&mut self.checker, message);
        self.client.receive(message, Duration::ZERO).unwrap();
        let mut ended = None;
        while let Some(event) = self.client.next_event() {
            if let Event::FrameEnded { frame, .. } = event.unwrap() {
                self.client.compose_resized(&mut self.output).unwrap();
                ended = Some(frame);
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
            while let Some(reply) = self.viewer.client.next_message() {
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

    /// Shows `picture` until there is no more to send.
    fn settle(&mut self, picture: &ImageBuf) {
        let settles = (0..1000).any(|_| {
            self.update(picture, None);
            self.exchange();
            self.server.is_settled()
        });
        assert!(settles);
    }

    /// Shows `picture` after a pause, so that it is no part of an animation.
    fn show_later(&mut self, picture: &ImageBuf) -> usize {
        self.now += Duration::from_secs(1);
        self.show(picture)
    }

    /// How many PDUs of a codec or command have been sent.
    fn uses(&self, name: &str) -> u64 {
        let usage = &self.server.statistics().usage;
        usage.iter().find(|usage| usage.name == name).map_or(0, |usage| usage.count)
    }

    #[track_caller]
    fn assert_exact(&self, picture: &ImageBuf) {
        assert_eq!(self.difference(picture).largest(), 0);
    }

    fn difference(&self, picture: &ImageBuf) -> Difference {
        Difference::between(&picture.view(), &self.viewer.output.view()).unwrap()
    }
}
