//! What one cell may hold. A value does not know the width of its cell, so operations are told it.

use std::rc::Rc;

use impcheck_domains::{Congruence, Int, IntType, Interval, Lattice, Op, Strided, Value};

use crate::memory::base::{Bases, Renaming};

/// The union of some numbers, some pointers, and perhaps unset bits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CellValue {
    /// Modulo 2 to the width, so that signed and unsigned numbers each keep a tight range.
    number: Strided,
    /// Whether the numbers are the ranks of floats, and not their bits.
    is_rank: bool,
    /// In a cell that holds only part of a pointer, the offsets and the numbers are arbitrary.
    pointers: Option<Rc<Pointers>>,
    /// Whether some bits may be unset. An integer that is read from those is arbitrary.
    may_be_unset: bool,
}

/// Each of the bases, with each of the offsets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pointers {
    pub bases: Bases,
    pub offset: Strided,
}

impl CellValue {
    pub fn integer(number: Strided) -> CellValue {
        CellValue { number, is_rank: false, pointers: None, may_be_unset: false }
    }

    pub fn float(rank: Strided) -> CellValue {
        CellValue { is_rank: true, ..CellValue::integer(rank) }
    }

    pub fn pointer(pointers: Pointers) -> CellValue {
        CellValue { pointers: Some(Rc::new(pointers)), ..CellValue::bottom() }
    }

    pub fn bottom() -> CellValue {
        CellValue::integer(Strided::bottom())
    }

    pub fn zero() -> CellValue {
        CellValue::integer(Strided::constant(&Int::ZERO))
    }

    pub fn unset() -> CellValue {
        CellValue { may_be_unset: true, ..CellValue::bottom() }
    }

    pub fn any(width: u64) -> CellValue {
        CellValue::integer(Strided::new(unsigned(width).range(), Congruence::ALL))
    }

    pub fn pointers(&self) -> Option<&Pointers> {
        self.pointers.as_deref()
    }

    pub fn may_be_unset(&self) -> bool {
        self.may_be_unset
    }

    /// Whether some of the bits are unset in every state.
    pub fn is_unset(&self) -> bool {
        self.may_be_unset && self.number.is_bottom() && self.pointers.is_none()
    }

    /// The numbers that were stored as such, as integers of `ty`.
    pub fn numbers(&self, ty: IntType) -> Strided {
        self.encoded(false, ty.bits.into()).wrap(ty)
    }

    /// All that a load of an integer of `ty` may give, or with `as_rank`, of a float.
    pub fn load(&self, ty: IntType, as_rank: bool) -> Strided {
        if self.may_be_unset || self.pointers.is_some() {
            return Strided::new(ty.range(), Congruence::ALL);
        }
        self.encoded(as_rank, ty.bits.into()).wrap(ty)
    }

    /// The numbers, as ranks or as bits.
    fn encoded(&self, as_rank: bool, width: u64) -> Strided {
        if self.is_rank == as_rank {
            return self.number.clone();
        }
        // The two agree on positive floats, and order the negative ones in opposite ways.
        let ty = IntType { signed: true, ..unsigned(width) };
        let number = self.number.wrap(ty);
        let negative = number.restrict(&Interval::at_most(-1));
        let mut flipped = number.restrict(&Interval::at_least(0));
        if !negative.is_bottom() {
            flipped.join_with(&Strided::constant(&(ty.min() - 1)).apply(Op::Sub, &negative));
        }
        flipped
    }

    /// Whether every pattern of `width` bits is among the numbers.
    fn has_all_numbers(&self, width: u64) -> bool {
        let range = self.number.interval();
        let Some((low, high)) = range.low().zip(range.high()) else { return true };
        low.bits().max(high.bits()) + 1 >= width
            && *self.number.congruence() == Congruence::ALL
            && (high - low + 1).bits() > width
    }

    fn has_at_most_zero(&self) -> bool {
        self.number.is_bottom() || self.number.interval().as_singleton() == Some(&Int::ZERO)
    }

    /// Whether to know this of a cell is the same as to know [`Self::of_each_bit`] of its bits.
    pub fn is_uniform(&self, width: u64) -> bool {
        match self.pointers() {
            None => self.has_at_most_zero() || self.has_all_numbers(width),
            Some(pointers) => pointers.offset.is_top() && self.has_all_numbers(width),
        }
    }

    /// What each bit of the cell may hold.
    pub fn of_each_bit(&self) -> CellValue {
        if self.pointers.is_none() && self.has_at_most_zero() {
            return CellValue { is_rank: false, ..self.clone() };
        }
        self.blurred(1)
    }

    /// Any `width` bits, which may come from these pointers.
    fn blurred(&self, width: u64) -> CellValue {
        let pointers = self.pointers().map(|pointers| {
            Rc::new(Pointers { bases: pointers.bases.clone(), offset: Strided::top() })
        });
        CellValue { pointers, may_be_unset: self.may_be_unset, ..CellValue::any(width) }
    }

