//! The language of verification conditions: a program in passive form (Flanagan and Saxe, 2001).
//!
//! Each value that a variable takes gets a symbol of its own, and each set of paths gets a name.
//! Both are [`Step`]s, which refer only to earlier ones. Nothing is ever copied, so all the
//! conditions of a program together are linear in its size.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Expr, Int, Interval, Var};
use rustc_hash::FxHashMap;

/// The size past which evaluation gives up on a number.
const MAX_BITS: u64 = 1 << 16;

/// A value, named by the position of its step. Expressions hold it where they hold a variable.
pub type Symbol = Var;

/// The condition under which control comes to some place, named by the position of its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub u32);

impl Path {
    /// Always holds.
    pub const START: Path = Path(0);
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A symbol with any value in a range.
    Free(Interval),
    /// A symbol with the value of an expression. It is read only on paths that imply `at`.
    Define { at: Path, value: Expr },
    /// A symbol with the first value if the selector is 0, and the second if it is 1. The path
    /// `at` is the join with that selector.
    Choose { at: Path, selector: Symbol, values: [Symbol; 2] },
    /// The path that always holds.
    Start,
    /// A path, and then a fact.
    Assume { before: Path, fact: Cond },
    /// A path, and then a fact that cannot be stated. No counterexample leads through it.
    Opaque { before: Path },
    /// The arm that the selector picks. Each arm implies `before`.
    Join { before: Path, selector: Symbol, arms: [Path; 2] },
}

impl Step {
    pub fn for_each_symbol(&self, visit: &mut impl FnMut(Symbol)) {
        match self {
            Step::Define { value, .. } => value.for_each_var(visit),
            Step::Choose { selector, values: [a, b], .. } => {
                [*selector, *a, *b].into_iter().for_each(visit)
            }
            Step::Assume { fact, .. } => fact.for_each_var(visit),
            Step::Join { selector, .. } => visit(*selector),
            Step::Free(_) | Step::Start | Step::Opaque { .. } => {}
        }
    }

    /// The nearest path that this one implies.
    pub fn before(&self) -> Path {
        match self {
            Step::Assume { before, .. } | Step::Opaque { before } | Step::Join { before, .. } => {
                *before
            }
            _ => Path::START,
        }
    }
}

/// The claim that `path` implies `goal`, whatever the free symbols are.
#[derive(Clone, Debug)]
pub struct Implication {
    pub path: Path,
    pub goal: Cond,
}

/// Values of symbols.
pub type Valuation = FxHashMap<Symbol, Int>;

/// Whether an [`Implication`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Valid,
    /// With values that [`Logic::refute`] has confirmed.
    Invalid(Valuation),
    Unknown,
}

/// Steps that an implication depends on.
pub struct Cone {
    /// Their positions, in ascending order.
    pub steps: Vec<u32>,
    /// Whether none was left out.
    pub is_whole: bool,
}

/// The steps that the conditions of one program share.
#[derive(Clone, Debug)]
pub struct Logic {
    steps: Vec<Step>,
    /// The variable of the program that each step gives a value of.
    variables: Vec<Option<Var>>,
    /// For each path, how many it implies, and one of those that is far back (Myers, 1983).
    shortcuts: Vec<(u32, Path)>,
}

impl Default for Logic {
    fn default() -> Logic {
        Logic { steps: vec![Step::Start], variables: vec![None], shortcuts: vec![(0, Path::START)] }
    }
}

impl Logic {
    pub fn step(&self, position: u32) -> &Step {
        &self.steps[position as usize]
    }

    pub fn positions(&self) -> std::ops::Range<u32> {
        0..self.steps.len() as u32
    }

    /// The variable of the program that `symbol` is a value of.
    pub fn variable(&self, symbol: Symbol) -> Option<Var> {
        self.variables[symbol.index()]
    }

    pub fn symbol(&mut self, variable: Option<Var>, step: Step) -> Symbol {
        let before = step.before();
        let (depth, far) = self.shortcuts[before.0 as usize];
        let (far_depth, farther) = self.shortcuts[far.0 as usize];
        let is_balanced = depth - far_depth == far_depth - self.shortcuts[farther.0 as usize].0;
        self.shortcuts.push((depth + 1, if is_balanced { farther } else { before }));
        self.steps.push(step);
        self.variables.push(variable);
        Var(self.steps.len() as u32 - 1)
    }

    pub fn assume(&mut self, before: Path, fact: Cond) -> Path {
        if fact == Cond::Bool(true) { before } else { self.path(Step::Assume { before, fact }) }
    }

    pub fn assume_opaque(&mut self, before: Path) -> Path {
        self.path(Step::Opaque { before })
    }

    /// `path`, and then each path that it implies, from the latest back to the start.
    pub fn implied_paths(&self, path: Path) -> impl Iterator<Item = Path> {
        std::iter::successors(Some(path), |&it| {
            (it != Path::START).then(|| self.step(it.0).before())
        })
    }

    /// Whether `earlier` is among the [`Self::implied_paths`] of `path`, in logarithmic time.
    pub fn implies(&self, mut path: Path, earlier: Path) -> bool {
        while path > earlier {
            let (_, far) = self.shortcuts[path.0 as usize];
            path = if far >= earlier { far } else { self.step(path.0).before() };
        }
        path == earlier
    }

