//! Procedures, their contracts, and calls.
//!
//! A precondition is checked at each call, and a postcondition once, before the return.

use impcheck_domains::{Cond, Expr, Int, Relation, Var};

use super::condition::Otherwise;
use super::{Exits, Lowering};
use crate::cfg::{Call, Exit, FunctionId};
use crate::syntax::imp::ast::{Procedure, ProcedureCall};

/// The function that the procedure with this index becomes.
pub fn function_of(procedure: usize) -> FunctionId {
    FunctionId(procedure as u32 + 1)
}

impl Lowering<'_> {
    pub(super) fn declare_procedure(&mut self, procedure: &Procedure) {
        let id = self.builder.declare_function(&procedure.name, Some(procedure.name_span));
        let function = &mut self.builder.program[id];
        function.parameters = procedure.parameters.clone();
        function.results = procedure.results.clone();
        function.locals = procedure.variables.clone().map(Var).collect();
    }

    pub(super) fn procedure(&mut self, index: usize) {
        let (tree, procedure) = (self.tree, &self.tree.procedures[index]);
        self.builder.begin_function(function_of(index));
        let end = self.builder.new_block();
        self.exits = Exits { on_break: end, on_continue: end, on_return: end, on_halt: None };
        self.temporaries.clear();
        let (first, outside) = (self.next_statement(), self.set.checkpoint());
        procedure.parameters.iter().for_each(|&var| self.write(var));
        for &(parameter, old) in &procedure.entry_values {
            self.builder.assign(old, parameter.into());
            self.write(old);
        }
        for var in procedure.variables.clone().map(Var) {
            if !self.set.contains(var) && !tree.is_hidden(var) {
                self.start_variable(var);
            }
        }
        self.builder.program[function_of(index)].local_arrays =
            self.start_arrays(procedure.arrays.clone());

        let at_entry = self.set.checkpoint();
        self.block(&procedure.body);
        // A `return` may have skipped any assignment.
        self.set.roll_back(at_entry);
        self.builder.enter(end);
        procedure.results.iter().for_each(|&var| self.read(var, procedure.name_span));
        for claim in &procedure.ensures {
            self.temporaries_in_use = 0;
            self.in_formula(|this| this.assertion(claim, claim.span));
        }
        self.builder.stop(Exit::Return);
        self.set.roll_back(outside);
        self.confine_scopes(procedure.variables.clone().map(Var), first);
    }

    /// `results` has a variable for each result, or is empty.
    pub(super) fn call(&mut self, call: &ProcedureCall, results: Vec<Var>) {
        let callee = &self.tree.procedures[call.procedure];
        let lower = if callee.requires.is_empty() { Self::number } else { Self::argument };
        let arguments: Vec<Expr> = call.arguments.iter().map(|it| lower(self, it)).collect();
        self.arguments.extend(callee.parameters.iter().copied().zip(arguments.iter().cloned()));
        for claim in &callee.requires {
            self.in_formula(|this| match call.is_entry {
                true if claim.is_opaque() => {}
                true => this.require(claim, Otherwise::Blocked),
                false => this.assertion(claim, call.span),
            });
        }
        callee.parameters.iter().for_each(|var| _ = self.arguments.remove(var));
        let function = function_of(call.procedure);
        self.builder.call(Call { function, arguments, results, span: call.span });
    }

    /// Gives each parameter of the program the next input.
    pub(super) fn take_arguments(&mut self, parameters: &[Var]) {
        for &var in parameters {
            self.choose(var, [None, None]);
            self.confine_to_input_range(var);
            self.write(var);
        }
        if !parameters.is_empty() {
            // In the same block, a precondition would pass for a bound of the last choice.
            let next = self.builder.new_block();
            self.builder.enter(next);
        }
    }

    /// The first input chooses the entry point, if there are several.
    pub(super) fn entry_points(&mut self) {
        let entry_points = &self.tree.entry_points;
        let Some(last) = entry_points.len().checked_sub(1) else { return };
        let chosen = (last > 0).then(|| {
            let chosen = self.builder.local(None, self.numbers.clone());
            self.choose(chosen, [0, last].map(|bound| Some(Int::from(bound).into())));
            chosen
        });
        for (position, entry_point) in entry_points.iter().enumerate() {
            let later = chosen.filter(|_| position < last).map(|chosen| {
                let [this, later] = [(); 2].map(|()| self.builder.new_block());
                self.builder.branch(
                    Cond::compare(chosen, Relation::Le, Int::from(position)),
                    this,
                    later,
                );
                self.builder.enter(this);
                later
            });
            let before = self.set.checkpoint();
            self.take_arguments(&entry_point.parameters);
            self.block(&entry_point.body);
            self.set.roll_back(before);
            self.builder.jump(self.exits.on_return);
            later.into_iter().for_each(|later| self.builder.enter(later));
        }
    }
}
