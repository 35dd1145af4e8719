//! Makes each place that allocates fail once: in a copy of the first run that has come there.

use std::collections::VecDeque;

use impcheck_domains::Var;
use rustc_hash::FxHashSet;

const MAX_REPEATED_SITES: usize = 3;

/// The places at which one run has allocated, each with the number of its first allocation there.
#[derive(Default)]
pub struct Sites(Vec<(Var, u64)>);

impl Sites {
    pub fn note(&mut self, site: Var, number: u64) {
        if self.0.iter().all(|known| known.0 != site) {
            self.0.push((site, number));
        }
    }
}

/// Yields runs, each with the number of the allocation that is to fail in it.
pub struct Allocations<Run> {
    seen: FxHashSet<Var>,
    waiting: VecDeque<(Run, u64)>,
}

impl<Run> Default for Allocations<Run> {
    fn default() -> Self {
        Allocations { seen: FxHashSet::default(), waiting: VecDeque::new() }
    }
}

impl<Run> Allocations<Run> {
    /// Adds a run that may go another way after places that have been seen.
    pub fn add_again(&mut self, sites: &Sites, run: impl Fn() -> Run) {
        for (site, _) in sites.0.iter().rev().take(MAX_REPEATED_SITES) {
            self.seen.remove(site);
        }
        self.add(sites, run);
    }

    pub fn add(&mut self, sites: &Sites, run: impl Fn() -> Run) {
        let new = sites.0.iter().filter(|(site, _)| self.seen.insert(*site));
        self.waiting.extend(new.map(|&(_, number)| (run(), number)));
    }
}

impl<Run> Iterator for Allocations<Run> {
    type Item = (Run, u64);

    fn next(&mut self) -> Option<(Run, u64)> {
        self.waiting.pop_front()
    }
}
