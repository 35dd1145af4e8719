//! A series of calls with what the outside world answers, and the edits that keep its handles right.

use impcheck_domains::Int;

use crate::semantics::series::{EntryCall, Handle, Value};

#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Never empty, once it is complete.
    pub calls: Vec<EntryCall>,
    /// What the functions with no body return, in order. Then they return the value nearest to zero.
    pub results: Vec<Int>,
    pub failed_allocation: Option<u64>,
}

impl Series {
    pub fn last(&self) -> &EntryCall {
        self.calls.last().expect("a series has a call")
    }

    /// The handle of the record in a slot of the last call. It names the call that first had it.
    pub fn handle(&self, slot: usize) -> Handle {
        match self.last().arguments.get(slot) {
            Some(Value::Earlier(handle)) => *handle,
            _ => Handle { call: self.calls.len() - 1, slot },
        }
    }

    /// Adds the calls of `other`, and gives what one of its handles has become.
    pub fn append(&mut self, other: &Series, handle: Handle) -> Handle {
        let start = self.calls.len();
        self.calls.extend(other.calls.iter().cloned());
        handles(&mut self.calls[start..]).for_each(|it| it.call += start);
        if start == 0 {
            self.results.clone_from(&other.results);
        }
        Handle { call: handle.call + start, ..handle }
    }

    pub fn insert(&mut self, position: usize, calls: impl ExactSizeIterator<Item = EntryCall>) {
        let later = handles(&mut self.calls[position..]).filter(|it| it.call >= position);
        later.for_each(|it| it.call += calls.len());
        self.calls.splice(position..position, calls);
    }

    /// The series without some of its calls, unless the others need them.
    pub fn without(&self, removed: std::ops::Range<usize>) -> Option<Series> {
        let mut rest = self.clone();
        rest.calls.drain(removed.clone());
        for handle in handles(&mut rest.calls).filter(|it| it.call >= removed.start) {
            handle.call = Some(handle.call).filter(|&it| it >= removed.end)? - removed.len();
        }
        Some(rest).filter(|it| !it.calls.is_empty())
    }

    /// Whether any value in it, at any depth, passes `test`.
    pub fn has_value(&self, test: &impl Fn(&Value) -> bool) -> bool {
        fn search(values: &[Value], test: &impl Fn(&Value) -> bool) -> bool {
            values
                .iter()
                .any(|it| test(it) || matches!(it, Value::Parts(parts) if search(parts, test)))
        }
        self.calls.iter().any(|call| search(&call.arguments, test))
    }
}

fn handles(calls: &mut [EntryCall]) -> impl Iterator<Item = &mut Handle> {
    let arguments = calls.iter_mut().flat_map(|call| &mut call.arguments);
    arguments.filter_map(|it| if let Value::Earlier(handle) = it { Some(handle) } else { None })
}
