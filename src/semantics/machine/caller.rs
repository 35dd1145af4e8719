//! Plays a library's caller: makes the objects of a [series](crate::semantics::series), and calls.

use impcheck_domains::{Int, IntType, Interval};

use super::{Machine, Stop};
use crate::cfg::callers::{Callers, Declaration, Entry, Extent, Kind, Reference};
use crate::cfg::{
    Choice, Pointer, Property, SLOT_BYTES, SLOT_KIND_OFFSET, Scalar, SlotKind, no_object,
};
use crate::semantics::memory::{Cell, KnownExtent, Place};
use crate::semantics::series::{self, Decoder, EntryCall, Extra, Value, handle_record};

const NULL: Pointer<i64> = Pointer([no_object::NULL, 0, 0]);

/// What the caller has done so far.
#[derive(Default)]
pub struct Caller {
    /// By call that has returned, and by [slot](series::Handle::slot).
    handles: Vec<Vec<Option<Pointer<i64>>>>,
    /// The objects that calls have returned, which the caller may still free.
    pub results: Vec<i64>,
}

impl<'a> Machine<'a> {
    /// Makes the calls that the inputs stand for, and adds each to `calls`.
    pub fn run_series(&mut self, calls: &mut Vec<EntryCall>) -> Stop {
        let callers = &self.program.callers;
        if let Some(marker) = series::marker(callers) {
            self.environment.choose_for_caller(&Interval::singleton(marker));
        }
        loop {
            let next = &mut |allowed: &Interval| self.environment.choose_for_caller(allowed);
            let mut decoder = Decoder { callers, next };
            let call = match if calls.is_empty() { Some(true) } else { decoder.has_more() } {
                Some(false) => return Stop::Finished,
                Some(true) if let Some(call) = decoder.call() => calls.push_mut(call),
                _ => return Stop::Blocked,
            };
            if let Err(stop) = self.call_entry(call) {
                return stop;
            }
        }
    }

    /// Makes the next call of a series. Gives the integer that it returns, if any.
    pub fn call_entry(&mut self, call: &EntryCall) -> Result<Option<Int>, Stop> {
        let program = self.program;
        if self.caller.is_none() {
            (self.caller, self.has_started, self.has_chosen) =
                (Some(Caller::default()), true, true);
            for (var, value) in &program.callers.globals {
                self.registers.set(*var, value.clone());
            }
        }
        let entry = &program.callers.entries[call.entry];
        let pointers = self.pass_arguments(entry, call)?;
        let first_new = self.memory.births();
        self.function = entry.function;
        self.activity(entry.function).calls += 1;
        match self.run() {
            Stop::Finished if std::mem::take(&mut self.has_returned) => {}
            stop => return Err(stop),
        }
        self.activity(entry.function).calls -= 1;
        self.memory.unwind(0, program[entry.function].name_span.unwrap_or_default());

        let results = program[entry.function].results.iter().map(|&var| self.registers.get(var));
        let results: Vec<Int> = results.map_while(|it| it).collect();
        let result = match &results[..] {
            [a, b, c] => Some(Pointer([a, b, c].map(|part| part.to_i64().unwrap_or(0)))),
            _ => None,
        };
        self.keep_handles(entry, &pointers, result, first_new);
        Ok(results.into_iter().next().filter(|_| entry.result.integer().is_some()))
    }

    /// Whether the last call has left a record in this slot that a later one can take.
    pub fn has_handle(&self, slot: usize) -> bool {
        let last = self.caller.as_ref().and_then(|caller| caller.handles.last());
        last.is_some_and(|handles| handles[slot].is_some())
    }

