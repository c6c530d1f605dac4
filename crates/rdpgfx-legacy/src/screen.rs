//! The screen, as its caller sees it.

use std::fmt;
use std::time::Duration;

use rdpgfx_bits::FieldReader;
use rdpgfx_orders::{Order, Parser};
use rdpgfx_pixels::{Image, ImageBuf, Rect, Size};
use rdpgfx_snapshot::save_fields;

use crate::capabilities::Capabilities;
use crate::codecs::Codecs;
use crate::depth::Depth;
use crate::draw::Renderer;
use crate::frame::Frame;
use crate::framebuffer::{Framebuffer, look_up};
use crate::inbox::{self, Inbox};
use crate::wire::Command;
use crate::{Bitmap, BitmapReport, Error, Event, Fault, OrderCounts, OrderReport, ScreenOptions};

/// The screen of one connection.
///
/// Give it the desktop's size with [`resize`](Self::resize). Then give it each update and call
/// [`next_event`](Self::next_event) until there is none. A caller that parses updates itself uses
/// [`draw`](Self::draw) and [`set_palette`](Self::set_palette) instead.
pub struct Screen {
    options: ScreenOptions,
    inbox: Inbox,
    codecs: Codecs,
    framebuffer: Framebuffer,
    parser: Parser,
    renderer: Renderer,
    frame: Frame,
}

save_fields!(Screen {
    saved: inbox, codecs, framebuffer, renderer;
    cloned: options, parser, frame;
});

impl Screen {
    /// A screen without a size.
    pub fn new(options: ScreenOptions) -> Self {
        Self {
            inbox: Inbox::default(),
            codecs: Codecs::new(),
            framebuffer: Framebuffer::new(&options),
            parser: Parser::new(),
            renderer: Renderer::new(&options),
            frame: Frame::default(),
            options,
        }
    }

    /// Sets the desktop's size, at each activation (MS-RDPBCGR 2.2.7.1.2). A new size turns the
    /// screen black, and the history of drawing orders starts afresh. Take the events of earlier updates first.
    pub fn resize(&mut self, size: Size) -> Result<(), Error> {
        let max_pixels = self.options.max_pixels;
        if size.area() > max_pixels {
            return Err(Fault::ScreenTooLarge { size, max_pixels }.into());
        }
        self.frame.is_open = false;
        self.parser = Parser::new();
        self.renderer.reactivate();
        Ok(self.framebuffer.resize(size)?)
    }

    /// Sizes the caches of drawing orders from the `capabilitySets` of the client's Confirm Active
    /// (2.2.1.13.2.1), and takes its colour depth and codec IDs. The caches of a missing set have as many entries
    /// as an order can name.
    ///
    /// # Errors
    /// If a set is malformed, nothing changes.
    pub fn set_capabilities(&mut self, sets: &[u8]) -> Result<(), Error> {
        let capabilities = Capabilities::parse(sets).map_err(Fault::from)?;
        self.renderer.configure(&capabilities);
        capabilities.codecs.iter().for_each(|&(id, codec)| self.options.name_codec(id, codec));
        if let Some(depth) = capabilities.bits_per_pixel.and_then(Depth::of) {
            self.framebuffer.set_depth(depth)?;
        }
        Ok(())
    }

    /// Sets the session's colour depth, which the colours of drawing orders are in. The server has
    /// the last word on it, so call this after [`set_capabilities`](Self::set_capabilities). Until
    /// then it is 16.
    pub fn set_color_depth(&mut self, bits_per_pixel: u8) -> Result<(), Error> {
        let depth =
            Depth::of(bits_per_pixel.into()).ok_or(Fault::UnsupportedDepth { bits_per_pixel })?;
        Ok(self.framebuffer.set_depth(depth)?)
    }

    /// Queues the `updateData` of a fast-path update (2.2.9.1.2.1), reassembled and decompressed.
    /// Updates that do not draw on the screen, such as the pointer's, are ignored.
    ///
    /// # Errors
    /// [`Fault::Busy`], which loses nothing: take the events, and give the update again.
    pub fn receive_fast_path(&mut self, update_code: u8, data: &[u8]) -> Result<(), Error> {
        self.admit(data)?;
        self.inbox.push(update_code, data);
        Ok(())
    }

