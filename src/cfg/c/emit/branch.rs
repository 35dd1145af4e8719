//! Conditions with short circuits, and branches on them.

use impcheck_domains::{Cond, IntType, Relation};

use super::{Emitter, Event, Site, compare_floats};
use crate::cfg::c::value::{BIT, Float, Number, Value, comparison};
use crate::cfg::{BlockId, CheckKind, Choice, Exit, Instruction, StatementKind, no_object};
use crate::source::Span;

/// A condition whose effects and checks have been lowered.
pub struct Test {
    /// What decides, where control is now.
    pub cond: Cond,
    /// For false and for true, a block that a short circuit leads to. It has not been entered.
    pub early: [Option<BlockId>; 2],
}

impl From<Cond> for Test {
    fn from(cond: Cond) -> Test {
        Test { cond, early: [None; 2] }
    }
}

impl Test {
    pub fn constant(value: bool) -> Test {
        Cond::Bool(value).into()
    }

    /// Whether a scalar is not zero.
    pub fn truth_of(value: Value) -> Test {
        Test::from(match value {
            Value::Void => unreachable!("a condition has a value"),
            Value::Integer(number) => comparison(number.expr, Relation::Ne, 0),
            Value::Float(float) => {
                let zero = Float { rank: 0.into(), ..float };
                compare_floats(float, Relation::Ne, zero)
            }
            Value::Pointer(address) if address.named.is_some() => Cond::Bool(true),
            Value::Pointer(address) => comparison(address.object, Relation::Ne, no_object::NULL),
        })
    }

    pub fn as_constant(&self) -> Option<bool> {
        match (&self.cond, self.early) {
            (&Cond::Bool(value), [None, None]) => Some(value),
            _ => None,
        }
    }

    pub fn negated(self) -> Test {
        Test { cond: !self.cond, early: [self.early[1], self.early[0]] }
    }
}

impl Emitter {
    /// Goes to the first of `targets` if `test` is false, and else to the second.
    pub fn branch_to(&mut self, test: Test, targets: [BlockId; 2]) {
        match test.cond {
            Cond::Bool(value) => self.jump(targets[usize::from(value)]),
            cond => self.branch(cond, targets[1], targets[0]),
        }
        for (early, target) in test.early.into_iter().zip(targets) {
            if let Some(early) = early.filter(|&early| early != target) {
                self.link(early, target);
            }
        }
    }

    /// Branches, and gives the blocks for false and for true.
    pub fn split(&mut self, test: impl Into<Test>) -> [BlockId; 2] {
        let test = test.into();
        let [no, yes] = test.early;
        let [yes, no] = [yes, no].map(|early| early.unwrap_or_else(|| self.new_block()));
        self.branch_to(test, [no, yes]);
        [no, yes]
    }

    /// Enters code that the analysis follows, and that a run takes no input for and never enters.
    /// Gives the block where runs go on.
    pub fn enter_possibility(&mut self) -> BlockId {
        let happens = self.choose(BIT, BIT.range(), Choice::Unlisted);
        let [otherwise, block] = self.split(Test::truth_of(Value::Integer(happens)));
        self.enter(block);
        self.lose_track();
        otherwise
    }

    /// Has `settle` deal with what is left of the condition on each path, and joins the paths.
    pub fn settle(&mut self, test: Test, mut settle: impl FnMut(&mut Self, Cond)) {
        settle(self, test.cond);
        if test.early == [None; 2] {
            return;
        }
        let after = self.new_block();
        for (block, outcome) in test.early.into_iter().zip([false, true]) {
            if let Some(block) = block {
                self.jump(after);
                self.enter(block);
                settle(self, Cond::Bool(outcome));
            }
        }
        self.enter(after);
    }

    /// Has `build` make one of `count` arms: the first whose `test` holds, or else the last.
    pub fn first_of(
        &mut self,
        count: usize,
        test: impl Fn(usize) -> Cond,
        mut build: impl FnMut(&mut Self, usize),
    ) {
        let after = self.new_block();
        for position in 0..count {
            let blocks = (position + 1 < count).then(|| self.split(test(position)));
            blocks.into_iter().for_each(|[_, this]| self.enter(this));
            build(self, position);
            self.jump(after);
            blocks.into_iter().for_each(|[other, _]| self.enter(other));
        }
        self.enter(after);
    }

    pub fn assert(&mut self, test: Test, site: Site) {
        self.classify(StatementKind::Claim, site.span);
        self.effects.record(Event::Check);
        let id = self.new_check(CheckKind::Assertion, site, None);
        self.settle(test, |this, cond| this.emit(Instruction::Check(id, cond)));
    }

    /// An assumption that the user has made, in the call at `span`.
    pub fn block_unless(&mut self, test: Test, span: Span) {
        self.classify(StatementKind::Claim, span);
        self.note_stop();
        self.settle(test, |this, cond| this.assume(cond));
    }

    /// Closes a block that no run leaves.
    pub fn dead_end(&mut self) {
        self.assume(Cond::Bool(false));
        self.stop(Exit::Halt);
    }

    pub fn zero_or_one(&mut self, test: Test, ty: IntType) -> Number {
        if let Some(value) = test.as_constant() {
            return Number::constant(i32::from(value), ty);
        }
        let (var, arms) = (self.temporary(BIT.range()), self.split(test));
        let after = self.new_block();
        for (block, value) in arms.into_iter().zip([0, 1]) {
            self.enter(block);
            self.assign(var, value.into());
            self.jump(after);
        }
        self.enter(after);
        Number { expr: var.into(), ty, range: BIT.range() }
    }
}
