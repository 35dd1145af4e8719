//! Which variables a relational domain should relate, for the sake of some checks.
//!
//! Two variables are in one class if a sum, a comparison, a call or a field of a struct ties them
//! together anywhere in the program. Only the classes of the checks get relations, so the arithmetic
//! of a cipher costs no more than in intervals. Any choice is sound.

use impcheck_domains::{Cond, Expr, Op, Var};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::cfg::{CheckId, Exit, Instruction, Memory, Pointer, Program, Role, Scalar};

pub struct Classes<'a> {
    program: &'a Program,
    classes: UnionFind<u32>,
    /// A variable that is loaded from, or stored to, each constant offset behind a pointer.
    fields: FxHashMap<(i64, Scalar), Var>,
    /// The variables of each check.
    checked: FxHashMap<CheckId, Vec<Var>>,
}

impl<'a> Classes<'a> {
    pub fn new(program: &'a Program) -> Classes<'a> {
        let (fields, checked) = Default::default();
        let mut this =
            Classes { program, classes: UnionFind::new(program.variables.len()), fields, checked };
        for block in program.functions.iter().flat_map(|function| function.graph.node_weights()) {
            block.instructions.iter().for_each(|instruction| this.add(instruction));
            match &block.exit {
                Exit::Branch(cond) => this.compare(cond),
                Exit::Call(call) => {
                    let callee = &program[call.function];
                    callee
                        .parameters
                        .iter()
                        .zip(&call.arguments)
                        .for_each(|(&var, it)| this.tie(var, it));
                    call.results
                        .iter()
                        .zip(&callee.results)
                        .for_each(|(&a, &b)| this.tie(a, &b.into()));
                }
                Exit::Jump | Exit::Return | Exit::Halt => {}
            }
        }
        this
    }

    /// By variable, whether it is in a class with one of `checks` or of `vars`.
    pub fn focus(&self, checks: &[CheckId], vars: impl Iterator<Item = Var>) -> Vec<bool> {
        let mut is_wanted = vec![false; self.program.variables.len()];
        let checked = checks.iter().filter_map(|id| self.checked.get(id)).flatten().copied();
        checked.chain(vars).for_each(|var| is_wanted[self.classes.find(var.0) as usize] = true);
        (0..is_wanted.len() as u32).map(|var| is_wanted[self.classes.find(var) as usize]).collect()
    }

    fn add(&mut self, instruction: &Instruction) {
        match instruction {
            Instruction::Assign(var, value) => self.tie(*var, value),
            Instruction::Assume(cond) => self.compare(cond),
            Instruction::Check(id, cond) => {
                let vars = self.checked.entry(*id).or_default();
                cond.for_each_var(&mut |var| {
                    vars.extend(is_number(self.program, var).then_some(var))
                });
            }
            Instruction::Memory(memory) => self.access(memory),
            Instruction::Havoc(..)
            | Instruction::Mark(_)
            | Instruction::Read { .. }
            | Instruction::Array(_)
            | Instruction::Compute(_)
            | Instruction::Print(_) => {}
        }
    }

    fn access(&mut self, memory: &Memory) {
        match memory {
            Memory::Load { target, from, scalar, .. } => {
                self.field(from, *scalar, 0, &(*target).into());
                // A byte of a string tells whether the string goes on.
                if scalar.bits(0) == 8 && !self.program.callers.entries.is_empty() {
                    self.tie(*target, from.size());
                }
            }
            Memory::Store { to, scalar, value } => self.field(to, *scalar, 0, value),
            Memory::LoadPointer { target, from, .. } => {
                self.pointer_field(from, &Pointer::from(*target))
            }
            Memory::StorePointer { to, value } => self.pointer_field(to, value),
            Memory::Find { target, limit, .. } | Memory::Match { target, limit, .. } => {
                self.tie(*target, limit)
            }
            Memory::Copy { .. }
            | Memory::Fill { .. }
            | Memory::Allocate { .. }
            | Memory::Release { .. }
            | Memory::Require { .. }
            | Memory::AddressOf { .. }
            | Memory::FromAddress { .. }
            | Memory::Foreign(_) => {}
        }
    }

    fn pointer_field(&mut self, at: &Pointer, value: &Pointer) {
        self.field(at, Scalar::Pointer, 1, value.offset());
        self.field(at, Scalar::Pointer, 2, value.size());
    }

    /// Ties `value` to the others that lie at the same offset. `part` tells those of a pointer apart.
    fn field(&mut self, at: &Pointer, scalar: Scalar, part: i64, value: &Expr) {
        let (mut offset, mut is_element) = (part, false);
        at.offset().for_each_part(&mut |term| match term {
            Expr::Const(number) => offset = offset.wrapping_add(number.to_i64().unwrap_or(0)),
            Expr::Var(var) => is_element |= !matches!(self.program[*var].role, Role::PointerPart),
            Expr::Binary(..) | Expr::Wrap(..) => {}
        });
        let mut vars = vec![];
        terms(value, &mut vars);
        if let Some(&var) = vars.first().filter(|_| !is_element) {
            let known = *self.fields.entry((offset, scalar)).or_insert(var);
            self.tie(known, value);
        }
    }

    fn compare(&mut self, cond: &Cond) {
        cond.for_each_atom(&mut |atom| {
            if let Cond::Compare(_, sides) = atom {
                let mut vars = vec![];
                sides.iter().for_each(|side| terms(side, &mut vars));
                vars.windows(2).for_each(|pair| self.tie(pair[0], &pair[1].into()));
            }
        });
    }

    fn tie(&mut self, var: Var, value: &Expr) {
        let mut others = vec![];
        terms(value, &mut others);
        for other in others
            .into_iter()
            .filter(|&it| is_number(self.program, it) && is_number(self.program, var))
        {
            self.classes.union(var.0, other.0);
        }
    }
}

fn is_number(program: &Program, var: Var) -> bool {
    matches!(program[var].role, Role::Integer | Role::PointerPart)
}

/// Adds the variables of `value` that a linear relation can say anything of.
fn terms(value: &Expr, vars: &mut Vec<Var>) {
    match value {
        Expr::Var(var) => vars.push(*var),
        Expr::Wrap(_, inner) => terms(inner, vars),
        Expr::Const(_) | Expr::Binary(Op::And | Op::Or | Op::Xor, _) => {}
        Expr::Binary(_, sides) => sides.iter().for_each(|side| terms(side, vars)),
    }
}
