//! A recording's frames with the pointer drawn on them.

use std::mem;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use rdpgfx::player::{self, Event, Fault, Frame};
use rdpgfx::pointer::{self, Pointer};
use rdpgfx::{Image, ImageBuf};

use crate::console::Console;
use crate::values::Frames;

/// Takes a frame's number, its time and its picture.
pub(crate) trait WritePicture:
    FnMut(u64, Option<Duration>, &Image<'_>) -> Result<()>
{
}

impl<W: FnMut(u64, Option<Duration>, &Image<'_>) -> Result<()>> WritePicture for W {}

/// A connection's last picture shows the pointer where it finally was. So a still picture is held
/// back until the next frame proves that it is not the last.
#[derive(Debug)]
pub(crate) struct PointerOverlay<'a> {
    console: &'a Console,
    wanted: Frames,
    /// Each change of the pointer gives a picture at once, and none is held back.
    is_moving_picture: bool,
    /// The latest frame, without the pointer.
    screen: ImageBuf,
    /// Its number, until its connection ends.
    number: Option<u64>,
    /// The number of the picture that is held back, and the pointer to draw on it.
    held: Option<(u64, Pointer)>,
    latest: Pointer,
    has_told_of_empty_slot: bool,
}

impl<'a> PointerOverlay<'a> {
    pub(crate) fn new(wanted: Frames, is_video: bool, console: &'a Console) -> Self {
        Self {
            console,
            wanted,
            is_moving_picture: is_video && !matches!(wanted, Frames::Last),
            screen: ImageBuf::default(),
            number: None,
            held: None,
            latest: Pointer::default(),
            has_told_of_empty_slot: false,
        }
    }

    pub(crate) fn handle(
        &mut self,
        event: Event<'_>,
        write: impl WritePicture,
    ) -> Result<ControlFlow<()>> {
        match event {
            Event::Frame(frame) => return self.frame(&frame, write),
            Event::Pointer { pointer, timestamp, .. } => {
                self.latest = pointer;
                self.write_moving_picture(timestamp, write)?;
            }
            Event::Connection { .. } => self.end_connection(),
            Event::PointerFault(error) => self.fault(error),
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    pub(crate) fn close(mut self, write: impl WritePicture) -> Result<()> {
        self.end_connection();
        self.write_held(write)
    }

    fn frame(
        &mut self,
        frame: &Frame<'_>,
        mut write: impl WritePicture,
    ) -> Result<ControlFlow<()>> {
        if !matches!(self.wanted, Frames::Last) {
            self.write_held(&mut write)?;
        }
        if matches!(self.wanted, Frames::Range { last, .. } if frame.number > last) {
            return Ok(ControlFlow::Break(()));
        }
        frame.update(&mut self.screen)?;
        self.latest = frame.pointer.clone();
        let is_early = matches!(self.wanted, Frames::Range { first, .. } if frame.number < first);
        self.number = (!is_early).then_some(frame.number);
        if !self.is_moving_picture {
            self.held = self.number.map(|number| (number, self.latest.clone()));
        }
        self.write_moving_picture(frame.timestamp, write)?;
        Ok(ControlFlow::Continue(()))
    }

    fn end_connection(&mut self) {
        if let (Some(_), Some((_, pointer))) = (self.number.take(), &mut self.held) {
            *pointer = self.latest.clone();
        }
    }

    fn write_moving_picture(
        &self,
        time: Option<Duration>,
        mut write: impl WritePicture,
    ) -> Result<()> {
        let Some(number) = self.number.filter(|_| self.is_moving_picture) else { return Ok(()) };
        write(number, time, &self.picture(&self.latest).view())
    }

    fn write_held(&mut self, mut write: impl WritePicture) -> Result<()> {
        let Some((number, pointer)) = self.held.take() else { return Ok(()) };
        write(number, None, &self.picture(&pointer).view())
    }

    fn picture(&self, pointer: &Pointer) -> ImageBuf {
        let mut picture = self.screen.clone();
        pointer.draw(&mut picture.view_mut());
        picture
    }

    /// A sound recording that starts late, or leaves out the slow path, lacks some shapes.
    fn fault(&mut self, error: player::Error) {
        if !matches!(error.fault(), Fault::Pointer(pointer::Error::EmptyCacheSlot { .. })) {
            self.console.fault(&error.into());
        } else if !mem::replace(&mut self.has_told_of_empty_slot, true) {
            self.console.warn(format_args!("{error}; the pointer keeps its previous shape"));
        }
    }
}
