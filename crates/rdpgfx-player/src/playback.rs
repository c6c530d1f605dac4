//! The decoders of one connection, or of a recording that has only one.

mod channel;
mod remotefx;
mod updates;

use rdpgfx_capture::{Content, Kind, Message};
use rdpgfx_pixels::{Image, Rect};
use rdpgfx_snapshot::save_fields;

use self::channel::Channel;
use self::remotefx::RemoteFxStream;
use self::updates::Updates;
use crate::timeline::Timeline;
use crate::{Event, PlayerOptions, Warning};

pub(crate) struct Playback {
    updates: Updates,
    remotefx: RemoteFxStream,
    /// From its first message on, the graphics channel has the screen to itself.
    channel: Option<Channel>,
    skipped_bitmaps: u64,
    orders_beside_channel: u64,
}

save_fields!(Playback {
    saved: channel, updates;
    cloned: remotefx, skipped_bitmaps, orders_beside_channel;
});

impl Playback {
    pub(crate) fn new(options: &PlayerOptions) -> Self {
        Self {
            updates: Updates::new(options),
            remotefx: RemoteFxStream::default(),
            channel: None,
            skipped_bitmaps: 0,
            orders_beside_channel: 0,
        }
    }

    /// Starts on a message. [`resume`](Self::resume) does the rest of it.
    pub(crate) fn message(&mut self, kind: Kind, message: &Message<'_>, timeline: &mut Timeline) {
        self.updates.earn(message.content.data().len());
        match message.content {
            _ if matches!(kind, Kind::Rfx | Kind::SurfaceDump) => {
                self.remotefx.message(message, &mut self.updates, timeline);
            }
            Content::GfxMessage(data) => {
                let channel = self.channel.get_or_insert_with(|| Channel::new(&timeline.options));
                channel.receive(data, message, timeline);
            }
            _ if self.channel.is_none() => self.updates.message(message, timeline),
            Content::Bitmap(_) | Content::SurfaceBits(_) => self.skipped_bitmaps += 1,
            Content::Orders(orders) => self.orders_beside_channel += u64::from(orders.count),
            _ => {}
        }
    }

    /// Takes one more step in the last message. Returns whether there was one.
    pub(crate) fn resume(&mut self, timeline: &mut Timeline) -> bool {
        match &mut self.channel {
            Some(channel) => channel.step(timeline),
            None => self.updates.step(timeline),
        }
    }

    /// The screen at the end of a frame, and its damage.
    pub(crate) fn frame(&self) -> (Image<'_>, &[Rect]) {
        self.channel.as_ref().map_or_else(|| self.updates.frame(), Channel::frame)
    }

    /// Counted in pixels copied.
    pub(crate) fn work_done(&self) -> u64 {
        self.updates.work_done().saturating_add(self.channel.as_ref().map_or(0, Channel::work_done))
    }

    /// Whether restored decoders may have painted otherwise than the saved ones would have.
    pub(crate) fn has_diverged(&self) -> bool {
        self.channel.as_ref().is_some_and(Channel::has_diverged)
    }

    /// No more messages will come.
    pub(crate) fn finish(&self, timeline: &mut Timeline) {
        if let Some(channel) = &self.channel {
            channel.finish(timeline);
        }
        let counts = self.updates.order_counts();
        if let reads @ 1.. = counts.unfilled_cache_reads {
            timeline.tell(Event::Warning(Warning::EmptyCacheSlots { reads }));
        }
        if let orders @ 1.. = counts.skipped + self.orders_beside_channel {
            timeline.tell(Event::Warning(Warning::SkippedOrders { orders }));
        }
        if let bitmaps @ 1.. = self.skipped_bitmaps {
            timeline.tell(Event::Warning(Warning::BitmapsBesideChannel { bitmaps }));
        }
    }
}
