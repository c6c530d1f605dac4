//! Bytes as source code: an array of `0x..`, or a string of `\x..`.

use super::{Dump, Line, Remark, hex_digits, without_0x};

const QUOTES: [char; 2] = ['"', '\''];
/// Wireshark ends each line of an array with its eight bytes as text, which may hold `*/`.
const ASCII_COMMENT_LENGTH: usize = "/* 12345678 */".len();

pub(super) fn has_bytes(line: &str) -> bool {
    first_element(line).or_else(|| first_escape(line)).is_some()
}

fn first_element(line: &str) -> Option<usize> {
    line.match_indices('0').map(|(at, _)| at).find(|&at| {
        !line[..at].ends_with(char::is_alphanumeric)
            && without_0x(&line[at..]).is_some_and(|rest| matches!(hex_digits(rest), 1 | 2))
    })
}

fn first_escape(line: &str) -> Option<usize> {
    let mut backslashes = line.match_indices('\\').map(|(at, _)| at);
    backslashes.find(|at| line[at + 1..].starts_with(['x', 'X']))
}

pub(super) fn parse(lines: &[Line<'_>]) -> Result<Dump, Remark> {
    let first = lines.iter().position(|line| has_bytes(line.text)).unwrap_or_default();
    let (element, escape) = (first_element(lines[first].text), first_escape(lines[first].text));
    let bytes = match element.filter(|&at| escape.is_none_or(|escape| at < escape)) {
        Some(at) if !lines[first].text[..at].contains('"') => array(lines, first, at)?,
        _ => string(lines, first)?,
    };
    Ok(Dump { bytes, remarks: Vec::new() })
}

/// The first element in hex is at byte `element` of line `first`.
fn array(lines: &[Line<'_>], first: usize, element: usize) -> Result<Vec<u8>, Remark> {
    let opening = (0..=first).rev().find_map(|index| {
        let text = lines[index].text;
        let at = text[..if index == first { element } else { text.len() }].rfind(['{', '['])?;
        Some((index, at + 1))
    });
    let (first, mut at) = opening.unwrap_or((first, 0));
    let declared = declared_length(&lines[first].text[..at]);
    let (mut bytes, mut in_comment, mut is_closed) = (Vec::new(), false, false);
    for line in &lines[first..] {
        while let Some(next) = line.text[at..].chars().next() {
            let rest = &line.text[at..];
            at += if in_comment {
                let end = rest.find("*/");
                in_comment = end.is_none();
                end.map_or(rest.len(), |end| end + 2)
            } else if rest.starts_with("/*") {
                in_comment = rest.len() > ASCII_COMMENT_LENGTH || !rest.ends_with("*/");
                if in_comment { 2 } else { rest.len() }
            } else if rest.starts_with("//") {
                rest.len()
            } else if is_closed {
                if let Some(more) = first_element(rest) {
                    let text = "a second array starts; keep only the one with the payload";
                    return Err(line.remark(at + more, text));
                }
                rest.len()
            } else if matches!(next, ' ' | ',' | '}' | ']') {
                is_closed = matches!(next, '}' | ']');
                1
            } else {
                let word = rest.split([' ', ',', '}', ']', '/']).next().unwrap_or(rest);
                let byte = without_0x(word).and_then(byte);
                let text = "expected a byte such as 0x1f; mend it, or copy the array again";
                bytes.push(byte.ok_or_else(|| line.remark(at, text))?);
                word.len()
            };
        }
        at = 0;
    }
    match declared {
        Some(length) if length != bytes.len() => {
            let has = bytes.len();
            let text = format!("the array should have {length} bytes, not {has}; copy all of it");
            Err(lines[first].remark(0, text))
        }
        _ => Ok(bytes),
    }
}

/// The 74 of `char packet[74] = {`.
fn declared_length(declaration: &str) -> Option<usize> {
    declaration.split_once('[')?.1.split_once(']')?.0.parse().ok()
}

fn byte(digits: &str) -> Option<u8> {
    let is_byte = digits.len() == 2 && hex_digits(digits) == 2;
    u8::from_str_radix(digits, 16).ok().filter(|_| is_byte)
}

/// Line `first` has the first escape, but lines of printable bytes may come before it.
fn string(lines: &[Line<'_>], first: usize) -> Result<Vec<u8>, Remark> {
    let start = lines[..first].iter().position(|line| line.text.contains('"')).unwrap_or(first);
    let text = lines[start].text;
    let escape = first_escape(text).unwrap_or(text.len());
    let (mut bytes, mut at) = (Vec::new(), text[..escape].find(QUOTES).unwrap_or(0));
    for line in &lines[start..] {
        let mut quote = None;
        while let Some(next) = line.text[at..].chars().next() {
            match next {
                '\\' if at + 1 < line.text.len() => {
                    let text =
                        "expected an escape such as \\x1f; mend it, or copy the string again";
                    let escape = unescape(&line.text[at + 1..]);
                    let (byte, length) = escape.ok_or_else(|| line.remark(at, text))?;
                    bytes.push(byte);
                    at += length;
                }
                '\\' => {}
                _ if quote == Some(next) => quote = None,
                _ if quote.is_some() && next.is_ascii() => bytes.push(next as u8),
                '"' | '\'' => quote = Some(next),
                'b' if line.text[at + 1..].starts_with(QUOTES) => {}
                ' ' | ';' | '+' | '(' | ')' => {}
                _ => return Err(line.remark(at, "this is no part of the string; delete it")),
            }
            at += 1;
        }
        at = 0;
    }
    Ok(bytes)
}

/// The byte that the text after a backslash stands for, and how much of the text that takes.
fn unescape(text: &str) -> Option<(u8, usize)> {
    let byte = match text.bytes().next()? {
        b'x' | b'X' => return Some((byte(text.get(1..3)?)?, 3)),
        b'0'..=b'7' => {
            let length = text.bytes().take(3).take_while(|it| matches!(it, b'0'..=b'7')).count();
            return Some((u8::from_str_radix(&text[..length], 8).ok()?, length));
        }
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0B,
        b'f' => 0x0C,
        b'r' => b'\r',
        same @ (b'\\' | b'"' | b'\'' | b'?') => same,
        _ => return None,
    };
    Some((byte, 1))
}
