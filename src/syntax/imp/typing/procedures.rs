//! Procedures, and the calls of them.

use impcheck_domains::Var;
use rustc_hash::FxHashSet;

use super::expression::Type;
use super::scope::Scope;
use super::{Checker, Place, counted};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::imp::ast::{Expr, ExprKind, Name, Procedure, ProcedureCall, StatementKind};
use crate::syntax::imp::parser::{Clause, ClauseKind, ProcedureDefinition, UNRESOLVED};
use crate::syntax::imp::{Dialect, MAX_ERRORS, unsupported};

/// The names for a result that `return e` gives. The first that the procedure does not use is taken.
const RESULT_NAMES: [&str; 4] = ["result", "result'", "result''", "result'return"];

/// The index of a `main` whose body is simply that of the program.
pub const PLAIN_MAIN: usize = usize::MAX;

/// What a caller must know of a procedure.
#[derive(Clone, Copy)]
pub struct Signature {
    pub index: usize,
    pub name: Span,
    pub parameters: usize,
    pub results: usize,
    pub lists_results: bool,
}

/// A procedure, with what the parser has put aside from inside it.
pub struct Definition {
    pub text: ProcedureDefinition,
    pub declared: Vec<Span>,
    pub clauses: Vec<Clause>,
    /// The name of a result that only `return e` speaks of.
    pub unnamed_result: Option<&'static str>,
}

