//! What is certain at the place that is being lowered: which locals are set, and which pointers
//! have passed their checks. Both spare instructions, and need only follow the nesting of the text.

use impcheck_domains::{Expr, Var};
use rustc_hash::FxHashSet;

use super::Emitter;
use crate::cfg::c::value::Register;
use crate::cfg::{Call, Instruction};
use crate::source::Span;

const MAX_POINTER_FACTS: usize = 96;

#[derive(Default)]
pub struct Known {
    now: Time,
    /// By variable.
    may_be_unset: Vec<bool>,
    /// The locals that are known to be set, with the time since when, oldest first.
    set: Vec<(Time, Var)>,
    /// Likewise, about the objects of pointer variables.
    pointers: Vec<(Time, Var, Fact)>,
    /// The objects of the pointers that can move to another object after they are set.
    changing: FxHashSet<Var>,
    /// The locals that were set before this time are set at every label of the function.
    pub before_jumps: Time,
    /// The local whose own initializer is being lowered.
    pub initializing: Option<Var>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    /// Neither null nor unset.
    Exists,
    Alive,
    Writable,
}

impl Known {
    pub fn now(&self) -> Time {
        self.now
    }

    fn tick(&mut self) -> Time {
        self.now.0 += 1;
        Time(self.now.0 - 1)
    }

    /// Goes on where the code since `time` may not have run.
    pub fn forget_since(&mut self, time: Time) {
        while let Some((_, var)) = self.set.pop_if(|fact| fact.0 >= time) {
            self.may_be_unset[var.index()] = true;
        }
        while self.pointers.pop_if(|fact| fact.0 >= time).is_some() {}
    }

    /// Goes on where any `goto` may lead.
    pub fn enter_label(&mut self) {
        self.forget_since(self.before_jumps);
        self.enter_loop();
    }

    /// Goes on where later code may lead back.
    pub fn enter_loop(&mut self) {
        self.pointers.retain(|(_, var, fact)| *fact != Fact::Alive && !self.changing.contains(var));
    }

    pub fn declare_unset(&mut self, var: Var) {
        self.may_be_unset.resize(var.index() + 1, false);
        self.may_be_unset[var.index()] = true;
    }

    pub fn is_set(&self, var: Var) -> bool {
        self.may_be_unset.get(var.index()) != Some(&true)
    }

    /// Gives whether that is news.
    #[inline]
    pub fn note_set(&mut self, var: Var) -> bool {
        let is_news = self.may_be_unset.get_mut(var.index()).is_some_and(std::mem::take);
        if is_news {
            let time = self.tick();
            self.set.push((time, var));
        }
        is_news
    }

    pub fn declare_changing(&mut self, register: &Register) {
        if let Register::Pointer(pointer) = register {
            self.changing.insert(*pointer.object());
        }
    }

    /// Gives whether that is news.
    pub(super) fn note_fact(&mut self, object: &Expr, fact: Fact) -> bool {
        let &Expr::Var(object) = object else { return true };
        let is_news = !self.pointers.iter().any(|it| (it.1, it.2) == (object, fact));
        if is_news {
            self.pointers.drain(..usize::from(self.pointers.len() == MAX_POINTER_FACTS));
            let time = self.tick();
            self.pointers.push((time, object, fact));
        }
        is_news
    }

    pub(super) fn forget_pointer(&mut self, object: Var) {
        self.pointers.retain(|fact| fact.1 != object);
    }

    pub(super) fn forget_lifetimes(&mut self) {
        self.pointers.retain(|fact| fact.2 != Fact::Alive);
    }

    pub fn forget_pointers(&mut self) {
        self.pointers.clear();
    }
}

impl Emitter {
    /// Emits an [`Instruction::Read`] unless the variable is known to be set. The read gives an unset
    /// one a value, so that it counts as set from then on.
    #[inline]
    pub fn before_read(&mut self, register: &Register, span: Span) {
        let var = register.head();
        if self.known.note_set(var) {
            if self.known.initializing == Some(var) {
                self.make_unset(register);
            }
            self.emit(Instruction::Read { var, span, check: None });
        }
    }

    /// The callee may free any object, and assign any global.
    pub fn call(&mut self, call: Call) {
        self.effects.record(super::Event::Call(call.function));
        let caller = &self.builder.program[self.builder.current_function()];
        self.known.pointers.retain(|&(_, var, fact)| fact != Fact::Alive && caller.owns(var));
        self.builder.call(call);
    }
}
