//! Solves one function on one input: finds an invariant for each loop, by Bourdoncle's recursive
//! strategy.
//!
//! Only the states at loop heads are kept. Any other state lives from when it arrives at its block
//! until that block runs. Nothing here has to be trusted: [`super::confirm`] checks the result.

use std::ops::Range;

use impcheck_domains::{AnyDomain, Domain, work};

use super::invariant::{Invariant, UnrolledPass};
use super::solver::{Interruption, Solver};
use super::system::merge;
use super::unrolling::{Approach, Approaches, Unrolling};
use super::warm_start::WarmStart;
use super::{Body, Configuration, State};
use crate::cfg::{Exit, FunctionId, Loop};
use crate::options::Strategy;

/// How often a loop near the top is solved afresh; a deep one gets fewer starts. After that it only
/// grows its last invariant, which is less precise but keeps the cost of a nest polynomial.
const MAX_FRESH_STARTS: usize = 24;
/// The widening steps that may use hints, and those after which a loop is given up.
const MAX_HINTED_STEPS: u32 = 24;
const MAX_STEPS: u32 = 200;
/// Loops nested deeper than this are given up, which bounds the stack.
const MAX_LOOP_DEPTH: usize = 2 * crate::syntax::MAX_NESTING;

/// What one step did to the state at a loop's head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Took the state in which the loop is entered.
    Enter,
    /// Joined the states that came round.
    Join,
    /// Widened.
    Widen,
    /// Forgot everything.
    GiveUp,
    /// Found that the state is an invariant.
    Stable,
    /// Found a smaller invariant.
    Narrow,
    /// Took the states of one iteration by themselves.
    Unroll,
}

impl std::fmt::Display for Phase {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Phase::Enter => "enter",
            Phase::Join => "join",
            Phase::Widen => "widen",
            Phase::GiveUp => "give up",
            Phase::Stable => "stable",
            Phase::Narrow => "narrow",
            Phase::Unroll => "unroll",
        })
    }
}

/// Sees each step at each loop.
pub type Tracer<'a> = dyn FnMut(&Body, &Loop, Phase, &AnyDomain) + 'a;

pub struct Fixpoint<'s, 'a, 't, D> {
    solver: &'s mut Solver<'a, 't, D>,
    function: FunctionId,
    body: &'a Body,
    /// By position, the states that wait for their block to run.
    arrived: Vec<Option<D>>,
    invariants: Vec<Invariant<D>>,
    output: Option<D>,
    starts: Vec<usize>,
    warm_starts: Vec<Option<WarmStart>>,
    depth: usize,
}

/// One pass over a loop. What leaves it is held back, because only the last pass counts.
struct Pass<D> {
    blocks: Range<usize>,
    returning: Vec<D>,
    leaving: Vec<(usize, D)>,
    /// What an unrolled pass has seen at the exits.
    approaches: Option<Approaches>,
}

impl<D: Domain> Pass<D> {
    fn new(blocks: Range<usize>) -> Pass<D> {
        Pass { blocks, returning: vec![], leaving: vec![], approaches: None }
    }

    fn route(&mut self, arrived: &mut [Option<D>], target: usize, state: D) {
        if target == self.blocks.start {
            self.returning.push(state);
        } else if self.blocks.contains(&target) {
            merge(&mut arrived[target], state);
        } else {
            self.leaving.push((target, state));
        }
    }

    /// `start`, joined with all that came back to the head.
    fn joined_with(&self, start: &D) -> D {
        let mut joined = start.clone();
        self.returning.iter().for_each(|state| joined.join_with(state));
        joined
    }
}

/// One visit to a loop, with the states that enter it.
struct Visit<D> {
    index: usize,
    entry: D,
    /// By position, the states that enter elsewhere than at the head.
    side_entries: Vec<(usize, D)>,
}

impl<D: Domain> Visit<D> {
    fn is_invariant(&self, head: &D, pass: &Pass<D>) -> bool {
        pass.returning.iter().chain([&self.entry]).all(|state| state.leq(head))
    }
}

impl<'s, 'a, 't, D: State> Fixpoint<'s, 'a, 't, D> {
    /// The invariants of `function` when it starts in `state`, and its output if it can return.
    pub fn solve(
        solver: &'s mut Solver<'a, 't, D>,
        function: FunctionId,
        state: D,
    ) -> Result<(Vec<Invariant<D>>, Option<D>), Interruption> {
        let body = solver.system.body(function);
        let (blocks, loops) = (&body.order.blocks, &body.order.loops);
        let (end, output) = if body.has_output {
            (blocks.len(), None)
        } else {
            // What follows the last loop and the last call is left to the confirming pass.
            let call = blocks.iter().rposition(|&it| matches!(body.graph[it].exit, Exit::Call(_)));
            let ends = loops.iter().map(|each| each.blocks.end).chain(call.map(|at| at + 1));
            (ends.max().unwrap_or(0), Some(solver.configuration.top.clone()))
        };
        let mut fixpoint = Fixpoint {
            solver,
            function,
            body,
            arrived: vec![None; blocks.len()],
            invariants: vec![Invariant::default(); loops.len()],
            output,
            starts: vec![0; loops.len()],
            warm_starts: vec![None; loops.len()],
            depth: 0,
        };
        fixpoint.arrived[0] = Some(state);
        fixpoint.sweep(0..end, 0, &mut Pass::new(0..blocks.len()))?;
        Ok((fixpoint.invariants, fixpoint.output))
    }

