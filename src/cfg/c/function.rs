//! The declarations and definitions of functions.

use std::rc::Rc;

use impcheck_domains::{Cond, IntType, Relation, Var};
use rustc_hash::FxHashSet;

use super::jump::Jumps;
use super::loan::Loan;
use super::place::Place;
use super::scope::Binding;
use super::types::{Qualified, Signature, Type};
use super::value::Value;
use super::{Lowering, Result, error, library};
use crate::cfg::{CheckKind, Choice, Exit, FunctionId, Mark, StatementId};
use crate::source::Span;
use crate::syntax::c::ast::{Derivation, ExprId, Function, Name, TypeName};

#[derive(Clone)]
pub struct Callee {
    pub signature: Rc<Signature>,
    /// `None` if it has no body, or one that does not count.
    pub id: Option<FunctionId>,
    pub never_returns: bool,
}

/// What is known about the function that is being lowered.
#[derive(Default)]
pub struct Frame {
    /// `None` outside all functions.
    pub id: Option<FunctionId>,
    result: Option<(Var, IntType)>,
    is_main: bool,
    pub jumps: Jumps,
    /// Those of the statements that are being lowered.
    pub temporaries: Vec<Var>,
    /// The innermost statement that the user sees.
    pub statement: Option<StatementId>,
    /// That statement and its expression, if it has nothing else.
    pub lone_call: Option<(StatementId, Span)>,
    /// Whether the statements being lowered lie inside an expression.
    pub is_in_expression: bool,
    /// The positions in `argv` that have been read as numbers.
    pub parsed_arguments: FxHashSet<i64>,
}

