//! Writes an IMP program and its proof as one Coq file.
//!
//! The program goes from its syntax tree into the syntax of `Imp.v`, and the invariants go with it
//! as hints. Coq computes the conditions and proves them itself, so it trusts neither the graph nor
//! the checker.

mod syntax;

use std::fmt::Write;

use impcheck_domains::{Cond, Int, Relation, Var};
use rustc_hash::FxHashMap;

use self::syntax::{Terms, all};
use super::verify::Proof;
use super::written::annotation;
use crate::cfg::{Mark, StatementId};
use crate::options::{Numbers, Unset};
use crate::source::Span;
use crate::syntax::imp::ast::{self, ExprKind, StatementKind};

const FOUNDATION: &str = include_str!("Imp.v");

/// Coq follows each path. With more than this many, what holds after a branch is summed up in a hint.
const MAX_PATHS: u64 = 200;
const MAX_INDENTATION: usize = 20;

/// What keeps a program from being stated in Coq.
#[derive(Debug, thiserror::Error)]
pub enum Unstatable {
    #[error("this predicate has no definition, so it cannot be stated in Coq")]
    Undefined(Span),
    #[error("an arbitrary number cannot be a predicate's argument in Coq; assign it first")]
    Choice(Span),
    #[error("the language that is stated in Coq has no procedures, arrays or quantifiers")]
    Construct(Span),
}

impl Unstatable {
    pub fn span(&self) -> Span {
        let (Unstatable::Undefined(span) | Unstatable::Choice(span) | Unstatable::Construct(span)) =
            self;
        *span
    }
}

/// Whether a program has so many paths that its proof needs hints after branches too.
pub fn needs_hints(tree: &ast::Program) -> bool {
    paths(&tree.body) > MAX_PATHS
}

/// `known` gives what an analysis has found to hold at a place.
pub fn emit(
    tree: &ast::Program,
    proof: &Proof<'_>,
    known: &dyn Fn(Mark) -> Option<Cond>,
) -> Result<String, Unstatable> {
    if let Some(span) = tree.beyond_while_language() {
        return Err(Unstatable::Construct(span));
    }
    let cfg = proof.program;
    let mut writer = Writer {
        tree,
        terms: Terms(tree),
        proof,
        known,
        statements: cfg.statement_ids().map(|id| (cfg[id].span, id)).collect(),
        summarizes: needs_hints(tree),
        is_defined: vec![false; tree.predicates.len()],
        definitions: String::new(),
    };
    for var in writer.variables() {
        _ = writeln!(
            writer.definitions,
            "Definition {} : nat := {}.",
            writer.terms.variable(var),
            var.0
        );
    }
    let program = writer.block(&tree.body, 1)?;
    Ok(format!(
        "{FOUNDATION}\n{}\nDefinition program : command :=\n  {program}.\n\n{}",
        writer.definitions,
        writer.theorem()
    ))
}

struct Writer<'a> {
    tree: &'a ast::Program,
    terms: Terms<'a>,
    proof: &'a Proof<'a>,
    known: &'a dyn Fn(Mark) -> Option<Cond>,
    statements: FxHashMap<Span, StatementId>,
    summarizes: bool,
    /// Whether each predicate is among the definitions.
    is_defined: Vec<bool>,
    definitions: String,
}

