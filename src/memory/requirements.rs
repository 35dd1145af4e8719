//! Where nothing says how far a caller's memory goes, a check of bounds may require some bytes of it.

use impcheck_domains::{Cond, Domain, Expr, Int, Interval, Lattice, Var};
use petgraph::unionfind::UnionFind;

use super::base::{Base, Bases};
use super::links::split_constant;
use super::observe::Observer;
use super::record::positions;
use crate::cfg::{CheckId, CheckKind, Exit, Guarded, Instruction, Layout, Program, Role};

/// The most bytes that are required of a parameter, beyond its first element.
const MAX_REQUIRED_BYTES: i64 = 4096;

impl Observer<'_, '_> {
    /// The names of some pointers and the bytes that they must have, if that is all that keeps `cond`
    /// from holding.
    pub(super) fn requirement(&self, id: CheckId, cond: &Cond) -> Option<(Vec<String>, u64)> {
        let check = &self.context.program[id];
        if check.kind != CheckKind::Bounds
            || self.context.provisions.is_empty()
            || self.numbers.entails(cond)
        {
            return None;
        }
        let (guarded, bases) = (check.guards.as_deref()?, self.guarded(id)?);
        let exposed = &self.store?.outside.exposed;
        let is_from_outside = |base: Base| base.site().is_none() || exposed.contains(base);
        if bases.contains(Base::Foreign) {
            self.of_member(guarded).filter(|_| bases.iter().all(is_from_outside))
        } else {
            self.of_views(guarded, &bases, cond)
        }
    }

    /// `key[15]`, where `key` is a parameter.
    fn of_views(
        &self,
        guarded: &Guarded,
        bases: &Bases,
        cond: &Cond,
    ) -> Option<(Vec<String>, u64)> {
        if !bases.iter().all(|base| self.context.provision(base).is_some_and(|it| it.is_open)) {
            return None;
        }
        let ends = self.numbers.bounds(&(guarded.pointer.offset().clone() + guarded.bytes.clone()));
        let end = ends.high()?.to_i64().filter(|end| (0..=MAX_REQUIRED_BYTES).contains(end))?;
        let mut provided = self.numbers.clone();
        provided.assume_range(guarded.pointer.size(), &Interval::at_least(end));
        let names = positions(bases.iter()).map(|at| self.context.provisions[at].name.clone());
        (!provided.is_bottom() && provided.entails(cond)).then(|| (names.collect(), end as u64))
    }

    /// `state->mode`, where `state` comes from outside and no arithmetic has moved it.
    fn of_member(&self, guarded: &Guarded) -> Option<(Vec<String>, u64)> {
        let (program, (term, start)) =
            (self.context.program, split_constant(guarded.pointer.offset()));
        let &Expr::Var(offset) = term else { return None };
        let pointer = &program[Var(offset.0.checked_sub(1)?)];
        let Role::Pointer { pointee } = &pointer.role else { return None };
        let Layout::Array { element, stride, .. } = &**pointee else { return None };
        let end =
            (&start + guarded.bytes.as_const()?).to_i64().and_then(|it| u64::try_from(it).ok())?;
        let is_member =
            matches!(**element, Layout::Record(_)) && start >= Int::ZERO && end <= *stride;
        let is_moved = self.context.moved.get_or_init(|| moved_offsets(program))[offset.index()];
        Some((vec![pointer.name.clone()?], *stride)).filter(|_| is_member && !is_moved)
    }
}

/// By variable, whether it is copied from or to an offset that is stepped, or computed from an index.
fn moved_offsets(program: &Program) -> Vec<bool> {
    let (mut copies, mut moved) = (UnionFind::<u32>::new(program.variables.len()), vec![]);
    let mut assign = |var: Var, value: &Expr| match split_constant(value) {
        _ if !matches!(program[var].role, Role::PointerPart) => {}
        (Expr::Const(_), _) => {}
        (&Expr::Var(source), step) if source != var || step.is_zero() => {
            _ = copies.union(var.0, source.0)
        }
        _ => moved.push(var),
    };
    for block in program.functions.iter().flat_map(|function| function.graph.node_weights()) {
        for instruction in block.instructions.iter() {
            if let Instruction::Assign(var, value) = instruction {
                assign(*var, value);
            }
        }
        if let Exit::Call(call) = &block.exit {
            let callee = &program[call.function];
            callee
                .parameters
                .iter()
                .zip(&call.arguments)
                .for_each(|(&var, value)| assign(var, value));
            call.results
                .iter()
                .zip(&callee.results)
                .for_each(|(&var, &result)| assign(var, &result.into()));
        }
    }
    let mut is_moved = vec![false; program.variables.len()];
    moved.into_iter().for_each(|var| is_moved[copies.find(var.0) as usize] = true);
    (0..is_moved.len() as u32).map(|var| is_moved[copies.find(var) as usize]).collect()
}
