//! The corpus: recordings, pictures and packets.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rdpgfx_capture::{Content, Reader, RecordReader};
use rdpgfx_pixels::{ImageBuf, Point, Size};
use rdpgfx_rfx::wire::{Block, Blocks};

/// The folder that `RDPGFX_CORPUS` names.
pub(crate) struct Corpus(PathBuf);

/// One codec message, and where its corner goes.
pub(crate) struct Update {
    pub(crate) origin: Point,
    pub(crate) message: Vec<u8>,
}

/// A stream of one codec's messages, held in memory.
pub(crate) struct Recording {
    pub(crate) size: Size,
    pub(crate) updates: Vec<Update>,
}

impl Corpus {
    pub(crate) fn find() -> Result<Self> {
        rdpgfx_testkit::corpus()
            .map(Self)
            .context("set RDPGFX_CORPUS to the corpus: the folder with recordings/ and screens/")
    }

    /// A picture of `screens/`, such as `"explorer/frame-000001.png"`.
    pub(crate) fn screen(&self, name: &str) -> ImageBuf {
        self.picture(&format!("screens/{name}"))
    }

    /// Any picture, such as `"bitmaps/start-54x44.png"`.
    pub(crate) fn picture(&self, name: &str) -> ImageBuf {
        rdpgfx_testkit::load_picture(self.0.join(name))
    }

    /// Where any file or folder is.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// The bytes of any file.
    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        rdpgfx_testkit::read(self.0.join(name))
    }

    /// The names of the pictures in `screens/` and its folders that begin with `prefix`, in order.
    pub(crate) fn screen_names(&self, prefix: &str) -> Result<Vec<String>> {
        let screens = self.0.join("screens");
        let mut names = Vec::new();
        list_pictures(&screens, "", &mut names)?;
        names.retain(|name| name.starts_with(prefix));
        ensure!(!names.is_empty(), "no picture matches {}*", screens.join(prefix).display());
        names.sort();
        Ok(names)
    }

    /// The names of the files in `folder` that end in `suffix`, without it, in order.
    pub(crate) fn names(&self, folder: &str, suffix: &str) -> Result<Vec<String>> {
        let folder = self.0.join(folder);
        let mut names = Vec::new();
        for entry in folder.read_dir().with_context(|| format!("listing {}", folder.display()))? {
            let name = entry?.file_name().display().to_string();
            names.extend(name.strip_suffix(suffix).map(str::to_owned));
        }
        ensure!(!names.is_empty(), "{} has no {suffix} file", folder.display());
        names.sort();
        Ok(names)
    }

    /// The records of a `.gfx`, `.bulk` or `.packets` file, such as `"bulk/login.packets"`.
    pub(crate) fn records(&self, name: &str) -> Result<Vec<Vec<u8>>> {
        let path = self.0.join(name);
        read_records(&path).with_context(|| format!("reading {}", path.display()))
    }

    /// The RemoteFX messages of the dump `recordings/NAME.pcap`.
    pub(crate) fn remotefx_recording(&self, name: &str) -> Result<Recording> {
        let path = self.0.join(format!("recordings/{name}.pcap"));
        read_remotefx_dump(&path).with_context(|| format!("reading {}", path.display()))
    }
}

fn list_pictures(folder: &Path, prefix: &str, names: &mut Vec<String>) -> Result<()> {
    for entry in folder.read_dir().with_context(|| format!("listing {}", folder.display()))? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            list_pictures(&entry.path(), &format!("{name}/"), names)?;
        } else if name.ends_with(".png") {
            names.push(name);
        }
    }
    Ok(())
}

pub(crate) fn read_records(path: &Path) -> Result<Vec<Vec<u8>>> {
    let mut reader = RecordReader::new(File::open(path)?);
    let mut records = Vec::new();
    while let Some(record) = reader.next_record()? {
        records.push(record.data.to_vec());
    }
    Ok(records)
}

fn read_remotefx_dump(path: &Path) -> Result<Recording> {
    let mut reader = Reader::new(File::open(path)?)?;
    let mut updates = Vec::new();
    while let Some(message) = reader.next_message()? {
        if let Content::SurfaceBits(bits) = message.content {
            updates.push(Update { origin: bits.destination.origin(), message: bits.data.to_vec() });
        }
    }
    let mut blocks = updates.iter().flat_map(|update| Blocks::new(&update.message));
    let size = blocks.find_map(|block| match block {
        Ok(Block::Channels(size)) => Some(size),
        _ => None,
    });
    Ok(Recording { size: size.context("no CHANNELS block gives the size")?, updates })
}
