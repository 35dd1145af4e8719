//! What the annotations of a program say about its loops and procedures.
//!
//! These are only claims: each must pass its conditions, and the graph still checks each annotation.

use impcheck_domains::{Cond, Expr, Op, Var};
use rustc_hash::FxHashMap;

use super::outline::Place;
use crate::cfg::imp::function_of;
use crate::cfg::{FunctionId, Program};
use crate::options::{Language, Numbers};
use crate::source::Span;
use crate::syntax::imp::ast::{self, Arithmetic, ExprKind, StatementKind};

/// The most nodes in a formula once its predicates are written out.
const MAX_NODES: usize = 200_000;
/// The most annotations before a loop, or at its end, that are compared.
const MAX_IN_A_ROW: usize = 8;

#[derive(Default)]
pub struct Annotations {
    /// Each written invariant, with the span of its loop and its own.
    pub invariants: Vec<(Span, Span, Cond)>,
    /// What the annotations before a loop and at the end of its body say. That is where a decorated
    /// program states the invariant.
    pub decorations: Vec<(Span, Cond)>,
    /// The spans of all annotations, written invariants too.
    pub spans: Vec<Span>,
    pub contracts: Vec<Contract>,
    pub variants: Vec<WrittenVariant>,
    /// The clauses that are not understood.
    pub passed_over: Vec<Span>,
    /// By its span, whether a clause of a contract is a precondition or a postcondition.
    pub clause_places: FxHashMap<Span, Place>,
}

/// The preconditions and postconditions of a procedure that has any.
pub struct Contract {
    pub function: FunctionId,
    /// The variables that stand for `old(p)`, each with its parameter.
    pub shadows: Vec<(Var, Var)>,
    pub clauses: Vec<(Place, Span, Cond)>,
}

/// A `decreases` or `variant` clause.
pub struct WrittenVariant {
    /// The loop, or the name of the function.
    pub owner: Span,
    pub span: Span,
    pub tuple: Vec<Expr>,
}

impl Contract {
    /// What is assumed of callers from outside. IMP's graph has that in it.
    pub(super) fn expected(&self, program: &Program) -> Cond {
        let required =
            self.clauses.iter().filter(|it| it.0 == Place::Pre && program.language == Language::C);
        Cond::all(required.map(|it| it.2.clone()))
    }
}

impl Annotations {
    /// The procedures that have contracts.
    pub fn contracted(&self) -> Vec<FunctionId> {
        self.contracts.iter().map(|it| it.function).collect()
    }

    pub fn of(tree: &ast::Program) -> Annotations {
        let mut annotations = Annotations::default();
        annotations.visit(tree, &tree.body, &[]);
        for (index, procedure) in tree.procedures.iter().enumerate() {
            annotations.visit(tree, &procedure.body, &[]);
            annotations.add_contract(tree, function_of(index), procedure);
            annotations.add_variant(tree, procedure.name_span, &procedure.variant);
        }
        annotations.spans.sort_unstable();
        annotations
    }

    fn add_contract(&mut self, tree: &ast::Program, function: FunctionId, it: &ast::Procedure) {
        let mut clauses = vec![];
        for (place, claims) in [(Place::Pre, &it.requires), (Place::Post, &it.ensures)] {
            for claim in claims {
                self.clause_places.insert(claim.span, place);
                clauses.extend(formula(tree, claim).map(|cond| (place, claim.span, cond)));
            }
        }
        if !clauses.is_empty() {
            let shadows =
                it.entry_values.iter().map(|&(parameter, old)| (old, parameter)).collect();
            self.contracts.push(Contract { function, shadows, clauses });
        }
    }

    /// A clause that cannot be stated becomes the empty tuple, which never falls.
    fn add_variant(&mut self, tree: &ast::Program, owner: Span, parts: &[ast::Expr]) {
        let (Some(first), Some(last)) = (parts.first(), parts.last()) else { return };
        let mut translator = Translator { tree, arguments: FxHashMap::default(), nodes: 0 };
        let tuple: Option<_> = parts.iter().map(|it| translator.number(it)).collect();
        self.variants.push(WrittenVariant {
            owner,
            span: first.span.to(last.span),
            tuple: tuple.unwrap_or_default(),
        });
    }

    /// `outside` holds the statements before `block`, if it is only a group.
    fn visit(&mut self, tree: &ast::Program, block: &ast::Block, outside: &[ast::Statement]) {
        for (at, statement) in block.statements.iter().enumerate() {
            let before = if at == 0 { outside } else { &block.statements[..at] };
            match &statement.kind {
                StatementKind::Annotation(claim) if statement.is_implicit => {
                    self.clause_places.insert(claim.span, Place::Post);
                }
                StatementKind::Annotation(_) => self.spans.push(statement.span),
                StatementKind::Block(inner) => self.visit(tree, inner, before),
                StatementKind::If(it) => {
                    std::iter::once(&it.then)
                        .chain(&it.otherwise)
                        .for_each(|arm| self.visit(tree, arm, &[]));
                }
                StatementKind::Loop(it) => {
                    self.add_loop(tree, statement.span, it, before);
                    self.add_variant(tree, statement.span, &it.variant);
                    self.visit(tree, &it.body, &[]);
                }
                _ => {}
            }
        }
    }

