//! Lowers IMP to a graph. A variable has the same number in the graph as in the syntax tree.

mod condition;
mod number;
mod set;
mod statement;

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var};
use rustc_hash::FxHashMap;

use super::{BlockId, Builder, CheckId, CheckKind, Choice, Exit, Instruction, Mark, Program};
use crate::options::{Language, Numbers, Unset};
use crate::source::Span;
use crate::syntax::imp::ast;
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
        exits: Exits { on_break: end, on_continue: end, on_halt: end },
        set: SetVariables::new(tree.variable_count),
        temporaries: vec![],
        temporaries_in_use: 0,
        arguments: FxHashMap::default(),
        shared_checks: FxHashMap::default(),
        is_in_formula: false,
    };
    lowering.start();
    lowering.block(&tree.body);
    let mut builder = lowering.builder;
    builder.enter(end);
    builder.mark(Mark::End);
    builder.stop(Exit::Return);
    (builder.finish(), lowering.set)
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
    /// The values of the parameters of the predicates that are being written out.
    arguments: FxHashMap<Var, Expr>,
    /// The checks in formulas, which may be written out many times.
    shared_checks: FxHashMap<Span, CheckId>,
    /// Whether this is an annotation or the body of a predicate.
    is_in_formula: bool,
}

/// Where the statements that jump lead.
#[derive(Clone, Copy)]
struct Exits {
    on_break: BlockId,
    on_continue: BlockId,
    on_halt: BlockId,
}

impl Lowering<'_> {
    /// Declares the variables, and gives each its first value.
    fn start(&mut self) {
        let ranges: FxHashMap<Var, &Interval> =
            self.tree.input_ranges.iter().map(|(var, range)| (*var, range)).collect();
        for name in &self.tree.names[..self.tree.variable_count] {
            let var = self.builder.global(Some(name), self.numbers.clone());
            self.builder.program.final_vars.push(var);
            if let Some(range) = ranges.get(&var) {
                self.builder.havoc(var, Choice::Unset);
                self.confine(var, [range.low(), range.high()].map(|it| Some(it?.clone().into())));
            } else if self.tree.settings.unset == Unset::Zero {
                self.builder.assign(var, 0.into());
                self.set.insert(var);
            } else {
                self.builder.havoc(var, Choice::Unset);
            }
        }
    }

    /// Assumes the bounds of a variable that has just been chosen.
    fn confine(&mut self, var: Var, [low, high]: [Option<Expr>; 2]) {
        let above = low.map(|low| Cond::compare(var, Relation::Ge, low));
        let below = high.map(|high| Cond::compare(var, Relation::Le, high));
        above.into_iter().chain(below).for_each(|bound| self.builder.assume(bound));
    }

    fn read(&mut self, var: Var, span: Span) {
        self.builder.mention(var);
        if self.set.insert(var) {
            let is_error = self.tree.settings.unset == Unset::Error
                && self.tree.input_ranges.binary_search_by_key(&var, |(input, _)| *input).is_err();
            let check = is_error.then(|| self.check_at(CheckKind::Unset, span, span));
            self.builder.emit(Instruction::Read { var, span, check });
        }
    }

    fn write(&mut self, var: Var) {
        self.builder.mention(var);
        self.set.insert(var);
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
