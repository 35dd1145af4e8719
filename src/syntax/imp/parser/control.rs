//! Sequences, branches and loops.

use chumsky::prelude::*;

use super::mistake::{Mistake, Problem};
use super::statement::claim;
use super::{Grammar, Parse, Rule, ahead, between, closed_by, list, required, token, token_if};
use crate::source::Span;
use crate::syntax::imp::ast::{Block, Expr, ExprKind, If, Loop, Statement, StatementKind};
use crate::syntax::imp::token::{Kind, Token};

/// The rules that compound statements are made of.
struct Parts<'a> {
    expression: Rule<'a, Expr>,
    annotation: Rule<'a, Statement>,
    simple: Rule<'a, Statement>,
    /// Statements up to a closing word or bracket.
    sequence: Rule<'a, Block>,
    /// One statement, after any annotations.
    single: Rule<'a, Block>,
}

impl<'a> Grammar<'a> {
    pub(super) fn program(&'a self) -> Rule<'a, Block> {
        let expression = self.expression();
        let annotation = self.annotation(&expression);
        let simple = self.simple_statement(&expression);
        let definition = self.definition(&expression);
        let statement = recursive(|statement| {
            let statement = statement.boxed();
            let parts = Parts {
                sequence: self.nested(self.sequence(&statement, &definition), Block::default),
                single: self.nested(self.single(&statement, &annotation), Block::default),
                expression,
                annotation,
                simple,
            };
            choice((
                parts.simple.clone().then_ignore(end_of_statement()),
                self.conditional(&parts),
                self.repetition(&parts),
                self.group(&parts),
                parts.annotation,
            ))
        });
        let sequence = self.sequence(&statement.boxed(), &definition);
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
        let later = declared.or(stray.ignore_then(sequence.clone())).repeated();
        sequence
            .foldl_with(later, |mut program, later, extra| {
                program.statements.extend(later.statements);
                Block { span: self.span(extra.span()), ..program }
            })
            .then_ignore(any().or_not())
            .boxed()
    }

    fn sequence(
        &'a self,
        statement: &Rule<'a, Statement>,
        definition: &Rule<'a, ()>,
    ) -> Rule<'a, Block> {
        let is_last = |kind: Kind| kind.ends_sequence() || kind == Kind::Variables;
        let is_on_line =
            move |it: &Token| !it.starts_line && it.kind != Kind::Semicolon && !is_last(it.kind);
        let rest_of_statement = any().then(any().filter(is_on_line).repeated());
        let item = statement
            .clone()
            .map(Some)
            .or(definition.clone().map(|()| None))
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
            .boxed()
    }

