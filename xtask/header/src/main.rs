//! Prints the C header of the crate in the folder that is given.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::{env, io};

use anyhow::{Context, Error, Result};
use cbindgen::{Builder, Config};

fn main() -> Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).context("usage: xtask-header CRATE")?);
    let config = Config::from_file(folder.join("cbindgen.toml")).map_err(Error::msg)?;
    let builder = Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    builder.generate()?.write(io::stdout().lock());
    Ok(())
}