    /// Runs the blocks at `positions`. `next_loop` is the first loop that starts there or later.
    fn sweep(
        &mut self,
        positions: Range<usize>,
        mut next_loop: usize,
        pass: &mut Pass<D>,
    ) -> Result<(), Interruption> {
        let loops = &self.body.order.loops;
        let mut position = positions.start;
        while position < positions.end {
            match loops.get(next_loop).filter(|next| next.blocks.start == position) {
                Some(inner) if self.depth < MAX_LOOP_DEPTH => {
                    for (target, state) in self.stabilize(next_loop)? {
                        pass.route(&mut self.arrived, target, state);
                    }
                    (position, next_loop) = (inner.blocks.end, inner.inner.end);
                    continue;
                }
                Some(_) => {
                    self.invariants[next_loop] =
                        Invariant::at_head(self.solver.configuration.top.clone());
                    self.arrived[position] = Some(self.solver.configuration.top.clone());
                    next_loop += 1;
                }
                None => {}
            }
            if let Some(state) = self.arrived[position].take() {
                self.execute(position, state, pass)?;
            }
            position += 1;
        }
        Ok(())
    }

    fn execute(
        &mut self,
        position: usize,
        state: D,
        pass: &mut Pass<D>,
    ) -> Result<(), Interruption> {
        if work::spent() > self.solver.deadline {
            return Err(Interruption::OutOfBudget);
        }
        let (system, body) = (self.solver.system, self.body);
        let block = body.order.blocks[position];
        let Some(mut state) = system.execute(&body.graph[block].instructions, state, None) else {
            return Ok(());
        };
        let after = match &body.graph[block].exit {
            Exit::Jump | Exit::Branch(_) => Some(state),
            Exit::Call(call) => self.solver.call(call, state)?,
            Exit::Return if body.has_output => {
                state.leave(system.interface(self.function));
                merge(&mut self.output, state);
                None
            }
            Exit::Return | Exit::Halt => None,
        };
        if let Some(state) = after {
            if let Some(approaches) = &mut pass.approaches
                && let Some((cond, leaves_if)) = body.exit_test(block, &pass.blocks)
            {
                approaches.push(Approach::new(block, cond, !leaves_if, &state));
            }
            body.follow(block, state, |target, state| pass.route(&mut self.arrived, target, state));
        }
        Ok(())
    }

    /// Finds the invariant of a loop, and gives the states that leave it.
    fn stabilize(&mut self, index: usize) -> Result<Vec<(usize, D)>, Interruption> {
        let this = &self.body.order.loops[index];
        work::charge(this.blocks.len());
        let mut entry = self.arrived[this.blocks.start].take();
        let waiting = this.blocks.clone().zip(&mut self.arrived[this.blocks.clone()]);
        let side_entries: Vec<_> =
            waiting.filter_map(|(at, state)| Some((at, state.take()?))).collect();
        let mut leaving = vec![];
        self.invariants[index].unrolled.clear();
        if side_entries.is_empty() {
            self.unroll(index, &mut entry, &mut leaving)?;
            if entry.is_none() {
                self.invariants[index].head = None;
                self.invariants[this.inner.clone()].fill(Invariant::default());
                return Ok(leaving);
            }
        }
        let entry = entry.unwrap_or_else(|| {
            let mut bottom = self.solver.configuration.top.clone();
            bottom.set_bottom();
            bottom
        });
        let visit = Visit { index, entry, side_entries };

        self.starts[index] += 1;
        let is_fresh = self.starts[index] <= (MAX_FRESH_STARTS / (1 + self.depth / 8)).max(1);
        let mut head = self.first_guess(&visit, is_fresh);
        let (mut pass, was_widened) = self.ascend(&visit, &mut head)?;
        if was_widened
            && is_fresh
            && self.solver.configuration.widening.strategy == Strategy::Iterate
        {
            self.descend(&visit, &mut head, &mut pass)?;
        }
        self.invariants[index].head = Some(head);
        leaving.append(&mut pass.leaving);
        Ok(leaving)
    }

