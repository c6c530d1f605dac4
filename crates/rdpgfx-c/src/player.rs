//! The player: a recording's bytes in, frames out.

use std::ffi::{CString, c_void};
use std::mem::MaybeUninit;

use rdpgfx::player::{Error, Event, Fault, Player, Pushed, Stream};
use rdpgfx::{Size, capture};

use crate::buffers::{LentRects, array};
use crate::event::*;
use crate::failure::{Failure, Result, c_string, create, guard, release, required};
use crate::options::{RdpgfxSettings, or_default};
use crate::reader::Reader;
use crate::status::*;

#[derive(Debug)]
enum Input {
    Pushed(Box<Player<Pushed>>),
    Read(Box<Player<Stream<Reader>>>),
}

/// Plays any recording or capture that the `rdpgfx` command does. It tells the kind from the content.
#[derive(Debug)]
pub struct RdpgfxPlayer {
    input: Input,
    event: RdpgfxEvent,
    damage: LentRects,
    message: CString,
}

impl RdpgfxPlayer {
    fn new(input: Input) -> Self {
        Self {
            input,
            event: RdpgfxEvent::default(),
            damage: LentRects::default(),
            message: CString::default(),
        }
    }

    fn pushed(&mut self) -> Result<&mut Player<Pushed>> {
        match &mut self.input {
            Input::Pushed(player) => Ok(player),
            Input::Read(_) => Err(Failure::argument("this player reads through its callback")),
        }
    }

    fn next_event(&mut self) -> Result<Option<RdpgfxEvent>> {
        loop {
            let event = match &mut self.input {
                Input::Pushed(player) => player.next_event(),
                Input::Read(player) => player.next_event(),
            };
            return Ok(Some(match event {
                None => return Ok(None),
                Some(Event::Fault(error) | Event::PointerFault(error)) => {
                    return Err(failure(error));
                }
                Some(Event::Frame(frame)) => RdpgfxEvent {
                    time_us: microseconds(frame.time),
                    screen: frame.screen.into(),
                    damage: self.damage.lend(frame.damage),
                    ..RdpgfxEvent::new(RDPGFX_EVENT_FRAME, frame.screen.size(), frame.number)
                },
                Some(Event::Resized(size)) => RdpgfxEvent::new(RDPGFX_EVENT_RESIZED, size, 0),
                Some(Event::Connection { number, .. }) => {
                    RdpgfxEvent::new(RDPGFX_EVENT_OPENED, Size::default(), number)
                }
                Some(Event::Warning(warning)) => {
                    self.message = c_string(&warning.to_string());
                    let message = self.message.as_ptr();
                    RdpgfxEvent { kind: RDPGFX_EVENT_WARNING, message, ..RdpgfxEvent::default() }
                }
                Some(_) => continue,
            }));
        }
    }
}

fn failure(error: Error) -> Failure {
    let status = match error.fault() {
        _ if error.limit().is_some() => RDPGFX_ERROR_LIMIT,
        Fault::Capture(capture::Error::Io { .. }) => RDPGFX_ERROR_READ,
        _ => RDPGFX_ERROR_DATA,
    };
    Failure::new(status, error)
}

/// Makes a player to which you push the bytes.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_player_new(
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxPlayer>>,
) -> RdpgfxStatus {
    create(out, || {
        let player = Player::pushed(or_default(settings).player());
        Ok(RdpgfxPlayer::new(Input::Pushed(Box::new(player))))
    })
}

/// Makes a player that reads. `read` returns how many bytes it wrote, 0 at the end, or -1. It runs
/// on the calling thread, in this call and in `rdpgfx_player_next_event`. `user` must outlive the player.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_player_open(
    settings: Option<&RdpgfxSettings>,
    read: Option<
        unsafe extern "C" fn(user: *mut c_void, buffer: *mut u8, capacity: usize) -> isize,
    >,
    user: *mut c_void,
    out: Option<&mut MaybeUninit<*mut RdpgfxPlayer>>,
) -> RdpgfxStatus {
    create(out, || {
        // SAFETY: the caller vouches for its callback until it frees the player.
        let reader = unsafe { Reader::new(required(read, "read")?, user) };
        let player = Player::from_reader(reader, or_default(settings).player()).map_err(failure)?;
        Ok(RdpgfxPlayer::new(Input::Read(Box::new(player))))
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_player_free(handle: Option<Box<RdpgfxPlayer>>) {
    release(handle);
}

/// Adds the next piece, of any length. Then take the events.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_player_push(
    player: Option<&mut RdpgfxPlayer>,
    data: *const u8,
    length: usize,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let piece = unsafe { array(data, length, "data") }?;
        required(player, "player")?.pushed()?.push(piece);
        Ok(RDPGFX_OK)
    })
}

/// Says that the last piece has been pushed. Then take the events.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_player_end(player: Option<&mut RdpgfxPlayer>) -> RdpgfxStatus {
    guard(|| {
        required(player, "player")?.pushed()?.end();
        Ok(RDPGFX_OK)
    })
}

/// Plays up to the next event and lends it. `RDPGFX_NONE` is the end, or asks for the next piece.
/// An error tells of something that was lost: go on calling.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_player_next_event(
    player: Option<&mut RdpgfxPlayer>,
    out: Option<&mut MaybeUninit<*const RdpgfxEvent>>,
) -> RdpgfxStatus {
    guard(|| {
        let player = required(player, "player")?;
        let out = required(out, "out")?;
        let Some(event) = player.next_event()? else { return Ok(RDPGFX_NONE) };
        player.event = event;
        out.write(&player.event);
        Ok(RDPGFX_OK)
    })
}
