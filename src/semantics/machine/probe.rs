//! What a run tells a search about the way to other runs: the operands of its comparisons.

use impcheck_domains::{Cond, Expr, Relation};

use super::Machine;
use crate::cfg::{CheckId, FunctionId, Role};
use crate::semantics::memory::{Field, Place};

const MAX_COMPARISONS: usize = 2048;
const MAX_TEXTS: usize = 16;
const MAX_TEXT_BYTES: u64 = 24;
/// A run that is probed compiles later, since compiled code reports nothing.
const VISITS_TO_COMPILE: u8 = 40;

#[derive(Default)]
pub struct Probe {
    /// Those in tests and in wanted checks, in order.
    pub comparisons: Vec<Comparison>,
    pub texts: Vec<Text>,
}

#[derive(Clone, Copy)]
pub struct Comparison {
    /// The same for all the times that it is made.
    pub site: usize,
    pub sides: [i128; 2],
    pub relation: Relation,
    pub holds: bool,
    pub is_check: bool,
    /// The inputs that had been taken, and the fuel that was left.
    pub inputs: usize,
    pub fuel: u64,
}

/// What the program has searched, or has compared as a string.
#[derive(Clone, PartialEq, Eq)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// The offset in an object of the caller's at which it was expected, if it was.
    pub offset: Option<usize>,
}

impl<'a> Machine<'a> {
    /// Probes the rest of the run, and counts its coverage afresh. `is_wanted` tells for each check whether the search wants it to fail.
    pub fn start_probe(&mut self, is_wanted: &'a [bool]) {
        (self.probe, self.is_wanted) = (Some(Probe::default()), is_wanted);
        (self.code, self.visits_to_compile) = (Default::default(), Some(VISITS_TO_COMPILE));
        self.visits.fill(0);
    }

    /// For each function that was entered, how often each block has run, up to a limit.
    pub fn coverage(&self) -> impl Iterator<Item = (FunctionId, &[u8])> {
        (0..).map(FunctionId).zip(&self.activities).filter_map(|(id, activity)| {
            let visits = &self.visits[activity.first_block? as usize..];
            Some((id, &visits[..self.program[id].graph.node_count()]))
        })
    }

    /// `check` is `None` for the test of a branch.
    #[inline]
    pub(super) fn probe_condition(&mut self, cond: &Cond, check: Option<CheckId>) {
        if self.probe.is_some() && check.is_none_or(|id| self.is_wanted[id.index()]) {
            cond.for_each_atom(&mut |atom| _ = self.note_comparison(atom, check.is_some()));
        }
    }

    fn note_comparison(&mut self, atom: &Cond, is_check: bool) -> Option<()> {
        let value = |expr: &Expr| match expr {
            Expr::Var(var) if matches!(self.program[*var].role, Role::Pointer { .. }) => None,
            _ => self.peek(expr),
        };
        let has_room = self.probe.as_ref()?.comparisons.len() < MAX_COMPARISONS;
        let (left, relation, right) = match atom {
            _ if !has_room || self.caller.is_none() && self.inputs == 0 => return None,
            Cond::Compare(relation, sides) => (value(&sides[0])?, *relation, value(&sides[1])?),
            Cond::Fits(ty, result) => match value(result)? {
                result if result.is_negative() => (result, Relation::Ge, ty.min()),
                result => (result, Relation::Le, ty.max()),
            },
            _ => return None,
        };
        let comparison = Comparison {
            site: std::ptr::from_ref(atom).addr(),
            sides: [left.to_i128()?, right.to_i128()?],
            relation,
            holds: relation.holds(&left, &right),
            is_check,
            inputs: self.inputs,
            fuel: self.fuel,
        };
        self.probe.as_mut()?.comparisons.push(comparison);
        Some(())
    }

    /// `other` is what the text at `place` is compared with.
    pub(super) fn probe_text(&mut self, place: Place, other: Option<Place>) {
        let Some(probe) = self.probe.as_mut().filter(|it| it.texts.len() < MAX_TEXTS) else {
            return;
        };
        let memory = &mut self.memory;
        if memory.is_lent(place.object) {
            return;
        }
        let offset = other.filter(|it| memory.is_lent(it.object)).map(|it| it.offset as usize);
        let bytes = (0..MAX_TEXT_BYTES).map_while(|at| memory.peek(Field::at(place.plus(at), 8)));
        let text = Text {
            bytes: bytes.map(|byte| byte as u8).take_while(|&byte| byte != 0).collect(),
            offset,
        };
        if !text.bytes.is_empty() && !probe.texts.contains(&text) {
            probe.texts.push(text);
        }
    }
}