    /// Follows the first iterations of a loop one by one, for as long as that looks worthwhile.
    /// Afterwards `entry` is the state that is left at the head.
    fn unroll(
        &mut self,
        index: usize,
        entry: &mut Option<D>,
        leaving: &mut Vec<(usize, D)>,
    ) -> Result<(), Interruption> {
        let this = &self.body.order.loops[index];
        let Some(mut unrolling) = Unrolling::start(self.solver.unroll_until) else { return Ok(()) };
        while let Some(head) = entry.take() {
            self.trace(this, Phase::Unroll, &head);
            self.starts[this.inner.clone()].fill(0);
            let start = head.numbers().clone();
            let mut pass =
                Pass { approaches: Some(Approaches::new()), ..Pass::new(this.blocks.clone()) };
            self.go_round(index, head, &mut pass)?;
            let inner =
                self.invariants[this.inner.clone()].iter_mut().map(std::mem::take).collect();
            self.invariants[index].unrolled.push(UnrolledPass { start, inner });
            leaving.append(&mut pass.leaving);
            pass.returning.into_iter().for_each(|state| merge(entry, state));
            if !unrolling.goes_on(pass.approaches.unwrap_or_default()) {
                break;
            }
        }
        Ok(())
    }

    /// The entry, with all or part of the last invariant.
    fn first_guess(&mut self, visit: &Visit<D>, is_fresh: bool) -> D {
        let (system, body, mut head) = (self.solver.system, self.body, visit.entry.clone());
        match self.invariants[visit.index].head.take() {
            Some(last) if !is_fresh => head.join_with(&last),
            last if self.depth > 0 && !head.is_relational() => self.warm_starts[visit.index]
                .get_or_insert_with(|| {
                    WarmStart::new(
                        body.variables_of(&body.order.loops[visit.index], system.interfaces),
                    )
                })
                .enter(&mut head, last.as_ref()),
            _ => {}
        }
        head
    }

    /// Grows `head` until it is an invariant. Gives the last pass, and whether it took widening.
    fn ascend(&mut self, visit: &Visit<D>, head: &mut D) -> Result<(Pass<D>, bool), Interruption> {
        let (Configuration { widening, top, .. }, hints) =
            (self.solver.configuration, self.solver.hints);
        let this = &self.body.order.loops[visit.index];
        let (delay, most_steps) = match widening.strategy {
            Strategy::Iterate => (widening.delay, MAX_STEPS),
            Strategy::ThreeStage => (0, 1),
        };
        let mut phase = Phase::Enter;
        for iteration in 0u32.. {
            self.trace(this, phase, head);
            let pass = self.pass(visit, head)?;
            if phase == Phase::GiveUp || visit.is_invariant(head, &pass) {
                self.trace(this, Phase::Stable, head);
                return Ok((pass, iteration > delay));
            }
            let next = pass.joined_with(head);
            phase = match iteration.checked_sub(delay) {
                None => {
                    *head = next;
                    Phase::Join
                }
                Some(step) if step < most_steps => {
                    head.widen_up_to(
                        &next,
                        &hints.for_loop(self.function, visit.index, step < MAX_HINTED_STEPS),
                    );
                    Phase::Widen
                }
                Some(_) => {
                    head.clone_from(top);
                    Phase::GiveUp
                }
            };
        }
        unreachable!("a loop is given up after a bounded number of steps")
    }

    /// Shrinks the invariant `head`. Transfer functions need not be monotonic, so each smaller
    /// state is kept only if it is an invariant too.
    fn descend(
        &mut self,
        visit: &Visit<D>,
        head: &mut D,
        pass: &mut Pass<D>,
    ) -> Result<(), Interruption> {
        let this = &self.body.order.loops[visit.index];
        for _ in 0..self.solver.configuration.widening.narrowing {
            let mut smaller = head.clone();
            smaller.narrow_with(&pass.joined_with(&visit.entry));
            if head.leq(&smaller) {
                break;
            }
            let inner_invariants = self.invariants[this.inner.clone()].to_vec();
            let next_pass = self.pass(visit, &smaller)?;
            if !visit.is_invariant(&smaller, &next_pass) {
                self.invariants[this.inner.clone()].clone_from_slice(&inner_invariants);
                break;
            }
            (*head, *pass) = (smaller, next_pass);
            self.trace(this, Phase::Narrow, head);
        }
        Ok(())
    }

    fn trace(&mut self, this: &Loop, phase: Phase, head: &D) {
        (self.solver.trace)(self.body, this, phase, head.numbers());
    }

    fn pass(&mut self, visit: &Visit<D>, head: &D) -> Result<Pass<D>, Interruption> {
        let mut pass = Pass::new(self.body.order.loops[visit.index].blocks.clone());
        for (position, state) in &visit.side_entries {
            self.arrived[*position] = Some(state.clone());
        }
        self.go_round(visit.index, head.clone(), &mut pass)?;
        Ok(pass)
    }

    fn go_round(&mut self, index: usize, head: D, pass: &mut Pass<D>) -> Result<(), Interruption> {
        let blocks = pass.blocks.clone();
        if !head.is_bottom() {
            self.execute(blocks.start, head, pass)?;
        }
        self.depth += 1;
        self.sweep(blocks.start + 1..blocks.end, index + 1, pass)?;
        self.depth -= 1;
        Ok(())
    }
}
