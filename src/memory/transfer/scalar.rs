//! Loads and stores of one integer, float or pointer.

use impcheck_domains::{Domain, Expr, Int, IntType, Lattice, Strided, Value, Var};

use super::{Result, Target, Transfer};
use crate::cfg::{OFFSET, ObjectId, Pointer, Scalar};
use crate::memory::address::Address;
use crate::memory::base::{Base, Bases};
use crate::memory::cells::{CellValue, Cells, Offsets, Pointers, unsigned};
use crate::memory::image;
use crate::memory::links::{Link, Location};

impl Transfer<'_, '_> {
    pub(super) fn load(&mut self, target: Var, from: &Pointer, scalar: Scalar) -> Result<()> {
        let (value, link) = self.read(from, scalar)?;
        value.pointers().inspect(|pointers| self.store.expose(&pointers.bases, true));
        let loaded = value.load(number_type(scalar), matches!(scalar, Scalar::Float(_)));
        self.set_number(target, &loaded);
        if let Some(mut link) = link {
            link.writes_back &= value.pointers().is_none();
            link.value = number_cell(loaded, scalar);
            self.tie_copy(link, target);
        }
        self.relate_to_end(target, from, number_type(scalar));
        Ok(())
    }

    pub(super) fn load_pointer(&mut self, target: Pointer<Var>, from: &Pointer) -> Result<()> {
        let (value, link) = self.read(from, Scalar::Pointer)?;
        let mut pointers = self.pointers_at(&value.numbers(unsigned(self.bits(Scalar::Pointer))));
        if let Some(stored) = value.pointers() {
            pointers.bases.add_all(&stored.bases);
            pointers.offset.join_with(&stored.offset);
        }
        if value.may_be_unset() {
            pointers.bases.add_all(&Bases::from_iter([Base::Unset, Base::Null]));
            pointers.offset.join_with(&Strided::constant(&Int::ZERO));
        }
        self.set_pointer(target, &pointers);
        if let Some(link) = link {
            self.tie_copy(Link { value: pointer_cell(pointers), ..link }, *target.object());
        }
        Ok(())
    }

    pub(super) fn set_pointer(&mut self, target: Pointer<Var>, pointers: &Pointers) {
        self.set_number(*target.offset(), &pointers.offset.wrap(OFFSET));
        self.set_number(*target.size(), &self.store.sizes(&pointers.bases, self.context));
        self.set_object(*target.object(), pointers.bases.clone());
    }

    pub(super) fn store_number(
        &mut self,
        to: &Pointer,
        scalar: Scalar,
        value: &Expr,
    ) -> Result<()> {
        let cell = number_cell(self.numbers.strided_bounds(value), scalar);
        let is_zero_byte = self.bits(scalar) == 8 && cell == CellValue::zero();
        self.store_cell(to, scalar, cell, std::slice::from_ref(value))?;
        if is_zero_byte && scalar.shift() == 0 {
            self.note_terminator(to);
        }
        Ok(())
    }

    pub(super) fn store_pointer(&mut self, to: &Pointer, value: &Pointer) -> Result<()> {
        let (bases, offset) =
            (self.bases(value.object())?, self.numbers.strided_bounds(value.offset()));
        self.store_cell(to, Scalar::Pointer, pointer_cell(Pointers { bases, offset }), &value.0)
    }

    fn store_cell(
        &mut self,
        to: &Pointer,
        scalar: Scalar,
        value: CellValue,
        parts: &[Expr],
    ) -> Result<()> {
        let bits = self.bits(scalar);
        let Some(address) = self.address(to, scalar.shift(), bits)? else { return Ok(()) };
        let beside = self.store.links.take_beside(to, scalar, self.context.program.pointer_bytes);
        self.write(&address, &Cells::of(value.clone(), bits, 1), true);
        beside.into_iter().for_each(|link| self.store.links.add(link, self.numbers));
        let Some(mut link) = self.link_to(to, &address, scalar, value) else { return Ok(()) };
        // An older link may have survived a write that it was seen not to overlap.
        self.store.links.take(&link.location);
        link.is_informative = !link.writes_back;
        let mut is_related = self.numbers.is_relational();
        let numbers = parts.iter().skip(usize::from(scalar == Scalar::Pointer));
        numbers.for_each(|it| it.for_each_var(&mut |var| is_related &= self.context.relates(var)));
        if is_related {
            let ghost = *link.ghost.insert(self.context.ghost(&link.location));
            link.location
                .variables(ghost)
                .zip(parts)
                .for_each(|(var, it)| self.numbers.assign(var, it));
        }
        if link.is_informative || link.ghost.is_some() {
            self.store.links.add(link, self.numbers);
        }
        Ok(())
    }

