//! The definitions of functions, and `return`.
//!
//! The parameters of a graph are: where to put the result, if that is a record; the function's own,
//! with the address for a record; and a pointer to the variable arguments, if it takes any.

use std::sync::Arc;

use impcheck_domains::{Cond, Var};
use rustc_hash::FxHashSet;

use super::{Destination, Frame, Receiver};
use crate::cfg::c::emit::{Lifetime, Test};
use crate::cfg::c::value::{Address, Number, Register, Shape, Value};
use crate::cfg::c::whole::Start;
use crate::cfg::c::{Home, Lowering};
use crate::cfg::{
    Bookmark, CheckKind, Exit, FunctionId, Instruction, Layout, Mark, ObjectId, Storage,
};
use crate::source::Span;
use crate::syntax::c::typed::{self, Body, ExprId};

#[derive(Default)]
pub struct Functions {
    /// By function of the tree.
    pub graphs: Vec<Option<FunctionId>>,
    /// Those whose address is taken, in ascending order. They are the first objects of the program.
    pub addressed: Vec<typed::FunctionId>,
    /// Those whose result some call uses.
    pub used_results: FxHashSet<FunctionId>,
    /// Each place where a function returns with its result unset.
    missing_returns: Vec<(FunctionId, Bookmark, Var, Span)>,
}

