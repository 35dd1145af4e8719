//! A program as a first-order term, which Prolog and Coq spell in their own ways.

use impcheck_domains::{Int, Relation, Var};

use crate::syntax::imp::ast::{
    Arithmetic, Block, Call, Expr, ExprKind, Loop, Predicate, Program, Statement, StatementKind,
};

/// The name of a constructor in Prolog, as Bertot has it, and in Coq, as Software Foundations has.
pub type Constructor = [&'static str; 2];

const NO_TERM: &str = "only a while-program has a term";
const SKIP: Constructor = ["skip", "CSkip"];
const SEQUENCE: Constructor = ["sequence", "CSeq"];

pub enum Term<'a> {
    Number(Int),
    Name(&'a str),
    List(Vec<Term<'a>>),
    Apply(Constructor, Vec<Term<'a>>),
    /// Two or more terms, joined from the right by a binary constructor. It stays flat, so that a
    /// long sequence needs no deep recursion.
    Chain(Constructor, Vec<Term<'a>>),
    /// Starts on a line of its own.
    Line(Box<Term<'a>>),
}

fn apply<'a, const N: usize>(constructor: Constructor, arguments: [Term<'a>; N]) -> Term<'a> {
    Term::Apply(constructor, arguments.into())
}

pub fn on_own_line(term: Term<'_>) -> Term<'_> {
    if matches!(term, Term::Line(_)) { term } else { Term::Line(term.into()) }
}

fn sequence<'a>(statements: impl IntoIterator<Item = Term<'a>>) -> Term<'a> {
    let mut lines: Vec<_> = statements.into_iter().map(on_own_line).collect();
    if lines.len() < 2 {
        return lines.pop().unwrap_or_else(|| apply(SKIP, []));
    }
    Term::Line(Term::Chain(SEQUENCE, lines).into())
}

impl<'a> Term<'a> {
    /// Moves large statements to `parts`, and leaves `part(N)` for each: GNU Prolog cannot compile
    /// a large clause. Returns the size of what is left.
    pub fn split(&mut self, parts: &mut Vec<Term<'a>>) -> usize {
        const LARGEST: usize = 200;
        let put_aside = |part, parts: &mut Vec<Term<'a>>| {
            parts.push(part);
            Term::Line(apply(["part", ""], [Term::Number(parts.len().into())]).into())
        };
        match self {
            Term::Number(_) | Term::Name(_) => 1,
            Term::Chain(SEQUENCE, statements) => (0..statements.len()).rev().fold(0, |size, at| {
                let size = size + statements[at].split(parts);
                if size <= LARGEST || at == 0 {
                    return size;
                }
                let rest = sequence(statements.split_off(at));
                statements.push(put_aside(rest, parts));
                1
            }),
            Term::List(all) | Term::Apply(_, all) | Term::Chain(_, all) => {
                1 + all.iter_mut().map(|each| each.split(parts)).sum::<usize>()
            }
            Term::Line(statement) => match statement.split(parts) {
                size @ ..=LARGEST => size,
                _ => {
                    *self = put_aside(std::mem::replace(&mut **statement, apply(SKIP, [])), parts);
                    1
                }
            },
        }
    }
}

/// Makes the terms for the parts of one program.
pub struct Terms<'a>(pub &'a Program);

