//! Lets the values that a user sets win over the declarations that an IMP program starts with.

use impcheck_domains::{Int, Interval};

use crate::syntax::imp::ast::{Expr, ExprKind, Program, StatementKind};

/// `program` with `set` as the values in those declarations, unless that changes nothing.
pub fn with_first_values(program: &Program, set: &[(String, Int)]) -> Option<Program> {
    let mut changed = None;
    for (position, statement) in program.body.statements.iter().enumerate() {
        let StatementKind::Declare(declared) = &statement.kind else { break };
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
