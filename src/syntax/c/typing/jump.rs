//! Labels, the cases of a `switch`, and the jumps to them.

use std::collections::BTreeMap;

use impcheck_domains::Int;
use rustc_hash::FxHashMap;

use super::function::Frame;
use super::scope::{Binding, Space};
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, Name};
use crate::syntax::c::names::Symbol;
use crate::syntax::c::typed::{Base, ExprId, IntegerId, LabelId, StatementKind, Type, push};

/// Where the statement that is being read can jump.
#[derive(Default)]
pub struct Jumps {
    /// The labels of the whole function. Those of `__label__` are in the scopes.
    pub named: FxHashMap<Symbol, LabelId>,
    labels: Vec<Label>,
    /// How many loops enclose the statement.
    pub loops: usize,
    switches: Vec<Switch>,
    /// The innermost barrier round the statement, as a position in `barriers`.
    pub barrier: Option<usize>,
    barriers: Vec<Barrier>,
    /// Each with the barrier round it.
    gotos: Vec<(LabelId, Span, Option<usize>)>,
}

/// A stretch of a function that no jump may enter.
struct Barrier {
    what: &'static str,
    outer: Option<usize>,
}

struct Label {
    /// Its first use.
    used_as: Option<Name>,
    is_defined: bool,
    is_address_taken: bool,
    barrier: Option<usize>,
}

struct Switch {
    ty: Type,
    /// The last value of each case, by its first.
    cases: BTreeMap<Int, Int>,
    has_default: bool,
    barrier: Option<usize>,
}

impl Jumps {
    fn add_label(&mut self) -> LabelId {
        let label =
            Label { used_as: None, is_defined: false, is_address_taken: false, barrier: None };
        LabelId(push(&mut self.labels, label))
    }

    /// Fails if a jump from within the barrier `from` to a place within `to` enters one.
    fn check(&self, from: Option<usize>, to: Option<usize>, span: Span) -> Result<()> {
        let mut round_source = std::iter::successors(from, |&at| self.barriers[at].outer);
        match to.filter(|&to| !round_source.any(|at| at == to)) {
            Some(at) => Err(error(span, format!("this jumps into {}", self.barriers[at].what))),
            None => Ok(()),
        }
    }
}