    fn add_loop(
        &mut self,
        tree: &ast::Program,
        span: Span,
        it: &ast::Loop,
        before: &[ast::Statement],
    ) {
        for claim in &it.invariants {
            self.spans.push(claim.span);
            self.invariants.extend(formula(tree, claim).map(|cond| (span, claim.span, cond)));
        }
        let [entering, returning] = [before, &it.body.statements].map(|statements| {
            let last = statements.iter().rev().take(MAX_IN_A_ROW);
            Vec::from_iter(last.map_while(|each| annotation(tree, each)))
        });
        let common = entering.iter().filter(|cond| returning.contains(cond));
        self.decorations.extend(common.map(|cond| (span, cond.clone())));
        let nearest = [entering.first(), returning.first()];
        if it.invariants.is_empty() && nearest[0] != nearest[1] {
            self.decorations.push((span, Cond::any(nearest.into_iter().flatten().cloned())));
        }
    }
}

/// What `statement` says, if it is an annotation.
pub fn annotation(tree: &ast::Program, statement: &ast::Statement) -> Option<Cond> {
    match &statement.kind {
        StatementKind::Annotation(claim) | StatementKind::Precondition(claim) => {
            formula(tree, claim)
        }
        _ => None,
    }
}

/// Gives nothing for a claim that makes an arbitrary choice or uses an undefined predicate.
fn formula(tree: &ast::Program, claim: &ast::Expr) -> Option<Cond> {
    Translator { tree, arguments: FxHashMap::default(), nodes: 0 }.condition(claim)
}

struct Translator<'a> {
    tree: &'a ast::Program,
    /// The value of each parameter, and its number of nodes.
    arguments: FxHashMap<Var, (Expr, usize)>,
    nodes: usize,
}

impl Translator<'_> {
    fn condition(&mut self, expr: &ast::Expr) -> Option<Cond> {
        Some(match &expr.kind {
            ExprKind::Bool(value) => Cond::Bool(*value),
            ExprKind::Compare(relation, sides) => {
                Cond::compare(self.number(&sides[0])?, *relation, self.number(&sides[1])?)
            }
            ExprKind::Not(inner) => !self.condition(inner)?,
            ExprKind::And(parts) => Cond::all(self.conditions(parts)?),
            ExprKind::Or(parts) => Cond::any(self.conditions(parts)?),
            ExprKind::Implies(sides) => {
                Cond::any([!self.condition(&sides[0])?, self.condition(&sides[1])?])
            }
            ExprKind::Call(call) => {
                let predicate = &self.tree.predicates[call.predicate?];
                let values: Option<Vec<_>> =
                    call.arguments.iter().map(|it| self.argument(it)).collect();
                self.arguments.extend(predicate.parameters.iter().copied().zip(values?));
                self.condition(&predicate.body)?
            }
            _ => return None,
        })
    }

    fn conditions(&mut self, parts: &[ast::Expr]) -> Option<Vec<Cond>> {
        parts.iter().map(|part| self.condition(part)).collect()
    }

    fn argument(&mut self, expr: &ast::Expr) -> Option<(Expr, usize)> {
        let before = self.nodes;
        Some((self.number(expr)?, self.nodes - before))
    }

    fn number(&mut self, expr: &ast::Expr) -> Option<Expr> {
        self.nodes += 1;
        let value = match &expr.kind {
            ExprKind::Number(value) => value.clone().into(),
            ExprKind::Var(var) => {
                let (value, nodes) = self.arguments.get(var).cloned().unwrap_or(((*var).into(), 0));
                self.nodes += nodes;
                value
            }
            ExprKind::Negate(operand) => {
                let value = self.number(operand)?;
                if self.tree.settings.numbers == Numbers::Int {
                    -value
                } else {
                    self.apply(Arithmetic::Sub, 0.into(), value)
                }
            }
            ExprKind::Arithmetic(operator, operands) => {
                let (left, right) = (self.number(&operands[0])?, self.number(&operands[1])?);
                self.apply(*operator, left, right)
            }
            _ => return None,
        };
        (self.nodes <= MAX_NODES).then_some(value)
    }

    fn apply(&self, operator: Arithmetic, left: Expr, right: Expr) -> Expr {
        let settings = self.tree.settings;
        match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Sub if settings.numbers == Numbers::Nat => {
                Expr::binary(Op::Max, left - right, 0.into())
            }
            Arithmetic::Sub => left - right,
            Arithmetic::Mul => left * right,
            Arithmetic::Div => Expr::binary(Op::Div(settings.division.rounding()), left, right),
            Arithmetic::Rem => Expr::binary(Op::Rem(settings.division.rounding()), left, right),
        }
    }
}
