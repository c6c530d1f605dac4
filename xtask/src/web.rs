//! `cargo xtask web` and `web-check`: the npm package and the player page.

mod build;
mod check;
mod tools;

use std::ffi::OsString;
use std::path::{self, Path};
use std::process::Stdio;

use anyhow::{Context, Result, bail, ensure};

pub(crate) use self::check::check;
use crate::workspace::Workspace;

const DEFAULT_PORT: u16 = 8080;

#[derive(Debug, PartialEq)]
enum Request<'a> {
    Write(&'a Path),
    Serve { port: u16 },
}

impl<'a> Request<'a> {
    fn parse(arguments: &'a [OsString]) -> Result<Self> {
        Ok(match arguments {
            [out, folder] if out == "--out" && !folder.is_empty() => Self::Write(folder.as_ref()),
            [serve] if serve == "--serve" => Self::Serve { port: DEFAULT_PORT },
            [serve, option, port] if serve == "--serve" && option == "--port" => {
                let number = port.to_str().and_then(|port| port.parse().ok());
                Self::Serve { port: number.with_context(|| format!("{port:?} is no port"))? }
            }
            _ => bail!("expected `web --out DIR` or `web --serve [--port N]`"),
        })
    }
}

pub(crate) fn web(workspace: &Workspace, arguments: &[OsString]) -> Result<()> {
    match Request::parse(arguments)? {
        Request::Write(folder) => {
            let tarball = build::build(workspace, &path::absolute(folder)?)?;
            println!("{}\n{}", tarball.with_file_name("index.html").display(), tarball.display());
            Ok(())
        }
        Request::Serve { port } => {
            let folder = workspace.target_folder.join("site");
            build::build(workspace, &folder)?;
            serve(workspace, &folder, port)
        }
    }
}

fn serve(workspace: &Workspace, folder: &Path, port: u16) -> Result<()> {
    let mut command = tools::installed(workspace, "esbuild");
    command.current_dir(folder).args([&format!("--serve=127.0.0.1:{port}"), "--servedir=."]);
    let mut server = command.stdin(Stdio::piped()).spawn().context("cannot start esbuild")?;
    // It serves until its input closes, and so never outlives us.
    let _input = server.stdin.take();
    ensure!(server.wait()?.success(), "cannot serve on port {port}: choose another with --port");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<OsString> {
        line.split_whitespace().map(OsString::from).collect()
    }

    #[test]
    fn a_call_either_writes_or_serves() {
        assert_eq!(Request::parse(&words("--out a")).unwrap(), Request::Write("a".as_ref()));
        assert_eq!(Request::parse(&words("--serve --port 1")).unwrap(), Request::Serve { port: 1 });
        for wrong in ["", "--out", "--serve --port 65536", "--out a --serve"] {
            assert!(Request::parse(&words(wrong)).is_err(), "{wrong}");
        }
    }
}
