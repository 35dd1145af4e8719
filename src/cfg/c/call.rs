//! Calls of the program's own functions, and assertions.

use super::condition::Test;
use super::function::Callee;
use super::library::Meaning;
use super::loan::Loan;
use super::order::Event;
use super::scope::Binding;
use super::types::{Qualified, Signature, Type};
use super::value::{Number, Value};
use super::{Lowering, Result, error};
use crate::cfg::{Call, CheckKind, Choice, FunctionId, Instruction, StatementKind};
use crate::source::Span;
use crate::syntax::c::ast::{Binary, ExprId, ExprKind, Unary};
use crate::syntax::c::target::{BOOL, CHAR};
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
        self.call_foreign(name, declared, arguments, span, is_used)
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
            return self.call_with_truth(function, condition, span).map(|()| Value::Void);
        }
        let mut passed = vec![];
        let values = self.arguments(arguments, span)?;
        for (position, (value, parameter)) in
            values.into_iter().zip(&signature.parameters).enumerate()
        {
            let span = self.unit[arguments[position]].span;
            if let Type::Array(ty) = &parameter.ty {
                let takes_text = matches!(ty.element, Type::Integer(CHAR)) && ty.lengths.len() == 1;
                let literal = takes_text.then(|| self.literal_array(arguments[position])).flatten();
                let value = literal.map_or(value, Value::Array);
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
        let results = result.iter().map(|&(var, _)| var).collect();
        self.builder.call(Call { function, arguments: passed, results, span });
        self.note_way_out();
        match result {
            Some((var, ty)) => Ok(Value::Integer(Number::variable(var, ty))),
            None if is_used => self.arbitrary(&signature.result, Choice::Untracked, span),
            None => Ok(Value::Void),
        }
    }

    /// Lowers `require(x > 0)` as `x > 0 ? require(1) : require(0)`. That way a domain which knows
    /// no relations still learns about `x` from what the function does with its argument.
    fn call_with_truth(
        &mut self,
        function: FunctionId,
        condition: ExprId,
        span: Span,
    ) -> Result<()> {
        let test = self.test(condition)?;
        let (blocks, after) = (self.split(test), self.builder.new_block());
        self.effects.record(Event::Call(function));
        self.note_way_out();
        for (block, value) in blocks.into_iter().zip([0, 1]) {
            self.builder.enter(block);
            self.builder.call(Call {
                function,
                arguments: vec![value.into()],
                results: vec![],
                span,
            });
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

    pub(super) fn arguments(&mut self, arguments: &[ExprId], span: Span) -> Result<Vec<Value>> {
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

    /// The condition of an assertion or an assumption, as a declared parameter would receive it.
    pub(super) fn claimed(
        &mut self,
        condition: ExprId,
        signature: Option<&Signature>,
    ) -> Result<Test> {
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
        self.classify(StatementKind::Claim, span);
        if meaning == Meaning::Assume {
            self.effects.record(Event::Stop);
            return self.settle(test, |this, cond| this.builder.assume(cond));
        }
        self.effects.record(Event::Check);
        let id = self.builder.declare_check(CheckKind::Assertion, span, subject);
        self.settle(test, |this, cond| this.builder.emit(Instruction::Check(id, cond)));
    }
}
