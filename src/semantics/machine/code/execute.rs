//! The loop that runs compiled code.

use impcheck_domains::{IntType, Op, Rounding};
use smallvec::SmallVec;

use super::super::Machine;
use super::super::registers::{UNSET, number};
use super::{CallSite, Code, Comparison, Kind, Pause};
use crate::cfg::{FloatFormat, Pointer, no_object};
use crate::semantics::memory::Place;
use crate::semantics::primitive::{count_bits, float};

impl<'a> Machine<'a> {
    /// Runs from the operation `at` on.
    pub(super) fn run_operations(&mut self, code: &Code<'a>, mut at: usize) -> Pause {
        let operations = &code.operations[..];
        let mut words = &mut self.registers.words[..];
        loop {
            let operation = &operations[at];
            let [a, b, c, d, e] = &operation.operands;

            macro_rules! or_pause {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => return Pause::Operation(at),
                    }
                };
            }
            macro_rules! require {
                ($condition:expr) => {
                    or_pause!($condition.then_some(()))
                };
            }
            macro_rules! get {
                ($register:ident) => {
                    or_pause!(number(words[*$register as usize]))
                };
            }
            macro_rules! small {
                ($register:ident) => {
                    or_pause!(i64::try_from(words[*$register as usize]).ok())
                };
            }
            macro_rules! set {
                ($value:expr) => {
                    words[*a as usize] = $value
                };
            }
            macro_rules! exact {
                ($result:expr) => {
                    set!(or_pause!($result.and_then(number)))
                };
            }
            macro_rules! checked {
                ($method:ident, $unused:ident) => {{
                    let result = or_pause!(small!(b).$method(small!(c)));
                    require!((result << $unused >> $unused == result));
                    set!(result.into())
                }};
            }
            macro_rules! wrapping {
                ($method:ident, $ty:ident) => {
                    set!(wrap($ty, (get!(b) as u64).$method(get!(c) as u64)))
                };
            }
            macro_rules! place {
                () => {
                    Place { object: small!(b), offset: small!(c) }
                };
            }
            macro_rules! go_to {
                ($block:expr) => {{
                    let block = $block;
                    let Some(start) = code.enter(block, &mut self.fuel) else {
                        return Pause::Block(block);
                    };
                    at = start;
                    continue;
                }};
            }
            macro_rules! branch {
                ($holds:expr) => {{
                    // Two copies let the host predict the outcome, where a selection would wait.
                    if $holds {
                        self.fuel = or_pause!(self.fuel.checked_sub((e & 1).into()));
                        go_to!(*c)
                    }
                    self.fuel = or_pause!(self.fuel.checked_sub((e >> 1).into()));
                    go_to!(*d)
                }};
            }

