//! Expressions that are used for their truth, and those that choose between operands.

use impcheck_domains::{Cond, Int, Op, Relation};

use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Lifetime, Test, compare_floats};
use crate::cfg::c::value::{Number, Register, Shape, UNBOUNDED, Value, comparison};
use crate::cfg::{FloatFormat, Fragment};
use crate::source::Span;
use crate::syntax::c::typed::{Expr, ExprId, ExprKind, Type, Unary};

impl Lowering<'_> {
    pub(in crate::cfg::c) fn test(&mut self, id: ExprId) -> Test {
        let Expr { kind, ty, span } = self.tree[id];
        match kind {
            ExprKind::Unary(Unary::Not, operand) => self.test(operand).negated(),
            ExprKind::And(left, right) => self.short_circuit(left, right, false),
            ExprKind::Or(left, right) => self.short_circuit(left, right, true),
            // As in `isdigit(c) != 0`, of which only the truth is known.
            ExprKind::Compare(relation @ (Relation::Eq | Relation::Ne), left, right)
                if matches!(self.tree[left].kind, ExprKind::Call(..))
                    && self.tree.integer(right).is_some_and(Int::is_zero) =>
            {
                let test = self.test(left);
                if relation == Relation::Ne { test } else { test.negated() }
            }
            ExprKind::Compare(relation, left, right) => self.compare(left, relation, right, span),
            ExprKind::Convert(operand) if self.keeps_truth(operand, ty) => self.test(operand),
            ExprKind::Overflow(op, operands) => self.overflow(op, &self.tree[operands], span),
            ExprKind::Quantified { is_universal, operands } => {
                self.quantify(is_universal, &self.tree[operands])
            }
            ExprKind::Call(..) => self.sequenced(|this| this.call_as_test(id)),
            _ => Test::truth_of(self.value(id)),
        }
    }

    /// Whether `operand` is zero exactly if its conversion to `ty` is.
    fn keeps_truth(&self, operand: ExprId, ty: Type) -> bool {
        match (self.shape_of(operand), self.shape(ty)) {
            (from, _) if self.tree.types.is_bool(ty) => from.is_scalar(),
            (Shape::Integer(from), Shape::Integer(to)) => {
                from.bits <= to.bits || self.is_truth(operand)
            }
            (from, to) => from == Shape::Pointer && to == Shape::Pointer,
        }
    }

    /// Whether the value is 0 or 1, and comes from a condition.
    pub(super) fn is_truth(&self, id: ExprId) -> bool {
        use ExprKind::{And, Compare, Convert, Or};
        match self.tree[id].kind {
            Convert(operand) => {
                matches!(self.shape_of(id), Shape::Integer(_)) && self.is_truth(operand)
            }
            kind => matches!(kind, ExprKind::Unary(Unary::Not, _) | And(..) | Or(..) | Compare(..)),
        }
    }

    fn compare(&mut self, left: ExprId, relation: Relation, right: ExprId, span: Span) -> Test {
        // A double holds each `int` exactly, so `i < 1e6` is a comparison of integers.
        if let (ExprKind::Convert(integer), ExprKind::Float(bits)) =
            (self.tree[left].kind, self.tree[right].kind)
            && matches!(self.shape_of(integer), Shape::Integer(ty) if ty.bits <= 32)
            && self.shape_of(right) == Shape::Float(FloatFormat::Double)
            && let limit = f64::from_bits(self.tree[bits] as u64)
            && limit.fract() == 0.0
            && limit.abs() < 1e30
        {
            return comparison(self.number(integer).expr, relation, Int::from(limit as i128))
                .into();
        }
        match self.operands(left, right, span) {
            (Value::Float(left), Value::Float(right)) => {
                compare_floats(left, relation, right).into()
            }
            (Value::Pointer(left), Value::Pointer(right)) => {
                self.out.compare_pointers(left, relation, right)
            }
            (left, right) => {
                comparison(left.into_number().expr, relation, right.into_number().expr).into()
            }
        }
    }

    /// Lowers code that may not run, apart from the current block.
    fn fragment<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Fragment) {
        let fragment = self.out.begin_fragment();
        let result = self.perhaps(lower);
        (result, self.out.end_fragment(fragment))
    }

    /// Lowers an operand that never runs, so that its checks are listed and its variables used.
    fn unevaluated(&mut self, id: ExprId) {
        if !self.out.is_in_library() {
            let effects = std::mem::take(&mut self.out.effects);
            let ((), fragment) = self.fragment(|this| _ = this.value(id));
            self.out.effects = effects;
            self.out.discard(fragment);
        }
    }

    /// `&&` and `||`: the right operand is skipped if the left one has the value `decisive`.
    fn short_circuit(&mut self, left: ExprId, right: ExprId, decisive: bool) -> Test {
        let left = self.sequenced(|this| this.test(left));
        match left.as_constant() {
            Some(value) if value == decisive => {
                self.unevaluated(right);
                return left;
            }
            Some(_) => return self.test(right),
            None => {}
        }
        let (mut right, code) = self.fragment(|this| this.test(right));
        let (decided, undecided) = (usize::from(decisive), usize::from(!decisive));
        if code.is_empty() && left.early[undecided].is_none() {
            self.out.discard(code);
            let join = if decisive { Cond::any } else { Cond::all };
            return Test { cond: join([left.cond, right.cond]), early: left.early };
        }
        let mut targets = [code.start; 2];
        targets[decided] = *right.early[decided].get_or_insert_with(|| self.out.new_block());
        self.out.branch_to(left, targets);
        self.out.resume(code.end);
        right
    }

    /// A loop that tries each number from the first operand to the second, until one decides.
    fn quantify(&mut self, is_universal: bool, operands: &[ExprId]) -> Test {
        let [low, high] = [0, 1].map(|at| self.sequenced(|this| this.number(operands[at])));
        let end = high.apply(Op::Add, Number::exactly(1));
        let counter = self.out.temporary(low.range.clone().hull(&end.range));
        self.out.assign(counter, low.expr);
        let [head, body, next, decided, used_up] = [(); 5].map(|()| self.out.new_block());
        self.out.enter_quantifier(head);
        self.out.branch(comparison(counter, Relation::Lt, end.expr), body, used_up);
        self.out.enter(body);
        self.bound.push(Number {
            expr: counter.into(),
            ty: UNBOUNDED,
            range: low.range.hull(&end.range),
        });
        let test = self.perhaps(|this| this.test(operands[2]));
        self.bound.pop();
        self.out.branch_to(test, if is_universal { [decided, next] } else { [next, decided] });
        self.out.enter(next);
        self.out.assign(counter, impcheck_domains::Expr::from(counter) + 1);
        self.out.jump(head);
        self.out.enter(used_up);
        let early = if is_universal { [Some(decided), None] } else { [None, Some(decided)] };
        Test { cond: Cond::Bool(is_universal), early }
    }

    /// `test ? arms[1] : arms[0]`
    pub(super) fn conditional(&mut self, test: ExprId, arms: [ExprId; 2], ty: Type) -> Value {
        let test = self.sequenced(|this| this.test(test));
        if let Some(outcome) = test.as_constant() {
            self.unevaluated(arms[usize::from(!outcome)]);
            return self.value(arms[usize::from(outcome)]);
        }
        let (yes, yes_code) = self.fragment(|this| this.value(arms[1]));
        let (no, no_code) = self.fragment(|this| this.value(arms[0]));
        self.out.branch_to(test, [no_code.start, yes_code.start]);
        let (register, result) = match (self.shape(ty), &yes, &no) {
            (Shape::Void, ..) => (None, Value::Void),
            (Shape::Integer(ty), Value::Integer(yes), Value::Integer(no)) => {
                let range = yes.range.clone().hull(&no.range);
                let var = self.out.temporary(range.clone());
                let result = Value::Integer(Number { expr: var.into(), ty, range });
                (Some(Register::Integer(var, ty)), result)
            }
            (shape, ..) => {
                let register = self.out.register(shape, None, Lifetime::Statement);
                (Some(register), register.value())
            }
        };
        let after = self.out.new_block();
        for (code, value) in [(yes_code, yes), (no_code, no)] {
            self.out.resume(code.end);
            if let Some(register) = &register {
                self.out.set(register, &value);
            }
            self.out.jump(after);
        }
        self.out.enter(after);
        result
    }
}
