//! Numbers and memory together, as the engine sees them.

use std::fmt;
use std::rc::Rc;

use impcheck_domains::{
    AnyDomain, Cond, Domain, Expr, Hints, Interval, Lattice, Relation, Value, Var,
};
use smallvec::SmallVec;

use super::base::{Base, Bases};
use super::calls::Arguments;
use super::context::Context;
use super::observe::Observer;
use super::store::Store;
use super::transfer::{Transfer, Verdicts, WildPointer, as_address, bases_of};
use crate::cfg::{Call, CheckId, Choice, FunctionId, Instruction, Program, no_object};
use crate::engine::{self, CheckFacts, Interface, Observations, State, Summary};

#[derive(Clone)]
pub struct MemoryState<'a> {
    numbers: AnyDomain,
    /// `None` if nothing is known of memory. That never changes again on the same path.
    store: Option<Store>,
    context: Rc<Context<'a>>,
}

impl<'a> MemoryState<'a> {
    /// The set of all states. `numbers` is that of a domain which knows intervals and congruences.
    pub fn top(numbers: AnyDomain, context: Rc<Context<'a>>) -> MemoryState<'a> {
        MemoryState { numbers, store: None, context }
    }

    fn step(&mut self, is_confirming: bool) -> Option<Transfer<'_, 'a>> {
        let (numbers, context) = (&mut self.numbers, &*self.context);
        Some(Transfer { numbers, store: self.store.as_mut()?, context, is_confirming })
    }

    /// Notes that `var` is about to get `value`, or else any.
    fn overwrite(&mut self, var: Var, value: Option<&Expr>) {
        let (Some(store), context) = (&mut self.store, &*self.context) else { return };
        store.links.forget(var, &mut self.numbers);
        let bases = if context.holds_object(var) {
            let bases = value.and_then(|value| bases_of(store, context, value));
            store.copies.forget(var);
            if let Some(&Expr::Var(source)) =
                value.filter(|_| bases.as_ref().is_some_and(|it| it.only().is_none()))
            {
                store.copies.add([var, source]);
            }
            bases
        } else if context.has_integer_pointers {
            value.and_then(|value| as_address(store, context, value)).map(|(bases, offset)| {
                self.numbers.assign(context.offset_ghost(var), &offset);
                bases
            })
        } else {
            return;
        };
        match bases {
            Some(bases) if store.pointers.get(var) == Some(&bases) => {}
            Some(bases) => store.pointers.insert(var, bases),
            None => _ = store.pointers.remove(var),
        }
    }

    fn observer(&self) -> Observer<'_, 'a> {
        Observer { numbers: &self.numbers, store: self.store.as_ref(), context: &self.context }
    }

    /// Runs an instruction on memory or a computation.
    fn access(
        &mut self,
        instruction: &Instruction,
        observations: Option<&mut Observations>,
        apply: impl FnOnce(&mut Transfer<'_, 'a>, &mut Verdicts<'_>) -> Result<(), WildPointer>,
    ) {
        let before = (observations.is_some() && !instruction.memory_checks().is_empty())
            .then(|| self.clone());
        let mut answers = SmallVec::<[_; 4]>::new();
        let step = self.step(observations.is_some());
        let outcome =
            step.map(|mut it| apply(&mut it, &mut |id, answer| answers.push((id, answer))));
        if outcome.is_none_or(|it| it.is_err()) {
            self.store = None;
            self.numbers.transfer(self.context.program, instruction, None);
            answers = instruction.memory_checks().into_iter().map(|id| (id, [true; 2])).collect();
        }
        let Some(observations) = observations else { return };
        if let Some(observer) = before.as_ref().map(MemoryState::observer) {
            for (id, [may_pass, may_fail]) in answers {
                observer.facts(
                    id,
                    CheckFacts { may_pass, may_fail },
                    observer.guarded(id),
                    observations,
                );
            }
        }
        observations.observe_results(instruction.targets(), &self.numbers);
        if observations.keeps_states()
            && let Some(&var) =
                instruction.targets().first().filter(|&&var| self.context.holds_object(var))
        {
            let bases = self.store.as_ref().and_then(|store| store.pointers.get(var).cloned());
            let mut record = self.context.record.borrow_mut();
            record.loaded.entry(var).or_default().add_all(&bases.unwrap_or_else(Bases::foreign));
        }
    }

    fn check(&mut self, id: CheckId, cond: &Cond, observations: Option<&mut Observations>) {
        // That two blocks do not overlap cannot be told from views, but is no reason to give them up.
        let is_undecided = matches!(cond, Cond::Any(_))
            && self.step(false).is_some_and(|step| !step.compared_views(cond).is_empty());
        if let Some(observations) = observations {
            if is_undecided {
                let facts = CheckFacts { may_pass: true, may_fail: true };
                self.observer().facts(id, facts, None, observations);
            } else {
                self.observer().condition(id, cond, observations);
            }
        }
        if !is_undecided {
            self.assume(cond, true);
        }
    }

    fn arguments(&self, store: &Store, callee: &Interface, call: &Call) -> Arguments {
        let parameters = self.context.program[call.function].parameters.iter().copied();

        let (context, mut pointers, mut offsets) = (&*self.context, vec![], vec![]);
        let mut bind = |var: Var, value: &Expr| {
            if context.holds_object(var) {
                pointers.extend(bases_of(store, context, value).map(|bases| (var, bases)));
            } else if context.has_integer_pointers
                && let Some((bases, offset)) = as_address(store, context, value)
            {
                pointers.push((var, bases));
                offsets.push((context.offset_ghost(var), self.numbers.strided_bounds(&offset)));
            }
        };
        parameters.zip(&call.arguments).for_each(|(var, value)| bind(var, value));
        callee.globals.accessed.iter().for_each(|&var| bind(var, &var.into()));
        Arguments { callee: call.function, pointers, offsets }
    }

    /// Joins or widens the store, once the numbers have been.
    fn join_store(&mut self, other: &Self, widens: bool) {
        match (&mut self.store, &other.store) {
            (Some(mine), Some(theirs)) => {
                mine.join_with(theirs, widens, &mut self.numbers, &self.context)
            }
            _ => self.store = None,
        }
    }

    fn grow(
        &mut self,
        other: &Self,
        widens: bool,
        grow_numbers: impl FnOnce(&mut AnyDomain, &AnyDomain),
    ) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            grow_numbers(&mut self.numbers, &other.numbers);
            self.join_store(other, widens);
        }
    }
}

