//! Plays a recording.

use std::io::BufReader;
use std::mem;
use std::time::Duration;

use js_sys::Function;
use rdpgfx_player::pixels::Rect;
use rdpgfx_player::pointer::Pointer;
use rdpgfx_player::{Event, Painter, Pushed, SeekingPlayer};
use wasm_bindgen::prelude::*;

use crate::file::File;
use crate::index;
use crate::options::Options;
use crate::picture::Picture;
use crate::values::{self, message, number, object};

type Seeking = SeekingPlayer<BufReader<File>>;

#[derive(Debug)]
enum Input {
    File(Box<Seeking>),
    Pieces(Box<rdpgfx_player::Player<Pushed>>),
}

/// Where [`Player::advance`] has stopped.
#[wasm_bindgen]
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// At the end, or more must be pushed.
    End,
    /// At a frame.
    Frame,
    /// At a change of the pointer.
    Pointer,
    /// At a fault or warning.
    Problem,
}

#[derive(Clone, Copy, Debug)]
struct FrameFacts {
    number: u64,
    time: Duration,
    bytes: u64,
    has_fault: bool,
}

/// A player, and a copy of what its events have lent.
#[wasm_bindgen]
#[derive(Debug)]
pub struct Player {
    input: Input,
    picture: Picture,
    frame: Option<FrameFacts>,
    painted: Vec<(Painter, Rect)>,
    /// That of the frame under way.
    painting: Vec<(Painter, Rect)>,
    pointer: Pointer,
    /// The pointer whose shape was last given out, and that shape.
    shape: Option<(Pointer, JsValue)>,
    problem: JsValue,
    /// The timestamp that stands for time zero.
    start: Option<Duration>,
    time: Duration,
}

#[wasm_bindgen]
impl Player {
    /// Plays what `read` gives for an offset and a length.
    pub fn open(read: &Function, options: &Options) -> Result<Self, JsValue> {
        // A seeking player would tell only as it plays that the file is no recording.
        rdpgfx_player::Player::from_reader(File::open(read), options.player())
            .map_err(|error| message(&error))?;
        let player = SeekingPlayer::new(File::open(read), options.player(), options.seeking());
        Self::new(Input::File(Box::new(player)))
    }

    /// A player that awaits its bytes.
    pub fn pushed(options: &Options) -> Result<Self, JsValue> {
        Self::new(Input::Pieces(Box::new(rdpgfx_player::Player::pushed(options.player()))))
    }

    /// Adds the next piece.
    pub fn push(&mut self, piece: &[u8]) -> Result<(), JsValue> {
        self.pieces().map(|player| player.push(piece))
    }

    /// Says that the last piece has come.
    pub fn end(&mut self) -> Result<(), JsValue> {
        self.pieces().map(|player| player.end())
    }

    /// Plays up to the next frame, change of the pointer or problem.
    pub fn advance(&mut self) -> Result<Step, JsValue> {
        loop {
            let event = match &mut self.input {
                Input::File(player) => player.next_event(),
                Input::Pieces(player) => player.next_event(),
            };
            match event {
                None => return Ok(Step::End),
                Some(Event::Frame(frame)) => {
                    self.picture.update(&frame).map_err(|error| message(&error))?;
                    let rdpgfx_player::Frame { number, time, bytes, has_fault, .. } = frame;
                    self.frame = Some(FrameFacts { number, time, bytes, has_fault });
                    self.painted = mem::take(&mut self.painting);
                    self.pointer = frame.pointer.clone();
                    self.start = self.start.or(frame.timestamp);
                    self.time = self.time.max(time);
                    return Ok(Step::Frame);
                }
                Some(Event::Pointer { pointer, timestamp, .. }) => {
                    self.pointer = pointer;
                    if let (Some(start), Some(timestamp)) = (self.start, timestamp) {
                        self.time = self.time.max(timestamp.saturating_sub(start));
                    }
                    return Ok(Step::Pointer);
                }
                Some(Event::Fault(error) | Event::PointerFault(error)) => {
                    self.problem = values::fault(&error);
                    return Ok(Step::Problem);
                }
                Some(Event::Warning(warning)) => {
                    self.problem = values::warning(&warning);
                    return Ok(Step::Problem);
                }
                Some(Event::Painted { painter, rect, .. }) => self.painting.push((painter, rect)),
                Some(Event::Connection { .. }) => self.painting.clear(),
                Some(_) => {}
            }
        }
    }

