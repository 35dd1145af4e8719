//! The states in which a few seeded runs of a model come to the heads of its loops.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use impcheck_domains::{Cond, Expr, Int, Var, work};
use rustc_hash::FxHashMap;

use super::model::{ArrayId, Model, Step};
use super::terms::{Term, Terms, Time};
use crate::cfg::CheckId;
use crate::semantics::nearest;

/// How many runs should be complete, and how many are started at most.
const WANTED_RUNS: usize = 12;
const MAX_RUNS: u64 = 80;
const MAX_STEPS_PER_RUN: usize = 5_000;
const MAX_STEPS: usize = 30_000;
/// For each loop.
const MAX_SAMPLES_PER_RUN: usize = 32;
/// Inputs outside loops, which are often lengths, mostly lie from 1 to this.
const MAX_LENGTH: i64 = 9;
/// A run ends at a larger number.
const MAX_BITS: u64 = 128;
/// The size of an object from outside.
const OBJECT_BYTES: i64 = 1 << 12;

pub struct Samples {
    /// By loop.
    pub at: Vec<Vec<Sample>>,
    /// The targets that a run has failed, which no invariant can prove.
    pub failed: BTreeSet<CheckId>,
}

pub struct Sample {
    /// Whether the loop has just been entered.
    pub is_first: bool,
    entry: Rc<State>,
    now: Rc<State>,
}

#[derive(Clone)]
struct State {
    values: Vec<Int>,
    arrays: Vec<Rc<Cells>>,
}

#[derive(Clone, Default)]
struct Cells {
    written: FxHashMap<Int, Int>,
    zeroed: Vec<[Int; 2]>,
    /// Each other cell is a function of the seed and its index, and lies in `low..=high`.
    seed: u64,
    low: i64,
    high: i64,
}

struct Run<'a> {
    model: &'a Model,
    state: State,
    random: Rng,
    /// The greatest value in an array. Where it is small, cells are often equal.
    spread: i64,
    /// Where small inputs are blocked, later runs try these.
    constants: &'a [Int],
    steps: usize,
    /// Whether it has come to the last loop that matters, or past it.
    is_complete: bool,
}

impl Samples {
    pub fn take(model: &Model) -> Samples {
        let mut samples =
            Samples { at: model.loops.iter().map(|_| vec![]).collect(), failed: BTreeSet::new() };
        let (constants, mut steps, mut complete) = (constants(model), 0, 0);
        for seed in 0..MAX_RUNS {
            if complete == WANTED_RUNS
                || steps > MAX_STEPS
                || samples.failed.len() == model.targets.len()
            {
                break;
            }
            let mut run = Run {
                model,
                state: State { values: vec![], arrays: vec![] },
                random: Rng::with_seed(seed),
                spread: [20, 1, 9, 3][seed as usize % 4],
                constants: if seed >= MAX_RUNS / 4 && complete < WANTED_RUNS / 2 {
                    &constants
                } else {
                    &[]
                },
                steps: 0,
                is_complete: false,
            };
            run.run(&mut samples);
            (steps, complete) = (steps + run.steps, complete + usize::from(run.is_complete));
        }
        work::charge(steps);
        samples
    }
}

