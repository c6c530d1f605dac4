//! The client, as its caller sees it.

use std::fmt;
use std::time::Duration;

use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::{Capabilities, CodecId, FrameId, Monitor, ServerPdu, SurfaceId};
use rdpgfx_pixels::{ImageBuf, ImageMut, Rect, Size};
use rdpgfx_snapshot::{Save, Snapshot, Store};

use crate::inbox::{Delivery, Inbox};
use crate::session::Session;
use crate::{
    Acknowledgement, ClientOptions, Error, Event, Fault, Limit, PduReport, PersistentCache, Surface,
};

/// The client's end of one graphics channel.
///
/// Give it each message with [`receive`](Self::receive), call [`next_event`](Self::next_event)
/// until there is none, and send what [`next_message`](Self::next_message) gives.
pub struct Client {
    zgfx: Decompressor,
    inbox: Inbox,
    session: Session,
    max_message_size: usize,
    report_pdus: bool,
    /// The event or error of the PDU that was just reported.
    held: Option<Result<Event, Error>>,
    /// The last frame of a message that was given up. It ends once the error has been told.
    unended: Option<FrameEnd>,
}

#[derive(Clone, Copy)]
struct FrameEnd {
    frame: FrameId,
    arrival: Duration,
    backlog: usize,
}

impl FrameEnd {
    fn of(&Delivery { ref entry, arrival, backlog }: &Delivery<'_>) -> Option<Self> {
        let Ok(ServerPdu::EndFrame(pdu)) = entry.pdu else { return None };
        Some(Self { frame: pdu.frame, arrival, backlog })
    }
}

impl Client {
    /// A client whose first message, its capabilities, is ready to be sent.
    pub fn new(options: ClientOptions) -> Self {
        let max_message_size = options.limits.max_message_size;
        Self {
            zgfx: Decompressor::new().with_max_message_size(max_message_size),
            inbox: Inbox::default(),
            max_message_size,
            report_pdus: options.report_pdus,
            session: Session::new(options),
            held: None,
            unended: None,
        }
    }

    /// Inflates one `RDP_SEGMENTED_DATA` message and queues its PDUs. `now` counts from any fixed
    /// moment, and serves [`frame_presented`](Self::frame_presented) and
    /// [`max_work_per_second`](crate::Limits::max_work_per_second). It may stand still.
    ///
    /// # Errors
    /// A message that does not inflate, or is too large, is lost; so are later ones that refer to
    /// data before it. If more than [`max_message_size`](crate::Limits::max_message_size) already
    /// waits, the message is refused unread: take the events, and give it again. Only then
    /// is [`Error::can_retry`] true.
    pub fn receive(&mut self, message: &[u8], now: Duration) -> Result<(), Error> {
        let allowed = self.max_message_size as u64;
        let check = |bytes: usize| Limit::MessageSize.check(bytes as u64, allowed);
        check(self.inbox.load()).map_err(Error::backlog)?;
        let inflated = self.zgfx.decompress(message).map_err(|error| {
            Error::outside_pdus(match error {
                rdpgfx_bulk::Error::TooLarge { length, .. } => {
                    Fault::OverLimit { limit: Limit::MessageSize, needed: length as u64, allowed }
                }
                error => Fault::Zgfx(error),
            })
        })?;
        check(inflated.len()).map_err(Error::outside_pdus)?;
        self.session.graphics.budget.rate.earn(message.len(), inflated.len(), now);
        self.inbox.push(inflated, now);
        Ok(())
    }

