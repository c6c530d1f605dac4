//! The linters for all of the repository's C and shell.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::header::{CRATE, HEADER};
use crate::workspace::{Workspace, output, run};

pub(super) fn lint(workspace: &Workspace) -> Result<()> {
    let files = workspace.files()?;
    let ending = |extension: &str| -> Vec<&PathBuf> {
        files.iter().filter(|file| file.extension().is_some_and(|it| it == extension)).collect()
    };
    let tool = |name: &str| {
        let mut command = Command::new(name);
        command.current_dir(&workspace.root);
        command
    };
    run(tool("shellcheck").arg(".ci/run").args(ending("sh")))?;

    // cbindgen lays out the one header that it writes.
    let headers = ending("h").into_iter().filter(|file| !file.ends_with(HEADER));
    run(tool("clang-format").args(["--dry-run", "--Werror"]).args(ending("c")).args(headers))?;

    let folders = output(tool("pkg-config").args(["--cflags-only-I", "freerdp3", "winpr3"]))?;
    let folders = folders.split_whitespace().map(|flag| flag.replacen("-I", "-isystem", 1));
    let flags: Vec<_> = folders.chain([format!("-I{CRATE}/include")]).collect();
    // One at a time: after its first file, the analyzer no longer knows `va_start`.
    ending("c").into_iter().try_for_each(|file| {
        run(tool("clang-tidy").arg("--quiet").arg(file).arg("--").args(&flags))
    })
}