impl Lowering<'_> {
    pub(in crate::cfg::c) fn declare_functions(&mut self) {
        let tree = self.tree;
        self.functions.graphs = vec![None; tree.functions.len()];
        for &id in &tree.definitions {
            if !tree[id].is_library && self.usage.meaning(id).is_none() {
                let graph = self.out.declare_function(&tree[id].name, Some(tree[id].span));
                self.functions.graphs[id.0 as usize] = Some(graph);
            }
        }
        for id in tree.function_ids().filter(|&id| tree[id].is_address_taken) {
            let storage = Storage::Function;
            let object = self.out.new_object(storage, Arc::new(Layout::Bytes), tree[id].span);
            self.out.program[object].name = tree[id].name.to_string();
            self.out.program[object].is_constant = true;
            self.functions.addressed.push(id);
        }
    }

    /// Whether the address of a function may be null.
    pub(in crate::cfg::c) fn may_be_absent(&self, function: typed::FunctionId) -> bool {
        self.tree[function].is_weak && self.tree[function].body.is_none()
    }

    pub(in crate::cfg::c) fn function_address(&self, function: typed::FunctionId) -> Address {
        let position = self.functions.addressed.binary_search(&function);
        let object = ObjectId(position.expect("its address is taken") as u32);
        Address::start_of(object, object.number().into(), 0.into())
    }

    pub(in crate::cfg::c) fn define_functions(&mut self, start: Start) {
        let tree = self.tree;
        for &id in &tree.definitions {
            let Some((graph, body)) = self.graph_of(id).zip(tree[id].body.as_deref()) else {
                continue;
            };
            self.out.begin_graph(graph);
            self.define(id, body, start == Start::Main(id));
            self.out.end_graph();
        }
    }

    fn define(&mut self, id: typed::FunctionId, body: &Body, is_main: bool) {
        let (signature, graph) = (self.tree.signature(id), self.out.current_function());
        let result = match self.shape(signature.result) {
            Shape::Void => Receiver::Nothing,
            shape @ Shape::Bytes(bytes) => {
                let address = self.parameter_register(shape, None).value().into_address();
                Receiver::Memory(Box::new(address), bytes)
            }
            shape => {
                let register = self.out.register(shape, None, Lifetime::Call);
                self.out.program[graph].results = register.vars().to_vec();
                Receiver::Register(register)
            }
        };
        self.frame = Frame::new(body, Destination::Caller { result, is_main });
        self.frame.argv = body.parameters.get(1).filter(|_| is_main).map(|it| it.object);
        self.frame.is_in_expression = body.skip.is_some();
        let earlier_checks = self.out.program.checks.len();
        self.scoped(|this| {
            this.parameters(id, body);
            body.skip.iter().for_each(|skip| this.touch_all_named(skip));
            this.hoist(&body.statements);
            for statement in &body.statements {
                if !this.frame.jumps.has_any() {
                    this.out.known.before_jumps = this.out.known.now();
                }
                this.statement(statement);
            }
            if is_main {
                this.add_final_vars();
            }
            if this.out.is_open() {
                this.return_statement(None, this.tree[id].span);
            }
        });
        self.connect_gotos();
        self.frame = Frame::default();
        if body.skip.is_some() {
            self.statics.skipped.push((id, earlier_checks..self.out.program.checks.len(), is_main));
        }
    }

    fn parameters(&mut self, id: typed::FunctionId, body: &Body) {
        let (tree, signature) = (self.tree, self.tree.signature(id));
        let graph = self.out.current_function();
        for (parameter, &passed) in body.parameters.iter().zip(&signature.parameters) {
            let (object, shape) = (parameter.object, self.shape(passed));
            let home = self.create_local(object);
            match home {
                Home::Register(register) if self.shape(tree[object].ty) == shape => {
                    self.out.program[graph].parameters.extend(register.vars());
                }
                _ => {
                    // The name tells which parameter this is, but is in scope nowhere.
                    let register = self.parameter_register(shape, tree[object].name.as_deref());
                    self.out.end_scope(register.head());
                    let value = register.value();
                    let value = self.convert(value, tree[object].ty, tree[object].span);
                    self.initialize_with(object, value);
                }
            }
        }
        if signature.is_variadic
            && let Register::Pointer(slots) = self.parameter_register(Shape::Pointer, None)
        {
            self.frame.slots = Some(slots);
        }
        body.lengths.iter().for_each(|&length| _ = self.define_local(length));
        body.parameters.iter().filter_map(|it| it.length).for_each(|it| self.perform(it));
        self.out.forget_temporaries(0);
        self.out.temporaries.clear();
        self.out.effects.end_expression();
    }

    fn parameter_register(&mut self, shape: Shape, name: Option<&str>) -> Register {
        let (graph, register) =
            (self.out.current_function(), self.out.register(shape, name, Lifetime::Call));
        self.out.program[graph].parameters.extend(register.vars());
        register
    }

    /// The outermost locals of `main` are part of the final state.
    fn add_final_vars(&mut self) {
        let (graph, program) = (self.out.current_function(), &mut self.out.program);
        let is_outermost =
            |var: &Var| program[*var].name.is_some() && program[*var].scope.end.0 == u32::MAX;
        let outermost: Vec<Var> =
            program[graph].locals.iter().copied().filter(is_outermost).collect();
        program.final_vars.extend(outermost);
    }

    pub(in crate::cfg::c) fn return_statement(&mut self, value: Option<ExprId>, span: Span) {
        match self.frame.destination.clone() {
            Destination::Nowhere => unreachable!("a statement lies in a body"),
            Destination::Caller { result, is_main } => {
                self.give_result(&result, value, is_main, span);
                self.run_cleanups();
                // The end is marked inside `main`, where its locals still have their values.
                if is_main {
                    self.out.mark(Mark::End);
                }
                self.out.stop(Exit::Return);
            }
            Destination::Join { result, block } => {
                self.give_result(&result, value, false, span);
                self.leave_scopes();
                let block = block.unwrap_or_else(|| self.out.new_block());
                self.out.jump(block);
                self.frame.destination = Destination::Join { result, block: Some(block) };
            }
            Destination::Branch(blocks) => {
                let mut test = value.map_or(Test::constant(false), |value| self.test(value));
                if self.frame.scopes.has_objects() {
                    let truth = self.out.zero_or_one(test, self.out.address_type);
                    self.leave_scopes();
                    test = Test::truth_of(Value::Integer(truth));
                }
                let blocks = blocks.unwrap_or_else(|| [(); 2].map(|()| self.out.new_block()));
                self.out.branch_to(test, blocks);
                self.frame.destination = Destination::Branch(Some(blocks));
            }
        }
    }

    fn give_result(&mut self, result: &Receiver, value: Option<ExprId>, is_main: bool, span: Span) {
        match (result, value) {
            (Receiver::Nothing, Some(value)) => self.perform(value),
            (Receiver::Register(register), Some(value)) => {
                let value = self.value(value);
                self.out.set(register, &value);
            }
            (Receiver::Memory(to, bytes), Some(value)) => {
                let from = self.value(value).into_address();
                self.out.copy(to, &from, Number::exactly(*bytes).expr);
            }
            (&Receiver::Register(Register::Integer(var, _)), None) if is_main => {
                self.out.assign(var, 0.into());
            }
            (Receiver::Register(register), None) => {
                self.out.make_unset(register);
                let (graph, place) = (self.out.current_function(), self.out.bookmark());
                if !self.out.is_in_library() && !self.frame.is_in_expression {
                    self.functions.missing_returns.push((graph, place, register.head(), span));
                }
            }
            (Receiver::Nothing | Receiver::Memory(..), None) => {}
        }
    }

    /// A function may return no value, unless a caller uses that. Then it reads an unset variable.
    pub(in crate::cfg::c) fn note_missing_returns(&mut self) {
        for (graph, place, var, span) in std::mem::take(&mut self.functions.missing_returns) {
            if self.functions.used_results.contains(&graph) {
                // The check never fails. It tells whether a run gets here.
                let name = self.out.program[graph].name_span.unwrap_or(span);
                let check = self.out.declare_check(CheckKind::Unset, span, name);
                let read = Instruction::Read { var, span, check: None };
                self.out.insert(
                    graph,
                    place,
                    vec![Instruction::Check(check, Cond::Bool(true)), read],
                );
            }
        }
    }
}
