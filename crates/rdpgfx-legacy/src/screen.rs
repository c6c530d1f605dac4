//! The screen, as its caller sees it.

use std::{fmt, mem};

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{Image, Rect, Size};

use crate::codecs::Codecs;
use crate::framebuffer::Framebuffer;
use crate::inbox::{self, Inbox};
use crate::wire::Command;
use crate::{Bitmap, BitmapReport, Error, Event, Fault, ScreenOptions};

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
    in_frame: bool,
    /// Something has been drawn since the last frame ended.
    has_drawn: bool,
}

impl Screen {
    /// A screen without a size.
    pub fn new(options: ScreenOptions) -> Self {
        Self {
            options,
            inbox: Inbox::default(),
            codecs: Codecs::new(),
            framebuffer: Framebuffer::default(),
            in_frame: false,
            has_drawn: false,
        }
    }

    /// Sets the desktop's size, at each activation (MS-RDPBCGR 2.2.7.1.2). A new size turns the
    /// screen black. Take the events of earlier updates first.
    pub fn resize(&mut self, size: Size) -> Result<(), Error> {
        let max_pixels = self.options.max_pixels;
        if size.area() > max_pixels {
            return Err(Fault::ScreenTooLarge { size, max_pixels }.into());
        }
        self.in_frame = false;
        Ok(self.framebuffer.resize(size)?)
    }

    /// Queues the `updateData` of a fast-path update (2.2.9.1.2.1), reassembled and decompressed.
    /// Updates that do not draw on the screen, such as the pointer's, are ignored.
    ///
    /// # Errors
    /// [`Fault::Busy`], which loses nothing: take the events, and give the update again.
    pub fn receive_fast_path(&mut self, update_code: u8, data: &[u8]) -> Result<(), Error> {
        if self.inbox.load() > self.options.max_waiting_bytes {
            return Err(Fault::Busy.into());
        }
        self.inbox.push(update_code, data);
        Ok(())
    }

    /// Queues a slow-path graphics update (2.2.9.1.1.3), decompressed, from its `updateType` on.
    ///
    /// # Errors
    /// As for [`receive_fast_path`](Self::receive_fast_path), or if there is no `updateType`.
    pub fn receive_slow_path(&mut self, data: &[u8]) -> Result<(), Error> {
        let update_type = FieldReader::new(data).u16("updateType").map_err(Fault::from)?;
        match u8::try_from(update_type) {
            Ok(code @ ..=inbox::PALETTE) => self.receive_fast_path(code, data),
            _ => Ok(()),
        }
    }

    /// Runs updates up to the next event or error. `None` means that all have been run.
    ///
    /// One call draws one bitmap at the most. After a bad bitmap, the next call goes on with the
    /// next one; after [`Fault::Field`], with the next update.
    pub fn next_event(&mut self) -> Option<Result<Event, Error>> {
        self.framebuffer.painted.clear();
        loop {
            let (offset, command) = self.inbox.next(&self.options)?;
            let outcome = match command {
                Ok(Command::Bitmap(bitmap)) => {
                    self.has_drawn = true;
                    let report = BitmapReport { codec: bitmap.codec, length: bitmap.data.len() };
                    self.codecs.draw(&bitmap, &mut self.framebuffer).map(|()| Event::Bitmap(report))
                }
                Ok(Command::Palette(entries)) => {
                    self.codecs.set_palette(entries);
                    Ok(Event::Palette)
                }
                Ok(Command::FrameBegin) => {
                    self.in_frame = true;
                    continue;
                }
                Ok(Command::FrameEnd(frame)) => {
                    self.in_frame = false;
                    self.has_drawn = false;
                    Ok(Event::FrameEnded { frame: Some(frame) })
                }
                Ok(Command::UpdateEnd) => {
                    if self.in_frame || !mem::take(&mut self.has_drawn) {
                        continue;
                    }
                    Ok(Event::FrameEnded { frame: None })
                }
                Ok(Command::Orders) => Ok(Event::OrdersSkipped),
                Err(error) => Err(error.into()),
            };
            return Some(outcome.map_err(|fault| {
                let mut error = Error::from(fault);
                error.offset = Some(offset);
                error
            }));
        }
    }

    /// Draws a bitmap at once, clipped to the screen. It gives no event.
    ///
    /// # Errors
    /// A bad bitmap paints nothing, except for the sound tiles of RemoteFX.
    pub fn draw(&mut self, bitmap: &Bitmap<'_>) -> Result<(), Error> {
        self.framebuffer.painted.clear();
        Ok(self.codecs.draw(bitmap, &mut self.framebuffer)?)
    }

    /// Sets the red, green and blue of each index in the 8-bit bitmaps that follow. Indices beyond
    /// the entries are black. Until then the palette runs through the greys.
    pub fn set_palette(&mut self, entries: &[[u8; 3]]) {
        self.codecs.set_palette(entries);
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

    /// The work so far, counted in pixels copied. Decoding a pixel counts as four. To bound a
    /// server's rate of work, look at it between events.
    pub fn work_done(&self) -> u64 {
        self.framebuffer.work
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
