//! Unary, binary and conditional operators, and assignments.

use impcheck_domains::{Op, Relation};

use super::constant::Constant;
use super::{Result, Typer, error};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::ast::{self, Binary};
use crate::syntax::c::typed::{
    Base, ExprId, ExprKind, Modify, ModifyId, Type, TypeKind, Unary, push,
};

impl Typer<'_> {
    pub(super) fn unary(
        &mut self,
        op: ast::Unary,
        operand: ast::ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let op = match op {
            ast::Unary::Address => {
                return self.expression(operand).and_then(|it| self.address_of(it, span));
            }
            ast::Unary::Dereference => {
                return self.value(operand).and_then(|it| self.dereference(it, span));
            }
            ast::Unary::Not => {
                let kind = ExprKind::Unary(Unary::Not, self.condition(operand)?);
                return Ok(self.program.add(kind, Type::INT, span));
            }
            ast::Unary::ComplexPart => {
                let (operand, ty) =
                    (self.expression(operand)?, self.unknown_type("complex numbers"));
                return self.unmodelled("complex numbers", &[operand], ty, span);
            }
            ast::Unary::Plus => None,
            ast::Unary::Minus => Some(Unary::Minus),
            ast::Unary::Complement => Some(Unary::Complement),
        };
        let operand = self.value(operand)?;
        let operand = match (self.kind_of(operand), op) {
            (TypeKind::Integer(..), _) | (TypeKind::Float(..), None | Some(Unary::Minus)) => {
                self.promote(operand)
            }
            _ => {
                let wanted = if op == Some(Unary::Complement) { "an integer" } else { "a number" };
                return self
                    .on_unmodelled(&[operand], span)
                    .unwrap_or_else(|| Err(self.misused(operand, wanted)));
            }
        };
        Ok(op.map_or(operand, |op| {
            self.program.add(ExprKind::Unary(op, operand), self.type_of(operand), span)
        }))
    }

    pub(super) fn binary(
        &mut self,
        op: Binary,
        left: ast::ExprId,
        right: ast::ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let kind = match op {
            Binary::Comma => {
                let (left, right) = (self.discarded(left)?, self.value(right)?);
                return Ok(self.sequence(left, right, span));
            }
            Binary::And => ExprKind::And(self.condition(left)?, self.condition(right)?),
            Binary::Or => ExprKind::Or(self.condition(left)?, self.condition(right)?),
            Binary::Arithmetic(op) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                return self.arithmetic(op, left, right, span);
            }
            Binary::Compare(relation) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                return self.comparison(relation, left, right, span);
            }
        };
        Ok(self.program.add(kind, Type::INT, span))
    }

    pub(super) fn arithmetic(
        &mut self,
        op: Op,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        use TypeKind::{Integer, Pointer};
        match (op, self.kind_of(left), self.kind_of(right)) {
            (Op::Add | Op::Sub, Pointer(_), Integer(..)) => self.offset(op, left, right, span),
            (Op::Add, Integer(..), Pointer(_)) => self.offset(op, right, left, span),
            (Op::Sub, Pointer(_), Pointer(_)) => {
                self.check_stride(left)?;
                let right = self.convert(right, self.type_of(left));
                let ty = Type::standard(self.target.ptrdiff_t);
                Ok(self.program.add(ExprKind::Difference(left, right), ty, span))
            }
            _ => match self.computation(op, self.type_of(left), right) {
                Some((ty, right)) => {
                    let left = self.convert(left, ty);
                    Ok(self.program.add(ExprKind::Arithmetic(op, left, right), ty, span))
                }
                None => self
                    .on_unmodelled(&[left, right], span)
                    .unwrap_or_else(|| Err(self.mismatch(left, right, span))),
            },
        }
    }

    /// The type in which `op` works on numbers, and its right operand for that, if it applies.
    fn computation(&mut self, op: Op, left: Type, right: ExprId) -> Option<(Type, ExprId)> {
        let (types, operands) = (&self.program.types, [left, self.type_of(right)]);
        let applies = match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div(_) => {
                operands.iter().all(|&ty| types.is_arithmetic(ty))
            }
            _ => operands.iter().all(|&ty| types.int_type(ty).is_some()),
        };
        applies.then(|| match op {
            Op::Shl | Op::Shr => (self.promoted(left), self.promote(right)),
            _ => {
                let ty = self.common_type(left, operands[1]);
                (ty, self.convert(right, ty))
            }
        })
    }

    fn mismatch(&self, left: ExprId, right: ExprId, span: Span) -> Box<Diagnostic> {
        if let Some(void) = [left, right].into_iter().find(|&id| self.type_of(id) == Type::VOID) {
            return self.misused(void, "a value");
        }
        let (left, right) = (self.describe_type_of(left), self.describe_type_of(right));
        error(span, format!("this operator cannot take {left} and {right}"))
    }

    pub(super) fn offset(
        &mut self,
        op: Op,
        pointer: ExprId,
        count: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        self.check_stride(pointer)?;
        Ok(self.program.add(ExprKind::Offset(op, pointer, count), self.type_of(pointer), span))
    }

    fn check_stride(&self, pointer: ExprId) -> Result<()> {
        let types = &self.program.types;
        let pointee = types.element(self.type_of(pointer)).expect("this is a pointer");
        types.size(pointee).map(drop).ok_or_else(|| {
            let message = format!("this points to the incomplete type {}", self.describe(pointee));
            error(self.program[pointer].span, message)
        })
    }

    fn comparison(
        &mut self,
        relation: Relation,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        use TypeKind::{Float, Integer, Pointer};
        let (a, b) = (self.type_of(left), self.type_of(right));
        let ty = match (self.kind_of(left), self.kind_of(right)) {
            (Integer(..) | Float(..), Integer(..) | Float(..)) => self.common_type(a, b),
            (Pointer(_), Pointer(_) | Integer(..)) => a,
            (Integer(..), Pointer(_)) => b,
            _ => {
                return self
                    .on_unmodelled(&[left, right], span)
                    .unwrap_or_else(|| Err(self.mismatch(left, right, span)));
            }
        };
        let kind = ExprKind::Compare(relation, self.convert(left, ty), self.convert(right, ty));
        Ok(self.program.add(kind, Type::INT, span))
    }

    pub(super) fn assignment(
        &mut self,
        op: Option<Op>,
        target: ast::ExprId,
        source: ast::ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let (target, source) = (self.target(target)?, self.value(source)?);
        if let Some(op) = op {
            return self.modification(op, target, source, None, span);
        }
        let ty = self.type_of(target).unqualified();
        let kind = ExprKind::Assign(target, self.assigned(source, ty)?);
        Ok(self.program.add(kind, ty, span))
    }

    /// `++` and `--`.
    pub(super) fn step(
        &mut self,
        op: Op,
        target: ast::ExprId,
        is_postfix: bool,
        span: Span,
    ) -> Result<ExprId> {
        let (target, one) = (self.target(target)?, self.integer(1, Type::INT, span));
        self.modification(op, target, one, Some(is_postfix), span)
    }

    /// `step` says of `++` or `--` whether it is postfix.
    fn modification(
        &mut self,
        op: Op,
        target: ExprId,
        operand: ExprId,
        step: Option<bool>,
        span: Span,
    ) -> Result<ExprId> {
        let ty = self.type_of(target).unqualified();
        let (computation, operand) = match (op, self.kind_of(target), self.kind_of(operand)) {
            (Op::Add | Op::Sub, TypeKind::Pointer(_), TypeKind::Integer(..)) => {
                self.check_stride(target).map(|()| (ty, operand))?
            }
            _ => match self.computation(op, ty, operand) {
                Some(found) => found,
                None => {
                    return self
                        .on_unmodelled(&[target, operand], span)
                        .unwrap_or_else(|| Err(self.mismatch(target, operand, span)));
                }
            },
        };
        let (is_step, is_postfix) = (step.is_some(), step == Some(true));
        let change = Modify { op, target, operand, computation, is_step, is_postfix };
        let change = ModifyId(push(&mut self.program.pools.modifications, change));
        Ok(self.program.add(ExprKind::Modify(change), ty, span))
    }

    pub(super) fn conditional(
        &mut self,
        test: ast::ExprId,
        yes: Option<ast::ExprId>,
        no: ast::ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let test = self.condition(test)?;
        let (test, yes) = match yes {
            Some(yes) => (test, self.value(yes)?),
            None => self.twice(test)?,
        };
        let no = self.value(no)?;
        let Some(ty) = self.type_of_either(yes, no) else {
            return self
                .on_unmodelled(&[test, yes, no], span)
                .unwrap_or_else(|| Err(self.mismatch(yes, no, span)));
        };
        let kind = ExprKind::Conditional(test, self.convert(yes, ty), self.convert(no, ty));
        Ok(self.program.add(kind, ty, span))
    }

    /// Two expressions with the value of `id`, of which only the first evaluates it.
    fn twice(&mut self, id: ExprId) -> Result<(ExprId, ExprId)> {
        match self.evaluate(id) {
            Ok(Constant::Address(..)) if !self.context.is_static => {}
            Ok(_) => return Ok((id, self.folded(id)?)),
            Err(_) => {}
        }
        let definition = self.temporary(id);
        let ExprKind::Define(object) = self.program[definition].kind else {
            unreachable!("it is one")
        };
        let place = self.whole_object(object, self.program[id].span);
        Ok((self.value_of(definition)?, self.value_of(place)?))
    }

    fn type_of_either(&mut self, yes: ExprId, no: ExprId) -> Option<Type> {
        use TypeKind::{Float, Integer, Pointer, Record, Void};
        let (a, b) = (self.type_of(yes), self.type_of(no));
        Some(match (self.kind_of(yes), self.kind_of(no)) {
            (Integer(..) | Float(..), Integer(..) | Float(..)) => self.common_type(a, b),
            (Void, _) | (_, Void) => Type::VOID,
            (Record(_) | Pointer(_), _) if a == b => a,
            (Pointer(_), Integer(..)) => a,
            (Integer(..), Pointer(_)) => b,
            (Pointer(_), &Pointer(Type::VOID)) if self.is_null(no) => a,
            (&Pointer(Type::VOID), Pointer(_)) if self.is_null(yes) => b,
            (&Pointer(x), &Pointer(y)) => {
                let types = &mut self.program.types;
                let pointee = match types.compatible(x.unqualified(), y.unqualified()) {
                    true => {
                        if types.size(x).is_some() {
                            x
                        } else {
                            y
                        }
                    }
                    false => Type::VOID,
                };
                types.pointer_to(pointee.with(x.qualifiers() | y.qualifiers()))
            }
            _ => return None,
        })
    }

    fn is_null(&self, id: ExprId) -> bool {
        matches!(self.evaluate(id), Ok(Constant::Address(Base::Absolute, offset)) if offset.is_zero())
    }
}
