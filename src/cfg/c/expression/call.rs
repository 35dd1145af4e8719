//! Calls: their arguments, and those of the functions that the user has defined.

use impcheck_domains::Expr;

use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Lifetime, Part, Test};
use crate::cfg::c::value::{Shape, Value};
use crate::cfg::{self, Choice, FunctionId};
use crate::source::Span;
use crate::syntax::c::typed::{self, Callee, ExprId, ExprKind, Type};

/// An argument that has been evaluated.
#[derive(Clone)]
pub struct Operand {
    pub value: Value,
    pub ty: Type,
    pub span: Span,
}

/// A call whose arguments have been evaluated.
#[derive(Clone)]
pub struct Call {
    pub arguments: Vec<Operand>,
    pub result: Type,
    /// If not, the call need give no value.
    pub is_used: bool,
    /// Whether the caller is not in the program. It may pass any variable arguments.
    pub is_from_outside: bool,
    pub span: Span,
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, id: ExprId, is_used: bool) -> Value {
        let typed::Expr { kind, ty: result, span } = self.tree[id];
        let ExprKind::Call(callee, arguments) = kind else { unreachable!("{kind:?} is no call") };
        let arguments = &self.tree[arguments];
        let mut call = Call { arguments: vec![], result, is_used, is_from_outside: false, span };
        let value = match callee {
            Callee::Pointer(pointer) => self.call_pointer(pointer, arguments, call),
            Callee::Direct(function) => {
                if let (Some(graph), &[condition], false) =
                    (self.graph_of(function), arguments, is_used)
                    && self.is_truth(condition)
                    && self.takes_one_integer(function)
                {
                    self.call_with_truth(graph, condition, span);
                    return Value::Void;
                }
                self.call_by_text(function, arguments, &mut call).unwrap_or_else(|| {
                    call.arguments = self.arguments(arguments, span);
                    self.call_function(function, call)
                })
            }
        };
        // What a name means does not depend on how the program has declared it.
        if is_used { self.convert(value, result, span) } else { Value::Void }
    }

    /// A call that is used as a condition.
    pub(super) fn call_as_test(&mut self, id: ExprId) -> Test {
        let typed::Expr { kind, ty: result, span } = self.tree[id];
        match kind {
            ExprKind::Call(Callee::Direct(function), arguments) => {
                let arguments = &self.tree[arguments];
                let call =
                    Call { arguments: vec![], result, is_used: true, is_from_outside: false, span };
                self.library_test(function, arguments, call)
            }
            _ => None,
        }
        .unwrap_or_else(|| Test::truth_of(self.call(id, true)))
    }

    /// Evaluates operands in an order that C leaves open.
    pub(in crate::cfg::c) fn arguments(&mut self, ids: &[ExprId], whole: Span) -> Vec<Operand> {
        let start = self.out.effects.position();
        let mut operands = Vec::with_capacity(ids.len());
        for &id in ids {
            let (middle, typed::Expr { ty, span, .. }) =
                (self.out.effects.position(), self.tree[id]);
            let mut value = self.value(id);
            if let (Value::Pointer(address), false) = (&mut value, self.out.is_in_library()) {
                address.origin = Some(span);
            }
            operands.push((Operand { value, ty, span }, self.out.moment()));
            self.out.unordered(start, middle, whole);
        }
        operands.iter_mut().rev().for_each(|(it, moment)| self.out.keep(&mut it.value, *moment));
        operands.into_iter().map(|(operand, _)| operand).collect()
    }

    pub(in crate::cfg::c) fn call_function(&mut self, id: typed::FunctionId, call: Call) -> Value {
        match self.graph_of(id) {
            Some(graph) => self.call_defined(id, graph, call),
            None => self.call_library(id, call),
        }
    }

    fn call_defined(&mut self, id: typed::FunctionId, function: FunctionId, call: Call) -> Value {
        let (signature, span) = (self.tree.signature(id), self.out.reported(call.span));
        let shape = self.shape(signature.result);
        let record = matches!(shape, Shape::Bytes(_)).then(|| self.scratch(signature.result, span));
        let mut arguments: Vec<Expr> = record.iter().flat_map(|it| it.pointer().0).collect();
        let mut given = call.arguments.into_iter();
        for &ty in &signature.parameters {
            // With no prototype, a call may lack arguments or have others.
            let value = match given.next() {
                Some(operand) => self.convert(operand.value, ty, span),
                None => self.arbitrary(ty, Choice::Untracked, span),
            };
            match &value {
                Value::Pointer(address) if self.tree.types.is_pointer(ty) => {
                    self.out.note_pass(function, arguments.len(), address);
                }
                Value::Pointer(record) => self.out.note_access(record, Part::Any, false),
                _ => {}
            }
            arguments.extend(value.parts().cloned());
        }
        if signature.is_variadic {
            let slots = match call.is_from_outside {
                true => self.out.outside_object(span),
                false => self.pack(&given.collect::<Vec<_>>(), span),
            };
            arguments.extend(slots.pointer().0);
        }
        let register = (call.is_used && shape.is_scalar())
            .then(|| self.out.register(shape, None, Lifetime::Statement));
        if call.is_used && !call.is_from_outside {
            self.functions.used_results.insert(function);
        }
        let results = register.map_or(vec![], |register| register.vars().to_vec());
        let span = if call.is_from_outside { Span::default() } else { span };
        let span = if call.is_from_outside { Span::default() } else { span };
        self.out.call(cfg::Call { function, arguments, results, span });
        register.map(|it| it.value()).or(record.map(Value::Pointer)).unwrap_or(Value::Void)
    }

    fn takes_one_integer(&self, function: typed::FunctionId) -> bool {
        let signature = self.tree.signature(function);
        matches!(*signature.parameters, [only] if self.tree.types.int_type(only).is_some())
            && !signature.is_variadic
            && !matches!(self.shape(signature.result), Shape::Bytes(_))
    }

    /// Lowers `require(x > 0)` as `x > 0 ? require(1) : require(0)`. That way a domain which knows
    /// no relations still learns about `x` from what the function does with its argument.
    fn call_with_truth(&mut self, function: FunctionId, condition: ExprId, span: Span) {
        let test = self.test(condition);
        let (blocks, after) = (self.out.split(test), self.out.new_block());
        for (block, value) in blocks.into_iter().zip([0, 1]) {
            self.out.enter(block);
            self.out.call(cfg::Call {
                function,
                arguments: vec![value.into()],
                results: vec![],
                span,
            });
            self.out.jump(after);
        }
        self.out.enter(after);
    }
}
