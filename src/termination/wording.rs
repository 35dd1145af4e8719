//! The evidence in the program's own names.

use impcheck_domains::{Cond, Expr, Int, Var};

use super::{Lasso, Outcome, Termination};
use crate::cfg::{Printer, Program, Role};
use crate::proof::Piece;

/// Whether the user has a name for the number in `var`.
pub fn is_nameable(program: &Program, var: Var) -> bool {
    program.name(var).is_some() && matches!(program[var].role, Role::Integer)
}

impl Termination {
    /// Such as `n - i`, `(x, y)`, or `x if 0 < x; -x if x < 0`. There is none for a cycle that never
    /// repeats, or if it speaks of what has no name.
    pub fn variant(&self, program: &Program) -> Option<String> {
        let Outcome::Ends { variant, .. } = &self.outcome else { return None };
        let mut is_named = !variant.pieces.is_empty();
        for piece in &variant.pieces {
            let visit = &mut |var| is_named &= is_nameable(program, var);
            piece.guard.for_each_var(visit);
            piece.tuple.iter().for_each(|it| it.for_each_var(visit));
        }
        let is_mutual = variant.pieces.iter().any(|it| it.function != variant.pieces[0].function);
        let describe = |Piece { function, guard, tuple }: &Piece| {
            let mut text = match &tuple[..] {
                [] => "0".to_owned(),
                [only] => show(program, only),
                _ => format!(
                    "({})",
                    Vec::from_iter(tuple.iter().map(|it| show(program, it))).join(", ")
                ),
            };
            if is_mutual {
                text = format!("{text} in {}", program[*function].name);
            }
            if *guard == Cond::Bool(true) {
                text
            } else {
                format!("{text} if {}", program.show(guard))
            }
        };
        is_named.then(|| Vec::from_iter(variant.pieces.iter().map(describe)).join("; "))
    }

    pub fn bound(&self, program: &Program) -> Option<String> {
        let Outcome::Ends { bound, .. } = &self.outcome else { return None };
        Some(show(program, bound.as_ref()?))
    }

    /// All the evidence in one phrase, if there is any to show.
    pub fn describe(&self, program: &Program) -> Option<String> {
        if let Outcome::Endless(lasso) = &self.outcome {
            return Some(format!("never ends from {}", lasso.describe(program)));
        }
        let variant = self.variant(program).map(|it| format!("variant {it}"));
        let bound = self
            .bound(program)
            .map(|it| format!("at most {it} iteration{}", if it == "1" { "" } else { "s" }));
        variant.into_iter().chain(bound).reduce(|variant, bound| format!("{variant}, {bound}"))
    }
}

impl Lasso {
    /// The states and inputs that keep a run in the cycle.
    pub fn describe(&self, program: &Program) -> String {
        let states = match &self.recurrent_set {
            Cond::Bool(true) => "any state".to_owned(),
            set => format!("a state with {}", program.show(set)),
        };
        let feed = |input: &Int| format!(", if each further input is {input}");
        states + &self.later_input.as_ref().map(feed).unwrap_or_default()
    }
}

fn show(program: &Program, expr: &Expr) -> String {
    Printer(&|var| program.name(var)).show_expr(expr)
}
