//! One line of a table: an offset, groups of hex digits, and perhaps the same bytes as text.
//!
//! The specifications put one space before the ASCII column, so its place cannot tell it from
//! data. Its content can: it spells the bytes before it.

use super::{Line, Remark, hex_digits, without_0x};

const SEPARATORS: [char; 4] = [' ', '-', ':', ','];
/// Indentation, and the marks of a quotation or of inline code.
const MARGIN: [char; 4] = [' ', '>', '`', '"'];
const ANNOTATIONS: [&str; 5] = ["->", "= ", "# ", "// ", "; "];
/// The most bytes that xxd puts beside an ASCII column.
const WIDEST_ROW: usize = 256;
/// Many tools leave two spaces after this many bytes.
pub(super) const HALF_ROW: usize = 8;
pub(super) const WORDS_REMEDY: &str = "make the dump with `xxd`, `hexdump -C` or `od -t x1`";

/// Whether a word is hex, or was meant to be.
fn is_hexish(word: &str) -> bool {
    let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
    let has_slip = digits * 2 >= word.len() && word.contains(|it: char| it.is_ascii_digit());
    word.len() >= 2 && (digits == word.len() || has_slip)
}

/// Whether at least half of the words are hex.
fn is_mostly_hex(text: &str) -> bool {
    let words = || text.split(SEPARATORS).filter(|word| !word.is_empty());
    words().filter(|word| is_hexish(word)).count() * 2 >= words().count().max(1)
}

/// Whether a line starts with an offset or with bare hex digits.
pub(super) fn starts_with_hex(line: &str) -> bool {
    let line = line.trim_start_matches(MARGIN);
    let word = line.split(SEPARATORS).next().unwrap_or(line);
    match without_0x(word) {
        Some(digits) => hex_digits(digits) > 2 || line[word.len()..].starts_with(':'),
        None => is_hexish(word) && !word.contains(['\\', '{', '[']),
    }
}

/// Whether a line is a row, sound or not, rather than a caption.
pub(super) fn is_row(line: &str) -> bool {
    starts_with_hex(line) || is_mostly_hex(line) || hex_digits(line.trim()) == line.trim().len()
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Offset<'a> {
    pub(super) at: usize,
    pub(super) digits: &'a str,
    has_colon: bool,
    /// Where the rest of the line starts.
    end: usize,
}

impl<'a> Offset<'a> {
    /// The line's first word, read as an offset.
    pub(super) fn of(line: &'a str) -> Option<Self> {
        let word = line.trim_start_matches(MARGIN);
        let number = without_0x(word).unwrap_or(word);
        let (digits, after) = number.split_at(hex_digits(number));
        let after = after.strip_prefix('h').unwrap_or(after);
        let rest = after.strip_prefix(':').unwrap_or(after);
        let (at, end) = (line.len() - word.len(), line.len() - rest.len());
        let is_word = !digits.is_empty() && (rest.is_empty() || rest.starts_with(' '));
        is_word.then_some(Self { at, digits, has_colon: rest != after, end })
    }

    /// Whether the first word of a table's first row is an offset, and not a group of bytes.
    pub(super) fn opens(line: &str) -> bool {
        let Some(Offset { digits, has_colon, end, .. }) = Offset::of(line) else { return false };
        let mut widths = line[end..].split_whitespace().map(hex_digits);
        let Some(width @ 1..) = widths.next() else { return false };
        let is_likely = digits.starts_with('0') || width == 2 && widths.next() == Some(2);
        has_colon || (3..=16).contains(&digits.len()) && digits.len() != width && is_likely
    }

    /// Whether two rows start with offsets that are as wide as a group, so that only their step
    /// tells them from bytes.
    pub(super) fn steps(first: &str, second: &str) -> Option<bool> {
        let (from, to) = (Offset::of(first)?, Offset::of(second)?);
        let value = |offset: Offset<'_>| usize::from_str_radix(offset.digits, 16).ok();
        let step = value(to)?.checked_sub(value(from)?)?;
        let width = from.digits.len();
        let words = first[from.end..].split(SEPARATORS).filter(|word| !word.is_empty());
        let groups = words.take_while(|word| word.len() == width && hex_digits(word) == width);
        Some(step > 0 && step % HALF_ROW == 0 && step == groups.count() * width / 2)
    }
}

