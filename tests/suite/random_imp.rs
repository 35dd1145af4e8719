//! Random IMP programs, and random inputs for them. A seed always gives the same text.
//!
//! Each statement has a line of its own, and the first line states the settings.

use std::fmt::Write;

use fastrand::Rng;
use impcheck::domains::Int;
use impcheck::{Program, ReadOptions, RunOptions, Source};

const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
const PROCEDURES: [&str; 3] = ["f", "g", "h"];
const MAX_BLOCK_DEPTH: usize = 3;

/// A program that may use the whole language.
pub fn program(seed: u64) -> String {
    Generator::new(seed, false).program()
}

/// A program that multiplies by constants only, and never divides.
pub fn linear_program(seed: u64) -> String {
    Generator::new(seed, true).program()
}

/// A program with procedures, which may have contracts and call each other in circles.
pub fn program_with_calls(seed: u64) -> String {
    let mut generator = Generator::new(seed, seed.is_multiple_of(2));
    for _ in 0..generator.rng.usize(1..=PROCEDURES.len()) {
        generator.results.push(generator.rng.usize(..3));
    }
    generator.program()
}

/// Reads a program that must be free of mistakes.
pub fn read(text: &str) -> Program {
    Program::read(Source::new("test.imp", text), &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A short run on small inputs, which most ranges and both kinds of number allow.
pub fn run_options(seed: u64) -> RunOptions {
    let mut rng = Rng::with_seed(seed);
    let least = if rng.bool() { 0 } else { -6 };
    let greatest = [2, 6, 40][rng.usize(..3)];
    let mut options = RunOptions::default();
    options.inputs = (0..30).map(|_| Int::new(rng.i64(least..=greatest))).collect();
    options.fuel = 300;
    options
}

/// How one textbook spells the language.
struct Notation {
    assign: &'static str,
    /// What follows the condition of an `if`, parts its arms, and closes it.
    branch: [&'static str; 3],
    /// What follows the condition of a loop, and closes it.
    repeat: [&'static str; 2],
    /// Not, and, or, equal and unequal.
    logic: [&'static str; 5],
    annotation: [&'static str; 2],
}

#[rustfmt::skip]
const NOTATIONS: [Notation; 5] = [
    Notation { assign: ":=", branch: ["then", "else", "fi"], repeat: ["do", "done"],
               logic: ["~", "/\\", "\\/", "=", "<>"], annotation: ["[", "]"] },
    Notation { assign: ":=", branch: ["then", "else", "end"], repeat: ["do", "od"],
               logic: ["not ", "and", "or", "=", "!="], annotation: ["{", "}"] },
    Notation { assign: "::=", branch: ["THEN", "ELSE", "END"], repeat: ["DO", "END"],
               logic: ["~", "&&", "||", "=", "<>"], annotation: ["{{", "}}"] },
    Notation { assign: ":=", branch: ["then (", ") else (", ")"], repeat: ["do (", ")"],
               logic: ["¬", "∧", "∨", "=", "≠"], annotation: ["[", "]"] },
    Notation { assign: "=", branch: ["{", "} else {", "}"], repeat: ["{", "}"],
               logic: ["!", "&&", "||", "==", "!="], annotation: ["[", "]"] },
];

struct Generator {
    rng: Rng,
    is_linear: bool,
    notation: &'static Notation,
    text: String,
    depth: usize,
    loops: usize,
    /// The number of results of each procedure. Each has the parameters `a` and `b`.
    results: Vec<usize>,
    /// The procedure that is being written.
    procedure: Option<usize>,
}

impl Generator {
    fn new(seed: u64, is_linear: bool) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let notation = &NOTATIONS[rng.usize(..NOTATIONS.len())];
        let (text, results) = (String::new(), vec![]);
        Generator { rng, is_linear, notation, text, depth: 0, loops: 0, results, procedure: None }
    }

    fn program(mut self) -> String {
        let numbers = self.pick(&["int", "int", "int", "nat", "nat", "nat-strict"]);
        let division = self.pick(&["truncate", "floor", "euclid"]);
        let unset = self.pick(&["any", "any", "any", "any", "zero", "error"]);
        self.line(format!(
            "// impcheck: numbers = {numbers}, division = {division}, unset = {unset}"
        ));
        self.line("predicate near(p, q) := p <= q + 3 && q <= p + 3;".to_owned());
        (0..self.results.len()).for_each(|index| self.procedure(index));
        for name in VARIABLES {
            if self.rng.u8(..10) < if unset == "error" { 9 } else { 6 } {
                let value = if self.rng.bool() { self.constant() } else { self.choice() };
                self.assign(name, value);
            }
        }
        self.statements(3, 7);
        self.text
    }

    fn procedure(&mut self, index: usize) {
        let results = ["", " returns (c)", " returns (c, d)"][self.results[index]];
        let pre = self.pick(&["", "", "", " pre a + 3 >= 0", " requires near(a, b)"]);
        let post = self.pick(&["", "", " post c + 9 >= a", " ensures c <= old(a) + b + 20"]);
        let post = if results.is_empty() { "" } else { post };
        self.line(format!("proc {}(a, b){results}{pre}{post} begin", PROCEDURES[index]));
        (self.procedure, self.depth) = (Some(index), 1);
        for name in ["c", "d"] {
            let value = self.pick(&["0", "1", "a", "b", "a + b"]).to_owned();
            self.assign(name, value);
        }
        self.statements(1, 4);
        (self.procedure, self.depth) = (None, 0);
        self.line("end".to_owned());
    }

    /// A call that may lead back to its caller counts `a` down, so that many runs end.
    fn call(&mut self) {
        let callee = self.rng.usize(..self.results.len());
        let (name, assign) = (PROCEDURES[callee], self.notation.assign);
        let may_recur = self.procedure.is_some_and(|caller| callee >= caller);
        let first = if may_recur { "a - 1".to_owned() } else { self.number(1) };
        let call = format!("{name}({first}, {})", self.number(1));
        let statement = match (self.results[callee], self.rng.u8(..4)) {
            (1, 0) => format!("{} {assign} {} + {call};", self.pick(&VARIABLES), self.leaf()),
            (1, 1 | 2) => format!("{} {assign} {call};", self.pick(&VARIABLES)),
            (2, 0..3) => format!("({}) {assign} {call};", self.pick(&["c, d", "d, a", "b, c"])),
            _ => format!("call {call};"),
        };
        if may_recur {
            let [then, _, end] = self.notation.branch;
            self.line(format!("if (a > 0) {then}"));
            self.line(format!("  {statement}"));
            self.line(format!("{end};"));
        } else {
            self.line(statement);
        }
    }

    fn statements(&mut self, fewest: usize, most: usize) {
        for _ in 0..self.rng.usize(fewest..=most) {
            self.statement();
        }
    }

    fn statement(&mut self) {
        if !self.results.is_empty() && self.rng.u8(..4) == 0 {
            return self.call();
        }
        let (name, may_nest) = (self.pick(&VARIABLES), self.depth < MAX_BLOCK_DEPTH);
        let line = match self.rng.u8(..40) {
            0..7 if may_nest => return self.branch(),
            7..11 if may_nest => return self.counted_loop(),
            11..13 if may_nest => {
                let head = format!("while ({})", self.condition(1));
                return self.repeat(head, None);
            }
            13..16 => format!("assert {};", self.claim()),
            16 => format!("assume {};", self.claim()),
            17 => {
                let [open, close] = self.notation.annotation;
                format!("{open} {} {close}", self.claim())
            }
            18 => format!("{} {name};", self.pick(&["havoc", "input"])),
            19 => format!("print {};", self.number(1)),
            20..23 if self.depth > 1 && self.loops > 0 => {
                format!("{};", self.pick(&["break", "continue"]))
            }
            23 if self.procedure.is_some() => {
                format!("{};", self.pick(&["return", "return", "halt"]))
            }
            23 if self.depth > 0 => format!("{};", self.pick(&["halt", "break", "skip"])),
            24..30 => format!("{name} {} {};", self.pick(&["+=", "-="]), self.leaf()),
            _ => format!("{name} {} {};", self.notation.assign, self.number(2)),
        };
        self.line(line);
    }

    fn branch(&mut self) {
        let [then, otherwise, end] = self.notation.branch;
        let condition = self.condition(2);
        self.line(format!("if ({condition}) {then}"));
        self.body();
        if self.rng.bool() {
            self.line(otherwise.to_owned());
            self.body();
        }
        self.line(format!("{end};"));
    }

    fn counted_loop(&mut self) {
        let counter = ["i", "j", "k"][self.loops];
        let (start, step, assign) = (self.rng.u8(..3), self.rng.u8(1..4), self.notation.assign);
        let condition = format!("{counter} {} {}", self.pick(&["<", "<="]), self.leaf());
        if self.rng.u8(..3) == 0 {
            let head =
                format!("for ({counter} {assign} {start}; {condition}; {counter} += {step})");
            self.repeat(head, None);
        } else {
            self.assign(counter, start.to_string());
            self.repeat(format!("while ({condition})"), Some(format!("  {counter} += {step};")));
        }
    }

    fn repeat(&mut self, head: String, step: Option<String>) {
        let [open, close] = self.notation.repeat;
        self.line(format!("{head} {open}"));
        self.loops += 1;
        self.body();
        self.loops -= 1;
        step.into_iter().for_each(|step| self.line(step));
        self.line(format!("{close};"));
    }

    fn body(&mut self) {
        self.depth += 1;
        self.statements(1, 3);
        self.depth -= 1;
    }

    /// A condition that is true more often than not, so that runs get past it.
    fn claim(&mut self) -> String {
        match self.rng.u8(..4) {
            0 => self.condition(1),
            1 => format!("{} <= {} + 20", self.variable(), self.variable()),
            2 => format!("{} {} {}", self.variable(), self.notation.logic[4], self.number(1)),
            _ => format!("{} + {} >= 0", self.variable(), self.rng.u8(..8)),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        let [not, and, or, equal, unequal] = self.notation.logic;
        match self.rng.u8(..20) {
            0..6 if depth > 0 => {
                let connective = self.pick(&[and, and, or, or, "->"]);
                format!(
                    "({} {connective} {})",
                    self.condition(depth - 1),
                    self.condition(depth - 1)
                )
            }
            6..8 if depth > 0 => format!("{not}({})", self.condition(depth - 1)),
            8 => format!("near({}, {})", self.number(1), self.number(0)),
            9 if depth > 0 => self.pick(&["true", "true", "false"]).to_owned(),
            10 | 11 if !self.is_linear => {
                format!("{} % {} {equal} {}", self.variable(), self.rng.u8(2..5), self.rng.u8(..2))
            }
            _ => {
                let left = if self.rng.bool() { self.variable() } else { self.number(1) };
                let relation = self.pick(&["<", "<=", ">", ">=", equal, unequal]);
                format!("{left} {relation} {}", self.number(0))
            }
        }
    }

    fn number(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        match self.rng.u8(..16) {
            0..7 => format!(
                "({} {} {})",
                self.number(depth),
                self.pick(&["+", "+", "-"]),
                self.number(depth)
            ),
            7 | 8 => format!("{} * {}", self.constant(), self.number(depth)),
            9 if !self.is_linear => format!("{} * {}", self.number(depth), self.variable()),
            10 | 11 if !self.is_linear => {
                format!("({} {} {})", self.number(depth), self.pick(&["/", "%"]), self.leaf())
            }
            12 => format!("(-{})", self.number(depth)),
            13 => self.choice(),
            _ => self.leaf(),
        }
    }

    fn choice(&mut self) -> String {
        match self.rng.u8(..6) {
            0 | 1 => "any".to_owned(),
            2 => format!("rand(0, {})", self.variable()),
            3 => format!("[{}, +oo]", self.rng.u8(..2)),
            _ => format!("[0, {}]", self.pick(&["2", "6", "40"])),
        }
    }

    fn leaf(&mut self) -> String {
        if self.rng.u8(..5) < 3 { self.variable() } else { self.constant() }
    }

    fn variable(&mut self) -> String {
        let counters = &["i", "j", "k"][..self.loops];
        let is_counter = self.loops > 0 && self.rng.u8(..4) == 0;
        self.pick(if is_counter { counters } else { &VARIABLES }).to_owned()
    }

    fn constant(&mut self) -> String {
        match self.rng.u8(..40) {
            0 => "9223372036854775807".to_owned(),
            1..4 => format!("(-{})", self.rng.u8(1..6)),
            4..10 => self.rng.u8(5..25).to_string(),
            _ => self.rng.u8(..5).to_string(),
        }
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn assign(&mut self, name: &str, value: String) {
        self.line(format!("{name} {} {value};", self.notation.assign));
    }

    fn line(&mut self, line: String) {
        writeln!(self.text, "{}{line}", "  ".repeat(self.depth)).unwrap();
    }
}
