//! The processors, inside IronRDP's dynamic channels and without a network.

#![forbid(unsafe_code)]

use std::collections::VecDeque;
use std::error::Error as _;
use std::sync::mpsc::{Receiver, channel};
use std::time::UNIX_EPOCH;

use ironrdp_dvc::{DrdynvcClient, DrdynvcServer, DvcProcessor};
use ironrdp_svc::{SvcMessage, SvcProcessor};
use rdpgfx_client::{Acknowledgement, Client, ClientOptions, Event};
use rdpgfx_ironrdp::{ClientProcessor, Notice, ServerProcessor};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat, Size};
use rdpgfx_scene::Scene;
use rdpgfx_server::{ServerOptions, Update};
use rdpgfx_strict::Checker;

const SIZE: Size = Size::new(330, 210);

struct Watched {
    frames: Receiver<ImageBuf>,
    messages: Receiver<Vec<u8>>,
    errors: Receiver<String>,
}

fn viewer(is_from_our_server: bool) -> (ClientProcessor, Watched) {
    let ((frame, frames), (message, messages), (error, errors)) = (channel(), channel(), channel());
    let mut checker = Checker::new();
    let listener = move |notice: Notice<'_>| match notice {
        Notice::Frame { image, .. } => {
            frame.send(ImageBuf::copy_of(&image, image.format()).unwrap()).unwrap();
        }
        Notice::Message(bytes) => {
            for finding in checker.server_message(bytes, UNIX_EPOCH.elapsed().ok()) {
                assert!(!is_from_our_server, "{finding}");
            }
            message.send(bytes.to_vec()).unwrap();
        }
        Notice::Error(cause) => error.send(cause.to_string()).unwrap(),
        _ => {}
    };
    let processor = ClientProcessor::new(ClientOptions::default(), PixelFormat::Rgba, listener);
    (processor, Watched { frames, messages, errors })
}

/// Both ends of `drdynvc`. The client's replies wait until they are delivered.
struct Pair {
    client: DrdynvcClient,
    server: DrdynvcServer,
    replies: VecDeque<SvcMessage>,
    watched: Watched,
}

impl Pair {
    fn open(options: ServerOptions) -> Self {
        let (viewer, watched) = viewer(true);
        let client = DrdynvcClient::new().with_dynamic_channel(viewer);
        let mut server = DrdynvcServer::new().with_dynamic_channel(ServerProcessor::new(options));
        let greeting = server.start().unwrap();
        let mut pair = Self { client, server, replies: VecDeque::new(), watched };
        pair.send(greeting);
        pair.deliver_replies();
        pair
    }

    fn send(&mut self, messages: Vec<SvcMessage>) {
        for message in messages {
            let bytes = message.encode_unframed_pdu().unwrap();
            self.replies.extend(self.client.process(&bytes).unwrap());
        }
    }

    fn deliver_replies(&mut self) {
        while let Some(reply) = self.replies.pop_front() {
            let answers = self.server.process(&reply.encode_unframed_pdu().unwrap()).unwrap();
            self.send(answers);
        }
    }

    fn show(&mut self, picture: &ImageBuf) -> Update {
        let id = self.server.get_channel_id_by_type::<ServerProcessor>().unwrap();
        let mut channel = self.server.dvc_by_id_mut::<ServerProcessor>(id).unwrap();
        let update = channel.processor_mut().update(&picture.view(), None).unwrap();
        let messages = channel.processor_mut().take_messages().unwrap();
        self.send(messages);
        update
    }
}

fn scene(size: Size, frame: u32) -> ImageBuf {
    let mut picture = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
    Scene::new(size).unwrap().draw(frame, &mut picture.view_mut());
    picture
}

fn assert_same(first: &ImageBuf, second: &ImageBuf) {
    assert_eq!(Difference::between(&first.view(), &second.view()).unwrap().largest(), 0);
}

fn lossless() -> ServerOptions {
    ServerOptions::default().lossless(true)
}

#[test]
fn lossless_frames_arrive_exactly_across_a_resize() {
    let mut pair = Pair::open(lossless());
    for (frame, size) in [(0, SIZE), (9, SIZE), (20, Size::new(200, 300)), (30, SIZE)] {
        let picture = scene(size, frame);
        assert!(matches!(pair.show(&picture), Update::Sent(_)));
        pair.deliver_replies();
        let shown = pair.watched.frames.try_recv().unwrap();
        assert_eq!(shown.view().format(), PixelFormat::Rgba);
        assert_same(&shown, &picture);
    }
    assert_eq!(pair.watched.errors.try_iter().next(), None);
}

