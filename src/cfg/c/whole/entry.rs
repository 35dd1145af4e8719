//! The function where a run starts: it sets up static storage, and calls `main` or an entry point.

use impcheck_domains::{Cond, Int, Interval, Relation};

use crate::cfg::c::Lowering;
use crate::cfg::c::expression::{Call, Operand};
use crate::cfg::c::library::Meaning;
use crate::cfg::c::value::{Address, Number, Shape, Value};
use crate::cfg::{BlockId, Choice, Exit, Mark, callers};
use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::Span;
use crate::source::is_header;
use crate::syntax::c::typed::{self, FunctionId, ObjectId, Type};

/// Where the runs of a program start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Main(FunctionId),
    /// At a function that the user has named.
    Chosen(FunctionId),
    /// At any external function, after any calls of the others.
    Library,
}

impl Start {
    pub fn find(tree: &typed::Program, options: &ReadOptions) -> Result<Start, Box<Diagnostic>> {
        let name = options.entry.as_deref().unwrap_or("main");
        let is_it = |&id: &FunctionId| {
            let function = &tree[id];
            *function.name == *name && !function.is_library && Meaning::of(function).is_none()
        };
        match tree.definitions.iter().copied().find(is_it) {
            Some(id) if name == "main" => Ok(Start::Main(id)),
            Some(id) => Ok(Start::Chosen(id)),
            None if options.entry.is_none() => Ok(Start::Library),
            None => {
                let message =
                    format!("the entry point `{name}` is no function that this program defines");
                Err(Box::new(Diagnostic::error("type", Span::default(), message)))
            }
        }
    }
}

impl Lowering<'_> {
    /// In the order in which an input picks one.
    pub(in crate::cfg::c) fn entry_points(&self, start: Start) -> Vec<FunctionId> {
        match start {
            Start::Main(id) | Start::Chosen(id) => vec![id],
            Start::Library => {
                let is_entry = |&id: &FunctionId| {
                    let function = &self.tree[id];
                    let is_offered = || is_header(self.source.file_at(function.span.start).path());
                    self.graph_of(id).is_some()
                        && (function.is_external || (function.is_inline && is_offered()))
                };
                self.tree.definitions.iter().copied().filter(is_entry).collect()
            }
        }
    }

    pub(in crate::cfg::c) fn define_entry(&mut self, block: BlockId, start: Start) {
        self.out.continue_graph(self.out.program.entry, block);
        if let Some(status) = self.out.program.exit_status {
            self.out.assign(status, 0.into());
        }
        if start == Start::Library {
            self.expose_addresses();
        }
        self.set_up_statics(start);
        self.out.forget_temporaries(0);
        self.out.temporaries.clear();
        self.call_concurrent_routines();
        for id in self.by_priority(|function| function.constructor) {
            self.call_with_any_arguments(id);
        }
        self.call_one_of(&self.entry_points(start), start);
        if start == Start::Library {
            self.call_outside_to_end();
        }
        if !matches!(start, Start::Main(_)) {
            self.out.mark(Mark::End);
        }
        if !matches!(start, Start::Chosen(_)) {
            self.call_destructors();
        }
        self.out.stop(Exit::Return);
        self.out.end_graph();
        self.define_scramble();
    }

    fn call_one_of(&mut self, entries: &[FunctionId], start: Start) {
        let Some((&last, others)) = entries.split_last() else { return };
        if others.is_empty() {
            return self.call_entry(last, start);
        }
        let positions = Interval::between(0, others.len());
        let chosen = self.out.choose(self.out.address_type, positions, Choice::Input).expr;
        let end = self.out.new_block();
        for (position, &id) in others.iter().enumerate() {
            let is_this = Cond::compare(chosen.clone(), Relation::Le, Int::from(position));
            let [other, this] = self.out.split(is_this);
            self.out.enter(this);
            self.call_entry(id, start);
            self.out.jump(end);
            self.out.enter(other);
        }
        self.call_entry(last, start);
        self.out.enter(end);
    }

    fn call_entry(&mut self, id: FunctionId, start: Start) {
        let (function, signature) = (&self.tree[id], self.tree.signature(id));
        let (is_main, span) = (start == Start::Main(id), function.span);
        let parameters = function.body.iter().flat_map(|body| &body.parameters);
        let mut arguments = vec![];
        for (parameter, &ty) in parameters.zip(&signature.parameters) {
            let is_count = is_main && arguments.is_empty();
            let value = match self.shape(ty) {
                Shape::Integer(_) => Value::Integer(self.input(parameter.object, ty, is_count)),
                Shape::Pointer if is_main && !self.tree[parameter.object].is_used => {
                    Value::Pointer(Address::null())
                }
                Shape::Pointer if is_main => Value::Pointer(self.out.outside_object(span)),
                _ => self.arbitrary(ty, Choice::Input, span),
            };
            arguments.push(Operand { value, ty, span });
        }
        if is_main && !arguments.is_empty() {
            self.assume_contract(id, &arguments);
        }
        let shape = self.shape(signature.result);
        let status = self.out.program.exit_status.filter(|_| matches!(shape, Shape::Integer(_)));
        let is_used = status.is_some() || matches!(shape, Shape::Pointer | Shape::Bytes(_));
        let call =
            Call { arguments, result: signature.result, is_used, is_from_outside: true, span };
        let result = self.call_function(id, call);
        self.out.escape(result.as_argument(false).into_iter().collect(), span);
        if let Some(status) = status {
            let result = self.convert(result, Type::INT, span).into_number();
            self.out.assign(status, result.expr);
        }
    }

    /// Only runs count in which the arguments of `main` are as its `requires` clauses say.
    fn assume_contract(&mut self, id: FunctionId, arguments: &[Operand]) {
        let Some(graph) = self.graph_of(id) else { return };
        let main = callers::describe_main(self.tree, self.source, self.options, (id, graph));
        for cond in &main.requires {
            self.out.assume(cond.substitute(&mut |position| {
                arguments[position.index()].value.clone().into_number().expr
            }));
        }
        self.out.program.callers.main = Some(main);
    }

    /// An integer argument of an entry point, under the parameter's name.
    fn input(&mut self, parameter: ObjectId, ty: Type, is_count: bool) -> Number {
        let ty = self.tree.types.int_type(ty).expect("this is an integer");
        let name = self.tree[parameter].name.as_deref();
        let var = self.out.local(name, ty.range());
        self.out.havoc(var, Choice::Input);
        let usual = if is_count { Interval::at_least(0) } else { Interval::ALL };
        let range = name.and_then(|name| self.options.input_ranges.get(name)).unwrap_or(&usual);
        for (relation, bound) in [(Relation::Ge, range.low()), (Relation::Le, range.high())] {
            if let Some(bound) = bound {
                self.out.assume(Cond::compare(var, relation, bound.clone()));
            }
        }
        Number::variable(var, ty)
    }
}
