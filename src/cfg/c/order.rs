//! Finds the expressions whose meaning depends on an order of evaluation that C leaves open.
//!
//! Lowering goes from left to right and logs what each operand does. Once all functions are known,
//! operands that C does not order are compared.

use std::ops::Range;

use impcheck_domains::Var;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::cfg::{Exit, FunctionId, Instruction, Program, calls};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// An array is named by its [`crate::cfg::Array::least`].
    Read(Var),
    Write(Var),
    Call(FunctionId),
    Check,
    /// The run may end here without failing.
    Stop,
    /// What came before is complete.
    Sequence,
}

#[derive(Default)]
pub struct Log {
    events: Vec<Event>,
    /// The position after the last event that changes anything.
    last_change: usize,
    /// Pairs of neighbouring operands, as ranges of events, in the order in which they ended.
    pairs: Vec<(Span, Range<usize>, Range<usize>)>,
}

impl Log {
    #[inline]
    pub fn position(&self) -> usize {
        self.events.len()
    }

    #[inline]
    pub fn record(&mut self, event: Event) {
        self.events.push(event);
        if matches!(event, Event::Write(_) | Event::Call(_) | Event::Stop) {
            self.last_change = self.events.len();
        }
    }

    /// Notes that C does not order the events from `start` to `middle` against the later ones.
    #[inline]
    pub fn unordered(&mut self, start: usize, middle: usize, span: Span) {
        if self.last_change > start && start < middle && middle < self.position() {
            self.pairs.push((span, start..middle, middle..self.position()));
        }
    }

    /// Notes that `var` is about to be given the value that the events since `start` computed. That
    /// is not ordered against their own writes, as in `x = x++`.
    pub fn overwrites(&mut self, start: usize, var: Var, span: Span) {
        let recent = self.events[start..].iter().rev();
        let mut pending =
            recent.take_while(|event| !matches!(event, Event::Sequence | Event::Call(_)));
        if self.last_change > start && pending.any(|&event| event == Event::Write(var)) {
            let middle = self.position();
            self.record(Event::Write(var));
            self.unordered(start, middle, span);
        }
    }

    /// Drops the events that no pair needs. No expression may be in progress.
    pub fn end_expression(&mut self) {
        self.events.truncate(self.pairs.last().map_or(0, |pair| pair.2.end));
        self.last_change = 0;
    }

    /// One warning for each expression in which the order matters.
    pub fn conflicts(&self, program: &Program) -> Vec<Diagnostic> {
        let summaries = std::cell::LazyCell::new(|| Summaries::new(program));
        let footprint = |events: &Range<usize>| {
            let mut all = Footprint::default();
            for event in &self.events[events.clone()] {
                match *event {
                    Event::Read(var) => _ = all.reads.insert(var),
                    Event::Write(var) => _ = all.writes.insert(var),
                    Event::Call(function) => all.include(summaries.of(function)),
                    Event::Check => all.may_fail = true,
                    Event::Stop => all.may_stop = true,
                    Event::Sequence => {}
                }
            }
            all
        };
        let mut warnings: Vec<Diagnostic> = vec![];
        for (span, left, right) in &self.pairs {
            if warnings.last().is_some_and(|last| span.contains(last.span)) {
                continue;
            }
            let (left, right) = (footprint(left), footprint(right));
            if let Some(reason) =
                left.disturbs(&right, program).or_else(|| right.disturbs(&left, program))
            {
                let message = format!("C leaves the order of evaluation open here, and {reason}");
                let warning = Diagnostic::warning("evaluation-order", *span, message);
                warnings.push(
                    warning
                        .with_help("results hold for one order only; split this into statements"),
                );
            }
        }
        warnings
    }
}

/// What some code may do.
#[derive(Default)]
struct Footprint {
    reads: FxHashSet<Var>,
    writes: FxHashSet<Var>,
    may_fail: bool,
    may_stop: bool,
}

impl Footprint {
    fn include(&mut self, other: &Footprint) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.may_fail |= other.may_fail;
        self.may_stop |= other.may_stop;
    }

    /// How it matters to `other` whether this comes first, if it does.
    fn disturbs(&self, other: &Footprint, program: &Program) -> Option<String> {
        let is_used = |var: &&Var| other.reads.contains(var) || other.writes.contains(var);
        if let Some(&var) = self.writes.iter().filter(is_used).min() {
            let array = || program.arrays.iter().find(|array| array.least == var);
            let name = program.name(var).or_else(|| Some(&array()?.name))?;
            return Some(format!("one operand changes `{name}` while another uses it"));
        }
        (self.may_stop && (other.may_fail || !other.writes.is_empty()))
            .then(|| "one operand can end the run before another is evaluated".to_owned())
    }
}

/// What a call of each function may do to anything but its own locals.
struct Summaries {
    /// Functions that call each other share one.
    footprints: Vec<Footprint>,
    positions: Vec<usize>,
}

impl Summaries {
    fn new(program: &Program) -> Summaries {
        let mut graph = DiGraph::<(), ()>::new();
        program.functions.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, function) in program.functions.iter().enumerate() {
            graph.extend_with_edges(
                calls::callees(function).map(|callee| (caller as u32, callee.0)),
            );
        }
        let mut summaries =
            Summaries { footprints: vec![], positions: vec![usize::MAX; graph.node_count()] };
        // Callees come before their callers.
        for group in petgraph::algo::kosaraju_scc(&graph) {
            let mut all = Footprint::default();
            for &member in &group {
                add_own_effects(&program.functions[member.index()], &mut all);
                let known = |callee: NodeIndex| {
                    summaries.footprints.get(summaries.positions[callee.index()])
                };
                graph.neighbors(member).filter_map(known).for_each(|callee| all.include(callee));
            }
            group.iter().for_each(|member| {
                summaries.positions[member.index()] = summaries.footprints.len()
            });
            summaries.footprints.push(all);
        }
        summaries
    }

    fn of(&self, function: FunctionId) -> &Footprint {
        &self.footprints[self.positions[function.index()]]
    }
}

fn add_own_effects(function: &crate::cfg::Function, all: &mut Footprint) {
    let is_shared = |var: &Var| !function.owns(*var);
    for id in function.graph.node_indices() {
        let block = &function.graph[id];
        let mut read = |var| all.reads.extend(Some(var).filter(is_shared));
        block.exit.for_each_read(&mut read);
        let mut is_load = false;
        for instruction in block.instructions.iter() {
            instruction.for_each_read(&mut read);
            all.writes.extend(instruction.target().filter(is_shared));
            match instruction {
                Instruction::Check(..) => all.may_fail = true,
                // The assumptions that follow a load only bound the value that was read.
                Instruction::Assume(_) => all.may_stop |= !is_load,
                _ => {
                    is_load = matches!(instruction, Instruction::Array(_))
                        && instruction.target().is_some()
                }
            }
        }
        let ends = |it: &Instruction| matches!(it, Instruction::Mark(crate::cfg::Mark::End));
        all.may_stop |=
            matches!(block.exit, Exit::Halt) && block.instructions.last().is_some_and(ends);
    }
}
