//! Searches for the variant of a cycle.

use impcheck_domains::{Cond, Expr, Var};

use super::farkas::Transition;
use super::polytope::{Polytope, margins, rename};
use super::sites::Site;
use super::synthesis::{Location, Means, synthesize};
use crate::cfg::Program;
use crate::proof::{Cycle, Fuel, OutOfFuel, Piece, Transitions, Variant};

/// The most tests of a loop that are tried as its variant.
const MAX_GUESSES: usize = 6;
/// The most variables that a synthesized variant may speak of.
const MAX_VARIABLES: usize = 12;
/// The most times that further cells are asked for, and the most that each round gives at a time.
const MAX_REFINEMENTS: usize = 8;
const MAX_CELLS: usize = 12;

/// One linear function.
pub const LINEAR: Means = Means { components: 1, phases: 0, splits: 0 };
pub const GENERAL: Means = Means { components: 16, phases: 3, splits: 5 };

/// Tries what the tests of a loop keep from being negative, as `n - i - 1` for `i < n`.
pub fn guess(
    program: &Program,
    site: &Site,
    transitions: &Transitions<'_>,
    fuel: &mut Fuel,
) -> Option<Variant> {
    let mut forms = vec![];
    for (cond, stays) in site.tests(program) {
        stays.into_iter().for_each(|truth| margins(cond, truth, &mut forms));
    }
    let forms =
        forms.iter().filter(|it| it.vars().all(|var| transitions.has(var))).take(MAX_GUESSES);
    let piece = |tuple| Piece { function: site.functions[0], guard: Cond::Bool(true), tuple };
    let mut variants = forms.map(|it| Variant { pieces: vec![piece(vec![it.to_expr()])] });
    variants.find(|it| transitions.are_ranked_by(it, fuel))
}

/// Synthesizes a variant for the paths that are known, and asks the checker for paths on which it fails.
/// So it sees only as many of a large loop's paths as it needs.
pub fn search(
    program: &Program,
    site: &Site,
    transitions: &Transitions<'_>,
    means: Means,
    fuel: &mut Fuel,
) -> Result<Option<Variant>, OutOfFuel> {
    let mut vars = site.variables(program);
    vars = match site.cycle {
        Cycle::Loop(..) => transitions.controlling(&vars),
        Cycle::Recursion(_) => vars.into_iter().filter(|&var| transitions.has(var)).collect(),
    };
    vars.truncate(MAX_VARIABLES);
    let usable = Vec::from_iter(site.functions.iter().map(|&own| {
        let is_usable =
            |var: Var| site.functions.iter().all(|&it| it == own || !program[it].owns(var));
        Vec::from_iter((0..vars.len() as u32).map(Var).filter(|it| is_usable(vars[it.index()])))
    }));

    let (mut variant, mut known) = (Variant::default(), vec![]);
    for _ in 0..MAX_REFINEMENTS {
        if transitions.are_ranked_by(&variant, fuel) {
            return Ok(Some(shorten(variant, transitions, fuel)));
        }
        let count = known.len();
        for cell in transitions.objections(&variant, &vars, MAX_CELLS, fuel)? {
            let ends = cell.functions.map(|id| site.functions.partition_point(|&it| it < id));
            let relation = Polytope::new(cell.constraints).project(2 * vars.len(), fuel)?;
            let transition = Transition { ends, relation };
            known.extend((!known.contains(&transition)).then_some(transition));
        }
        let found = if known.len() > count {
            synthesize(&known, (vars.len(), &usable), means, fuel)?
        } else {
            None
        };
        let Some(locations) = found else { break };
        let piece = |it: &Location| Piece {
            function: site.functions[it.origin],
            guard: it.guard.to_cond(&vars),
            tuple: it
                .tuple
                .iter()
                .map(|form| rename(form, |var| vars[var.index()]).to_expr())
                .collect(),
        };
        variant = tidy(left(locations, &known, fuel)?.iter().map(piece).collect());
    }
    Ok(None)
}

/// Drops each component that the variant can do without.
fn shorten(mut variant: Variant, transitions: &Transitions<'_>, fuel: &mut Fuel) -> Variant {
    let longest = variant.pieces.iter().map(|it| it.tuple.len()).max().filter(|&it| it > 1);
    for column in (0..longest.unwrap_or(0)).rev() {
        let mut shorter = variant.clone();
        remove_column(&mut shorter.pieces, column);
        if transitions.are_ranked_by(&shorter, fuel) {
            variant = shorter;
        }
    }
    variant
}

fn remove_column(pieces: &mut [Piece], column: usize) {
    pieces
        .iter_mut()
        .filter(|it| it.tuple.len() > column)
        .for_each(|it| _ = it.tuple.remove(column));
}

/// The locations from which some transition starts. No other needs a piece.
fn left(
    locations: Vec<Location>,
    transitions: &[Transition],
    fuel: &mut Fuel,
) -> Result<Vec<Location>, OutOfFuel> {
    let mut kept = vec![];
    for location in locations {
        for transition in transitions.iter().filter(|it| it.ends[0] == location.origin) {
            let both = transition.relation.constraints().iter().chain(location.guard.constraints());
            if Polytope::new(both.cloned()).has_points(fuel)? {
                kept.push(location);
                break;
            }
        }
    }
    Ok(kept)
}

/// Drops each constant component that tells no two pieces apart.
fn tidy(mut pieces: Vec<Piece>) -> Variant {
    let longest = pieces.iter().map(|it| it.tuple.len()).max().unwrap_or(0);
    for column in (0..longest).rev() {
        let values: Vec<&Expr> = pieces.iter().filter_map(|it| it.tuple.get(column)).collect();
        if values.iter().all(|&it| it.as_const().is_some() && it == values[0]) {
            remove_column(&mut pieces, column);
        }
    }
    Variant { pieces }
}
