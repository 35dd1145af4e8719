//! The symbol that each variable has at some place.

use std::rc::Rc;

use impcheck_domains::{Cond, Expr, Var};

use super::logic::Symbol;

const CHUNK: usize = 64;

/// Copies share the chunks that neither has changed, so a branch costs little.
#[derive(Clone)]
pub struct Versions(Vec<Rc<Vec<Symbol>>>);

impl Versions {
    /// `symbols` has one for each variable, in order.
    pub fn new(symbols: &[Symbol]) -> Versions {
        Versions(symbols.chunks(CHUNK).map(|chunk| Rc::new(chunk.to_vec())).collect())
    }

    pub fn get(&self, var: Var) -> Symbol {
        self.0[var.index() / CHUNK][var.index() % CHUNK]
    }

    pub fn set(&mut self, var: Var, symbol: Symbol) {
        Rc::make_mut(&mut self.0[var.index() / CHUNK])[var.index() % CHUNK] = symbol;
    }

    pub fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |var| self.get(var).into())
    }

    pub fn cond(&self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.get(var).into())
    }

    /// The variables that have other symbols in `other`.
    pub fn differences(&self, other: &Versions) -> Vec<Var> {
        let pairs = self.0.iter().zip(&other.0).enumerate();
        let changed = pairs.filter(|(_, (a, b))| !Rc::ptr_eq(a, b));
        let vars = changed.flat_map(|(at, (chunk, _))| at * CHUNK..at * CHUNK + chunk.len());
        vars.map(|at| Var(at as u32)).filter(|&var| self.get(var) != other.get(var)).collect()
    }
}
