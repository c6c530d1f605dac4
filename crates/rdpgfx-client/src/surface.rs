//! One offscreen surface (MS-RDPEGFX 3.3.1.6), and what has changed on it.

use rdpgfx_pdu::{Point16, SurfaceId, WindowId};
use rdpgfx_pixels::{Color, Damage, Image, ImageMut, PaddedImage, PixelFormat, Point, Rect, Size};
use rdpgfx_snapshot::save_fields;

use crate::Fault;
use crate::codecs::SurfaceCodecs;
use crate::scale::Placement;

/// Where a surface is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mapping {
    /// On the output.
    #[non_exhaustive]
    Output {
        /// What the whole surface covers, scaled if its size is another.
        area: Rect,
    },
    /// In a RemoteApp window.
    #[non_exhaustive]
    Window {
        /// The window.
        window: WindowId,
        /// The part of the surface that is shown, from its top left corner.
        mapped_size: Size,
        /// The size that this part is scaled to.
        target_size: Size,
    },
}

/// A picture that the server draws on. It starts opaque black.
#[derive(Debug)]
pub struct Surface {
    id: SurfaceId,
    /// Always BGRA, so that copies are plain ones: without alpha, the fourth bytes are 255.
    pixels: PaddedImage,
    /// BGRX until there really is alpha, so that codecs need not preserve it.
    format: PixelFormat,
    declared_format: PixelFormat,
    mapping: Option<Mapping>,
    frame_damage: Damage,
    uncomposed: Damage,
    pub(crate) codecs: SurfaceCodecs,
}

save_fields!(Surface {
    saved: codecs, pixels, frame_damage, uncomposed;
    cloned: id, format, declared_format, mapping;
});

impl Surface {
    pub(crate) fn new(id: SurfaceId, size: Size, format: PixelFormat) -> Result<Self, Fault> {
        Ok(Self {
            id,
            pixels: filled(size, Color::BLACK)?,
            format,
            declared_format: format,
            mapping: None,
            frame_damage: Damage::default(),
            uncomposed: Damage::default(),
            codecs: SurfaceCodecs::default(),
        })
    }

    /// The identifier that the server gave it.
    #[inline]
    pub fn id(&self) -> SurfaceId {
        self.id
    }

    /// The width and height.
    #[inline]
    pub fn size(&self) -> Size {
        self.pixels.size()
    }

    /// The pixels, in place: [`Bgra`](PixelFormat::Bgra) if the surface was created with alpha or
    /// has been given some, and otherwise [`Bgrx`](PixelFormat::Bgrx). Rows may be padded: mind
    /// the [`stride`](Image::stride).
    #[inline]
    pub fn image(&self) -> Image<'_> {
        self.pixels.view().reinterpret(self.format)
    }

    /// Where it is shown, if anywhere.
    pub fn mapping(&self) -> Option<Mapping> {
        self.mapping
    }

    /// Rectangles that cover what the current frame has changed; all of the surface if it was
    /// mapped. Read them at [`Event::FrameEnded`](crate::Event::FrameEnded): the next PDU empties
    /// the list. They may overlap.
    pub fn damage(&self) -> &[Rect] {
        self.frame_damage.rects()
    }

    pub(crate) fn crop(&self, rect: Rect) -> Result<Image<'_>, Fault> {
        self.image().crop(rect).map_err(|_| Fault::OutsideSurface { rect, size: self.size() })
    }

    /// For a codec, whose caller records the damage.
    pub(crate) fn canvas(&mut self) -> (ImageMut<'_>, &mut SurfaceCodecs) {
        (self.pixels.view_mut().reinterpret(self.format), &mut self.codecs)
    }

    pub(crate) fn gain_alpha(&mut self) {
        self.format = PixelFormat::Bgra;
    }

    /// The colour's alpha counts only on an ARGB surface (2.2.1.3).
    #[inline]
    pub(crate) fn fill(&mut self, rect: Rect, color: Color) {
        self.pixels.view_mut().reinterpret(self.declared_format).fill(rect, color);
    }

    /// Copies `source`, alpha included.
    #[inline]
    pub(crate) fn paste(&mut self, source: &Image<'_>, at: Paste) {
        if source.format().has_alpha() {
            self.gain_alpha();
        }
        if let Ok(source) = source.crop(Rect::at(at.skipped, at.target.size())) {
            let source = source.reinterpret(PixelFormat::Bgra);
            self.pixels.view_mut().copy_from(&source, at.target.origin());
        }
    }

    /// Copies the pixels from `corner` on, which the target may overlap.
    pub(crate) fn paste_own(&mut self, corner: Point, at: Paste) {
        let source = Rect::at(at.skipped, at.target.size()).offset_by(corner);
        self.pixels.view_mut().copy_within(source, at.target.origin());
    }

    #[inline]
    pub(crate) fn mark(&mut self, rect: Rect) {
        self.frame_damage.add(rect);
        if self.mapping.is_some() {
            self.uncomposed.add(rect);
        }
    }

    pub(crate) fn map(&mut self, mapping: Mapping) {
        self.mapping = Some(mapping);
        self.show_all();
    }

    pub(crate) fn show_all(&mut self) {
        self.frame_damage.clear();
        self.uncomposed.clear();
        self.mark(self.size().bounds());
    }

    pub(crate) fn start_frame(&mut self) {
        self.frame_damage.clear();
    }

    pub(crate) fn is_on_output(&self) -> bool {
        matches!(self.mapping, Some(Mapping::Output { .. }))
    }

    pub(crate) fn placement(&self) -> Option<Placement> {
        Some(match self.mapping? {
            Mapping::Output { area } => Placement { source: self.size(), target: area },
            Mapping::Window { mapped_size, target_size, .. } => {
                Placement { source: mapped_size, target: target_size.bounds() }
            }
        })
    }

    pub(crate) fn uncomposed(&self) -> &[Rect] {
        self.uncomposed.rects()
    }

    /// Draws what has changed since the last call where it is mapped, and adds it to `drawn`.
    pub(crate) fn compose(&mut self, into: &mut ImageMut<'_>, drawn: &mut Damage) {
        let Some(placement) = self.placement() else { return };
        let format = if self.is_on_output() { PixelFormat::Bgrx } else { self.format };
        let image = self.pixels.view().reinterpret(format);
        let rects = placement.project_all(self.uncomposed.rects(), into.bounds());
        placement.draw(&image, rects.clone(), into);
        drawn.extend(rects);
        self.uncomposed.clear();
    }
}

/// A BGRA picture of `color` all over, if the system has the memory.
pub(crate) fn filled(size: Size, color: Color) -> Result<PaddedImage, Fault> {
    PaddedImage::new(size, PixelFormat::Bgra, color).map_err(|_| Fault::OutOfMemory { size })
}

/// The part of a copy that lands on its surface.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Paste {
    /// The source's columns and rows that fall off the left and the top.
    skipped: Point,
    pub(crate) target: Rect,
}

impl Paste {
    #[inline]
    pub(crate) fn clipped(source: Size, to: Point16, surface: Size) -> Option<Self> {
        let [(x, skipped_x), (y, skipped_y)] = [to.x, to.y]
            .map(|at| (u32::from(at.max(0).unsigned_abs()), u32::from(at.min(0).unsigned_abs())));
        let skipped = Point::new(skipped_x, skipped_y);
        let left = Rect::from_edges(skipped.x, skipped.y, source.width, source.height).size();
        let target = Rect::at(Point::new(x, y), left).intersection(surface.bounds())?;
        Some(Self { skipped, target })
    }
}
