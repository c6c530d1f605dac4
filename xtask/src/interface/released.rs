//! The interface as it was released, which every later one must keep.
//!
//! It is a copy in `xtask/released`, so the check needs no Git history. No command writes there.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, ensure};

use super::difference::Difference;
use super::listing::Listing;
use crate::workspace::{Workspace, read_text};

const FOLDER: &str = "xtask/released";

/// The released interface of each crate, by the crate's name.
pub(super) struct Released(BTreeMap<String, Listing>);

impl Released {
    pub(super) fn load(workspace: &Workspace) -> Result<Self> {
        let entries = fs::read_dir(workspace.root.join(FOLDER));
        let mut listings = BTreeMap::new();
        for entry in entries.with_context(|| format!("cannot read {FOLDER}"))? {
            let entry = entry?;
            if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(".txt") {
                listings.insert(name.to_owned(), Listing::parse(&read_text(&entry.path())?));
            }
        }
        ensure!(!listings.is_empty(), "{FOLDER} holds no interface");
        Ok(Self(listings))
    }

    /// A released crate that is not among `published` has lost all its lines.
    pub(super) fn missing_crates(&self, published: &[&str]) -> Vec<String> {
        let missing = self.0.keys().filter(|name| !published.contains(&name.as_str()));
        missing.map(|name| format!("{name} was released, and is no longer published")).collect()
    }

    /// What in `listing` breaks a user of the crate's release, if anything does.
    pub(super) fn breakage(&self, name: &str, listing: &Listing) -> Option<String> {
        let difference = Difference::between(self.0.get(name)?, listing).without_additions();
        if difference.is_empty() {
            return None;
        }
        Some(format!(
            "{name} breaks its release, {FOLDER}/{name}.txt:\n{difference}\
             Restore the released interface: a new snapshot does not mend this."
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASE: &str = "\
        ## features\nx\nx is a default\n\
        ## always\npub enum A\nimpl Clone + Send for A\npub fn a(u8)\n\
        ## with feature x\npub fn b()\n";

    fn released() -> Released {
        Released([("one".to_owned(), Listing::parse(RELEASE))].into())
    }

    fn breakage(old: &str, new: &str) -> Option<String> {
        assert!(RELEASE.contains(old));
        released().breakage("one", &Listing::parse(&RELEASE.replace(old, new)))
    }

    #[test]
    fn a_line_that_goes_or_changes_is_named() {
        for (old, new, named) in [
            ("pub fn a(u8)\n", "", "- pub fn a(u8)"),
            ("a(u8)", "a(u16)", "+ pub fn a(u16)"),
            ("Clone + Send", "Clone", "- impl Send for A"),
            ("x is a default\n", "", "- x is a default"),
        ] {
            assert!(breakage(old, new).unwrap().contains(named), "{named}");
        }
    }

    #[test]
    fn additions_and_new_crates_break_nothing() {
        assert_eq!(breakage("Clone + Send for A", "Clone + Copy + Send for A\npub fn c()"), None);
        assert_eq!(released().breakage("two", &Listing::default()), None);
    }

    #[test]
    fn a_line_may_leave_its_feature_but_not_need_another() {
        assert_eq!(breakage("## with feature x\n", ""), None);
        assert!(breakage("with feature x", "with feature y").is_some());
        assert!(breakage("pub fn a(u8)", "## with feature x\npub fn a(u8)").is_some());
    }

    #[test]
    fn a_new_variant_of_an_exhaustive_enum_breaks() {
        let mut listing = Listing::parse(&format!("pub A::New\n{RELEASE}"));
        listing.0[0].required_by = Some("pub enum A".into());
        assert!(released().breakage("one", &listing).unwrap().contains("+ pub A::New"));
    }

    #[test]
    fn a_released_crate_stays_published() {
        assert!(released().missing_crates(&["one", "two"]).is_empty());
        assert_eq!(released().missing_crates(&["two"]).len(), 1);
    }
}
