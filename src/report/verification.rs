//! The outcome of `verify`, for people and for scripts.

use std::collections::BTreeMap;
use std::io::{self, Write};

use impcheck_domains::Int;
use serde_json::{Value, json};

use super::{Drawing, Palette, Replay, Tone, concise, outcome, plural, printable};
use crate::cfg::CheckKind;
use crate::diagnostic::{Diagnostic, Severity};
use crate::facade::Verification;
use crate::proof::{Condition, Counterexample, Judge, Kind, Proof, Status};

/// The most conditions that are drawn, and the most values that a drawing lists.
const MAX_DRAWINGS: usize = 20;
const MAX_VALUES: usize = 12;

pub struct Report<'a> {
    pub verification: &'a Verification<'a>,
    pub palette: Palette,
    pub replay: Replay,
    /// Whether to write out each condition.
    pub shows_formulas: bool,
}

impl Report<'_> {
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Verification { program, proof: Proof { conditions, inferred, .. }, .. } =
            self.verification;
        let drawing = Drawing::new(program.source(), self.palette);
        program.warnings().iter().take(MAX_DRAWINGS).try_for_each(|it| drawing.write(out, it))?;
        for &span in &self.verification.passed_over {
            writeln!(
                out,
                "{}: passed over: this clause is not understood",
                concise::place(program.source(), span)
            )?;
        }
        for (span, cond) in inferred {
            let invariant = self
                .palette
                .paint(Tone::Invariant, printable(&program.cfg().show(cond)).into_owned());
            writeln!(out, "{}: inferred: {invariant}", concise::place(program.source(), *span))?;
        }
        self.write_list(out)?;
        let failures = conditions.iter().filter_map(|it| self.explain(it));
        failures.take(MAX_DRAWINGS).try_for_each(|it| drawing.write(out, &it))?;
        self.write_summary(out)
    }

    fn write_list(&self, out: &mut dyn Write) -> io::Result<()> {
        let Verification { program, proof: Proof { conditions, .. }, .. } = self.verification;
        let formulas = self.shows_formulas.then(|| self.verification.proof.formulas());
        for definition in formulas.iter().flat_map(|it| &it.definitions) {
            writeln!(out, "let {}", printable(definition))?;
        }
        for (position, condition) in conditions.iter().enumerate() {
            let place = concise::place(program.source(), condition.span);
            let status = self.palette.paint(tone(&condition.status), condition.status.name());
            write!(out, "{place}: {status}: {}", condition.kind.claim())?;
            if let Some(evidence) =
                condition.evidence.as_ref().filter(|_| condition.status == Status::Valid)
            {
                write!(out, " ({})", printable(evidence))?;
            }
            match condition.judge {
                Judge::SmtSolver(name) => writeln!(out, " ({name})")?,
                Judge::Checker | Judge::Clock(_) => writeln!(out)?,
            }
            if let Some(formulas) =
                formulas.as_ref().filter(|_| !condition.kind.is_of_termination())
            {
                writeln!(out, "    {}", printable(&formulas.conditions[position]))?;
            }
        }
        if conditions.is_empty() { Ok(()) } else { writeln!(out) }
    }

    fn explain(&self, condition: &Condition) -> Option<Diagnostic> {
        let Condition { kind, span, status, judge, .. } = condition;
        let message = format!("cannot prove that {}", kind.claim());
        if *kind == Kind::Check(CheckKind::Termination) {
            return explain_cycle(condition, message);
        }
        let Status::Invalid(Counterexample { values, origins }) = status else {
            let help = match (status, judge) {
                (Status::Unknown, _) if matches!(kind, Kind::Check(kind) if kind.is_of_memory()) => {
                    "the checker does not model memory; `impcheck check` does".to_owned()
                }
                (Status::Unknown, Judge::Checker) => {
                    "the built-in checker cannot decide this; try --solver z3".to_owned()
                }
                (Status::Unknown, Judge::SmtSolver(name)) => {
                    format!("{name} cannot decide this either")
                }
                (Status::Unknown, Judge::Clock(name)) => {
                    format!("{name} ran out of time; --solver-timeout gives it more")
                }
                _ => return None,
            };
            return Some(Diagnostic::warning("unknown", *span, message).with_help(help));
        };
        let mut label = if values.is_empty() {
            "false".to_owned()
        } else {
            format!("false with {}", list(values))
        };
        if !origins.is_empty() && origins != values {
            label = format!("{label}, starting from {}", list(origins));
        }
        let help = match self.replay(condition) {
            Some(command) => format!("replay it with: {command}"),
            None if let Some(evidence) = &condition.evidence => format!("it does end: {evidence}"),
            None if self.verification.program.cfg().has_memory() => "either this is false, or it rests on memory or floats, which the checker does not model, or a loop needs a stronger invariant".to_owned(),
            None if self.verification.used_inference() => "either this is false, or a loop needs a stronger invariant".to_owned(),
            None => "either this is false, or a loop needs a stronger invariant, which --no-infer keeps from being inferred".to_owned(),
        };
        Some(Diagnostic::error("invalid", *span, message).with_label(*span, label).with_help(help))
    }

    fn replay(&self, condition: &Condition) -> Option<String> {
        Some(self.replay.command(self.verification.program, condition.inputs.as_ref()?))
    }

    fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let Verification { program, proof: Proof { conditions, .. }, .. } = self.verification;
        let counts = ["valid", "invalid", "unknown"].into_iter().filter_map(|name| {
            let count = conditions.iter().filter(|it| it.status.name() == name).count();
            (count > 0).then(|| format!("{count} {name}"))
        });
        let (tone, summary) = match (conditions.len(), self.verification.is_proved()) {
            (0, _) => (Tone::Good, "Nothing to prove".to_owned()),
            (count, true) => (Tone::Good, format!("Proved: {}", plural(count, "condition"))),
            _ => (
                Tone::Severity(Severity::Error),
                format!("Not proved: {}", counts.collect::<Vec<_>>().join(", ")),
            ),
        };
        let remark = match self.verification.doubts {
            0 => program.settings().map(|it| format!(" ({})", outcome::describe(it))),
            count => Some(format!(
                " (apart from {} on memory, which --strict lists)",
                plural(count, "open check")
            )),
        };
        writeln!(
            out,
            "{}{}",
            self.palette.paint(tone, summary),
            self.palette.paint(Tone::Faint, remark.unwrap_or_default())
        )
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Verification { program, proof: Proof { conditions, inferred, .. }, .. } =
            self.verification;
        let source = program.source();
        let mut conditions: Vec<_> = conditions.iter().map(|it| self.condition(it)).collect();
        let inferred = inferred.iter().map(|(span, cond)| {
            let at = source.position(span.start);
            json!({ "line": at.line, "column": at.column, "invariant": program.cfg().show(cond) })
        });
        let mut document = json!({
            "version": 1,
            "path": source.main().path().to_string_lossy(),
            "settings": program.settings(),
            "proved": self.verification.is_proved(),
            "inferred": inferred.collect::<Vec<_>>(),
        });
        if self.verification.doubts > 0 {
            document["doubts"] = self.verification.doubts.into();
        }
        if !self.verification.passed_over.is_empty() {
            document["passed_over"] =
                self.verification.passed_over.iter().map(|it| source.line(it.start)).collect();
        }
        if self.shows_formulas {
            let formulas = self.verification.proof.formulas();
            let all = conditions
                .iter_mut()
                .zip(formulas.conditions)
                .zip(&self.verification.proof.conditions);
            let stated = all.filter(|(_, it)| !it.kind.is_of_termination());
            stated.for_each(|((it, text), _)| it["formula"] = text.into());
            document["definitions"] = formulas.definitions.into();
        }
        document["conditions"] = conditions.into();
        writeln!(out, "{}", super::to_json(&document)?)
    }

    fn condition(&self, condition: &Condition) -> Value {
        let source = self.verification.program.source();
        let (file, at) =
            (source.file_at(condition.span.start), source.position(condition.span.start));
        let mut entry = json!({ "kind": condition.kind, "line": at.line, "column": at.column, "status": condition.status.name() });
        if file.start() > 0 {
            entry["path"] = file.path().to_string_lossy().into();
        }
        if let Judge::SmtSolver(name) = condition.judge {
            entry["solver"] = name.into();
        }
        if let Status::Invalid(Counterexample { values, origins }) = &condition.status {
            for (key, map) in [("values", values), ("from", origins)] {
                entry[key] = map.iter().map(|(name, value)| (name, value.to_string())).collect();
            }
        }
        if let Some(evidence) = &condition.evidence {
            entry["evidence"] = evidence.as_str().into();
        }
        if let Some(inputs) = &condition.inputs {
            entry["inputs"] = inputs.iter().map(Int::to_string).collect();
        }
        entry
    }
}

