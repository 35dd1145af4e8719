//! What the world outside the program owns, lends, and may write.

use super::contents::tag;
use super::{Cell, Fault, KnownExtent, Memory, OUTSIDE_OFFSET, Object, Owner};
use crate::cfg::{MAX_OBJECT_BYTES, Pointer};

impl Memory<'_> {
    /// Makes a pointer into a new object of the outside world, of which nothing is known.
    pub fn allocate_outside(&mut self) -> Result<Pointer<i64>, Fault> {
        let size = MAX_OBJECT_BYTES as u64;
        let object = Object { size, is_heap: true, owner: Owner::Outside, ..Object::default() };
        let number = self.insert(object, Cell::tagged(tag::UNTRACKED))?;
        Ok(Pointer([number, OUTSIDE_OFFSET, MAX_OBJECT_BYTES]))
    }

    /// Makes an object of a library's caller, with each byte like those of `blank`.
    pub fn lend(
        &mut self,
        size: u64,
        loan: KnownExtent,
        blank: Cell,
    ) -> Result<Pointer<i64>, Fault> {
        if size > MAX_OBJECT_BYTES as u64 {
            return Err(Fault::OutOfMemory);
        }
        let object = Object { size, owner: Owner::Caller(loan), ..Object::default() };
        Ok(Pointer([self.insert(object, blank)?, 0, size as i64]))
    }

    #[inline]
    pub fn is_outside(&self, number: i64) -> bool {
        self.object(number).is_some_and(|object| object.owner == Owner::Outside)
    }

    pub fn is_lent(&self, number: i64) -> bool {
        self.object(number).is_some_and(|object| matches!(object.owner, Owner::Caller(_)))
    }

    /// Hands an object to the outside world, with all that it leads to. What is unset in them may
    /// have been set, and is untracked from now on. Gives the bytes that it has looked at.
    pub fn escape(&mut self, number: i64, is_const: bool) -> u64 {
        let (width, mut looked_at) = (self.width, 0);
        let (mut waiting, mut seen) = (vec![(number, is_const)], rustc_hash::FxHashSet::default());
        while let Some((number, is_const)) = waiting.pop() {
            let Some(object) = self.object_mut(number).filter(|_| seen.insert(number)) else {
                continue;
            };
            object.has_escaped = true;
            if !is_const {
                object.contents.retag(tag::UNSET, tag::UNTRACKED);
            }
            looked_at += object.contents.weight();
            waiting.extend(object.contents.pointers(width).map(|it| (*it.object(), false)));
        }
        looked_at
    }
}
