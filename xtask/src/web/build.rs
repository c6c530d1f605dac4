//! Builds the WebAssembly, the package around it, and the page.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use super::tools::{self, TARGET, npm};
use crate::manifests::LICENCES;
use crate::workspace::{Workspace, output, read_text, run};

const PACKAGE: &str = "rdpgfx-web";
const PROFILE: &str = "web";
const WASM: &str = "rdpgfx.wasm";

/// Writes the page and the package's tarball into `out`, and returns the tarball's path.
pub(super) fn build(workspace: &Workspace, out: &Path) -> Result<PathBuf> {
    tools::require_for_building(workspace)?;
    fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    run(&mut npm(
        workspace,
        "ci --include=dev --ignore-scripts --no-audit --no-fund --prefer-offline",
    ))?;
    let dist = tools::crate_folder(workspace).join("dist");
    if dist.exists() {
        fs::remove_dir_all(&dist)?;
    }

    binding(workspace, &dist.join("binding"))?;
    let package = dist.join("package");
    run(&mut npm(workspace, "run --silent build:package"))?;
    copy(&dist.join("binding/binding_bg.wasm"), &package.join(WASM))?;
    let tarball = pack(workspace, &package, out)?;

    run(&mut npm(workspace, "run --silent build:page"))?;
    copy(&package.join(WASM), &out.join(WASM))?;
    for file in fs::read_dir(dist.join("page"))? {
        let file = file?;
        copy(&file.path(), &out.join(file.file_name()))?;
    }
    Ok(tarball)
}

fn binding(workspace: &Workspace, folder: &Path) -> Result<()> {
    // Named here and not in Cargo.toml, so that native builds link no shared library.
    let kind = "--crate-type cdylib";
    let mut cargo = workspace
        .cargo(&format!("rustc -p {PACKAGE} --target {TARGET} --profile {PROFILE} {kind}"));
    // This outranks RUSTFLAGS, which would otherwise displace the SIMD.
    run(cargo.env("CARGO_ENCODED_RUSTFLAGS", "-C\x1ftarget-feature=+simd128"))?;
    let module = workspace.target_folder.join(TARGET).join(PROFILE).join("rdpgfx_web.wasm");
    run(workspace
        .cargo("run --package xtask-bindgen --features generator --")
        .arg(module)
        .arg(folder))
}

fn pack(workspace: &Workspace, package: &Path, out: &Path) -> Result<PathBuf> {
    let source = tools::crate_folder(workspace).join("package");
    let own = workspace.packages.iter().find(|it| it.name == PACKAGE).context(PACKAGE)?;
    let mut manifest: Value = serde_json::from_str(&read_text(&source.join("manifest.json"))?)?;
    manifest["version"] = own.version.as_str().into();
    fs::write(package.join("package.json"), format!("{manifest:#}\n"))?;
    copy(&source.join("README.md"), &package.join("README.md"))?;
    for licence in LICENCES {
        copy(&workspace.root.join(licence), &package.join(licence))?;
    }
    output(npm(workspace, "pack --silent --pack-destination").arg(out).current_dir(package))?;
    Ok(out.join(format!("rdpgfx-{}.tgz", own.version)))
}

pub(super) fn copy(from: &Path, to: &Path) -> Result<()> {
    let context = || format!("cannot copy {} to {}", from.display(), to.display());
    fs::copy(from, to).map(drop).with_context(context)
}
