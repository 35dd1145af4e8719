//! Searches for a run that never leaves a cycle.
//!
//! A trial that is cut off in the cycle is a suspect. What held in its last rounds is a guess at a
//! recurrent set, which is weakened until each round keeps it.

use std::cell::OnceCell;
use std::collections::VecDeque;

use impcheck_domains::Relation::{Eq, Ne};
use impcheck_domains::{Cond, Constraint, Expr, Int, LinearForm, Op, Rounding, Var};

use super::polytope::{Polytope, margins};
use super::sites::Site;
use super::wording::is_nameable;
use super::{Lasso, Overflow};
use crate::cfg::{CheckKind, Mark, Program};
use crate::proof::{FedTrap, Fuel, Trap, Traps};
use crate::semantics::{Registers, Stop};
use crate::trials::{Feed, WatchedTrials};

/// The most trials for one cycle, the steps of a short one, and those of all.
const MAX_TRIALS: u64 = 400;
const MIN_TRIAL_STEPS: u64 = 300;
const MAX_STEPS: u64 = 60_000;
/// The most suspects that are followed up.
const MAX_SUSPECTS: usize = 10;
/// How many of a suspect's last rounds are kept, and how many it must have.
const MAX_VISITS: usize = 96;
const MIN_VISITS: usize = 4;
/// The most variables of a recurrent set, and the most of which each pair is compared.
const MAX_VARIABLES: usize = 10;
const MAX_PAIRED: usize = 5;
/// The most parts of a set that a run goes through in turn, unless each is a single state.
const MAX_PHASES: usize = 3;
/// The most bits of a bound that is taken from a run.
const MAX_BOUND_BITS: u64 = 32;

pub struct RecurrenceSearch<'a> {
    real: &'a Program,
    unbounded: Traps<'a>,
    bounded: OnceCell<Traps<'a>>,
    trials: WatchedTrials<'a>,
}

/// The start of a round in a trial.
struct Visit {
    values: Vec<Option<Int>>,
    /// How many inputs had been read, and how many marks passed.
    inputs: usize,
    time: usize,
}

/// Conjunctions, of which each leads to the next and the last to the first.
type Phases = Vec<Vec<Cond>>;

