//! Finding and loading the pictures to encode.

use std::fs;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use rdpgfx::{ImageBuf, picture};

use crate::console::{Console, count};
use crate::input;

const EXTENSIONS: [&str; 8] = ["png", "bmp", "jpg", "jpeg", "ppm", "pgm", "pbm", "pnm"];

/// The files named, in order, with each folder replaced by its pictures in natural order.
pub(crate) fn list(inputs: &[PathBuf], console: &Console) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for input in inputs {
        let about =
            fs::metadata(input).with_context(|| format!("cannot open {}", input.display()))?;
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
        .with_context(|| format!("cannot list {name}"))?;
    entries.retain(|entry| !entry.as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(|entry| (natural_key(&entry.to_string_lossy()), entry.clone()));
    let (pictures, strays): (Vec<_>, Vec<_>) =
        entries.iter().map(|entry| folder.join(entry)).partition(|path| is_picture(path));
    ensure!(
        !pictures.is_empty(),
        "{name} holds no PNG, BMP, JPEG or PNM picture; name a folder that does"
    );
    if let Some(first) = strays.first() {
        let (files, first) = (count(strays.len() as u64, "file"), first.display());
        console.warn(format_args!("skipped {files} with no picture, starting with {first}"));
    }
    Ok(pictures)
}

/// A file that is only named like a picture counts too: it is a lost frame, not a stray file.
fn is_picture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let by_content = || {
        let mut head = Vec::new();
        let read = fs::File::open(path).and_then(|file| file.take(16).read_to_end(&mut head));
        read.is_ok() && picture::is_picture(&head)
    };
    path.is_file()
        && (EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) || by_content())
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

/// Puts `frame2` before `Frame10`.
fn natural_key(name: &str) -> Vec<NamePart> {
    let name = name.to_lowercase();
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
    picture
        .map_err(|error| match error {
            picture::Error::TooLarge { .. } => anyhow!("{error}; --max-pixels raises it"),
            picture::Error::UnknownFormat => anyhow!("{error}; save it as one of those"),
            _ => error.into(),
        })
        .with_context(|| format!("cannot read {}", path.display()))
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
            "b",
        ];
        assert!(names.is_sorted_by_key(|name| natural_key(name)));
    }
}
