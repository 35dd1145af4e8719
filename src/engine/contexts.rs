//! Chooses the context in which a call is analyzed: its own input, or a wider one.
//!
//! Any choice is sound, and the choices make the number of summaries finite.

use impcheck_domains::{Interval, work};
use rustc_hash::FxHashMap;

use super::hints::HintSource;
use super::summary::Summaries;
use super::{Interface, State, Summary};
use crate::cfg::FunctionId;

/// The contexts that a function may always have: a fixed part, and a part for each of its first
/// call sites. A call in a loop takes one for each pass.
const MIN_CONTEXTS: usize = 16;
const CONTEXTS_PER_SITE: usize = 4;
const MAX_COUNTED_SITES: usize = 16;
/// How many recursive calls of a function are followed with their own inputs.
const MAX_UNFOLDINGS: usize = 256;
const MAX_RELATIONAL_UNFOLDINGS: usize = 32;
/// How often the input of a function with too many contexts is joined before it is widened.
const MAX_MERGING_JOINS: u32 = 8;
/// The steps in which an input is widened with hints, and those after which it is given up.
const MAX_HINTED_STEPS: u32 = 20;
const MAX_STEPS: u32 = 64;

pub struct Contexts<'a, S> {
    pub summaries: Summaries<S>,
    top: &'a S,
    hints: &'a HintSource<'a>,
    /// Until this reading of the work meter, no function has too many contexts.
    generous_until: u64,
    /// By summary, the joins and widenings that made its input.
    steps: Vec<u32>,
    functions: FxHashMap<FunctionId, Record>,
}

#[derive(Default)]
struct Record {
    /// The summaries whose inputs are wider than that of any one call, oldest first.
    general: Vec<usize>,
    unfoldings: usize,
}

impl<'a, S: State> Contexts<'a, S> {
    pub fn new(top: &'a S, hints: &'a HintSource<'a>, generous_until: u64) -> Contexts<'a, S> {
        let (summaries, functions) = (Summaries::new([]), FxHashMap::default());
        Contexts { summaries, top, hints, generous_until, steps: vec![], functions }
    }

    /// A summary, perhaps a new one, whose input includes `input`. If the call is recursive,
    /// `running` is the summary of the latest call of the same function that has not returned.
    pub fn choose(&mut self, callee: &Interface, input: S, running: Option<usize>) -> usize {
        let key = (callee.function, input.fingerprint(callee));
        if let Some(known) = self.summaries.memoized(key, &input) {
            return known;
        }
        let has_room = self.has_room(callee);
        let chosen = match running {
            Some(outer) if input.leq(&self.summaries.list[outer].input) => outer,
            Some(outer) if !(has_room && self.unfolds(callee, outer, &input)) => {
                self.generalize(callee, &input, Some(outer).filter(|_| has_room))
            }
            _ if has_room => self.add(callee, input.clone(), 0),
            _ => self.generalize(callee, &input, None),
        };
        self.summaries.memoize(key, input, chosen);
        chosen
    }

    fn has_room(&self, callee: &Interface) -> bool {
        let allowed = MIN_CONTEXTS + CONTEXTS_PER_SITE * callee.call_sites.min(MAX_COUNTED_SITES);
        callee.is_small
            || self.summaries.of(callee.function).len() < allowed
            || work::spent() < self.generous_until
    }

    /// Whether a recursive call keeps its own input: a parameter goes from one constant to another,
    /// so that the recursion may well come to an end.
    fn unfolds(&mut self, callee: &Interface, outer: usize, input: &S) -> bool {
        let outer = &self.summaries.list[outer].input;
        let parameters = &self.hints.system.program[callee.function].parameters;
        let counts = parameters.iter().any(|&var| {
            let ranges: [Interval; 2] = [outer, input].map(|it| it.bounds(&var.into()));
            ranges.iter().all(|it| it.as_singleton().is_some()) && ranges[0] != ranges[1]
        });
        let unfoldings = &mut self.functions.entry(callee.function).or_default().unfoldings;
        let most = if input.is_relational() { MAX_RELATIONAL_UNFOLDINGS } else { MAX_UNFOLDINGS };
        *unfoldings += usize::from(counts);
        counts && *unfoldings <= most
    }

    /// A summary that includes `input` and more. A new one widens the input of `outer` or, if the
    /// function has too many contexts and there is none, the latest input.
    fn generalize(&mut self, callee: &Interface, input: &S, outer: Option<usize>) -> usize {
        let Record { general, unfoldings } = self.functions.entry(callee.function).or_default();
        let list = &mut self.summaries.list;
        if let Some(&found) = general.iter().find(|&&id| input.leq(&list[id].input)) {
            list[found].is_merged |= outer.is_none();
            return found;
        }
        let is_merged = outer.is_none() || *unfoldings > MAX_UNFOLDINGS;
        let latest = general.last().or(self.summaries.of(callee.function).last()).copied();
        let base = outer.or(latest).expect("a function with no room has summaries");

        let (mut wider, steps) = (self.summaries.list[base].input.clone(), self.steps[base]);
        let mut joined = wider.clone();
        joined.join_with(input);
        if steps < if outer.is_some() { 1 } else { MAX_MERGING_JOINS } {
            wider = joined;
        } else if steps < MAX_STEPS {
            wider.widen_with(&joined, &self.hints.for_input(steps < MAX_HINTED_STEPS));
        } else {
            wider.clone_from(self.top);
        }
        let id = self.add(callee, wider, steps + 1);
        self.summaries.list[id].is_merged = is_merged;
        self.functions.entry(callee.function).or_default().general.push(id);
        id
    }

    fn add(&mut self, callee: &Interface, input: S, steps: u32) -> usize {
        self.steps.push(steps);
        self.summaries.add(Summary::new(callee.function, input))
    }
}
