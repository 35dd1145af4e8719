//! Lets the values that a user sets win over the declarations that an IMP program starts with, and
//! over the words, such as `input`, that would read a number.

use impcheck_domains::{Int, Interval, Var};
use rustc_hash::FxHashSet;

use crate::source::Span;
use crate::syntax::imp::ast::{Expr, ExprKind, Program, StatementKind};

/// `program` with `set` as the values in those declarations, unless that changes nothing.
pub fn with_first_values(program: &Program, set: &[(String, Int)]) -> Option<Program> {
    let mut changed: Option<Program> = None;
    for (var, uses) in &program.input_words {
        let is_set = set.iter().any(|(name, _)| *name == program.names[var.index()]);
        if is_set && program.own_variables().any(|own| own == *var) {
            make_variable(changed.get_or_insert_with(|| program.clone()), *var, uses);
        }
    }
    for (position, statement) in program.body.statements.iter().enumerate() {
        let current = &changed.as_ref().unwrap_or(program).body.statements[position];
        let declared = match &current.kind {
            StatementKind::Declare(declared) => declared,
            _ if statement.is_implicit => continue,
            _ => break,
        };
        let mut declared = declared.clone();
        let mut is_set = false;
        for (name, first) in &mut declared {
            let name = &program.names[name.var.index()];
            if let Some((_, value)) = set.iter().rfind(|(it, _)| it == name) {
                (first.kind, is_set) = (replacement(first, value), true);
            }
        }
        if is_set {
            let statements = &mut changed.get_or_insert_with(|| program.clone()).body.statements;
            statements[position].kind = StatementKind::Declare(declared);
        }
    }
    changed
}

/// Turns the `uses` of a word such as `input` back into reads of `var`.
fn make_variable(program: &mut Program, var: Var, uses: &[Span]) {
    let uses: FxHashSet<Span> = uses.iter().copied().collect();
    program.hidden.retain(|&other| other != var);
    program.body.for_each_expr(&mut |expr| {
        if matches!(expr.kind, ExprKind::Any(_)) && uses.contains(&expr.span) {
            expr.kind = ExprKind::Var(var);
        }
    });
}

/// A value outside the declared range gives an empty range, which blocks the run.
fn replacement(first: &Expr, value: &Int) -> ExprKind {
    if let ExprKind::Any(bounds) = &first.kind {
        let [low, high] = bounds.each_ref().map(|bound| bound.as_ref()?.literal());
        if !Interval::new(low, high).contains(value) {
            let bound = |it| Some(Expr { kind: ExprKind::Number(it), span: first.span });
            return ExprKind::Any(Box::new([Int::ONE, Int::ZERO].map(bound)));
        }
    }
    ExprKind::Number(value.clone())
}
