//! Gives a format its arguments from their [slots](crate::cfg::SLOT_BYTES), and checks each one.

use impcheck_domains::IntType;

use super::access::Reader;
use super::{Limit, Machine, Stop};
use crate::cfg::{
    CheckId, FloatFormat, FormatChecks, Pointer, Property, SLOT_BYTES, SLOT_KIND_OFFSET, Scalar,
    SlotKind, no_object,
};
use crate::semantics::failure::Culprit;
use crate::semantics::memory::Place;
use crate::semantics::primitive::format::{self, Arguments, Length};
use crate::semantics::primitive::low_bits;
use crate::target::Rank;

struct Slots<'m, 'a> {
    machine: &'m mut Machine<'a>,
    next: Pointer<i64>,
    taken: usize,
    checks: Option<FormatChecks>,
    reader: Reader,
}

impl Machine<'_> {
    /// The whole text that a call of `printf` makes.
    pub(super) fn format(
        &mut self,
        format: Pointer<i64>,
        slots: Pointer<i64>,
        checks: Option<FormatChecks>,
        reader: Reader,
    ) -> Result<Vec<u8>, Stop> {
        let mut slots = Slots { machine: self, next: slots, taken: 0, checks, reader };
        let format = slots.characters(format, 8, usize::MAX)?;
        let text = format::format(&format, &mut slots)?;
        self.spend_on_bytes(text.len() as u64).map(|()| text)
    }
}

impl Slots<'_, '_> {
    fn fail(&mut self, pick: fn(FormatChecks) -> CheckId, culprit: Culprit) -> Stop {
        self.machine.culprit = Some(culprit);
        self.checks.map_or(Stop::Blocked, |checks| Stop::Failed(pick(checks)))
    }

    /// The place of an access, if that passes the checks.
    fn check(&mut self, pointer: Pointer<i64>, bytes: i64, is_write: bool) -> Result<Place, Stop> {
        let Pointer([object, offset, size]) = pointer;
        let has = |property| self.machine.memory.has(object, property);
        let (pick, complaint): (fn(FormatChecks) -> CheckId, _) = match object {
            no_object::UNSET => (|checks| checks.pointer, "is not set"),
            no_object::NULL => (|checks| checks.null, ""),
            _ if !has(Property::Alive) => (|checks| checks.lifetime, ""),
            _ if offset < 0 || offset > size - bytes => (|checks| checks.bounds, ""),
            _ if is_write && !has(Property::Writable) => (|it| it.pointer, "leads to a constant"),
            _ => return Ok(pointer.into()),
        };
        let access = self.machine.describe_access(pointer, bytes.into(), is_write, complaint);
        Err(self.fail(pick, Culprit::Access(access)))
    }

    /// The place of the next argument, if it is of one of these kinds.
    fn take(&mut self, kinds: &[SlotKind]) -> Result<Place, Stop> {
        let Pointer([object, offset, size]) = self.next;
        let place = Place::from(self.next);
        (self.next.0[1], self.taken) = (offset.saturating_add(SLOT_BYTES), self.taken + 1);
        let is_there = (0..=size - SLOT_BYTES).contains(&offset)
            && self.machine.memory.has(object, Property::Alive);
        if is_there {
            let found = self.machine.byte(place.plus(SLOT_KIND_OFFSET as u64), self.reader)?;
            if kinds.iter().any(|&kind| kind as u8 == found) {
                return Ok(place);
            }
        }
        let culprit = Culprit::Argument { position: self.taken, is_missing: !is_there };
        Err(self.fail(|checks| checks.pointer, culprit))
    }

    fn pointer(&mut self) -> Result<Pointer<i64>, Stop> {
        let place = self.take(&[SlotKind::Pointer])?;
        self.machine.load_pointer(place)
    }

    fn unsigned(&mut self, place: Place, bits: u8) -> Result<u64, Stop> {
        Ok(low_bits(&self.machine.load(place, unsigned(bits), self.reader)?) as u64)
    }

    /// A string whose characters have `bits` bits. Only those of ASCII have a wide form.
    fn characters(
        &mut self,
        mut at: Pointer<i64>,
        bits: u8,
        limit: usize,
    ) -> Result<Vec<u8>, Stop> {
        let mut text = vec![];
        while text.len() < limit {
            let place = self.check(at, (bits / 8).into(), false)?;
            self.machine.spend_on_position(text.len() as u64)?;
            let character = match bits {
                8 => self.machine.byte(place, self.reader)?.into(),
                _ => self.unsigned(place, bits)?,
            };
            match character {
                0 => break,
                128.. if bits > 8 => self.machine.guess()?,
                _ => text.push(character as u8),
            }
            at.0[1] += i64::from(bits / 8);
        }
        Ok(text)
    }

    fn bits(&self, length: Length) -> u8 {
        let rank = match length {
            Length::Char => Rank::Char,
            Length::Short => Rank::Short,
            Length::Int => Rank::Int,
            Length::Long => Rank::Long,
            Length::LongLong => Rank::LongLong,
            Length::Size => return 8 * self.machine.program.pointer_bytes,
        };
        8 * self.machine.program.architecture.target().integer(rank).size as u8
    }
}

impl Arguments for Slots<'_, '_> {
    type Error = Stop;

    fn integer(&mut self, length: Length) -> Result<(u64, u32), Stop> {
        let bits = self.bits(length);
        let kind = match bits.max(self.bits(Length::Int)) {
            16 => SlotKind::Integer16,
            32 => SlotKind::Integer32,
            _ => SlotKind::Integer64,
        };
        let place = self.take(&[kind])?;
        Ok((self.unsigned(place, bits)?, bits.into()))
    }

    fn float(&mut self, is_long: bool) -> Result<(FloatFormat, i128), Stop> {
        let target = self.machine.program.architecture.target();
        let format = if is_long { target.long_double } else { target.double };
        let place = self.take(match is_long {
            _ if target.double == target.long_double => &[SlotKind::Double, SlotKind::LongDouble],
            true => &[SlotKind::LongDouble],
            false => &[SlotKind::Double],
        })?;
        let rank = self.machine.load(place, Scalar::Float(format), self.reader)?;
        Ok((format, low_bits(&rank) as i128))
    }

    fn string(&mut self, is_wide: bool, limit: usize) -> Result<Vec<u8>, Stop> {
        let pointer = self.pointer()?;
        // On every target, `wchar_t` is as wide as `int`.
        self.characters(pointer, if is_wide { self.bits(Length::Int) } else { 8 }, limit)
    }

    fn address(&mut self) -> Result<u64, Stop> {
        let pointer = self.pointer()?;
        self.machine.address_of(pointer)
    }

    fn store(&mut self, length: Length, count: usize) -> Result<(), Stop> {
        let (pointer, bits) = (self.pointer()?, self.bits(length));
        let place = self.check(pointer, (bits / 8).into(), true)?;
        self.machine.store_scalar(place, unsigned(bits), &count.into())
    }

    fn unknown(&mut self) -> Result<(), Stop> {
        self.machine.guess()
    }

    fn too_long(&mut self) -> Stop {
        self.machine.exceed(Limit::Output)
    }
}

fn unsigned(bits: u8) -> Scalar {
    Scalar::Integer { ty: IntType { bits, signed: false }, shift: 0 }
}
