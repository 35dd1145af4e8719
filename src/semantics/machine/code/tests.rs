//! Holds compiled code to the interpreter, on random graphs whose numbers lie at the edges of words.

use fastrand::Rng;
use impcheck_domains::{Cond, Expr, Int, IntType, Interval, Op, Relation, Rounding, Var};

use crate::cfg::{Builder, CheckKind, Choice, Exit, Instruction, Program, StatementKind};
use crate::options::Language;
use crate::semantics::{Machine, Script, Stop};
use crate::source::Span;

const VARIABLES: u32 = 5;

fn constant(rng: &mut Rng) -> Int {
    let power = match rng.u8(..3) {
        0 => Int::power_of_two([7, 8, 31, 32, 63, 64, 126, 127, 128][rng.usize(..9)]),
        _ => Int::new(rng.i64(0..70)),
    };
    (if rng.u8(..3) == 0 { -power } else { power }) + rng.i64(-1..=1)
}

fn int_type(rng: &mut Rng) -> IntType {
    IntType { bits: [1, 8, 32, 32, 64, 64, 128][rng.usize(..7)], signed: rng.bool() }
}

fn expression(rng: &mut Rng, depth: u32) -> Expr {
    let rounding = [Rounding::Truncate, Rounding::Floor, Rounding::Euclid][rng.usize(..3)];
    let total = [Op::Add, Op::Sub, Op::Mul, Op::Min, Op::Max, Op::And, Op::Or, Op::Xor];
    let op = match rng.u8(..if depth == 0 { 3 } else { 12 }) {
        0 => return constant(rng).into(),
        1 | 2 => return Var(rng.u32(..VARIABLES)).into(),
        3..=5 => return expression(rng, depth - 1).wrap(int_type(rng)),
        6 => [Op::Div(rounding), Op::Rem(rounding), Op::Shl, Op::Shr][rng.usize(..4)],
        7 => total[rng.usize(..3)],
        _ => total[rng.usize(..8)],
    };
    let (left, right) = (expression(rng, depth - 1), expression(rng, depth - 1));
    let right = match op {
        _ if rng.u8(..16) == 0 => right,
        Op::Shl | Op::Shr => right.wrap(IntType { bits: rng.u8(5..=8), signed: false }),
        Op::Div(_) | Op::Rem(_) => Expr::binary(Op::Or, right, 1.into()),
        _ => right,
    };
    Expr::binary(op, left, right)
}

fn condition(rng: &mut Rng, depth: u32) -> Cond {
    use Relation::*;
    match rng.u8(..if depth == 0 { 3 } else { 6 }) {
        0 => Cond::fits(expression(rng, 1), int_type(rng)),
        1 | 2 => {
            let relation = [Eq, Ne, Lt, Le, Gt, Ge][rng.usize(..6)];
            Cond::compare(expression(rng, 1), relation, expression(rng, 1))
        }
        3 => !condition(rng, depth - 1),
        4 => Cond::all([condition(rng, depth - 1), condition(rng, depth - 1)]),
        _ => Cond::any([condition(rng, depth - 1), condition(rng, depth - 1)]),
    }
}

fn check(builder: &mut Builder, kind: CheckKind, cond: Cond) {
    let id = builder.declare_check(kind, Span::default(), Span::default());
    builder.emit(Instruction::Check(id, cond));
}

fn program(rng: &mut Rng) -> Program {
    let (mut builder, span) = (Builder::new(Language::C), Span::default());
    for index in 0..VARIABLES {
        let var = builder.global(Some(&format!("x{index}")), Interval::ALL);
        builder.program.final_vars.push(var);
    }
    let blocks = [(); 4].map(|()| builder.new_block());
    for block in blocks {
        builder.enter(block);
        for _ in 0..rng.u8(..7) {
            let (var, value) = (Var(rng.u32(..VARIABLES)), expression(rng, 2));
            match rng.u8(..24) {
                0 => check(&mut builder, CheckKind::Assertion, condition(rng, 1)),
                1 => builder.havoc(var, [Choice::Unset, Choice::Input][rng.usize(..2)]),
                2..=6 => {
                    builder.begin_statement(StatementKind::Other, span);
                    builder.end_statement();
                }
                7 => {
                    let fits = Cond::fits(value.clone(), IntType { signed: true, ..int_type(rng) });
                    check(&mut builder, CheckKind::Overflow, fits);
                    builder.assign(var, value);
                }
                8 => {
                    let above = Cond::compare(var, Relation::Ge, -constant(rng).abs());
                    let below = Cond::compare(var, Relation::Lt, value);
                    check(&mut builder, CheckKind::Index, Cond::all([above, below]));
                }
                9..=11 => {
                    [var, Var(0)].into_iter().for_each(|var| builder.assign(var, value.clone()))
                }
                _ => builder.assign(var, value),
            }
        }
        let [first, second] = [(); 2].map(|()| blocks[rng.usize(..4)]);
        if rng.bool() {
            builder.jump(first)
        } else {
            builder.branch(condition(rng, 2), first, second)
        }
    }
    builder.stop(Exit::Halt);
    builder.finish()
}

#[test]
fn a_run_is_the_same_with_code_and_without() {
    let mut long_runs = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (program, fuel) = (program(rng), rng.u64(5..25));
        let inputs: Vec<Int> = (0..20).map(|_| constant(rng)).collect();
        let [interpreted, compiled] = [None, Some(rng.u8(1..3))].map(|visits_to_compile| {
            let mut script = Script::new(&inputs, &[]);
            let mut machine = Machine::new(&program, &mut script, fuel);
            machine.visits_to_compile = visits_to_compile;
            let stop = machine.run();
            (stop, machine.fuel, machine.final_state(), machine.reached().count(), script.unread())
        });
        assert_eq!(compiled, interpreted, "seed {seed}");
        long_runs += u32::from(interpreted.0 == Stop::OutOfFuel);
    }
    assert!((1000..2900).contains(&long_runs), "{long_runs} runs used all their fuel");
}
