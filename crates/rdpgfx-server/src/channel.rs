//! The lower layer: the protocol, without any opinion on what to draw.

mod frames;
mod outbox;
mod peer;

use std::collections::VecDeque;
use std::time::Duration;

use rdpgfx_bulk::Level;
use rdpgfx_pdu::{
    CacheEntryMetadata, CacheImportOffer, CacheImportReply, CacheSlot, Capabilities,
    CapabilityFlags, CapsAdvertise, CapsConfirm, ClientPdu, CodecId, EndFrame, Entry, FrameId,
    QoeFrameAcknowledge, ServerPdu, StartFrame, Timestamp,
};

use self::frames::Frames;
use self::outbox::Outbox;
use self::peer::Peer;
use crate::{Error, Statistics};

/// What a client's message meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChannelEvent {
    /// Capabilities have been confirmed. The client has no surface and an empty cache, also
    /// when this happens again in mid-session (3.2.5.18).
    #[non_exhaustive]
    Opened {
        /// The set.
        capabilities: Capabilities,
    },
    /// The client has decoded a frame.
    #[non_exhaustive]
    Acknowledged {
        /// Its identifier.
        frame: FrameId,
    },
    /// The client offers [`Channel::cache_offer`], and awaits [`Channel::import_cache`].
    #[non_exhaustive]
    CacheOffered {
        /// How many bitmaps.
        entries: usize,
    },
    /// The client's timings for a frame.
    Timings(QoeFrameAcknowledge),
}

/// The server's side of one graphics channel, for callers who send their own PDUs.
///
/// It answers the capability exchange, counts frames in flight, compresses, and refuses a PDU that
/// the client could not take: a codec not offered, a missing surface, an overfull cache.
///
/// ```
/// use std::time::Duration;
///
/// use rdpgfx_server::pdu::*;
/// use rdpgfx_server::{Channel, Level};
///
/// let mut channel = Channel::new(Level::Default);
/// channel.open(Capabilities::new(Version::V10_7, CapabilityFlags::NONE));
///
/// let (surface, size) = (SurfaceId(0), Size::new(640, 480));
/// channel.send(ResetGraphics { size, monitors: (&Monitor::primary(size)).into() })?;
/// channel.send(CreateSurface { surface, size, format: SurfaceFormat::Xrgb })?;
/// channel.send(MapSurfaceToOutput { surface, origin: Point::ORIGIN })?;
/// channel.begin_frame(Duration::ZERO)?;
/// channel.send(SolidFill { surface, color: Color::rgb(0, 0, 255), rects: (&size.bounds()).into() })?;
/// channel.end_frame()?;
/// while let Some(message) = channel.next_message() {
///     println!("{} bytes", message.len());
/// }
/// assert_eq!(channel.frames_in_flight(), 1);
/// # Ok::<(), rdpgfx_server::Error>(())
/// ```
#[derive(Debug)]
pub struct Channel {
    peer: Option<Peer>,
    frames: Frames,
    outbox: Outbox,
    offer: Vec<CacheEntryMetadata>,
    import: Import,
    events: VecDeque<ChannelEvent>,
}

/// A client may offer its persistent cache once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Import {
    NotOffered,
    Offered,
    Answered,
}

impl Channel {
    /// A channel that awaits the client's capabilities, and compresses at `level`.
    pub fn new(level: Level) -> Self {
        Self {
            peer: None,
            frames: Frames::default(),
            outbox: Outbox::new(level),
            offer: Vec::new(),
            import: Import::NotOffered,
            events: VecDeque::new(),
        }
    }

    /// Confirms `capabilities` as if the client had offered them: for a recording.
    ///
    /// Everything starts afresh, and what was waiting to be sent is dropped.
    pub fn open(&mut self, capabilities: Capabilities) {
        let capabilities = confirmable(capabilities);
        self.peer = Some(Peer::new(capabilities));
        self.frames.forget();
        self.offer.clear();
        self.import = Import::NotOffered;
        self.outbox.restart(CapsConfirm { set: capabilities.into() });
    }

