//! Turning plans into PDUs. Nothing here decides what to send.

mod bitmaps;
mod frame;
mod h264;
mod lines;
mod pieces;
mod stripes;
mod tiles;

use rdpgfx_pdu::{
    CacheToSurface, Capabilities, CreateSurface, DeleteSurface, MapSurfaceToOutput, Point16,
    ResetGraphics, SolidFill, SurfaceFormat, SurfaceId, SurfaceToCache,
};
use rdpgfx_pixels::{Image, Rect, Size};
use rdpgfx_progressive as progressive;

use self::bitmaps::Bitmaps;
pub(crate) use self::frame::FrameWriter;
use self::h264::H264Stream;
use self::tiles::Tiles;
use crate::plan::{Command, PerRoute, Plan, Route};
use crate::{Channel, Codec, Error, ServerOptions, layout};

/// Monitors take the identifiers from zero up, and their offscreen surfaces those from here.
const FIRST_OFFSCREEN: u16 = 100;
/// Room for the tallest line of text that ClearCodec's bands hold.
const SCRATCH_HEIGHT: u32 = 64;

/// A monitor's surface, and the encoders whose state belongs to it.
#[derive(Debug)]
struct Surface {
    id: SurfaceId,
    size: Size,
    /// A surface that is never shown: AVC444v2's wider one, or a scratch for lines of text.
    offscreen: Option<SurfaceId>,
    progressive: progressive::Encoder,
    h264: H264Stream,
}

impl Surface {
    /// Call it between frames: Windows creates no surface inside one.
    fn create_offscreen(&mut self, size: Size, channel: &mut Channel) -> Result<(), Error> {
        let surface = SurfaceId(FIRST_OFFSCREEN + self.id.0);
        channel.send(CreateSurface { surface, size, format: SurfaceFormat::Xrgb })?;
        self.offscreen = Some(surface);
        Ok(())
    }
}

/// What a plan came to.
#[derive(Debug, Default)]
pub(crate) struct Sent<'a> {
    /// Progressive's or RemoteFX's.
    pub(crate) bytes: PerRoute<usize>,
    /// The pixels that H.264 painted.
    pub(crate) video: &'a [Rect],
}

#[derive(Debug, Default)]
pub(crate) struct Emitter {
    surfaces: Vec<Surface>,
    bitmaps: Bitmaps,
    tiles: Tiles,
    rects: Vec<Rect>,
}

impl Emitter {
    /// Replaces all surfaces by one for each of `monitors`, on an output of `size`.
    pub(crate) fn lay_out(
        &mut self,
        size: Size,
        monitors: &[Rect],
        codec: Codec,
        channel: &mut Channel,
    ) -> Result<(), Error> {
        for old in self.surfaces.drain(..) {
            for surface in old.offscreen.into_iter().chain([old.id]) {
                channel.send(DeleteSurface { surface })?;
            }
        }
        channel.send(ResetGraphics { size, monitors: layout::definitions(monitors)[..].into() })?;
        for (surface, monitor) in (0..).map(SurfaceId).zip(monitors) {
            let size = monitor.size();
            channel.send(CreateSurface { surface, size, format: SurfaceFormat::Xrgb })?;
            channel.send(MapSurfaceToOutput { surface, origin: monitor.origin() })?;
            let mut surface = Surface {
                id: surface,
                size,
                offscreen: None,
                progressive: progressive::Encoder::default(),
                h264: H264Stream::default(),
            };
            let wider = h264::form(codec, channel).map(|(form, _)| form.surface_size(size));
            if let Some(wider) = wider.filter(|&wider| wider != size) {
                surface.create_offscreen(wider, channel)?;
            }
            self.surfaces.push(surface);
        }
        Ok(())
    }

    pub(crate) fn allows_video(
        &self,
        monitor: usize,
        options: &ServerOptions,
        channel: &Channel,
    ) -> bool {
        channel.capabilities().is_some_and(Capabilities::supports_avc420)
            && options.h264.is_some()
            && !self.surfaces[monitor].h264.has_failed
    }

    /// Whether no Progressive tile awaits an upgrade.
    pub(crate) fn is_settled(&self) -> bool {
        self.surfaces.iter().all(|surface| surface.progressive.refinable().next().is_none())
    }

