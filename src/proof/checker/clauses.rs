//! Unit propagation and clause learning (Marques-Silva and Sakallah, 1999; Moskewicz et al., 2001).

use std::ops::Not;

/// A proposition or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Literal = Literal(0);
    pub const FALSE: Literal = Literal(1);

    pub fn proposition(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

#[derive(Clone, Default)]
struct Proposition {
    value: Option<bool>,
    level: usize,
    /// The clause that forced the value.
    reason: Option<usize>,
    /// How much it has had to do with recent conflicts.
    activity: f64,
}

pub struct Clauses {
    /// The first two literals of each are watched.
    clauses: Vec<Vec<Literal>>,
    watchers: Vec<Vec<usize>>,
    propositions: Vec<Proposition>,
    /// The true literals, oldest first.
    trail: Vec<Literal>,
    /// The position in the trail of each decision.
    decisions: Vec<usize>,
    propagated: usize,
    bump: f64,
}

impl Clauses {
    pub fn new() -> Clauses {
        let mut clauses = Clauses {
            clauses: vec![],
            watchers: vec![],
            propositions: vec![],
            trail: vec![],
            decisions: vec![],
            propagated: 0,
            bump: 1.0,
        };
        let truth = clauses.proposition();
        clauses.assign(truth, None);
        clauses
    }

    pub fn proposition(&mut self) -> Literal {
        self.propositions.push(Proposition::default());
        self.watchers.extend([vec![], vec![]]);
        Literal(self.watchers.len() as u32 - 2)
    }

    #[inline]
    pub fn value(&self, of: Literal) -> Option<bool> {
        self.propositions[of.proposition()].value.map(|value| value == of.is_positive())
    }

    pub fn activity(&self, of: Literal) -> f64 {
        self.propositions[of.proposition()].activity
    }

    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    /// The number of decisions in force.
    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    /// Adds a clause that is not empty. Its first two literals must have no value yet, unless it
    /// has only one, or all but the first are false and the second became so last.
    pub fn add(&mut self, clause: Vec<Literal>) {
        let position = self.clauses.len();
        if clause.get(1).is_none_or(|&second| self.value(second) == Some(false)) {
            self.assign(clause[0], Some(position));
        }
        if let [first, second, ..] = clause[..] {
            self.watchers[first.0 as usize].push(position);
            self.watchers[second.0 as usize].push(position);
        }
        self.clauses.push(clause);
    }

    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.trail.len());
        self.assign(literal, None);
    }

    fn assign(&mut self, literal: Literal, reason: Option<usize>) {
        let proposition = &mut self.propositions[literal.proposition()];
        proposition.value = Some(literal.is_positive());
        (proposition.level, proposition.reason) = (self.decisions.len(), reason);
        self.trail.push(literal);
    }

    /// Keeps only the first `level` decisions, which must be fewer than there are.
    pub fn backtrack(&mut self, level: usize) {
        for literal in self.trail.drain(self.decisions[level]..) {
            self.propositions[literal.proposition()].value = None;
        }
        self.decisions.truncate(level);
        self.propagated = self.trail.len();
    }

    /// Assigns what the clauses force, until some true literals contradict one. Counts its `work`.
    pub fn propagate(&mut self, work: &mut usize) -> Option<Vec<Literal>> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watchers = std::mem::take(&mut self.watchers[(!literal).0 as usize]);
            let mut broken = None;
            *work += watchers.len() + 1;
            watchers.retain(|&clause| {
                if broken.is_some() {
                    return true;
                }
                if self.rewatch(clause, !literal) {
                    return false;
                }
                let first = self.clauses[clause][0];
                match self.value(first) {
                    None => self.assign(first, Some(clause)),
                    Some(false) => broken = Some(clause),
                    Some(true) => {}
                }
                true
            });
            self.watchers[(!literal).0 as usize] = watchers;
            if let Some(clause) = broken {
                return Some(self.clauses[clause].iter().map(|&each| !each).collect());
            }
        }
        None
    }

    /// Watches another literal in place of `failed`, if that is needed and possible. If not, the
    /// other watched literal comes first.
    fn rewatch(&mut self, position: usize, failed: Literal) -> bool {
        if self.clauses[position][0] == failed {
            self.clauses[position].swap(0, 1);
        }
        let clause = &self.clauses[position];
        if self.value(clause[0]) == Some(true) {
            return false;
        }
        let Some(other) = (2..clause.len()).find(|&at| self.value(clause[at]) != Some(false))
        else {
            return false;
        };
        self.watchers[clause[other].0 as usize].push(position);
        self.clauses[position].swap(1, other);
        true
    }

    /// From true literals that contradict each other, derives a clause for [`Self::add`] and the
    /// level at which to add it. Gives nothing if no decision is to blame.
    pub fn analyze(&mut self, conflict: Vec<Literal>) -> Option<(Vec<Literal>, usize)> {
        let level = conflict.iter().map(|&it| self.level_of(it)).max().filter(|&it| it > 0)?;
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut learned, mut open, mut causes) = (vec![], 0, conflict);
        let mut position = self.trail.len();
        // Resolves backwards, until one literal of the latest level is left.
        let culprit = loop {
            for cause in causes {
                if self.level_of(cause) > 0 && seen.insert(cause) {
                    self.propositions[cause.proposition()].activity += self.bump;
                    if self.level_of(cause) == level { open += 1 } else { learned.push(!cause) }
                }
            }
            position = self.trail[..position]
                .iter()
                .rposition(|it| seen.contains(it))
                .expect("a cause is open");
            let latest = self.trail[position];
            open -= 1;
            match self.propositions[latest.proposition()].reason {
                Some(reason) if open > 0 => {
                    causes = self.clauses[reason]
                        .iter()
                        .filter(|&&it| it != latest)
                        .map(|&it| !it)
                        .collect();
                }
                _ => break latest,
            }
        };
        self.decay();
        learned.sort_by_key(|&it| std::cmp::Reverse(self.level_of(it)));
        let level = learned.first().map_or(0, |&it| self.level_of(it));
        learned.insert(0, !culprit);
        Some((learned, level))
    }

    fn level_of(&self, literal: Literal) -> usize {
        self.propositions[literal.proposition()].level
    }

    fn decay(&mut self) {
        self.bump *= 1.05;
        if self.bump > 1e100 {
            self.propositions.iter_mut().for_each(|each| each.activity /= self.bump);
            self.bump = 1.0;
        }
    }
}
