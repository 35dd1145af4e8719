//! Turns the negation of an implication into clauses.
//!
//! A step outside the cone is left out: its symbol may have any value, and its path may always
//! hold. That adds solutions and loses none.

use impcheck_domains::{Cond, Expr, Int, Relation, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{Arithmetic, Junction};
use super::clauses::Literal;
use super::fuel::{Fuel, OutOfFuel};
use super::range::Range;
use super::sum::{Side, Sum};
use crate::proof::logic::{Cone, Implication, Logic, Path, Step, Symbol};

/// The work of encoding one node of an expression.
const NODE_COST: usize = 12;
/// The most facts of a branch that are used to bound the values that it leaves.
const MAX_FACTS: usize = 8;

pub struct Encoding<'a> {
    logic: &'a Logic,
    pub arithmetic: Arithmetic,
    values: FxHashMap<Symbol, Sum>,
    /// A literal that implies each path.
    paths: FxHashMap<Path, Literal>,
    /// The paths that the claim's own implies, which every solution takes.
    taken: FxHashSet<Path>,
    /// For each other path, sums that its last step requires not to be negative.
    facts: FxHashMap<Path, Vec<Sum>>,
    /// By their selectors.
    junctions: FxHashMap<Symbol, Junction>,
    nodes: usize,
}

