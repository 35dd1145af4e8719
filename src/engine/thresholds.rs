//! The bounds that widening tries before infinity, taken from the program's constants.
//!
//! Each threshold can cost a pass over a loop, so a variable gets few: those that it is compared
//! with or set to, those of the variables that it is copied from or compared with, and the limits
//! of its type.

use std::sync::OnceLock;

use impcheck_domains::{Cond, Expr, Int, Interval, Op, Relation, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Body;
use crate::cfg::{Exit, Instruction, Loop, Program};

/// How many thresholds a variable takes from its own uses, and how many from its relatives'.
const MAX_PER_SOURCE: usize = 10;

pub struct Thresholds {
    /// By variable, the constants that it meets, once for each meeting.
    own: Vec<Vec<Int>>,
    families: UnionFind<u32>,
    /// The commonest constants of each family.
    shared: FxHashMap<u32, Vec<Int>>,
    merged: Vec<OnceLock<Vec<Int>>>,
    limits: Vec<OnceLock<Vec<Int>>>,
}

impl Thresholds {
    pub fn new(program: &Program) -> Thresholds {
        let count = program.variables.len();
        let (mut own, mut families) = (vec![vec![]; count], UnionFind::new(count));
        for block in program.functions.iter().flat_map(|function| function.graph.node_weights()) {
            for instruction in block.instructions.iter() {
                match instruction {
                    Instruction::Assign(var, value) => bind(*var, value, &mut own, &mut families),
                    Instruction::Assume(cond) | Instruction::Check(_, cond) => {
                        compare(cond, &mut own, &mut families);
                    }
                    Instruction::Havoc(..)
                    | Instruction::Mark(_)
                    | Instruction::Read { .. }
                    | Instruction::Array(_)
                    | Instruction::Memory(_)
                    | Instruction::Compute(_)
                    | Instruction::Print(_) => {}
                }
            }
            match &block.exit {
                Exit::Branch(cond) => compare(cond, &mut own, &mut families),
                Exit::Call(call) => {
                    let callee = &program[call.function];
                    for (&parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
                        bind(parameter, argument, &mut own, &mut families);
                    }
                    for (target, result) in call.results.iter().zip(&callee.results) {
                        families.union(target.0, result.0);
                    }
                }
                Exit::Jump | Exit::Return | Exit::Halt => {}
            }
        }
        let mut shared = FxHashMap::<u32, Vec<Int>>::default();
        for (var, constants) in (0..).zip(&mut own).filter(|(_, constants)| !constants.is_empty()) {
            keep_commonest(constants);
            shared.entry(families.find_mut(var)).or_default().extend_from_slice(constants);
        }
        shared.values_mut().for_each(keep_commonest);
        let unknown = vec![OnceLock::new(); count];
        Thresholds { own, families, shared, merged: unknown.clone(), limits: unknown }
    }

    /// The finite limits of the type of `var`, which has `range`.
    pub fn limits_of(&self, var: Var, range: &Interval) -> &[Int] {
        self.limits[var.index()].get_or_init(|| limits(range).collect())
    }

    /// The thresholds of `var`, whose type has `range`, anywhere in the program.
    pub fn of(&self, var: Var, range: &Interval) -> &[Int] {
        self.merged[var.index()].get_or_init(|| {
            let shared = self.shared.get(&self.families.find(var.0)).into_iter().flatten();
            with_limits(range, self.own[var.index()].iter().chain(shared).cloned().collect())
        })
    }
}

/// Better thresholds for the counters of a loop: the variables whose comparison with a constant
/// ends it. They get the constants of this loop alone, so that most reach their bound at once.
pub fn of_counters(program: &Program, body: &Body, this: &Loop) -> Vec<(Var, Vec<Int>)> {
    let Body { graph, order, .. } = body;
    let (mut counters, mut others) = (Vec::<(Var, Vec<Int>)>::new(), vec![]);
    for &block in &order.blocks[this.blocks.clone()] {
        let Exit::Branch(cond) = &graph[block].exit else { continue };
        let exit = body.exit_test(block, &this.blocks);
        cond.for_each_atom(&mut |atom| {
            let Some((var, relation, bound)) = as_bound(atom) else { return };
            let Some((_, truth)) = exit else {
                return others.extend(neighbours(relation, &bound).map(|each| (var, each)));
            };
            let ending = if truth { relation } else { relation.negated() };
            let is_first_to_end = |each: &Int| ending.holds(each, &bound) || ending == Relation::Eq;
            let values = neighbours(relation, &bound).filter(is_first_to_end);
            match counters.iter_mut().find(|(counter, _)| *counter == var) {
                Some((_, constants)) => constants.extend(values),
                None => counters.push((var, values.collect())),
            }
        });
    }
    for (counter, constants) in &mut counters {
        let mut nearby: Vec<Int> =
            others.iter().filter(|(var, _)| var == counter).map(|(_, each)| each.clone()).collect();
        keep_commonest(&mut nearby);
        constants.append(&mut nearby);
        *constants = with_limits(&program[*counter].range, std::mem::take(constants));
    }
    counters
}

/// The finite limits of a type, which are the last thresholds to be given up.
fn limits(range: &Interval) -> impl Iterator<Item = Int> {
    range.low().into_iter().chain(range.high()).cloned()
}

fn with_limits(range: &Interval, mut constants: Vec<Int>) -> Vec<Int> {
    constants.push(Int::ZERO);
    constants.retain(|each| range.contains(each));
    constants.extend(limits(range));
    constants.sort_unstable();
    constants.dedup();
    constants
}

fn compare(cond: &Cond, own: &mut [Vec<Int>], families: &mut UnionFind<u32>) {
    cond.for_each_atom(&mut |atom| {
        if let Some((var, relation, bound)) = as_bound(atom) {
            own[var.index()].extend(neighbours(relation, &bound));
        } else if let Cond::Compare(_, sides) = atom
            && let [Some((left, _)), Some((right, _))] = sides.each_ref().map(as_offset)
        {
            families.union(left.0, right.0);
        }
    });
}

/// Notes that `var` is set to `value`.
fn bind(var: Var, value: &Expr, own: &mut [Vec<Int>], families: &mut UnionFind<u32>) {
    match value.as_const() {
        Some(constant) => own[var.index()].push(constant.clone()),
        None => relate(var, value, own, families),
    }
}

/// Notes where `var` gets its bounds from when it is set to `value`.
fn relate(var: Var, value: &Expr, own: &mut [Vec<Int>], families: &mut UnionFind<u32>) {
    match value {
        Expr::Var(source) => drop(families.union(var.0, source.0)),
        Expr::Wrap(_, inner) => relate(var, inner, own, families),
        Expr::Binary(Op::Min | Op::Max, operands) => {
            operands.iter().for_each(|each| relate(var, each, own, families));
        }
        Expr::Binary(op @ (Op::Rem(_) | Op::And), operands) => {
            let greatest = |bound: &Int| if *op == Op::And { bound.clone() } else { bound - 1 };
            own[var.index()].extend(operands[1].as_const().map(greatest));
        }
        Expr::Binary(..) | Expr::Const(_) => {}
    }
}

/// Reads `expr` as a variable plus a constant.
fn as_offset(expr: &Expr) -> Option<(Var, Int)> {
    match expr {
        Expr::Var(var) => Some((*var, Int::ZERO)),
        Expr::Wrap(_, inner) => as_offset(inner),
        Expr::Binary(op @ (Op::Add | Op::Sub), operands) => {
            let step = operands[1].as_const()?;
            let (var, offset) = as_offset(&operands[0])?;
            Some((var, op.apply(&offset, step)?))
        }
        _ => None,
    }
}

/// Reads `atom` as `variable relation constant`.
fn as_bound(atom: &Cond) -> Option<(Var, Relation, Int)> {
    let Cond::Compare(relation, sides) = atom else { return None };
    let (side, relation, bound) = match &**sides {
        [side, Expr::Const(bound)] => (side, *relation, bound),
        [Expr::Const(bound), side] => (side, relation.flipped(), bound),
        _ => return None,
    };
    as_offset(side).map(|(var, offset)| (var, relation, bound - offset))
}

/// The values on each side of the places where `x relation bound` changes its truth.
fn neighbours(relation: Relation, bound: &Int) -> impl Iterator<Item = Int> {
    let steps = match relation {
        Relation::Lt | Relation::Ge => -1..=0,
        Relation::Le | Relation::Gt => 0..=1,
        Relation::Eq | Relation::Ne => -1..=1,
    };
    steps.map(move |step| bound + step)
}

fn keep_commonest(constants: &mut Vec<Int>) {
    constants.sort_unstable();
    let mut runs: Vec<&[Int]> = constants.chunk_by(Int::eq).collect();
    runs.sort_by_key(|run| std::cmp::Reverse((run.len(), run[0].bits())));
    *constants = runs.iter().take(MAX_PER_SOURCE).map(|run| run[0].clone()).collect();
}
