//! Names that are not meant as variables: `input` and its kin, and text to print.

use impcheck_domains::Var;
use rustc_hash::FxHashMap;

use super::Checker;
use super::expression::Type;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::imp::ast::{Expr, ExprKind};
use crate::syntax::imp::{Dialect, INPUT_WORDS, is_from_coq, is_keyword};

impl Checker<'_> {
    /// Whether nothing so far shows that a word such as `input` is a variable.
    pub(super) fn may_be_input_word(&self, var: Var) -> bool {
        let (name, usage) = (self.program.names[var.index()].as_str(), &self.usage[var.index()]);
        INPUT_WORDS.contains(&name)
            && usage.is_only_read()
            && !usage.is_in_annotation
            && usage.quoted_uses == 0
            && !self.options.input_ranges.contains_key(name)
            && self.pinned_input_words.as_ref().is_none_or(|words| words.contains(&name))
    }

    /// Lets each use of such a word read a number. All else has been checked.
    pub(super) fn resolve_input_words(&mut self) {
        let variables = (0..self.program.variable_count as u32).map(Var);
        let mut uses: FxHashMap<Var, Vec<Span>> =
            variables.filter(|&var| self.may_be_input_word(var)).map(|var| (var, vec![])).collect();
        if uses.is_empty() {
            return;
        }
        let procedures = self.program.procedures.iter_mut().map(|it| &mut it.body);
        for body in procedures.chain([&mut self.program.body]) {
            body.for_each_expr(&mut |expr| {
                if let ExprKind::Var(var) = expr.kind
                    && let Some(spans) = uses.get_mut(&var)
                {
                    spans.push(expr.span);
                    expr.kind = ExprKind::Any(Box::new([None, None]));
                }
            });
        }
        self.program.hidden.extend(uses.keys());
        self.program.hidden.sort_unstable();
        self.program.input_words = uses.into_iter().collect();
        self.program.input_words.sort_unstable_by_key(|(var, _)| *var);
    }

    pub(super) fn printed(&mut self, value: &mut Expr) {
        self.expect(Type::Number, value);
        if let ExprKind::Var(var) = value.kind
            && self.tokens.name(value.span) != self.tokens.slice(value.span)
        {
            self.printed_quotes.push((var, value.span));
        }
    }

    /// Refuses `print("total")`, unless the file shows that it writes that variable so.
    pub(super) fn refuse_strings(&mut self) {
        if self.printed_quotes.is_empty()
            || self.pinned_input_words.is_some()
            || is_from_coq(self.tokens)
        {
            return;
        }
        let mut printed = FxHashMap::<Var, usize>::default();
        self.printed_quotes.iter().for_each(|(var, _)| *printed.entry(*var).or_default() += 1);
        for (var, span) in std::mem::take(&mut self.printed_quotes) {
            let (name, usage) = (&self.program.names[var.index()], &self.usage[var.index()]);
            let needs_quotes = is_keyword(name, Dialect::Core) && usage.uses > printed[&var];
            if usage.quoted_uses == printed[&var] && !needs_quotes {
                let help = format!(
                    "only numbers can be printed; for a variable, write `{name}` with no quotation marks"
                );
                self.report(
                    Diagnostic::error("unsupported", span, "strings are not supported")
                        .with_help(help),
                );
            }
        }
    }
}
