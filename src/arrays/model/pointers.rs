//! Finds the object that each pointer points into, and the congruence class of its offset.

use std::collections::BTreeSet;

use impcheck_domains::{Congruence, Expr, Int, Lattice, Op, Value, Var, work};

use super::Step;
use super::inline::{Expanded, Operation};
use crate::cfg::{ObjectId, Program, Storage, no_object};

/// Stands for one object at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Static(ObjectId),
    /// The latest that the operation at this block and position has given.
    Obtained(usize, usize),
}

#[derive(Clone, PartialEq)]
enum Known {
    /// The number of that object, or else a number at which each access fails.
    Object(Origin),
    Number(Congruence),
    /// The offset with which a pointer came from outside, plus a member of the class.
    Offset(Origin, Congruence),
}

const NOTHING: Known = Known::Number(Congruence::EMPTY);
const ANYTHING: Known = Known::Number(Congruence::ALL);

/// What holds at a place.
#[derive(Clone, PartialEq)]
pub struct Pointers {
    values: Vec<Known>,
    /// Pairs of origins that have been assumed to differ, the lesser first.
    apart: BTreeSet<[Origin; 2]>,
}

/// Gives what holds at the start of each block. Adds to `exposed` the origins that it loses track of.
pub fn solve(expanded: &Expanded, exposed: &mut BTreeSet<Origin>) -> Vec<Option<Pointers>> {
    let mut states = vec![None; expanded.blocks.len()];
    let first = |&is_input: &bool| if is_input { ANYTHING } else { NOTHING };
    states[0] = Some(Pointers {
        values: expanded.inputs.iter().map(first).collect(),
        apart: BTreeSet::new(),
    });
    let mut waiting = BTreeSet::from([0]);
    while let Some(at) = waiting.pop_first() {
        let (block, mut state) =
            (&expanded.blocks[at], states[at].clone().expect("it has been reached"));
        work::charge(block.steps.len() + state.values.len() / 8);
        block
            .steps
            .iter()
            .enumerate()
            .for_each(|(position, it)| state.apply(it, Origin::Obtained(at, position)));
        for &(_, to) in &block.edges {
            let joined =
                states[to].as_ref().map_or_else(|| state.clone(), |old| old.join(&state, exposed));
            if states[to].as_ref() != Some(&joined) {
                states[to] = Some(joined);
                waiting.insert(to);
            }
        }
    }
    states
}

impl Pointers {
    /// `here` is the origin that `operation` would be.
    pub fn apply(&mut self, operation: &Operation, here: Origin) {
        let (var, value) = match operation {
            Operation::Step(Step::Assign(var, value)) => (*var, self.value(value)),
            Operation::Step(Step::Havoc(var) | Step::Load(var, ..)) | Operation::Load(var, ..) => {
                (*var, ANYTHING)
            }
            Operation::Forget(var) => (*var, NOTHING),
            Operation::Allocate(var, _) => {
                self.retire(here);
                (*var, Known::Object(here))
            }
            Operation::Receive([object, offset]) => {
                self.retire(here);
                self.values[offset.index()] = Known::Offset(here, Congruence::constant(&Int::ZERO));
                (*object, Known::Object(here))
            }
            Operation::Separate(vars) => {
                if let [Known::Object(a), Known::Object(b)] =
                    vars.map(|var| &self.values[var.index()])
                {
                    self.apart.insert([*a.min(b), *a.max(b)]);
                }
                return;
            }
            _ => return,
        };
        self.values[var.index()] = value;
    }

    /// Forgets the object that `origin` has stood for until now.
    fn retire(&mut self, origin: Origin) {
        let is_of_it = |it: &&mut Known| matches!(**it, Known::Object(own) | Known::Offset(own, _) if own == origin);
        self.values.iter_mut().filter(is_of_it).for_each(|it| *it = ANYTHING);
        self.apart.retain(|pair| !pair.contains(&origin));
    }

