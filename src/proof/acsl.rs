//! What the ACSL comments of a C program say about its loops and functions.

use std::cell::LazyCell;

use impcheck_domains::{Cond, Var};
use rustc_hash::FxHashMap;

use super::outline::Place;
use super::written::{Annotations, Contract, WrittenVariant};
use crate::cfg::acsl::{self, MAX_CLAUSE_TOKENS, Names, Tokens};
use crate::cfg::{FunctionId, Mark, Program, Role, Scopes, StatementKind};
use crate::source::{Source, Span};

/// The variable for `\old(x)` has this number plus that of `x`.
const FIRST_SHADOW: u32 = 1 << 31;

/// One clause, without its keywords and its name.
struct Clause<'a> {
    keyword: &'a str,
    span: Span,
    body: Tokens<'a>,
}

impl Annotations {
    /// Reads `requires`, `ensures` and `decreases` before the definition of a function, and
    /// `loop invariant` and `loop variant` before a loop.
    pub fn of_c(program: &Program, source: &Source, comments: &[Span]) -> Annotations {
        let scopes = LazyCell::new(|| Scopes::new(program));
        let loops = program.statement_ids().filter(|&id| program[id].kind == StatementKind::Loop);
        let loops: FxHashMap<_, _> = loops.map(|id| (program[id].span.start, id)).collect();
        let functions = (0..).map(FunctionId).zip(&program.functions);
        let functions: FxHashMap<_, _> =
            functions.filter_map(|(id, it)| Some((it.name_span?.start, id))).collect();
        let first_statements: FxHashMap<_, _> =
            program.statement_ids().rev().map(|id| (program[id].function, id)).collect();

        let mut annotations = Annotations::default();
        for &comment in comments {
            let Some((clauses, code)) = acsl::comment(source, comment) else { continue };
            let start_of = |part: &str| {
                comment.start + (part.as_ptr().addr() - source.text(comment).as_ptr().addr()) as u32
            };
            let function = acsl::function_at(code).and_then(|name| functions.get(&start_of(name)));
            for clause in clauses.iter().filter_map(|it| Clause::new(it, start_of)) {
                let is_read = match (loops.get(&start_of(code)), function) {
                    _ if clause.body.len() > MAX_CLAUSE_TOKENS => None,
                    // The head of a `do` loop is that of its first statement.
                    (Some(_), _) if clause.keyword == "invariant" && code.starts_with("do") => None,
                    (Some(&id), _) => {
                        let visible = scopes.visible(Mark::Before(id));
                        let names = |name: &str, is_old: bool| {
                            named(program, &visible, name).filter(|_| !is_old)
                        };
                        annotations.add_to_loop(program[id].span, &clause, &names)
                    }
                    (None, Some(&id)) => {
                        let mut visible = first_statements
                            .get(&id)
                            .map_or(vec![], |&it| scopes.visible(Mark::Before(it)));
                        visible.retain(|&var| !program[id].owns(var));
                        visible.splice(..0, program[id].parameters.iter().copied());
                        annotations.add_to_function(program, id, &clause, &visible)
                    }
                    (None, None) => None,
                };
                annotations.passed_over.extend(is_read.is_none().then_some(clause.span));
            }
        }
        annotations
    }

    fn add_to_loop(&mut self, owner: Span, clause: &Clause<'_>, names: Names<'_>) -> Option<()> {
        match clause.keyword {
            "invariant" => {
                self.invariants.push((owner, clause.span, acsl::formula(clause.body, names)?))
            }
            "variant" => self.variants.push(clause.variant(owner, names)?),
            _ => return None,
        }
        Some(())
    }

    fn add_to_function(
        &mut self,
        program: &Program,
        id: FunctionId,
        clause: &Clause<'_>,
        visible: &[Var],
    ) -> Option<()> {
        let function = &program[id];
        let at_entry = |name: &str, _: bool| named(program, visible, name);
        // In a postcondition, a parameter stands for its argument.
        let at_return = |name: &str, is_old: bool| match &function.results[..] {
            &[result] if name == r"\result" && !is_old => {
                matches!(program[result].role, Role::Integer).then_some(result)
            }
            _ => at_entry(name, is_old).map(|var| {
                if is_old || function.owns(var) { Var(FIRST_SHADOW + var.0) } else { var }
            }),
        };
        let (place, cond) = match clause.keyword {
            "requires" => (Place::Pre, acsl::formula(clause.body, &at_entry)?),
            "ensures" => (Place::Post, acsl::formula(clause.body, &at_return)?),
            "decreases" => {
                self.variants.push(clause.variant(function.name_span?, &at_entry)?);
                return Some(());
            }
            _ => return None,
        };
        if self.contracts.last().is_none_or(|it| it.function != id) {
            self.contracts.push(Contract { function: id, shadows: vec![], clauses: vec![] });
        }
        self.contracts.last_mut()?.add(place, clause.span, cond);
        Some(())
    }
}

impl Contract {
    fn add(&mut self, place: Place, span: Span, cond: Cond) {
        cond.for_each_var(&mut |var| {
            let pair = var.0.checked_sub(FIRST_SHADOW).map(|original| (var, Var(original)));
            let new = pair.filter(|it| !self.shadows.contains(it));
            self.shadows.extend(new);
        });
        self.clauses.push((place, span, cond));
    }
}

impl<'a> Clause<'a> {
    /// Gives nothing for another kind of clause.
    fn new(tokens: Tokens<'a>, start_of: impl Fn(&str) -> u32) -> Option<Clause<'a>> {
        let (keyword, body) = match tokens {
            ["loop", keyword @ ("invariant" | "variant"), body @ ..]
            | [keyword @ ("requires" | "ensures" | "decreases"), body @ ..] => (*keyword, body),
            _ => return None,
        };
        let body = if let [_, ":", rest @ ..] = body { rest } else { body };
        let (first, last) = (body.first()?, body.last()?);
        Some(Clause {
            keyword,
            span: Span { start: start_of(first), end: start_of(last) + last.len() as u32 },
            body,
        })
    }

    fn variant(&self, owner: Span, names: Names<'_>) -> Option<WrittenVariant> {
        let commas = acsl::positions(self.body, &[","]);
        let starts = std::iter::once(0).chain(commas.iter().map(|at| at + 1));
        let parts = starts.zip(commas.iter().copied().chain([self.body.len()]));
        let tuple = parts
            .map(|(start, end)| acsl::number(&self.body[start..end], names))
            .collect::<Option<_>>()?;
        Some(WrittenVariant { owner, span: self.span, tuple })
    }
}

/// The first of `vars` with this name, if it holds an integer.
fn named(program: &Program, vars: &[Var], name: &str) -> Option<Var> {
    let var = vars.iter().copied().find(|&var| program[var].name.as_deref() == Some(name))?;
    matches!(program[var].role, Role::Integer).then_some(var)
}
