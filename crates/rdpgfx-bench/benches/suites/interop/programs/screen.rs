//! An X screen without a display. Xvfb keeps its pixels in a shared file, in XWD format, so reading
//! that is a screenshot and writing it paints the background.

use std::fs::{self, OpenOptions};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Difference, Image, ImageBuf, PixelFormat, Size};

use super::process::{Process, Scratch};

/// A picture that has stood for this long is taken as final.
const STILL: Duration = Duration::from_millis(500);

pub(crate) struct Screen {
    xvfb: Process,
    display: String,
    size: Size,
}

impl Screen {
    /// A black screen without a pointer.
    pub(crate) fn start(size: Size) -> Result<Self> {
        Self::start_with(size, &["-nocursor"])
    }

    /// A black screen whose screenshots show the pointer, which rests in the middle.
    pub(crate) fn with_pointer(size: Size) -> Result<Self> {
        Self::start_with(size, &[])
    }

    fn start_with(size: Size, arguments: &[&str]) -> Result<Self> {
        let home = Scratch::new()?;
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-br"]).args(arguments);
        command.args(["-screen", "0", &format!("{}x{}x24", size.width, size.height)]);
        let mut xvfb = Process::start(command.arg("-fbdir").arg(home.path()), home)?;
        let number = xvfb.wait_for("display number", |xvfb| {
            Ok(xvfb.log().lines().find_map(|line| line.parse::<u16>().ok()))
        })?;
        Ok(Self { xvfb, display: format!(":{number}"), size })
    }

    /// The value for `DISPLAY`.
    pub(crate) fn display(&self) -> &str {
        &self.display
    }

    pub(crate) fn size(&self) -> Size {
        self.size
    }

    pub(crate) fn screenshot(&self) -> Result<ImageBuf> {
        let mut file = fs::read(self.file())?;
        let pixels = file.split_off(self.pixels_offset(&file)?);
        Ok(ImageBuf::from_vec(pixels, self.size, PixelFormat::Bgrx)?)
    }

    /// Paints the whole screen. X does not hear of it, so do this before a server starts to watch.
    pub(crate) fn paint(&self, picture: &Image<'_>) -> Result<()> {
        ensure!(picture.size() == self.size, "the picture has not the screen's size");
        let offset = self.pixels_offset(&fs::read(self.file())?)?;
        let pixels = ImageBuf::copy_of(picture, PixelFormat::Bgrx)?;
        let file = OpenOptions::new().write(true).open(self.file())?;
        Ok(file.write_all_at(pixels.bytes(), offset as u64)?)
    }

    /// Waits until `client` has brought the screen to rest within `least_psnr` of `picture`, and
    /// gives the PSNR.
    pub(crate) fn wait_for_picture(
        &self,
        client: &mut Process,
        picture: &Image<'_>,
        least_psnr: f64,
    ) -> Result<f64> {
        let mut last = f64::NAN;
        let mut since = Instant::now();
        let mut best = 0.0_f64;
        let outcome = client.wait_for("matching screenshot", |_| {
            let psnr = Difference::between(&self.screenshot()?.view(), picture)?.psnr();
            if psnr != last {
                last = psnr;
                since = Instant::now();
                best = best.max(psnr);
            }
            Ok((psnr >= least_psnr && since.elapsed() >= STILL).then_some(psnr))
        });
        outcome.with_context(|| format!("{best:.1} dB at best, for {least_psnr} dB"))
    }

    /// Waits until `client` has brought the screen to rest with something on a `background` of red,
    /// green and blue, and gives a screenshot.
    pub(crate) fn wait_for_dialog(
        &self,
        client: &mut Process,
        [red, green, blue]: [u8; 3],
    ) -> Result<ImageBuf> {
        let mut last = self.screenshot()?;
        let mut since = Instant::now();
        client.wait_for("dialog", |_| {
            let screenshot = self.screenshot()?;
            if screenshot != last {
                last = screenshot;
                since = Instant::now();
            }
            let pixels = last.bytes().as_chunks::<BYTES_PER_PIXEL>().0;
            let is_background = |pixel: &[u8; BYTES_PER_PIXEL]| pixel[..3] == [blue, green, red];
            let is_shown = is_background(&pixels[0]) && !pixels.iter().all(is_background);
            // Longer than elsewhere, as no picture tells that the dialog is complete.
            Ok((is_shown && since.elapsed() >= 2 * STILL).then_some(()))
        })?;
        Ok(last)
    }

    fn file(&self) -> PathBuf {
        self.xvfb.home().join("Xvfb_screen0")
    }

    /// The pixels follow the header and the colour map.
    fn pixels_offset(&self, file: &[u8]) -> Result<usize> {
        const BYTES_PER_COLOR: usize = 12;
        let field = |index: usize| {
            let bytes = file.as_chunks().0.get(index).context("the XWD header is cut")?;
            anyhow::Ok(u32::from_be_bytes(*bytes) as usize)
        };
        let header = field(0)?;
        let byte_order = field(7)?;
        let stride = field(12)?;
        let colors = field(19)?;
        let packed = stride == self.size.width as usize * BYTES_PER_PIXEL;
        let offset = header + colors * BYTES_PER_COLOR;
        let whole = file.len() >= offset + stride * self.size.height as usize;
        ensure!(byte_order == 0 && packed && whole, "Xvfb's pixels are not packed BGRX");
        Ok(offset)
    }
}
