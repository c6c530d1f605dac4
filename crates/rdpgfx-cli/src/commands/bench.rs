//! `rdpgfx bench`.

use std::hint::black_box;
use std::io::Read;
use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Args, Subcommand, value_parser};
use rdpgfx::{ImageBuf, InstructionSet, PixelFormat};
use serde_json::json;

use super::{decode, encode};
use crate::console::Work;
use crate::playback::{self, Frame, Viewer};
use crate::values::{Codec, Frames};
use crate::{Environment, input, pictures};

const EXAMPLES: &str = "\
Examples:
  rdpgfx bench decode session.pcap
  rdpgfx bench --runs 50 --threads 1 encode picture.png --entropy rlgr1";

/// Time another command's work in memory, and print the result as JSON
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Bench {
    /// How many times to do the work, each from a fresh state
    #[arg(long, global = true, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    runs: u32,
    #[command(subcommand)]
    job: Job,
}

#[derive(Debug, Subcommand)]
enum Job {
    /// Time decoding: the arguments of `rdpgfx decode`, without -o
    #[command(after_help = EXAMPLES)]
    Decode(decode::Job),
    /// Time encoding: the arguments of `rdpgfx encode`, without -o
    #[command(after_help = EXAMPLES)]
    Encode(encode::Job),
}

/// What one run got through.
#[derive(Clone, Copy, Debug, Default)]
struct Amount {
    frames: u64,
    encoded_bytes: usize,
}

impl Bench {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        match &self.job {
            Job::Decode(job) => self.decode(job, env),
            Job::Encode(job) => self.encode(job, env),
        }
    }

    fn decode(&self, job: &decode::Job, env: &Environment) -> Result<()> {
        let mut data = Vec::new();
        let read = input::open(&job.input)?.read_to_end(&mut data);
        read.with_context(|| format!("cannot read {}", job.input.display()))?;
        self.measure("decode", env, || {
            let frames = match job.payload() {
                Some((Codec::Rfx, size)) => {
                    black_box(playback::play_payload(&data, size, env)?);
                    1
                }
                None => {
                    let reader = input::recording(&data[..], &job.input)?;
                    playback::play(reader, &mut Discard(job.frames), env)?
                }
            };
            Ok(Amount { frames, encoded_bytes: data.len() })
        })
    }

    fn encode(&self, job: &encode::Job, env: &Environment) -> Result<()> {
        let mut pictures = Vec::new();
        for path in job.files(env)? {
            // A server's screen is in RDP's own byte order.
            let picture = pictures::load(&path, env.max_pixels)?;
            pictures.push(ImageBuf::copy_of(&picture.view(), PixelFormat::Bgrx)?);
        }
        self.measure("encode", env, || {
            let (mut encoder, mut message, mut encoded_bytes) = (job.encoder(), Vec::new(), 0);
            for picture in &pictures {
                message.clear();
                encoder.encode_changes(&picture.view(), &mut message)?;
                encoded_bytes += black_box(&message).len();
            }
            Ok(Amount { frames: pictures.len() as u64, encoded_bytes })
        })
    }

    fn measure(
        &self,
        command: &str,
        env: &Environment,
        work: impl Fn() -> Result<Amount>,
    ) -> Result<()> {
        let bar = env.console.start("timing", Work::Steps(self.runs.into()));
        let (mut times, mut amount) = (Vec::new(), Amount::default());
        for _ in 0..self.runs {
            let start = Instant::now();
            amount = work()?;
            times.push(start.elapsed());
            ensure!(
                env.console.faults() == 0,
                "damaged input gives no fair time; use a sound file"
            );
            ensure!(amount.frames > 0, "the input has no frame to time");
            bar.inc(1);
        }
        times.sort();
        let median = (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2;
        env.console.print(json!({
            "command": command,
            "best_ms": times[0].as_nanos() as f64 / 1e6,
            "median_ms": median.as_nanos() as f64 / 1e6,
            "runs": self.runs,
            "threads": rayon::current_num_threads(),
            "instruction_set": format!("{:?}", InstructionSet::best()),
            "frames": amount.frames,
            "encoded_bytes": amount.encoded_bytes,
        }))
    }
}

struct Discard(Frames);

impl Viewer for Discard {
    fn frame(&mut self, frame: &Frame<'_>) -> Result<ControlFlow<()>> {
        black_box(frame);
        Ok(self.0.after(frame.number))
    }
}
