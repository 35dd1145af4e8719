//! The abstract meaning of the instructions on memory. It is one step on numbers and store together.

mod addresses;
mod aliases;
mod block;
mod compute;
mod condition;
mod lifetime;
mod outside;
mod scalar;
mod search;

use std::rc::Rc;

use impcheck_domains::{AnyDomain, Domain, Expr, Int, Interval, Lattice, Strided, Value, Var};

pub use self::addresses::as_address;
pub use self::condition::{bases_of, decide};
use super::address::{Address, offsets_of};
use super::base::{Base, Bases};
use super::cells::{Cells, Offsets};
use super::context::Context;
use super::region::{Life, Region};
use super::store::Store;
use crate::cfg::{CheckId, Memory, Pointer, Role};

/// An instruction has used a pointer of which nothing is known, so no memory can be trusted.
pub struct WildPointer;

pub type Result<T> = std::result::Result<T, WildPointer>;

/// Is told of a check whether it may pass, and whether it may fail.
pub type Verdicts<'a> = dyn FnMut(CheckId, [bool; 2]) + 'a;

pub struct Transfer<'s, 'a> {
    pub numbers: &'s mut AnyDomain,
    pub store: &'s mut Store,
    pub context: &'s Context<'a>,
    /// Whether the state is one of the confirming pass, and not of the search for invariants.
    pub is_confirming: bool,
}

/// What an access finds at one base.
enum Target {
    /// A region, and the positions in it.
    Region(Rc<Region>, Offsets),
    /// Memory of which nothing is known.
    Unknown,
}

impl Transfer<'_, '_> {
    pub fn apply(&mut self, instruction: &Memory, verdicts: &mut Verdicts<'_>) -> Result<()> {
        match instruction {
            Memory::Load { target, from, scalar, .. } => self.load(*target, from, *scalar)?,
            Memory::LoadPointer { target, from, .. } => self.load_pointer(*target, from)?,
            Memory::Store { to, scalar, value } => self.store_number(to, *scalar, value)?,
            Memory::StorePointer { to, value } => self.store_pointer(to, value)?,
            Memory::Copy { to, from, bytes } => self.copy(to, from, bytes)?,
            Memory::Fill { to, bytes, content } => self.fill(to, bytes, content)?,
            Memory::Find { target, from, byte, limit, .. } => {
                self.find(*target, from, byte, limit)?
            }
            Memory::Match { target, operands, limit, .. } => {
                self.compare(*target, operands, limit)?
            }
            Memory::Allocate { target, site, size } => self.allocate(*target, *site, size),
            Memory::Release { object, .. } => self.release(object)?,
            Memory::Require { check, object, property } => {
                verdicts(*check, self.require(object, *property));
            }
            Memory::AddressOf { target, pointer } => self.address_of(*target, pointer)?,
            Memory::FromAddress { target, address } => self.pointer_from(*target, address),
            Memory::Foreign(call) => self.foreign(call)?,
        }
        Ok(())
    }

    pub fn bases(&self, object: &Expr) -> Result<Bases> {
        condition::bases_of(self.store, self.context, object).ok_or(WildPointer)
    }

    /// Where an access of `bits` bits may be, from bit `shift` of the byte that `pointer` leads to.
    /// Gives nothing if it cannot lie within any object.
    fn address(&self, pointer: &Pointer, shift: u8, bits: u64) -> Result<Option<Address>> {
        let mut bases = self.bases(pointer.object())?;
        bases.retain(|base| !matches!(base, Base::Unset | Base::Null | Base::Dangling));
        if bases.contains(Base::Absolute)
            && !self.numbers.bounds(pointer.size()).contains(&Int::ZERO)
        {
            bases.retain(|base| base != Base::Absolute);
        }
        let offsets = offsets_of(self.numbers, pointer.offset(), u64::from(shift) + bits);
        // The offset of an absolute pointer is its address, which may be too large for any object.
        let offsets = offsets.or_else(|| bases.contains(Base::Absolute).then(|| Offsets::one(0)));
        Ok(offsets.map(|it| Address {
            bases,
            offsets: Offsets { first: it.first + u64::from(shift), ..it },
        }))
    }

