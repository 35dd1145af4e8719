//! What is known of pointers, floats and cells, in the source's words.

use std::collections::BTreeSet;

use impcheck_domains::{Int, Interval, Lattice, Var};

use super::{Analysis, Point};
use crate::cfg::{FloatFormat, Instruction, Memory, Pointer, Program, Role};
use crate::source::Span;

/// A longer expression is not quoted.
const MAX_QUOTED_BYTES: usize = 40;

/// The loads of a program with their targets, in source order.
fn loads(program: &Program) -> Vec<(Span, Var)> {
    let load = |instruction: &Instruction| {
        let Instruction::Memory(memory) = instruction else { return None };
        let (Memory::Load { span, .. } | Memory::LoadPointer { span, .. }) = **memory else {
            return None;
        };
        Some((span, memory.targets()[0]))
    };
    let mut loads: Vec<_> = program.instructions().filter_map(load).collect();
    loads.sort_unstable_by_key(|(span, _)| (span.start, span.end));
    loads
}

impl Point<'_> {
    /// [`Self::summary`], and then what [`Self::memory`] says.
    pub(crate) fn description(&self) -> String {
        let (summary, memory) = (self.summary(), self.memory());
        let summary = (summary != "true" || memory.is_empty()).then_some(summary);
        summary.into_iter().chain(memory).collect::<Vec<_>>().join("; ")
    }

    /// What is known here of the pointers and floats that concern the statement, and of the values that
    /// it reads from memory.
    pub(crate) fn memory(&self) -> Vec<String> {
        let (Some(id), true) = (self.statement(), self.is_reachable()) else { return vec![] };
        let (analysis, statement) = (self.analysis, &self.program()[id]);
        let of_variables =
            analysis.scopes.all_relevant(id).into_iter().filter_map(|var| self.fact_of(var));
        let has_inner = self.program().statements_inside(id).next().is_some();
        let own = statement.test.map(|test| test.span).or((!has_inner).then_some(statement.span));
        // A later read of the same place may know what a test in between has shown.
        let (source, mut seen) = (analysis.program().source(), BTreeSet::new());
        let loads = own.into_iter().flat_map(|own| analysis.loads_within(own));
        let first_loads = loads.filter(|same| seen.insert(source.text(same[0].0)));
        let read: Vec<_> = first_loads.filter_map(|it| analysis.fact_of_load(it)).collect();
        of_variables
            .chain((!read.is_empty()).then(|| format!("reads {}", read.join(", "))))
            .collect()
    }

    /// What is known here of the pointer or the float called `name`.
    pub(crate) fn fact_of_name(&self, name: &str) -> Option<String> {
        let visible = self.analysis.scopes.all_visible(self.mark);
        self.fact_of(
            visible.into_iter().find(|&var| self.program()[var].name.as_deref() == Some(name))?,
        )
    }

    fn fact_of(&self, var: Var) -> Option<String> {
        let (program, source) = (self.program(), self.analysis.program().source());
        let name = program[var].name.as_deref()?;
        match program[var].role {
            Role::Pointer { .. } => {
                let targets = self.analysis.evidence.record.targets_at(self.mark, var)?;
                let offsets = self.range_of(*Pointer::starting_at(var).offset());
                Some(format!("{name} {}", targets.describe(&offsets, program, source)?))
            }
            Role::Float(format) => bounds_of_float(name, format, &self.range_of(var)),
            Role::Integer | Role::PointerPart | Role::Home(_) => None,
        }
    }
}

impl Analysis<'_> {
    /// What is known of the value that is read from memory by the expression which ends at `end`.
    pub(crate) fn fact_of_read(&self, statement: Span, end: u32) -> Option<String> {
        self.loads_within(statement)
            .filter(|same| same[0].0.end == end)
            .find_map(|it| self.fact_of_load(it))
    }

    fn loads_within(&self, outer: Span) -> impl Iterator<Item = &[(Span, Var)]> {
        let all = self.loads.get_or_init(|| loads(self.program().cfg()));
        let later = &all[all.partition_point(|load| load.0.start < outer.start)..];
        later.chunk_by(|a, b| a.0 == b.0).take_while(move |same| same[0].0.start < outer.end)
    }

    /// Says nothing where a macro or a library function makes several loads in one place.
    fn fact_of_load(&self, loads: &[(Span, Var)]) -> Option<String> {
        let &[(span, var)] = loads else { return None };
        let (program, source) = (self.program().cfg(), self.program().source());
        let text = Some(source.text(span)).filter(|text| is_plain_place(text))?;
        let range = self.evidence.loaded_range(var)?;
        match program[var].role {
            Role::Pointer { .. } => {
                let offsets = self.evidence.loaded_range(*Pointer::starting_at(var).offset())?;
                let targets = self.evidence.record.targets_loaded(var)?;
                Some(format!("{text} {}", targets.describe(&offsets, program, source)?))
            }
            Role::Float(format) => bounds_of_float(text, format, &range),
            Role::Integer | Role::PointerPart | Role::Home(_) => {
                let limits = &program[var].range;
                let [low, high] = [(range.low(), limits.low()), (range.high(), limits.high())].map(
                    |(end, limit)| end.filter(|_| end != limit || range.as_singleton().is_some()),
                );
                between(text, low.map(Int::to_string), high.map(Int::to_string))
            }
        }
    }
}

/// Whether `text` is short, has no call or side effect, and is safe inside a comment.
fn is_plain_place(text: &str) -> bool {
    let is_plain = |letter: char| letter.is_alphanumeric() || " _.[]*+->".contains(letter);
    text.len() <= MAX_QUOTED_BYTES
        && text.chars().all(is_plain)
        && !text.contains("++")
        && !text.contains("--")
}

/// Says nothing of a value that may be a NaN.
fn bounds_of_float(name: &str, format: FloatFormat, ranks: &Interval) -> Option<String> {
    let show = |rank: Option<&Int>| {
        let bits = format.bits(rank?.to_i128()?);
        let (text, is_finite) =
            match format {
                FloatFormat::Single => Some(f32::from_bits(bits as u32))
                    .map(|it| (format!("{it:?}"), it.is_finite()))?,
                FloatFormat::Double => Some(f64::from_bits(bits as u64))
                    .map(|it| (format!("{it:?}"), it.is_finite()))?,
                FloatFormat::Extended | FloatFormat::Quad => return None,
            };
        is_finite.then_some(text)
    };
    between(name, show(ranks.low()), show(ranks.high())).filter(|_| ranks.leq(&format.numbers()))
}

fn between(name: &str, low: Option<String>, high: Option<String>) -> Option<String> {
    match (low, high) {
        (Some(low), Some(high)) if low == high => Some(format!("{name} == {low}")),
        (Some(low), Some(high)) => Some(format!("{low} <= {name} <= {high}")),
        (Some(low), None) => Some(format!("{low} <= {name}")),
        (None, Some(high)) => Some(format!("{name} <= {high}")),
        (None, None) => None,
    }
}