/// What follows a row's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Absent,
    Present,
    /// Text from this place on, which does not spell the bytes.
    Different(usize),
    /// What starts at `at` reads as more bytes, and as the column of the first `bytes`.
    Doubtful {
        at: usize,
        bytes: usize,
    },
}

/// A place where a column could start: after a group of digits.
#[derive(Clone, Copy, Debug)]
struct Break {
    at: usize,
    spaces: usize,
    bytes: usize,
}

#[derive(Debug)]
pub(super) struct Row<'a> {
    pub(super) line: Line<'a>,
    pub(super) offset: Option<Offset<'a>>,
    pub(super) bytes: Vec<u8>,
    pub(super) column: Column,
    /// Whether it has several groups of several bytes, and nothing that shows their order.
    pub(super) has_bare_words: bool,
}

impl<'a> Row<'a> {
    pub(super) fn parse(line: Line<'a>, offset: Option<Offset<'a>>) -> Result<Self, Remark> {
        let mut text = line.text;
        let margin = text.len() - text.trim_start_matches(MARGIN).len();
        if text[..margin].ends_with(['`', '"']) && margin < text.len() {
            text = text.strip_suffix(['`', '"']).unwrap_or(text);
        }
        let start = offset.map_or(margin, |offset| offset.end.min(text.len()));
        let groups = Groups::scan(text, start, offset.is_some());
        if matches!(groups.width, 2..=8) && offset.is_some_and(|offset| !offset.has_colon) {
            let text = format!("these are words, whose byte order is unknown; {WORDS_REMEDY}");
            return Err(line.remark(start + 1, text));
        }
        let (length, column) = groups.split(line)?;
        let is_bare = offset.is_none() && column == Column::Absent;
        let has_bare_words = is_bare && matches!(groups.width, 2..=8) && length > groups.width;
        let mut bytes = groups.bytes;
        bytes.truncate(length);
        Ok(Self { line, offset, bytes, column, has_bare_words })
    }
}

/// All of a line that can be read as bytes.
struct Groups<'a> {
    text: &'a str,
    bytes: Vec<u8>,
    /// The bytes in the first group.
    width: usize,
    breaks: Vec<Break>,
    /// Where the first word that is no group starts.
    stop: Option<usize>,
}

impl<'a> Groups<'a> {
    fn scan(text: &'a str, mut end: usize, is_regular: bool) -> Self {
        let mut groups = Self { text, bytes: Vec::new(), width: 0, breaks: Vec::new(), stop: None };
        loop {
            let spaces = text[end..].bytes().take_while(|&byte| byte == b' ').count();
            if spaces > 0 && (1..=WIDEST_ROW).contains(&groups.bytes.len()) {
                groups.breaks.push(Break { at: end + spaces, spaces, bytes: groups.bytes.len() });
            }
            let rest = text[end..].trim_start_matches(SEPARATORS);
            let Some(word) = rest.split(SEPARATORS).next().filter(|word| !word.is_empty()) else {
                return groups;
            };
            let (at, width) = (text.len() - rest.len(), word.len() / 2);
            let is_too_wide = (1..width).contains(&groups.width) && (is_regular || spaces > 1);
            if hex_digits(word) != word.len() || word.len() % 2 == 1 || is_too_wide {
                groups.stop = Some(at);
                return groups;
            }
            let byte = |index| u8::from_str_radix(&word[2 * index..][..2], 16).ok();
            groups.bytes.extend((0..width).filter_map(byte));
            groups.width = groups.width.max(width);
            end = at + word.len();
        }
    }