    /// The bases at which an access of `bits` bits can be valid.
    fn targets(&self, address: &Address, bits: u64) -> smallvec::SmallVec<[(Base, Target); 1]> {
        let target = |base: Base| match (base, self.store.region(base, self.context)) {
            (Base::Absolute | Base::Foreign | Base::ReadOnly, _) => Some(Target::Unknown),
            (Base::Object(id, _), Some(_)) if self.context.program[id].is_volatile => {
                Some(Target::Unknown)
            }
            (_, region) => {
                let region = region.filter(|region| region.life != Life::Ended)?;
                let offsets = address.offsets.up_to(region.bits().checked_sub(bits)?)?;
                Some(Target::Region(region, offsets))
            }
        };
        address.bases.iter().filter_map(|base| Some((base, target(base)?))).collect()
    }

    /// Those of the targets that a read must look at. A static table of numbers adds nothing to memory of
    /// which nothing is known, and is costly to read at any offset.
    fn sources(&self, address: &Address, bits: u64) -> smallvec::SmallVec<[(Base, Target); 1]> {
        let mut targets = self.targets(address, bits);
        if targets.iter().any(|it| matches!(it.1, Target::Unknown)) {
            targets.retain(|(base, target)| match target {
                Target::Region(region, _) => {
                    self.context.is_dynamic(*base) || !region.pointees().is_empty()
                }
                Target::Unknown => true,
            });
        }
        targets
    }

    /// Writes `patch` at one of the places of `address`; or unless `is_certain`, at any number of them.
    fn write(&mut self, address: &Address, patch: &Cells, is_certain: bool) {
        let Address { bases, offsets } = address;
        self.store.links.overwrite(
            bases,
            offsets.first..offsets.last() + patch.len(),
            self.numbers,
        );
        self.write_aliases(bases, patch);
        let targets = self.targets(address, patch.len());
        let is_certain = is_certain && matches!(targets[..], [(base, _)] if base.is_unique());
        for (base, target) in targets {
            match target {
                Target::Unknown => {
                    let mut pointees = Bases::default();
                    patch.collect_bases(&mut pointees);
                    self.store.expose(&pointees, true);
                }
                Target::Region(region, offsets) => {
                    // A second owner would make the write copy the region.
                    drop(region);
                    self.write_region(base, &offsets, patch, is_certain);
                }
            }
        }
    }

    fn write_region(&mut self, base: Base, offsets: &Offsets, patch: &Cells, is_certain: bool) {
        if !self.context.is_writable(base) {
            return;
        }
        match base.site().filter(|_| self.context.is_shared(base)) {
            Some(id) => self.write_shared(id, offsets, patch),
            None => {
                if let Some(region) = self.store.region_to_write(base, self.context) {
                    region.write(offsets, patch.clone(), is_certain);
                }
            }
        }
    }

    /// Lets an integer variable take any of `values` that its range holds.
    pub fn set_number(&mut self, var: Var, values: &Strided) {
        self.store.links.forget(var, self.numbers);
        if self.context.has_integer_pointers {
            self.store.pointers.remove(var);
        }
        self.numbers.assign_strided(var, &values.restrict(&self.context.program[var].range));
    }

    /// Lets a variable hold the number of any object with one of `bases`.
    fn set_object(&mut self, var: Var, bases: Bases) {
        self.store.links.forget(var, self.numbers);
        self.store.copies.forget(var);
        self.numbers.assign_range(var, &self.numbers_of(&bases));
        self.store.pointers.insert(var, bases);
    }

    /// Keeps the states in which `var` holds an object with a base that `keep` accepts. The size of a
    /// pointer follows from what is left.
    fn restrict_object(&mut self, var: Var, keep: &dyn Fn(Base) -> bool) {
        let Some(old) = self.store.pointers.get(var).filter(|it| !it.iter().all(keep)) else {
            return;
        };
        let bases: Bases = old.iter().filter(|&base| keep(base)).collect();
        if bases.is_empty() {
            return self.numbers.set_bottom();
        }
        self.numbers.assume_range(&var.into(), &self.numbers_of(&bases));
        // What a caller's length says of a size is kept for the null pointer too.
        if matches!(self.context.program[var].role, Role::Pointer { .. })
            && !bases.contains(Base::Null)
        {
            let sizes = self.store.sizes(&bases, self.context);
            self.numbers
                .assume_range(Pointer::from(Pointer::starting_at(var)).size(), sizes.interval());
        }
        self.store.pointers.insert(var, bases.clone());
        for copy in self.store.copies.of(var) {
            self.restrict_object(copy, &|base| bases.contains(base));
            self.refine_cell(copy);
        }
    }

    fn numbers_of(&self, bases: &Bases) -> Interval {
        let mut hull = Interval::EMPTY;
        bases.iter().for_each(|base| hull.join_with(&self.context.numbers_of(base)));
        hull
    }
}
