//! Text as editors and shells save it.

/// UTF-8 or UTF-16 of either order, with or without byte order marks.
///
/// Key files are ASCII, so dropping the marks' bytes and the zeros decodes them all. That also reads
/// a UTF-8 file to which PowerShell's `>>` has added UTF-16.
pub(super) fn decode(bytes: &[u8]) -> String {
    bytes
        .iter()
        .filter(|&&byte| byte != 0 && byte.is_ascii())
        .map(|&byte| char::from(byte))
        .collect()
}

/// The lines, trimmed, whatever ends them.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\r', '\n']).map(str::trim)
}
