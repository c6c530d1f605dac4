//! The corpus and its files.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io, thread};

use rdpgfx_pixels::{ImageBuf, PixelFormat, Size};

const CORPUS_FOLDERS: [&str; 2] = ["recordings", "screens"];

pub(crate) fn workspace_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The folder that `RDPGFX_CORPUS` names. Without one, says that the test is skipped.
///
/// Cargo runs each test in its own crate's folder, so a relative path counts from the workspace.
///
/// # Panics
/// If the variable is set to anything but a corpus: a typing mistake must not pass as a skip.
pub fn corpus() -> Option<PathBuf> {
    let Some(value) = env::var_os("RDPGFX_CORPUS").filter(|value| !value.is_empty()) else {
        let thread = thread::current();
        let test = thread.name().unwrap_or("a test");
        // The test harness would hide the output of `eprintln!`.
        writeln!(io::stderr(), "skipped {test}: RDPGFX_CORPUS is not set").ok();
        return None;
    };
    let folder = workspace_root().join(value);
    for part in CORPUS_FOLDERS {
        assert!(folder.join(part).is_dir(), "RDPGFX_CORPUS: no {part}/ in {}", folder.display());
    }
    Some(folder)
}

/// The bytes of a file.
#[track_caller]
pub fn read(path: impl AsRef<Path>) -> Vec<u8> {
    match fs::read(&path) {
        Ok(bytes) => bytes,
        Err(error) => panic!("cannot read {}: {error}", path.as_ref().display()),
    }
}

/// A picture file, as [`PixelFormat::Bgrx`].
#[track_caller]
pub fn load_picture(path: impl AsRef<Path>) -> ImageBuf {
    let picture = match image::open(&path) {
        Ok(picture) => picture.into_rgb8(),
        Err(error) => panic!("cannot load {}: {error}", path.as_ref().display()),
    };
    let data = picture.pixels().flat_map(|pixel| [pixel[2], pixel[1], pixel[0], u8::MAX]).collect();
    ImageBuf::from_vec(data, Size::new(picture.width(), picture.height()), PixelFormat::Bgrx)
        .expect("a picture holds all of its rows")
}

/// Splits `data` into records, each of which follows its length as a little-endian `u32`.
///
/// # Panics
/// If the last record is cut short.
#[track_caller]
pub fn records(mut data: &[u8]) -> Vec<&[u8]> {
    let mut records = Vec::new();
    while !data.is_empty() {
        let split = data
            .split_first_chunk()
            .and_then(|(length, rest)| rest.split_at_checked(u32::from_le_bytes(*length) as usize));
        let Some((record, rest)) = split else { panic!("record {} is cut short", records.len()) };
        records.push(record);
        data = rest;
    }
    records
}

#[cfg(test)]
mod tests {
    use super::records;

    #[test]
    fn records_may_be_empty() {
        assert_eq!(records(&[2, 0, 0, 0, 7, 8, 0, 0, 0, 0]), [&[7, 8][..], &[]]);
    }

    #[test]
    #[should_panic(expected = "record 1 is cut short")]
    fn a_short_record_fails() {
        records(&[0, 0, 0, 0, 2, 0, 0, 0, 7]);
    }
}
