//! Calls of the functions that the user has not defined.
//!
//! Such a function has a model in our C library, which is [expanded](expand) at the call; or a name
//! with a [`Meaning`]; or else it is [unknown].

mod builtin;
mod conversions;
mod expand;
mod meaning;
mod numeric;
mod print;
mod scan;
mod unknown;

use impcheck_domains::Cond;

pub use self::meaning::Meaning;
use super::Lowering;
use super::emit::{Site, Test};
use super::expression::Call;
use super::value::{Shape, Value};
use crate::cfg::{CheckKind, Choice};
use crate::syntax::c::typed::{Base, ExprId, ExprKind, FunctionId};

impl Lowering<'_> {
    /// Lowers a call whose meaning depends on how its arguments are written, if this is one.
    pub(super) fn call_by_text(
        &mut self,
        function: FunctionId,
        arguments: &[ExprId],
        call: &mut Call,
    ) -> Option<Value> {
        match (self.usage.meaning(function), arguments) {
            (Some(meaning @ (Meaning::Assert | Meaning::Assume)), &[condition, ref rest @ ..]) => {
                let test = self.test(condition);
                self.claim(
                    meaning,
                    test,
                    Site { span: call.span, subject: self.tree[condition].span },
                );
                self.arguments(rest, call.span);
                Some(Value::Void)
            }
            (Some(Meaning::Builtin("assume")), &[condition]) => {
                let test = self.test(condition);
                self.out.settle(test, |out, cond| out.assume(cond));
                Some(Value::Void)
            }
            (Some(Meaning::Builtin("truth")), &[condition]) => {
                let test = self.test(condition);
                Some(Value::Integer(self.zero_or_other(test, call)))
            }
            (Some(Meaning::Scan(source)), _) => self.scan_by_text(source, arguments, call),
            _ if self.graph_of(function).is_some() => None,
            (_, &[_, _]) if &*self.tree[function].name == "rand" => {
                call.arguments = self.arguments(arguments, call.span);
                self.any_between(call, Choice::Input)
            }
            _ => self.parse_argument(function, arguments, call),
        }
    }

    /// Lowers a call as a condition, if that is more exact than a test of its value.
    pub(super) fn library_test(
        &mut self,
        function: FunctionId,
        arguments: &[ExprId],
        mut call: Call,
    ) -> Option<Test> {
        match (self.usage.meaning(function), arguments) {
            (Some(Meaning::Builtin("truth")), &[only]) => return Some(self.test(only)),
            (Some(Meaning::Builtin("may_allocate")), &[bytes]) => {
                let bytes = self.number(bytes);
                return Some(self.may_allocate(&bytes));
            }
            _ => {}
        }
        let body = self.model(function).filter(|_| self.shape(call.result).is_scalar())?;
        if let Some(value) = self.call_by_text(function, arguments, &mut call) {
            return Some(Test::truth_of(value));
        }
        call.arguments = self.arguments(arguments, call.span);
        Some(self.expand_as_test(function, body, call))
    }

    pub(super) fn call_library(&mut self, id: FunctionId, call: Call) -> Value {
        if let Some(body) = self.model(id) {
            return self.expand(id, body, call);
        }
        let function = &self.tree[id];
        let meant = self.usage.meaning(id).and_then(|meaning| self.call_meaning(meaning, &call));
        meant.unwrap_or_else(|| {
            // What the library computes is not ours to choose in a counterexample.
            let is_reserved = !function.is_declared && function.name.starts_with("__");
            let is_standard = function.is_library || is_reserved;
            self.call_unknown(
                Some(id),
                &call,
                if is_standard { Choice::Untracked } else { Choice::Input },
            )
        })
    }

    /// `None` if the program has declared the name with other types.
    fn call_meaning(&mut self, meaning: Meaning, call: &Call) -> Option<Value> {
        match meaning {
            Meaning::Assert | Meaning::Assume => {
                let condition =
                    call.arguments.first().filter(|it| self.shape(it.ty).is_scalar())?;
                let site = Site { span: call.span, subject: condition.span };
                self.claim(meaning, Test::truth_of(condition.value.clone()), site);
            }
            Meaning::Fail => self.out.assert(Cond::Bool(false).into(), call.span.into()),
            Meaning::Trap => self.out.halt(call.span),
            Meaning::Input => return Some(self.arbitrary(call.result, Choice::Input, call.span)),
            Meaning::Absolute => return self.absolute(call),
            Meaning::Bits(bits) => return self.bits(bits, call),
            Meaning::Math(name) => return self.math(name, call),
            Meaning::Print(sink, takes_list) => return self.print(sink, takes_list, call),
            Meaning::Scan(source) => return self.scan_values(source, call),
            Meaning::Builtin(name) => return self.builtin(name, call),
        }
        Some(Value::Void)
    }

    fn claim(&mut self, meaning: Meaning, test: Test, site: Site) {
        match meaning {
            Meaning::Assume => self.out.block_unless(test, site.span),
            _ => self.out.assert(test, site),
        }
    }

    /// `atoi(argv[1])` is an input, the first time that this argument is parsed.
    fn parse_argument(
        &mut self,
        id: FunctionId,
        arguments: &[ExprId],
        call: &Call,
    ) -> Option<Value> {
        const NAMES: &str = "atoi atol atoll strtol strtoll strtoimax strtoul strtoull strtoumax";
        let (&text, rest) = arguments.split_first()?;
        let position = self.position_in_argv(text)?;
        let is_fresh = NAMES.split(' ').any(|name| name == &*self.tree[id].name)
            && matches!(self.shape(call.result), Shape::Integer(_))
            && rest.first().is_none_or(|&end| self.is_null(end))
            && !self.frame.jumps.may_repeat()
            && self.frame.parsed_arguments.insert(position);
        is_fresh.then(|| {
            self.arguments(rest, call.span);
            self.out.opaque_check(
                CheckKind::Null,
                Site { span: call.span, subject: self.tree[text].span },
            );
            self.may_set_errno();
            self.arbitrary(call.result, Choice::Input, call.span)
        })
    }

    /// The `k` of `argv[k]`, in `main`.
    fn position_in_argv(&self, id: ExprId) -> Option<i64> {
        let argv = self.frame.argv.filter(|&argv| !self.usage.is_assigned(argv))?;
        let kind = |id| self.without_conversions(id);
        let ExprKind::Load(element) = kind(id) else { return None };
        let ExprKind::Dereference(address) = kind(element) else { return None };
        let ExprKind::Offset(_, array, index) = kind(address) else { return None };
        let (ExprKind::Load(array), ExprKind::Integer(index)) = (kind(array), kind(index)) else {
            return None;
        };
        self.tree[index].to_i64().filter(|_| kind(array) == ExprKind::Object(argv))
    }

    fn is_null(&self, id: ExprId) -> bool {
        matches!(
            self.without_conversions(id),
            ExprKind::Integer(value) | ExprKind::Address(Base::Absolute, value)
                if self.tree[value].is_zero()
        )
    }

    fn without_conversions(&self, mut id: ExprId) -> ExprKind {
        while let ExprKind::Convert(operand) = self.tree[id].kind {
            id = operand;
        }
        self.tree[id].kind
    }
}
