//! Makes new calls, and values for their parameters.

use fastrand::Rng;
use impcheck_domains::{Int, Interval};

use super::formats;
use super::series::Series;
use crate::cfg::callers::{Callers, Declaration, Extent, Integer, Kind, Record, Reference};
use crate::cfg::{FloatFormat, Program};
use crate::semantics::nearest;
use crate::semantics::primitive::float;
use crate::semantics::series::{EntryCall, Handle, MAX_ELEMENTS, Value, handle_record, is_numeric};
use crate::trials::sampler::constants_of;

/// A record with more members is not taken for plain data.
const MAX_DATA_MEMBERS: usize = 8;
/// The most elements that get a value each, unless they are bytes.
pub const MAX_PARTS: usize = 12;
const MAX_DEPTH: usize = 3;

/// By record, the series that leave one for a later call.
pub type Providers = [Vec<(Series, Handle)>];

pub struct Generator<'a> {
    pub callers: &'a Callers,
    pub program: &'a Program,
    pub random: Rng,
    /// Whether to make small numbers only.
    pub is_modest: bool,
    /// By entry point, whether it has been seen to need what an earlier call leaves in a record.
    pub reads_records: Vec<bool>,
    constants: Vec<Int>,
    /// By record, how a caller gets one without a call.
    origins: Vec<Origin>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// It is plain data that the library only reads, so its members hold any values.
    Filled,
    /// The library keeps it, and has no function to set it up.
    Zeroed,
    Unset,
}

