//! Finds the expressions whose meaning depends on an order of evaluation that C leaves open.
//!
//! Lowering goes from left to right and logs what each operand does. Once all functions are known,
//! operands that C does not order are compared.

use std::ops::Range;

use impcheck_domains::{Expr, Interval, Var};

use super::footprint::{ENDS_RUN, Footprint, Summaries};
use super::{Emitter, Lifetime};
use crate::cfg::c::value::{Address, Register, Value};
use crate::cfg::{Bookmark, FunctionId, OFFSET, ObjectId, Pointer, Program, Role};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Read(Var),
    Write(Var),
    Touch(Touch),
    Call(FunctionId),
    /// The parameter at this position gets a pointer with this base.
    Pass(FunctionId, usize, Base),
    Check,
    /// The run may end here without failing.
    Stop,
    /// The events from this position on are complete.
    Sequence(usize),
}

/// An access to memory. Two are compared only if they have the same base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Touch {
    pub base: Base,
    pub part: Part,
    pub is_write: bool,
}

/// How an access finds its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    Named(ObjectId),
    Pointer(Var),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    /// Any bytes.
    Any,
    /// A scalar that is in no record.
    Element,
    /// A scalar in the field with this number.
    Field(u32),
}

impl Base {
    fn of(address: &Address) -> Option<Base> {
        match (address.named, &address.object) {
            (Some(object), _) => Some(Base::Named(object)),
            (None, &Expr::Var(object)) => Some(Base::Pointer(object)),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Log {
    events: Vec<Event>,
    /// The position after the last event that changes anything.
    last_change: usize,
    /// Pairs of neighbouring operands, as ranges of events, in the order in which they ended.
    pairs: Vec<(Span, Range<usize>, Range<usize>)>,
    /// The events that no instruction shows, each with the function in which it lies.
    unseen: Vec<(FunctionId, Event)>,
}

impl Log {
    #[inline]
    pub fn position(&self) -> usize {
        self.events.len()
    }

    #[inline]
    pub fn record(&mut self, event: Event) {
        self.events.push(event);
        if matches!(
            event,
            Event::Write(_)
                | Event::Touch(Touch { is_write: true, .. })
                | Event::Call(_)
                | Event::Stop
        ) {
            self.last_change = self.events.len();
        }
    }

    /// Notes that C does not order the events from `start` to `middle` against the later ones.
    #[inline]
    fn unordered(&mut self, start: usize, middle: usize, span: Span) {
        if self.last_change > start && start < middle && middle < self.position() {
            self.pairs.push((span, start..middle, middle..self.position()));
        }
    }

    /// Notes a sequence point after the events since `start`.
    #[inline]
    pub fn complete(&mut self, start: usize) {
        self.record(Event::Sequence(start));
    }

    /// Notes that `write` is about to store the value that the events since `start` computed. That
    /// is not ordered against those of their own writes that are not complete, as in `x = x++`.
    fn overwrites(&mut self, start: usize, write: Event, span: Span) {
        let mut end = if self.last_change > start { self.position() } else { start };
        while end > start {
            match self.events[end - 1] {
                Event::Sequence(since) => end = since,
                event if event == write => {
                    let middle = self.position();
                    self.record(write);
                    return self.unordered(start, middle, span);
                }
                _ => end -= 1,
            }
        }
    }

    /// Drops the events that no pair needs. No expression may be in progress.
    pub fn end_expression(&mut self) {
        self.events.truncate(self.pairs.last().map_or(0, |pair| pair.2.end));
        self.last_change = 0;
    }

    /// One warning for each expression in which the order matters.
    pub fn conflicts(&self, program: &Program) -> Vec<Diagnostic> {
        let summaries = std::cell::LazyCell::new(|| Summaries::new(program, &self.unseen));
        let footprint = |events: &Range<usize>| {
            let mut all = Footprint::default();
            for &event in &self.events[events.clone()] {
                all.add(event, program, || &summaries);
            }
            all
        };
        let mut warnings: Vec<Diagnostic> = vec![];
        for (span, left, right) in &self.pairs {
            if warnings.last().is_some_and(|last| span.contains(last.span)) {
                continue;
            }
            let (left, right) = (footprint(left), footprint(right));
            if let Some(reason) =
                left.disturbs(&right, program).or_else(|| right.disturbs(&left, program))
            {
                let message = format!("C leaves the order of evaluation open here, and {reason}");
                let make = if reason == ENDS_RUN { Diagnostic::note } else { Diagnostic::warning };
                let warning = make("evaluation-order", *span, message);
                warnings.push(
                    warning
                        .with_help("results hold for one order only; split this into statements"),
                );
            }
        }
        warnings
    }
}

/// A place in both the log and the graph.
#[derive(Clone, Copy)]
pub struct Moment {
    pub position: usize,
    bookmark: Bookmark,
}

impl Emitter {
    #[inline]
    pub fn moment(&mut self) -> Moment {
        Moment { position: self.effects.position(), bookmark: self.bookmark() }
    }

    /// Notes that C does not order the events from `start` to `middle` against the later ones.
    #[inline]
    pub fn unordered(&mut self, start: usize, middle: usize, span: Span) {
        if !self.is_in_library() {
            self.effects.unordered(start, middle, span);
        }
    }

    /// Notes that `write` is about to store the value that the events since `start` computed.
    pub fn overwrites(&mut self, start: usize, write: Event, span: Span) {
        if !self.is_in_library() {
            self.effects.overwrites(start, write, span);
        }
    }

    /// The event for an access to memory, if its base is known.
    pub fn access_event(address: &Address, part: Part, is_write: bool) -> Option<Event> {
        Base::of(address).map(|base| Event::Touch(Touch { base, part, is_write }))
    }

    pub fn note_access(&mut self, address: &Address, part: Part, is_write: bool) {
        self.note_unseen(Emitter::access_event(address, part, is_write));
    }

    /// Notes that `address` is passed for the variable at `position` among the callee's parameters.
    pub fn note_pass(&mut self, callee: FunctionId, position: usize, address: &Address) {
        self.note_unseen(Base::of(address).map(|base| Event::Pass(callee, position, base)));
    }

    /// Notes that the run may end here without failing.
    pub fn note_stop(&mut self) {
        self.note_unseen(Some(Event::Stop));
    }

    fn note_unseen(&mut self, event: Option<Event>) {
        if let Some(event) = event {
            self.effects.unseen.push((self.builder.current_function(), event));
            self.effects.record(event);
        }
    }

    /// Makes `value` stand for what it was at `moment`, if later operands may have changed that. Of
    /// several moments, the latest must be dealt with first.
    #[inline]
    pub fn keep(&mut self, value: &mut Value, moment: Moment) {
        match value {
            _ if self.effects.last_change <= moment.position => {}
            Value::Void => {}
            Value::Integer(number) => _ = self.keep_part(&mut number.expr, &number.range, moment),
            Value::Float(float) => {
                let range = float.format.rank_type().range();
                if let Some(copy) = self.keep_part(&mut float.rank, &range, moment) {
                    self.program[copy].role = Role::Float(float.format);
                }
            }
            Value::Pointer(address) => self.keep_address(address, moment),
        }
    }

    pub fn keep_address(&mut self, address: &mut Address, moment: Moment) {
        address.member_end.take_if(|end| self.may_change(end, moment));
        if !self.may_change(&address.object, moment) {
            self.keep_part(&mut address.offset.expr, &OFFSET.range(), moment);
            self.keep_part(&mut address.size, Pointer::ranges().size(), moment);
            return;
        }
        let copy = self.pointer(None, Lifetime::Statement);
        for (var, part) in copy.0.into_iter().zip(address.pointer().0) {
            self.assign_at(moment.bookmark, var, part);
        }
        *address = Register::Pointer(copy).value().into_address();
    }

    fn keep_part(&mut self, expr: &mut Expr, range: &Interval, moment: Moment) -> Option<Var> {
        self.may_change(expr, moment).then(|| {
            let copy = self.temporary(range.clone());
            self.assign_at(moment.bookmark, copy, std::mem::replace(expr, copy.into()));
            copy
        })
    }

    fn may_change(&self, expr: &Expr, moment: Moment) -> bool {
        if self.effects.last_change <= moment.position {
            return false;
        }
        let function = &self.program[self.current_function()];
        let mut may_change = false;
        expr.for_each_var(&mut |var| {
            let changes = |event: &Event| match *event {
                Event::Call(_) => !function.owns(var),
                other => other == Event::Write(var),
            };
            may_change = may_change || self.effects.events[moment.position..].iter().any(changes);
        });
        may_change
    }
}