impl Run<'_> {
    fn run(&mut self, samples: &mut Samples) -> Option<()> {
        let model = self.model;
        self.state.values =
            (0..model.variables.len() as u32).map(|var| self.input(Var(var), false)).collect();
        self.state.arrays = (0..model.arrays.len()).map(|array| self.fresh(array, false)).collect();
        let mut entries: Vec<Option<Rc<State>>> = vec![None; model.loops.len()];
        let mut counts = vec![0; model.loops.len()];
        let mut heads = model.loops.iter().map(|it| it.blocks.start);
        let goal = heads.rfind(|&head| !model.blocks[head].edges.is_empty()).unwrap_or(0);
        let (mut from, mut at) = (0, 0);
        while self.steps < MAX_STEPS_PER_RUN {
            if let Some(index) =
                model.loop_at(at).filter(|&index| counts[index] < MAX_SAMPLES_PER_RUN)
            {
                let (now, is_first) = (Rc::new(self.state.clone()), from < at);
                let entry = if is_first {
                    entries[index].insert(now.clone()).clone()
                } else {
                    entries[index].clone()?
                };
                samples.at[index].push(Sample { is_first, entry, now });
                counts[index] += 1;
            }
            let (block, is_in_loop) =
                (&model.blocks[at], model.loops.iter().any(|it| it.blocks.contains(&at)));
            self.steps += block.steps.len() + 1;
            self.is_complete |= at >= goal;
            for (position, step) in block.steps.iter().enumerate() {
                self.step(step, &block.steps[position + 1..], is_in_loop, &mut samples.failed)?;
            }
            let open: Vec<usize> =
                block.edges.iter().filter(|(cond, _)| self.holds(cond)).map(|it| it.1).collect();
            (from, at) = (at, self.random.choice(open)?);
        }
        None
    }

    /// `later` are the steps that follow in the block.
    fn step(
        &mut self,
        step: &Step,
        later: &[Step],
        is_in_loop: bool,
        failed: &mut BTreeSet<CheckId>,
    ) -> Option<()> {
        const MAX_DRAWS: usize = 20;
        match step {
            Step::Assign(var, value) => self.state.values[var.index()] = self.value(value)?,
            Step::Havoc(var) => {
                for _ in 0..MAX_DRAWS {
                    self.state.values[var.index()] = self.input(*var, is_in_loop);
                    let mut bounds = later.iter().map_while(|it| {
                        if let Step::Assume(cond) = it { Some(cond) } else { None }
                    });
                    if bounds.all(|cond| self.holds(cond)) {
                        break;
                    }
                }
            }
            Step::Assume(cond) => self.holds(cond).then_some(())?,
            Step::Passed(_) => {}
            Step::Check(id, cond) => {
                if !self.holds(cond) {
                    failed.insert(*id);
                    return None;
                }
            }
            Step::Load(var, array, index) => {
                self.state.values[var.index()] = self.state.arrays[*array].get(&self.value(index)?)
            }
            Step::Store(array, index, value) => {
                let (index, value) = (self.value(index)?, self.value(value)?);
                Rc::make_mut(&mut self.state.arrays[*array]).written.insert(index, value);
            }
            Step::Reset { array, is_zeroed } => {
                self.state.arrays[*array] = self.fresh(*array, *is_zeroed)
            }
            Step::Zero(array, [start, end]) => {
                let (start, end) = (self.value(start)?, self.value(end)?);
                let cells = Rc::make_mut(&mut self.state.arrays[*array]);
                cells.written.retain(|index, _| *index < start || end <= *index);
                cells.zeroed.push([start, end]);
            }
        }
        Some(())
    }

    fn input(&mut self, var: Var, is_in_loop: bool) -> Int {
        let (variable, random) = (&self.model.variables[var.index()], &mut self.random);
        let value = match random.choice(self.constants) {
            // The offset of a pointer, which alone may be very negative, or its object or its size.
            _ if variable.is_of_pointer && variable.range.contains(&Int::new(-OBJECT_BYTES)) => {
                Int::ZERO
            }
            _ if variable.is_of_pointer => OBJECT_BYTES.into(),
            Some(constant) if random.bool() => constant + random.i64(-1..=2),
            _ if is_in_loop => random.i64(-self.spread / 2..=self.spread).into(),
            _ if random.u8(..8) == 0 => random.i64(-3..=0).into(),
            _ => random.i64(1..=MAX_LENGTH).into(),
        };
        nearest(&variable.range, value)
    }

    fn fresh(&mut self, array: ArrayId, is_zeroed: bool) -> Rc<Cells> {
        let high = if is_zeroed { 0 } else { self.spread };
        let low =
            if self.model.arrays[array].range.contains(&Int::MINUS_ONE) { -high / 2 } else { 0 };
        Rc::new(Cells { seed: self.random.u64(..), low, high, ..Cells::default() })
    }

    fn value(&self, expr: &Expr) -> Option<Int> {
        expr.eval(&mut |var| self.state.values[var.index()].clone())
            .filter(|it| it.bits() <= MAX_BITS)
    }

    fn holds(&self, cond: &Cond) -> bool {
        cond.eval(&mut |var| self.state.values[var.index()].clone()) == Some(true)
    }
}

impl Cells {
    fn get(&self, index: &Int) -> Int {
        match self.written.get(index) {
            Some(value) => value.clone(),
            None if self.zeroed.iter().any(|[start, end]| start <= index && index < end) => {
                Int::ZERO
            }
            None => {
                let seed = self.seed
                    ^ (index.to_i64().unwrap_or(0) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                Rng::with_seed(seed).i64(self.low..=self.high).into()
            }
        }
    }
}

impl Sample {
    /// Whether `cond` holds for this `k`. One that has no value there does.
    pub fn admits(&self, terms: &Terms, cond: &Cond, k: &Int) -> bool {
        cond.eval(&mut |var| self.value_of(terms, var, k)) != Some(false)
    }

    pub fn value(&self, terms: &Terms, expr: &Expr, k: &Int) -> Int {
        expr.eval(&mut |var| self.value_of(terms, var, k)).unwrap_or_default()
    }

    pub fn value_of(&self, terms: &Terms, var: Var, k: &Int) -> Int {
        const MAX_SUMMED: i64 = 256;
        match terms.get(var) {
            None => self.now.values[var.index()].clone(),
            Some(Term::Position | Term::Unknown(..)) => k.clone(),
            Some(Term::Entry(var)) => self.entry.values[var.index()].clone(),
            Some(Term::Cell(array, index, time)) => {
                let state = if *time == Time::Now { &self.now } else { &self.entry };
                state.arrays[*array].get(&self.value(terms, index, k))
            }
            Some(Term::Sum { array, index, end }) => {
                let end =
                    self.value(terms, end, k).to_i64().unwrap_or(0).clamp(-MAX_SUMMED, MAX_SUMMED);
                let cells = (end.min(0)..end.max(0))
                    .map(|k| self.now.arrays[*array].get(&self.value(terms, index, &k.into())));
                cells.fold(Int::ZERO, |sum, cell| sum + cell) * end.signum()
            }
        }
    }
}

/// The numbers that the conditions of a model compare with.
fn constants(model: &Model) -> Vec<Int> {
    let mut constants = BTreeSet::new();
    let assumed = model
        .steps()
        .filter_map(|step| if let Step::Assume(cond) = step { Some(cond) } else { None });
    for cond in
        model.blocks.iter().flat_map(|block| &block.edges).map(|edge| &edge.0).chain(assumed)
    {
        cond.for_each_expr(&mut |side| constants.extend(side.as_const().cloned()));
    }
    constants.into_iter().collect()
}
