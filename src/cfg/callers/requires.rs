//! Reads the `requires` clauses of ACSL contracts, as far as they describe a call's arguments.
//!
//! A clause is a conjunction of `\valid(p)`, `\valid(p + (0 .. n-1))` and their `\valid_read` forms,
//! `valid_string(p)`, `\separated(…)`, `p != \null`, and chains of comparisons on integers.

use impcheck_domains::{Expr, Int, Var};
use rustc_hash::FxHashMap;

use super::{Entry, Extent, Reference};
use crate::cfg::acsl::{self, MAX_CLAUSE_TOKENS, Tokens, positions, unbracketed};
use crate::source::{Source, Span};

/// The tokens of each clause, by the name of its function.
pub struct Contracts<'a>(FxHashMap<&'a str, Vec<Vec<&'a str>>>);

impl<'a> Contracts<'a> {
    pub fn new(source: &'a Source, comments: &[Span]) -> Contracts<'a> {
        let mut clauses = FxHashMap::<_, Vec<_>>::default();
        for &span in comments {
            let Some((own, after)) = acsl::comment(source, span) else { continue };
            let Some(name) = acsl::function_at(after) else { continue };
            let required = own.iter().filter_map(|it| it.strip_prefix(&["requires"]));
            clauses.entry(name).or_default().extend(required.map(<[_]>::to_vec));
        }
        Contracts(clauses)
    }

    pub fn apply(&self, entry: &mut Entry) {
        for clause in self.0.get(&*entry.name).into_iter().flatten() {
            let clause = if let [_, ":", rest @ ..] = &clause[..] { rest } else { clause };
            entry.requires_more |=
                clause.len() > MAX_CLAUSE_TOKENS || require(entry, clause).is_none();
        }
    }
}

/// Gives `None` if any part is not understood. The other parts still count.
fn require(entry: &mut Entry, tokens: Tokens<'_>) -> Option<()> {
    let tokens = unbracketed(tokens);
    if !positions(tokens, &["||", "==>", "<==>", "?"]).is_empty() {
        return None;
    }
    if let Some(&at) = positions(tokens, &["&&"]).first() {
        return require(entry, &tokens[..at]).and(require(entry, &tokens[at + 1..]));
    }
    match tokens {
        [r"\valid" | r"\valid_read", "(", range @ .., ")"] => {
            let extent = extent(entry, range.get(1..)?)?;
            state(reference(entry, range[0])?, extent);
        }
        ["valid_string" | "valid_read_string", "(", name, ")"] => {
            state(reference(entry, name)?, Extent::String);
        }
        [r"\separated", "(", list @ .., ")"] => {
            let starts = positions(list, &[","]).into_iter().map(|at| at + 1).chain([0]);
            for start in starts {
                reference(entry, list.get(start)?)?.is_separate = true;
            }
        }
        [name, "!=", r"\null" | "NULL"] => reference(entry, name)?.may_be_null = false,
        _ => {
            let cond = acsl::formula(tokens, &|name, _| parameter(entry, name))?;
            entry.requires.push(cond);
        }
    }
    Some(())
}

fn state(reference: &mut Reference, extent: Extent) {
    (reference.extent, reference.is_stated, reference.may_be_null) = (extent, true, false);
}

fn reference<'a>(entry: &'a mut Entry, name: &str) -> Option<&'a mut Reference> {
    entry.parameters.iter_mut().find(|it| it.name == name)?.reference_mut()
}

/// Of what follows the pointer in `\valid(…)`.
fn extent(entry: &Entry, tokens: Tokens<'_>) -> Option<Extent> {
    let last = match tokens {
        [] => return Some(Extent::Fixed(1)),
        ["+", "(", "0", "..", last @ .., ")"] => unbracketed(last),
        _ => return None,
    };
    if let [count, "-", "1"] = last
        && let Some(Expr::Var(count)) = number(entry, &[count])
    {
        return Some(Extent::Counted(count.index()));
    }
    let (last, mut is_constant) = (number(entry, last)?, true);
    last.for_each_var(&mut |_| is_constant = false);
    let last = last.eval(&mut |_| Int::ZERO).filter(|_| is_constant)?.to_i64()?;
    Some(Extent::Fixed(u64::try_from(last).ok()? + 1))
}

/// The integer parameter with this name, by its position.
fn parameter(entry: &Entry, name: &str) -> Option<Var> {
    let position = entry.parameters.iter().position(|it| it.name == name)?;
    entry.parameters[position].integer().map(|_| Var(position as u32))
}

fn number(entry: &Entry, tokens: Tokens<'_>) -> Option<Expr> {
    acsl::number(tokens, &|name, _| parameter(entry, name))
}
