//! SARIF 2.1.0, which code-scanning services and editors read.

use std::io::{self, Write};
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::{FileResult, Form, Replay, Totals, slashed, to_json};
use crate::checks::RULES;
use crate::diagnostic::Diagnostic;
use crate::options::Level;
use crate::source::{Source, Span};

pub struct Sarif(pub Replay);

impl Form for Sarif {
    fn open(&self, out: &mut dyn Write) -> io::Result<()> {
        let rules = RULES.iter().map(|rule| {
            let configuration = match rule.default_level {
                Level::Off => json!({ "enabled": false }),
                level => json!({ "level": level }),
            };
            json!({
                "id": rule.name,
                "shortDescription": message(rule.summary),
                "fullDescription": message(rule.explanation),
                "help": message(rule.explanation),
                "defaultConfiguration": configuration,
            })
        });
        let tool = json!({ "driver": {
            "name": env!("CARGO_PKG_NAME"),
            "semanticVersion": env!("CARGO_PKG_VERSION"),
            "rules": rules.collect::<Vec<_>>(),
        } });
        let schema = "https://json.schemastore.org/sarif-2.1.0.json";
        writeln!(out, r#"{{"$schema":"{schema}","version":"2.1.0","runs":[{{"#)?;
        write!(out, "\"tool\":{tool},\n\"columnKind\":\"unicodeCodePoints\",\n\"results\":[")
    }

    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        for (index, diagnostic) in result.diagnostics().iter().enumerate() {
            let separator = if index == 0 { "" } else { self.separator() };
            write!(out, "{separator}\n{}", to_json(&self.result(result, diagnostic))?)?;
        }
        Ok(())
    }

    fn separator(&self) -> &'static str {
        ","
    }

    fn close(&self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        let invocations = json!([{ "executionSuccessful": totals.refused == 0 }]);
        writeln!(out, "],\n\"invocations\":{invocations}}}]}}")
    }

    fn shows_refusals(&self) -> bool {
        true
    }
}

impl Sarif {
    fn result(&self, file: FileResult<'_>, diagnostic: &Diagnostic) -> Value {
        let source = file.source();
        let related = diagnostic.labels.iter().enumerate().map(|(id, (span, text))| {
            json!({ "id": id, "message": message(text), "physicalLocation": place(source, *span) })
        });
        let text = match self.0.for_diagnostic(file, diagnostic) {
            Some(replay) => format!("{}\nReplay it with: {replay}", diagnostic.message),
            None => diagnostic.message.clone(),
        };
        json!({
            "ruleId": diagnostic.rule,
            "level": diagnostic.severity,
            "message": message(&text),
            "locations": [{ "physicalLocation": place(source, diagnostic.span) }],
            "relatedLocations": related.collect::<Vec<_>>(),
        })
    }
}

/// Keeps quoted source from reading as a link, `[text](target)`, or as a placeholder, `{0}`. A
/// command has no `](`, so that it stays whole.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}") })
}

fn place(source: &Source, span: Span) -> Value {
    let (start, end) = (source.position(span.start), source.position(span.end));
    json!({
        "artifactLocation": { "uri": uri(source.file_at(span.start).path()) },
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

/// A relative reference for a relative path, and else a `file:` URI.
fn uri(path: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    // A colon may follow a drive, but would make a relative path read as a scheme.
    const ESCAPED_IF_ABSOLUTE: &AsciiSet = &ESCAPED.remove(b':');
    let bytes = slashed(path);
    match &bytes[..] {
        [b'/', b'/', rest @ ..] => format!("file://{}", percent_encode(rest, ESCAPED)),
        [b'/', rest @ ..] => format!("file:///{}", percent_encode(rest, ESCAPED_IF_ABSOLUTE)),
        [_, b':', ..] if cfg!(windows) => {
            format!("file:///{}", percent_encode(&bytes, ESCAPED_IF_ABSOLUTE))
        }
        _ => percent_encode(&bytes, ESCAPED).to_string(),
    }
}
