//! OpenH264 with a clock around it, to tell its time from ours.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rdpgfx_avc::{Error, H264Decoder, Yuv420, openh264};
use rdpgfx_client::ClientOptions;

/// Sums the time that decoders spend starting and decoding.
#[derive(Clone, Default)]
pub(crate) struct Stopwatch {
    nanoseconds: Arc<AtomicU64>,
}

impl Stopwatch {
    /// Options for a client whose decoders report here.
    pub(crate) fn options(&self) -> ClientOptions {
        let stopwatch = self.clone();
        ClientOptions::default().h264(move |_| {
            let start = Instant::now();
            let decoder = openh264::Decoder::new()?;
            stopwatch.add(start.elapsed());
            Ok(Box::new(Timed { decoder, stopwatch: stopwatch.clone() }))
        })
    }

    /// The time since the last call.
    pub(crate) fn take(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.swap(0, Ordering::Relaxed))
    }

    fn add(&self, time: Duration) {
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
    }
}

struct Timed {
    decoder: openh264::Decoder,
    stopwatch: Stopwatch,
}

impl H264Decoder for Timed {
    fn decode(
        &mut self,
        annex_b: &[u8],
        present: &mut dyn FnMut(&Yuv420<'_>),
    ) -> Result<(), Error> {
        let start = Instant::now();
        let mut ours = Duration::ZERO;
        let outcome = self.decoder.decode(annex_b, &mut |picture| {
            let start = Instant::now();
            present(picture);
            ours += start.elapsed();
        });
        self.stopwatch.add(start.elapsed() - ours);
        outcome
    }

    fn reset(&mut self) {
        let start = Instant::now();
        self.decoder.reset();
        self.stopwatch.add(start.elapsed());
    }
}
