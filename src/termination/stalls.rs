//! Finds runs that go round a loop and change nothing, and so go round it for ever.
//!
//! The run itself is the proof, so this also works where a loop reads memory. It is cheap enough for
//! every analysis: a loop in which each path makes progress or has an effect needs no trial.

use impcheck_domains::{Expr, Int, LinearForm, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sites::{Site, sites, written_in};
use super::wording::is_nameable;
use crate::cfg::{
    self, Block, BlockId, Choice, Exit, FunctionId, Instruction, Mark, Memory, Primitive, Program,
    StatementId, StatementKind,
};
use crate::semantics::Registers;
use crate::trials::{Feed, WatchedTrials};

/// The most trials, the steps of each beyond one for each statement, and the steps of all.
const MAX_TRIALS: u64 = 48;
const MIN_TRIAL_STEPS: u64 = 400;
const MAX_STEPS: u64 = 8_000;

/// A run that is stuck.
#[derive(Debug)]
pub struct Stall {
    pub statement: StatementId,
    pub inputs: Vec<Int>,
    /// The named variables that the loop reads, as they stay.
    pub state: Vec<(Var, Int)>,
}

/// At most one for each of the loop statements that `is_wanted`, in source order.
pub fn stalls(program: &Program, is_wanted: impl Fn(StatementId) -> bool) -> Vec<Stall> {
    let is_loop = |id: StatementId| program[id].kind == StatementKind::Loop && is_wanted(id);
    if !program.statement_ids().any(is_loop) {
        return vec![];
    }
    let (quiet, mut suspects) = (quiet_functions(program), FxHashMap::default());
    for site in sites(program) {
        if let Some(id) =
            site.statement.filter(|&id| is_loop(id) && may_stall(program, &site, &quiet))
        {
            suspects.insert(id, (written_in(site.graph(program), &site.blocks), site));
        }
    }
    if suspects.is_empty() {
        return vec![];
    }
    let marked = with_effects_marked(program, suspects.iter().map(|(&id, it)| (id, &it.1)), &quiet);
    let (mut trials, mut found) = (WatchedTrials::new(&marked), Vec::<Stall>::new());
    for trial in 0..MAX_TRIALS {
        // For each loop, its last state and the number of inputs then, unless something has happened since.
        let mut last = FxHashMap::default();
        let steps = (MIN_TRIAL_STEPS + program.statements.len() as u64).min(MAX_STEPS);
        let (_, inputs) =
            trials.run(trial, steps, &mut |mark, values: &Registers, feed: &mut Feed| match mark {
                Mark::Enter(id) => _ = last.remove(&id),
                Mark::Before(id) if let Some((written, site)) = suspects.get(&id) => {
                    let state = (
                        Vec::from_iter(written.iter().map(|&var| values.get(var))),
                        feed.inputs.len(),
                    );
                    if last.insert(id, state.clone()) == Some(state) {
                        let vars = site
                            .variables(program)
                            .into_iter()
                            .filter(|&var| is_nameable(program, var));
                        let state = vars.filter_map(|var| Some((var, values.get(var)?))).collect();
                        found.push(Stall { statement: id, inputs: feed.inputs.clone(), state });
                        suspects.remove(&id);
                    }
                }
                Mark::Before(_) | Mark::Outcome(..) | Mark::End => {}
            });
        if suspects.is_empty() || inputs.is_empty() || trials.steps >= MAX_STEPS {
            break;
        }
    }
    found.sort_by_key(|it| it.statement);
    found
}

/// A copy in which each loop counts as entered anew after an effect, and once it is left.
fn with_effects_marked<'a>(
    program: &Program,
    loops: impl Iterator<Item = (StatementId, &'a Site)>,
    quiet: &FxHashSet<FunctionId>,
) -> Program {
    let mut copy = program.clone();
    for (id, site) in loops {
        let (graph, inside) =
            (site.graph(program), FxHashSet::from_iter(site.blocks.iter().copied()));
        let exits = site
            .blocks
            .iter()
            .flat_map(|&it| graph.neighbors(it))
            .filter(|it| !inside.contains(it));
        for block in
            site.blocks.iter().copied().filter(|&it| has_effect(&graph[it], quiet)).chain(exits)
        {
            let own = &mut copy[site.functions[0]].graph[block].instructions;
            *own = own.iter().cloned().chain([Instruction::Mark(Mark::Enter(id))]).collect();
        }
    }
    copy
}

/// Whether some way round a loop has no effect, and steps no counter.
fn may_stall(program: &Program, site: &Site, quiet: &FxHashSet<FunctionId>) -> bool {
    let graph = site.graph(program);
    // For each variable that the loop writes, the direction of all its steps, if it has only steps.
    let mut directions = FxHashMap::default();
    for instruction in site.blocks.iter().flat_map(|&it| graph[it].instructions.iter()) {
        for &var in instruction.targets() {
            let own = if let Instruction::Assign(_, value) = instruction {
                direction(var, value)
            } else {
                None
            };
            let known = directions.entry(var).or_insert(own);
            *known = known.filter(|&it| Some(it) == own);
        }
    }
    let is_idle = |block: &BlockId| {
        let mut targets = graph[*block].instructions.iter().flat_map(Instruction::targets);
        !has_effect(&graph[*block], quiet) && targets.all(|var| directions[var].is_none())
    };
    let mut unseen: FxHashSet<_> = site.blocks.iter().copied().filter(is_idle).collect();
    let mut waiting = Vec::from_iter(unseen.take(&site.blocks[0]));
    while let Some(block) = waiting.pop() {
        if graph.contains_edge(block, site.blocks[0]) {
            return true;
        }
        waiting.extend(graph.neighbors(block).filter(|it| unseen.remove(it)));
    }
    false
}

/// Whether `value` is above `var`, if it is `var` plus a constant that is not zero.
fn direction(var: Var, value: &Expr) -> Option<bool> {
    if let Expr::Wrap(_, operand) = value {
        return direction(var, operand);
    }
    let step = &LinearForm::of(value)? - &var.into();
    step.as_const().filter(|it| !it.is_zero()).map(Int::is_positive)
}

/// The functions that have no effect, write no global and are not recursive.
fn quiet_functions(program: &Program) -> FxHashSet<FunctionId> {
    let mut quiet = FxHashSet::default();
    for id in cfg::groups(program).into_iter().flatten() {
        let (function, graph) = (&program[id], &program[id].graph);
        if !graph.node_weights().any(|it| has_effect(it, &quiet))
            && written_in(graph, &Vec::from_iter(graph.node_indices()))
                .iter()
                .all(|&var| function.owns(var))
        {
            quiet.insert(id);
        }
    }
    quiet
}

/// Whether a block can do more than compute its targets from the state.
fn has_effect(block: &Block, quiet: &FxHashSet<FunctionId>) -> bool {
    let is_effect = |instruction: &Instruction| match instruction {
        Instruction::Havoc(_, choice) => !matches!(choice, Choice::Dead | Choice::Unset),
        Instruction::Array(_) => instruction.targets().is_empty(),
        Instruction::Memory(memory) => !matches!(
            **memory,
            Memory::Load { .. }
                | Memory::LoadPointer { .. }
                | Memory::Find { .. }
                | Memory::Match { .. }
                | Memory::Require { .. }
        ),
        Instruction::Compute(it) => {
            matches!(it.primitive, Primitive::Format { .. } | Primitive::Print)
        }
        Instruction::Print(_) => true,
        Instruction::Assign(..)
        | Instruction::Assume(_)
        | Instruction::Check(..)
        | Instruction::Mark(_)
        | Instruction::Read { .. } => false,
    };
    block.instructions.iter().any(is_effect)
        || matches!(&block.exit, Exit::Call(call) if !quiet.contains(&call.function))
}