    /// Runs PDUs up to the next event or error. `None` means that all have been run.
    ///
    /// After an error, the next call goes on with the next PDU. Whatever the bad one painted
    /// stays, and counts as damage. Only an unsound `pduLength`, [`Limit::MessageWork`] and
    /// [`Limit::WorkPerByte`] cost the rest of their message. After those limits its frames are
    /// still acknowledged, and the last of them ends.
    pub fn next_event(&mut self) -> Option<Result<Event, Error>> {
        if self.held.is_some() {
            return self.held.take();
        }
        if let Some(FrameEnd { frame, arrival, backlog }) = self.unended.take() {
            return Some(Ok(self.session.end_frame(frame, arrival, backlog)));
        }
        loop {
            let delivery = self.inbox.next()?;
            let &Delivery { ref entry, arrival, backlog } = &delivery;
            let started = self.session.graphics.start_pdu(entry.offset == 0);
            if self.session.ignores(entry.pdu.as_ref().ok()) {
                continue;
            }
            let outcome = started.and_then(|()| match &entry.pdu {
                Ok(pdu) => self.session.run(*pdu, arrival, backlog),
                Err(error) => Err(Fault::Pdu(error.clone())),
            });
            if matches!(outcome, Ok(None)) && !self.report_pdus {
                continue;
            }
            let name = entry.pdu.as_ref().map_or_else(|error| error.pdu(), ServerPdu::name);
            let (surface, codec) = entry.pdu.as_ref().map_or((None, None), destination);
            let report =
                PduReport { name, offset: entry.offset, length: entry.length, codec, surface };
            if matches!(
                outcome,
                Err(Fault::OverLimit { limit: Limit::MessageWork | Limit::WorkPerByte, .. })
            ) {
                self.unended = FrameEnd::of(&delivery);
                self.give_up_message();
            }
            let outcome = outcome.map_err(|fault| Error::in_pdu(name, report.offset, codec, fault));
            if !self.report_pdus {
                return outcome.transpose();
            }
            self.held = outcome.transpose();
            return Some(Ok(Event::Pdu(report)));
        }
    }

    /// Drops the rest of the message but for its frame ends, without which the server would stall.
    /// Only the last becomes an event, as each would have the caller compose.
    #[cold]
    fn give_up_message(&mut self) {
        while let Some(delivery) = self.inbox.next_in_message() {
            let is_heard = !self.session.ignores(delivery.entry.pdu.as_ref().ok());
            if let Some(end) = FrameEnd::of(&delivery).filter(|_| is_heard)
                && let Some(earlier) = self.unended.replace(end)
            {
                self.session.acknowledge(earlier.frame, earlier.backlog);
            }
        }
    }

    /// The next message to send on the channel, as it is: a client's messages have no ZGFX.
    ///
    /// If messages are never taken, only the latest 1,024 acknowledgements are kept.
    pub fn next_message(&mut self) -> Option<&[u8]> {
        self.session.replies.next()
    }

    /// Brings `output` up to date, and returns rectangles that cover what changed in it.
    ///
    /// Give the same picture each time, of [`output_size`](Self::output_size) and in any format:
    /// only changes are drawn, and they are opaque. After a change of size, all is drawn. A
    /// smaller picture gets the top left part.
    pub fn compose(&mut self, output: &mut ImageMut<'_>) -> &[Rect] {
        let graphics = &mut self.session.graphics;
        graphics.output.compose(&mut graphics.surfaces, output)
    }

    /// Like [`compose`](Self::compose), but first gives `output` the output's size if it has
    /// another. It keeps its format.
    ///
    /// # Errors
    /// The system refused the memory.
    pub fn compose_resized(
        &mut self,
        output: &mut ImageBuf,
    ) -> Result<&[Rect], rdpgfx_pixels::Error> {
        if output.size() != self.output_size() {
            output.reset(self.output_size(), output.format())?;
        }
        Ok(self.compose(&mut output.view_mut()))
    }

    /// Like [`compose`](Self::compose), for a surface that is mapped to a window, and with its
    /// alpha. `window` has the mapping's `target_size`. Any other surface draws nothing.
    pub fn compose_window(&mut self, surface: SurfaceId, window: &mut ImageMut<'_>) -> &[Rect] {
        let graphics = &mut self.session.graphics;
        let Ok(surface) = graphics.surfaces.get_mut(surface) else { return &[] };
        graphics.output.compose_window(surface, window)
    }

    /// Makes the next [`compose`](Self::compose) draw everything, for a caller that has lost its
    /// picture. What only deleted surfaces covered turns black.
    pub fn invalidate_output(&mut self) {
        let graphics = &mut self.session.graphics;
        graphics.output.invalidate(&mut graphics.surfaces);
    }

    /// The size of the output: empty until the server sets it.
    pub fn output_size(&self) -> Size {
        self.session.graphics.output.size()
    }

    /// The server's monitor layout.
    pub fn monitors(&self) -> &[Monitor] {
        self.session.graphics.output.monitors()
    }