    /// How many of the bytes are the row's, and what follows them.
    fn split(&self, line: Line<'_>) -> Result<(usize, Column), Remark> {
        let after = |place: &Break| &self.text[place.at..];
        if let Some(place) =
            self.breaks.iter().find(|it| spells(after(it), &self.bytes[..it.bytes]))
        {
            let Break { at, spaces, bytes } = *place;
            let is_apart = spaces > 2 || spaces == 2 && (bytes != HALF_ROW || self.width > 1);
            let fits = after(place).split(' ').all(|word| word.len() <= 2 * self.width);
            return Ok(if self.stop.is_none() && !is_apart && fits {
                (self.bytes.len(), Column::Doubtful { at, bytes })
            } else {
                (bytes, Column::Present)
            });
        }
        let is_swapped = |place: &&Break| {
            let words = self.bytes[..place.bytes].chunks(self.width);
            spells(after(place), &words.flat_map(|it| it.iter().rev()).copied().collect::<Vec<_>>())
        };
        if let Some(place) = self.breaks.iter().filter(|it| it.spaces > 1).find(is_swapped) {
            let text = format!("this text shows that each group is reversed; {WORDS_REMEDY}");
            return Err(line.remark(place.at, text));
        }
        let is_annotation = |it: &Break| ANNOTATIONS.iter().any(|mark| after(it).starts_with(mark));
        let edited = self.breaks.iter().find(|it| self.is_column_by_shape(it));
        if let Some(place) = edited.filter(|it| !is_annotation(it)) {
            return Ok((place.bytes, Column::Different(place.at)));
        }
        match self.stop {
            Some(at) if !self.breaks.last().is_some_and(is_annotation) => Err(bad_word(line, at)),
            _ => Ok((self.bytes.len(), Column::Absent)),
        }
    }

    /// For a column whose bytes have been edited. A slip in the digits must not pass for one.
    fn is_column_by_shape(&self, &Break { at, spaces, bytes }: &Break) -> bool {
        let column = &self.text[at..];
        let length = column.chars().count();
        // Bars may stand around it, and a space in its middle.
        let is_as_long = (bytes..=bytes + 3).contains(&length);
        let is_text = self.stop.is_some() && (!is_mostly_hex(column) || !column.contains(' '));
        // MS-RDPEGDI fills a short row's column up with dots.
        let is_filled_up = length == 2 * HALF_ROW && column.bytes().all(|it| it == b'.');
        match spaces {
            _ if is_filled_up => true,
            1 => is_as_long && is_text && bytes >= 2 * HALF_ROW,
            2 | 3 => is_as_long && is_text && bytes >= HALF_ROW / 2,
            _ => length == bytes || is_as_long && is_text,
        }
    }
}

/// Whether `column` shows `bytes`, with dots for those that cannot be printed. Pasting changes
/// spaces, and people change case, so neither counts.
fn spells(column: &str, bytes: &[u8]) -> bool {
    let matches = |column: &str, dotted_spaces: bool| {
        let mut shown = column.chars().filter(|&it| it != ' ');
        let agrees = |byte: &u8| match shown.next() {
            Some(it) if byte.is_ascii_graphic() => it.eq_ignore_ascii_case(&char::from(*byte)),
            Some(it) => it == '.' || !it.is_ascii(),
            None => false,
        };
        bytes.iter().filter(|&&byte| byte != b' ' || dotted_spaces).all(agrees)
            && shown.next().is_none()
    };
    let within = |open, close| column.strip_prefix(open)?.strip_suffix(close);
    let forms = [Some(column), within('|', '|'), within('>', '<')];
    forms.into_iter().flatten().any(|column| matches(column, false) || matches(column, true))
}

fn bad_word(line: Line<'_>, at: usize) -> Remark {
    let word = line.text[at..].split(SEPARATORS).next().unwrap_or_default();
    let digits = hex_digits(word);
    let (at, fault) = match word[digits..].chars().next() {
        Some(other) => (at + digits, format!("{other:?} is not a hex digit")),
        None if digits % 2 == 1 => (at + digits - 1, "an odd digit is left over".into()),
        None => (at, "this group is longer than those before it".into()),
    };
    let remedy = if is_hexish(word) || digits == word.len() {
        "mend the line, or copy the dump again"
    } else {
        "nor is this the row's ASCII column, so delete it, or copy the dump again"
    };
    line.remark(at, format!("{fault}; {remedy}"))
}
