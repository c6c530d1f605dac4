//! What the server shows.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use rdpgfx_pixels::{ImageBuf, PixelFormat, Size};
use rdpgfx_scene::Scene;

use crate::FRAME_TIME;

const SCENE_SIZE: Size = Size::new(1280, 720);
const MOST_PICTURE_BYTES: u64 = 512 << 20;
const PICTURE_TIME: Duration = Duration::from_secs(2);

pub(crate) enum Source {
    Scene(Scene),
    Pictures { files: Vec<PathBuf>, first_size: Size },
}

/// What one client is being shown.
#[derive(Default)]
pub(crate) struct Frame {
    pub(crate) picture: ImageBuf,
    number: Option<u128>,
}

impl Source {
    /// The pictures in `folder`, or else the demo scene.
    pub(crate) fn new(folder: Option<&Path>) -> Result<Self> {
        let Some(folder) = folder else { return Ok(Self::Scene(Scene::new(SCENE_SIZE)?)) };
        let mut files = fs::read_dir(folder)
            .and_then(|entries| {
                entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>()
            })
            .with_context(|| format!("cannot read {}", folder.display()))?;
        files.retain(|file| {
            let hidden =
                file.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
            !hidden && ImageFormat::from_path(file).is_ok_and(|format| format.reading_enabled())
        });
        files.sort();
        let none = || format!("{} has no PNG, JPEG, BMP or PPM file", folder.display());
        let first_size = load(files.first().with_context(none)?)?.size();
        Ok(Self::Pictures { files, first_size })
    }

    /// The size at the start.
    pub(crate) fn size(&self) -> Size {
        match self {
            Self::Scene(scene) => scene.size(),
            Self::Pictures { first_size, .. } => *first_size,
        }
    }

    /// Brings `frame` to the moment `time`, and says whether that changed it.
    pub(crate) fn advance(&self, frame: &mut Frame, time: Duration) -> Result<bool> {
        let number = match self {
            Self::Scene(_) => time.as_micros() / FRAME_TIME.as_micros(),
            Self::Pictures { files, .. } => {
                time.as_micros() / PICTURE_TIME.as_micros() % files.len() as u128
            }
        };
        if frame.number.replace(number) == Some(number) {
            return Ok(false);
        }
        match self {
            Self::Scene(scene) => {
                frame.picture.reset(scene.size(), PixelFormat::Bgrx)?;
                scene.draw(number as u32, &mut frame.picture.view_mut());
            }
            Self::Pictures { files, .. } => frame.picture = load(&files[number as usize])?,
        }
        Ok(true)
    }
}

fn load(file: &Path) -> Result<ImageBuf> {
    let read = || -> Result<ImageBuf> {
        let mut decoder = ImageReader::open(file)?.with_guessed_format()?.into_decoder()?;
        ensure!(decoder.total_bytes() <= MOST_PICTURE_BYTES, "the picture is too large");
        let orientation = decoder.orientation()?;
        let mut picture = DynamicImage::from_decoder(decoder)?;
        picture.apply_orientation(orientation);
        let picture = picture.into_rgba8();
        let size = Size::new(picture.width(), picture.height());
        Ok(ImageBuf::from_vec(picture.into_raw(), size, PixelFormat::Rgbx)?)
    };
    read().with_context(|| format!("cannot read {}", file.display()))
}
