//! The conditions of a call: by the callee's contract, or by its body.

use impcheck_domains::{Cond, Var};

use super::{Generator, Purpose, State};
use crate::cfg::{BlockId, Call};
use crate::proof::logic::{Step, Symbol};
use crate::proof::outline::{InstanceId, Place};

impl Generator<'_> {
    /// Gives the state after the call that ends `block`, unless it cannot return.
    pub(super) fn call(
        &mut self,
        caller: InstanceId,
        block: BlockId,
        call: &Call,
        state: State,
    ) -> Option<State> {
        let outline = self.outline;
        let ids = outline.instances[caller].callees.get(&block).map_or(&[][..], Vec::as_slice);
        if let &[only] = ids {
            return self.call_instance(caller, only, call, state);
        }
        let parameters = &outline.program[call.function].parameters;
        let argument = |var: Var| {
            parameters
                .iter()
                .position(|&it| it == var)
                .map_or(var.into(), |at| call.arguments[at].clone())
        };
        let context = |&id: &InstanceId| {
            state.versions.cond(&outline.instances[id].context.substitute(&mut |var| argument(var)))
        };
        let contexts: Vec<_> = ids.iter().map(context).collect();
        self.claim(Purpose::Premise(caller), state.path, Cond::any(contexts.clone()));
        let mut returned = vec![];
        for (&id, context) in ids.iter().zip(contexts) {
            let state = State { path: self.logic.assume(state.path, context), ..state.clone() };
            returned.extend(self.call_instance(caller, id, call, state));
        }
        self.join(returned)
    }

    fn call_instance(
        &mut self,
        caller: InstanceId,
        id: InstanceId,
        call: &Call,
        mut state: State,
    ) -> Option<State> {
        let (callee, function) =
            (&self.outline.instances[id], &self.outline.program[call.function]);

        // In recursion, the callee's variables are the caller's too.
        let shadows = callee.shadows.iter().map(|&(shadow, _)| shadow);
        let frame = self.locals_used(id).into_iter().chain(shadows);
        let frame: Vec<Var> = frame.filter(|&var| state.versions.has(var)).collect();
        let saved: Vec<Symbol> = frame.iter().map(|&var| state.versions.get(var)).collect();
        let arguments: Vec<_> = call.arguments.iter().map(|it| state.versions.expr(it)).collect();
        for (&var, value) in function.parameters.iter().zip(arguments) {
            let step = Step::Define { at: state.path, value };
            state.versions.set(var, || self.logic.symbol(Some(var), step));
        }
        let is_bound = |var: &Var| function.parameters.contains(var) || !function.owns(*var);
        let unbound: Vec<Var> = frame.iter().copied().filter(|var| !is_bound(var)).collect();
        self.havoc(&unbound, &mut state);
        self.bind_shadows(id, &mut state);
        if self.outline.instances[caller].function == self.outline.program.entry {
            state.path = self.logic.assume(state.path, state.versions.cond(&callee.expected));
        }
        if !self.note_call(caller, id, &state) {
            return None;
        }

        if callee.is_inlined {
            let returned = self.walk(id, state);
            state = self.join(returned)?;
        } else {
            self.require(id, Place::Pre, Some(&state), Purpose::Entry);
            let is_shadow = |var: &Var| callee.shadows.iter().any(|(shadow, _)| shadow == var);
            let changed: Vec<Var> = unbound.into_iter().filter(|var| !is_shadow(var)).collect();
            for vars in [&changed, &callee.assigned, &callee.footprint[..]] {
                self.havoc(vars, &mut state);
            }
            self.assume(id, Place::Post, &mut state);
        }

        let results: Vec<_> = function.results.iter().map(|&var| state.versions.get(var)).collect();
        let restored = frame.into_iter().zip(saved);
        for (var, symbol) in restored.chain(call.results.iter().copied().zip(results)) {
            state.versions.set(var, || symbol);
        }
        Some(state)
    }

    pub(super) fn bind_shadows(&mut self, id: InstanceId, state: &mut State) {
        for &(shadow, original) in &self.outline.instances[id].shadows {
            let value = state.versions.get(original);
            state.versions.set(shadow, || value);
        }
    }

    /// The locals of a callee that the conditions of a call may read or write. With a contract,
    /// their number does not depend on the size of the body.
    fn locals_used(&self, id: InstanceId) -> Vec<Var> {
        let callee = &self.outline.instances[id];
        let function = &self.outline.program[callee.function];
        if callee.is_inlined {
            return function.locals.clone();
        }
        let mut vars = [&function.parameters[..], &function.results].concat();
        for (_, cond) in
            [Place::Pre, Place::Post].into_iter().flat_map(|it| self.outline.at(id, it))
        {
            cond.for_each_var(&mut |var| vars.extend(function.owns(var).then_some(var)));
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}
