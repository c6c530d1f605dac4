//! `rdpgfx encode`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, value_parser};
use rdpgfx::Quality;

use crate::console::{Console, Work, WrongCall};
use crate::encoding::{Container, DEFAULT_FPS, Encoding, Settings};
use crate::output::{self, OutputFile, has_extension};
use crate::values::{self, Codec, Entropy};
use crate::{Environment, palette, pictures, usage};

const EXAMPLES: &str = "\
Examples:
  rdpgfx encode screenshots -o session.gfx
  rdpgfx encode screenshots -o session.gfx --codec avc444v2
  rdpgfx encode screenshots -o session.gfx --h264 --bitrate 2M --fps 25
  rdpgfx encode first.png second.jpg -o session.rfx --entropy rlgr1 --quality 60
  rdpgfx encode picture.png --raw --codec rfx -o payload.bin";

/// Turn pictures into a recording, or one picture into a single payload
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Encode {
    #[command(flatten)]
    job: Job,
    /// The file to write
    #[arg(short, long, value_name = "OUT.gfx|OUT.rfx|PAYLOAD")]
    output: PathBuf,
}

/// The arguments that `bench` shares.
#[derive(Debug, Args)]
#[group(id = "encode_job")]
pub(super) struct Job {
    /// PNG, BMP, JPEG or PNM files, one for each frame; a folder is read in natural name order
    #[arg(required = true, value_name = "PICTURE|DIR")]
    inputs: Vec<PathBuf>,
    /// Write one picture as a bare payload of --codec
    #[arg(long, requires = "codec")]
    raw: bool,
    /// The codec [default: auto for .gfx, rfx for .rfx]
    #[arg(long, ignore_case = true)]
    codec: Option<Codec>,
    /// RemoteFX's entropy coder [default: rlgr3]
    #[arg(long, ignore_case = true)]
    entropy: Option<Entropy>,
    /// From 0, the fewest bytes, to 100, the best picture; lets ClearCodec lose detail [default: 80]
    #[arg(long, value_name = "0-100", value_parser = values::quality)]
    quality: Option<Quality>,
    /// Keep every pixel exact, whatever --quality says
    #[arg(long)]
    lossless: bool,
    /// Let the automatic encoder send what keeps changing as H.264
    #[arg(long, conflicts_with_all = ["lossless", "raw"])]
    h264: bool,
    /// Keep to a link of so many bits a second, such as 500k or 2M; a picture that has to wait gets
    /// an empty frame
    #[arg(long, value_name = "BITS", value_parser = values::bitrate, conflicts_with = "passes")]
    bitrate: Option<NonZeroU64>,
    /// How many pictures come each second [default: 30]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1000))]
    fps: Option<u32>,
    /// Allow forms that the specification permits, but that no other server is known to send
    #[arg(long)]
    unproven_forms: bool,
    /// Write each of Progressive's three passes as a frame of its own
    #[arg(long, requires = "codec", conflicts_with = "raw")]
    passes: bool,
    /// The colours of an rle8 payload: up to 256 triples of red, green and blue bytes, binary or as
    /// a hex dump [default: greys]
    #[arg(long, value_name = "FILE")]
    palette: Option<PathBuf>,
}

impl Job {
    pub(super) fn files(&self, env: &Environment) -> Result<Vec<PathBuf>> {
        let files = pictures::list(&self.inputs, &env.console)?;
        if self.raw && files.len() > 1 {
            let given = files.len();
            bail!(WrongCall(format!(
                "--raw takes one picture, not {given}; leave it out for a recording"
            )));
        }
        Ok(files)
    }

    /// What to write: by the `output`'s extension, or if that does not say, by the other arguments.
    pub(super) fn container(&self, output: Option<&Path>) -> Container {
        let is = |wanted| output.is_some_and(|path| has_extension(path, wanted));
        let remotefx = self.codec.map_or(self.entropy.is_some(), |codec| codec == Codec::Rfx);
        if self.raw {
            Container::Payload
        } else if is("rfx") || (remotefx && !is("gfx") && self.server_option().is_none()) {
            Container::Rfx
        } else {
            Container::Gfx
        }
    }

