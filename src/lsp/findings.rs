//! Diagnostics in the protocol's terms.

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location, NumberOrString, Uri,
};

use super::positions::Positions;
use super::uri;
use crate::checks::DeadRegion;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::{Analysis, ReadError};
use crate::source::Span;

const DEAD_CODE: &str = "dead-code";

pub type Places = Vec<DiagnosticRelatedInformation>;

pub fn of_analysis(
    uri: &Uri,
    positions: Positions<'_>,
    analysis: &Analysis<'_>,
) -> Vec<lsp_types::Diagnostic> {
    let mut all = vec![];
    for finding in analysis.diagnostics() {
        let converted = convert(uri, positions, finding);
        // A function that is never called is reported at its name, and its body is greyed too.
        let body = dead_region(analysis, finding).filter(|region| region.span != finding.span);
        let hint = body.map(|region| lsp_types::Diagnostic {
            range: positions.range(region.span),
            severity: Some(DiagnosticSeverity::HINT),
            ..converted.clone()
        });
        all.extend([converted].into_iter().chain(hint));
    }
    all
}

pub fn of_refusal(
    uri: &Uri,
    positions: Positions<'_>,
    error: &ReadError,
) -> Vec<lsp_types::Diagnostic> {
    error.diagnostics.iter().map(|mistake| convert(uri, positions, mistake)).collect()
}

/// Says at the top of a document why it was not analyzed.
pub fn obstacle(why: &str, places: Option<Places>) -> lsp_types::Diagnostic {
    lsp_types::Diagnostic {
        severity: Some(DiagnosticSeverity::ERROR),
        source: Some("impcheck".to_owned()),
        message: format!("not analyzed: {why}"),
        related_information: places,
        ..Default::default()
    }
}

/// Links to the mistakes in a file that is not the document.
pub fn places(positions: Positions<'_>, mistakes: &[Diagnostic]) -> Places {
    mistakes.iter().filter_map(|it| link(None, positions, it.span, text(it))).collect()
}

/// The region that `finding` reports, if it reports dead code.
pub fn dead_region<'a>(analysis: &'a Analysis<'_>, finding: &Diagnostic) -> Option<&'a DeadRegion> {
    let regions = analysis.dead();
    let next = regions.partition_point(|region| region.span.end <= finding.span.start);
    regions.get(next).filter(|_| finding.rule == DEAD_CODE)
}

/// A finding in a header is shown where the document includes it.
pub fn convert(uri: &Uri, positions: Positions<'_>, finding: &Diagnostic) -> lsp_types::Diagnostic {
    let others = finding.labels.iter().filter(|(span, _)| *span != finding.span);
    let mut related: Places = others
        .filter_map(|(span, label)| link(Some(uri), positions, *span, label.clone()))
        .collect();
    let (mut span, mut message) = (finding.span, text(finding));
    if !positions.is_own(span) {
        let source = positions.source;
        let header = source.file_at(span.start).path().file_name().unwrap_or_default();
        let header = header.to_string_lossy();
        related.splice(..0, link(None, positions, span, finding.message.clone()));
        message = format!("{header}:{}: {message}", source.line(span.start));
        let mention = source.main().text().find(&format!("{header}\""));
        span = mention.map_or(0..0, |at| at..at + header.len()).into();
    }
    lsp_types::Diagnostic {
        range: positions.range(span),
        severity: Some(match finding.severity {
            Severity::Note => DiagnosticSeverity::INFORMATION,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Error => DiagnosticSeverity::ERROR,
        }),
        code: Some(NumberOrString::String(finding.rule.to_owned())),
        source: Some("impcheck".to_owned()),
        message,
        related_information: (!related.is_empty()).then_some(related),
        tags: (finding.rule == DEAD_CODE).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

fn text(finding: &Diagnostic) -> String {
    match &finding.help {
        Some(help) => format!("{}\nhelp: {help}", finding.message),
        None => finding.message.clone(),
    }
}

/// `main` is the URI of the main file, if that is a document.
fn link(
    main: Option<&Uri>,
    positions: Positions<'_>,
    span: Span,
    message: String,
) -> Option<DiagnosticRelatedInformation> {
    let uri = match main.filter(|_| positions.is_own(span)) {
        Some(uri) => uri.clone(),
        None => uri::of_path(positions.source.file_at(span.start).path())?,
    };
    Some(DiagnosticRelatedInformation {
        location: Location::new(uri, positions.range(span)),
        message,
    })
}
