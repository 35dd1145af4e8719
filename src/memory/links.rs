//! Ties between variables and cells, so that what is learnt of a loaded value holds of the next load
//! from the same place: `if (s->len < 16) s->items[s->len] = x`.
//!
//! In a relational domain a tied cell also has a ghost variable, which takes part in relations.

use std::ops::Range;
use std::rc::Rc;

use impcheck_domains::{AnyDomain, Domain, Expr, Int, Op, Var};

use super::base::{Base, Bases};
use super::cells::CellValue;
use crate::cfg::{OFFSET, Pointer, Scalar};

/// Older links are dropped, since each write looks at them all.
const MAX_LINKS: usize = 16;

/// One cell in each state of a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// In a unique object, at a position in bits.
    Fixed(Base, u64, Scalar),
    /// At this object and offset, for as long as their variables keep their values.
    Computed([Expr; 2], Scalar),
    /// No cell, but what a search of memory gives: its object, offset, byte and limit. That is how the
    /// length of a string is kept.
    Search(Rc<[Expr; 4]>),
}

#[derive(Clone, Debug)]
pub struct Link {
    pub location: Location,
    /// Include the objects and the bits where the cell may lie.
    pub bases: Bases,
    pub bits: Range<u64>,
    pub value: CellValue,
    /// Whether a better value can be written to the region, instead of being kept here.
    pub writes_back: bool,
    /// Whether `value` may be better than what the regions know.
    pub is_informative: bool,
    /// Variables that equal the cell; of a pointer, the first of three.
    pub copy: Option<Var>,
    pub ghost: Option<Var>,
}

#[derive(Clone, Debug, Default)]
pub struct Links(Vec<Link>);

impl Location {
    pub fn scalar(&self) -> Scalar {
        match self {
            Location::Fixed(.., scalar) | Location::Computed(_, scalar) => *scalar,
            Location::Search(_) => Scalar::Integer { ty: OFFSET, shift: 0 },
        }
    }

    pub fn mentions(&self, var: Var) -> bool {
        let parts = match self {
            Location::Fixed(..) => &[][..],
            Location::Computed(parts, _) => &parts[..],
            Location::Search(parts) => &parts[..],
        };
        let mut is_mentioned = false;
        parts.iter().for_each(|it| it.for_each_var(&mut |each| is_mentioned |= each == var));
        is_mentioned
    }

    /// Whether this is another field of what `pointer` leads to, and so no scalar there overlaps it.
    fn lies_beside(&self, pointer: &Pointer, written: Scalar, pointer_bytes: u8) -> bool {
        let Location::Computed([object, offset], own) = self else { return false };
        let [(base, start), (other_base, other_start)] =
            [offset, pointer.offset()].map(split_constant);
        // The shift of a bit-field may take it into one more byte.
        let bytes =
            |it: Scalar| Int::from((it.bits(pointer_bytes) + u64::from(it.shift())).div_ceil(8));
        let are_apart =
            &start + bytes(*own) <= other_start || &other_start + bytes(written) <= start;
        let are_near = (start - other_start).bits() < 32;
        object == pointer.object() && base == other_base && are_apart && are_near
    }

    /// The variables, from `first` on, that hold what lies here.
    pub fn variables(&self, first: Var) -> impl Iterator<Item = Var> + use<> {
        let count = if self.scalar() == Scalar::Pointer { 3 } else { 1 };
        (first.0..first.0 + count).map(Var)
    }
}

impl Link {
    pub fn is_copied_to(&self, var: Var) -> bool {
        self.copy.is_some_and(|first| self.location.variables(first).any(|each| each == var))
    }

    fn is_useful(&self) -> bool {
        self.is_informative || self.copy.is_some() || self.ghost.is_some()
    }
}

impl Links {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Link> {
        self.0.iter_mut()
    }

    /// Removes the link for `location`, and leaves its ghost as it is.
    pub fn take(&mut self, location: &Location) -> Option<Link> {
        self.0.iter().position(|link| link.location == *location).map(|at| self.0.remove(at))
    }

