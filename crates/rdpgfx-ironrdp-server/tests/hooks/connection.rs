//! Calls the hooks as `RdpServer` does, with our client at the far end and no socket.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use async_trait::async_trait;
use ironrdp_core::{decode, encode_vec};
use ironrdp_dvc::DvcProcessor;
use ironrdp_dvc::pdu::{DrdynvcDataPdu, DrdynvcServerPdu};
use ironrdp_server::{
    DesktopSize, DisplayUpdate, EgfxServerMessage, GfxDvcBridge, GfxServerFactory,
    RdpServerDisplay, RdpServerDisplayUpdates, ServerEvent,
};
use ironrdp_svc::StaticVirtualChannel;
use rdpgfx_client::{Client, ClientOptions, Event};
use rdpgfx_ironrdp_server::Display;
use rdpgfx_ironrdp_server::server::pixels::{Difference, ImageBuf};
use rdpgfx_ironrdp_server::server::{Capabilities, ServerOptions};
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

pub(crate) const SIZE: DesktopSize = DesktopSize { width: 200, height: 120 };
const CHANNEL_ID: u32 = 3;
const CHANNEL_HEADER_BYTES: usize = 8;

/// What the test and its display share.
#[derive(Default)]
pub(crate) struct Shared {
    /// Every stream that the display has been asked for.
    pub(crate) streams: Vec<mpsc::UnboundedSender<DisplayUpdate>>,
    pub(crate) capabilities: Option<Capabilities>,
}

struct Source(Arc<Mutex<Shared>>);

#[async_trait]
impl RdpServerDisplay for Source {
    async fn size(&mut self) -> DesktopSize {
        SIZE
    }

    async fn updates(&mut self) -> Result<Box<dyn RdpServerDisplayUpdates>> {
        let (sender, receiver) = mpsc::unbounded_channel();
        self.0.lock().unwrap().streams.push(sender);
        Ok(Box::new(Stream(receiver)))
    }
}

struct Stream(mpsc::UnboundedReceiver<DisplayUpdate>);

#[async_trait]
impl RdpServerDisplayUpdates for Stream {
    async fn next_update(&mut self) -> Result<Option<DisplayUpdate>> {
        Ok(self.0.recv().await)
    }
}

pub(crate) struct Connection {
    pub(crate) shared: Arc<Mutex<Shared>>,
    pub(crate) client: Client,
    pub(crate) bridge: GfxDvcBridge,
    pub(crate) updates: Box<dyn RdpServerDisplayUpdates>,
    pub(crate) events: mpsc::UnboundedReceiver<ServerEvent>,
    /// How many frames the client has decoded, and how many chunks were withdrawn.
    pub(crate) frames: usize,
    pub(crate) withdrawn: usize,
    display: Display<Source>,
    factory: Box<dyn GfxServerFactory>,
}

impl Connection {
    pub(crate) async fn new(client: ClientOptions) -> Self {
        let shared = Arc::<Mutex<Shared>>::default();
        let options = ServerOptions::default().lossless(true).max_frames_in_flight(2);
        let (display, mut factory) = rdpgfx_ironrdp_server::wrap(Source(shared.clone()), options);
        let seen = shared.clone();
        let mut display =
            display.observe(move |it| seen.lock().unwrap().capabilities = it.capabilities());
        let (sender, events) = ServerEvent::create_channel();
        factory.set_sender(sender);
        Self {
            shared,
            client: Client::new(client),
            bridge: factory.build_server_with_handle().unwrap().0,
            updates: display.updates().await.unwrap(),
            events,
            frames: 0,
            withdrawn: 0,
            display,
            factory,
        }
    }

    pub(crate) async fn opened(client: ClientOptions) -> Self {
        let mut connection = Self::new(client).await;
        connection.open();
        connection
    }

    pub(crate) fn open(&mut self) {
        self.bridge.start(CHANNEL_ID).unwrap();
        self.reply();
    }

