//! Functions with no body and no model, and what all of the library shares: `errno` and the exit.

use impcheck_domains::Relation;

use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Lifetime, Site};
use crate::cfg::c::expression::Call;
use crate::cfg::c::value::{BIT, Register, Shape, Value, comparison};
use crate::cfg::{Argument, Choice};
use crate::source::Span;
use crate::syntax::c::typed::{FunctionId, Qualifiers, Type};

impl Lowering<'_> {
    /// Lets the outside world act. An integer result is a `choice`.
    pub(in crate::cfg::c) fn call_unknown(
        &mut self,
        id: Option<FunctionId>,
        call: &Call,
        choice: Choice,
    ) -> Value {
        let (tree, function, span) = (self.tree, id.map(|id| &self.tree[id]), call.span);
        for &position in function.iter().flat_map(|function| &function.nonnull) {
            if let Some(operand) = call.arguments.get(position)
                && let Value::Pointer(address) = &operand.value
            {
                self.out.check_exists(address, Site { span, subject: operand.span });
            }
        }
        let declared = id.map_or(usize::MAX, |id| tree.signature(id).parameters.len());
        let arguments = call.arguments.iter().enumerate().filter_map(|(position, operand)| {
            // A record is copied, and a further argument has no parameter to promise anything.
            let is_const = tree
                .types
                .element(operand.ty)
                .is_none_or(|pointee| position < declared && pointee.has(Qualifiers::CONST));
            operand.value.as_argument(is_const)
        });
        let arguments: Vec<Argument> = arguments.collect();
        // The real library does write there, and a run does not.
        if choice == Choice::Untracked && arguments.iter().any(|it| self.out.may_write(it)) {
            self.out.lose_track();
        }
        let shape = self.shape(call.result);
        let result = (call.is_used && shape == Shape::Pointer)
            .then(|| self.out.pointer(None, Lifetime::Statement));
        self.out.foreign(arguments, result, true, span);
        if function.is_some_and(|function| function.never_returns) {
            self.call_outside_to_end();
            match function.is_some_and(|it| it.is_library && it.name.ends_with("longjmp")) {
                // The run goes on in the skipped function that has called `setjmp`.
                true => self.out.leave(span),
                false => self.out.halt(span),
            }
            return Value::Void;
        }
        self.call_outside();
        match (result, shape) {
            (Some(result), _) => Register::Pointer(result).value(),
            (None, Shape::Integer(ty)) if choice == Choice::Input => {
                let name = function.map_or("", |function| &function.name);
                Value::Integer(self.out.outside_result(ty, name, self.statics.is_library))
            }
            _ if call.is_used => self.arbitrary(call.result, choice, span),
            _ => Value::Void,
        }
    }

    /// A run leaves it as it is.
    pub(in crate::cfg::c) fn may_set_errno(&mut self) {
        let Some(errno) = self.usage.errno else { return };
        let (span, changes) =
            (Span::default(), self.out.choose(BIT, BIT.range(), Choice::Unlisted));
        self.when(comparison(changes.expr, Relation::Ne, 0), |this| {
            let place = this.object_place(errno, span);
            this.write_arbitrary(place, this.tree[errno].ty, Choice::Unlisted, span);
        });
    }

    pub(super) fn exit(&mut self, status: Option<&Value>, runs_destructors: bool, span: Span) {
        if let Some((var, status)) = self.out.program.exit_status.zip(status) {
            let status = self.convert(status.clone(), Type::INT, span).into_number();
            self.out.assign(var, status.expr);
        }
        if runs_destructors {
            self.call_destructors();
        }
        self.out.halt(span);
    }
}