impl Typer<'_> {
    /// Whether a declaration here might be passed by a jump, and so not run.
    pub(super) fn may_jump_past_declarations(&self) -> bool {
        self.frame.as_ref().is_some_and(|it| it.has_labels || !it.jumps.switches.is_empty())
    }

    /// Lets no jump enter the rest of the innermost scope, which is `what`.
    pub(super) fn raise_barrier(&mut self, what: &'static str) {
        if let Some(Frame { jumps, .. }) = &mut self.frame {
            let outer = jumps.barrier.replace(jumps.barriers.len());
            jumps.barriers.push(Barrier { what, outer });
        }
    }

    pub(super) fn goto(&mut self, name: Name) -> LabelId {
        let (label, jumps) = (self.use_label(name), &mut self.frame().jumps);
        jumps.gotos.push((label, name.span, jumps.barrier));
        label
    }

    pub(super) fn declare_local_label(&mut self, name: Name) {
        let label = self.frame().jumps.add_label();
        self.scopes.bind(Space::Label, name.symbol, Binding::Label(label));
    }

    fn label(&mut self, name: Symbol) -> (LabelId, &mut Label) {
        let local = self.scopes.find(Space::Label, name);
        let jumps = &mut self.frame().jumps;
        let id = match (local, jumps.named.get(&name)) {
            (Some(Binding::Label(id)), _) | (_, Some(&id)) => id,
            _ => {
                let id = jumps.add_label();
                jumps.named.insert(name, id);
                id
            }
        };
        (id, &mut jumps.labels[id.0 as usize])
    }

    fn use_label(&mut self, name: Name) -> LabelId {
        let (id, label) = self.label(name.symbol);
        label.used_as.get_or_insert(name);
        id
    }

    pub(super) fn define_label(&mut self, name: Name) -> Result<LabelId> {
        let barrier = self.frame().jumps.barrier;
        let (id, label) = self.label(name.symbol);
        label.barrier = barrier;
        match std::mem::replace(&mut label.is_defined, true) {
            true => Err(error(
                name.span,
                format!("the label `{}` is defined twice", &self.names[name.symbol]),
            )),
            false => Ok(id),
        }
    }

    /// gcc's `&&label`.
    pub(super) fn label_address(&mut self, name: Name, span: Span) -> Result<ExprId> {
        if self.frame.is_none() {
            return Err(error(span, "there are no labels outside a function"));
        }
        self.label(name.symbol).1.is_address_taken = true;
        let (label, pointer) = (self.use_label(name), self.program.types.pointer_to(Type::VOID));
        Ok(self.address(Base::Label(label), 0, pointer, span))
    }

    /// Gives the number of a function's labels, and those whose address is taken.
    pub(super) fn finish_labels(&mut self, jumps: Jumps) -> (u32, Vec<LabelId>) {
        for name in jumps.labels.iter().filter(|it| !it.is_defined).filter_map(|it| it.used_as) {
            self.report(*error(
                name.span,
                format!("there is no label `{}`", &self.names[name.symbol]),
            ));
        }
        for &(label, span, from) in &jumps.gotos {
            self.attempt(|_| jumps.check(from, jumps.labels[label.0 as usize].barrier, span));
        }
        let targets = (0..).zip(&jumps.labels).filter(|(_, label)| label.is_address_taken);
        (jumps.labels.len() as u32, targets.map(|(id, _)| LabelId(id)).collect())
    }

    pub(super) fn switch(&mut self, subject: ast::ExprId, body: &ast::Statement) -> StatementKind {
        let subject = self.checked(subject, Typer::integer_value);
        let (ty, barrier) = (self.type_of(subject), self.frame().jumps.barrier);
        let switch = Switch { ty, cases: BTreeMap::new(), has_default: false, barrier };
        self.frame().jumps.switches.push(switch);
        let body = self.substatement(body);
        self.frame().jumps.switches.pop();
        StatementKind::Switch(subject, Box::new(body))
    }

    fn innermost_switch(&mut self, span: Span) -> Result<&mut Switch> {
        let jumps = &mut self.frame().jumps;
        jumps.switches.last().map_or(Ok(()), |it| jumps.check(it.barrier, jumps.barrier, span))?;
        jumps.switches.last_mut().ok_or_else(|| error(span, "this label is in no `switch`"))
    }

    pub(super) fn case(
        &mut self,
        low: ast::ExprId,
        high: Option<ast::ExprId>,
        span: Span,
    ) -> Result<StatementKind> {
        let ty = self.innermost_switch(span)?.ty;
        let values = self.program.types.int_type(ty).expect("a `switch` is on an integer");
        let low = values.wrap(&self.integer_constant(low)?);
        let high = high.map(|high| self.integer_constant(high)).transpose()?;
        let high = high.map_or_else(|| low.clone(), |high| values.wrap(&high));
        if high < low {
            return Ok(StatementKind::Empty);
        }
        let cases = &mut self.innermost_switch(span)?.cases;
        if cases.range(..=&high).next_back().is_some_and(|(_, last)| *last >= low) {
            return Err(error(span, "an earlier case has this value"));
        }
        cases.insert(low.clone(), high.clone());
        let [low, high] =
            [low, high].map(|it| IntegerId(push(&mut self.program.pools.integers, it)));
        Ok(StatementKind::Case(low, high))
    }

    pub(super) fn default(&mut self, span: Span) -> Result<StatementKind> {
        match std::mem::replace(&mut self.innermost_switch(span)?.has_default, true) {
            true => Err(error(span, "this is a second `default`")),
            false => Ok(StatementKind::Default),
        }
    }

    pub(super) fn break_or_continue(
        &mut self,
        is_break: bool,
        span: Span,
    ) -> Result<StatementKind> {
        let jumps = &self.frame().jumps;
        match is_break {
            true if jumps.loops > 0 || !jumps.switches.is_empty() => Ok(StatementKind::Break),
            true => Err(error(span, "this `break` is in no loop or `switch`")),
            false if jumps.loops > 0 => Ok(StatementKind::Continue),
            false => Err(error(span, "this `continue` is in no loop")),
        }
    }
}
