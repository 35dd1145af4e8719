//! Calls as inputs of a run, so that `--inputs` replays them.
//!
//! A call is its entry point, if there are several; then its numbers; then its other arguments, each
//! as a tag and its contents. Zeros always make a call: of zeros and empty strings.

use impcheck_domains::{Int, Interval};

use super::{EntryCall, Extra, Handle, MAX_ELEMENTS, Value};
use crate::cfg::FloatFormat;
use crate::cfg::callers::{Callers, Declaration, Kind};
use crate::target::Rank;

const MAX_DEPTH: usize = 16;
const MAX_EXTRAS: usize = 64;
/// A variable argument of one of these has its position as its tag. Then come `double` and text.
const RANKS: [Rank; 3] = [Rank::Int, Rank::Long, Rank::LongLong];

mod tag {
    pub const BYTES: usize = 0;
    pub const PARTS: usize = 1;
    pub const UNSET: usize = 2;
    pub const ZEROED: usize = 3;
    pub const NULL: usize = 4;
    pub const EARLIER: usize = 5;
}

/// The input that comes before a series, where the entry function starts with a choice of its own.
pub fn marker(callers: &Callers) -> Option<Int> {
    (callers.entries.len() > 1 || callers.has_private_state).then_some(Int::MINUS_ONE)
}

/// Whether `inputs` stand for a series of calls, and not for a run of the entry function.
pub fn is_series(callers: &Callers, inputs: &[Int]) -> bool {
    match marker(callers) {
        _ if callers.entries.is_empty() => false,
        Some(marker) => inputs.first() == Some(&marker),
        None => !callers.pass_only_integers(),
    }
}

pub fn encode(callers: &Callers, call: &EntryCall, inputs: &mut Vec<Int>) {
    inputs.extend((callers.entries.len() > 1).then(|| call.entry.into()));
    encode_all(&call.arguments, inputs);
    inputs.extend(callers.entries[call.entry].is_variadic.then(|| call.extras.len().into()));
    for extra in &call.extras {
        match extra {
            Extra::Integer(rank, value) => {
                inputs.extend([
                    RANKS.iter().take_while(|it| *it != rank).count().into(),
                    value.clone(),
                ]);
            }
            Extra::Double(rank) => inputs.extend([RANKS.len().into(), rank.clone()]),
            Extra::Text(bytes) => encode_bytes(RANKS.len() + 1, bytes, inputs),
        }
    }
}

fn encode_all(values: &[Value], inputs: &mut Vec<Int>) {
    inputs.extend(values.iter().filter_map(Value::number).cloned());
    for value in values {
        match value {
            Value::Number(_) => {}
            Value::Bytes(bytes) => encode_bytes(tag::BYTES, bytes, inputs),
            Value::Parts(parts) => {
                inputs.extend([tag::PARTS, parts.len()].map(Int::from));
                encode_all(parts, inputs);
            }
            Value::Unset => inputs.push(tag::UNSET.into()),
            Value::Zeroed => inputs.push(tag::ZEROED.into()),
            Value::Null => inputs.push(tag::NULL.into()),
            Value::Earlier(it) => inputs.extend([tag::EARLIER, it.call, it.slot].map(Int::from)),
        }
    }
}

fn encode_bytes(tag: usize, bytes: &[u8], inputs: &mut Vec<Int>) {
    inputs.extend([tag, bytes.len()].map(Int::from));
    inputs.extend(bytes.iter().map(|&byte| Int::new(byte.into())));
}

/// Reads calls. Each method gives `None` at an input that is not allowed.
pub struct Decoder<'a> {
    pub callers: &'a Callers,
    /// Gives the next input, for which these values are allowed.
    pub next: &'a mut dyn FnMut(&Interval) -> Int,
}

impl Decoder<'_> {
    /// Whether another call follows one that has returned.
    pub fn has_more(&mut self) -> Option<bool> {
        Some(self.up_to(1)? == 1)
    }

    pub fn call(&mut self) -> Option<EntryCall> {
        let entries = &self.callers.entries;
        let entry = if entries.len() > 1 { self.up_to(entries.len() - 1)? } else { 0 };
        let arguments = self.all(entries[entry].parameters.iter(), 0)?;
        let count = if entries[entry].is_variadic { self.up_to(MAX_EXTRAS)? } else { 0 };
        let extras = (0..count).map(|_| self.extra()).collect::<Option<_>>()?;
        Some(EntryCall { entry, arguments, extras })
    }

    fn extra(&mut self) -> Option<Extra> {
        let wide = FloatFormat::Double.rank_type().range();
        Some(match self.up_to(RANKS.len() + 1)? {
            tag if tag < RANKS.len() => Extra::Integer(RANKS[tag], self.within(&wide)?),
            tag if tag == RANKS.len() => Extra::Double(self.within(&wide)?),
            _ => Extra::Text(self.bytes()?),
        })
    }

    fn all<'d>(
        &mut self,
        declarations: impl Iterator<Item = &'d Declaration> + Clone,
        depth: usize,
    ) -> Option<Vec<Value>> {
        let numbers = declarations.clone().map(|it| match &it.kind {
            Kind::Integer(integer) => self.within(&integer.range).map(Some),
            Kind::Float(format) => self.within(&format.rank_type().range()).map(Some),
            _ => Some(None),
        });
        let numbers: Vec<Option<Int>> = numbers.collect::<Option<_>>()?;
        let value = |(it, number): (_, Option<Int>)| {
            number.map(Value::Number).or_else(|| self.tagged(it, depth))
        };
        declarations.zip(numbers).map(value).collect()
    }

    fn tagged(&mut self, declaration: &Declaration, depth: usize) -> Option<Value> {
        Some(match self.up_to(tag::EARLIER).filter(|_| depth < MAX_DEPTH)? {
            tag::BYTES => Value::Bytes(self.bytes()?),
            tag::PARTS => {
                let count = self.count()?;
                let element = match &declaration.kind {
                    Kind::Pointer(reference) => &reference.element,
                    Kind::Array(element, _) => element,
                    &Kind::Record(record) => {
                        let members = self.callers.records[record].members.get(..count)?;
                        return self.all(members.iter(), depth + 1).map(Value::Parts);
                    }
                    _ => return None,
                };
                Value::Parts(self.all(std::iter::repeat_n(element, count), depth + 1)?)
            }
            tag::UNSET => Value::Unset,
            tag::ZEROED => Value::Zeroed,
            tag::NULL => Value::Null,
            _ => Value::Earlier(Handle { call: self.count()?, slot: self.count()? }),
        })
    }

    fn bytes(&mut self) -> Option<Vec<u8>> {
        (0..self.count()?).map(|_| self.up_to(u8::MAX.into()).map(|byte| byte as u8)).collect()
    }

    fn count(&mut self) -> Option<usize> {
        self.up_to(MAX_ELEMENTS as usize)
    }

    fn up_to(&mut self, most: usize) -> Option<usize> {
        Some(self.within(&Interval::between(0, most))?.to_i64()? as usize)
    }

    fn within(&mut self, allowed: &Interval) -> Option<Int> {
        Some((self.next)(allowed)).filter(|value| allowed.contains(value))
    }
}
