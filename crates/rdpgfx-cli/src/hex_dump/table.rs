//! A dump in rows, with or without offsets: what holds from one line to the next.

use rdpgfx::capture::MAX_MESSAGE_LENGTH;

use super::row::{self, Column, HALF_ROW, Offset, Row, WORDS_REMEDY};
use super::{Dump, Line, Remark};

/// `od` alone counts in octal or decimal, and then in seven digits.
const OD_OFFSET_DIGITS: usize = 7;
/// How PowerShell and hex editors head their columns.
const RULER: &str = "00 01 02 03 04 05 06 07";

enum Entry<'a> {
    Row(Row<'a>),
    /// `*`: the row before repeats up to the next offset.
    Repeat(Line<'a>),
}

pub(super) fn parse(lines: &[Line<'_>]) -> Result<Dump, Remark> {
    let mut remarks = Vec::new();
    let mut entries = entries(lines, &mut remarks)?;
    settle_columns(&mut entries, &mut remarks)?;
    let rows = || {
        entries.iter().filter_map(|entry| match entry {
            Entry::Row(row) => Some(row),
            Entry::Repeat(_) => None,
        })
    };
    let has_columns = rows().any(|row| row.column == Column::Present);
    if let Some(row) = rows().find(|row| row.has_bare_words && !has_columns) {
        let text = "each group is read from left to right; if they are little-endian words";
        remarks.push(row.line.remark(0, format!("{text}, {WORDS_REMEDY}")));
    }
    let first = rows().find_map(|row| Some((row.line, row.offset?)));
    let bytes = match first {
        Some((line, offset)) if offset.digits.len() == OD_OFFSET_DIGITS => {
            join_in_any_radix(&entries, line)
        }
        Some((line, offset)) => join(&entries, 16).map_err(|error| match join(&entries, 10) {
            Ok(_) if rows().next().is_some_and(|row| row.bytes.len() % HALF_ROW == 0) => {
                line.remark(offset.at, "the offsets are decimal; make the dump with them in hex")
            }
            _ => error,
        }),
        None => join(&entries, 16),
    }?;
    if let Some((line, offset)) = first.filter(|(_, it)| it.digits.contains(|it| it != '0')) {
        let text = "the offsets do not start at 0; check that no line is missing before this one";
        remarks.push(line.remark(offset.at, text));
    }
    Ok(Dump { bytes, remarks })
}

fn entries<'a>(lines: &[Line<'a>], remarks: &mut Vec<Remark>) -> Result<Vec<Entry<'a>>, Remark> {
    let mut rows = lines.iter().filter(|line| row::is_row(line.text));
    let (first, second) = (rows.next(), rows.next());
    let opens = |line: Option<&Line<'_>>| line.is_some_and(|line| Offset::opens(line.text));
    let ruler = first.filter(|line| line.text.contains(RULER) && !opens(first) && opens(second));
    let steps =
        first.zip(second).and_then(|(first, second)| Offset::steps(first.text, second.text));
    let has_offsets = ruler.is_some() || opens(first) || steps == Some(true);

    let mut entries = Vec::new();
    for &line in lines.iter().filter(|line| ruler.is_none_or(|it| it.number != line.number)) {
        if line.text.trim() == "*" {
            entries.push(Entry::Repeat(line));
        } else if row::is_row(line.text) || !has_offsets && !entries.is_empty() {
            let text = "this line has no offset, unlike the first; delete it, or copy it again";
            let offset =
                has_offsets.then(|| Offset::of(line.text).ok_or_else(|| line.remark(0, text)));
            entries.push(Entry::Row(Row::parse(line, offset.transpose()?)?));
        } else if remarks.is_empty() {
            remarks.push(line.remark(0, "skipped this and any other line of plain text"));
        }
    }
    Ok(entries)
}

