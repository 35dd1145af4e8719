//! Runs of random loops never contradict an answer.

use fastrand::Rng;
use impcheck_domains::{Int, Var};
use rustc_hash::FxHashMap;

use super::{Lasso, Outcome, Request, Termination, decide};
use crate::cfg::{self, CheckKind, Mark, StatementId};
use crate::proof::Variant;
use crate::semantics::{Registers, Stop};
use crate::trials::WatchedTrials;
use crate::{Ending, Options, Program, ReadOptions, RunOptions, Source};

const NAMES: [&str; 3] = ["x", "y", "z"];

/// Writes loops in the notation that C and IMP share, but for their inputs.
struct Writer {
    random: Rng,
    input: &'static str,
}

impl Writer {
    fn var(&mut self) -> &'static str {
        NAMES[self.random.usize(..NAMES.len())]
    }

    fn number(&mut self) -> String {
        match self.random.u8(..6) {
            0 | 1 => self.random.u8(..9).to_string(),
            2 => format!("{} + {}", self.var(), self.var()),
            3 => format!("{} * {}", self.random.u8(2..4), self.var()),
            _ => self.var().to_owned(),
        }
    }

    fn test(&mut self, var: &str) -> String {
        let relation = ["<", "<=", ">", ">=", "<", ">", "!="][self.random.usize(..7)];
        format!("{var} {relation} {}", self.number())
    }

    fn step(&mut self, var: &str) -> String {
        let sign = if self.random.bool() { '+' } else { '-' };
        match self.random.u8(..10) {
            0 => format!("{var} = {};", self.input),
            1 => format!("{var} = {};", self.number()),
            2 => format!("{var} = {var} / 2;"),
            3 | 4 => format!("{var} = {var} {sign} {};", self.var()),
            _ => format!("{var} = {var} {sign} {};", self.random.u8(1..4)),
        }
    }

    fn statement(&mut self, depth: u8) -> String {
        let var = self.var();
        match self.random.u8(..10) {
            0 | 1 if depth > 0 => self.repetition(depth - 1),
            2 => format!("if ({}) {{ break; }}", self.test(var)),
            3 | 4 => format!(
                "if ({}) {{ {} }} else {{ {} }}",
                self.test(var),
                self.step(var),
                self.statement(0)
            ),
            _ => self.step(var),
        }
    }

    fn repetition(&mut self, depth: u8) -> String {
        let var = self.var();
        format!("while ({}) {{\n{}\n{}\n}}", self.test(var), self.statement(depth), self.step(var))
    }
}

/// Whether each piece that applies to `old`, and there is one, is above each that applies to `new`.
fn falls(variant: &Variant, [old, new]: [&[Int]; 2]) -> bool {
    let tuples = |state: &[Int]| {
        let read = &mut |var: Var| state[var.index()].clone();
        let pieces =
            Vec::from_iter(variant.pieces.iter().filter(|it| it.guard.eval(read).unwrap()));
        Vec::from_iter(
            pieces
                .iter()
                .map(|it| Vec::from_iter(it.tuple.iter().map(|it| it.eval(read).unwrap()))),
        )
    };
    let is_above = |old: &Vec<Int>, new: &Vec<Int>| {
        let mut level = old.iter().zip(new).take_while(|(old, new)| new <= old);
        level.any(|(old, new)| new < old && !old.is_negative())
    };
    let (old, new) = (tuples(old), tuples(new));
    !old.is_empty() && old.iter().all(|old| new.iter().all(|new| is_above(old, new)))
}

