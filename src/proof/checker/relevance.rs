//! Picks the steps that share symbols with a claim, however far back they lie.
//!
//! In a large function, the facts that prove a claim are few but need not be recent.

use std::collections::{BTreeSet, VecDeque};

use impcheck_domains::Var;
use rustc_hash::FxHashMap;

use crate::proof::logic::{Cone, Implication, Logic, Path, Step, Symbol};

/// The most steps in a cone.
const MAX_STEPS: usize = 120;
/// Of the facts on one symbol, how many of the latest and of the earliest are looked at and taken.
const MAX_SEEN: usize = 32;
const MAX_TAKEN: usize = 3;
/// The most steps that are taken from the end of the claim's path, and of each arm of a join.
const MAX_RECENT: usize = 3;

pub struct Relevance {
    /// For each symbol, the paths whose last fact mentions it, in order.
    facts: FxHashMap<Symbol, Vec<Path>>,
}

impl Relevance {
    pub fn new(logic: &Logic) -> Relevance {
        let mut facts = FxHashMap::<_, Vec<_>>::default();
        for path in logic.positions().map(Path) {
            let Step::Assume { fact, .. } = logic.step(path.0) else { continue };
            fact.for_each_var(&mut |symbol| {
                let all = facts.entry(symbol).or_default();
                all.extend((all.last() != Some(&path)).then_some(path));
            });
        }
        Relevance { facts }
    }

    /// Searches breadth first from the claim, through definitions and facts.
    pub fn cone(&self, logic: &Logic, claim: &Implication) -> Cone {
        let (mut steps, mut waiting) = (BTreeSet::new(), VecDeque::new());
        claim.goal.for_each_var(&mut |symbol| waiting.push_back(symbol.0));
        waiting.extend(logic.implied_paths(claim.path).take(MAX_RECENT).map(|it| it.0));
        while steps.len() < MAX_STEPS
            && let Some(position) = waiting.pop_front()
        {
            if !steps.insert(position) {
                continue;
            }
            let step = logic.step(position);
            step.for_each_symbol(&mut |symbol| waiting.push_back(symbol.0));
            if let Step::Choose { at, .. } = step {
                waiting.push_front(at.0);
            } else if let Step::Join { before, arms, .. } = step {
                let own = |&arm| logic.implied_paths(arm).take_while(|it| it > before);
                waiting
                    .extend(arms.iter().flat_map(|arm| own(arm).take(MAX_RECENT)).map(|it| it.0));
            }
            let all = self.facts.get(&Var(position)).map_or(&[][..], Vec::as_slice);
            let earlier = &all[..all.partition_point(|&it| it <= claim.path)];
            let holds = |it: &&Path| logic.implies(claim.path, **it);
            let latest = earlier.iter().rev().take(MAX_SEEN).filter(holds).take(MAX_TAKEN);
            let earliest = earlier.iter().take(MAX_SEEN).filter(holds).take(MAX_TAKEN);
            waiting.extend(latest.chain(earliest).map(|it| it.0));
        }
        Cone { steps: steps.into_iter().collect(), is_whole: false }
    }
}
