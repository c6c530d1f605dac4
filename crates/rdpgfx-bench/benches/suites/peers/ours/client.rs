//! Our graphics pipeline client, driven as a program would drive it.

use std::hint::black_box;
use std::time::Duration;

use anyhow::Result;
use rdpgfx_client::{ClientOptions, Event};
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Rect};

use crate::peers::{FrameSink, Play};

/// Stops at any error but the read of an empty cache slot.
pub(crate) struct Client {
    client: rdpgfx_client::Client,
    options: ClientOptions,
    output: ImageBuf,
    empty_slot_reads: u64,
    /// If set, collects what each frame changes.
    pub(crate) composed: Option<Vec<Rect>>,
}

impl Client {
    pub(crate) fn new() -> Self {
        Self::with_options(ClientOptions::default().openh264())
    }

    pub(crate) fn with_options(options: ClientOptions) -> Self {
        let client = rdpgfx_client::Client::new(options.clone());
        Self { client, options, output: ImageBuf::default(), empty_slot_reads: 0, composed: None }
    }

    /// How many reads of cache slots that were never filled this connection has skipped.
    pub(crate) fn empty_slot_reads(&self) -> u64 {
        self.empty_slot_reads
    }
}

impl Play for Client {
    fn reconnect(&mut self) -> Result<()> {
        *self = Self {
            output: std::mem::take(&mut self.output),
            ..Self::with_options(self.options.clone())
        };
        Ok(self.output.reset(self.output.size(), PixelFormat::Bgrx)?)
    }

    fn receive(&mut self, message: &[u8], sink: &mut FrameSink<'_>) -> Result<()> {
        self.client.receive(message, Duration::ZERO)?;
        while let Some(event) = self.client.next_event() {
            match event {
                Ok(Event::FrameEnded { .. }) => {
                    let changed = self.client.compose_resized(&mut self.output)?;
                    self.composed.iter_mut().for_each(|all| all.extend(changed));
                    sink(self.output.view())?;
                }
                Ok(_) => {}
                Err(error) if error.is_empty_cache_slot() => self.empty_slot_reads += 1,
                Err(error) => return Err(error.into()),
            }
        }
        while let Some(reply) = self.client.next_message() {
            black_box(reply);
        }
        Ok(())
    }

    fn output(&self) -> Result<Image<'_>> {
        Ok(self.output.view())
    }
}
