//! What a call of each function can read and write beside its own locals.
//!
//! A call costs an analysis the size of that footprint, and footprints add up along the call graph.
//! Where that would cost too much, some globals become *statics*. They are in no footprint: each
//! function that mentions one receives it from an invariant, and hands it back.

use impcheck_domains::Var;

use super::calls::{callees, groups};
use super::{Exit, Function, FunctionId, Instruction, Mark, Program, Role, Variable, size};

/// The most variables that all calls together may pass: a fixed part, and one for each instruction.
const MAX_PASSED: usize = 4_000;
const MAX_PASSED_PER_INSTRUCTION: usize = 2;

/// Some variables, sorted.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// Those that are read or written.
    pub accessed: Vec<Var>,
    pub written: Vec<Var>,
}

pub struct Footprints {
    /// By function, what it accesses itself or through calls, but for its locals and the statics.
    pub of_calls: Vec<Footprint>,
    /// By function, the statics that it accesses itself.
    pub own_statics: Vec<Footprint>,
    /// Sorted.
    pub statics: Vec<Var>,
}

/// How the functions other than the entry use a global.
#[derive(Clone, Copy, Default)]
struct Usage {
    functions: usize,
    is_written: bool,
    /// Whether one of them is called from another, and so adds to its footprint.
    is_passed_on: bool,
}

impl Footprints {
    pub fn new(program: &Program) -> Footprints {
        let direct: Vec<Footprint> = program.functions.iter().map(Footprint::of_body).collect();
        let usages = usages(program, &direct);
        let groups = groups(program);
        let size: usize = program.functions.iter().map(|it| size(&it.graph)).sum();
        let limit = MAX_PASSED + MAX_PASSED_PER_INSTRUCTION * size;

        let attempt = |is_static: &dyn Fn(Var) -> bool, limit| {
            let of_calls = close(program, &groups, &direct, is_static, limit)?;
            let own_statics = direct.iter().map(|it| it.filtered(is_static)).collect();
            let statics = (0..usages.len() as u32).map(Var).filter(|&var| is_static(var)).collect();
            Some(Footprints { of_calls, own_statics, statics })
        };
        // An invariant loses nothing of a constant, and little of what one function keeps to itself.
        let is_minor = |var: Var| {
            usages[var.index()]
                .is_some_and(|it| !it.is_written || (it.functions == 1 && it.is_passed_on))
        };
        let found = attempt(&|_| false, limit).or_else(|| attempt(&is_minor, limit));
        let found = found.or_else(|| {
            let calls = program.functions.iter().flat_map(callees).count();
            let kept = most_shared(&usages, is_minor, limit / calls.max(1));
            let is_passed_on = |var: Var| usages[var.index()].is_some_and(|it| it.is_passed_on);
            let is_lost = |var| is_passed_on(var) && kept.binary_search(&var).is_err();
            attempt(&|var| is_minor(var) || is_lost(var), usize::MAX)
        });
        found.expect("the last attempt has no limit")
    }
}

/// By variable; `None` for one that is never a static: a local, or a part of a pointer, of which a
/// range says too little.
fn usages(program: &Program, direct: &[Footprint]) -> Vec<Option<Usage>> {
    let is_number = |it: &Variable| matches!(it.role, Role::Integer | Role::Float(_));
    let mut usages: Vec<_> =
        program.variables.iter().map(|it| is_number(it).then(Usage::default)).collect();
    program.functions.iter().flat_map(|it| &it.locals).for_each(|var| usages[var.index()] = None);
    let others = || (0..direct.len()).filter(|&index| index != program.entry.index());
    let mut is_called = vec![false; direct.len()];
    for callee in others().flat_map(|index| callees(&program.functions[index])) {
        is_called[callee.index()] = true;
    }
    for index in others() {
        for var in &direct[index].accessed {
            if let Some(usage) = &mut usages[var.index()] {
                usage.functions += 1;
                usage.is_written |= direct[index].written.binary_search(var).is_ok();
                usage.is_passed_on |= is_called[index];
            }
        }
    }
    usages
}

/// The `count` globals that the most functions use, sorted.
fn most_shared(usages: &[Option<Usage>], is_out: impl Fn(Var) -> bool, count: usize) -> Vec<Var> {
    let is_in = |&var: &Var| usages[var.index()].is_some() && !is_out(var);
    let mut vars: Vec<Var> = (0..usages.len() as u32).map(Var).filter(is_in).collect();
    vars.sort_by_key(|var| std::cmp::Reverse(usages[var.index()].map(|it| it.functions)));
    vars.truncate(count);
    vars.sort_unstable();
    vars
}

/// The footprints of calls, unless all calls together would pass more than `limit` variables.
fn close(
    program: &Program,
    groups: &[Vec<FunctionId>],
    direct: &[Footprint],
    is_static: &dyn Fn(Var) -> bool,
    mut limit: usize,
) -> Option<Vec<Footprint>> {
    let mut closed = vec![Footprint::default(); direct.len()];
    for group in groups {
        let mut all = Footprint::default();
        for &id in group {
            all.include(&direct[id.index()].filtered(|var| !is_static(var)));
            if has_end(&program[id]) {
                all.accessed.extend(program.final_vars.iter().filter(|&&var| !is_static(var)));
            }
            for callee in callees(&program[id]) {
                limit = limit.checked_sub(closed[callee.index()].accessed.len())?;
                all.include(&closed[callee.index()]);
            }
        }
        all.sort();
        let calls = group.iter().flat_map(|&id| callees(&program[id]));
        let recursive = calls.filter(|it| group.binary_search(it).is_ok()).count();
        limit = limit.checked_sub(recursive * all.accessed.len())?;
        for &id in group {
            closed[id.index()] = all.filtered(|var| !program[id].owns(var));
        }
    }
    Some(closed)
}

/// Whether the final state is reported in `function`.
pub fn has_end(function: &Function) -> bool {
    let mut instructions = function.graph.node_weights().flat_map(|it| it.instructions.iter());
    instructions.any(|it| matches!(it, Instruction::Mark(Mark::End)))
}

impl Footprint {
    /// What the instructions of `function` access beside its locals.
    fn of_body(function: &Function) -> Footprint {
        let mut own = Footprint::default();
        let is_outer = |var: &Var| !function.owns(*var);
        for block in function.graph.node_weights() {
            let mut read = |var| own.accessed.extend(Some(var).filter(is_outer));
            block.instructions.iter().for_each(|it| it.for_each_read(&mut read));
            block.exit.for_each_read(&mut read);
            let results = if let Exit::Call(call) = &block.exit { &call.results[..] } else { &[] };
            let targets = block.instructions.iter().flat_map(Instruction::targets).chain(results);
            own.written.extend(targets.copied().filter(is_outer));
        }
        own.accessed.extend(&own.written);
        own.sort();
        own
    }

    fn include(&mut self, other: &Footprint) {
        self.accessed.extend(&other.accessed);
        self.written.extend(&other.written);
    }

    fn sort(&mut self) {
        for vars in [&mut self.accessed, &mut self.written] {
            vars.sort_unstable();
            vars.dedup();
        }
    }

    fn filtered(&self, keep: impl Fn(Var) -> bool) -> Footprint {
        let part = |vars: &[Var]| vars.iter().copied().filter(|&var| keep(var)).collect();
        Footprint { accessed: part(&self.accessed), written: part(&self.written) }
    }
}
