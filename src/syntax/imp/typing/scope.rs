//! Variables. The program has one scope, and so has each procedure.

use impcheck_domains::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Place};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::imp::ast::{LoopForm, Name};
use crate::syntax::imp::{Dialect, unsupported};

#[derive(Default)]
pub struct Scope<'a> {
    /// The variables, and the parameters of the predicate that is being checked.
    pub variables: FxHashMap<&'a str, Var>,
    pub arrays: FxHashMap<&'a str, usize>,
    /// The variables of the open quantifiers.
    pub bound: Vec<Var>,
    /// The variables that the open blocks have declared with a value.
    pub declared: FxHashSet<Var>,
    /// The name of the procedure, which may be `main`.
    pub procedure: Option<&'a str>,
    /// Whether this is the program's scope.
    pub is_outermost: bool,
    pub parameters: Vec<Var>,
    pub results: Vec<Var>,
    pub entry_values: Vec<(Var, Var)>,
    /// The open loops, outermost first.
    pub loops: Vec<LoopForm>,
}

/// What the text does with a variable.
#[derive(Default)]
pub struct Usage {
    /// The [`Checker::clock`] after its last assignment; 0 if it has none.
    pub assigned_at: usize,
    pub is_declared: bool,
    pub is_in_annotation: bool,
    pub first_use: Span,
    pub uses: usize,
    /// How many of those are in quotation marks.
    pub quoted_uses: usize,
}

impl Usage {
    pub fn is_only_read(&self) -> bool {
        self.assigned_at == 0 && !self.is_declared
    }
}

impl<'a> Checker<'a> {
    /// The variable whose name is at `span`.
    pub(super) fn variable(&mut self, span: Span) -> Var {
        let name = self.tokens.name(span);
        let var = self.scope.variables.get(name).copied().unwrap_or_else(|| {
            self.check_new_name(name, span);
            self.add(name, span)
        });
        let usage = &mut self.usage[var.index()];
        usage.is_in_annotation |= self.place != Place::Statement;
        usage.uses += 1;
        usage.quoted_uses += usize::from(name != self.tokens.slice(span));
        var
    }

    /// Outside TIP, the first use of a name in a statement or an annotation declares it.
    fn check_new_name(&mut self, name: &str, span: Span) {
        if self.scope.arrays.contains_key(name) {
            let error = Diagnostic::error(
                "type",
                span,
                format!("`{name}` is an array, and needs an index"),
            );
            self.report(error.with_help("only its elements can be read, assigned or passed"));
        } else if self.procedures.contains_key(name) && self.tokens.dialect == Dialect::Tip {
            self.report(unsupported::refusal(span, "function values"));
        } else if self.place == Place::Predicate && self.program.procedures.is_empty() {
            self.error(
                span,
                format!("`{name}` is neither a parameter nor a variable of the program"),
            );
        } else if self.place == Place::Predicate {
            self.error(span, format!("`{name}` is not a parameter, and beside procedures a predicate sees no variable"));
        } else if self.tokens.dialect == Dialect::Tip && name != "input" {
            let error = Diagnostic::error("type", span, format!("`{name}` is not declared"));
            self.report(error.with_help(format!(
                "in TIP, each function declares its own variables: `var {name};`"
            )));
        }
    }

    /// Resolves a name that is assigned.
    pub(super) fn target(&mut self, name: &mut Name) {
        name.var = self.variable(name.span);
        self.clock += 1;
        self.usage[name.var.index()].assigned_at = self.clock;
    }

    /// Declares a parameter, a result, or a variable with no value.
    pub(super) fn declare(&mut self, span: Span) -> Var {
        let name = self.tokens.name(span);
        if self.scope.variables.contains_key(name) {
            self.error(span, format!("`{name}` is declared twice"));
        }
        self.declared_variable(name, span)
    }

    /// The variable of this name, which is declared if it is new.
    pub(super) fn declared_variable(&mut self, name: &'a str, span: Span) -> Var {
        let var = self.scope.variables.get(name).copied().unwrap_or_else(|| self.add(name, span));
        self.usage[var.index()].is_declared = true;
        var
    }

    fn add(&mut self, name: &'a str, span: Span) -> Var {
        let var = self.new_variable(name.to_owned());
        self.usage[var.index()] = Usage { first_use: span, ..Usage::default() };
        self.scope.variables.insert(name, var);
        var
    }

    /// A variable that no name refers to yet.
    pub(super) fn new_variable(&mut self, name: String) -> Var {
        self.program.names.push(name);
        self.usage.push(Usage { is_declared: true, ..Usage::default() });
        Var(self.usage.len() as u32 - 1)
    }

    /// The variable that keeps the first value of a parameter.
    pub(super) fn entry_value(&mut self, parameter: Var) -> Var {
        if let Some(&(_, old)) = self.scope.entry_values.iter().find(|it| it.0 == parameter) {
            return old;
        }
        let old = self.new_variable(format!("old({})", self.program.names[parameter.index()]));
        self.scope.entry_values.push((parameter, old));
        old
    }
}