    /// Queues a slow-path graphics update (2.2.9.1.1.3), decompressed, from its `updateType` on.
    ///
    /// # Errors
    /// As for [`receive_fast_path`](Self::receive_fast_path), or if the header is cut short.
    pub fn receive_slow_path(&mut self, data: &[u8]) -> Result<(), Error> {
        let mut fields = FieldReader::new(data);
        let update_type = fields.u16("updateType").map_err(Fault::from)?;
        match u8::try_from(update_type) {
            Ok(inbox::ORDERS) => {
                let [_, _, low, high, _, _] = fields.array("numberOrders").map_err(Fault::from)?;
                self.receive_orders(u16::from_le_bytes([low, high]), fields.rest())
            }
            Ok(code @ ..=inbox::PALETTE) => self.receive_fast_path(code, data),
            _ => Ok(()),
        }
    }

    /// Queues `count` drawing orders (MS-RDPEGDI 2.2.2.2), for a caller that has read their
    /// update's header itself.
    ///
    /// # Errors
    /// As for [`receive_fast_path`](Self::receive_fast_path).
    pub fn receive_orders(&mut self, count: u16, data: &[u8]) -> Result<(), Error> {
        self.admit(data)?;
        self.inbox.push_orders(count, data);
        Ok(())
    }

    fn admit(&mut self, data: &[u8]) -> Result<(), Fault> {
        if self.inbox.load() > self.options.max_waiting_bytes {
            return Err(Fault::Busy);
        }
        self.framebuffer.work.earn_bytes(data.len());
        Ok(())
    }

    /// Says that time has passed, which pays for work. A recording can claim any times, so only a
    /// live client should call this.
    pub fn advance_time(&mut self, elapsed: Duration) {
        self.framebuffer.work.earn_time(elapsed);
    }

    /// Runs updates up to the next event or error. `None` means that all have been run.
    ///
    /// One call draws one bitmap, or one update's orders, at the most. After a bad bitmap or an
    /// order that cannot be run, the next call goes on with the next one. After [`Fault::Field`],
    /// [`Fault::Order`] or a limit on work, it goes on with the next update.
    pub fn next_event(&mut self) -> Option<Result<Event, Error>> {
        self.framebuffer.painted.clear();
        loop {
            if let Some(event) = self.frame.take_marked_end() {
                return Some(Ok(event));
            }
            let (offset, command) = self.inbox.next(&self.options)?;
            if offset == 0 {
                self.framebuffer.work.start_update();
            }
            let allowed = self.framebuffer.work.check();
            let outcome = match command {
                Ok(Command::Bitmap(_) | Command::Order(_)) if allowed.is_err() => {
                    allowed.map(|()| None)
                }
                Ok(Command::Bitmap(bitmap)) => {
                    self.frame.has_drawn = true;
                    let report = BitmapReport { codec: bitmap.codec, length: bitmap.data.len() };
                    let outcome = self.codecs.draw(&bitmap, &mut self.framebuffer);
                    outcome.map(|()| Some(Event::Bitmap(report)))
                }
                Ok(Command::Order(data)) => {
                    let mut orders = self.parser.orders(data, 1);
                    let outcome = match orders.next_order() {
                        Ok(Some(order)) => {
                            let screen = &mut self.framebuffer;
                            let outcome =
                                self.renderer.run(&order, screen, &mut self.codecs, &self.options);
                            self.frame.note(&order, !screen.painted.rects().is_empty());
                            let is_primary = matches!(order, Order::Primary { .. });
                            screen
                                .work
                                .check()
                                .and(outcome)
                                .map(|()| Some((order.kind(), is_primary)))
                        }
                        other => other.map(|_| None).map_err(Fault::from),
                    };
                    let length = orders.offset();
                    self.inbox.take_order(length);
                    let report =
                        |(kind, is_primary)| Event::Order(OrderReport { kind, is_primary, length });
                    outcome.map(|order| order.filter(|_| self.options.reports_orders).map(report))
                }
                Ok(Command::Palette(entries)) => {
                    self.framebuffer.set_palette(entries);
                    Ok(Some(Event::Palette))
                }
                Ok(Command::FrameBegin) => {
                    self.frame.is_open = true;
                    Ok(None)
                }
                Ok(Command::FrameEnd(id)) => Ok(Some(self.frame.end(Some(id)))),
                Ok(Command::UpdateEnd) => Ok(self.frame.end_of_update()),
                Err(error) => Err(error.into()),
            };
            match outcome {
                Ok(None) => {}
                Ok(Some(event)) => return Some(Ok(event)),
                Err(fault) => return Some(Err(self.recover(fault, offset))),
            }
        }
    }

