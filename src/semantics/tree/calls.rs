//! The stack of calls. Each has its own values for the variables of its procedure.

use std::collections::BTreeMap;

use impcheck_domains::{Int, Var};

use super::state::{Run, State};
use crate::options::Unset;
use crate::semantics::Ending;
use crate::source::Span;
use crate::syntax::imp::ast::{Procedure, ProcedureCall};

/// Three of the semantics recurse at a call, once more for each block and operation around it.
/// This bounds the sum of those levels, so that they fit in [`crate::STACK_BYTES`].
const MAX_LEVELS: usize = 100_000;
/// The levels that a call takes by itself.
const LEVELS_PER_CALL: usize = 3;
/// A call takes a further level for each this many variables, which bounds the memory too.
const VARIABLES_PER_LEVEL: usize = 32;

#[derive(Default)]
pub struct CallStack<'a> {
    /// The running procedures, each with the levels that it and its callers take.
    frames: Vec<(&'a Procedure, usize)>,
    /// What their variables held before the calls.
    saved: Vec<Option<Int>>,
    saved_cells: Vec<BTreeMap<Int, Int>>,
    pub too_deep_at: Option<Span>,
}

impl<'a> CallStack<'a> {
    pub fn innermost(&self) -> Option<&'a Procedure> {
        self.frames.last().map(|&(procedure, _)| procedure)
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }
}

impl State<'_> {
    /// Puts the callee's variables aside, and gives it new ones.
    pub fn enter(&mut self, call: &ProcedureCall, arguments: Vec<Int>) -> Run<()> {
        let callee = &self.program.procedures[call.procedure];
        let outer = self.calls.frames.last().map_or(0, |&(_, levels)| levels);
        let levels =
            outer + LEVELS_PER_CALL + call.nesting + callee.variables.len() / VARIABLES_PER_LEVEL;
        if levels > MAX_LEVELS {
            self.calls.too_deep_at = Some(call.span);
            return Err(Ending::TooLarge);
        }
        self.calls.frames.push((callee, levels));
        let first = (self.program.settings.unset == Unset::Zero).then_some(Int::ZERO);
        for var in callee.variables.clone().map(Var) {
            self.calls.saved.push(std::mem::replace(&mut self.values[var.index()], first.clone()));
        }
        self.calls
            .saved_cells
            .extend(self.cells[callee.arrays.clone()].iter_mut().map(std::mem::take));
        callee.parameters.iter().zip(arguments).for_each(|(&var, value)| self.write(var, value));
        for &(parameter, old) in &callee.entry_values {
            self.values[old.index()] = self.values[parameter.index()].clone();
        }
        Ok(())
    }

    /// Undoes the last [`Self::enter`].
    pub fn leave(&mut self) {
        let (callee, _) = self.calls.frames.pop().expect("a call is running");
        for cells in self.cells[callee.arrays.clone()].iter_mut().rev() {
            *cells = self.calls.saved_cells.pop().unwrap_or_default();
        }
        for var in callee.variables.clone().rev().map(Var) {
            self.values[var.index()] = self.calls.saved.pop().flatten();
        }
    }
}
