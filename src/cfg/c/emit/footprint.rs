//! What code may read, write and cause, through all the functions that it calls.

use impcheck_domains::Var;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::order::{Base, Event, Part, Touch};
use crate::cfg::{Function, FunctionId, Instruction, Program, Role, Storage, calls};

/// The mildest way to disturb: the order decides only how a run stops.
pub const ENDS_RUN: &str = "one operand can end the run before another is evaluated";

/// What some code may do.
#[derive(Default)]
pub struct Footprint {
    reads: FxHashSet<Var>,
    writes: FxHashSet<Var>,
    touches: FxHashSet<Touch>,
    may_fail: bool,
    may_stop: bool,
}

impl Footprint {
    pub fn add<'a>(
        &mut self,
        event: Event,
        program: &Program,
        summaries: impl Fn() -> &'a Summaries,
    ) {
        match event {
            Event::Read(var) => _ = self.reads.insert(var),
            Event::Write(var) => _ = self.writes.insert(var),
            Event::Touch(touch) => _ = self.touches.insert(touch),
            Event::Call(function) => {
                let Summaries { globals, groups, .. } = summaries();
                self.absorb(&globals[groups[function.index()]]);
            }
            Event::Pass(..) => self.touches.extend(summaries().touches(event, program)),
            Event::Check => self.may_fail = true,
            Event::Stop => self.may_stop = true,
            Event::Sequence(_) => {}
        }
    }

    fn absorb(&mut self, other: &Footprint) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.touches.extend(&other.touches);
        self.may_fail |= other.may_fail;
        self.may_stop |= other.may_stop;
    }

    /// How it matters to `other` whether this comes first, if it does.
    pub fn disturbs(&self, other: &Footprint, program: &Program) -> Option<String> {
        let is_used = |var: &&Var| other.reads.contains(var) || other.writes.contains(var);
        let variables = self.writes.iter().filter(is_used).filter_map(|&var| name(var, program));
        let is_met = |write: &&Touch| {
            let meets = |it: &Touch| {
                let parts = [it.part, write.part];
                it.base == write.base && (parts[0] == parts[1] || parts.contains(&Part::Any))
            };
            write.is_write && other.touches.iter().any(meets)
        };
        let objects = self.touches.iter().filter(is_met).filter_map(|touch| match touch.base {
            Base::Named(object) => {
                Some(&program[object].name).filter(|it| !it.is_empty()).map(|it| format!("`{it}`"))
            }
            Base::Pointer(var) => name(var, program).map(|it| format!("what {it} points to")),
        });
        if let Some(changed) = variables.chain(objects).min() {
            return Some(format!("one operand changes {changed} while another uses it"));
        }
        let has_effects =
            other.may_fail || other.writes.iter().any(|&it| name(it, program).is_some());
        (self.may_stop && has_effects).then(|| ENDS_RUN.to_owned())
    }
}

/// The quoted name of a variable, or of the pointer that it is a part of.
fn name(mut var: Var, program: &Program) -> Option<String> {
    while matches!(program[var].role, Role::PointerPart) {
        var.0 -= 1;
    }
    program[var].name.as_ref().map(|name| format!("`{name}`"))
}

/// Whether a base in `function` means the same outside it.
fn is_global(base: Base, program: &Program, function: FunctionId) -> bool {
    match base {
        Base::Named(object) => matches!(program[object].storage, Storage::Static { .. }),
        Base::Pointer(var) => !program[function].owns(var),
    }
}

/// What a call of each function may do to globals, and through its parameters.
pub struct Summaries {
    /// By group of functions that call each other, and so do the same to globals.
    globals: Vec<Footprint>,
    /// By function, the number of its group.
    groups: Vec<usize>,
    /// By function, what it touches through its parameters.
    passed: Vec<FxHashSet<Touch>>,
}