    /// Makes this frame the next.
    #[wasm_bindgen(js_name = seekToFrame)]
    pub fn seek_to_frame(&mut self, number: f64) -> Result<(), JsValue> {
        self.seeking()?.seek_to_frame(number as u64).map_err(|error| message(&error))?;
        self.resume_at(Duration::ZERO)
    }

    /// Makes the frame that is on the screen then the next.
    #[wasm_bindgen(js_name = seekToTime)]
    pub fn seek_to_time(&mut self, seconds: f64) -> Result<(), JsValue> {
        let time = values::duration(seconds);
        self.seeking()?.seek_to_time(time).map_err(|error| message(&error))?;
        self.resume_at(time)
    }

    /// Returns whether there is more to index.
    #[wasm_bindgen(js_name = extendIndex)]
    pub fn extend_index(&mut self) -> Result<bool, JsValue> {
        Ok(self.seeking()?.extend_index())
    }

    /// All of the index but its frames.
    pub fn index(&mut self) -> Result<JsValue, JsValue> {
        Ok(index::summary(self.seeking()?.index()))
    }

    /// For each frame: its number, time, bytes, damaged area, and whether it has a fault.
    #[wasm_bindgen(js_name = indexedFrames)]
    pub fn indexed_frames(&mut self, start: usize, end: usize) -> Result<Vec<f64>, JsValue> {
        Ok(index::frames(self.seeking()?.index(), start, end))
    }

    /// The last fault or warning.
    pub fn problem(&self) -> JsValue {
        self.problem.clone()
    }

    /// In seconds from the first frame.
    pub fn time(&self) -> f64 {
        self.time.as_secs_f64()
    }

    /// The last frame, without its damage and paint.
    pub fn frame(&self) -> JsValue {
        let facts = self.frame.map(|frame| {
            object(&[
                ("number", number(frame.number)),
                ("time", frame.time.as_secs_f64().into()),
                ("bytes", number(frame.bytes)),
                ("hasFault", frame.has_fault.into()),
            ])
        });
        facts.into()
    }

    /// What painted where in the last frame.
    pub fn painted(&self) -> Vec<JsValue> {
        self.painted.iter().map(values::paint).collect()
    }

    /// The pointer, unless it is hidden or has no position.
    pub fn pointer(&mut self) -> Result<JsValue, JsValue> {
        let (Some(position), Some(shape)) = (self.pointer.position, self.pointer.shape()) else {
            return Ok(JsValue::UNDEFINED);
        };
        let shape = match &self.shape {
            Some((last, value)) if last.appearance == self.pointer.appearance => value.clone(),
            _ => values::shape(shape)?,
        };
        self.shape = Some((self.pointer.clone(), shape.clone()));
        Ok(object(&[("x", position.x.into()), ("y", position.y.into()), ("shape", shape)]))
    }

    /// The screen's width.
    pub fn width(&self) -> u32 {
        self.picture.size().width
    }

    /// The screen's height.
    pub fn height(&self) -> u32 {
        self.picture.size().height
    }

    /// Where the screen's RGBA lies in the module's memory, until the next frame.
    pub fn address(&self) -> usize {
        self.picture.address()
    }

    /// What the last frame changed: x, y, width and height for each rectangle.
    pub fn damage(&self) -> Vec<u32> {
        self.picture.damage()
    }

    /// The same for all frames since the last call.
    #[wasm_bindgen(js_name = takeUndrawn)]
    pub fn take_undrawn(&mut self) -> Vec<u32> {
        self.picture.take_undrawn()
    }
}

impl Player {
    fn new(input: Input) -> Result<Self, JsValue> {
        Ok(Self {
            input,
            picture: Picture::new().map_err(|error| message(&error))?,
            frame: None,
            painted: Vec::new(),
            painting: Vec::new(),
            pointer: Pointer::default(),
            shape: None,
            problem: JsValue::UNDEFINED,
            start: None,
            time: Duration::ZERO,
        })
    }

    fn resume_at(&mut self, time: Duration) -> Result<(), JsValue> {
        let index = self.seeking()?.index();
        let start = index.start();
        self.time = time.min(index.duration());
        self.start = start;
        self.painting.clear();
        Ok(())
    }

    fn seeking(&mut self) -> Result<&mut Seeking, JsValue> {
        match &mut self.input {
            Input::File(player) => Ok(player),
            Input::Pieces(_) => Err("a player that is fed in pieces cannot seek or index".into()),
        }
    }

    fn pieces(&mut self) -> Result<&mut rdpgfx_player::Player<Pushed>, JsValue> {
        match &mut self.input {
            Input::Pieces(player) => Ok(player),
            Input::File(_) => Err("only a player from Player.pushed() takes pieces".into()),
        }
    }
}
