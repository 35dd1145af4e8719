//! The first stage, which covers the whole program and which all later ones build on.

use std::sync::Arc;

use impcheck_domains::{Cond, work};

use super::region::Region;
use super::runner::Runner;
use super::statics::Statics;
use crate::cfg::{BlockId, Exit, FunctionId, Wto, callees};
use crate::engine::{Body, Configuration, Failure, Solution, State};

/// How often the program is solved before the invariants of statics are given up.
const MAX_ROUNDS: usize = 12;

/// The whole program, with the statics as they stand.
pub fn region(runner: &Runner<'_>, statics: &Statics) -> Region {
    let program = runner.program;
    let last = last_callee(runner);
    let body = |id: FunctionId| {
        let graph = statics.graph(program, id);
        let (order, exports) = (Arc::new(Wto::new(&graph)), statics.exports(id));
        (id, Body { graph, order, has_output: id != program.entry && Some(id) != last, exports })
    };
    let bodies = (0..program.functions.len() as u32).map(FunctionId).map(body).collect();
    Region { bodies, roots: vec![(program.entry, Cond::Bool(true))], part: None }
}

/// Solves `region` again and again, until the invariants of the statics hold.
///
/// That is sound by induction on the length of a run: what is imported has been exported before.
pub fn solve<S: State>(
    runner: &mut Runner<'_>,
    configuration: &Configuration<S>,
    statics: &mut Statics,
    region: &mut Region,
    allowance: u64,
) -> Result<Solution, Failure> {
    let program = runner.program;
    for round in 0..=MAX_ROUNDS {
        refresh(runner, statics, region, configuration.top.is_relational());
        runner.trace.clear();
        let deadline = work::spent().saturating_add(allowance);
        let solution = runner.solve(configuration, region, deadline)?;
        let (exported, give_up) = (&solution.observations.exported, round + 1 >= MAX_ROUNDS);
        let thresholds = || runner.system(region).thresholds();
        if statics.settle(program, exported, thresholds, give_up)
            & configuration.top.settle_statics(give_up)
        {
            return Ok(solution);
        }
    }
    Err(Failure::NotInductive)
}

/// The last resort, which knows nothing at any loop, call or static.
pub fn solve_trivially<S: State>(
    runner: &Runner<'_>,
    configuration: &Configuration<S>,
    statics: &mut Statics,
    region: &mut Region,
) -> Solution {
    statics.give_up(runner.program);
    configuration.top.settle_statics(true);
    refresh(runner, statics, region, false);
    configuration.solve_trivially(&runner.task(region, u64::MAX))
}

/// Brings the imports up to date.
fn refresh(runner: &Runner<'_>, statics: &Statics, region: &mut Region, is_relational: bool) {
    for (&id, body) in region.bodies.iter_mut() {
        if is_relational || statics.is_used_by(id) {
            body.graph = statics.graph(runner.program, id);
        }
        if is_relational {
            body.graph = runner.without_dead_temporaries(id, &body.graph);
        }
    }
}

/// The function whose one call is the last thing that the program does, such as C's `main`.
fn last_callee(runner: &Runner<'_>) -> Option<FunctionId> {
    let program = runner.program;
    let (entry, graph) = (&program[program.entry], &program[program.entry].graph);
    let callee =
        callees(entry).last().filter(|id| runner.interfaces[id.index()].call_sites == 1)?;
    let is_its_call =
        |id: &BlockId| matches!(&graph[*id].exit, Exit::Call(call) if call.function == callee);
    let call = graph.node_indices().find(is_its_call)?;
    let rest =
        std::iter::successors(graph.neighbors(call).next(), |&id| graph.neighbors(id).next());
    let mut rest = rest.take(graph.node_count()).map(|id| &graph[id]);
    let last = rest.find(|it| !(it.instructions.is_empty() && matches!(it.exit, Exit::Jump)))?;
    (last.instructions.is_empty() && matches!(last.exit, Exit::Return)).then_some(callee)
}
