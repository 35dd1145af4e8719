//! `goto`, `switch`, `break` and `continue`.

use impcheck_domains::{Cond, Int, IntType, Relation};
use rustc_hash::FxHashMap;

use super::place::Place;
use super::types::promoted;
use super::unset::Time;
use super::value::{Number, comparison};
use super::{Lowering, Result, error};
use crate::cfg::BlockId;
use crate::source::Span;
use crate::syntax::c::Symbol;
use crate::syntax::c::ast::{ExprId, Name, Statement};

/// The places that can be jumped to in one function, and the locals that are alive at each.
#[derive(Default)]
pub struct Jumps {
    /// Whether the function has any, here or later.
    pub has_labels: bool,
    /// How many are open.
    pub loops: usize,
    /// Each local so far, with the one that was declared before it and is still in scope.
    locals: Vec<Local>,
    innermost: Option<usize>,
    labels: FxHashMap<Symbol, Spot>,
    gotos: Vec<(Name, Spot)>,
    /// Where `break` and `continue` lead, innermost last. Each block is made when it is needed.
    pub breaks: Vec<Option<BlockId>>,
    pub continues: Vec<Option<BlockId>>,
    switches: Vec<Switch>,
}

struct Local {
    place: Place,
    is_static: bool,
    previous: Option<usize>,
}

#[derive(Clone, Copy)]
struct Spot {
    block: BlockId,
    innermost: Option<usize>,
}

struct Switch {
    ty: IntType,
    since: Time,
    cases: Vec<Case>,
    default: Option<Spot>,
}

struct Case {
    low: Int,
    high: Int,
    span: Span,
    spot: Spot,
}

impl Jumps {
    pub fn has_any(&self) -> bool {
        !self.labels.is_empty() || !self.gotos.is_empty()
    }

    /// Whether a jump might lead past a declaration that stands here, into its scope.
    pub fn may_pass_declarations(&self) -> bool {
        self.has_labels || !self.switches.is_empty()
    }

    /// Whether what stands here might run twice in one call.
    pub fn may_repeat(&self) -> bool {
        self.has_labels || self.loops > 0
    }

    pub fn declare(&mut self, place: Place) {
        let previous = self.innermost.replace(self.locals.len());
        self.locals.push(Local { place, is_static: false, previous });
    }

    /// A static local keeps its value when a jump passes its declaration.
    pub fn declare_static(&mut self, place: Place) {
        let previous = self.innermost.replace(self.locals.len());
        self.locals.push(Local { place, is_static: true, previous });
    }
}