    /// The first option given that only the graphics channel's server can follow.
    fn server_option(&self) -> Option<&'static str> {
        let options = [
            ("--bitrate", self.bitrate.is_some()),
            ("--fps", self.fps.is_some()),
            ("--unproven-forms", self.unproven_forms),
        ];
        options.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    pub(super) fn settings(&self, container: Container, console: &Console) -> Result<Settings> {
        if let Some(option) = self.server_option().filter(|_| container != Container::Gfx) {
            bail!(WrongCall(format!(
                "{option} is only for a .gfx recording; write one, or leave the option out"
            )));
        }
        let codec = self.codec.unwrap_or(if container == Container::Gfx {
            Codec::Auto
        } else {
            Codec::Rfx
        });
        let exact = [
            Codec::Auto,
            Codec::Clear,
            Codec::Planar,
            Codec::Uncompressed,
            Codec::Alpha,
            Codec::Rle24,
        ];
        if self.lossless && !exact.contains(&codec) {
            bail!(WrongCall(
                "that codec cannot be --lossless; take auto, clear or planar, in a .gfx file"
                    .into()
            ));
        }
        if self.h264 && codec != Codec::Auto {
            let remedy = "for H.264 alone, give --codec avc420 without it";
            bail!(WrongCall(format!(
                "--h264 goes only with --codec auto, in a .gfx file; {remedy}"
            )));
        }
        if self.passes && codec != Codec::Progressive {
            bail!(WrongCall(
                "only --codec progressive has --passes; give that codec, or leave out --passes"
                    .into()
            ));
        }
        if self.entropy.is_some() && codec != Codec::Rfx {
            console.warn("--entropy does nothing without --codec rfx");
        }
        Ok(Settings {
            codec,
            quality: self.quality.filter(|_| !self.lossless),
            entropy: self.entropy.map(Into::into).unwrap_or_default(),
            lossless: self.lossless,
            h264: self.h264,
            passes: self.passes,
            bitrate: self.bitrate,
            fps: self.fps.unwrap_or(DEFAULT_FPS),
            unproven_forms: self.unproven_forms,
            palette: palette::choose(codec, self.palette.as_deref(), console)?,
        })
    }
}

impl Encode {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        self.check_extension(&env.console)?;
        let files = self.job.files(env)?;
        let container = self.job.container(Some(&self.output));
        let settings = self.job.settings(container, &env.console)?;
        let mut encoding = Encoding::new(container, settings, files.len())?;
        output::protect_inputs(&self.output, &files)?;
        output::protect_inputs(&self.output, self.job.palette.as_slice())?;
        let mut file = OutputFile::create(&self.output)?;
        let bar = env.console.start("encoding", Work::Steps(files.len() as u64));

        let mut message = Vec::new();
        let (mut frames, mut bytes) = (0, 0);
        for path in &files {
            message.clear();
            let encoded = pictures::load(path, env.max_pixels).and_then(|picture| {
                encoding.picture(&picture.view(), &mut message).with_context(|| {
                    format!(
                        "cannot encode {}; scale it down, or take another --codec",
                        path.display()
                    )
                })
            });
            match encoded {
                Ok(()) => {
                    file.write(&message)?;
                    (frames, bytes) = (frames + 1, bytes + message.len());
                }
                Err(error) if error.is::<WrongCall>() => return Err(error),
                Err(error) => env.console.fault(&error),
            }
            bar.inc(1);
        }

        let name = self.output.display();
        ensure!(
            frames > 0,
            "no picture could be encoded, so {name} was not written; see the errors above"
        );
        file.commit()?;
        let frames = encoding.statistics().map_or(frames, |statistics| statistics.frames);
        env.console.wrote(frames, "frame", bytes, &self.output);
        encoding.statistics().inspect(|statistics| env.console.note(usage::table(statistics)));
        if encoding.is_behind() {
            env.console.warn(
                "the link had not carried all of the last picture when the recording ended; raise \
                 --bitrate, or repeat that picture",
            );
        }
        Ok(())
    }

    /// Someone who asks for `out.mp4` does not want a recording under that name.
    fn check_extension(&self, console: &Console) -> Result<(), WrongCall> {
        let is_known = ["gfx", "rfx"].iter().any(|known| has_extension(&self.output, known));
        if self.job.raw || self.output.extension().is_none() || is_known {
            return Ok(());
        } else if self.job.codec.is_some() {
            let name = self.output.display();
            console.warn(format_args!("{name} will be a recording; --raw makes a single payload"));
            return Ok(());
        }
        Err(WrongCall(format!(
            "cannot write a recording as {}; end the name in .gfx or .rfx, or give --raw and --codec \
             for a single payload",
            self.output.display()
        )))
    }
}