impl Lattice for MemoryState<'_> {
    fn is_bottom(&self) -> bool {
        self.numbers.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        let has_store =
            |theirs| self.store.as_ref().is_some_and(|mine| mine.leq(theirs, &self.context));
        self.is_bottom()
            || (self.numbers.leq(&other.numbers) && other.store.as_ref().is_none_or(has_store))
    }

    fn join_with(&mut self, other: &Self) {
        self.grow(other, false, AnyDomain::join_with);
    }
}

impl Domain for MemoryState<'_> {
    fn set_bottom(&mut self) {
        self.numbers.set_bottom();
        self.store = None;
    }

    fn assign(&mut self, var: Var, value: &Expr) {
        self.overwrite(var, Some(value));
        self.numbers.assign(var, value);
    }

    fn assume_relation(&mut self, left: &Expr, relation: Relation, right: &Expr) {
        self.assume(&Cond::compare(left.clone(), relation, right.clone()), true);
    }

    fn assume(&mut self, cond: &Cond, truth: bool) {
        match self.step(false) {
            Some(mut step) => step.assume(cond, truth),
            None => self.numbers.assume(cond, truth),
        }
    }

    fn forget(&mut self, var: Var) {
        self.overwrite(var, None);
        self.numbers.forget(var);
    }

    fn widen_with(&mut self, next: &Self, hints: &dyn Hints) {
        self.grow(next, true, |mine, theirs| mine.widen_with(theirs, hints));
    }

    fn widen_up_to(&mut self, next: &Self, hints: &dyn Hints) {
        self.grow(next, true, |mine, theirs| mine.widen_up_to(theirs, hints));
    }

    fn recall(&mut self, earlier: &Self, vars: &[Var]) {
        self.numbers.recall(&earlier.numbers, vars);
    }

    fn bounds(&self, value: &Expr) -> Interval {
        self.numbers.bounds(value)
    }

    /// Says nothing of memory.
    fn describe(&self, vars: &[Var]) -> Cond {
        self.numbers.describe(vars)
    }

    fn is_relational(&self) -> bool {
        self.numbers.is_relational()
    }
}

