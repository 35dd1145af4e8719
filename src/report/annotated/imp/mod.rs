//! Annotated IMP: an annotation before each statement and at the end, and an invariant for each
//! loop. The result is a program with the same meaning, and a Hoare proof of its annotations.

mod formula;
mod inputs;
mod layout;

use impcheck_domains::Cond;

use super::Insertion;
use crate::cfg::{Mark, StatementId};
use crate::facade::Analysis;
use crate::syntax::imp::ast::{Block, Loop, Procedure, Program, Statement, StatementKind};
use crate::syntax::imp::{Kind, Tokens, follows_condition, is_annotated, settings_comment};
use formula::Notation;
use inputs::Inputs;
use layout::Layout;

pub fn insertions(analysis: &Analysis<'_>) -> Vec<Insertion> {
    let Some(tree) = analysis.program().imp() else { return vec![] };
    let tokens = Tokens::new(analysis.program().source().main().text(), tree.dialect);
    let mut annotator = Annotator {
        analysis,
        tokens: &tokens,
        notation: Notation::of(&tokens, tree),
        inputs: Inputs::new(analysis, tree),
        layout: Layout::new(&tokens),
        is_annotated: is_annotated(&tokens),
        next: StatementId(0),
        written: None,
    };
    annotator.program(tree);
    annotator.layout.insertions
}

struct Annotator<'a> {
    analysis: &'a Analysis<'a>,
    tokens: &'a Tokens<'a>,
    notation: Notation<'a>,
    inputs: Inputs<'a>,
    layout: Layout<'a>,
    /// Whether this is our own output, in which only the places with no annotation get one.
    is_annotated: bool,
    /// Statements are numbered in the order in which they are visited.
    next: StatementId,
    /// The condition of the annotation that has just been passed.
    written: Option<&'a str>,
}

impl<'a> Annotator<'a> {
    fn program(&mut self, tree: &Program) {
        if !self.is_annotated {
            self.layout.at_start(self.notation.comment(&settings_comment(tree)));
        }
        let (before, after) = tree.procedures.split_at(tree.procedures_before_body);
        before.iter().for_each(|procedure| self.procedure(procedure));
        self.block(&tree.body);
        self.end(&tree.body);
        after.iter().for_each(|procedure| self.procedure(procedure));
    }

    fn procedure(&mut self, procedure: &Procedure) {
        self.written = None;
        self.block(&procedure.body);
        self.written = None;
    }

    /// Writes what holds at the end, unless a postcondition is checked on the way there.
    fn end(&mut self, body: &Block) {
        let Some(last) = last_statement(body).filter(|last| !last.is_implicit) else { return };
        let known = self.inputs.known(Mark::End, self.next);
        if !self.repeats_written(&known) {
            let next = self.tokens.index_at(last.span.end);
            self.layout.after(last.span, self.annotation_before(next, &known));
        }
    }

    fn block(&mut self, block: &Block) {
        block.statements.iter().filter(|it| !it.is_implicit).for_each(|it| self.statement(it));
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Annotation(claim) | StatementKind::Precondition(claim) => {
                self.written = Some(self.tokens.slice(claim.span));
            }
            StatementKind::If(it) => {
                self.precede(statement, Mark::Before);
                for arm in std::iter::once(&it.then).chain(&it.otherwise) {
                    self.block(arm);
                    self.written = None;
                }
            }
            StatementKind::Loop(it) => {
                let id = self.precede(statement, Mark::Enter);
                self.invariant(id, it);
                self.block(&it.body);
                self.written = None;
            }
            _ => _ = self.precede(statement, Mark::Before),
        }
    }

    /// Writes what holds before a statement, and gives the statement's number.
    fn precede(&mut self, statement: &Statement, mark: fn(StatementId) -> Mark) -> StatementId {
        let (id, first) = (self.next, self.tokens.index_at(statement.span.start));
        self.next.0 += 1;
        let known = self.inputs.known(mark(id), id);
        if !self.repeats_written(&known) && self.has_room_before(first) {
            self.layout.before(first, self.annotation_before(first, &known));
        }
        if let Some(evidence) = self.analysis.termination_at(id).filter(|_| !self.is_annotated) {
            // Another kind of comment may run to the end of the line.
            let is_alone = self.layout.opens_line(first);
            let comment = if is_alone {
                self.notation.comment(&evidence)
            } else {
                format!("/* {evidence} */")
            };
            self.layout.before(first, vec![comment]);
        }
        self.written = None;
        id
    }

    /// Opens the body with the invariant, as Bertot does: any other annotation there would be read
    /// as one. In a decorated program, or if the user has taken that place, it follows the condition.
    fn invariant(&mut self, id: StatementId, it: &Loop) {
        use Kind::*;
        let known = self.inputs.invariant(id, it);
        let is_taken =
            it.invariants.last().is_some_and(|last| last.span.start >= it.body.span.start);
        let first = it.body.statements.first().filter(|_| !is_taken);
        let first = first.map(|first| self.tokens.index_at(first.span.start));
        let is_bare = |first| {
            !matches!(
                self.tokens.kind_before(first),
                Do | OpenBrace | OpenParen | OpenQuote | Begin | Semicolon
            )
        };
        let mut written = it.invariants.iter().map(|claim| self.tokens.slice(claim.span));
        match first {
            Some(first) if is_bare(first) => {
                self.layout.before(first, self.notation.in_square_brackets(&known))
            }
            Some(first) if !self.notation.is_decorated() => {
                self.layout.before(first, self.notation.annotation(&known))
            }
            _ if written.any(|claim| self.adds_nothing(&known, claim)) => {}
            _ => {
                let claim = self.notation.annotation(&known).concat();
                self.layout.behind(self.end_of_head(it), format!("inv {claim}"));
            }
        }
    }

    /// The last token of a loop's condition, or of the head of a `for`.
    fn end_of_head(&self, it: &Loop) -> usize {
        let end = it.step.statements.last().map_or(it.condition.span, |last| last.span).end;
        let mut last = self.tokens.index_at(end) - 1;
        while matches!(self.tokens.kind(last + 1), Kind::CloseParen | Kind::Semicolon) {
            last += 1;
        }
        last
    }

    /// `else if` is one phrase, and nothing comes before `variables`.
    fn has_room_before(&self, index: usize) -> bool {
        match self.tokens.kind(index) {
            Kind::ElseIf | Kind::Variables => false,
            Kind::If => {
                self.tokens.kind_before(index) != Kind::Else || self.tokens.list[index].starts_line
            }
            _ => true,
        }
    }

    fn annotation_before(&self, index: usize, known: &Cond) -> Vec<String> {
        // Directly after a condition, braces would be read as the body or as an invariant.
        if follows_condition(self.tokens, index) {
            self.notation.in_square_brackets(known)
        } else {
            self.notation.annotation(known)
        }
    }

    fn repeats_written(&self, known: &Cond) -> bool {
        self.written.is_some_and(|written| self.adds_nothing(known, written))
    }

    fn adds_nothing(&self, known: &Cond, written: &str) -> bool {
        let letters = |text: &str| text.split_whitespace().collect::<String>();
        self.is_annotated
            || *known == Cond::Bool(true)
            || letters(&self.notation.formula(known).concat()) == letters(written)
    }
}

/// The statement after which the program ends, inside any brackets round it.
fn last_statement(block: &Block) -> Option<&Statement> {
    let last = block.statements.last()?;
    match &last.kind {
        StatementKind::Block(inner) => last_statement(inner).or(Some(last)),
        _ => Some(last),
    }
}
