//! `rdpgfx encode`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use rdpgfx::Quality;
use rdpgfx::rfx::{Encoder, EncoderOptions};

use crate::console::{Work, WrongCall, count};
use crate::output::{self, OutputFile};
use crate::values::{self, EncodingCodec, Entropy};
use crate::{Environment, pictures};

const EXAMPLES: &str = "\
Examples:
  rdpgfx encode screenshots -o session.rfx
  rdpgfx encode first.png second.jpg -o session.rfx --entropy rlgr1 --quality 60
  rdpgfx encode picture.png --raw --codec rfx -o payload.bin";

/// Turn pictures into a recording, or one picture into a single payload
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Encode {
    #[command(flatten)]
    job: Job,
    /// The file to write
    #[arg(short, long, value_name = "OUT.rfx|PAYLOAD")]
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
    /// The codec [default: rfx for a .rfx file]
    #[arg(long, ignore_case = true)]
    codec: Option<EncodingCodec>,
    /// RemoteFX's entropy coder
    #[arg(long, default_value = "rlgr3", ignore_case = true)]
    entropy: Entropy,
    /// From 0, the fewest bytes, to 100, the best picture
    #[arg(long, value_name = "0-100", default_value_t, value_parser = values::quality)]
    quality: Quality,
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

    /// A RemoteFX payload is a stream of one frame, so `--raw` needs no encoder of its own.
    pub(super) fn encoder(&self) -> Encoder {
        Encoder::new(EncoderOptions::default().quality(self.quality).entropy(self.entropy.into()))
    }
}

impl Encode {
    pub(super) fn run(self, env: &Environment) -> Result<()> {
        self.check_container()?;
        let files = self.job.files(env)?;
        output::protect_inputs(&self.output, &files)?;
        let mut file = OutputFile::create(&self.output)?;
        let bar = env.console.start("encoding", Work::Steps(files.len() as u64));

        let (mut encoder, mut message) = (self.job.encoder(), Vec::new());
        let (mut frames, mut bytes) = (0, 0);
        for path in &files {
            message.clear();
            let encoded = pictures::load(path, env.max_pixels).and_then(|picture| {
                let encoded = encoder.encode_changes(&picture.view(), &mut message);
                encoded.map(drop).with_context(|| format!("cannot encode {}", path.display()))
            });
            match encoded {
                Ok(()) => {
                    file.write(&message)?;
                    (frames, bytes) = (frames + 1, bytes + message.len() as u64);
                }
                Err(error) => env.console.fault(&error),
            }
            bar.inc(1);
        }

        let name = self.output.display();
        ensure!(frames > 0, "no picture could be encoded, so {name} was not written");
        file.commit()?;
        env.console
            .note(format_args!("wrote {}, {bytes} bytes, to {name}", count(frames, "frame")));
        Ok(())
    }

    fn check_container(&self) -> Result<(), WrongCall> {
        let is = |wanted| self.output.extension().is_some_and(|it| it.eq_ignore_ascii_case(wanted));
        if self.job.raw || is("rfx") || (self.job.codec == Some(EncodingCodec::Rfx) && !is("gfx")) {
            return Ok(());
        }
        Err(WrongCall(format!(
            "cannot write a recording as {}; end the name in .rfx, or give --raw and --codec for a \
             single payload",
            self.output.display()
        )))
    }
}
