//! Writes conditions for people.
//!
//! A short value or path is written out where it is used, which gives the textbook's substitutions.
//! A long one gets a name, which keeps the whole linear in the program.

use impcheck_domains::{Cond, Expr, Var};
use rustc_hash::FxHashMap;

use super::logic::{Implication, Path, Step, Symbol};
use super::verify::Proof;
use crate::cfg::Printer;

/// The most characters of a value and of a path that are written out at each use.
const MAX_VALUE_LENGTH: usize = 24;
const MAX_PATH_LENGTH: usize = 100;

/// The conditions of a [`Proof`] as text.
pub struct Formulas {
    /// The names that the conditions use, each defined by those before it.
    pub definitions: Vec<String>,
    /// One for each condition.
    pub conditions: Vec<String>,
}

#[derive(Default)]
struct Writer {
    names: FxHashMap<Symbol, String>,
    /// How many symbols have been named after each variable.
    uses: FxHashMap<String, usize>,
    values: FxHashMap<Symbol, Expr>,
    /// The conjuncts of each path.
    paths: FxHashMap<Path, Vec<String>>,
    definitions: Vec<String>,
}

impl Proof<'_> {
    pub fn formulas(&self) -> Formulas {
        let mut writer = Writer::default();
        let claims = self.conditions.iter().flat_map(|it| &it.claims);
        for position in self.logic.cone(claims, usize::MAX).steps {
            let name = self
                .logic
                .variable(Var(position))
                .map_or(Some("case"), |var| self.program.name(var));
            writer.add(position, self.logic.step(position), name.unwrap_or("temporary"));
        }
        let conditions = self.conditions.iter().map(|it| writer.claims(&it.claims)).collect();
        Formulas { conditions, definitions: writer.definitions }
    }
}

impl Writer {
    fn add(&mut self, position: u32, step: &Step, variable: &str) {
        let (symbol, path) = (Var(position), Path(position));
        match step {
            Step::Free(range) => {
                let name = self.name(symbol, variable);
                if range.low().is_some() || range.high().is_some() {
                    self.definitions.push(format!("{name} in {range}"));
                }
            }
            Step::Define { value, .. } => {
                let value = value.substitute(&mut |it| self.value(it));
                let text = self.expr(&value);
                if text.len() <= MAX_VALUE_LENGTH {
                    self.values.insert(symbol, value);
                } else {
                    self.define(symbol, variable, &text);
                }
            }
            Step::Choose { selector, values, .. } => {
                let [selector, a, b] =
                    [*selector, values[0], values[1]].map(|it| self.expr(&self.value(it)));
                self.define(symbol, variable, &format!("if {selector} == 0 then {a} else {b}"));
            }
            Step::Start => self.extend(path, path, vec![]),
            Step::Opaque { before } => self.extend(path, *before, vec!["(undefined)".to_owned()]),
            Step::Assume { before, fact } => {
                let facts = fact.conjuncts().iter().map(|part| match part {
                    Cond::Any(_) => format!("({})", self.cond(part)),
                    _ => self.cond(part),
                });
                self.extend(path, *before, facts.collect());
            }
            Step::Join { selector, arms, .. } => {
                let ([a, b], selector) = (arms.map(|it| self.path(it)), &self.names[selector]);
                self.extend(
                    path,
                    Path::START,
                    vec![format!("(if {selector} == 0 then {a} else {b})")],
                );
            }
        }
    }

    /// The first symbol of a variable has its name, and later ones have a number too.
    fn name(&mut self, symbol: Symbol, variable: &str) -> String {
        let uses = self.uses.entry(variable.to_owned()).or_default();
        *uses += 1;
        let name = if *uses == 1 { variable.to_owned() } else { format!("{variable}#{uses}") };
        self.names.insert(symbol, name.clone());
        name
    }

    fn define(&mut self, symbol: Symbol, variable: &str, text: &str) -> String {
        let name = self.name(symbol, variable);
        self.definitions.push(format!("{name} := {text}"));
        name
    }

    fn extend(&mut self, path: Path, before: Path, mut facts: Vec<String>) {
        let mut conjuncts = self.paths.get(&before).cloned().unwrap_or_default();
        facts.retain(|fact| !conjuncts.contains(fact));
        conjuncts.append(&mut facts);
        let text = conjuncts.join(" && ");
        if text.len() > MAX_PATH_LENGTH {
            conjuncts = vec![self.define(Var(path.0), "path", &text)];
        }
        self.paths.insert(path, conjuncts);
    }

    fn claims(&self, claims: &[Implication]) -> String {
        let one = |it: &Implication| format!("{} ==> {}", self.path(it.path), self.cond(&it.goal));
        match claims {
            [] => "true".to_owned(),
            [only] => one(only),
            _ => claims.iter().map(|it| format!("({})", one(it))).collect::<Vec<_>>().join(" && "),
        }
    }

    fn path(&self, path: Path) -> String {
        let conjuncts = &self.paths[&path];
        if conjuncts.is_empty() { "true".to_owned() } else { conjuncts.join(" && ") }
    }

    fn value(&self, symbol: Symbol) -> Expr {
        self.values.get(&symbol).cloned().unwrap_or(symbol.into())
    }

    fn expr(&self, expr: &Expr) -> String {
        Printer(&|it| self.names.get(&it).map(String::as_str)).show_expr(expr)
    }

    fn cond(&self, cond: &Cond) -> String {
        Printer(&|it| self.names.get(&it).map(String::as_str))
            .show(&cond.substitute(&mut |it| self.value(it)))
    }
}