impl State for MemoryState<'_> {
    fn numbers(&self) -> &AnyDomain {
        &self.numbers
    }

    fn at_root(&self, function: FunctionId) -> Self {
        let at_start = || {
            let mut store = Store::default();
            store.expose(&store.reachable(self.context.escaped_from_start(), &self.context), true);
            store
        };
        let store = match self.context.roots.get(&function) {
            Some(input) => input.0.clone(),
            None => (function == self.context.program.entry).then(at_start),
        };
        MemoryState { store, ..self.clone() }
    }

    fn observe_input(&self, position: usize) {
        self.context.record.borrow_mut().start_summary(position, self.store.clone());
    }

    fn transfer(
        &mut self,
        program: &Program,
        instruction: &Instruction,
        observations: Option<&mut Observations>,
    ) -> bool {
        match instruction {
            Instruction::Assume(cond) => self.assume(cond, true),
            Instruction::Check(id, cond) => self.check(*id, cond, observations),
            Instruction::Havoc(var, Choice::Unset) if self.context.holds_object(*var) => {
                // Its bits may be those of the null pointer.
                self.overwrite(*var, None);
                if let Some(store) = &mut self.store {
                    store.pointers.insert(*var, Bases::from_iter([Base::Unset, Base::Null]));
                }
                self.numbers
                    .assign_range(*var, &Interval::between(no_object::UNSET, no_object::NULL));
            }
            Instruction::Memory(memory) => {
                self.access(instruction, observations, |step, verdicts| {
                    step.apply(memory, verdicts)
                });
            }
            Instruction::Compute(it) => {
                self.access(instruction, observations, |step, verdicts| step.compute(it, verdicts));
            }
            Instruction::Mark(mark) => {
                if observations.is_some_and(|it| it.keeps_states()) {
                    self.context.record.borrow_mut().note_mark(*mark, self.store.as_ref());
                }
                return false;
            }
            Instruction::Assign(var, value) => {
                self.overwrite(*var, Some(value));
                if self.context.relates(*var) {
                    self.numbers.transfer(program, instruction, None);
                } else {
                    let values = self.numbers.strided_bounds(value).restrict(&program[*var].range);
                    self.numbers.assign_strided(*var, &values);
                }
            }
            Instruction::Havoc(..) | Instruction::Array(_) => {
                instruction.targets().iter().for_each(|&var| self.overwrite(var, None));
                self.numbers.transfer(program, instruction, None);
            }
            Instruction::Read { .. } | Instruction::Print(_) => return false,
        }
        true
    }

    fn enter(&self, top: &Self, program: &Program, callee: &Interface, call: &Call) -> Self {
        let mut numbers = self.numbers.enter(&top.numbers, program, callee, call);
        let enter = |store: &Store| {
            let arguments = self.arguments(store, callee, call);
            for (ghost, offsets) in &arguments.offsets {
                numbers.assign_strided(*ghost, offsets);
            }
            store.enter(&arguments, &mut numbers, &self.context)
        };
        let store = self.store.as_ref().map(enter);
        MemoryState { numbers, store, context: Rc::clone(&self.context) }
    }

    fn fingerprint(&self, callee: &Interface) -> u64 {
        self.numbers.fingerprint(callee) ^ self.store.as_ref().map_or(0, Store::fingerprint)
    }

    fn start(&mut self, callee: &Interface) {
        self.numbers.start(callee);
        self.store.iter_mut().for_each(|store| store.start(&self.context));
    }

    fn leave(&mut self, callee: &Interface) {
        self.numbers.leave(callee);
        if let Some(store) = &mut self.store {
            let is_kept =
                |var| self.context.holds_object(var) && callee.outputs.binary_search(&var).is_ok();
            store.leave(callee.function, is_kept, &mut self.numbers, &self.context);
        }
    }

    fn resume(&mut self, program: &Program, callee: &Interface, call: &Call, by: &Summary<Self>) {
        self.store =
            self.store.take().zip(by.output().store.as_ref()).map(|(mut store, output)| {
                let results = call.results.iter().zip(&program[call.function].results);
                let pairs = callee.globals.written.iter().map(|var| (var, var)).chain(results);
                let pointers = pairs.map(|(&a, &b)| (a, b));
                let arguments = self.arguments(&store, callee, call);
                store.resume(
                    &arguments,
                    output,
                    &pointers.collect::<Vec<_>>(),
                    &mut self.numbers,
                    &self.context,
                );
                store
            });
        engine::resume(&mut self.numbers, program, callee, call, by.relation());
    }

    fn settle_statics(&self, give_up: bool) -> bool {
        self.context
            .shared
            .borrow_mut()
            .settle(give_up, |id, old, next| self.context.widen(Base::newest(id), old, next))
    }
}

impl fmt::Debug for MemoryState<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("MemoryState").field(&self.numbers).field(&self.store).finish()
    }
}
