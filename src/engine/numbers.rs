//! The abstract meaning of instructions and calls on integer variables, in any domain.
//!
//! States cross a call as conditions: the caller's state is described on what the callee can access,
//! and the output is described in turn and assumed by the caller. In a relational domain an output
//! relates results to entry values (Cousot and Cousot, 1977; Jeannet's Interproc).

use std::hash::{Hash, Hasher};

use impcheck_domains::{AnyDomain, Cond, Domain, Expr, Var, work};
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::{CheckFacts, Interface, Observations, State, Summary};
use crate::cfg::{Call, Choice, Instruction, Program};

/// What passing one variable to or from a call costs on the work meter.
const PASSING_COST: usize = 24;

impl State for AnyDomain {
    fn numbers(&self) -> &AnyDomain {
        self
    }

    fn transfer(
        &mut self,
        program: &Program,
        instruction: &Instruction,
        observations: Option<&mut Observations>,
    ) -> bool {
        match instruction {
            Instruction::Assign(var, value) => store(self, program, *var, *var, value),
            Instruction::Havoc(var, Choice::Dead) => self.forget(*var),
            Instruction::Assume(cond) => self.assume(cond, true),
            Instruction::Check(id, cond) => {
                if let Some(observations) = observations {
                    observations.observe_condition(*id, cond, self);
                }
                self.assume(cond, true);
            }
            Instruction::Havoc(..) | Instruction::Array(_) => {
                let targets = instruction.targets();
                targets.iter().for_each(|&var| self.assign_range(var, &program[var].range));
                return !targets.is_empty();
            }
            Instruction::Memory(_) | Instruction::Compute(_) => {
                let targets = instruction.targets();
                targets.iter().for_each(|&var| self.assign_range(var, &program[var].range));
                if let Some(observations) = observations {
                    let facts = CheckFacts { may_pass: true, may_fail: true };
                    for id in instruction.memory_checks() {
                        observations.observe_check(id, facts, &Cond::Bool(true), self);
                    }
                    observations.observe_results(targets, self);
                }
            }
            Instruction::Mark(_) | Instruction::Read { .. } | Instruction::Print(_) => {
                return false;
            }
        }
        true
    }

    fn enter(&self, top: &Self, program: &Program, callee: &Interface, call: &Call) -> Self {
        work::charge(PASSING_COST * (callee.inputs.len() + 1));
        let (mut caller, mut passed) = (self.clone(), callee.globals.accessed.clone());
        let bindings = program[call.function].parameters.iter().zip(&call.arguments);
        for (&parameter, argument) in
            bindings.filter(|it| callee.inputs.binary_search(it.0).is_ok())
        {
            store(&mut caller, program, callee.scratch(parameter), parameter, argument);
            passed.push(callee.scratch(parameter));
        }
        passed.sort_unstable();
        let mut input = top.clone();
        input.assume(
            &caller.describe(&passed).substitute(&mut |it| callee.original(it).into()),
            true,
        );
        input
    }

    fn fingerprint(&self, callee: &Interface) -> u64 {
        let mut hasher = FxHasher::default();
        callee.inputs.iter().for_each(|&var| self.bounds(&var.into()).hash(&mut hasher));
        hasher.finish()
    }

    fn start(&mut self, callee: &Interface) {
        if self.is_relational() {
            callee.shadowed.iter().for_each(|&var| self.assign(callee.shadow(var), &var.into()));
        }
    }

    fn leave(&mut self, callee: &Interface) {
        callee.private.iter().for_each(|&var| self.forget(var));
    }

    fn resume(&mut self, program: &Program, callee: &Interface, call: &Call, by: &Summary<Self>) {
        resume(self, program, callee, call, by.relation());
    }
}

/// [`State::resume`], from the [`Summary::relation`] of any kind of state.
pub fn resume(
    state: &mut AnyDomain,
    program: &Program,
    callee: &Interface,
    call: &Call,
    relation: &Cond,
) {
    work::charge(PASSING_COST * (callee.outputs.len() + 1));
    let (function, written) = (&program[call.function], &callee.globals.written);
    let mut scratch = SmallVec::<[Var; 8]>::new();
    let mut borrow = |var: Var| {
        scratch.push(callee.scratch(var));
        callee.scratch(var)
    };
    // What the callee's parameters and results are called in the caller's state.
    let mut names = SmallVec::<[(Var, Expr); 8]>::new();
    for &result in &function.results {
        let held = borrow(result);
        state.assign_range(held, &program[result].range);
        names.push((result, held.into()));
    }
    let bindings = function.parameters.iter().zip(&call.arguments);
    for (&parameter, argument) in bindings.filter(|it| !function.results.contains(it.0)) {
        let value = match argument {
            Expr::Const(_) => argument.clone(),
            Expr::Var(var) if written.binary_search(var).is_err() => argument.clone(),
            _ => {
                let held = borrow(parameter);
                state.assign(held, argument);
                held.into()
            }
        };
        names.push((callee.entry_value(parameter), value));
    }
    for &global in written {
        if state.is_relational() {
            state.assign(borrow(global), &global.into());
        }
        state.assign_range(global, &program[global].range);
    }
    let mut rename = |var: Var| match names.iter().find(|name| name.0 == var) {
        Some((_, value)) => value.clone(),
        None if callee.original(var) == var => var.into(),
        None => callee.scratch(callee.original(var)).into(),
    };
    state.assume(&relation.substitute(&mut rename), true);
    for (&target, &result) in call.results.iter().zip(&function.results) {
        state.assign(target, &callee.scratch(result).into());
    }
    scratch.into_iter().for_each(|var| state.forget(var));
}

/// Assigns to `target`, which has the type of `declared`.
fn store(state: &mut AnyDomain, program: &Program, target: Var, declared: Var, value: &Expr) {
    state.assign(target, value);
    // That a sum of two variables fits its type often says nothing of either.
    if matches!(value, Expr::Binary(_, sides) if sides[1].as_const().is_none()) {
        state.assume_range(&Expr::Var(target), &program[declared].range);
    }
}
