//! ACSL's quantifiers, over a range that their condition opens with.

use impcheck_domains::{Int, Op, Relation};

use super::scope::{Binding, Space};
use super::{Context, Result, Typer};
use crate::source::Span;
use crate::syntax::c::ast::{self, Name};
use crate::syntax::c::typed::{ExprId, ExprKind, Node, Type, Unary};
use crate::syntax::c::unsupported;

impl Typer<'_> {
    pub(super) fn quantified(
        &mut self,
        is_universal: bool,
        is_int: bool,
        name: Name,
        body: ast::ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let (depth, enclosing) = (self.context.quantifiers, self.scopes.open());
        self.scopes.bind(Space::Ordinary, name.symbol, Binding::Bound(depth));
        let body = self.within(Context { quantifiers: depth + 1, ..self.context }, |this| {
            this.condition(body)
        });
        self.scopes.close(enclosing);
        let body = body?;
        // `a ==> b` has been read as `!a || b`.
        let guard = match self.program[body].kind {
            _ if !is_universal => Some(body),
            ExprKind::Or(premise, _)
                if let ExprKind::Unary(Unary::Not, guard) = self.program[premise].kind =>
            {
                Some(guard)
            }
            _ => None,
        };
        let mut bounds = [None; 2];
        guard.into_iter().for_each(|guard| self.find_bounds(guard, depth, &mut bounds));
        let [Some(low), Some(high)] = bounds else {
            return Err(unsupported(span, "quantifiers with no lower and upper bound"));
        };
        let int = self.program.types.int_type(Type::INT).filter(|_| is_int);
        let low = self.inclusive(low, (Op::Add, Op::Max), int.map(|it| it.min()));
        let high = self.inclusive(high, (Op::Sub, Op::Min), int.map(|it| it.max()));
        let operands = self.program.add_list(&[low, high, body]);
        Ok(self.program.add(ExprKind::Quantified { is_universal, operands }, Type::INT, span))
    }

    /// The first lower and upper bound among the conjuncts of `guard`, each with whether it is strict.
    fn find_bounds(&self, guard: ExprId, depth: u16, bounds: &mut [Option<(ExprId, bool)>; 2]) {
        use Relation::{Ge, Gt, Le, Lt};
        match self.program[guard].kind {
            ExprKind::And(left, right) => {
                [left, right].into_iter().for_each(|part| self.find_bounds(part, depth, bounds))
            }
            ExprKind::Compare(relation @ (Lt | Le | Gt | Ge), left, right) => {
                for (own, relation, other) in
                    [(left, relation, right), (right, relation.flipped(), left)]
                {
                    if self.program[own].kind == ExprKind::Bound(depth)
                        && !self.mentions_bound(other, depth)
                    {
                        bounds[usize::from(matches!(relation, Lt | Le))]
                            .get_or_insert((other, matches!(relation, Lt | Gt)));
                    }
                }
            }
            _ => {}
        }
    }

    fn mentions_bound(&self, id: ExprId, depth: u16) -> bool {
        let mut found = matches!(self.program[id].kind, ExprKind::Bound(own) if own >= depth);
        self.program.for_each_part(Node::Expression(id), &mut |part| {
            found |= matches!(part, Node::Expression(part) if self.mentions_bound(part, depth));
        });
        found
    }

    /// Moves a strict bound inwards by 1, and keeps it within the `limit` of the variable's type.
    fn inclusive(
        &mut self,
        (bound, is_strict): (ExprId, bool),
        (inwards, within): (Op, Op),
        limit: Option<Int>,
    ) -> ExprId {
        let span = self.program[bound].span;
        let changes = [(inwards, is_strict.then_some(1.into())), (within, limit)];
        changes.into_iter().fold(bound, |bound, (op, operand)| {
            let Some(operand) = operand else { return bound };
            let operand = self.integer(operand, Type::LOGIC, span);
            self.program.add(ExprKind::Arithmetic(op, bound, operand), Type::LOGIC, span)
        })
    }
}
