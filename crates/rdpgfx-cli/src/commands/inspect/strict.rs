//! `rdpgfx inspect --strict`. Findings are printed as they come.

use std::collections::BTreeMap;
use std::mem;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::{Result, ensure};
use rdpgfx::capture::{Content, Kind, Message};
use rdpgfx::player::{Event, PlayerOptions};
use rdpgfx::strict::{Checker, Finding, Rule, Severity};
use serde_json::{Value, json};

use super::reasons;
use crate::console::{Console, count};
use crate::recording::Recording;
use crate::times::YEAR_2000;
use crate::{Environment, playback};

/// The text shows this many findings of each rule, and counts the rest.
const SHOWN_OF_A_RULE: u64 = 5;

pub(super) fn run(
    recording: Recording<'_>,
    options: PlayerOptions,
    json: bool,
    env: &Environment,
) -> Result<()> {
    let console = &env.console;
    let kind = recording.kind;
    ensure!(
        matches!(kind, Kind::Gfx | Kind::NetworkCapture | Kind::ExportedPdus),
        "--strict checks the graphics channel, and this is {kind}; give a .gfx recording or a \
         network capture"
    );
    let mut report = Report {
        console,
        json,
        checker: Checker::new(),
        connection: None,
        message_offset: 0,
        messages: 0,
        frames: 0,
        rules: BTreeMap::new(),
    };
    if json {
        console.print(r#"{"findings":["#)?;
    }
    playback::play(recording.source, options.decode(false), env, |event| {
        match event {
            // A graphics channel that is reopened gives this message too.
            Event::Message(Message { content: Content::Connection(_), .. }) => {
                report.end_channel()?;
            }
            Event::Connection { number, .. } => report.connection = Some(number),
            Event::Message(Message {
                content: Content::GfxMessage(data),
                offset,
                timestamp,
                ..
            }) => {
                report.message(data, offset, timestamp.filter(|&time| time >= YEAR_2000))?;
            }
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    })?;
    report.end_channel()?;
    if json { report.json_footer() } else { report.text_footer() }?;
    ensure!(
        report.messages > 0 || console.faults() > 0,
        "there is no message of the graphics channel to check; record a session that uses it"
    );
    ensure!(report.total(Severity::Must) == 0, "the server breaks a MUST; see the findings");
    Ok(())
}

struct Report<'a> {
    console: &'a Console,
    json: bool,
    checker: Checker,
    connection: Option<u64>,
    message_offset: u64,
    messages: u64,
    frames: u64,
    rules: BTreeMap<Rule, Tally>,
}

#[derive(Default)]
struct Tally {
    findings: u64,
    /// A finding stands for every time that its message breaks the rule.
    times: u64,
}

impl Report<'_> {
    fn message(&mut self, data: &[u8], offset: u64, utc: Option<Duration>) -> Result<()> {
        self.messages += 1;
        self.message_offset = offset;
        let findings = self.checker.server_message(data, utc);
        findings.iter().try_for_each(|finding| self.print(finding))
    }

    fn end_channel(&mut self) -> Result<()> {
        let checker = mem::take(&mut self.checker);
        self.frames += checker.frames();
        checker.finish().iter().try_for_each(|finding| self.print(finding))
    }

    fn print(&mut self, finding: &Finding) -> Result<()> {
        let separator = if self.rules.is_empty() { ' ' } else { ',' };
        let tally = self.rules.entry(finding.rule).or_default();
        tally.findings += 1;
        tally.times += finding.count;
        if self.json {
            let mut row = rule_json(finding.rule, finding.count);
            row["frame"] = finding.frame.into();
            row["offset"] = self.message_offset.into();
            row["pdu"] = finding.pdu.into();
            row["pdu_offset"] = finding.offset.into();
            row["detail"] = finding.detail.as_str().into();
            if let Some(connection) = self.connection {
                row["connection"] = connection.into();
            }
            return self.console.print(format_args!("{separator}{row}"));
        }
        match self.connection {
            _ if tally.findings > SHOWN_OF_A_RULE => Ok(()),
            Some(number) => self.console.print(format_args!("connection {number}, {finding}")),
            None => self.console.print(finding),
        }
    }

    fn total(&self, severity: Severity) -> u64 {
        let rules = self.rules.iter().filter(|(rule, _)| rule.severity() == severity);
        rules.map(|(_, tally)| tally.times).sum()
    }

    fn json_footer(&self) -> Result<()> {
        let rules: Value =
            self.rules.iter().map(|(&rule, tally)| rule_json(rule, tally.times)).collect();
        let totals = json!({
            "frames": self.frames,
            "messages": self.messages,
            "must": self.total(Severity::Must),
            "should": self.total(Severity::Should),
            "portability": self.total(Severity::Portability),
            "errors": self.console.faults(),
        });
        let reasons = reasons::members(self.console);
        self.console.print(format_args!(r#"],"rules":{rules},{reasons},"totals":{totals}}}"#))
    }

    fn text_footer(&self) -> Result<()> {
        for (rule, tally) in &self.rules {
            let times = count(tally.times, "time");
            let unseen = if tally.findings > SHOWN_OF_A_RULE { "; --json lists more" } else { "" };
            self.console.print(format_args!(
                "\n{rule} ({}, {}), {times}{unseen}\n  {}",
                rule.severity(),
                rule.section(),
                rule.summary()
            ))?;
        }
        self.console.print(format_args!(
            "{}{} checked: {} MUST, {} SHOULD, {} portability",
            if self.rules.is_empty() { "" } else { "\n" },
            count(self.frames, "frame"),
            self.total(Severity::Must),
            self.total(Severity::Should),
            self.total(Severity::Portability)
        ))
    }
}

fn rule_json(rule: Rule, count: u64) -> Value {
    json!({
        "rule": rule.name(),
        "severity": rule.severity().to_string().to_lowercase(),
        "section": rule.section(),
        "count": count,
    })
}
