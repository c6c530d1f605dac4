//! `rdpgfx encode`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use rdpgfx::Quality;
use rdpgfx::server::Statistics;

use crate::console::{Work, WrongCall, count};
use crate::encoding::{Container, Encoding, Settings};
use crate::output::{self, OutputFile};
use crate::values::{self, Codec, Entropy};
use crate::{Environment, payload, pictures};

const EXAMPLES: &str = "\
Examples:
  rdpgfx encode screenshots -o session.gfx
  rdpgfx encode screenshots -o session.gfx --codec avc444v2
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
    /// Write each of Progressive's three passes as a frame of its own
    #[arg(long, requires = "codec", conflicts_with = "raw")]
    passes: bool,
    /// The palette for rle8: triples of red, green and blue bytes [default: grey levels]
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
        let is = |wanted| {
            output.and_then(Path::extension).is_some_and(|it| it.eq_ignore_ascii_case(wanted))
        };
        let remotefx = self.codec.map_or(self.entropy.is_some(), |codec| codec == Codec::Rfx);
        if self.raw {
            Container::Payload
        } else if is("rfx") || (remotefx && !is("gfx")) {
            Container::Rfx
        } else {
            Container::Gfx
        }
    }

    pub(super) fn encoding(&self, container: Container, pictures: usize) -> Result<Encoding> {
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
            bail!(WrongCall("--h264 goes only with --codec auto, in a .gfx file".into()));
        }
        if self.passes && codec != Codec::Progressive {
            bail!(WrongCall("only --codec progressive has --passes".into()));
        }
        let settings = Settings {
            codec,
            quality: self.quality.filter(|_| !self.lossless),
            entropy: self.entropy.map(Into::into).unwrap_or_default(),
            lossless: self.lossless,
            h264: self.h264,
            passes: self.passes,
            palette: payload::choose_palette(codec, self.palette.as_deref())?,
        };
        Encoding::new(container, settings, pictures)
    }
}

impl Encode {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        self.check_extension()?;
        let files = self.job.files(env)?;
        let mut encoding =
            self.job.encoding(self.job.container(Some(&self.output)), files.len())?;
        output::protect_inputs(&self.output, &files)?;
        let mut file = OutputFile::create(&self.output)?;
        let bar = env.console.start("encoding", Work::Steps(files.len() as u64));

        let mut message = Vec::new();
        let (mut frames, mut bytes) = (0, 0);
        for path in &files {
            message.clear();
            let encoded = pictures::load(path, env.max_pixels).and_then(|picture| {
                let encoded = encoding.picture(&picture.view(), &mut message);
                encoded.with_context(|| format!("cannot encode {}", path.display()))
            });
            match encoded {
                Ok(()) => {
                    file.write(&message)?;
                    (frames, bytes) = (frames + 1, bytes + message.len() as u64);
                }
                Err(error) if error.is::<WrongCall>() => return Err(error),
                Err(error) => env.console.fault(&error),
            }
            bar.inc(1);
        }

        let name = self.output.display();
        ensure!(frames > 0, "no picture could be encoded, so {name} was not written");
        file.commit()?;
        let frames = encoding.statistics().map_or(frames, |statistics| statistics.frames);
        env.console
            .note(format_args!("wrote {}, {bytes} bytes, to {name}", count(frames, "frame")));
        encoding.statistics().inspect(|statistics| env.console.note(usage_table(statistics)));
        Ok(())
    }

    /// Someone who asks for `out.mp4` does not want a recording under that name.
    fn check_extension(&self) -> Result<(), WrongCall> {
        let known = |it: &OsStr| it.eq_ignore_ascii_case("gfx") || it.eq_ignore_ascii_case("rfx");
        if self.job.codec.is_some() || self.output.extension().is_none_or(known) {
            return Ok(());
        }
        Err(WrongCall(format!(
            "cannot write a recording as {}; end the name in .gfx or .rfx, or give --raw and --codec \
             for a single payload",
            self.output.display()
        )))
    }
}

/// Bytes by codec and command, the largest first.
pub(super) fn usage_table(statistics: &Statistics) -> String {
    let mut usage = statistics.usage.clone();
    usage.sort_by_key(|usage| std::cmp::Reverse(usage.bytes));
    let rows =
        usage.iter().map(|row| format!("\n{:<24}{:>8}{:>19}", row.name, row.count, row.bytes));
    format!("{:<24}{:>8}{:>19}", "codec or command", "PDUs", "bytes before ZGFX")
        + &rows.collect::<String>()
}
