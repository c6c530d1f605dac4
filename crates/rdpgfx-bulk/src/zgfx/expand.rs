//! Expanding the bit stream of one segment (MS-RDPEGFX 3.1.9.1.2.3 and 3.1.9.1.2.4).

use rdpgfx_bits::{MsbReader, rarely};

use super::Variant;
use super::codes::{LITERALS, MAX_LENGTH, RUN_COUNT_BITS, TOKEN_BITS, TOKENS, Token, length_code};
use crate::Error;
use crate::copy::copy_match;

/// Expands `data`, which lies at `offset` in its message, into `buffer` from `start` on, and
/// returns the end. The buffer has room for a whole segment and the slack of a copy.
pub(super) fn expand(
    variant: Variant,
    data: &[u8],
    offset: usize,
    buffer: &mut [u8],
    start: usize,
) -> Result<usize, Error> {
    let cut_short = |field, at| Error::Truncated { field, offset: offset + at };
    let (&trailer, stream) = data.split_last().ok_or(cut_short("the segment's trailer", 0))?;
    let total_bits = (stream.len() * 8).checked_sub(usize::from(trailer & 7));
    let total_bits = total_bits.ok_or(cut_short("the segment's bit stream", 0))?;

    let limit = start + variant.segment;
    let mut reader = MsbReader::new(stream);
    let mut position = start;
    while reader.bit_position() < total_bits {
        let at = offset + reader.bit_position() / 8;
        let too_long = || Error::OutputTooLong { offset: at, limit: variant.segment };
        reader.refill();
        let distance = match TOKENS[reader.peek(TOKEN_BITS) as usize] {
            Token::Literal { bits, byte } => {
                *buffer[..limit].get_mut(position).ok_or_else(too_long)? = byte;
                reader.consume(bits.into());
                position += 1;
                continue;
            }
            Token::Distance { bits, to_code } => {
                (reader.take(bits.into()) as u32 - to_code) as usize
            }
            Token::Undefined => return Err(Error::UndefinedCode { offset: at }),
        };

        if distance == 0 {
            let count = reader.take(RUN_COUNT_BITS) as usize;
            let run =
                reader.aligned_bytes(count).ok_or(cut_short("an unencoded run", at - offset))?;
            let room = buffer[..limit].get_mut(position..position + count).ok_or_else(too_long)?;
            room.copy_from_slice(run);
            position += count;
            continue;
        }

        let length = read_length(&mut reader).ok_or(Error::UndefinedCode { offset: at })?;
        let history = position.min(variant.history);
        if distance > history {
            return Err(Error::DistanceBeyondHistory { offset: at, distance, history });
        }
        if length > limit - position {
            return Err(too_long());
        }
        copy_match(buffer, position, distance, length);
        position += length;
    }
    if reader.bit_position() != total_bits {
        return Err(cut_short("the last token", stream.len().saturating_sub(1)));
    }
    Ok(position)
}

/// The first literal in a compressed segment's `data` that has a short code, but comes in the
/// nine-bit one, which is reserved (3.1.9.1.2.4). Expanding forgives that.
pub fn reserved_literal(data: &[u8]) -> Option<u8> {
    let (&trailer, stream) = data.split_last()?;
    let total_bits = (stream.len() * 8).checked_sub(usize::from(trailer & 7))?;
    let mut reader = MsbReader::new(stream);
    while reader.bit_position() < total_bits {
        reader.refill();
        match TOKENS[reader.peek(TOKEN_BITS) as usize] {
            Token::Literal { bits, byte } if u32::from(bits) > LITERALS[usize::from(byte)].1 => {
                return Some(byte);
            }
            Token::Literal { bits, .. } => reader.consume(bits.into()),
            Token::Distance { bits, to_code } => {
                if reader.take(bits.into()) as u32 == to_code {
                    let count = reader.take(RUN_COUNT_BITS) as usize;
                    reader.aligned_bytes(count)?;
                } else {
                    read_length(&mut reader)?;
                }
            }
            Token::Undefined => break,
        }
    }
    None
}

#[inline(always)]
fn read_length(reader: &mut MsbReader<'_>) -> Option<usize> {
    if reader.buffered() < length_code(MAX_LENGTH).1 {
        rarely();
        reader.refill();
    }
    let bits = reader.window().leading_ones() + 1;
    if bits > MAX_LENGTH.ilog2() {
        return None;
    }
    let length = (reader.window() << bits >> (64 - bits)) as usize | 1 << bits;
    // The code of length 3 has no value bits. Choosing here, not above, spares a branch.
    reader.consume(2 * bits - u32::from(bits == 1));
    Some(length | usize::from(bits == 1))
}
