//! What users of version 0.1.0 rely on. Add to these files; never adapt them to a change.
//!
//! `project/` holds configurations and programs, with the annotated ones as that version wrote them.
//! Each line of `replays.jsonl` is a command line, with the status and the output that it had there.
//! Of JSON, only what scripts were promised is kept.

mod api;
mod domain;

use std::path::Path;

use serde_json::Value;

use crate::binary::{finish, impcheck};

/// Whether `actual` has all that `expected` has. An object may have gained fields.
fn extends(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => {
            expected.iter().all(|(key, value)| actual.get(key).is_some_and(|it| extends(it, value)))
        }
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len()
                && actual.iter().zip(expected).all(|(a, e)| extends(a, e))
        }
        _ => actual == expected,
    }
}

#[test]
fn released_command_lines_do_what_they_did() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/released/project");
    let mut faults = vec![];
    for line in include_str!("replays.jsonl").lines() {
        let replay: Value = serde_json::from_str(line).unwrap();
        let words = replay["command"].as_str().unwrap().split(' ');
        let ran = finish(impcheck(&project).args(words), replay["input"].as_str().unwrap_or(""));
        let prints_the_same = match &replay["prints"] {
            Value::Null => true,
            Value::String(text) => ran.out == *text,
            document => extends(&ran.json(), document),
        };
        if !prints_the_same || replay["status"] != ran.status {
            faults
                .push(format!("{line}\nnow has status {}:\n{}{}", ran.status, ran.out, ran.errors));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
