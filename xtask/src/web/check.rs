//! Checks the sources, the package as a user installs it, and the page in Chromium.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::Result;

use super::build::{build, copy};
use super::tools::{self, npm};
use crate::workspace::{CORPUS_VARIABLE, Workspace, report, run};

const COMMAND_VARIABLE: &str = "RDPGFX_COMMAND";

/// A failure does not hide the checks after it.
pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let chromium = tools::chromium()?;
    let site = tempfile::tempdir()?;
    let tarball = build(workspace, site.path())?;
    run(&mut npm(workspace, "run --silent build:tests"))?;
    let mut variables = vec![
        ("CHROMIUM", chromium),
        (COMMAND_VARIABLE, native_command(workspace)?),
        ("RDPGFX_CHECKOUT", workspace.root.clone()),
        ("RDPGFX_PAGE", site.path().into()),
    ];
    variables.extend(workspace.corpus.clone().map(|corpus| (CORPUS_VARIABLE, corpus)));

    let generator = "clippy --package xtask-bindgen --features generator -- --deny warnings";
    let outcomes = [
        run(&mut workspace.cargo(generator)),
        run(&mut npm(workspace, "run --silent lint")),
        run(&mut npm(workspace, "run --silent typecheck")),
        installed_package(workspace, &tarball, &variables),
        run(npm(workspace, "run --silent test:page").envs(variables.clone())),
    ];
    let failures = outcomes.into_iter().filter_map(Result::err);
    report(&failures.map(|error| format!("{error:#}")).collect::<Vec<_>>())
}

/// The command whose pixels are the reference.
fn native_command(workspace: &Workspace) -> Result<PathBuf> {
    if let Some(command) = env::var_os(COMMAND_VARIABLE).filter(|path| !path.is_empty()) {
        return Ok(std::path::absolute(command)?);
    }
    // Not `build`: with the tests' features, this is what `verify` has already compiled.
    run(&mut workspace.cargo("test --quiet --no-run --package rdpgfx-cli"))?;
    Ok(workspace.target_folder.join(format!("debug/rdpgfx{}", env::consts::EXE_SUFFIX)))
}

fn installed_package(
    workspace: &Workspace,
    tarball: &Path,
    variables: &[(&str, PathBuf)],
) -> Result<()> {
    let folder = tools::crate_folder(workspace);
    let project = tempfile::tempdir()?;
    let project = project.path();
    fs::write(project.join("package.json"), r#"{ "private": true, "type": "module" }"#)?;
    run(npm(workspace, "install --offline --no-audit --no-fund")
        .arg(tarball)
        .current_dir(project))?;

    copy(&folder.join("tests/user/program.ts"), &project.join("program.ts"))?;
    for setting in ["nodenext --lib es2022,dom", "preserve --lib es2022,webworker"] {
        let arguments = format!("--strict --noEmit --target es2022 --module {setting} program.ts");
        run(tools::installed(workspace, "tsc").args(arguments.split(' ')).current_dir(project))?;
    }

    let mut node = Command::new("node");
    node.args(["--test", "--test-reporter=spec"]).current_dir(project);
    for test in fs::read_dir(folder.join("dist/tests/package"))? {
        let test = test?;
        copy(&test.path(), &project.join(test.file_name()))?;
        node.arg(test.file_name());
    }
    run(node.envs(variables.iter().cloned()))
}
