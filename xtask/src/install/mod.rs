//! `cargo xtask install-check`: the crates as users get them, from packages and from Git.

mod program;
mod sandbox;

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::manifests::LICENCES;
use crate::package::Package;
use crate::workspace::{Workspace, output, run};
use sandbox::Sandbox;

const CLI: &str = "rdpgfx-cli";
/// A project's one dependency, its program, and what that prints.
const CONSUMERS: [(&str, &str, &str); 2] = [
    ("rdpgfx-bulk", include_str!("../../consumers/bulk.rs"), "for whom the bell tolls"),
    ("rdpgfx", include_str!("../../consumers/umbrella.rs"), "the picture arrived"),
];

#[derive(Clone, Copy, Debug)]
enum Source {
    Packages,
    Git,
}

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let sandbox = &Sandbox::new(workspace)?;
    let mut summary = String::new();
    let mut all_passed = true;
    let mut step = |name: &str, work: &dyn Fn() -> Result<()>| {
        eprintln!("== {name}");
        let start = Instant::now();
        let passed = work().inspect_err(|error| eprintln!("{error:#}")).is_ok();
        let outcome = if passed { "ok" } else { "FAILED" };
        summary += &format!("\n{name:<34}{outcome:<7}{:>4} s", start.elapsed().as_secs());
        all_passed &= passed;
        passed
    };

    let mut sources = vec![Source::Git];
    if step("cargo package", &|| package(workspace, sandbox)) {
        sources.push(Source::Packages);
        step("Packages: check every library", &|| check_libraries(workspace, sandbox));
    }
    for source in sources {
        for consumer in CONSUMERS {
            let name = format!("{source:?}: depend on {}", consumer.0);
            step(&name, &|| depend(sandbox, source, consumer));
        }
        step(&format!("{source:?}: install {CLI}"), &|| install(workspace, sandbox, source));
    }
    println!("{summary}");
    ensure!(all_passed, "the install check failed");
    Ok(())
}

/// Packages the published crates, and puts them on offer.
fn package(workspace: &Workspace, sandbox: &Sandbox) -> Result<()> {
    // Cargo would build the codecs anew for each crate. The later steps build each package once.
    let mut command = sandbox.users_cargo("package --workspace --locked --no-verify");
    run(command.current_dir(sandbox.repository()))?;
    for package in workspace.published() {
        let folder = sandbox.publish(package)?;
        for file in LICENCES.into_iter().chain(["README.md"]) {
            ensure!(folder.join(file).is_file(), "the package of {} lacks {file}", package.name);
        }
    }
    Ok(())
}

/// Checks a new project that depends on every library, so a file that a package lacks shows.
fn check_libraries(workspace: &Workspace, sandbox: &Sandbox) -> Result<()> {
    const NAME: &str = "every-library";
    run(sandbox.cargo("new --quiet --vcs none").arg(NAME))?;
    let project = sandbox.folder(NAME)?;
    let is_library = |package: &&Package| package.is_library || package.name == "rdpgfx-c";
    let libraries = workspace.published().filter(is_library);
    let mut add = sandbox.cargo("add --quiet");
    run(add.args(libraries.map(|package| &package.name)).current_dir(&project))?;
    run(sandbox.cargo("check").current_dir(&project))
}

/// Builds and runs a new project with one dependency.
fn depend(sandbox: &Sandbox, source: Source, consumer: (&str, &str, &str)) -> Result<()> {
    let (dependency, program, expected) = consumer;
    let name = format!("{dependency}-from-{source:?}").to_lowercase();
    run(sandbox.cargo("new --quiet --vcs none").arg(&name))?;
    let project = sandbox.folder(&name)?;
    let mut add = sandbox.cargo("add --quiet");
    run(add.arg(dependency).args(arguments(sandbox, source)).current_dir(&project))?;
    fs::write(project.join("src/main.rs"), program)?;
    let printed = output(sandbox.cargo("run").current_dir(&project))?;
    ensure!(printed.trim() == expected, "{name} printed {printed:?}, not {expected:?}");
    Ok(())
}

fn install(workspace: &Workspace, sandbox: &Sandbox, source: Source) -> Result<()> {
    let root = sandbox.folder(&format!("installed from {source:?}"))?;
    // A release build takes minutes longer, and an unoptimised demo longer still.
    let mut command = sandbox.cargo("install --debug --config profile.dev.opt-level=1 --root");
    run(command.arg(&root).arg(CLI).args(arguments(sandbox, source)))?;
    let program = root.join(format!("bin/rdpgfx{EXE_SUFFIX}"));
    program::check(&program, &root, &workspace.root.join("testvectors"))
        .context("the installed program does not work")
}

/// What tells `cargo add` and `cargo install` where to look.
fn arguments(sandbox: &Sandbox, source: Source) -> Vec<String> {
    match source {
        Source::Packages => Vec::new(),
        Source::Git => vec!["--git".into(), sandbox.repository_url()],
    }
}