    /// Call it before the frame begins.
    pub(crate) fn create_scratch_surfaces(
        &mut self,
        plans: &[Plan],
        channel: &mut Channel,
    ) -> Result<(), Error> {
        let is_strip = |command: &Command| matches!(command, Command::Strip(_));
        for (surface, plan) in self.surfaces.iter_mut().zip(plans) {
            if surface.offscreen.is_none() && plan.commands.iter().any(is_strip) {
                surface.create_offscreen(Size::new(surface.size.width, SCRATCH_HEIGHT), channel)?;
            }
        }
        Ok(())
    }

    /// Sends `plan`, with the pixels of `image`, the whole monitor.
    pub(crate) fn emit(
        &mut self,
        monitor: usize,
        plan: &Plan,
        image: &Image<'_>,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<Sent<'_>, Error> {
        writer.surface = self.surfaces[monitor].id;
        for moved in &plan.moves {
            writer.copy(writer.surface, moved.from, moved.to)?;
        }
        if options.codec == Codec::Auto {
            return self.emit_auto(monitor, plan, image, options, writer);
        }
        let (surface, rects) = (&mut self.surfaces[monitor], &plan.rects[..]);
        let mut sent = Sent::default();
        match options.codec {
            Codec::Progressive => {
                self.tiles.progressive(&mut surface.progressive, image, rects, options, writer)?
            }
            _ if rects.is_empty() => {}
            Codec::RemoteFx => {
                _ = self.tiles.remotefx(image, rects, options.quality, options, writer)?
            }
            codec if codec.is_h264() => {
                let target = surface.offscreen.unwrap_or(surface.id);
                sent.video =
                    surface.h264.send(target, image, rects, plan.picture_bytes, options, writer)?;
            }
            _ => {
                for &rect in rects {
                    self.bitmaps.send(surface.id, image, rect, options, writer)?;
                }
            }
        }
        Ok(sent)
    }

    fn emit_auto(
        &mut self,
        monitor: usize,
        plan: &Plan,
        image: &Image<'_>,
        options: &ServerOptions,
        writer: &mut FrameWriter<'_>,
    ) -> Result<Sent<'_>, Error> {
        let Self { surfaces, bitmaps, tiles, rects } = self;
        let Surface { id, offscreen, progressive, h264, .. } = &mut surfaces[monitor];
        for &command in &plan.commands {
            send_command(command, image, *offscreen, bitmaps, options, writer)?;
        }
        let mut sent = Sent::default();
        for route in [Route::Still, Route::Animation, Route::Refinement] {
            rects.clear();
            rects.extend(plan.rects(route));
            sent.bytes[route] =
                tiles.send(progressive, image, rects, plan.quality[route], options, writer)?;
        }

        rects.clear();
        rects.extend(plan.rects(Route::Video));
        if rects.is_empty() {
            return Ok(sent);
        }
        // An encoder that fails, on too large a surface perhaps, is not asked again.
        match h264.send(*id, image, rects, plan.picture_bytes, options, writer).map(drop) {
            Err(Error::Avc(_)) => h264.has_failed = true,
            outcome => outcome?,
        }
        if !h264.has_failed {
            sent.video = h264.damage();
        } else {
            tiles.send(
                progressive,
                image,
                rects,
                plan.quality[Route::Animation],
                options,
                writer,
            )?;
            sent.video = rects;
        }
        Ok(sent)
    }
}

fn send_command(
    command: Command,
    image: &Image<'_>,
    scratch: Option<SurfaceId>,
    bitmaps: &mut Bitmaps,
    options: &ServerOptions,
    writer: &mut FrameWriter<'_>,
) -> Result<(), Error> {
    let surface = writer.surface;
    match (command, scratch) {
        (Command::Store { rect, key, slot }, _) => {
            writer.send(SurfaceToCache { surface, key, slot, rect })
        }
        (Command::Recall { slot, place }, _) => {
            let point = Point16::from_point(place);
            writer.send(CacheToSurface { slot, surface, points: point.as_slice().into() })
        }
        (Command::Fill { rect, color }, _) => {
            writer.send(SolidFill { surface, color, rects: (&rect).into() })
        }
        (Command::Strip(rect), Some(scratch)) => {
            bitmaps.send_strip(scratch, image, rect, options, writer)
        }
        (Command::Bitmap(rect) | Command::Strip(rect), _) => {
            bitmaps.send(surface, image, rect, options, writer)
        }
    }
}
