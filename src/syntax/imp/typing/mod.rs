//! Resolves names, and tells numbers from conditions.

mod calls;
mod expression;

use impcheck_domains::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use super::MAX_ERRORS;
use super::ast::{Block, Expr, Name, Predicate, StatementKind};
use super::lexer::Tokens;
use super::parser::Definition;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use expression::Type;

/// What typing adds to a program.
pub struct Typed {
    pub names: Vec<String>,
    pub variable_count: usize,
    pub predicates: Vec<Predicate>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

pub fn check(tokens: &Tokens<'_>, body: &mut Block, definitions: Vec<Definition>) -> Typed {
    let mut checker = Checker {
        tokens,
        names: vec![],
        variables: FxHashMap::default(),
        signatures: FxHashMap::default(),
        place: Place::Statement,
        uses: vec![],
        declared: FxHashSet::default(),
        warnings: vec![],
        errors: vec![],
        notes: FxHashMap::default(),
    };
    checker.declare_predicates(&definitions);
    assume_opening_annotation(body);
    checker.block(body);
    let variable_count = checker.names.len();
    let predicates = checker.define_predicates(definitions);
    let Checker { names, errors, notes, mut warnings, .. } = checker;
    warnings.extend(notes.into_values());
    Typed { names, variable_count, predicates, errors, warnings }
}

struct Checker<'a> {
    tokens: &'a Tokens<'a>,
    names: Vec<String>,
    /// The variables, and the parameters of the predicate that is being checked.
    variables: FxHashMap<&'a str, Var>,
    /// The index of each predicate, and the number of its parameters.
    signatures: FxHashMap<&'a str, (usize, usize)>,
    place: Place,
    /// The uses of predicates by statements and annotations.
    uses: Vec<(usize, Span)>,
    /// The variables that the open blocks have declared.
    declared: FxHashSet<Var>,
    warnings: Vec<Diagnostic>,
    errors: Vec<Diagnostic>,
    /// One for each undefined name.
    notes: FxHashMap<String, Diagnostic>,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Statement,
    Annotation,
    Predicate,
}

fn assume_opening_annotation(program: &mut Block) {
    let Some(first) = program.statements.first_mut() else { return };
    match &mut first.kind {
        StatementKind::Block(inner) => assume_opening_annotation(inner),
        StatementKind::Annotation(claim) => first.kind = StatementKind::Precondition(claim.clone()),
        _ => {}
    }
}

impl<'a> Checker<'a> {
    fn block(&mut self, block: &mut Block) {
        let mut own = vec![];
        for statement in &mut block.statements {
            self.statement(&mut statement.kind);
            if let StatementKind::Declare(all) = &statement.kind {
                own.extend(all.iter().filter_map(|(name, _)| self.declare(*name)));
            }
        }
        own.iter().for_each(|var| _ = self.declared.remove(var));
    }

    /// Gives the variable, unless it is declared already. A block has no scope of its own, so a
    /// second declaration may not mean what its author thinks.
    fn declare(&mut self, Name { var, span }: Name) -> Option<Var> {
        if self.declared.insert(var) {
            return Some(var);
        }
        let message = format!(
            "`{}` is already declared, so this only assigns to it",
            self.names[var.index()]
        );
        let help = "blocks have no scope of their own; choose another name";
        self.warnings.push(Diagnostic::warning("redeclaration", span, message).with_help(help));
        None
    }

    fn statement(&mut self, statement: &mut StatementKind) {
        use StatementKind::*;
        match statement {
            Skip | Break | Continue | Halt | PrintAll => {}
            Assign(name, value) => self.assignment(name, value),
            Declare(all) => all.iter_mut().for_each(|(name, value)| self.assignment(name, value)),
            Havoc(names) => names.iter_mut().for_each(|name| name.var = self.variable(name.span)),
            Print(values) => values.iter_mut().for_each(|value| self.expect(Type::Number, value)),
            Assert(claim) | Assume(claim) => self.expect(Type::Condition, claim),
            Annotation(claim) | Precondition(claim) => self.annotation(claim),
            Block(block) => self.block(block),
            If(it) => {
                self.expect(Type::Condition, &mut it.condition);
                self.block(&mut it.then);
                it.otherwise.iter_mut().for_each(|arm| self.block(arm));
            }
            Loop(it) => {
                self.block(&mut it.init);
                self.expect(Type::Condition, &mut it.condition);
                self.block(&mut it.step);
                it.invariants.iter_mut().for_each(|claim| self.annotation(claim));
                self.block(&mut it.body);
            }
        }
    }

    fn assignment(&mut self, name: &mut Name, value: &mut Expr) {
        name.var = self.variable(name.span);
        self.expect(Type::Number, value);
    }

    fn annotation(&mut self, claim: &mut Expr) {
        self.place = Place::Annotation;
        self.expect(Type::Condition, claim);
        self.place = Place::Statement;
    }

    /// The variable whose name is at `span`.
    fn variable(&mut self, span: Span) -> Var {
        let name = self.tokens.name(span);
        if let Some(&var) = self.variables.get(name) {
            return var;
        }
        if self.place == Place::Predicate {
            self.error(
                span,
                format!("`{name}` is neither a parameter nor a variable of the program"),
            );
        }
        let var = self.new_name(name);
        self.variables.insert(name, var);
        var
    }

    fn new_name(&mut self, name: &str) -> Var {
        self.names.push(name.to_owned());
        Var(self.names.len() as u32 - 1)
    }

    fn error(&mut self, span: Span, message: String) {
        self.report(Diagnostic::error("type", span, message));
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }
}
