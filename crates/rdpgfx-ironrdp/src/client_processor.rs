//! The client's end of the channel.

use std::time::Instant;
use std::{fmt, iter};

use ironrdp_core::impl_as_any;
use ironrdp_dvc::{DvcClientProcessor, DvcMessage, DvcProcessor};
use ironrdp_pdu::{PduResult, pdu_other_err};
use rdpgfx_client::{Client, ClientOptions, Error, Event};
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Rect};

use crate::CHANNEL_NAME;
use crate::message::message;

/// What a [`ClientProcessor`] tells its listener.
#[derive(Debug)]
#[non_exhaustive]
pub enum Notice<'a> {
    /// A message has arrived, and is about to be decoded. It is one record of a `.gfx` recording.
    Message(&'a [u8]),
    /// A frame is complete.
    #[non_exhaustive]
    Frame {
        /// The whole output.
        image: Image<'a>,
        /// Where it differs from the frame before.
        damage: &'a [Rect],
    },
    /// Any event but the end of a frame.
    Event(Event),
    /// A message or a PDU is lost, so the picture may be wrong. Decoding goes on with the next.
    /// What [can be tried again](Error::can_retry) is, and gives no notice.
    Error(Error),
}

/// A [`Client`] for IronRDP's `DrdynvcClient`. It composes and acknowledges each frame.
///
/// It serves one opening of the channel. For a server that closes the channel and opens it again,
/// make processors in `with_dynamic_channel_factory`. The connector's
/// `support_dyn_vc_gfx_protocol` must be set, or servers do not open the channel.
pub struct ClientProcessor {
    client: Client,
    picture: ImageBuf,
    listener: Box<dyn FnMut(Notice<'_>) + Send>,
    started: Instant,
}

impl ClientProcessor {
    /// A processor that gives its frames, in `format`, to `listener`.
    pub fn new(
        options: ClientOptions,
        format: PixelFormat,
        listener: impl FnMut(Notice<'_>) + Send + 'static,
    ) -> Self {
        Self {
            client: Client::new(options),
            picture: ImageBuf::new(Default::default(), format).expect("no pixels need no memory"),
            listener: Box::new(listener),
            started: Instant::now(),
        }
    }

    /// The client, for its surfaces, capabilities and cache.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// The client, to steer it. What it queues is sent after the server's next message.
    pub fn client_mut(&mut self) -> &mut Client {
        &mut self.client
    }

    fn run_waiting_pdus(&mut self) -> PduResult<()> {
        while let Some(event) = self.client.next_event() {
            match event {
                Ok(Event::FrameEnded { .. }) => self.show_frame()?,
                Ok(event) => (self.listener)(Notice::Event(event)),
                Err(error) => (self.listener)(Notice::Error(error)),
            }
        }
        Ok(())
    }

    fn show_frame(&mut self) -> PduResult<()> {
        let damage = self
            .client
            .compose_resized(&mut self.picture)
            .map_err(|error| pdu_other_err!("no room for the output", source: error))?;
        (self.listener)(Notice::Frame { image: self.picture.view(), damage });
        Ok(())
    }

    fn replies(&mut self) -> Vec<DvcMessage> {
        iter::from_fn(|| self.client.next_message().map(message)).collect()
    }
}

impl_as_any!(ClientProcessor);

impl DvcProcessor for ClientProcessor {
    fn channel_name(&self) -> &str {
        CHANNEL_NAME
    }

    fn start(&mut self, _channel_id: u32) -> PduResult<Vec<DvcMessage>> {
        Ok(self.replies())
    }

    fn process(&mut self, _channel_id: u32, payload: &[u8]) -> PduResult<Vec<DvcMessage>> {
        (self.listener)(Notice::Message(payload));
        let now = self.started.elapsed();
        let mut received = self.client.receive(payload, now);
        if received.as_ref().is_err_and(Error::can_retry) {
            self.run_waiting_pdus()?;
            received = self.client.receive(payload, now);
        }
        if let Err(error) = received {
            (self.listener)(Notice::Error(error));
        }
        self.run_waiting_pdus()?;
        Ok(self.replies())
    }
}

impl DvcClientProcessor for ClientProcessor {}

impl fmt::Debug for ClientProcessor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClientProcessor").field("client", &self.client).finish_non_exhaustive()
    }
}
