//! A server and its client, joined by a simulated link and clock.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;
use rdpgfx_client::{Client, ClientOptions};
use rdpgfx_pixels::{Image, ImageBuf};
use rdpgfx_server::{Server, ServerOptions};

use crate::harness::Threads;
use crate::peers::{Play, freerdp};

/// Each way.
const LATENCY: Duration = Duration::from_millis(10);

/// The link's bits a second, which change once.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    pub(super) before: f64,
    pub(super) change: Duration,
    pub(super) after: f64,
}

impl Rate {
    pub(super) fn steady(bits: f64) -> Self {
        Self { before: bits, change: Duration::ZERO, after: bits }
    }

    /// When the last of `bytes` has left, if the first leaves at `start`.
    fn end_of(self, bytes: usize, start: Duration) -> Duration {
        let bits = bytes as f64 * 8.0;
        let early = bits.min(self.change.saturating_sub(start).as_secs_f64() * self.before);
        start + Duration::from_secs_f64(early / self.before + (bits - early) / self.after)
    }
}

/// Our client writes the replies, and FreeRDP's shows the frames. Nothing overtakes on the link, so
/// both can take a message as soon as its time of arrival is known.
pub(super) struct Connection {
    server: Server,
    client: Client,
    freerdp: freerdp::client::Client,
    rate: Rate,
    busy_until: Duration,
    /// Each with the time at which it reaches the server.
    replies: VecDeque<(Duration, Vec<u8>)>,
}

impl Connection {
    /// The client's capabilities arrive at time zero.
    pub(super) fn new(options: ServerOptions, rate: Rate) -> Result<Self> {
        let mut connection = Self {
            server: Server::new(options),
            client: Client::new(ClientOptions::default().openh264()),
            freerdp: freerdp::client::Client::new(Threads::One)?,
            rate,
            busy_until: Duration::ZERO,
            replies: VecDeque::new(),
        };
        connection.collect_replies(Duration::ZERO);
        Ok(connection)
    }

    /// Offers the server `picture`. Any frame that it sends goes to `sink`, with its time of arrival.
    pub(super) fn show(
        &mut self,
        picture: &ImageBuf,
        now: Duration,
        mut sink: impl FnMut(Image<'_>, Duration) -> Result<()>,
    ) -> Result<()> {
        let arrived = self.replies.partition_point(|(time, _)| *time <= now);
        for (time, reply) in self.replies.drain(..arrived) {
            self.server.receive_at(&reply, time)?;
        }
        self.server.update(&picture.view(), None, now)?;
        while let Some(message) = self.server.next_message() {
            self.busy_until = self.rate.end_of(message.len(), self.busy_until.max(now));
            let arrival = self.busy_until + LATENCY;
            self.freerdp.receive(message, &mut |frame| sink(frame, arrival))?;
            self.client.receive(message, arrival)?;
            while let Some(event) = self.client.next_event() {
                event?;
            }
            self.collect_replies(arrival + LATENCY);
        }
        Ok(())
    }

    fn collect_replies(&mut self, arrival: Duration) {
        while let Some(reply) = self.client.next_message() {
            self.replies.push_back((arrival, reply.to_vec()));
        }
    }
}