    /// What the `bits` bits from bit `shift` of a cell of `width` bits may hold.
    pub fn part(&self, width: u64, shift: u64, bits: u64) -> CellValue {
        if bits == width {
            return self.clone();
        }
        if self.pointers.is_some() {
            return self.blurred(bits);
        }
        let mut number = self.encoded(false, width);
        if !number.is_bottom() {
            number = number.apply(Op::Shr, &Strided::constant(&shift.into())).wrap(unsigned(bits));
        }
        CellValue { number, is_rank: false, ..self.clone() }
    }

    /// What a cell may hold that consists of `runs`, least significant first. A run is a value, the
    /// width of its cells, and their number.
    pub fn concatenation(runs: &[(CellValue, u64, u64)]) -> CellValue {
        match runs {
            [(value, _, 1)] => return value.clone(),
            [(bit, 1, _)] if bit.pointers.is_none() && bit.has_at_most_zero() => {
                return bit.clone();
            }
            [(bit, 1, count)] => return bit.blurred(*count),
            _ => {}
        }
        let (mut whole, mut shift) = (CellValue::zero(), 0);
        for (value, width, count) in runs {
            let number = value.load(unsigned(*width), false);
            let bits = width * count;
            // The number with a 1 in each cell of the run.
            let ones = unsigned(bits).max().div_floor(&unsigned(*width).max());
            let scale = Strided::constant(&(ones * Int::power_of_two(shift as u32)));
            let mut term = number.apply(Op::Mul, &scale);
            if *count > 1 && number.interval().as_singleton().is_none() {
                let gaps = Congruence::new(Int::power_of_two(shift as u32), Int::ZERO);
                term = Strided::new(term.to_interval(), gaps);
            }
            let is_zero_or_unset = value.pointers.is_none() && value.has_at_most_zero();
            if !is_zero_or_unset {
                whole.number = whole.number.apply(Op::Add, &term);
            }
            whole.may_be_unset |= value.may_be_unset;
            whole.join_pointers(value);
            shift += bits;
        }
        match whole.pointers {
            Some(_) => whole.blurred(shift),
            None if runs.iter().all(|run| run.0.is_unset()) => CellValue::unset(),
            None => whole,
        }
    }

    pub fn join_with(&mut self, other: &CellValue, width: u64) {
        if other.is_rank && !self.is_rank {
            (self.number, self.is_rank) = (self.encoded(true, width), true);
        }
        self.number.join_with(&other.encoded(self.is_rank, width));
        self.may_be_unset |= other.may_be_unset;
        self.join_pointers(other);
    }

    fn join_pointers(&mut self, other: &CellValue) {
        match (&mut self.pointers, &other.pointers) {
            (Some(mine), Some(theirs)) if mine != theirs => {
                let mine = Rc::make_mut(mine);
                mine.bases.add_all(&theirs.bases);
                mine.offset.join_with(&theirs.offset);
            }
            (mine @ None, theirs) => mine.clone_from(theirs),
            (Some(_), _) => {}
        }
    }

    pub fn leq(&self, other: &CellValue, width: u64) -> bool {
        let has_pointers = |mine: &Pointers| {
            other.pointers().is_some_and(|theirs| {
                mine.bases.is_subset(&theirs.bases) && mine.offset.leq(&theirs.offset)
            })
        };
        (!self.may_be_unset || other.may_be_unset)
            && self.pointers().is_none_or(has_pointers)
            && (other.has_all_numbers(width) || {
                let mine = self.encoded(other.is_rank, width);
                let is_signed = other.number.interval().low().is_none_or(Int::is_negative);
                mine.leq(&other.number)
                    || mine
                        .wrap(IntType { signed: is_signed, ..unsigned(width) })
                        .leq(&other.number)
            })
    }

    /// Includes this and `next`. `thresholds` are ascending.
    pub fn widened(&self, next: &CellValue, width: u64, thresholds: &[Int]) -> CellValue {
        let mut wider = next.clone();
        if self == next {
            return wider;
        }
        wider.join_with(self, width);
        let signed = IntType { signed: true, ..unsigned(width) };
        let mut limits = vec![signed.min(), Int::ZERO, signed.max(), unsigned(width).max()];
        limits.extend_from_slice(thresholds);
        limits.sort_unstable();
        wider.number = self.encoded(wider.is_rank, width).widen(&wider.number, &limits);
        if wider.has_all_numbers(width) {
            wider.number = CellValue::any(width).number;
        }
        if let Some((old, new)) = self.pointers().zip(wider.pointers.as_mut()) {
            let new = Rc::make_mut(new);
            new.offset = old.offset.widen(&new.offset, &[Int::ZERO]);
        }
        wider
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        if let Some(pointers) = self.pointers.as_mut().filter(|it| renaming.affects(&it.bases)) {
            Rc::make_mut(pointers).bases.rename(renaming);
        }
    }
}

/// The unsigned type with `width` bits, which are at most 128.
pub fn unsigned(width: u64) -> IntType {
    IntType { bits: width as u8, signed: false }
}
