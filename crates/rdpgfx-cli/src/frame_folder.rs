//! A folder of numbered frames.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use rdpgfx::Image;

use crate::console::{Console, WrongCall, count};
use crate::output::{
    has_extension, names_folder, protect_inputs, refuse_standard_output, resolve, save_png,
    write_error,
};

/// Someone who gives such a name expects one file, not a folder of that name.
const FILE_EXTENSIONS: [&str; 49] = [
    "3gp", "7z", "apng", "avi", "avif", "bmp", "csv", "doc", "docx", "flv", "gfx", "gif", "gz",
    "h264", "heic", "htm", "html", "jpeg", "jpg", "json", "jxl", "m4v", "mkv", "mov", "mp4",
    "mpeg", "mpg", "ogv", "pcap", "pcapng", "pdf", "png", "pnm", "ppm", "ppt", "pptx", "rfx",
    "svg", "tar", "tgz", "tif", "tiff", "txt", "webm", "webp", "wmv", "xml", "yuv", "zip",
];

#[derive(Debug)]
pub(crate) struct FrameFolder {
    path: PathBuf,
    written: u64,
    /// Frames of an earlier run that this one has not replaced.
    stale: u64,
}

impl FrameFolder {
    /// Announces an earlier run's frames. The folder is made when the first frame is written.
    pub(crate) fn open(path: &Path, inputs: &[&Path], console: &Console) -> Result<Self> {
        let name = path.display();
        refuse_standard_output(path)?;
        let folder = resolve(path).map_err(|error| write_error(error, path))?;
        if folder.exists() && !folder.is_dir() {
            bail!(WrongCall(format!("{name} is not a folder; name a folder for the frames")));
        }
        // A script may name each recording's folder after it.
        let is_namesake = inputs.iter().any(|input| input.file_name() == path.file_name());
        let is_file_name = FILE_EXTENSIONS.iter().any(|it| has_extension(path, it));
        if is_file_name && !is_namesake && !names_folder(path) {
            bail!(WrongCall(format!(
                "{name} is a file's name, but frames go to a folder; name a folder (a final / makes \
                 any name one), or give `rdpgfx decode` a name that ends in .y4m or .mp4 for video, \
                 or in .png for one moment; `rdpgfx extract` writes .gfx"
            )));
        }
        let mut stale = 0;
        if folder.exists() {
            for entry in fs::read_dir(&folder).map_err(|error| write_error(error, path))?.flatten()
            {
                if entry.file_name().to_str().is_some_and(is_frame_name) {
                    protect_inputs(&entry.path(), inputs)?;
                    stale += 1;
                }
            }
        }
        if stale > 0 {
            let frames = count(stale, "frame");
            console.warn(format_args!("{name} holds {frames} already; new ones replace them"));
        }
        Ok(Self { path: path.into(), written: 0, stale })
    }

    pub(crate) fn write(&mut self, number: u64, image: &Image<'_>) -> Result<()> {
        let path = self.path.join(frame_name(number));
        let replaces = self.stale > 0 && resolve(&path).is_ok_and(|file| file.exists());
        save_png(image, &path)?;
        self.written += 1;
        self.stale -= u64::from(replaces);
        Ok(())
    }

    /// Says what the folder holds now.
    pub(crate) fn close(self, console: &Console) {
        let name = self.path.display();
        if self.written > 0 {
            console.note(format_args!("wrote {} to {name}", count(self.written, "frame")));
        }
        if self.stale > 0 {
            console.warn(format_args!(
                "{name} still holds {} of an earlier run; use an empty folder to keep runs apart",
                count(self.stale, "frame")
            ));
        }
    }
}

fn frame_name(number: u64) -> String {
    format!("frame-{number:06}.png")
}

fn is_frame_name(name: &str) -> bool {
    let number = name.strip_prefix("frame-").and_then(|rest| rest.strip_suffix(".png"));
    number.and_then(|number| number.parse().ok()).is_some_and(|number| frame_name(number) == name)
}