    /// Gives the pointer for each parameter, which is null for a number.
    fn pass_arguments(
        &mut self,
        entry: &Entry,
        call: &EntryCall,
    ) -> Result<Vec<Pointer<i64>>, Stop> {
        let (mut words, mut pointers) = (vec![], vec![]);
        if let Kind::Record(_) = entry.result.kind {
            let result = self.lend(entry.result.bytes, KnownExtent::Exact, &Value::Unset)?;
            words.extend(result.0.map(Int::new));
        }
        for (parameter, value) in entry.parameters.iter().zip(&call.arguments) {
            let pointer = match (&parameter.kind, value) {
                (_, Value::Number(_)) => NULL,
                (Kind::Pointer(reference), _) => self.refer(reference, value, &call.arguments)?,
                _ => {
                    let copy = self.lend(parameter.bytes, KnownExtent::Exact, value)?;
                    self.write_value(copy.into(), parameter, value, &[]).map(|()| copy)?
                }
            };
            match value {
                Value::Number(number) => words.push(number.clone()),
                _ => words.extend(pointer.0.map(Int::new)),
            }
            pointers.push(pointer);
        }
        if entry.is_variadic {
            words.extend(self.slots(&call.extras)?.0.map(Int::new));
        }

        let parameters = &self.program[entry.function].parameters;
        if parameters.len() != words.len() {
            return Err(Stop::Blocked);
        }
        parameters.iter().zip(words).for_each(|(var, word)| self.registers.set(*var, word));
        Ok(pointers)
    }

    /// A record that the library hands out is the caller's only if the call has made it.
    fn keep_handles(
        &mut self,
        entry: &Entry,
        pointers: &[Pointer<i64>],
        result: Option<Pointer<i64>>,
        first_new: u64,
    ) {
        let mut handles = vec![];
        for (parameter, &pointer) in entry.parameters.iter().zip(pointers) {
            handles.push(match (parameter.pointed_record(), handle_record(parameter)) {
                (Some(_), _) => Some(pointer).filter(|it| *it != NULL),
                (_, Some(_)) => self.memory.read_pointer(pointer.into()).ok().flatten(),
                _ => None,
            });
        }
        handles.push(result.filter(|it| {
            entry.result.pointed_record().is_some()
                && self.memory.object(*it.object()).is_some_and(|object| {
                    object.site.is_some() && (object.birth >= first_new || entry.sets_up())
                })
        }));
        let caller = self.caller.get_or_insert_default();
        caller.results.extend(result.map(|it| *it.object()));
        caller.handles.push(handles);
    }

    /// The pointer that `value` stands for.
    fn refer(
        &mut self,
        reference: &Reference,
        value: &Value,
        siblings: &[Value],
    ) -> Result<Pointer<i64>, Stop> {
        match value {
            Value::Null => Ok(NULL),
            Value::Earlier(handle) => {
                let handles = self.caller.as_ref().and_then(|it| it.handles.get(handle.call));
                let pointer = handles.and_then(|it| *it.get(handle.slot)?);
                pointer
                    .filter(|it| self.memory.has(*it.object(), Property::Alive))
                    .ok_or(Stop::Blocked)
            }
            _ => {
                let count = value.count(reference, siblings).ok_or(Stop::Blocked)?;
                let bytes = count.saturating_mul(reference.element.bytes);
                let pointer = self.lend(bytes, loan(&self.program.callers, reference), value)?;
                self.write_elements(pointer.into(), &reference.element, count, value)?;
                Ok(pointer)
            }
        }
    }

    /// A new object of the caller's, which is blank as `value` needs it.
    fn lend(&mut self, bytes: u64, loan: KnownExtent, value: &Value) -> Result<Pointer<i64>, Stop> {
        let is_unset = matches!(value, Value::Unset | Value::Zeroed);
        let blank = if is_unset { Choice::Untracked.into() } else { Cell::known(0) };
        self.with_memory(|memory| memory.lend(bytes, loan, blank))
    }

    fn write_elements(
        &mut self,
        place: Place,
        element: &Declaration,
        count: u64,
        value: &Value,
    ) -> Result<(), Stop> {
        match value {
            Value::Bytes(bytes) => {
                let bytes = &bytes[..bytes.len().min(count.saturating_mul(element.bytes) as usize)];
                self.spend_on_bytes(bytes.len() as u64)?;
                self.with_memory(|memory| memory.write_bytes(place, bytes))
            }
            Value::Parts(parts) => (0..count).zip(parts).try_for_each(|(index, part)| {
                self.write_value(place.plus(index * element.bytes), element, part, &[])
            }),
            Value::Zeroed if count > 0 => self.write_value(place, element, value, &[]),
            _ => Ok(()),
        }
    }

