//! Arbitrary values: the inputs of a run, and what an unset variable turns out to hold.

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var};

use super::{Environment, Machine, Stop};
use crate::cfg::{Choice, Instruction};

impl<E: Environment> Machine<'_, E> {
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
            self.values[var.index()] = None;
        }
        let is_first_value = choice == Choice::Unset || !self.has_started;
        match (choice, self.presets.get(&var).filter(|_| is_first_value)) {
            (Choice::Dead, _) => {}
            (_, Some(preset)) if !allowed.contains(preset) => return Err(Stop::Blocked),
            (_, Some(preset)) => self.values[var.index()] = Some(preset.clone()),
            (Choice::Unset, None) if is_confined => drop(self.confined.insert(var, allowed)),
            (Choice::Unset, None) => {}
            (Choice::Untracked, _) if self.must_be_real => return Err(Stop::Blocked),
            (Choice::Input | Choice::Untracked, _) => {
                let value = self.choose(var, &allowed)?;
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
            bound.for_each_var(&mut |each| {
                is_known &= each != var && self.values[each.index()].is_some()
            });
            let read = &mut |each: Var| self.values[each.index()].clone().unwrap_or_default();
            let bound = Some(is_known.then(|| bound.eval(read))??);
            Some(range.intersection(&match relation {
                Relation::Le => Interval::new(None, bound),
                Relation::Ge => Interval::new(bound, None),
                Relation::Eq => Interval::new(bound.clone(), bound),
                _ => return None,
            }))
        })
    }

    pub(super) fn choose(&mut self, target: Var, allowed: &Interval) -> Result<Int, Stop> {
        Some(self.environment.choose(target, allowed))
            .filter(|value| allowed.contains(value))
            .ok_or(Stop::Blocked)
    }

    #[inline]
    pub(super) fn read(&mut self, var: Var) -> Result<Int, Stop> {
        match &self.values[var.index()] {
            Some(value) => Ok(value.clone()),
            None => self.choose_unset(var),
        }
    }

    #[cold]
    fn choose_unset(&mut self, var: Var) -> Result<Int, Stop> {
        let allowed = self.confined.remove(&var).unwrap_or_else(|| self.program[var].range.clone());
        let value = self.choose(var, &allowed)?;
        Ok(self.values[var.index()].insert(value).clone())
    }
}

/// The member of `allowed` that is nearest to `value`; if it has none, some other number.
pub fn nearest(allowed: &Interval, value: Int) -> Int {
    let raised = allowed.low().map_or(value.clone(), |low| value.max(low.clone()));
    allowed.high().map_or(raised.clone(), |high| raised.min(high.clone()))
}
