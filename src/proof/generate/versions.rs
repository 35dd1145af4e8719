//! The symbol that each variable has at some place.

use std::rc::Rc;

use impcheck_domains::{Cond, Expr, Var};
use rustc_hash::FxHashMap;

use crate::proof::logic::Symbol;

const WIDTH: usize = 16;

/// A tree over a fixed set of variables. Copies share the nodes that neither has changed, so a
/// branch costs nothing, and a join costs what differs.
#[derive(Clone)]
pub struct Versions {
    /// The position of each variable among the leaves.
    slots: Rc<FxHashMap<Var, usize>>,
    root: Rc<Node>,
    /// The number of slots under each child of the root.
    stride: usize,
}

#[derive(Clone)]
enum Node {
    Leaf(Vec<(Var, Symbol)>),
    Branch(Vec<Rc<Node>>),
}

impl Versions {
    /// `symbols` has each variable that will be read, once.
    pub fn new(symbols: &[(Var, Symbol)]) -> Versions {
        let mut level: Vec<_> =
            symbols.chunks(WIDTH).map(|chunk| Rc::new(Node::Leaf(chunk.to_vec()))).collect();
        let mut stride = 1;
        while level.len() > 1 {
            level = level.chunks(WIDTH).map(|it| Rc::new(Node::Branch(it.to_vec()))).collect();
            stride *= WIDTH;
        }
        let slots = symbols.iter().enumerate().map(|(slot, &(var, _))| (var, slot)).collect();
        let root = level.pop().unwrap_or_else(|| Rc::new(Node::Leaf(vec![])));
        Versions { slots: Rc::new(slots), root, stride }
    }

    /// Whether `var` is among those that will be read.
    pub fn has(&self, var: Var) -> bool {
        self.slots.contains_key(&var)
    }

    pub fn get(&self, var: Var) -> Symbol {
        let (slot, mut node, mut stride) = (self.slots[&var], &*self.root, self.stride);
        loop {
            match node {
                Node::Leaf(entries) => return entries[slot % WIDTH].1,
                Node::Branch(children) => node = &children[slot / stride % WIDTH],
            }
            stride /= WIDTH;
        }
    }

    /// Does nothing to a variable that will not be read.
    pub fn set(&mut self, var: Var, symbol: impl FnOnce() -> Symbol) {
        let Some(&slot) = self.slots.get(&var) else { return };
        let (mut node, mut stride) = (&mut self.root, self.stride);
        loop {
            match Rc::make_mut(node) {
                Node::Leaf(entries) => return entries[slot % WIDTH].1 = symbol(),
                Node::Branch(children) => node = &mut children[slot / stride % WIDTH],
            }
            stride /= WIDTH;
        }
    }

    pub fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |var| self.get(var).into())
    }

    pub fn cond(&self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.get(var).into())
    }

    /// The variables that have other symbols in `other`, a changed copy, each with both symbols.
    pub fn differences(&self, other: &Versions) -> Vec<(Var, [Symbol; 2])> {
        let mut found = vec![];
        compare(&self.root, &other.root, &mut found);
        found
    }
}

fn compare(first: &Rc<Node>, second: &Rc<Node>, found: &mut Vec<(Var, [Symbol; 2])>) {
    match (&**first, &**second) {
        _ if Rc::ptr_eq(first, second) => {}
        (Node::Leaf(first), Node::Leaf(second)) => {
            let changed = first.iter().zip(second).filter(|(a, b)| a != b);
            found.extend(changed.map(|(&(var, a), &(_, b))| (var, [a, b])));
        }
        (Node::Branch(first), Node::Branch(second)) => {
            first.iter().zip(second).for_each(|(a, b)| compare(a, b, found));
        }
        _ => unreachable!("copies have the same shape"),
    }
}