impl Lowering<'_> {
    /// Lowers something whose declarations end with it.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (enclosing, outer) = (self.scopes.open(), self.frame.jumps.innermost);
        let result = lower(self);
        let jumps = &mut self.frame.jumps;
        while let Some(at) = jumps.innermost.filter(|_| jumps.innermost != outer) {
            if let Place::Variable(var, _) = jumps.locals[at].place {
                self.builder.end_scope(var);
            }
            jumps.innermost = jumps.locals[at].previous;
        }
        self.scopes.close(enclosing);
        result
    }

    pub(super) fn label(&mut self, name: Name) -> Result<()> {
        let spot = self.new_spot();
        self.builder.enter(spot.block);
        self.unset.forget_since(self.unset.before_jumps);
        match self.frame.jumps.labels.insert(name.symbol, spot) {
            Some(_) => Err(error(
                name.span,
                format!("the label `{}` is defined twice", &self.unit.names[name.symbol]),
            )),
            None => Ok(()),
        }
    }

    pub(super) fn goto(&mut self, name: Name) {
        let spot = self.new_spot();
        self.builder.jump(spot.block);
        self.frame.jumps.gotos.push((name, spot));
    }

    /// Leads each `goto` of the function to its label, now that all of these are known.
    pub(super) fn connect_gotos(&mut self) {
        for (name, from) in std::mem::take(&mut self.frame.jumps.gotos) {
            self.attempt(|this| {
                let missing = || {
                    error(
                        name.span,
                        format!("there is no label `{}`", &this.unit.names[name.symbol]),
                    )
                };
                let to = *this.frame.jumps.labels.get(&name.symbol).ok_or_else(missing)?;
                this.builder.enter(from.block);
                this.jump_into(from.innermost, to);
                Ok(())
            });
        }
    }

    /// Jumps to `to`. Each local whose declaration that passes becomes unset.
    fn jump_into(&mut self, mut from: Option<usize>, to: Spot) {
        let mut entered = to.innermost;
        while let Some(at) = entered.filter(|_| entered != from) {
            let locals = &self.frame.jumps.locals;
            if let Some(left) = from.filter(|&left| left > at) {
                from = locals[left].previous;
                continue;
            }
            entered = locals[at].previous;
            if !locals[at].is_static {
                self.make_unset(&locals[at].place.clone());
            }
        }
        self.builder.jump(to.block);
    }

    pub(super) fn break_or_continue(&mut self, is_break: bool, span: Span) -> Result<()> {
        let Jumps { breaks, continues, .. } = &mut self.frame.jumps;
        let (targets, misplaced) = match is_break {
            true => (breaks, "this `break` is in no loop or `switch`"),
            false => (continues, "this `continue` is in no loop"),
        };
        let target = targets.last_mut().ok_or_else(|| error(span, misplaced))?;
        let target = *target.get_or_insert_with(|| self.builder.new_block());
        self.builder.jump(target);
        Ok(())
    }

    pub(super) fn switch(&mut self, subject: ExprId, body: &Statement) -> Result<()> {
        let subject = self.number(subject)?;
        let dispatch = self.new_spot();
        self.builder.jump(dispatch.block);
        let switch = Switch {
            ty: promoted(subject.ty),
            since: self.unset.now(),
            cases: vec![],
            default: None,
        };
        self.frame.jumps.switches.push(switch);
        self.frame.jumps.breaks.push(None);
        self.perhaps(|this| this.statement(body));
        let Switch { mut cases, default, .. } =
            self.frame.jumps.switches.pop().expect("it was pushed");
        let after =
            self.frame.jumps.breaks.pop().flatten().unwrap_or_else(|| self.builder.new_block());
        self.builder.jump(after);

        // In ascending order, each test that fails can raise a lower bound.
        cases.sort_by(|a, b| a.low.cmp(&b.low));
        if let Some([_, second]) = cases.array_windows().find(|[a, b]| b.low <= a.high) {
            return Err(error(second.span, "an earlier case has this value"));
        }
        self.builder.enter(dispatch.block);
        for case in cases {
            let [other, matching] = self.split(case.test(&subject).into());
            self.builder.enter(matching);
            self.jump_into(dispatch.innermost, case.spot);
            self.builder.enter(other);
        }
        if let Some(default) = default {
            self.jump_into(dispatch.innermost, default);
        }
        self.builder.enter(after);
        Ok(())
    }

    /// A `case` for the values from the first to the second, or else the `default`.
    pub(super) fn case(&mut self, values: Option<(ExprId, ExprId)>, span: Span) -> Result<()> {
        let values = values
            .map(|(low, high)| Result::Ok([self.constant(low)?, self.constant(high)?]))
            .transpose()?;
        let spot = self.new_spot();
        self.builder.enter(spot.block);
        let switch = self.frame.jumps.switches.last_mut();
        let switch = switch.ok_or_else(|| error(span, "this label is in no `switch`"))?;
        self.unset.forget_since(switch.since);
        match values.map(|values| values.map(|value| switch.ty.wrap(&value))) {
            Some([low, high]) => switch.cases.push(Case { low, high, span, spot }),
            None if switch.default.is_some() => {
                return Err(error(span, "this is a second `default`"));
            }
            None => switch.default = Some(spot),
        }
        Ok(())
    }

    fn new_spot(&mut self) -> Spot {
        Spot { block: self.builder.new_block(), innermost: self.frame.jumps.innermost }
    }
}

impl Case {
    fn test(&self, subject: &Number) -> Cond {
        let compare = |relation, bound: &Int| {
            comparison(subject.expr.clone(), relation, bound.clone().into())
        };
        match self.low == self.high {
            true => compare(Relation::Eq, &self.low),
            false => {
                Cond::all([compare(Relation::Ge, &self.low), compare(Relation::Le, &self.high)])
            }
        }
    }
}
