//! The examples of rdpgfx-ironrdp and rdpgfx-ironrdp-server.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use rdpgfx_pixels::{ImageBuf, PixelFormat};

use super::process::{Process, Scratch};
use super::{PASSWORD, USER};

/// Our server. It shows `pictures` in turn, or the demo scene if there are none.
pub(crate) struct ExampleServer {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
}

impl ExampleServer {
    pub(crate) fn start(
        pictures: &[ImageBuf],
        customize: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Self> {
        let home = Scratch::new()?;
        let mut command = example("server", PASSWORD)?;
        command.args(["--listen", "127.0.0.1:0"]);
        for (index, picture) in pictures.iter().enumerate() {
            fs::write(home.path().join(format!("{index:05}.ppm")), ppm(picture)?)?;
        }
        if !pictures.is_empty() {
            command.arg("--pictures").arg(home.path());
        }
        let mut process = Process::start(customize(&mut command), home)?;
        let address = process.wait_for_line("listening on ")?.parse()?;
        Ok(Self { process, address })
    }

    /// The example on `ironrdp-server` instead, which has its own pictures.
    pub(crate) fn slides() -> Result<Self> {
        const ARGUMENTS: &str = "--manifest-path ../rdpgfx-ironrdp-server/Cargo.toml --locked";
        static PROGRAMS: LazyLock<Result<Vec<PathBuf>>> = LazyLock::new(|| build(ARGUMENTS));
        let mut command = find(&PROGRAMS, "slides")?;
        command.args([USER, "0"]).env("RDPGFX_PASSWORD", PASSWORD);
        let mut process = Process::start(&mut command, Scratch::new()?)?;
        let address = process.wait_for_line("listening on ")?.parse()?;
        Ok(Self { process, address })
    }
}

/// Our client, after it has ended.
pub(crate) struct ExampleClient {
    pub(crate) process: Process,
    pub(crate) succeeded: bool,
}

impl ExampleClient {
    pub(crate) fn run(
        server: SocketAddr,
        password: &str,
        customize: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Self> {
        let home = Scratch::new()?;
        let mut command = example("client", password)?;
        command.arg(server.to_string()).arg("-o").arg(home.path().join("frames"));
        let mut process = Process::start(customize(&mut command), home)?;
        let succeeded = process.finish()?.success();
        Ok(Self { process, succeeded })
    }

    /// The frames that it saved.
    pub(crate) fn frames(&self) -> Vec<ImageBuf> {
        let files = (0..).map(|index| self.saved(&format!("frame-{index:05}.png")));
        files.take_while(|file| file.exists()).map(rdpgfx_testkit::load_picture).collect()
    }

    /// The messages of its recording.
    pub(crate) fn recording(&self) -> Result<Vec<Vec<u8>>> {
        let file = fs::read(self.saved("recording.gfx")).context("no recording")?;
        Ok(rdpgfx_testkit::records(&file).into_iter().map(<[u8]>::to_vec).collect())
    }

    fn saved(&self, name: &str) -> PathBuf {
        self.process.home().join("frames").join(name)
    }
}

/// The examples are built when a check first needs one.
fn example(name: &str, password: &str) -> Result<Command> {
    const ARGUMENTS: &str = "--package rdpgfx-ironrdp --features live,openh264";
    static PROGRAMS: LazyLock<Result<Vec<PathBuf>>> = LazyLock::new(|| build(ARGUMENTS));
    let mut command = find(&PROGRAMS, name)?;
    command.args(["--user", USER]).env("RDPGFX_PASSWORD", password);
    Ok(command)
}

fn find(programs: &Result<Vec<PathBuf>>, name: &str) -> Result<Command> {
    let programs = programs.as_ref().map_err(|error| anyhow!("{error:#}"))?;
    let program = programs.iter().find(|path| path.ends_with(name));
    Ok(Command::new(program.with_context(|| format!("no example {name}"))?))
}

fn build(arguments: &str) -> Result<Vec<PathBuf>> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")))
        .args(["build", "--examples"])
        .args(arguments.split_whitespace())
        .arg("--message-format=json-render-diagnostics")
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(output.status.success(), "the examples do not build");
    let messages = String::from_utf8(output.stdout)?;
    let paths = messages.split(r#""executable":""#).skip(1);
    Ok(paths.filter_map(|rest| rest.split_once('"')).map(|(path, _)| path.into()).collect())
}

pub(super) fn ppm(picture: &ImageBuf) -> Result<Vec<u8>> {
    let size = picture.size();
    let mut file = format!("P6\n{} {}\n255\n", size.width, size.height).into_bytes();
    let pixels = ImageBuf::copy_of(&picture.view(), PixelFormat::Rgbx)?;
    file.extend(pixels.view().rows().flatten().flat_map(|pixel| &pixel[..3]));
    Ok(file)
}
