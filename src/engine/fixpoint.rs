//! Finds an invariant for each loop, by Bourdoncle's recursive strategy.
//!
//! Only the states at loop heads are kept. Any other state lives from when it arrives at its block
//! until that block runs. Nothing here has to be trusted: [`super::replay`] checks the result.

use std::ops::Range;

use impcheck_domains::{Domain, work};

use super::Failure;
use super::hints::HintSource;
use super::memory::Memory;
use super::transfer::{System, merge};
use crate::cfg::Loop;
use crate::options::{Strategy, Widening};

/// How often a loop near the top is solved afresh; a deep one gets fewer starts. After that it only
/// grows its last invariant, which is less precise but keeps the cost of a nest polynomial.
const FRESH_STARTS: usize = 24;
/// The widening steps that may use hints, and those after which a loop is given up.
const HINTED_STEPS: u32 = 24;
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
        })
    }
}

/// How to solve a [`System`].
pub struct Fixpoint<'a, D> {
    pub system: System<'a>,
    pub top: &'a D,
    pub widening: Widening,
    pub hints: &'a HintSource<'a>,
    /// The reading of the work meter at which to stop.
    pub deadline: u64,
}

/// For each loop of the order, the state at its head; `None` if it is never entered.
pub type Invariants<D> = Vec<Option<D>>;

/// Sees each step at each loop.
pub type Tracer<'a, D> = dyn FnMut(&Loop, Phase, &D) + 'a;

impl<D: Domain> Fixpoint<'_, D> {
    pub fn solve(&self, trace: &mut Tracer<'_, D>) -> Result<Invariants<D>, Failure> {
        let order = self.system.order;
        let mut solver = Solver {
            problem: self,
            trace,
            arrived: vec![None; order.loops.last().map_or(0, |_| order.blocks.len())],
            invariants: vec![None; order.loops.len()],
            starts: vec![0; order.loops.len()],
            memories: vec![None; order.loops.len()],
            depth: 0,
        };
        if let Some(end) = order.loops.iter().map(|each| each.blocks.end).max() {
            solver.arrived[0] = Some(self.top.clone());
            solver.sweep(0..end, 0, &mut Pass::new(0..order.blocks.len()))?;
        }
        Ok(solver.invariants)
    }
}

struct Solver<'a, 'b, D> {
    problem: &'a Fixpoint<'a, D>,
    trace: &'a mut Tracer<'b, D>,
    /// By position, the states that wait for their block to run.
    arrived: Vec<Option<D>>,
    invariants: Invariants<D>,
    starts: Vec<usize>,
    memories: Vec<Option<Memory>>,
    depth: usize,
}

/// One pass over a loop. What leaves it is held back, because only the last pass counts.
struct Pass<D> {
    blocks: Range<usize>,
    returning: Vec<D>,
    leaving: Vec<(usize, D)>,
}

