//! Calls: of the program's own functions, of those with no body, and of assertions.

use std::rc::Rc;

use impcheck_domains::{Cond, Expr, IntType, Interval, Op};

use super::arithmetic::{Site, fold};
use super::condition::Test;
use super::function::Callee;
use super::library::{self, Meaning};
use super::loan::Loan;
use super::order::Event;
use super::place::{Access, Memory, Place};
use super::scope::Binding;
use super::types::{Qualified, Signature, Type};
use super::value::{Number, Value};
use super::{Lowering, Result, error};
use crate::cfg::{Call, CheckKind, Choice, Exit, FunctionId, Instruction, Mark, StatementKind};
use crate::source::Span;
use crate::syntax::c::ast::{Binary, ExprId, ExprKind, Unary};
use crate::syntax::c::target::{BOOL, INT};
use crate::syntax::c::unsupported;

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        span: Span,
        is_used: bool,
    ) -> Result<Value> {
        let name = match self.unit[callee].kind {
            _ if self.is_in_logic => {
                return Err(unsupported(span, "ACSL's predicates and functions"));
            }
            ExprKind::Name(name)
                if matches!(self.scopes.find(name), None | Some(Binding::Function)) =>
            {
                name
            }
            _ => return Err(unsupported(self.unit[callee].span, "function pointers")),
        };
        let declared = self.functions.get(&name).cloned();
        if let Some(Callee { id: Some(id), signature, .. }) = &declared {
            return self.call_defined(*id, signature, arguments, span, is_used);
        }
        let known = library::function(&self.unit.names[name]);
        let (meaning, usual_result) = known.unwrap_or((Meaning::Input(None), Type::Integer(INT)));
        let signature = declared.as_ref().map(|callee| Rc::clone(&callee.signature));
        let result = signature.as_ref().map_or(usual_result, |signature| signature.result.clone());
        let never_returns = declared.is_some_and(|callee| callee.never_returns);
        match (meaning, arguments, &result) {
            (Meaning::Refused(features), ..) => return Err(unsupported(span, features)),
            (Meaning::Assert | Meaning::Assume, &[condition, ref rest @ ..], _) => {
                let test = self.claimed(condition, signature.as_deref())?;
                self.claim(test, meaning, span, self.unit[condition].span);
                self.foreign_arguments(rest, meaning, span)?;
            }
            (Meaning::Assert | Meaning::Assume, [], _) => {
                return Err(error(span, "this call needs a condition"));
            }
            (Meaning::Absolute, &[operand], &Type::Integer(ty)) => {
                return self.absolute(operand, ty, span);
            }
            (Meaning::Expect, &[operand, _], _) => {
                return self.value(operand).and_then(|value| self.convert(value, &result, span));
            }
            // The result would be a pointer into the array.
            (Meaning::Fill | Meaning::Copy, _, Type::Pointer) if is_used => {
                return Err(unsupported(span, "pointers"));
            }
            (Meaning::Scan, ..) => self.scan(arguments)?,
            _ => self.foreign_arguments(arguments, meaning, span)?,
        }
        self.effects.record(Event::Sequence);
        if meaning == Meaning::Fail {
            self.claim(Cond::Bool(false).into(), Meaning::Assert, span, span);
        } else if meaning == Meaning::Exit || never_returns {
            self.halt(span);
        }
        match (meaning, &result) {
            (Meaning::Input(Some((low, high))), &Type::Integer(ty))
                if Interval::between(low, high).fits(ty) =>
            {
                Ok(Value::Integer(self.choose(ty, Interval::between(low, high), Choice::Input)))
            }
            (Meaning::Input(_), _) => self.arbitrary(&result, Choice::Input, span),
            _ if is_used => self.arbitrary(&result, Choice::Untracked, span),
            _ => Ok(Value::Void),
        }
    }

    fn call_defined(
        &mut self,
        function: FunctionId,
        signature: &Signature,
        arguments: &[ExprId],
        span: Span,
        is_used: bool,
    ) -> Result<Value> {
        let (wanted, given) = (signature.parameters.len(), arguments.len());
        if given < wanted || (given > wanted && !signature.is_open) {
            let (name, plural) =
                (&self.builder.program[function].name, if wanted == 1 { "" } else { "s" });
            return Err(error(
                span,
                format!("`{name}` takes {wanted} argument{plural}, not {given}"),
            ));
        }
        if let (&[condition], [Qualified { ty: Type::Integer(_), .. }]) =
            (arguments, &signature.parameters[..])
            && !is_used
            && self.is_truth(condition)
        {
            return self.call_with_truth(function, condition).map(|()| Value::Void);
        }
        let mut passed = vec![];
        let values = self.arguments(arguments, span)?;
        for (position, (value, parameter)) in
            values.into_iter().zip(&signature.parameters).enumerate()
        {
            let span = self.unit[arguments[position]].span;
            if let Type::Array(ty) = &parameter.ty {
                passed.extend(self.lend(value, Loan(function, position), ty, span)?);
            } else if let Value::Integer(number) = self.convert(value, &parameter.ty, span)? {
                passed.push(number.expr);
            }
        }
        let result = match signature.result {
            Type::Integer(ty) if is_used => Some((self.temporary(ty.range()), ty)),
            _ => None,
        };
        self.effects.record(Event::Call(function));
        self.builder.call(Call { function, arguments: passed, result: result.map(|(var, _)| var) });
        self.classify(StatementKind::MayHalt, None);
        match result {
            Some((var, ty)) => Ok(Value::Integer(Number::variable(var, ty))),
            None if is_used => self.arbitrary(&signature.result, Choice::Untracked, span),
            None => Ok(Value::Void),
        }
    }

    /// Lowers `require(x > 0)` as `x > 0 ? require(1) : require(0)`. That way a domain which knows
    /// no relations still learns about `x` from what the function does with its argument.
    fn call_with_truth(&mut self, function: FunctionId, condition: ExprId) -> Result<()> {
        let test = self.test(condition)?;
        let (blocks, after) = (self.split(test), self.builder.new_block());
        self.effects.record(Event::Call(function));
        self.classify(StatementKind::MayHalt, None);
        for (block, value) in blocks.into_iter().zip([0, 1]) {
            self.builder.enter(block);
            self.builder.call(Call { function, arguments: vec![value.into()], result: None });
            self.builder.jump(after);
        }
        self.builder.enter(after);
        Ok(())
    }

    fn is_truth(&self, id: ExprId) -> bool {
        use Binary::{And, Compare, Or};
        matches!(
            self.unit[id].kind,
            ExprKind::Unary(Unary::Not, _) | ExprKind::Binary(And | Or | Compare(_), ..)
        )
    }

    fn arguments(&mut self, arguments: &[ExprId], span: Span) -> Result<Vec<Value>> {
        let start = self.effects.position();
        let mut values = Vec::with_capacity(arguments.len());
        for &id in arguments {
            let middle = self.effects.position();
            values.push((self.value(id)?, self.moment()));
            self.effects.unordered(start, middle, span);
        }
        values.iter_mut().rev().for_each(|(value, moment)| self.keep_value(value, *moment));
        Ok(values.into_iter().map(|(value, _)| value).collect())
    }

    /// Evaluates arguments for a function with no body, which must not get hold of an array.
    fn foreign_arguments(
        &mut self,
        arguments: &[ExprId],
        meaning: Meaning,
        span: Span,
    ) -> Result<()> {
        let values = self.arguments(arguments, span)?;
        if let (Meaning::Fill, [Value::Array(part), Value::Integer(byte), Value::Integer(size)]) =
            (meaning, &values[..])
            && part.level == 0
            && matches!(part.memory, Memory::Tracked(_))
            && byte.expr == Expr::from(0)
            && size.expr == values[0].ty().size(span)?
        {
            self.access(part.memory, Access::Overwrite, span);
            self.fill(part, vec![]);
            return Ok(());
        }
        for (position, (value, &id)) in values.iter().zip(arguments).enumerate() {
            match (value, meaning) {
                (Value::Void, _) => return Err(value.misuse(self.unit[id].span)),
                (Value::Array(part), Meaning::Fill | Meaning::Copy) if position == 0 => {
                    self.choose(BOOL, BOOL.range(), Choice::Untracked);
                    self.access(part.memory, Access::Overwrite, span);
                }
                (_, Meaning::Harmless | Meaning::Copy) => {}
                (Value::Array(part), _) => self.escape(part, self.unit[id].span)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The condition of an assertion or an assumption, as a declared parameter would receive it.
    fn claimed(&mut self, condition: ExprId, signature: Option<&Signature>) -> Result<Test> {
        let expr = &self.unit[condition];
        match signature.and_then(|signature| signature.parameters.first()).map(|first| &first.ty) {
            Some(&Type::Integer(ty)) if ty != BOOL && !self.is_truth(condition) => {
                let value = self.value(condition)?;
                let received = self.convert_to_integer(value, ty, expr.span)?;
                self.truth(Value::Integer(received), expr.span)
            }
            _ => self.test(condition),
        }
    }

    /// Asserts or assumes `test`.
    pub(super) fn claim(&mut self, test: Test, meaning: Meaning, span: Span, subject: Span) {
        self.classify(StatementKind::Claim, Some(span));
        if meaning == Meaning::Assume {
            self.effects.record(Event::Stop);
            return self.settle(test, |this, cond| this.builder.assume(cond));
        }
        self.effects.record(Event::Check);
        let id = self.builder.declare_check(CheckKind::Assertion, span, subject);
        self.settle(test, |this, cond| this.builder.emit(Instruction::Check(id, cond)));
    }

    fn halt(&mut self, span: Span) {
        self.classify(StatementKind::MayHalt, None);
        self.classify(StatementKind::Leave, Some(span));
        self.effects.record(Event::Stop);
        self.builder.mark(Mark::End);
        self.builder.stop(Exit::Halt);
    }

    fn absolute(&mut self, operand: ExprId, ty: IntType, span: Span) -> Result<Value> {
        let value = self.value(operand)?;
        let mut number = self.convert_to_integer(value, ty, span)?;
        if !matches!(number.expr, Expr::Var(_)) {
            number = self.snapshot(number);
        }
        let (zero, site) = (Number::constant(0.into(), ty), Site { whole: span, right: span });
        let negated = self.arithmetic(Op::Sub, zero, number.clone(), site);
        let range = number.range.hull(&negated.range).intersection(&Interval::at_least(0));
        let expr = fold(Op::Max, number.expr, negated.expr);
        Ok(Value::Integer(Number { expr, ty: negated.ty, range }.wrapped(ty)))
    }

    fn scan(&mut self, arguments: &[ExprId]) -> Result<()> {
        for &id in arguments {
            let span = self.unit[id].span;
            let ExprKind::Unary(Unary::Address, target) = self.unit[id].kind else {
                self.foreign_arguments(&[id], Meaning::Scan, span)?;
                continue;
            };
            match self.place(target)? {
                place @ (Place::Variable(_, ty) | Place::Cell(.., ty)) => {
                    let input = self.choose(ty, ty.range(), Choice::Input);
                    self.write(place, Value::Integer(input), span)?;
                }
                Place::Untracked(_) => {}
                Place::Value(_) => return Err(unsupported(span, "pointers")),
            }
        }
        Ok(())
    }
}
