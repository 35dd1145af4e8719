//! Turns the objects in memory into arrays.
//!
//! The offsets at which an object is accessed fall into classes modulo a common stride. If no two
//! classes overlap and each has one type, each is an array. Any other read gives an arbitrary value.
//! A write makes arbitrary all the arrays that it may touch besides its own.

use std::collections::{BTreeMap, BTreeSet};

use impcheck_domains::{Cond, Congruence, Expr, Int, Interval, Lattice, Var};

use super::inline::{Address, Expanded, Operation};
use super::pointers::{self, Origin, Pointers, constant};
use super::{Array, ArrayId, Block, Model, Step};
use crate::arrays::terms::normal;
use crate::cfg::{MAX_OBJECT_BYTES, OFFSET, Pointer, Program, Role, Scalar, Storage};

/// What is done to the object of one origin.
#[derive(Default)]
struct Usage {
    name: Option<String>,
    base: Option<Var>,
    /// Whether it may be any object that is exposed.
    is_from_outside: bool,
    /// Each with whether it reads.
    accesses: Vec<(Congruence, Scalar, bool)>,
    /// Zero if each offset is a constant.
    stride: Int,
    /// By the offset modulo the stride.
    arrays: BTreeMap<Int, ArrayId>,
}

struct Resolver<'a> {
    program: &'a Program,
    model: Model,
    usages: BTreeMap<Origin, Usage>,
    /// Static objects and those from outside are exposed too.
    exposed: BTreeSet<Origin>,
}

pub fn resolve(program: &Program, expanded: Expanded) -> Model {
    let mut exposed = BTreeSet::new();
    let states = pointers::solve(&expanded, &mut exposed);
    let Expanded { model, blocks, originals, is_whole, .. } = expanded;
    let mut resolver = Resolver { program, model, usages: BTreeMap::new(), exposed };
    let walk = |at: usize, visit: &mut dyn FnMut(&Operation, &Pointers, Origin)| {
        let mut state = states[at].clone().expect("the entry leads to each block");
        for (position, operation) in blocks[at].steps.iter().enumerate() {
            visit(operation, &state, Origin::Obtained(at, position));
            state.apply(operation, Origin::Obtained(at, position));
        }
        state
    };
    for at in 0..blocks.len() {
        walk(at, &mut |operation, state, here| resolver.note(operation, state, here, &originals));
    }
    resolver.declare_arrays();
    for (at, block) in blocks.iter().enumerate() {
        let mut steps = if at == 0 && is_whole { resolver.first_contents() } else { vec![] };
        let last = walk(at, &mut |operation, state, here| {
            resolver.translate(operation, state, here, &mut steps)
        });
        let edges =
            block.edges.iter().map(|(cond, to)| (resolver.cond(cond, &last), *to)).collect();
        resolver.model.blocks.push(Block { steps, edges, statement: block.statement });
    }
    resolver.model
}

