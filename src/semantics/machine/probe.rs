//! What a run tells a search about the way to other runs: the operands of its comparisons.

use impcheck_domains::{Cond, Expr, Int};

use super::Machine;
use crate::cfg::{CheckId, FunctionId, Role};
use crate::semantics::memory::{Field, Place};

const MAX_OPERANDS: usize = 192;
const MAX_TEXTS: usize = 16;
const MAX_TEXT_BYTES: u64 = 24;
/// A run that is probed compiles later, since compiled code reports nothing.
const VISITS_TO_COMPILE: u8 = 40;

#[derive(Default)]
pub struct Probe {
    /// The sides of the first and the last comparisons in tests and in wanted checks.
    pub operands: Vec<[i128; 2]>,
    /// For a wanted check and one of its comparisons: roughly how far it was from failing.
    pub margins: Vec<(CheckId, u8, u8)>,
    pub texts: Vec<Text>,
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
            self.note_comparisons(cond, check);
        }
    }

    fn note_comparisons(&mut self, cond: &Cond, check: Option<CheckId>) {
        let mut probe = self.probe.take().unwrap_or_default();
        if probe.operands.len() >= MAX_OPERANDS {
            probe.operands.drain(MAX_OPERANDS / 4..3 * MAX_OPERANDS / 4);
        }
        let mut position = 0_u8;
        cond.for_each_atom(&mut |atom| {
            position = position.wrapping_add(1);
            let Some((sides @ [a, b], margin)) = self.sides(atom) else { return };
            if a != b && !probe.operands.iter().rev().take(32).any(|it| *it == sides) {
                probe.operands.push(sides);
            }
            probe.margins.extend(check.map(|id| (id, position, margin)));
        });
        self.probe = Some(probe);
    }

    /// The margin of a comparison grows as the logarithm of a large distance.
    fn sides(&self, atom: &Cond) -> Option<([i128; 2], u8)> {
        let value = |expr: &Expr| match expr {
            Expr::Var(var) if matches!(self.program[*var].role, Role::Pointer { .. }) => None,
            _ => self.peek(expr).as_ref().and_then(Int::to_i128),
        };
        match atom {
            Cond::Compare(_, sides) => {
                let (a, b) = (value(&sides[0])?, value(&sides[1])?);
                let distance = a.abs_diff(b);
                Some((
                    [a, b],
                    if distance < 32 { distance as u8 } else { 27 + distance.ilog2() as u8 },
                ))
            }
            Cond::Fits(ty, result) => {
                let result = value(result)?;
                let limit = if result < 0 { ty.min() } else { ty.max() };
                let bits = 128 - result.unsigned_abs().leading_zeros() as u8;
                Some(([result, limit.to_i128()?], ty.bits.saturating_sub(bits)))
            }
            _ => None,
        }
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
