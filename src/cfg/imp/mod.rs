//! Lowers IMP to a graph. A variable has the same number in the graph as in the syntax tree, and
//! the procedures follow the entry function in their order.

mod array;
mod condition;
mod number;
mod procedure;
mod set;
mod statement;

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var};
use rustc_hash::FxHashMap;

use super::{
    BlockId, Builder, CheckId, CheckKind, Choice, Exit, Instruction, Mark, Program, StatementId,
};
use crate::options::{Language, Numbers, Unset};
use crate::source::Span;
use crate::syntax::imp::ast;
pub use procedure::function_of;
use set::SetVariables;
pub use set::WhereSet;

pub fn lower(tree: &ast::Program) -> Program {
    build(tree).0
}

/// Finds where each variable is sure to have a value.
pub fn where_set(tree: &ast::Program) -> WhereSet {
    build(tree).1.finish()
}

fn build(tree: &ast::Program) -> (Program, SetVariables) {
    let mut builder = Builder::new(Language::Imp);
    let end = builder.new_block();
    let numbers = match tree.settings.numbers {
        Numbers::Int => Interval::ALL,
        Numbers::Nat | Numbers::NatStrict => Interval::new(Some(Int::ZERO), None),
    };
    let mut lowering = Lowering {
        tree,
        builder,
        numbers,
        exits: Exits { on_break: end, on_continue: end, on_return: end, on_halt: Some(end) },
        set: SetVariables::new(tree.variable_count),
        temporaries: vec![],
        temporaries_in_use: 0,
        arguments: FxHashMap::default(),
        shared_checks: FxHashMap::default(),
        is_in_formula: false,
        statement: None,
    };
    lowering.program();
    (lowering.builder.finish(), lowering.set)
}

struct Lowering<'a> {
    tree: &'a ast::Program,
    builder: Builder,
    /// The values that a variable can have.
    numbers: Interval,
    exits: Exits,
    set: SetVariables,
    /// Each statement reuses these from the first on.
    temporaries: Vec<Var>,
    temporaries_in_use: usize,
    /// The values of the parameters of the predicates and preconditions that are being written out.
    arguments: FxHashMap<Var, Expr>,
    /// The checks in formulas, which may be written out many times.
    shared_checks: FxHashMap<Span, CheckId>,
    /// Whether this is an annotation or the body of a predicate.
    is_in_formula: bool,
    /// The innermost statement that is being lowered.
    statement: Option<StatementId>,
}

/// Where the statements that jump lead.
#[derive(Clone, Copy)]
struct Exits {
    on_break: BlockId,
    on_continue: BlockId,
    on_return: BlockId,
    /// `None` in a procedure.
    on_halt: Option<BlockId>,
}

impl Lowering<'_> {
    /// Lowers the parts in the order of the text, which is that of the statements in the graph.
    fn program(&mut self) {
        let (tree, entry, exits) = (self.tree, self.builder.program.entry, self.exits);
        self.declare_variables();
        tree.variables().for_each(|var| self.start_variable(var));
        self.declare_arrays();
        self.start_arrays(tree.own_arrays());
        self.take_arguments(&tree.parameters);
        if tree.procedures_before_body > 0 {
            let start = self.builder.new_block();
            self.builder.jump(start);
            (0..tree.procedures_before_body).for_each(|index| self.procedure(index));
            self.builder.enter_in(entry, start);
            (self.exits, self.temporaries) = (exits, vec![]);
        }
        let first = self.next_statement();
        self.block(&tree.body);
        self.entry_points();
        if !tree.procedures.is_empty() {
            self.confine_scopes(tree.own_variables(), first);
        }
        self.builder.enter(exits.on_return);
        self.builder.mark(Mark::End);
        self.builder.stop(Exit::Return);
        (tree.procedures_before_body..tree.procedures.len())
            .for_each(|index| self.procedure(index));
    }

    fn declare_variables(&mut self) {
        let tree = self.tree;
        for (var, name) in (0..).map(Var).zip(&tree.names[..tree.variable_count]) {
            self.builder.global((!tree.is_hidden(var)).then_some(name), self.numbers.clone());
        }
        let program = &mut self.builder.program;
        program.final_vars = tree.variables().collect();
        // No procedure sees the program's variables, so they are locals where that matters.
        let is_local = |&var: &Var| !tree.procedures.is_empty() || tree.is_hidden(var);
        let entry = program.entry;
        program[entry].locals = tree.own_variables().filter(is_local).collect();
        tree.procedures.iter().for_each(|it| self.declare_procedure(it));
    }

    /// Gives a variable its first value, or leaves it unset.
    fn start_variable(&mut self, var: Var) {
        if self.tree.input_range(var).is_some() {
            self.builder.havoc(var, Choice::Unset);
            self.confine_to_input_range(var);
        } else if self.tree.settings.unset == Unset::Zero {
            self.builder.assign(var, 0.into());
            self.set.insert(var);
        } else {
            self.builder.havoc(var, Choice::Unset);
        }
    }

    fn confine_to_input_range(&mut self, var: Var) {
        if let Some(range) = self.tree.input_range(var) {
            self.confine(var, [range.low(), range.high()].map(|it| Some(it?.clone().into())));
        }
    }

    fn next_statement(&self) -> StatementId {
        StatementId(self.builder.program.statements.len() as u32)
    }

    /// Lets `vars` be named only in the statements since `first`.
    fn confine_scopes(&mut self, vars: impl Iterator<Item = Var>, first: StatementId) {
        let scope = first..self.next_statement();
        vars.for_each(|var| self.builder.program[var].scope = scope.clone());
    }

    /// Notes that the current statement has a way out that is no statement of its own.
    fn note_way_out(&mut self) {
        if let Some(id) = self.statement {
            self.builder.program[id].may_leave = true;
        }
    }

    /// Assumes the bounds of a variable that has just been chosen.
    fn confine(&mut self, var: Var, [low, high]: [Option<Expr>; 2]) {
        let above = low.map(|low| Cond::compare(var, Relation::Ge, low));
        let below = high.map(|high| Cond::compare(var, Relation::Le, high));
        above.into_iter().chain(below).for_each(|bound| self.builder.assume(bound));
    }

    fn read(&mut self, var: Var, span: Span) {
        self.mention(var);
        if self.set.insert(var) {
            let is_error =
                self.tree.settings.unset == Unset::Error && self.tree.input_range(var).is_none();
            let check = is_error.then(|| self.check_at(CheckKind::Unset, span, span));
            self.builder.emit(Instruction::Read { var, span, check });
        }
    }

    fn write(&mut self, var: Var) {
        self.mention(var);
        self.set.insert(var);
    }

    fn mention(&mut self, var: Var) {
        if !self.tree.is_hidden(var) {
            self.builder.mention(var);
        }
    }

    /// The check for the operation at `span`.
    fn check_at(&mut self, kind: CheckKind, span: Span, subject: Span) -> CheckId {
        let mut declare = || self.builder.declare_check(kind, span, subject);
        if self.is_in_formula {
            *self.shared_checks.entry(span).or_insert_with(declare)
        } else {
            declare()
        }
    }

    fn temporary(&mut self) -> Var {
        if self.temporaries_in_use == self.temporaries.len() {
            self.temporaries.push(self.builder.local(None, self.numbers.clone()));
        }
        self.temporaries_in_use += 1;
        self.temporaries[self.temporaries_in_use - 1]
    }
}