    /// A surface, to read in place.
    pub fn surface(&self, id: SurfaceId) -> Option<&Surface> {
        self.session.graphics.surfaces.get(id).ok()
    }

    /// Every surface, by rising identifier.
    pub fn surfaces(&self) -> impl ExactSizeIterator<Item = &Surface> {
        self.session.graphics.surfaces.all().iter()
    }

    /// Rectangles that cover what the last PDU painted, on its surface: see [`Event::Pdu`].
    pub fn painted(&self) -> &[Rect] {
        self.session.graphics.painted.rects()
    }

    /// What the server has confirmed, if it has and the version is known.
    pub fn capabilities(&self) -> Option<Capabilities> {
        self.session.capabilities()
    }

    /// Suspends or resumes acknowledgements, from the next frame on.
    pub fn set_acknowledgement(&mut self, acknowledgement: Acknowledgement) {
        self.session.acknowledgement = acknowledgement;
    }

    /// Says that the last frame to end is on the screen, which queues a report of its timing
    /// (MS-RDPEGFX 2.2.2.21) if the confirmed version has those. Calling this is optional.
    pub fn frame_presented(&mut self, now: Duration) {
        self.session.frame_presented(now);
    }

    /// Asks the server to start afresh, as after an error that has spoilt the picture. Surfaces,
    /// caches and waiting PDUs are dropped, the output keeps its picture, and all is ignored until
    /// the server confirms the capabilities again (MS-RDPEGFX 3.3.5.19).
    ///
    /// # Errors
    /// [`Fault::ResetUnavailable`] unless version 10.3 or later is confirmed. Nothing changes then.
    pub fn reset_protocol(&mut self) -> Result<(), Error> {
        self.session.reset_protocol().map_err(Error::outside_pdus)?;
        self.inbox.clear();
        (self.held, self.unended) = (None, None);
        Ok(())
    }

    /// A copy of the bitmap cache, for the next connection to offer.
    pub fn export_cache(&self) -> PersistentCache {
        self.session.graphics.cache.export()
    }

    /// The work so far, counted as in [`Limits`](crate::Limits).
    #[doc(hidden)]
    pub fn work_done(&self) -> u64 {
        self.session.graphics.budget.rate.done()
    }

    /// Whether a restored client may have painted otherwise than the saved one would have.
    #[doc(hidden)]
    pub fn has_diverged(&self) -> bool {
        self.session.graphics.codecs.has_diverged
    }
}

/// For a player: the messages that wait to be sent are left out.
#[doc(hidden)]
impl Save for Client {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let session = self.session.save(store)?;
        let inbox = self.inbox.save(store)?;
        let [older, newer] = self.zgfx.history(Store::ALIGNMENT).map(|part| store.values(part));
        let held = self.held.clone();
        let Self { max_message_size, report_pdus, unended, .. } = *self;
        Some(store.snapshot(0, move || {
            let zgfx = Decompressor::new().with_max_message_size(max_message_size);
            Ok(Self {
                zgfx: zgfx.with_history([older.restore()?, newer.restore()?].concat()),
                inbox: inbox.restore()?,
                session: session.restore()?,
                max_message_size,
                report_pdus,
                held: held.clone(),
                unended,
            })
        }))
    }
}

/// The surface that `pdu` paints on, and the codec that it does so with.
fn destination(pdu: &ServerPdu<'_>) -> (Option<SurfaceId>, Option<CodecId>) {
    match pdu {
        ServerPdu::WireToSurface1(pdu) => (Some(pdu.surface), Some(pdu.codec)),
        ServerPdu::WireToSurface2(pdu) => (Some(pdu.surface), Some(pdu.codec)),
        ServerPdu::SolidFill(pdu) => (Some(pdu.surface), None),
        ServerPdu::SurfaceToSurface(pdu) => (Some(pdu.destination), None),
        ServerPdu::CacheToSurface(pdu) => (Some(pdu.surface), None),
        _ => (None, None),
    }
}

impl Default for Client {
    fn default() -> Self {
        Self::new(ClientOptions::default())
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client")
            .field("capabilities", &self.capabilities())
            .field("output_size", &self.output_size())
            .finish_non_exhaustive()
    }
}
