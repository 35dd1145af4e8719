//! Sequences, groups and branches.

use chumsky::prelude::*;

use super::Grammar;
use super::mistake::{Mistake, Problem};
use super::rule::*;
use crate::syntax::imp::ast::{Block, Expr, If, Statement, StatementKind};
use crate::syntax::imp::token::{Kind, Token};

/// The rules that compound statements are made of.
pub(super) struct Parts<'a> {
    pub expression: Rule<'a, Expr>,
    pub annotation: Rule<'a, Statement>,
    pub simple: Rule<'a, Statement>,
    /// Statements up to a closing word or bracket.
    pub sequence: Rule<'a, Block>,
    /// One statement, after any annotations.
    pub single: Rule<'a, Block>,
}

type Arms = (Block, Option<Block>);

impl<'a> Grammar<'a> {
    pub(super) fn program(&'a self) -> Rule<'a, Block> {
        let sequence = recursive(|sequence| self.statements(sequence.rule())).rule();
        let last_end = ahead(|rest| rest.len() == 2).then(token(Kind::End));
        let declared = self.variables().then(sequence.clone()).then_ignore(last_end.or_not());
        let declared = declared.map(|(declaration, mut body)| {
            body.statements.insert(0, declaration);
            body
        });
        let stray = token_if(|kind| kind != Kind::EndOfFile).validate(|_, extra, errors| {
            let tokens: SimpleSpan = extra.span();
            errors.emit(Mistake { at: tokens.start, problem: Problem::Stray });
        });
        let later = first_of(vec![declared.rule(), when(stray.rule(), sequence.clone())]);
        sequence
            .foldl_with(later.repeated(), |mut program, later, extra| {
                program.statements.extend(later.statements);
                Block { span: self.span(extra.span()), ..program }
            })
            .then_ignore(any().or_not())
            .rule()
    }

    /// A sequence, given the rule for those inside it.
    fn statements(&'a self, sequence: Rule<'a, Block>) -> Rule<'a, Block> {
        let expression = self.expression();
        let sequence = nested(sequence, Block::default);
        let group = self.group(&sequence);
        let definition = self.definition(&expression, &group);
        let statement = recursive(|statement| {
            let annotation = self.annotation(&expression);
            let parts = Parts {
                single: nested(self.single(statement.rule(), &annotation), Block::default),
                simple: self.simple_statement(&expression),
                sequence,
                expression,
                annotation,
            };
            first_of(vec![
                parts.simple.clone().then_ignore(end_of_statement()).rule(),
                self.conditional(&parts),
                self.repetition(&parts),
                self.placed(group.map(StatementKind::Block).rule()),
                parts.annotation,
            ])
        });
        self.sequence(statement.rule(), definition)
    }

