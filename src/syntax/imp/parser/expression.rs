//! Numbers and conditions, which share one grammar.

use chumsky::prelude::*;
use impcheck_domains::{Int, Relation};

use super::mistake::{Mistake, Problem};
use super::rule::*;
use super::{Grammar, UNRESOLVED};
use crate::source::Span;
use crate::syntax::MAX_NESTING;
use crate::syntax::imp::MAX_DIGITS;
use crate::syntax::imp::arrays::is_universal;
use crate::syntax::imp::ast::{Arithmetic, Call, Element, Expr, ExprKind, Name, Quantified};
use crate::syntax::imp::token::{Kind, Token};

/// An expression with its height, which a chain of operators adds to with no recursion.
struct Tree {
    expr: Expr,
    height: usize,
}

impl Tree {
    fn leaf(kind: ExprKind, span: Span) -> Tree {
        Tree { expr: Expr { kind, span }, height: 0 }
    }

    fn missing() -> Tree {
        Tree::leaf(ExprKind::Bool(true), Span::default())
    }

    /// A tree that grows too high keeps its height and loses its content.
    fn node(kind: ExprKind, span: Span, highest_operand: usize) -> Tree {
        let kind = if highest_operand < MAX_NESTING { kind } else { ExprKind::Bool(true) };
        Tree { expr: Expr { kind, span }, height: highest_operand + 1 }
    }

    fn unary(operator: Kind, operand: Tree, span: Span) -> Tree {
        let make = if operator == Kind::Not { ExprKind::Not } else { ExprKind::Negate };
        Tree::node(make(Box::new(operand.expr)), span, operand.height)
    }

    fn binary(left: Tree, operator: Kind, right: Tree, span: Span) -> Tree {
        let make = match operator {
            Kind::And => ExprKind::And,
            Kind::Or => ExprKind::Or,
            _ => {
                let height = left.height.max(right.height);
                return Tree::node(operation(operator, [left.expr, right.expr]), span, height);
            }
        };
        let (mut parts, height) = match (operator, left.expr.kind) {
            (Kind::And, ExprKind::And(parts)) | (Kind::Or, ExprKind::Or(parts)) => {
                (parts, left.height - 1)
            }
            (_, kind) => (vec![Expr { kind, span: left.expr.span }], left.height),
        };
        parts.push(right.expr);
        Tree::node(make(parts), span, height.max(right.height))
    }
}

/// The operation of an infix operator other than "and" and "or", or of one such as `+=`.
pub fn operation(operator: Kind, operands: [Expr; 2]) -> ExprKind {
    let operands = Box::new(operands);
    match operator {
        Kind::Plus | Kind::PlusAssign => ExprKind::Arithmetic(Arithmetic::Add, operands),
        Kind::Minus | Kind::MinusAssign => ExprKind::Arithmetic(Arithmetic::Sub, operands),
        Kind::Times | Kind::TimesAssign => ExprKind::Arithmetic(Arithmetic::Mul, operands),
        Kind::Divide | Kind::DivideAssign => ExprKind::Arithmetic(Arithmetic::Div, operands),
        Kind::Modulo | Kind::ModuloAssign => ExprKind::Arithmetic(Arithmetic::Rem, operands),
        _ => match relation(operator) {
            Some(relation) => ExprKind::Compare(relation, operands),
            None => ExprKind::Implies(operands),
        },
    }
}

fn relation(operator: Kind) -> Option<Relation> {
    Some(match operator {
        Kind::Equals | Kind::Equal => Relation::Eq,
        Kind::Unequal => Relation::Ne,
        Kind::Less => Relation::Lt,
        Kind::AtMost => Relation::Le,
        Kind::Greater => Relation::Gt,
        Kind::AtLeast => Relation::Ge,
        _ => return None,
    })
}

