//! What a function does in one context, and a table in which to look that up.

use impcheck_domains::{AnyDomain, Cond, Domain};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Interface, Invariant, State};
use crate::cfg::{BlockId, FunctionId};

/// Each call of `function` that starts within `input`, and returns, ends within the output.
pub struct Summary<S> {
    pub function: FunctionId,
    pub input: S,
    /// For each loop of the function, in its order.
    pub invariants: Vec<Invariant<S>>,
    /// Each call that is reached, sorted, and the position of its summary; in an unrolled loop, of each
    /// of its summaries. Set once it is confirmed.
    pub calls: Vec<(BlockId, usize)>,
    /// The summary and the call through which a shortest chain of calls leads here. Likewise.
    pub caller: Option<(usize, BlockId)>,
    /// Whether the input was widened because the function had too many contexts.
    pub is_merged: bool,
    output: S,
    relation: Cond,
}

impl<S: State> Summary<S> {
    /// The summary of a call that never returns.
    pub fn new(function: FunctionId, input: S) -> Summary<S> {
        let mut output = input.clone();
        output.set_bottom();
        Summary {
            function,
            input,
            invariants: vec![],
            calls: vec![],
            caller: None,
            is_merged: false,
            output,
            relation: Cond::Bool(false),
        }
    }

    pub fn output(&self) -> &S {
        &self.output
    }

    /// What the output says of [`Interface::outputs`].
    pub fn relation(&self) -> &Cond {
        &self.relation
    }

    pub fn set_output(&mut self, output: S, interface: &Interface) {
        self.relation = output.numbers().describe(&interface.outputs);
        self.output = output;
    }

    /// The summaries that the call at the end of `block` uses, once that is confirmed.
    pub fn callees_at(&self, block: BlockId) -> impl Iterator<Item = usize> {
        let calls = &self.calls[self.calls.partition_point(|call| call.0 < block)..];
        calls.iter().take_while(move |call| call.0 == block).map(|call| call.1)
    }

    /// The same summary, with `convert` applied to each state.
    pub fn map(&self, convert: impl Fn(&S) -> AnyDomain) -> Summary<AnyDomain> {
        Summary {
            function: self.function,
            input: convert(&self.input),
            invariants: self.invariants.iter().map(|it| it.map(&convert)).collect(),
            calls: self.calls.clone(),
            caller: self.caller,
            is_merged: self.is_merged,
            output: convert(&self.output),
            relation: self.relation.clone(),
        }
    }
}

/// Summaries that are yet to be confirmed, and which of them answers each input that has been met.
pub struct Summaries<S> {
    pub list: Vec<Summary<S>>,
    by_function: FxHashMap<FunctionId, Vec<usize>>,
    memo: FxHashMap<Key, SmallVec<[(S, usize); 1]>>,
}

/// A function, and the fingerprint of an input.
pub type Key = (FunctionId, u64);

impl<S: State> Summaries<S> {
    pub fn new(summaries: impl IntoIterator<Item = Summary<S>>) -> Summaries<S> {
        let mut table = Summaries {
            list: vec![],
            by_function: FxHashMap::default(),
            memo: FxHashMap::default(),
        };
        summaries.into_iter().for_each(|summary| _ = table.add(summary));
        table
    }

    pub fn add(&mut self, summary: Summary<S>) -> usize {
        self.by_function.entry(summary.function).or_default().push(self.list.len());
        self.list.push(summary);
        self.list.len() - 1
    }

    /// The summaries of `function`, oldest first.
    pub fn of(&self, function: FunctionId) -> &[usize] {
        self.by_function.get(&function).map_or(&[], Vec::as_slice)
    }

    pub fn memoize(&mut self, key: Key, input: S, summary: usize) {
        self.memo.entry(key).or_default().push((input, summary));
    }

    /// The summary that was chosen for an equal input.
    pub fn memoized(&self, key: Key, input: &S) -> Option<usize> {
        let mut similar = self.memo.get(&key)?.iter();
        similar.find(|(known, _)| input.leq(known) && known.leq(input)).map(|found| found.1)
    }

    /// A summary whose input includes `input`: `expected`, or the memoized one, or else any.
    pub fn covering(
        &self,
        callee: &Interface,
        input: &S,
        expected: Option<usize>,
    ) -> Option<usize> {
        let memoized = std::iter::once_with(|| {
            self.memoized((callee.function, input.fingerprint(callee)), input)
        });
        let others = self.of(callee.function).iter().copied();
        let mut candidates = expected.into_iter().chain(memoized.flatten()).chain(others);
        candidates.find(|&id| input.leq(&self.list[id].input))
    }
}
