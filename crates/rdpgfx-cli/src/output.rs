//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rdpgfx::{Image, picture};
use tempfile::TempPath;

use crate::console::WrongCall;

/// Written under a temporary name, which is deleted unless [`commit`](Self::commit) is reached.
#[derive(Debug)]
pub(crate) struct OutputFile {
    file: File,
    path: PathBuf,
    /// The temporary name and the final one. A device or pipe has neither.
    rename: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        refuse_standard_output(path)?;
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            bail!(WrongCall(format!("{} is a folder; give -o a file's name", path.display())));
        }
        Self::open(path).map_err(|error| write_error(error, path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|about| !about.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok(Self { file, path: path.into(), rename: None });
        }
        // Replace the file that a link points to, not the link.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".rdpgfx-")
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        if let Some(about) = existing {
            file.set_permissions(about.permissions())?;
        }
        Ok(Self { file, path: path.into(), rename: Some((temporary, target)) })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| write_error(error, &self.path))
    }

    pub(crate) fn commit(self) -> Result<()> {
        drop(self.file);
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        temporary.persist(target).map_err(|failure| write_error(failure.error, &self.path))
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Keeps `-o -` from making a file of that name.
pub(crate) fn refuse_standard_output(path: &Path) -> Result<()> {
    if is_dash(path) {
        bail!(WrongCall("only video goes to standard output; give a name in place of -".into()));
    }
    Ok(())
}

/// In either case.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}

pub(crate) fn write_error(error: io::Error, path: &Path) -> anyhow::Error {
    let remedy = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "; free some space",
        io::ErrorKind::BrokenPipe => "; see why the program that reads it stopped",
        _ => "; choose another place for the output",
    };
    anyhow::anyhow!("cannot write {}: {error}{remedy}", path.display())
}

pub(crate) fn save_png(image: &Image<'_>, path: &Path) -> Result<()> {
    let mut png = Vec::new();
    picture::write_png(image, &mut png)
        .with_context(|| format!("cannot write {}", path.display()))?;
    let mut file = OutputFile::create(path)?;
    file.write(&png)?;
    file.commit()
}

/// Refuses an output that is one of the inputs, under whatever name.
pub(crate) fn protect_inputs(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        let name = output.display();
        bail!(WrongCall(format!("writing {name} would overwrite the input; choose another -o")));
    }
    Ok(())
}