impl Resolver<'_> {
    fn note(&mut self, operation: &Operation, state: &Pointers, here: Origin, originals: &[Var]) {
        let program = self.program;
        match operation {
            Operation::Receive(_) => self.usages.entry(here).or_default().is_from_outside = true,
            Operation::Allocate(_, site)
                if matches!(program[*site].storage, Storage::Automatic(_)) =>
            {
                self.usages.entry(here).or_default().name =
                    Some(program[*site].name.clone()).filter(|name| !name.is_empty());
            }
            Operation::Expose(object) => self.exposed.extend(state.origin(program, object)),
            Operation::Load(_, [object, offset], scalar)
            | Operation::Store([object, offset], scalar, _) => {
                let Some(origin) = state.origin(program, object) else { return };
                let usage = self.usages.entry(origin).or_default();
                usage.accesses.push((
                    usage.class(origin, offset, state),
                    *scalar,
                    matches!(operation, Operation::Load(..)),
                ));
                match (origin, object) {
                    _ if usage.name.is_some() => {}
                    (Origin::Static(id), _) => {
                        usage.name = Some(program[id].name.clone()).filter(|name| !name.is_empty())
                    }
                    // A pointer that has not moved names its object.
                    (_, Expr::Var(var))
                        if let pointer = originals[var.index()]
                            && matches!(program[pointer].role, Role::Pointer { .. }) =>
                    {
                        let base = originals
                            .iter()
                            .position(|it| it == Pointer::starting_at(pointer).offset())
                            .map(|at| Var(at as u32));
                        if base.is_some_and(|base| {
                            constant(&usage.class(origin, &base.into(), state)) == Some(Int::ZERO)
                        }) {
                            (usage.name, usage.base) = (program[pointer].name.clone(), base);
                        }
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn declare_arrays(&mut self) {
        for (origin, usage) in &mut self.usages {
            let is_volatile = matches!(origin, Origin::Static(id) if self.program[*id].is_volatile);
            usage.stride =
                usage.accesses.iter().fold(Int::ZERO, |all, (class, ..)| all.gcd(class.modulus()));
            let fields = usage
                .fields(self.program.pointer_bytes)
                .filter(|_| !is_volatile)
                .unwrap_or_default();
            for (start, (scalar, is_read)) in fields {
                let range = match scalar {
                    Scalar::Integer { ty, .. } if is_read => ty.range(),
                    Scalar::Float(format) if is_read => format.rank_type().range(),
                    _ => continue,
                };
                let width = scalar.bits(0) as i64 / 8;
                let is_plain = matches!(scalar, Scalar::Integer { .. })
                    && start.modulo(&width.into()).is_zero();
                usage.arrays.insert(start, self.model.arrays.len());
                self.model.arrays.push(Array {
                    name: usage.name.clone().filter(|_| is_plain),
                    base: usage.base,
                    range,
                    width,
                });
            }
        }
    }

    fn first_contents(&self) -> Vec<Step> {
        let is_zeroed = |origin: &Origin| {
            matches!(origin, Origin::Static(id) if matches!(&self.program[*id].storage,
                Storage::Static { image: Some(image), .. } if image.pointers.is_empty() && image.bytes.iter().all(|&it| it == 0)))
        };
        let zeroed = self.usages.iter().filter(|(origin, _)| is_zeroed(origin));
        zeroed
            .flat_map(|(_, it)| it.arrays.values())
            .map(|&array| Step::Reset { array, is_zeroed: true })
            .collect()
    }

    fn translate(
        &self,
        operation: &Operation,
        state: &Pointers,
        here: Origin,
        steps: &mut Vec<Step>,
    ) {
        let expr = |expr| self.expr(expr, state);
        match operation {
            Operation::Step(step) => steps.extend(self.step(step, state)),
            Operation::Allocate(var, _) => {
                steps.push(Step::Havoc(*var));
                steps.extend(self.arrays_of(here).map(forget));
            }
            Operation::Receive(_) => steps.extend(self.arrays_of(here).map(forget)),
            Operation::Load(var, at, _) => steps.push(match self.array_at(at, state) {
                Some(array) => Step::Load(*var, array, self.index(&at[1], state)),
                None => Step::Havoc(*var),
            }),
            Operation::Store(at, _, value) => {
                steps.extend(
                    self.array_at(at, state)
                        .map(|array| Step::Store(array, self.index(&at[1], state), expr(value))),
                );
                steps.extend(self.aliases(state.origin(self.program, &at[0]), state).map(forget));
            }
            Operation::Overwrite { at: [object, offset], bytes, is_zeroed } => {
                let (origin, span) = (
                    state.origin(self.program, object),
                    [expr(offset), expr(offset) + expr(bytes)],
                );
                let own = origin.into_iter().flat_map(|it| self.arrays_of(it));
                steps.extend(own.map(|array| {
                    if *is_zeroed { Step::Zero(array, span.clone()) } else { forget(array) }
                }));
                steps.extend(self.aliases(origin, state).map(forget));
            }
            Operation::WriteExposed => steps.extend(self.aliases(None, state).map(forget)),
            Operation::Expose(_) | Operation::Separate(_) | Operation::Forget(_) => {}
        }
    }

    fn step(&self, step: &Step, state: &Pointers) -> Option<Step> {
        Some(match step {
            Step::Assign(var, value) => Step::Assign(*var, self.expr(value, state)),
            Step::Check(id, cond) => Step::Check(*id, self.cond(cond, state)),
            Step::Passed(cond) => Step::Passed(self.cond(cond, state)),
            // The origins already say all that matters about objects.
            Step::Assume(cond) => {
                let is_on_numbers = |part: &&Cond| {
                    let mut has_object = false;
                    part.for_each_var(&mut |var| has_object |= state.holds_object(var));
                    !has_object
                };
                let parts = cond.conjuncts().iter().filter(is_on_numbers);
                Some(Cond::all(parts.map(|part| self.cond(part, state))))
                    .filter(|it| *it != Cond::Bool(true))
                    .map(Step::Assume)?
            }
            other => other.clone(),
        })
    }

    fn array_at(&self, [object, offset]: &Address, state: &Pointers) -> Option<ArrayId> {
        let origin = state.origin(self.program, object)?;
        let usage = self.usages.get(&origin)?;
        usage.arrays.get(&usage.start_of(&usage.class(origin, offset, state))).copied()
    }

    /// An access lies within its object, and an offset that has wrapped just once does not.
    fn index(&self, offset: &Expr, state: &Pointers) -> Expr {
        let most = OFFSET.modulus() - 2 * MAX_OBJECT_BYTES;
        match self.expr(offset, state) {
            Expr::Wrap(OFFSET, sum)
                if self.range(&sum).leq(&Interval::between(-&most, most.clone())) =>
            {
                normal(&sum)
            }
            offset => normal(&offset),
        }
    }

    fn arrays_of(&self, origin: Origin) -> impl Iterator<Item = ArrayId> {
        self.usages.get(&origin).into_iter().flat_map(|usage| usage.arrays.values().copied())
    }

    /// The arrays of the other origins that may stand for the same object as `origin`.
    fn aliases(&self, origin: Option<Origin>, state: &Pointers) -> impl Iterator<Item = ArrayId> {
        let is_from_outside =
            |it: Origin| self.usages.get(&it).is_some_and(|usage| usage.is_from_outside);
        let is_exposed = move |it: Origin| {
            matches!(it, Origin::Static(_)) || is_from_outside(it) || self.exposed.contains(&it)
        };
        let may_alias = move |&other: &Origin| {
            is_exposed(other)
                && origin.is_none_or(|own| {
                    own != other
                        && is_exposed(own)
                        && (is_from_outside(own) || is_from_outside(other))
                        && !state.are_apart(own, other)
                })
        };
        self.usages.keys().copied().filter(may_alias).flat_map(|other| self.arrays_of(other))
    }

    fn cond(&self, cond: &Cond, state: &Pointers) -> Cond {
        match cond {
            Cond::Compare(relation, sides) => {
                Cond::compare(self.expr(&sides[0], state), *relation, self.expr(&sides[1], state))
            }
            Cond::Not(inner) => !self.cond(inner, state),
            Cond::All(parts) => Cond::all(parts.iter().map(|part| self.cond(part, state))),
            Cond::Any(parts) => Cond::any(parts.iter().map(|part| self.cond(part, state))),
            Cond::Bool(_) | Cond::Fits(..) => cond.clone(),
        }
    }

    /// With the constant parts of pointers filled in, and without the wrapping that then does nothing.
    fn expr(&self, expr: &Expr, state: &Pointers) -> Expr {
        match expr {
            Expr::Var(var) if self.model.variables[var.index()].is_of_pointer => {
                constant(&state.class(expr)).map_or_else(|| expr.clone(), Expr::Const)
            }
            Expr::Const(_) | Expr::Var(_) => expr.clone(),
            Expr::Binary(op, operands) => {
                Expr::binary(*op, self.expr(&operands[0], state), self.expr(&operands[1], state))
            }
            Expr::Wrap(ty, operand) => match self.expr(operand, state) {
                operand if self.range(&operand).fits(*ty) => operand,
                operand => operand.wrap(*ty),
            },
        }
    }

    fn range(&self, expr: &Expr) -> Interval {
        match expr {
            Expr::Const(value) => Interval::singleton(value.clone()),
            Expr::Var(var) => self.model.variables[var.index()].range.clone(),
            Expr::Binary(op, operands) => {
                let range = self.range(&operands[0]).apply(*op, &self.range(&operands[1]));
                if range.is_bottom() { Interval::ALL } else { range }
            }
            Expr::Wrap(ty, _) => ty.range(),
        }
    }
}

impl Usage {
    fn class(&self, origin: Origin, offset: &Expr, state: &Pointers) -> Congruence {
        if self.is_from_outside { state.class_since(origin, offset) } else { state.class(offset) }
    }

    fn start_of(&self, class: &Congruence) -> Int {
        if self.stride.is_zero() {
            class.residue().clone()
        } else {
            class.residue().modulo(&self.stride)
        }
    }

    /// By its start, the type of each field and whether it is read; nothing if two overlap.
    fn fields(&self, pointer_bytes: u8) -> Option<BTreeMap<Int, (Scalar, bool)>> {
        let mut fields = BTreeMap::new();
        for (class, scalar, reads) in &self.accesses {
            let field = fields.entry(self.start_of(class)).or_insert((*scalar, false));
            field.1 |= reads;
            let is_bit_field =
                matches!(scalar, Scalar::Integer { ty, shift } if *shift != 0 || ty.bits % 8 != 0);
            if field.0 != *scalar || is_bit_field {
                return None;
            }
        }
        let next_element = fields
            .keys()
            .next()
            .filter(|_| !self.stride.is_zero())
            .map(|first| first + &self.stride);
        let mut followers = fields.iter().zip(fields.keys().skip(1).chain(&next_element));
        let is_apart = followers.all(|((start, (scalar, _)), next)| {
            start + (scalar.bits(pointer_bytes) / 8) as i64 <= *next
        });
        is_apart.then_some(fields)
    }
}

fn forget(array: ArrayId) -> Step {
    Step::Reset { array, is_zeroed: false }
}
