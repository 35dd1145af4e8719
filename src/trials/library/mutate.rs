//! Varies a series: its values, its calls, and what the outside world answers.

use impcheck_domains::{Int, IntType};

use super::generate::{Generator, MAX_PARTS, Providers, admit, fit_length, is_byte};
use super::series::Series;
use super::{Seed, formats};
use crate::cfg::callers::{Declaration, Extent, HARNESS, Integer, Kind};
use crate::semantics::Comparison;
use crate::semantics::series::{Handle, Value, is_numeric};

/// A buffer's zeros are spelled out up to this length, so that they can be varied.
const MAX_PADDED_BYTES: usize = 512;

impl Generator<'_> {
    pub fn vary(&mut self, seed: &Seed, providers: &Providers) -> Series {
        let mut series = seed.series.clone();
        let changes = if seed.is_directed { 1 } else { [1, 1, 1, 2, 2, 4][self.random.usize(..6)] };
        for _ in 0..changes {
            let last = series.calls.len() - 1;
            let is_record = |it: &Value| matches!(it, Value::Earlier(_) | Value::Zeroed);
            let has_state =
                self.callers.has_private_state || series.last().arguments.iter().any(is_record);
            match self.random.u8(if seed.is_directed { 4..12 } else { 0..16 }) {
                0 | 1 if has_state => self.repeat(&mut series),
                2 if has_state => self.interpose(&mut series, providers),
                4 if seed.results > 0 => self.vary_result(&mut series, seed),
                choice => {
                    let position = if choice < 8 { self.random.usize(..=last) } else { last };
                    let call = &mut series.calls[position];
                    let entry = &self.callers.entries[call.entry];
                    match entry.is_variadic {
                        true => formats::vary(self, call),
                        false => self.vary_one(&entry.parameters, &mut call.arguments, seed),
                    }
                }
            }
        }
        series
    }

    /// If `check` compares the end of an access with the size of a buffer or a string of the last call:
    /// the series in which that is just too short.
    pub fn cut(&self, series: &Series, check: &Comparison) -> Option<Series> {
        let [end, size] =
            check.sides.map(|side| u64::try_from(side).ok().filter(|_| check.is_check));
        let (parameters, arguments) =
            (&self.callers.entries[series.last().entry].parameters, &series.last().arguments);
        let (position, reference) =
            parameters.iter().zip(arguments).enumerate().find_map(|(position, (it, value))| {
                let reference =
                    it.reference().filter(|it| is_numeric(&it.element) && *value != Value::Null)?;
                let may_be_cut = matches!(reference.extent, Extent::String | Extent::Counted(_));
                (may_be_cut
                    && value.count(reference, arguments)? * reference.element.bytes == size?)
                    .then_some((position, reference))
            })?;
        let count = end?.checked_sub(1)?.checked_div(reference.element.bytes)?;
        let mut series = series.clone();
        let call = series.calls.last_mut().filter(|call| call.extras.is_empty())?;
        match (reference.extent, &mut call.arguments[position]) {
            (Extent::Counted(length), _) => {
                call.arguments[length] =
                    Value::Number(admit(parameters[length].integer()?, count.into()));
            }
            (_, Value::Bytes(bytes)) => bytes.truncate(count.checked_sub(1)? as usize),
            _ => return None,
        }
        Some(series)
    }

    /// If `check` compares with the limit of a wide type: the series in which the last number in a
    /// text of the last call has too many digits for any.
    pub fn lengthen_number(&self, series: &Series, check: &Comparison) -> Option<Series> {
        let is_limit = check.is_check && check.sides[1].unsigned_abs() >= i32::MAX as u128;
        let mut series = is_limit.then(|| series.clone())?;
        let call = series.calls.last_mut().filter(|call| call.extras.is_empty())?;
        let parameters = &self.callers.entries[call.entry].parameters;
        let position = (0..parameters.len()).rev().find(|&position| {
            let Value::Bytes(bytes) = &mut call.arguments[position] else { return false };
            let digit = bytes.iter().rposition(u8::is_ascii_digit);
            digit.map(|at| bytes.splice(at..at, [b'9'; 20])).is_some()
        })?;
        fit_length(parameters, &mut call.arguments, position);
        Some(series)
    }

    /// Makes a call again on the same records, once or up to a likely capacity.
    fn repeat(&mut self, series: &mut Series) {
        let last = series.calls.len() - 1;
        let position = if self.random.bool() { last } else { self.random.usize(..=last) };
        let mut copy = series.calls[position].clone();
        let entry = &self.callers.entries[copy.entry];
        if entry.sets_up() || entry.tears_down() || entry.name == HARNESS {
            return;
        }
        for (slot, (parameter, argument)) in
            entry.parameters.iter().zip(&mut copy.arguments).enumerate()
        {
            if parameter.pointed_record().is_some()
                && matches!(argument, Value::Zeroed | Value::Unset)
            {
                *argument = Value::Earlier(Handle { call: position, slot });
            }
        }
        let times = [1, 1, 1, 2, 4, 9, 17, 33, 65][self.random.usize(..9)];
        series.insert(position + 1, std::iter::repeat_n(copy, times));
    }

    /// Puts before the last call one that another series ends with, on the same record.
    fn interpose(&mut self, series: &mut Series, providers: &Providers) {
        let last = series.calls.len() - 1;
        let parameters = &self.callers.entries[series.calls[last].entry].parameters;
        let shared =
            parameters.iter().zip(&series.calls[last].arguments).find_map(|(parameter, value)| {
                Some((
                    parameter.pointed_record()?,
                    matches!(value, Value::Earlier(_)).then(|| value.clone())?,
                ))
            });
        let mut call = match shared {
            Some((record, _)) if let Some((other, _)) = self.random.choice(&providers[record]) => {
                other.last().clone()
            }
            _ => {
                let entry = self.random.usize(..self.callers.entries.len());
                if !self.callers.has_private_state
                    || !super::reasonable::is_callable(&self.callers.entries[entry])
                {
                    return;
                }
                self.call(entry)
            }
        };
        let mut shared = shared;
        for (parameter, argument) in
            self.callers.entries[call.entry].parameters.iter().zip(&mut call.arguments)
        {
            match shared.take_if(|it| parameter.pointed_record() == Some(it.0)) {
                Some((_, handle)) => *argument = handle,
                None if matches!(argument, Value::Earlier(_)) => {
                    *argument = self.value(parameter, 0)
                }
                None => {}
            }
        }
        series.insert(last, [call].into_iter());
    }

    fn vary_result(&mut self, series: &mut Series, seed: &Seed) {
        let position = self.random.usize(..seed.results.min(16));
        series.results.resize(series.results.len().max(position + 1), Int::ZERO);
        // A function with no body is taken to return codes and counts, and nothing extreme.
        let ty = IntType { bits: 9, signed: true };
        let integer = Integer { ty, range: ty.range(), is_length: false, enumerators: vec![] };
        series.results[position] = self.vary_integer(&integer, &series.results[position], seed);
    }

    /// Varies one of some parameters or members.
    fn vary_one(&mut self, declarations: &[Declaration], values: &mut [Value], seed: &Seed) {
        // What has contents has more ways to differ.
        let weight =
            |(declaration, value): (&Declaration, &Value)| match (declaration.reference(), value) {
                (Some(it), Value::Bytes(_) | Value::Parts(_)) if it.is_const => 8,
                (Some(it), Value::Bytes(_) | Value::Parts(_)) if it.extent != Extent::Unknown => 3,
                (Some(_), Value::Earlier(_) | Value::Unset | Value::Zeroed) => 0,
                (Some(_), _) => 1,
                (None, _) => 2,
            };
        let weights: Vec<u32> = declarations.iter().zip(&*values).map(weight).collect();
        let mut left = self.random.u32(..weights.iter().sum::<u32>().max(1));
        let is_past = |&weight: &u32| left.checked_sub(weight).map(|rest| left = rest).is_none();
        let Some(position) = weights.iter().position(is_past) else { return };

        let declaration = &declarations[position];
        if let (Some(Extent::Counted(length)), Value::Bytes(_)) =
            (declaration.reference().map(|it| it.extent), &values[position])
        {
            let length = values[length].number().and_then(Int::to_i64).unwrap_or(0) as usize;
            if let Value::Bytes(bytes) = &mut values[position] {
                bytes.resize(length.min(MAX_PADDED_BYTES.max(bytes.len())), 0);
            }
        }
        self.vary_value(declaration, &mut values[position], seed);
        fit_length(declarations, values, position);
        // Zeros can lengthen numbers, but no other elements.
        for (position, declaration) in declarations.iter().enumerate() {
            if declaration.reference().is_some_and(|it| !is_numeric(&it.element)) {
                fit_length(declarations, values, position);
            }
        }
    }

    fn vary_value(&mut self, declaration: &Declaration, value: &mut Value, seed: &Seed) {
        let (element, extent) = match (&declaration.kind, &mut *value) {
            (Kind::Integer(integer), Value::Number(number)) => {
                return *number = self.vary_integer(integer, number, seed);
            }
            (&Kind::Record(record), Value::Parts(parts)) => {
                return self.vary_one(&self.callers.records[record].members, parts, seed);
            }
            (Kind::Pointer(it), _) if self.random.u8(..24) > 0 => (&it.element, it.extent),
            (Kind::Array(element, length), _) => (&**element, Extent::Fixed(*length)),
            _ => return *value = self.value(declaration, 1),
        };
        match value {
            Value::Bytes(bytes) if is_byte(element) => {
                self.vary_bytes(bytes, seed);
                match extent {
                    Extent::String => bytes.retain(|&byte| byte != 0),
                    Extent::Fixed(count) => bytes.truncate(count as usize),
                    Extent::Counted(_) | Extent::Unknown => {}
                }
            }
            Value::Parts(parts) => {
                let may_grow = matches!(extent, Extent::Counted(_))
                    || extent == Extent::Unknown && is_numeric(element);
                match self.random.u8(..if parts.is_empty() { 1 } else { 6 }) {
                    0 if may_grow && parts.len() < MAX_PARTS => parts.push(self.value(element, 1)),
                    1 if may_grow => drop(parts.pop()),
                    _ if parts.is_empty() => {}
                    _ => {
                        let position = self.random.usize(..parts.len());
                        self.vary_value(element, &mut parts[position], seed);
                    }
                }
            }
            _ => *value = self.value(declaration, 1),
        }
    }

    fn vary_integer(&mut self, integer: &Integer, old: &Int, seed: &Seed) -> Int {
        let nudge = [0, 0, 1, -1][self.random.usize(..4)];
        let value = match self.random.u8(..if seed.is_directed { 4 } else { 8 }) {
            _ if !integer.enumerators.is_empty() => return self.integer(integer),
            // It may be a side of a comparison, or a term of one.
            0..=3
                if let Some([from, to]) =
                    self.operands(seed, |side| old.to_i128() == Some(side)) =>
            {
                old + Int::from(to) - Int::from(from) + nudge
            }
            4 => old + self.random.i64(-2..=2),
            5 if !self.is_modest => old * 2 + nudge,
            _ => return self.integer(integer),
        };
        admit(integer, value)
    }

    /// The sides of a comparison, most often a late one. The first passes `is_wanted`, if any does.
    pub fn operands(&mut self, seed: &Seed, is_wanted: impl Fn(i128) -> bool) -> Option<[i128; 2]> {
        let count = Some(seed.operands.len()).filter(|&count| count > 0)?;
        let start = self.random.usize(..count).max(self.random.usize(..count));
        let mut pairs = seed.operands[..=start].iter().rev().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let matching = pairs
            .find(|it| is_wanted(it[0]))
            .filter(|_| seed.is_directed || self.random.u8(..4) > 0);
        let [a, b] = seed.operands[start];
        matching.or(Some(if self.random.u8(..4) > 0 { [a, b] } else { [b, a] }))
    }
}