impl Lowering<'_> {
    pub(super) fn declare_function(
        &mut self,
        name: Name,
        signature: Rc<Signature>,
        never_returns: bool,
    ) {
        self.scopes.bind(name.symbol, Binding::Function);
        let new = Callee { signature: Rc::clone(&signature), id: None, never_returns };
        let callee = self.functions.entry(name.symbol).or_insert(new);
        callee.never_returns |= never_returns;
        if callee.id.is_none() && !signature.parameters.is_empty() {
            callee.signature = signature;
        }
    }

    pub(super) fn declare_definition(&mut self, function: &Function) -> Result<()> {
        let (name, base) = (function.name(), self.base_type(&function.specifiers)?);
        let spelling = &self.unit.names[name.symbol];
        let Type::Function(signature) = self.derive(base, &function.declarator)?.ty else {
            unreachable!("a definition declares a function");
        };
        if self.functions.get(&name.symbol).is_some_and(|earlier| earlier.id.is_some()) {
            return Err(error(name.span, format!("`{spelling}` is defined twice")));
        }
        let counts = !library::function(spelling).is_some_and(|known| known.0.overrides_body());
        let id = counts.then(|| self.builder.declare_function(spelling, Some(name.span)));
        self.scopes.bind(name.symbol, Binding::Function);
        self.functions.insert(name.symbol, Callee { signature, id, never_returns: false });
        Ok(())
    }

    /// What is known of `function`, if its body counts.
    pub(super) fn defined(&self, function: &Function) -> Option<(FunctionId, Rc<Signature>)> {
        let (name, callee) = (function.name(), self.functions.get(&function.name().symbol)?);
        let id = callee.id.filter(|&id| self.builder.program[id].name_span == Some(name.span))?;
        Some((id, Rc::clone(&callee.signature)))
    }

    pub(super) fn define(&mut self, function: &Function) {
        let Some((id, signature)) = self.defined(function) else { return };

        self.builder.begin_function(id);
        let is_main = self.builder.program[id].name == "main";
        self.frame = Frame { id: Some(id), is_main, ..Frame::default() };
        self.frame.jumps.has_labels = function.has_labels;
        if let Type::Integer(ty) = signature.result {
            let var = self.builder.local(None, ty.range());
            (self.frame.result, self.builder.program[id].results) = (Some((var, ty)), vec![var]);
        }
        self.scoped(|this| {
            for (position, (parameter, declared)) in
                function.parameters().iter().zip(&signature.parameters).enumerate()
            {
                this.parameter(Loan(id, position), parameter.declarator.name, declared);
            }
            for parameter in function.parameters() {
                this.attempt(|this| this.check_lengths(parameter));
            }
            for statement in &function.body {
                if !this.frame.jumps.has_any() {
                    this.unset.before_jumps = this.unset.now();
                }
                this.statement(statement);
            }
            if is_main {
                let program = &mut this.builder.program;
                let is_outermost = |var: &Var| {
                    program.name(*var).is_some() && program[*var].scope.end.0 == u32::MAX
                };
                let outermost: Vec<Var> =
                    program[id].locals.iter().copied().filter(is_outermost).collect();
                program.final_vars.extend(outermost);
            }
        });
        if self.builder.is_open() {
            self.return_without_value();
        }
        self.connect_gotos();
        self.frame = Frame::default();
    }

    fn parameter(
        &mut self,
        loan @ Loan(function, _): Loan,
        name: Option<Name>,
        declared: &Qualified,
    ) {
        let spelling =
            name.map(|name| &self.unit.names[name.symbol]).filter(|_| !declared.is_volatile);
        let binding = match declared.ty {
            Type::Integer(ty) => {
                let var = self.builder.local(spelling, ty.range());
                self.builder.program[function].parameters.push(var);
                self.frame.jumps.declare(Place::Variable(var, ty));
                let place = if declared.is_volatile {
                    Place::Untracked(Type::Integer(ty))
                } else {
                    Place::Variable(var, ty)
                };
                Binding::Object(place)
            }
            Type::Pointer if self.frame.is_main => {
                Binding::Object(Place::Value(Value::Arguments(2)))
            }
            Type::Array(ref ty) => Binding::Object(self.borrow(loan, ty)),
            Type::Unsupported(features) => Binding::Refused(features),
            ref other => Binding::Object(Place::Untracked(other.clone())),
        };
        if let Some(name) = name {
            self.scopes.bind(name.symbol, binding);
        }
    }

    /// Evaluates the lengths in `int a[n][m]` on entry. The first says nothing about the array; the
    /// others must be those of the array that was passed.
    fn check_lengths(&mut self, parameter: &TypeName) -> Result<()> {
        let array = match parameter.declarator.name.and_then(|name| self.scopes.find(name.symbol)) {
            Some(Binding::Object(Place::Value(Value::Array(part)))) => Some(Rc::clone(part)),
            _ => None,
        };
        for (level, derivation) in parameter.declarator.derivations.iter().enumerate() {
            let Derivation::Array(Some(id)) = *derivation else { continue };
            let (stated, span) = (self.number(id)?.expr, self.unit[id].span);
            if let Some(part) = array.as_ref().filter(|_| level > 0)
                && let Some(passed) =
                    part.ty.lengths.get(level).filter(|it| it.as_const().is_none())
            {
                self.insist_on_array(part, span);
                let agrees = Cond::compare(stated, Relation::Eq, passed.clone());
                self.check(CheckKind::Index, span, span, agrees);
            }
        }
        self.effects.end_expression();
        Ok(())
    }

    pub(super) fn return_statement(&mut self, value: Option<ExprId>, span: Span) -> Result<()> {
        match (value, self.frame.result) {
            (Some(value), Some((var, ty))) => {
                let value = self.value(value)?;
                self.write(Place::Variable(var, ty), value, span)?;
                self.leave();
            }
            (Some(value), None) => {
                let value = self.value(value)?;
                self.give_away(&value, span)?;
                self.leave();
            }
            (None, _) => self.return_without_value(),
        }
        Ok(())
    }

    /// The caller must not use the result, except that of `main`.
    fn return_without_value(&mut self) {
        match self.frame.result {
            Some((var, _)) if self.frame.is_main => self.builder.assign(var, 0.into()),
            Some((var, _)) => self.builder.havoc(var, Choice::Unset),
            None => {}
        }
        self.leave();
    }

    /// The end is marked inside `main`, where its locals still have their values.
    fn leave(&mut self) {
        if self.frame.is_main {
            self.builder.mark(Mark::End);
        }
        self.builder.stop(Exit::Return);
    }
}