    /// The union of two paths, and the selector that tells them apart.
    pub fn join(&mut self, arms: [Path; 2]) -> (Path, Symbol) {
        let [mut before, mut other] = arms;
        while before != other {
            (before, other) = (before.min(other), self.step(before.max(other).0).before());
        }
        let selector = self.symbol(None, Step::Free(Interval::between(0, 1)));
        (self.path(Step::Join { before, selector, arms }), selector)
    }

    fn path(&mut self, step: Step) -> Path {
        Path(self.symbol(None, step).0)
    }

    /// What `claims` depend on: the latest `reach` paths, and a like number of symbols.
    pub fn cone<'a>(
        &self,
        claims: impl IntoIterator<Item = &'a Implication>,
        reach: usize,
    ) -> Cone {
        let (mut paths, mut symbols, mut steps) = (BTreeSet::new(), BTreeSet::new(), vec![]);
        for claim in claims {
            paths.insert(claim.path);
            claim.goal.for_each_var(&mut |symbol| _ = symbols.insert(symbol));
        }
        while steps.len() < reach
            && let Some(Path(position)) = paths.pop_last()
        {
            steps.push(position);
            let step = self.step(position);
            step.for_each_symbol(&mut |symbol| _ = symbols.insert(symbol));
            match step {
                Step::Start => {}
                Step::Join { before, arms, .. } => paths.extend([*before, arms[0], arms[1]]),
                _ => _ = paths.insert(step.before()),
            }
        }
        let most = reach.saturating_mul(4).saturating_add(symbols.len());
        while steps.len() < most
            && let Some(Var(position)) = symbols.pop_last()
        {
            steps.push(position);
            self.step(position).for_each_symbol(&mut |symbol| _ = symbols.insert(symbol));
        }
        steps.sort_unstable();
        Cone { steps, is_whole: paths.is_empty() && symbols.is_empty() }
    }

    /// The values of all symbols in `cone`, if these values of the free ones make `claim` false.
    ///
    /// This is plain evaluation, so no solver is trusted with a counterexample.
    pub fn refute(
        &self,
        claim: &Implication,
        cone: &Cone,
        free: impl Fn(Symbol) -> Option<Int>,
    ) -> Option<Valuation> {
        let (mut values, mut taken) = (Valuation::default(), BTreeSet::new());
        for &position in &cone.steps {
            let side = |selector| usize::from(values.get(selector) == Some(&Int::ONE));
            let (mut value, mut is_taken) = (None, false);
            match self.step(position) {
                Step::Free(range) => {
                    value = Some(free(Var(position)).filter(|it| range.contains(it))?)
                }
                Step::Define { value: expr, .. } => {
                    value = with_values(&values, |mut read| expr.eval(&mut read))
                }
                Step::Choose { selector, values: both, .. } => {
                    value = values.get(&both[side(selector)]).cloned()
                }
                Step::Start => is_taken = true,
                Step::Assume { before, fact } => {
                    is_taken = taken.contains(before) && truth(fact, &values) == Some(true)
                }
                Step::Opaque { .. } => {}
                Step::Join { selector, arms, .. } => {
                    is_taken = taken.contains(&arms[side(selector)])
                }
            }
            values.extend(value.filter(|it| it.bits() <= MAX_BITS).map(|it| (Var(position), it)));
            taken.extend(is_taken.then_some(Path(position)));
        }
        (taken.contains(&claim.path) && truth(&claim.goal, &values) == Some(false))
            .then_some(values)
    }

    /// The free symbols that decided the path and the goal of `claim` under `values`, in order.
    pub fn origins(&self, claim: &Implication, values: &Valuation) -> Vec<Symbol> {
        let (mut waiting, mut origins) = (BTreeSet::from([claim.path.0]), vec![]);
        claim.goal.for_each_var(&mut |symbol| _ = waiting.insert(symbol.0));
        while let Some(position) = waiting.pop_last() {
            let side = |selector| usize::from(values.get(selector) == Some(&Int::ONE));
            match self.step(position) {
                Step::Start => {}
                Step::Free(_) => origins.push(Var(position)),
                Step::Choose { selector, values, .. } => {
                    _ = waiting.insert(values[side(selector)].0)
                }
                Step::Join { selector, arms, .. } => _ = waiting.insert(arms[side(selector)].0),
                step => {
                    step.for_each_symbol(&mut |symbol| _ = waiting.insert(symbol.0));
                    waiting.insert(step.before().0);
                }
            }
        }
        origins.reverse();
        origins
    }
}

fn truth(cond: &Cond, values: &Valuation) -> Option<bool> {
    with_values(values, |mut read| cond.eval(&mut read))
}

/// The result of `evaluate`, unless it reads a symbol that has no value.
fn with_values<T>(
    values: &Valuation,
    evaluate: impl FnOnce(&mut dyn FnMut(Symbol) -> Int) -> Option<T>,
) -> Option<T> {
    let mut is_defined = true;
    let result = evaluate(&mut |symbol| {
        is_defined &= values.contains_key(&symbol);
        values.get(&symbol).cloned().unwrap_or_default()
    });
    result.filter(|_| is_defined)
}

/// Says how to compute `x & mask` from remainders: add `sign * (x mod power)` for each pair, and
/// `x` itself if the mask is negative.
pub fn mask_edges(mask: &Int) -> impl Iterator<Item = (Int, Int)> {
    (1..=mask.bits() as u32).filter_map(move |position| {
        let [below, here] =
            [position - 1, position].map(|at| i64::from(!(mask & Int::power_of_two(at)).is_zero()));
        (below != here).then(|| (Int::power_of_two(position), Int::new(below - here)))
    })
}
