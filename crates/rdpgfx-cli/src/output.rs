//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};
use rdpgfx::{Image, picture};
use same_file::Handle;
use tempfile::TempPath;

use crate::console::WrongCall;
use crate::interrupt;

/// As many symbolic links as Linux follows in one path.
const MAX_LINKS: u32 = 40;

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
        let target = resolve(path).map_err(|error| write_error(error, path))?;
        if names_folder(path) {
            bail!(WrongCall(format!("{} is a folder; give -o a file's name", path.display())));
        }
        if is_write_protected(&target) {
            bail!(
                "{} is write-protected; allow writing to it, or choose another -o",
                path.display()
            );
        }
        Self::open(path, target).map_err(|error| write_error(error, path))
    }

    fn open(path: &Path, target: PathBuf) -> io::Result<Self> {
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|about| !about.is_file()) {
            let file = File::options().write(true).open(target)?;
            return Ok(Self { file, path: path.into(), rename: None });
        }
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let mut temporary_files = interrupt::temporary_files();
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".rdpgfx-")
            .make_in(folder, |name| File::create_new(name))?
            .into_parts();
        temporary_files.push(temporary.to_path_buf());
        drop(temporary_files);
        if let Some(about) = existing {
            file.set_permissions(about.permissions())?;
        }
        Ok(Self { file, path: path.into(), rename: Some((temporary, target)) })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| write_error(error, &self.path))
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// A file without a name. It lies beside the output, as the temporary folder may be in memory.
    pub(crate) fn spool(&self) -> Result<File> {
        let folder = self.rename.as_ref().and_then(|(_, target)| target.parent());
        let spool = folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in);
        spool.map_err(|error| write_error(error, &self.path))
    }

    pub(crate) fn commit(self) -> Result<()> {
        if !interrupt::is_deferred() {
            interrupt::end_if_signalled();
        }
        drop(self.file);
        let Some((temporary, target)) = self.rename else { return Ok(()) };
        let mut temporary_files = interrupt::temporary_files();
        temporary_files.retain(|name| *name != *temporary);
        temporary.persist(target).map_err(|failure| write_error(failure.error, &self.path))
    }
}

/// A rename asks only the folder's permission, and root may open anything, so both are checked.
fn is_write_protected(path: &Path) -> bool {
    let Some(about) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return false };
    let is_denied = |error: io::Error| error.kind() == io::ErrorKind::PermissionDenied;
    about.permissions().readonly() || File::options().write(true).open(path).is_err_and(is_denied)
}

/// Where `path` leads once its missing folders are made, with every symbolic link followed.
/// Checking and writing both go by this, so they cannot disagree about `new/../a.gfx`.
pub(crate) fn resolve(path: &Path) -> io::Result<PathBuf> {
    follow_links(path, &mut 0)
}

fn follow_links(path: &Path, links: &mut u32) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    if absolute.exists() {
        // A pipe behind /dev/stdout has no name of its own.
        return Ok(fs::canonicalize(&absolute).unwrap_or(absolute));
    }
    let mut resolved = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            resolved.pop();
            continue;
        }
        resolved.push(component);
        if let Ok(link) = fs::read_link(&resolved) {
            *links += 1;
            if *links > MAX_LINKS {
                return Err(io::Error::other("too many levels of symbolic links"));
            }
            resolved.pop();
            resolved = follow_links(&resolved.join(link), links)?;
        }
    }
    Ok(resolved)
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether `path` leads to a folder, or ends in a slash.
pub(crate) fn names_folder(path: &Path) -> bool {
    resolve(path).is_ok_and(|target| target.is_dir())
        || path.to_string_lossy().ends_with(std::path::is_separator)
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
    let target = resolve(output).map_err(|error| write_error(error, output))?;
    let name = fs::canonicalize(&target).ok();
    let file = if is_dash(output) { Handle::stdout().ok() } else { identity(&target) };
    let is_output = |input: &Path| {
        if is_dash(input) {
            // A terminal or socket may well be both.
            let is_file = |it: &Handle| it.as_file().metadata().is_ok_and(|about| about.is_file());
            return file.is_some() && Handle::stdin().ok().filter(is_file) == file;
        }
        (name.is_some() && fs::canonicalize(input).ok() == name)
            || (file.is_some() && identity(input) == file)
    };
    if inputs.iter().any(|input| is_output(input.as_ref())) {
        let name = output.display();
        bail!(WrongCall(format!("writing {name} would overwrite the input; choose another -o")));
    }
    Ok(())
}

/// What all hard links to a file share. A pipe is not opened, as that could block.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}
