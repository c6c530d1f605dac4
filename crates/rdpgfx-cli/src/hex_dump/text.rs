//! Tells text from binary data, and undoes what editors and web pages do to it.

use super::Line;

/// With more control characters than this, a file is binary.
const MOST_CONTROLS: usize = 8;

/// Text with plain spaces, plain dashes and LF line ends.
#[derive(Debug)]
pub(crate) struct Text {
    text: String,
    /// Whether there were a few characters that no text should have.
    pub(crate) has_controls: bool,
}

impl Text {
    /// The text in `file`, if it is nearly all printable ASCII in UTF-8, UTF-16 or a code page.
    pub(crate) fn decode(file: &[u8]) -> Option<Self> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (pairs, []) = file.as_chunks() else { return None };
            let units = char::decode_utf16(pairs.iter().copied().map(unit));
            Self::tidy(units.map(|it| it.unwrap_or('\0')))
        };
        let narrow = match str::from_utf8(file) {
            Ok(text) => Self::tidy(text.chars()),
            Err(_) => Self::tidy(file.iter().copied().map(char::from)),
        };
        narrow.or_else(|| utf16(u16::from_le_bytes)).or_else(|| utf16(u16::from_be_bytes))
    }

    fn tidy(mut characters: impl Iterator<Item = char>) -> Option<Self> {
        let (mut text, mut foreign, mut previous) = (String::new(), 0, ' ');
        let mut controls = 0;
        while let Some(character) = characters.next() {
            match character {
                '\n' if previous == '\r' => {}
                '\n' | '\r' | '\u{2028}' | '\u{2029}' => text.push('\n'),
                // Byte-order marks, marks of no width, and the end-of-file mark of DOS.
                '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{1A}' => {}
                '\u{2010}'..='\u{2015}' | '\u{2212}' => text.push('-'),
                '·' => text.push('.'),
                _ if character.is_whitespace() => text.push(' '),
                // A terminal's colour code.
                '\x1B' if characters.next() == Some('[') => {
                    characters.find(char::is_ascii_alphabetic);
                }
                _ if character.is_ascii_control() => {
                    controls += 1;
                    if controls > MOST_CONTROLS {
                        return None;
                    }
                    text.push(character);
                }
                _ => {
                    foreign += usize::from(!character.is_ascii());
                    text.push(character);
                }
            }
            previous = character;
        }
        // An ASCII column in a code page is under a quarter of its line.
        let is_text = foreign * 4 + controls * 32 < text.chars().count();
        // Some programs save the clipboard with its closing NUL.
        text.truncate(text.trim_end_matches('\0').len());
        is_text.then_some(Self { text, has_controls: controls > 0 })
    }

    pub(crate) fn has_lines(&self) -> bool {
        self.text.contains('\n')
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.text.lines().zip(1..).map(|(text, number)| Line { number, text: text.trim_end() })
    }
}
