//! Predicates: the built-in ones, the defined ones and the undefined ones.

use impcheck_domains::Relation;
use petgraph::graph::{DiGraph, NodeIndex};

use super::expression::Type;
use super::{Checker, Place, counted};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::MAX_NESTING;
use crate::syntax::imp::ast::{Call, Expr, ExprKind, Predicate};
use crate::syntax::imp::parser::PredicateDefinition;
use crate::syntax::imp::{INPUT_WORDS, MAX_EXPANSION};

impl Checker<'_> {
    pub(super) fn declare_predicates(&mut self, definitions: &[PredicateDefinition]) {
        for (index, definition) in definitions.iter().enumerate() {
            let name = self.tokens.name(definition.name);
            if self.predicates.insert(name, (index, definition.parameters.len())).is_some() {
                self.error(definition.name, format!("the predicate `{name}` is defined twice"));
            }
        }
    }

    /// Checks the predicates, once all the program's variables are known.
    pub(super) fn define_predicates(
        &mut self,
        definitions: Vec<PredicateDefinition>,
    ) -> Vec<Predicate> {
        self.place = Place::Predicate;
        let predicates: Vec<Predicate> =
            definitions.into_iter().map(|it| self.define(it)).collect();
        if let Err(error) = check_expansion(&predicates, &self.uses) {
            self.report(error);
        }
        predicates
    }

    fn define(&mut self, mut definition: PredicateDefinition) -> Predicate {
        let first = self.usage.len();
        let (mut parameters, mut hidden) = (vec![], vec![]);
        for parameter in &definition.parameters {
            let name = self.tokens.name(parameter.span);
            let var = self.new_variable(name.to_owned());
            let outer = self.scope.variables.insert(name, var);
            if outer.is_some_and(|outer| outer.index() >= first) {
                self.error(parameter.span, format!("two parameters are called `{name}`"));
            }
            parameters.push(var);
            hidden.push((name, outer));
        }
        self.expect(Type::Condition, &mut definition.body);
        for (name, outer) in hidden.into_iter().rev() {
            self.scope.variables.remove(name);
            self.scope.variables.extend(outer.map(|var| (name, var)));
        }
        let name = self.tokens.name(definition.name).to_owned();
        Predicate { name, parameters, body: definition.body, span: definition.span }
    }

    /// The meaning of a call of something built in. A definition takes the name over.
    pub(super) fn built_in(&self, call: &Call, span: Span) -> Option<ExprKind> {
        let compare = |left: &Expr, relation, right: &Expr| {
            ExprKind::Compare(relation, Box::new([left.clone(), right.clone()]))
        };
        Some(match (call.name.as_str(), &call.arguments[..]) {
            (name, _)
                if self.predicates.contains_key(name) || self.procedures.contains_key(name) =>
            {
                return None;
            }
            (name, []) if INPUT_WORDS.contains(&name) => ExprKind::Any(Box::new([None, None])),
            ("le", [left, right]) => compare(left, Relation::Le, right),
            ("lt", [left, right]) => compare(left, Relation::Lt, right),
            ("between", [low, high, value]) if value.is_repeatable() => {
                let sides = [compare(low, Relation::Le, value), compare(value, Relation::Le, high)];
                ExprKind::And(sides.map(|kind| Expr { kind, span }).into())
            }
            _ => return None,
        })
    }

    /// Resolves a call. An undefined name has whatever type is `wanted`.
    pub(super) fn call(&mut self, wanted: Type, call: &mut Call, span: Span) -> Type {
        call.arguments.iter_mut().for_each(|argument| self.expect(Type::Number, argument));
        let (name, given) = (&call.name, call.arguments.len());
        let signature = self.predicates.get(name.as_str()).copied();
        let arity = signature.map(|(_, arity)| arity).or(match name.as_str() {
            "le" | "lt" => Some(2),
            "between" => Some(3),
            _ => None,
        });
        match arity {
            Some(arity) if arity != given => {
                self.error(
                    span,
                    format!("`{name}` takes {}, not {given}", counted(arity, "argument")),
                );
            }
            Some(_) if signature.is_none() => {
                self.error(span, format!("the last argument of `{name}` must be plain arithmetic"));
            }
            Some(_) => call.predicate = signature.map(|(index, _)| index),
            None => {
                self.undefined(name, span, wanted);
                return wanted;
            }
        }
        if self.place != Place::Predicate {
            self.uses.extend(call.predicate.map(|index| (index, span)));
        }
        Type::Condition
    }

    fn undefined(&mut self, name: &str, span: Span, wanted: Type) {
        let help = match wanted {
            Type::Number if self.place == Place::Statement => {
                format!("a procedure is defined as in `fun {name}(x) {{ return x + 1; }}`")
            }
            _ => format!("a predicate is defined as in `predicate {name}(x) := x > 0;`"),
        };
        match self.place {
            Place::Statement if !self.procedures.is_empty() => self.unknown_procedure(name, span),
            Place::Statement | Place::Predicate => {
                self.report(
                    Diagnostic::error("type", span, format!("`{name}` is not defined"))
                        .with_help(help),
                );
            }
            _ if self.undefined.insert(name.to_owned()) => {
                let message =
                    format!("`{name}` is not defined, so annotations that use it are unknown");
                self.program
                    .warnings
                    .push(Diagnostic::note("undefined-predicate", span, message).with_help(help));
            }
            _ => {}
        }
    }
}

/// The extent of an expression in which each call is replaced by the predicate's body.
#[derive(Clone, Copy, Default)]
struct Extent {
    size: usize,
    depth: usize,
}

/// Refuses recursion, and predicates that later stages could not write out in full.
fn check_expansion(predicates: &[Predicate], uses: &[(usize, Span)]) -> Result<(), Diagnostic> {
    let mut calls = DiGraph::<(), ()>::new();
    for _ in predicates {
        calls.add_node(());
    }
    for (caller, predicate) in predicates.iter().enumerate() {
        measure(&predicate.body, &mut |callee| {
            calls.add_edge(NodeIndex::new(callee), NodeIndex::new(caller), ());
            Extent::default()
        });
    }
    let callees_first = petgraph::algo::toposort(&calls, None).map_err(|cycle| {
        let Predicate { name, span, .. } = &predicates[cycle.node_id().index()];
        Diagnostic::error("type", *span, format!("the predicate `{name}` depends on itself"))
    })?;
    let mut extents = vec![Extent::default(); predicates.len()];
    for index in callees_first.into_iter().map(NodeIndex::index) {
        extents[index] = measure(&predicates[index].body, &mut |callee| extents[callee]);
    }
    let mut total = 0_usize;
    for &(index, span) in uses {
        total = total.saturating_add(extents[index].size);
        let message = if extents[index].depth > MAX_NESTING {
            format!("written out, this predicate is nested more than {MAX_NESTING} levels deep")
        } else if total > MAX_EXPANSION {
            format!("written out, the predicates have more than {MAX_EXPANSION} terms")
        } else {
            continue;
        };
        return Err(Diagnostic::error("limit", span, message));
    }
    Ok(())
}

fn measure(expr: &Expr, of_predicate: &mut impl FnMut(usize) -> Extent) -> Extent {
    let mut extent = match &expr.kind {
        ExprKind::Call(call) => call.predicate.map(&mut *of_predicate).unwrap_or_default(),
        _ => Extent::default(),
    };
    for operand in expr.operands() {
        let Extent { size, depth } = measure(operand, of_predicate);
        extent = Extent { size: extent.size.saturating_add(size), depth: extent.depth.max(depth) };
    }
    Extent { size: extent.size.saturating_add(1), depth: extent.depth + 1 }
}
