//! Pointers that pass through integers.
//!
//! An integer variable that is an object's address plus some offset has the object's bases in
//! [`Store::pointers`], and that offset in a ghost variable. Any other integer may be the address of
//! any exposed object.

use impcheck_domains::{Congruence, Domain, Expr, Int, Interval, Lattice, Op, Strided, Value, Var};

use super::{Result, Transfer};
use crate::cfg::Pointer;
use crate::memory::base::{Base, Bases};
use crate::memory::cells::{Pointers, unsigned};
use crate::memory::context::Context;
use crate::memory::store::Store;

/// The bases of an object and an offset, if `value` is their sum modulo the range of addresses.
pub fn as_address(store: &Store, context: &Context<'_>, value: &Expr) -> Option<(Bases, Expr)> {
    match value {
        Expr::Var(var) if !context.holds_object(*var) => {
            Some((store.pointers.get(*var)?.clone(), context.offset_ghost(*var).into()))
        }
        Expr::Wrap(ty, inner) if ty.bits / 8 >= context.program.pointer_bytes => {
            as_address(store, context, inner)
        }
        Expr::Binary(op @ (Op::Add | Op::Sub), sides) => {
            let [left, right] = &**sides;
            let moved = |address, by: &Expr| {
                let (bases, offset) = as_address(store, context, address)?;
                Some((
                    bases,
                    if *op == Op::Add { offset + by.clone() } else { offset - by.clone() },
                ))
            };
            moved(left, right).or_else(|| moved(right, left).filter(|_| *op == Op::Add))
        }
        Expr::Const(_) | Expr::Var(_) | Expr::Wrap(..) | Expr::Binary(..) => None,
    }
}

impl Transfer<'_, '_> {
    pub(super) fn address_of(&mut self, target: Var, pointer: &Pointer) -> Result<()> {
        let bases = self.bases(pointer.object())?;
        let ty = unsigned(8 * u64::from(self.context.program.pointer_bytes));
        let offsets = self.numbers.strided_bounds(pointer.offset());
        let address = if bases.iter().all(|base| matches!(base, Base::Null | Base::Absolute)) {
            offsets.wrap(ty)
        } else {
            // No object starts at address 0, or lies so high that its end wraps.
            let least = i64::from(self.lies_inside(&bases, &offsets));
            Strided::new(Interval::between(least, ty.max()), Congruence::ALL)
        };
        self.store.expose(&bases, true);
        self.set_number(target, &address);
        if self.context.has_integer_pointers && bases.iter().all(|base| base.site().is_some()) {
            self.numbers.assign(self.context.offset_ghost(target), pointer.offset());
            self.store.pointers.insert(target, bases);
        }
        Ok(())
    }

    pub(super) fn pointer_from(&mut self, target: Pointer<Var>, address: &Expr) {
        let known = as_address(self.store, self.context, address).and_then(|(bases, offset)| {
            let offset = self.numbers.strided_bounds(&offset);
            self.lies_inside(&bases, &offset).then_some(Pointers { bases, offset })
        });
        let pointers =
            known.unwrap_or_else(|| self.pointers_at(&self.numbers.strided_bounds(address)));
        self.set_pointer(target, &pointers);
    }

    /// The pointers that have one of `addresses`.
    pub(super) fn pointers_at(&self, addresses: &Strided) -> Pointers {
        if addresses.is_bottom() {
            return Pointers { bases: Bases::default(), offset: Strided::bottom() };
        }
        if addresses.interval().as_singleton() == Some(&Int::ZERO) {
            return Pointers { bases: Base::Null.into(), offset: addresses.clone() };
        }
        let mut bases = self.store.outside.exposed.clone();
        bases.add_all(&Bases::foreign());
        bases.insert(Base::Absolute);
        if addresses.interval().contains(&Int::ZERO) {
            bases.insert(Base::Null);
        }
        Pointers { bases, offset: Strided::top() }
    }

    /// Whether each of `offsets` lies in, or at the end of, each of the objects.
    fn lies_inside(&self, bases: &Bases, offsets: &Strided) -> bool {
        let sizes = self.store.sizes(bases, self.context).to_interval();
        bases.iter().all(|base| base.site().is_some() || base.is_callers())
            && offsets.interval().leq(&Interval::new(Some(Int::ZERO), sizes.low().cloned()))
    }
}
