//! The models of our C library, which are lowered anew at each call.
//!
//! So each call has checks of its own, and the model sees what is known of its arguments: their
//! constants, and the objects that they name.

use impcheck_domains::{Cond, Var};

use crate::cfg::Choice;
use crate::cfg::c::Lowering;
use crate::cfg::c::body::{Destination, Frame, Receiver};
use crate::cfg::c::emit::{Lifetime, Test};
use crate::cfg::c::expression::Call;
use crate::cfg::c::value::{Shape, Value};
use crate::syntax::c::typed::{Body, ExprId, FunctionId, Statement, StatementKind};

impl<'a> Lowering<'a> {
    /// The body to expand for a call of `id`. One that reaches itself through a pointer has none.
    pub(super) fn model(&self, id: FunctionId) -> Option<&'a Body> {
        let function = &self.tree[id];
        let is_model = function.is_library && self.usage.meaning(id).is_none();
        function.body.as_deref().filter(|_| is_model && !self.expansions.contains(&id))
    }

    pub(super) fn expand(&mut self, id: FunctionId, body: &Body, call: Call) -> Value {
        let ty = self.tree.signature(id).result;
        let result = match self.shape(ty) {
            _ if !call.is_used => Receiver::Nothing,
            Shape::Void => Receiver::Nothing,
            Shape::Bytes(bytes) => Receiver::Memory(Box::new(self.scratch(ty, call.span)), bytes),
            // Most models return once, at their end, and need no variable for that.
            _ if returns_once(body) => Receiver::Nothing,
            shape => Receiver::Register(self.out.register(shape, None, Lifetime::Statement)),
        };
        let is_direct = call.is_used && self.shape(ty).is_scalar();
        let destination = Destination::Join { result: result.clone(), block: None };
        let last = |this: &mut Self, value| is_direct.then(|| this.value(value));
        let (value, destination) = self.expand_with(id, body, call, destination, last);
        if let Destination::Join { block: Some(block), .. } = destination {
            self.out.enter(block);
        }
        value.unwrap_or(match result {
            Receiver::Nothing => Value::Void,
            Receiver::Register(register) => register.value(),
            Receiver::Memory(record, _) => Value::Pointer(*record),
        })
    }

    /// Each `return` leads straight to the code for its outcome, so that no join loses what the
    /// model has tested.
    pub(super) fn expand_as_test(&mut self, id: FunctionId, body: &Body, call: Call) -> Test {
        let last =
            |this: &mut Self, value| (!this.frame.scopes.has_objects()).then(|| this.test(value));
        match self.expand_with(id, body, call, Destination::Branch(None), last) {
            (Some(test), _) => test,
            (None, Destination::Branch(Some([no, yes]))) => {
                self.out.enter(no);
                Test { cond: Cond::Bool(false), early: [None, Some(yes)] }
            }
            (None, _) => Test::constant(false),
        }
    }

    /// If the last statement is the only `return` that is reached, `last` may lower its value.
    fn expand_with<T>(
        &mut self,
        id: FunctionId,
        body: &Body,
        call: Call,
        destination: Destination,
        last: impl FnOnce(&mut Self, ExprId) -> Option<T>,
    ) -> (Option<T>, Destination) {
        let is_outermost = self.out.enter_library(call.span);
        if is_outermost {
            self.is_result_used = call.is_used;
        }
        self.expansions.push(id);
        let frame = Frame { is_in_expression: true, ..Frame::new(body, destination) };
        let caller = std::mem::replace(&mut self.frame, frame);
        let (span, start) = (call.span, self.out.known.now());
        let before_jumps = std::mem::replace(&mut self.out.known.before_jumps, start);
        let value = self.scoped(|this| {
            this.bind_parameters(id, body, call);
            let (value, before) = match body.statements.split_last() {
                Some((&Statement { kind: StatementKind::Return(value), .. }, before)) => {
                    (value, before)
                }
                _ => (None, &body.statements[..]),
            };
            before.iter().for_each(|statement| this.statement(statement));
            if !this.out.is_open() {
                return None;
            }
            let is_first = !this.frame.jumps.may_pass() && !this.frame.destination.is_used();
            match value {
                None if is_first && matches!(this.frame.destination, Destination::Join { .. }) => {
                    None
                }
                Some(value) if is_first && let Some(lowered) = last(this, value) => Some(lowered),
                _ => {
                    this.return_statement(value, span);
                    None
                }
            }
        });
        let open = self.out.suspend();
        self.connect_gotos();
        self.out.resume(open);
        let frame = std::mem::replace(&mut self.frame, caller);
        self.out.known.before_jumps = before_jumps;
        if frame.destination.is_used() {
            self.out.known.forget_since(start);
        }
        self.expansions.pop();
        self.out.leave_library(is_outermost);
        (value, frame.destination)
    }

    fn bind_parameters(&mut self, id: FunctionId, body: &Body, call: Call) {
        let types = &self.tree.types;
        let is_function = |&ty| types.signature(ty).is_some();
        let may_change_globals = self.statics.has_outside()
            || self.usage.errno.is_some()
            || self.tree.signature(id).parameters.iter().any(is_function);
        self.out.current_block();
        let mut given = call.arguments.into_iter();
        for parameter in &body.parameters {
            let (object, ty) = (parameter.object, self.tree[parameter.object].ty);
            let value = match given.next() {
                Some(operand) => self.convert(operand.value, ty, call.span),
                None => self.arbitrary(ty, Choice::Untracked, call.span),
            };
            if !self.needs_no_home(object) {
                self.create_local(object);
                self.initialize_with(object, value);
                continue;
            }
            let is_global = |var: Var| !self.out.program[self.out.current_function()].owns(var);
            let may_change = may_change_globals && value.mentions(is_global);
            let value = if may_change { self.out.copy_of(value) } else { value };
            self.values.insert(object, value);
        }
    }
}

/// Whether the last statement is a `return`, and no other can hold one.
fn returns_once(body: &Body) -> bool {
    use StatementKind::{Declaration, Expression, Return};
    body.statements.split_last().is_some_and(|(last, before)| {
        matches!(last.kind, Return(Some(_)))
            && before.iter().all(|each| matches!(each.kind, Declaration(_) | Expression(_)))
    })
}
