//! Rules out reads of an unset variable that no run can come to, as when one flag guards both the
//! assignment and the read.
//!
//! A forward analysis keeps, apart for the paths on which the variable is unset, the tests and the
//! constant assignments that all of them have passed.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Domain, Env, Interval, Lattice, Relation, Var};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::analysis::Evidence;
use crate::cfg::{Choice, Edge, Exit, Function, Instruction, entry_block};
use crate::source::Span;

/// The most facts that a path remembers.
const MAX_FACTS: usize = 24;

/// Conditions that hold, the oldest first.
#[derive(Clone, Default)]
struct Facts(Vec<Cond>);

/// The reads that may find `var` unset; `None` if that takes more than the `steps` that are left.
pub fn unset_reads(
    function: &Function,
    var: Var,
    evidence: &Evidence,
    steps: &mut usize,
) -> Option<BTreeSet<Span>> {
    let (graph, start) = (&function.graph, (entry_block(), false));
    let mut states = FxHashMap::from_iter([(start, Facts::default())]);
    let (mut waiting, mut reads) = (BTreeSet::from([start]), BTreeSet::new());
    'blocks: while let Some(place @ (block, mut is_unset)) = waiting.pop_first() {
        let mut facts = states[&place].clone();
        *steps = steps.checked_sub(1 + graph[block].instructions.len())?;
        for instruction in graph[block].instructions.iter() {
            if matches!(instruction, Instruction::Mark(mark) if !evidence.reaches(*mark)) {
                continue 'blocks;
            }
            if let Instruction::Read { var: read, span, .. } = instruction {
                reads.extend((*read == var && is_unset).then_some(*span));
            }
            if instruction.targets().contains(&var) {
                is_unset = matches!(instruction, Instruction::Havoc(_, Choice::Unset));
            }
            facts.follow(instruction);
        }
        if let Exit::Call(call) = &graph[block].exit {
            is_unset &= !call.results.contains(&var);
            facts.forget(|it| !function.owns(it) || call.results.contains(&it));
        }
        for edge in graph.edges(block) {
            let mut facts = facts.clone();
            if let (Exit::Branch(cond), Edge::When(outcome)) = (&graph[block].exit, edge.weight())
                && !facts.assume(if *outcome { cond.clone() } else { !cond.clone() })
            {
                continue;
            }
            let next = (edge.target(), is_unset);
            let before = states.get(&next).map(|known: &Facts| known.0.len());
            let known = states.entry(next).or_insert_with(|| facts.clone());
            known.0.retain(|fact| facts.0.contains(fact));
            waiting.extend((before != Some(known.0.len())).then_some(next));
        }
    }
    Some(reads)
}

impl Facts {
    fn follow(&mut self, instruction: &Instruction) {
        if !instruction.targets().is_empty() {
            self.forget(|it| instruction.targets().contains(&it));
        }
        if let Instruction::Assign(var, value) = instruction
            && value.as_const().is_some()
        {
            self.add(Cond::compare(*var, Relation::Eq, value.clone()));
        }
    }

    /// Adds `cond`, and says whether that can be.
    fn assume(&mut self, cond: Cond) -> bool {
        if self.0.contains(&!cond.clone()) {
            return false;
        }
        // An interval cannot hold `x != 0`, but can refute it later.
        let mut ranges = Env::<Interval>::default();
        [&cond]
            .into_iter()
            .chain(&self.0)
            .chain([&cond])
            .for_each(|fact| ranges.assume(fact, true));
        cond.conjuncts().iter().for_each(|part| self.add(part.clone()));
        !ranges.is_bottom()
    }

    fn add(&mut self, fact: Cond) {
        if self.0.len() == MAX_FACTS {
            self.0.remove(0);
        }
        self.0.push(fact);
    }

    fn forget(&mut self, is_changed: impl Fn(Var) -> bool) {
        self.0.retain(|fact| {
            let mut is_kept = true;
            fact.for_each_var(&mut |var| is_kept &= !is_changed(var));
            is_kept
        });
    }
}
