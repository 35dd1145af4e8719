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
        if is_shared(&self.root, &other.root) {
            return;
        }
        match intersect(&self.root, &other.root, Place::root(self.bits), &mut combine) {
            Merged::New(node) => self.root = Some(node),
            merged if merged.prefers_right(&self.root, &other.root) => {
                self.root.clone_from(&other.root);
            }
            _ => {}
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
    /// Of two equal nodes, the one with more owners is likelier to be met again.
    #[inline]
    fn prefers_right(&self, left: &Link<T>, right: &Link<T>) -> bool {
        let owners = |link: &Link<T>| link.as_ref().map(Rc::strong_count);
        matches!(self, Merged::Right)
            || (matches!(self, Merged::Both) && owners(right) > owners(left))
    }
}

/// The links are not shared.
fn intersect<T: Clone + PartialEq>(
    left: &Link<T>,
    right: &Link<T>,
    place: Place,
    combine: &mut impl FnMut(Var, &T, &T) -> Option<T>,
) -> Merged<T> {
    work::charge(LEAF_WIDTH);
    match (left.as_deref(), right.as_deref()) {
        (None, _) => Merged::Left,
        (_, None) => Merged::Right,
        (Some(Node::Leaf(a)), Some(Node::Leaf(b))) => intersect_leaves(a, b, place, combine),
        (Some(Node::Branch(a)), Some(Node::Branch(b))) => intersect_branches(a, b, place, combine),
        _ => unreachable!("nodes in the same place are of the same kind"),
    }
}

#[inline]
fn intersect_leaves<T: Clone + PartialEq>(
    left: &[Option<T>; LEAF_WIDTH],
    right: &[Option<T>; LEAF_WIDTH],
    place: Place,
    combine: &mut impl FnMut(Var, &T, &T) -> Option<T>,
) -> Merged<T> {
    let mut patch = Patch::new(left, right);
    for slot in (0..LEAF_WIDTH).filter(|&slot| left[slot] != right[slot]) {
        let both = left[slot].as_ref().zip(right[slot].as_ref());
        match both.and_then(|(a, b)| combine(place.var(slot), a, b)) {
            entry if entry == left[slot] => patch.is_right = false,
            entry if entry == right[slot] => patch.take_right(slot, true),
            entry => patch.put(slot, entry),
        }
    }
    patch.finish(Node::Leaf)
}

#[inline]
fn intersect_branches<T: Clone + PartialEq>(
    left: &[Link<T>; BRANCH_WIDTH],
    right: &[Link<T>; BRANCH_WIDTH],
    place: Place,
    combine: &mut impl FnMut(Var, &T, &T) -> Option<T>,
) -> Merged<T> {
    let mut patch = Patch::new(left, right);
    for slot in (0..BRANCH_WIDTH).filter(|&slot| !is_shared(&left[slot], &right[slot])) {
        match intersect(&left[slot], &right[slot], place.child(slot), combine) {
            Merged::New(node) => patch.put(slot, Some(node)),
            Merged::Left => patch.is_right = false,
            merged if merged.prefers_right(&left[slot], &right[slot]) => {
                patch.take_right(slot, matches!(merged, Merged::Right));
            }
            _ => {}
        }
    }
    patch.finish(Node::Branch)
}

/// The slots of a merged node, as changes to the left operand. Nothing is copied until the result
/// is known to equal neither operand.
struct Patch<'a, S, const WIDTH: usize> {
    left: &'a [S; WIDTH],
    right: &'a [S; WIDTH],
    copy: Option<[S; WIDTH]>,
    from_right: [bool; WIDTH],
    is_left: bool,
    is_right: bool,
}

impl<'a, S: Clone, const WIDTH: usize> Patch<'a, S, WIDTH> {
    #[inline]
    fn new(left: &'a [S; WIDTH], right: &'a [S; WIDTH]) -> Self {
        Patch { left, right, copy: None, from_right: [false; WIDTH], is_left: true, is_right: true }
    }

    #[inline]
    fn take_right(&mut self, slot: usize, differs: bool) {
        self.from_right[slot] = true;
        self.is_left &= !differs;
    }

    fn put(&mut self, slot: usize, content: S) {
        self.copy.get_or_insert_with(|| self.left.clone())[slot] = content;
        (self.is_left, self.is_right) = (false, false);
    }

    #[inline]
    fn finish<T>(self, node: fn([S; WIDTH]) -> Node<T>) -> Merged<T> {
        match (self.is_left, self.is_right) {
            (true, true) => Merged::Both,
            (true, false) => Merged::Left,
            (false, true) => Merged::Right,
            (false, false) => {
                let mut slots = self.copy.unwrap_or_else(|| self.left.clone());
                for slot in (0..WIDTH).filter(|&slot| self.from_right[slot]) {
                    slots[slot].clone_from(&self.right[slot]);
                }
                Merged::New(Rc::new(node(slots)))
            }
        }
    }
}
