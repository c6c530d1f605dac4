//! `cargo xtask c-check`: the installed library, as a C programmer meets it.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

use super::header::{self, CRATE};
use super::install::{DEV_BUILD, EXAMPLES, SHARED, install};
use super::lint::lint;
use crate::steps::{self, Step};
use crate::workspace::{Workspace, output, run};

const STRICT: &str = "-Wall -Wextra -pedantic -Werror";
const C99: &str = "cc -std=c99";
const SANITIZED: &str = "cc -std=c99 -g -fsanitize=address,undefined -fno-sanitize-recover=all";
const SHARED_LINK: &str = "$(pkg-config --cflags --libs rdpgfx)";
const STATIC_LINK: &str = "-static $(pkg-config --static --cflags --libs rdpgfx)";
const BUILDS: [(&str, &str); 5] = [
    (C99, SHARED_LINK),
    (C99, STATIC_LINK),
    ("c++ -x c++", SHARED_LINK),
    ("c++ -x c++", STATIC_LINK),
    (SANITIZED, SHARED_LINK),
];
const RECORDING: &str = "crates/rdpgfx-strict/tests/release/scroll-and-resize.gfx";
const H264_RECORDING: &str = "crates/rdpgfx-strict/tests/release/avc444v2-version-10.gfx";
/// The second reads cache slots that it never filled.
const REAL_RECORDINGS: [&str; 2] = ["h264/avc444v2.gfx", "recordings/ws2016-taskbar.gfx"];

const STEPS: [Step; 3] = [("header", header::check), ("lint", lint), ("programs", programs)];

pub(crate) fn check(workspace: &Workspace, only: &[OsString]) -> Result<()> {
    steps::select(&STEPS, only)?.into_iter().try_for_each(|(_, step)| step(workspace))
}

fn programs(workspace: &Workspace) -> Result<()> {
    run(&mut workspace.cargo(DEV_BUILD))?;
    let built = workspace.target_folder.join("debug");
    let folder = tempfile::tempdir()?;
    let site = Site { folder: folder.path().into(), command: built.join("rdpgfx") };
    install(workspace, &built, &site.folder)?;
    site.check_exports()?;

    let tests = workspace.root.join(CRATE).join("tests");
    let is_test =
        |file: &&PathBuf| file.starts_with(&tests) && file.extension().is_some_and(|it| it == "c");
    for test in workspace.files()?.iter().filter(is_test) {
        run(&mut site.run(site.compile(SANITIZED, test, SHARED_LINK)?))?;
    }

    let recordings = [RECORDING, H264_RECORDING].map(|path| workspace.root.join(path));
    for (compiler, link) in BUILDS {
        let example = |name| site.compile(compiler, &site.folder.join(EXAMPLES).join(name), link);
        let client = example("client.c")?;
        let server = example("server.c")?;
        let corpus = workspace.corpus.iter().filter(|_| compiler == SANITIZED);
        let real = corpus.flat_map(|corpus| REAL_RECORDINGS.map(|path| corpus.join(path)));
        for recording in recordings.iter().cloned().chain(real) {
            site.check_client(&client, &recording)?;
        }
        site.check_server(&server)?;
    }
    println!("the C library passed");
    Ok(())
}

/// A folder outside the checkout, which is also the prefix.
struct Site {
    folder: PathBuf,
    command: PathBuf,
}

impl Site {
    fn run(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.folder).env("ASAN_OPTIONS", "detect_leaks=1");
        command.env("PKG_CONFIG_PATH", self.folder.join("lib/pkgconfig"));
        command.env("LD_LIBRARY_PATH", self.folder.join("lib"));
        command
    }

    fn compile(&self, compiler: &str, source: &Path, link: &str) -> Result<PathBuf> {
        let program = self.folder.join(source.file_stem().unwrap_or_default());
        let line = format!("{compiler} {STRICT} \"$1\" -o \"$2\" {link}");
        run(self.run("sh").args(["-c", &line, "sh"]).args([source, &program]))?;
        Ok(program)
    }

    fn check_exports(&self) -> Result<()> {
        let library = self.folder.join("lib").join(SHARED[0]);
        let symbols = output(self.run("nm").args(["-D", "--defined-only", "-j"]).arg(&library))?;
        let foreign: Vec<_> = symbols.lines().filter(|it| !it.starts_with("rdpgfx_")).collect();
        ensure!(foreign.is_empty(), "the library also exports {foreign:?}");
        let dynamic = output(self.run("readelf").arg("-d").arg(&library))?;
        ensure!(dynamic.contains(&format!("[{}]", SHARED[0])), "the library lacks its SONAME");
        Ok(())
    }

    /// Leaves the frame in `frame.ppm`.
    fn check_client(&self, client: &Path, recording: &Path) -> Result<()> {
        run(self.run(client).arg(recording).arg("frame.ppm"))?;
        let ours = image::open(self.folder.join("frame.ppm"))?.into_rgb8();
        ensure!(ours == self.last_frame(recording)?, "the client's pixels are not the command's");
        Ok(())
    }

    fn check_server(&self, server: &Path) -> Result<()> {
        run(self.run(server).args(["frame.ppm", "example.gfx"]))?;
        run(self.run(&self.command).args(["encode", "frame.ppm", "-o", "command.gfx"]))?;
        let ours = self.last_frame(Path::new("example.gfx"))?;
        let expected = self.last_frame(Path::new("command.gfx"))?;
        ensure!(ours == expected, "the server's pixels are not the command's");
        Ok(fs::remove_file(self.folder.join("command.gfx"))?)
    }

    fn last_frame(&self, recording: &Path) -> Result<image::RgbImage> {
        let frames = tempfile::tempdir()?;
        let mut decode = self.run(&self.command);
        run(decode
            .arg("decode")
            .arg(recording)
            .args(["--frames", "last", "-o"])
            .arg(frames.path()))?;
        let Some(frame) = fs::read_dir(&frames)?.next() else {
            bail!("the command wrote no frame")
        };
        Ok(image::open(frame?.path())?.into_rgb8())
    }
}
