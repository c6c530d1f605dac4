//! The checker through its public interface.

mod cases;
mod channel;
mod codecs;
mod streams;

use rdpgfx_strict::{Checker, Finding, Rule};

fn rules(findings: &[Finding]) -> Vec<Rule> {
    let mut rules: Vec<_> = findings.iter().map(|finding| finding.rule).collect();
    rules.sort();
    rules.dedup();
    rules
}

fn check<'a>(messages: impl IntoIterator<Item = &'a [u8]>) -> Vec<Finding> {
    let mut checker = Checker::new();
    let mut findings = Vec::new();
    for message in messages {
        findings.extend(checker.server_message(message, None));
    }
    findings.extend(checker.finish());
    findings
}

fn all_cases() -> Vec<cases::Case> {
    channel::cases().into_iter().chain(codecs::cases()).collect()
}

#[test]
fn each_case_breaks_its_rule_and_no_other() {
    let mut wrong = String::new();
    for case in all_cases() {
        let findings = case.run();
        if rules(&findings) != Vec::from_iter(case.rule) {
            wrong += &format!("{}: expected {:?}, found {findings:?}\n", case.place, case.rule);
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn every_rule_has_a_case() {
    let cases = all_cases();
    for &rule in Rule::ALL {
        assert!(cases.iter().any(|case| case.rule == Some(rule)), "{rule}");
    }
}

#[test]
fn every_rule_is_in_the_manual() {
    let manual = include_str!("../../../../docs/strict.md");
    for rule in Rule::ALL {
        let section = rule.section().trim_start_matches("MS-RDPEGFX ");
        let row = format!("| `{rule}` | {} | {section} | {} |", rule.severity(), rule.summary());
        assert!(manual.contains(&row), "{row}");
    }
}