impl<'a> Encoding<'a> {
    pub fn new(
        logic: &'a Logic,
        claim: &Implication,
        cone: &Cone,
        fuel: &mut Fuel,
    ) -> Result<Encoding<'a>, OutOfFuel> {
        let mut encoding = Encoding {
            logic,
            arithmetic: Arithmetic::new(),
            values: FxHashMap::default(),
            paths: FxHashMap::default(),
            taken: cone
                .steps
                .iter()
                .map(|&it| Path(it))
                .filter(|&it| logic.implies(claim.path, it))
                .collect(),
            facts: FxHashMap::default(),
            junctions: FxHashMap::default(),
            nodes: 0,
        };
        for &position in &cone.steps {
            encoding.step(position);
            fuel.burn(NODE_COST * (std::mem::take(&mut encoding.nodes) + 1))?;
        }
        encoding.demand(Literal::TRUE, &claim.goal, false);
        Ok(encoding)
    }

    /// The value of a symbol in the last solution.
    pub fn solution(&self, of: Symbol) -> Option<Int> {
        Some(self.values.get(&of)?.value(|it| self.arithmetic.search.value(it)))
    }

    fn step(&mut self, position: u32) {
        let value = match self.logic.step(position) {
            Step::Start | Step::Opaque { .. } | Step::Assume { .. } | Step::Join { .. } => {
                return self.define_path(Path(position));
            }
            Step::Free(_) => self.symbol(Var(position)),
            Step::Define { value, .. } => self.expr(value),
            Step::Choose { selector, values, .. } => {
                let [a, b] = values.map(|it| self.symbol(it));
                let unopened = Junction {
                    is_reached: Literal::TRUE,
                    selector: self.symbol(*selector),
                    facts: [vec![], vec![]],
                };
                self.nodes += a.terms().len() + b.terms().len() + 8;
                self.arithmetic.choose(self.junctions.get(selector).unwrap_or(&unopened), &a, &b)
            }
        };
        self.values.insert(Var(position), self.arithmetic.shorten(value));
    }

    fn define_path(&mut self, path: Path) {
        let (step, is_taken) = (self.logic.step(path.0), self.taken.contains(&path));
        let gate = if is_taken { Literal::TRUE } else { self.arithmetic.search.gate() };
        self.require([!gate, self.path(step.before())]);
        self.paths.insert(path, gate);
        if let Step::Assume { fact, .. } = step {
            self.demand(gate, fact, true);
            let convex =
                fact.conjuncts().iter().filter(|it| !matches!(it, Cond::Compare(Relation::Ne, _)));
            let margins: Vec<_> = convex.flat_map(|it| self.margins(it)).collect();
            if is_taken {
                margins.iter().for_each(|it| self.arithmetic.bounds.learn(it));
            } else {
                self.facts.insert(path, margins);
            }
        } else if let Step::Join { before, selector, arms } = step {
            let facts = arms.map(|arm| self.facts_between(*before, arm));
            let junction = Junction { is_reached: gate, selector: self.symbol(*selector), facts };
            let is_second = self.arithmetic.search.not_negative(junction.selector.clone() + -1);
            self.require([!gate, is_second, self.path(arms[0])]);
            self.require([!gate, !is_second, self.path(arms[1])]);
            self.junctions.insert(*selector, junction);
        }
    }

    fn facts_between(&self, before: Path, after: Path) -> Vec<Sum> {
        let paths = self.logic.implied_paths(after).take_while(|&it| it > before).take(MAX_FACTS);
        paths.filter_map(|it| self.facts.get(&it)).flatten().take(MAX_FACTS).cloned().collect()
    }

    fn path(&self, path: Path) -> Literal {
        self.paths.get(&path).copied().unwrap_or(Literal::TRUE)
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Sum {
        let any_value = || match self.logic.step(symbol.0) {
            Step::Free(range) => self.arithmetic.fresh(range.into()),
            _ => self.arithmetic.fresh(Range::default()),
        };
        self.values.entry(symbol).or_insert_with(any_value).clone()
    }

    fn expr(&mut self, expr: &Expr) -> Sum {
        self.nodes += 1;
        match expr {
            Expr::Const(value) => value.clone().into(),
            Expr::Var(symbol) => self.symbol(*symbol),
            Expr::Binary(op, operands) => {
                let [a, b] = operands.each_ref().map(|it| self.expr(it));
                self.arithmetic.apply(*op, &a, &b)
            }
            Expr::Wrap(ty, operand) => {
                let value = self.expr(operand);
                self.arithmetic.wrap(*ty, &value)
            }
        }
    }

    fn require(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.arithmetic.search.require(clause);
    }

    /// Requires that if `guard` holds, `cond` has the value `truth`.
    pub fn demand(&mut self, guard: Literal, cond: &Cond, truth: bool) {
        match cond {
            Cond::Not(inner) => self.demand(guard, inner, !truth),
            Cond::All(parts) | Cond::Any(parts) if matches!(cond, Cond::All(_)) == truth => {
                parts.iter().for_each(|part| self.demand(guard, part, truth));
            }
            _ => {
                let mut clause = vec![!guard];
                self.add_options(cond, truth, &mut clause);
                self.require(clause);
            }
        }
    }

    /// Adds literals, one of which can hold exactly when `cond` has the value `truth`.
    fn add_options(&mut self, cond: &Cond, truth: bool, clause: &mut Vec<Literal>) {
        let margins = match cond {
            Cond::Bool(value) => return clause.extend((*value == truth).then_some(Literal::TRUE)),
            Cond::Not(inner) => return self.add_options(inner, !truth, clause),
            Cond::All(parts) | Cond::Any(parts) if matches!(cond, Cond::Any(_)) == truth => {
                return parts.iter().for_each(|part| self.add_options(part, truth, clause));
            }
            Cond::All(_) | Cond::Any(_) => {
                let gate = self.arithmetic.search.gate();
                clause.push(gate);
                return self.demand(gate, cond, truth);
            }
            Cond::Fits(..) | Cond::Compare(..) => self.margins(cond),
        };
        let mut atoms: Vec<_> =
            margins.into_iter().map(|it| self.arithmetic.search.not_negative(it)).collect();
        if truth == matches!(cond, Cond::Compare(Relation::Ne, _)) {
            return clause.extend(atoms.into_iter().map(|atom| !atom));
        }
        atoms.retain(|&atom| atom != Literal::TRUE);
        clause.push(match atoms[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ => {
                let gate = self.arithmetic.search.gate();
                atoms.into_iter().for_each(|atom| self.require([!gate, atom]));
                gate
            }
        });
    }

    /// Sums of which none is negative exactly when an atom holds, or for `!=` when it does not.
    fn margins(&mut self, atom: &Cond) -> Vec<Sum> {
        match atom {
            Cond::Fits(ty, value) => {
                let value = self.expr(value);
                vec![Side::Lower.margin(&value, &ty.min()), Side::Upper.margin(&value, &ty.max())]
            }
            Cond::Compare(relation, sides) => {
                let excess = &self.expr(&sides[0]) - &self.expr(&sides[1]);
                match relation {
                    Relation::Ge => vec![excess],
                    Relation::Gt => vec![excess + -1],
                    Relation::Le => vec![-&excess],
                    Relation::Lt => vec![-&excess + -1],
                    Relation::Eq | Relation::Ne => vec![-&excess, excess],
                }
            }
            _ => vec![],
        }
    }
}