    /// There must be no link for its location.
    pub fn add(&mut self, link: Link, numbers: &mut AnyDomain) {
        let mut excess = self.0.len() >= MAX_LINKS;
        self.retain(numbers, |_| !std::mem::take(&mut excess));
        self.0.push(link);
    }

    /// Keeps the links that `keep` accepts and that are still of use.
    pub fn retain(&mut self, numbers: &mut AnyDomain, mut keep: impl FnMut(&mut Link) -> bool) {
        self.0.retain_mut(|link| {
            let is_kept = keep(link) && link.is_useful();
            if let Some(ghost) = link.ghost.filter(|_| !is_kept) {
                link.location.variables(ghost).for_each(|var| numbers.forget(var));
            }
            is_kept
        });
    }

    /// Must be called when `var` changes.
    pub fn forget(&mut self, var: Var, numbers: &mut AnyDomain) {
        self.retain(numbers, |link| {
            if link.is_copied_to(var) {
                link.copy = None;
            }
            !link.location.mentions(var)
        });
    }

    /// Must be called when these bits of these objects may change.
    pub fn overwrite(&mut self, bases: &Bases, bits: Range<u64>, numbers: &mut AnyDomain) {
        self.retain(numbers, |link| {
            link.bits.end <= bits.start
                || bits.end <= link.bits.start
                || !link.bases.intersects(bases)
        });
    }

    /// Removes the links that a store at `pointer` cannot touch, though their ranges of bits meet.
    pub fn take_beside(
        &mut self,
        pointer: &Pointer,
        scalar: Scalar,
        pointer_bytes: u8,
    ) -> Vec<Link> {
        self.0
            .extract_if(.., |it| it.location.lies_beside(pointer, scalar, pointer_bytes))
            .collect()
    }

    /// Keeps what `other` says too. With `widens`, in such a way that repeating it ends.
    pub fn join_with(&mut self, other: &Links, widens: bool, numbers: &mut AnyDomain) {
        self.retain(numbers, |link| {
            let Some(theirs) = other.find(link) else { return false };
            link.bases.add_all(&theirs.bases);
            let bits = link.bits.start.min(theirs.bits.start)..link.bits.end.max(theirs.bits.end);
            let has_moved = std::mem::replace(&mut link.bits, bits.clone()) != bits;
            link.copy = link.copy.filter(|_| link.copy == theirs.copy);
            link.ghost = link.ghost.and(theirs.ghost);
            link.writes_back &= theirs.writes_back;
            link.is_informative &= theirs.is_informative;
            if widens {
                link.value = link.value.widened(&theirs.value, width_of(link), &[]);
            } else {
                link.value.join_with(&theirs.value, width_of(link));
            }
            !(widens && has_moved)
        });
    }

    pub fn leq(&self, other: &Links) -> bool {
        other.0.iter().all(|theirs| {
            self.find(theirs).is_some_and(|mine| {
                theirs.copy.is_none_or(|_| theirs.copy == mine.copy)
                    && theirs.ghost.is_none_or(|_| theirs.ghost == mine.ghost)
                    && mine.bases.is_subset(&theirs.bases)
                    && (theirs.bits.start <= mine.bits.start && mine.bits.end <= theirs.bits.end)
                    && mine.value.leq(&theirs.value, width_of(mine))
            })
        })
    }

    fn find(&self, like: &Link) -> Option<&Link> {
        self.0.iter().find(|link| link.location == like.location)
    }
}

/// The numbers in a pointer's cell are at most zero, for which any width will do.
fn width_of(link: &Link) -> u64 {
    link.location.scalar().bits(8)
}

/// An offset as a term and a constant, whose sum it is modulo 2 to the 64.
pub fn split_constant(offset: &Expr) -> (&Expr, Int) {
    match offset {
        Expr::Wrap(OFFSET, inner) => split_constant(inner),
        Expr::Binary(Op::Add, sides) if let [term, Expr::Const(constant)] = &**sides => {
            let (term, more) = split_constant(term);
            (term, more + constant)
        }
        _ => (offset, Int::ZERO),
    }
}
