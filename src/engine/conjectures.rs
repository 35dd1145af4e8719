//! Guesses at the invariant of a loop, taken from the tests and assertions in and after it.

use impcheck_domains::{Cond, Constraint, Expr, Op, Relation, Var};
use rustc_hash::FxHashSet;

use super::System;
use crate::cfg::{BlockId, Exit, Instruction};

const MAX_CANDIDATES: usize = 40;
const MAX_CASES: usize = 4;
/// How many blocks are searched for conditions: of the loop, and then as many after it.
const REACH: usize = 48;

/// Which guesses a set-up makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guesses {
    pub candidates: bool,
    pub cases: Cases,
}

/// Which comparisons tell the phases of a loop apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cases {
    #[default]
    None,
    /// Those that the loop tests.
    Tests,
    /// Those that are asserted or tested in or after the loop.
    Claims,
}

/// Conditions that a set-up offers to one loop.
#[derive(Clone, Debug, Default)]
pub struct Conjectures {
    pub candidates: Vec<Cond>,
    pub cases: Vec<Cond>,
}

impl Guesses {
    /// The guesses for the loop at `index` in the order.
    pub fn for_loop(self, system: System<'_>, index: usize) -> Conjectures {
        if !self.candidates && self.cases == Cases::None {
            return Conjectures::default();
        }
        let blocks = &system.order.loops[index].blocks;
        let inside = &system.order.blocks[blocks.start..blocks.end.min(blocks.start + REACH)];
        let after = &system.order.blocks[blocks.end..];
        let (inside, after) =
            (Atoms::of(system, inside), Atoms::of(system, &after[..after.len().min(REACH)]));

        let claimed = inside.claimed.iter().chain(&after.claimed);
        let all = || claimed.clone().chain(&inside.tested).chain(&after.tested);
        let candidates = all().filter(|_| self.candidates).flat_map(bounds_near);
        let cases: Vec<&Cond> = match self.cases {
            Cases::None => vec![],
            Cases::Tests => inside.tested.iter().collect(),
            Cases::Claims => {
                after.tested.iter().chain(claimed.clone()).chain(&inside.tested).collect()
            }
        };
        let mut seen = FxHashSet::default();
        let is_new = |&case: &&Cond| !seen.contains(&!case.clone()) && seen.insert(case.clone());
        let cases = cases.into_iter().filter(is_new).take(MAX_CASES).cloned().collect();
        let mut seen = FxHashSet::default();
        let candidates = candidates.filter(|each| seen.insert(each.clone()));
        Conjectures { candidates: candidates.take(MAX_CANDIDATES).collect(), cases }
    }
}

/// The comparisons in some blocks, but for those on a value that was chosen just before.
#[derive(Default)]
struct Atoms {
    tested: Vec<Cond>,
    claimed: Vec<Cond>,
}

impl Atoms {
    fn of(system: System<'_>, blocks: &[BlockId]) -> Atoms {
        let mut atoms = Atoms::default();
        for &id in blocks {
            let mut chosen = vec![];
            for instruction in system.graph[id].instructions.iter() {
                match instruction {
                    Instruction::Check(_, cond) | Instruction::Assume(cond) => {
                        collect(cond, &chosen, &mut atoms.claimed);
                    }
                    Instruction::Assign(_, Expr::Binary(Op::Min | Op::Max, sides)) => {
                        let saturates = Cond::Compare(Relation::Lt, sides.clone());
                        collect(&saturates, &chosen, &mut atoms.tested);
                    }
                    Instruction::Assign(..) => {}
                    _ => chosen.extend(instruction.targets()),
                }
            }
            if let Exit::Branch(cond) = &system.graph[id].exit {
                collect(cond, &chosen, &mut atoms.tested);
            }
        }
        atoms
    }
}

fn collect(cond: &Cond, chosen: &[Var], atoms: &mut Vec<Cond>) {
    cond.for_each_atom(&mut |atom| {
        let mut is_lasting = matches!(atom, Cond::Compare(..)) && atom.is_total();
        atom.for_each_var(&mut |var| is_lasting &= !chosen.contains(&var));
        atoms.extend(is_lasting.then(|| atom.clone()));
    });
}

/// The linear inequalities on each side of the place where a comparison changes its truth.
fn bounds_near(atom: &Cond) -> Vec<Cond> {
    let Cond::Compare(relation, sides) = atom else { return vec![] };
    let [left, right] = &**sides;
    let steps = match relation {
        Relation::Lt | Relation::Ge => [0, -1],
        Relation::Le | Relation::Gt => [0, 1],
        Relation::Eq | Relation::Ne => [0, 0],
    };
    let bounds = steps.into_iter().flat_map(|step| {
        [Relation::Le, Relation::Ge]
            .map(|side| Cond::compare(left.clone(), side, right.clone() + step))
    });
    bounds.filter_map(|bound| Some(Constraint::of(&bound)?.to_cond())).collect()
}
