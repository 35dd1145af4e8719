//! The outline of a program that no analysis has summarized.

use std::rc::Rc;

use impcheck_domains::Cond;
use rustc_hash::FxHashMap;

use super::outline::{Instance, Outline, Place};
use crate::cfg::{self, Exit, FunctionId, Program, Wto};

/// The most instructions in further copies of functions that are inlined.
pub const MAX_INLINED: usize = 30_000;
/// The most instructions, and the most levels, that one recursion is unfolded to.
const MAX_UNFOLDED: usize = 1_500;
const MAX_LEVELS: usize = 90;

impl<'a> Outline<'a> {
    /// Has one instance of each function, or one for each level to which a recursion is unfolded.
    /// The entry and the functions `with_contracts` are roots, and are not unfolded. Of any other
    /// function that is not inlined, it guesses only that no call reaches it.
    pub fn of_program(program: &'a Program, with_contracts: &[FunctionId]) -> Outline<'a> {
        let mut outline = Outline::of_calls(program, with_contracts, true);
        for id in outline.units.clone() {
            if !outline.instances[id].is_root {
                outline.guess(id, Place::Pre, &Cond::Bool(false));
            }
        }
        outline
    }

    /// Has one instance of each function that the entry leads to, and no clauses.
    pub fn of_functions(program: &'a Program) -> Outline<'a> {
        Outline::of_calls(program, &[], false)
    }

    fn of_calls(program: &'a Program, with_contracts: &[FunctionId], unfolds: bool) -> Outline<'a> {
        let roots: Vec<_> = std::iter::once(program.entry).chain(with_contracts.to_vec()).collect();
        let mut is_root = vec![false; program.functions.len()];
        roots.iter().for_each(|it| is_root[it.index()] = true);
        // By function: its recursive group, and the last level.
        let mut recursions = vec![(0, 0); program.functions.len()];
        for (group, functions) in cfg::groups(program).iter().enumerate() {
            let is_cut = !unfolds || functions.iter().any(|it| is_root[it.index()]);
            let levels = if is_cut { 0 } else { levels(program, functions) };
            functions.iter().for_each(|it| recursions[it.index()] = (group, levels));
        }

        let mut keys: Vec<_> = roots.into_iter().map(|root| (root, 0)).collect();
        let mut ids: FxHashMap<_, _> = keys.iter().enumerate().map(|(id, &it)| (it, id)).collect();
        let mut instances = vec![];
        while let Some(&(function, level)) = keys.get(instances.len()) {
            let graph = &program[function].graph;
            let mut instance = Instance::new(function, graph, Rc::new(Wto::new(graph)));
            instance.is_root = is_root[function.index()];
            for &block in &instance.order.blocks {
                let Exit::Call(call) = &graph[block].exit else { continue };
                let (group, last) = recursions[call.function.index()];
                let is_recursive = group == recursions[function.index()].0;
                let key = (call.function, if is_recursive { last.min(level + 1) } else { 0 });
                let callee = *ids.entry(key).or_insert_with(|| {
                    keys.push(key);
                    keys.len() - 1
                });
                instance.callees.insert(block, vec![callee]);
            }
            instances.push(instance);
        }

        Outline::new(program, instances, &[], Some(MAX_INLINED))
    }
}

/// How many times a group of functions that call each other can be unfolded.
fn levels(program: &Program, group: &[FunctionId]) -> usize {
    let size: usize = group.iter().map(|&it| cfg::size(&program[it].graph)).sum();
    if size > MAX_UNFOLDED {
        return 0;
    }
    let calls =
        |&it: &FunctionId| cfg::callees(&program[it]).filter(|it| group.contains(it)).count();
    let branching = group.iter().map(calls).max().unwrap_or(0);
    let (mut level, mut total) = (size.div_ceil(group.len()), 0);
    let fits = |_: &usize| {
        (total, level) = (total + level, level * branching);
        branching > 0 && total <= MAX_UNFOLDED
    };
    (0..MAX_LEVELS).take_while(fits).count()
}
