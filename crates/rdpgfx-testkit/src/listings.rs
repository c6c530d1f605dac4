//! Decoded bytes, numbers and pixels as short text, for snapshots.

use std::fmt::Display;

/// A longer listing keeps only its two ends, and a checksum of the whole.
const MAX_LINES: usize = 34;
const LINES_AT_EACH_END: usize = 4;
const SYMBOLS: &str = ".#abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

/// Sixteen bytes to a row, in hexadecimal and as ASCII.
pub fn hex_rows(bytes: &[u8]) -> String {
    let row = |row: &[u8]| {
        let digits = joined(row.iter().map(|byte| format!("{byte:02x}")));
        let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { byte.into() } else { '.' };
        format!("{digits:47}  |{}|", String::from_iter(row.iter().map(shown)))
    };
    listing(format!("{} bytes", bytes.len()), bytes.chunks(16).map(row))
}

/// `width` decimal numbers to a row.
pub fn number_rows<T: Display>(values: &[T], width: usize) -> String {
    let row = |row: &[T]| joined(row.iter().map(|value| format!("{value:5}")));
    listing(format!("{} values", values.len()), values.chunks(width).map(row))
}

/// A character for each pixel and a legend or, if there are too many colours, each in hexadecimal.
pub fn pixel_grid(pixels: &[u32], width: usize) -> String {
    let heading = format!("{width}x{} pixels", pixels.len() / width);
    let mut palette = Vec::new();
    for pixel in pixels {
        if !palette.contains(pixel) {
            palette.push(*pixel);
        }
    }
    if palette.len() > SYMBOLS.len() {
        let row = |row: &[u32]| joined(row.iter().map(|pixel| format!("{pixel:06x}")));
        return listing(heading, pixels.chunks(width).map(row));
    }
    let legend = Vec::from_iter(SYMBOLS.chars().zip(palette));
    let symbol = |pixel: &u32| legend.iter().find(|entry| entry.1 == *pixel).map(|entry| entry.0);
    let rows = pixels.chunks(width).map(|row| row.iter().filter_map(symbol).collect());
    let legend_rows = legend.chunks(8).map(|entries| {
        joined(entries.iter().map(|(symbol, color)| format!("{symbol}={color:06x}"))) + "\n"
    });
    listing(heading, rows) + &String::from_iter(legend_rows)
}

fn joined(words: impl Iterator<Item = String>) -> String {
    Vec::from_iter(words).join(" ")
}

/// Equal rows in succession are shown once, with their number.
fn listing(heading: String, rows: impl Iterator<Item = String>) -> String {
    let rows = Vec::from_iter(rows);
    let mut lines = Vec::from_iter(rows.chunk_by(String::eq).map(|equal| match equal.len() {
        1 => format!("{}\n", equal[0]),
        count => format!("{}  ({count} rows)\n", equal[0]),
    }));
    if lines.len() > MAX_LINES {
        let checksum = crc32fast::hash(lines.concat().as_bytes());
        let middle = LINES_AT_EACH_END..lines.len() - LINES_AT_EACH_END;
        let note =
            format!("({} lines left out; CRC-32 of all lines {checksum:08x})\n", middle.len());
        lines.splice(middle, [note]);
    }
    format!("{heading}\n{}", lines.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_in_the_rows_left_out_shows() {
        let mut values = Vec::from_iter(0..100);
        let before = number_rows(&values, 1);
        assert_eq!(before.lines().count(), 10);
        values[50] = 7;
        assert_ne!(number_rows(&values, 1), before);
    }
}
