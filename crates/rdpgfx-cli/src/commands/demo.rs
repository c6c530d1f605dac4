//! `rdpgfx demo`.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use clap::{Args, ValueEnum, value_parser};
use rdpgfx::capture::write_record;
use rdpgfx::client::{Client, ClientOptions};
use rdpgfx::scene::{self, Scene};
use rdpgfx::server::{Codec, Server, ServerOptions};
use rdpgfx::{Difference, Image, ImageBuf, PixelFormat, Quality, Size};

use crate::console::{Work, count};
use crate::encoding::FRAME_TIME;
use crate::frame_folder::FrameFolder;
use crate::output::OutputFile;
use crate::{Environment, playback, usage, values};

const EXAMPLES: &str = "\
Examples:
  rdpgfx demo
  rdpgfx demo -o scrolling --activity scrolling --size 1920x1080 --quality 50";

/// Draw a moving desktop, send it from a server to a client, and write the frames
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Demo {
    /// The folder for the decoded frames and the recording, demo.gfx
    #[arg(short, long, value_name = "DIR", default_value = "demo")]
    output: PathBuf,
    /// The desktop's size
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = values::size)]
    size: Size,
    /// How many frames to draw
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = value_parser!(u32).range(1..))]
    frames: u32,
    /// What moves
    #[arg(long, default_value = "mixed", ignore_case = true)]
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

/// A server joined to a client, and what they have made of the scene.
struct Connection {
    server: Server,
    client: Client,
    screen: ImageBuf,
    /// The last frame's messages, as records of a `.gfx` file.
    records: Vec<u8>,
    bytes: u64,
    difference: Difference,
    encoding: Duration,
    decoding: Duration,
}

impl Connection {
    fn new(options: ServerOptions, size: Size, env: &Environment) -> Result<Self> {
        let mut server = Server::new(options.empty_frames(true));
        // The recording needs timestamps for its pace. A fixed start keeps its bytes the same.
        server.set_utc(Duration::ZERO, SystemTime::UNIX_EPOCH + Duration::from_secs(12 * 60 * 60));
        Ok(Self {
            server,
            client: Client::new(ClientOptions::default().limits(playback::limits(env))),
            screen: ImageBuf::new(size, PixelFormat::Bgrx)?,
            records: Vec::new(),
            bytes: 0,
            difference: Difference::default(),
            encoding: Duration::ZERO,
            decoding: Duration::ZERO,
        })
    }

    fn show(&mut self, picture: &Image<'_>, now: Duration) -> Result<()> {
        while let Some(reply) = self.client.next_message() {
            self.server.receive(reply)?;
        }
        self.records.clear();
        timed(&mut self.encoding, || self.server.update(picture, None, now))?;
        while let Some(message) = timed(&mut self.encoding, || self.server.next_message()) {
            write_record(message, &mut self.records)?;
            timed(&mut self.decoding, || {
                self.client.receive(message, now)?;
                std::iter::from_fn(|| self.client.next_event()).try_for_each(|it| it.map(drop))
            })?;
        }
        timed(&mut self.decoding, || self.client.compose_resized(&mut self.screen).map(drop))?;
        self.bytes += self.records.len() as u64;
        self.difference += Difference::between(picture, &self.screen.view())?;
        Ok(())
    }
}

impl Demo {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        env.admit(self.size)?;
        let options = ServerOptions::default().quality(self.quality);
        let mut auto = Connection::new(options.clone(), self.size, env)?;
        let mut remotefx = Connection::new(options.codec(Codec::RemoteFx), self.size, env)?;
        let mut folder = FrameFolder::open(&self.output, &[], &env.console)?;
        let outcome = self.play(&mut auto, &mut remotefx, &mut folder, env);
        folder.close(&env.console);
        outcome?;
        self.print(&auto, &remotefx, env)
    }

    fn play(
        &self,
        auto: &mut Connection,
        remotefx: &mut Connection,
        folder: &mut FrameFolder,
        env: &Environment,
    ) -> Result<()> {
        let mut recording = OutputFile::create(&self.output.join("demo.gfx"))?;
        let bar = env.console.start("drawing", Work::Steps(self.frames.into()));
        let scene = Scene::new(self.size)?.with_activity(self.activity.into());
        let mut picture = ImageBuf::new(self.size, PixelFormat::Bgrx)?;
        for frame in 0..self.frames {
            scene.draw(frame, &mut picture.view_mut());
            auto.show(&picture.view(), FRAME_TIME * frame)?;
            remotefx.show(&picture.view(), FRAME_TIME * frame)?;
            recording.write(&auto.records)?;
            folder.write(u64::from(frame) + 1, &auto.screen.view())?;
            bar.inc(1);
        }
        recording.commit()
    }

    fn print(&self, auto: &Connection, remotefx: &Connection, env: &Environment) -> Result<()> {
        let frames = u64::from(self.frames);
        let plain_bytes = self.size.area() * 3 * frames;
        let rate = |time: Duration| frames as f64 / time.as_secs_f64();
        let row = |name: &str, connection: &Connection| {
            format!(
                "{name:<8} {:>11} {:>6.0}:1 {:>9.1} {:>17.0} {:>17.0}",
                connection.bytes,
                plain_bytes as f64 / connection.bytes as f64,
                connection.difference.psnr(),
                rate(connection.encoding),
                rate(connection.decoding),
            )
        };
        env.console.print(format_args!(
            "{} of {} on {}, {plain_bytes} bytes as RGB\n\n\
             codec          bytes    ratio   PSNR dB   encode frames/s   decode frames/s\n\
             {}\n{}\n\nWhat auto sent:\n{}",
            count(frames, "frame"),
            self.size,
            count(rayon::current_num_threads() as u64, "thread"),
            row("auto", auto),
            row("RemoteFX", remotefx),
            usage::table(auto.server.statistics()),
        ))
    }
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
