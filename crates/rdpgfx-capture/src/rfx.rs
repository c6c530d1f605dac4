//! `.rfx` files: RemoteFX blocks back to back (MS-RDPRFX 2.2.2.1.1).

use std::io::Read;
use std::mem;

use rdpgfx_bits::{FieldError, FieldReader};

use crate::window::Window;
use crate::{Content, Error, Message};

const HEADER_LENGTH: usize = 6;
/// The headers of SYNC, FRAME_BEGIN and FRAME_END. They never vary, so they can be searched for.
const LANDMARKS: [&[u8]; 3] =
    [&[0xC0, 0xCC, 12, 0, 0, 0], &[0xC4, 0xCC, 14, 0, 0, 0], &[0xC5, 0xCC, 8, 0, 0, 0]];
const FRAME_END_LENGTH: usize = 8;
const SEARCH_STEP: usize = 4096;

pub(crate) fn starts_with_block_type(bytes: &[u8]) -> bool {
    matches!(bytes, [0xC0..=0xC7, 0xCC, ..])
}

#[derive(Clone, Default)]
pub(crate) struct Blocks {
    /// The length of the block lent last, which is still at the window's start.
    lent: usize,
    /// The window starts within a damaged block.
    lost: bool,
}

impl Blocks {
    pub(crate) fn next<'a>(
        &mut self,
        window: &'a mut Window<impl Read>,
    ) -> Result<Option<Message<'a>>, Error> {
        window.consume(mem::take(&mut self.lent));
        if self.lost {
            skip_to_landmark(window)?;
            self.lost = false;
        }
        if window.fill(HEADER_LENGTH)?.is_empty() {
            return Ok(None);
        }
        self.lent = load_block(window).inspect_err(|_| {
            if !window.is_waiting() {
                self.lost = true;
                window.consume(window.bytes().len().min(1));
            }
        })?;
        let content = Content::RfxBlock(&window.bytes()[..self.lent]);
        Ok(Some(Message { offset: window.offset(), timestamp: None, content }))
    }
}

fn block_length(bytes: &[u8]) -> Result<u32, FieldError> {
    let mut fields = FieldReader::new(bytes);
    fields.u16("blockType")?;
    fields.require(starts_with_block_type(bytes), "a RemoteFX block, 0xccc0 to 0xccc7")?;
    let length = fields.u32("blockLen")?;
    fields.require(length as usize >= HEADER_LENGTH, "at least 6")?;
    Ok(length)
}

fn load_block(window: &mut Window<impl Read>) -> Result<usize, Error> {
    let offset = window.offset();
    let claimed = block_length(window.bytes()).map_err(|error| Error::in_field(error, offset))?;
    let length = window.require("the block", claimed)?.len();
    // No landmark fits inside, and the end of a frame must not wait for the next block.
    if length <= FRAME_END_LENGTH {
        return Ok(length);
    }
    // A length that is too great would swallow the frames after it. It shows by ending where no
    // block starts, with a landmark inside.
    let (block, after) = window.peek(length + 2)?.split_at(length);
    if after.len() >= 2 && !starts_with_block_type(after) && find_landmark(&block[1..]).is_some() {
        let expected = "a length that ends where the next block starts";
        let value = claimed.into();
        return Err(Error::Invalid { field: "blockLen", offset: offset + 2, value, expected });
    }
    Ok(length)
}

fn find_landmark(bytes: &[u8]) -> Option<usize> {
    bytes.windows(HEADER_LENGTH).position(|header| LANDMARKS.contains(&header))
}

fn skip_to_landmark(window: &mut Window<impl Read>) -> Result<(), Error> {
    loop {
        let bytes = window.peek(SEARCH_STEP)?;
        let held = bytes.len();
        match find_landmark(bytes) {
            Some(start) => window.consume(start),
            None if held < SEARCH_STEP => window.abandon(),
            None => {
                window.consume(held - (HEADER_LENGTH - 1));
                continue;
            }
        }
        return Ok(());
    }
}
