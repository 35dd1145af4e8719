//! Which locals are certainly set at the place that is being lowered.
//!
//! A read of any other gets an [`Instruction::Read`]. A needless one does no harm, except that it
//! splits the condition in which it lies.

use impcheck_domains::Var;

use super::Emitter;
use crate::cfg::Instruction;
use crate::cfg::c::value::Register;
use crate::source::Span;

#[derive(Default)]
pub struct Tracker {
    /// By variable.
    may_be_unset: Vec<bool>,
    /// The locals that are known to be set, with the time since when, oldest first.
    facts: Vec<(Time, Var)>,
    now: Time,
    /// The facts from before this time hold at every label of the function.
    pub before_jumps: Time,
    /// The local whose own initializer is being lowered.
    pub initializing: Option<Var>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(usize);

impl Tracker {
    pub fn declare(&mut self, var: Var) {
        self.may_be_unset.resize(var.index() + 1, false);
        self.may_be_unset[var.index()] = true;
    }

    /// Gives whether that is news.
    #[inline]
    pub fn note_set(&mut self, var: Var) -> bool {
        let is_news = self.may_be_unset.get_mut(var.index()).is_some_and(std::mem::take);
        if is_news {
            self.facts.push((self.now, var));
            self.now.0 += 1;
        }
        is_news
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn forget_since(&mut self, time: Time) {
        while let Some((_, var)) = self.facts.pop_if(|fact| fact.0 >= time) {
            self.may_be_unset[var.index()] = true;
        }
    }
}

impl Emitter {
    /// The read gives an unset variable a value, so that it counts as set from then on.
    #[inline]
    pub fn before_read(&mut self, register: &Register, span: Span) {
        let var = register.head();
        if self.unset.note_set(var) {
            if self.unset.initializing == Some(var) {
                self.make_unset(register);
            }
            self.emit(Instruction::Read { var, span, check: None });
        }
    }
}
