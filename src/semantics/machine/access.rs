//! The instructions on memory.

use impcheck_domains::{Expr, Int, IntType, Lattice, Var, work};

use super::{Limit, Machine, Stop, UnsetUse};
use crate::cfg::{
    self, Choice, Content, Foreign, Instruction, Layout, ObjectId, Pointer, Scalar, no_object,
};
use crate::semantics::memory::{Cell, Fault, Field, Place};
use crate::semantics::primitive::{from_bits, low_bits};
use crate::source::Span;

/// An instruction takes a further step for each this many bytes that it moves or searches.
const BYTES_PER_STEP: u64 = 256;
/// What one costs on the work meter, with its checks, unless compiled code does it.
const ACCESS_COST: usize = 24;

const BYTE: Scalar = Scalar::Integer { ty: IntType { bits: 8, signed: false }, shift: 0 };

/// Who reads memory: the variable for which any choice is made, and the place of the use.
#[derive(Clone, Copy)]
pub struct Reader {
    pub target: Var,
    /// `None` for a read that is no use of the value, or that has no place.
    pub span: Option<Span>,
}

impl Machine<'_> {
    /// `rest` is the rest of the block.
    pub(super) fn access_memory(
        &mut self,
        instruction: &cfg::Memory,
        rest: &[Instruction],
    ) -> Result<(), Stop> {
        use cfg::Memory::*;
        work::charge(ACCESS_COST);
        match instruction {
            Load { target, from, scalar, span } => {
                let place = self.place(from)?;
                let span = (!self.is_only_copied(*target, rest)).then_some(*span);
                let value = self.load(place, *scalar, Reader { target: *target, span })?;
                self.registers.set(*target, value);
            }
            LoadPointer { target, from, span } => {
                let place = self.place(from)?;
                let pointer = self.load_pointer(place)?;
                if *pointer.object() == no_object::UNSET {
                    self.unset_pointer = Some(*span);
                }
                self.set_pointer(target, pointer);
            }
            Store { to, scalar, value } => {
                let (place, value) = (self.place(to)?, self.evaluate(value)?);
                self.store_scalar(place, *scalar, &value)?;
            }
            StorePointer { to, value } => {
                let (place, pointer) = (self.place(to)?, self.evaluate_pointer(value)?);
                if place.object != no_object::ABSOLUTE {
                    self.with_memory(|memory| memory.write_pointer(place, pointer))?;
                }
            }
            Copy { to, from, bytes } => {
                let (to, from) = (self.place(to)?, self.place(from)?);
                let bytes = self.evaluate_small(bytes)? as u64;
                if self.is_volatile(from.object) {
                    return self.fill(to, bytes, Choice::Input.into());
                }
                if bytes > 0 && to.object != no_object::ABSOLUTE {
                    self.spend_on_bytes(bytes)?;
                    self.with_memory(|memory| memory.copy(to, from, bytes))?;
                }
            }
            Fill { to, bytes, content } => {
                let (place, bytes) = (self.place(to)?, self.evaluate_small(bytes)? as u64);
                let cell = match content {
                    Content::Byte(byte) => Cell::repeating(self.evaluate_small(byte)? as u8),
                    Content::Any(choice) => Cell::from(*choice),
                };
                self.fill(place, bytes, cell)?;
            }
            Find { target, from, byte, limit, span } => {
                let (place, wanted) = (self.place(from)?, self.evaluate_small(byte)? as u8);
                if wanted != 0 {
                    self.probe_text(place, None);
                }
                let reader = Reader { target: *target, span: Some(*span) };
                self.count(*target, limit, |this, at| {
                    Ok(this.byte(place.plus(at), reader)? != wanted)
                })?;
            }
            Match { target, operands: [a, b], limit, span } => {
                let (a, b) = (self.place(a)?, self.place(b)?);
                self.probe_text(a, Some(b));
                self.probe_text(b, Some(a));
                let reader = Reader { target: *target, span: Some(*span) };
                self.count(*target, limit, |this, at| {
                    Ok(this.byte(a.plus(at), reader)? == this.byte(b.plus(at), reader)?)
                })?;
            }
            Allocate { target, site, size } => {
                let size = self.evaluate_small(size)? as u64;
                let object = self.with_memory(|memory| memory.allocate(*site, size))?;
                self.registers.set(*target, object.into());
                self.preset_object(*target, *site, object)?;
            }
            Release { object, span } => {
                let object = self.evaluate_small(object)?;
                self.memory.release(object, *span);
            }
            Require { check, object, property } => {
                let object = self.evaluate_small(object)?;
                if !self.memory.has(object, *property) {
                    return Err(self.fail_on_object(*check, object));
                }
            }
            AddressOf { target, pointer } => {
                let pointer = self.evaluate_pointer(pointer)?;
                let address = self.address_of(pointer)?;
                self.registers.set(*target, address.into());
            }
            FromAddress { target, address } => {
                let address = self.evaluate_small(address)? as u64;
                self.set_pointer(target, self.memory.pointer_to(address));
            }
            cfg::Memory::Foreign(call) => self.call_foreign(call)?,
        }
        Ok(())
    }

    fn place(&mut self, pointer: &Pointer) -> Result<Place, Stop> {
        let object = self.evaluate_small(pointer.object())?;
        Ok(Place { object, offset: self.evaluate_small(pointer.offset())? })
    }

    fn set_pointer(&mut self, target: &Pointer<Var>, pointer: Pointer<i64>) {
        for (var, part) in target.0.into_iter().zip(pointer.0) {
            self.registers.set(var, part.into());
        }
    }

    /// Runs an operation of the memory, and turns its refusal into the end of the run.
    #[inline]
    pub(super) fn with_memory<T>(
        &mut self,
        operation: impl FnOnce(&mut super::Memory<'_>) -> Result<T, Fault>,
    ) -> Result<T, Stop> {
        operation(&mut self.memory).map_err(|fault| match fault {
            Fault::Invalid => Stop::Blocked,
            Fault::OutOfMemory => self.exceed(Limit::Memory),
            Fault::OutOfAddresses => self.exceed(Limit::Addresses),
        })
    }

    pub(super) fn spend_on_bytes(&mut self, bytes: u64) -> Result<(), Stop> {
        self.spend(bytes / BYTES_PER_STEP)
    }

    /// Spends the same as [`Self::spend_on_bytes`], one byte at a time.
    #[inline]
    pub(super) fn spend_on_position(&mut self, position: u64) -> Result<(), Stop> {
        self.spend((position + 1).is_multiple_of(BYTES_PER_STEP).into())
    }

    /// Whether each read of the object may give another value.
    fn is_volatile(&self, object: i64) -> bool {
        self.memory.object(object).map_or(object == no_object::ABSOLUTE, |it| it.is_volatile)
    }

    /// Whether what is loaded into `target` only goes on to memory, or to a global variable.
    fn is_only_copied(&self, target: Var, rest: &[Instruction]) -> bool {
        let reads = |instruction: &&Instruction| {
            let mut is_read = false;
            instruction.for_each_read(&mut |var| is_read |= var == target);
            is_read
        };
        let function = self.frames.last().map_or(self.program.entry, |frame| frame.call.function);
        let is_global = |var| !self.program[function].owns(var);
        let stores = |next: &Instruction| {
            matches!(next, Instruction::Assign(var, value) if value_is(value, target) && is_global(*var))
                || matches!(next, Instruction::Memory(next)
                    if matches!(&**next, cfg::Memory::Store { value, .. } if value_is(value, target)))
        };
        self.first_unset_use.is_none()
            && match self.program[target].name {
                Some(_) => is_global(target),
                None => rest.iter().take(16).find(reads).is_some_and(stores),
            }
    }

    /// Reads an integer or a float. The bits that have no value get one here.
    pub(super) fn load(
        &mut self,
        place: Place,
        scalar: Scalar,
        reader: Reader,
    ) -> Result<Int, Stop> {
        let (field, ty) = self.field(place, scalar);
        if self.is_volatile(place.object) {
            return self.choose_scalar(Choice::Input, scalar, ty, reader.target);
        }
        let mut found = self.with_memory(|memory| memory.read(field))?;
        if found.missing != 0 {
            if self.memory.is_lent(place.object) {
                self.guess()?;
            } else if found.choice == Choice::Unset {
                self.first_unset_use = self.first_unset_use.or(reader.span.map(UnsetUse::Read));
            }
            let chosen = self.choose_scalar(found.choice, scalar, ty, reader.target)?;
            found.value |= to_bits(scalar, &chosen) & found.missing;
            self.with_memory(|memory| memory.write(field, found.value))?;
        }
        Ok(from_memory(scalar, ty, found.value))
    }

    fn choose_scalar(
        &mut self,
        choice: Choice,
        scalar: Scalar,
        ty: IntType,
        target: Var,
    ) -> Result<Int, Stop> {
        if let Scalar::Float(_) = scalar {
            self.has_chosen = true;
            return if choice == Choice::Untracked { self.guess() } else { Ok(()) }
                .map(|()| Int::ZERO);
        }
        // A narrower target, such as a `_Bool`, confines the choice.
        let (stored, wanted) = (ty.range(), &self.program[target].range);
        self.choose_as(choice, target, if wanted.leq(&stored) { wanted } else { &stored })
    }

    #[inline]
    pub(super) fn byte(&mut self, place: Place, reader: Reader) -> Result<u8, Stop> {
        match self.memory.quick_read(place, 0, 8) {
            Some(byte) => Ok(byte as u8),
            None => Ok(low_bits(&self.load(place, BYTE, reader)?) as u8),
        }
    }

    pub(super) fn load_pointer(&mut self, place: Place) -> Result<Pointer<i64>, Stop> {
        if place.object == no_object::ABSOLUTE {
            return self.pointer_from_outside();
        }
        self.has_chosen |= self.is_volatile(place.object);
        if let Some(pointer) = self.with_memory(|memory| memory.read_pointer(place))? {
            return Ok(pointer);
        }
        let field = self.field(place, Scalar::Pointer).0;
        let found = self.with_memory(|memory| memory.read(field))?;
        if found.missing == 0 {
            return Ok(self.memory.pointer_to(found.value as u64));
        }
        if found.choice == Choice::Unset {
            self.has_chosen = true;
            return Ok(Pointer([no_object::UNSET, 0, 0]));
        }
        // A caller has not set it, or another file has: nothing is known of where it leads.
        if self.caller.is_some() || found.choice == Choice::Untracked {
            self.guess()?;
        }
        let pointer = self.pointer_from_outside()?;
        self.with_memory(|memory| memory.write_pointer(place, pointer)).map(|()| pointer)
    }

    fn pointer_from_outside(&mut self) -> Result<Pointer<i64>, Stop> {
        self.has_chosen = true;
        self.with_memory(|memory| memory.allocate_outside())
    }

    pub(super) fn address_of(&mut self, pointer: Pointer<i64>) -> Result<u64, Stop> {
        if self.memory.is_outside(*pointer.object()) {
            self.guess()?;
        }
        self.with_memory(|memory| memory.address_of(pointer))
    }

    pub(super) fn store_scalar(
        &mut self,
        place: Place,
        scalar: Scalar,
        value: &Int,
    ) -> Result<(), Stop> {
        let field = self.field(place, scalar).0;
        if place.object != no_object::ABSOLUTE
            && self.with_memory(|memory| memory.write(field, to_bits(scalar, value)))?
            && !self.memory.is_lent(place.object)
        {
            self.guess()?;
        }
        Ok(())
    }

    fn fill(&mut self, place: Place, bytes: u64, cell: Cell) -> Result<(), Stop> {
        if bytes == 0 || place.object == no_object::ABSOLUTE {
            return Ok(());
        }
        if !self.memory.is_whole(place, bytes) {
            self.spend_on_bytes(bytes)?;
        }
        self.with_memory(|memory| memory.fill(place, bytes, cell))
    }

    /// Gives `target` the number of positions, up to `limit`, before the first that fails `passes`.
    fn count(
        &mut self,
        target: Var,
        limit: &Expr,
        mut passes: impl FnMut(&mut Self, u64) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let (mut count, limit) = (0, self.evaluate_small(limit)? as u64);
        while count < limit && passes(self, count)? {
            self.spend_on_position(count)?;
            count += 1;
        }
        self.registers.set(target, count.into());
        Ok(())
    }

    /// Gives a new object its preset, if the variable that `home` stands for has one.
    fn preset_object(&mut self, home: Var, site: ObjectId, object: i64) -> Result<(), Stop> {
        match (self.object_presets.get(&home).cloned(), &*self.program[site].layout) {
            (Some(value), &Layout::Scalar(scalar @ Scalar::Integer { ty, .. })) => {
                if !ty.contains(&value) {
                    return Err(Stop::Blocked);
                }
                self.store_scalar(Place { object, offset: 0 }, scalar, &value)
            }
            _ => Ok(()),
        }
    }

    fn call_foreign(&mut self, call: &Foreign) -> Result<(), Stop> {
        self.has_chosen |= call.has_effects;
        for argument in &call.arguments {
            let object = self.evaluate_small(argument.pointer.object())?;
            let looked_at = self.memory.escape(object, argument.is_const);
            self.spend_on_bytes(looked_at)?;
            // In a library, another file's function is most often one that fills the object in.
            if self.caller.is_some()
                && !argument.is_const
                && self.memory.has(object, cfg::Property::Writable)
            {
                let size = self
                    .memory
                    .object(object)
                    .filter(|it| it.end.is_none())
                    .map_or(0, |it| it.size);
                self.fill(Place { object, offset: 0 }, size, Choice::Untracked.into())?;
            }
        }
        if let Some(target) = &call.result {
            let pointer = self.pointer_from_outside()?;
            self.set_pointer(target, pointer);
        }
        Ok(())
    }

    /// Where a scalar lies, and the integer type that its values have in a variable.
    pub(super) fn field(&self, place: Place, scalar: Scalar) -> (Field, IntType) {
        let (ty, shift) = match scalar {
            Scalar::Integer { ty, shift } => (ty, shift),
            Scalar::Float(format) => (format.rank_type(), 0),
            Scalar::Pointer => (IntType { bits: 8 * self.program.pointer_bytes, signed: false }, 0),
        };
        (Field { place, shift, bits: ty.bits }, ty)
    }
}

fn value_is(value: &Expr, var: Var) -> bool {
    match value {
        Expr::Var(found) => *found == var,
        Expr::Wrap(_, operand) => value_is(operand, var),
        Expr::Const(_) | Expr::Binary(..) => false,
    }
}

fn to_bits(scalar: Scalar, value: &Int) -> u128 {
    let bits = low_bits(value);
    if let Scalar::Float(format) = scalar { format.bits(bits as i128) } else { bits }
}

pub fn from_memory(scalar: Scalar, ty: IntType, bits: u128) -> Int {
    if let Scalar::Float(format) = scalar { format.rank(bits).into() } else { from_bits(ty, bits) }
}
