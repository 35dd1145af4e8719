//! How a run ended, for people and for scripts.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::json::Place;
use super::style::name_of;
use super::{Drawing, Palette, Tone, printable};
use crate::cfg::CheckKind;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::Program;
use crate::options::Settings;
use crate::semantics::{Ending, Outcome};

pub fn write_text(
    out: &mut dyn Write,
    program: &Program,
    outcome: &Outcome,
    palette: Palette,
) -> io::Result<()> {
    outcome.output.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
    let warning = Tone::Severity(Severity::Warning);
    let (tone, ending) = match outcome.ending {
        Ending::Finished => (Tone::Good, "finished"),
        Ending::Blocked => {
            (warning, "blocked: an assumption is false, or an input is out of range")
        }
        Ending::OutOfFuel => (warning, "out of fuel: --fuel allows more steps"),
        Ending::TooLarge => {
            (warning, "out of fuel: a number or the depth of calls is past its limit")
        }
        Ending::Failed(kind, span) => {
            let diagnostic = Diagnostic::error("run", span, failure(kind));
            Drawing::new(program.source(), palette).write(out, &diagnostic)?;
            (Tone::Severity(Severity::Error), "failed")
        }
    };
    let settings = program.settings().map(|settings| format!(" ({})", describe(settings)));
    let settings = palette.paint(Tone::Faint, settings.unwrap_or_default());
    writeln!(out, "{}{settings}", palette.paint(tone, ending))?;
    outcome
        .state
        .iter()
        .try_for_each(|(name, value)| writeln!(out, "{} = {value}", printable(name)))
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
    state: BTreeMap<&'a str, String>,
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
    let document = Document {
        status,
        failure,
        limit,
        state,
        output: &outcome.output,
        trace: trace.lines().collect(),
    };
    serde_json::to_writer(&mut *out, &document)?;
    writeln!(out)
}
