//! Random C programs that always end, and whose meaning depends on no order of evaluation.
//!
//! Each statement has a line to itself. Any check can fail, but most operands are tamed, so that
//! most runs get far.

use fastrand::Rng;
use impcheck::RunOptions;

const TYPES: [&str; 16] = [
    "int",
    "int",
    "int",
    "int",
    "unsigned",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "short",
    "unsigned short",
    "char",
    "signed char",
    "unsigned char",
    "_Bool",
    "unsigned long long",
];

const LIMITS: [&str; 16] = [
    "127",
    "255",
    "256",
    "32767",
    "65535",
    "2147483647",
    "2147483648",
    "0x80000000",
    "4294967295u",
    "(-2147483647 - 1)",
    "0x7fffffffffffffff",
    "18446744073709551615ul",
    "1L",
    "3u",
    "'\\377'",
    "017",
];

const RELATIONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

/// The names of the globals, which make up the result of a run.
pub const GLOBALS: [&str; 4] = ["g0", "g1", "g2", "sum"];

/// The other names that a program declares outside its functions.
pub const OTHER_NAMES: [&str; 7] = ["table", "grid", "mix", "f0", "f1", "f2", "main"];

/// A program, in which `«` and `»` stand round the operands and results of arithmetic.
pub struct Sample(String);

impl Sample {
    /// With `allows_unset`, some locals are read before they are set, which gcc cannot be held to.
    pub fn new(seed: u64, allows_unset: bool) -> Sample {
        let rng = Rng::with_seed(seed);
        let mut writer = Writer { rng, allows_unset, ..Writer::default() };
        writer.program();
        Sample(writer.text)
    }

    pub fn text(&self) -> String {
        self.text_with("(", ")")
    }

    pub fn text_with(&self, open: &str, close: &str) -> String {
        self.0.replace('«', open).replace('»', close)
    }
}

/// Inputs for `unknown()`, which gives an `int`.
pub fn run_options(seed: u64) -> RunOptions {
    let mut rng = Rng::with_seed(seed);
    let mut input = || match rng.u8(..16) {
        0 => [i32::MIN, i32::MAX, 255, 256, -129, 65536][rng.usize(..6)],
        1 => rng.i32(..),
        2..=4 => rng.i32(-300..300),
        _ => rng.i32(-3..12),
    };
    let mut options = RunOptions::default();
    options.inputs = (0..24).map(|_| input().into()).collect();
    options
}

#[derive(Default)]
struct Writer {
    rng: Rng,
    allows_unset: bool,
    text: String,
    /// What can be assigned to here, and what can only be read.
    variables: Vec<String>,
    counters: Vec<String>,
    /// The arrays of `int` in scope, with their lengths.
    arrays: Vec<(String, String)>,
    /// The functions from `f0` up to this one can be called.
    callable: usize,
    is_in_main: bool,
    loops: usize,
    names: usize,
}

impl Writer {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn program(&mut self) {
        self.line("int unknown(void);");
        for name in &GLOBALS[..3] {
            let (ty, value) = (self.pick(&TYPES), self.constant());
            self.line(format!("{ty} {name} = {value};"));
            self.variables.push((*name).to_owned());
        }
        let (ty, [a, b, c]) = (self.pick(&TYPES), [(); 3].map(|()| self.constant()));
        self.line("unsigned long sum;");
        self.line(format!("int table[5] = {{1, [3] = {a}, -2}};"));
        self.line(format!("{ty} grid[][3] = {{{{{b}}}, 4, {c}, 6}};"));
        self.arrays.push(("table".into(), "5".into()));
        self.line("static void mix(int cells[], int count, int value) {");
        self.line("for (int i = 0; i < count; i++)");
        self.line("cells[i] ^= value & i;");
        self.line("}");
        (0..self.rng.usize(..4)).for_each(|_| self.function());
        self.line("int main(void) {");
        self.is_in_main = true;
        self.body(10);
        self.line("for (int i = 0; i < 6; i++)");
        self.line("sum = sum * 31 + table[i % 5] + grid[i / 3][i % 3];");
        self.line("return 0;");
        self.line("}");
    }