    fn sequence(
        &'a self,
        statement: Rule<'a, Statement>,
        definition: Rule<'a, ()>,
    ) -> Rule<'a, Block> {
        let is_last = |kind: Kind| kind.ends_sequence() || kind == Kind::Variables;
        let is_on_line =
            move |it: &Token| !it.starts_line && it.kind != Kind::Semicolon && !is_last(it.kind);
        let rest_of_statement = any().then(any().filter(is_on_line).repeated());
        let item = first_of(vec![statement.map(Some).rule(), definition.map(|()| None).rule()])
            .labelled(Problem::Expected("a statement"))
            .recover_with(via_parser(rest_of_statement.map(|_| None)));
        let separators = token(Kind::Semicolon).repeated();
        let goes_on = ahead(move |rest| rest.first().is_some_and(|next| !is_last(next.kind)));
        let items = goes_on.ignore_then(item).then_ignore(separators).repeated();
        separators
            .map(|()| vec![])
            .foldl(items, |mut statements, item| {
                statements.extend(item);
                statements
            })
            .map_with(|mut statements, extra| {
                statements.shrink_to_fit();
                Block { statements, span: self.span(extra.span()) }
            })
            .rule()
    }

    fn single(
        &'a self,
        statement: Rule<'a, Statement>,
        annotation: &Rule<'a, Statement>,
    ) -> Rule<'a, Block> {
        many(annotation.clone())
            .then(required(statement, "a statement"))
            .map_with(|(mut statements, last), extra| match last {
                Some(Statement { kind: StatementKind::Block(block), .. })
                    if statements.is_empty() =>
                {
                    block
                }
                _ => {
                    statements.extend(last);
                    Block { statements, span: self.span(extra.span()) }
                }
            })
            .rule()
    }

    /// A sequence in brackets, which its span includes.
    fn group(&'a self, sequence: &Rule<'a, Block>) -> Rule<'a, Block> {
        let pairs: [(Kind, &[Kind]); 4] = [
            (Kind::OpenBrace, &[Kind::CloseBrace]),
            (Kind::OpenParen, &[Kind::CloseParen]),
            (Kind::OpenQuote, &[Kind::CloseQuote]),
            (Kind::Begin, &[Kind::End]),
        ];
        first_of(pairs.map(|(open, close)| between(open, sequence.clone(), close)).into())
            .map_with(|block, extra| Block { span: self.span(extra.span()), ..block })
            .rule()
    }

    fn conditional(&'a self, parts: &Parts<'a>) -> Rule<'a, Statement> {
        let closed = between(Kind::Then, self.closed_arms(parts), &[Kind::End, Kind::EndIf]);
        let arms = first_of(vec![when(ahead(|_| self.closing.ifs), closed), self.open_arms(parts)]);
        // In Arusoaie's `ite b s1 s2`, no word stands between the arms.
        let is_ite =
            ahead(|rest| rest.first().is_some_and(|it| self.tokens.slice(it.span) == "ite"));
        let bare_arms = parts.single.clone().then(parts.single.clone().map(Some)).rule();
        let test = after(Kind::If, parts.expression.clone());
        first_of(vec![self.branch(when(is_ite, test.clone()), bare_arms), self.branch(test, arms)])
    }

    fn branch(&'a self, test: Rule<'a, Expr>, arms: Rule<'a, Arms>) -> Rule<'a, Statement> {
        let make = |(condition, (then, otherwise))| {
            StatementKind::If(Box::new(If { condition, then, otherwise }))
        };
        self.placed(test.then(arms).map(make).rule())
    }

    /// The arms of an `if` that has a closing word.
    fn closed_arms(&'a self, parts: &Parts<'a>) -> Rule<'a, Arms> {
        recursive(|arms| {
            let test = parts.expression.clone().then_ignore(expect(Kind::Then, "`then`")).rule();
            let arms = nested(arms.rule(), Arms::default);
            let else_if =
                |word| self.branch(after(word, test.clone()), arms.clone()).map(Block::from).rule();
            let is_shared = ahead(|rest| {
                self.closing.shares_else_if
                    && kinds(rest) == [Kind::Else, Kind::If]
                    && !rest[1].starts_line
            });
            let otherwise = first_of(vec![
                when(is_shared, after(Kind::Else, else_if(Kind::If))),
                else_if(Kind::ElseIf),
                after(Kind::Else, parts.sequence.clone()),
            ]);
            parts.sequence.clone().then(otherwise.or_not()).rule()
        })
        .rule()
    }

    /// The arms of an `if` that has no closing word, from its `then` if it has one.
    fn open_arms(&'a self, parts: &Parts<'a>) -> Rule<'a, Arms> {
        recursive(|arms| {
            let ends_arm =
                ahead(|rest| matches!(after_annotations(rest), Kind::Else | Kind::ElseIf));
            let trailing = when(ends_arm, many(parts.annotation.clone()));
            let then = parts.single.clone().then(trailing.or_not()).map(|(mut block, trailing)| {
                block.statements.extend(trailing.into_iter().flatten());
                block
            });
            let test = after(Kind::ElseIf, parts.expression.clone());
            let else_if = self.branch(test, nested(arms.rule(), Arms::default)).map(Block::from);
            let otherwise = first_of(vec![after(Kind::Else, parts.single.clone()), else_if.rule()]);
            token(Kind::Then).or_not().ignore_then(then).then(otherwise.or_not()).rule()
        })
        .rule()
    }
}

/// Takes nothing, unless something stands where a separator should.
pub(super) fn end_of_statement<'a>() -> Rule<'a, ()> {
    let is_end =
        |it: &Token| it.starts_line || it.kind == Kind::Semicolon || it.kind.ends_sequence();
    let is_annotation = |it: &Token| matches!(it.kind, Kind::OpenBracket | Kind::OpenClaim);
    ahead(move |rest| rest.first().is_none_or(|next| is_end(next) || is_annotation(next)))
        .labelled(Problem::Expected("`;` or a new line"))
        .recover_with(via_parser(
            any().filter(move |it| !is_end(it) && it.kind.fits_expression()).repeated(),
        ))
        .rule()
}

/// The first token after the annotations that start `tokens`.
pub(super) fn after_annotations(tokens: &[Token]) -> Kind {
    let mut depth = 0_isize;
    let mut kinds = tokens.iter().map(|token| token.kind);
    let after = kinds.find(|&kind| {
        match kind {
            Kind::OpenBracket | Kind::OpenClaim => depth += 1,
            Kind::CloseBracket | Kind::CloseClaim => depth -= 1,
            Kind::Consequence => {}
            _ => return depth <= 0 || !kind.fits_expression(),
        }
        false
    });
    after.unwrap_or(Kind::EndOfFile)
}