impl<'a> Grammar<'a> {
    /// Never fails.
    pub(super) fn expression(&'a self) -> Rule<'a, Expr> {
        let tree = recursive(|tree| {
            let operand =
                required(self.operand(nested(tree.rule(), Tree::missing)), "an expression")
                    .map(|operand| operand.unwrap_or_else(Tree::missing))
                    .rule();
            let signed = self.prefixed(Kind::Minus, operand);
            let product =
                self.chain(signed, |it| matches!(it, Kind::Times | Kind::Divide | Kind::Modulo));
            let sum = self.chain(product, |it| matches!(it, Kind::Plus | Kind::Minus));
            let comparison = self.chain(sum, |it| relation(it).is_some());
            let conjunction =
                self.chain(self.prefixed(Kind::Not, comparison), |it| it == Kind::And);
            self.implications(self.chain(conjunction, |it| it == Kind::Or))
        });
        tree.validate(|tree: Tree, extra, errors| {
            if tree.height > MAX_NESTING {
                let tokens: SimpleSpan = extra.span();
                errors.emit(Mistake { at: tokens.start, problem: Problem::TooDeep });
            }
            tree.expr
        })
        .rule()
    }

    /// Operands with operators between them that group to the left.
    fn chain(&'a self, operand: Rule<'a, Tree>, is_operator: fn(Kind) -> bool) -> Rule<'a, Tree> {
        let later = token_if(is_operator).then(operand.clone()).repeated();
        operand
            .foldl_with(later, |left, (operator, right): (Token, Tree), extra| {
                Tree::binary(left, operator.kind, right, self.span(extra.span()))
            })
            .rule()
    }