#[test]
fn the_server_waits_for_acknowledgements() {
    let mut pair = Pair::open(lossless().max_frames_in_flight(1));
    let later = scene(SIZE, 10);
    assert!(matches!(pair.show(&scene(SIZE, 0)), Update::Sent(_)));
    assert_eq!(pair.show(&later), Update::Deferred);
    pair.deliver_replies();
    assert!(matches!(pair.show(&later), Update::Sent(_)));
    assert_same(&pair.watched.frames.try_iter().last().unwrap(), &later);
}

#[test]
fn the_noticed_messages_are_whole_and_replay() {
    let mut pair = Pair::open(lossless());
    let picture = scene(SIZE, 0);
    pair.show(&picture);
    let messages: Vec<_> = pair.watched.messages.try_iter().collect();
    assert!(messages.iter().any(|message| message.len() > 1600), "none was fragmented");

    let mut replay = Client::new(ClientOptions::default());
    let mut output = ImageBuf::new(SIZE, PixelFormat::Bgrx).unwrap();
    for message in messages {
        replay.receive(&message, Default::default()).unwrap();
        while let Some(event) = replay.next_event() {
            if let Event::FrameEnded { .. } = event.unwrap() {
                replay.compose(&mut output.view_mut());
            }
        }
    }
    assert_same(&output, &picture);
}

#[test]
fn the_client_reports_a_bad_message_and_goes_on() {
    let (mut client, watched) = viewer(false);
    assert_eq!(client.start(7).unwrap().len(), 1);
    assert!(client.process(7, b"not ZGFX").unwrap().is_empty());
    assert_eq!(watched.errors.try_iter().count(), 1);

    let end_frame = [0xE0, 0x04, 0x0C, 0, 0, 0, 12, 0, 0, 0, 1, 0, 0, 0];
    assert_eq!(client.process(7, &end_frame).unwrap().len(), 1, "an acknowledgement");
    assert_eq!(watched.frames.try_iter().count(), 1);
}

#[test]
fn the_server_names_a_bad_pdu_and_sends_nothing_on_a_closed_channel() {
    let mut server = ServerProcessor::new(lossless());
    let picture = scene(SIZE, 0);
    assert_eq!(server.update(&picture.view(), None).unwrap(), Update::Deferred);
    server.start(7).unwrap();
    let error = server.process(7, &[0x12, 0, 0]).err().unwrap();
    assert!(error.source().unwrap().is::<rdpgfx_server::Error>());

    let capabilities = viewer(false).0.start(7).unwrap().remove(0);
    let confirmation = server.process(7, &ironrdp_core::encode_vec(&*capabilities).unwrap());
    assert_eq!(confirmation.unwrap().len(), 1);
    assert!(matches!(server.update(&picture.view(), None).unwrap(), Update::Sent(_)));
    server.close(7);
    assert!(server.take_messages().unwrap().is_empty());
}

#[test]
fn the_client_can_be_steered_through_its_processor() {
    let (mut client, _watched) = viewer(false);
    client.start(7).unwrap();
    client.client_mut().set_acknowledgement(Acknowledgement::Suspended);
    let end_frame = [0xE0, 0x04, 0x0C, 0, 0, 0, 12, 0, 0, 0, 1, 0, 0, 0];
    let replies = [(); 2].map(|()| client.process(7, &end_frame).unwrap().len());
    assert_eq!(replies, [1, 0], "the suspension, and then silence");
}

#[test]
fn the_server_can_be_steered_through_its_processor() {
    let mut pair = Pair::open(ServerOptions::default());
    let id = pair.server.get_channel_id_by_type::<ServerProcessor>().unwrap();
    let mut channel = pair.server.dvc_by_id_mut::<ServerProcessor>(id).unwrap();
    channel.processor_mut().server_mut().set_options(lossless());
    let picture = scene(SIZE, 0);
    pair.show(&picture);
    assert_same(&pair.watched.frames.try_recv().unwrap(), &picture);
}

#[test]
fn a_message_behind_a_backlog_is_not_lost() {
    let end_frame = [0xE0, 4, 12, 0, 0, 0, 12, 0, 0, 0, 1, 0, 0, 0];
    let mut limits = rdpgfx_client::Limits::default();
    limits.max_message_size = 200;
    let (frame, frames) = channel();
    let options = ClientOptions::default().limits(limits);
    let mut processor =
        ClientProcessor::new(options, PixelFormat::Bgrx, move |notice| match notice {
            Notice::Frame { .. } => frame.send(()).unwrap(),
            Notice::Error(error) => panic!("{error}"),
            _ => {}
        });
    let client = processor.client_mut();
    let waiting =
        (0..100).take_while(|_| client.receive(&end_frame, Default::default()).is_ok()).count();
    assert!(waiting < 100);
    processor.process(1, &end_frame).unwrap();
    assert_eq!(frames.try_iter().count(), waiting + 1);
}
