//! `cargo xtask c-library`: the header, the libraries, the pkg-config file and the examples.

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path};

use anyhow::{Context, Result, bail, ensure};

use super::header::{CRATE, HEADER};
use crate::workspace::{Workspace, run};

const RELEASE_BUILD: &str = "build --release --package rdpgfx-c";
/// The dev profile, with the features of the command's own tests, so that CI compiles no codec again.
pub(super) const DEV_BUILD: &str =
    "build --package rdpgfx-c --package rdpgfx-cli --package rdpgfx-testkit";
pub(super) const EXAMPLES: &str = "share/rdpgfx/examples";
/// The name in the library itself, from the crate's `build.rs`, and the name that linkers seek.
pub(super) const SHARED: [&str; 2] = if cfg!(target_os = "macos") {
    ["librdpgfx.0.dylib", "librdpgfx.dylib"]
} else {
    ["librdpgfx.so.0", "librdpgfx.so"]
};
/// What OpenH264 and Rust's standard library need.
const PRIVATE_LIBRARIES: &str =
    if cfg!(target_os = "macos") { "-lc++ -liconv" } else { "-lstdc++ -lm -ldl -lpthread" };

pub(crate) fn library(workspace: &Workspace, arguments: &[OsString]) -> Result<()> {
    let (is_dev, arguments) = match arguments {
        [option, rest @ ..] if option == "--dev" => (true, rest),
        _ => (false, arguments),
    };
    let prefix = match arguments {
        [option, prefix] if option == "--prefix" && !prefix.is_empty() => path::absolute(prefix)?,
        _ => bail!("usage: cargo xtask c-library [--dev] --prefix DIR"),
    };
    ensure!(cfg!(unix), "c-library installs on Unix; elsewhere, build the crate rdpgfx-c");
    let (build, profile) = if is_dev { (DEV_BUILD, "debug") } else { (RELEASE_BUILD, "release") };
    run(&mut workspace.cargo(build))?;
    install(workspace, &workspace.target_folder.join(profile), &prefix)
}

/// Installs the libraries that Cargo has put in `built`.
pub(super) fn install(workspace: &Workspace, built: &Path, prefix: &Path) -> Result<()> {
    let [shared, link] = SHARED;
    let lib = prefix.join("lib");
    copy(&workspace.root.join(HEADER), &prefix.join("include/rdpgfx.h"))?;
    copy(&built.join("librdpgfx_c.a"), &lib.join("librdpgfx.a"))?;
    copy(&built.join(link.replace("rdpgfx", "rdpgfx_c")), &lib.join(shared))?;
    #[cfg(unix)]
    std::os::unix::fs::symlink(shared, vacate(&lib.join(link))?)?;
    for example in ["client.c", "server.c"] {
        let source = workspace.root.join(CRATE).join("examples").join(example);
        copy(&source, &prefix.join(EXAMPLES).join(example))?;
    }
    let prefix = prefix.to_str().context("pkg-config needs a prefix in UTF-8")?;
    Ok(fs::write(vacate(&lib.join("pkgconfig/rdpgfx.pc"))?, pkg_config(prefix))?)
}

fn pkg_config(prefix: &str) -> String {
    let escape = |it: char| if " \t\\\"'#".contains(it) { format!("\\{it}") } else { it.into() };
    let prefix: String = prefix.chars().map(escape).collect();
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "prefix={prefix}\nincludedir=${{prefix}}/include\nlibdir=${{prefix}}/lib\n\n\
         Name: rdpgfx\nDescription: The graphics half of RDP\nVersion: {version}\n\
         Cflags: -I${{includedir}}\nLibs: -L${{libdir}} -lrdpgfx\nLibs.private: {PRIVATE_LIBRARIES}\n"
    )
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    fs::copy(from, vacate(to)?).with_context(|| format!("cannot install {}", to.display()))?;
    Ok(())
}

/// Makes room for a file. Writing over a library would crash the programs that have it mapped.
fn vacate(path: &Path) -> Result<&Path> {
    let context = || format!("cannot install {}", path.display());
    fs::create_dir_all(path.parent().with_context(context)?).with_context(context)?;
    if path.symlink_metadata().is_ok() {
        fs::remove_file(path).with_context(context)?;
    }
    Ok(path)
}
