//! A new session for each connection.

use std::sync::{Arc, Mutex};

use ironrdp_egfx::server::{GraphicsPipelineHandler, GraphicsPipelineServer};
use ironrdp_server::{
    GfxDvcBridge, GfxServerFactory, GfxServerHandle, ServerEvent, ServerEventSender,
};
use rdpgfx_server::ServerOptions;
use tokio::sync::{mpsc, watch};

use crate::handler::Handler;
use crate::outbox::Outbox;
use crate::session::{Session, SharedSession};

pub(crate) struct Factory {
    options: ServerOptions,
    events: mpsc::UnboundedSender<ServerEvent>,
    current: watch::Sender<Option<SharedSession>>,
}

impl Factory {
    pub(crate) fn new(options: ServerOptions) -> Self {
        // `RdpServer` replaces this sender when it is built.
        let (events, _) = ServerEvent::create_channel();
        Self { options, events, current: watch::Sender::new(None) }
    }

    /// The session of the latest connection. An `RdpServer` has one at a time.
    pub(crate) fn current(&self) -> watch::Receiver<Option<SharedSession>> {
        self.current.subscribe()
    }
}

impl ServerEventSender for Factory {
    fn set_sender(&mut self, sender: mpsc::UnboundedSender<ServerEvent>) {
        self.events = sender;
    }
}

impl GfxServerFactory for Factory {
    /// `RdpServer` does not call this, as the other method never declines. Without the channel's
    /// identifier nothing can be sent, so this handler has no session.
    fn build_gfx_handler(&self) -> Box<dyn GraphicsPipelineHandler> {
        Box::new(Handler::new(Outbox::new(self.events.clone())).0)
    }

    fn build_server_with_handle(&self) -> Option<(GfxDvcBridge, GfxServerHandle)> {
        let outbox = Outbox::new(self.events.clone());
        let (handler, inbox) = Handler::new(outbox.clone());
        let pipeline = Arc::new(Mutex::new(GraphicsPipelineServer::new(Box::new(handler))));
        let session = Session::new(self.options.clone(), Arc::clone(&pipeline), inbox, outbox);
        self.current.send_replace(Some(Arc::new(session.into())));
        Some((GfxDvcBridge::new(Arc::clone(&pipeline)), pipeline))
    }
}
