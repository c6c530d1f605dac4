//! The commands, one to a file.

mod bench;
mod compress;
mod decode;
mod decompress;
mod demo;
mod encode;
mod extract;
mod inspect;

use anyhow::Result;
use clap::Subcommand;

use crate::Environment;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Demo(demo::Demo),
    Decode(decode::Decode),
    Encode(encode::Encode),
    Compress(compress::Compress),
    Decompress(decompress::Decompress),
    Extract(extract::Extract),
    Inspect(inspect::Inspect),
    Bench(bench::Bench),
}

impl Command {
    pub(crate) fn run(self, env: &Environment) -> Result<()> {
        match self {
            Self::Demo(command) => command.run(env),
            Self::Decode(command) => command.run(env),
            Self::Encode(command) => command.run(env),
            Self::Compress(command) => command.run(env),
            Self::Decompress(command) => command.run(env),
            Self::Extract(command) => command.run(env),
            Self::Inspect(command) => command.run(env),
            Self::Bench(command) => command.run(env),
        }
    }
}
