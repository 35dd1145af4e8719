//! gcc's built-ins that no prototype can describe. Those that C can express are macros.

use impcheck_domains::{Int, Op};

use super::constant::Constant;
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, StaticAssert, TypeName};
use crate::syntax::c::predefined::PredefinedType;
use crate::syntax::c::typed::{ExprId, ExprKind, Type, TypeKind, Variadic};
use crate::target::{Integer, Rank};

impl Typer<'_> {
    /// The call of `name`, if that is such a built-in.
    pub(super) fn builtin(
        &mut self,
        name: &str,
        arguments: &[ast::ExprId],
        span: Span,
    ) -> Option<Result<ExprId>> {
        if let ("static_assert", &[condition, ref rest @ ..]) = (name, arguments) {
            let result =
                self.static_assertion(StaticAssert { condition, message: rest.first().copied() });
            let zero = self.integer(0, Type::INT, span);
            return Some(result.map(|()| self.convert(zero, Type::VOID)));
        }
        let name = name.strip_prefix("__builtin_")?;
        Some(match (name, arguments) {
            ("va_start" | "c23_va_start", &[list, ..]) => match &self.frame {
                Some(frame) if frame.is_variadic => {
                    self.variadic(Variadic::Start, &[list], Type::VOID, span)
                }
                _ => {
                    Err(error(span, "`va_start` needs a function whose parameters end with `...`"))
                }
            },
            ("va_end", [_]) => self.variadic(Variadic::End, arguments, Type::VOID, span),
            ("va_copy", [_, _]) => self.variadic(Variadic::Copy, arguments, Type::VOID, span),
            ("expect" | "expect_with_probability", &[value, ref hints @ ..]) => {
                self.expectation(value, hints, span)
            }
            ("constant_p", &[operand]) => self.value(operand).map(|value| {
                let is_constant =
                    matches!(self.evaluate(value), Ok(Constant::Integer(_) | Constant::Float(_)));
                self.integer(i32::from(is_constant), Type::INT, span)
            }),
            ("choose_expr", &[test, yes, no]) => self
                .integer_constant(test)
                .and_then(|test| self.expression(if test.is_zero() { no } else { yes })),
            // These are the answers for an object that gcc cannot see.
            ("object_size" | "dynamic_object_size", &[_, kind]) => self.natural(kind).map(|kind| {
                let size = if kind < 2 {
                    self.target.int_type(self.target.size_t).max()
                } else {
                    Int::ZERO
                };
                self.integer(size, self.size_t(), span)
            }),
            ("classify_type", &[operand]) => self.value(operand).map(|value| {
                let class = self.type_class(self.type_of(value));
                self.integer(class, Type::INT, span)
            }),
            (_, &[a, b, result]) if let Some(stem) = name.strip_suffix("_overflow") => {
                let (op, ty) = overflow_operation(stem)?;
                self.overflow(op, ty, [a, b, result], span)
            }
            _ => {
                let (digits, suffix) =
                    [("inf", "inf"), ("huge_val", "inf"), ("nans", "nan"), ("nan", "nan")]
                        .into_iter()
                        .find_map(|(stem, digits)| Some((digits, name.strip_prefix(stem)?)))?;
                let ty = self.float_with_suffix(suffix)?;
                self.float_literal(digits, ty, span)
            }
        })
    }

    fn expectation(
        &mut self,
        value: ast::ExprId,
        hints: &[ast::ExprId],
        span: Span,
    ) -> Result<ExprId> {
        let value = self.condition(value)?;
        let mut value = self.assigned(value, Type::standard(Rank::Long.signed()))?;
        for hint in self.values(hints)? {
            if self.has_effects(hint) {
                value = self.sequence(hint, value, span);
            }
        }
        Ok(value)
    }

    /// gcc's number for a kind of type.
    fn type_class(&self, ty: Type) -> i32 {
        match self.program.types[ty] {
            TypeKind::Void => 0,
            TypeKind::Integer(..) => 1,
            TypeKind::Pointer(_) | TypeKind::Array(..) | TypeKind::Function(_) => 5,
            TypeKind::Float(..) => 8,
            TypeKind::Unsupported { .. } => 9,
            TypeKind::Record(at) => {
                12 + i32::from(self.program.types.records[at as usize].is_union)
            }
        }
    }

    /// `va_arg`.
    pub(super) fn next_argument(
        &mut self,
        list: ast::ExprId,
        name: &TypeName,
        span: Span,
    ) -> Result<ExprId> {
        let (ty, lengths) = self.type_name(name)?;
        let types = &self.program.types;
        if types.size(ty).is_none()
            || matches!(types[ty], TypeKind::Void | TypeKind::Array(..) | TypeKind::Function(_))
        {
            return Err(error(span, format!("no argument has the type {}", self.describe(ty))));
        }
        let value = self.variadic(Variadic::Next, &[list], ty.unqualified(), span)?;
        Ok(self.after_lengths(&lengths, value))
    }

    fn variadic(
        &mut self,
        op: Variadic,
        lists: &[ast::ExprId],
        ty: Type,
        span: Span,
    ) -> Result<ExprId> {
        let va_list = self.predefined_type(PredefinedType::VaList);
        let is_array = self.program.types.is_array(va_list);
        let wanted = self.program.types.element(va_list).filter(|_| is_array).unwrap_or(va_list);
        let mut pointers = vec![];
        for &list in lists {
            let list = self.expression(list)?;
            let pointer =
                if is_array { self.value_of(list)? } else { self.address_of(list, span)? };
            if self.program.types.element(self.type_of(pointer)).map(Type::unqualified)
                != Some(wanted)
            {
                return Err(self.misused(list, "a `va_list`"));
            }
            pointers.push(pointer);
        }
        let pointers = self.program.add_list(&pointers);
        Ok(self.program.add(ExprKind::Variadic(op, pointers), ty, span))
    }

    fn overflow(
        &mut self,
        op: Op,
        ty: Option<Type>,
        [a, b, result]: [ast::ExprId; 3],
        span: Span,
    ) -> Result<ExprId> {
        let mut operands = [self.integer_value(a)?, self.integer_value(b)?, self.value(result)?];
        let types = &self.program.types;
        if types.element(self.type_of(operands[2])).and_then(|it| types.int_type(it)).is_none() {
            return Err(self.misused(operands[2], "a pointer to an integer"));
        }
        if let Some(ty) = ty {
            let pointer = self.program.types.pointer_to(ty);
            operands =
                [(0, ty), (1, ty), (2, pointer)].map(|(at, ty)| self.convert(operands[at], ty));
        }
        let operands = self.program.add_list(&operands);
        Ok(self.program.add(ExprKind::Overflow(op, operands), Type::BOOL, span))
    }
}

/// What `add`, `umull` and their kin do, and in which type if they have one.
fn overflow_operation(stem: &str) -> Option<(Op, Option<Type>)> {
    let named = |name| match name {
        "add" => Some(Op::Add),
        "sub" => Some(Op::Sub),
        "mul" => Some(Op::Mul),
        _ => None,
    };
    if let Some(op) = named(stem) {
        return Some((op, None));
    }
    let rank = match stem.get(4..)? {
        "" => Rank::Int,
        "l" => Rank::Long,
        "ll" => Rank::LongLong,
        _ => return None,
    };
    let integer = Integer { rank, is_signed: stem.starts_with('s') };
    Some((named(stem.strip_prefix(['s', 'u'])?.get(..3)?)?, Some(Type::standard(integer))))
}
