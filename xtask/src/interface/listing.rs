//! An interface as lines in sections, and as the text of its snapshot.

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

use regex_lite::Regex;

/// The section of what needs no feature.
pub(super) const ALWAYS: &str = "always";
const HEADING: &str = "## ";
const PREFACE: &str = "\
# The public interface, as `cargo xtask interface` writes it. A released line never goes or changes.";

/// Lines that a snapshot gathers into one: a pattern of three parts, and what separates the members
/// in the middle one. As in `impl<'a> Clone + Copy for Rows<'a>` and `tool --level=fast|best`.
static LISTS: LazyLock<[(Regex, &str); 2]> = LazyLock::new(|| {
    [
        (r"^(impl(?:<[^<>]*>)? )(\w+(?: \+ \w+)*)( for .*)$", " + "),
        (r"^(.* --[\w-]+=)(\S+)()$", "|"),
    ]
    .map(|(pattern, separator)| (Regex::new(pattern).expect("a valid pattern"), separator))
});

/// One promise to users.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Line {
    pub(super) section: String,
    pub(super) text: String,
    /// The line of a type or trait whose users must all name this member. Not stored.
    pub(super) required_by: Option<String>,
}

impl Line {
    pub(super) fn new(section: &str, text: impl Into<String>) -> Self {
        Self { section: section.into(), text: text.into(), required_by: None }
    }
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Listing(pub(super) Vec<Line>);

impl Listing {
    pub(super) fn parse(snapshot: &str) -> Self {
        let (mut section, mut lines) = (ALWAYS, Vec::new());
        for text in snapshot.lines().map(str::trim) {
            if let Some(heading) = text.strip_prefix(HEADING) {
                section = heading;
            } else if let Some(([start, members, end], separator)) = as_list(text) {
                let each = members.split(separator);
                lines.extend(each.map(|name| Line::new(section, [start, name, end].concat())));
            } else if !text.is_empty() && !text.starts_with("# ") {
                lines.push(Line::new(section, text));
            }
        }
        Self(lines)
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{PREFACE}")?;
        for section in self.0.chunk_by(|a, b| a.section == b.section) {
            writeln!(formatter, "\n{HEADING}{}", section[0].section)?;
            for (index, text) in fold(section).iter().enumerate() {
                let starts_group = ["pub mod ", "pub struct ", "pub enum ", "pub trait "];
                if index > 0 && starts_group.iter().any(|start| text.contains(start)) {
                    writeln!(formatter)?;
                }
                writeln!(formatter, "{text}")?;
            }
        }
        Ok(())
    }
}

/// The texts, with each type's plain traits on one line, and each option's values.
fn fold(lines: &[Line]) -> Vec<String> {
    let mut texts: Vec<String> = Vec::new();
    let mut lists = HashMap::new();
    for Line { text, .. } in lines {
        if let Some(([start, member, end], separator)) = as_list(text) {
            let index = *lists.entry((start, end)).or_insert(texts.len());
            if let Some(earlier) = texts.get_mut(index) {
                earlier.insert_str(earlier.len() - end.len(), &format!("{separator}{member}"));
                continue;
            }
        }
        texts.push(text.clone());
    }
    texts
}

fn as_list(text: &str) -> Option<([&str; 3], &'static str)> {
    LISTS
        .iter()
        .find_map(|(pattern, separator)| Some((pattern.captures(text)?.extract().1, *separator)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_snapshot_gathers_lists_and_reads_back_with_any_line_ends() {
        let listing = Listing(vec![
            Line::new(ALWAYS, "#[non_exhaustive] pub struct A<'a>"),
            Line::new(ALWAYS, "impl<'a> Clone for A<'a>"),
            Line::new(ALWAYS, "impl<'a> Send for A<'a>"),
            Line::new(ALWAYS, "impl From<u8> for A<'_>"),
            Line::new(ALWAYS, "impl Send for B"),
            Line::new(ALWAYS, "tool --level=fast"),
            Line::new(ALWAYS, "tool --level=best"),
            Line::new("with feature x", "impl Sync for B"),
        ]);
        let text = listing.to_string();
        assert!(text.contains("\nimpl<'a> Clone + Send for A<'a>\n"), "{text}");
        assert!(text.contains("\ntool --level=fast|best\n"), "{text}");
        assert_eq!(Listing::parse(&text.replace('\n', "\r\n")), listing);
    }
}
