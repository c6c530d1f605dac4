//! `rdpgfx bench`.

use std::cell::Cell;
use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, Subcommand, value_parser};
use rdpgfx::capture::{Kind, Reader};
use rdpgfx::player::Event;
use rdpgfx::{ImageBuf, InstructionSet, PixelFormat};
use serde_json::json;

use super::{compress, decode, decompress, encode};
use crate::console::Work;
use crate::encoding::Encoding;
use crate::packets::{Converter, Expansion, Tally};
use crate::recording::Loaded;
use crate::{Environment, input, pictures, playback};

const EXAMPLES: &str = "\
Examples:
  rdpgfx bench decode session.gfx
  rdpgfx bench --runs 50 --threads 1 encode picture.png --entropy rlgr1
  rdpgfx bench compress session.packets --format zgfx
  rdpgfx bench decompress session.bulk";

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
    /// Time compression: the arguments of `rdpgfx compress`, without -o
    #[command(after_help = EXAMPLES)]
    Compress(compress::Job),
    /// Time decompression: the arguments of `rdpgfx decompress`, without -o
    #[command(after_help = EXAMPLES)]
    Decompress(decompress::Job),
}

/// What one run got through.
#[derive(Clone, Copy, Debug)]
enum Amount {
    Frames { frames: u64, encoded_bytes: usize },
    Packets { packets: u64, plain_bytes: usize, encoded_bytes: usize },
}

impl Bench {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        match &self.job {
            Job::Decode(job) => self.decode(job, env),
            Job::Encode(job) => self.encode(job, env),
            Job::Compress(job) => self.compress(job, env),
            Job::Decompress(job) => self.decompress(job, env),
        }
    }

    fn decode(&self, job: &decode::Job, env: &Environment) -> Result<()> {
        if let Some(format) = job.payload(&env.console)? {
            let data = format.load(&job.input, env)?;
            return self.measure("decode", env, || {
                black_box(format.decode(&data, env)?);
                Ok(Amount::Frames { frames: 1, encoded_bytes: data.len() })
            });
        }
        job.selection.check()?;
        let data = input::load(&job.input)?;
        let recording = job.capture.open(&data[..], &job.input, &env.console)?;
        let options = job.capture.player_options(env);
        let origin = Cell::new(None);
        let discard = |event: Event<'_>| match black_box(event) {
            Event::Frame(frame) => {
                origin.set(origin.get().or(frame.timestamp));
                let times = frame.timestamp.zip(origin.get());
                let time = times.map(|(time, origin)| time.saturating_sub(origin));
                Ok(job.selection.after(frame.number, time))
            }
            _ => Ok(ControlFlow::Continue(())),
        };
        if recording.kind == Kind::NetworkCapture {
            let loaded = Loaded::new(recording.source, options)?;
            let encoded_bytes = loaded.bytes();
            return self.measure("decode", env, || {
                let frames = playback::play(loaded.replay(), playback::options(env), env, discard)?;
                Ok(Amount::Frames { frames, encoded_bytes })
            });
        }
        self.measure("decode", env, || {
            let reader = Reader::with_options(&data[..], job.capture.reader_options())?;
            let frames = playback::play(reader, options.clone(), env, discard)?;
            Ok(Amount::Frames { frames, encoded_bytes: data.len() })
        })
    }

    fn encode(&self, job: &encode::Job, env: &Environment) -> Result<()> {
        let mut pictures = Vec::new();
        for path in job.files(env)? {
            // A server's screen is in RDP's own byte order.
            let picture = pictures::load(&path, env.max_pixels)?;
            pictures.push(ImageBuf::copy_of(&picture.view(), PixelFormat::Bgrx)?);
        }
        let container = job.container(None);
        let settings = job.settings(container, &env.console)?;
        self.measure("encode", env, || {
            let mut encoding = Encoding::new(container, settings, pictures.len())?;
            let (mut message, mut encoded_bytes) = (Vec::new(), 0);
            for picture in &pictures {
                message.clear();
                encoding.picture(&picture.view(), &mut message)?;
                encoded_bytes += black_box(&message).len();
            }
            Ok(Amount::Frames { frames: pictures.len() as u64, encoded_bytes })
        })
    }

    fn compress(&self, job: &compress::Job, env: &Environment) -> Result<()> {
        let data = input::load(&job.input)?;
        self.measure("compress", env, || {
            let Tally { packets, bytes } = drain(job.start(&data[..]))?;
            Ok(Amount::Packets { packets, plain_bytes: data.len(), encoded_bytes: bytes })
        })
    }

    fn decompress(&self, job: &decompress::Job, env: &Environment) -> Result<()> {
        let data = input::load(&job.input)?;
        self.measure("decompress", env, || {
            let Tally { packets, bytes } = drain(Expansion::new(&data[..], &job.input)?)?;
            Ok(Amount::Packets { packets, plain_bytes: bytes, encoded_bytes: data.len() })
        })
    }

    fn measure(
        &self,
        command: &str,
        env: &Environment,
        work: impl Fn() -> Result<Amount>,
    ) -> Result<()> {
        let bar = env.console.start("timing", Work::Steps(self.runs.into()));
        let (mut times, mut amount) = (Vec::new(), None);
        for _ in 0..self.runs {
            let start = Instant::now();
            amount = Some(work()?);
            times.push(start.elapsed());
            ensure!(
                env.console.faults() == 0,
                "damaged input gives no fair time; use a sound file"
            );
            let is_blank = matches!(amount, Some(Amount::Frames { frames: 0, .. }));
            ensure!(!is_blank, "the input has no frame to time; give a recording that has one");
            // Every further run would say the same.
            env.console.mute_warnings();
            bar.inc(1);
        }
        times.sort();
        let median = (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2;
        let mut report = json!({
            "command": command,
            "best_ms": times[0].as_nanos() as f64 / 1e6,
            "median_ms": median.as_nanos() as f64 / 1e6,
            "runs": self.runs,
            "threads": rayon::current_num_threads(),
            "instruction_set": format!("{:?}", InstructionSet::best()),
        });
        match amount {
            Some(Amount::Frames { frames, encoded_bytes }) => {
                report["frames"] = frames.into();
                report["encoded_bytes"] = encoded_bytes.into();
            }
            Some(Amount::Packets { packets, plain_bytes, encoded_bytes }) => {
                report["packets"] = packets.into();
                report["plain_bytes"] = plain_bytes.into();
                report["encoded_bytes"] = encoded_bytes.into();
            }
            None => {}
        }
        env.console.print(report)
    }
}

/// Makes every record, and keeps none.
fn drain(mut converter: impl Converter) -> Result<Tally> {
    let mut tally = Tally::default();
    while black_box(tally.next(&mut converter)?).is_some() {}
    Ok(tally)
}
