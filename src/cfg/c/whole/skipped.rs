//! Functions that need more than is modelled.
//!
//! Such a body is lowered like any other, to learn its checks and what it can reach. Then its graph
//! is replaced by one that may do anything to those objects, and in which each check is unknown.

use std::ops::Range;

use impcheck_domains::{Cond, Var};

use super::reach::Reach;
use crate::cfg::c::Lowering;
use crate::cfg::c::value::{Register, Shape, Value};
use crate::cfg::{self, CheckId, Choice, Exit, FunctionId, Instruction, Mark, Pointer, Role};
use crate::syntax::c::typed::{self, Skip};

impl Lowering<'_> {
    /// Stands for what the operations that are not modelled may do.
    pub(in crate::cfg::c) fn touch_all_named(&mut self, skip: &Skip) {
        for &id in &skip.objects {
            self.object_place(id, skip.span);
            if !self.is_constant(id) {
                self.make_arbitrary(id, Choice::Untracked);
            }
        }
        self.named_callees(skip).into_iter().for_each(|id| self.call_with_any_arguments(id));
    }

    fn named_callees(&self, skip: &Skip) -> Vec<typed::FunctionId> {
        skip.functions.iter().copied().filter(|&id| self.graph_of(id).is_some()).collect()
    }

    pub(in crate::cfg::c) fn replace_skipped(&mut self) {
        let skipped = std::mem::take(&mut self.statics.skipped);
        let graphs: Vec<FunctionId> = skipped.iter().filter_map(|it| self.graph_of(it.0)).collect();
        let reaches: Vec<Reach> = graphs.iter().map(|&graph| self.reach([graph])).collect();
        for (((id, checks, is_main), graph), reach) in skipped.into_iter().zip(graphs).zip(reaches)
        {
            let function = &self.tree[id];
            let Some(skip) = function.body.as_ref().and_then(|body| body.skip.as_ref()) else {
                continue;
            };
            let (name, reason) =
                (function.name.to_string(), format!("{} are not modelled", skip.features));
            self.out.program.skipped.push(cfg::Skipped { name, span: function.span, reason });
            self.out.program[graph].graph.clear();
            self.out.begin_graph(graph);
            self.leave_unknown(checks);
            self.do_anything(skip, &reach);
            self.return_anything(id, is_main);
            self.out.end_graph();
        }
    }

    fn leave_unknown(&mut self, checks: Range<usize>) {
        for id in checks.map(|position| CheckId(position as u32)) {
            let check = &mut self.out.program[id];
            (check.is_opaque, check.guards) = (true, None);
            self.out.emit(Instruction::Check(id, Cond::Bool(true)));
        }
        self.out.lose_track();
    }

    /// Changes what the function can reach, and calls what it names, any number of times.
    fn do_anything(&mut self, skip: &Skip, reach: &Reach) {
        let written = self.statics_in(&reach.written);
        let mut reached = skip.objects.clone();
        if reach.written.is_indirect {
            reached.extend(self.statics_in(&reach.read));
        }
        let program = &self.out.program;
        let parameters = program[self.out.current_function()].parameters.iter();
        let pointers = parameters.filter(|&&var| matches!(program[var].role, Role::Pointer { .. }));
        let pointers =
            pointers.map(|var| Register::Pointer(Pointer([0, 1, 2].map(|it| Var(var.0 + it)))));
        let functions = skip.functions.iter().filter(|&&id| self.tree[id].is_address_taken);
        let functions = functions.map(|&id| Value::Pointer(self.function_address(id)));
        let values = pointers.map(Register::value).chain(functions);
        let mut arguments: Vec<_> = values.filter_map(|value| value.as_argument(false)).collect();
        arguments.extend(reached.into_iter().filter_map(|id| self.handle(id)));

        let head = self.out.new_block();
        self.out.enter(head);
        self.out.foreign(arguments, None, true, skip.span);
        written.into_iter().for_each(|id| self.make_arbitrary(id, Choice::Untracked));
        self.call_outside();
        for id in self.named_callees(skip) {
            let otherwise = self.out.enter_possibility();
            self.call_with_any_arguments(id);
            self.out.jump(head);
            self.out.enter(otherwise);
        }
    }

    /// A record is written through a parameter, which has escaped.
    fn return_anything(&mut self, id: typed::FunctionId, is_main: bool) {
        let (shape, span) = (self.shape(self.tree.signature(id).result), self.tree[id].span);
        if !matches!(shape, Shape::Bytes(_)) {
            let value = self.out.arbitrary(shape, Choice::Untracked, span);
            let results = self.out.program[self.out.current_function()].results.clone();
            for (var, part) in results.into_iter().zip(value.parts()) {
                self.out.assign(var, part.clone());
            }
        }
        if is_main {
            self.out.mark(Mark::End);
        }
        self.out.stop(Exit::Return);
    }
}
