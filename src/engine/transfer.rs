//! The abstract meaning of one block.

use impcheck_domains::{Domain, Expr, Interval, work};
use petgraph::visit::EdgeRef;

use crate::cfg::{BlockId, Choice, Edge, Exit, Graph, Instruction, Order};

/// What each instruction costs on the work meter, beyond what the domain charges.
const INSTRUCTION_COST: usize = 8;

/// The equations that a fixpoint solves: a graph with no calls.
#[derive(Clone, Copy)]
pub struct System<'a> {
    pub graph: &'a Graph,
    pub order: &'a Order,
    pub ranges: &'a [Interval],
}

impl System<'_> {
    /// Runs a block on `state`. `observe` sees each instruction that is reached, with the state
    /// before it; `send` gets the state on each edge that can be taken.
    pub fn execute<D: Domain>(
        &self,
        block: BlockId,
        mut state: D,
        mut observe: impl FnMut(&Instruction, &D),
        mut send: impl FnMut(BlockId, D),
    ) {
        let instructions = &self.graph[block].instructions;
        work::charge(INSTRUCTION_COST * (instructions.len() + 1));
        for instruction in instructions.iter() {
            observe(instruction, &state);
            if self.apply(instruction, &mut state) && state.is_bottom() {
                return;
            }
        }
        let mut follow = |edge: petgraph::graph::EdgeReference<'_, Edge>, mut state: D| {
            if let (Exit::Branch(cond), Edge::When(truth)) =
                (&self.graph[block].exit, edge.weight())
            {
                state.assume(cond, *truth);
            }
            if !state.is_bottom() {
                send(edge.target(), state);
            }
        };
        let mut edges = self.graph.edges(block);
        let Some(mut last) = edges.next() else { return };
        for edge in edges {
            follow(std::mem::replace(&mut last, edge), state.clone());
        }
        follow(last, state);
    }

    /// Says whether the instruction can change a state.
    fn apply<D: Domain>(&self, instruction: &Instruction, state: &mut D) -> bool {
        match instruction {
            Instruction::Assign(var, value) => {
                state.assign(*var, value);
                // That a sum of two variables fits its type often says nothing of either.
                if matches!(value, Expr::Binary(_, sides) if sides[1].as_const().is_none()) {
                    state.assume_range(&Expr::Var(*var), &self.ranges[var.index()]);
                }
            }
            Instruction::Havoc(var, Choice::Dead) => state.forget(*var),
            Instruction::Assume(cond) | Instruction::Check(_, cond) => state.assume(cond, true),
            Instruction::Havoc(..)
            | Instruction::Array(_)
            | Instruction::Memory(_)
            | Instruction::Compute(_) => {
                for &var in instruction.targets() {
                    state.assign_range(var, &self.ranges[var.index()]);
                }
            }
            Instruction::Mark(_) | Instruction::Read { .. } | Instruction::Print(_) => {
                return false;
            }
        }
        true
    }
}

/// Adds `state` to what has arrived at a block.
pub fn merge<D: Domain>(arrived: &mut Option<D>, state: D) {
    match arrived {
        Some(earlier) => earlier.join_with(&state),
        None => *arrived = Some(state),
    }
}
