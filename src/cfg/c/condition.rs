//! Expressions that are used for their truth.

use impcheck_domains::{Cond, Int, Interval, Relation};

use super::place::Memory;
use super::types::Type;
use super::value::{Number, Value, comparison};
use super::{Lowering, Result};
use crate::cfg::{Aside, BlockId, Choice};
use crate::source::Span;
use crate::syntax::c::ast::{Binary, ExprId, ExprKind, Unary};
use crate::syntax::c::target::{BOOL, INT};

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
    pub fn as_constant(&self) -> Option<bool> {
        match (&self.cond, self.early) {
            (&Cond::Bool(value), [None, None]) => Some(value),
            _ => None,
        }
    }

    fn negated(self) -> Test {
        Test { cond: !self.cond, early: [self.early[1], self.early[0]] }
    }
}

impl Lowering<'_> {
    pub(super) fn test(&mut self, id: ExprId) -> Result<Test> {
        let expr = &self.unit[id];
        match expr.kind {
            ExprKind::Unary(Unary::Not, operand) => Ok(self.test(operand)?.negated()),
            ExprKind::Binary(Binary::And, left, right) => self.short_circuit(left, right, false),
            ExprKind::Binary(Binary::Or, left, right) => self.short_circuit(left, right, true),
            ExprKind::Binary(Binary::Compare(relation), left, right) => {
                let (first, second) = self.operands(left, right, expr.span)?;
                match (first, second, relation) {
                    (Value::Array(part), _, Relation::Eq | Relation::Ne)
                        if self.is_null(right) && !matches!(part.memory, Memory::Untracked) =>
                    {
                        self.insist_on_array(&part, expr.span);
                        Ok(Cond::Bool(relation == Relation::Ne).into())
                    }
                    (first, second, _) => self.compare(first, relation, second, expr.span),
                }
            }
            ExprKind::Call(callee, ref arguments)
                if let (&[operand], Some(class)) =
                    (&arguments[..], self.character_class(callee)) =>
            {
                self.sequenced(|this| this.is_in_class(operand, class)).map(Test::from)
            }
            _ => {
                let value = self.value(id)?;
                self.truth(value, expr.span)
            }
        }
    }

    pub(super) fn truth(&mut self, value: Value, span: Span) -> Result<Test> {
        Ok(match value {
            Value::Integer(number) => comparison(number.expr, Relation::Ne, 0.into()).into(),
            Value::Float(float) if let Some(value) = float.value => Cond::Bool(value != 0.0).into(),
            Value::Float(_) | Value::Arguments(_) | Value::Pointer | Value::Alias => {
                self.untracked_test()
            }
            Value::Text(_) => Cond::Bool(true).into(),
            Value::Array(part) => {
                self.insist_on_array(&part, span);
                Cond::Bool(true).into()
            }
            other => return Err(other.misuse(span)),
        })
    }

    fn untracked_test(&mut self) -> Test {
        let outcome = self.choose(INT, BOOL.range(), Choice::Untracked);
        Cond::compare(outcome.expr, Relation::Ne, 0).into()
    }

    fn compare(
        &mut self,
        left: Value,
        relation: Relation,
        right: Value,
        span: Span,
    ) -> Result<Test> {
        use Value::{Alias, Arguments, Float, Integer, Pointer};
        Ok(match (left, right) {
            (Integer(left), Integer(right)) => {
                let (left, right) = self.balance(left, right);
                comparison(left.expr, relation, right.expr).into()
            }
            // A double holds each `int` exactly, so `i < 1e6` is a comparison of integers.
            (Integer(left), Float(limit))
                if left.ty.bits <= INT.bits
                    && limit.bytes == 8
                    && limit.value.is_some_and(|value| value.fract() == 0.0)
                    && let Some(limit) = limit.truncated() =>
            {
                comparison(left.expr, relation, limit.into()).into()
            }
            (Integer(_) | Float(_), Integer(_) | Float(_))
            | (Arguments(_) | Pointer | Alias, Integer(_) | Pointer)
            | (Pointer, Arguments(_) | Alias) => self.untracked_test(),
            (Integer(_) | Float(_), other) | (other, _) => return Err(other.misuse(span)),
        })
    }

    /// `&&` and `||`: the right operand is skipped if the left one has the value `decisive`.
    fn short_circuit(&mut self, left: ExprId, right: ExprId, decisive: bool) -> Result<Test> {
        let left = self.sequenced(|this| this.test(left))?;
        match left.as_constant() {
            Some(value) if value == decisive => {
                return self.unevaluated(|this| this.test(right)).map(|_| left);
            }
            Some(_) => return self.test(right),
            None => {}
        }
        let (mut right, code) = self.aside(|this| this.test(right))?;
        let (decided, undecided) = (usize::from(decisive), usize::from(!decisive));
        if code.is_empty() && left.early[undecided].is_none() {
            self.builder.discard(code);
            let join = if decisive { Cond::any } else { Cond::all };
            return Ok(Test { cond: join([left.cond, right.cond]), early: left.early });
        }
        let mut targets = [code.start; 2];
        targets[decided] = *right.early[decided].get_or_insert_with(|| self.builder.new_block());
        self.branch(left, targets);
        self.builder.resume(code.end);
        Ok(right)
    }

    /// Goes to the first of `targets` if `test` is false, and else to the second.
    pub(super) fn branch(&mut self, test: Test, targets: [BlockId; 2]) {
        match test.cond {
            Cond::Bool(value) => self.builder.jump(targets[usize::from(value)]),
            cond => self.builder.branch(cond, targets[1], targets[0]),
        }
        for (early, target) in test.early.into_iter().zip(targets) {
            if let Some(early) = early.filter(|&early| early != target) {
                self.builder.link(early, target);
            }
        }
    }

    /// Branches, and gives the blocks for false and for true.
    pub(super) fn split(&mut self, test: Test) -> [BlockId; 2] {
        let [no, yes] = test.early;
        let [yes, no] = [yes, no].map(|early| early.unwrap_or_else(|| self.builder.new_block()));
        self.branch(test, [no, yes]);
        [no, yes]
    }

    /// Has `settle` deal with what is left of the condition on each path, and joins the paths.
    pub(super) fn settle(&mut self, test: Test, mut settle: impl FnMut(&mut Self, Cond)) {
        settle(self, test.cond);
        if test.early == [None; 2] {
            return;
        }
        let after = self.builder.new_block();
        for (block, outcome) in test.early.into_iter().zip([false, true]) {
            if let Some(block) = block {
                self.builder.jump(after);
                self.builder.enter(block);
                settle(self, Cond::Bool(outcome));
            }
        }
        self.builder.enter(after);
    }

    /// Has `lower` build one of `count` arms: the first whose `test` holds, or else the last. Each
    /// goes on at `after`.
    pub(super) fn first_of(
        &mut self,
        count: usize,
        test: impl Fn(usize) -> Cond,
        after: BlockId,
        mut lower: impl FnMut(&mut Self, usize),
    ) {
        for position in 0..count {
            let blocks = (position + 1 < count).then(|| self.split(test(position).into()));
            blocks.into_iter().for_each(|[_, this]| self.builder.enter(this));
            lower(self, position);
            self.builder.jump(after);
            blocks.into_iter().for_each(|[other, _]| self.builder.enter(other));
        }
        self.builder.jump(after);
    }

    pub(super) fn zero_or_one(&mut self, test: Test) -> Number {
        if let Some(value) = test.as_constant() {
            return Number::constant(Int::from(i32::from(value)), INT);
        }
        let (var, arms) = (self.temporary(BOOL.range()), self.split(test));
        let after = self.builder.new_block();
        for (block, value) in arms.into_iter().zip([0, 1]) {
            self.builder.enter(block);
            self.builder.assign(var, value.into());
            self.builder.jump(after);
        }
        self.builder.enter(after);
        Number { expr: var.into(), ty: INT, range: BOOL.range() }
    }

    /// `test ? yes : no`
    pub(super) fn conditional(
        &mut self,
        test: ExprId,
        yes: Option<ExprId>,
        no: ExprId,
    ) -> Result<Value> {
        let (span, start) = (self.unit[no].span, self.effects.position());
        let tested = yes.is_none().then(|| self.value(test)).transpose()?;
        let test = match &tested {
            Some(value) => self.truth(value.clone(), self.unit[test].span)?,
            None => self.test(test)?,
        };
        self.effects.complete(start);
        let arm = |this: &mut Self, outcome: bool| match (outcome, yes) {
            (true, None) => Ok(tested.clone().expect("the test stands for this operand")),
            (true, Some(yes)) => this.value(yes),
            (false, _) => this.value(no),
        };
        if let Some(outcome) = test.as_constant() {
            let (other, taken) =
                (self.unevaluated(|this| arm(this, !outcome))?, arm(self, outcome)?);
            return match (taken, other) {
                (Value::Integer(a), Value::Integer(b)) => Ok(Value::Integer(self.balance(a, b).0)),
                (taken, other) => self.convert(taken.clone(), &common_type(&taken, &other), span),
            };
        }
        let (yes, yes_code) = self.aside(|this| arm(this, true))?;
        let (no, no_code) = self.aside(|this| arm(this, false))?;
        self.branch(test, [no_code.start, yes_code.start]);
        self.join_arms([(yes, yes_code), (no, no_code)], span)
    }

    fn join_arms(
        &mut self,
        [(yes, yes_code), (no, no_code)]: [(Value, Aside); 2],
        span: Span,
    ) -> Result<Value> {
        let (result, assignments) = match (yes, no) {
            (Value::Integer(yes), Value::Integer(no)) => {
                let (yes, no) = self.balance(yes, no);
                let range = Interval::hull(yes.range, &no.range);
                let var = self.temporary(range.clone());
                let result = Number { expr: var.into(), ty: yes.ty, range };
                (Value::Integer(result), [Some((var, yes.expr)), Some((var, no.expr))])
            }
            (yes, no) => {
                let ty = common_type(&yes, &no);
                self.convert(yes, &ty, span)?;
                (self.convert(no, &ty, span)?, [None, None])
            }
        };
        let after = self.builder.new_block();
        for (code, assignment) in [yes_code, no_code].into_iter().zip(assignments) {
            self.builder.resume(code.end);
            if let Some((var, value)) = assignment {
                self.builder.assign(var, value);
            }
            self.builder.jump(after);
        }
        self.builder.enter(after);
        Ok(result)
    }
}

/// The type of a conditional whose arms are not both integers.
fn common_type(a: &Value, b: &Value) -> Type {
    match (a.ty(), b.ty()) {
        (Type::Void, _) | (_, Type::Void) => Type::Void,
        (Type::Float { bytes: a }, Type::Float { bytes: b }) => Type::Float { bytes: a.max(b) },
        (float @ Type::Float { .. }, _) | (_, float @ Type::Float { .. }) => float,
        _ => Type::Pointer,
    }
}
