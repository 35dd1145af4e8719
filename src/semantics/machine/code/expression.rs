//! Compiles expressions and conditions.
//!
//! A check repeats the operation that it guards, so what a trace has computed or required is not
//! done again (local value numbering).

use impcheck_domains::{Cond, Expr, IntType, Op, Relation, Var};

use super::super::registers::{UNSET, word};
use super::compile::Compiler;
use super::{Comparison, Kind, Operation, Register};

/// How many operations are remembered for reuse.
const MAX_KNOWN: usize = 48;

impl Compiler<'_, '_> {
    /// A register that holds the value. It may be a variable's own, and is then not known to be set.
    pub fn value(&mut self, expr: &Expr) -> Option<Register> {
        match expr {
            Expr::Const(value) => Some(self.constant(word(value)?)),
            Expr::Var(var) => Some(var.0),
            Expr::Wrap(ty, operand) if ty.bits <= 64 => self.wrapped(*ty, operand),
            Expr::Wrap(ty, operand) => {
                self.require(&Cond::Fits(*ty, operand.clone()))?;
                self.value(operand)
            }
            Expr::Binary(op, operands) => {
                let kind = match op {
                    Op::Add => Kind::Add,
                    Op::Sub => Kind::Sub,
                    Op::Mul => Kind::Mul,
                    Op::And => Kind::And,
                    Op::Or => Kind::Or,
                    Op::Xor => Kind::Xor,
                    Op::Min => Kind::Min,
                    Op::Max => Kind::Max,
                    Op::Shr => Kind::Shr,
                    Op::Div(_) | Op::Rem(_) | Op::Shl => Kind::Exact(*op),
                };
                let operands = [self.value(&operands[0])?, self.value(&operands[1])?];
                Some(self.compute(kind, operands))
            }
        }
    }

    /// Only the low bits of the operands of a sum or a product decide its own low bits.
    fn wrapped(&mut self, ty: IntType, expr: &Expr) -> Option<Register> {
        let (kind, [left, right]) = match expr {
            Expr::Binary(Op::Add, operands) => (Kind::WrappingAdd(ty), &**operands),
            Expr::Binary(Op::Sub, operands) => (Kind::WrappingSub(ty), &**operands),
            Expr::Binary(Op::Mul, operands) => (Kind::WrappingMul(ty), &**operands),
            Expr::Binary(Op::Shl, operands) => {
                let operands = [self.low_bits(ty, &operands[0])?, self.value(&operands[1])?];
                return Some(self.compute(Kind::WrappingShl(ty), operands));
            }
            _ => {
                let value = self.low_bits(ty, expr)?;
                return Some(self.compute(Kind::Wrap(ty), [value, value]));
            }
        };
        let operands = [self.low_bits(ty, left)?, self.low_bits(ty, right)?];
        Some(self.compute(kind, operands))
    }

    /// A register whose value is congruent to that of `expr`, as far as `ty` can tell.
    fn low_bits(&mut self, ty: IntType, expr: &Expr) -> Option<Register> {
        match expr {
            Expr::Wrap(inner, operand) if inner.bits >= ty.bits => self.low_bits(ty, operand),
            Expr::Binary(Op::Add | Op::Sub | Op::Mul | Op::Shl, _) if ty.bits > 32 => {
                self.wrapped(ty, expr)
            }
            _ => self.value(expr),
        }
    }

    /// Hands over unless `cond` holds.
    pub fn require(&mut self, cond: &Cond) -> Option<()> {
        match cond {
            Cond::Bool(holds) => return holds.then_some(()),
            Cond::All(parts) => return parts.iter().try_for_each(|part| self.require(part)),
            Cond::Fits(ty, value) if ty.bits <= 64 => {
                let value = self.value(value)?;
                self.require_fit(*ty, value);
            }
            _ => match self.comparison(cond)? {
                (Comparison::Less, operands, true) => self.require_less(operands),
                (Comparison::Less, [a, b], false) => self.guard(Kind::RequireAtMost, [b, a]),
                (Comparison::Equal, operands, true) => self.guard(Kind::RequireEqual, operands),
                (Comparison::Equal, operands, false) => self.guard(Kind::RequireUnequal, operands),
            },
        }
        Some(())
    }

    fn require_fit(&mut self, ty: IntType, value: Register) {
        let unused = 64 - ty.bits;
        match self.last_operation().filter(|last| ty.signed && last.operands[0] == value) {
            Some(Operation { kind: kind @ Kind::Add, .. }) => *kind = Kind::CheckedAdd(unused),
            Some(Operation { kind: kind @ Kind::Sub, .. }) => *kind = Kind::CheckedSub(unused),
            Some(Operation { kind: kind @ Kind::Mul, .. }) => *kind = Kind::CheckedMul(unused),
            _ => self.guard(Kind::RequireFit(ty), [value]),
        }
    }

    fn require_less(&mut self, [value, high]: [Register; 2]) {
        match self.last_operation() {
            Some(last) if last.kind == Kind::RequireAtMost && last.operands[1] == value => {
                (last.kind, last.operands[2]) = (Kind::RequireWithin, high);
                self.remember(Operation::new(Kind::RequireLess, [value, high]));
            }
            _ => self.guard(Kind::RequireLess, [value, high]),
        }
    }