    fn single(
        &'a self,
        statement: &Rule<'a, Statement>,
        annotation: &Rule<'a, Statement>,
    ) -> Rule<'a, Block> {
        let annotations = annotation.clone().repeated().collect::<Vec<_>>();
        annotations
            .then(required(statement.clone(), "a statement"))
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
            .boxed()
    }

    fn group(&'a self, parts: &Parts<'a>) -> Rule<'a, Statement> {
        let pairs = [
            (Kind::OpenBrace, Kind::CloseBrace),
            (Kind::OpenParen, Kind::CloseParen),
            (Kind::OpenQuote, Kind::CloseQuote),
            (Kind::Begin, Kind::End),
        ];
        choice(pairs.map(|(open, close)| between(open, parts.sequence.clone(), close)))
            .map_with(|block, extra| {
                let span = self.span(extra.span());
                Statement {
                    kind: StatementKind::Block(Block { span, ..block }),
                    span,
                    is_in_head: false,
                }
            })
            .boxed()
    }

    fn conditional(&'a self, parts: &Parts<'a>) -> Rule<'a, Statement> {
        let closes = |kind| matches!(kind, Kind::End | Kind::EndIf);
        let closed = closed_by(token(Kind::Then).ignore_then(self.closed_arms(parts)), closes);
        let open = self.open_arms(parts);
        let arms = ahead(|_| self.closing.ifs).ignore_then(closed).or(open);
        // In Arusoaie's `ite b s1 s2`, no word stands between the arms.
        let is_ite = |word: &Token| self.tokens.slice(word.span) == "ite";
        let bare_arms = parts.single.clone().then(parts.single.clone().map(Some));
        let ite =
            token(Kind::If).filter(is_ite).ignore_then(parts.expression.clone().then(bare_arms));
        self.placed(
            ite.or(token(Kind::If).ignore_then(parts.expression.clone().then(arms))).map(make_if),
        )
    }

    /// The arms of an `if` that has a closing word.
    fn closed_arms(&'a self, parts: &Parts<'a>) -> Rule<'a, (Block, Option<Block>)> {
        recursive(|arms| {
            let shared = ahead(|rest| {
                self.closing.shares_else_if
                    && matches!(rest, [word, next, ..]
                        if (word.kind, next.kind, next.starts_line) == (Kind::Else, Kind::If, false))
            });
            let test = parts.expression.clone().then_ignore(required(token(Kind::Then), "`then`"));
            let rest = test.then(self.nested(arms, Default::default));
            let else_if = token_if(|kind| matches!(kind, Kind::If | Kind::ElseIf)).ignore_then(rest);
            let chained = shared.then(any()).ignored().or(token(Kind::ElseIf).rewind().ignored());
            let otherwise = chained
                .ignore_then(self.placed(else_if.map(make_if)).map(alone))
                .or(token(Kind::Else).ignore_then(parts.sequence.clone()));
            parts.sequence.clone().then(otherwise.or_not())
        })
        .boxed()
    }

    /// The arms of an `if` that has no closing word, from its `then` if it has one.
    fn open_arms(&'a self, parts: &Parts<'a>) -> Rule<'a, (Block, Option<Block>)> {
        recursive(|arms| {
            let trailing =
                ahead(|rest| matches!(after_annotations(rest), Kind::Else | Kind::ElseIf))
                    .ignore_then(parts.annotation.clone().repeated().collect::<Vec<_>>());
            let then = parts.single.clone().then(trailing.or_not()).map(|(mut block, trailing)| {
                block.statements.extend(trailing.into_iter().flatten());
                block
            });
            let rest = parts.expression.clone().then(self.nested(arms, Default::default));
            let else_if = self.placed(token(Kind::ElseIf).ignore_then(rest).map(make_if));
            let otherwise =
                token(Kind::Else).ignore_then(parts.single.clone()).or(else_if.map(alone));
            token(Kind::Then).or_not().ignore_then(then).then(otherwise.or_not())
        })
        .boxed()
    }

    fn repetition(&'a self, parts: &Parts<'a>) -> Rule<'a, Statement> {
        let plain = token(Kind::While)
            .ignore_then(parts.expression.clone())
            .map(|condition| (Block::default(), condition, Block::default()));
        let claim = claim(&parts.expression);
        let braced = token(Kind::OpenClaim).rewind().ignore_then(claim.clone());
        let stated = token(Kind::Invariant)
            .ignore_then(claim.clone().or(parts.expression.clone()))
            .then_ignore(token(Kind::Semicolon).or_not());
        let before_do = ahead(|rest| after_annotations(rest) == Kind::Do)
            .ignore_then(claim.clone().repeated().at_least(1).collect());
        let invariants = stated.or(braced).repeated().collect::<Vec<_>>().then(before_do.or_not());
        let invariants = invariants.map(|(first, last)| [first, last.unwrap_or_default()].concat());
        let closes = |kind| matches!(kind, Kind::End | Kind::EndLoop);
        let closed = closed_by(token(Kind::Do).ignore_then(parts.sequence.clone()), closes);
        let open = token(Kind::Do).or_not().ignore_then(parts.single.clone());
        let body = ahead(|_| self.closing.loops).ignore_then(closed).or(open);
        self.placed(plain.or(self.for_head(parts)).then(invariants).then(body).map(
            |(((mut init, condition, mut step), mut invariants), mut body)| {
                init.statements
                    .iter_mut()
                    .chain(&mut step.statements)
                    .for_each(|it| it.is_in_head = true);
                invariants.extend(self.take_invariant(&mut body));
                StatementKind::Loop(Box::new(Loop { init, invariants, condition, body, step }))
            },
        ))
    }

    /// `for (init; condition; step)`, where each part may be empty.
    fn for_head(&'a self, parts: &Parts<'a>) -> Rule<'a, (Block, Expr, Block)> {
        let nothing = token_if(|kind| matches!(kind, Kind::Semicolon | Kind::CloseParen)).rewind();
        let assignments = nothing
            .map(|_| vec![])
            .or(list(required(parts.simple.clone().filter(is_straight), "an assignment")))
            .map_with(|statements, extra| Block {
                statements: statements.into_iter().flatten().collect(),
                span: self.span(extra.span()),
            })
            .boxed();
        let always = nothing.map(|end| Expr { kind: ExprKind::Bool(true), span: end.span });
        let condition = always.or(parts.expression.clone());
        // The lexer reads `;;` as one token.
        let both = token(Kind::Semicolon)
            .filter(|it| self.tokens.slice(it.span) == ";;")
            .map(|it| Expr { kind: ExprKind::Bool(true), span: it.span });
        let separator = required(token(Kind::Semicolon), "`;`");
        let middle = both.or(condition.padded_by(separator));
        let head = between(
            Kind::OpenParen,
            group((assignments.clone(), middle, assignments)),
            Kind::CloseParen,
        );
        let missing = || Expr { kind: ExprKind::Bool(true), span: Span::default() };
        token(Kind::For)
            .ignore_then(required(head, "`(start; condition; step)`"))
            .map(move |head| {
                head.unwrap_or_else(|| (Block::default(), missing(), Block::default()))
            })
            .boxed()
    }

    /// Removes the annotation that opens a loop's body. One in double braces stays: in a decorated
    /// program it includes the loop's condition.
    fn take_invariant(&self, body: &mut Block) -> Option<Expr> {
        let first = body.statements.first_mut()?;
        let text = self.tokens.slice(first.span);
        match &mut first.kind {
            StatementKind::Block(inner) => self.take_invariant(inner),
            StatementKind::Annotation(claim)
                if !text.starts_with("{{") && !text.starts_with('⦃') =>
            {
                let claim = claim.clone();
                body.statements.remove(0);
                Some(claim)
            }
            _ => None,
        }
    }
}

fn make_if((condition, (then, otherwise)): (Expr, (Block, Option<Block>))) -> StatementKind {
    StatementKind::If(Box::new(If { condition, then, otherwise }))
}

fn alone(statement: Statement) -> Block {
    Block { span: statement.span, statements: vec![statement] }
}

fn is_straight(statement: &Statement) -> bool {
    !matches!(statement.kind, StatementKind::Break | StatementKind::Continue | StatementKind::Halt)
}

/// Takes nothing, unless something stands where a separator should.
fn end_of_statement<'a>() -> impl Parse<'a, ()> {
    let is_end =
        |it: &Token| it.starts_line || it.kind == Kind::Semicolon || it.kind.ends_sequence();
    let is_annotation = |it: &Token| matches!(it.kind, Kind::OpenBracket | Kind::OpenClaim);
    ahead(move |rest| rest.first().is_none_or(|next| is_end(next) || is_annotation(next)))
        .labelled(Problem::Expected("`;` or a new line"))
        .recover_with(via_parser(
            any().filter(move |it| !is_end(it) && it.kind.fits_expression()).repeated(),
        ))
}

/// The first token after the annotations that start `tokens`.
fn after_annotations(tokens: &[Token]) -> Kind {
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
