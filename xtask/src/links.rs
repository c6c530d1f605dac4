//! Relative links in Markdown must lead to something in the repository.

use std::path::Path;

use anyhow::Result;
use pulldown_cmark::{Event, Options, Parser, Tag};

use crate::workspace::{Workspace, read_text, report};

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let root = workspace.root.canonicalize()?;
    let mut problems = Vec::new();
    for page in workspace.files()? {
        if let Some(folder) = page.parent().filter(|_| page.extension() == Some("md".as_ref())) {
            for link in broken(&read_text(&page)?, folder, &root) {
                problems.push(format!("{}: broken link to {link}", workspace.relative(&page)));
            }
        }
    }
    report(&problems)
}

/// The links of a page in `folder` that lead nowhere, or out of `root`.
fn broken(markdown: &str, folder: &Path, root: &Path) -> Vec<String> {
    let links = Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url),
        _ => None,
    });
    let resolves = |link: &str| {
        let path = link.split_once('#').map_or(link, |(path, _)| path);
        let has_scheme = path.contains(':');
        has_scheme || folder.join(path).canonicalize().is_ok_and(|path| path.starts_with(root))
    };
    links.filter(|link| !resolves(link)).map(|link| link.into_string()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_links_to_nothing_or_to_the_outside_are_broken() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).canonicalize().unwrap();
        let page = "[a](main.rs#top) [b](#here) [c](https://example.com/x) `[d](code)` \
                    [e](../Cargo.toml) [f](missing.md) ![g](../../Cargo.toml) [h]\n\n[h]: gone.md";
        let expected = ["missing.md", "../../Cargo.toml", "gone.md"];
        assert_eq!(broken(page, &root.join("src"), &root), expected);
    }
}
