//! The user's display, with its picture led to the encoder.

use std::fmt;
use std::sync::Arc;

use anyhow::Result;
use async_trait::async_trait;
use ironrdp_displaycontrol::pdu::DisplayControlMonitorLayout;
use ironrdp_server::{DesktopSize, DisplayUpdate, RdpServerDisplay, RdpServerDisplayUpdates};
use rdpgfx_server::Server;
use send_wrapper::SendWrapper;
use tokio::sync::{Mutex, watch};
use tokio::task;
use tokio::time::{Instant, sleep_until};

use crate::session::SharedSession;

type Observer = Arc<dyn Fn(&Server) + Send + Sync>;

/// A display whose picture goes through our encoder. [`wrap`](crate::wrap) makes one.
pub struct Display<D> {
    inner: Arc<Mutex<D>>,
    session: watch::Receiver<Option<SharedSession>>,
    observer: Observer,
}

impl<D> Display<D> {
    pub(crate) fn new(inner: D, session: watch::Receiver<Option<SharedSession>>) -> Self {
        Self { inner: Arc::new(Mutex::new(inner)), session, observer: Arc::new(|_| {}) }
    }

    /// Shows the encoder to `observer` whenever it may have changed, for its capabilities,
    /// statistics and link. The connection waits meanwhile.
    #[must_use]
    pub fn observe(self, observer: impl Fn(&Server) + Send + Sync + 'static) -> Self {
        Self { observer: Arc::new(observer), ..self }
    }
}

impl<D> fmt::Debug for Display<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Display").finish_non_exhaustive()
    }
}

#[async_trait]
impl<D: RdpServerDisplay + 'static> RdpServerDisplay for Display<D> {
    async fn size(&mut self) -> DesktopSize {
        self.inner.lock().await.size().await
    }

    async fn request_initial_size(&mut self, client_size: DesktopSize) -> DesktopSize {
        self.inner.lock().await.request_initial_size(client_size).await
    }

    async fn updates(&mut self) -> Result<Box<dyn RdpServerDisplayUpdates>> {
        let session = self.session.borrow().clone();
        let mut inner = self.inner.lock().await;
        // The factory was not given to the server.
        let Some(session) = session else { return inner.updates().await };
        let size = inner.size().await;
        let source = Some(SendWrapper::new(inner.updates().await?));
        session.lock().await.activate(size)?;
        Ok(Box::new(Updates {
            source,
            display: Arc::clone(&self.inner),
            session,
            observer: Arc::clone(&self.observer),
        }))
    }

    /// IronRDP calls this on a thread that may block.
    fn request_layout(&mut self, layout: DisplayControlMonitorLayout) {
        self.inner.blocking_lock().request_layout(layout);
    }
}

struct Updates<D> {
    /// `None` after a resize. The box is not `Send`, though the trait's futures must be; IronRDP
    /// keeps a connection on one thread.
    source: Option<SendWrapper<Box<dyn RdpServerDisplayUpdates>>>,
    display: Arc<Mutex<D>>,
    session: SharedSession,
    observer: Observer,
}

#[async_trait]
impl<D: RdpServerDisplay + 'static> RdpServerDisplayUpdates for Updates<D> {
    async fn next_update(&mut self) -> Result<Option<DisplayUpdate>> {
        loop {
            // A display that is always ready must not keep the connection from reading and writing.
            task::yield_now().await;
            let mut session = Arc::clone(&self.session).lock_owned().await;
            while let Ok(incoming) = session.inbox.try_recv() {
                session.receive(incoming)?;
            }
            (self.observer)(&session.server);
            if let Some(update) = session.catch_up() {
                return Ok(Some(update));
            }
            let due = session.due();
            if due.is_some_and(|due| due <= Instant::now()) {
                task::spawn_blocking(move || session.advance()).await??;
                continue;
            }
            // As IronRDP does, ask for a new stream after a resize, and end if there is none.
            let source = match &mut self.source {
                Some(source) => source,
                None => match self.display.lock().await.updates().await {
                    Ok(source) => self.source.insert(SendWrapper::new(source)),
                    Err(error) => {
                        tracing::error!(%error, "The display has no updates after a resize");
                        return Ok(None);
                    }
                },
            };
            let next = source.next_update();
            let update = tokio::select! {
                update = next => update?,
                Some(incoming) = session.inbox.recv() => {
                    session.receive(incoming)?;
                    continue;
                }
                () = sleep_until(due.unwrap_or_else(Instant::now)), if due.is_some() => continue,
            };
            let Some(update) = update else { return Ok(None) };
            if matches!(update, DisplayUpdate::Resize(_)) {
                self.source = None;
            }
            if let Some(update) = session.divert(update)? {
                return Ok(Some(update));
            }
        }
    }
}
