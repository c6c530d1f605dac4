//! The interface of the C library: the declarations of its header.

use anyhow::Result;
use regex_lite::Regex;

use super::listing::{ALWAYS, Line, Listing};
use crate::package::Package;
use crate::workspace::read_text;

const HEADER: &str = "include/rdpgfx.h";
/// Only the library makes these, so they may gain fields at their end. Any other is one line.
const GROWING: [&str; 2] = ["RdpgfxEvent", "RdpgfxH264Input"];

pub(super) fn exists(package: &Package) -> bool {
    package.folder.join(HEADER).is_file()
}

pub(super) fn list(package: &Package) -> Result<Listing> {
    let lines = declarations(&read_text(&package.folder.join(HEADER))?)?;
    Ok(Listing(lines.into_iter().map(|text| Line::new(ALWAYS, text)).collect()))
}

fn declarations(header: &str) -> Result<Vec<String>> {
    let ignored = Regex::new(r"(?s)/\*.*?\*/|#ifdef __cplusplus.*?#endif[^\n]*")?;
    let declaration = Regex::new(r"#[^\n]*|typedef struct (\w+) \{([^}]*)\}[^;]*;|\w[^;]*;")?;
    let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut lines = Vec::new();
    for found in declaration.captures_iter(&ignored.replace_all(header, "")) {
        if let Some(name) = found.get(1).map(|it| it.as_str()).filter(|it| GROWING.contains(it)) {
            let fields = found[2].trim().split_terminator(';').map(squeeze).enumerate();
            lines.extend(fields.map(|(index, field)| format!("{name}, field {index}: {field}")));
        } else if !found[0].starts_with('#') || found[0].starts_with("#define") {
            lines.push(squeeze(&found[0]));
        }
    }
    Ok(lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declaration_is_one_line_and_a_growing_structure_one_for_each_field() {
        let header = "#include <a.h>\n/** No; */\n#define A 1\ntypedef struct B {\n int x;\n} B;\n\
            typedef struct RdpgfxEvent {\n int y;\n} RdpgfxEvent;\n\
            #ifdef __cplusplus\nextern \"C\" {\n#endif // __cplusplus\nint f(int a,\n  int b);";
        let expected = [
            "#define A 1",
            "typedef struct B { int x; } B;",
            "RdpgfxEvent, field 0: int y",
            "int f(int a, int b);",
        ];
        assert_eq!(declarations(header).unwrap(), expected);
    }
}
