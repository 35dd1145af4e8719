//! The few types of the Language Server Protocol that this server reads or passes around.
//!
//! What it only writes is built as JSON in place. A crate with the whole protocol would take longer
//! to compile than any other dependency.

use serde::{Deserialize, Serialize};

/// A place between two characters. Both numbers count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// New text for a range, or for the whole document.
#[derive(Deserialize)]
pub struct Change {
    pub range: Option<Range>,
    pub text: String,
}

/// The values of `DiagnosticSeverity`. `MessageType` has the same first two.
pub mod severity {
    pub const ERROR: u8 = 1;
    pub const WARNING: u8 = 2;
    pub const INFORMATION: u8 = 3;
    pub const HINT: u8 = 4;
}

/// The `DiagnosticTag` that greys code out.
pub const UNNECESSARY: u8 = 1;

/// The `TextDocumentSyncKind` that asks for the whole text on each change.
pub const FULL_SYNC: u8 = 1;

/// The `CodeActionKind` of all our actions.
pub const QUICK_FIX: &str = "quickfix";

/// The part of `params` at the JSON `pointer`. An absent part is read as `null`.
pub fn field<T: serde::de::DeserializeOwned>(
    params: &mut serde_json::Value,
    pointer: &str,
) -> Result<T, String> {
    let value = params.pointer_mut(pointer).map(serde_json::Value::take).unwrap_or_default();
    serde_json::from_value(value).map_err(|error| format!("{pointer}: {error}"))
}
