//! The comparisons that runs have only ever made with one outcome.

use rustc_hash::FxHashMap;

use crate::semantics::Comparison;

#[derive(Default)]
pub struct Frontier(FxHashMap<usize, Site>);

#[derive(Default)]
struct Site {
    /// By outcome, whether a run has had it.
    has_had: [bool; 2],
    /// How often a search has set out to turn it.
    tries: u8,
    /// For a check: how near it has come to failing, the nearer the larger.
    closeness: u8,
}

impl Frontier {
    /// Takes in a run's comparisons, and gives whether a check has come nearer to failing than ever.
    pub fn add(&mut self, comparisons: &[Comparison]) -> bool {
        let mut is_nearer = false;
        for comparison in comparisons {
            let site = self.0.entry(comparison.site).or_default();
            site.has_had[usize::from(comparison.holds)] = true;
            let closeness =
                if comparison.is_check { u8::MAX - margin(comparison.sides) } else { 0 };
            is_nearer |= closeness > site.closeness;
            site.closeness = closeness.max(site.closeness);
        }
        is_nearer
    }

    /// Whether no run has had its other outcome.
    pub fn has(&self, comparison: &Comparison) -> bool {
        self.0.get(&comparison.site).is_none_or(|it| !it.has_had[usize::from(!comparison.holds)])
    }

    /// Counts a try at turning a comparison.
    pub fn count_try(&mut self, comparison: &Comparison) {
        self.0.entry(comparison.site).or_default().tries += 1;
    }

    pub fn tries(&self, comparison: &Comparison) -> u8 {
        self.0.get(&comparison.site).map_or(0, |site| site.tries)
    }
}

/// The distance between two numbers if that is small, and else that between their magnitudes.
fn margin([a, b]: [i128; 2]) -> u8 {
    let [a_bits, b_bits] = [a, b].map(|side| side.unsigned_abs().leading_zeros());
    u8::try_from(a.abs_diff(b))
        .ok()
        .filter(|&it| it < 32)
        .unwrap_or(32 + a_bits.abs_diff(b_bits) as u8)
}
