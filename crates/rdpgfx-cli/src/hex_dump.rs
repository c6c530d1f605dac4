//! Reads the bytes back from a hex dump, as tools print it and as people paste it.

mod literal;
mod row;
mod table;
mod text;

use std::fmt::{self, Display};
use std::path::Path;

use anyhow::Context;

pub(crate) use self::text::Text;
use crate::console::{Console, count};

/// The bytes of a dump.
#[derive(Debug, Default)]
pub(crate) struct Dump {
    pub(crate) bytes: Vec<u8>,
    /// What was odd, but left no doubt about the bytes.
    remarks: Vec<Remark>,
}

/// What is amiss at one place in the text. Lines and columns count from 1.
#[derive(Debug)]
pub(crate) struct Remark {
    line: usize,
    column: usize,
    text: String,
}

impl Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.text)
    }
}

impl std::error::Error for Remark {}

#[derive(Clone, Copy, Debug)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    /// A remark on the character that starts at byte `at`.
    fn remark(&self, at: usize, text: impl Into<String>) -> Remark {
        Remark { line: self.number, column: self.text[..at].chars().count() + 1, text: text.into() }
    }
}

/// The first line that looks like data decides between a table and source code.
pub(crate) fn parse(text: &Text) -> Result<Dump, Remark> {
    let is_remark = |line: &str| ["```", "~~~", "#", "//"].iter().any(|it| line.starts_with(it));
    let lines: Vec<_> = text
        .lines()
        .filter(|it| !it.text.trim().is_empty() && !is_remark(it.text.trim()))
        .collect();
    let is_literal = lines.iter().find_map(|line| {
        let is_row = row::starts_with_hex(line.text);
        (is_row || literal::has_bytes(line.text)).then_some(!is_row)
    });
    let dump =
        if is_literal == Some(true) { literal::parse(&lines) } else { table::parse(&lines) }?;
    if dump.bytes.is_empty() {
        let text = "this text has no hex bytes; in Wireshark, choose Copy, as Hex Dump".into();
        return Err(Remark { line: 1, column: 1, text });
    }
    Ok(dump)
}

/// The bytes of what was parsed from `path`, with a word on how many and on anything odd.
pub(crate) fn accept(
    parsed: Result<Dump, Remark>,
    path: &Path,
    console: &Console,
) -> anyhow::Result<Vec<u8>> {
    let name = path.display();
    let dump = parsed.with_context(|| format!("cannot read {name} as a hex dump"))?;
    for remark in &dump.remarks {
        console.warn(format_args!("{name}, {remark}"));
    }
    let bytes = count(dump.bytes.len() as u64, "byte");
    console.note(format_args!("read {bytes} from the hex dump in {name}"));
    Ok(dump.bytes)
}

/// The length of the run of hex digits that `text` starts with.
fn hex_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_hexdigit).count()
}

fn without_0x(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}
