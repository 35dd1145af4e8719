//! Finds the expressions whose meaning depends on an order of evaluation that C leaves open.
//!
//! Lowering goes from left to right and logs what each operand does. Once all functions are known,
//! operands that C does not order are compared.

use std::ops::Range;
use std::rc::Rc;

use impcheck_domains::{Expr, Interval, Var};

use super::Lowering;
use super::footprint::{Footprint, Summaries};
use super::loan::{Loan, Loans};
use super::value::Value;
use crate::cfg::{Bookmark, FunctionId, Program};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// An array is named by its [`crate::cfg::Array::least`].
    Read(Var),
    Write(Var),
    /// An access to the array that was passed for a parameter.
    Through {
        loan: Loan,
        is_write: bool,
    },
    Call(FunctionId),
    Check,
    /// The run may end here without failing.
    Stop,
    /// The events from this position on are complete.
    Sequence(usize),
}

#[derive(Default)]
pub struct Log {
    events: Vec<Event>,
    /// The position after the last event that changes anything.
    last_change: usize,
    /// Pairs of neighbouring operands, as ranges of events, in the order in which they ended.
    pairs: Vec<(Span, Range<usize>, Range<usize>)>,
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
            Event::Write(_) | Event::Through { is_write: true, .. } | Event::Call(_) | Event::Stop
        ) {
            self.last_change = self.events.len();
        }
    }

    /// Notes that C does not order the events from `start` to `middle` against the later ones.
    #[inline]
    pub fn unordered(&mut self, start: usize, middle: usize, span: Span) {
        if self.last_change > start && start < middle && middle < self.position() {
            self.pairs.push((span, start..middle, middle..self.position()));
        }
    }

    /// Notes a sequence point after the events since `start`.
    #[inline]
    pub fn complete(&mut self, start: usize) {
        self.record(Event::Sequence(start));
    }

    pub fn has_changes(&self) -> bool {
        self.last_change > 0
    }

    /// Notes that `write` is about to store the value that the events since `start` computed. That
    /// is not ordered against those of their own writes that are not complete, as in `x = x++`.
    pub fn overwrites(&mut self, start: usize, write: Event, span: Span) {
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
    pub fn conflicts(&self, program: &Program, loans: &Loans) -> Vec<Diagnostic> {
        let summaries = std::cell::LazyCell::new(|| Summaries::new(program));
        let footprint = |events: &Range<usize>| {
            let mut all = Footprint::default();
            for event in &self.events[events.clone()] {
                match *event {
                    Event::Read(var) => _ = all.reads.insert(var),
                    Event::Write(var) => _ = all.writes.insert(var),
                    Event::Call(function) => all.include(summaries.of(function)),
                    Event::Through { loan, is_write } => {
                        let arrays = loans.arrivals.get(&loan).into_iter().flatten().flatten();
                        let touched = if is_write { &mut all.writes } else { &mut all.reads };
                        touched.extend(arrays.map(|&array| program[array].least));
                    }
                    Event::Check => all.may_fail = true,
                    Event::Stop => all.may_stop = true,
                    Event::Sequence(_) => {}
                }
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
                let warning = Diagnostic::warning("evaluation-order", *span, message);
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

impl Lowering<'_> {
    #[inline]
    pub(super) fn moment(&mut self) -> Moment {
        Moment { position: self.effects.position(), bookmark: self.builder.bookmark() }
    }

    /// Lowers something that a sequence point follows.
    #[inline]
    pub(super) fn sequenced<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.effects.position();
        let result = lower(self);
        self.effects.complete(start);
        result
    }

    /// Makes `expr` stand for the value that it had at `moment`, if later operands may have changed
    /// that. Of several moments, the latest must be dealt with first.
    pub(super) fn keep(&mut self, expr: &mut Expr, range: &Interval, moment: Moment) {
        if self.effects.last_change <= moment.position {
            return;
        }
        let (later, program) = (&self.effects.events[moment.position..], &self.builder.program);
        let function = &program[self.frame.id.unwrap_or(program.entry)];
        let mut may_change = false;
        expr.for_each_var(&mut |var| {
            let changes = |event: &Event| match *event {
                Event::Call(_) => !function.owns(var),
                other => other == Event::Write(var),
            };
            may_change = may_change || (program.name(var).is_some() && later.iter().any(changes));
        });
        if may_change {
            let copy = self.temporary(range.clone());
            self.builder.assign_at(moment.bookmark, copy, std::mem::replace(expr, copy.into()));
        }
    }

    #[inline]
    pub(super) fn keep_value(&mut self, value: &mut Value, moment: Moment) {
        match value {
            _ if self.effects.last_change <= moment.position => {}
            Value::Integer(number) => self.keep(&mut number.expr, &number.range, moment),
            Value::Array(part) => self.keep(&mut Rc::make_mut(part).start, &Interval::ALL, moment),
            _ => {}
        }
    }
}
