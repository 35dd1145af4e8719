//! Finds the null tests of arrays. Lowering folds them away, so no rule could see them later.

use impcheck_domains::Relation;

use crate::diagnostic::Diagnostic;
use crate::syntax::c::typed::{
    Base, ExprId, ExprKind, Node, Program, StatementKind, Unary, Writing,
};

/// A `constant-condition` finding for each one in the test of an `if` or a loop. What a macro or an
/// assertion tests may be a pointer elsewhere, so those are passed over.
pub fn find(tree: &Program) -> Vec<Diagnostic> {
    let own = tree.definitions.iter().filter(|&&id| !tree[id].is_library);
    let bodies = own.filter_map(|&id| tree[id].body.as_deref());
    let mut waiting: Vec<_> = bodies.flat_map(|body| &body.statements).collect();
    let mut findings = vec![];
    while let Some(statement) = waiting.pop() {
        let test = match &statement.kind {
            StatementKind::If(test, ..) => Some(*test),
            StatementKind::Loop(parts) => parts.test,
            _ => None,
        };
        let test = test.filter(|_| statement.writing == Writing::Plain);
        test.into_iter().for_each(|test| look_into(tree, test, &mut findings));
        tree.for_each_part(Node::Statement(statement), &mut |part| {
            if let Node::Statement(inner) = part {
                waiting.push(inner);
            }
        });
    }
    findings
}

fn look_into(tree: &Program, condition: ExprId, findings: &mut Vec<Diagnostic>) {
    let array = match tree[condition].kind {
        ExprKind::Unary(Unary::Not, inner) => return look_into(tree, inner, findings),
        ExprKind::And(left, right) | ExprKind::Or(left, right) => {
            return [left, right].into_iter().for_each(|part| look_into(tree, part, findings));
        }
        ExprKind::Compare(Relation::Eq | Relation::Ne, left, right) => {
            let mut orders = [[left, right], [right, left]].into_iter();
            orders.find(|&[_, other]| is_null(tree, other)).and_then(|[it, _]| array(tree, it))
        }
        _ => array(tree, condition),
    };
    findings.extend(array.map(|array| {
        let message = "an array's address is never null, so this test has one outcome";
        Diagnostic::warning("constant-condition", tree[condition].span, message)
            .with_label(tree[array].span, "this is an array, and no pointer")
            .with_help("remove the test, or test the array's first element")
    }));
}

/// The variable or the member that `pointer` is the address of, if that is an array.
fn array(tree: &Program, pointer: ExprId) -> Option<ExprId> {
    let ExprKind::Decay(place) = tree[unconverted(tree, pointer)].kind else { return None };
    match tree[place].kind {
        ExprKind::Object(object) if !tree[object].is_weak && tree[object].name.is_some() => {
            Some(place)
        }
        ExprKind::Member(..) | ExprKind::Index(..) => Some(place),
        _ => None,
    }
}

fn is_null(tree: &Program, value: ExprId) -> bool {
    match tree[unconverted(tree, value)].kind {
        ExprKind::Integer(number) | ExprKind::Address(Base::Absolute, number) => {
            tree[number].is_zero()
        }
        _ => false,
    }
}

fn unconverted(tree: &Program, value: ExprId) -> ExprId {
    match tree[value].kind {
        ExprKind::Convert(inner) => unconverted(tree, inner),
        _ => value,
    }
}
