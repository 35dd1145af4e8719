//! A persistent map from variables, in which cost follows change.
//!
//! It is a radix tree on the variable's index. A copy shares every node, a write copies only the
//! shared nodes on its path, and an operation on two maps skips the subtrees that they share.

use std::fmt;
use std::rc::Rc;

use crate::{Var, work};

const LEAF_BITS: u32 = 2;
const BRANCH_BITS: u32 = 3;
const LEAF_WIDTH: usize = 1 << LEAF_BITS;
const BRANCH_WIDTH: usize = 1 << BRANCH_BITS;

/// A map from variables to `T`.
#[derive(Clone)]
pub(crate) struct VarMap<T> {
    root: Link<T>,
    /// The root covers the indices with this many bits.
    bits: u32,
}

type Link<T> = Option<Rc<Node<T>>>;

/// A node that covers `LEAF_BITS` bits is a leaf, and any other is a branch.
#[derive(Clone)]
enum Node<T> {
    Leaf([Option<T>; LEAF_WIDTH]),
    Branch([Link<T>; BRANCH_WIDTH]),
}

impl<T> Default for VarMap<T> {
    fn default() -> Self {
        VarMap { root: None, bits: LEAF_BITS }
    }
}

impl<T: Clone> VarMap<T> {
    #[inline]
    pub fn get(&self, var: Var) -> Option<&T> {
        let mut node = self.root.as_deref().filter(|_| self.covers(var))?;
        let mut bits = self.bits;
        loop {
            match node {
                Node::Leaf(entries) => return entries[var.index() % LEAF_WIDTH].as_ref(),
                Node::Branch(children) => {
                    bits -= BRANCH_BITS;
                    node = children[(var.index() >> bits) % BRANCH_WIDTH].as_deref()?;
                }
            }
        }
    }

    /// The place of the entry for `var`. This unshares the path to it, so read before writing.
    #[inline]
    pub fn entry(&mut self, var: Var) -> &mut Option<T> {
        while !self.covers(var) {
            self.grow();
        }
        let (mut link, mut bits) = (&mut self.root, self.bits);
        loop {
            match Rc::make_mut(link.get_or_insert_with(|| Node::empty(bits))) {
                Node::Leaf(entries) => return &mut entries[var.index() % LEAF_WIDTH],
                Node::Branch(children) => {
                    bits -= BRANCH_BITS;
                    link = &mut children[(var.index() >> bits) % BRANCH_WIDTH];
                }
            }
        }
    }

    /// Visits the entries in ascending order of variables.
    pub fn for_each(&self, mut visit: impl FnMut(Var, &T)) {
        self.for_each_difference(&VarMap::default(), |var, entry, _| {
            entry.into_iter().for_each(|entry| visit(var, entry));
        });
    }

    /// Whether `test` accepts all that [`VarMap::for_each_difference`] would visit.
    pub fn all_differences(
        &self,
        other: &Self,
        mut test: impl FnMut(Var, Option<&T>, Option<&T>) -> bool,
    ) -> bool {
        if self.bits != other.bits {
            return self.grown_to(other.bits).all_differences(&other.grown_to(self.bits), test);
        }
        is_shared(&self.root, &other.root)
            || all_differences(&self.root, &other.root, Place::root(self.bits), &mut test)
    }

    /// Visits, in ascending order, each variable whose entry the two maps do not share, with its
    /// entry in this map and in `other`. The entries may still be equal.
    pub fn for_each_difference(
        &self,
        other: &Self,
        mut visit: impl FnMut(Var, Option<&T>, Option<&T>),
    ) {
        self.all_differences(other, |var, mine, theirs| {
            visit(var, mine, theirs);
            true
        });
    }

    /// Keeps the variables that both maps have. Where the entries differ, `combine` gives the new
    /// one, if any. Wherever the result equals an operand, it shares that operand's nodes.
    pub fn intersect_with(
        &mut self,
        other: &Self,
        mut combine: impl FnMut(Var, &T, &T) -> Option<T>,
    ) where
        T: PartialEq,
    {
        if self.bits != other.bits {
            *self = self.grown_to(other.bits);
            return self.intersect_with(&other.grown_to(self.bits), combine);
        }
        match intersect(&self.root, &other.root, Place::root(self.bits), &mut combine) {
            Merged::Left => {}
            merged => self.root = merged.into_link(&self.root, &other.root),
        }
    }

    #[inline]
    fn covers(&self, var: Var) -> bool {
        u64::from(var.0) >> self.bits == 0
    }

    fn grown_to(&self, bits: u32) -> Self {
        let mut grown = self.clone();
        while grown.bits < bits {
            grown.grow();
        }
        grown
    }

    #[cold]
    fn grow(&mut self) {
        self.bits += BRANCH_BITS;
        if self.root.is_some() {
            self.root = Some(Rc::new(Node::Branch(std::array::from_fn(|_| self.root.take()))));
        }
    }
}

impl<T: Clone + fmt::Debug> fmt::Debug for VarMap<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = out.debug_map();
        self.for_each(|var, entry| _ = map.entry(&format_args!("v{}", var.0), entry));
        map.finish()
    }
}

impl<T> Node<T> {
    #[cold]
    fn empty(bits: u32) -> Rc<Node<T>> {
        Rc::new(match bits {
            LEAF_BITS => Node::Leaf(Default::default()),
            _ => Node::Branch(Default::default()),
        })
    }
}

