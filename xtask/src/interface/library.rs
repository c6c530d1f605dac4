//! A library's interface: its features, and the public items that each of them gives.

use std::collections::HashMap;
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use public_api::PublicApi;
use regex_lite::{Captures, Regex};
use serde_json::Value;

use super::listing::{ALWAYS, Line, Listing};
use super::rustdoc::Rustdoc;
use crate::package::Package;

/// The compiler's other automatic traits are unstable, and differ among its versions.
const AUTO_TRAITS: [&str; 5] = ["Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"];
/// Names that several modules of the standard library use.
const AMBIGUOUS: [&str; 3] = ["Error", "Result", "Write"];
/// It only serves the other crates, and promises nothing.
const ALL_HIDDEN: &str = "rdpgfx-snapshot";
static PATH: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\w+(?:::\w+)+").expect("a valid pattern"));

pub(super) fn list(rustdoc: &mut Rustdoc<'_>, package: &Package) -> Result<Listing> {
    let mut read = |features: &str, section: &str| -> Result<Vec<Line>> {
        let (api, json) = rustdoc.read(package, features)?;
        Ok(lines(&api, &json, &package.name.replace('-', "_"), section))
    };
    let mut lines = Vec::new();
    for (feature, is_default) in &package.features {
        lines.push(Line::new("features", feature));
        lines.extend(is_default.then(|| Line::new("features", format!("{feature} is a default"))));
    }
    let always = read("", ALWAYS)?;
    let is_plausible = !always.is_empty() || package.name == ALL_HIDDEN;
    ensure!(is_plausible, "rustdoc found nothing public in {}", package.name);
    lines.extend(always.clone());
    for feature in package.features.keys() {
        lines.extend(beyond(&always, read(feature, &format!("with feature {feature}"))?));
    }
    if package.features.len() > 1 {
        let all: Vec<_> = package.features.keys().map(String::as_str).collect();
        lines.extend(beyond(&lines, read(&all.join(","), "with several features")?));
    }
    Ok(Listing(lines))
}

fn beyond(known: &[Line], mut lines: Vec<Line>) -> Vec<Line> {
    lines.retain(|line| known.iter().all(|other| other.text != line.text));
    lines
}

fn lines(api: &PublicApi, json: &Value, own_crate: &str, section: &str) -> Vec<Line> {
    let inner = |id: u32| &json["index"][id.to_string()]["inner"];
    let mut texts = HashMap::new();
    let mut lines = Vec::new();
    for item in api.items() {
        let parent = item.parent_id().map(|id| id.0);
        let (own, above) = (inner(item.id().0), parent.map_or(&Value::Null, inner));
        if parent.is_none() || !is_a_promise(own, above) {
            continue;
        }
        let text = shorten_paths(&format!("{item}{}", suffix(own, above)), own_crate);
        texts.insert(item.id().0, text.clone());
        let parent = parent.and_then(|id| texts.get(&id));
        let required_by = parent.filter(|parent| is_required(own, above, parent)).cloned();
        lines.push(Line { required_by, ..Line::new(section, text) });
    }
    lines
}

/// Leaves out what other lines imply, and what depends on the compiler's version.
fn is_a_promise(item: &Value, parent: &Value) -> bool {
    if let Some(block) = item.get("impl") {
        let Some(name) = block["trait"]["path"].as_str().and_then(|path| path.rsplit("::").next())
        else {
            // A type's own block says something only through its bounds.
            let generics = &block["generics"];
            let mut parameters = generics["params"].as_array().into_iter().flatten();
            return parameters.any(|parameter| parameter["kind"].get("lifetime").is_none());
        };
        let is_unstable = block["is_synthetic"] == true && !AUTO_TRAITS.contains(&name);
        return block["is_negative"] != true && !is_unstable && name != "StructuralPartialEq";
    }
    // A trait fixes the signatures of its methods.
    !(item.get("function").is_some() && parent["impl"]["trait"].is_object())
}

/// What matters to users, and `public_api` does not show.
fn suffix(item: &Value, parent: &Value) -> String {
    let has_private_fields = item["struct"]["kind"]["plain"]["has_stripped_fields"] == true;
    let is_provided = parent.get("trait").is_some() && item["function"]["has_body"] == true;
    match item["use"]["source"].as_str() {
        Some(source) => format!(" = {source}"),
        None if has_private_fields || is_provided => " { .. }".into(),
        None => String::new(),
    }
}

/// Whether whoever builds, matches or implements the parent must name `item`.
fn is_required(item: &Value, parent: &Value, parent_text: &str) -> bool {
    if parent.get("trait").is_some() {
        // rustdoc lists a trait's implementations among its members.
        return item.get("impl").is_none() && item["function"]["has_body"] != true;
    }
    let is_open = parent_text.contains("#[non_exhaustive]") || parent_text.ends_with("{ .. }");
    !is_open && (item.get("variant").is_some() || item.get("struct_field").is_some())
}

/// Drops our crate's name from paths, and other crates' modules: rustdoc gives the private ones
/// where their items are defined, which move without notice.
fn shorten_paths(text: &str, own_crate: &str) -> String {
    let shorten = |path: &Captures<'_>| {
        let parts: Vec<_> = path[0].split("::").collect();
        let is_type = |part: &&str| part.starts_with(char::is_uppercase);
        let item = parts.iter().position(is_type).unwrap_or(parts.len() - 1);
        let name = parts[item..].join("::");
        match parts[0] {
            first if first == own_crate => parts[1..].join("::"),
            _ if item == 0 => name,
            "std" | "core" | "alloc" if AMBIGUOUS.contains(&&*name) && parts[1] != "result" => {
                format!("{}::{name}", parts[1])
            }
            "std" | "core" | "alloc" => name,
            first => format!("{first}::{name}"),
        }
    };
    PATH.replace_all(text, shorten).into_owned()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_our_own_modules_stay_in_paths() {
        for (long, short) in [
            ("pub fn own::zgfx::A<'a>::b(Self::Item)", "pub fn zgfx::A<'a>::b(Self::Item)"),
            ("own_other::private::Rect", "own_other::Rect"),
            (
                "core::result::Result<alloc::vec::Vec<u8>, std::io::error::Error>",
                "Result<Vec<u8>, io::Error>",
            ),
            ("core::io::error::Error, core::fmt::Error", "io::Error, fmt::Error"),
        ] {
            assert_eq!(shorten_paths(long, "own"), short);
        }
    }

    #[test]
    fn only_stable_automatic_traits_that_hold_are_promised() {
        let promised = |name, is_negative| {
            let block = json!({ "trait": { "path": name }, "is_synthetic": true, "is_negative": is_negative });
            is_a_promise(&json!({ "impl": block }), &Value::Null)
        };
        assert!(promised("Send", false));
        assert!(!promised("Send", true));
        assert!(!promised("Freeze", false));
    }

    #[test]
    fn members_of_open_types_and_provided_methods_are_not_required() {
        let (variant, field) = (json!({ "variant": {} }), json!({ "struct_field": {} }));
        assert!(is_required(&variant, &Value::Null, "pub enum A"));
        assert!(!is_required(&variant, &Value::Null, "#[non_exhaustive] pub enum A"));
        assert!(!is_required(&field, &Value::Null, "pub struct A { .. }"));
        let method = |has_body| json!({ "function": { "has_body": has_body } });
        assert!(is_required(&method(false), &json!({ "trait": {} }), "pub trait A"));
        assert!(!is_required(&method(true), &json!({ "trait": {} }), "pub trait A"));
        assert!(!is_required(&json!({ "impl": {} }), &json!({ "trait": {} }), "pub trait A"));
    }
}