impl Summaries {
    /// `unseen` has the events that no instruction shows, each with its function.
    pub fn new(program: &Program, unseen: &[(FunctionId, Event)]) -> Summaries {
        let count = program.functions.len();
        // What other files call back is not known to matter.
        let is_written = |id: usize| program.functions[id].name_span.is_some();
        let mut events = vec![vec![]; count];
        for &(function, event) in unseen.iter().filter(|it| is_written(it.0.index())) {
            events[function.index()].push(event);
        }
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
        for id in (0..count).filter(|&id| is_written(id)) {
            for callee in calls::callees(&program.functions[id]) {
                graph.add_edge(nodes[id], nodes[callee.index()], ());
            }
        }
        let passed = vec![FxHashSet::default(); count];
        let mut summaries = Summaries { globals: vec![], groups: vec![0; count], passed };
        for (number, group) in kosaraju_scc(&graph).into_iter().enumerate() {
            group.iter().for_each(|node| summaries.groups[node.index()] = number);
            let members: Vec<_> =
                group.iter().map(|node| FunctionId(node.index() as u32)).collect();
            summaries.follow_parameters(&members, &events, program);
            let mut all = summaries.direct_effects(&members, &events, program);
            let callees = group.iter().flat_map(|&node| graph.neighbors(node));
            let earlier: FxHashSet<usize> =
                callees.map(|it| summaries.groups[it.index()]).collect();
            earlier
                .iter()
                .filter_map(|&it| summaries.globals.get(it))
                .for_each(|it| all.absorb(it));
            summaries.globals.push(all);
        }
        summaries
    }

    /// Goes through the functions of a group until nothing is added.
    fn follow_parameters(
        &mut self,
        group: &[FunctionId],
        events: &[Vec<Event>],
        program: &Program,
    ) {
        // Each pass of a parameter, with how many touches its callee had when it was last followed.
        let mut passes = vec![];
        for &id in group {
            let is_passed =
                |base| matches!(base, Base::Pointer(var) if program[id].parameters.contains(&var));
            for &event in &events[id.index()] {
                match event {
                    Event::Touch(it) if is_passed(it.base) => {
                        _ = self.passed[id.index()].insert(it)
                    }
                    Event::Pass(callee, _, base) if is_passed(base) => {
                        passes.push((id, event, callee, 0))
                    }
                    _ => {}
                }
            }
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, event, callee, seen) in &mut passes {
                let count = self.passed[callee.index()].len();
                if std::mem::replace(seen, count) < count {
                    let touches: Vec<Touch> = self.touches(*event, program).collect();
                    self.passed[id.index()].extend(touches);
                    has_grown = true;
                }
            }
        }
    }

    /// What the functions of a group do to globals, but for what their callees do to them by name.
    fn direct_effects(
        &self,
        group: &[FunctionId],
        events: &[Vec<Event>],
        program: &Program,
    ) -> Footprint {
        let mut all = Footprint::default();
        for &id in group {
            all.absorb(&own_effects(&program[id], program));
            for &event in &events[id.index()] {
                let touches = self.touches(event, program);
                all.touches.extend(touches.filter(|it| is_global(it.base, program, id)));
                if !matches!(event, Event::Touch(_) | Event::Pass(..) | Event::Call(_)) {
                    all.add(event, program, || self);
                }
            }
        }
        all
    }

    /// The access that `event` is, or those that a callee makes through the pointer that it passes.
    fn touches(&self, event: Event, program: &Program) -> impl Iterator<Item = Touch> {
        let (own, through) = match event {
            Event::Touch(touch) => (Some(touch), None),
            Event::Pass(function, position, base) => {
                let parameter = Base::Pointer(program[function].parameters[position]);
                let touches = self.passed[function.index()].iter();
                (
                    None,
                    Some(
                        touches
                            .filter(move |it| it.base == parameter)
                            .map(move |&it| Touch { base, ..it }),
                    ),
                )
            }
            _ => (None, None),
        };
        own.into_iter().chain(through.into_iter().flatten())
    }
}

/// What the instructions of `function` do, apart from memory.
fn own_effects(function: &Function, program: &Program) -> Footprint {
    let mut all = Footprint::default();
    let is_shared = |var: &Var| !function.owns(*var);
    for block in function.graph.node_weights() {
        let mut read = |var| all.reads.extend(Some(var).filter(is_shared));
        block.exit.for_each_read(&mut read);
        for instruction in block.instructions.iter() {
            instruction.for_each_read(&mut read);
            all.writes.extend(instruction.targets().iter().copied().filter(is_shared));
            if let &Instruction::Check(check, _) = instruction {
                let check = &program[check];
                all.may_fail |= check.guards.is_none() && !check.is_opaque;
            }
        }
    }
    all
}
