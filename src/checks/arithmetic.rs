//! The shapes of signed arithmetic whose overflow is a mistake even on extreme values.

use impcheck_domains::{Cond, Expr, Int, Op, Var};
use rustc_hash::FxHashMap;

use super::places::{marked, statements_at_starts};
use crate::cfg::{CheckId, Instruction, Memory, Program, StatementId, StatementKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `-x`
    Negation,
    /// `n = n * 10 + digit`, in a loop.
    Accumulation,
    /// `(a + b) / 2`: what becomes of the result is smaller.
    Intermediate,
}

impl Shape {
    pub fn advice(self) -> &'static str {
        match self {
            Shape::Negation => "the most negative value has no opposite: negate it as an unsigned",
            Shape::Accumulation => "nothing limits the number of rounds: test before multiplying",
            Shape::Intermediate => {
                "the final result may fit: use a wider type, or reorder the terms"
            }
        }
    }
}

/// The shapes of those overflow checks that `is_wanted` and that have one.
pub fn shapes(program: &Program, is_wanted: impl Fn(CheckId) -> bool) -> FxHashMap<CheckId, Shape> {
    let mut shapes = FxHashMap::default();
    for graph in program.functions.iter().map(|function| &function.graph) {
        for (block, mut running) in graph.node_weights().zip(statements_at_starts(graph)) {
            for (index, instruction) in block.instructions.iter().enumerate() {
                running = marked(instruction).or(running);
                if let Instruction::Check(id, Cond::Fits(_, value)) = instruction
                    && is_wanted(*id)
                {
                    let rest = block.instructions[index + 1..].iter();
                    let rest = rest.take_while(|it| marked(it).is_none());
                    let is_repeated = running.is_some_and(|id| is_in_loop(program, id));
                    shapes.extend(shape(program, value, rest, is_repeated).map(|it| (*id, it)));
                }
            }
        }
    }
    shapes
}

fn is_in_loop(program: &Program, id: StatementId) -> bool {
    let mut around = std::iter::successors(Some(id), |&it| program[it].parent);
    around.any(|it| program[it].kind == StatementKind::Loop)
}

/// Follows `value` through the `rest` of its statement.
fn shape<'a>(
    program: &Program,
    value: &Expr,
    rest: impl Iterator<Item = &'a Instruction>,
    is_repeated: bool,
) -> Option<Shape> {
    if matches!(value, Expr::Binary(Op::Sub, operands) if operands[0] == Expr::from(0)) {
        return Some(Shape::Negation);
    }
    let scaled = scaled_variable(value).filter(|_| is_repeated);
    // The value, and the temporaries that are computed from it.
    let mut carriers = vec![value.clone()];
    for instruction in rest {
        let Some((target, result)) = written(instruction) else { continue };
        let carries = |expr: &Expr| any_part(expr, &|part| carriers.contains(part));
        let shrinks = |expr: &Expr| match expr {
            Expr::Binary(Op::Div(_) | Op::Rem(_), operands) => operands.iter().any(carries),
            Expr::Binary(Op::Shr, operands) => carries(&operands[0]),
            _ => false,
        };
        if any_part(result, &shrinks) {
            return Some(Shape::Intermediate);
        }
        if carries(result) {
            // What is loaded, scaled and stored is taken to go back where it came from.
            let is_loaded = |var| program.name(var).is_none();
            if scaled.is_some_and(|var| target.map_or(is_loaded(var), |it| it == var)) {
                return Some(Shape::Accumulation);
            }
            carriers.extend(target.map(Expr::Var));
        }
    }
    None
}

/// The integer that `instruction` writes, and the variable that gets it unless memory does.
fn written(instruction: &Instruction) -> Option<(Option<Var>, &Expr)> {
    if let Instruction::Memory(memory) = instruction
        && let Memory::Store { value, .. } = &**memory
    {
        return Some((None, value));
    }
    if let Instruction::Assign(var, value) = instruction { Some((Some(*var), value)) } else { None }
}

/// The `n` of `n * 10`, or of a sum that has such a term.
fn scaled_variable(value: &Expr) -> Option<Var> {
    let Expr::Binary(op, operands) = value else { return None };
    match (op, &**operands) {
        (Op::Mul, [Expr::Var(var), Expr::Const(base)] | [Expr::Const(base), Expr::Var(var)]) => {
            (*base > Int::ONE).then_some(*var)
        }
        (Op::Add | Op::Sub, terms) => terms.iter().find_map(scaled_variable),
        _ => None,
    }
}

fn any_part(expr: &Expr, holds: &dyn Fn(&Expr) -> bool) -> bool {
    holds(expr)
        || match expr {
            Expr::Const(_) | Expr::Var(_) => false,
            Expr::Binary(_, operands) => operands.iter().any(|it| any_part(it, holds)),
            Expr::Wrap(_, operand) => any_part(operand, holds),
        }
}
