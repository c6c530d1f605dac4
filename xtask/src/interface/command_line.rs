//! A program's interface, from its help: commands, options, and their values and defaults.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::listing::{ALWAYS, Line, Listing};
use crate::package::Package;
use crate::workspace::{Workspace, output};

pub(super) fn list(workspace: &Workspace, package: &Package) -> Result<Listing> {
    let build = "build --quiet --message-format json-render-diagnostics --package";
    let messages = output(workspace.cargo(build).arg(&package.name))?;
    let mut messages = messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let built = messages.rfind(|message| message["executable"].is_string()).unwrap_or_default();
    let (path, name) = (built["executable"].as_str().zip(built["target"]["name"].as_str()))
        .with_context(|| format!("{} has no program", package.name))?;

    let mut lines = Vec::new();
    let mut pending = vec![name.to_owned()];
    while let Some(call) = pending.pop() {
        let help =
            Help::parse(&output(Command::new(path).args(call.split(' ').skip(1)).arg("-h"))?);
        ensure!(!help.options.is_empty(), "found no option in `{call} -h`");
        lines.push(Line::new(ALWAYS, &call));
        // The help is how we got here.
        let options = help.options.iter().filter(|option| !matches!(&option[..], "-h" | "--help"));
        lines.extend(options.map(|option| Line::new(ALWAYS, format!("{call} {option}"))));
        pending.extend(help.commands.iter().rev().map(|command| format!("{call} {command}")));
    }
    Ok(Listing(lines))
}

#[derive(Default)]
struct Help {
    commands: Vec<String>,
    options: Vec<String>,
}

impl Help {
    /// Reads clap's short help. Descriptions and the names of values may change freely.
    fn parse(text: &str) -> Self {
        let mut help = Self::default();
        let (mut heading, mut option) = ("", "");
        for line in text.lines() {
            let entry = line.trim_start();
            let indent = line.len() - entry.len();
            let form = entry.split("  ").next().unwrap_or(entry);
            if indent == 0 {
                (heading, option) = (line, "");
            } else if heading == "Commands:" && indent == 2 && form != "help" {
                help.commands.push(form.into());
            } else if indent <= 6 && form.starts_with('-') {
                let value = if form.contains('<') { " VALUE" } else { "" };
                for name in form.split([',', ' ']).filter(|word| word.starts_with('-')) {
                    help.options.push(format!("{name}{value}"));
                    option = name;
                }
            }
            let note = |start| Some(entry.split_once(start)?.1.split_once(']')?.0);
            // A default of several words is a description.
            let default = note("[default: ").filter(|value| !value.contains(' '));
            help.options.extend(default.map(|value| format!("{option} defaults to {value}")));
            let values = note("[possible values: ").into_iter().flat_map(|all| all.split(", "));
            help.options.extend(values.map(|value| format!("{option}={value}")));
        }
        help
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn help_gives_commands_options_and_listed_values() {
        let help = Help::parse(
            "Usage: tool [OPTIONS]

Commands:
  run   Run it, as --fast says
  help  Print this

Options:
      --raw  Like --codec <X>
  -c, --codec <A|-|B>
          --raw needs it [default: a] [possible values: a, b]

Examples:
  tool run --unlisted",
        );
        assert_eq!(help.commands, ["run"]);
        assert_eq!(help.options[..3], ["--raw", "-c VALUE", "--codec VALUE"]);
        assert_eq!(help.options[3..], ["--codec defaults to a", "--codec=a", "--codec=b"]);
    }
}
