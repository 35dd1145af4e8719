//! Times the steps of an analysis on environments of several sizes. A step should cost about the
//! same, however many variables there are.

use std::hint::black_box;
use std::time::Instant;

use impcheck_domains::*;

const STATEMENTS: usize = 5000;
const INT: IntType = IntType { bits: 32, signed: true };

enum Statement {
    Assign(Var, Expr),
    Input(Var),
    Check(Cond),
    If(Cond, Vec<Statement>),
}

use Statement::{Assign, Check, If, Input};

fn run(program: &[Statement], state: &mut AnyDomain) {
    for statement in program {
        match statement {
            Assign(var, value) => state.assign(*var, value),
            Input(var) => state.assign_range(*var, &INT.range()),
            Check(cond) => state.assume(cond, true),
            If(cond, body) => {
                let mut taken = state.clone();
                taken.assume(cond, true);
                state.assume(cond, false);
                if !taken.is_bottom() {
                    run(body, &mut taken);
                    state.join_with(&taken);
                }
            }
        }
    }
}

/// Arithmetic and tests that keep each variable but the first within `0..=999`.
fn random_statements(rng: &mut fastrand::Rng, variables: u32) -> Vec<Statement> {
    let [a, b, c] = [(); 3].map(|()| Var(rng.u32(1..variables)));
    let scratch = Var(0);
    let is_in_range = |var| Interval::between(0, 999).describe(var);
    match rng.u8(..8) {
        0..3 => vec![
            Check(Cond::fits(Expr::from(b) - c, INT)),
            Assign(scratch, Expr::from(b) - c + 7),
            If(Cond::compare(scratch, Relation::Gt, 999), vec![Assign(scratch, 999.into())]),
            If(Cond::compare(scratch, Relation::Lt, 0), vec![Assign(scratch, 0.into())]),
            Assign(a, scratch.into()),
        ],
        3 => vec![Input(scratch), If(is_in_range(scratch), vec![Assign(a, scratch.into())])],
        4 => {
            let quotient = Expr::binary(Op::Div(Rounding::Truncate), b.into(), c.into());
            vec![If(Cond::compare(c, Relation::Gt, 0), vec![Assign(a, quotient)])]
        }
        5 => {
            let guard = Cond::compare(a, Relation::Lt, Expr::from(b) - 3);
            vec![If(guard, random_statements(rng, variables))]
        }
        _ => vec![Check(is_in_range(a))],
    }
}

/// Nanoseconds for each statement: the least of several passes.
fn time(mut state: AnyDomain, variables: u32) -> f64 {
    let mut rng = fastrand::Rng::with_seed(1);
    let statements = std::iter::repeat_with(|| random_statements(&mut rng, variables));
    let program: Vec<_> = statements.flatten().take(STATEMENTS).collect();
    (0..variables).for_each(|var| state.assign_range(Var(var), &Interval::between(0, 999)));
    let pass = |_| {
        let start = Instant::now();
        run(&program, black_box(&mut state.clone()));
        start.elapsed().as_secs_f64() * 1e9 / STATEMENTS as f64
    };
    (0..40).map(pass).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("Time for a statement with 200 variables, and its ratio with more.\n");
    println!("domain                   200   2,000  200,000");
    let domains = [
        ("interval", AnyDomain::new(Env::<Interval>::default())),
        ("interval+congruence", AnyDomain::new(Env::<Strided>::default())),
    ];
    for (name, top) in domains {
        let [few, more, most] = [200, 2000, 200_000].map(|variables| time(top.clone(), variables));
        println!("{name:20} {few:4.0} ns {:6.2}x {:7.2}x", more / few, most / few);
    }
}
