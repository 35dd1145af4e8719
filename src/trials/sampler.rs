//! Draws the arbitrary choices of one trial.
//!
//! Uniform numbers almost never pass a guard or run a loop to its end. So each place that chooses
//! gets a habit for the whole trial (swarm testing: Groce and others, 2012), and values come from
//! where programs change their behaviour: near zero, constants, limits and earlier inputs.

use fastrand::Rng;
use impcheck_domains::{Expr, Int, Interval, Var};
use rustc_hash::FxHashMap;

use super::allocations::Sites;
use crate::cfg::{Exit, Instruction, Program};
use crate::semantics::{Environment, nearest};

const MAX_CONSTANTS: usize = 256;
/// The first trials use small numbers only, which make the clearest witnesses.
const MODEST_TRIALS: u64 = 6;

pub struct Sampler<'a> {
    /// The choices so far.
    pub inputs: Vec<Int>,
    pub allocations: Sites,
    random: Rng,
    constants: &'a [Int],
    /// Of each 16 values, how many are small.
    modesty: u8,
    habits: FxHashMap<Var, Habit>,
}

enum Habit {
    /// A new value each time.
    Fresh,
    /// This value, but for once in 2 to this power times, when it is zero or else non-zero.
    Mostly(Int, u32),
    /// Non-zero this many more times, and then zero.
    Countdown(u64),
}

impl<'a> Sampler<'a> {
    pub fn new(trial: u64, constants: &'a [Int]) -> Sampler<'a> {
        let mut sampler = Sampler::modest(trial, constants);
        if trial >= MODEST_TRIALS {
            sampler.modesty = [4, 8, 12, 15][sampler.random.usize(..4)];
        }
        sampler
    }

    /// A sampler of small numbers only.
    pub fn modest(trial: u64, constants: &'a [Int]) -> Sampler<'a> {
        let random = Rng::with_seed(trial);
        Sampler {
            inputs: vec![],
            allocations: Sites::default(),
            random,
            constants,
            modesty: 16,
            habits: FxHashMap::default(),
        }
    }

    fn habit(&mut self, allowed: &Interval) -> Habit {
        match self.random.u8(..8) {
            0 | 1 => Habit::Fresh,
            2 => Habit::Countdown(
                self.value(&Interval::ALL).abs().to_i64().map_or(0, |it| it as u64),
            ),
            3 => Habit::Mostly(Int::ZERO, self.random.u32(1..8)),
            _ => Habit::Mostly(self.value(allowed), self.random.u32(1..12)),
        }
    }

    fn value(&mut self, allowed: &Interval) -> Int {
        let random = &mut self.random;
        if random.u8(..16) < self.modesty {
            let largest = [1, 3, 8, 20][random.usize(..4)];
            let size = random.i64(0..=largest);
            return Int::new(if random.u8(..5) == 0 { -size } else { size });
        }
        let anchor = match random.u8(..8) {
            0..=2 => random.choice(self.constants).cloned(),
            3 | 4 => random.choice(&self.inputs[..self.inputs.len().min(16)]).cloned(),
            5 => if random.bool() { allowed.low() } else { allowed.high() }.cloned(),
            _ => None,
        };
        let Some(anchor) = anchor else {
            let bits = if random.bool() { random.u32(4..12) } else { random.u32(12..33) };
            let size = random.i64(0..1 << bits);
            return Int::new(if random.u8(..4) == 0 { -size } else { size });
        };
        anchor + [0, 0, 0, 1, -1, 1, -1, 2, -2][random.usize(..9)]
    }
}

impl Environment for Sampler<'_> {
    fn fails_allocation(&mut self, number: u64, target: Var) -> bool {
        self.allocations.note(target, number);
        false
    }

    fn choose(&mut self, target: Var, allowed: &Interval) -> Int {
        let mut habit = self.habits.remove(&target).unwrap_or_else(|| self.habit(allowed));
        let value = match &mut habit {
            Habit::Fresh => self.value(allowed),
            Habit::Mostly(value, rarity) if self.random.u32(..1 << *rarity) > 0 => value.clone(),
            Habit::Mostly(value, _) => Int::new(value.is_zero().into()),
            Habit::Countdown(left) => {
                Int::new((std::mem::replace(left, left.saturating_sub(1)) > 0).into())
            }
        };
        self.habits.insert(target, habit);
        let value = fit(value, allowed, self.random.bool());
        self.inputs.push(value.clone());
        value
    }
}

/// A member of `allowed`: `value` if it is one; else the nearest, or one as far inside as `value`
/// is from zero.
fn fit(value: Int, allowed: &Interval, is_inside: bool) -> Int {
    let inside = match (allowed.low(), allowed.high()) {
        _ if allowed.contains(&value) || !is_inside => value,
        (Some(low), Some(high)) if low <= high => low + value.abs().modulo(&(high - low + 1)),
        (Some(low), _) => low + value.abs(),
        (_, high) => high.cloned().unwrap_or_default() - value.abs(),
    };
    nearest(allowed, inside)
}

/// The first numbers that the program's instructions mention, each once.
pub fn constants_of(program: &Program) -> Vec<Int> {
    fn collect(expr: &Expr, constants: &mut Vec<Int>) {
        expr.for_each_part(&mut |part| {
            constants.extend(part.as_const().filter(|it| !constants.contains(it)).cloned());
        });
    }
    let mut constants = vec![];
    for block in program.functions.iter().flat_map(|function| function.graph.node_weights()) {
        for instruction in block.instructions.iter() {
            match instruction {
                _ if constants.len() >= MAX_CONSTANTS => return constants,
                Instruction::Assign(_, value) => collect(value, &mut constants),
                Instruction::Assume(cond) | Instruction::Check(_, cond) => {
                    cond.for_each_expr(&mut |expr| collect(expr, &mut constants));
                }
                _ => {}
            }
        }
        match &block.exit {
            Exit::Branch(cond) => cond.for_each_expr(&mut |expr| collect(expr, &mut constants)),
            Exit::Call(call) => {
                call.arguments.iter().for_each(|each| collect(each, &mut constants))
            }
            _ => {}
        }
    }
    constants
}