/// Holds some runs to the variants and the bounds, and counts the rounds.
fn watch_runs(program: &cfg::Program, results: &[Termination], text: &str) -> usize {
    let outcomes: FxHashMap<StatementId, _> =
        results.iter().map(|it| (it.statement.unwrap(), &it.outcome)).collect();
    let (mut trials, mut rounds) = (WatchedTrials::new(program), 0);
    for trial in 0..16 {
        let (mut last, mut left) = (FxHashMap::<_, Vec<Int>>::default(), FxHashMap::default());
        let (stop, _) = trials.run(trial, 200, &mut |mark, values: &Registers, _| {
            let read = &mut |var| values.get(var).unwrap_or_default();
            match mark {
                Mark::Enter(id) => _ = last.remove(&id),
                Mark::Before(id)
                    if let Some(Outcome::Ends { variant, bound }) = outcomes.get(&id) =>
                {
                    let state =
                        Vec::from_iter((0..program.variables.len() as u32).map(|it| read(Var(it))));
                    match last.insert(id, state.clone()) {
                        Some(old) => assert!(
                            falls(variant, [&old, &state]),
                            "{text}\n{variant:?}\n{old:?} {state:?}"
                        ),
                        None => {
                            _ = left.insert(id, bound.as_ref().map(|it| it.eval(read).unwrap()))
                        }
                    }
                    rounds += 1;
                }
                Mark::Outcome(id, true) if let Some(Some(left)) = left.get_mut(&id) => {
                    assert!(left.is_positive(), "{text}\npasses its bound in trial {trial}");
                    *left -= &Int::ONE;
                }
                _ => {}
            }
        });
        assert_ne!(stop, Stop::Blocked, "{text}");
    }
    rounds
}

fn replay(program: &Program, lasso: &Lasso, text: &str) {
    let later = std::iter::repeat_n(lasso.later_input.clone().unwrap_or_default(), 2_000);
    let inputs = lasso.inputs.iter().cloned().chain(later).collect();
    let ending = program.run(&RunOptions { inputs, fuel: 2_000, ..RunOptions::default() }).ending;
    let is_cut_off = match ending {
        Ending::Failed(kind, _) => kind == CheckKind::Overflow && lasso.overflow.is_some(),
        ending => matches!(ending, Ending::OutOfFuel | Ending::TooLarge),
    };
    assert!(is_cut_off, "{text}\n{lasso:?}\n{ending:?}");
}

/// `IMPCHECK_SEEDS` asks for more programs.
fn check_random_loops(name: &str, input: &'static str, frame: impl Fn(String) -> String) {
    let seeds = std::env::var("IMPCHECK_SEEDS").map_or(24, |it| it.parse().unwrap());
    let (mut rounds, mut lassos) = (0, 0);
    for seed in 0..seeds {
        let mut writer = Writer { random: Rng::with_seed(seed), input };
        let start = NAMES.map(|it| {
            format!("{it} = {};\n", if writer.random.u8(..4) == 0 { "1" } else { input })
        });
        let text = frame(start.concat() + &writer.repetition(1));
        let program = Program::read(Source::new(name, &text), &ReadOptions::default()).unwrap();
        let options = &Options { budget: 5_000, ..Options::default() };
        let request =
            Request { options, annotations: &Default::default(), infers: true, solver: None };
        let results = decide(program.cfg(), &request);
        rounds += watch_runs(program.cfg(), &results, &text);
        for result in &results {
            if let Outcome::Endless(lasso) = &result.outcome {
                replay(&program, lasso, &text);
                lassos += 1;
            }
        }
    }
    assert!(rounds > 200 && lassos > 4, "{rounds} rounds, {lassos} endless runs");
}

#[test]
fn runs_of_random_imp_loops_agree() {
    check_random_loops("a.imp", "input", |body| format!("// impcheck: numbers = int\n{body}"));
}

#[test]
fn runs_of_random_c_loops_agree() {
    check_random_loops("a.c", "any()", |body| {
        format!("int any(void); int main(void) {{ int x, y, z;\n{body} }}")
    });
}

#[test]
fn runs_of_random_loops_that_wrap_agree() {
    let head = "int any(void); int main(void) { unsigned char x; signed char y; unsigned z;";
    check_random_loops("a.c", "any()", |body| format!("{head}\n{body} }}"));
}
