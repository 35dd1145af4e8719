//! Analyzes a library again, with its callers taken to be reasonable.
//!
//! The first stage assumes nothing of them, so it alone says what is dead. This one starts at each
//! entry point from the first stage's input, in which each pointer parameter is replaced by what
//! [`crate::cfg::callers`] says of it. A check that only this stage proves lists what it assumes.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use impcheck_domains::{AnyDomain, Cond, Domain, Expr, Relation, Var, work};

use super::cells::with_memory;
use super::region::Region;
use super::runner::Runner;
use super::stage::Stage;
use crate::cfg::callers::{Declaration, Extent, Kind, Reference};
use crate::cfg::{self, CheckId, FunctionId, Pointer, Program, Role, no_object};
use crate::engine::{Configuration, Failure};
use crate::memory::{Context, Input, Provision, Record, Reliance};

/// How often the stage is taken again with fewer views, before it is taken with none.
const MAX_ROUNDS: usize = 3;

/// The stage under the assumptions.
pub struct Assumed<'a> {
    pub stage: Stage,
    pub record: Record,
    pub context: Rc<Context<'a>>,
    provisions: Vec<Provision>,
    /// The positions of those of each root.
    by_root: Vec<(FunctionId, Vec<usize>)>,
}

/// A function that the outside calls, and its input in the first stage.
struct Root {
    function: FunctionId,
    numbers: AnyDomain,
    memory: Input,
    pointers: Vec<Parameter>,
}

struct Parameter {
    pointer: Pointer<Var>,
    /// The position of its provision.
    position: usize,
    /// The bytes that lie there at least.
    bytes: Expr,
}

impl<'a> Assumed<'a> {
    /// Gives nothing if there is nothing to assume.
    pub fn solve(
        runner: &Runner<'a>,
        configuration: &Configuration,
        (first, record, context): (&Stage, &Record, &Context<'a>),
        allowance: u64,
    ) -> Result<Option<Assumed<'a>>, Failure> {
        let (mut provisions, top) = (vec![], &configuration.top);
        let roots = roots(runner.program, (first, record, context), top, &mut provisions);
        if provisions.is_empty() {
            return Ok(None);
        }
        let bodies =
            first.region.bodies.iter().map(|(&id, it)| (id, it.with_graph(it.graph.clone())));
        let mut region = Region { bodies: bodies.collect(), roots: vec![], part: None };
        for round in 0.. {
            let context = context.with_provisions(&provisions);
            let inputs = roots.iter().map(|root| {
                let pointers = root.pointers.iter().map(|it| (*it.pointer.object(), it.position));
                (root.function, context.provide(&root.memory, &pointers.collect::<Vec<_>>(), top))
            });
            let context = Rc::new(context.starting_at(inputs));
            region.roots =
                roots.iter().map(|it| (it.function, it.condition(runner, &provisions))).collect();
            let task = runner.task(&region, work::spent().saturating_add(allowance));
            let solution =
                with_memory(configuration, &context).solve(&task, &mut |_, _, _, _| {})?;
            let record = context.take_record();
            let compared = record.compared();
            if compared.is_empty() {
                let stage = Stage::new(&configuration.name, region, solution);
                let positions = |root: &Root| root.pointers.iter().map(|it| it.position).collect();
                let by_root = roots.iter().map(|root| (root.function, positions(root))).collect();
                return Ok(Some(Assumed { stage, record, context, provisions, by_root }));
            }
            for (position, provision) in provisions.iter_mut().enumerate() {
                provision.is_view &= round < MAX_ROUNDS && !compared.contains(&position);
            }
        }
        unreachable!("with no view, none is compared")
    }

    /// What the proofs of `checks` assume. Of one that is `related`, any assumption may have helped.
    pub fn assumptions(
        &self,
        program: &Program,
        checks: impl Iterator<Item = CheckId>,
        related: &BTreeSet<CheckId>,
    ) -> Vec<(CheckId, Vec<String>)> {
        let (mut owners, nothing) = (BTreeMap::<_, Vec<_>>::new(), Reliance::default());
        program
            .check_sites()
            .for_each(|(id, site)| owners.entry(id).or_default().push(site.function));
        let mut by_function = BTreeMap::<FunctionId, BTreeSet<usize>>::new();
        for (root, positions) in &self.by_root {
            for function in cfg::called_from(program, *root) {
                by_function.entry(function).or_default().extend(positions);
            }
        }
        let sentences = |id: CheckId| {
            let owners = owners.get(&id).filter(|owners| !owners.contains(&program.entry))?;
            let reliance = self.record.reliance(id);
            let positions = match reliance {
                Some(it) if !it.used.is_empty() && !related.contains(&id) => it.used.clone(),
                Some(it) => it.in_force.clone(),
                None => {
                    owners.iter().filter_map(|it| by_function.get(it)).flatten().copied().collect()
                }
            };
            let required = reliance.unwrap_or(&nothing).required.iter();
            let required = required.map(|(name, bytes)| format!("`{name}` has {bytes} bytes"));
            let assumed = positions.iter().map(|&at| self.provisions[at].sentence.clone());
            Some((id, Vec::from_iter(assumed.chain(required).collect::<BTreeSet<_>>())))
        };
        checks.filter_map(sentences).collect()
    }
}