/// For a loop or a recursion that has no written variant, or that never ends.
fn explain_cycle(
    Condition { span, status, inputs, evidence, .. }: &Condition,
    message: String,
) -> Option<Diagnostic> {
    if *status == Status::Unknown {
        let help = "either it can go on for ever, or it needs a `decreases` or `variant` clause";
        return Some(Diagnostic::warning("unknown", *span, message).with_help(help));
    }
    let inputs = Vec::from_iter(inputs.as_ref()?.iter().map(Int::to_string)).join(", ");
    let finding = Diagnostic::error("invalid", *span, message).with_label(*span, evidence.clone()?);
    Some(if inputs.is_empty() {
        finding
    } else {
        finding.with_help(format!("these inputs lead there: {inputs}"))
    })
}

fn tone(status: &Status) -> Tone {
    match status {
        Status::Valid => Tone::Good,
        Status::Invalid(_) => Tone::Severity(Severity::Error),
        Status::Unknown | Status::Undefined => Tone::Severity(Severity::Warning),
    }
}

fn list(values: &BTreeMap<String, Int>) -> String {
    let shown = values.iter().take(MAX_VALUES).map(|(name, value)| format!("{name} = {value}"));
    shown.chain((values.len() > MAX_VALUES).then(|| "…".to_owned())).collect::<Vec<_>>().join(", ")
}
