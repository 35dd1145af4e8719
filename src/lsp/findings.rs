//! Diagnostics in the protocol's terms.

use serde_json::{Value, json};

use super::positions::Positions;
use super::protocol::{Range, UNNECESSARY, severity};
use super::uri;
use crate::checks::DeadRegion;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Analysis, ReadError};
use crate::source::Span;

const DEAD_CODE: &str = "dead-code";

pub fn of_analysis(uri: &str, positions: Positions<'_>, analysis: &Analysis<'_>) -> Vec<Value> {
    let mut all = vec![];
    for finding in analysis.diagnostics() {
        let converted = convert(uri, positions, finding);
        // A function that is never called is reported at its name, and its body is greyed too.
        let body = dead_region(analysis, finding).map(|region| region.span);
        let body = body.filter(|&body| body != finding.span && positions.is_own(body));
        let hint = body.map(|body| {
            let mut hint = converted.clone();
            hint["range"] = json!(positions.range(body));
            hint["severity"] = severity::HINT.into();
            hint
        });
        all.extend([converted].into_iter().chain(hint));
    }
    all
}

pub fn of_refusal(uri: &str, positions: Positions<'_>, error: &ReadError) -> Vec<Value> {
    error.diagnostics.iter().map(|mistake| convert(uri, positions, mistake)).collect()
}

/// Says at the top of a document why it was not analyzed.
pub fn obstacle(why: &str, places: Vec<Value>) -> Value {
    diagnostic(Range::default(), severity::ERROR, format!("not analyzed: {why}"), places)
}

/// Links to the mistakes in a file that is not the document.
pub fn places(positions: Positions<'_>, mistakes: &[Diagnostic]) -> Vec<Value> {
    mistakes.iter().filter_map(|it| link(None, positions, it.span, text(it))).collect()
}

/// The region that `finding` reports, if it reports dead code.
pub fn dead_region<'a>(analysis: &'a Analysis<'_>, finding: &Diagnostic) -> Option<&'a DeadRegion> {
    let regions = analysis.dead();
    let next = regions.partition_point(|region| region.span.end <= finding.span.start);
    regions.get(next).filter(|_| finding.rule == DEAD_CODE)
}

/// A finding in a header is shown where the document includes it.
pub fn convert(uri: &str, positions: Positions<'_>, finding: &Diagnostic) -> Value {
    let others = finding.labels.iter().filter(|(span, _)| *span != finding.span);
    let mut related: Vec<Value> = others
        .filter_map(|(span, label)| link(Some(uri), positions, *span, label.clone()))
        .collect();
    let (mut span, mut message) = (finding.span, text(finding));
    if !positions.is_own(span) {
        let source = positions.source;
        let header = source.file_at(span.start).path().file_name().unwrap_or_default();
        let header = header.to_string_lossy();
        related.splice(..0, link(None, positions, span, finding.message.clone()));
        message = format!("{header}:{}: {message}", source.line(span.start));
        let includes =
            std::iter::successors(Some(span), |it| source.file_at(it.start).included_at());
        let name = includes.last().filter(|&it| positions.is_own(it));
        span = name.map_or(Span::default(), |it| Span { start: it.start + 1, end: it.end - 1 });
    }
    let severity = match finding.severity {
        Severity::Note => severity::INFORMATION,
        Severity::Warning => severity::WARNING,
        Severity::Error => severity::ERROR,
    };
    let mut converted = diagnostic(positions.range(span), severity, message, related);
    converted["code"] = finding.rule.into();
    if finding.rule == DEAD_CODE && positions.is_own(finding.span) {
        converted["tags"] = json!([UNNECESSARY]);
    }
    converted
}

fn diagnostic(range: Range, severity: u8, message: String, related: Vec<Value>) -> Value {
    let mut diagnostic =
        json!({ "range": range, "severity": severity, "source": "impcheck", "message": message });
    if !related.is_empty() {
        diagnostic["relatedInformation"] = related.into();
    }
    diagnostic
}

fn text(finding: &Diagnostic) -> String {
    match &finding.help {
        Some(help) => format!("{}\nhelp: {help}", finding.message),
        None => finding.message.clone(),
    }
}

/// `main` is the URI of the main file, if that is a document.
fn link(
    main: Option<&str>,
    positions: Positions<'_>,
    span: Span,
    message: String,
) -> Option<Value> {
    let uri = match main.filter(|_| positions.is_own(span)) {
        Some(uri) => uri.to_owned(),
        None => uri::of_path(positions.source.file_at(span.start).path())?,
    };
    Some(json!({ "location": { "uri": uri, "range": positions.range(span) }, "message": message }))
}
