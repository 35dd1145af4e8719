//! How a run ended, for people and for scripts.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::json::Place;
use super::style::name_of;
use super::{Drawing, Palette, Tone, concise, printable};
use crate::cfg::CheckKind;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::Program;
use crate::options::Settings;
use crate::semantics::{Ending, Limit, Outcome};
use crate::source::Span;

pub fn write_text(
    out: &mut dyn Write,
    program: &Program,
    outcome: &Outcome,
    palette: Palette,
) -> io::Result<()> {
    outcome.output.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
    let warning = Tone::Severity(Severity::Warning);
    let passed;
    let (tone, ending) = match outcome.ending {
        Ending::Finished => (Tone::Good, "finished"),
        Ending::Blocked => {
            (warning, "blocked: an assumption is false, or an input is out of range")
        }
        Ending::OutOfFuel => (warning, "out of fuel: --fuel allows more steps"),
        Ending::TooLarge if let Some(limit) = outcome.details.limit => {
            if let Some(call) = too_deep_at(outcome) {
                let diagnostic = Diagnostic::error("run", call, "the calls are nested too deeply")
                    .with_label(call, "this call passes the limit")
                    .with_help("the recursion may have no end");
                Drawing::new(program.source(), palette).write(out, &diagnostic)?;
            }
            passed = format!("out of fuel: {}", limit.describe());
            (warning, &*passed)
        }
        Ending::TooLarge => {
            (warning, "out of fuel: a number or the depth of calls is past its limit")
        }
        Ending::Failed(kind, span) => {
            Drawing::new(program.source(), palette)
                .write(out, &explain(program, outcome, kind, span))?;
            (Tone::Severity(Severity::Error), "failed")
        }
    };
    let settings = program.settings().map(|settings| format!(" ({})", describe(settings)));
    let code = outcome.exit_code.iter().filter(|code| !code.is_zero());
    let settings = settings.or(code.map(|code| format!(" (exit code {code})")).next());
    let settings = palette.paint(Tone::Faint, settings.unwrap_or_default());
    writeln!(out, "{}{settings}", palette.paint(tone, ending))?;
    let integers = outcome.state.iter().map(|(name, value)| (name, value.to_string()));
    let floats = outcome.details.floats.iter().map(|(name, value)| (name, value.clone()));
    let state: BTreeMap<_, _> = integers.chain(floats).collect();
    state.iter().try_for_each(|(name, value)| writeln!(out, "{} = {value}", printable(name)))
}

fn too_deep_at(outcome: &Outcome) -> Option<Span> {
    if let Some(Limit::Depth(call)) = outcome.details.limit { Some(call) } else { None }
}

/// One line for each of the things that a run has noticed and that did not stop it.
pub fn notes<'a>(program: &'a Program, outcome: &'a Outcome) -> impl Iterator<Item = String> {
    let notes = outcome.details.notes.iter();
    notes.map(|note| format!("{}: {}", concise::place(program.source(), note.span), note.message))
}

/// The failure, with its values and the places that led to it as labels.
fn explain(program: &Program, outcome: &Outcome, kind: CheckKind, span: Span) -> Diagnostic {
    let mut diagnostic = Diagnostic::error("run", span, failure(kind));
    if let Some(failure) = &outcome.details.failure {
        diagnostic.labels.extend(failure.describe(program.cfg()).map(|values| (span, values)));
        diagnostic.labels.extend(failure.remarks(program.cfg()));
    }
    diagnostic
}

/// The settings as a comment or the configuration would give them.
pub(super) fn describe(Settings { numbers, division, unset }: Settings) -> String {
    let (numbers, division, unset) = (name_of(numbers), name_of(division), name_of(unset));
    format!("numbers = {numbers}, division = {division}, unset = {unset}")
}

fn failure(kind: CheckKind) -> &'static str {
    match kind {
        CheckKind::Assertion => "the assertion fails",
        CheckKind::DivisionByZero => "the divisor is zero",
        CheckKind::Overflow => "the result overflows",
        CheckKind::Shift => "the shift is undefined",
        CheckKind::Index => "the index or the length is out of bounds",
        CheckKind::Underflow => "the difference is negative",
        CheckKind::Unset => "the variable is read before it is set",
        CheckKind::Termination => "the run never ends",
        CheckKind::Null => "the pointer is null",
        CheckKind::Bounds => "the access leaves its object",
        CheckKind::Lifetime => "the object has ended",
        CheckKind::Free => "the pointer cannot be freed",
        CheckKind::Pointer => "the pointer is misused",
        CheckKind::Conversion => "the value does not fit the integer type",
    }
}

#[derive(Serialize)]
struct Document<'a> {
    status: &'static str,
    #[serde(flatten)]
    failure: Option<Failure<'a>>,
    /// Set if what ran out is the room for numbers or calls, and not the steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
    /// The call that passed the limit on their depth.
    #[serde(flatten)]
    too_deep_at: Option<Place<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exit_code: Option<String>,
    /// The values that a C program has failed on, or the limit that it has passed.
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<Note<'a>>,
    state: BTreeMap<&'a str, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    floats: BTreeMap<&'a str, &'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    output: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    trace: Vec<&'a str>,
}

#[derive(Serialize)]
struct Failure<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    kind: CheckKind,
}

#[derive(Serialize)]
struct Note<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: String,
}

pub fn write_json(
    out: &mut dyn Write,
    program: &Program,
    outcome: &Outcome,
    trace: &str,
) -> io::Result<()> {
    let (status, failure) = match outcome.ending {
        Ending::Finished => ("finished", None),
        Ending::Blocked => ("blocked", None),
        Ending::OutOfFuel | Ending::TooLarge => ("out-of-fuel", None),
        Ending::Failed(kind, span) => {
            ("failed", Some(Failure { place: Place::new(program.source(), span), kind }))
        }
    };
    let limit = (outcome.ending == Ending::TooLarge).then_some("size");
    let state = outcome.state.iter().map(|(name, value)| (&**name, value.to_string())).collect();
    let (details, cfg) = (&outcome.details, program.cfg());
    let values = details.failure.as_ref().and_then(|failure| failure.describe(cfg));
    let remarks = details.failure.iter().flat_map(|failure| failure.remarks(cfg));
    let notes = remarks.chain(details.notes.iter().map(|note| (note.span, note.message.clone())));
    let note = |(span, message)| Note { place: Place::new(program.source(), span), message };
    let document = Document {
        exit_code: outcome.exit_code.as_ref().map(ToString::to_string),
        message: values.or(details.limit.map(|limit| limit.describe())),
        notes: notes.map(note).collect(),
        floats: details.floats.iter().map(|(name, value)| (&**name, &**value)).collect(),
        status,
        failure,
        limit,
        too_deep_at: too_deep_at(outcome).map(|call| Place::new(program.source(), call)),
        state,
        output: &outcome.output,
        trace: trace.lines().collect(),
    };
    out.write_all(super::to_json(&document)?.as_bytes())?;
    writeln!(out)
}