    pub(crate) fn close(&mut self) {
        self.bridge.close(CHANNEL_ID);
    }

    pub(crate) async fn reconnect(&mut self) {
        self.close();
        self.client = Client::new(ClientOptions::default());
        self.bridge = self.factory.build_server_with_handle().unwrap().0;
        self.updates = self.display.updates().await.unwrap();
        self.open();
    }

    /// Gives the display an update, and returns what is left to IronRDP in the next 100 ms.
    pub(crate) async fn show(&mut self, update: DisplayUpdate) -> Vec<DisplayUpdate> {
        self.shared.lock().unwrap().streams.last().unwrap().send(update).unwrap();
        self.wait(Duration::from_millis(100)).await
    }

    pub(crate) async fn wait(&mut self, time: Duration) -> Vec<DisplayUpdate> {
        let end = Instant::now() + time;
        let mut passed = Vec::new();
        while let Ok(update) = timeout_at(end, self.updates.next_update()).await {
            passed.push(update.unwrap().unwrap());
            // IronRDP would now reactivate.
            if let Some(DisplayUpdate::Resize(_)) = passed.last() {
                break;
            }
        }
        passed
    }

    /// Writes the waiting events to the client.
    pub(crate) fn deliver(&mut self) {
        while let Ok(event) = self.events.try_recv() {
            let ServerEvent::Egfx(EgfxServerMessage::SendMessages { messages }) = event else {
                panic!("{event:?}");
            };
            let mut message = Vec::new();
            let mut length = 0;
            for chunk in StaticVirtualChannel::chunkify(messages).unwrap() {
                match decode(&chunk.filled()[CHANNEL_HEADER_BYTES..]).unwrap() {
                    DrdynvcServerPdu::Data(pdu) => {
                        assert_eq!(pdu.channel_id(), CHANNEL_ID);
                        match pdu {
                            DrdynvcDataPdu::DataFirst(first) => {
                                length = first.length() as usize;
                                message.extend(first.data());
                            }
                            DrdynvcDataPdu::Data(next) => message.extend(next.data()),
                        }
                        if message.len() >= length {
                            self.decode(&std::mem::take(&mut message));
                            length = 0;
                        }
                    }
                    DrdynvcServerPdu::Close(pdu) => {
                        assert_ne!(pdu.channel_id(), CHANNEL_ID);
                        self.withdrawn += 1;
                    }
                    other => panic!("{other:?}"),
                }
            }
        }
    }

    /// Gives the server all that the client has to say.
    pub(crate) fn reply(&mut self) {
        while let Some(message) = self.client.next_message().map(<[u8]>::to_vec) {
            self.say(&message);
        }
    }

    /// IronRDP's answer overtakes the waiting events.
    pub(crate) fn say(&mut self, message: &[u8]) {
        for answer in self.bridge.process(CHANNEL_ID, message).unwrap() {
            self.decode(&encode_vec(answer.as_ref()).unwrap());
        }
    }

    /// Lets both ends finish, with nothing left to IronRDP.
    pub(crate) async fn settle(&mut self) {
        for _ in 0..3 {
            self.deliver();
            self.reply();
            assert!(self.wait(Duration::from_millis(100)).await.is_empty());
        }
    }

    pub(crate) fn shows(&mut self, picture: &ImageBuf) -> bool {
        let mut output = ImageBuf::default();
        self.client.invalidate_output();
        self.client.compose_resized(&mut output).unwrap();
        Difference::between(&output.view(), &picture.view())
            .is_ok_and(|difference| difference.psnr().is_infinite())
    }

    fn decode(&mut self, message: &[u8]) {
        self.client.receive(message, Duration::ZERO).unwrap();
        while let Some(event) = self.client.next_event() {
            self.frames += usize::from(matches!(event.unwrap(), Event::FrameEnded { .. }));
        }
    }
}
