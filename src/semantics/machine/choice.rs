//! Arbitrary values: the inputs of a run, and what an unset variable turns out to hold.

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var};

use super::{Machine, Stop, UnsetUse};
use crate::cfg::{Choice, Instruction, Role, no_object};
use crate::options::Language;

impl Machine<'_> {
    pub(super) fn havoc(
        &mut self,
        var: Var,
        choice: Choice,
        rest: &mut &[Instruction],
    ) -> Result<(), Stop> {
        let mut allowed = self.program[var].range.clone();
        let mut is_confined = false;
        while let [Instruction::Assume(cond), later @ ..] = rest
            && let Some(range) = self.range_stated_by(cond, var)
        {
            (allowed, is_confined, *rest) = (allowed.intersection(&range), true, later);
        }
        // A choice that blocks the run leaves the old value in the final state.
        if matches!(choice, Choice::Dead | Choice::Unset) {
            self.registers.clear(var);
        }
        let is_first_value = choice == Choice::Unset || !self.has_started;
        match (choice, self.presets.get(&var).filter(|_| is_first_value)) {
            (Choice::Dead, _) => {}
            (_, Some(preset)) if !allowed.contains(preset) => return Err(Stop::Blocked),
            (_, Some(preset)) => self.registers.set(var, preset.clone()),
            (Choice::Unset, None) if let Some(part) = unset_part(&self.program[var].role) => {
                self.registers.set(var, part.into());
            }
            (Choice::Unset, None) if is_confined => drop(self.confined.insert(var, allowed)),
            (Choice::Unset, None) => {}
            (Choice::Input | Choice::Untracked | Choice::Unlisted | Choice::Allocation, _) => {
                let value = self.choose_as(choice, var, &allowed)?;
                self.store(var, value);
            }
        }
        Ok(())
    }

    /// The range of `var` that `cond` states, if it does no more than bound it by known values.
    fn range_stated_by(&self, cond: &Cond, var: Var) -> Option<Interval> {
        cond.conjuncts().iter().try_fold(Interval::ALL, |range, part| {
            let Cond::Compare(relation, sides) = part else { return None };
            let (relation, bound) = match &**sides {
                [Expr::Var(left), bound] if *left == var => (*relation, bound),
                [bound, Expr::Var(right)] if *right == var => (relation.flipped(), bound),
                _ => return None,
            };
            let mut is_known = true;
            bound.for_each_var(&mut |each| is_known &= each != var && self.registers.is_set(each));
            let read = &mut |each: Var| self.registers.get(each).unwrap_or_default();
            let bound = Some(is_known.then(|| bound.eval(read))??);
            Some(range.intersection(&match relation {
                Relation::Le => Interval::new(None, bound),
                Relation::Ge => Interval::new(bound, None),
                Relation::Eq => Interval::new(bound.clone(), bound),
                _ => return None,
            }))
        })
    }

    /// Takes the next input.
    pub(super) fn choose(&mut self, target: Var, allowed: &Interval) -> Result<Int, Stop> {
        self.choose_as(Choice::Input, target, allowed)
    }

    pub(super) fn choose_as(
        &mut self,
        choice: Choice,
        target: Var,
        allowed: &Interval,
    ) -> Result<Int, Stop> {
        if choice == Choice::Untracked {
            self.guess()?;
        }
        self.has_chosen = true;
        let is_float = matches!(self.program[target].role, Role::Float(_));
        let value = match choice {
            Choice::Allocation => {
                self.allocations += 1;
                Int::new(self.environment.fails_allocation(self.allocations, target).into())
            }
            Choice::Input | Choice::Unset | Choice::Untracked if !is_float => {
                if self.must_be_closed {
                    self.has_wanted_input = true;
                    return Err(Stop::Blocked);
                }
                self.inputs += 1;
                self.environment.choose(target, allowed)
            }
            _ => nearest(allowed, Int::ZERO),
        };
        if allowed.contains(&value) { Ok(value) } else { Err(Stop::Blocked) }
    }

    /// Notes that the run goes on with a value that the real program may never have.
    pub(super) fn guess(&mut self) -> Result<(), Stop> {
        self.has_chosen = true;
        if self.must_be_real { Err(Stop::Blocked) } else { Ok(()) }
    }

    /// Tests a condition of the program's own. Where a pointer points is a guess, if it is unset or
    /// comes from outside.
    #[inline]
    pub(super) fn decide(&mut self, cond: &Cond) -> Result<bool, Stop> {
        if self.program.language == Language::C {
            let (mut is_outside, mut is_unset) = (false, false);
            cond.for_each_var(&mut |var| {
                if matches!(self.program[var].role, Role::Pointer { .. }) {
                    is_outside |= self.memory.is_outside(self.registers.words[var.index()] as i64);
                    is_unset |= self.is_unset_pointer(var);
                }
            });
            if is_unset {
                self.first_unset_use =
                    self.first_unset_use.or(self.unset_pointer.map(UnsetUse::Read));
            }
            if is_outside || is_unset {
                self.guess()?;
            }
        }
        self.test(cond)
    }

    pub(super) fn is_unset_pointer(&self, var: Var) -> bool {
        self.registers.words[var.index()] == no_object::UNSET.into()
            && matches!(self.program[var].role, Role::Pointer { .. })
    }

    #[inline]
    pub(super) fn read(&mut self, var: Var) -> Result<Int, Stop> {
        self.registers.get(var).map_or_else(|| self.choose_unset(var), Ok)
    }

    #[cold]
    fn choose_unset(&mut self, var: Var) -> Result<Int, Stop> {
        let allowed = self.confined.remove(&var).unwrap_or_else(|| self.program[var].range.clone());
        let value = self.choose(var, &allowed)?;
        self.registers.set(var, value.clone());
        Ok(value)
    }
}

/// What a part of a pointer holds when the pointer is unset.
pub fn unset_part(role: &Role) -> Option<i64> {
    match role {
        Role::Pointer { .. } => Some(no_object::UNSET),
        Role::PointerPart => Some(0),
        Role::Integer | Role::Float(_) | Role::Home(_) => None,
    }
}

/// The member of `allowed` that is nearest to `value`; if it has none, some other number.
pub fn nearest(allowed: &Interval, value: Int) -> Int {
    let raised = allowed.low().map_or(value.clone(), |low| value.max(low.clone()));
    allowed.high().map_or(raised.clone(), |high| raised.min(high.clone()))
}
