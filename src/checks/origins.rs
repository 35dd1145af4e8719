//! For a check that is not proved, the places where the values in it were lost.
//!
//! The walk goes back from the check, through assignments, to whatever gave a variable many values. It
//! stays within one function, and only words a message.

use std::collections::VecDeque;

use impcheck_domains::{Domain, Interval, Lattice, Var};
use petgraph::Direction::Incoming;
use rustc_hash::FxHashSet;

use super::Context;
use super::places::{marked, statements_at_starts};
use super::wording::quote;
use crate::cfg::{CheckId, CheckSite, Choice, Exit, Instruction, Memory, Role};
use crate::source::Span;

const MAX_ORIGINS: usize = 2;
const MAX_BLOCKS: usize = 200;

impl Context<'_> {
    /// Labels that say which values were lost, nearest first.
    pub fn origins(&self, id: CheckId) -> Vec<(Span, String)> {
        let program = self.program.cfg;
        let sites = self.cache.sites.get_or_init(|| program.check_sites().collect());
        let Some(&CheckSite { function, block, position }) = sites.get(&id) else {
            return vec![];
        };
        let (graph, alarm) = (&program[function].graph, self.evidence.alarm(id));
        let mut waiting = VecDeque::new();
        graph[block].instructions[position].for_each_read(&mut |var| {
            if alarm.is_none_or(|it| it.state.bounds(&var.into()).as_singleton().is_none()) {
                waiting.push_back((var, block, position));
            }
        });
        let (starts, mut seen, mut origins) =
            (statements_at_starts(graph), FxHashSet::default(), vec![]);
        while let Some((var, block, end)) = waiting.pop_front().filter(|_| seen.len() < MAX_BLOCKS)
        {
            if !seen.insert((var, block, end)) {
                continue;
            }
            let before = &graph[block].instructions[..end];
            if let Some(position) = before.iter().rposition(|it| it.targets().contains(&var)) {
                let running =
                    before[..position].iter().rev().find_map(marked).or(starts[block.index()]);
                let statement =
                    running.map(|it| program[it].test.map_or(program[it].span, |test| test.span));
                match self.origin(var, &before[position], statement) {
                    Some(origin) => origins.push(origin),
                    None => before[position]
                        .for_each_read(&mut |read| waiting.push_back((read, block, position))),
                }
                continue;
            }
            for earlier in graph.neighbors_directed(block, Incoming) {
                match &graph[earlier].exit {
                    Exit::Call(call) if call.results.contains(&var) => {
                        origins.push((call.span, "too little is known of this result".to_owned()));
                    }
                    _ => waiting.push_back((var, earlier, graph[earlier].instructions.len())),
                }
            }
            if let (0, Some(name)) = (block.index(), program[var].name.as_deref()) {
                let label = format!("too little is known of `{name}` when this is called");
                origins.extend(program[function].name_span.map(|span| (span, label)));
            }
        }
        let mut places = FxHashSet::from_iter([Span::default()]);
        origins.into_iter().filter(|it| places.insert(it.0)).take(MAX_ORIGINS).collect()
    }

    /// Where the pointer that a check guards may lead.
    pub fn targets_note(&self, id: CheckId) -> Option<String> {
        let (program, alarm) = (self.program.cfg, self.evidence.alarm(id)?);
        let offsets = alarm.state.bounds(program[id].guards.as_ref()?.pointer.offset());
        let targets = self.evidence.record.targets_guarded(id)?;
        Some(format!("the pointer {}", targets.describe(&offsets, program, self.program.source)?))
    }

    /// A label, if `instruction` is where `var` got its many values.
    fn origin(
        &self,
        var: Var,
        instruction: &Instruction,
        statement: Option<Span>,
    ) -> Option<(Span, String)> {
        let variable = &self.program.cfg[var];
        let subject =
            variable.name.as_ref().map_or_else(|| "a value".to_owned(), |name| format!("`{name}`"));
        let values = |range: &Interval| match variable.role {
            Role::Integer if !variable.range.leq(range) => {
                format!("is only known to be in {range}")
            }
            _ => "may be anything".to_owned(),
        };
        match instruction {
            Instruction::Havoc(_, Choice::Unset) => {
                Some((statement?, format!("{subject} is unset here")))
            }
            Instruction::Havoc(..) => {
                Some((statement?, format!("{subject} comes from outside here")))
            }
            Instruction::Assign(_, value) => {
                let mut is_step = false;
                value.for_each_var(&mut |read| is_step |= read == var);
                let label = format!("{subject} changes here, and no better bound was found");
                statement.filter(|_| is_step).map(|span| (span, label))
            }
            Instruction::Memory(memory) if let Memory::Foreign(call) = &**memory => {
                Some((call.span, "the pointer comes from outside here".to_owned()))
            }
            Instruction::Memory(memory) => {
                let (Memory::Load { span, .. } | Memory::LoadPointer { span, .. }) = **memory
                else {
                    return None;
                };
                let range =
                    self.evidence.loaded_range(var).filter(|it| it.as_singleton().is_none())?;
                Some((span, format!("the value{} {}", quote(self.program, span), values(&range))))
            }
            Instruction::Array(_)
            | Instruction::Compute(_)
            | Instruction::Assume(_)
            | Instruction::Check(..)
            | Instruction::Mark(_)
            | Instruction::Read { .. }
            | Instruction::Print(_) => None,
        }
    }
}