/// The indices that a node covers: `first`, and those that differ from it in the low `bits` bits.
#[derive(Clone, Copy)]
struct Place {
    first: u32,
    bits: u32,
}

impl Place {
    fn root(bits: u32) -> Place {
        Place { first: 0, bits }
    }

    fn child(self, slot: usize) -> Place {
        let bits = self.bits - BRANCH_BITS;
        Place { first: self.first + ((slot as u32) << bits), bits }
    }

    fn var(self, slot: usize) -> Var {
        Var(self.first + slot as u32)
    }
}

#[inline]
fn is_shared<T>(left: &Link<T>, right: &Link<T>) -> bool {
    left.as_ref().map(Rc::as_ptr) == right.as_ref().map(Rc::as_ptr)
}

fn all_differences<T>(
    left: &Link<T>,
    right: &Link<T>,
    place: Place,
    test: &mut impl FnMut(Var, Option<&T>, Option<&T>) -> bool,
) -> bool {
    work::charge(LEAF_WIDTH);
    if place.bits == LEAF_BITS {
        return (0..LEAF_WIDTH).all(|slot| match (entry(left, slot), entry(right, slot)) {
            (None, None) => true,
            (mine, theirs) => test(place.var(slot), mine, theirs),
        });
    }
    (0..BRANCH_WIDTH).all(|slot| {
        let (left, right) = (child(left, slot), child(right, slot));
        is_shared(left, right) || all_differences(left, right, place.child(slot), test)
    })
}

#[inline]
fn entry<T>(leaf: &Link<T>, slot: usize) -> Option<&T> {
    if let Some(Node::Leaf(entries)) = leaf.as_deref() { entries[slot].as_ref() } else { None }
}

#[inline]
fn child<T>(branch: &Link<T>, slot: usize) -> &Link<T> {
    if let Some(Node::Branch(children)) = branch.as_deref() { &children[slot] } else { &None }
}

/// The result of an operation on two subtrees, by which operand it equals.
enum Merged<T> {
    Both,
    Left,
    Right,
    New(Rc<Node<T>>),
}

impl<T> Merged<T> {
    /// `build` is called only if the result equals neither operand.
    #[inline]
    fn new(is_left: bool, is_right: bool, build: impl FnOnce() -> Node<T>) -> Merged<T> {
        match (is_left, is_right) {
            (true, true) => Merged::Both,
            (true, false) => Merged::Left,
            (false, true) => Merged::Right,
            (false, false) => Merged::New(Rc::new(build())),
        }
    }

    /// Of two equal nodes, the one with more owners is likelier to be met again.
    #[inline]
    fn into_link(self, left: &Link<T>, right: &Link<T>) -> Link<T> {
        let owners = |link: &Link<T>| link.as_ref().map(Rc::strong_count);
        match self {
            Merged::Both if owners(right) > owners(left) => right.clone(),
            Merged::Both | Merged::Left => left.clone(),
            Merged::Right => right.clone(),
            Merged::New(node) => Some(node),
        }
    }
}

#[inline]
fn intersect<T: Clone + PartialEq>(
    left: &Link<T>,
    right: &Link<T>,
    place: Place,
    combine: &mut impl FnMut(Var, &T, &T) -> Option<T>,
) -> Merged<T> {
    match (left, right) {
        _ if is_shared(left, right) => Merged::Both,
        (None, _) => Merged::Left,
        (_, None) => Merged::Right,
        (Some(left), Some(right)) => intersect_nodes(left, right, place, combine),
    }
}

fn intersect_nodes<T: Clone + PartialEq>(
    left: &Node<T>,
    right: &Node<T>,
    place: Place,
    combine: &mut impl FnMut(Var, &T, &T) -> Option<T>,
) -> Merged<T> {
    work::charge(LEAF_WIDTH);
    let (mut is_left, mut is_right) = (true, true);
    match (left, right) {
        (Node::Leaf(left), Node::Leaf(right)) => {
            let mut changes = [const { None }; LEAF_WIDTH];
            for slot in (0..LEAF_WIDTH).filter(|&slot| left[slot] != right[slot]) {
                let both = left[slot].as_ref().zip(right[slot].as_ref());
                let entry = both.and_then(|(a, b)| combine(place.var(slot), a, b));
                is_left &= entry == left[slot];
                is_right &= entry == right[slot];
                changes[slot] = Some(entry);
            }
            let entry = |slot: usize| changes[slot].take().unwrap_or_else(|| left[slot].clone());
            Merged::new(is_left, is_right, || Node::Leaf(std::array::from_fn(entry)))
        }
        (Node::Branch(left), Node::Branch(right)) => {
            let mut merged = [const { Merged::Both }; BRANCH_WIDTH];
            for slot in (0..BRANCH_WIDTH).filter(|&slot| !is_shared(&left[slot], &right[slot])) {
                merged[slot] = intersect(&left[slot], &right[slot], place.child(slot), combine);
                is_left &= matches!(merged[slot], Merged::Both | Merged::Left);
                is_right &= matches!(merged[slot], Merged::Both | Merged::Right);
            }
            let child = |slot: usize| {
                std::mem::replace(&mut merged[slot], Merged::Both)
                    .into_link(&left[slot], &right[slot])
            };
            Merged::new(is_left, is_right, || Node::Branch(std::array::from_fn(child)))
        }
        _ => unreachable!("nodes in the same place are of the same kind"),
    }
}