    fn write_value(
        &mut self,
        place: Place,
        declaration: &Declaration,
        value: &Value,
        siblings: &[Value],
    ) -> Result<(), Stop> {
        let callers = &self.program.callers;
        match (&declaration.kind, value) {
            (_, Value::Unset) => Ok(()),
            (Kind::Integer(integer), Value::Number(number)) => {
                let bits = 8 * declaration.bytes as u8;
                let scalar = Scalar::Integer { ty: IntType { bits, ..integer.ty }, shift: 0 };
                self.store_scalar(place, scalar, number)
            }
            (&Kind::Float(format), Value::Number(rank)) => {
                self.store_scalar(place, Scalar::Float(format), rank)
            }
            (Kind::Pointer(reference), _) => {
                let pointer = self.refer(reference, value, siblings)?;
                self.with_memory(|memory| memory.write_pointer(place, pointer))
            }
            (Kind::Array(element, count), _) => self.write_elements(place, element, *count, value),
            (&Kind::Record(record), Value::Parts(parts)) => {
                let record = &callers.records[record];
                let mut members = record.members.iter().zip(&record.offsets).zip(parts);
                members.try_for_each(|((member, offset), part)| {
                    self.write_value(place.plus(offset / 8), member, part, parts)
                })
            }
            (&Kind::Record(record), Value::Zeroed) => {
                let record = &callers.records[record];
                let members = record.members.iter().zip(&record.offsets).zip(&record.is_written);
                members.filter(|(_, is_written)| **is_written).try_for_each(
                    |((member, offset), _)| {
                        let place = place.plus(offset / 8);
                        let bytes = member.bytes.min(declaration.bytes - offset / 8);
                        self.with_memory(|memory| memory.fill(place, bytes, Cell::known(0)))
                    },
                )
            }
            (_, Value::Bytes(bytes)) if bytes.is_empty() => Ok(()),
            _ => Err(Stop::Blocked),
        }
    }

    fn slots(&mut self, extras: &[Extra]) -> Result<Pointer<i64>, Stop> {
        let target = self.program.architecture.target();
        let slots =
            self.lend(extras.len() as u64 * SLOT_BYTES as u64, KnownExtent::Exact, &Value::Null)?;
        for (index, extra) in (0..).zip(extras) {
            let place = Place::from(slots).plus(index * SLOT_BYTES as u64);
            let kind = match extra {
                Extra::Integer(rank, value) => {
                    let ty = target.int_type(rank.signed());
                    self.store_scalar(place, Scalar::Integer { ty, shift: 0 }, value)?;
                    match ty.bits {
                        16 => SlotKind::Integer16,
                        32 => SlotKind::Integer32,
                        _ => SlotKind::Integer64,
                    }
                }
                Extra::Double(rank) => {
                    self.store_scalar(place, Scalar::Float(target.double), rank)?;
                    SlotKind::Double
                }
                Extra::Text(bytes) => {
                    let text = self.lend(bytes.len() as u64, KnownExtent::Exact, &Value::Null)?;
                    self.with_memory(|memory| {
                        memory.write_bytes(text.into(), bytes)?;
                        memory.write_pointer(place, text)
                    })?;
                    SlotKind::Pointer
                }
            };
            let place = place.plus(SLOT_KIND_OFFSET as u64);
            self.with_memory(|memory| memory.write_bytes(place, &[kind as u8]))?;
        }
        Ok(slots)
    }
}

fn loan(callers: &Callers, reference: &Reference) -> KnownExtent {
    let (Extent::Unknown, kind) = (reference.extent, &reference.element.kind) else {
        return KnownExtent::Exact;
    };
    let &Kind::Record(record) = kind else { return KnownExtent::Open };
    match &callers.records[record].members[..] {
        // The last member may be meant to go on past the record.
        [] | [.., Declaration { kind: Kind::Opaque | Kind::Array(_, 0 | 1), .. }] => {
            KnownExtent::Open
        }
        [first, ..] => {
            KnownExtent::Record { first_member: u64::from(!matches!(first.kind, Kind::Array(..))) }
        }
    }
}
