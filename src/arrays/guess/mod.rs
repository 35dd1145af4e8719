//! Candidates for the invariants of each loop. They come from what its body does, from the program's
//! assertions, and from equations that fit the samples. One that a sample refutes goes at once.

mod body;
mod cells;
mod claims;
mod fit;
mod numbers;
mod prelude;

use impcheck_domains::{Cond, Expr, Int, Op, Relation, Rounding, Var, work};

use self::body::{Body, Counter};
use super::Guessing;
use super::model::{Loop, Model};
use super::samples::{Sample, Samples};
use super::terms::{Term, Terms, normal};

/// For each loop.
const MAX_GUESSES: usize = 60;
/// How many samples a guess is tried on, and for how many values of `k` in each.
const MAX_TRIED: usize = 24;
const MAX_POSITIONS: i64 = 16;

/// For all `k` in `segment`, `body` holds.
#[derive(Clone, PartialEq)]
pub struct Guess {
    /// `true` if the guess does not speak of `k`.
    pub segment: Cond,
    pub body: Cond,
    /// The counter that `k` follows.
    pub counter: Option<Var>,
    /// Whether it only says that cells are as they were.
    pub is_frame: bool,
    /// Holds before the first round only, where the guess may be excused.
    excuse: Option<Cond>,
}

impl Guess {
    pub fn cond(&self) -> Cond {
        let outside = self.segment.conjuncts().iter().map(|part| !part.clone());
        Cond::any(outside.chain([self.body.clone()]))
    }

    /// Lets it say nothing before the first round. Gives whether that is a change.
    pub fn weaken(&mut self) -> bool {
        self.excuse
            .take()
            .map(|excuse| self.body = Cond::any([excuse, self.body.clone()]))
            .is_some()
    }
}

/// Guesses for one loop.
struct Guesser<'a> {
    model: &'a Model,
    terms: &'a mut Terms,
    index: usize,
    this: &'a Loop,
    /// Of all loops.
    bodies: &'a [Body],
    body: &'a Body,
    samples: &'a [Sample],
    guesses: Vec<Guess>,
}

/// By loop.
pub fn invariants(
    model: &Model,
    samples: &Samples,
    terms: &mut Terms,
    guessing: Guessing,
    deadline: u64,
) -> Vec<Vec<Guess>> {
    let bodies: Vec<Body> =
        (0..model.loops.len()).map(|index| Body::of(model, index, terms)).collect();
    let claims = claims::on_variables(model, terms);
    let all = model.loops.iter().enumerate().map(|(index, this)| {
        let (body, samples) = (&bodies[index], &samples.at[index]);
        let mut guesser =
            Guesser { model, terms, index, this, bodies: &bodies, body, samples, guesses: vec![] };
        if work::spent() < deadline {
            guesser.bound_counters();
            guesser.recall_rounds();
            if guessing == Guessing::All {
                guesser.frame();
                guesser.describe_writes();
                guesser.compare_cells();
                guesser.describe_accumulators();
            }
            guesser.adopt_claims(&claims);
        }
        guesser.guesses
    });
    all.collect()
}