impl Writer<'_> {
    fn variables(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.tree.variable_count as u32).map(Var)
    }

    /// A run that may not read unset variables is the start of one in which they are arbitrary.
    fn theorem(&self) -> String {
        let (mut values, mut premises, nought) = (vec![], String::new(), Int::ZERO);
        for var in self.variables() {
            let value = format!("{}'", self.terms.variable(var));
            let range = self
                .tree
                .input_ranges
                .iter()
                .find(|(input, _)| *input == var)
                .map(|(_, range)| range);
            let zero = |applies: bool| applies.then_some(&nought);
            let start = zero(range.is_none() && self.tree.settings.unset == Unset::Zero);
            let low = range
                .and_then(|it| it.low())
                .max(start)
                .max(zero(self.tree.settings.numbers != Numbers::Int));
            premises.extend(low.map(|low| format!("  {low} <= {value} ->\n")));
            premises.extend(
                range
                    .and_then(|it| it.high())
                    .or(start)
                    .map(|high| format!("  {value} <= {high} ->\n")),
            );
            values.push(value);
        }
        let binder = if values.is_empty() {
            String::new()
        } else {
            format!(" forall {} : Z,", values.join(" "))
        };
        format!(
            "(** In every run, each annotation and assertion holds when it is reached, and no\n    \
             operation is an error. *)\n\
             Theorem annotations_hold :{binder}\n{premises}  ~ runs program [{}] Failed.\n\
             Proof. verify. Qed.\n\nPrint Assumptions annotations_hold.\n",
            values.join("; ")
        )
    }

    fn block(&mut self, block: &ast::Block, depth: usize) -> Result<String, Unstatable> {
        let mut commands = vec![];
        for (position, statement) in block.statements.iter().enumerate() {
            let command = self.command(statement, depth)?;
            let branches = self.summarizes && statement_paths(statement) > 1;
            let summary = branches.then(|| self.known_before(&block.statements[position + 1..]));
            commands.push(match summary.filter(|known| !known.is_empty()) {
                Some(known) => {
                    format!("Summary {}{}({command})", self.hint(&known), line(depth + 1))
                }
                None => command,
            });
        }
        Ok(sequence(commands, depth))
    }

    /// What the annotations that open `statements` say, and what the analysis knows there.
    fn known_before(&self, statements: &[ast::Statement]) -> Vec<Cond> {
        let mut known: Vec<_> =
            statements.iter().map_while(|it| annotation(self.tree, it)).collect();
        let next = statements
            .get(known.len())
            .and_then(|it| Some((&it.kind, *self.statements.get(&it.span)?)));
        if let Some((kind, id)) = next {
            let is_loop = matches!(kind, StatementKind::Loop(_));
            known.extend((self.known)(if is_loop { Mark::Enter(id) } else { Mark::Before(id) }));
        }
        known
    }

    /// The proof forgets the variables that are written, so a hint must say that they are naturals.
    fn hint(&self, known: &[Cond]) -> String {
        let naturals = self.variables().filter(|_| self.tree.settings.numbers != Numbers::Int);
        let known = Cond::all(
            naturals.map(|var| Cond::compare(var, Relation::Ge, 0)).chain(known.iter().cloned()),
        );
        all(known.conjuncts().iter().filter_map(|part| self.terms.hint(part)).collect())
    }

    fn command(&mut self, statement: &ast::Statement, depth: usize) -> Result<String, Unstatable> {
        let terms = self.terms;
        let assign = |name: &ast::Name, value: String| {
            format!("Assign {} {value}", terms.variable(name.var))
        };
        Ok(match &statement.kind {
            StatementKind::Skip | StatementKind::PrintAll => "Skip".to_owned(),
            StatementKind::Break => "Break".to_owned(),
            StatementKind::Continue => "Continue".to_owned(),
            StatementKind::Halt => "Halt".to_owned(),
            StatementKind::Assign(name, value) => assign(name, terms.number(value)?),
            StatementKind::Declare(all) => {
                let each = all.iter().map(|(name, value)| Ok(assign(name, terms.number(value)?)));
                sequence(each.collect::<Result<_, _>>()?, depth)
            }
            StatementKind::Havoc(names) => {
                sequence(names.iter().map(|it| assign(it, terms.any(None, None))).collect(), depth)
            }
            StatementKind::Print(values) => {
                let each =
                    values.iter().map(|value| Ok(format!("Output {}", terms.number(value)?)));
                sequence(each.collect::<Result<_, _>>()?, depth)
            }
            StatementKind::Assert(claim) | StatementKind::Annotation(claim) => {
                format!("Assert {}", self.test(claim)?)
            }
            StatementKind::Assume(claim) | StatementKind::Precondition(claim) => {
                format!("Assume {}", self.test(claim)?)
            }
            StatementKind::Call(..) | StatementKind::Return(_) | StatementKind::Store(..) => {
                return Err(Unstatable::Construct(statement.span));
            }
            StatementKind::Block(block) => self.block(block, depth)?,
            StatementKind::If(it) => {
                let (test, then) = (self.test(&it.condition)?, self.block(&it.then, depth + 1)?);
                let otherwise =
                    self.block(it.otherwise.as_ref().unwrap_or(&ast::Block::default()), depth + 1)?;
                format!("If {test}{0}({then}){0}({otherwise})", line(depth + 1))
            }
            StatementKind::Loop(it) => self.repetition(it, statement.span, depth)?,
        })
    }

    fn repetition(
        &mut self,
        it: &ast::Loop,
        span: Span,
        depth: usize,
    ) -> Result<String, Unstatable> {
        let hint = self.hint(self.proof.invariants.get(&span).map_or(&[], Vec::as_slice));
        let written =
            all(it.invariants.iter().map(|claim| self.test(claim)).collect::<Result<_, _>>()?);
        let (test, body, step) = (
            self.test(&it.condition)?,
            self.block(&it.body, depth + 1)?,
            self.block(&it.step, depth + 1)?,
        );
        let command =
            format!("While {hint}{0}{written}{0}{test}{0}({body}){0}({step})", line(depth + 1));
        Ok(if it.init.statements.is_empty() {
            command
        } else {
            sequence(vec![self.block(&it.init, depth)?, command], depth)
        })
    }

    /// Also defines the predicates that `expr` uses.
    fn test(&mut self, expr: &ast::Expr) -> Result<String, Unstatable> {
        self.define_predicates(expr)?;
        self.terms.test(expr)
    }

    fn define_predicates(&mut self, expr: &ast::Expr) -> Result<(), Unstatable> {
        if let ExprKind::Call(call) = &expr.kind
            && let Some(position) = call.predicate
            && !std::mem::replace(&mut self.is_defined[position], true)
        {
            let predicate = &self.tree.predicates[position];
            let body = self.test(&predicate.body)?;
            let parameters = predicate
                .parameters
                .iter()
                .map(|&it| format!(" ({} : number)", self.terms.variable(it)));
            let (name, parameters) =
                (self.terms.predicate(position), parameters.collect::<String>());
            _ = writeln!(self.definitions, "Definition {name}{parameters} : test :=\n  {body}.");
        }
        expr.operands().try_for_each(|operand| self.define_predicates(operand))
    }
}

fn line(depth: usize) -> String {
    format!("\n{}", "  ".repeat(depth.min(MAX_INDENTATION)))
}

fn sequence(commands: Vec<String>, depth: usize) -> String {
    if commands.is_empty() {
        "Skip".to_owned()
    } else {
        commands.join(&format!(" ;;{}", line(depth)))
    }
}

/// About how many ways lead through `block`, with each loop taken once.
fn paths(block: &ast::Block) -> u64 {
    block.statements.iter().map(statement_paths).fold(1, u64::saturating_mul)
}

fn statement_paths(statement: &ast::Statement) -> u64 {
    match &statement.kind {
        StatementKind::Block(block) => paths(block),
        StatementKind::If(it) => {
            paths(&it.then).saturating_add(it.otherwise.as_ref().map_or(1, paths))
        }
        StatementKind::Loop(it) => paths(&it.body),
        _ => 1,
    }
}
