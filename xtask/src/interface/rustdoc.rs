//! rustdoc's JSON, from a stable toolchain.

use std::ffi::OsString;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Error, Result, ensure};
use public_api::{Builder, PublicApi};
use serde_json::Value;

use crate::package::Package;
use crate::undecided::Undecided;
use crate::workspace::{Workspace, output, read_text};

/// The version of the JSON that the snapshots come from, and a Rust that writes it.
const FORMAT: u64 = 57;
const RUST: &str = "1.95";
/// Names the real rustdoc, while this program stands in for it.
const REAL_RUSTDOC: &str = "XTASK_REAL_RUSTDOC";

/// Runs rustdoc with its unstable options unlocked, if Cargo started this program as rustdoc.
///
/// Setting `RUSTC_BOOTSTRAP` for all of Cargo would rebuild the dependencies, there and back.
pub(crate) fn stand_in_for_rustdoc(arguments: &[OsString]) -> Option<Result<()>> {
    let mut rustdoc = Command::new(env::var_os(REAL_RUSTDOC)?);
    let status = rustdoc.args(arguments).env("RUSTC_BOOTSTRAP", "1").status();
    Some(status.context("cannot start rustdoc").and_then(|status| {
        ensure!(status.success(), "rustdoc failed ({status})");
        Ok(())
    }))
}

pub(super) struct Rustdoc<'a> {
    workspace: &'a Workspace,
    /// As last seen.
    format: u64,
}

impl<'a> Rustdoc<'a> {
    pub(super) fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, format: FORMAT }
    }

    /// The public items of `package` with only `features`, and the JSON that they are from.
    pub(super) fn read(&mut self, package: &Package, features: &str) -> Result<(PublicApi, Value)> {
        let folder = self.workspace.target_folder.join("interface");
        let path = folder.join(format!("doc/{}.json", package.name.replace('-', "_")));
        if path.exists() {
            fs::remove_file(&path)?;
        }
        let selection = package.with_only(features);
        let json = "-Z unstable-options --output-format json --cap-lints allow";
        let mut cargo =
            self.workspace.cargo(&format!("rustdoc --quiet --lib {selection} -- {json}"));
        // Apart from the HTML pages, which Cargo would delete, but with the same dependencies.
        cargo.env("CARGO_TARGET_DIR", folder);
        cargo.env("CARGO_BUILD_BUILD_DIR", &self.workspace.target_folder);
        cargo.env(REAL_RUSTDOC, env::var_os("RUSTDOC").unwrap_or_else(|| "rustdoc".into()));
        output(cargo.env("RUSTDOC", env::current_exe()?))?;

        let json: Value = serde_json::from_str(&read_text(&path)?)?;
        self.format = json["format_version"].as_u64().context("rustdoc's JSON has no version")?;
        Ok((Builder::from_rustdoc_json(path).omit_blanket_impls(true).build()?, json))
    }

    /// Why a failure may be the toolchain's doing, if it may.
    pub(super) fn doubt(&self) -> Option<Undecided> {
        let found = self.format;
        (found != FORMAT).then(|| {
            Undecided(format!(
                "this rustdoc's JSON is version {found}, not {FORMAT}: use Rust {RUST}"
            ))
        })
    }

    pub(super) fn qualify(&self, error: Error) -> Error {
        match self.doubt() {
            Some(doubt) => error.context(doubt),
            None => error,
        }
    }
}
