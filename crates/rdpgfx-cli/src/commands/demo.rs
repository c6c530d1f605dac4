//! `rdpgfx demo`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueEnum, value_parser};
use rdpgfx::rfx::{Decoder, Encoder, EncoderOptions};
use rdpgfx::scene::{self, Scene};
use rdpgfx::{Difference, ImageBuf, PixelFormat, Quality, Size};

use crate::console::{Work, count};
use crate::frame_folder::FrameFolder;
use crate::output::OutputFile;
use crate::{Environment, values};

const EXAMPLES: &str = "\
Examples:
  rdpgfx demo
  rdpgfx demo -o scrolling --activity scrolling --size 1920x1080 --quality 50";

/// Draw a moving desktop, encode it, decode it, and write the frames
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Demo {
    /// The folder for the decoded frames and the recording, demo.rfx
    #[arg(short, long, value_name = "DIR", default_value = "demo")]
    output: PathBuf,
    /// The desktop's size
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = values::size)]
    size: Size,
    /// How many frames to draw
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    frames: u32,
    /// What moves
    #[arg(long, default_value = "mixed")]
    activity: Activity,
    /// From 0, the fewest bytes, to 100, the best picture
    #[arg(long, value_name = "0-100", default_value_t, value_parser = values::quality)]
    quality: Quality,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Activity {
    Mixed,
    Typing,
    Scrolling,
    Video,
}

impl From<Activity> for scene::Activity {
    fn from(activity: Activity) -> Self {
        match activity {
            Activity::Mixed => Self::Mixed,
            Activity::Typing => Self::Typing,
            Activity::Scrolling => Self::Scrolling,
            Activity::Video => Self::Video,
        }
    }
}

/// What a codec made of the scene.
#[derive(Debug, Default)]
struct Score {
    bytes: u64,
    difference: Difference,
    encoding: Duration,
    decoding: Duration,
}

impl Demo {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        env.admit(self.size)?;
        let mut folder = FrameFolder::open(&self.output, &[], &env.console)?;
        let score = self.remotefx(&mut folder, env);
        folder.close(&env.console);
        self.print(&score?, env)
    }

    fn remotefx(&self, folder: &mut FrameFolder, env: &Environment) -> Result<Score> {
        let mut recording = OutputFile::create(&self.output.join("demo.rfx"))?;
        let bar = env.console.start("drawing", Work::Steps(self.frames.into()));
        let scene = Scene::new(self.size)?.with_activity(self.activity.into());
        let mut server = ImageBuf::new(self.size, PixelFormat::Bgrx)?;
        let mut client = ImageBuf::new(self.size, PixelFormat::Bgrx)?;
        let mut encoder = Encoder::new(EncoderOptions::default().quality(self.quality));
        let (mut decoder, mut message, mut score) = (Decoder::new(), Vec::new(), Score::default());

        for frame in 0..self.frames {
            scene.draw(frame, &mut server.view_mut());
            message.clear();
            timed(&mut score.encoding, || {
                encoder.encode_changes(&server.view(), &mut message).map(drop)
            })?;
            timed(&mut score.decoding, || {
                decoder.decode(&message, &mut client.view_mut()).map(drop)
            })?;
            score.bytes += message.len() as u64;
            score.difference += Difference::between(&server.view(), &client.view())?;
            recording.write(&message)?;
            folder.write(u64::from(frame) + 1, &client.view())?;
            bar.inc(1);
        }
        recording.commit()?;
        Ok(score)
    }

    fn print(&self, score: &Score, env: &Environment) -> Result<()> {
        let frames = u64::from(self.frames);
        let plain_bytes = self.size.area() * 3 * frames;
        let rate = |time: Duration| frames as f64 / time.as_secs_f64();
        env.console.print(format_args!(
            "{} of {} on {}, {plain_bytes} bytes as RGB\n\n\
             codec          bytes    ratio   PSNR dB   encode frames/s   decode frames/s\n\
             RemoteFX {:>11} {:>6.0}:1 {:>9.1} {:>17.0} {:>17.0}",
            count(frames, "frame"),
            self.size,
            count(rayon::current_num_threads() as u64, "thread"),
            score.bytes,
            plain_bytes as f64 / score.bytes as f64,
            score.difference.psnr(),
            rate(score.encoding),
            rate(score.decoding),
        ))
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
