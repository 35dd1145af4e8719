//! Loops: `while`, the `for` of C and of Pascal, and `repeat`.

use chumsky::prelude::*;

use super::control::{Parts, after_annotations, end_of_statement};
use super::expression::operation;
use super::rule::*;
use super::statement::{claim, is_plain_assignment, name, number_at};
use super::{Grammar, UNRESOLVED};
use crate::source::Span;
use crate::syntax::imp::ast::{
    Block, Expr, ExprKind, If, Loop, LoopForm, Statement, StatementKind,
};
use crate::syntax::imp::token::{Kind, Token};

/// What stands between the head of a loop and its body.
enum Claim {
    Invariant(Expr),
    Variant(Vec<Expr>),
}

impl<'a> Grammar<'a> {
    pub(super) fn repetition(&'a self, parts: &Parts<'a>) -> Rule<'a, Statement> {
        let plain =
            after(Kind::While, parts.expression.clone()).map(|it| head(LoopForm::While, it));
        let heads = first_of(vec![plain.rule(), self.counted_head(parts), self.for_head(parts)]);

        let claim = claim(&parts.expression);
        let stated =
            after(Kind::Invariant, first_of(vec![claim.clone(), parts.expression.clone()]))
                .then_ignore(token(Kind::Semicolon).or_not())
                .rule();
        let stated = first_of(vec![
            stated.map(Claim::Invariant).rule(),
            after(Kind::Variant, list(parts.expression.clone()))
                .then_ignore(token(Kind::Semicolon).or_not())
                .map(Claim::Variant)
                .rule(),
        ]);
        let is_invariant = ahead(|rest| match kinds(rest) {
            [Kind::OpenClaim] => true,
            [Kind::OpenBracket] => after_annotations(rest) == Kind::Do,
            _ => false,
        });
        let invariants = many(first_of(vec![
            stated.clone(),
            when(is_invariant, claim.map(Claim::Invariant).rule()),
        ]));

        let closed = between(Kind::Do, parts.sequence.clone(), &[Kind::End, Kind::EndLoop]);
        let open = token(Kind::Do).or_not().ignore_then(parts.single.clone()).rule();
        let body = first_of(vec![when(ahead(|_| self.closing.loops), closed), open]);
        let repeat = token(Kind::Repeat).map(|word| head(LoopForm::Repeat, truth_at(word.span)));
        first_of(vec![
            self.whole_loop(heads, invariants, body),
            self.whole_loop(repeat.rule(), many(stated), self.repeated_body(parts)),
        ])
    }

    fn whole_loop(
        &'a self,
        head: Rule<'a, Box<Loop>>,
        claims: Rule<'a, Vec<Claim>>,
        body: Rule<'a, Block>,
    ) -> Rule<'a, Statement> {
        let whole = head.then(claims).then(body).map(|((mut it, claims), mut body)| {
            for claim in claims {
                match claim {
                    Claim::Invariant(condition) => it.invariants.push(condition),
                    Claim::Variant(numbers) => it.variant.extend(numbers),
                }
            }
            it.invariants.extend(self.take_invariant(&mut body));
            it.body = body;
            StatementKind::Loop(it)
        });
        self.placed(whole.rule())
    }

    /// `S until b`, as `S; if b then break`.
    fn repeated_body(&'a self, parts: &Parts<'a>) -> Rule<'a, Block> {
        let exit = after(Kind::Until, parts.expression.clone()).map_with(|condition, extra| {
            let span = self.span(extra.span());
            let then = Statement::implicit(StatementKind::Break, span).into();
            Statement::new(
                StatementKind::If(Box::new(If { condition, then, otherwise: None })),
                span,
            )
        });
        let exit = required(exit.then_ignore(end_of_statement()).rule(), "`until`");
        let body = parts.sequence.clone().then(exit).map_with(|(mut body, exit), extra| {
            body.statements.extend(exit);
            Block { span: self.span(extra.span()), ..body }
        });
        body.rule()
    }

    /// `for k := a to b`. Typing sees to it that `b` is evaluated once.
    fn counted_head(&'a self, parts: &Parts<'a>) -> Rule<'a, Box<Loop>> {
        let is_counted = ahead(
            |rest| matches!(kinds(rest), [Kind::For, Kind::Name, sign] if is_plain_assignment(sign)),
        );
        let start = name().then_ignore(any()).then(parts.expression.clone());
        let end = expect(Kind::To, "`to` or `downto`").then(parts.expression.clone());
        let range = start.then(end).map_with(|((counter, first), (word, last)), extra| {
            let span = self.span(extra.span());
            let is_down = |word: Token| self.tokens.slice(word.span).eq_ignore_ascii_case("downto");
            let (relation, change) = match word.is_some_and(is_down) {
                true => (Kind::AtLeast, Kind::Minus),
                false => (Kind::AtMost, Kind::Plus),
            };
            let with_counter = |operator, other| {
                let counter = Expr { kind: ExprKind::Var(UNRESOLVED), span: counter.span };
                Expr { kind: operation(operator, [counter, other]), span }
            };
            let assign =
                |value| Statement::implicit(StatementKind::Assign(counter, value), span).into();
            let mut it = head(LoopForm::Counted, with_counter(relation, last));
            (it.init, it.step) = (assign(first), assign(with_counter(change, number_at(1, span))));
            it
        });
        when(is_counted, after(Kind::For, range.rule()))
    }

    /// `for (init; condition; step)`, where each part may be empty.
    fn for_head(&'a self, parts: &Parts<'a>) -> Rule<'a, Box<Loop>> {
        let nothing = token_if(|kind| matches!(kind, Kind::Semicolon | Kind::CloseParen)).rewind();
        let straight = parts.simple.clone().filter(is_straight).rule();
        let assignments = nothing
            .map(|_| vec![])
            .or(list(required(straight, "an assignment")))
            .map_with(|statements, extra| {
                let statements = statements.into_iter().flatten();
                Block {
                    statements: statements
                        .map(|it| Statement::implicit(it.kind, it.span))
                        .collect(),
                    span: self.span(extra.span()),
                }
            })
            .rule();
        let condition = nothing.map(|end| truth_at(end.span)).or(parts.expression.clone());
        // The lexer reads `;;` as one token.
        let both = token(Kind::Semicolon)
            .filter(|it| self.tokens.slice(it.span) == ";;")
            .map(|it| truth_at(it.span));
        let middle = both.or(condition.padded_by(expect(Kind::Semicolon, "`;`"))).rule();
        let inside =
            assignments.clone().then(middle).then(assignments).map(|((init, condition), step)| {
                Box::new(Loop { init, step, ..*head(LoopForm::While, condition) })
            });
        after(Kind::For, required(parenthesized(inside.rule()), "`(start; condition; step)`"))
            .map(|it| it.unwrap_or_else(|| head(LoopForm::While, truth_at(Span::default()))))
            .rule()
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

/// A loop that has only its condition so far.
fn head(form: LoopForm, condition: Expr) -> Box<Loop> {
    let [init, body, step] = <[Block; 3]>::default();
    Box::new(Loop { form, init, invariants: vec![], variant: vec![], condition, body, step })
}

fn truth_at(span: Span) -> Expr {
    Expr { kind: ExprKind::Bool(true), span }
}

fn is_straight(statement: &Statement) -> bool {
    use StatementKind::*;
    !matches!(statement.kind, Break | Continue | Halt | Return(_))
}