    fn join(&self, other: &Pointers, exposed: &mut BTreeSet<Origin>) -> Pointers {
        let values =
            self.values.iter().zip(&other.values).map(|pair| match pair {
                (a, b) if a == b => a.clone(),
                (Known::Number(a), Known::Number(b)) => Known::Number(joined(a, b)),
                (Known::Offset(own, a), Known::Offset(other, b)) if own == other => {
                    Known::Offset(*own, joined(a, b))
                }
                (known, nothing) | (nothing, known) if *nothing == NOTHING => known.clone(),
                (object @ Known::Object(_), Known::Number(number))
                | (Known::Number(number), object @ Known::Object(_))
                    if is_no_object(number) =>
                {
                    object.clone()
                }
                (a, b) => {
                    exposed.extend([a, b].into_iter().filter_map(|it| {
                        if let Known::Object(it) = it { Some(*it) } else { None }
                    }));
                    ANYTHING
                }
            });
        Pointers { values: values.collect(), apart: &self.apart & &other.apart }
    }

    /// The one object that an access through this number can reach, if it is known.
    pub fn origin(&self, program: &Program, object: &Expr) -> Option<Origin> {
        if let Expr::Var(var) = object
            && let Known::Object(origin) = self.values[var.index()]
        {
            return Some(origin);
        }
        let id = ObjectId::with_number(&constant(&self.class(object))?)?;
        matches!(program.objects.get(id.index())?.storage, Storage::Static { .. })
            .then_some(Origin::Static(id))
    }

    pub fn are_apart(&self, a: Origin, b: Origin) -> bool {
        self.apart.contains(&[a.min(b), a.max(b)])
    }

    pub fn holds_object(&self, var: Var) -> bool {
        matches!(self.values[var.index()], Known::Object(_))
    }

    pub fn class(&self, expr: &Expr) -> Congruence {
        self.value(expr).class()
    }

    /// The class of an offset, counted from where the pointer stood that came from outside as `origin`.
    pub fn class_since(&self, origin: Origin, offset: &Expr) -> Congruence {
        match self.value(offset) {
            Known::Offset(own, class) if own == origin => class,
            _ => Congruence::ALL,
        }
    }

    fn value(&self, expr: &Expr) -> Known {
        let apply = |a: &Congruence, op, b: &Congruence| {
            Some(a.apply(op, b)).filter(|it| !it.is_bottom()).unwrap_or(Congruence::ALL)
        };
        match expr {
            Expr::Const(value) => Known::Number(Congruence::constant(value)),
            Expr::Var(var) => self.values[var.index()].clone(),
            Expr::Binary(op, operands) => {
                match (op, operands.each_ref().map(|it| self.value(it))) {
                    (Op::Add | Op::Sub, [Known::Offset(origin, class), other])
                    | (Op::Add, [other, Known::Offset(origin, class)]) => {
                        Known::Offset(origin, apply(&class, *op, &other.class()))
                    }
                    (_, [left, right]) => Known::Number(apply(&left.class(), *op, &right.class())),
                }
            }
            Expr::Wrap(ty, operand) => match self.value(operand) {
                Known::Offset(origin, class) => Known::Offset(
                    origin,
                    joined(&class, &apply(&class, Op::Add, &Congruence::constant(&ty.modulus()))),
                ),
                other => Known::Number(other.class().wrap(*ty)),
            },
        }
    }
}

impl Known {
    fn class(self) -> Congruence {
        match self {
            Known::Number(class) if !class.is_bottom() => class,
            _ => Congruence::ALL,
        }
    }
}

fn joined(a: &Congruence, b: &Congruence) -> Congruence {
    let mut joined = a.clone();
    joined.join_with(b);
    joined
}

pub fn constant(class: &Congruence) -> Option<Int> {
    class.to_interval().as_singleton().cloned()
}

fn is_no_object(class: &Congruence) -> bool {
    [no_object::NULL, no_object::UNSET].iter().any(|&it| constant(class) == Some(it.into()))
}
