//! Beta-reduction, `(λx.t) s → t⟦s/x⟧`, under each strategy.

use std::collections::HashMap;

use super::MAX_SIZE;
use super::term::{Form, Term};

/// The most parts in all the terms that full beta-reduction remembers.
const MAX_REMEMBERED: usize = 100 * MAX_SIZE;

/// Which redex may be reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// Any redex: every way is followed
    #[value(alias = "full")]
    FullBeta,
    /// The leftmost, outermost redex
    #[value(alias = "normal")]
    NormalOrder,
    /// The leftmost, outermost redex that is not inside an abstraction
    #[value(alias = "cbn")]
    CallByName,
    /// The leftmost redex that is not inside an abstraction, and whose argument is one
    #[value(alias = "cbv")]
    CallByValue,
}

/// One reduction. Terms are numbered in the order in which they are met, from 0.
pub struct Step<'a> {
    pub from: usize,
    pub to: usize,
    pub term: &'a Term,
}

/// What reducing a term showed.
#[derive(Debug)]
pub enum Conclusion {
    /// The strategy allows no step from this term.
    Result(Term),
    /// Every term that can be reached was met, and each has a redex.
    NoNormalForm,
    OutOfFuel,
    TooLarge,
}

/// Reduces `term` by at most `fuel` steps, and shows each to `observe`.
pub fn reduce(term: &Term, strategy: Strategy, fuel: u64, observe: impl FnMut(Step)) -> Conclusion {
    match strategy {
        Strategy::FullBeta => follow_all(term, fuel, observe),
        _ => follow_one(term.clone(), strategy, fuel, observe),
    }
}

fn follow_one(
    mut term: Term,
    strategy: Strategy,
    fuel: u64,
    mut observe: impl FnMut(Step),
) -> Conclusion {
    let mut from = 0;
    while let Some(next) = successor(&term, strategy, &mut 0) {
        if from as u64 == fuel {
            return Conclusion::OutOfFuel;
        } else if next.is_too_large() {
            return Conclusion::TooLarge;
        }
        observe(Step { from, to: from + 1, term: &next });
        (term, from) = (next, from + 1);
    }
    Conclusion::Result(term)
}

/// Searches breadth first, up to alpha-equivalence. There is at most one normal form (Church and
/// Rosser), so one that was met is the result even if the search is cut short.
fn follow_all(start: &Term, fuel: u64, observe: impl FnMut(Step)) -> Conclusion {
    let mut terms = vec![start.clone()];
    let otherwise = search(&mut terms, fuel, observe);
    terms.into_iter().find(Term::is_normal).map_or(otherwise, Conclusion::Result)
}

fn search(terms: &mut Vec<Term>, mut fuel: u64, mut observe: impl FnMut(Step)) -> Conclusion {
    let mut numbers = HashMap::from([(terms[0].nameless(), 0)]);
    let (mut from, mut remembered) = (0, 0);
    while let Some(term) = terms.get(from).cloned() {
        for next in (0..).map_while(|mut skip| successor(&term, Strategy::FullBeta, &mut skip)) {
            if fuel == 0 {
                return Conclusion::OutOfFuel;
            } else if next.is_too_large() || remembered > MAX_REMEMBERED {
                return Conclusion::TooLarge;
            }
            fuel -= 1;
            let to = *numbers.entry(next.nameless()).or_insert_with(|| {
                remembered += next.size();
                terms.push(next);
                terms.len() - 1
            });
            observe(Step { from, to, term: &terms[to] });
        }
        from += 1;
    }
    Conclusion::NoNormalForm
}

/// Reduces the leftmost, outermost redex that `strategy` allows, after passing over `skip` of them.
fn successor(term: &Term, strategy: Strategy, skip: &mut usize) -> Option<Term> {
    let enters_abstractions = matches!(strategy, Strategy::FullBeta | Strategy::NormalOrder);
    match term.form() {
        _ if term.is_normal() => None,
        Form::Abstraction(parameter, body) if enters_abstractions => {
            Some(Term::abstraction(parameter.clone(), successor(body, strategy, skip)?))
        }
        Form::Variable(_) | Form::Abstraction(..) => None,
        Form::Application(function, argument) => {
            if let Form::Abstraction(parameter, body) = function.form()
                && (strategy != Strategy::CallByValue || argument.is_abstraction())
            {
                if *skip == 0 {
                    return Some(body.substitute(parameter, argument));
                }
                *skip -= 1;
            }
            Some(match successor(function, strategy, skip) {
                Some(function) => Term::application(function, argument.clone()),
                None => Term::application(function.clone(), successor(argument, strategy, skip)?),
            })
        }
    }
}
