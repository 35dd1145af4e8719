//! The parts of a file, and which of them is the program: its statements, its `main`, or else a
//! call of any procedure.

use impcheck_domains::Var;

use super::procedures::{Definition, PLAIN_MAIN};
use super::{Checker, Place};
use crate::source::Span;
use crate::syntax::imp::ast::{
    Block, EntryPoint, Expr, ExprKind, Name, ProcedureCall, Statement, StatementKind,
};
use crate::syntax::imp::parser::{Clause, ClauseKind, Parsed};
use crate::syntax::imp::token::Kind;

const MAIN: &str = "main";

impl Checker<'_> {
    pub(super) fn file(&mut self, mut parsed: Parsed) {
        self.declare_predicates(&parsed.predicates);
        let statements = self.check_layout(&parsed);
        let mut definitions = self.definitions(&mut parsed);
        let main = definitions.iter().position(|it| self.tokens.name(it.text.name) == MAIN);
        let is_main_called = main.is_some() && self.calls_main();
        if let (Some(span), Some(_), false) = (statements, main, is_main_called) {
            self.error(
                span,
                "`main` is the program, so no statement can stand outside a procedure",
            );
        }
        // Unless it needs to be called, the body of `main` is simply that of the program.
        let has_postcondition =
            |it: &Definition| it.clauses.iter().any(|it| it.kind == ClauseKind::Postcondition);
        let plain_main = main.filter(|&at| !is_main_called && !has_postcondition(&definitions[at]));
        let is_early = |it: &Definition| statements.is_none_or(|span| it.text.span < span);
        self.program.procedures_before_body =
            plain_main.unwrap_or(definitions.partition_point(is_early));
        let plain_main = plain_main.map(|at| definitions.remove(at));
        definitions.iter().enumerate().for_each(|(index, it)| self.declare_procedure(index, it));

        self.scope.is_outermost = true;
        let has_body = statements.is_some() || definitions.is_empty() || plain_main.is_some();
        if !has_body || plain_main.is_some() {
            self.refuse_strays(&parsed);
        }
        if let Some(main) = plain_main {
            self.declare_procedure(PLAIN_MAIN, &main);
            self.enter(&main, true);
            self.body(main.text.body, main.clauses);
        } else if has_body {
            parsed.declared.iter().for_each(|&name| _ = self.declare(name));
            self.body(parsed.body, parsed.clauses);
        } else {
            let entries =
                definitions.iter().enumerate().filter(|(at, _)| main.is_none_or(|it| it == *at));
            self.program.entry_points = entries.map(|(at, it)| self.entry_point(at, it)).collect();
        }
        let outermost = std::mem::take(&mut self.scope);
        self.program.procedures = definitions.into_iter().map(|it| self.procedure(it)).collect();
        self.program.variable_count = self.usage.len();
        if self.program.procedures.is_empty() {
            (self.scope.variables, self.scope.arrays) = (outermost.variables, outermost.arrays);
        }
        self.program.predicates = self.define_predicates(parsed.predicates);
        (self.program.parameters, self.program.results) = (outermost.parameters, outermost.results);
        self.resolve_input_words();
        self.refuse_strings();
        let range = |var: Var| {
            Some((var, self.options.input_ranges.get(&self.program.names[var.index()])?.clone()))
        };
        self.program.input_ranges = self.program.variables().filter_map(range).collect();
    }

    /// Checks that procedures and contracts stand apart from statements. Gives the span of the
    /// program's own statements, if it has any.
    fn check_layout(&mut self, parsed: &Parsed) -> Option<Span> {
        if parsed.procedures.is_empty() && parsed.clauses.is_empty() {
            return None;
        }
        let mut own: Option<Span> = None;
        for body in parsed.procedures.iter().map(|it| &it.body).chain([&parsed.body]) {
            let is_own = std::ptr::eq(body, &parsed.body);
            body.for_each_statement(&mut |statement| {
                if is_own && does_something(statement) {
                    own = Some(own.map_or(statement.span, |span| span.to(statement.span)));
                }
                let next = parsed.clauses.partition_point(|it| it.claim.span < statement.span);
                if let Some(Clause { claim, .. }) = parsed.clauses.get(next)
                    && statement.span.contains(claim.span)
                    && matches!(statement.kind, StatementKind::If(_) | StatementKind::Loop(_))
                {
                    self.error(claim.span, "a contract cannot stand in a branch or a loop");
                }
            });
        }
        // The parser gives an inner procedure just before the one around it.
        for (index, procedure) in parsed.procedures.iter().enumerate() {
            if parsed
                .procedures
                .get(index + 1)
                .is_some_and(|next| next.span.contains(procedure.span))
            {
                self.error(procedure.name, "a procedure cannot stand in another");
            } else if own.is_some_and(|own| own.contains(procedure.span)) {
                self.error(
                    procedure.name,
                    "a procedure must stand before or after all the program's statements",
                );
            }
        }
        own
    }

    /// Takes the procedures out of `parsed`, each with the declarations and clauses inside it.
    fn definitions(&self, parsed: &mut Parsed) -> Vec<Definition> {
        let texts = std::mem::take(&mut parsed.procedures).into_iter();
        let mut all: Vec<Definition> = texts
            .map(|text| Definition {
                text,
                declared: vec![],
                clauses: vec![],
                unnamed_result: None,
            })
            .collect();
        all.sort_by_key(|it| it.text.span);
        let owner = |all: &[Definition], span: Span| {
            let last = all.partition_point(|it| it.text.span.start <= span.start).checked_sub(1);
            last.filter(|&at| all[at].text.span.contains(span))
        };
        for name in std::mem::take(&mut parsed.declared) {
            owner(&all, name).map_or(&mut parsed.declared, |at| &mut all[at].declared).push(name);
        }
        for clause in std::mem::take(&mut parsed.clauses) {
            owner(&all, clause.claim.span)
                .map_or(&mut parsed.clauses, |at| &mut all[at].clauses)
                .push(clause);
        }
        all.iter_mut()
            .for_each(|it| it.unnamed_result = self.unnamed_result(&it.text, &it.declared));
        all
    }

    fn calls_main(&self) -> bool {
        (0..self.tokens.list.len()).any(|index| {
            self.tokens.spelling(index) == MAIN
                && (self.tokens.kind(index) == Kind::Callee
                    || self.tokens.kind_before(index) == Kind::Call)
        })
    }

    /// Where the program has no statements of its own, a claim outside a procedure would be lost.
    fn refuse_strays(&mut self, parsed: &Parsed) {
        let mut strays: Vec<Span> = parsed.clauses.iter().map(|it| it.claim.span).collect();
        parsed.body.for_each_statement(&mut |it| {
            strays.extend(matches!(it.kind, StatementKind::Annotation(_)).then_some(it.span));
        });
        for span in strays {
            self.error(
                span,
                "this belongs to no procedure; a contract follows the procedure's parameters",
            );
        }
    }

    /// Checks the program's statements, and puts its contract around them.
    fn body(&mut self, mut body: Block, clauses: Vec<Clause>) {
        let has_precondition = clauses.iter().any(|it| it.kind == ClauseKind::Precondition);
        self.block(&mut body);
        if !has_precondition {
            assume_opening_annotation(&mut body);
        }
        let mut assumed = vec![];
        for Clause { kind, mut claim } in clauses {
            let span = claim.span;
            if kind == ClauseKind::Variant {
                self.error(span, "a variant follows the condition of a loop, or the heading of a procedure that is called");
                continue;
            }
            self.claim(Place::Annotation, &mut claim);
            match kind == ClauseKind::Postcondition {
                true => body
                    .statements
                    .push(Statement::implicit(StatementKind::Annotation(claim), span)),
                false => {
                    assumed.push(Statement::implicit(StatementKind::Precondition(claim), span))
                }
            }
        }
        body.statements.splice(..0, assumed);
        self.program.body = body;
    }

    /// A call whose arguments and results are variables of the program, named as in the heading.
    fn entry_point(&mut self, procedure: usize, definition: &Definition) -> EntryPoint {
        let (tokens, span) = (self.tokens, definition.text.name);
        let named = |names: &[Span]| Vec::from_iter(names.iter().map(|&it| tokens.name(it)));
        let mut results = named(&definition.text.results);
        results.extend(definition.unnamed_result);
        let [parameters, results] = [named(&definition.text.parameters), results].map(|names| {
            Vec::from_iter(names.into_iter().map(|name| self.declared_variable(name, span)))
        });
        let arguments =
            parameters.iter().map(|&var| Expr { kind: ExprKind::Var(var), span }).collect();
        let call =
            Box::new(ProcedureCall { procedure, arguments, span, is_entry: true, nesting: 0 });
        let targets = results.into_iter().map(|var| Name { var, span }).collect();
        EntryPoint {
            parameters,
            body: Statement::implicit(StatementKind::Call(targets, call), span).into(),
        }
    }
}

fn does_something(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Block(_) | StatementKind::Annotation(_) => false,
        StatementKind::Declare(all) => !all.is_empty(),
        _ => true,
    }
}

fn assume_opening_annotation(program: &mut Block) {
    let Some(first) = program.statements.first_mut() else { return };
    match &mut first.kind {
        StatementKind::Block(inner) => assume_opening_annotation(inner),
        StatementKind::Annotation(claim) => first.kind = StatementKind::Precondition(claim.clone()),
        _ => {}
    }
}
