//! Finding and loading the pictures to encode.

use std::fs;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow, ensure};
use rdpgfx::{ImageBuf, picture};

use crate::console::{Console, count};
use crate::input;
use crate::output::has_extension;

const EXTENSIONS: [&str; 8] = ["png", "bmp", "jpg", "jpeg", "ppm", "pgm", "pbm", "pnm"];

/// The files named, in order, with each folder replaced by its pictures in natural order.
pub(crate) fn list(inputs: &[PathBuf], console: &Console) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for input in inputs {
        let about = fs::metadata(input).map_err(|error| input::read_error(error, input))?;
        if about.is_dir() {
            files.extend(list_folder(input, console)?);
        } else {
            files.push(input.clone());
        }
    }
    Ok(files)
}

fn list_folder(folder: &Path, console: &Console) -> Result<Vec<PathBuf>> {
    let name = folder.display();
    let mut entries: Vec<_> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect())
        .map_err(|error| input::read_error(error, folder))?;
    entries.retain(|entry| !entry.as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(|entry| (natural_key(&entry.to_string_lossy()), entry.clone()));
    let (pictures, strays): (Vec<_>, Vec<_>) =
        entries.iter().map(|entry| folder.join(entry)).partition(|path| is_picture(path));
    if let Some(refusal) = strays.iter().find_map(|path| other_format(path)) {
        console.warn(refusal);
    }
    ensure!(
        !pictures.is_empty(),
        "{name} holds no PNG, BMP, JPEG or PNM picture; name a folder that does"
    );
    if let Some(first) = strays.first() {
        let (files, first) = (count(strays.len() as u64, "file"), first.display());
        console.warn(format_args!(
            "skipped {files} with no picture that can be read, starting with {first}"
        ));
    }
    Ok(pictures)
}

/// A file that is only named like a picture counts too: it is a lost frame, not a stray file.
fn is_picture(path: &Path) -> bool {
    let by_content = || {
        let mut head = Vec::new();
        let read = fs::File::open(path).and_then(|file| file.take(32).read_to_end(&mut head));
        read.is_ok() && picture::is_picture(&head)
    };
    path.is_file() && (EXTENSIONS.iter().any(|known| has_extension(path, known)) || by_content())
}

/// Why a file is refused, if it is a picture of a format that is not read.
fn other_format(path: &Path) -> Option<Error> {
    let file = path.is_file().then(|| fs::File::open(path))?.ok()?;
    let error = picture::read(BufReader::new(file), 0).err()?;
    matches!(error, picture::Error::UnsupportedFormat { .. }).then(|| explain(error, path))
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum NamePart {
    /// Without leading zeros, so that the longer number is the greater.
    Number {
        length: usize,
        digits: Vec<u8>,
    },
    Text(Vec<u8>),
}

/// Puts `frame2` before `Frame10`, and `shot.png` before `shot (2).png`.
fn natural_key(name: &str) -> Vec<NamePart> {
    let name = name.to_lowercase();
    let parts = name.rsplit_once('.').filter(|(_, end)| end.chars().all(char::is_alphabetic));
    let name = parts.map_or(&name[..], |(stem, _)| stem);
    let runs = name.as_bytes().chunk_by(|a, b| {
        a.is_ascii_digit() && b.is_ascii_digit()
            || a.is_ascii_alphabetic() && b.is_ascii_alphabetic()
    });
    runs.map(|run| {
        if !run[0].is_ascii_digit() {
            return NamePart::Text(run.to_vec());
        }
        let digits: Vec<u8> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
        NamePart::Number { length: digits.len(), digits }
    })
    .collect()
}

pub(crate) fn load(path: &Path, max_pixels: u64) -> Result<ImageBuf> {
    let picture = if path.is_file() {
        picture::read(BufReader::new(input::open(path)?), max_pixels)
    } else {
        // A pipe cannot seek.
        picture::read(Cursor::new(input::payload(path)?), max_pixels)
    };
    picture.map_err(|error| explain(error, path))
}

fn explain(error: picture::Error, path: &Path) -> Error {
    let remedy = match error {
        picture::Error::Io(error) => return input::read_error(error, path),
        picture::Error::TooLarge { .. } => "--max-pixels raises it",
        picture::Error::UnknownFormat => "save it as one of those",
        picture::Error::Empty | picture::Error::Truncated => "copy or save it again",
        _ => "save it as PNG",
    };
    anyhow!("cannot read {}: {error}; {remedy}", path.display())
}

#[cfg(test)]
mod tests {
    use super::natural_key;

    #[test]
    fn numbers_sort_by_value_whatever_their_length_and_letters_ignore_case() {
        let names = [
            "9.png",
            "a1",
            "A2",
            "a003",
            "a10",
            "a10-2",
            "a10-11",
            "a99999999999999999999999",
            "b.png",
            "b (2).png",
        ];
        assert!(names.is_sorted_by_key(|name| natural_key(name)));
    }
}
