//! The loops and recursions of a program, and what their text says about them.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Var};
use petgraph::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use crate::cfg::{
    self, BlockId, Edge, Exit, FunctionId, Graph, Instruction, Loop, Mark, Program, StatementId,
    StatementKind, Wto, entry_block,
};
use crate::proof::Cycle;
use crate::source::Span;

/// The most instructions of other functions in which the globals that a cycle reads are looked for.
const MAX_CALLEE_SIZE: usize = 2_000;
/// The most blocks that may lie between the start of a round and its first mark.
const MAX_UNMARKED_BLOCKS: usize = 4;

pub struct Site {
    pub cycle: Cycle,
    pub span: Span,
    pub statement: Option<StatementId>,
    pub functions: Vec<FunctionId>,
    /// The blocks of a loop, its head first, or those of a recursion's first function.
    pub blocks: Vec<BlockId>,
}

/// Leaves out the loops in code that has no text, which is the library's or the caller's, and
/// those of quantifiers.
pub fn sites(program: &Program) -> Vec<Site> {
    let mut sites = vec![];
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        let (order, mut latest) = (Wto::new(&function.graph), None);
        let mut loops = order.loops.iter().peekable();
        for (position, &block) in order.blocks.iter().enumerate() {
            if let Some(this) = loops.next_if(|it| it.blocks.start == position)
                && function.quantifiers.binary_search(&block).is_err()
                && let Some(statement) =
                    statement_of(program, &function.graph, &order, this).or(latest)
            {
                let (cycle, span) = (Cycle::Loop(id, block), program[statement].span);
                let blocks = order.blocks[this.blocks.clone()].to_vec();
                sites.push(Site {
                    cycle,
                    span,
                    statement: Some(statement),
                    functions: vec![id],
                    blocks,
                });
            }
            latest = marks(&function.graph, &[block]).filter_map(statement_after).last().or(latest);
        }
    }
    for functions in cfg::recursions(program) {
        if let Some(span) = functions
            .iter()
            .filter_map(|&id| program[id].name_span)
            .filter(|it| it.start < it.end)
            .min()
        {
            let blocks = program[functions[0]].graph.node_indices().collect();
            sites.push(Site {
                cycle: Cycle::Recursion(functions[0]),
                span,
                statement: None,
                functions,
                blocks,
            });
        }
    }
    sites
}

/// The loop statement that is tested within `this` and entered outside it, or else its first statement.
fn statement_of(program: &Program, graph: &Graph, order: &Wto, this: &Loop) -> Option<StatementId> {
    let blocks = &order.blocks[this.blocks.clone()];
    let entered: FxHashSet<_> =
        marks(graph, blocks).filter(|it| matches!(it, Mark::Enter(_))).collect();
    let statements = || marks(graph, blocks).filter_map(statement_after);
    let is_own = |&id: &StatementId| {
        program[id].kind == StatementKind::Loop && !entered.contains(&Mark::Enter(id))
    };
    statements().filter(is_own).min().or_else(|| statements().next())
}

fn statement_after(mark: Mark) -> Option<StatementId> {
    if let Mark::Before(id) = mark { Some(id) } else { None }
}

fn marks<'a>(graph: &'a Graph, blocks: &'a [BlockId]) -> impl Iterator<Item = Mark> + 'a {
    let instructions = blocks.iter().flat_map(|&it| graph[it].instructions.iter());
    instructions.filter_map(|it| if let Instruction::Mark(mark) = it { Some(*mark) } else { None })
}

/// The variables that `blocks` write themselves, sorted.
pub fn written_in(graph: &Graph, blocks: &[BlockId]) -> Vec<Var> {
    let mut vars = BTreeSet::new();
    for block in blocks.iter().map(|&it| &graph[it]) {
        vars.extend(block.instructions.iter().flat_map(Instruction::targets));
        if let Exit::Call(call) = &block.exit {
            vars.extend(&call.results);
        }
    }
    Vec::from_iter(vars)
}

impl Site {
    pub fn graph<'a>(&self, program: &'a Program) -> &'a Graph {
        &program[self.functions[0]].graph
    }

    /// The variables that may carry a value from one round to the next, sorted: those that a loop
    /// reads, or the parameters of a recursion, and the globals that their callees read.
    pub fn variables(&self, program: &Program) -> Vec<Var> {
        let (graph, mut vars) = (self.graph(program), BTreeSet::new());
        let mut waiting = vec![];
        if let Cycle::Loop(..) = self.cycle {
            for block in self.blocks.iter().map(|&it| &graph[it]) {
                for_each_read(block, &mut |var| _ = vars.insert(var));
                waiting.extend(if let Exit::Call(call) = &block.exit {
                    Some(call.function)
                } else {
                    None
                });
            }
        } else {
            vars.extend(self.functions.iter().flat_map(|&id| &program[id].parameters));
            waiting.clone_from(&self.functions);
        }
        let (mut seen, mut size) = (FxHashSet::default(), 0);
        while let Some(id) = waiting.pop().filter(|_| size < MAX_CALLEE_SIZE) {
            let callee = &program[id];
            if seen.insert(id) {
                size += cfg::size(&callee.graph);
                let mut read = |var| vars.extend((!callee.owns(var)).then_some(var));
                callee.graph.node_weights().for_each(|block| for_each_read(block, &mut read));
                waiting.extend(cfg::callees(callee));
            }
        }
        Vec::from_iter(vars)
    }

    /// The conditions of its branches, each with the value that keeps a run in a loop if the other
    /// one leaves it.
    pub fn tests<'a>(&self, program: &'a Program) -> Vec<(&'a Cond, Option<bool>)> {
        let (graph, inside) = (self.graph(program), FxHashSet::from_iter(&self.blocks));
        let test = |&block: &BlockId| {
            let Exit::Branch(cond) = &graph[block].exit else { return None };
            let way_out = graph.edges(block).find(|edge| !inside.contains(&edge.target()));
            Some((cond, way_out.map(|edge| *edge.weight() == Edge::When(false))))
        };
        self.blocks.iter().filter_map(test).collect()
    }

    /// A mark that a run passes only just after the start of a round, with `vars` unchanged.
    pub fn first_mark(&self, program: &Program, vars: &[Var]) -> Option<Mark> {
        let graph = self.graph(program);
        let mut block = if let Cycle::Loop(_, head) = self.cycle { head } else { entry_block() };
        for _ in 0..MAX_UNMARKED_BLOCKS {
            for instruction in graph[block].instructions.iter() {
                if let Instruction::Mark(mark) = instruction {
                    let all: Vec<_> = graph.node_indices().collect();
                    return (marks(graph, &all).filter(|it| it == mark).count() == 1)
                        .then_some(*mark);
                }
                if instruction.targets().iter().any(|it| vars.contains(it)) {
                    return None;
                }
            }
            let next =
                graph.neighbors(block).next().filter(|_| matches!(graph[block].exit, Exit::Jump));
            block = next.filter(|&it| graph.neighbors_directed(it, Incoming).count() == 1)?;
        }
        None
    }
}

fn for_each_read(block: &cfg::Block, visit: &mut impl FnMut(Var)) {
    block.instructions.iter().for_each(|it| it.for_each_read(visit));
    block.exit.for_each_read(visit);
}
