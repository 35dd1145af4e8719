//! The variables through which a function and its callers communicate.

use impcheck_domains::Var;

use crate::cfg::{
    Exit, Footprint, Footprints, FunctionId, Instruction, Program, Role, callees, groups,
};

/// A function is small if it has at most this many instructions, with those of all its calls.
const MAX_SMALL_SIZE: usize = 200;

/// What a summary of one function speaks of.
///
/// If a program has n variables, the next n are their shadows, and the n after those are scratch
/// space for calls.
pub struct Interface {
    pub function: FunctionId,
    /// The globals that a call can access.
    pub globals: Footprint,
    /// The parameters and those globals, sorted. Unless the function is small, a number that it never
    /// reads is left out, so that it makes no further contexts.
    pub inputs: Vec<Var>,
    /// The inputs that a call may overwrite, sorted. A relational state gives each a shadow.
    pub shadowed: Vec<Var>,
    /// What an output speaks of, sorted: the results, the globals, the parameters that keep their
    /// values, and the shadows.
    pub outputs: Vec<Var>,
    /// The other variables that the function mentions.
    pub private: Vec<Var>,
    /// Its own instructions.
    pub size: usize,
    /// Whether it is so cheap that each call can have a context of its own.
    pub is_small: bool,
    pub call_sites: usize,
    variable_count: u32,
}

impl Interface {
    /// By function.
    pub fn of_all(program: &Program, footprints: &Footprints) -> Vec<Interface> {
        let ids = (0..program.functions.len() as u32).map(FunctionId);
        let mut all: Vec<_> = ids.map(|id| Interface::new(program, footprints, id)).collect();
        for callee in program.functions.iter().flat_map(callees) {
            all[callee.index()].call_sites += 1;
        }
        // A recursive call finds no size yet, and so makes its caller large.
        let mut unfolded = vec![usize::MAX; all.len()];
        for id in groups(program).into_iter().flatten() {
            let calls = callees(&program[id]).map(|callee| unfolded[callee.index()]);
            unfolded[id.index()] = calls.fold(all[id.index()].size, usize::saturating_add);
            all[id.index()].is_small = unfolded[id.index()] <= MAX_SMALL_SIZE;
        }
        for interface in all.iter_mut().filter(|it| !it.is_small && it.call_sites > 1) {
            let function = &program[interface.function];
            let reads = function.reads();
            let is_idle = |var: &Var| {
                matches!(program[*var].role, Role::Integer)
                    && function.parameters.contains(var)
                    && !(reads.contains(var) || function.results.contains(var))
            };
            interface.inputs.retain(|var| !is_idle(var));
        }
        all
    }

    fn new(program: &Program, footprints: &Footprints, id: FunctionId) -> Interface {
        let (function, globals) = (&program[id], footprints.of_calls[id.index()].clone());
        let variable_count = program.variables.len() as u32;
        let mut assigned = vec![];
        for block in function.graph.node_weights().filter(|_| !function.parameters.is_empty()) {
            assigned.extend(block.instructions.iter().flat_map(Instruction::targets));
            if let Exit::Call(call) = &block.exit {
                assigned.extend(&call.results);
            }
        }
        let assigned = sorted(assigned);
        let (changed, constant): (Vec<Var>, Vec<Var>) = (function.parameters.iter())
            .filter(|var| !function.results.contains(var))
            .partition(|var| assigned.binary_search(var).is_ok());

        let shadowed = sorted([changed, globals.written.clone()].concat());
        let shadows: Vec<Var> = shadowed.iter().map(|var| Var(var.0 + variable_count)).collect();
        let outputs =
            sorted([&function.results[..], &globals.accessed, &constant, &shadows].concat());
        let own = function.locals.iter().chain(&footprints.own_statics[id.index()].accessed);
        Interface {
            function: id,
            inputs: sorted([&function.parameters[..], &globals.accessed].concat()),
            private: own.copied().filter(|var| outputs.binary_search(var).is_err()).collect(),
            globals,
            shadowed,
            outputs,
            size: crate::cfg::size(&function.graph),
            is_small: false,
            call_sites: 0,
            variable_count,
        }
    }

    /// All the variables that a state of the function may speak of, sorted.
    pub fn variables(&self) -> Vec<Var> {
        sorted([&self.outputs[..], &self.private].concat())
    }

    /// The variable that keeps the value which `var` had on entry.
    pub fn shadow(&self, var: Var) -> Var {
        Var(var.0 + self.variable_count)
    }

    /// A stand-in for `var` in the caller's state, which may use `var` itself if it is recursive.
    pub fn scratch(&self, var: Var) -> Var {
        Var(var.0 + 2 * self.variable_count)
    }

    /// The variable that `var` is, shadows or stands in for.
    pub fn original(&self, var: Var) -> Var {
        Var(var.0 % self.variable_count)
    }

    /// The variable that holds the entry value of an input all through a call.
    pub fn entry_value(&self, input: Var) -> Var {
        if self.shadowed.binary_search(&input).is_ok() { self.shadow(input) } else { input }
    }
}

fn sorted(mut vars: Vec<Var>) -> Vec<Var> {
    vars.sort_unstable();
    vars.dedup();
    vars
}