impl<'a> RecurrenceSearch<'a> {
    pub fn new(real: &'a Program, unbounded: &'a Program) -> RecurrenceSearch<'a> {
        RecurrenceSearch {
            real,
            unbounded: Traps::new(unbounded),
            bounded: OnceCell::new(),
            trials: WatchedTrials::new(real),
        }
    }

    /// The trials run the real program, so that the inputs do lead to the set.
    pub fn lasso(&mut self, site: &Site, fuel: &mut Fuel) -> Option<Lasso> {
        fuel.burn(8 * site.graph(self.real).node_count()).ok()?;
        let trap = self.unbounded.of(site.cycle)?;
        let mut vars = trap.controlling(&site.variables(self.real));
        vars.retain(|&var| is_nameable(self.real, var));
        vars.truncate(MAX_VARIABLES);
        let (mark, guesser) =
            (site.first_mark(self.real, &vars)?, Guesser::new(self.real, site, &vars));
        let (first_step, mut suspects) = (self.trials.steps, vec![]);
        for trial in 0..MAX_TRIALS {
            let (before, input) =
                (self.trials.steps, Int::new([0, 0, 1, 1, 0, -1][trial as usize % 6]));
            let (stop, mut inputs, visits) = self.run(trial, mark, &vars, &input);
            fuel.burn(16 * (self.trials.steps - before) as usize).ok()?;
            if let Some(fed) = trap.given(&input).filter(|_| !visits.is_empty()) {
                let guesses = guesser.guesses(&visits);
                if !suspects.contains(&(input.clone(), guesses.clone())) {
                    if let Some(phases) =
                        guesses.iter().find_map(|it| close(&fed, it.clone(), fuel))
                    {
                        let (recurrent_set, overflow) =
                            self.polish(site, (&trap, &input), phases, stop, fuel)?;
                        let witness = visits.iter().find(|it| guesser.holds(&recurrent_set, it))?;
                        inputs.truncate(witness.inputs);
                        let later_input = trap.reads_input().then_some(input);
                        while inputs.pop_if(|it| Some(&*it) == later_input.as_ref()).is_some() {}
                        return Some(Lasso { inputs, later_input, recurrent_set, overflow });
                    }
                    suspects.push((input, guesses));
                }
            }
            if suspects.len() >= MAX_SUSPECTS || self.trials.steps - first_step > MAX_STEPS {
                break;
            }
        }
        None
    }

    /// Makes a trial, in which each input after the first few rounds is `input`. It gives visits only
    /// if it was cut off in the cycle.
    fn run(
        &mut self,
        trial: u64,
        mark: Mark,
        vars: &[Var],
        input: &Int,
    ) -> (Stop, Vec<Int>, Vec<Visit>) {
        let steps = (MIN_TRIAL_STEPS << (4 * u64::from(trial % 7 == 1)))
            + 4 * self.real.statements.len() as u64;
        let free_rounds = [1, 1, 1, 2, 4][trial as usize % 5];
        let (mut visits, mut time) = (VecDeque::new(), 0);
        let (stop, inputs) =
            self.trials.run(trial, steps, &mut |seen, values: &Registers, feed: &mut Feed| {
                time += 1;
                if seen == mark {
                    if visits.len() == free_rounds {
                        feed.fixed = Some(input.clone());
                    } else if visits.len() == MAX_VISITS {
                        visits.pop_front();
                    }
                    let values = vars.iter().map(|&var| values.get(var)).collect();
                    visits.push_back(Visit { values, inputs: feed.inputs.len(), time });
                }
            });
        let mut visits = Vec::from(visits);
        let is_cut_off = match stop {
            Stop::OutOfFuel | Stop::TooLarge => true,
            Stop::Failed(id) => self.real[id].kind == CheckKind::Overflow,
            Stop::Finished | Stop::Blocked => false,
        };
        let longest = visits.windows(2).map(|it| it[1].time - it[0].time).max().unwrap_or(0);
        if !is_cut_off
            || visits.len() < MIN_VISITS
            || time - visits[visits.len() - 1].time > 2 * longest
        {
            visits.clear();
        }
        (stop, inputs, visits)
    }

    /// Makes a recurrent set short, and finds out whether it is one with bounded integers too.
    fn polish(
        &self,
        site: &Site,
        (trap, input): (&Trap, &Int),
        phases: Phases,
        stop: Stop,
        fuel: &mut Fuel,
    ) -> Option<(Cond, Option<Overflow>)> {
        let bounded = self.bounded.get_or_init(|| Traps::new(self.real)).of(site.cycle);
        let (unbounded, bounded) =
            (trap.given(input)?, bounded.as_ref().and_then(|it| it.given(input)));
        if let Some(bounded) = bounded.as_ref().filter(|it| is_recurrent(it, &phases, fuel)) {
            let is_enough =
                |it: &Phases| is_recurrent(bounded, it, fuel) && is_recurrent(&unbounded, it, fuel);
            return Some((written_out(&shorten(phases, is_enough)), None));
        }
        let seen = if let Stop::Failed(id) = stop { Some(id) } else { None };
        let check = seen.or_else(|| bounded?.escape(&union(&phases), fuel)?.check);
        let overflow = Overflow {
            span: check.map_or(site.span, |id| self.real[id].span),
            is_seen: seen.is_some(),
        };
        Some((
            written_out(&shorten(phases, |it| is_recurrent(&unbounded, it, fuel))),
            Some(overflow),
        ))
    }
}

fn union(phases: &Phases) -> Cond {
    Cond::any(phases.iter().map(|it| Cond::all(it.clone())))
}

/// The same set, in which two bounds that meet are one equality.
fn written_out(phases: &Phases) -> Cond {
    Cond::any(phases.iter().map(|parts| {
        let linear = Polytope::new(parts.iter().filter_map(Constraint::of));
        let others = parts.iter().filter(|it| Constraint::of(it).is_none()).cloned();
        Cond::all(linear.constraints().iter().map(Constraint::to_cond).chain(others))
    }))
}

fn is_recurrent(trap: &FedTrap<'_>, phases: &Phases, fuel: &mut Fuel) -> bool {
    let set = union(phases);
    trap.escape(&set, fuel).is_none() && trap.leads(&set, &set, fuel)
}

/// Weakens `phases` until each leads to the next, unless a run can then escape.
fn close(trap: &FedTrap<'_>, mut phases: Phases, fuel: &mut Fuel) -> Option<Phases> {
    while trap.escape(&union(&phases), fuel).is_none() {
        let size: usize = phases.iter().map(Vec::len).sum();
        for from in 0..phases.len() {
            let (set, to) = (Cond::all(phases[from].clone()), (from + 1) % phases.len());
            trap.weaken(&set, &mut phases[to], fuel);
        }
        if phases.iter().map(Vec::len).sum::<usize>() == size {
            return is_recurrent(trap, &phases, fuel).then_some(phases);
        }
    }
    None
}

/// Drops conjuncts as long as what is left `is_enough`: the last ones first, and many at a time at first.
fn shorten(mut phases: Phases, mut is_enough: impl FnMut(&Phases) -> bool) -> Phases {
    for phase in (0..phases.len()).filter(|&it| it < MAX_PHASES) {
        let mut size = phases[phase].len().next_power_of_two();
        while size > 0 {
            for start in (0..phases[phase].len()).step_by(size).rev() {
                let mut shorter = phases.clone();
                shorter[phase].drain(start..phases[phase].len().min(start + size));
                if is_enough(&shorter) {
                    phases = shorter;
                }
            }
            size /= 2;
        }
    }
    phases
}