    /// A function that may call itself, with less `depth`.
    fn function(&mut self) {
        let [result, first, second] = [(); 3].map(|()| self.pick(&TYPES));
        let name = format!("f{}", self.callable);
        self.line(format!("{result} {name}(int depth, {first} a, {second} b) {{"));
        self.variables.extend(["a".into(), "b".into()]);
        self.line(format!("static {first} calls = 1;"));
        self.variables.push("calls".into());
        if self.rng.bool() {
            let [a, b] = [(); 2].map(|()| self.expression(1));
            let target = self.variable();
            self.line("if (depth > 0)");
            self.line(format!("{target} = {name}(depth - 1, {a}, {b});"));
        }
        self.body(3);
        let value = self.expression(2);
        self.line(format!("return {value};"));
        self.line("}");
        self.variables.truncate(3);
        self.callable += 1;
    }

    fn body(&mut self, length: usize) {
        let arrays = self.arrays.len();
        (0..3).for_each(|_| self.declaration());
        (0..length).for_each(|_| self.statement(2));
        for index in 3..self.variables.len() {
            self.line(format!("sum = sum * 31 + {};", self.variables[index]));
        }
        self.arrays.truncate(arrays);
    }

    fn block(&mut self, depth: usize) {
        let (variables, arrays) = (self.variables.len(), self.arrays.len());
        self.line("{");
        (0..self.rng.usize(1..4)).for_each(|_| self.statement(depth));
        self.line("}");
        self.variables.truncate(variables);
        self.arrays.truncate(arrays);
    }

    fn declaration(&mut self) {
        let (ty, name) = (self.pick(&TYPES), self.fresh("v"));
        let value = if self.rng.bool() { "unknown()".into() } else { self.expression(1) };
        match self.allows_unset && ty == "int" && self.one_in(3) {
            true => self.line(format!("{ty} {name};")),
            false => self.line(format!("{ty} {name} = {value};")),
        }
        self.variables.push(name);
    }

    fn array(&mut self) {
        let (name, [a, b]) = (self.fresh("a"), [(); 2].map(|()| self.expression(1)));
        if self.rng.bool() {
            self.line(format!("int {name}[3] = {{{a}, {b}}};"));
            return self.arrays.push((name, "3".into()));
        }
        let (length, least) = (self.fresh("n"), u8::from(!self.one_in(12)));
        self.line(format!("int {length} = («{a}» & 3) + {least};"));
        self.line(format!("int {name}[{length}];"));
        self.line(format!("for (int i = 0; i < (int)(sizeof {name} / sizeof {name}[0]); i++)"));
        self.line(format!("{name}[i] = {b};"));
        self.arrays.push((name, length));
    }

    fn statement(&mut self, depth: usize) {
        match self.rng.u8(..if depth == 0 { 16 } else { 25 }) {
            0 => self.declaration(),
            1..=7 => self.assignment(),
            8 => self.array(),
            9 | 10 => self.call(),
            11 | 12 => self.assertion(),
            13..=15 => self.leave(),
            16..=19 => {
                let test = self.effectful_test();
                self.line(format!("if ({test})"));
                self.block(depth - 1);
                if self.rng.bool() {
                    self.line("else");
                    self.block(depth - 1);
                }
            }
            20..=22 => self.repeat(depth - 1),
            23 => self.switch(depth - 1),
            _ => {
                let (label, test) = (self.fresh("skip"), self.test(1));
                self.line(format!("if ({test}) goto {label};"));
                self.block(depth - 1);
                self.line(format!("{label}:;"));
            }
        }
    }

