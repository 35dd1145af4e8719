//! Memory that a library's caller is assumed to provide.
//!
//! Such a pointer gets a base of its own, with cells, and the offset 0: a *view* of the caller's
//! memory. A write through it makes the views that it may overlap forget their cells. Only a
//! comparison with one of those, or an access before the view, can tell that the offset is made up.
//! An analysis that meets either is run again, with a foreign pointer in the place of the view.

use std::rc::Rc;

use impcheck_domains::{AnyDomain, Congruence, Interval, Strided, Var};

use super::base::{Base, Bases};
use super::cells::CellValue;
use super::context::Context;
use super::record::Input;
use super::region::Region;
use super::store::Store;
use crate::cfg::{MAX_OBJECT_BYTES, Storage};

/// What is assumed of one pointer parameter. Entry points share equal ones, and so share summaries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Provision {
    pub name: String,
    /// The assumption, in the user's terms.
    pub sentence: String,
    pub least_bytes: u64,
    /// Whether nothing says where it ends, so that an access may require more bytes.
    pub is_open: bool,
    pub is_string: bool,
    pub is_function: bool,
    pub is_const: bool,
    pub is_separate: bool,
    pub may_be_null: bool,
    /// Whether it is a view. If not, it is a foreign pointer that is known to be valid.
    pub is_view: bool,
}

impl Context<'_> {
    pub(super) fn provision(&self, base: Base) -> Option<&Provision> {
        if let Base::Caller(position) = base {
            self.provisions.get(position as usize)
        } else {
            None
        }
    }

    /// `input`, with each of the pointer parameters as the provision at its position says.
    pub fn provide(&self, input: &Input, parameters: &[(Var, usize)], top: &AnyDomain) -> Input {
        let mut store = input.0.clone();
        if let Some(store) = &mut store {
            let bases: Vec<Base> = store.regions.iter().map(|(base, _)| base).collect();
            let on_heap = bases.into_iter().filter(|&base| self.is_heap(base));
            on_heap.filter_map(Base::site).for_each(|site| store.retire(site, &mut top.clone()));
            store.effects = Rc::default();
            parameters.iter().for_each(|&(var, position)| self.provide_one(store, var, position));
        }
        Input(store)
    }

    fn provide_one(&self, store: &mut Store, var: Var, position: usize) {
        let (provision, base) = (&self.provisions[position], Base::Caller(position as u32));
        let sizes = Interval::between(provision.least_bytes, MAX_OBJECT_BYTES);
        let mut region = Region::filled(CellValue::any(1), Strided::new(sizes, Congruence::ALL));
        region.ends_in_zero = provision.is_string;
        store.regions.insert(base, Rc::new(region));

        let is_valid = |&other: &Base| match other.site().map(|id| &self.program[id].storage) {
            Some(Storage::Function) => provision.is_function,
            _ => provision.is_const || self.is_writable(other),
        };
        let foreign = store.outside.exposed.iter().chain([Base::Foreign, Base::ReadOnly]);
        let mut bases: Bases =
            if provision.is_view { base.into() } else { foreign.filter(is_valid).collect() };
        if provision.may_be_null {
            bases.insert(Base::Null);
        }
        store.pointers.insert(var, bases);
    }
}

impl Store {
    /// The bases of all that the caller of the running entry point has provided.
    pub fn provided(&self) -> impl Iterator<Item = Base> {
        self.regions.keys_from(Base::Caller(0))
    }
}