/// Guesses sets from states.
struct Guesser<'a> {
    vars: &'a [Var],
    /// The cycle's own comparisons, and parities.
    atoms: Vec<Cond>,
    /// The sums that get bounds.
    forms: Vec<LinearForm>,
}

impl<'a> Guesser<'a> {
    fn new(program: &Program, site: &Site, vars: &'a [Var]) -> Guesser<'a> {
        let (mut atoms, mut forms) = (vec![], vec![]);
        for (cond, _) in site.tests(program) {
            cond.for_each_atom(&mut |atom| {
                let mut is_known = true;
                atom.for_each_var(&mut |var| is_known &= vars.contains(&var));
                if is_known && atoms.len() < 4 * MAX_VARIABLES && !atoms.contains(atom) {
                    atoms.extend([atom.clone(), !atom.clone()]);
                    margins(atom, true, &mut forms);
                }
            });
        }
        // Parity matters where a variable wraps round.
        for &var in vars.iter().filter(|&&var| program[var].range.low().is_some_and(Int::is_zero)) {
            let remainder = Expr::binary(Op::Rem(Rounding::Truncate), var.into(), 2.into());
            atoms.extend([Eq, Ne].map(|it| Cond::compare(remainder.clone(), it, 0)));
        }
        let singles: Vec<_> = vars.iter().map(|&var| LinearForm::from(var)).collect();
        let paired = &singles[..singles.len().min(MAX_PAIRED)];
        let pairs = paired
            .iter()
            .enumerate()
            .flat_map(|(at, a)| paired[..at].iter().flat_map(move |b| [a - b, a + b]));
        let of_tests = forms.iter().map(|it| it.clone() - it.constant());
        let mut forms = vec![];
        for form in singles.iter().cloned().chain(of_tests).chain(pairs) {
            if !forms.contains(&form) {
                forms.extend([-&form, form]);
            }
        }
        Guesser { vars, atoms, forms }
    }

    /// Sets that hold the later half of `visits`, the simplest first.
    fn guesses(&self, visits: &[Visit]) -> Vec<Phases> {
        let tail = &visits[visits.len() / 2..];
        let in_phases = |count: usize| {
            let phase =
                |first: usize| self.common(&Vec::from_iter(tail[first..].iter().step_by(count)));
            (0..count).map(phase).collect()
        };
        let mut guesses: Vec<Phases> =
            (1..=MAX_PHASES.min(tail.len() / 2)).map(in_phases).collect();
        if let Some(period) =
            tail[1..].iter().position(|it| it.values == tail[0].values).map(|it| it + 1)
        {
            let state = |visit: &Visit| {
                let known = self.vars.iter().zip(&visit.values);
                known
                    .filter_map(|(&var, value)| Some(Cond::compare(var, Eq, value.clone()?)))
                    .collect()
            };
            guesses.truncate(usize::from(period > 1));
            guesses.push(tail[..period].iter().map(state).collect());
        }
        guesses
    }

    /// What holds at all `visits`. The least value of a sum is a bound only if it came early.
    fn common(&self, visits: &[&Visit]) -> Vec<Cond> {
        let mut conds: Vec<_> = self
            .atoms
            .iter()
            .filter(|atom| visits.iter().all(|it| self.holds(atom, it)))
            .cloned()
            .collect();
        let mut exact = vec![];
        for form in &self.forms {
            let values = visits
                .iter()
                .map(|&visit| self.evaluate(visit, |mut read| Some(form.eval(&mut read))));
            let Some(values) = values.collect::<Option<Vec<_>>>() else { continue };
            let Some(least) = values[..values.len().div_ceil(2)].iter().min() else { continue };
            if values.iter().all(|it| it >= least) {
                let at_least =
                    |bound: &Int| Constraint::non_negative(form.clone() - bound).to_cond();
                conds.extend([Int::ZERO, Int::ONE].iter().filter(|&it| it <= least).map(at_least));
                let is_other =
                    (least.is_negative() || *least > Int::ONE) && least.bits() <= MAX_BOUND_BITS;
                exact.extend(is_other.then(|| at_least(least)));
            }
        }
        conds.append(&mut exact);
        conds
    }

    fn holds(&self, cond: &Cond, visit: &Visit) -> bool {
        self.evaluate(visit, |mut read| cond.eval(&mut read)) == Some(true)
    }

    /// The result of `compute`, unless it reads a variable that is unset.
    fn evaluate<T>(
        &self,
        visit: &Visit,
        compute: impl FnOnce(&mut dyn FnMut(Var) -> Int) -> Option<T>,
    ) -> Option<T> {
        let mut is_set = true;
        let result = compute(&mut |var| {
            let value = visit.values[self.vars.partition_point(|&it| it < var)].clone();
            is_set &= value.is_some();
            value.unwrap_or_default()
        });
        result.filter(|_| is_set)
    }
}
