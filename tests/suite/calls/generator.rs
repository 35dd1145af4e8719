//! Random C programs that are mostly calls: layers of functions, with globals, loops and recursion.

use std::fmt::Write;

use fastrand::Rng;

/// Each function has three globals, which others may use too. In a program of some dozens of
/// functions these are more than calls can pass.
pub fn program(seed: u64, functions: usize) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), functions, current: 0 };
    let mut text = "#include <assert.h>\nint next(void);\n".to_owned();
    for index in 0..functions {
        let [a, b, c] = [(); 3].map(|()| generator.rng.i32(-2..6));
        _ = writeln!(text, "int a{index} = {a}, b{index} = {b}, c{index} = {c};");
        _ = writeln!(text, "int f{index}(int depth, int x);");
    }
    for index in 0..functions {
        generator.current = index;
        _ = writeln!(
            text,
            "int f{index}(int depth, int x) {{\n  int y = a{index} - b{index} + c{index};"
        );
        for _ in 0..3 {
            _ = writeln!(text, "  {}\n  {}", generator.statement(), generator.call());
        }
        _ = writeln!(text, "  return {};\n}}", generator.value());
    }
    text += "int main(void) {\n  int x = next() % 4, y = 0;\n";
    for index in functions.saturating_sub(3)..functions {
        _ = writeln!(text, "  y = f{index}(next() % 3, x);\n  {}", generator.statement());
    }
    text + "  return 0;\n}\n"
}

struct Generator {
    rng: Rng,
    functions: usize,
    current: usize,
}

impl Generator {
    fn variable(&mut self) -> String {
        match self.rng.u8(..8) {
            0 | 1 => "x".to_owned(),
            2 | 3 => "y".to_owned(),
            4 => format!("c{}", self.rng.usize(..self.functions)),
            _ => format!("{}{}", ['a', 'b'][self.rng.usize(..2)], self.current),
        }
    }

    fn value(&mut self) -> String {
        let constant = self.rng.i32(1..7);
        match self.rng.u8(..6) {
            0 => constant.to_string(),
            1 => self.variable(),
            2 => format!("{} + {constant}", self.variable()),
            3 => format!("{} - {}", self.variable(), self.variable()),
            _ => format!("({} + 1) % {constant}", self.variable()),
        }
    }

    fn test(&mut self) -> String {
        let relation = ["<", "<=", "==", "!=", ">"][self.rng.usize(..5)];
        format!("{} {relation} {}", self.variable(), self.value())
    }

    fn statement(&mut self) -> String {
        let assignment = format!("{} = {};", self.variable(), self.value());
        match self.rng.u8(..12) {
            0 => format!("if (next() == 2) assert({});", self.test()),
            1 => format!("assert({} < 12);", self.variable()),
            2 | 3 => format!("if ({}) {assignment}", self.test()),
            4 => format!("for (int i = 0; i < {}; i++) {assignment}", self.rng.u8(1..5)),
            _ => assignment,
        }
    }

    fn call(&mut self) -> String {
        let (target, argument) = (self.variable(), self.value());
        if self.current == 0 || self.rng.u8(..12) == 0 {
            let callee = (self.current + self.rng.usize(..2)).min(self.functions - 1);
            return format!("if (depth > 0) {target} = f{callee}(depth - 1, {argument});");
        }
        let callee = self.rng.usize(self.current.saturating_sub(6)..self.current);
        let call = format!("{target} = f{callee}(depth, {argument});");
        match self.rng.u8(..6) {
            0 => format!("for (int i = 0; i < 2; i++) if (next() > 0) {call}"),
            _ => format!("if (next() > 0) {call}"),
        }
    }
}