impl<'a> Guesser<'a> {
    /// The counter that tells the rounds apart.
    fn clock(&self) -> Option<&'a Counter> {
        self.body.counters.first().filter(|counter| counter.is_steady)
    }

    /// Offers a guess that does not speak of `k`. Gives whether the samples allow it.
    fn offer(&mut self, cond: Cond) -> bool {
        let excuse =
            self.clock().map(|clock| Cond::compare(clock.var, Relation::Eq, clock.start.clone()));
        let mut guess =
            Guess { segment: Cond::Bool(true), body: cond, counter: None, is_frame: false, excuse };
        if self
            .samples
            .iter()
            .any(|it| it.is_first && !it.admits(self.terms, &guess.body, &Int::ZERO))
        {
            guess.weaken();
        }
        self.consider(guess, None)
    }

    /// The same for a guess on the cells of a segment.
    fn offer_over(&mut self, segment: Cond, counter: &Counter, body: Cond) -> bool {
        self.consider(
            Guess { segment, body, counter: Some(counter.var), is_frame: false, excuse: None },
            Some(counter),
        )
    }

    fn offer_frame(&mut self, segment: Cond, counter: Option<&Counter>, body: Cond) {
        self.consider(
            Guess {
                segment,
                body,
                counter: counter.map(|it| it.var),
                is_frame: true,
                excuse: None,
            },
            counter,
        );
    }

    /// For a segment that the counter of another loop goes through.
    fn offer_as_written(&mut self, segment: Cond, body: Cond) {
        self.consider(Guess { segment, body, counter: None, is_frame: false, excuse: None }, None);
    }

    fn has_unknown(&self, cond: &Cond) -> bool {
        self.terms
            .parts(cond)
            .into_iter()
            .any(|part| matches!(self.terms.get(part), Some(Term::Unknown(..))))
    }

    fn consider(&mut self, guess: Guess, counter: Option<&Counter>) -> bool {
        let cond = guess.cond();
        if self.guesses.len() >= MAX_GUESSES || self.has_unknown(&cond) {
            return false;
        }
        if cond == Cond::Bool(true)
            || self
                .guesses
                .iter()
                .any(|it| (&it.segment, &it.body) == (&guess.segment, &guess.body))
        {
            return true;
        }
        let spacing =
            if counter.is_some() { self.samples.len().div_ceil(MAX_TRIED).max(1) } else { 1 };
        let is_plausible = self.samples.iter().step_by(spacing).all(|sample| match counter {
            Some(counter) => {
                self.positions(sample, counter, 2).all(|k| sample.admits(self.terms, &cond, &k))
            }
            None => sample.admits(self.terms, &cond, &Int::ZERO),
        });
        self.guesses.extend(is_plausible.then_some(guess));
        is_plausible
    }

    /// Values for `k` round those that `counter` has had, and up to `ahead` steps beyond.
    fn positions(
        &self,
        sample: &Sample,
        counter: &Counter,
        ahead: i64,
    ) -> impl Iterator<Item = Int> + use<> {
        let [start, now] = [&counter.start, &counter.var.into()]
            .map(|it| sample.value(self.terms, it, &Int::ZERO));
        let step = if counter.is_steady {
            counter.step.clone()
        } else {
            Int::new(counter.step.sign() as i64)
        };
        let count =
            ((now - &start).div_floor(&step).to_i64().unwrap_or(0) + ahead).min(MAX_POSITIONS);
        work::charge(4 * count.max(1) as usize);
        (-1..count).map(move |at| &start + &step * at)
    }

    /// The values that `counter` has left behind.
    fn passed(&self, counter: &Counter) -> Cond {
        self.between(counter, counter.start.clone(), counter.var.into())
    }

    /// The values that `counter` takes from `first` on, before it comes to `end`.
    fn between(&self, counter: &Counter, first: Expr, end: Expr) -> Cond {
        let (k, start) = (self.terms.k, &counter.start);
        let bounds = match counter.step.is_positive() {
            true => [Cond::compare(first, Relation::Le, k), Cond::compare(k, Relation::Lt, end)],
            false => [Cond::compare(end, Relation::Lt, k), Cond::compare(k, Relation::Le, first)],
        };
        let stride = (counter.is_steady && counter.step.abs() != Int::ONE)
            .then(|| is_multiple(Expr::from(k) - start.clone(), &counter.step));
        Cond::all(bounds.into_iter().chain(stride))
    }

    /// Whether the loop may change what a variable or a term stands for.
    fn changes(&self, part: Var) -> bool {
        match self.terms.get(part) {
            None => self.this.vars.contains(&part),
            Some(Term::Cell(array, ..)) => self.this.arrays.contains(array),
            Some(Term::Unknown(..)) => true,
            Some(Term::Position | Term::Entry(_) | Term::Sum { .. }) => false,
        }
    }

    fn is_cell(&self, part: Var) -> bool {
        matches!(self.terms.get(part), Some(Term::Cell(..)))
    }

    /// The one counter of `body` that the indices of the cells in `cond` follow.
    fn indexing<'b>(&self, body: &'b Body, cond: &Cond) -> Option<&'b Counter> {
        let cells = self.terms.parts(cond).into_iter().filter(|&part| self.is_cell(part));
        let in_indices: Vec<Var> =
            cells.flat_map(|cell| self.terms.parts_of(&cell.into())).collect();
        let mut counters = body.counters.iter().filter(|counter| in_indices.contains(&counter.var));
        counters.next().filter(|_| counters.next().is_none())
    }

    /// `cond` with `k` for the counter.
    fn generalized(&mut self, cond: &Cond, counter: &Counter) -> Cond {
        self.terms.replace(cond, counter.var, &self.terms.k.into())
    }
}

fn is_multiple(value: Expr, of: &Int) -> Cond {
    Cond::compare(
        Expr::binary(Op::Rem(Rounding::Truncate), normal(&value), of.abs().into()),
        Relation::Eq,
        0,
    )
}

/// A disjunction without the cases that only say that one of `conds` is false.
fn given(clause: &Cond, conds: &[Cond]) -> Cond {
    let cases =
        if let Cond::Any(cases) = clause { &cases[..] } else { std::slice::from_ref(clause) };
    Cond::any(cases.iter().filter(|&case| !conds.contains(&!case.clone())).cloned())
}
