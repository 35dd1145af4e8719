//! One line for each finding, as compilers print them.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::{FileResult, Form, Palette, Tone, printable};
use crate::diagnostic::Diagnostic;
use crate::source::{Position, Source, Span};

pub struct Concise(pub Palette);

impl Form for Concise {
    fn file(&self, out: &mut dyn Write, result: FileResult<'_>) -> io::Result<()> {
        let write = |diagnostic| write_line(out, result.source(), diagnostic, self.0);
        result.diagnostics().iter().try_for_each(write)
    }

    fn shows_refusals(&self) -> bool {
        true
    }
}

pub(super) fn write_line(
    out: &mut dyn Write,
    source: &Source,
    diagnostic: &Diagnostic,
    palette: Palette,
) -> io::Result<()> {
    let Diagnostic { severity, rule, span, message, .. } = diagnostic;
    writeln!(
        out,
        "{}: {}: {}",
        palette.paint(Tone::Strong, place(source, *span)),
        palette.paint(Tone::Severity(*severity), format_args!("{severity}[{rule}]")),
        printable(message),
    )
}

/// `path:line:column`, or the path alone for a file with no text.
pub(super) fn place(source: &Source, span: Span) -> impl Display {
    let file = source.file_at(span.start);
    let Position { line, column } = source.position(span.start);
    fmt::from_fn(move |out| {
        out.write_str(&printable(&file.path().to_string_lossy()))?;
        if file.text().is_empty() { Ok(()) } else { write!(out, ":{line}:{column}") }
    })
}
