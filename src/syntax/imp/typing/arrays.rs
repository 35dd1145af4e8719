//! Arrays, and the quantifiers that speak of them.

use super::expression::Type;
use super::{Checker, Place};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::imp::ast::{Array, Element, Expr, ExprKind, Quantified};

impl Checker<'_> {
    /// The first use of an array in a scope declares it.
    pub(super) fn element(&mut self, element: &mut Element) {
        let span = self.tokens.list[self.tokens.index_at(element.span.start)].span;
        let name = self.tokens.name(span);
        element.array = self.scope.arrays.get(name).copied().unwrap_or_else(|| {
            if self.scope.variables.contains_key(name) {
                self.error(span, format!("`{name}` is a number here, and no array"));
            } else if self.place == Place::Predicate {
                self.error(span, format!("`{name}` is no array that a predicate can see"));
            }
            self.scope.arrays.insert(name, self.program.arrays.len());
            self.program.arrays.push(Array { name: name.to_owned(), span });
            self.program.arrays.len() - 1
        });
        if matches!(self.place, Place::Precondition | Place::Postcondition) {
            self.error(
                span,
                format!("a contract speaks of parameters and results, and `{name}` is an array"),
            );
        }
        self.expect(Type::Number, &mut element.index);
    }

    pub(super) fn store(&mut self, element: &mut Element, value: &mut Expr) {
        self.element(element);
        self.expect(Type::Number, value);
        let reads_itself =
            matches!(&value.kind, ExprKind::Arithmetic(_, sides) if sides[0].span == element.span);
        if reads_itself && !element.index.is_repeatable() {
            self.error(
                element.index.span,
                "this index would be evaluated twice; give it a variable first",
            );
        }
    }

    pub(super) fn quantified(&mut self, it: &mut Quantified, span: Span) {
        let name = self.tokens.name(it.variable.span);
        it.variable.var = self.new_variable(name.to_owned());
        self.program.hidden.push(it.variable.var);
        self.program.first_quantifier.get_or_insert(span);
        let outer = self.scope.variables.insert(name, it.variable.var);
        self.scope.bound.push(it.variable.var);
        self.expect(Type::Condition, &mut it.body);
        self.scope.bound.pop();
        self.scope.variables.remove(name);
        self.scope.variables.extend(outer.map(|var| (name, var)));
        if it.bounds().is_none() {
            let help = format!(
                "write `forall {name}. a <= {name} < b -> P`, or `exists {name}. a <= {name} < b and P`"
            );
            self.report(
                Diagnostic::error(
                    "type",
                    span,
                    format!("`{name}` needs a lower and an upper bound"),
                )
                .with_help(help),
            );
        }
    }
}