    fn assignment(&mut self) {
        let target = if self.one_in(4) { self.cell() } else { self.variable() };
        let line = match self.rng.u8(..12) {
            0 => format!("{target} = unknown();"),
            1 => format!("{target}{};", self.pick(&["++", "--"])),
            2..=4 => {
                let op = self.operator();
                format!("{target} {op}= «{}»;", self.right_operand(op, 1))
            }
            5 => {
                let (other, step) = (self.variable(), self.pick(&["++", "--"]));
                let stepped = if self.rng.bool() { [&other, step] } else { [step, &other] };
                format!("sum += {};", stepped.concat())
            }
            6 => format!("sum += ({target} = {});", self.expression(1)),
            _ => format!("{target} = {};", self.expression(2)),
        };
        self.line(line);
    }

    fn call(&mut self) {
        let [a, b] = [(); 2].map(|()| self.expression(1));
        if self.callable == 0 || self.loops > 1 || self.one_in(4) {
            // The local arrays of a recursive function cannot be passed.
            let passable = if self.is_in_main { self.arrays.len() } else { 1 };
            let (array, length) = self.arrays[self.rng.usize(..passable)].clone();
            return self.line(format!("mix({array}, {length}, {a});"));
        }
        let (function, depth) = (self.rng.usize(..self.callable), self.rng.u8(..3));
        let target = self.variable();
        self.line(format!("{target} = f{function}({depth}, {a}, {b});"));
    }

    fn assertion(&mut self) {
        let (subject, test) = (self.expression(1), self.test(1));
        let (bound, number) = (self.rng.i32(5..400), self.rng.i32(-2..9));
        let line = match self.rng.u8(..8) {
            0 => format!("assert({test});"),
            1..=3 => format!("assert(«{subject}» != {number} || {test});"),
            4 => format!("assert(«{subject}» < {bound});"),
            _ => format!("assert(«{subject}» % 7 < {});", self.rng.u8(5..8)),
        };
        self.line(line);
    }

    fn leave(&mut self) {
        let jump = match self.rng.u8(..12) {
            0 if self.is_in_main => "exit(0)".to_owned(),
            0..=3 if !self.is_in_main => format!("return {}", self.expression(1)),
            _ if self.loops > 0 => self.pick(&["break", "continue"]).to_owned(),
            _ => return self.assignment(),
        };
        let test = self.effectful_test();
        self.line(format!("if ({test}) {jump};"));
    }

    fn repeat(&mut self, depth: usize) {
        let (counter, rounds) = (self.fresh("i"), self.rng.u8(1..7));
        let extra = if self.one_in(3) { format!(" && {}", self.test(1)) } else { String::new() };
        let (ty, style) =
            (self.pick(&["int", "unsigned", "long", "unsigned char"]), self.rng.u8(..4));
        if style > 0 {
            self.line(format!("{ty} {counter} = {};", if style == 1 { rounds } else { 0 }));
        }
        match style {
            0 => self.line(format!(
                "for ({ty} {counter} = 0; {counter} < {rounds}{extra}; ++{counter})"
            )),
            1 => self.line(format!("while ({counter}-- > 0{extra})")),
            2 => self.line("do"),
            _ => {
                let (label, test) = (self.fresh("inside"), self.test(1));
                self.line(format!("if ({test}) goto {label};"));
                self.line(format!("while ({counter}++ < {rounds}{extra}) {{"));
                self.assignment();
                self.line(format!("{label}:"));
            }
        }
        self.loops += 1;
        self.counters.push(counter.clone());
        self.block(depth);
        self.counters.pop();
        self.loops -= 1;
        match style {
            2 => self.line(format!("while (++{counter} < {rounds}{extra});")),
            3 => self.line("}"),
            _ => {}
        }
    }

    fn switch(&mut self, depth: usize) {
        let subject = self.expression(1);
        self.line(format!("switch («{subject}» % 5) {{"));
        let mut labels = ["case 0:", "case 1:", "case 2 ... 3:", "case -1:", "default:"];
        self.rng.shuffle(&mut labels);
        for label in &labels[..self.rng.usize(1..5)] {
            self.line(label);
            self.block(depth);
            if !self.one_in(3) {
                self.line("break;");
            }
        }
        self.line("}");
    }

