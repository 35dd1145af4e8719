//! Workflow commands, which GitHub Actions shows on the lines of a pull request.

use std::io::{self, Write};

use super::{FileResult, Form, Replay, printable, slashed};
use crate::diagnostic::Severity;

pub struct Github(pub Replay);

impl Form for Github {
    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        let source = result.source();
        for diagnostic in result.diagnostics() {
            let command = match diagnostic.severity {
                Severity::Note => "notice",
                Severity::Warning => "warning",
                Severity::Error => "error",
            };
            let span = diagnostic.span;
            let file = slashed(source.file_at(span.start).path());
            let file = property(&String::from_utf8_lossy(&file));
            let (start, end) = (source.position(span.start), source.position(span.end));
            write!(out, "::{command} file={file},line={},endLine={}", start.line, end.line)?;
            // GitHub ignores an annotation that has columns and several lines.
            if start.line == end.line {
                write!(out, ",col={},endColumn={}", start.column, end.column)?;
            }
            let mut text = printable(&diagnostic.message).into_owned();
            if let Some(replay) = self.0.for_diagnostic(result, diagnostic) {
                text = format!("{text}\nReplay it with: {replay}");
            }
            writeln!(out, ",title=impcheck ({})::{}", diagnostic.rule, message(&text))?;
        }
        Ok(())
    }

    fn shows_refusals(&self) -> bool {
        true
    }
}

fn message(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    message(text).replace(':', "%3A").replace(',', "%2C")
}
