//! Made-up functions: for the code in other files, for any change at all, and for the destructors.

use impcheck_domains::Relation;

use crate::cfg::c::expression::{Call, Operand};
use crate::cfg::c::value::{Shape, comparison};
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{self, Choice, Exit, FunctionId};
use crate::source::Span;
use crate::syntax::c::typed::{self, Storage};

impl Lowering<'_> {
    pub(super) fn declare_outside(&mut self) {
        if !self.foreign_variables().is_empty()
            || !self.callbacks().is_empty()
            || self.usage.errno.is_some()
        {
            self.statics.outside = Some(self.out.declare_function("", None));
        }
        if !self.by_priority(|function| function.destructor).is_empty() {
            self.statics.destructors = Some(self.out.declare_function("", None));
        }
    }

    /// The variables that another file defines, and can change.
    fn foreign_variables(&self) -> Vec<typed::ObjectId> {
        let is_foreign = |&id: &typed::ObjectId| {
            self.tree[id].storage == Storage::Undefined
                && matches!(self.home(id), Home::Register(_))
                && !self.tree[id].is_library
        };
        self.mutable_statics().into_iter().filter(is_foreign).collect()
    }

    /// The user's functions that can escape.
    pub(super) fn callbacks(&self) -> Vec<typed::FunctionId> {
        self.functions.addressed.iter().copied().filter(|&id| self.graph_of(id).is_some()).collect()
    }

    /// The functions that have a priority, lowest first.
    pub(super) fn by_priority(
        &self,
        priority: fn(&typed::Function) -> Option<u16>,
    ) -> Vec<typed::FunctionId> {
        let mut functions = self.tree.definitions.clone();
        functions.retain(|&id| priority(&self.tree[id]).is_some());
        functions.sort_by_key(|&id| priority(&self.tree[id]));
        functions
    }

    /// Lets other files change their own variables, and call each function that has escaped.
    pub(in crate::cfg::c) fn call_outside(&mut self) {
        self.call_made_up(self.statics.outside);
    }

    /// The same, where no variable is read afterwards.
    pub(in crate::cfg::c) fn call_outside_to_end(&mut self) {
        self.call_made_up(self.statics.outside.filter(|_| !self.callbacks().is_empty()));
    }

    /// Gives any value to each static object, and to all that has escaped.
    pub(in crate::cfg::c) fn call_scramble(&mut self) {
        let function = self.statics.scramble.unwrap_or_else(|| self.out.declare_function("", None));
        self.statics.scramble = Some(function);
        self.call_made_up(Some(function));
    }

    pub(in crate::cfg::c) fn call_destructors(&mut self) {
        self.call_made_up(self.statics.destructors);
    }

    fn call_made_up(&mut self, function: Option<FunctionId>) {
        let Some(function) = function else { return };
        self.out.call(cfg::Call {
            function,
            arguments: vec![],
            results: vec![],
            span: Span::default(),
        });
    }

    fn define_made_up(&mut self, function: Option<FunctionId>, lower: impl FnOnce(&mut Self)) {
        let Some(function) = function else { return };
        self.out.begin_graph(function);
        lower(self);
        self.out.stop(Exit::Return);
        self.out.end_graph();
    }

    /// Needs the user's functions to have been lowered.
    pub(in crate::cfg::c) fn define_outside(&mut self) {
        self.define_made_up(self.statics.destructors, |this| {
            for id in this.by_priority(|function| function.destructor).into_iter().rev() {
                this.call_with_any_arguments(id);
            }
        });
        if let Some(errno) = self.usage.errno {
            self.object_place(errno, Span::default());
        }
        self.build_images();
        self.define_made_up(self.statics.outside, |this| {
            let head = this.out.new_block();
            this.out.enter(head);
            this.may_set_errno();
            let variables = this.foreign_variables();
            let pointers: Vec<_> = variables.iter().filter_map(|&id| this.handle(id)).collect();
            if !pointers.is_empty() {
                this.out.foreign(pointers, None, true, Span::default());
            }
            variables.into_iter().for_each(|id| this.make_arbitrary(id, Choice::Input));
            if !this.callbacks().is_empty() {
                let after = this.out.enter_possibility();
                this.call_escaped_function();
                this.out.foreign(vec![], None, true, Span::default());
                this.out.jump(head);
                this.out.enter(after);
            }
        });
    }

    /// Needs all static objects to have their homes.
    pub(super) fn define_scramble(&mut self) {
        self.define_made_up(self.statics.scramble, |this| {
            let statics = this.mutable_statics();
            let handles = statics.iter().filter_map(|&id| this.handle(id));
            // Whatever a static object points to can be reached, but the object need not escape.
            let pointees = handles.map(|it| cfg::Argument {
                is_const: it.pointer.object().as_const().is_some(),
                ..it
            });
            this.out.foreign(pointees.collect(), None, true, Span::default());
            statics.into_iter().for_each(|id| this.make_arbitrary(id, Choice::Untracked));
        });
    }

    fn call_escaped_function(&mut self) {
        let (pointer, after) = (self.out.outside_pointer(Span::default()), self.out.new_block());
        for id in self.callbacks() {
            let is_it =
                comparison(pointer.object.clone(), Relation::Eq, self.function_address(id).object);
            let [other, matching] = self.out.split(is_it);
            self.out.enter(matching);
            self.call_with_any_arguments(id);
            self.out.jump(after);
            self.out.enter(other);
        }
        self.out.dead_end();
        self.out.enter(after);
    }

    /// A call from outside, which may keep the result.
    pub(super) fn call_with_any_arguments(&mut self, id: typed::FunctionId) {
        let (signature, span) = (self.tree.signature(id), self.tree[id].span);
        let earlier_temporaries = self.out.temporaries.len();
        let any = |&ty| Operand { value: self.arbitrary(ty, Choice::Untracked, span), ty, span };
        let arguments = signature.parameters.iter().map(any).collect();
        let is_used = matches!(self.shape(signature.result), Shape::Pointer | Shape::Bytes(_));
        let call =
            Call { arguments, result: signature.result, is_used, is_from_outside: true, span };
        let result = self.call_function(id, call);
        self.out.escape(result.as_argument(false).into_iter().collect(), span);
        self.out.forget_temporaries(earlier_temporaries);
        self.out.temporaries.truncate(earlier_temporaries);
    }
}
