//! Calls through pointers, as a choice among the functions whose address is taken.

use impcheck_domains::{Cond, Expr, Relation};

use super::{Call, Operand};
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Lifetime, Site};
use crate::cfg::c::value::{Shape, Value, comparison, is_between};
use crate::cfg::{Choice, Instruction, ObjectId, Property};
use crate::syntax::c::typed::{ExprId, FunctionId, Type};

impl Lowering<'_> {
    pub(super) fn call_pointer(
        &mut self,
        pointer: ExprId,
        ids: &[ExprId],
        mut call: Call,
    ) -> Value {
        call.arguments = self.arguments(&[&[pointer], ids].concat(), call.span);
        let Operand { value, span: subject, .. } = call.arguments.remove(0);
        let (address, site) = (value.into_address(), Site { span: call.span, subject });
        let is = |this: &Self, function| {
            comparison(address.object.clone(), Relation::Eq, this.function_address(function).object)
        };
        let is_promoted =
            self.tree.types.signature(self.tree[pointer].ty).is_none_or(|it| !it.has_prototype);
        let mut callees = self.functions.addressed.clone();
        callees.retain(|&each| {
            self.accepts(each, &call, is_promoted) && is(self, each) != Cond::Bool(false)
        });

        self.out.check_exists(&address, site);
        let is_start = comparison(address.offset.expr.clone(), Relation::Eq, 0);
        let is_other = !self.is_function(&address.object);
        let may_be_start = Cond::any([is_start, is_other.clone()]);
        let check =
            self.out.check_pointer(&address, may_be_start, "is no function of this type", site);
        let shape = if call.is_used { self.shape(call.result) } else { Shape::Void };
        let result =
            (shape != Shape::Void).then(|| self.out.register(shape, None, Lifetime::Statement));
        let after = self.out.new_block();
        let finish = |this: &mut Self, value: Value| {
            if let Some(result) = &result {
                let value = this.convert(value, call.result, call.span);
                this.out.set(result, &value);
            }
            this.out.jump(after);
        };
        for function in callees {
            let is_it = is(self, function);
            let [other, matching] = self.out.split(is_it);
            self.out.enter(matching);
            let was_used = std::mem::replace(&mut self.is_result_used, call.is_used);
            let value = self.perhaps(|this| this.call_function(function, call.clone()));
            self.is_result_used = was_used;
            finish(self, value);
            self.out.enter(other);
        }
        self.out.emit(Instruction::Check(check, is_other));
        self.out.require(check, &address, Property::Callable);
        let value = self.call_unknown(None, &call, Choice::Untracked);
        finish(self, value);
        self.out.enter(after);
        result.map_or(Value::Void, |result| result.value())
    }

    /// Whether `object` is one of the program's functions.
    fn is_function(&self, object: &Expr) -> Cond {
        match (self.functions.addressed.len() as u32).checked_sub(1) {
            Some(last) => is_between(object, ObjectId(0).number(), ObjectId(last).number()),
            None => Cond::Bool(false),
        }
    }

    /// Whether the values of `call` are passed as `function` takes them. Real programs cast between
    /// types of functions that differ only in what their pointers point to, or in signs. With no
    /// prototype, the call `is_promoted`.
    fn accepts(&self, function: FunctionId, call: &Call, is_promoted: bool) -> bool {
        let signature = self.tree.signature(function);
        let is_alike = |a, b| match (self.shape(a), self.shape(b)) {
            (Shape::Integer(a), Shape::Integer(b)) => a.bits == b.bits,
            (a, b) => a == b,
        };
        let is_narrow = |ty| matches!(self.shape(ty), Shape::Integer(it) if it.bits <= 16);
        let is_passed =
            |ty, given| is_alike(if is_promoted && is_narrow(ty) { Type::INT } else { ty }, given);
        let (wanted, given) = (signature.parameters.len(), call.arguments.len());
        let mut pairs = signature.parameters.iter().zip(&call.arguments);
        let takes_more = signature.is_variadic || !signature.has_prototype;
        (given == wanted || (given > wanted && takes_more))
            && (!signature.has_prototype || pairs.all(|(&ty, given)| is_passed(ty, given.ty)))
            && (is_alike(signature.result, call.result) || (is_promoted && !call.is_used))
    }
}
