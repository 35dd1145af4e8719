//! Messages about a place in a program: errors of the front ends, and findings of the rules.

use serde::{Deserialize, Serialize};

use crate::source::Span;

/// How much a diagnostic matters. Warnings and errors are findings: they set the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Probably a mistake.
    Warning,
    /// Certainly a mistake.
    Error,
}

/// A message about a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The rule that found it, or the kind of front-end error, such as `syntax`.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// The place.
    pub span: Span,
    /// One line that is complete without the labels and the help.
    pub message: String,
    /// Remarks on this place or on related ones.
    pub labels: Vec<(Span, String)>,
    /// What the user can do.
    pub help: Option<String>,
}

impl Diagnostic {
    /// The rule of a conflict between the analyzer's own results. Nothing turns it off.
    pub(crate) const INTERNAL_ERROR: &str = "internal-error";

    pub(crate) fn error(rule: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { rule, severity: Severity::Error, span, message, labels: vec![], help: None }
    }

    pub(crate) fn warning(
        rule: &'static str,
        span: Span,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(rule, span, message) }
    }

    pub(crate) fn note(rule: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Note, ..Diagnostic::error(rule, span, message) }
    }

    /// Whether it reports a fault of the analyzer, and not of the program.
    pub(crate) fn is_internal_error(&self) -> bool {
        self.rule == Diagnostic::INTERNAL_ERROR
    }

    pub(crate) fn with_label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }
}