            match operation.kind {
                Kind::Move => set!(get!(b)),
                Kind::Clear => set!(UNSET),
                Kind::Add => exact!(get!(b).checked_add(get!(c))),
                Kind::Sub => exact!(get!(b).checked_sub(get!(c))),
                Kind::Mul => exact!(multiply(get!(b), get!(c))),
                Kind::And => exact!(Some(get!(b) & get!(c))),
                Kind::Or => set!(get!(b) | get!(c)),
                Kind::Xor => exact!(Some(get!(b) ^ get!(c))),
                Kind::Min => set!(get!(b).min(get!(c))),
                Kind::Max => set!(get!(b).max(get!(c))),
                Kind::Shr => set!(get!(b) >> or_pause!(amount(get!(c), 128))),
                Kind::Exact(op) => exact!(apply(op, get!(b), get!(c))),
                Kind::CheckedAdd(unused) => checked!(checked_add, unused),
                Kind::CheckedSub(unused) => checked!(checked_sub, unused),
                Kind::CheckedMul(unused) => checked!(checked_mul, unused),
                Kind::WrappingAdd(ty) => wrapping!(wrapping_add, ty),
                Kind::WrappingSub(ty) => wrapping!(wrapping_sub, ty),
                Kind::WrappingMul(ty) => wrapping!(wrapping_mul, ty),
                Kind::WrappingShl(ty) => {
                    set!(wrap(ty, (get!(b) as u64) << or_pause!(amount(get!(c), 64))))
                }
                Kind::Wrap(ty) => set!(wrap(ty, get!(b) as u64)),
                Kind::Test(Comparison::Less, outcome) => {
                    set!(((get!(b) < get!(c)) == outcome).into())
                }
                Kind::Test(Comparison::Equal, outcome) => {
                    set!(((get!(b) == get!(c)) == outcome).into())
                }

                Kind::Float(op, format) => {
                    set!(float::operate(op, format, small!(b).into(), small!(c).into()))
                }
                Kind::Resize(from, to) => set!(float::resize(from, to, small!(b).into())),
                Kind::FromInteger(FloatFormat::Single) => {
                    set!(float::single_rank(small!(b) as f32))
                }
                Kind::FromInteger(_) => set!(float::double_rank(small!(b) as f64)),
                Kind::ToInteger(format) => {
                    let value =
                        float::double(float::resize(format, FloatFormat::Double, small!(b).into()));
                    require!((value.abs() < i64::MAX as f64));
                    set!((value as i64).into());
                }
                Kind::Bits(op, width) => set!(count_bits(op, width, get!(b) as u128) as i128),

                Kind::RequireSet => _ = get!(a),
                Kind::RequireLess => require!((get!(a) < get!(b))),
                Kind::RequireAtMost => require!((get!(a) <= get!(b))),
                Kind::RequireEqual => require!((get!(a) == get!(b))),
                Kind::RequireUnequal => require!((get!(a) != get!(b))),
                Kind::RequireWithin => require!((small!(a)..small!(c)).contains(&small!(b))),
                Kind::RequireFit(ty) => require!((wrap(ty, get!(a) as u64) == get!(a))),
                Kind::RequireProperty(property) => require!(self.memory.has(small!(a), property)),
                Kind::RequireInside => {
                    require!((small!(a) != no_object::UNSET && !self.memory.is_outside(small!(a))))
                }

                Kind::LoadCell => set!(or_pause!(self.arrays[*b as usize].quick_get(small!(c)))),
                Kind::StoreCell => {
                    or_pause!(self.arrays[*b as usize].quick_set(small!(c), get!(a)))
                }
                Kind::Load { ty, shift } => {
                    set!(wrap(
                        ty,
                        or_pause!(self.memory.quick_read(place!(), shift.into(), ty.bits.into()))
                    ));
                }
                Kind::LoadFloat(format) => {
                    let bits = or_pause!(self.memory.quick_read(place!(), 0, width(format)));
                    set!(flip(format, bits).into());
                }
                Kind::LoadPointer => {
                    let pointer = or_pause!(self.memory.quick_read_pointer(place!()));
                    for (register, part) in [a, d, e].into_iter().zip(pointer.0) {
                        words[*register as usize] = part.into();
                    }
                }
                Kind::Store { bits, shift } => {
                    or_pause!(self.memory.quick_write(
                        place!(),
                        shift.into(),
                        bits.into(),
                        get!(a) as u64
                    ));
                }
                Kind::StoreFloat(format) => {
                    let bits = flip(format, small!(a) as u64) as u64;
                    or_pause!(self.memory.quick_write(place!(), 0, width(format), bits));
                }
                Kind::StorePointer => {
                    let pointer = Pointer([small!(a), small!(d), small!(e)]);
                    or_pause!(self.memory.quick_write_pointer(place!(), pointer));
                }

                Kind::Interpret => return Pause::Operation(at),
                Kind::Jump => go_to!(*a),
                Kind::Branch(Comparison::Less) => branch!(get!(a) < get!(b)),
                Kind::Branch(Comparison::Equal) => branch!(get!(a) == get!(b)),
                Kind::Call => {
                    or_pause!(self.quick_call(&code.calls[*a as usize]));
                    words = &mut self.registers.words[..];
                    go_to!(*b)
                }
                Kind::Return => {
                    let block = or_pause!(self.quick_return());
                    words = &mut self.registers.words[..];
                    go_to!(block)
                }
            }
            at += 1;
        }
    }

    #[inline(never)]
    fn quick_call(&mut self, site: &CallSite<'a>) -> Option<()> {
        let mut arguments = SmallVec::<[i128; 12]>::new();
        for &register in &site.arguments {
            arguments.push(number(self.registers.words[register as usize])?);
        }
        self.can_call().then(|| self.push_frame(site.call, site.resume_at))?;
        for (parameter, word) in self.program[site.call.function].parameters.iter().zip(&arguments)
        {
            self.registers.words[parameter.index()] = *word;
        }
        Some(())
    }

    /// Gives the number of the block that comes next.
    #[inline(never)]
    fn quick_return(&mut self) -> Option<u32> {
        let call = self.frames.last()?.call;
        let mut results = SmallVec::<[i128; 4]>::new();
        for var in self.program[call.function].results.iter().take(call.results.len()) {
            results.push(number(self.registers.words[var.index()])?);
        }
        let resume_at = self.pop_frame();
        for (target, word) in call.results.iter().zip(&results) {
            self.registers.words[target.index()] = *word;
        }
        Some(self.number_of(self.function, resume_at))
    }
}

/// The number of type `ty`, which has at most 64 bits, whose bits are the lowest of `bits`.
#[inline(always)]
fn wrap(ty: IntType, bits: u64) -> i128 {
    let unused = 64 - u32::from(ty.bits);
    let high = bits << unused;
    if ty.signed { (high as i64 >> unused).into() } else { (high >> unused).into() }
}

#[inline(always)]
fn width(format: FloatFormat) -> u32 {
    if format == FloatFormat::Single { 32 } else { 64 }
}

/// Turns the bits of a `float` or a `double` into its rank, and back.
#[inline(always)]
fn flip(format: FloatFormat, bits: u64) -> i64 {
    let unused = 64 - width(format);
    let high = (bits << unused) as i64;
    (high ^ (high >> 63 & i64::MAX)) >> unused
}

#[inline(always)]
fn amount(value: i128, width: u32) -> Option<u32> {
    u32::try_from(value).ok().filter(|&amount| amount < width)
}

#[inline(always)]
fn multiply(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => apply(Op::Mul, a, b),
    }
}

/// [`Op::apply`] for products, quotients, remainders and left shifts, where the result fits.
#[inline(never)]
fn apply(op: Op, a: i128, b: i128) -> Option<i128> {
    let (Op::Div(rounding) | Op::Rem(rounding)) = op else {
        return if op == Op::Shl { multiply(a, 1 << amount(b, 127)?) } else { a.checked_mul(b) };
    };
    // Narrow divisions are much faster.
    let quotient = match (u32::try_from(a | b), u64::try_from(a | b)) {
        (Ok(_), _) => (a as u32).checked_div(b as u32)?.into(),
        (_, Ok(_)) => (a as u64).checked_div(b as u64)?.into(),
        _ => a.checked_div(b)?,
    };
    let remainder = a - quotient * b;
    let is_off = match rounding {
        Rounding::Truncate => false,
        Rounding::Floor => remainder != 0 && (remainder < 0) != (b < 0),
        Rounding::Euclid => remainder < 0,
    };
    let quotient = if is_off { quotient + remainder.signum() * b.signum() } else { quotient };
    if matches!(op, Op::Div(_)) { Some(quotient) } else { a.checked_sub(quotient.checked_mul(b)?) }
}