impl<'a> Generator<'a> {
    pub fn new(program: &'a Program) -> Generator<'a> {
        let callers = &program.callers;
        let mut is_set_up = vec![false; callers.records.len()];
        for entry in callers.entries.iter().filter(|it| it.sets_up()) {
            let first =
                entry.parameters.iter().filter(|it| it.reference().is_some_and(|it| !it.is_const));
            let made = entry.result.pointed_record().into_iter();
            let made = made.chain(first.filter_map(handle_record).take(1));
            made.for_each(|record| is_set_up[record] = true);
        }
        let origin = |(record, is_set_up): (&Record, bool)| match record.is_written.contains(&true)
        {
            _ if is_set_up => Origin::Unset,
            true => Origin::Zeroed,
            false if is_data(callers, record) => Origin::Filled,
            false => Origin::Unset,
        };
        let origins = callers.records.iter().zip(is_set_up).map(origin).collect();
        Generator {
            callers,
            program,
            random: Rng::with_seed(0),
            is_modest: true,
            reads_records: vec![false; callers.entries.len()],
            constants: constants_of(program),
            origins,
        }
    }

    /// A call of `entry`, after the calls that provide its records.
    pub fn series(&mut self, entry: usize, providers: &Providers) -> Series {
        let (mut series, mut call) = (Series::default(), self.call(entry));
        for (parameter, argument) in
            self.callers.entries[entry].parameters.iter().zip(&mut call.arguments)
        {
            let is_single = parameter.reference().is_some_and(|it| it.extent == Extent::Unknown);
            if let Some(record) = parameter
                .pointed_record()
                .filter(|_| is_single && self.reads_records[entry] && self.random.u8(..8) > 0)
                && let Some((provider, handle)) = self.random.choice(&providers[record])
            {
                *argument = Value::Earlier(series.append(provider, *handle));
            }
        }
        series.calls.push(call);
        series
    }

    /// The same, with each plain integer of that call at one end of its range.
    pub fn series_at_limits(
        &mut self,
        entry: usize,
        is_low: bool,
        providers: &Providers,
    ) -> Series {
        let mut series = self.series(entry, providers);
        let arguments = series.calls.last_mut().into_iter().flat_map(|call| &mut call.arguments);
        for (parameter, argument) in self.callers.entries[entry].parameters.iter().zip(arguments) {
            let plain = parameter.integer().filter(|it| !it.is_length && it.enumerators.is_empty());
            if let Some(limit) =
                plain.and_then(|it| if is_low { it.range.low() } else { it.range.high() })
            {
                *argument = Value::Number(limit.clone());
            }
        }
        series
    }

    pub fn call(&mut self, entry: usize) -> EntryCall {
        let described = &self.callers.entries[entry];
        let mut call =
            EntryCall { entry, arguments: self.values(&described.parameters, 0), extras: vec![] };
        if described.is_variadic {
            formats::convert_one(self, &mut call);
        }
        call
    }

    fn values(&mut self, declarations: &[Declaration], depth: usize) -> Vec<Value> {
        let mut values: Vec<Value> = declarations.iter().map(|it| self.value(it, depth)).collect();
        (0..values.len()).for_each(|position| fit_length(declarations, &mut values, position));
        values
    }

    pub fn value(&mut self, declaration: &Declaration, depth: usize) -> Value {
        match &declaration.kind {
            Kind::Integer(integer) => Value::Number(self.integer(integer)),
            Kind::Float(format) => Value::Number(self.float(*format)),
            Kind::Pointer(reference) if reference.may_be_null && self.random.u8(..6) == 0 => {
                Value::Null
            }
            Kind::Pointer(reference) => self.pointee(reference, depth),
            Kind::Array(element, length) => {
                self.elements(element, (*length as usize).min(MAX_PARTS), depth)
            }
            &Kind::Record(record) => match self.origins[record] {
                Origin::Filled if depth < MAX_DEPTH => {
                    Value::Parts(self.values(&self.callers.records[record].members, depth + 1))
                }
                Origin::Zeroed if self.random.u8(..4) > 0 => Value::Zeroed,
                _ => Value::Unset,
            },
            Kind::Void | Kind::Function | Kind::Opaque => Value::Bytes(vec![]),
        }
    }

    fn pointee(&mut self, reference: &Reference, depth: usize) -> Value {
        let element = &reference.element;
        let count = match reference.extent {
            Extent::Fixed(count) => count.min(64) as usize,
            Extent::Unknown if !is_numeric(element) => 1,
            _ => self.small_length(),
        };
        match &element.kind {
            Kind::Function | Kind::Opaque => Value::Bytes(vec![]),
            Kind::Record(_) => match self.value(element, depth) {
                Value::Parts(_) => self.elements(element, count, depth),
                Value::Zeroed if reference.extent == Extent::Unknown => Value::Zeroed,
                _ => Value::Unset,
            },
            // Such a pointer most often takes a result.
            Kind::Pointer(inner)
                if inner.extent != Extent::String && reference.extent == Extent::Unknown =>
            {
                Value::Unset
            }
            _ if reference.extent == Extent::String => {
                Value::Bytes(self.bytes(count).into_iter().filter(|&byte| byte != 0).collect())
            }
            _ if reference.is_const || reference.extent != Extent::Unknown => {
                self.elements(element, count, depth)
            }
            _ => self.elements(element, count.min(1), depth),
        }
    }

    fn elements(&mut self, element: &Declaration, count: usize, depth: usize) -> Value {
        if is_byte(element) {
            return Value::Bytes(self.bytes(count));
        }
        let count = if depth < MAX_DEPTH { count.min(MAX_PARTS) } else { 0 };
        Value::Parts((0..count).map(|_| self.value(element, depth + 1)).collect())
    }

    pub fn small_length(&mut self) -> usize {
        let most = [2, 4, 8, 20][self.random.usize(..4)];
        self.random.usize(..=most)
    }

    pub fn integer(&mut self, integer: &Integer) -> Int {
        if let Some(enumerator) = self.random.choice(&integer.enumerators) {
            return nearest(&integer.range, enumerator.clone());
        }
        let value = match integer.is_length {
            true if self.random.u8(..4) > 0 => self.small_length().into(),
            true => (self.random.usize(..2) + (1 << self.random.u32(3..10))).into(),
            false => self.number(&integer.range),
        };
        admit(integer, value)
    }

    /// A number at which programs tend to change their behaviour. It may lie outside `range`.
    pub fn number(&mut self, range: &Interval) -> Int {
        let random = &mut self.random;
        let sign = if random.u8(..4) == 0 && range.contains(&Int::MINUS_ONE) { -1 } else { 1 };
        let bits = range.high().map_or(32, Int::bits).max(1) as u32;
        let anchor = match if self.is_modest { 0 } else { random.u8(..10) } {
            0..=3 => {
                let most = [1, 3, 8, 40][random.usize(..4)];
                return Int::new(sign * random.i64(0..=most));
            }
            4 => range.low().cloned(),
            5 => range.high().cloned(),
            6 => random.choice(&self.constants).cloned(),
            7 => Some(Int::power_of_two(random.u32(..bits)) * sign),
            _ => {
                let width = random.u32(1..=bits.min(62));
                Some(Int::new(sign * random.i64(0..1 << width)))
            }
        };
        anchor.unwrap_or_default() + [0, 0, 0, 1, -1][random.usize(..5)]
    }

    /// Of an everyday size: no caller is taken to pass an infinity or a NaN.
    pub fn float(&mut self, format: FloatFormat) -> Int {
        let quarters = if self.random.bool() {
            self.random.i32(-8..=8)
        } else {
            self.random.i32(-4000..=4000)
        };
        float::resize(FloatFormat::Double, format, float::double_rank(f64::from(quarters) / 4.0))
            .into()
    }
}

/// The nearest value that a caller may pass.
pub fn admit(integer: &Integer, value: Int) -> Int {
    let longest = Int::from(MAX_ELEMENTS / 2 + 16);
    nearest(&integer.range, if integer.is_length { value.min(longest) } else { value })
}

/// Whether an array of these is given as [`Value::Bytes`].
pub fn is_byte(element: &Declaration) -> bool {
    let is_free = |it: &Integer| it.ty.bits == 8 && it.enumerators.is_empty();
    matches!(element.kind, Kind::Void) || element.integer().is_some_and(is_free)
}

/// Makes the length of the pointer at `position` that of its contents, which is 0 for null.
pub fn fit_length(declarations: &[Declaration], values: &mut [Value], position: usize) {
    if let Some(Extent::Counted(length)) = declarations[position].reference().map(|it| it.extent)
        && let (Value::Bytes(_) | Value::Parts(_) | Value::Null, Some(integer)) =
            (&values[position], declarations[length].integer())
    {
        values[length] = Value::Number(admit(integer, values[position].len().into()));
    }
}

/// Whether a record is a few numbers, or else strings and buffers with their lengths.
fn is_data(callers: &Callers, record: &Record) -> bool {
    let is_whole = |it: &Integer, member: &Declaration| {
        u64::from(it.ty.bits) == 8 * member.bytes
            || it.ty.bits == 1 && member.spelling.as_deref() == Some("_Bool")
    };
    let is_number = |member: &Declaration| match &member.kind {
        Kind::Integer(integer) => is_whole(integer, member),
        Kind::Float(_) => true,
        &Kind::Record(inner) => {
            let inner = &callers.records[inner];
            !inner.is_written.contains(&true)
                && inner.members.iter().all(|it| it.reference().is_none())
                && is_data(callers, inner)
        }
        _ => false,
    };
    let is_view = |member: &Declaration| match &member.kind {
        Kind::Integer(integer) => integer.is_length && is_whole(integer, member),
        Kind::Pointer(it) => it.extent != Extent::Unknown && is_numeric(&it.element),
        _ => false,
    };
    let members = &record.members;
    (1..=MAX_DATA_MEMBERS).contains(&members.len())
        && !record.is_union
        && record.offsets.iter().all(|offset| offset % 8 == 0)
        && members.iter().all(|it| !it.name.is_empty())
        && (members.iter().all(is_number) || members.iter().all(is_view))
}
