//! Says where a pointer leads, in the source's words.

use impcheck_domains::{Int, Interval, Var};

use super::base::{Base, Bases};
use super::record::Record;
use crate::cfg::{CheckId, Layout, Mark, Object, Program, Storage};
use crate::source::Source;

/// The most objects that are named for one pointer.
const MAX_NAMED: usize = 3;

/// The objects that a pointer may lead to.
#[derive(Clone, Copy)]
pub struct Targets<'a>(&'a Bases);

impl Record {
    /// Of the pointer whose object is in `var`, where states were kept.
    pub fn targets_at(&self, mark: Mark, var: Var) -> Option<Targets<'_>> {
        self.pointers.get(&mark)?.get(var).map(Targets)
    }

    /// Of the pointers that are loaded into `var`, likewise.
    pub fn targets_loaded(&self, var: Var) -> Option<Targets<'_>> {
        self.loaded.get(&var).map(Targets)
    }

    /// Of the pointer that a check guards, where it may fail.
    pub fn targets_guarded(&self, id: CheckId) -> Option<Targets<'_>> {
        self.guarded.get(&id).map(Targets)
    }
}

impl Targets<'_> {
    /// What follows the pointer's name: "is null or points into buf[0..15]". Gives nothing if it may
    /// be any pointer.
    pub fn describe(
        self,
        offsets: &Interval,
        program: &Program,
        source: &Source,
    ) -> Option<String> {
        let Targets(bases) = self;
        if bases.iter().any(|base| base.is_foreign() || base.is_callers()) {
            return (!bases.contains(Base::Null)).then(|| "is not null".to_owned());
        }
        let mut sites: Vec<_> = bases.iter().filter_map(Base::site).collect();
        sites.dedup();
        let named = sites.iter().take(MAX_NAMED).map(|&id| place(&program[id], offsets, source));
        let others =
            (sites.len() > MAX_NAMED).then(|| format!("{} other objects", sites.len() - MAX_NAMED));
        let places = named.chain(others).collect::<Vec<_>>().join(" or ");
        let preposition = if offsets.as_singleton().is_some() { "to" } else { "into" };
        let states = [
            (Base::Unset, "is unset"),
            (Base::Null, "is null"),
            (Base::Dangling, "is dangling"),
            (Base::Absolute, "is a fixed address"),
        ];
        // The bits of an unset pointer may be those of the null pointer.
        let is_said =
            |base| bases.contains(base) && !(base == Base::Null && bases.contains(Base::Unset));
        let states = states.into_iter().filter(|it| is_said(it.0)).map(|it| it.1.to_owned());
        let leads = (!places.is_empty()).then(|| format!("points {preposition} {places}"));
        Some(states.chain(leads).collect::<Vec<_>>().join(" or ")).filter(|text| !text.is_empty())
    }
}

fn place(object: &Object, offsets: &Interval, source: &Source) -> String {
    let line = || source.position(object.span.start).line;
    let ends = offsets.low().and_then(Int::to_i64).zip(offsets.high().and_then(Int::to_i64));
    let ends = ends.filter(|&(low, high)| low.unsigned_abs() < 1 << 47 && high < 1 << 47);
    let whole = match object.storage {
        Storage::Function => return object.name.clone(),
        Storage::Heap => format!("a block from line {}", line()),
        _ if object.name.is_empty() => format!("the literal on line {}", line()),
        Storage::Static { .. } | Storage::Automatic(_) => {
            return ends.map_or_else(
                || object.name.clone(),
                |ends| path(object.name.clone(), &object.layout, ends),
            );
        }
    };
    match ends {
        None | Some((0, 0)) => whole,
        Some(ends) => format!("{whole} at byte {}", range(ends)),
    }
}

/// The smallest part of what is called `name` that has all the offsets from `low` to `high`.
fn path(name: String, layout: &Layout, (low, high): (i64, i64)) -> String {
    match layout {
        &Layout::Array { ref element, stride, .. } if stride > 0 => {
            let [first, last] = [low, high].map(|offset| offset.div_euclid(stride as i64));
            let (name, start) =
                (format!("{name}[{}]", range((first, last))), first * stride as i64);
            if first == last && high > start {
                path(name, element, (low - start, high - start))
            } else {
                name
            }
        }
        _ if (low, high) == (0, 0) => name,
        Layout::Record(fields) => {
            let field = fields.iter().rfind(|field| field.offset as i64 <= low);
            let is_inside =
                fields.iter().all(|other| !(low + 1..high).contains(&(other.offset as i64)));
            match field.filter(|_| is_inside) {
                Some(field) => {
                    let name =
                        if field.name.is_empty() { name } else { format!("{name}.{}", field.name) };
                    path(
                        name,
                        &field.layout,
                        (low - field.offset as i64, high - field.offset as i64),
                    )
                }
                None => format!("{name} at byte {}", range((low, high))),
            }
        }
        Layout::Bytes | Layout::Scalar(_) | Layout::Array { .. } => {
            format!("{name} at byte {}", range((low, high)))
        }
    }
}

fn range((low, high): (i64, i64)) -> String {
    if low == high { low.to_string() } else { format!("{low}..{high}") }
}