/// Either all rows have an ASCII column or none has, so the clear ones decide for the doubtful.
fn settle_columns(entries: &mut [Entry<'_>], remarks: &mut Vec<Remark>) -> Result<(), Remark> {
    let rows = entries.iter_mut().filter_map(|entry| match entry {
        Entry::Row(row) => Some(row),
        Entry::Repeat(_) => None,
    });
    let rows: Vec<_> = rows.collect();
    let edited = rows.iter().find_map(|row| match row.column {
        Column::Different(at) => {
            Some(row.line.remark(at, "this text differs from the hex, which counts"))
        }
        _ => None,
    });
    let has_columns = edited.is_some() || rows.iter().any(|row| row.column == Column::Present);
    // The column of a row of spaces cannot be seen.
    let has_none = rows
        .iter()
        .any(|row| row.column == Column::Absent && row.bytes.iter().any(|&it| it != b' '));
    if has_none && let Some(remark) = edited {
        let text = "this is not hex, and other rows have no ASCII column; delete it".into();
        return Err(Remark { text, ..remark });
    }
    remarks.extend(edited);
    for row in rows {
        match row.column {
            Column::Doubtful { bytes, .. } if has_columns => row.bytes.truncate(bytes),
            Column::Doubtful { at, .. } if !has_none => {
                let text = "this could be bytes or the ASCII column; delete it if it is the column, \
                            or else give the digits with no spaces or offset";
                return Err(row.line.remark(at, text));
            }
            _ => {}
        }
    }
    Ok(())
}

/// `od` does not say how it counts. After a `*`, more than one way may fit.
fn join_in_any_radix(entries: &[Entry<'_>], first: Line<'_>) -> Result<Vec<u8>, Remark> {
    let octal = join(entries, 8);
    let mut others = [10, 16].into_iter().filter_map(|radix| join(entries, radix).ok());
    let bytes = octal.or_else(|error| others.next().ok_or(error))?;
    if others.any(|other| other != bytes) {
        let text = "the offsets could be octal, decimal or hex, so the number of repeats is \
                    unknown; make the dump with -v, which leaves out no row";
        return Err(first.remark(0, text));
    }
    Ok(bytes)
}

/// Strings the rows together, and holds each offset to the bytes before it.
fn join(entries: &[Entry<'_>], radix: u32) -> Result<Vec<u8>, Remark> {
    let (mut bytes, mut origin) = (Vec::new(), None);
    let (mut previous, mut repeat): (&[u8], _) = (&[], None);
    for entry in entries {
        let row = match entry {
            Entry::Row(row) => row,
            Entry::Repeat(line) => {
                repeat = Some(line);
                continue;
            }
        };
        if let Some(Offset { at, digits, .. }) = row.offset {
            let offset = u64::from_str_radix(digits, radix).ok();
            let length = offset.and_then(|it| it.checked_sub(*origin.get_or_insert(it)));
            if let (Some(length), Some(_), 1..) = (length, repeat.take(), previous.len()) {
                if length > MAX_MESSAGE_LENGTH as u64 {
                    let limit = MAX_MESSAGE_LENGTH >> 20;
                    let text = format!("a payload has at most {limit} MiB; check this offset");
                    return Err(row.line.remark(at, text));
                }
                while (bytes.len() + previous.len()) as u64 <= length {
                    bytes.extend_from_slice(previous);
                }
            }
            if length != Some(bytes.len() as u64) {
                let expected = origin.unwrap_or_default().saturating_add(bytes.len() as u64);
                return Err(row.line.remark(at, disagreement(digits, expected, radix)));
            }
        }
        bytes.extend_from_slice(&row.bytes);
        previous = &row.bytes;
    }
    let text = "no offset tells how often the row repeats; copy the dump to its last line, or make \
                it with -v, which leaves out no row";
    repeat.map_or(Ok(bytes), |line| Err(line.remark(0, text)))
}

fn disagreement(digits: &str, expected: u64, radix: u32) -> String {
    let width = digits.len().min(16);
    let expected =
        if radix == 8 { format!("{expected:0width$o}") } else { format!("{expected:0width$x}") };
    let remedy = if digits.contains(|it| it != '0') {
        "copy the dump again, with every line once"
    } else {
        "keep one dump, of one packet or one direction"
    };
    format!("the offset is {digits:.16}, but the bytes so far lead to {expected}; {remedy}")
}
