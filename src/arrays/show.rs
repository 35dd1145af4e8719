//! Writes invariants on cells in the user's names: in ACSL for C, and as annotations for IMP.

use impcheck_domains::{Cond, Expr, Var};
use rustc_hash::FxHashMap;

use super::guess::Guess;
use super::model::Model;
use super::terms::{Term, Terms, Time, normal, solve_for_position};
use crate::cfg::{Printer, Program, StatementId};
use crate::options::Language;

struct Writer<'a> {
    model: &'a Model,
    terms: &'a Terms,
    is_c: bool,
    /// A name that no variable has.
    k: String,
    names: FxHashMap<Var, String>,
}

/// Leaves out what only says that cells are unchanged, and a loop that is run from several places.
pub fn invariants(
    program: &Program,
    model: &Model,
    terms: &Terms,
    guesses: &[Vec<Guess>],
) -> Vec<(StatementId, String)> {
    let is_taken = |name: &str| {
        let mut names =
            model.variables.iter().map(|it| &it.name).chain(model.arrays.iter().map(|it| &it.name));
        names.any(|it| it.as_deref() == Some(name))
    };
    let k = std::iter::successors(Some("k".to_owned()), |name| Some(format!("{name}k")))
        .find(|name| !is_taken(name));
    let mut writer = Writer {
        model,
        terms,
        is_c: program.language == Language::C,
        k: k.unwrap_or_default(),
        names: FxHashMap::default(),
    };
    let mut shown = vec![];
    for (each, guesses) in model.loops.iter().zip(guesses) {
        let is_unique = |id: &StatementId| {
            model.blocks.iter().filter(|block| block.statement == Some(*id)).count() == 1
        };
        let Some(statement) = model.blocks[each.blocks.start].statement.filter(is_unique) else {
            continue;
        };
        let has_cell = |it: &&Guess| {
            terms
                .parts(&it.body)
                .iter()
                .any(|&part| matches!(terms.get(part), Some(Term::Cell(..) | Term::Sum { .. })))
        };
        let texts = guesses
            .iter()
            .filter(|it| !it.is_frame)
            .filter(has_cell)
            .filter_map(|it| writer.invariant(it));
        shown.extend(texts.map(|text| (statement, text)));
    }
    shown
}

impl Writer<'_> {
    fn invariant(&mut self, guess: &Guess) -> Option<String> {
        let body = self.cond(&guess.body)?;
        if guess.segment == Cond::Bool(true) {
            return Some(body);
        }
        let (segment, k) = (self.cond(&guess.segment)?, &self.k);
        Some(if self.is_c {
            format!("\\forall integer {k}; {segment} ==> {body}")
        } else {
            format!("forall {k}. {segment} -> {body}")
        })
    }

    fn cond(&mut self, cond: &Cond) -> Option<String> {
        let mut vars = vec![];
        cond.for_each_var(&mut |var| vars.push(var));
        vars.into_iter().try_for_each(|var| self.name(var).map(drop))?;
        Some(Printer(&|var| Some(&self.names[&var])).show(cond))
    }

    fn expr(&mut self, expr: &Expr) -> Option<String> {
        let mut vars = vec![];
        expr.for_each_var(&mut |var| vars.push(var));
        vars.into_iter().try_for_each(|var| self.name(var).map(drop))?;
        Some(Printer(&|var| Some(&self.names[&var])).show_expr(expr))
    }

    fn name(&mut self, var: Var) -> Option<String> {
        let is_c = self.is_c;
        let at_entry = |text: String| {
            if is_c { format!("\\at({text}, LoopEntry)") } else { format!("entry({text})") }
        };
        let name = match self.terms.get(var) {
            None => self.model.variables[var.index()].name.clone()?,
            Some(Term::Position) => self.k.clone(),
            Some(Term::Entry(var)) => at_entry(self.name(*var)?),
            Some(Term::Cell(array, index, Time::Now)) => self.cell(*array, index)?,
            Some(Term::Cell(array, index, Time::Entry)) => at_entry(self.cell(*array, index)?),
            Some(Term::Sum { end, .. }) if *end == 0.into() => "0".to_owned(),
            Some(Term::Sum { array, index, end }) => {
                let (cell, last, k) =
                    (self.cell(*array, index)?, self.expr(&normal(&(end.clone() - 1)))?, &self.k);
                if is_c {
                    format!("\\sum(0, {last}, \\lambda integer {k}; {cell})")
                } else {
                    format!("sum({k}, 0, {last}, {cell})")
                }
            }
            Some(Term::Unknown(..)) => return None,
        };
        self.names.insert(var, name.clone());
        Some(name)
    }

    fn cell(&mut self, array: usize, index: &Expr) -> Option<String> {
        let array = &self.model.arrays[array];
        let index = &normal(&index.substitute(&mut |var| {
            if Some(var) == array.base { 0.into() } else { var.into() }
        }));
        let element = if array.width == 1 {
            index.clone()
        } else {
            solve_for_position(&array.width.into(), &0.into(), index)
        };
        Some(format!("{}[{}]", array.name.as_ref()?, self.expr(&element)?))
    }
}
