//! The conditions of `#if`, in which every number has 64 bits.

use impcheck_domains::{Int, IntType, Op};

use super::{Preprocessor, Result, error};
use crate::source::Span;
use crate::syntax::c::ast::{Binary, Expr, ExprId, ExprKind, Unary};
use crate::syntax::c::target::{LONG, UNSIGNED_LONG};
use crate::syntax::c::token::{Kind, Token};
use crate::syntax::c::{integer_value, parse};

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, operands: &[Token], span: Span) -> Result<bool> {
        let tokens = self.answer_questions(operands, span)?;
        let tokens = self.expand_line(&tokens, span)?;
        let mut tokens = self.answer_questions(&tokens, span)?;
        let zero = self.token("0", span)?;
        for word in tokens.iter_mut().filter(|token| token.kind.is_word()) {
            *word = Token { span: word.span, ..zero };
        }
        tokens.push(Token { kind: Kind::End, span: Span { start: span.end, ..span }, ..zero });
        let (expressions, root) = parse::lone_expression(&tokens, &self.names)?;
        Ok(!evaluate(&expressions, root, true)?.0.is_zero())
    }

    /// Replaces each `defined NAME` and `__has_include(…)` by 0 or 1.
    fn answer_questions(&mut self, mut rest: &[Token], span: Span) -> Result<Vec<Token>> {
        let mut output = vec![];
        while let Some(&token) = rest.split_off_first() {
            let asks_for_macro = match &self.names[token.symbol] {
                "defined" => true,
                "__has_include" => false,
                _ => {
                    output.push(token);
                    continue;
                }
            };
            let close = rest.iter().position(|token| token.kind == Kind::CloseParen);
            let (operand, length) = match (rest.first().map(|first| first.kind), close) {
                (Some(Kind::OpenParen), Some(close)) => (&rest[1..close], close + 1),
                _ => (rest.get(..1).unwrap_or_default(), 1),
            };
            let answer = match operand {
                _ if !asks_for_macro => self.has_include(operand, span)?,
                &[name] if name.kind.is_word() => self.is_macro(name),
                _ => return Err(error(token.span, "expected the name of a macro after `defined`")),
            };
            output.push(self.token(if answer { "1" } else { "0" }, token.span)?);
            rest = &rest[length..];
        }
        Ok(output)
    }
}

/// An operand that a short circuit skips is not `live`: only its type matters.
fn evaluate(all: &[Expr], id: ExprId, live: bool) -> Result<(Int, IntType)> {
    let Expr { kind, span } = &all[id.0 as usize];
    let truth = |holds: bool| (Int::from(i32::from(holds)), LONG);
    let common = |a: IntType, b: IntType| if a.signed && b.signed { LONG } else { UNSIGNED_LONG };
    let (value, ty) = match *kind {
        ExprKind::Integer(bits, ty) => (integer_value(bits, ty), common(ty, ty)),
        ExprKind::Unary(op, operand) => match (op, evaluate(all, operand, live)?) {
            (Unary::Plus, operand) => operand,
            (Unary::Minus, (value, ty)) => (-value, ty),
            (Unary::Complement, (value, ty)) => (-value - 1, ty),
            (Unary::Not, (value, _)) => truth(value.is_zero()),
            _ => return Err(error(*span, "this cannot stand in an `#if`")),
        },
        ExprKind::Binary(op, left, right) => {
            let (a, left_type) = evaluate(all, left, live)?;
            let is_skipped = op == if a.is_zero() { Binary::And } else { Binary::Or };
            let (b, right_type) = evaluate(all, right, live && !is_skipped)?;
            let is_shift = matches!(op, Binary::Arithmetic(Op::Shl | Op::Shr));
            let ty = if is_shift { left_type } else { common(left_type, right_type) };
            let (a, b) = (ty.wrap(&a), ty.wrap(&b));
            match op {
                Binary::Arithmetic(op) => {
                    let value = op.apply(&a, &b).or((!live).then_some(Int::ZERO));
                    (value.ok_or_else(|| error(*span, "this operation has no value"))?, ty)
                }
                Binary::Compare(relation) => truth(relation.holds(&a, &b)),
                Binary::And => truth(!a.is_zero() && !b.is_zero()),
                Binary::Or => truth(!a.is_zero() || !b.is_zero()),
                Binary::Comma => (b, right_type),
            }
        }
        ExprKind::Conditional(test, Some(yes), no) => {
            let holds = !evaluate(all, test, live)?.0.is_zero();
            let (yes, no) =
                (evaluate(all, yes, live && holds)?, evaluate(all, no, live && !holds)?);
            (if holds { yes.0 } else { no.0 }, common(yes.1, no.1))
        }
        _ => return Err(error(*span, "this cannot stand in an `#if`")),
    };
    Ok((ty.wrap(&value), ty))
}
