//! The server's end of the channel.

use std::iter;
use std::time::{Instant, SystemTime};

use ironrdp_core::{EncodeResult, impl_as_any};
use ironrdp_dvc::{DvcMessage, DvcProcessor, DvcServerProcessor, encode_dvc_messages};
use ironrdp_pdu::{PduResult, pdu_other_err};
use ironrdp_svc::{ChannelFlags, SvcMessage};
use rdpgfx_pixels::{Image, Rect};
use rdpgfx_server::{Error, Server, ServerOptions, Update};

use crate::CHANNEL_NAME;
use crate::message::message;

/// A [`Server`] for IronRDP's `DrdynvcServer`, for one opening of the channel.
///
/// It answers the client and follows its acknowledgements. A bad PDU from the client is an error of
/// `process`, whose source is the [`Error`]; it changes nothing, so the connection may go on.
#[derive(Debug)]
pub struct ServerProcessor {
    server: Server,
    channel_id: Option<u32>,
    started: Instant,
}

impl ServerProcessor {
    /// A processor that awaits the client's capabilities.
    pub fn new(options: ServerOptions) -> Self {
        Self { server: Server::new(options), channel_id: None, started: Instant::now() }
    }

    /// Gives a picture to [`Server::update`], with the present time. Go on calling it until the
    /// server [is settled](Server::is_settled), and [take the messages](Self::take_messages) after
    /// each call.
    ///
    /// # Errors
    /// The stream stays sound, and the next picture is sent whole.
    pub fn update(&mut self, image: &Image<'_>, damage: Option<&[Rect]>) -> Result<Update, Error> {
        let now = self.started.elapsed();
        self.server.set_utc(now, SystemTime::now());
        self.server.update(image, damage, now)
    }

    /// All that is queued, as messages of the static channel `drdynvc`. They must be sent, in order
    /// and before the channel processes anything more. There are none unless the channel is open.
    pub fn take_messages(&mut self) -> EncodeResult<Vec<SvcMessage>> {
        match self.channel_id {
            Some(id) => encode_dvc_messages(id, self.queued(), ChannelFlags::empty()),
            None => Ok(Vec::new()),
        }
    }

    /// The server, for its capabilities and statistics.
    pub fn server(&self) -> &Server {
        &self.server
    }

    /// The server, to change its options or monitors.
    pub fn server_mut(&mut self) -> &mut Server {
        &mut self.server
    }

    fn queued(&mut self) -> Vec<DvcMessage> {
        iter::from_fn(|| self.server.next_message().map(message)).collect()
    }
}

impl_as_any!(ServerProcessor);

impl DvcProcessor for ServerProcessor {
    fn channel_name(&self) -> &str {
        CHANNEL_NAME
    }

    fn start(&mut self, channel_id: u32) -> PduResult<Vec<DvcMessage>> {
        self.channel_id = Some(channel_id);
        Ok(Vec::new())
    }

    fn process(&mut self, _channel_id: u32, payload: &[u8]) -> PduResult<Vec<DvcMessage>> {
        self.server
            .receive(payload)
            .map_err(|error| pdu_other_err!("bad graphics PDU", source: error))?;
        Ok(self.queued())
    }

    fn close(&mut self, _channel_id: u32) {
        self.channel_id = None;
    }
}

impl DvcServerProcessor for ServerProcessor {}