    fn variable(&mut self) -> String {
        self.variables[self.rng.usize(..self.variables.len())].clone()
    }

    fn cell(&mut self) -> String {
        if self.one_in(4) {
            return format!("grid[{}][{}]", self.index("2"), self.index("3"));
        }
        let (array, length) = self.arrays[self.rng.usize(..self.arrays.len())].clone();
        format!("{array}[{}]", self.index(&length))
    }

    fn index(&mut self, length: &str) -> String {
        let value = self.variable();
        match self.one_in(30) {
            true => format!("«{value} % 6»"),
            false => format!("(unsigned){value} % {length}"),
        }
    }

    fn constant(&mut self) -> String {
        if self.one_in(12) {
            self.pick(&LIMITS).to_owned()
        } else {
            self.rng.i32(-3..12).to_string()
        }
    }

    fn operator(&mut self) -> &'static str {
        self.pick(&["+", "+", "+", "-", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"])
    }

    fn right_operand(&mut self, op: &str, depth: usize) -> String {
        let operand = self.expression(depth);
        match op {
            _ if self.one_in(20) => operand,
            "/" | "%" | "<<" | ">>" | "*" if self.rng.bool() => self.rng.u8(1..9).to_string(),
            "/" | "%" => format!("«{operand}» | 1"),
            "<<" | ">>" => format!("«{operand}» & 7"),
            _ => operand,
        }
    }

    fn leaf(&mut self) -> String {
        match self.rng.u8(..10) {
            0..=2 => self.constant(),
            3 => self.cell(),
            4 | 5 if !self.counters.is_empty() => {
                self.counters[self.rng.usize(..self.counters.len())].clone()
            }
            _ => self.variable(),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.leaf();
        }
        let left = self.expression(depth - 1);
        match self.rng.u8(..20) {
            0..=3 => left,
            4 => format!("«{}«{left}»»", self.pick(&["-", "~", "!", "+"])),
            5 | 6 => format!("({})«{left}»", self.pick(&TYPES)),
            7 => format!("«{}»", self.test(depth)),
            8 => {
                format!("«{} ? «{left}» : «{}»»", self.test(depth - 1), self.expression(depth - 1))
            }
            9 => self.chain(),
            10 if self.one_in(3) => format!("sizeof({left})"),
            _ => {
                let op = self.operator();
                let cast = if op == "<<" && !self.one_in(4) { "(unsigned)" } else { "" };
                format!("«{cast}«{left}» {op} «{}»»", self.right_operand(op, depth - 1))
            }
        }
    }

    /// Operators with no brackets, to try their precedence. None of them can fail.
    fn chain(&mut self) -> String {
        let mut text = format!("(unsigned){}", self.variable());
        for _ in 0..self.rng.u8(2..5) {
            let op = self.pick(&["+", "-", "*", "&", "|", "^", "<", ">=", "==", "!=", "&&", "||"]);
            text += &format!(" {op} (unsigned){}", self.variable());
        }
        format!("({text})")
    }

    fn test(&mut self, depth: usize) -> String {
        match self.rng.u8(..if depth == 0 { 5 } else { 8 }) {
            0 => format!("«{}»", self.expression(depth)),
            1..=4 => {
                format!("«{}» {} «{}»", self.expression(depth), self.pick(&RELATIONS), self.leaf())
            }
            5 => format!("!({})", self.test(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.test(depth - 1),
                self.pick(&["&&", "||"]),
                self.test(depth)
            ),
        }
    }

    fn effectful_test(&mut self) -> String {
        let (test, variable) = (self.test(1), self.variable());
        let connective = self.pick(&["&&", "||"]);
        match self.rng.u8(..10) {
            0 => format!("{test} {connective} {variable}++ < 5"),
            1 => format!("({variable} = unknown()) > 2 {connective} {test}"),
            2 => format!("--{variable}, {test}"),
            3 => "unknown()".to_owned(),
            _ => test,
        }
    }
}
