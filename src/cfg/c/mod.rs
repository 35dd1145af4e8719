//! Types a C syntax tree and lowers it, in one pass.
//!
//! An expression becomes the instructions for its effects and checks, and a [`value::Value`] that
//! has none. That value stays one whole [`impcheck_domains::Expr`] for as long as it can, since a
//! domain learns more from `x + y < n` than from three temporaries.

mod arithmetic;
mod call;
mod character;
mod condition;
mod declaration;
mod entry;
mod expression;
mod float;
mod footprint;
mod foreign;
mod function;
mod initializer;
mod jump;
mod library;
mod loan;
mod order;
mod place;
mod scope;
mod statement;
mod statics;
mod types;
mod unset;
mod value;

use impcheck_domains::{Interval, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Aside, Builder, Choice, FunctionId, Program};
use crate::diagnostic::Diagnostic;
use crate::options::{Language, ReadOptions};
use crate::source::Span;
use crate::syntax::c::ast::{Item, Unit};
use crate::syntax::c::{Symbol, UNSUPPORTED};

const MAX_ERRORS: usize = 20;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

struct Lowering<'a> {
    unit: &'a Unit,
    builder: Builder,
    scopes: scope::Scopes,
    functions: FxHashMap<Symbol, function::Callee>,
    statics: statics::Statics,
    loans: loan::Loans,
    /// About the function that is being lowered.
    frame: function::Frame,
    unset: unset::Tracker,
    effects: order::Log,
    /// Whether an ACSL condition is being lowered, whose arithmetic is unbounded.
    is_in_logic: bool,
    has_main: bool,
    /// Each with the function that it lies in.
    errors: Vec<(FunctionId, Diagnostic)>,
    warnings: Vec<Diagnostic>,
}

/// The program and the warnings about it, or the reasons why it cannot be analyzed.
pub fn lower(
    unit: &Unit,
    options: &ReadOptions,
) -> std::result::Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    let definitions = unit.items.iter().filter_map(|item| match item {
        Item::Function(function) => Some(function),
        Item::Declaration(_) => None,
    });
    let mut lowering = Lowering {
        unit,
        builder: Builder::new(Language::C),
        scopes: scope::Scopes::new(unit.names.spellings().len()),
        functions: FxHashMap::default(),
        statics: statics::Statics::default(),
        loans: loan::Loans::default(),
        frame: function::Frame::default(),
        unset: unset::Tracker::default(),
        effects: order::Log::default(),
        is_in_logic: false,
        has_main: definitions.clone().any(|each| &unit.names[each.name().symbol] == "main"),
        errors: vec![],
        warnings: vec![],
    };
    // All is declared before any body is lowered, since old C calls functions that come later.
    for item in &unit.items {
        lowering.attempt(|this| match item {
            Item::Declaration(declaration) => this.declaration(declaration).map(drop),
            Item::Function(function) => this.declare_definition(function),
        });
    }
    lowering.declare_outside();
    let entry = lowering.builder.new_block();
    lowering.builder.jump(entry);
    for function in definitions.clone() {
        lowering.define(function);
    }
    lowering.define_outside();
    lowering.entry(entry, definitions, options);
    lowering.fill_gaps();
    lowering.finish()
}

fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("type", span, message))
}

impl Lowering<'_> {
    fn finish(self) -> std::result::Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
        let Lowering { builder, mut errors, mut warnings, effects, loans, .. } = self;
        let program = builder.finish();
        if !errors.is_empty() {
            // What is not supported does no harm in a function that nothing calls.
            let called = super::calls::called_from(&program, program.entry);
            errors
                .retain(|(function, error)| error.rule != UNSUPPORTED || called.contains(function));
        }
        if errors.is_empty() {
            warnings.extend(effects.conflicts(&program, &loans));
            return Ok((program, warnings));
        }
        let mut errors: Vec<Diagnostic> = errors.into_iter().map(|(_, error)| error).collect();
        let mut seen = FxHashSet::default();
        errors.sort_by_key(|error| error.span);
        errors.retain(|error| seen.len() < MAX_ERRORS && seen.insert(error.message.clone()));
        Err(errors)
    }

    /// Runs `lower`, and keeps its error for later so that lowering can go on.
    fn attempt<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        let function = self.frame.id.unwrap_or(self.builder.program.entry);
        lower(self).map_err(|error| self.errors.push((function, *error))).ok()
    }

    /// Lowers code that may not run, apart from the current block.
    fn aside<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Aside)> {
        let aside = self.builder.begin_aside();
        let result = self.perhaps(lower);
        let aside = self.builder.end_aside(aside);
        match result {
            Ok(value) => Ok((value, aside)),
            Err(error) => {
                self.builder.discard(aside);
                Err(error)
            }
        }
    }

    /// Lowers code that never runs, for the sake of its type or its constant value.
    fn unevaluated<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let effects = std::mem::take(&mut self.effects);
        let result = self.aside(lower);
        self.effects = effects;
        let (value, aside) = result?;
        self.builder.discard(aside);
        Ok(value)
    }

    /// A variable for a value that passes from one block to another, within a statement.
    fn temporary(&mut self, range: Interval) -> Var {
        let var = self.builder.local(None, range);
        self.frame.temporaries.push(var);
        var
    }

    /// Tells the analysis that it need not carry the temporaries past the first `kept` any further.
    fn forget_temporaries(&mut self, kept: usize) {
        for &var in &self.frame.temporaries[kept..] {
            self.builder.havoc(var, Choice::Dead);
        }
    }
}
