//! Pointer variables with the same object, so that a test of one holds for the other: `q = p;
//! if (!p) return; *q = 0`.

use impcheck_domains::Var;
use smallvec::SmallVec;

/// Later copies are not noted.
const MAX_PAIRS: usize = 12;

/// Pairs of variables that hold the same object.
#[derive(Clone, Debug, Default)]
pub struct Copies(SmallVec<[[Var; 2]; 2]>);

impl Copies {
    pub fn add(&mut self, pair: [Var; 2]) {
        if self.0.len() < MAX_PAIRS && pair[0] != pair[1] {
            self.0.push(pair);
        }
    }

    /// Must be called when `var` changes.
    pub fn forget(&mut self, var: Var) {
        self.0.retain(|pair| !pair.contains(&var));
    }

    pub fn of(&self, var: Var) -> SmallVec<[Var; 2]> {
        self.0
            .iter()
            .filter(|pair| pair.contains(&var))
            .map(|pair| pair[usize::from(pair[0] == var)])
            .collect()
    }

    pub fn join_with(&mut self, other: &Copies) {
        self.0.retain(|pair| other.0.contains(pair));
    }

    pub fn leq(&self, other: &Copies) -> bool {
        other.0.iter().all(|pair| self.0.contains(pair))
    }
}