    /// Takes one message of the client's. Events of earlier messages are dropped.
    ///
    /// # Errors
    /// The first bad PDU is returned. It changes nothing, and the others still take effect.
    pub fn receive(&mut self, message: &[u8]) -> Result<(), Error> {
        self.events.clear();
        let mut outcome = Ok(());
        for Entry { offset, pdu, .. } in ClientPdu::parse_all(message) {
            let event = pdu.map_err(Error::from).and_then(|pdu| self.handle(pdu, offset));
            outcome = outcome.and(event.map(|event| self.events.extend(event)));
        }
        outcome
    }

    fn handle(&mut self, pdu: ClientPdu<'_>, offset: usize) -> Result<Option<ChannelEvent>, Error> {
        let out_of_order = |reason| Err(Error::OutOfOrder { pdu: pdu.name(), offset, reason });
        let event = match pdu {
            ClientPdu::CapsAdvertise(CapsAdvertise { sets }) => {
                let known = sets.iter().filter_map(|set| set.known());
                let newest =
                    known.max_by_key(|set| set.version).ok_or(Error::NoCommonCapability)?;
                let confirmed = confirmable(newest);
                self.open(confirmed);
                self.events.clear();
                ChannelEvent::Opened { capabilities: confirmed }
            }
            _ if self.peer.is_none() => return out_of_order("the capabilities come first"),
            ClientPdu::FrameAcknowledge(ack) if self.frames.acknowledge(ack) => {
                ChannelEvent::Acknowledged { frame: ack.frame }
            }
            ClientPdu::FrameAcknowledge(ack) => {
                return Err(Error::UnknownFrame { frame: ack.frame, offset });
            }
            ClientPdu::CacheImportOffer(_) if self.import != Import::NotOffered => {
                return out_of_order("the cache has been offered already");
            }
            ClientPdu::CacheImportOffer(CacheImportOffer { entries }) => {
                self.offer.extend(entries.iter().take(CacheImportOffer::MAX_ENTRIES));
                self.import = Import::Offered;
                ChannelEvent::CacheOffered { entries: self.offer.len() }
            }
            ClientPdu::QoeFrameAcknowledge(timings) => ChannelEvent::Timings(timings),
            // Newer clients may send more than this edition defines.
            _ => return Ok(None),
        };
        Ok(Some(event))
    }

    /// The next thing that the last message meant.
    pub fn next_event(&mut self) -> Option<ChannelEvent> {
        self.events.pop_front()
    }

    /// What has been confirmed, once the channel is open.
    pub fn capabilities(&self) -> Option<Capabilities> {
        self.peer.as_ref().map(Peer::capabilities)
    }

    /// The bitmaps that the client offers from an earlier connection, until they are answered.
    pub fn cache_offer(&self) -> &[CacheEntryMetadata] {
        &self.offer
    }

    /// Answers the offer: its first entries go into `slots`, which may be none.
    pub fn import_cache(&mut self, slots: &[CacheSlot]) -> Result<(), Error> {
        let reply = ServerPdu::from(CacheImportReply { slots: slots.into() });
        let offered = self.import == Import::Offered && slots.len() <= self.offer.len();
        let Some(peer) = self.peer.as_mut().filter(|_| offered) else {
            return Err(Error::NotAllowed {
                pdu: reply.name(),
                reason: "that much is not on offer",
                is_early: false,
            });
        };
        peer.import(slots, &self.offer)?;
        self.offer.clear();
        self.import = Import::Answered;
        self.outbox.push(&reply, || Ok(()))
    }

