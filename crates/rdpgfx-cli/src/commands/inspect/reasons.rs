//! Why a report is incomplete, for a program that reads its JSON.

use serde_json::json;

use crate::console::Console;

/// The members `errors` and `warnings` of the report's object.
pub(super) fn members(console: &Console) -> String {
    let reasons = console.reasons();
    format!(r#""errors":{},"warnings":{}"#, json!(reasons.errors), json!(reasons.warnings))
}