    /// What a load may find, and the link for its cell if it can have one. That is out of the store.
    fn read(&mut self, from: &Pointer, scalar: Scalar) -> Result<(CellValue, Option<Link>)> {
        let bits = self.bits(scalar);
        let Some(address) = self.address(from, scalar.shift(), bits)? else {
            return Ok((CellValue::any(bits), None));
        };
        let link = self.link_to(from, &address, scalar, CellValue::bottom());
        let known = link.as_ref().and_then(|link| self.store.links.take(&link.location));
        if let Some(known) = known.as_ref().filter(|known| known.is_informative) {
            return Ok((known.value.clone(), Some(known.clone())));
        }
        let values = self.sources(&address, bits).into_iter().map(|(base, target)| match target {
            Target::Region(region, offsets) => {
                let position = offsets.only().filter(|_| region.is_pristine);
                let exact =
                    position.and_then(|it| image::read(self.context.image(base)?, it, bits));
                exact.unwrap_or_else(|| region.cells().read(&offsets, bits))
            }
            Target::Unknown => CellValue::any(bits),
        });
        let value = values.reduce(|mut all, value| {
            all.join_with(&value, bits);
            all
        });
        Ok((value.unwrap_or_else(|| CellValue::any(bits)), known.or(link)))
    }

    pub(super) fn changes_by_itself(&self, bases: &Bases) -> bool {
        let is_volatile = |id: ObjectId| self.context.program[id].is_volatile;
        bases.contains(Base::Absolute) || bases.iter().filter_map(Base::site).any(is_volatile)
    }

    /// Gives nothing where the cell may change by itself.
    fn link_to(
        &self,
        pointer: &Pointer,
        address: &Address,
        scalar: Scalar,
        value: CellValue,
    ) -> Option<Link> {
        let Address { bases, offsets } = address;
        if self.changes_by_itself(bases) {
            return None;
        }
        let fixed = bases.only().filter(|base| base.is_unique()).zip(offsets.only());
        let is_in_state = |base| !self.context.is_shared(base) && self.context.is_writable(base);
        Some(Link {
            location: match fixed {
                Some((base, position)) => Location::Fixed(base, position, scalar),
                None => {
                    Location::Computed([pointer.object().clone(), pointer.offset().clone()], scalar)
                }
            },
            bases: bases.clone(),
            bits: offsets.first..offsets.last() + self.bits(scalar),
            value,
            writes_back: fixed.is_some_and(|(base, _)| is_in_state(base)),
            is_informative: false,
            copy: None,
            ghost: None,
        })
    }

    /// Notes that the variables from `first` on have just been loaded from the cell of `link`.
    pub(super) fn tie_copy(&mut self, mut link: Link, first: Var) {
        let copies = || link.location.variables(first);
        let is_moved = copies().any(|var| link.location.mentions(var));
        let is_related =
            self.numbers.is_relational() && copies().any(|var| self.context.relates(var));
        if let Some(ghost) = link.ghost.filter(|_| is_related) {
            for (copy, ghost) in copies().zip(link.location.variables(ghost)) {
                let loaded = self.numbers.bounds(&copy.into());
                self.numbers.assume_range(&ghost.into(), &loaded);
                self.numbers.assign(copy, &ghost.into());
            }
        } else if is_related && !is_moved {
            let ghost = self.context.ghost(&link.location);
            let pairs = link.location.variables(ghost).zip(copies());
            pairs.for_each(|(ghost, copy)| self.numbers.assign(ghost, &copy.into()));
            link.ghost = Some(ghost);
        }
        if !is_moved {
            self.store.links.add(Link { copy: Some(first), ..link }, self.numbers);
        }
    }

    /// Passes what is now known of `var` on to the cell that it was loaded from, and gives the bases
    /// of that cell.
    pub(super) fn refine_cell(&mut self, var: Var) -> Option<Bases> {
        let link = self.store.links.iter_mut().find(|link| link.is_copied_to(var))?;
        let (first, scalar) = (link.copy?, link.location.scalar());
        let value = match scalar {
            Scalar::Pointer => pointer_cell(Pointers {
                bases: self.store.pointers.get(first)?.clone(),
                offset: self
                    .numbers
                    .strided_bounds(&(*Pointer::starting_at(first).offset()).into()),
            }),
            _ => number_cell(self.numbers.strided_bounds(&first.into()), scalar),
        };
        let (bases, bits) = (link.bases.clone(), scalar.bits(self.context.program.pointer_bytes));
        if value != link.value && value.leq(&link.value, bits) && !self.numbers.is_bottom() {
            link.value = value.clone();
            link.is_informative |= !link.writes_back;
            if let (&Location::Fixed(base, position, _), true) = (&link.location, link.writes_back)
            {
                let region = self.store.region_to_refine(base, self.context)?;
                region.refine(&Offsets::one(position), Cells::of(value, bits, 1));
            }
        }
        Some(bases)
    }

    fn bits(&self, scalar: Scalar) -> u64 {
        scalar.bits(self.context.program.pointer_bytes)
    }
}

fn number_type(scalar: Scalar) -> IntType {
    match scalar {
        Scalar::Integer { ty, .. } => ty,
        Scalar::Float(format) => format.rank_type(),
        Scalar::Pointer => unreachable!("pointers have instructions of their own"),
    }
}

pub(super) fn number_cell(values: Strided, scalar: Scalar) -> CellValue {
    let values = values.restrict(&number_type(scalar).range());
    if let Scalar::Float(_) = scalar {
        CellValue::float(values)
    } else {
        CellValue::integer(values)
    }
}

/// The null pointer is stored as the number that it is, so that it is alike to zeroed memory.
fn pointer_cell(pointers: Pointers) -> CellValue {
    let is_null = pointers.bases.only() == Some(Base::Null)
        && pointers.offset.interval().as_singleton() == Some(&Int::ZERO);
    if is_null { CellValue::zero() } else { CellValue::pointer(pointers) }
}