impl<D: Domain> Pass<D> {
    fn new(blocks: Range<usize>) -> Pass<D> {
        Pass { blocks, returning: vec![], leaving: vec![] }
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

impl<D: Domain> Solver<'_, '_, D> {
    /// Runs the blocks at `positions`. `next_loop` is the first loop that starts there or later.
    fn sweep(
        &mut self,
        positions: Range<usize>,
        mut next_loop: usize,
        pass: &mut Pass<D>,
    ) -> Result<(), Failure> {
        let loops = &self.problem.system.order.loops;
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
                    self.invariants[next_loop] = Some(self.problem.top.clone());
                    self.arrived[position] = Some(self.problem.top.clone());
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

    fn execute(&mut self, position: usize, state: D, pass: &mut Pass<D>) -> Result<(), Failure> {
        if work::spent() > self.problem.deadline {
            return Err(Failure::OutOfBudget);
        }
        let system = self.problem.system;
        system.execute(
            system.order.blocks[position],
            state,
            |_, _| {},
            |target, state| pass.route(&mut self.arrived, system.order.position(target), state),
        );
        Ok(())
    }

    /// Finds the invariant of a loop, and gives the states that leave it.
    fn stabilize(&mut self, index: usize) -> Result<Vec<(usize, D)>, Failure> {
        let this = &self.problem.system.order.loops[index];
        work::charge(this.blocks.len());
        let entry = self.arrived[this.blocks.start].take();
        let waiting = this.blocks.clone().zip(&mut self.arrived[this.blocks.clone()]);
        let side_entries: Vec<_> =
            waiting.filter_map(|(at, state)| Some((at, state.take()?))).collect();
        if entry.is_none() && side_entries.is_empty() {
            self.invariants[index..this.inner.end].fill(None);
            return Ok(vec![]);
        }
        let entry = entry.unwrap_or_else(|| {
            let mut bottom = self.problem.top.clone();
            bottom.set_bottom();
            bottom
        });
        let visit = Visit { index, entry, side_entries };

        self.starts[index] += 1;
        let is_fresh = self.starts[index] <= (FRESH_STARTS / (1 + self.depth / 8)).max(1);
        let mut head = self.first_guess(&visit, is_fresh);
        let (mut pass, was_widened) = self.ascend(&visit, &mut head)?;
        if was_widened && is_fresh && self.problem.widening.strategy == Strategy::Iterate {
            self.descend(&visit, &mut head, &mut pass)?;
        }
        self.invariants[index] = Some(head);
        Ok(pass.leaving)
    }

    /// The entry, with all or part of the last invariant.
    fn first_guess(&mut self, visit: &Visit<D>, is_fresh: bool) -> D {
        let (system, mut head) = (self.problem.system, visit.entry.clone());
        match self.invariants[visit.index].take() {
            Some(last) if !is_fresh => head.join_with(&last),
            last if self.depth > 0 && !head.is_relational() => self.memories[visit.index]
                .get_or_insert_with(|| Memory::new(system, &system.order.loops[visit.index]))
                .enter(&mut head, last.as_ref()),
            _ => {}
        }
        head
    }

    /// Grows `head` until it is an invariant. Gives the last pass, and whether it took widening.
    fn ascend(&mut self, visit: &Visit<D>, head: &mut D) -> Result<(Pass<D>, bool), Failure> {
        let Fixpoint { widening, hints, top, system, .. } = self.problem;
        let this = &system.order.loops[visit.index];
        let (delay, most_steps) = match widening.strategy {
            Strategy::Iterate => (widening.delay, MAX_STEPS),
            Strategy::ThreeStage => (0, 1),
        };
        let mut phase = Phase::Enter;
        for iteration in 0u32.. {
            (self.trace)(this, phase, head);
            let pass = self.pass(visit, head)?;
            if phase == Phase::GiveUp || visit.is_invariant(head, &pass) {
                (self.trace)(this, Phase::Stable, head);
                return Ok((pass, iteration > delay));
            }
            let next = pass.joined_with(head);
            phase = match iteration.checked_sub(delay) {
                None => {
                    *head = next;
                    Phase::Join
                }
                Some(step) if step < most_steps => {
                    head.widen_up_to(&next, &hints.for_loop(visit.index, step < HINTED_STEPS));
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
    ) -> Result<(), Failure> {
        let this = &self.problem.system.order.loops[visit.index];
        for _ in 0..self.problem.widening.narrowing {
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
            (self.trace)(this, Phase::Narrow, head);
        }
        Ok(())
    }

    fn pass(&mut self, visit: &Visit<D>, head: &D) -> Result<Pass<D>, Failure> {
        let blocks = self.problem.system.order.loops[visit.index].blocks.clone();
        let mut pass = Pass::new(blocks.clone());
        for (position, state) in &visit.side_entries {
            self.arrived[*position] = Some(state.clone());
        }
        if !head.is_bottom() {
            self.execute(blocks.start, head.clone(), &mut pass)?;
        }
        self.depth += 1;
        self.sweep(blocks.start + 1..blocks.end, visit.index + 1, &mut pass)?;
        self.depth -= 1;
        Ok(pass)
    }
}