impl<'a> Terms<'a> {
    pub fn block(&self, block: &'a Block) -> Term<'a> {
        sequence(block.statements.iter().map(|each| self.statement(each)))
    }

    pub fn predicates(&self) -> Term<'a> {
        let define = |Predicate { name, parameters, body, .. }: &'a Predicate| {
            let parameters = Term::List(parameters.iter().map(|&var| self.name(var)).collect());
            let parts = [Term::Name(name), parameters, self.expr(body)];
            Term::Line(apply(["predicate", "Predicate"], parts).into())
        };
        Term::List(self.0.predicates.iter().map(define).collect())
    }

    fn statement(&self, statement: &'a Statement) -> Term<'a> {
        let assign = |var, value| apply(["assign", "CAsgn"], [self.name(var), value]);
        match &statement.kind {
            StatementKind::Skip => apply(SKIP, []),
            StatementKind::Assign(name, value) => assign(name.var, self.expr(value)),
            StatementKind::Declare(all) => {
                sequence(all.iter().map(|(name, value)| assign(name.var, self.expr(value))))
            }
            StatementKind::Havoc(names) => {
                sequence(names.iter().map(|name| apply(["havoc", "CHavoc"], [self.name(name.var)])))
            }
            StatementKind::If(it) => {
                let otherwise = it.otherwise.as_ref().map_or(apply(SKIP, []), |it| self.block(it));
                apply(["if", "CIf"], [self.expr(&it.condition), self.block(&it.then), otherwise])
            }
            StatementKind::Loop(it) if it.init.statements.is_empty() => self.repeat(it),
            StatementKind::Loop(it) => sequence([self.block(&it.init), self.repeat(it)]),
            StatementKind::Block(block) => self.block(block),
            StatementKind::Break => apply(["break", "CBreak"], []),
            StatementKind::Continue => apply(["continue", "CContinue"], []),
            StatementKind::Halt => apply(["halt", "CHalt"], []),
            StatementKind::Assert(claim) | StatementKind::Annotation(claim) => {
                apply(["assert", "CAssert"], [self.claim(claim)])
            }
            StatementKind::Assume(claim) | StatementKind::Precondition(claim) => {
                apply(["assume", "CAssume"], [self.claim(claim)])
            }
            StatementKind::Print(values) => {
                apply(["print", "CPrint"], [Term::List(self.all(values))])
            }
            StatementKind::Call(..) | StatementKind::Return(_) | StatementKind::Store(..) => {
                unreachable!("{NO_TERM}")
            }
            StatementKind::PrintAll => apply(["print_all", "CPrintAll"], []),
        }
    }

    fn repeat(&self, it: &'a Loop) -> Term<'a> {
        let (condition, body) = (self.expr(&it.condition), self.block(&it.body));
        if it.invariants.is_empty() && it.step.statements.is_empty() {
            return apply(["while", "CWhile"], [condition, body]);
        }
        let invariants = Term::List(it.invariants.iter().map(|each| self.claim(each)).collect());
        apply(["loop", "CLoop"], [invariants, condition, body, self.block(&it.step)])
    }

    fn claim(&self, claim: &'a Expr) -> Term<'a> {
        match claim.is_opaque() {
            true => apply(["unknown", "BUnknown"], [self.expr(claim)]),
            false => self.expr(claim),
        }
    }

    fn expr(&self, expr: &'a Expr) -> Term<'a> {
        match &expr.kind {
            ExprKind::Number(value) => apply(["int", "ANum"], [Term::Number(value.clone())]),
            ExprKind::Var(var) => apply(["var", "AId"], [self.name(*var)]),
            ExprKind::Any(bounds) => {
                let bound = |bound: &'a Option<Expr>| match bound {
                    Some(bound) => apply(["some", "Some"], [self.number(bound)]),
                    None => apply(["none", "None"], []),
                };
                apply(["any", "AAny"], bounds.each_ref().map(bound))
            }
            ExprKind::Negate(operand) => apply(["neg", "ANeg"], [self.number(operand)]),
            ExprKind::Arithmetic(op, sides) => {
                Term::Apply(operation(*op), self.numbers(&sides[..]))
            }
            ExprKind::Bool(true) => apply(["true", "BTrue"], []),
            ExprKind::Bool(false) => apply(["false", "BFalse"], []),
            ExprKind::Compare(relation, sides) => {
                Term::Apply(comparison(*relation), self.numbers(&sides[..]))
            }
            ExprKind::Not(inner) => apply(["not", "BNot"], [self.expr(inner)]),
            ExprKind::And(parts) => Term::Chain(["and", "BAnd"], self.all(parts)),
            ExprKind::Or(parts) => Term::Chain(["or", "BOr"], self.all(parts)),
            ExprKind::Implies(sides) => Term::Apply(["implies", "BImplies"], self.all(&sides[..])),
            ExprKind::Call(call) => self.call(["holds", "BHolds"], call),
            ExprKind::ProcedureCall(_)
            | ExprKind::Indicator(_)
            | ExprKind::Element(_)
            | ExprKind::Quantified(_) => unreachable!("{NO_TERM}"),
        }
    }

    /// In an annotation, an undefined name may stand for a function.
    fn number(&self, expr: &'a Expr) -> Term<'a> {
        match &expr.kind {
            ExprKind::Call(call) => self.call(["apply", "AApply"], call),
            _ => self.expr(expr),
        }
    }

    fn call(&self, constructor: Constructor, call: &'a Call) -> Term<'a> {
        apply(constructor, [Term::Name(&call.name), Term::List(self.numbers(&call.arguments))])
    }

    fn numbers(&self, exprs: &'a [Expr]) -> Vec<Term<'a>> {
        exprs.iter().map(|each| self.number(each)).collect()
    }

    fn all(&self, exprs: &'a [Expr]) -> Vec<Term<'a>> {
        exprs.iter().map(|each| self.expr(each)).collect()
    }

    pub fn name(&self, var: Var) -> Term<'a> {
        Term::Name(&self.0.names[var.index()])
    }
}

fn operation(op: Arithmetic) -> Constructor {
    match op {
        Arithmetic::Add => ["plus", "APlus"],
        Arithmetic::Sub => ["minus", "AMinus"],
        Arithmetic::Mul => ["times", "AMult"],
        Arithmetic::Div => ["quotient", "ADiv"],
        Arithmetic::Rem => ["remainder", "AMod"],
    }
}

fn comparison(relation: Relation) -> Constructor {
    match relation {
        Relation::Eq => ["eq", "BEq"],
        Relation::Ne => ["ne", "BNeq"],
        Relation::Lt => ["lt", "BLt"],
        Relation::Le => ["le", "BLe"],
        Relation::Gt => ["gt", "BGt"],
        Relation::Ge => ["ge", "BGe"],
    }
}
