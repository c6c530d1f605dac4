//! Plays what lies outside the graphics channel: surface commands, bitmap updates and orders.

mod orders;

use std::time::Duration;

use rdpgfx_capture::{BitmapCodec, Content, Message, SurfaceCodec};
use rdpgfx_client::CodecId;
use rdpgfx_legacy::{self as legacy, Bitmap, Codec, OrderCounts, Screen, ScreenOptions};
use rdpgfx_pixels::{Image, Rect, Size};
use rdpgfx_snapshot::save_fields;

use self::orders::Running;
use crate::error::Place;
use crate::timeline::Timeline;
use crate::{BitmapReport, Error, Event, Painter, PlayerOptions};

pub(super) struct Updates {
    screen: Screen,
    /// That of the last frame to end.
    damage: Vec<Rect>,
    running: Option<Running>,
    /// Why orders cannot be drawn at the session's depth.
    depth_fault: Option<legacy::Error>,
    /// A surface command has begun a frame.
    in_surface_frame: bool,
    work_per_byte: u64,
    allowed_work: u64,
}

save_fields!(Updates {
    saved: screen;
    cloned: running, depth_fault, in_surface_frame, work_per_byte, allowed_work;
    default: damage;
});

impl Updates {
    pub(super) fn new(options: &PlayerOptions) -> Self {
        let limits = &options.limits;
        let screen_options = ScreenOptions::default()
            .max_pixels(limits.max_output_pixels)
            .max_cache_memory(limits.max_cache_memory)
            .max_update_work(limits.max_message_work)
            // The rate is held here, where every message's bytes are seen.
            .max_work_per_byte(u64::MAX)
            .report_orders(options.report_details || options.report_paint);
        Self {
            screen: Screen::new(screen_options),
            running: None,
            depth_fault: None,
            in_surface_frame: false,
            damage: Vec::new(),
            work_per_byte: limits.max_work_per_byte,
            // The reserve that the graphics channel's client starts with.
            allowed_work: limits.max_message_work.saturating_mul(2),
        }
    }

    /// A message counts as at least one byte.
    pub(super) fn earn(&mut self, bytes: usize) {
        let earned = self.work_per_byte.saturating_mul(bytes.max(1) as u64);
        self.allowed_work = self.allowed_work.saturating_add(earned);
    }

    /// Takes a message of a session.
    pub(super) fn message(&mut self, message: &Message<'_>, timeline: &mut Timeline) {
        let (name, bitmap) = match message.content {
            Content::Bitmap(update) => {
                let codec = update_codec(update.codec);
                let mut bitmap =
                    Bitmap::new(update.destination, update.bits_per_pixel, codec, update.data);
                bitmap.size = update.size;
                ("BitmapData", bitmap)
            }
            Content::SurfaceBits(bits) => {
                let codec = surface_codec(bits.codec);
                let bitmap = Bitmap::new(bits.destination, bits.bits_per_pixel, codec, bits.data);
                ("SurfaceBits", bitmap)
            }
            Content::DesktopSize(size) => {
                self.in_surface_frame = false;
                self.resize(size, Place::Packet(message.offset), timeline);
                return;
            }
            Content::Palette(entries) => return self.screen.set_palette(entries),
            Content::Capabilities(agreed) => {
                return self.configure(agreed, message.offset, timeline);
            }
            Content::Orders(orders) => return self.start_orders(orders, message, timeline),
            Content::FrameBegin(_) => {
                self.in_surface_frame = true;
                return;
            }
            Content::FrameEnd(_) => {
                self.in_surface_frame = false;
                return self.end_frame(message, timeline);
            }
            Content::UpdateEnd if !self.screen.is_in_frame() => {
                return self.end_frame(message, timeline);
            }
            _ => return,
        };
        let report = BitmapReport { name, codec: bitmap.codec, length: bitmap.data.len() };
        timeline.detail(Event::Bitmap(report));
        timeline.open.has_content = true;
        self.draw(&bitmap, message.offset, timeline);
    }

    /// Returns whether the screen has that size now.
    pub(super) fn resize(&mut self, size: Size, place: Place, timeline: &mut Timeline) -> bool {
        let is_new = size != self.screen.image().size();
        if let Err(error) = self.screen.resize(size) {
            timeline.fault(Error::at(place, error));
            return false;
        }
        if is_new {
            timeline.tell(Event::Resized(size));
        }
        self.check_work(place, timeline);
        !timeline.is_aborted
    }

    /// Draws a bitmap whose data lies at `offset`.
    pub(super) fn draw(&mut self, bitmap: &Bitmap<'_>, offset: u64, timeline: &mut Timeline) {
        if let Err(error) = self.screen.draw(bitmap) {
            let place = match *error.fault() {
                legacy::Fault::RemoteFx { block_offset, .. } => {
                    Place::Block(offset + block_offset as u64)
                }
                _ => Place::Packet(offset),
            };
            timeline.fault(Error::at(place, error));
        }
        timeline.paint(painter(bitmap.codec), self.screen.painted().iter().copied());
        self.check_work(Place::Message(offset), timeline);
    }

    pub(super) fn end_frame(&mut self, last: &Message<'_>, timeline: &mut Timeline) {
        self.end_frame_at(last.offset, last.timestamp, timeline);
    }

    fn end_frame_at(&mut self, offset: u64, timestamp: Option<Duration>, timeline: &mut Timeline) {
        if timeline.is_aborted {
            return;
        }
        self.screen.damage().clone_into(&mut self.damage);
        self.screen.clear_damage();
        timeline.end_frame(offset, timestamp, self.screen.image().size());
    }

    pub(super) fn frame(&self) -> (Image<'_>, &[Rect]) {
        (self.screen.image(), &self.damage)
    }

    pub(super) fn work_done(&self) -> u64 {
        self.screen.work_done()
    }

    pub(super) fn order_counts(&self) -> OrderCounts {
        self.screen.order_counts()
    }

    fn is_between_markers(&self) -> bool {
        self.in_surface_frame || self.screen.is_in_frame()
    }

    fn check_work(&self, place: Place, timeline: &mut Timeline) {
        if self.screen.work_done() > self.allowed_work {
            timeline.refuse_work(place);
        }
    }
}

fn update_codec(codec: BitmapCodec) -> Codec {
    match codec {
        BitmapCodec::Uncompressed => Codec::Uncompressed,
        BitmapCodec::Rle => Codec::Rle,
        BitmapCodec::Planar => Codec::Planar,
        _ => Codec::Unknown,
    }
}

fn surface_codec(codec: Option<SurfaceCodec>) -> Codec {
    match codec {
        Some(SurfaceCodec::Uncompressed) => Codec::Uncompressed,
        Some(SurfaceCodec::RemoteFx) => Codec::RemoteFx,
        Some(SurfaceCodec::NsCodec) => Codec::NsCodec,
        _ => Codec::Unknown,
    }
}

fn painter(codec: Codec) -> Painter {
    match codec {
        Codec::Rle => Painter::Rle,
        Codec::NsCodec => Painter::NsCodec,
        Codec::Planar => Painter::Codec(CodecId::Planar),
        Codec::RemoteFx => Painter::Codec(CodecId::RemoteFx),
        _ => Painter::Codec(CodecId::Uncompressed),
    }
}
