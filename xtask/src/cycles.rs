//! Sibling modules that import each other in a circle.
//!
//! Only a file's unindented `use crate::` and `use super::` items are read, which rustfmt makes
//! its top-level ones. An import of what a parent re-exports is not followed to its source. So a
//! circle can be missed, but one that is reported is real.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

static IMPORT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)^(?:pub\S* )?use ((?:crate|super)::[^;]*);").expect("a valid pattern")
});
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"//.*|\bas \w+|\w+|[{},]").expect("a valid pattern"));

/// For each module, the siblings that it or a module inside it imports.
#[derive(Default)]
pub(crate) struct Imports(BTreeMap<String, BTreeSet<String>>);

impl Imports {
    /// Adds a source file, whose `path` counts from the folder of the crate's root.
    pub(crate) fn add(&mut self, path: &Path, source: &str) {
        let path = path.with_extension("");
        let mut module: Vec<_> = path.iter().filter_map(|name| name.to_str()).collect();
        if matches!(module[..], [.., "mod"] | ["lib" | "main"]) {
            module.pop();
        }
        for import in IMPORT.captures_iter(source) {
            let (_, [tree]) = import.extract();
            for target in targets(&module, tree) {
                // The siblings are where the two paths part.
                if let Some(fork) = module.iter().zip(&target).position(|(a, b)| a != b) {
                    let siblings = self.0.entry(module[..=fork].join("::")).or_default();
                    siblings.insert(target[..=fork].join("::"));
                }
            }
        }
    }

    /// Each import that is part of a circle, as `a -> b`.
    pub(crate) fn circular(&self) -> Vec<String> {
        let all = self.0.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
        let circular = all.filter(|(from, to)| self.reaches(to, from));
        circular.map(|(from, to)| format!("{from} -> {to}")).collect()
    }

    fn reaches(&self, start: &str, goal: &str) -> bool {
        let mut seen = BTreeSet::new();
        let mut waiting = vec![start];
        while let Some(module) = waiting.pop() {
            if seen.insert(module) {
                waiting.extend(self.0.get(module).into_iter().flatten().map(String::as_str));
            }
        }
        seen.contains(goal)
    }
}

/// Every path in a `use` tree of `module`, and every start of one, from the crate's root.
fn targets<'a>(module: &[&'a str], tree: &'a str) -> Vec<Vec<&'a str>> {
    let mut targets = Vec::new();
    let mut path = module.to_vec();
    let mut open_groups = Vec::new();
    for token in TOKEN.find_iter(tree).map(|token| token.as_str()) {
        match token {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "{" => open_groups.push(path.clone()),
            "}" => drop(open_groups.pop()),
            "," => path = open_groups.last().cloned().unwrap_or_default(),
            _ if token.starts_with("//") || token.starts_with("as ") => {}
            name => {
                path.push(name);
                targets.push(path.clone());
            }
        }
    }
    targets
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circular(files: &[(&str, &str)]) -> Vec<String> {
        let mut imports = Imports::default();
        for (path, source) in files {
            imports.add(Path::new(path), source);
        }
        imports.circular()
    }

    #[test]
    fn a_circle_is_found_through_groups_and_inner_modules() {
        let files = [
            ("a/inner.rs", "use crate::{\n    d::{E, F},\n    b::B,\n};"),
            ("b/mod.rs", "pub(crate) use super::c::*;"),
            ("c.rs", "use crate::a as first;"),
            ("d.rs", "use crate::e::E;"),
        ];
        assert_eq!(circular(&files), ["a -> b", "b -> c", "c -> a"]);
        assert!(circular(&files[1..]).is_empty());
    }

    #[test]
    fn siblings_below_the_root_count() {
        let files = [("n/a.rs", "use super::b::B;"), ("n/b.rs", "use crate::n::a::A;")];
        assert_eq!(circular(&files), ["n::a -> n::b", "n::b -> n::a"]);
    }

    #[test]
    fn parents_tests_comments_and_namesakes_make_no_circle() {
        let files = [
            ("lib.rs", "use crate::a::A;"),
            ("a/mod.rs", "use crate::a::inner::I;\nuse crate::{Error, b::B};"),
            ("a/inner.rs", "use super::A;"),
            ("b.rs", "// use crate::a::A;\nmod tests {\n    use crate::a::A;\n}"),
            ("b/inner.rs", "use super::a::A;\nuse crate::{c::a, d as a};"),
        ];
        assert!(circular(&files).is_empty());
    }
}
