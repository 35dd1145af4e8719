//! The values of variables, in words that compiled code can work on directly.

use impcheck_domains::{Int, Var};
use rustc_hash::FxHashMap;

/// In a word: there is no value.
pub const UNSET: i128 = i128::MIN;
/// In a word: the value does not fit, and lies in a table.
const LARGE: i128 = i128::MIN + 1;

/// The number in a word, if it holds one. Every number of up to 126 bits fits.
#[inline(always)]
pub fn number(word: i128) -> Option<i128> {
    ((word >> 64) as i64 != i64::MIN).then_some(word)
}

/// The word that holds `value`, if one can.
#[inline]
pub fn word(value: &Int) -> Option<i128> {
    number(value.to_i128()?)
}

pub struct Registers {
    /// One for each variable. After those come the constants and temporaries of compiled code.
    pub(super) words: Vec<i128>,
    large: FxHashMap<Var, Int>,
    /// The locals of the calls that an inner call of the same function has interrupted.
    saved: Vec<i128>,
    saved_large: Vec<Int>,
}

impl Registers {
    pub(super) fn new(variables: usize) -> Registers {
        let words = vec![UNSET; variables];
        Registers { words, large: FxHashMap::default(), saved: vec![], saved_large: vec![] }
    }

    /// The value of `var`, unless it is unset.
    #[inline]
    pub fn get(&self, var: Var) -> Option<Int> {
        let word = self.words[var.index()];
        match i64::try_from(word) {
            Ok(small) => Some(Int::new(small)),
            Err(_) if word == UNSET => None,
            Err(_) if word == LARGE => self.large.get(&var).cloned(),
            Err(_) => Some(word.into()),
        }
    }

    #[inline]
    pub(super) fn is_set(&self, var: Var) -> bool {
        self.words[var.index()] != UNSET
    }

    #[inline]
    pub(super) fn set(&mut self, var: Var, value: Int) {
        self.words[var.index()] = word(&value).unwrap_or_else(|| {
            self.large.insert(var, value);
            LARGE
        });
    }

    #[inline]
    pub(super) fn clear(&mut self, var: Var) {
        self.words[var.index()] = UNSET;
    }

    /// Puts the values of `locals` aside, and leaves them unset.
    #[inline]
    pub(super) fn save(&mut self, locals: &[Var]) {
        if !self.large.is_empty() {
            let large = locals.iter().filter(|var| self.words[var.index()] == LARGE);
            self.saved_large.extend(large.filter_map(|var| self.large.remove(var)));
        }
        let words = &mut self.words[..];
        self.saved
            .extend(locals.iter().map(|var| std::mem::replace(&mut words[var.index()], UNSET)));
    }

    /// Undoes the last [`Self::save`], which was of the same `locals`.
    #[inline]
    pub(super) fn restore(&mut self, locals: &[Var]) {
        let (start, words) = (self.saved.len() - locals.len(), &mut self.words[..]);
        for (var, word) in locals.iter().zip(&self.saved[start..]) {
            words[var.index()] = *word;
        }
        self.saved.truncate(start);
        if !self.saved_large.is_empty() {
            for &var in locals.iter().rev().filter(|var| words[var.index()] == LARGE) {
                self.large.extend(self.saved_large.pop().map(|value| (var, value)));
            }
        }
    }

    pub(super) fn saved(&self) -> &[i128] {
        &self.saved
    }
}
