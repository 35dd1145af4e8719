//! A whole program: its predicates, its procedures and its statements.

use std::collections::BTreeSet;

use impcheck_domains::Var;

use super::{Notation, Printer};
use crate::syntax::imp::ast::{
    Block, Expr, ExprKind, Name, Predicate, Procedure, Statement, StatementKind,
};

impl Printer<'_> {
    pub(super) fn program(&mut self) {
        let program = self.program;
        self.declare_arrays();
        program.predicates.iter().for_each(|predicate| self.predicate(predicate));
        let (before, after) = program.procedures.split_at(program.procedures_before_body);
        before.iter().for_each(|procedure| self.procedure(procedure));
        if program.has_main() {
            self.heading(program.body.span.start, "main", &program.parameters, &program.results);
            self.is_at_opening = true;
            self.procedure_body(&program.body);
        } else if program.entry_points.is_empty() {
            self.is_at_opening = true;
            self.statements(&program.body);
        }
        after.iter().for_each(|procedure| self.procedure(procedure));
        self.put(if self.notation == Notation::Arusoaie { "." } else { "" });
        self.line_at(u32::MAX);
    }

    /// Declares the arrays that are read and never assigned, which nothing else shows to be arrays.
    fn declare_arrays(&mut self) {
        let program = self.program;
        let (mut read, mut assigned) = (BTreeSet::new(), BTreeSet::new());
        let bodies = program.procedures.iter().map(|it| &it.body).chain([&program.body]);
        for body in bodies.filter(|_| !program.arrays.is_empty()) {
            body.for_each_statement(&mut |statement| {
                if let StatementKind::Store(element, _) = &statement.kind {
                    assigned.insert(&program.arrays[element.array].name);
                }
            });
            body.clone().for_each_expr(&mut |expr| {
                if let ExprKind::Element(element) = &expr.kind {
                    read.insert(&program.arrays[element.array].name);
                }
            });
        }
        for name in read.difference(&assigned) {
            self.line();
            self.put("int ");
            self.name(name, false);
            self.text.extend(["[]", self.spelling.separator]);
        }
    }

    fn statements(&mut self, body: &Block) {
        match (self.notation, &body.statements[..]) {
            (Notation::SoftwareFoundations, statements) => {
                self.line_at(body.span.start);
                self.put("<{");
                self.body([statements], body.span.end, "}>");
            }
            (
                Notation::Bertot,
                [Statement { kind: StatementKind::Declare(all), span, .. }, rest @ ..],
            ) if all.iter().all(|(_, value)| is_literal_range(value))
                && self.program.beyond_while_language().is_none() =>
            {
                self.line_at(span.start);
                self.variables(all);
                self.body([rest], body.span.end, "end");
            }
            (_, statements) => self.sequence([statements]),
        }
    }

    fn procedure(&mut self, procedure: &Procedure) {
        self.heading(
            procedure.span.start,
            &procedure.name,
            &procedure.parameters,
            &procedure.results,
        );
        procedure.requires.iter().for_each(|claim| self.claim(claim, [" pre [ ", " ]"]));
        procedure.ensures.iter().for_each(|claim| self.claim(claim, [" post [ ", " ]"]));
        self.variant(&procedure.variant);
        self.procedure_body(&procedure.body);
    }

    fn heading(&mut self, offset: u32, name: &str, parameters: &[Var], results: &[Var]) {
        self.line_at(offset);
        self.put("proc ");
        self.name(name, false);
        self.tuple(parameters);
        if !results.is_empty() {
            self.put(" returns ");
            self.tuple(results);
        }
    }

    fn procedure_body(&mut self, body: &Block) {
        let [open, close] =
            if self.notation == Notation::Braces { [" {", "}"] } else { [" begin", "end"] };
        self.put(open);
        self.body([&body.statements], body.span.end, close);
    }

    pub(super) fn tuple(&mut self, vars: &[Var]) {
        self.put("(");
        self.list(vars, ", ", |this, &var| this.variable(var));
        self.put(")");
    }

    fn predicate(&mut self, predicate: &Predicate) {
        self.line_at(predicate.span.start.min(self.program.body.span.start + 1));
        self.put("predicate ");
        self.name(&predicate.name, false);
        self.tuple(&predicate.parameters);
        self.put(" := ");
        self.claim(&predicate.body, ["", ";"]);
    }

    /// Bertot's `variables x 0 y 1 9 in`.
    fn variables(&mut self, all: &[(Name, Expr)]) {
        self.put("variables");
        for (name, value) in all {
            self.put(" ");
            self.variable(name.var);
            let bounds = match &value.kind {
                ExprKind::Any(bounds) => &bounds[..],
                _ => &[Some(value.clone())],
            };
            for (bound, infinity) in bounds.iter().zip(["minfty", "pinfty"]) {
                self.put(" ");
                match bound {
                    Some(bound) => self.whole(bound),
                    None => self.put(infinity),
                }
            }
        }
        self.put(" in");
        self.is_at_opening = false;
    }
}

fn is_literal_range(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Any(bounds) => bounds.iter().flatten().all(|bound| bound.literal().is_some()),
        _ => value.literal().is_some(),
    }
}