    fn prefixed(&'a self, operator: Kind, operand: Rule<'a, Tree>) -> Rule<'a, Tree> {
        token(operator)
            .repeated()
            .foldr_with(operand, |operator: Token, operand, extra| {
                let span = Span { end: self.span(extra.span()).end, ..operator.span };
                Tree::unary(operator.kind, operand, span)
            })
            .rule()
    }

    /// These group to the right.
    fn implications(&'a self, operand: Rule<'a, Tree>) -> Rule<'a, Tree> {
        let placed = operand.map_with(|tree, extra| (tree, extra.span()));
        let later = token(Kind::Implies).ignore_then(placed.clone()).repeated().collect::<Vec<_>>();
        placed
            .then(later)
            .map(|(first, mut later): ((Tree, SimpleSpan), _)| {
                let Some((last, end)) = later.pop() else { return first.0 };
                let premises = later.into_iter().rev().chain([first]);
                premises.fold(last, |conclusion, (premise, start)| {
                    let span = self.span((start.start..end.end).into());
                    Tree::binary(premise, Kind::Implies, conclusion, span)
                })
            })
            .rule()
    }

    fn operand(&'a self, tree: Rule<'a, Tree>) -> Rule<'a, Tree> {
        let name = token(Kind::Name).map(|name| Tree::leaf(ExprKind::Var(UNRESOLVED), name.span));
        let number = self.number().map(|expr| Tree { expr, height: 0 });
        let no_arguments = token(Kind::OpenParen).then(token(Kind::CloseParen));
        let constant = token_if(|kind| matches!(kind, Kind::True | Kind::False | Kind::Any))
            .then_ignore(no_arguments.or_not())
            .map_with(|word, extra| {
                let kind = match word.kind {
                    Kind::Any => ExprKind::Any(Box::new([None, None])),
                    truth => ExprKind::Bool(truth == Kind::True),
                };
                Tree::leaf(kind, self.span(extra.span()))
            });
        let group = parenthesized(tree.clone());
        let simple = choice((name, number, group, constant)).rule();
        first_of(vec![
            simple.clone(),
            self.range(tree.clone()),
            self.element(tree.clone()),
            self.quantified(tree.clone()),
            self.application(tree, simple),
        ])
    }

    /// `a[i]`
    fn element(&'a self, tree: Rule<'a, Tree>) -> Rule<'a, Tree> {
        let element = after(Kind::Array, parenthesized(tree)).map_with(|index, extra| {
            let span = self.span(extra.span());
            Tree::node(
                ExprKind::Element(Box::new(Element { array: 0, index: index.expr, span })),
                span,
                index.height,
            )
        });
        element.rule()
    }

    /// `forall k. P`, which takes as much as it can.
    fn quantified(&'a self, tree: Rule<'a, Tree>) -> Rule<'a, Tree> {
        let quantified = token(Kind::Quantifier).then(token(Kind::Bound)).then(tree).map_with(
            |((word, name), body), extra| {
                let (is_universal, variable) = (
                    is_universal(self.tokens.slice(word.span)),
                    Name { var: UNRESOLVED, span: name.span },
                );
                let kind = ExprKind::Quantified(Box::new(Quantified {
                    is_universal,
                    variable,
                    body: body.expr,
                }));
                Tree::node(kind, self.span(extra.span()), body.height)
            },
        );
        quantified.rule()
    }

    pub(super) fn number(&'a self) -> Rule<'a, Expr> {
        token(Kind::Number)
            .validate(|number, extra, errors| {
                let digits = self.tokens.slice(number.span);
                let value = Some(digits).filter(|_| digits.len() <= MAX_DIGITS);
                let value =
                    value.and_then(|digits| Int::from_digits(digits, 10)).unwrap_or_else(|| {
                        let tokens: SimpleSpan = extra.span();
                        errors.emit(Mistake { at: tokens.start, problem: Problem::TooManyDigits });
                        Int::ZERO
                    });
                Expr { kind: ExprKind::Number(value), span: number.span }
            })
            .rule()
    }

    /// An infinite bound on one side: `-oo` or `minfty` below, `+oo` or `pinfty` above.
    pub(super) fn infinity(&'a self, is_low: bool) -> Rule<'a, ()> {
        ahead(move |rest| match rest {
            [sign, word, ..] if word.kind == Kind::Infinity && sign.kind.is_infix() => {
                sign.kind == if is_low { Kind::Minus } else { Kind::Plus }
            }
            [word, ..] if word.kind == Kind::Infinity => {
                is_low == self.tokens.slice(word.span).eq_ignore_ascii_case("minfty")
            }
            _ => false,
        })
        .then_ignore(token_if(Kind::is_infix).or_not().then(token(Kind::Infinity)))
        .rule()
    }

    /// `[a, b]` or `rand(a, b)`.
    fn range(&'a self, tree: Rule<'a, Tree>) -> Rule<'a, Tree> {
        let bound = |is_low| self.infinity(is_low).map(|()| None).or(tree.clone().map(Some)).rule();
        let comma = expect(Kind::Comma, "`,` and the range's upper bound");
        let bounds = bound(true).then_ignore(comma).then(bound(false)).rule();
        let rand = ahead(|rest| match rest {
            [name, _, first, ..] if name.kind == Kind::Callee => {
                let name = self.tokens.slice(name.span);
                matches!(name, "rand" | "random")
                    && !self.tokens.procedures.contains(name)
                    && first.kind != Kind::CloseParen
            }
            _ => false,
        });
        let called = when(rand, after(Kind::Callee, parenthesized(bounds.clone())));
        first_of(vec![between(Kind::OpenBracket, bounds, &[Kind::CloseBracket]), called])
            .map_with(|(low, high), extra| {
                let bounds = [low, high];
                let height = bounds.iter().flatten().map(|it| it.height).max().unwrap_or(0);
                let bounds = bounds.map(|bound| Some(bound?.expr));
                Tree::node(ExprKind::Any(Box::new(bounds)), self.span(extra.span()), height)
            })
            .rule()
    }

    /// `p(a, b)`, or `p a b` in an annotation. Typing tells a predicate from a procedure.
    fn application(&'a self, tree: Rule<'a, Tree>, simple: Rule<'a, Tree>) -> Rule<'a, Tree> {
        let applied = |kind, arguments| token(kind).then(arguments).rule();
        first_of(vec![
            applied(Kind::Callee, tuple(list(tree))),
            applied(Kind::CoqCallee, many(simple)),
        ])
        .map_with(|(name, arguments): (Token, Vec<Tree>), extra| {
            let height = arguments.iter().map(|it| it.height).max().unwrap_or(0);
            let call = Call {
                name: self.tokens.name(name.span).to_owned(),
                predicate: None,
                arguments: arguments.into_iter().map(|it| it.expr).collect(),
            };
            Tree::node(ExprKind::Call(Box::new(call)), self.span(extra.span()), height)
        })
        .rule()
    }
}
