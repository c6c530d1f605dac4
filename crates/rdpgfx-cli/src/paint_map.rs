//! Pictures of which codec or command painted where.

mod legend;

use std::path::Path;

use anyhow::Result;
use rdpgfx::pdu::CodecId;
use rdpgfx::player::{Frame, OrderGroup, Painter};
use rdpgfx::{Color, Image, ImageBuf, PixelFormat, Rect, Size};

use self::legend::{Entry, Legend};
use crate::console::Console;
use crate::frame_folder::FrameFolder;

/// A pixel's painter: an index into `INKS`.
type Ink = Option<u8>;

/// The first seven are Okabe and Ito's colours, which the colour-blind can tell apart.
const INKS: [(Painter, &str, Color); 20] = [
    (Painter::Codec(CodecId::ClearCodec), "ClearCodec", Color::rgb(230, 159, 0)),
    (Painter::Codec(CodecId::Progressive), "Progressive", Color::rgb(0, 114, 178)),
    (Painter::Codec(CodecId::RemoteFx), "RemoteFX", Color::rgb(86, 180, 233)),
    (Painter::Codec(CodecId::Planar), "Planar", Color::rgb(213, 94, 0)),
    (Painter::Cache, "CacheToSurface", Color::rgb(0, 158, 115)),
    (Painter::Fill, "SolidFill", Color::rgb(204, 121, 167)),
    (Painter::Copy, "SurfaceToSurface", Color::rgb(240, 228, 66)),
    (Painter::Codec(CodecId::Uncompressed), "Uncompressed", Color::rgb(255, 0, 60)),
    (Painter::Codec(CodecId::Alpha), "Alpha", Color::rgb(170, 255, 200)),
    (Painter::Codec(CodecId::Avc420), "AVC420", Color::rgb(150, 200, 0)),
    (Painter::Codec(CodecId::Avc444), "AVC444", Color::rgb(255, 0, 255)),
    (Painter::Codec(CodecId::Avc444v2), "AVC444v2", Color::rgb(0, 255, 255)),
    (Painter::NsCodec, "NSCodec", Color::rgb(255, 200, 160)),
    (Painter::Rle, "Interleaved RLE", Color::rgb(140, 90, 30)),
    (Painter::Mapping, "Surface mapped", Color::rgb(110, 60, 200)),
    // Orders never share a frame with the graphics channel, so they take its best colours.
    (Painter::Order(OrderGroup::Text), "Text orders", Color::rgb(230, 159, 0)),
    (Painter::Order(OrderGroup::Shape), "Shape orders", Color::rgb(0, 114, 178)),
    (Painter::Order(OrderGroup::Bitmap), "Bitmap orders", Color::rgb(0, 158, 115)),
    (Painter::Order(OrderGroup::Fill), "Fill orders", Color::rgb(204, 121, 167)),
    (Painter::Order(OrderGroup::Copy), "Copy orders", Color::rgb(240, 228, 66)),
];

/// No frame has more painters than this, since the orders' and the channel's do not meet.
const MOST_INKS_IN_A_FRAME: usize = 15;

/// Writes a map of each frame.
#[derive(Debug)]
pub(crate) struct PaintMap {
    folder: FrameFolder,
    size: Size,
    /// What painted each pixel last in this frame.
    inks: Vec<Ink>,
}

impl PaintMap {
    pub(crate) fn open(path: &Path, inputs: &[&Path], console: &Console) -> Result<Self> {
        let folder = FrameFolder::open(path, inputs, console)?;
        Ok(Self { folder, size: Size::default(), inks: Vec::new() })
    }

    pub(crate) fn resize(&mut self, size: Size) {
        self.size = size;
        self.inks.clear();
        self.inks.resize(size.area() as usize, None);
    }

    pub(crate) fn paint(&mut self, painter: Painter, rect: Rect) {
        let Some(rect) = rect.intersection(self.size.bounds()) else { return };
        let ink = INKS.iter().position(|ink| ink.0 == painter).map(|index| index as u8);
        let rows = self.inks.chunks_exact_mut(self.size.width as usize);
        for row in rows.skip(rect.y as usize).take(rect.height as usize) {
            row[rect.x as usize..rect.right() as usize].fill(ink);
        }
    }

    pub(crate) fn frame(&mut self, frame: &Frame<'_>) -> Result<()> {
        let map = draw(&format!("Frame {}", frame.number), &frame.screen, &self.inks)?;
        self.folder.write(frame.number, &map.view())?;
        self.inks.fill(None);
        Ok(())
    }

    pub(crate) fn close(self, console: &Console) {
        self.folder.close(console);
    }
}

/// The screen in dark greys, tinted where it was painted, above a legend.
fn draw(title: &str, screen: &Image<'_>, inks: &[Ink]) -> Result<ImageBuf> {
    let mut pixels = [0_u64; INKS.len()];
    inks.iter().flatten().for_each(|&ink| pixels[usize::from(ink)] += 1);
    let used = INKS.iter().zip(pixels).filter(|&(_, pixels)| pixels > 0);
    let entries = used.map(|(&(_, name, color), pixels)| Entry {
        name,
        color,
        share: pixels as f64 / inks.len() as f64,
    });

    let Size { width, height } = screen.size();
    let legend = Legend::new(width, MOST_INKS_IN_A_FRAME);
    let size = Size::new(legend.size().width, height + legend.size().height);
    let mut map = ImageBuf::new(size, PixelFormat::Bgrx)?;
    let mut view = map.view_mut();
    let rows = view.rows_mut().zip(screen.rows()).zip(inks.chunks_exact(width as usize));
    for ((row, source), inks) in rows {
        for ((pixel, &source), &ink) in row.iter_mut().zip(source).zip(inks) {
            *pixel = PixelFormat::Bgrx.pack(tint(screen.format().unpack(source), ink));
        }
    }
    let below = Rect::from_edges(0, height, size.width, size.height);
    legend.draw(title, entries, &mut view.crop(below)?);
    Ok(map)
}

fn tint(color: Color, ink: Ink) -> Color {
    let luma = (u32::from(color.red) + 2 * u32::from(color.green) + u32::from(color.blue)) / 4;
    let Some(ink) = ink else {
        let level = (luma / 3) as u8;
        return Color::rgb(level, level, level);
    };
    // Shading the ink keeps its hue, whatever lies under it.
    let Color { red, green, blue, .. } = INKS[usize::from(ink)].2;
    let shade = |level: u8| (u32::from(level) * (luma + 255) / 510) as u8;
    Color::rgb(shade(red), shade(green), shade(blue))
}
