//! Makes a failing series short, and its values plain.

use impcheck_domains::{Int, work};

use super::generate::fit_length;
use super::reasonable::is_sensible;
use super::series::Series;
use super::trial::{Ending, Runner};
use crate::cfg::CheckId;
use crate::cfg::callers::{Callers, Declaration, Extent, Kind};
use crate::semantics::series::{Value, is_numeric};
use crate::trials::Counterexample;
use crate::trials::shrink::smaller_values;

/// What shrinking one series may take.
const MAX_WORK: u64 = 120_000;
/// Numbers with no more bits are ordinary. A failure on those is the more telling.
const ORDINARY_BITS: u64 = 16;

/// Whether `series` is of a plainer kind than a known counterexample.
pub fn is_simpler(series: &Series, known: &Counterexample) -> bool {
    let is_extreme = |number: &Int| number.bits() > ORDINARY_BITS;
    let has_extreme = series.has_value(&|it| it.number().is_some_and(is_extreme))
        || !series.last().extras.is_empty();
    (series.failed_allocation.is_some(), has_extreme)
        < (!known.failed_allocations.is_empty(), known.inputs.iter().any(is_extreme))
}

pub fn shrink(runner: &Runner<'_>, mut series: Series, check: CheckId, fuel: u64) -> Series {
    let (callers, deadline) = (&runner.program.callers, work::spent() + MAX_WORK);
    let fails = |series: &Series| {
        work::spent() < deadline && is_sensible(callers, series) && {
            let trial = runner.run(series, fuel, None);
            trial.ending == Ending::Failed(check) && trial.calls == series.calls.len()
        }
    };
    for count in halves(series.calls.len()) {
        let mut start = 0;
        while start + count <= series.calls.len() {
            match series.without(start..start + count).filter(fails) {
                Some(shorter) => series = shorter,
                None => start += count,
            }
        }
    }
    while let Some((_, fewer)) = series.results.split_last()
        && fails(&Series { results: fewer.to_vec(), ..series.clone() })
    {
        series.results.pop();
    }
    for position in (0..series.calls.len()).rev() {
        let entry = &callers.entries[series.calls[position].entry];
        // A format and its argument belong together.
        let parameters =
            &entry.parameters[..entry.parameters.len() - usize::from(entry.is_variadic)];
        let mut arguments = series.calls[position].arguments.clone();
        let mut shrinker = Shrinker { callers, deadline };
        shrinker.all(parameters, &mut arguments, &mut |arguments| {
            let mut changed = series.clone();
            changed.calls[position].arguments = arguments.to_vec();
            fails(&changed)
        });
        series.calls[position].arguments = arguments;
    }
    series
}

/// The powers of two up to `count`, largest first.
fn halves(count: usize) -> impl Iterator<Item = usize> {
    (0..=count.max(1).ilog2()).rev().map(|power| 1 << power)
}

struct Shrinker<'a> {
    callers: &'a Callers,
    deadline: u64,
}

impl Shrinker<'_> {
    /// Shrinks some parameters or members, for which `fails` holds and goes on holding.
    fn all(
        &mut self,
        declarations: &[Declaration],
        values: &mut Vec<Value>,
        fails: &mut dyn FnMut(&[Value]) -> bool,
    ) {
        // Contents come first, since their lengths follow them.
        let (numbers, others): (Vec<usize>, Vec<usize>) =
            (0..declarations.len()).partition(|&at| values[at].number().is_some());
        for position in others.into_iter().chain(numbers) {
            let (declaration, mut value) = (&declarations[position], values[position].clone());
            self.one(declaration, &mut value, &mut |value| {
                let mut changed = values.clone();
                let is_shorter = value.len() < changed[position].len();
                changed[position] = value.clone();
                let mut fitted = changed.clone();
                fit_length(declarations, &mut fitted, position);
                let may_be_padded =
                    declaration.reference().is_some_and(|it| is_numeric(&it.element));
                let candidates = if is_shorter && may_be_padded && fitted != changed {
                    vec![fitted, changed]
                } else if is_shorter {
                    vec![fitted]
                } else {
                    vec![changed]
                };
                candidates.into_iter().find(|it| fails(it)).map(|it| *values = it).is_some()
            });
        }
    }

    /// `accept` tries a value, and keeps it if the series still fails.
    fn one(
        &mut self,
        declaration: &Declaration,
        value: &mut Value,
        accept: &mut dyn FnMut(&Value) -> bool,
    ) {
        let may_shorten = declaration.reference().is_some_and(|it| match it.extent {
            Extent::Counted(_) => true,
            _ => is_numeric(&it.element),
        });
        for count in halves(value.len()).filter(|_| may_shorten) {
            let mut end = value.len();
            while end >= count && work::spent() < self.deadline {
                let mut shorter = value.clone();
                match &mut shorter {
                    Value::Bytes(bytes) => drop(bytes.drain(end - count..end)),
                    Value::Parts(parts) => drop(parts.drain(end - count..end)),
                    _ => {}
                }
                if accept(&shorter) {
                    *value = shorter;
                }
                end -= count;
            }
        }
        match (&declaration.kind, &mut *value) {
            (Kind::Integer(integer), Value::Number(number)) if integer.enumerators.is_empty() => {
                while let Some(smaller) = smaller_values(number)
                    .find(|it| integer.range.contains(it) && accept(&Value::Number(it.clone())))
                {
                    *number = smaller;
                }
            }
            (Kind::Float(_), Value::Number(rank)) if !rank.is_zero() => {
                _ = accept(&Value::Number(Int::ZERO))
            }
            (&Kind::Record(record), Value::Parts(parts)) => {
                let members = &self.callers.records[record].members;
                self.all(members, parts, &mut |parts| accept(&Value::Parts(parts.to_vec())));
            }
            (_, Value::Bytes(bytes)) => {
                let plain = if bytes.len() > 1 { vec![vec![b'a'; bytes.len()]] } else { vec![] };
                _ = plain.into_iter().any(|it| it != *bytes && accept(&Value::Bytes(it)));
            }
            (Kind::Pointer(reference), Value::Parts(parts)) => {
                for position in 0..parts.len() {
                    let mut part = parts[position].clone();
                    self.one(&reference.element, &mut part, &mut |part| {
                        let mut changed = parts.clone();
                        changed[position] = part.clone();
                        accept(&Value::Parts(changed.clone())).then(|| *parts = changed).is_some()
                    });
                }
            }
            _ => {}
        }
    }
}