impl<'a> Checker<'a> {
    pub(super) fn unnamed_result(
        &self,
        text: &ProcedureDefinition,
        declared: &[Span],
    ) -> Option<&'static str> {
        let name = |span: &Span| self.tokens.name(*span);
        let mut taken: FxHashSet<&str> = text.parameters.iter().chain(declared).map(name).collect();
        let mut returns_value = false;
        text.body.for_each_statement(&mut |statement| {
            returns_value |= matches!(statement.kind, StatementKind::Return(Some(_)));
            taken.extend(statement.targets().iter().map(|target| name(&target.span)));
        });
        let free = RESULT_NAMES.into_iter().find(|it| !taken.contains(it));
        (returns_value && text.results.is_empty()).then(|| free.unwrap_or(RESULT_NAMES[3]))
    }

    pub(super) fn declare_procedure(&mut self, index: usize, definition: &Definition) {
        let text = &definition.text;
        let signature = Signature {
            index,
            name: text.name,
            parameters: text.parameters.len(),
            results: text.results.len() + usize::from(definition.unnamed_result.is_some()),
            lists_results: text.lists_results,
        };
        let name = self.tokens.name(text.name);
        if self.procedures.insert(name, signature).is_some() || self.predicates.contains_key(name) {
            self.error(text.name, format!("`{name}` is defined twice"));
        }
    }

    /// Whether there is any, besides a `main` that has neither parameters nor results.
    pub(super) fn has_procedures(&self) -> bool {
        self.procedures.values().any(|it| it.index != PLAIN_MAIN || it.parameters + it.results > 0)
    }

    /// Starts the scope of a procedure.
    pub(super) fn enter(&mut self, definition: &Definition, is_outermost: bool) {
        let text = &definition.text;
        self.scope = Scope {
            procedure: Some(self.tokens.name(text.name)),
            is_outermost,
            ..Scope::default()
        };
        self.scope.parameters = text.parameters.iter().map(|&name| self.declare(name)).collect();
        self.scope.results = text.results.iter().map(|&name| self.declare(name)).collect();
        definition.declared.iter().for_each(|&name| _ = self.declare(name));
        if let Some(name) = definition.unnamed_result {
            let result = self.new_variable(name.to_owned());
            self.scope.variables.insert(name, result);
            self.scope.results.push(result);
        }
    }

    pub(super) fn procedure(&mut self, definition: Definition) -> Procedure {
        let (first, first_array) = (self.usage.len() as u32, self.program.arrays.len());
        self.enter(&definition, false);
        let ProcedureDefinition { name, mut body, span, .. } = definition.text;
        self.block(&mut body);
        self.warn_of_foreign_names(first);
        let (mut requires, mut ensures, mut variant) = (vec![], vec![], vec![]);
        for Clause { kind, mut claim } in definition.clauses {
            let (check, place, all): (fn(&mut Self, Place, &mut Expr), _, _) = match kind {
                ClauseKind::Precondition => (Self::claim, Place::Precondition, &mut requires),
                ClauseKind::Postcondition => (Self::claim, Place::Postcondition, &mut ensures),
                ClauseKind::Variant => (Self::variant, Place::Precondition, &mut variant),
            };
            check(self, place, &mut claim);
            if claim.contains(&|kind| matches!(kind, ExprKind::Any(_))) {
                self.error(claim.span, "a contract cannot make an arbitrary choice");
            }
            all.push(claim);
        }
        let Scope { parameters, results, entry_values, .. } = std::mem::take(&mut self.scope);
        Procedure {
            name: self.tokens.name(name).to_owned(),
            name_span: name,
            span,
            parameters,
            results,
            variables: first..self.usage.len() as u32,
            arrays: first_array..self.program.arrays.len(),
            entry_values,
            requires,
            ensures,
            variant,
            body,
        }
    }

    /// A name that a procedure only reads is likely meant to be its caller's.
    fn warn_of_foreign_names(&mut self, first: u32) {
        for var in (first..self.usage.len() as u32).map(Var) {
            let usage = &self.usage[var.index()];
            if usage.is_only_read() && !self.may_be_input_word(var) {
                let (name, procedure) =
                    (&self.program.names[var.index()], self.scope.procedure.unwrap_or_default());
                let message = format!("`{procedure}` reads `{name}`, and never sets it");
                let warning = Diagnostic::warning("unset-variable", usage.first_use, message)
                    .with_help(
                        "a procedure's variables are its own: pass the value as an argument",
                    );
                self.program.warnings.push(warning);
            }
        }
    }

    /// The variable that the name at `span` means in a contract, where a parameter is its argument.
    pub(super) fn variable_in_contract(&mut self, span: Span) -> Var {
        let (name, is_postcondition) = (self.tokens.name(span), self.place == Place::Postcondition);
        if let Some(&var) =
            self.scope.variables.get(name).filter(|var| self.scope.bound.contains(var))
        {
            return var;
        }
        let is_listed =
            |var: &Var| self.scope.parameters.contains(var) || self.scope.results.contains(var);
        let listed = self.scope.variables.get(name).copied().filter(is_listed);
        let listed = listed.or(match self.scope.results[..] {
            [only] if name == RESULT_NAMES[0] => Some(only),
            _ => None,
        });
        match listed {
            Some(var) if !self.scope.parameters.contains(&var) && is_postcondition => var,
            Some(var) if self.scope.parameters.contains(&var) => {
                let has_changed = is_postcondition && self.usage[var.index()].assigned_at > 0;
                if has_changed { self.entry_value(var) } else { var }
            }
            _ => {
                self.error(span, match is_postcondition {
                    true => format!("a postcondition speaks of parameters and results, and `{name}` is neither"),
                    false => format!("a precondition speaks of parameters, and `{name}` is not one"),
                });
                UNRESOLVED
            }
        }
    }

    /// The variable that `old(x)` stands for, if these are its arguments in a procedure.
    pub(super) fn old(&mut self, arguments: &[Expr]) -> Option<Var> {
        let [Expr { kind: ExprKind::Var(_), span }] = arguments else { return None };
        let var = *self.scope.variables.get(self.tokens.name(*span))?;
        let is_allowed = !self.scope.is_outermost && self.scope.parameters.contains(&var);
        match self.place {
            Place::Annotation | Place::Postcondition if is_allowed => Some(self.entry_value(var)),
            Place::Precondition if is_allowed => Some(var),
            _ => None,
        }
    }

    pub(super) fn call_statement(&mut self, targets: &mut Vec<Name>, call: &mut ProcedureCall) {
        let name = self.tokens.name(self.tokens.list[self.tokens.index_at(call.span.start)].span);
        let Some(&signature) = self.procedures.get(name) else {
            return self.unknown_procedure(name, call.span);
        };
        let mut listed = 0;
        if signature.lists_results && targets.is_empty() {
            listed = signature.results;
            if call.arguments.len() == signature.parameters + listed {
                *targets = self.result_arguments(call.arguments.split_off(signature.parameters));
                listed = 0;
            }
        }
        self.arguments(
            name,
            Signature { parameters: signature.parameters + listed, ..signature },
            call,
        );
        if !targets.is_empty() {
            self.expect_results(name, signature, targets.len(), call.span);
        }
        let mut assigned = FxHashSet::default();
        for target in targets {
            self.target(target);
            if !assigned.insert(target.var) {
                self.error(
                    target.span,
                    format!("`{}` cannot take two results", self.tokens.name(target.span)),
                );
            }
        }
    }

    /// The arguments for Nielson's `res` parameters.
    fn result_arguments(&mut self, arguments: Vec<Expr>) -> Vec<Name> {
        for other in arguments.iter().filter(|it| !matches!(it.kind, ExprKind::Var(_))) {
            self.error(other.span, "the argument for a `res` parameter must be a variable");
        }
        arguments.iter().map(|it| Name { var: UNRESOLVED, span: it.span }).collect()
    }

    /// Resolves a call in an expression, if it is of a procedure.
    pub(super) fn call_expression(&mut self, expr: &mut Expr) -> Option<Type> {
        let ExprKind::Call(written) = &mut expr.kind else { return None };
        let (&name, &signature) = self.procedures.get_key_value(written.name.as_str())?;
        let arguments = std::mem::take(&mut written.arguments);
        let mut call =
            ProcedureCall { procedure: 0, arguments, span: expr.span, is_entry: false, nesting: 0 };
        self.arguments(name, signature, &mut call);
        self.expect_results(name, signature, 1, expr.span);
        if self.place != Place::Statement {
            self.error(
                expr.span,
                format!("`{name}` is a procedure, which only a statement can call"),
            );
        }
        expr.kind = ExprKind::ProcedureCall(Box::new(call));
        Some(Type::Number)
    }

    fn arguments(&mut self, name: &str, signature: Signature, call: &mut ProcedureCall) {
        (call.procedure, call.nesting) = (signature.index, self.nesting);
        call.arguments.iter_mut().for_each(|argument| self.expect(Type::Number, argument));
        let given = call.arguments.len();
        if given != signature.parameters {
            let message = format!(
                "`{name}` takes {}, not {given}",
                counted(signature.parameters, "argument")
            );
            self.report_call(call.span, signature, message);
        }
    }

    fn expect_results(&mut self, name: &str, signature: Signature, wanted: usize, span: Span) {
        if signature.results != wanted {
            let message =
                format!("`{name}` has {}, not {wanted}", counted(signature.results, "result"));
            self.report_call(span, signature, message);
        }
    }

    fn report_call(&mut self, span: Span, callee: Signature, message: String) {
        let error = Diagnostic::error("type", span, message).with_label(span, "in this call");
        self.report(error.with_label(callee.name, "it is defined here"));
    }

    pub(super) fn unknown_procedure(&mut self, name: &str, span: Span) {
        if self.tokens.dialect == Dialect::Tip && self.scope.variables.contains_key(name) {
            return self.report(unsupported::refusal(span, "function values"));
        }
        if self.errors.len() >= MAX_ERRORS {
            return;
        }
        let error = Diagnostic::error("type", span, format!("there is no procedure `{name}`"));
        let distance = |other: &&str| strsim::damerau_levenshtein(name, other);
        let close =
            self.procedures.keys().copied().filter(|other| distance(other) <= name.len() / 3 + 1);
        self.report(match close.min_by_key(|other| (distance(other), *other)) {
            Some(other) => error.with_help(format!("did you mean `{other}`?")),
            None => error,
        });
    }
}
