//! `cargo xtask fuzz`: the targets of `rdpgfx-fuzz` in turn, under cargo-fuzz.

use std::ffi::OsString;
use std::fs;

use anyhow::{Context, Result, ensure};

use crate::workspace::{Workspace, report, run};

const DEFAULT_SECONDS: u32 = 300;
/// Safe Rust needs no sanitizer, so stable Rust will do. Debug assertions bring overflow checks.
const FUZZ: &str = "fuzz run --fuzz-dir crates/rdpgfx-fuzz --features libfuzzer --sanitizer none \
                    --release --debug-assertions --codegen-units 16 --target-dir";
const BOUNDS: [&str; 3] = ["-max_len=65536", "-timeout=10", "-rss_limit_mb=1024"];

/// The arguments are the seconds for each target, and the targets, if not all.
pub(crate) fn fuzz(workspace: &Workspace, arguments: &[OsString]) -> Result<()> {
    let (seconds, wanted) = match arguments.first().and_then(|word| word.to_str()?.parse().ok()) {
        Some(seconds) => (seconds, &arguments[1..]),
        None => (DEFAULT_SECONDS, arguments),
    };
    run(&mut workspace.cargo("fuzz --version"))
        .context("install it with `cargo install cargo-fuzz`")?;

    let folder = workspace.target_folder.join("fuzz");
    let inputs = folder.join("inputs");
    let mut seeds = workspace.cargo("test --package rdpgfx-fuzz -- --ignored write_the_seeds");
    run(seeds.env("RDPGFX_FUZZ_SEEDS", &inputs))?;
    let names = fs::read_dir(&inputs)?.map(|entry| Ok(entry?.file_name()));
    let mut names = names.collect::<Result<Vec<_>>>()?;
    names.sort();
    for name in wanted {
        ensure!(names.contains(name), "no target {name:?}: expected one of {names:?}");
    }

    let mut problems = Vec::new();
    for name in if wanted.is_empty() { &names } else { wanted } {
        let findings = folder.join("findings").join(name);
        fs::create_dir_all(&findings)?;
        let mut command = workspace.cargo(FUZZ);
        command.arg(&folder).arg("rdpgfx-fuzz").arg(inputs.join(name)).arg("--").args(BOUNDS);
        command.arg(format!("-max_total_time={seconds}"));
        command.arg(format!("-artifact_prefix={}/", findings.display()));
        if run(command.env("RDPGFX_FUZZ_TARGET", name)).is_err() {
            problems.push(format!("{name:?} failed: see {}", workspace.relative(&findings)));
        }
    }
    report(&problems)
}