/// The functions that the program's entry calls. Adds what is assumed of them to `provisions`.
fn roots(
    program: &Program,
    (first, record, context): (&Stage, &Record, &Context<'_>),
    top: &AnyDomain,
    provisions: &mut Vec<Provision>,
) -> Vec<Root> {
    let (summaries, mut contexts) = (&first.solution.summaries, BTreeMap::<_, Vec<usize>>::new());
    for &(_, callee) in &summaries[0].calls {
        contexts.entry(summaries[callee].function).or_default().push(callee);
    }
    let root = |(function, positions): (FunctionId, Vec<usize>)| {
        let mut numbers = summaries[positions[0]].input.clone();
        positions.iter().for_each(|&at| {
            impcheck_domains::Lattice::join_with(&mut numbers, &summaries[at].input)
        });
        let memory = Input::join(positions.iter().map(|&at| &record.inputs[at]), top, context);
        Root { function, numbers, memory, pointers: pointers(program, function, provisions) }
    };
    contexts.into_iter().map(root).collect()
}

fn pointers(
    program: &Program,
    function: FunctionId,
    provisions: &mut Vec<Provision>,
) -> Vec<Parameter> {
    let Some(entry) = program.callers.entries.iter().find(|it| it.function == function) else {
        return vec![];
    };
    let variable = |declared: &Declaration| {
        program[function]
            .parameters
            .iter()
            .copied()
            .find(|&var| program[var].name.as_deref() == Some(&declared.name))
    };
    let parameter = |declared: &Declaration| {
        let var =
            variable(declared).filter(|&var| matches!(program[var].role, Role::Pointer { .. }))?;
        let reference = declared.reference()?;
        let provision = provision(&declared.name, reference, &entry.parameters);
        let bytes = match reference.extent {
            Extent::Counted(at) => {
                Expr::from(variable(&entry.parameters[at])?) * reference.element.bytes as i64
            }
            Extent::String | Extent::Fixed(_) | Extent::Unknown => {
                (provision.least_bytes as i64).into()
            }
        };
        let position =
            provisions.iter().position(|known| *known == provision).unwrap_or(provisions.len());
        provisions.extend((position == provisions.len()).then_some(provision));
        Some(Parameter { pointer: Pointer::starting_at(var), position, bytes })
    };
    entry.parameters.iter().filter_map(parameter).collect()
}

fn provision(name: &str, reference: &Reference, siblings: &[Declaration]) -> Provision {
    let Reference { element, extent, may_be_null, is_const, is_separate, .. } = reference;
    let is_function = matches!(element.kind, Kind::Function);
    let units = if element.bytes == 1 { "bytes" } else { "elements" };
    let (claim, count) = match (extent, &element.spelling) {
        _ if is_function => ("is a function".to_owned(), 0),
        (Extent::String, _) => ("is a string that fills its block".to_owned(), 1),
        (Extent::Counted(at), _) => (format!("has `{}` {units}", siblings[*at].name), 0),
        (Extent::Fixed(count), _) => (format!("has {count} {units}"), *count),
        (Extent::Unknown, Some(spelling)) => (format!("points to a valid `{spelling}`"), 1),
        (Extent::Unknown, None) => ("is valid for its type".to_owned(), 1),
    };
    let or_null = if *may_be_null { ", or is null" } else { "" };
    let apart = if *is_separate { ", and overlaps nothing else" } else { "" };
    Provision {
        name: name.to_owned(),
        sentence: format!("`{name}` {claim}{or_null}{apart}"),
        least_bytes: count.saturating_mul(element.bytes).min(cfg::MAX_OBJECT_BYTES as u64),
        is_open: *extent == Extent::Unknown,
        is_string: *extent == Extent::String && element.bytes == 1,
        is_function,
        is_const: *is_const,
        is_separate: *is_separate,
        may_be_null: *may_be_null,
        is_view: !is_function,
    }
}

impl Root {
    /// What holds of the variables when it is called.
    fn condition(&self, runner: &Runner<'_>, provisions: &[Provision]) -> Cond {
        let mut others = runner.interfaces[self.function.index()].inputs.clone();
        others.retain(|var| self.pointers.iter().all(|it| !it.pointer.0.contains(var)));
        let of_pointer = |Parameter { pointer, position, bytes }: &Parameter| {
            let (Pointer([object, offset, size]), provision) = (*pointer, &provisions[*position]);
            let least =
                if provision.may_be_null { no_object::NULL } else { no_object::ABSOLUTE + 1 };
            [
                Cond::compare(object, Relation::Ge, least),
                Cond::compare(
                    offset,
                    if provision.is_view { Relation::Eq } else { Relation::Ge },
                    0,
                ),
                Cond::compare(size, Relation::Le, cfg::MAX_OBJECT_BYTES),
                Cond::compare(offset, Relation::Le, size),
                Cond::compare(bytes.clone() + offset, Relation::Le, size),
            ]
        };
        Cond::all(
            [self.numbers.describe(&others)]
                .into_iter()
                .chain(self.pointers.iter().flat_map(of_pointer)),
        )
    }
}
