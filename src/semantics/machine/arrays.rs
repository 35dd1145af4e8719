//! The cells of an [array of integers](crate::cfg::Array), which any integer can index.

use impcheck_domains::Int;
use rustc_hash::FxHashMap;

use super::registers::{UNSET, number, word};
use super::{Limit, Machine, Stop};
use crate::cfg::ArrayAccess;

pub const MAX_CELLS: usize = 1 << 24;

#[derive(Default)]
pub struct Cells {
    /// The cells from 0 on, as words. One that is unset here may be among the `others`.
    first: Vec<i128>,
    others: FxHashMap<Int, Int>,
    is_zeroed: bool,
    /// How often a write has missed `first`, which may grow in proportion.
    misses: usize,
}

impl Cells {
    #[inline]
    pub fn quick_get(&self, index: i64) -> Option<i128> {
        let written = self.first.get(index as usize).copied().and_then(number);
        written.or_else(|| (self.is_zeroed && self.others.is_empty()).then_some(0))
    }

    #[inline]
    pub fn quick_set(&mut self, index: i64, word: i128) -> Option<()> {
        self.first.get_mut(index as usize).map(|cell| *cell = word)
    }

    /// The cells that have been written or have taken an input, with their indices.
    pub fn set_cells(&self) -> impl Iterator<Item = (Int, Int)> {
        let quick = |index: &Int| number(*self.first.get(usize::try_from(index.to_i64()?).ok()?)?);
        let first = self
            .first
            .iter()
            .enumerate()
            .filter_map(|(index, &word)| Some((index.into(), number(word)?.into())));
        let others = self.others.iter().filter(move |(index, _)| quick(index).is_none());
        first.chain(others.map(|(index, value)| (index.clone(), value.clone())))
    }

    fn get(&self, index: &Int) -> Option<Int> {
        let quick = index.to_i64().and_then(|index| self.quick_get(index)).map(Int::from);
        quick.or_else(|| self.others.get(index).cloned()).or(self.is_zeroed.then_some(Int::ZERO))
    }

    fn set(&mut self, index: Int, value: Int) {
        let position = index.to_i64().and_then(|index| usize::try_from(index).ok());
        if let Some(position) = position.filter(|&position| position >= self.first.len()) {
            self.misses += 1;
            if position < (256 + 32 * self.misses).min(MAX_CELLS) {
                self.first.resize(position + 16, UNSET);
            }
        }
        let word = word(&value);
        let cell = position.and_then(|position| self.first.get_mut(position));
        if cell.map(|cell| *cell = word.unwrap_or(UNSET)).and(word).is_none() {
            self.others.insert(index, value);
        }
    }
}

impl Machine<'_> {
    pub(super) fn access_array(&mut self, access: &ArrayAccess) -> Result<(), Stop> {
        match access {
            ArrayAccess::Create { array, zeroed } => {
                self.arrays[array.index()] = Cells { is_zeroed: *zeroed, ..Cells::default() };
            }
            ArrayAccess::Load { target, array, index } => {
                let index = self.evaluate(index)?;
                let value = match self.arrays[array.index()].get(&index) {
                    Some(value) => value,
                    None => {
                        let value = self.choose(*target, &self.program[*array].range)?;
                        self.arrays[array.index()].set(index, value.clone());
                        value
                    }
                };
                self.registers.set(*target, value);
            }
            ArrayAccess::Store { array, index, value } => {
                let (index, value) = (self.evaluate(index)?, self.evaluate(value)?);
                let cells = &mut self.arrays[array.index()];
                cells.set(index, value);
                if cells.others.len() > MAX_CELLS {
                    return Err(self.exceed(Limit::Memory));
                }
            }
        }
        Ok(())
    }
}
