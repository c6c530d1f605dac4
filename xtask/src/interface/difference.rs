//! How an interface changed, and whether that breaks its users.

use std::fmt;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::listing::{ALWAYS, Line, Listing};

/// Up to the end of an item's path, which is the one group.
static NAME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"pub (?:[a-z]+ )*?(\w+(?:(?:<[^<>]*>)?::\w+)*)(?:[(<:]| [={]| where |$)")
        .expect("a valid pattern")
});

#[derive(Debug, Default)]
pub(super) struct Difference {
    removed: Vec<String>,
    changed: Vec<String>,
    /// New variants and fields of exhaustive types, and new required items of traits.
    imposed: Vec<String>,
    added: Vec<String>,
}

impl Difference {
    pub(super) fn between(old: &Listing, new: &Listing) -> Self {
        let mut difference = Self::default();
        let has = |listing: &Listing, section: &str, text: &str| {
            listing.0.iter().any(|line| line.text == text && line.section == section)
        };
        let mut fresh: Vec<_> = new.0.iter().collect();
        fresh.retain(|line| !has(old, &line.section, &line.text));
        for line in &old.0 {
            // What no longer needs its feature is still there with it.
            if has(new, &line.section, &line.text) || has(new, ALWAYS, &line.text) {
                continue;
            }
            match fresh.iter().position(|other| name(&other.text) == name(&line.text)) {
                Some(index) => {
                    let now = show('+', fresh.remove(index));
                    difference.changed.extend([show('-', line), now]);
                }
                None => difference.removed.push(show('-', line)),
            }
        }
        let was_there = |text: &String| old.0.iter().any(|line| line.text == *text);
        for line in fresh {
            if line.required_by.as_ref().is_some_and(was_there) && !was_there(&line.text) {
                difference.imposed.push(show('+', line));
            } else {
                difference.added.push(show('+', line));
            }
        }
        difference
    }

    /// Only what can break a user.
    pub(super) fn without_additions(self) -> Self {
        Self { added: Vec::new(), ..self }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.groups().next().is_none()
    }

    fn groups(&self) -> impl Iterator<Item = (&str, &Vec<String>)> {
        let groups = [
            ("BREAKING, removed", &self.removed),
            ("BREAKING, changed", &self.changed),
            ("BREAKING, added to an exhaustive type or required by a trait", &self.imposed),
            ("added", &self.added),
        ];
        groups.into_iter().filter(|(_, lines)| !lines.is_empty())
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, lines) in self.groups() {
            writeln!(formatter, "  {title}:\n    {}", lines.join("\n    "))?;
        }
        Ok(())
    }
}

/// The path of the item that `text` declares, or all of it.
fn name(text: &str) -> &str {
    NAME.captures(text).and_then(|parts| parts.get(1)).map_or(text, |path| path.as_str())
}

fn show(sign: char, Line { section, text, .. }: &Line) -> String {
    if section == ALWAYS { format!("{sign} {text}") } else { format!("{sign} {text}  ({section})") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn between(old: &str, new: &str) -> Difference {
        Difference::between(&Listing::parse(old), &Listing::parse(new))
    }

    #[test]
    fn order_and_layout_are_no_difference() {
        let old = "pub fn a()\nimpl Send + Sync for A";
        assert!(between(old, "impl Sync for A\n\nimpl Send for A\npub fn a()").is_empty());
    }

    #[test]
    fn removals_changes_and_additions_are_told_apart() {
        let difference = between(
            "pub fn A<'a>::gone()\npub const fn A<'a>::get(u8)\nimpl Clone + Send for A",
            "pub fn A<'a>::get(u16)\npub fn A<'a>::fresh()\nimpl Clone + Copy for A",
        );
        assert_eq!(difference.removed, ["- pub fn A<'a>::gone()", "- impl Send for A"]);
        assert_eq!(
            difference.changed,
            ["- pub const fn A<'a>::get(u8)", "+ pub fn A<'a>::get(u16)"]
        );
        assert_eq!(difference.added, ["+ pub fn A<'a>::fresh()", "+ impl Copy for A"]);
    }

    #[test]
    fn a_move_behind_a_feature_breaks_and_a_move_out_does_not() {
        let open = "pub fn a()";
        let gated = "## with feature x\npub fn a()";
        assert_eq!(
            between(open, gated).changed,
            ["- pub fn a()", "+ pub fn a()  (with feature x)"]
        );
        assert_eq!(between(gated, open).to_string(), "  added:\n    + pub fn a()\n");
    }

    #[test]
    fn a_required_member_breaks_only_a_type_that_was_there() {
        let mut new = Listing::parse("pub enum A\npub A::B");
        new.0[1].required_by = Some("pub enum A".into());
        assert_eq!(
            Difference::between(&Listing::parse("pub enum A"), &new).imposed,
            ["+ pub A::B"]
        );
        assert_eq!(Difference::between(&Listing::default(), &new).added.len(), 2);
    }

    #[test]
    fn names_are_paths() {
        for (text, expected) in [
            ("#[non_exhaustive] pub struct a::B<'a> { .. }", "a::B"),
            ("pub A::field: u8", "A::field"),
            ("pub const LIMIT: usize", "LIMIT"),
            ("pub mod zgfx", "zgfx"),
            ("pub use bulk = rdpgfx_bulk", "bulk"),
            ("rdpgfx decode --frames", "rdpgfx decode --frames"),
        ] {
            assert_eq!(name(text), expected);
        }
    }
}