    /// A comparison that has the given outcome exactly when `cond` holds.
    ///
    /// All the parts of `cond` are evaluated. If one that does not count has no value, the code
    /// hands over for nothing, which does no harm.
    pub fn comparison(&mut self, cond: &Cond) -> Option<(Comparison, [Register; 2], bool)> {
        let truth = match cond {
            Cond::Compare(relation, sides) => {
                let (a, b) = (self.value(&sides[0])?, self.value(&sides[1])?);
                return Some(match relation {
                    Relation::Eq => (Comparison::Equal, [a, b], true),
                    Relation::Ne => (Comparison::Equal, [a, b], false),
                    Relation::Lt => (Comparison::Less, [a, b], true),
                    Relation::Ge => (Comparison::Less, [a, b], false),
                    Relation::Gt => (Comparison::Less, [b, a], true),
                    Relation::Le => (Comparison::Less, [b, a], false),
                });
            }
            Cond::Not(inner) => return self.comparison(inner).map(|it| (it.0, it.1, !it.2)),
            Cond::Fits(ty, value) => {
                // Whatever a register can hold lies within a bound that no register can hold.
                let bounds = [(Relation::Ge, ty.min()), (Relation::Le, ty.max())].into_iter();
                let bounds = bounds.filter(|(_, bound)| word(bound).is_some());
                let parts = bounds.map(|(it, bound)| Cond::compare((**value).clone(), it, bound));
                let is_number = Cond::compare((**value).clone(), Relation::Eq, (**value).clone());
                return self.comparison(&Cond::all(parts.chain([is_number])));
            }
            Cond::Bool(holds) => self.constant((*holds).into()),
            Cond::All(parts) | Cond::Any(parts) => {
                let kind = if matches!(cond, Cond::All(_)) { Kind::And } else { Kind::Or };
                let mut truth = None;
                for part in parts.iter() {
                    let (comparison, operands, outcome) = self.comparison(part)?;
                    let part = self.compute(Kind::Test(comparison, outcome), operands);
                    truth = Some(truth.map_or(part, |truth| self.compute(kind, [truth, part])));
                }
                truth?
            }
        };
        Some((Comparison::Equal, [truth, self.constant(0)], false))
    }

    pub fn assign(&mut self, var: Var, value: Register) {
        self.forget(var.0);
        let is_temporary = self.code.temporaries[..self.temporaries_in_use].last() == Some(&value);
        let is_result =
            self.known.last().is_some_and(|it| it.has_result() && it.operands[0] == value);
        let last =
            self.last_operation().filter(|last| last.has_result() && last.operands[0] == value);
        match last {
            // The operation that has just made the value can put it in place.
            Some(last) if is_temporary => {
                last.operands[0] = var.0;
                if is_result {
                    self.known.last_mut().into_iter().for_each(|it| it.operands[0] = var.0);
                }
                self.forget(value);
            }
            _ => self.emit(Kind::Move, [var.0, value]),
        }
    }

    /// Forgets all that involves a register, since that changes.
    pub fn forget(&mut self, register: Register) {
        self.known.retain(|it| !it.operands.contains(&register));
    }

    pub fn guard<const N: usize>(&mut self, kind: Kind, operands: [Register; N]) {
        let operation = Operation::new(kind, operands);
        if !self.known.contains(&operation) {
            self.emit(kind, operands);
            self.remember(operation);
        }
    }

    fn compute(&mut self, kind: Kind, [b, c]: [Register; 2]) -> Register {
        let is_same = |it: &&Operation| it.kind == kind && it.operands[1..3] == [b, c];
        if let Some(earlier) = self.known.iter().find(is_same) {
            return earlier.operands[0];
        }
        if self.temporaries_in_use == self.code.temporaries.len() {
            let register = self.new_register(UNSET);
            self.code.temporaries.push(register);
        }
        let result = self.code.temporaries[self.temporaries_in_use];
        self.temporaries_in_use += 1;
        self.emit(kind, [result, b, c]);
        self.remember(Operation::new(kind, [result, b, c]));
        result
    }

    pub fn constant(&mut self, word: i128) -> Register {
        self.code.constants.get(&word).copied().unwrap_or_else(|| {
            let register = self.new_register(word);
            self.code.constants.insert(word, register);
            register
        })
    }

    fn new_register(&mut self, word: i128) -> Register {
        self.machine.registers.words.push(word);
        self.machine.registers.words.len() as Register - 1
    }

    fn remember(&mut self, operation: Operation) {
        if self.known.len() == MAX_KNOWN {
            self.known.remove(0);
        }
        self.known.push(operation);
    }

    fn last_operation(&mut self) -> Option<&mut Operation> {
        self.code.operations[self.start..].last_mut()
    }
}

impl Operation {
    /// Whether this is one of the operations of an expression.
    fn has_result(self) -> bool {
        use Kind::*;
        matches!(
            self.kind,
            Add | Sub
                | Mul
                | And
                | Or
                | Xor
                | Min
                | Max
                | Shr
                | Exact(_)
                | CheckedAdd(_)
                | CheckedSub(_)
                | CheckedMul(_)
                | WrappingAdd(_)
                | WrappingSub(_)
                | WrappingMul(_)
                | WrappingShl(_)
                | Wrap(_)
        )
    }
}
