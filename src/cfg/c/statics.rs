//! Static storage: what it holds when a run starts, and what other files may do to it.

use std::rc::Rc;

use impcheck_domains::{Cond, Int, Relation};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::initializer::Cells;
use super::order::Event;
use super::place::{Memory, Part, Place};
use super::types::Type;
use super::value::Value;
use crate::cfg::{ArrayId, Call, Choice, Exit, FunctionId};
use crate::source::Span;
use crate::syntax::c::Symbol;
use crate::syntax::c::ast::{ExprId, ExprKind};
use crate::syntax::c::target::{BOOL, CHAR};

/// The objects that live as long as the program.
#[derive(Default)]
pub struct Statics {
    pub all: Vec<Static>,
    /// The positions of those that can be declared again.
    pub linked: FxHashMap<Symbol, usize>,
    /// The string literals that serve as arrays. Most are only handed on, so each is set up only
    /// once it is wanted: until then it waits here.
    pub literals: FxHashMap<ArrayId, Option<Static>>,
    /// A made-up function that changes the objects of other files, if there may be any.
    outside: Option<FunctionId>,
}

pub struct Static {
    pub place: Place,
    pub start: Start,
    pub is_const: bool,
    /// Whether it is declared `static`, so that no other file can name it.
    pub is_private: bool,
}

/// What a static object holds at first.
pub enum Start {
    /// Another file defines it.
    Unknown,
    Zero,
    Given(Cells<Int>),
}

impl Statics {
    pub fn want_literal(&mut self, memory: Memory) {
        if let Memory::Tracked(array) = memory {
            self.all.extend(self.literals.get_mut(&array).and_then(Option::take));
        }
    }
}

impl Static {
    /// Whether its value is tracked, and can change.
    fn is_variable(&self) -> bool {
        let is_tracked = match &self.place {
            Place::Value(Value::Array(part)) => matches!(part.memory, Memory::Tracked(_)),
            place => matches!(place, Place::Variable(..)),
        };
        is_tracked && !self.is_const
    }

    fn is_foreign_variable(&self) -> bool {
        matches!(self.start, Start::Unknown) && self.is_variable()
    }
}

impl Lowering<'_> {
    /// A constant array with the characters of `id`, if that is a string literal.
    pub(super) fn literal_array(&mut self, id: ExprId) -> Option<Rc<Part>> {
        let ExprKind::Text(bytes) = &self.unit[id].kind else { return None };
        let Type::Array(ty) = Value::Text(bytes.len()).ty() else { return None };
        let array = self.builder.array("a string literal", CHAR.range(), false);
        let part = Rc::new(Part { memory: Memory::Tracked(array), ty, level: 0, start: 0.into() });
        let cells = (0..).zip(bytes.iter().map(|byte| i32::from(byte.cast_signed()).into()));
        let place = Place::Value(Value::Array(Rc::clone(&part)));
        let start = Start::Given(cells.collect());
        self.statics
            .literals
            .insert(array, Some(Static { place, start, is_const: true, is_private: true }));
        Some(part)
    }

    /// Needs all that lies outside the functions to have been declared.
    pub(super) fn declare_outside(&mut self) {
        if self.unit.has_extern_in_block || self.statics.all.iter().any(Static::is_foreign_variable)
        {
            self.statics.outside = Some(self.builder.declare_function("", None));
        }
    }

    /// Lets a function with no body change each object that another file defines.
    pub(super) fn call_outside(&mut self) {
        if let Some(function) = self.statics.outside {
            self.effects.record(Event::Call(function));
            self.builder.call(Call {
                function,
                arguments: vec![],
                results: vec![],
                span: Span::default(),
            });
        }
    }

    pub(super) fn define_outside(&mut self) {
        let Some(function) = self.statics.outside else { return };
        self.builder.begin_function(function);
        let foreign = self.statics.all.iter().filter(|object| object.is_foreign_variable());
        for place in foreign.map(|object| object.place.clone()).collect::<Vec<_>>() {
            self.make_unset(&place);
        }
        self.builder.stop(Exit::Return);
    }

    /// With no `main`, an entry point can be called after any other, so each variable is arbitrary.
    pub(super) fn set_up_statics(&mut self) {
        for array in self.loans.accessed_arrays() {
            self.statics.want_literal(Memory::Tracked(array));
        }
        let mut private = vec![];
        for object in std::mem::take(&mut self.statics.all) {
            if object.is_private && object.is_variable() && !self.has_main {
                private.push(object.place.clone());
            }
            let is_known = self.has_main || object.is_const || object.is_private;
            self.set_up(&object.place, if is_known { object.start } else { Start::Unknown });
        }
        if private.is_empty() {
            return;
        }
        // No series of calls may lead to a given private state. Only a first call is surely real.
        let is_later = self.choose(BOOL, BOOL.range(), Choice::Input).expr;
        let [first, later] = self.split(Cond::compare(is_later, Relation::Ne, 0).into());
        self.builder.enter(later);
        self.lose_track();
        private.iter().for_each(|place| self.make_unset(place));
        self.builder.enter(first);
    }

    fn set_up(&mut self, place: &Place, start: Start) {
        match (place, start) {
            (_, Start::Unknown) => self.make_unset(place),
            (&Place::Variable(var, _), Start::Zero) => self.builder.assign(var, 0.into()),
            (&Place::Variable(var, _), Start::Given(mut cells)) => {
                self.builder.assign(var, cells.pop().map_or(Int::ZERO, |cell| cell.1).into());
            }
            (Place::Value(Value::Array(part)), Start::Zero) => self.fill(part, vec![]),
            (Place::Value(Value::Array(part)), Start::Given(cells)) => {
                self.fill(part, cells.into_iter().map(|(at, value)| (at, value.into())).collect());
            }
            _ => {}
        }
    }
}
