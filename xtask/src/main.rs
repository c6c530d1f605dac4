//! The workspace's checks, cross-checks and benchmark, as `cargo xtask`.

#![forbid(unsafe_code)]

mod alone;
mod c;
mod cross;
mod cycles;
mod fuzz;
mod install;
mod interface;
mod layers;
mod links;
mod manifests;
mod newest_freerdp;
mod package;
mod peers;
mod snapshots;
mod steps;
mod undecided;
mod verify;
mod web;
mod workspace;

use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::{Result, bail};

use workspace::Workspace;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  verify [STEP...]  Run every check, or only the steps named:
                    format, clippy, check, layering, manifests, docs, released, interface,
                    tests, alone
  fixtures          Regenerate every snapshot: the tests' and the public interface's
  snapshots [CRATE...]
                    Regenerate only the tests', for every crate or those named
  interface [CRATE...]
                    Regenerate only the public interface's, for every crate or those named
  install-check     Package the crates, then install and use them outside the checkout
  web --out DIR     Write the player page and the npm package
  web --serve [--port N]
                    Build the page, and serve it on 127.0.0.1:8080
  web-check         Lint both, test the installed package, and drive the page in Chromium
  c-library [--dev] --prefix DIR
                    Install the C library, its header, pkg-config file and examples
  c-header          Regenerate the C header
  c-check [STEP...] Check the C library, or only the steps named: header, lint, programs
  cross             Run the tests on ARM under qemu, and check for Windows and macOS
  interop [ARGS]    Cross-check with the installed FreeRDP, Debian's newest, and IronRDP
  bench [ARGS]      Measure speed beside FreeRDP and IronRDP
  fuzz [SECONDS] [TARGET...]
                    Fuzz every target, or those named, for 300 seconds each

RDPGFX_CORPUS names a folder of real streams to check as well.";

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    match interface::stand_in_for_rustdoc(&arguments).unwrap_or_else(|| dispatch(&arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn dispatch(arguments: &[OsString]) -> Result<()> {
    let Some((command, rest)) = arguments.split_first() else { bail!("no command\n\n{USAGE}") };
    match command.to_str() {
        Some("verify") => verify::verify(&Workspace::load()?, rest),
        Some("fixtures") if rest.is_empty() => {
            let workspace = Workspace::load()?;
            interface::regenerate(&workspace, &[])?;
            snapshots::regenerate(&workspace, &[])
        }
        Some("snapshots") => snapshots::regenerate(&Workspace::load()?, rest),
        Some("interface") => interface::regenerate(&Workspace::load()?, rest),
        Some("install-check") if rest.is_empty() => install::check(&Workspace::load()?),
        Some("web") => web::web(&Workspace::load()?, rest),
        Some("web-check") if rest.is_empty() => web::check(&Workspace::load()?),
        Some("c-library") => c::library(&Workspace::load()?, rest),
        Some("c-header") if rest.is_empty() => c::header(&Workspace::load()?),
        Some("c-check") => c::check(&Workspace::load()?, rest),
        Some("cross") if rest.is_empty() => cross::check(&Workspace::load()?),
        Some("interop") => peers::interop(&Workspace::load()?, rest),
        Some("bench") => peers::bench(&Workspace::load()?, rest),
        Some("fuzz") => fuzz::fuzz(&Workspace::load()?, rest),
        Some("help" | "--help" | "-h") => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("cannot run {arguments:?}\n\n{USAGE}"),
    }
}