    /// Starts a frame. `now` becomes its timestamp, as a time of day, so it must be UTC (Unix time
    /// will do), or zero if you have no clock (2.2.2.11). It is not an uptime.
    pub fn begin_frame(&mut self, now: Duration) -> Result<FrameId, Error> {
        let frame = self.frames.next();
        let pdu =
            ServerPdu::from(StartFrame { timestamp: Timestamp::from_time_of_day(now), frame });
        if self.peer.is_none() || self.frames.is_open() {
            let reason = "the channel is not open, or the last frame has not ended";
            return Err(Error::NotAllowed { pdu: pdu.name(), reason, is_early: true });
        }
        self.frames.begin();
        self.peer.iter_mut().for_each(Peer::begin_frame);
        self.outbox.push(&pdu, || Ok(())).map(|()| frame)
    }

    /// Ends the frame, which is then in flight.
    pub fn end_frame(&mut self) -> Result<(), Error> {
        let pdu = ServerPdu::from(EndFrame { frame: self.frames.next() });
        if !self.frames.is_open() {
            return Err(Error::NotAllowed {
                pdu: pdu.name(),
                reason: "no frame has begun",
                is_early: true,
            });
        }
        self.frames.end();
        self.outbox.push(&pdu, || Ok(()))
    }

    /// Queues `pdu`. Frames, capabilities and the cache import have calls of their own.
    ///
    /// # Errors
    /// If the client could not take it. Nothing has changed then.
    pub fn send<'a>(&mut self, pdu: impl Into<ServerPdu<'a>>) -> Result<(), Error> {
        let pdu = pdu.into();
        let Some(peer) = &mut self.peer else {
            return Err(Error::NotAllowed {
                pdu: pdu.name(),
                reason: "the channel is not open",
                is_early: true,
            });
        };
        self.outbox.push(&pdu, || peer.apply(&pdu, self.frames.is_open()))
    }

    /// How many frames await their acknowledgement. None do while the client has suspended them.
    pub fn frames_in_flight(&self) -> u32 {
        self.frames.in_flight()
    }

    /// Whether the client has said that it will acknowledge no more frames.
    pub(crate) fn is_suspended(&self) -> bool {
        self.frames.is_suspended()
    }

    /// How many bytes of PDUs are queued.
    pub fn queued_bytes(&self) -> usize {
        self.outbox.queued_bytes()
    }

    /// Whether the open frame can take a payload of `codec` beside those that it has.
    pub(crate) fn frame_admits(&self, codec: CodecId) -> bool {
        self.peer.as_ref().is_some_and(|peer| peer.frame_admits(codec))
    }

    /// Whether the end of a frame is queued.
    pub(crate) fn holds_frame(&self) -> bool {
        self.outbox.holds_frame
    }

    /// Runs `work` while another thread compresses what is queued.
    pub(crate) fn compress_during<R: Send>(&mut self, work: impl FnOnce() -> R + Send) -> R {
        self.outbox.compress_during(work)
    }

    /// The next message for the client: queued PDUs in their ZGFX envelope. It must be sent.
    pub fn next_message(&mut self) -> Option<&[u8]> {
        self.next_message_or_last().map(|(message, _)| message)
    }

    /// The same, and whether that empties the queue.
    pub(crate) fn next_message_or_last(&mut self) -> Option<(&[u8], bool)> {
        self.outbox.next_message()
    }

    /// What has been sent.
    pub fn statistics(&self) -> &Statistics {
        &self.outbox.statistics
    }
}

/// `offered`, with only the flags of its version. Some clients offer H.264 in 8.1 without the small
/// cache, which 2.2.3.2 does not allow; a server that keeps to the small cache suits them too.
fn confirmable(offered: Capabilities) -> Capabilities {
    let defined = Capabilities::new(offered.version, offered.flags);
    if defined.flags.contains(CapabilityFlags::AVC420_ENABLED) {
        Capabilities::new(defined.version, defined.flags | CapabilityFlags::SMALL_CACHE)
    } else {
        defined
    }
}

impl Default for Channel {
    fn default() -> Self {
        Self::new(Level::default())
    }
}
