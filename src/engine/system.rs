//! The equations that are solved: the graphs of some functions, and the meaning of their blocks.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use impcheck_domains::{Cond, Lattice, Var, work};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Interface, Observations, State, Thresholds};
use crate::cfg::{BlockId, Edge, Exit, FunctionId, Graph, Instruction, Loop, Program, Wto};

/// What each instruction costs on the work meter, beyond what the domain charges.
const INSTRUCTION_COST: usize = 8;

/// The graph of a function, or one with the same blocks that allows all its runs.
pub struct Body {
    pub graph: Graph,
    pub order: Arc<Wto>,
    /// Whether any caller looks at the state after a call. If not, the output is the set of all states.
    pub has_output: bool,
    /// By block, the statics that it hands on at its exit. Their values there are observed.
    pub exports: FxHashMap<BlockId, Arc<[Var]>>,
}

/// The body of each function that one of them calls.
pub type Bodies = FxHashMap<FunctionId, Body>;

#[derive(Clone, Copy)]
pub struct System<'a> {
    pub program: &'a Program,
    /// By function.
    pub interfaces: &'a [Interface],
    pub bodies: &'a Bodies,
    /// Found when they are first needed, and shared by all the systems of a program.
    pub thresholds: &'a OnceLock<Thresholds>,
}

impl<'a> System<'a> {
    pub fn body(&self, function: FunctionId) -> &'a Body {
        &self.bodies[&function]
    }

    pub fn interface(&self, function: FunctionId) -> &'a Interface {
        &self.interfaces[function.index()]
    }

    pub fn thresholds(&self) -> &'a Thresholds {
        self.thresholds.get_or_init(|| Thresholds::new(self.program))
    }

    /// The state after `instructions`, unless no run gets past them.
    pub fn execute<S: State>(
        &self,
        instructions: &[Instruction],
        mut state: S,
        mut observations: Option<&mut Observations>,
    ) -> Option<S> {
        work::charge(INSTRUCTION_COST * (instructions.len() + 1));
        for instruction in instructions {
            if let (Instruction::Mark(mark), Some(observations)) = (instruction, &mut observations)
            {
                observations.observe_mark(*mark, state.numbers());
            }
            let may_change = state.transfer(self.program, instruction, observations.as_deref_mut());
            if may_change && state.is_bottom() {
                return None;
            }
        }
        Some(state)
    }
}

impl Body {
    /// A body with the same order and callers, and another graph.
    pub fn with_graph(&self, graph: Graph) -> Body {
        Body { graph, order: self.order.clone(), exports: FxHashMap::default(), ..*self }
    }

    /// The variables that a loop reads or writes, itself or through calls, sorted.
    pub fn variables_of(&self, this: &Loop, interfaces: &[Interface]) -> Vec<Var> {
        let mut vars = vec![];
        for block in self.order.blocks[this.blocks.clone()].iter().map(|&id| &self.graph[id]) {
            for instruction in block.instructions.iter() {
                instruction.for_each_read(&mut |var| vars.push(var));
                vars.extend(instruction.targets());
            }
            block.exit.for_each_read(&mut |var| vars.push(var));
            if let Exit::Call(call) = &block.exit {
                vars.extend(&call.results);
                vars.extend(&interfaces[call.function.index()].globals.accessed);
            }
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The test of `block` if it can leave the blocks at `positions`, and the outcome that does.
    pub fn exit_test(&self, block: BlockId, positions: &Range<usize>) -> Option<(&Cond, bool)> {
        let Exit::Branch(cond) = &self.graph[block].exit else { return None };
        let mut edges = self.graph.edges(block);
        let exit = edges.find(|edge| !positions.contains(&self.order.position(edge.target())))?;
        Some((cond, *exit.weight() == Edge::When(true)))
    }

    /// Gives `send` the state on each edge from `block` that can be taken, and its target's position.
    pub fn follow<S: State>(&self, block: BlockId, state: S, mut send: impl FnMut(usize, S)) {
        let mut follow = |edge: petgraph::graph::EdgeReference<'_, Edge>, mut state: S| {
            if let (Exit::Branch(cond), Edge::When(truth)) =
                (&self.graph[block].exit, edge.weight())
            {
                state.assume(cond, *truth);
            }
            if !state.is_bottom() {
                send(self.order.position(edge.target()), state);
            }
        };
        let mut edges = self.graph.edges(block);
        let Some(mut last) = edges.next() else { return };
        for edge in edges {
            follow(std::mem::replace(&mut last, edge), state.clone());
        }
        follow(last, state);
    }
}

/// Adds `state` to what has arrived at a place.
pub fn merge<D: Lattice>(arrived: &mut Option<D>, state: D) {
    match arrived {
        Some(earlier) => earlier.join_with(&state),
        None => *arrived = Some(state),
    }
}
