//! `cargo xtask cross`: the tests on ARM under qemu, and `cargo check` for Windows and macOS.

use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::{Workspace, output, run};

const ARM: &str = "aarch64-unknown-linux-gnu";
const LINKER: &str = "aarch64-linux-gnu-gcc";
const EMULATOR: &str = "qemu-aarch64";
/// Where Debian's cross packages keep ARM's C library.
const ARM_ROOT: &str = "/usr/aarch64-linux-gnu";
const ARM_PACKAGES: &str = "qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross";
/// The codecs and what they are made of, the client and the server.
const TESTED_ON_ARM: &str =
    "bits pixels entropy wavelet bulk pdu bitmap avc rfx progressive clear client server";
/// The server's two endurance tests, which take minutes under qemu.
const TOO_SLOW: [&str; 2] = ["ten_thousand_frames", "random_walk"];

const CHECKED_TARGETS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];
/// It always compiles OpenH264, for which even a check needs the target's own C++ compiler.
const NEEDS_COMPILER: &str = "rdpgfx-video";

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    for target in CHECKED_TARGETS.into_iter().chain([ARM]) {
        workspace.require_target(target)?;
    }
    for program in [LINKER, EMULATOR] {
        output(Command::new(program).arg("--version"))
            .with_context(|| format!("install Debian's {ARM_PACKAGES}"))?;
    }
    let checked = check_libraries(workspace);
    test_on_arm(workspace).and(checked)
}

/// In a folder of its own, so that it holds no lock that other checks wait for.
fn cargo(workspace: &Workspace, arguments: &str) -> Command {
    let mut command = workspace.cargo(arguments);
    command.env("CARGO_TARGET_DIR", workspace.target_folder.join("cross"));
    command
}

fn check_libraries(workspace: &Workspace) -> Result<()> {
    let mut command = cargo(workspace, "check --no-default-features --features parallel");
    let libraries = workspace.published().filter(|package| package.is_library);
    for package in libraries.filter(|package| package.name != NEEDS_COMPILER) {
        command.args(["--package", &package.name]);
    }
    run(command.args(CHECKED_TARGETS.map(|target| format!("--target={target}"))))
}

fn test_on_arm(workspace: &Workspace) -> Result<()> {
    let mut command =
        cargo(workspace, &format!("test --quiet --no-fail-fast --tests --target {ARM}"));
    command.args(TESTED_ON_ARM.split(' ').map(|name| format!("--package=rdpgfx-{name}")));
    command.arg("--").args(TOO_SLOW.map(|name| format!("--skip={name}")));
    command.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", LINKER);
    // The default processor has pointer authentication, which is very slow to emulate.
    let runner = format!("{EMULATOR} -cpu cortex-a72 -L {ARM_ROOT}");
    command.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", runner);
    run(command.env("INSTA_UPDATE", "no").env("INSTA_FORCE_PASS", "0"))
}
