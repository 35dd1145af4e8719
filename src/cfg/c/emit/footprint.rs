//! What code may read, write and cause, through all the functions that it calls.

use impcheck_domains::Var;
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
    /// `summary` gives the footprint of a function, if that is known yet.
    pub fn add<'a>(
        &mut self,
        event: Event,
        program: &Program,
        summary: impl Fn(FunctionId) -> Option<&'a Footprint>,
    ) {
        match event {
            Event::Read(var) => _ = self.reads.insert(var),
            Event::Write(var) => _ = self.writes.insert(var),
            Event::Touch(touch) => _ = self.touches.insert(touch),
            Event::Call(function) => {
                let Some(callee) = summary(function) else { return };
                self.reads.extend(&callee.reads);
                self.writes.extend(&callee.writes);
                self.touches.extend(
                    callee.touches.iter().filter(|it| is_global(it.base, program, function)),
                );
                self.may_fail |= callee.may_fail;
                self.may_stop |= callee.may_stop;
            }
            Event::Pass(function, position, base) => {
                let parameter = Base::Pointer(program[function].parameters[position]);
                let touches = summary(function).into_iter().flat_map(|callee| &callee.touches);
                let through = touches.filter(|touch| touch.base == parameter);
                self.touches.extend(through.map(|&touch| Touch { base, ..touch }));
            }
            Event::Check => self.may_fail = true,
            Event::Stop => self.may_stop = true,
            Event::Sequence(_) => {}
        }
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
pub struct Summaries(Vec<Option<Footprint>>);

impl Summaries {
    /// `unseen` has the events that no instruction shows, each with its function.
    pub fn new(program: &Program, unseen: &[(FunctionId, Event)]) -> Summaries {
        let mut events: Vec<Vec<Event>> = program.functions.iter().map(|_| vec![]).collect();
        unseen.iter().for_each(|&(function, event)| events[function.index()].push(event));
        let mut summaries: Vec<Option<Footprint>> = events.iter().map(|_| None).collect();
        for group in calls::groups(program) {
            // Functions that call each other are gone through until nothing is added.
            let size = |it: &Footprint| {
                let flags = usize::from(it.may_fail) + usize::from(it.may_stop);
                it.reads.len() + it.writes.len() + it.touches.len() + flags
            };
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for &id in &group {
                    let function = &program[id];
                    let mut all = own_effects(function, program);
                    // What other files call back is not known to matter.
                    let is_made_up = function.name_span.is_none();
                    let calls = calls::callees(function).filter(|_| !is_made_up).map(Event::Call);
                    let own = events[id.index()].iter().copied().filter(|_| !is_made_up);
                    for event in own.chain(calls) {
                        all.add(event, program, |callee| summaries[callee.index()].as_ref());
                    }
                    all.touches.retain(|touch| match touch.base {
                        Base::Pointer(var) if function.parameters.contains(&var) => true,
                        base => is_global(base, program, id),
                    });
                    let before = summaries[id.index()].as_ref().map(size);
                    has_grown |= group.len() > 1 && before != Some(size(&all));
                    summaries[id.index()] = Some(all);
                }
            }
        }
        Summaries(summaries)
    }

    pub fn of(&self, function: FunctionId) -> &Footprint {
        self.0[function.index()].as_ref().expect("each function is in a group")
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