    fn recover(&mut self, fault: Fault, offset: usize) -> Error {
        let mut error = Error::from(fault);
        error.offset = Some(offset);
        if error.is_over_limit() || matches!(error.fault(), Fault::Order(_)) {
            self.inbox.abandon();
            // The frame's end may be among what is lost.
            self.frame.is_open = false;
        }
        error
    }

    /// Draws a bitmap at once, clipped to the screen. It gives no event, and counts as an update
    /// of its own.
    ///
    /// # Errors
    /// A bad bitmap paints nothing, except for the sound tiles of RemoteFX.
    pub fn draw(&mut self, bitmap: &Bitmap<'_>) -> Result<(), Error> {
        self.framebuffer.painted.clear();
        self.frame.has_drawn |= self.frame.is_open;
        let work = &mut self.framebuffer.work;
        work.earn_bytes(bitmap.data.len());
        work.start_update();
        work.check()?;
        Ok(self.codecs.draw(bitmap, &mut self.framebuffer)?)
    }

    /// Sets the red, green and blue of each index in what is drawn at 8 bits from now on. Indices
    /// beyond the entries are black. Until then the palette runs through the greys.
    pub fn set_palette(&mut self, entries: &[[u8; 3]]) {
        self.framebuffer.set_palette(entries);
    }

    /// A copy of each offscreen bitmap (MS-RDPEGDI 3.1.1.1.5), after its ID.
    pub fn offscreen_bitmaps(&self) -> impl Iterator<Item = Result<(u16, ImageBuf), Error>> {
        self.renderer.offscreen_bitmaps().map(|(id, bitmap)| {
            let mut copy = ImageBuf::copy_of(&bitmap, bitmap.format()).map_err(Fault::from)?;
            if self.framebuffer.depth == Depth::Indexed {
                look_up(copy.view_mut(), &self.framebuffer.palette);
            }
            Ok((id, copy))
        })
    }

    /// How many drawing orders have come so far, and how many of them could not be drawn.
    pub fn order_counts(&self) -> OrderCounts {
        self.renderer.counts
    }

    /// Whether a frame marker has begun a frame, and none has ended it yet.
    pub fn is_in_frame(&self) -> bool {
        self.frame.is_open
    }

    /// The pixels, to read in place.
    pub fn image(&self) -> Image<'_> {
        self.framebuffer.pixels.view()
    }

    /// Rectangles that cover what changed since [`clear_damage`](Self::clear_damage).
    pub fn damage(&self) -> &[Rect] {
        self.framebuffer.damage.rects()
    }

    /// Says that the damage has been shown.
    pub fn clear_damage(&mut self) {
        self.framebuffer.damage.clear();
    }

    /// Rectangles that cover what the last [`next_event`](Self::next_event) or
    /// [`draw`](Self::draw) painted.
    pub fn painted(&self) -> &[Rect] {
        self.framebuffer.painted.rects()
    }

    /// The work so far, counted in pixels copied. Decoding a pixel counts as four.
    pub fn work_done(&self) -> u64 {
        self.framebuffer.work.done()
    }
}

impl Default for Screen {
    fn default() -> Self {
        Self::new(ScreenOptions::default())
    }
}

impl fmt::Debug for Screen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Screen").field("size", &self.image().size()).finish_non_exhaustive()
    }
}
