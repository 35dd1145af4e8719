//! Guesses at the invariant of a loop, taken from the tests and assertions in and after it, and at
//! the cases of a recursive function.

use impcheck_domains::{AnyDomain, Cond, Constraint, Domain, Expr, Op, Relation, Var};
use rustc_hash::FxHashSet;

use super::{Body, System};
use crate::cfg::{BlockId, Exit, FunctionId, Instruction};

const MAX_CANDIDATES: usize = 40;
const MAX_CASES: usize = 4;
/// A parameter with at most this many values gets a case for each.
const MAX_VALUES: i64 = 6;
/// How many blocks are searched for conditions: of the loop, and then as many after it.
const MAX_BLOCKS: usize = 48;

/// Which guesses a configuration makes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guesses {
    pub candidates: bool,
    /// Whether the comparisons that a loop tests tell its phases apart.
    pub cases: bool,
}

/// Conditions that a configuration offers to one loop.
#[derive(Clone, Debug, Default)]
pub struct Conjectures {
    pub candidates: Vec<Cond>,
    pub cases: Vec<Cond>,
}

impl Guesses {
    /// The guesses for the loop at `index` in the order.
    pub fn for_loop(self, body: &Body, index: usize) -> Conjectures {
        if !self.candidates && !self.cases {
            return Conjectures::default();
        }
        let blocks = &body.order.loops[index].blocks;
        let inside = &body.order.blocks[blocks.start..blocks.end.min(blocks.start + MAX_BLOCKS)];
        let after = &body.order.blocks[blocks.end..];
        let (inside, after) =
            (Atoms::of(body, inside), Atoms::of(body, &after[..after.len().min(MAX_BLOCKS)]));

        let all =
            inside.claimed.iter().chain(&after.claimed).chain(&inside.tested).chain(&after.tested);
        let candidates = all.filter(|_| self.candidates).flat_map(bounds_near);
        let cases = inside.tested.iter().filter(|_| self.cases);
        let mut seen = FxHashSet::default();
        let is_new = |&case: &&Cond| !seen.contains(&!case.clone()) && seen.insert(case.clone());
        let cases = cases.filter(is_new).take(MAX_CASES).cloned().collect();
        let mut seen = FxHashSet::default();
        let candidates = candidates.filter(|each| seen.insert(each.clone()));
        Conjectures { candidates: candidates.take(MAX_CANDIDATES).collect(), cases }
    }

    /// The cases for the output of `function` on `input`: the values of each parameter that has few,
    /// and what the function tests of its inputs.
    pub fn for_output(
        self,
        system: System<'_>,
        function: FunctionId,
        input: &AnyDomain,
    ) -> Conjectures {
        if !self.cases {
            return Conjectures::default();
        }
        let (body, interface) = (system.body(function), system.interface(function));
        let mut cases = vec![];
        for &parameter in &system.program[function].parameters {
            let range = input.bounds(&parameter.into());
            if let (Some(low), Some(high)) = (range.low(), range.high())
                && let Some(width) = (high - low).to_i64().filter(|&width| width < MAX_VALUES)
            {
                cases.extend(
                    (0..width).map(|step| Cond::compare(parameter, Relation::Le, low + step)),
                );
            }
        }
        let blocks = &body.order.blocks[..body.order.blocks.len().min(MAX_BLOCKS)];
        let tests = Atoms::of(body, blocks).tested.into_iter().filter(|test| {
            let mut is_on_inputs = true;
            test.for_each_var(&mut |var| is_on_inputs &= interface.inputs.contains(&var));
            is_on_inputs
        });
        cases.extend(tests.take(MAX_CASES));
        let on_entry = |case: &Cond| case.substitute(&mut |var| interface.entry_value(var).into());
        Conjectures { candidates: vec![], cases: cases.iter().map(on_entry).collect() }
    }
}

/// The comparisons in some blocks, but for those on a value that was chosen just before.
#[derive(Default)]
struct Atoms {
    tested: Vec<Cond>,
    claimed: Vec<Cond>,
}

impl Atoms {
    fn of(body: &Body, blocks: &[BlockId]) -> Atoms {
        let mut atoms = Atoms::default();
        for &id in blocks {
            let mut chosen = vec![];
            for instruction in body.graph[id].instructions.iter() {
                match instruction {
                    Instruction::Check(_, cond) | Instruction::Assume(cond) => {
                        collect(cond, &chosen, &mut atoms.claimed);
                    }
                    Instruction::Assign(_, Expr::Binary(Op::Min | Op::Max, sides)) => {
                        let saturates = Cond::Compare(Relation::Lt, sides.clone());
                        collect(&saturates, &chosen, &mut atoms.tested);
                    }
                    Instruction::Assign(..) => {}
                    Instruction::Havoc(..)
                    | Instruction::Mark(_)
                    | Instruction::Read { .. }
                    | Instruction::Array(_)
                    | Instruction::Memory(_)
                    | Instruction::Compute(_)
                    | Instruction::Print(_) => chosen.extend(instruction.targets()),
                }
            }
            if let Exit::Branch(cond) = &body.graph[id].exit {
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
